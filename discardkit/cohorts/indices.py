"""Abundance indices on a VPA's grid of years and true ages, and their catchabilities."""

from dataclasses import dataclass

import numpy as np

from discardkit.cohorts.vpa import Array, Cohorts, mean_alive

LEAST_YEARS = 3  # For a mean and a standard error of log catchability.


@dataclass(frozen=True)
class Fit:
    """Log residuals and their weights by year and age, and the s.e. of a prediction at each age."""

    residual: Array
    weight: Array
    se: Array


@dataclass(frozen=True)
class Index:
    """`weight` is 0 where there is no observation. Age a has the catchability of `q_age[a]`."""

    name: str
    log_index: Array
    weight: Array
    timing: tuple[float, float]
    q_age: np.ndarray
    m: Array

    def fit(self, numbers: Array, f: Array) -> Fit:
        """Fit index = q × numbers at the time of the survey."""
        log_q = self.log_index - np.log(numbers * mean_alive(f + self.m, *self.timing))
        years = np.maximum(self.weight.sum(axis=0), 1e-9)
        residual = log_q - ((self.weight * log_q).sum(axis=0) / years)[self.q_age]
        variance = (self.weight * residual**2).sum(axis=0) / np.maximum(years - 1, 1e-9)
        return Fit(residual, self.weight, np.sqrt(variance * (1 + 1 / years)))


def usable_indices(
    cohorts: Cohorts, taper_years: int | None, plateau_age: int | None, notes: list[str]
) -> list[Index]:
    """The stock's surveys, without zeros, plus groups and ages seen too seldom, which are noted."""
    years, ages, indices = cohorts.stock.years, cohorts.ages, []
    ago = (years[-1] - years).to_numpy()
    taper = np.clip(1 - (ago / (taper_years or np.inf)) ** 3, 0, 1) ** 3
    for survey in cohorts.stock.surveys:
        table = survey.index.iloc[:, :-1] if survey.plus_group else survey.index
        values = table.reindex(index=years, columns=ages).to_numpy()
        weight = (values > 0) * taper[:, None]
        enough = ((weight > 0).sum(axis=0) >= LEAST_YEARS) & (weight.sum(axis=0) > 1)
        if not enough.any():
            notes.append(
                f"'{survey.name}' is not used: it has no age with {LEAST_YEARS} years of values "
                "within the years and true ages of the catch."
            )
            continue
        if seldom := [str(age) for age in ages[weight.any(axis=0) & ~enough]]:
            notes.append(
                f"'{survey.name}' has too few years at age {', '.join(seldom)} to be used."
            )
        if zeros := int((values[:, enough] == 0).sum()):
            notes.append(f"'{survey.name}' is used without its zeros, of which it has {zeros}.")
        q_age = np.arange(len(ages))
        if plateau_age is not None:  # The plateau starts at the first usable age from there up.
            above = np.flatnonzero(enough & (ages >= plateau_age))
            q_age[above] = above[:1]
        log_index = np.log(np.where(values > 0, values, 1))
        indices.append(
            Index(survey.name, log_index, weight * enough, survey.timing, q_age, cohorts.m)
        )
    return indices
