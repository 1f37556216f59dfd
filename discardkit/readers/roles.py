"""The quantities that make up a stock, and the names that people give their files and columns."""

import re

from discardkit.stock import NUMBERS, TABLES, WEIGHTS

COUNTS = (*NUMBERS, "catch")
MASSES = (*WEIGHTS, "catch_weight")
TONNAGES = ("landings_tonnes", "discard_tonnes", "catch_tonnes")
QUANTITIES = (*TABLES, "catch", "catch_weight", "landed_fraction", *TONNAGES)

TYPE_CODES = {
    1: "landings_tonnes",
    2: "landings",
    3: "landings_weight",
    4: "stock_weight",
    5: "natural_mortality",
    6: "maturity",
    7: "f_before_spawning",
    8: "m_before_spawning",
    21: "discard_tonnes",
    22: "discards",
    23: "discard_weight",
    24: "catch_tonnes",
    25: "catch",
    26: "catch_weight",
}
# SAM's name first, then those of Lowestoft sets and of FLR.
SHORT_NAMES = {
    "catch": ("cn", "canum"),
    "landed_fraction": ("lf", "land_frac", "landfrac"),
    "landings": ("ln", "lanum"),
    "discards": ("dn", "dinum"),
    "landings_weight": ("lw", "wela"),
    "discard_weight": ("dw", "wedi"),
    "catch_weight": ("cw", "weca"),
    "stock_weight": ("sw", "west"),
    "natural_mortality": ("nm", "natmor", "m"),
    "maturity": ("mo", "matprop", "mat"),
    "f_before_spawning": ("pf", "fprop", "harvest_spwn"),
    "m_before_spawning": ("pm", "mprop", "m_spwn"),
    "landings_tonnes": ("la", "laton"),
    "discard_tonnes": ("da", "diton"),
    "catch_tonnes": ("ca", "caton"),
}
_EXACT = {name: role for role, names in SHORT_NAMES.items() for name in names}
_EXACT |= {role: role for role in QUANTITIES}
_PARTS = {
    "landings?|landed": ("landings", "landings_weight", "landings_tonnes"),
    "discards?|discarded": ("discards", "discard_weight", "discard_tonnes"),
    "catch(es)?": ("catch", "catch_weight", "catch_tonnes"),
    "bycatch": ("bycatch", None, None),
}
_UNITS = {
    "thousands": "thousands?|000s?|1000s?",
    "millions": "millions?",
    "units": "individuals",
    "kg": "kg|kilograms?",
    "g": "g|grams?",
}


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", name.lower())


def _has(words: list[str], pattern: str) -> bool:
    return any(re.fullmatch(pattern, word) for word in words)


def role_named(name: str) -> str | None:
    """The one quantity that a file's name, a sheet's or a heading speaks of, if that is plain."""
    words = _words(name)
    if role := _EXACT.get("_".join(words)):
        return role
    if _has(words, "cv|sd|se|var|lengths?|residuals?|predicted|fitted|rates?|ratio|percent"):
        return None
    is_weight = _has(words, "weights?|wts?")
    parts = [roles for pattern, roles in _PARTS.items() if _has(words, pattern)]
    if _has(words, "maturity|mature"):
        return None if parts or is_weight else "maturity"
    if _has(words, "natural") and _has(words, "mortality"):
        return "natural_mortality"
    if _has(words, "fraction|frac|proportion|prop|share"):
        return "landed_fraction" if [roles[0] for roles in parts] == ["landings"] else None
    if is_weight and _has(words, "stock") and not parts:
        return "stock_weight"
    if len(parts) != 1:
        return None
    if _has(words, "tonnes|tons|tonnage|t"):
        return parts[0][2]
    if is_weight:
        return parts[0][1]
    return None if _has(words, f"{_UNITS['kg']}|{_UNITS['g']}") else parts[0][0]


def is_vague(name: str) -> bool:
    """Whether a name says landings, discards or catch, but not numbers, weights or tonnes."""
    words = _words(name)
    is_bare = any(_has(words, part) for part in _PARTS) and not _has(words, "numbers?|nos?|num|n")
    return is_bare and role_named(name) in COUNTS


def unit_named(name: str, role: str) -> str | None:
    """The unit in a heading such as "Stock weight (g)"."""
    fitting = ("kg", "g") if role in MASSES else ("thousands", "millions", "units")
    found = [unit for unit in fitting if _has(_words(name), _UNITS[unit])]
    return found[0] if len(found) == 1 and role in (*COUNTS, *MASSES) else None


def is_survey_name(name: str) -> bool:
    return _has(_words(name), r"surveys?\d*|index|indices|tuning|tun|cpue")
