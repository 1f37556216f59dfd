"""Lowestoft (CEFAS VPA) text files, and the TSA variant that omits the code and layout lines."""

import math
import re
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from discardkit.errors import InputError
from discardkit.readers.files import read_text
from discardkit.readers.findings import Several
from discardkit.stock import Survey

LARGEST = 2_000_000  # bytes

_NUMBER = re.compile(r"[-+]?(\d+(\.\d*)?|\.\d+)([eEdD][-+]?\d+)?", re.ASCII)
_MISSING_WORDS = ("NA", "NAN")
MISSING_CODES = (-1, -9, -99, -999, -9999)
YEARS = range(1800, 2301)
OLDEST = 200
_LAYOUTS = {1: "a row per year", 2: "one row for all years", 3: "one value", 5: "a value per year"}


@dataclass(frozen=True)
class _Line:
    number: int
    text: str
    words: list[str]

    @property
    def is_values(self) -> bool:
        """Whether the line holds values alone, unlike a name or a note."""
        return all(_is_value(word) for word in self.words)


def _is_value(word: str) -> bool:
    return bool(_NUMBER.fullmatch(word)) or word.upper() in _MISSING_WORDS


def _float(word: str) -> float:
    return float(re.sub("[dD]", "e", word))


class _File:
    """The lines below a file's title, without blanks and comments, taken one at a time."""

    def __init__(self, path: str | PathLike[str]) -> None:
        self.path = Path(path)
        title, *rest = read_text(self.path, LARGEST).split("\n")
        self.title = title.strip()
        self.lines = [
            _Line(number, text.strip(), words)
            for number, text in enumerate(rest, start=2)
            if (words := self._words(text.partition("#")[0]))
        ]
        self.at = 0
        self.faults: list[InputError] = []  # Those that need not stop the reading.

    @staticmethod
    def _words(text: str) -> list[str]:
        """Commas separate values only on a line where nothing else does: 1,5 may mean 1.5."""
        words = text.strip().rstrip(",;").replace(", ", " ").split()
        return re.split("[;]" if ";" in text else ",", words[0]) if len(words) == 1 else words

    def error(self, problem: str, line: _Line | None = None) -> InputError:
        line = line or (self.lines[self.at - 1] if self.at else None)
        return InputError(problem, self.path, line.number if line else 1)

    def fault(self, problem: str, line: _Line) -> None:
        self.faults.append(self.error(problem, line))

    def __enter__(self) -> "_File":
        return self

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        """Raise every fault together, with the error that stopped the reading, if one did."""
        if self.faults and (error is None or isinstance(error, InputError)):
            raise Several([*self.faults, *filter(None, [error])]) from None

    def peek(self, ahead: int = 0) -> _Line | None:
        return self.lines[self.at + ahead] if self.at + ahead < len(self.lines) else None

    def take(self, what: str) -> _Line:
        if (line := self.peek()) is None:
            raise self.error(f"the file ends here, before {what}.")
        self.at += 1
        return line

    def integers(self, what: str, count: int) -> list[int]:
        line = self.take(what)
        words = [word.removesuffix("+") for word in line.words[:count]]
        if len(words) < count or not all(re.fullmatch(r"-?[0-9]{1,9}", word) for word in words):
            raise self.error(f"expected {what}, but found '{line.text[:40]}'.")
        return [int(word) for word in words]

    def years(self) -> range:
        first, last = self.integers("the first and last year", 2)
        if first not in YEARS or last not in YEARS or first > last:
            raise self.error(f"{first} and {last} are not a first and a last year, in four digits.")
        return range(first, last + 1)

    def ages(self, lowest: int = 0) -> range:
        first, last = self.integers("the first and last age", 2)
        if not lowest <= first <= last <= OLDEST:
            raise self.error(f"{first} and {last} are not a first and a last age.")
        return range(first, last + 1)

    def timing(self) -> tuple[float, float]:
        """Start and end, after the two codes that TSA files leave out."""
        line = self.take("the survey's timing")
        numbers = [_float(word) for word in line.words[:4] if _NUMBER.fullmatch(word)]
        if len(numbers) not in (2, 4) or not 0 <= numbers[-2] <= numbers[-1] <= 1:
            raise self.error(
                "expected the survey's start and end as fractions of the year, like "
                f"'1 1 0.75 0.85', but found '{line.text[:40]}'."
            )
        return numbers[-2], numbers[-1]

    def row(self, line: _Line, width: int, what: str) -> list[float]:
        values = [self._value(word, line) for word in line.words[:width]]
        if len(values) < width:
            problem = f"expected {width} values ({what}) but found {len(values)}."
            self.fault(f"{problem} Complete the row, with NA for missing values.", line)
        return values + [math.nan] * (width - len(values))

    def _value(self, word: str, line: _Line) -> float:
        if not _is_value(word):
            advice = "Use a decimal point and no thousands separator" if "," in word else "Fix it"
            self.fault(f"'{word[:40]}' is not a number. {advice}, or write NA.", line)
            return math.nan
        value = math.nan if word.upper() in _MISSING_WORDS else _float(word)
        if value in MISSING_CODES:
            return math.nan
        if value < 0 or math.isinf(value):
            self.fault(f"{word[:40]} cannot be right. Write NA or -1 for a missing value.", line)
            return math.nan
        return value

    def rows(self, years: range, width: int, what: str, stop_early: bool = False) -> np.ndarray:
        """A row for each year. With `stop_early`, whatever follows them is not looked at."""
        lines: list[_Line] = []
        while (line := self.peek()) and self._continues(line, len(lines) < len(years), width):
            if stop_early and len(lines) == len(years):
                break
            lines.append(self.take("a row"))
        kept = lines[: len(years)]
        if all(len(line.words) > width for line in kept) and kept:
            self._drop_year_column(kept, years)
        values = [self.row(line, width, what) for line in kept]
        if len(lines) != len(years):
            advice = "Remove the extra row" if len(lines) > len(years) else "Add the missing rows"
            raise self.error(
                f"the header gives {len(years)} years ({years[0]}-{years[-1]}) but there are "
                f"{len(lines)} rows. {advice} or correct the years."
            )
        self._check_even(kept)
        return np.array(values)

    @staticmethod
    def _continues(line: _Line, due: bool, width: int) -> bool:
        """Whether a line is a row. While rows are due, one with a mistyped value still counts."""
        values = [_is_value(word) for word in line.words]
        if due:
            return values[0] or sum(values) > len(values) / 2 or "," in line.words[0]
        return line.is_values or (width > 1 and len(values) > width and all(values[:width]))

    @staticmethod
    def _drop_year_column(lines: list[_Line], years: range) -> None:
        if all(line.words[0] == str(year) for line, year in zip(lines, years, strict=False)):
            for line in lines:
                del line.words[0]

    def _check_even(self, lines: list[_Line]) -> None:
        """Surplus values are ignored, unless commas could have split a number in two."""
        for line in lines:
            if "," in line.text.partition("#")[0] and len(line.words) != len(lines[0].words):
                raise self.error(
                    f"this row has {len(line.words)} values and the first has "
                    f"{len(lines[0].words)}. Use decimal points and no thousands separators.",
                    line,
                )

    def starts_with_years(self) -> bool:
        """TSA files go straight from the title to the years."""
        return bool(self.lines) and bool(re.fullmatch(r"[12][0-9]{3}", self.lines[0].words[0]))

    def finish(self) -> None:
        """Notes may follow the data, but not more data."""
        for line in self.lines[self.at :]:
            if line.is_values and len(line.words) > 1:
                raise self.error("these values follow the end of the table. Remove them.", line)


def read_at_age(path: str | PathLike[str], last_year: int | None = None) -> pd.DataFrame:
    """One quantity from a Lowestoft or TSA file, by year and age, with NaN where it is missing.

    A single row, a single value or a value per year is repeated to fill the table. With
    `last_year`, the rows after that year are not read, however many there are.
    """
    with _File(path) as file:
        return _at_age(file, last_year)


def _at_age(file: _File, last_year: int | None) -> pd.DataFrame:
    tsa = file.starts_with_years()
    if not tsa:
        file.integers("the sex and type codes, like '1 2'", 1)
    years, ages = file.years(), file.ages()
    layout = 1 if tsa else file.integers("the layout code (1, 2, 3 or 5)", 1)[0]
    if layout not in _LAYOUTS or (
        not tsa and len(file.lines[3].words) > 2 and file.lines[3].is_values
    ):
        known = ", ".join(f"{code} ({meaning})" for code, meaning in _LAYOUTS.items())
        raise file.error(f"expected a layout code alone on this line: {known}.")
    if last_year is not None:
        if last_year not in years:
            raise InputError(f"last_year is {last_year}, which the file does not hold.", file.path)
        years = range(years[0], last_year + 1)
    width = len(ages) if layout in (1, 2) else 1
    what = f"ages {ages[0]}-{ages[-1]}" if width > 1 else _LAYOUTS[layout]
    if layout in (1, 5):
        values = file.rows(years, width, what, stop_early=last_year is not None)
    else:
        values = np.array([file.row(file.take("the values"), width, what)])
    if width == 1 and any(re.match(r"\s*\d+,\d", line.text) for line in file.lines[4:]):
        raise file.error("the values have commas. Use decimal points and no thousands separators.")
    if last_year is None:
        file.finish()
    return _table(np.broadcast_to(values, (len(years), len(ages))), years, ages)


def type_code(path: Path) -> int | None:
    """The code on a Lowestoft file's second line, which is meant to say what it holds."""
    words = line.words if (line := _File(path).peek()) else []
    return int(words[1]) if len(words) > 1 and re.fullmatch(r"[0-9]{1,2}", words[1]) else None


def is_survey_file(path: Path) -> bool:
    """Whether the second line is 100 plus a number of surveys."""
    line = _File(path).peek()
    return bool(line and re.fullmatch(r"[1-9][0-9]{2}", line.words[0]))


def kind_of(path: Path) -> str | None:
    """By the shape of its header: "at_age", "surveys", "index", or None for any other text."""
    lines = _File(path).lines
    first, second, third = (*(line.words for line in lines[:3]), [], [], [])[:3]

    def is_span(words: list[str], within: range) -> bool:
        ends = [word.removesuffix("+") for word in words[:2]]
        is_pair = len(ends) == 2 and (len(words) == 2 or not _is_value(words[2]))
        return is_pair and all(re.fullmatch("[0-9]{1,4}", e) and int(e) in within for e in ends)

    if is_span(first, YEARS) and is_span(second, range(OLDEST + 1)):
        rows = sum(line.is_values for line in lines[2:])
        two_ages = int(second[1].removesuffix("+")) - int(second[0].removesuffix("+")) == 1
        one_more = rows == int(first[1].removesuffix("+")) - int(first[0].removesuffix("+")) + 2
        return "surveys" if len(third) == 2 and (one_more or not two_ages) else "at_age"
    if not first or not re.fullmatch("[0-9]{1,3}", first[0]):
        return None
    if len(first[0]) == 3 and is_span(third, YEARS):
        return "surveys"
    if is_span(second, YEARS):
        return "at_age"
    names = [line for line in lines[1:4] if re.search(r"\.[A-Za-z]\w*\W*$|^\*", line.text)]
    return "index" if len(first[0]) == 1 and names and names[0] is lines[1] else None


def read_surveys(path: str | PathLike[str], notes: list[str] | None = None) -> list[Survey]:
    """The indices at age in a Lowestoft tuning file, or the one in a TSA survey file.

    Biomass indices are passed over. That, and a wrong count of surveys, is added to `notes`.
    """
    with _File(path) as file:
        return _surveys(file, [] if notes is None else notes)


def _surveys(file: _File, notes: list[str]) -> list[Survey]:
    if file.starts_with_years():
        years, ages, timing = file.years(), file.ages(), file.timing()
        values = file.rows(years, len(ages), f"ages {ages[0]}-{ages[-1]}")
        file.finish()
        return [Survey(file.path.stem, _table(values, years, ages), timing)]

    declared = file.integers("100 plus the number of surveys", 1)[0] - 100
    found = [_fleet(file, notes)]
    while (line := file.peek(1)) and line.is_values:  # Otherwise only notes are left.
        found.append(_fleet(file, notes))
    file.finish()
    if declared != len(found):
        notes.append(f"{file.path.name} declares {declared} surveys but holds {len(found)}.")
    return [survey for survey in found if survey]


def _fleet(file: _File, notes: list[str]) -> Survey | None:
    line = file.take("a survey's name")
    name = " ".join(line.text.rstrip(",;").split())
    years, timing, ages = file.years(), file.timing(), file.ages(lowest=-1)
    values = file.rows(years, len(ages) + 1, f"effort, then ages {ages[0]}-{ages[-1]}")
    if ages[0] < 0:
        notes.append(f"'{name}' in {file.path.name} is a biomass index, and is not used.")
        return None
    effort = np.where(values[:, 0] > 0, values[:, 0], np.nan)
    with np.errstate(over="ignore"):
        index = _table(values[:, 1:] / effort[:, None], years, ages)
    return Survey(name, index, timing, effort=pd.Series(effort, index.index))


def _table(values: np.ndarray, years: range, ages: range) -> pd.DataFrame:
    return pd.DataFrame(
        values, pd.Index(list(years), name="year"), pd.Index(list(ages), name="age")
    )
