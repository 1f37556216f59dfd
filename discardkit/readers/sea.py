"""A sea from three plain tables: survey, landings and species."""

import re
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from discardkit.errors import InputError, blaming, suggestion
from discardkit.hindcast.assembly import assemble, unmatched
from discardkit.hindcast.preparation import weight_at
from discardkit.hindcast.sea import DISCARD_ONLY, IGNORE, ROLES, Sea
from discardkit.readers.files import not_found
from discardkit.readers.tables import Table, read_table

__all__ = ["read_sea"]

_WORKBOOKS = (".xlsx", ".xlsm")
_SUFFIXES = (".csv", ".tsv", ".txt", ".xls", *_WORKBOOKS)
_COLUMNS = {
    "species": (("species", "role", "minimum_size"), ("from_year", "quota", "a", "b")),
    "survey": (("species", "year", "length"), ("biomass", "number")),
    "landings": (("species", "year", "landings", "discards"), ()),
}
_ANSWERS = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False}


def read_sea(path: str | PathLike[str]) -> Sea:
    """From a folder with survey, landings and species files, or a workbook with those sheets."""
    path = Path(path)
    tables = {name: _table(path, name) for name in _COLUMNS}
    species = _species(tables["species"])
    survey = _survey(tables["survey"], species)
    landings = _landings(tables["landings"], species)
    with blaming(path):
        return assemble(
            path.resolve().name if path.is_dir() else path.stem, survey, landings, species
        )


def _table(path: Path, name: str) -> Table:
    required, optional = _COLUMNS[name]
    if not path.exists():
        raise not_found(path)
    if path.is_dir():
        found = [
            file
            for file in sorted(path.iterdir())
            if file.stem.lower() == name and file.suffix.lower() in _SUFFIXES
        ]
        if len(found) != 1:
            problem = f"both {found[0].name} and {found[1].name}" if found else f"no {name}.csv"
            raise InputError(
                f"the folder has {problem}. It needs one each of survey, landings and species, as "
                ".csv or .xlsx.",
                path,
            )
        table = read_table(found[0], required)
    elif path.suffix.lower() in (*_WORKBOOKS, ".xls"):
        table = read_table(path, required, sheet=name)
    else:
        raise InputError(
            "give the folder that holds survey.csv, landings.csv and species.csv, or a workbook "
            "with those three sheets.",
            path,
        )
    absent = [column for column in optional if column not in table]
    for column in table.cells.columns.difference([*required, *optional]):
        if (hint := suggestion(column, absent)).startswith("Did you mean") and len(column) > 2:
            raise InputError(f"the column '{column}' is not one that we read. {hint}", table.path)
    return table


def _key(names: pd.Series) -> pd.Series:
    """Names as they are matched: without regard to letter case or spacing."""
    return names.str.normalize("NFKC").str.casefold().str.split().str.join(" ")


def _optional(table: Table, column: str) -> pd.Series:
    if column not in table:
        return pd.Series(np.nan, table.cells.index)
    return table.numbers(column, missing_ok=True)


def _species(table: Table) -> pd.DataFrame:
    names = table.text("species").str.split().str.join(" ")
    rows = pd.DataFrame(
        {
            "species": names.groupby(_key(names)).transform("first"),
            "role": table.text("role").map(lambda role: re.sub(r"[\s_-]+", " ", role.lower())),
            **{name: _optional(table, name) for name in ("minimum_size", "from_year", "a", "b")},
        }
    )
    if (wrong := ~rows["role"].isin(ROLES)).any():
        hint = suggestion(rows["role"][wrong].iloc[0], ROLES)
        table.refuse(wrong, "role", f"there is no such role. {hint}")
    table.refuse(
        ~rows["role"].isin([DISCARD_ONLY, IGNORE]) & ~(rows["minimum_size"] > 0),
        "minimum_size",
        "a landed species needs one in cm, legal or set by the market.",
    )
    table.refuse(
        rows.duplicated(["species", "from_year"]),
        "species",
        "it is listed twice. If its minimum size changed, give each row its own from_year.",
    )
    if "from_year" in table:
        odd = (rows["from_year"] % 1 > 0) | (rows["from_year"] > 9999)
        table.refuse(odd, "from_year", "that is not a year.")
    if "quota" in table:
        answers = table.text("quota", missing_ok=True).str.lower()
        table.refuse(~answers.isin([*_ANSWERS, ""]), "quota", "write yes or no.")
        rows["quota"] = answers.map(_ANSWERS)
    for column in {"a", "b", "quota"} & set(table.cells):
        first = rows.groupby("species")[column].transform("first")
        clash = rows[column].notna() & (rows[column] != first)
        table.refuse(clash, column, "an earlier row gives this species another value.")
    if "b" in table:
        table.refuse((rows["b"] < 1) | (rows["b"] > 5), "b", "it is near 3 in grams = a × cm^b.")
    return rows


def _keyed(table: Table, species: pd.DataFrame) -> pd.DataFrame:
    """Each row's species, spelt as in the species table, and its year."""
    given = table.text("species")
    names = _key(given).map(dict(zip(_key(species["species"]), species["species"], strict=True)))
    if unknown := list(given[names.isna()].unique()):
        table.refuse(given == unknown[0], "species", unmatched(unknown, species["species"]))
    years = table.integers("year")
    table.refuse(years > 9999, "year", "that is not a year.")
    return pd.DataFrame({"species": names, "year": years})


def _survey(table: Table, species: pd.DataFrame) -> pd.DataFrame:
    if ("biomass" in table) == ("number" in table):
        raise InputError(
            "the survey table needs a column called biomass or one called number, and not both.",
            table.path,
        )
    rows = _keyed(table, species).assign(length=table.numbers("length"))
    table.refuse(
        rows.duplicated(),
        "length",
        "an earlier row has the same species, year and length. Remove repeats, and average over "
        "hauls or areas first.",
    )
    amount = table.numbers("biomass" if "biomass" in table else "number")
    table.refuse((rows["length"] == 0) & (amount > 0), "length", "a fish caught needs a length.")
    if "biomass" in table:
        return rows.assign(biomass=amount)
    each = species.groupby("species")[["role", "a", "b"]].first().loc[rows["species"]]
    each.index = rows.index
    table.refuse(
        ~(each[["a", "b"]] > 0).all(axis="columns") & (each["role"] != IGNORE),
        "species",
        "numbers are turned into biomass by grams = a × cm^b, so give its a and b in the species "
        "table.",
    )
    return rows.assign(biomass=amount * weight_at(rows["length"], each["a"], each["b"]))


def _landings(table: Table, species: pd.DataFrame) -> pd.DataFrame:
    rows = _keyed(table, species)
    table.refuse(
        rows.duplicated(),
        "year",
        "an earlier row has the same species and year. Add up countries and fleets first.",
    )
    return rows.assign(landings=_tonnes(table, "landings"), discards=_tonnes(table, "discards"))


def _tonnes(table: Table, column: str) -> pd.Series:
    values, text = _optional(table, column), table.text(column, missing_ok=True)
    grouped = text.str.fullmatch(r"[1-9]\d{0,2}\.\d{3}")
    if values.max() < 1000 and grouped[values % 1 > 0].all():
        advice = "the point could be a thousands mark. Remove such marks, or keep two decimals."
        table.refuse(grouped, column, advice)
    return values
