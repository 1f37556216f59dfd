"""A Stock as the ALD model sees it: checked, with its observations in one long table."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from discardkit import checks
from discardkit.errors import InputError
from discardkit.stock import Stock, Survey
from stan_free_models.ald.priors import Priors, suited_to

FEWEST_YEARS = 5
FEWEST_AGES = 3
FEWEST_IN_SERIES = 3  # A catchability and an s.d. cannot both be estimated from fewer values.
FEWEST_THOUSANDS = 5  # If the usual discard is below this, rounding to thousands would blur it.


@dataclass(frozen=True)
class Options:
    """Ways to depart from the paper. `fitting.fit` describes them."""

    flat_from_age: int | None = None
    discard_zeros: bool = False
    discard_survival: float = 0.0
    l50_guess: float | None = None

    def checked(self, stock: Stock) -> "Options":
        flat, guess = self.flat_from_age, self.l50_guess
        if not isinstance(self.discard_zeros, bool):
            raise InputError(f"discard_zeros must be true or false, not {self.discard_zeros!r}.")
        return Options(
            None if flat is None else checks.whole("flat_from_age", flat, *stock.ages[[1, -1]]),
            self.discard_zeros,
            checks.number("discard_survival", self.discard_survival, 0, 1),
            None if guess is None else checks.number("l50_guess", guess, 1, 500),
        )


@dataclass(frozen=True, eq=False)
class Inputs:
    """`observations` has kind, source, year, age, observed, timing and pooled.

    A `pooled` value is a survey's plus group that starts at a younger age than the stock's.
    Its rows come in the order of the kinds: landings, bycatch, survey, discards. A series is one
    source at one age; the columns `series` and `survey_index` point into `series`, which each have
    an s.d., and `survey_series`, which each have a catchability. `notes` says what was left out.
    """

    stock: Stock
    observations: pd.DataFrame
    series: list[str]
    survey_series: list[str]
    notes: tuple[str, ...]
    options: Options
    priors: Priors
    count_unit: float  # Discards, in thousands, are counted in units of this.

    @staticmethod
    def process(kind: str, fleet: str) -> str:
        """The name of a fleet's random walk in f or s."""
        return kind if fleet == "landings" else f"{kind}_{fleet}"

    def of_kind(self, kind: str) -> pd.DataFrame:
        return self.observations[self.observations["kind"] == kind]

    @property
    def counts(self) -> np.ndarray:
        """The discards as the negative binomial sees them."""
        return (self.of_kind("discards")["observed"] / self.count_unit).round().to_numpy()

    @property
    def reference_ages(self) -> dict[str, int]:
        """The age at which each fleet's selectivity is 1: mid-Fbar, or the commonest bycatch."""
        middle = sum(self.stock.need("fbar_ages")) // 2
        ages = {"landings": min(middle, self.options.flat_from_age or middle)}
        if not (bycatch := self.of_kind("bycatch")).empty:
            ages["bycatch"] = int(bycatch.groupby("age")["observed"].sum().idxmax())
        return ages

    def selected_as(self, fleet: str) -> list[int]:
        """For each age, the age whose selectivity it takes: its own, unless the top is flat."""
        flat = self.options.flat_from_age if fleet == "landings" else None
        return [min(age, flat or age) for age in self.stock.ages]

    def free_ages(self, fleet: str) -> list[int]:
        """The ages whose selectivity is estimated."""
        return sorted(set(self.selected_as(fleet)) - {self.reference_ages[fleet]})


def prepare(stock: Stock, options: Options | None = None) -> Inputs:
    """Check that a stock has what the model needs, and list its usable observations."""
    if len(stock.years) < FEWEST_YEARS or len(stock.ages) < FEWEST_AGES:
        raise InputError(
            f"{stock.name} has {len(stock.years)} years and {len(stock.ages)} ages. The ALD model "
            f"needs at least {FEWEST_YEARS} and {FEWEST_AGES}."
        )
    _check_biology(stock)
    stock.need("fbar_ages")
    options = (options or Options()).checked(stock)
    notes: list[str] = []
    discards, count_unit = _discards(stock, options.discard_zeros, notes)
    parts = [
        _cells(stock.landings.where(stock.landings > 0), "landings", "Landings"),
        *(
            []
            if stock.bycatch is None
            else [_cells(stock.bycatch.where(stock.bycatch > 0), "bycatch", "Bycatch")]
        ),
        *(_survey(survey, stock, notes) for survey in stock.surveys),
        discards,
    ]
    rows = pd.concat(parts, ignore_index=True)
    for kind, name in (("landings",) * 2, ("discards",) * 2, ("survey", "survey index at age")):
        if not (rows.loc[rows["kind"] == kind, "observed"] > 0).any():
            raise InputError(
                f"{stock.name} has no {name} above zero in {stock.years[0]}-{stock.years[-1]}. The "
                "ALD model needs landings, discards and a survey. Without discard data, see the "
                "raising notebook."
            )
    label = rows["source"] + ", age " + rows["age"].astype(str)
    rows["series"], series = pd.factorize(label.where(rows["kind"] != "discards"))
    rows["survey_index"], survey_series = pd.factorize(label.where(rows["kind"] == "survey"))
    priors = suited_to(stock, rows[rows["kind"] == "survey"], options.l50_guess)
    return Inputs(
        stock,
        rows,
        series.tolist(),
        survey_series.tolist(),
        (*notes, *priors.notes),
        options,
        priors,
        count_unit,
    )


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


def _cells(table: pd.DataFrame, kind: str, source: str, timing: float = 0.0) -> pd.DataFrame:
    cells = table.T.stack().dropna().rename("observed").reset_index()
    cells = cells.assign(kind=kind, source=source, timing=timing, pooled=False)
    return cells[["kind", "source", "year", "age", "observed", "timing", "pooled"]]


def _discards(stock: Stock, with_zeros: bool, notes: list[str]) -> tuple[pd.DataFrame, float]:
    """Discards rounded to whole counts, still in thousands, and the size of one count."""
    table, unit = stock.need("discards"), 1.0
    if table.where(table > 0).median(axis=None) < FEWEST_THOUSANDS:
        unit = 0.001
        notes.append("Discards are few, so they are counted in single fish and not in thousands.")
    rounded = (table / unit).round() * unit
    if lost := int(((table > 0) & (rounded == 0)).sum(axis=None)):
        taken = "zeros" if with_zeros else "missing, like other zeros"
        notes.append(
            f"Discard values below {unit / 2:g} thousand ({lost} of them) round to zero, and are "
            f"taken as {taken}."
        )
    table = rounded
    if (empty := stock.years[(table == 0).all(axis="columns")]).size:
        taken = "true zeros" if with_zeros else "missing (see discard_zeros)"
        notes.append(
            f"Discards are zero at every age in {_listed(empty)}, and are taken as {taken}."
        )
    return _cells(table if with_zeros else table.where(table > 0), "discards", "Discards"), unit


def _survey(survey: Survey, stock: Stock, notes: list[str]) -> pd.DataFrame:
    """A survey's values at the years and ages that the model has."""
    if survey.name in ("Landings", "Bycatch", "Discards"):
        raise InputError(f"A survey cannot be called '{survey.name}'. Rename it in stock.toml.")
    index, oldest, last = survey.index, survey.ages[-1], stock.ages[-1]
    if survey.plus_group and stock.plus_group and last in survey.ages:
        index = index.loc[:, :last]
        index[last] = survey.index.loc[:, last:].sum(axis="columns", skipna=False)
        notes += [f"{survey.name} is summed over ages {last} and up."] * bool(oldest > last)
    elif stock.plus_group:  # A true age cannot index the plus group.
        index = index.drop(columns=last, errors="ignore")
    elif survey.plus_group:  # Nor a plus group a stock that ends at a true age.
        index = index.drop(columns=oldest)
    offered = index.columns if survey.plus_group and stock.plus_group else survey.ages
    index = index.reindex(index=stock.years, columns=index.columns.intersection(stock.ages))
    index = index.where(index > 0).loc[:, (index > 0).sum() >= FEWEST_IN_SERIES]
    if (unused := offered.difference(index.columns)).size:
        notes.append(
            f"{survey.name} is not used at age {_listed(unused)}, where it matches no age group of "
            f"the stock, or has fewer than {FEWEST_IN_SERIES} values above zero."
        )
    if (outside := survey.years.difference(stock.years)).size:
        notes.append(f"{survey.name} is not used in {_listed(outside)}, outside the catch years.")
    cells = _cells(index, "survey", survey.name, survey.midpoint)
    return cells.assign(pooled=(cells["age"] == oldest) & (survey.plus_group and oldest < last))


def _listed(labels: pd.Index) -> str:
    """Years or ages, with a run of more than three as its ends."""
    runs = np.split(labels.to_numpy(), np.flatnonzero(np.diff(labels) > 1) + 1)
    return ", ".join(
        f"{run[0]}-{run[-1]}" if len(run) > 3 else ", ".join(map(str, run)) for run in runs
    )
