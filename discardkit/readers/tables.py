"""CSV and xlsx tables as people save them: any separator or encoding, titles, blank rows."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from discardkit.errors import InputError
from discardkit.readers.files import read_bytes, read_text

MOST_ROWS = 2_000_000
MOST_COLUMNS = 1_000
LARGEST_UNZIPPED = 250_000_000  # bytes
WORKBOOKS = (".xlsx", ".xlsm")

_MOST_CELLS = 30_000_000  # In a workbook, where one stray cell makes every row of a sheet long.
_HEADER_WITHIN = 30  # rows
_SEPARATORS = ",;\t|"
_MISSING = ("", "na", "n/a", "#n/a", "nan", "null")
_DECIMAL_COMMA = r"[-+]?\d*,\d+(?:[eE][-+]?\d+)?"
_GROUPED = r"[-+]?[1-9]\d{0,2}[.,]\d{3}"

Rows = list[tuple[int, list[str]]]


@dataclass(frozen=True)
class Table:
    """A file's cells as trimmed text. The index is each row's line in the file."""

    path: Path
    cells: pd.DataFrame
    separator: str | None  # None for a spreadsheet.
    sheet: str | None = None  # Set where the file has several tables.
    headings: tuple[str, ...] = ()  # As written.

    @property
    def place(self) -> str:
        return f"{self.path}, sheet '{self.sheet}'" if self.sheet else str(self.path)

    def __contains__(self, column: str) -> bool:
        return column in self.cells

    def refuse(self, bad: pd.Series, column: str, problem: str) -> None:
        """Raise an InputError at the first line where `bad` is true, if there is one."""
        if bad.any():
            line, others = int(bad.idxmax()), int(bad.sum()) - 1
            found = f"'{cell[:40]}'" if (cell := self.cells.loc[line, column]) else "empty"
            more = f" The same goes for {others} more lines." if others else ""
            raise InputError(f"{column} is {found}: {problem}{more}", self.place, line)

    def text(self, column: str, missing_ok: bool = False) -> pd.Series:
        if not missing_ok:
            self.refuse(self.cells[column] == "", column, "every row needs one.")
        return self.cells[column]

    def numbers(
        self, column: str, missing_ok: bool = False, negative_ok: bool = False
    ) -> pd.Series:
        """A column as floats. A decimal comma is read as one, unless it could group thousands."""
        text = self.cells[column].str.replace("−", "-")
        missing = text.str.lower().isin(_MISSING)
        commas, grouped = text.str.fullmatch(_DECIMAL_COMMA), text.str.fullmatch(_GROUPED)
        if commas.any():
            is_settled = self.separator in (";", "\t") and self._has_plain_decimal_commas
            unclear = grouped[commas].all() and not is_settled
            unclear = unclear or text.str.contains(".", regex=False).any()
            advice = "the comma could be a decimal or a thousands mark. Write 1234.5 in that form."
            self.refuse(commas & unclear, column, advice)
            text = text.str.replace(",", ".")
        elif self.separator == ";" and self._has_decimal_commas:
            self.refuse(grouped, column, "the point could be a thousands mark. Remove such marks.")
        values = pd.to_numeric(text.mask(missing), errors="coerce").astype(float)
        self.refuse(~np.isfinite(values) & ~missing, column, "that is not a number.")
        if not missing_ok:
            self.refuse(missing, column, "every row needs a number.")
        if not negative_ok:
            self.refuse(values < 0, column, "it cannot be negative.")
        return values

    def integers(self, column: str) -> pd.Series:
        values = self.numbers(column)
        self.refuse((values % 1 != 0) | (values > 2**53), column, "it must be a whole number.")
        return values.astype("int64")

    @cached_property
    def _has_plain_decimal_commas(self) -> bool:
        """Whether any cell, such as 0,25, has a comma that cannot be a thousands mark."""
        cells = (self.cells[name].str for name in self.cells)
        return any((c.fullmatch(_DECIMAL_COMMA) & ~c.fullmatch(_GROUPED)).any() for c in cells)

    @cached_property
    def _has_decimal_commas(self) -> bool:
        return any(self.cells[name].str.fullmatch(_DECIMAL_COMMA).any() for name in self.cells)


def column_name(heading: str) -> str:
    """A heading in lower case, with underscores for spaces and punctuation."""
    return re.sub(r"\W+", "_", heading.strip().lower()).strip("_")


def read_table(
    path: str | PathLike[str], required: Sequence[str], sheet: str | None = None
) -> Table:
    """The table whose header has the `required` columns, in any letter case and order.

    Lines above the header, blank rows and # comments are passed over. In a workbook, the table is
    on the sheet called `sheet`, or else on the one sheet that has those columns.
    """
    path = Path(path)
    is_workbook = _is_workbook(path)
    readings = _sheets(path, sheet) if is_workbook else _splits(path, required)
    headers = {key: _header(rows, required) for key, rows in readings.items() if rows}
    if not headers:
        raise InputError("there is no table in this file.", path)
    best = min(headers, key=lambda key: len(headers[key][1]))
    at, absent = headers[best]
    rows = readings[best]
    if absent:
        raise InputError(
            f"the header lacks the column {', '.join(absent)}. It has: "
            f"{', '.join(filter(None, rows[at][1]))[:200]}. It needs: {', '.join(required)}.",
            path,
            rows[at][0],
        )
    if len(complete := [key for key in headers if not headers[key][1]]) > 1 and is_workbook:
        raise InputError(f"sheets {', '.join(complete)} all hold such a table. Keep one.", path)
    return Table(path, _cells(path, rows[at:], is_workbook), None if is_workbook else best)


def read_sheets(
    path: Path, is_header: Callable[[list[str]], bool], most_rows: int = MOST_ROWS
) -> dict[str, Table | None]:
    """The table on each sheet that is not blank, or None for a sheet where no row `is_header`.

    A text file is one sheet, named as the file. A column of values with no heading is called
    "corner" if it is the first, and otherwise by its place, like "unnamed_3".
    """

    def start(rows: Rows) -> int | None:
        return next((i for i, row in enumerate(rows[:_HEADER_WITHIN]) if is_header(row[1])), None)

    separator = None
    if _is_workbook(path):
        sheets = _sheets(path, None, most_rows)
    else:
        text = _text(path, most_rows)
        tops = {mark: _split(path, text, mark, _HEADER_WITHIN) for mark in _SEPARATORS}
        widths = {m: len(top[at][1]) for m, top in tops.items() if (at := start(top)) is not None}
        separator = max(widths, key=widths.__getitem__, default=",")
        sheets = {path.stem: _split(path, text, separator) if widths else tops[","]}
    tables: dict[str, Table | None] = {}
    for name, rows in sheets.items():
        if (at := start(rows)) is not None:
            (line, headings), *body = rows[at:]
            filled = {i for _, cells in body for i, cell in enumerate(cells) if cell}
            blanks = {i: f"unnamed_{i + 1}" for i in filled} | dict.fromkeys(filled & {0}, "corner")
            header = (line, [text or blanks.get(i, "") for i, text in enumerate(headings)])
            sheet = None if separator else name
            place = Path(f"{path}, sheet '{sheet}'") if sheet else path
            cells = _cells(place, [header, *body], separator is None)
            tables[name] = Table(path, cells, separator, sheet, tuple(headings))
        elif rows:
            tables[name] = None
    return tables


def top_rows(path: Path) -> dict[str, set[str]]:
    """By sheet, the names in its first rows: enough to tell what a file is, however large."""
    if _is_workbook(path):
        sheets = _sheets(path, None, top_only=True)
        tops = {name: [c for _, cells in rows for c in cells] for name, rows in sheets.items()}
    else:
        top = "\n".join(read_text(path)[:100_000].split("\n")[:_HEADER_WITHIN])
        tops = {path.stem: re.split(f"[\n{_SEPARATORS}]", top)}
    return {column_name(name): set(map(column_name, cells)) for name, cells in tops.items()}


def _is_workbook(path: Path) -> bool:
    if path.suffix.lower() == ".xls":
        raise InputError("the old .xls format is not read. Save it as .xlsx or CSV.", path)
    return path.suffix.lower() in WORKBOOKS


def _header(rows: Rows, required: Sequence[str]) -> tuple[int, list[str]]:
    """The row most like the header, and the required columns that it lacks."""
    absent = [
        [name for name in required if name not in map(column_name, cells)]
        for _, cells in rows[:_HEADER_WITHIN]
    ]
    at = min(range(len(absent)), key=lambda row: len(absent[row]))
    return at, absent[at]


def _cells(path: Path, rows: Rows, ragged_ok: bool) -> pd.DataFrame:
    (header_line, headings), *body = rows
    names = [column_name(heading) for heading in headings]
    if any(names[MOST_COLUMNS:]):
        raise InputError(f"the table is above the limit of {MOST_COLUMNS:,} columns.", path)
    if repeated := [name for name in names if name and names.count(name) > 1]:
        raise InputError(f"the column {repeated[0]} appears twice.", path, header_line)
    if not body:
        raise InputError("there are no rows below the header.", path, header_line)
    named = max(i for i, name in enumerate(names) if name) + 1
    for line, cells in body:
        if not ragged_ok and (any(cells[len(names) :]) or len(cells) < named):
            problem = f"the row has {len(cells)} values but the header has {named} columns."
            raise InputError(f"{problem} Check its separators.", path, line)
    padded = [(cells + [""] * named)[:named] for _, cells in body]
    table = pd.DataFrame(padded, [line for line, _ in body], names[:named], dtype="str")
    return table.loc[:, table.columns != ""]


def _keep(rows: Rows, line: int, cells: list[str]) -> None:
    cells = [cell.strip() for cell in cells]
    if any(cells) and not (cells[0].startswith("#") and not any(cells[1:])):
        rows.append((line, cells))


def _check_rows(count: int, most: int, path: Path) -> None:
    if count > most:
        raise InputError(f"the table is above the limit of {most:,} rows.", path)


def _text(path: Path, most_rows: int) -> str:
    text = read_text(path)
    _check_rows(text.count("\n"), most_rows, path)
    return text


def _split(path: Path, text: str, separator: str, most: float = np.inf) -> Rows:
    rows: Rows = []
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            _keep(rows, reader.line_num, cells)
            if len(rows) >= most:
                break
    except csv.Error:
        problem = "a quotation mark is never closed, or a line is far too long."
        raise InputError(problem, path, reader.line_num) from None
    return rows


def _splits(path: Path, required: Sequence[str]) -> dict[str, Rows]:
    """The file's rows, split at whichever separator makes most sense of its header."""
    text = _text(path, MOST_ROWS)

    def misfit(separator: str) -> tuple[int, int]:
        if not (top := _split(path, text, separator, _HEADER_WITHIN)):
            return len(required) + 1, 0
        at, absent = _header(top, required)
        return len(absent), -len(top[at][1])

    separator = min(_SEPARATORS, key=misfit)
    return {separator: _split(path, text, separator)}


def _check_workbook(content: io.BytesIO, most_rows: int, path: Path) -> None:
    """Apply the limits before openpyxl, which is slow, has read anything."""
    archive = zipfile.ZipFile(content)
    if sum(part.file_size for part in archive.infolist()) > LARGEST_UNZIPPED:
        raise InputError(f"it unzips to more than {LARGEST_UNZIPPED // 10**6} MB.", path)
    for name in archive.namelist():
        if name.startswith("xl/worksheets/"):
            _check_rows(archive.read(name).count(b"</row>"), most_rows, path)


def _sheets(
    path: Path, wanted: str | None, most_rows: int | None = None, top_only: bool = False
) -> dict[str, Rows]:
    import openpyxl  # Slow to import, and most tables are text.

    content, sheets, room = io.BytesIO(read_bytes(path)), {}, _MOST_CELLS
    try:
        _check_workbook(content, most_rows or MOST_ROWS, path)
        with warnings.catch_warnings(action="ignore"):
            for sheet in openpyxl.load_workbook(content, read_only=True, data_only=True):
                if wanted is None or column_name(sheet.title) == column_name(wanted):
                    rows: Rows = []
                    sheet.reset_dimensions()
                    for line, cells in enumerate(sheet.iter_rows(values_only=True), start=1):
                        _check_rows(line, MOST_ROWS, path)
                        if (room := room - len(cells)) < 0:
                            raise InputError(f"it has more than {_MOST_CELLS:,} cells.", path)
                        _keep(rows, line, ["" if c is None else str(c) for c in cells])
                        if top_only and len(rows) == _HEADER_WITHIN:
                            break
                    sheets[sheet.title] = rows
    except InputError:
        raise
    except Exception:  # openpyxl reports a damaged file by whatever its parsers trip over.
        raise InputError("this is not an xlsx workbook, or it is damaged.", path) from None
    if wanted is not None and not sheets:
        raise InputError(f"there is no sheet called '{wanted}'.", path)
    return sheets
