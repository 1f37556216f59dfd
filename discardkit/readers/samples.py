"""A user's length samples, from CSV or xlsx: one row per fish or per length class."""

from difflib import get_close_matches
from os import PathLike

import numpy as np
import pandas as pd

from discardkit import checks
from discardkit.errors import InputError, blaming
from discardkit.lengths.samples import LONGEST, SOURCES, Samples
from discardkit.readers.tables import Table, read_table

__all__ = ["read_samples"]

_PER_CM = {"cm": 1, "mm": 10}
_LENGTHS = {"length": None, "length_cm": "cm", "length_mm": "mm"}
_UNITS = ("unit", "units", "length_unit")
_SOURCE_NAMES = {"sea": "sea", "at sea": "sea", "ashore": "ashore"}
# Optional columns, and other names for them. To pass one of those over would change the result.
_OPTIONAL = {
    "count": ("n", "no", "num", "number", "numbers", "freq", "frequency", "n_fish", "nfish"),
    "year": ("yr",),
    "location": (),
    "raising": ("raising_factor", "rf"),
}
# Unless the unit is stated, lengths beyond these could be millimetres.
_LONGEST_UNSTATED, _MEDIAN_UNSTATED = 200, 100


def read_samples(path: str | PathLike[str], length_unit: str | None = None) -> Samples:
    """The samples in a file. `length_unit` is "cm" or "mm"; a heading like length_mm also says."""
    table = read_table(path, ["source", "ship", "sample"])
    notes = _check_columns(table)
    source = table.text("source").str.lower().str.replace(r"[\s_-]+", " ", regex=True)
    table.refuse(~source.isin(_SOURCE_NAMES), "source", "it must be sea or ashore.")
    rows = pd.DataFrame(
        {"source": source.map(_SOURCE_NAMES), "sample": _plain(table.text("sample"))}
    )
    rows["ship"] = _names(table, "ship")
    rows["length"], note = _centimetres(table, rows["source"], length_unit)
    notes.append(note)
    if "year" in table:
        rows["year"] = table.integers("year")
        table.refuse(~rows["year"].between(0, 9999), "year", "that is not a year.")
    if "location" in table:
        rows["location"] = _names(table, "location", missing_ok=True)
        if blank := (rows["location"] == "").sum():
            notes.append(f"{blank:,} rows have no location, so are not among the same locations.")
    else:
        notes.append("There is no location column, so no estimate is made from the same locations.")
    rows["raising"] = table.numbers("raising") if "raising" in table else 1.0
    table.refuse(rows["raising"] == 0, "raising", "it must be above zero.")
    if "count" not in table:
        notes.append("There is no count column, so each row is one fish.")
    else:
        count = table.numbers("count")
        table.refuse(count > 1e9, "count", "that is too many fish.")
        rows["count"] = np.ceil(count)
        if (count % 1 != 0).any():
            rows["raising"] *= (count / rows["count"]).fillna(1)
            notes.append(
                "Some counts are not whole, so they look raised. They weight the estimate as "
                "given, but resampling treats them as fish measured, which understates the "
                "uncertainty. Put the fish measured in count, and the factor in raising."
            )
    with blaming(table.path):
        return Samples(rows, notes)


def _check_columns(table: Table) -> list[str]:
    """Refuse a column that it would be dangerous to pass over, and note the others."""
    unused = [
        c
        for c in table.cells
        if c not in ("source", "ship", "sample", *_LENGTHS, *_UNITS, *_OPTIONAL)
    ]
    for name, aliases in _OPTIONAL.items():
        alike = [c for c in unused if c in aliases or get_close_matches(c, [name], cutoff=0.85)]
        alike = [c for c in alike if c not in ("country", "county")]
        if alike and name not in table:
            raise InputError(
                f"the column {alike[0]} would be passed over. Rename it to {name} if that is what "
                "it holds, or else remove it.",
                table.path,
            )
    if "species" in table:
        species = table.cells["species"].str.lower()
        table.refuse(species != species.iloc[0], "species", "keep one species in each file.")
    return [f"These columns were not used: {', '.join(unused)}."] if unused else []


def _plain(labels: pd.Series) -> pd.Series:
    """One spelling for labels that look alike: of accents, of spaces, and of 12 and 12.0."""
    return labels.str.normalize("NFKC").str.replace(r"^(\d+)\.0$", r"\1", regex=True)


def _names(table: Table, column: str, missing_ok: bool = False) -> pd.Series:
    """Names in lower case, since they must match between the sea and ashore."""
    names = _plain(table.text(column, missing_ok))
    absent = names.str.lower().isin(["na", "n/a", "#n/a"])
    table.refuse(absent & (not missing_ok), column, "every row needs one.")
    folded = names.str.casefold().mask(absent, "")
    table.refuse(
        (names != names.groupby(folded).transform("first")) & (folded != ""),
        column,
        "an earlier line has that name in another letter case. Spell each one way.",
    )
    return folded


def _centimetres(table: Table, source: pd.Series, unit: str | None) -> tuple[pd.Series, str]:
    if len(found := [name for name in _LENGTHS if name in table]) != 1:
        raise InputError(
            f"the header needs exactly one of the columns {', '.join(_LENGTHS)}. It has: "
            f"{', '.join(table.cells)[:200]}.",
            table.path,
        )
    column = found[0]
    stated = {_LENGTHS[column], unit and checks.choice("length_unit", unit, _PER_CM)}
    for name in _UNITS:
        if name in table:
            units = table.text(name).str.lower()
            table.refuse(~units.isin(_PER_CM), name, "it must be cm or mm.")
            stated |= set(units)
    if len(known := [name for name in _PER_CM if name in stated]) > 1:
        raise InputError("the lengths are said to be in both cm and mm. Use one unit.", table.path)
    length = table.numbers(column)
    table.refuse(length == 0, column, "it must be above zero.")
    if not known:
        _refuse_millimetres(table, length, source)
    unit = known[0] if known else "cm"
    length = length / _PER_CM[unit]
    table.refuse(length > LONGEST, column, f"that is over {LONGEST} cm. Check the unit.")
    return length, f"Lengths were read in {unit}, and put in 1 cm classes by rounding down."


def _refuse_millimetres(table: Table, length: pd.Series, source: pd.Series) -> None:
    advice = "Name the column length_mm or length_cm, or set length_unit to mm or cm."
    table.refuse(length > _LONGEST_UNSTATED, "length", f"that looks like mm, not cm. {advice}")
    for name, lengths in length.groupby(source):
        median = lengths.median()
        if median > _MEDIAN_UNSTATED or (median >= 50 and (lengths % 5 == 0).all()):
            raise InputError(
                f"the lengths {SOURCES[name]} run from {lengths.min():g} to {lengths.max():g}, "
                f"which could be mm or cm. {advice}",
                table.path,
            )
