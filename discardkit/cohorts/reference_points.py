"""Fmax, F0.1 and FMSY for every draw at once. The yield that they maximise is the landings."""

from collections.abc import Callable

import numpy as np

from discardkit.cohorts.fishery import Fishery
from discardkit.cohorts.recruitment import BevertonHolt
from discardkit.cohorts.vpa import Array

HIGHEST_F = 3.0  # The main fleet's mean F. No reference point is sought beyond it.
_GRID = HIGHEST_F * np.linspace(0, 1, 61) ** 2
_HALVINGS = 20
_STEP = 1e-6

Curve = Callable[[Array], Array]


def equilibrium(fishery: Fishery, recruitment: BevertonHolt, level: Array) -> dict[str, Array]:
    """Landings, dead discards and SSB (tonnes) after many years at a fishing level."""
    each = fishery.per_recruit(level)
    recruits = recruitment.equilibrium(each["SSB"])
    return {name: recruits * value for name, value in each.items()}


def reference_points(fishery: Fishery, recruitment: BevertonHolt | None) -> dict[str, Array]:
    """Fmax and F0.1, and with a stock-recruit curve FMSY, MSY and BMSY, by draw.

    An F is the mean F of both fleets. It is infinite where the curve does not reach the point by
    HIGHEST_F, and MSY and BMSY are then those at HIGHEST_F.
    """

    def per_recruit(level: Array) -> Array:
        return fishery.per_recruit(level)["landings"]

    def as_fbar(level: Array, found: Array) -> Array:
        return np.where(found, fishery.fbar(level), np.inf)

    levels = fishery.level_at(fishery.fbar(np.zeros(fishery.draws)) + _GRID[:, None])
    points = {
        "Fmax": as_fbar(*_peak(per_recruit, levels)),
        "F0.1": as_fbar(*_tenth_of_first_slope(per_recruit, levels)),
    }
    if recruitment is None:
        return points
    level, found = _peak(lambda at: equilibrium(fishery, recruitment, at)["landings"], levels)
    best = equilibrium(fishery, recruitment, level)
    return points | {"FMSY": as_fbar(level, found), "MSY": best["landings"], "BMSY": best["SSB"]}


def _peak(curve: Curve, levels: Array) -> tuple[Array, Array]:
    """The level of the highest point, and whether the curve has stopped rising there."""
    best, last = curve(levels).argmax(axis=0), len(levels) - 1
    around = _rows(levels, np.maximum(best - 1, 0)), _rows(levels, np.minimum(best + 1, last))
    found = (best < last) | (_slope(curve, levels[-1]) < 0)
    return _where_slope_falls_to(0.0, curve, *around), found


def _tenth_of_first_slope(curve: Curve, levels: Array) -> tuple[Array, Array]:
    slopes = _slope(curve, levels)
    past = slopes < 0.1 * slopes[0]
    first = past.argmax(axis=0)
    around = _rows(levels, np.maximum(first - 1, 0)), _rows(levels, first)
    return _where_slope_falls_to(0.1 * slopes[0], curve, *around), past.any(axis=0)


def _where_slope_falls_to(target: Array | float, curve: Curve, low: Array, high: Array) -> Array:
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        steeper = _slope(curve, middle) > target
        low, high = np.where(steeper, middle, low), np.where(steeper, high, middle)
    return low


def _slope(curve: Curve, level: Array) -> Array:
    return (curve(level + _STEP) - curve(level - _STEP)) / (2 * _STEP)


def _rows(levels: Array, row_of_each_draw: np.ndarray) -> Array:
    return levels[row_of_each_draw, np.arange(levels.shape[1])]
