"""Find and weigh separate modes in recent fishing mortality.

A chain that settles in one mode may never leave, so the share of chains in each says nothing of
its probability. Umbrella sampling does: short chains are held by a spring at each step from one
mode to the other, and their overlaps give the density all the way across (Shirts and Chodera's
MBAR). Each mode is then sampled apart, and their draws are mixed by probability.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter1d
from scipy.signal import find_peaks
from scipy.special import logsumexp, softmax

from discardkit.convergence import Convergence
from discardkit.progress import report
from stan_free_models import sampling
from stan_free_models.ald.target import AldTarget
from stan_free_models.compiled import Point

# All on the scale of log f.
SPRING = 0.14  # The s.d. of the spring that holds a chain in a window.
WALL = 0.05  # The s.d. of the spring that keeps a chain on its own side of the valley.
_SPACING = 0.25  # Between windows: close enough for neighbours to overlap.
_MARGIN = 0.5  # Covered beyond the pilot chains, for the modes' outer tails.
_GAP = 0.3  # Pilot chains that stay this far apart give cause to look.
_BIN = 0.05

_LEAST_VALLEY = 1.0  # In log density. Chains cross a shallower one unaided.


@dataclass(frozen=True, eq=False)
class Basin:
    """A range of recent log f, the estimates of its probability, and starts within it."""

    name: str
    low: float
    high: float
    probabilities: tuple[float, ...]
    starts: list[Point]


@dataclass(frozen=True, eq=False)
class Mode:
    name: str
    probabilities: tuple[float, ...]
    posterior: sampling.Posterior

    @property
    def probability(self) -> float:
        return float(np.mean(self.probabilities))


def search(
    target: AldTarget, pilot: np.ndarray, random: np.random.Generator, draws: int
) -> tuple[list[Basin], pd.DataFrame | None]:
    """One basin or two, and the density across them if it was measured."""
    whole = [Basin("only", -np.inf, np.inf, (1.0,), [target.blocks(c[-1]) for c in pilot])]
    recent = target.recent_log_f(pilot)
    lowest, highest = recent.mean(axis=1).argmin(), recent.mean(axis=1).argmax()
    if recent[highest].min() - recent[lowest].max() < _GAP:
        return whole, None

    report(f"{target.inputs.stock.name}: the pilot chains disagree on recent F; weighing them")
    centres = np.arange(
        recent[lowest].mean() - _MARGIN, recent[highest].mean() + _MARGIN + _SPACING / 2, _SPACING
    )
    ends = [target.blocks(pilot[chain, -1]) for chain in (lowest, highest)]
    windows = [
        sampling.explore(target.held(c, c, SPRING), ends, random, warm_up=100, draws=draws)
        for c in centres
    ]
    # By start, window and draw. Each start gives an estimate of its own.
    values = np.array([target.recent_log_f(window) for window in windows]).swapaxes(0, 1)
    weights = np.array([unbiased_weights(v, centres, SPRING) for v in values])
    reached = values.mean(axis=(0, 2))  # Short of the centres, where the density falls steeply.
    edges = np.arange(reached.min(), reached.max() + _BIN, _BIN)
    grid = (edges[1:] + edges[:-1]) / 2
    density = [
        np.histogram(v, edges, weights=w)[0] / _BIN for v, w in zip(values, weights, strict=True)
    ]
    density = gaussian_filter1d(density, 1.5)
    profile = pd.DataFrame(
        {
            "start": np.repeat(["low F", "high F"], len(grid)),
            "f": np.exp(np.tile(grid, 2)),
            "density": density.ravel(),
        }
    )
    if (cut := valley(grid, density.mean(axis=0))) is None:
        return whole, profile

    def basin(name: str, low: float, high: float) -> Basin:
        inside = weights * ((low < values) & (values <= high))
        picks = random.choice(
            inside.size, sampling.CHAINS, replace=False, p=inside.ravel() / inside.sum()
        )
        chosen = zip(*np.unravel_index(picks, inside.shape), strict=True)
        points: list[Point] = [target.blocks(windows[w][s, d]) for s, w, d in chosen]
        return Basin(name, low, high, tuple(inside.sum(axis=(1, 2)).tolist()), points)

    return [basin("high F", cut, np.inf), basin("low F", -np.inf, cut)], profile


def unbiased_weights(values: np.ndarray, centres: np.ndarray, sd: float) -> np.ndarray:
    """Weights that turn draws by window, each held by a normal spring, into the free density."""
    springs = -0.5 * ((values.ravel() - centres[:, None]) / sd) ** 2
    log_mass = np.zeros(len(centres))
    for _ in range(20_000):
        log_weight = -logsumexp(springs - log_mass[:, None], axis=0)
        previous, log_mass = log_mass, logsumexp(springs + log_weight, axis=1)
        if np.ptp(log_mass - previous) < 1e-5:
            break
    return softmax(log_weight).reshape(values.shape)


def valley(grid: np.ndarray, density: np.ndarray) -> float | None:
    """The lowest point between the two most prominent peaks, if there are two."""
    log_density = np.log(np.maximum(density, 1e-300))
    peaks, shape = find_peaks(
        np.pad(log_density, 1, constant_values=-700), prominence=_LEAST_VALLEY
    )
    if len(peaks) < 2:
        return None
    first, last = np.sort(peaks[np.argsort(shape["prominences"])[-2:]]) - 1
    return float(grid[first + log_density[first:last].argmin()])


def combined(modes: list[Mode], random: np.random.Generator) -> sampling.Posterior:
    """The modes' draws mixed by probability, and the worst diagnostics of the parts and the whole.

    Half the chains are mixed by each estimate of the probability. So if the estimates disagree,
    the chains do, and R-hat shows it.
    """
    major, *others = sorted(modes, key=lambda mode: -mode.probability)
    if not others:
        return major.posterior
    draws, minor = major.posterior.draws.copy(deep=True), others[0].posterior.draws
    chance = np.resize(others[0].probabilities, sampling.CHAINS)[:, None]
    chain, draw = np.nonzero(random.random((sampling.CHAINS, draws.sizes["draw"])) < chance)
    for name, variable in draws.items():
        variable.values[chain, draw] = minor[name].values[chain, draw % minor.sizes["draw"]]
    verdict = major.posterior.convergence
    tables = [mode.posterior.convergence.table for mode in modes]
    tables.append(
        sampling.diagnose(draws, verdict.table["quantity"]).assign(divergences=0, draws=0)
    )
    worst = {"rhat": "max", "ess_bulk": "min", "divergences": "sum", "draws": "sum"}
    table = pd.concat(tables).groupby("quantity", sort=False).agg(worst).reset_index()
    return sampling.Posterior(draws, Convergence(table, verdict.effort))
