"""A stock's quantities and surveys from CSV or xlsx tables, long or wide."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd

from discardkit.errors import InputError, suggestion
from discardkit.readers import roles
from discardkit.readers.findings import Findings, Several
from discardkit.readers.lowestoft import MISSING_CODES, OLDEST, YEARS
from discardkit.readers.tables import Table, column_name, read_sheets

MOST_ROWS = 100_000
EVERY = -1  # In place of the year or the age, in a table that has none.

_ALIASES = {
    "year": ("year", "years", "yr", "year_age"),
    "age": ("age", "ages", "age_year"),
    "quantity": ("quantity", "slot", "variable", "qname"),
    "value": ("value", "data", "number", "numbers", "index"),
    "survey": ("survey", "cname"),
    "start": ("start", "startf"),
    "end": ("end", "endf"),
    "effort": ("effort",),
}
_KEYS = {alias: key for key, aliases in _ALIASES.items() for alias in aliases}
_LABEL = re.compile(r"(?:age_?|a|x|y)?([0-9]{1,4})(?:_0|_?plus|_gp)?")
_FLR_TOTALS = {"landings": "landings_n", "discards": "discards_n", "catch": "catch_n"}


@dataclass(frozen=True)
class Block:
    """One quantity or one survey, by year and age. `role` is None if nothing says what it is."""

    name: str
    role: str | None
    values: pd.DataFrame
    place: str
    unit: str | None = None
    timing: tuple[float, float] | None = None
    effort: pd.Series | None = None
    plus_group: bool = False


class NoHeader(InputError):
    """The file has no table by year or age at all."""


def is_header(cells: list[str]) -> bool:
    """Whether a row names a year or an age column, or is a corner cell and then ages or years."""
    names = [column_name(cell) for cell in cells]
    if len(filled := [name for name in names if name]) < 2:
        return False
    if any(_KEYS.get(name) in ("year", "age") for name in names):
        return True
    return not names[0] and all(_LABEL.fullmatch(name) for name in filled)


def read_blocks(
    path: Path, found: Findings, sheet: str | None = None, role: str | None = None
) -> list[Block]:
    """Everything by year or age in a file. `role` says what a table of plain values holds."""
    blocks: list[Block] = []
    sheets = read_sheets(path, is_header, MOST_ROWS)
    if sheet is not None:
        names = [name for name in sheets if column_name(name) == column_name(sheet)]
        if not names:
            raise InputError(f"there is no sheet '{sheet}'. {suggestion(sheet, sheets)}", path)
        sheets = {names[0]: sheets[names[0]]}
    if all(table is None for table in sheets.values()):
        raise NoHeader("there is no header with a year or an age column.", path)
    for name, table in sheets.items():
        is_named = roles.role_named(name) or roles.is_survey_name(name)
        if table is None:
            problem = f"sheet '{name}' has no header with a year or an age column"
            if is_named:
                found.refuse(f"{problem}.", path)
            else:
                found.warnings.append(f"In {path.name}, {problem}, and is not used.")
            continue
        label = name if is_named or len(sheets) > 1 else path.stem
        with found.trying():
            blocks += _Sheet(_with_keys(table), label, role, found).blocks()
    return blocks


def _with_keys(table: Table) -> Table:
    """The table with our names for its key columns. R leaves the corner cell empty."""
    names = {name: _KEYS.get(name, name) for name in table.cells}
    if "corner" in names and not {"year", "age"} & set(names.values()):
        across = [int(match[1]) for name in names if (match := _LABEL.fullmatch(name))]
        names["corner"] = "age" if across and across[0] in YEARS else "year"
    if "year" in names.values():  # So that a message speaks of "age 2", not of "2".
        names |= {
            name: f"age_{name}" for name in names if name.isdigit() and f"age_{name}" not in names
        }
    for key in _ALIASES:
        if len(same := [name for name in names if names[name] == key]) > 1:
            raise InputError(f"columns {' and '.join(same)} mean the same. Keep one.", table.place)
    return replace(
        table, cells=table.cells.rename(columns=names).drop(columns="corner", errors="ignore")
    )


@dataclass
class _Sheet:
    table: Table
    label: str
    role: str | None
    found: Findings
    faults: list[InputError] = field(default_factory=list)

    def blocks(self) -> Iterator[Block]:
        table, columns = self.table, list(self.table.cells)
        across = {name: int(match[1]) for name in columns if (match := _LABEL.fullmatch(name))}
        if "year" in table and "age" in table:
            across = {}
        others = [name for name in columns if name not in (*_ALIASES, *across)]
        named = {} if across else {n: r for n in others if (r := roles.role_named(n))}
        plain = ["value"] if "value" in table and not across else []
        if not (across or named or plain):
            if len(others) != 1:
                raise InputError(
                    "no column is headed by an age, by 'value' or by a quantity such as "
                    f"'landings'. The header has: {', '.join(columns)[:200]}.",
                    table.place,
                )
            plain = others
        self._pass_over([name for name in others if name not in (*named, *plain)], bool(across))
        keys = pd.DataFrame({key: self._labels(key) for key in ("year", "age")})
        values = {name: self._values(name) for name in (*across, *named, *plain)}
        if self.faults:
            raise Several(self.faults)
        for name, role in named.items():
            rows = keys.assign(value=values[name])
            yield self._block(name, role, rows)
        if across:
            axis = "age" if "year" in table else "year"
            allowed = range(OLDEST + 1) if axis == "age" else YEARS
            if wrong := [name for name, label in across.items() if label not in allowed]:
                raise InputError(f"the heading {wrong[0]} is not a possible {axis}.", table.place)
            yield from self._groups(
                pd.concat(keys.assign(value=values[n], **{axis: at}) for n, at in across.items())
            )
        elif plain:
            yield from self._groups(keys.assign(value=values[plain[0]]))

    def _pass_over(self, unused: list[str], is_wide: bool) -> None:
        unused = [n for n in unused if n not in ("unit", "season", "area", "iter")]  # From FLR.
        for name in unused:
            has_numbers = self.table.cells[name].str.fullmatch(r"[0-9.,]+").mean() > 0.5
            if is_wide and has_numbers and not re.search("total|sum|mean|tonnes|sop", name):
                problem = (
                    f"column '{name}' is not headed by one age or year, like 3 or 10+. "
                    "Head it so, or remove it."
                )
                self.faults.append(InputError(problem, self.table.place))
            else:
                hint = suggestion(name, (*roles.QUANTITIES, *_ALIASES))
                hint = f" {hint}" if hint.startswith("Did you mean") else ""
                self.found.warnings.append(f"Column '{name}' of {self._short} is not used.{hint}")

    @property
    def _short(self) -> str:
        sheet = self.table.sheet
        return self.table.path.name + (f", sheet '{sheet}'" if sheet else "")

    def _labels(self, key: str) -> pd.Series:
        table = self.table
        if key not in table:
            return pd.Series(EVERY, table.cells.index)
        text = table.cells[key].str.replace(r"\s*\+$|[.,]0+$", "", regex=True)
        labels = pd.to_numeric(text.where(text.str.fullmatch("[0-9]{1,4}")), errors="coerce")
        wrong = ~labels.isin(YEARS if key == "year" else range(OLDEST + 1))
        if key == "age" and "quantity" in table:  # A tonnage has no age.
            wrong &= ~text.str.lower().isin(["", "all"])
        try:
            advice = "write the year in four digits." if key == "year" else "write a whole age."
            table.refuse(wrong, key, advice)
        except InputError as error:
            self.faults.append(error)
        return labels.fillna(EVERY).astype(int)

    def _values(self, column: str) -> pd.Series:
        try:
            values = self.table.numbers(column, missing_ok=True, negative_ok=True)
            values = values.mask(values.isin(MISSING_CODES))
            self.table.refuse(values < 0, column, "it cannot be negative. Write NA if missing.")
        except InputError as error:
            self.faults.append(error)
            return pd.Series(np.nan, self.table.cells.index)
        return values

    def _groups(self, rows: pd.DataFrame) -> Iterator[Block]:
        """Plain values, split by the survey or the quantity that each row names."""
        table = self.table
        key = next((key for key in ("survey", "quantity") if key in table), None)
        if key is None:
            is_survey = "start" in table or roles.is_survey_name(self.label)
            role = self.role or ("surveys" if is_survey else roles.role_named(self.label))
            yield self._block(self.label, role, rows)
            return
        names = table.text(key).str.split().str.join(" ")
        names = names.groupby(names.str.casefold()).transform("first")
        slots = set(names.map(column_name))
        for name, part in rows.groupby(names[rows.index].to_numpy(), sort=False):
            role = "surveys" if key == "survey" else roles.role_named(str(name))
            if key == "quantity" and _FLR_TOTALS.get(column_name(str(name))) in slots:
                continue  # Beside landings.n, FLR's landings is a total.
            yield self._block(str(name), role, part)

    def _block(self, name: str, role: str | None, rows: pd.DataFrame) -> Block:
        if (repeated := rows.duplicated(["year", "age"])).any():
            at = int(repeated.argmax())
            cell = [f"{k} {rows[k].iloc[at]}" for k in ("year", "age") if rows[k].iloc[at] != EVERY]
            problem = f"{name} has a second value for {' and '.join(cell)}. Keep one, or add them."
            raise InputError(problem, self.table.place, int(rows.index[at]))
        values = rows.pivot(index="year", columns="age", values="value")
        if EVERY in values.columns and len(values.columns) > 1:
            line = int(rows.index[(rows["age"] == EVERY).argmax()])
            raise InputError(f"this row of {name} has no age.", self.table.place, line)
        block = Block(name, role, values, self._short, roles.unit_named(name, role or ""))
        return self._survey(block, rows) if role == "surveys" else block

    def _survey(self, block: Block, rows: pd.DataFrame) -> Block:
        table, lines = self.table, rows.index.unique()
        if EVERY in block.values.index or EVERY in block.values.columns:
            raise InputError(f"survey '{block.name}' needs both years and ages.", table.place)
        if "start" in table and "end" in table:
            ends = [table.numbers(key, missing_ok=True)[lines].dropna() for key in ("start", "end")]
            for key, end in zip(("start", "end"), ends, strict=True):
                table.refuse(end > 1, key, "give it as a fraction of the year, like 0.75.")
                table.refuse(end != end.median(), key, "a survey has one timing for all its rows.")
            if all(len(end) for end in ends):
                block = replace(block, timing=(ends[0].iloc[0], ends[1].iloc[0]))
        if "effort" in table:
            efforts = table.numbers("effort", missing_ok=True, negative_ok=True)[rows.index]
            by_year = efforts.where(efforts > 0).groupby(rows["year"].to_numpy())
            if (by_year.nunique() > 1).any():
                raise InputError(f"'{block.name}' has two efforts in one year.", table.place)
            effort = by_year.first()
            block = replace(block, values=block.values.div(effort, axis="index"), effort=effort)
        oldest = rows[rows["age"] == rows["age"].max()]
        if "age" in table:
            marks = table.cells["age"][oldest.index].tolist()
        else:
            marks = [h for h in table.headings if re.search(rf"(?<![0-9]){rows['age'].max()}\D", h)]
        return replace(block, plus_group=any(re.search(r"(\+|plus)$", m, re.I) for m in marks))
