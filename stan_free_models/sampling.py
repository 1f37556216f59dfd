"""The only caller of the sampler: four chains of NUTS, run on until they converge."""

import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
import nutpie
import pandas as pd
import xarray as xr
from arviz_stats.base import array_stats
from nutpie.compiled_pyfunc import from_pyfunc

from discardkit import checks, machine
from discardkit.convergence import DIVERGENCE_LIMIT, Convergence, effort_named
from discardkit.errors import InputError
from discardkit.progress import report
from stan_free_models.compiled import CompiledModel, Point

CHAINS = 4
MOST_KEPT = 2_000  # Draws per chain. Longer runs are thinned to this.
HIGHEST_TARGET = 0.95  # Beyond this, steps shrink faster than divergences do.


class Target(Protocol):
    """A posterior over one flat vector of unconstrained numbers."""

    def density(self, flat: np.ndarray) -> tuple[float, np.ndarray]:
        """The log density and its gradient."""

    def flatten(self, values: Point) -> np.ndarray:
        """The flat vector with these values, and defaults for the rest."""

    def variables(self, flat: np.ndarray) -> xr.Dataset:
        """The model's variables, from flat vectors by chain and draw."""


@dataclass(frozen=True, eq=False)
class Posterior:
    """Draws of every variable by chain and draw, and the verdict on the reported ones."""

    draws: xr.Dataset
    convergence: Convergence


def intervals(draws: xr.DataArray) -> pd.DataFrame:
    """A tidy table: a column for each other dimension, then median, lower and upper (95%)."""
    ends = draws.quantile([0.5, 0.025, 0.975], ("chain", "draw"))
    table = xr.Dataset(
        {
            name: ends.isel(quantile=i, drop=True)
            for i, name in enumerate(("median", "lower", "upper"))
        }
    )
    if not table.dims:
        return pd.DataFrame({name: [float(value)] for name, value in table.items()})
    return table.to_dataframe().reset_index()


def sample(
    compiled: CompiledModel | Target,
    reported: Sequence[str],
    *,
    effort: str,
    seed: int,
    starts: Sequence[Point] | None = None,
    jitter: float = 1.0,
    target_accept: float = 0.8,
    depths: tuple[int, int] = (0, 10),
    label: str = "fit",
) -> Posterior:
    """Sample the model with its data as they stand, until `reported` meet the effort's aim.

    `starts` has initial values by variable name for each chain. They are jittered by up to
    `jitter` on the unconstrained scale. Each further round carries on from the end of the last
    and doubles the draws, until the effort's budget is spent. If too many draws diverge, they
    count as warm-up and the chains go on with smaller steps. The draws depend on the seed, and
    not on the number of cores. `depths` bounds the doublings of a NUTS trajectory.
    """
    aim = effort_named(effort)
    random = np.random.default_rng(checks.whole("seed", seed, 0))
    model = compiled.bind() if isinstance(compiled, CompiledModel) else compiled
    began = time.monotonic()
    positions = _positions(model, starts, jitter, random)

    chains, length, spent = _Chains.empty(positions), aim.first_draws, 0
    while True:
        report(f"{label}: sampling {CHAINS} chains of {length:,} draws")
        settings = {"target_accept": target_accept, "mindepth": depths[0], "maxdepth": depths[1]}
        chains = chains.extended(_run(model, positions, aim.warm_up, length, random, **settings))
        positions, spent = chains.flat[:, -1], spent + length
        draws = model.variables(chains.flat)
        counts = {"divergences": chains.divergences, "draws": CHAINS * chains.length}
        verdict = Convergence(diagnose(draws, reported).assign(**counts), effort)
        report(f"{label}: {verdict.figures} ({time.monotonic() - began:.0f} s)")
        too_bold = verdict.divergent_share > DIVERGENCE_LIMIT and target_accept < HIGHEST_TARGET
        if spent >= aim.most_draws or (verdict.converged and not too_bold):
            draws.attrs.update(effort=effort, seed=seed, target_accept=target_accept)
            return Posterior(draws, verdict)
        if too_bold:
            target_accept = min(HIGHEST_TARGET, (1 + target_accept) / 2)
            chains = _Chains.empty(positions)
        length = spent


def explore(
    model: Target,
    starts: Sequence[Point],
    random: np.random.Generator,
    *,
    warm_up: int,
    draws: int,
    jitter: float = 0.0,
) -> np.ndarray:
    """Flat draws from a short chain at each start, with no check on their convergence."""
    positions = _positions(model, starts, jitter, random)
    return _run(model, positions, warm_up, draws, random, mindepth=4, maxdepth=6).flat


@dataclass(frozen=True)
class _Chains:
    """Every `stride`th draw by chain, and the divergences among all of them."""

    flat: np.ndarray
    divergences: int = 0
    stride: int = 1

    @classmethod
    def empty(cls, positions: np.ndarray) -> "_Chains":
        return cls(np.empty((CHAINS, 0, positions.shape[1])))

    @property
    def length(self) -> int:
        return self.flat.shape[1] * self.stride

    def extended(self, more: "_Chains") -> "_Chains":
        stride = self.stride
        flat = np.concatenate([self.flat, more.flat[:, stride - 1 :: stride]], axis=1)
        while flat.shape[1] > MOST_KEPT:
            flat, stride = flat[:, 1::2], 2 * stride
        return _Chains(flat.copy(), self.divergences + more.divergences, stride)


def _positions(
    model: Target, starts: Sequence[Point] | None, jitter: float, random: np.random.Generator
) -> np.ndarray:
    origins = map(model.flatten, starts) if starts else [model.flatten({})] * CHAINS
    return np.array([_jittered(model, origin, jitter, random) for origin in origins])


def _jittered(
    model: Target, origin: np.ndarray, jitter: float, random: np.random.Generator
) -> np.ndarray:
    for _ in range(100):
        position = origin + random.uniform(-jitter, jitter, origin.size)
        logp, gradient = model.density(position)
        if np.isfinite(logp) and np.isfinite(gradient).all():
            return position
    raise InputError(
        "The fit could not start: no starting point gives these data a finite likelihood. Look for "
        "values in the wrong units, and for extreme values."
    )


def _run(
    model: Target,
    positions: np.ndarray,
    warm_up: int,
    length: int,
    random: np.random.Generator,
    **settings: Any,
) -> _Chains:
    def chain(position: np.ndarray, seed: int) -> tuple[np.ndarray, int]:
        def start(attempt: int) -> np.ndarray:
            # nutpie refuses a point where any part of the gradient is exactly zero, and asks again.
            return position + np.random.default_rng(attempt).normal(0, 1e-4, position.size)

        def recorder(*_: Any) -> Any:
            return lambda flat: {"flat": flat.copy()}

        target = from_pyfunc(
            position.size,
            lambda: model.density,
            recorder,
            [np.dtype("float64")],
            [(position.size,)],
            ["flat"],
            make_initial_point_fn=start,
        )
        trace = nutpie.sample(
            target,
            chains=1,
            cores=1,
            tune=warm_up,
            draws=length,
            seed=int(seed),
            save_warmup=False,
            progress_bar=False,
            **settings,
        )
        return trace.posterior["flat"].values[0], int(trace.sample_stats["diverging"].sum())

    with ThreadPoolExecutor(min(CHAINS, machine.cores())) as pool:
        flats, divergences = zip(
            *pool.map(chain, positions, random.integers(2**31, size=len(positions))), strict=True
        )
    return _Chains(np.array(flats), sum(divergences))


def diagnose(draws: xr.Dataset, reported: Sequence[str]) -> pd.DataFrame:
    """Rank-normalised split R-hat and bulk ESS (Vehtari et al. 2021), at each quantity's worst."""
    rows = []
    for name in reported:
        values = draws[name].values.reshape(CHAINS, draws.sizes["draw"], -1)
        varies = np.ptp(values, axis=(0, 1)) != 0  # A value fixed by the model has no R-hat.
        values = np.moveaxis(values[:, :, varies], 2, 0)
        rhat = np.max(array_stats.rhat(values)) if varies.any() else np.nan
        ess = np.min(array_stats.ess(values, method="bulk")) if varies.any() else np.nan
        rows.append({"quantity": name, "rhat": rhat, "ess_bulk": ess})
    return pd.DataFrame(rows)
