"""Data simulated from a fit, and posterior predictive checks that set them beside the real data."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import xarray as xr
from scipy import stats

from discardkit import checks
from discardkit.stock import Stock, Survey
from stan_free_models.ald.results import Fit

__all__ = ["Checks", "check", "replicate"]

DRAWS = 500
_LEAST_MEAN = 1e-9  # In counts. Below it the negative binomial's p rounds to 1.

Array = np.ndarray


@dataclass(frozen=True, eq=False)
class Checks:
    """`scores` has a row for each source, and `totals` one for each source and year."""

    scores: pd.DataFrame
    totals: pd.DataFrame


def thinned(draws: xr.Dataset, count: int) -> xr.Dataset:
    """At most `count` evenly spaced draws, along a first dimension `sample`."""
    total = draws.sizes["chain"] * draws.sizes["draw"]
    return picked(draws, np.linspace(0, total - 1, min(count, total)).astype(int))


def picked(draws: xr.Dataset, indices: Array) -> xr.Dataset:
    """These draws, counted through one chain after another."""
    chain, draw = (xr.DataArray(i, dims="sample") for i in np.divmod(indices, draws.sizes["draw"]))
    return draws.isel(chain=chain, draw=draw).transpose("sample", ...)


def replicate(fit: Fit, draw_index: int, random: np.random.Generator) -> Stock:
    """The stock with new landings, discards and surveys, observed from one posterior draw.

    Only the values that the fit used are simulated. The others stay zero or missing.
    """
    errors = _Errors(fit, picked(fit.draws, np.array([draw_index])))
    stock, rows = fit.stock, fit.observations.assign(observed=errors.simulate(random)[0])

    def table(chosen: pd.Series) -> pd.DataFrame:
        return rows[chosen].pivot(index="year", columns="age", values="observed")

    def survey(old: Survey) -> Survey:
        index = table(rows["source"] == old.name)
        ends_pooled = index.columns[-1] in (old.ages[-1], stock.ages[-1])
        return replace(old, index=index, plus_group=old.plus_group and ends_pooled)

    catches = {
        kind: table(rows["kind"] == kind).combine_first(0 * getattr(stock, kind))
        for kind in set(rows["kind"]) - {"survey"}
    }
    surveys = tuple(survey(old) for old in stock.surveys if old.name in set(rows["source"]))
    return stock.with_settings(**catches, surveys=surveys, simulated=True)


def check(fit: Fit, *, seed: int = 1) -> Checks:
    """Compare each source of data with data simulated from the posterior.

    For each of the PATTERNS, a p-value is the share of draws in which the simulated residuals show
    it more strongly than the real ones. It is NaN where a source has no neighbouring values.
    """
    random = np.random.default_rng([checks.whole("seed", seed, 0), 2])
    rows, errors = fit.observations, _Errors(fit, thinned(fit.draws, DRAWS))
    observed = rows["observed"].to_numpy()
    simulated = errors.simulate(random)
    if (observed > 0).all():  # The fit saw no zeros, so like is compared with like.
        simulated = errors.without_zeros(simulated, random)
    low, high = np.quantile(simulated, [0.025, 0.975], axis=0)
    inside = (low <= observed) & (observed <= high)
    residuals = np.stack([errors.residuals(observed), errors.residuals(simulated)])
    scores, totals = [], []
    for source, own in rows.groupby("source", sort=False):
        score = {"source": source, "observations": len(own), "inside": inside[own.index].mean()}
        grid = _by_year_and_age(residuals[..., own.index], own)
        for name, pattern in PATTERNS.items():
            real, made = pattern(grid)
            score[name] = np.nan if np.isnan(real).any() else (made >= real).mean()
        scores.append(score)
        for year, cells in own.groupby("year"):
            ends = np.quantile(simulated[:, cells.index].sum(axis=1), [0.5, 0.025, 0.975])
            totals.append((source, year, cells["observed"].sum(), *ends))
    columns = ["source", "year", "observed", "median", "lower", "upper"]
    return Checks(pd.DataFrame(scores), pd.DataFrame(totals, columns=columns))


class _Errors:
    """The observation model (Table 4), by draw and observation."""

    def __init__(self, fit: Fit, draws: xr.Dataset) -> None:
        rows = fit.observations
        self.counted, self.unit = (rows["kind"] == "discards").to_numpy(), fit.count_unit
        self.expected = draws["expected"].values
        self.sd = draws["sd_series"].values[:, rows["series"].to_numpy()[~self.counted]]
        mean = np.maximum(self.expected[:, self.counted] / self.unit, _LEAST_MEAN)
        self.kappa = np.broadcast_to(draws["kappa"].values[:, None], mean.shape)
        self.p = self.kappa / (self.kappa + mean)

    def simulate(self, random: np.random.Generator) -> Array:
        values = self.expected.copy()
        values[:, ~self.counted] *= random.lognormal(0, self.sd)
        values[:, self.counted] = self.unit * random.negative_binomial(self.kappa, self.p)
        return values

    def without_zeros(self, values: Array, random: np.random.Generator) -> Array:
        """Each zero discard drawn again, given that it is above zero."""
        values, discards = values.copy(), values[:, self.counted]
        zero = discards == 0
        counts = stats.nbinom(self.kappa[zero], self.p[zero])
        tail = counts.sf(0) * (1 - random.random(zero.sum()))
        discards[zero] = self.unit * np.maximum(counts.isf(tail), 1)
        values[:, self.counted] = discards
        return values

    def residuals(self, values: Array) -> Array:
        """As in `Fit.fitted`, but about each draw's own expected values."""
        scores, logged = np.empty_like(self.expected), ~self.counted
        scores[:, logged] = np.log(values[..., logged] / self.expected[:, logged]) / self.sd
        seen = np.round(values[..., self.counted] / self.unit)
        counts = stats.nbinom(self.kappa, self.p)
        above = counts.sf(seen) + counts.pmf(seen) / 2
        scores[:, self.counted] = stats.norm.isf(above.clip(1e-15, 1 - 1e-15))
        return scores


def _by_year_and_age(values: Array, rows: pd.DataFrame) -> Array:
    year, age = ((rows[name] - rows[name].min()).to_numpy() for name in ("year", "age"))
    grid = np.full((*values.shape[:-1], year.max() + 1, age.max() + 1), np.nan)
    grid[..., year, age] = values
    return grid


def _correlation(first: Array, second: Array) -> Array:
    """About zero, over the cells that both have."""
    both = np.isfinite(first * second)
    if not both.any():
        return np.full(first.shape[:-2], np.nan)
    a, b = np.where(both, first, 0), np.where(both, second, 0)
    ab, aa, bb = ((x * y).sum(axis=(-2, -1)) for x, y in ((a, b), (a, a), (b, b)))
    return ab / np.sqrt(aa * bb)


# Each takes residuals whose last two axes are year and age.
PATTERNS: dict[str, Callable[[Array], Array]] = {
    "spread": lambda r: np.nanmean(r**2, axis=(-2, -1)),
    "outlier": lambda r: np.nanmax(np.abs(r), axis=(-2, -1)),
    "year_effects": lambda r: _correlation(r[..., 1:], r[..., :-1]),
    "runs": lambda r: _correlation(r[..., 1:, :], r[..., :-1, :]),
}
