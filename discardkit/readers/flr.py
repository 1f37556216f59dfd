"""FLR objects saved from R: FLStock, FLIndex and lists of them."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from discardkit.errors import InputError, blaming, suggestion
from discardkit.readers.r import R_SUFFIXES as R_SUFFIXES
from discardkit.readers.r import RObject, read_r
from discardkit.stock import Survey

_SLOTS = {
    "landings": "landings.n",
    "discards": "discards.n",
    "catch": "catch.n",
    "bycatch": "bycatch.n",
    "landings_weight": "landings.wt",
    "discard_weight": "discards.wt",
    "stock_weight": "stock.wt",
    "natural_mortality": "m",
    "maturity": "mat",
    "f_before_spawning": "harvest.spwn",
    "m_before_spawning": "m.spwn",
}
# Only the labels that mean one thing: "numbers" and "NA" are put on thousands too.
_NUMBER_UNITS = dict.fromkeys(("1000", "10^3", "1e3", "thousands"), "thousands")
_NUMBER_UNITS |= dict.fromkeys(("1e+06", "1e6", "10^6", "1000000", "millions"), "millions")
_NUMBER_UNITS |= {"1": "units"}
_WEIGHT_UNITS = {"kg": "kg", "g": "g", "gr": "g", "grams": "g"}


@contextmanager
def _as_flr(path: Path) -> Iterator[None]:
    """Any R value may sit in a slot, so walking them can trip over anything."""
    try:
        yield
    except InputError:
        raise
    except (AttributeError, LookupError, TypeError, ValueError, OverflowError, RecursionError):
        raise InputError("an object in it is not laid out as FLR's are.", path) from None


def quant(value: RObject, what: str, path: Path) -> pd.DataFrame:
    """An FLQuant with one unit, season, area and iteration, as a table by year and age."""
    try:
        values = value.numbers()
        labels = value.attributes["dimnames"].items()
        ages, years = ([int(label) for label in axis.strings()] for axis in labels[:2])
    except (KeyError, TypeError, ValueError):
        raise InputError(f"{what} is not an FLQuant with numeric ages and years.", path) from None
    for axis, size in zip(
        ("units", "seasons", "areas", "iterations"), values.shape[2:], strict=False
    ):
        if size > 1:
            raise InputError(f"{what} has {size} {axis}. Reduce it to one in R.", path)
    return pd.DataFrame(
        values.reshape(len(ages), len(years)).T,
        pd.Index(years, name="year"),
        pd.Index(ages, name="age"),
    )


def _range(item: RObject) -> dict[str, float]:
    """The entries of the `range` slot that are set."""
    if (slot := item.attributes.get("range")) is None or "names" not in slot.attributes:
        return {}
    pairs = zip(slot.attributes["names"].strings(), slot.numbers(), strict=True)
    return {name: float(value) for name, value in pairs if np.isfinite(value)}


def _having(slot: str, objects: dict[str, RObject]) -> Iterator[tuple[str, RObject]]:
    """The objects with this slot, whether they stand alone or in a list."""
    for name, item in objects.items():
        if slot in item.attributes:
            yield name, item
        else:
            yield from _having(slot, item.named())


def holds_stock(path: Path) -> bool:
    with _as_flr(path):
        return any(_having("landings.n", read_r(path)))


def read_flstock(path: Path, name: str | None = None) -> dict[str, Any]:
    """The tables and settings of the file's FLStock, or of the one called `name`."""
    with _as_flr(path):
        return stock_parts(_stock(path, name), path)


def stated_units(path: Path, name: str | None = None) -> dict[str, str]:
    """The units that the FLStock gives for its numbers and weights, where they are plain."""
    with _as_flr(path):
        slots, stated = _stock(path, name).attributes, {}
        for role, slot in _SLOTS.items():
            if slot in slots and (label := slots[slot].attributes.get("units")):
                known = {"n": _NUMBER_UNITS, "wt": _WEIGHT_UNITS}.get(slot.partition(".")[2], {})
                if unit := known.get("".join(label.strings()).strip().lower()):
                    stated[role] = unit
        return stated


def _stock(path: Path, name: str | None) -> RObject:
    stocks = dict(_having("landings.n", read_r(path)))
    if not stocks:
        raise InputError("there is no FLStock in this file.", path)
    if name is None and len(stocks) > 1:
        raise InputError(
            f"the file holds {len(stocks)} stocks ({', '.join(list(stocks)[:6])}). Pick one in "
            'stock.toml, with flr_stock = { path = "...", object = "..." }.',
            path,
        )
    if name is not None and name not in stocks:
        raise InputError(f"there is no stock called '{name}'. {suggestion(name, stocks)}", path)
    return stocks[name or next(iter(stocks))]


def stock_parts(stock: RObject, path: Path) -> dict[str, Any]:
    """An FLStock's tables, over the years that have landings, and what its range says."""
    slots, limits = stock.attributes, _range(stock)
    tables = {key: quant(slots[slot], slot, path) for key, slot in _SLOTS.items() if slot in slots}
    years = tables["landings"].dropna(how="all").index
    if years.empty:
        raise InputError("the stock's landings.n is all NA.", path)
    oldest = tables["landings"].columns[-1]
    if (bycatch := tables.get("bycatch")) is not None:  # An extra slot, which setPlusGroup skips.
        bycatch[oldest] = bycatch.loc[:, oldest:].sum(axis="columns", min_count=1)
    parts: dict[str, Any] = {
        key: table.loc[years[0] : years[-1]]
        for key, table in tables.items()
        if table.notna().any(axis=None)
    }
    parts["plus_group"] = "plusgroup" in limits
    if "minfbar" in limits and "maxfbar" in limits:
        parts["fbar_ages"] = (int(limits["minfbar"]), int(limits["maxfbar"]))
    if "name" in slots and (title := "".join(slots["name"].strings()).strip()):
        parts["name"] = title
    return parts


def read_flindices(path: Path, notes: list[str] | None = None) -> list[Survey]:
    """Every index at age in the file, as it stands: FLR has already divided it by effort.

    Those that cannot be used are named in `notes`.
    """
    with _as_flr(path):
        return _indices(path, [] if notes is None else notes)


def _indices(path: Path, notes: list[str]) -> list[Survey]:
    surveys = []
    for name, item in _having("index", read_r(path)):
        slots, limits = item.attributes, _range(item)
        labels = slots["index"].attributes.get("dimnames")
        if labels and not all(age.isdigit() for age in labels.items()[0].strings()):
            notes.append(f"'{name}' in {path.name} has no ages. Biomass indices are not used.")
        elif "startf" not in limits or "endf" not in limits:
            notes.append(f"'{name}' in {path.name} has no startf and endf, and is not used.")
        else:
            index = quant(slots["index"], f"the index of '{name}'", path)
            effort = slots["effort"].numbers().ravel() if "effort" in slots else np.array([])
            by_year = pd.Series(effort, index.index) if len(effort) == len(index) else None
            timing = (limits["startf"], limits["endf"])
            with blaming(path):
                surveys.append(Survey(name, index.where(index >= 0), timing, by_year))
    return surveys
