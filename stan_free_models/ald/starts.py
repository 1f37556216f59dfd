"""Where the chains start, and what a short pilot run tells the sampler. Neither is a prior."""

import numpy as np
import xarray as xr
from scipy.special import logit

from discardkit.ogive import retained
from stan_free_models.ald import kernel
from stan_free_models.ald.arrays import list_walks
from stan_free_models.ald.priors import rough_log_q
from stan_free_models.ald.records import Data
from stan_free_models.ald.target import AldTarget
from stan_free_models.compiled import Point

_LEAST_INFORMATION = 0.02  # Even where no bulk discarding is seen, much of it is ruled out.


def starting_point(target: AldTarget, f: float) -> Point:
    """Flat walks at rough levels, with this F."""
    inputs, data = target.inputs, target.data
    walks = list_walks(inputs)
    totals = inputs.observations.groupby("kind")["observed"].sum()
    shares = (totals / totals["landings"]).clip(upper=1)[list(inputs.reference_ages)]
    level = walks["start"].to_numpy(copy=True)
    low, high = inputs.priors.l50
    level[kernel.L50] = np.clip(inputs.priors.l50_guess, 1.05 * low, 0.95 * high)
    level[data.f_row] = np.log(f * shares)
    log_q = rough_log_q(inputs.stock, inputs.of_kind("survey"), f).clip(
        *(data.q_bounds + np.array([1, -1]))
    )
    return {
        "level": level,
        "q": log_q + np.log1p(data.ridge_m / f),
        "sd_walk": logit(0.15),  # The rest are logits of a share of the prior's range.
        "sd_series": logit(0.25),
        "reported": logit(0.8),
        "kappa": logit(0.002),
    }


def bulk_information(pilot: xr.Dataset, data: Data) -> np.ndarray:
    """The discards' Fisher information on each year's logit bulk, averaged over a pilot run."""
    year = data.discard_year
    l50, sr, bulk = (pilot[name].values[:, :, year] for name in ("L50", "SR", "bulk"))
    landed = retained(data.length[data.discard_age, year], l50, sr) * (1 - bulk)
    slope = landed * bulk / np.maximum(1 - landed, 1e-12)  # Of log discards, against logit bulk.
    each = (pilot["kappa"].values[:, :, None] * slope**2).mean(axis=(0, 1))
    return np.bincount(year, each, pilot.sizes["year"]) + _LEAST_INFORMATION


def carried_over(flat: np.ndarray, old: AldTarget, new: AldTarget) -> Point:
    """A position under one basis for bulk discarding, as free numbers under another."""
    state, point, data = kernel.state(flat, old.data), old.blocks(flat), new.data
    row, basis = kernel.BULK, data.basis[kernel.BULK]
    shapes = np.vstack([np.ones(data.m.shape[1]), data.shapes[basis]])
    point["level"][row], *sizes = np.linalg.solve(shapes.T, state.walks.unbent[row])
    variance = state.uniform[data.process[row]] ** 2
    precision = data.step_precision[basis] / variance + data.information[row]
    point["shape"].reshape(len(data.process), -1)[row] = sizes * np.sqrt(precision)
    return point
