"""The cheapest monitoring scheme that reaches a wanted precision.

In three-stage sampling the variance is about A/ships + B/samples + C/fish for each source. That
formula, fitted to simulated surveys, only ranks the schemes by value for money. Whether a scheme
is precise enough is settled by simulating it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import nnls

from discardkit import checks
from discardkit.errors import InputError
from discardkit.lengths.resampling import Array, Design
from discardkit.lengths.samples import Samples
from discardkit.lengths.schemes import DESIGN_COLUMNS, Pilot

FEWEST_SHIPS = 5
SAMPLES_PER_SHIP = (1, 2, 3, 4, 6, 8)
FISH_PER_SAMPLE = (25, 50, 100, 200)
MOST_FAILURES = 0.01  # Share of surveys that may give no estimate.

_TRIALS = [Design(*sizes) for sizes in product((20,), (1, 4), (25, 200))]

Cost = float | Sequence[float]


@dataclass(frozen=True, eq=False)
class Plan:
    """`tried` has a row for each scheme simulated, with its cost, width and bias."""

    wanted_width: float
    tried: pd.DataFrame

    @property
    def best(self) -> pd.Series | None:
        """The cheapest that is precise enough, or None if even the largest is not."""
        enough = self.tried[self.tried["enough"]]
        return None if enough.empty else enough.loc[enough["cost"].idxmin()]


def plan(
    samples: Samples,
    d_max: int,
    year: int,
    wanted_width: float,
    *,
    ship_cost: Cost,
    tow_cost: Cost,
    fish_cost: Cost,
    most_ships: int = 200,
    replicates: int = 2000,
    seed: int = 1,
) -> Plan:
    """Search for the cheapest scheme whose 95% interval is at most `wanted_width` wide.

    The width is a share of the catch: 0.05 is five percentage points. Each cost is one figure, or
    one for the sea and one for ashore. `most_ships` is the limit for each source.
    """
    wanted_width, prices, most_ships = checked_plan(
        wanted_width, ship_cost, tow_cost, fish_cost, most_ships
    )
    pilot = Pilot(samples, d_max, year, replicates, seed)
    schemes, costs = _best_value(pilot, prices, most_ships)
    tried = []
    too_few, enough = -1, len(schemes)
    while enough - too_few > 1:
        middle = (too_few + enough) // 2
        sizes = schemes[middle].tolist()
        outcome = pilot.outcome(
            pilot.survey(0, Design(*sizes[:3])), pilot.survey(1, Design(*sizes[3:]))
        )
        reliable = outcome["failed"] <= MOST_FAILURES * outcome["replicates"]
        reached = bool(reliable and outcome["width"] <= wanted_width)
        too_few, enough = (too_few, middle) if reached else (middle, enough)
        design = dict(zip(DESIGN_COLUMNS, sizes, strict=True))
        tried.append({**design, "cost": costs[middle], **outcome, "enough": reached})
    return Plan(wanted_width, pd.DataFrame(tried).sort_values("cost", ignore_index=True))


def checked_plan(
    wanted_width: Any, ship_cost: Any, tow_cost: Any, fish_cost: Any, most_ships: Any
) -> tuple[float, Array, int]:
    """The width, the prices by source and stage, and the limit on ships."""
    if checks.positive("wanted_width", wanted_width) >= 1:
        raise InputError(
            f"wanted_width is a share of the catch, so must be below 1, not {wanted_width}. "
            "Write five percentage points as 0.05."
        )
    stages = []
    for name, cost in {
        "ship_cost": ship_cost,
        "tow_cost": tow_cost,
        "fish_cost": fish_cost,
    }.items():
        pair = cost if isinstance(cost, list | tuple) else (cost, cost)
        if len(pair) != 2:
            raise InputError(f"{name} must be one figure, or two like [at sea, ashore].")
        stages.append([checks.number(name, each, 0) for each in pair])
    prices = np.array(stages).T
    if not prices.any(axis=1).all():
        raise InputError("ship_cost, tow_cost and fish_cost cannot all be zero.")
    return float(wanted_width), prices, checks.whole("most_ships", most_ships, FEWEST_SHIPS, 1000)


def _best_value(pilot: Pilot, prices: Array, most_ships: int) -> tuple[Array, Array]:
    """The schemes that no cheaper one should match for precision, in order of cost."""
    ships = range(FEWEST_SHIPS, most_ships + 1)
    designs = np.array(list(product(ships, SAMPLES_PER_SHIP, FISH_PER_SAMPLE)))
    totals = designs.cumprod(axis=1)  # Ships, samples and fish in all.
    cost = prices @ totals.T
    variance = np.array([(1 / totals) @ _components(pilot, side) for side in (0, 1)])
    sides = [_frontier(cost[side], variance[side]) for side in (0, 1)]
    sea, ashore = (axis.ravel() for axis in np.meshgrid(*sides))
    total = cost[0, sea] + cost[1, ashore]
    kept = _frontier(total, variance[0, sea] + variance[1, ashore])
    return np.hstack([designs[sea[kept]], designs[ashore[kept]]]), total[kept]


def _components(pilot: Pilot, side: int) -> Array:
    """A, B and C for one source, from surveys in which the other source is known exactly."""
    variances = []
    for design in _TRIALS:
        numbers = list(pilot.census)
        numbers[side] = pilot.survey(side, design)
        variances.append(np.nanvar(pilot.rates(numbers[0], numbers[1])))
    found = nnls(1 / np.cumprod(_TRIALS, axis=1), np.nan_to_num(variances))[0]
    return found + 1e-12  # More sampling never does harm, even where the pilot shows no gain.


def _frontier(cost: Array, variance: Array) -> Array:
    order = np.lexsort((variance, cost))
    best_so_far = np.minimum.accumulate(variance[order])
    return order[np.diff(best_so_far, prepend=np.inf) < 0]
