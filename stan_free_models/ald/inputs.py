"""A Stock as the ALD model sees it: checked, with its observations in one long table."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from discardkit import checks
from discardkit.errors import InputError
from discardkit.stock import Stock, Survey

FEWEST_YEARS = 5
FEWEST_AGES = 3
FEWEST_IN_SERIES = 3  # A catchability and an s.d. cannot both be estimated from fewer values.


@dataclass(frozen=True, eq=False)
class Inputs:
    """`observations` has kind, source, year, age, observed and timing, with zeros left out.

    Its rows come in the order of the kinds: landings, bycatch, survey, discards. A series is one
    source at one age; the columns `series` and `survey_index` point into `series`, which each have
    an s.d., and `survey_series`, which each have a catchability. `notes` says what was left out.
    """

    stock: Stock
    observations: pd.DataFrame
    series: list[str]
    survey_series: list[str]
    notes: tuple[str, ...]
    flat_from_age: int | None = None

    @staticmethod
    def process(kind: str, fleet: str) -> str:
        """The name of a fleet's random walk in f or s."""
        return kind if fleet == "landings" else f"{kind}_{fleet}"

    def of_kind(self, kind: str) -> pd.DataFrame:
        return self.observations[self.observations["kind"] == kind]

    @property
    def reference_ages(self) -> dict[str, int]:
        """The age at which each fleet's selectivity is 1: mid-Fbar, or the commonest bycatch."""
        middle = sum(self.stock.need("fbar_ages")) // 2
        ages = {"landings": min(middle, self.flat_from_age or middle)}
        if not (bycatch := self.of_kind("bycatch")).empty:
            ages["bycatch"] = int(bycatch.groupby("age")["observed"].sum().idxmax())
        return ages

    def selected_as(self, fleet: str) -> list[int]:
        """For each age, the age whose selectivity it takes: its own, unless the top is flat."""
        flat = self.flat_from_age if fleet == "landings" else None
        return [min(age, flat or age) for age in self.stock.ages]

    def free_ages(self, fleet: str) -> list[int]:
        """The ages whose selectivity is estimated."""
        return sorted(set(self.selected_as(fleet)) - {self.reference_ages[fleet]})


def prepare(stock: Stock, flat_from_age: int | None = None) -> Inputs:
    """Check that a stock has what the model needs, and list its usable observations."""
    if len(stock.years) < FEWEST_YEARS or len(stock.ages) < FEWEST_AGES:
        raise InputError(
            f"{stock.name} has {len(stock.years)} years and {len(stock.ages)} ages. The ALD model "
            f"needs at least {FEWEST_YEARS} and {FEWEST_AGES}."
        )
    _check_biology(stock)
    stock.need("fbar_ages")
    if flat_from_age is not None:
        flat_from_age = checks.whole("flat_from_age", flat_from_age, *stock.ages[[1, -1]])
    notes: list[str] = []
    parts = [
        _positive(stock.landings, "landings", "Landings"),
        *([] if stock.bycatch is None else [_positive(stock.bycatch, "bycatch", "Bycatch")]),
        *(_survey(survey, stock, notes) for survey in stock.surveys),
        _positive(stock.need("discards").round(), "discards", "Discards"),
    ]
    rows = pd.concat(parts, ignore_index=True)
    label = rows["source"] + ", age " + rows["age"].astype(str)
    rows["series"], series = pd.factorize(label.where(rows["kind"] != "discards"))
    rows["survey_index"], survey_series = pd.factorize(label.where(rows["kind"] == "survey"))
    inputs = Inputs(
        stock, rows, series.tolist(), survey_series.tolist(), tuple(notes), flat_from_age
    )
    for kind, name in (("landings",) * 2, ("discards",) * 2, ("survey", "survey index at age")):
        if inputs.of_kind(kind).empty:
            raise InputError(
                f"{stock.name} has no {name} above zero in {stock.years[0]}-{stock.years[-1]}. The "
                "ALD model needs landings, discards and a survey. Without discard data, see the "
                "raising notebook."
            )
    return inputs


def _check_biology(stock: Stock) -> None:
    optional = [
        n for n in ("f_before_spawning", "m_before_spawning") if getattr(stock, n) is not None
    ]
    for name in ("stock_weight", "natural_mortality", "maturity", *optional):
        table = stock.need(name)
        unusable = ~(table > 0) if name == "stock_weight" else table.isna()
        for row, column in np.argwhere(unusable):
            fault = "missing" if np.isnan(table.iat[row, column]) else "zero"
            raise InputError(
                f"{stock.name}: {name} is {fault} in {stock.years[row]} at age "
                f"{stock.ages[column]}. Fill it in, or narrow years or ages in stock.toml."
            )
    stock.need("length_weight")


def _positive(table: pd.DataFrame, kind: str, source: str, timing: float = 0.0) -> pd.DataFrame:
    cells = table.T.stack().rename("observed").reset_index()
    cells = cells[cells["observed"] > 0].assign(kind=kind, source=source, timing=timing)
    return cells[["kind", "source", "year", "age", "observed", "timing"]]


def _survey(survey: Survey, stock: Stock, notes: list[str]) -> pd.DataFrame:
    """A survey's values at the years and ages that mean the same in the stock."""
    if survey.name in ("Landings", "Bycatch", "Discards"):
        raise InputError(f"A survey cannot be called '{survey.name}'. Rename it in stock.toml.")
    ages = survey.ages.intersection(stock.ages)
    for age in {survey.ages[-1], stock.ages[-1]}:
        pooled_there = survey.plus_group and age == survey.ages[-1]
        pooled_here = stock.plus_group and age == stock.ages[-1]
        if pooled_there != pooled_here:
            ages = ages.drop(age, errors="ignore")
    index = survey.index.reindex(index=stock.years, columns=ages)
    index = index.loc[:, (index > 0).sum() >= FEWEST_IN_SERIES]
    if (unused := survey.ages.difference(index.columns)).size:
        notes.append(
            f"{survey.name} is not used at age {', '.join(map(str, unused))}: an age must be in "
            f"the stock, not be pooled differently, and have {FEWEST_IN_SERIES} values above zero."
        )
    return _positive(index, "survey", survey.name, survey.midpoint)
