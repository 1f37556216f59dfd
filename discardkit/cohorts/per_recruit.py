"""Equilibrium landings, discards and spawning biomass per recruit, and Fmax and F0.1."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from discardkit import checks
from discardkit.cohorts.vpa import (
    Array,
    Assessment,
    before_spawning,
    complete,
    mean_alive,
    total_catch,
)
from discardkit.errors import InputError
from discardkit.stock import mean_by_number

HIGHEST_LEVEL = 10.0  # Times the pattern's F. No reference point is sought beyond it.
RECENT_YEARS = 3


@dataclass(frozen=True, eq=False, kw_only=True)
class Pattern:
    """F and biology at each age. Weights are in kg, and `discard_f` counts dead discards only.

    A fishing level multiplies both kinds of F. `fbar` is the reference F at level 1.
    """

    landings_f: Array
    discard_f: Array
    natural_mortality: Array
    landings_weight: Array
    discard_weight: Array
    stock_weight: Array
    maturity: Array
    fbar: float
    f_before_spawning: Array | float = 0.0
    m_before_spawning: Array | float = 0.0
    plus_group: bool = True

    @classmethod
    def of(cls, assessment: Assessment, year: int | None = None) -> Self:
        """The mean of the three years to `year`, with F scaled to that year's reference F."""
        stock = assessment.stock
        first, last = stock.years[0] + RECENT_YEARS - 1, stock.years[-1]
        year = last if year is None else checks.whole("reference_year", year, first, last)
        recent = slice(year - RECENT_YEARS + 1, year)
        if (fbar := float(assessment.fbar[year])) == 0:
            raise InputError(
                f"{stock.name}: the catch in {year} is zero at all of the reference ages, so there "
                "is no level of fishing to scale. Choose another reference_year or fbar_ages."
            )

        def mean(table: pd.DataFrame) -> Array:
            return table.loc[recent].mean().to_numpy()

        def biology(name: str) -> Array:
            return mean(complete(stock, stock.need(name).loc[recent], name))

        def weight(name: str, numbers: pd.DataFrame) -> Array:
            """An age not weighed in these years takes its mean over all years."""
            table = stock.need(name).where(lambda weights: weights > 0)
            means = mean_by_number(table.loc[recent].T, numbers.loc[recent].T).fillna(table.mean())
            for age in means.index[means.isna() & (numbers.loc[recent].sum() > 0)]:
                raise InputError(f"{stock.name}: {name} has no value at age {age}. Fill it in.")
            return means.fillna(0).to_numpy()

        f = mean(assessment.f) * fbar / assessment.fbar.loc[recent].mean()
        catch = mean(total_catch(stock))
        discards = 0 * stock.landings if stock.discards is None else stock.discards
        f_per_fish = np.divide(f, catch, out=np.zeros_like(f), where=catch > 0)
        discard_f = f_per_fish * mean(discards)
        f_share, m_share = before_spawning(stock)
        return cls(
            landings_f=f - discard_f,
            discard_f=discard_f,
            natural_mortality=biology("natural_mortality"),
            landings_weight=weight("landings_weight", stock.landings),
            discard_weight=weight("discard_weight", discards) if discard_f.any() else 0 * f,
            stock_weight=biology("stock_weight"),
            maturity=biology("maturity"),
            fbar=fbar,
            f_before_spawning=mean(f_share),
            m_before_spawning=mean(m_share),
            plus_group=stock.plus_group,
        )

    def _per_recruit(self, levels: Array) -> dict[str, Array]:
        level, m = levels[:, None], self.natural_mortality
        if self.plus_group and m[-1] <= 0:
            raise InputError("natural_mortality must be above zero in the plus group.")
        f = level * (self.landings_f + self.discard_f)
        z = f + m
        alive = np.exp(z - np.cumsum(z, axis=1))
        if self.plus_group:
            alive[:, -1] /= -np.expm1(-z[:, -1])
        exposed = level * alive * mean_alive(z)
        spawning = alive * np.exp(-self.f_before_spawning * f - self.m_before_spawning * m)
        return {
            "landings": exposed @ (self.landings_f * self.landings_weight),
            "discards": exposed @ (self.discard_f * self.discard_weight),
            "ssb": spawning @ (self.maturity * self.stock_weight),
        }

    def per_recruit(self, levels: ArrayLike) -> pd.DataFrame:
        """Landings, dead discards and SSB (kg per recruit) at each fishing level."""
        level = np.atleast_1d(np.asarray(levels, float))
        return pd.DataFrame({"level": level, "fbar": level * self.fbar, **self._per_recruit(level)})

    def reference_levels(self) -> dict[str, float]:
        """The fishing levels of Fmax and F0.1, on the curve of landings per recruit.

        A point that the curve does not reach by ten times the pattern's F is left out.
        """

        def slope(level: ArrayLike) -> Array:
            at, step = np.atleast_1d(np.asarray(level, float)), 1e-6
            above, below = (self._per_recruit(at + d)["landings"] for d in (step, -step))
            return (above - below) / (2 * step)

        levels, found = np.linspace(0, HIGHEST_LEVEL, 1001), {}
        slopes = slope(levels)
        for name, target in (("Fmax", 0.0), ("F0.1", 0.1 * slopes[0])):
            if slopes[0] > 0 and (past := np.flatnonzero(slopes < target - 1e-9)).size:
                found[name] = brentq(lambda x, t: slope(x)[0] - t, 0, levels[past[0]], (target,))
        return found
