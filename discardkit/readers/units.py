"""Bringing numbers to thousands and weights to kg, from what is declared or can be told."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from discardkit.readers.findings import Findings
from discardkit.readers.roles import MASSES
from discardkit.stock import NUMBERS

NUMBER_UNITS = {"thousands": 1.0, "units": 1e-3, "millions": 1e3}
WEIGHT_UNITS = {"kg": 1.0, "g": 1e-3}
_FACTORS = NUMBER_UNITS | WEIGHT_UNITS

# A fish's mean weight at age. No stock averages over 700 kg, and none stays under 8 g all its
# life. One that starts below 1.5 is in kg too: fish under 1.5 g are not caught.
_SURELY_GRAMS, _SURELY_KG, _LIGHTEST_IN_GRAMS, _LIGHTEST_KG = 700, 8, 1.5, 0.002
_MOST_TONNES = 1e6  # A year. So few stocks yield more that it is fair to ask.
_AGREES = 10.0  # A sum of products within this factor of the tonnage has the same unit.

_ASK_NUMBERS = 'In stock.toml, under [units], write numbers = "thousands", "units" or "millions".'
_ASK_WEIGHTS = 'In stock.toml, under [units], write weights = "kg" or "g".'

Parts = dict[str, Any]


def convert(parts: Parts, units: Mapping[str, str], why: str, found: Findings) -> None:
    """Rescale each table that `units` names, and say so."""
    for unit in ("units", "millions", "g"):
        if roles := [role for role in units if units[role] == unit and role in parts]:
            for role in roles:
                parts[role] = parts[role] * _FACTORS[unit]
            ours = "kg" if unit == "g" else "thousands"
            given = {"g": "grams", "units": "single fish"}.get(unit, unit)
            found.notes.append(f"Converted from {given} to {ours}, {why}: {', '.join(roles)}.")


def sum_of_products(numbers: pd.DataFrame | None, weights: pd.DataFrame | None) -> pd.Series:
    """Tonnes by year, from thousands and kg. NaN where no age has both."""
    if numbers is None or weights is None:
        return pd.Series(dtype=float)
    mass = (numbers * weights.reindex_like(numbers)).mask(numbers == 0, 0)
    return mass.sum(axis="columns", min_count=1)


def detect(
    parts: Parts, stated: set[str], tonnes: Mapping[str, pd.Series], source: Path, found: Findings
) -> None:
    """Convert the tables whose unit is not `stated`, where it can be told. Ask where it cannot."""
    if _weights(parts, stated, tonnes, source, found):
        _numbers(parts, stated, tonnes, source, found)


def _by_age(table: pd.DataFrame) -> pd.Series:
    return table.where(table > 0).median().dropna()


def _weights(
    parts: Parts, stated: set[str], tonnes: Mapping[str, pd.Series], source: Path, found: Findings
) -> bool:
    held = {role: at_age for role in MASSES if role in parts if len(at_age := _by_age(parts[role]))}
    if not held:
        return True
    first = min(held, key=lambda role: (role not in stated, role == "discard_weight"))
    lightest, heaviest = held[first].min(), held[first].max()
    in_grams = first not in stated and heaviest > _SURELY_GRAMS
    in_kg = heaviest > _LIGHTEST_KG and (heaviest < _SURELY_KG or lightest < _LIGHTEST_IN_GRAMS)
    ratio = _ratio(parts, tonnes, "landings")
    if not (first in stated or in_grams or in_kg or 1 / _AGREES < ratio < _AGREES):
        span = f"{first} runs from {lightest:.3g} to {heaviest:.3g} with age"
        found.refuse(f"{span}, so its unit is not plain. {_ASK_WEIGHTS}", source)
        return False
    if heaviest > _SURELY_GRAMS and first in stated:
        found.warnings.append(f"{first} reaches {heaviest:,.0f} kg a fish. Is it in grams?")
    in_kg_at_age, grams = held[first] * (1e-3 if in_grams else 1), []
    for role, at_age in held.items():
        times = (at_age / in_kg_at_age).dropna()
        thousandfolds = np.round(np.log10(times.median()) / 3) if len(times) else 0
        if thousandfolds == 1 and role not in stated:
            grams.append(role)
        elif thousandfolds != 0:
            found.refuse(
                f"{role} is {times.median():.3g} times {first}, so their units differ. Give each "
                f'its own under [files], like {role} = {{ path = "...", unit = "g" }}.',
                source,
            )
            return False
    convert(parts, dict.fromkeys(grams, "g"), "as the values are too large for kg", found)
    return True


def _products(parts: Parts, what: str) -> pd.Series:
    weight = {"landings": "landings_weight", "discards": "discard_weight"}[what]
    choices = [parts[role] for role in (weight, "catch_weight", "stock_weight") if role in parts]
    return sum_of_products(parts.get(what), choices[0] if choices else None)


def _ratio(parts: Parts, tonnes: Mapping[str, pd.Series], what: str) -> float:
    """The typical sum of products over the tonnage, or NaN if there is no tonnage for it."""
    products = _products(parts, what)
    reported = tonnes.get("landings_tonnes" if what == "landings" else "discard_tonnes")
    if reported is None and what == "landings" and "catch_tonnes" in tonnes:
        products = products.add(_products(parts, "discards"), fill_value=0)
        reported = tonnes["catch_tonnes"]
    if reported is None:
        return np.nan
    ratios = (products.where(products > 0) / reported.where(reported > 0)).dropna()
    return float(ratios.median()) if len(ratios) else np.nan


def _fitting_unit(ratio: float) -> str | None:
    fits = (unit for unit, by in NUMBER_UNITS.items() if 1 / _AGREES < ratio * by < _AGREES)
    return next(fits, None)


def _numbers(
    parts: Parts, stated: set[str], tonnes: Mapping[str, pd.Series], source: Path, found: Findings
) -> None:
    ratio = _ratio(parts, tonnes, "landings")
    unit = "thousands" if "landings" in stated else _fitting_unit(ratio)
    if unit is None and not np.isnan(ratio):
        problem = (
            f"numbers times weights come to {ratio:.3g} times the tonnage, which fits no unit."
        )
        found.refuse(f"{problem} Check those files. {_ASK_NUMBERS}", source)
        return
    if unit is None:
        products = _products(parts, "landings").dropna()
        typical = products.median() if len(products) else np.nan
        if typical > _MOST_TONNES:
            problem = f"if the numbers are in thousands, {typical:,.0f} t are landed a year."
            found.refuse(f"{problem} {_ASK_NUMBERS}", source)
            return
        implied = (
            "" if np.isnan(typical) else f", which makes {typical:,.0f} t landed in the median year"
        )
        found.notes.append(f"Numbers are taken to be in thousands and weights in kg{implied}.")
    units = {role: unit or "thousands" for role in NUMBERS if role not in stated}
    if "discards" in units and (own := _fitting_unit(_ratio(parts, tonnes, "discards"))):
        units["discards"] = own
    convert(parts, units, "which makes the sums of products match the tonnage", found)
