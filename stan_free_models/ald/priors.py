"""The paper's priors, moved where a stock's fish or units would not fit inside them.

Table 5 was written for gadoids and flatfish counted in thousands. Each bound stays the paper's
unless a rough guess from the data comes close to it.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from discardkit.ogive import retained
from discardkit.stock import Stock

L50_BOUNDS = (20.0, 50.0)  # T5.9
LOG_N_BOUNDS = (3.0, 20.0)  # T5.1
LOG_Q_BOUNDS = (-20.0, 0.0)  # T5.4

_ROOM = 7.0  # How far, on the log scale, a moved bound is put beyond the guess.


@dataclass(frozen=True)
class Priors:
    """Every bound in cm (T5.9, T5.10) is multiplied by `length_scale`."""

    l50_guess: float
    length_scale: float
    log_n: tuple[float, float]
    log_q: tuple[float, float]

    @property
    def l50(self) -> tuple[float, float]:
        return L50_BOUNDS[0] * self.length_scale, L50_BOUNDS[1] * self.length_scale

    @property
    def notes(self) -> list[str]:
        notes = []
        if self.length_scale != 1:
            notes.append(
                f"L50 starts near {self.l50_guess:.0f} cm, so the paper's priors on lengths are "
                f"scaled to put its first year between {self.l50[0]:.0f} and {self.l50[1]:.0f} cm."
            )
        for name, bounds, papers in (
            ("cohort size", self.log_n, LOG_N_BOUNDS),
            ("catchability", self.log_q, LOG_Q_BOUNDS),
        ):
            if bounds != papers:
                notes.append(
                    f"The prior on log {name} is widened to [{bounds[0]:.0f}, {bounds[1]:.0f}] to "
                    f"suit these data. The paper's is [{papers[0]:g}, {papers[1]:g}]."
                )
        return notes


def suited_to(stock: Stock, surveys: pd.DataFrame, l50_guess: float | None) -> Priors:
    """A given `l50_guess` always centres the priors on it. Ours does so only from outside them."""
    guess = rough_l50(stock) if l50_guess is None else l50_guess
    fits = l50_guess is None and L50_BOUNDS[0] <= guess <= L50_BOUNDS[1]
    log_n = rough_log_numbers(stock, 0.5)
    entries = np.append(log_n[0], log_n[:, 0])
    log_q = rough_log_q(stock, surveys, 0.5)
    return Priors(
        guess,
        1.0 if fits else guess / float(np.mean(L50_BOUNDS)),
        # Recruits are hardly caught, so there are many more than the guess.
        _widened(LOG_N_BOUNDS, entries.min() - 1, log_n.max() + 4),
        _widened(LOG_Q_BOUNDS, log_q.min() - 4, log_q.max()),
    )


def _widened(bounds: tuple[float, float], least: float, most: float) -> tuple[float, float]:
    low, high = bounds
    return (
        low if least > low else float(least - _ROOM),
        high if most < high else float(most + _ROOM),
    )


def rough_l50(stock: Stock) -> float:
    """L50 by least squares on the shares landed, in the first five years with discards."""
    discards = stock.need("discards")
    years = stock.years[discards.sum(axis="columns") > 0][:5]
    landed = (stock.landings / (stock.landings + discards)).loc[years].to_numpy()
    length, landed = (
        stock.lengths.loc[years].to_numpy()[~np.isnan(landed)],
        landed[~np.isnan(landed)],
    )
    if not length.size:
        return float(stock.lengths.iloc[:, 0].mean())
    bounds = 0.5 * length.min(), 1.5 * length.max()
    result = least_squares(
        lambda l50: retained(length, l50, 0.2 * l50) - landed, np.median(length), bounds=bounds
    )
    return float(result.x[0])


def rough_log_numbers(stock: Stock, f: float) -> np.ndarray:
    """The population, by age and year, that would give the catch at this F."""
    catch = stock.landings.add(stock.need("discards"), fill_value=0)
    log_catch = np.log(catch.where(catch > 0))
    log_catch = log_catch.fillna(log_catch.mean()).fillna(log_catch.min(axis=None))
    return log_catch.to_numpy().T - np.log(-np.expm1(-f))


def rough_log_q(stock: Stock, surveys: pd.DataFrame, f: float) -> np.ndarray:
    """The log catchability of each survey series, given that population."""
    cells = surveys["age"] - stock.ages[0], surveys["year"] - stock.years[0]
    each = np.log(surveys["observed"]) - rough_log_numbers(stock, f)[cells]
    return each.groupby(surveys["survey_index"]).mean().to_numpy()
