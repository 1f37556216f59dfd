"""A fishery that is known only through posterior draws, and what it does to a stock in a year."""

from dataclasses import dataclass

import numpy as np

from discardkit.cohorts.vpa import Array, mean_alive


@dataclass(frozen=True, eq=False, kw_only=True)
class Fishery:
    """F by draw and age, and biology by age. Weights are in kg, and may differ between draws.

    A fishing level multiplies the main fleet's F, in which `discard_f` counts dead discards only.
    The industrial fleet fishes for other species, so `bycatch_f` is the same at every level.
    Levels have the draws on their last axis. `in_fbar` marks the ages of mean F.
    """

    landings_f: Array
    discard_f: Array
    bycatch_f: Array
    natural_mortality: Array
    landings_weight: Array
    discard_weight: Array
    stock_weight: Array
    maturity: Array
    in_fbar: np.ndarray
    f_before_spawning: Array | float = 0.0
    m_before_spawning: Array | float = 0.0
    plus_group: bool = True

    @property
    def draws(self) -> int:
        return len(self.landings_f)

    def f(self, level: Array) -> Array:
        """F at age, of both fleets."""
        return level[..., None] * (self.landings_f + self.discard_f) + self.bycatch_f

    def fbar(self, level: Array) -> Array:
        return self.f(level)[..., self.in_fbar].mean(axis=-1)

    def level_at(self, fbar: Array | float) -> Array:
        """The level that gives this mean F; zero if the bycatch alone is more."""
        idle, recent = self.fbar(np.zeros(self.draws)), self.fbar(np.ones(self.draws))
        return np.maximum(fbar - idle, 0) / (recent - idle)

    def outcome(self, numbers: Array, level: Array) -> dict[str, Array]:
        """Landings, dead discards and SSB at spawning: tonnes, from thousands on 1 January."""
        f, m = self.f(level), self.natural_mortality
        exposed = level[..., None] * numbers * mean_alive(f + m)
        spawning = numbers * np.exp(-self.f_before_spawning * f - self.m_before_spawning * m)
        return {
            "landings": (exposed * self.landings_f * self.landings_weight).sum(axis=-1),
            "discards": (exposed * self.discard_f * self.discard_weight).sum(axis=-1),
            "SSB": (spawning * self.maturity * self.stock_weight).sum(axis=-1),
        }

    def per_recruit(self, level: Array) -> dict[str, Array]:
        """The outcome at equilibrium, in kg per recruit."""
        z = self.f(level) + self.natural_mortality
        alive = np.exp(z - np.cumsum(z, axis=-1))
        if self.plus_group:
            alive[..., -1] /= -np.expm1(-z[..., -1])
        return self.outcome(alive, level)
