"""Fit the ALD model to a stock."""

from dataclasses import asdict
from functools import partial
from typing import Any

import numpy as np
import pymc as pm
import xarray as xr

from discardkit import checks
from discardkit.convergence import effort_named
from discardkit.progress import report
from discardkit.stock import Stock
from stan_free_models import sampling
from stan_free_models.ald import model, modes, starts
from stan_free_models.ald.arrays import lay_out
from stan_free_models.ald.inputs import Inputs, Options, prepare
from stan_free_models.ald.results import PARAMETERS, QUANTITIES, Fit
from stan_free_models.ald.target import AldTarget

# NUTS would turn back as soon as the hundreds of easy directions do, and leave the few slow ones
# (the scale of F, bulk discarding) to drift. So trajectories are held to 31 to 127 steps.
_DEPTHS = (5, 7)
_STARTING_F = (0.9, 0.4, 0.15, 0.07)  # One chain is held at each, in recent years, and then let go.
_AGREEMENT = 1e-3  # In log density. Rounding in the negative binomial's terms reaches 1e-6.


def pymc_model(stock: Stock, **options: Any) -> pm.Model:
    """The model for this stock, to inspect, extend or sample yourself. The options are `fit`'s."""
    return model.build(prepare(stock, Options(**options)))


def fit(
    stock: Stock,
    *,
    effort: str = "quick",
    seed: int = 1,
    flat_from_age: int | None = None,
    discard_zeros: bool = False,
    discard_survival: float = 0.0,
    l50_guess: float | None = None,
) -> Fit:
    """Sample the posterior. By default the model is the paper's.

    With `flat_from_age`, all older fish share that age's selectivity. With `discard_zeros`, a zero
    is an observation of no discards. `discard_survival` is the share of discarded fish that live.
    `l50_guess` (cm) centres the priors on lengths, in place of a guess from the data.
    """
    aim = effort_named(effort)
    inputs = prepare(stock, Options(flat_from_age, discard_zeros, discard_survival, l50_guess))
    random = np.random.default_rng([checks.whole("seed", seed, 0), 1])
    report(f"{stock.name}: pilot run")
    target, pilot = _pilot(inputs, random)
    basins, profile = modes.search(target, pilot, random, draws=aim.first_draws // 4)
    reported = [
        n for n in (*QUANTITIES, *PARAMETERS) if n != "reported" or stock.underreported_years
    ]
    found = []
    for basin in basins:
        posterior = sampling.sample(
            target.held(basin.low, basin.high, modes.WALL),
            reported,
            effort=effort,
            seed=seed,
            starts=basin.starts,
            jitter=0,
            depths=_DEPTHS,
            label=stock.name if len(basins) == 1 else f"{stock.name}, {basin.name} mode",
        )
        confirm(inputs, posterior.draws)
        found.append(modes.Mode(basin.name, basin.probabilities, posterior))
    whole = modes.combined(found, random)
    again = partial(fit, **asdict(inputs.options))
    return Fit(inputs, whole.draws, whole.convergence, tuple(found), profile, again)


def _pilot(inputs: Inputs, random: np.random.Generator) -> tuple[AldTarget, np.ndarray]:
    """Tuned coordinates, and a short free run in them from starts far apart in recent F."""
    rough, ends = AldTarget(inputs, lay_out(inputs)), []
    for f in _STARTING_F:
        held = rough.held(np.log(f), np.log(f), modes.SPRING)
        start = starts.starting_point(rough, np.sqrt(0.6 * f))
        ends.append(sampling.explore(held, [start], random, warm_up=120, draws=20, jitter=0.3)[0])
    information = starts.bulk_information(rough.variables(np.array(ends)), rough.data)
    tuned = AldTarget(inputs, lay_out(inputs, information))
    points = [starts.carried_over(chain[-1], rough, tuned) for chain in ends]
    return tuned, sampling.explore(tuned, points, random, warm_up=100, draws=40)


def confirm(inputs: Inputs, draws: xr.Dataset) -> None:
    """Check, at each chain's first and last draw, that what was sampled is the PyMC model."""
    chosen = [draws.sel(chain=c).isel(draw=d) for c in draws["chain"].values for d in (0, -1)]
    gaps = model.log_density(inputs, chosen) - [float(draw["log_density"]) for draw in chosen]
    if not np.ptp(gaps) < _AGREEMENT:
        raise RuntimeError(
            f"kernel.py and model.py disagree by {np.ptp(gaps):.3g} in log density. A change to "
            "one needs the same change to the other."
        )
