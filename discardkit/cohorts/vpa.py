"""Virtual population analysis: numbers and F at age, worked backwards along each cohort."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import exprel

from discardkit.errors import InputError
from discardkit.stock import Stock

Array = NDArray[np.float64]


def mean_alive(z: Array, start: float = 0.0, end: float = 1.0) -> Array:
    """Mean share of 1 January's fish that is alive between two fractions of the year."""
    return np.exp(-start * z) * exprel(-(end - start) * z)


def catch_per_survivor(f: Array, m: Array, exact: bool) -> Array:
    """Fish caught for each alive at the year's end: by Baranov if `exact`, or else by Pope."""
    return f * exprel(f + m) if exact else np.expm1(f) * np.exp(m / 2)


def fishing_mortality(catch: Array, survivors: Array, m: Array, exact: bool) -> Array:
    """The F that takes `catch` and leaves `survivors`: the inverse of `catch_per_survivor`."""
    ratio = catch / survivors
    f = np.log1p(ratio * np.exp(-m / 2))
    for _ in range(8 if exact else 0):  # Each step cuts the error by a factor of about M / 10.
        pope, baranov = exprel(f) * np.exp(m / 2), exprel(f + m)
        f = np.log1p(ratio * pope / baranov * np.exp(-m / 2))
    return f


def complete(stock: Stock, table: pd.DataFrame, what: str) -> pd.DataFrame:
    """`table`, or an InputError that names its first gap."""
    for year, row in table[table.isna().any(axis="columns")].iterrows():
        ages = "at every age" if row.isna().all() else f"at age {row.isna().idxmax()}"
        raise InputError(
            f"{stock.name}: there is no value for {what} in {year} {ages}, and a cohort cannot be "
            "followed across a gap. Fill it in, or leave the year out with first_year or last_year."
        )
    return table


def total_catch(stock: Stock) -> pd.DataFrame:
    """Landings, with discards and bycatch if the stock has them (thousands)."""
    parts = {name: getattr(stock, name) for name in ("landings", "discards", "bycatch")}
    return sum(complete(stock, part, name) for name, part in parts.items() if part is not None)


def before_spawning(stock: Stock) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The shares of F and of M that come before spawning; none, if the stock does not say."""
    f, m = (
        0 * stock.landings if (table := getattr(stock, name)) is None else table
        for name in ("f_before_spawning", "m_before_spawning")
    )
    return complete(stock, f, "f_before_spawning"), complete(stock, m, "m_before_spawning")


@dataclass(frozen=True, eq=False)
class Assessment:
    """Numbers on 1 January (thousands) and F (per year), by year and age.

    `residuals` has the columns survey, year, age and residual (log observed over fitted).
    `notes` names each cell that needed an assumption. `problem` is empty if the tuning converged.
    """

    stock: Stock
    numbers: pd.DataFrame
    f: pd.DataFrame
    residuals: pd.DataFrame = field(default_factory=pd.DataFrame)
    iterations: int = 0
    notes: tuple[str, ...] = ()
    problem: str = ""

    @property
    def converged(self) -> bool:
        """Whether the tuning settled. If not, `problem` says why."""
        return not self.problem

    @property
    def fbar(self) -> pd.Series:
        """Mean F over the stock's reference ages."""
        first, last = self.stock.need("fbar_ages")
        return self.f.loc[:, first:last].mean(axis="columns")

    @property
    def recruits(self) -> pd.Series:
        """Numbers at the first age (thousands)."""
        return self.numbers.iloc[:, 0]

    @property
    def ssb(self) -> pd.Series:
        """Spawning stock biomass (tonnes) at spawning time."""
        stock = self.stock
        m, maturity, weight = (
            complete(stock, stock.need(name), name)
            for name in ("natural_mortality", "maturity", "stock_weight")
        )
        f_share, m_share = before_spawning(stock)
        spawners = self.numbers * maturity * np.exp(-f_share * self.f - m_share * m)
        return (spawners * weight).sum(axis="columns")

    def summary(self) -> pd.DataFrame:
        """A tidy table: quantity (Fbar, SSB, recruits), year and value."""
        series = {"Fbar": self.fbar, "SSB": self.ssb, "recruits": self.recruits}
        return pd.concat(series, names=["quantity", "year"]).rename("value").reset_index()


class Cohorts:
    """A stock's catches as diagonals, without the plus group.

    Cohort k ends in the cell (`end_year[k]`, `end_age[k]`): at the oldest true age, or else in the
    last year. Its survivors from that cell fix its numbers and F in every earlier one.
    """

    def __init__(self, stock: Stock, exact: bool) -> None:
        self.stock, self.exact = stock, exact
        self.ages = stock.ages[:-1] if stock.plus_group else stock.ages
        if len(self.ages) < 2 or len(stock.years) < 3:
            raise InputError(
                f"{stock.name} is too short for a VPA, which needs three years, and two ages "
                "besides the plus group."
            )
        self._all_catch = total_catch(stock).to_numpy()
        self._all_m = complete(stock, stock.need("natural_mortality"), "natural_mortality").values
        for row in np.flatnonzero(self._all_catch.sum(axis=1) == 0):
            raise InputError(
                f"{stock.name}: the catch in {stock.years[row]} is zero at every age, as if the "
                "year were missing. Fill it in, or leave it out with first_year or last_year."
            )
        self.catch, self.m = (x[:, : len(self.ages)] for x in (self._all_catch, self._all_m))
        years, ages = self.catch.shape
        self.of_cell = np.subtract.outer(np.arange(years), np.arange(ages)) + ages - 1
        cohort = np.arange(years + ages - 1)
        self.end_year = np.minimum(cohort, years - 1)
        self.end_age = ages - 1 - (cohort - self.end_year)
        self.ends = (self.end_year, self.end_age)

    def place(self, cohort: int) -> str:
        """Where a cohort ends, in words."""
        return f"age {self.ages[self.end_age[cohort]]} in {self.stock.years[self.end_year[cohort]]}"

    def total(self, values: Array) -> Array:
        """The sum of a table along each cohort."""
        return np.bincount(self.of_cell.ravel(), values.ravel(), len(self.end_year)).astype(float)

    def still_to_come(self, rate: Array) -> Array:
        """In each cell, the sum of a rate from there to the cohort's end."""
        summed = rate.copy()
        for age in reversed(range(len(self.ages) - 1)):
            summed[:-1, age] += summed[1:, age + 1]
        return summed

    def survivors_at(self, f: Array) -> Array:
        """Each cohort's survivors if its last catch was taken at this F; 0 if that cannot tell."""
        per_survivor = catch_per_survivor(f, self.m[self.ends], self.exact)
        return np.divide(self.catch[self.ends], per_survivor, out=np.zeros_like(f), where=f > 0)

    def back_calculate(self, survivors: Array) -> tuple[Array, Array]:
        """Numbers and F in every cell."""
        years, ages = self.catch.shape
        numbers, f = np.zeros((years + 1, ages + 1)), np.zeros((years, ages))
        numbers[self.end_year + 1, self.end_age + 1] = survivors
        for age in reversed(range(ages)):
            left, m = numbers[1:, age + 1], self.m[:, age]
            f[:, age] = fishing_mortality(self.catch[:, age], left, m, self.exact)
            numbers[:-1, age] = left * np.exp(f[:, age] + m)
        return numbers[:-1, :-1], f

    def tables(self, survivors: Array) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Labelled numbers and F. The plus group has the F of the oldest true age."""
        numbers, f = self.back_calculate(survivors)
        if self.stock.plus_group:
            plus_numbers, plus_f = self._plus_group(f[:, -1])
            numbers, f = np.column_stack([numbers, plus_numbers]), np.column_stack([f, plus_f])
        labels = (self.stock.years, self.stock.ages)
        return pd.DataFrame(numbers, *labels), pd.DataFrame(f, *labels)

    def _plus_group(self, oldest_f: Array) -> tuple[Array, Array]:
        """Where the oldest true age was not caught, the plus group takes that age's mean F."""
        catch, m = self._all_catch[:, -1], self._all_m[:, -1]
        if not oldest_f.any():
            raise InputError(
                f"{self.stock.name}: age {self.ages[-1]} is never caught, so the plus group has no "
                "F. Start the plus group at a younger age, with `ages` in stock.toml."
            )
        f = np.where(oldest_f > 0, oldest_f, oldest_f[oldest_f > 0].mean())
        return catch / (f * mean_alive(f + m)), f


def cohort_analysis(
    stock: Stock, last_year_f: Sequence[float], oldest_age_f: Sequence[float], exact: bool = False
) -> Assessment:
    """An untuned VPA, from F at each true age in the last year and at the oldest in each year.

    The catch equation is Pope's approximation, or Baranov's if `exact`.
    """
    cohorts = Cohorts(stock, exact)
    by_age, by_year = np.asarray(last_year_f, float), np.asarray(oldest_age_f, float)
    if (by_year.shape, by_age.shape) != (stock.years.shape, cohorts.ages.shape):
        raise InputError(
            f"last_year_f needs {len(cohorts.ages)} values, one for each age below the plus "
            f"group, and oldest_age_f needs {len(stock.years)}, one for each year."
        )
    f = np.concatenate([by_year[:-1], by_age[::-1]])
    for cohort in np.flatnonzero(~(np.isfinite(f) & (f > 0))):
        raise InputError(f"The terminal F at {cohorts.place(int(cohort))} must be above zero.")
    survivors = cohorts.survivors_at(f)
    for cohort in np.flatnonzero(survivors == 0):
        raise InputError(
            f"{stock.name}: the terminal catch at {cohorts.place(int(cohort))} is zero, so an F "
            "cannot give that cohort's size. Use a tuned VPA, or a younger plus group."
        )
    return Assessment(stock, *cohorts.tables(survivors))
