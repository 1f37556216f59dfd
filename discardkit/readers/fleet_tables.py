"""The three shapes of table in a StrathE2E2 folder: by gear, by row number, and by name."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd

from discardkit.errors import InputError, suggestion
from discardkit.fleet.inputs import check_sum
from discardkit.readers.tables import Table, read_table

MOST_GEARS = 100


def match_codes(given: pd.Series, codes: Iterable[str]) -> pd.Series:
    """Each code as `codes` spells it, in whatever letter case it was given; or else missing."""
    return given.str.lower().map({code.lower(): code for code in codes})


def _range(high: float) -> str:
    return "at least 0" if high == np.inf else f"from 0 to {high:g}"


class GearTables:
    """The activity file, which defines the gears, and the files with a row for each of them."""

    def __init__(self, activity: Path) -> None:
        table = read_table(activity, ["gear_name", "gear_code"])
        codes = table.text("gear_code")
        if len(codes) > MOST_GEARS:
            raise InputError(f"there are {len(codes)} gears. The limit is {MOST_GEARS}.", activity)
        table.refuse(codes.str.lower().duplicated(), "gear_code", "that gear appears twice.")
        self.source, self.codes = activity.name, codes.tolist()
        self.notes: list[str] = []
        names = table.cells["gear_name"].str.replace("_", " ")
        self.names = dict(zip(codes, names.where(names != "", codes), strict=True))
        self.activity = self._values(table, starting(table, "activity"), "activity")
        self.abrasion = self._values(table, starting(table, "plough"), "plough rate")

    def multipliers(self, path: Path) -> pd.Series:
        table = self._table(path)
        return self._values(table, starting(table, "multiplier"), "multiplier")

    def matrix(
        self, path: Path, codes: Iterable[str], what: str, high: float = np.inf
    ) -> pd.DataFrame:
        """A column for each of `codes`, under a heading that ends in it, such as Power_DF."""
        return self._matrix(self._table(path), codes, what, high)

    def distribution(self, path: Path, habitats: Iterable[str]) -> pd.DataFrame:
        table = self._table(path)
        shares = self._matrix(table, habitats, "share of activity", 1)
        for line, (gear, added) in zip(table.cells.index, shares.sum(axis=1).items(), strict=True):
            try:
                check_sum(f"the distribution of gear {gear}", added)
            except InputError as error:
                raise InputError(str(error), path, line) from None
        return shares

    def _matrix(self, table: Table, codes: Iterable[str], what: str, high: float) -> pd.DataFrame:
        columns = {}
        for code in codes:
            found = [name for name in table.cells if name.split("_")[-1] == code.lower()]
            if len(found) != 1:
                problem = f"one heading must end in _{code}, and {len(found)} do."
                raise InputError(f"{problem} Check the header.", table.path)
            columns[code] = self._values(table, found[0], f"{what} for {code}", high)
        return pd.DataFrame(columns)

    def _table(self, path: Path) -> Table:
        table = read_table(path, ["gear_code"])
        codes = match_codes(table.text("gear_code"), self.codes)
        if codes.isna().any():
            hint = suggestion(table.cells["gear_code"][codes.isna()].iloc[0], self.codes)
            table.refuse(codes.isna(), "gear_code", f"{self.source} has no such gear. {hint}")
        table.refuse(codes.duplicated(), "gear_code", "that gear appears twice.")
        if absent := [code for code in self.codes if code not in set(codes)]:
            raise InputError(f"there is no row for gear {', '.join(absent)}. Add one.", path)
        if codes.tolist() != self.codes:
            self.notes.append(
                f"{path.name} lists the gears in another order than {self.source}. They are "
                "matched by code here, but the R package would match them by row."
            )
        return table

    def _values(self, table: Table, column: str, what: str, high: float = np.inf) -> pd.Series:
        values = table.numbers(column, negative_ok=True)
        gears = match_codes(table.cells["gear_code"], self.codes)
        if (bad := ~values.between(0, high)).any():
            table.refuse(bad, column, f"gear {gears[bad].iloc[0]}'s {what} must be {_range(high)}.")
        return pd.Series(values.to_numpy(), gears.to_numpy())


def starting(table: Table, start: str) -> str:
    """The column whose heading begins so. Folders differ in how they spell the rest."""
    found = [name for name in table.cells if name.startswith(start)]
    if len(found) != 1:
        problem = f"one heading must start with '{start}', and {len(found)} do."
        raise InputError(f"{problem} Check the header.", table.path)
    return str(found[0])


class Rows:
    """A file of values and descriptions, where the row decides the meaning. The first is row 1."""

    def __init__(self, path: Path, needed: int, exactly: bool = False) -> None:
        self.path, self.table = path, read_table(path, ["value"])
        count = len(self.table.cells)
        if count < needed or (exactly and count > needed):
            raise InputError(
                f"there are {count} rows below the header, where {'' if exactly else 'at least '}"
                f"{needed} are needed. Values are known by their row, so add or remove none.",
                path,
            )
        self.values = self.table.numbers("value", negative_ok=True).to_numpy()

    def block(self, first: int, count: int, what: str, high: float = np.inf) -> np.ndarray:
        values = self.values[first - 1 : first - 1 + count]
        self._refuse(first, (values < 0) | (values > high), f"{what} must be {_range(high)}.")
        return values

    def one(self, row: int, what: str, high: float = np.inf) -> float:
        return float(self.block(row, 1, what, high)[0])

    def switch(self, row: int, what: str, high: int = 1) -> int:
        value = self.one(row, what, high)
        self._refuse(row, np.array([value % 1 != 0]), f"{what} must be a whole number.")
        return int(value)

    def _refuse(self, first: int, bad: np.ndarray, problem: str) -> None:
        lines = self.table.cells.index[first - 1 : first - 1 + len(bad)]
        self.table.refuse(pd.Series(bad, lines), "value", problem)


def keyed(
    table: Table, key: str, column: str, wanted: Iterable[str], high: float = np.inf
) -> pd.Series:
    """The values in the rows that `key` names, by lower-case name. Other rows are not read."""
    names, wanted = table.cells[key].str.lower(), list(wanted)
    if absent := [name for name in wanted if name not in set(names)]:
        raise InputError(f"there is no row for {', '.join(absent)}. Add one.", table.path)
    names = names[names.isin(wanted)]
    rows = Table(table.path, table.cells.loc[names.index], table.separator)
    rows.refuse(names.duplicated(), key, "that name appears twice.")
    values = rows.numbers(column)
    rows.refuse(values > high, column, f"it must be {_range(high)}.")
    return pd.Series(values.to_numpy(), names.to_numpy())
