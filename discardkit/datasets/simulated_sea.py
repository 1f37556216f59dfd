"""A made-up sea drawn from the hind-cast's own model, so that its truth is known."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from discardkit.hindcast.sea import DISCARD_ONLY, HIGH_VALUE, LOW_VALUE, REFERENCE
from discardkit.ogive import retained

PREFIX = "Made-up "
H, SL50, INTERVAL = 0.9, 16.0, 6.0  # RL50 over minimum size; cm; cm
YEARS = np.arange(2001, 2016)
ERRORS = {"survey": 0.2, "landings": 0.1, "discards": 0.15}  # s.d. of the logs

# Role, minimum size (cm), typical length (cm), index, and then either the log catch ratio or the
# weight on each reference species' catch ratio.
_SPECIES = {
    "cod": (REFERENCE, 35, 42, 20.0, 8.0),
    "whiting": (REFERENCE, 27, 27, 90.0, 6.4),
    "plaice": (REFERENCE, 27, 28, 5.0, 9.6),
    "ling": (HIGH_VALUE, 63, 80, 1.5, (0.7, 0.1, 0.2)),
    "dab": (LOW_VALUE, 25, 20, 25.0, (0.2, 0.7, 0.1)),
    "dragonet": (DISCARD_ONLY, np.nan, 17, 1.0, (0.4, 0.3, 0.3)),
}
_WITHOUT_QUOTA = ("ling", "dragonet")
_NOT_CAUGHT = ("ling", 2004)


@dataclass(frozen=True, eq=False)
class SimulatedSea:
    """The three input tables, and the `truth` by species and year: index, landings, discards, q."""

    survey: pd.DataFrame
    landings: pd.DataFrame
    species: pd.DataFrame
    truth: pd.DataFrame


def simulate_sea(seed: int = 1) -> SimulatedSea:
    """Every landed species has observed discards, so those of the non-reference ones are a test."""
    random, count = np.random.default_rng(seed), len(YEARS)

    def noisy(values: np.ndarray, series: str) -> np.ndarray:
        return values * random.lognormal(0, ERRORS[series], count)

    surveys, catches, truths, log_ratios = [], [], [], []
    for short, (role, size, typical, level, ratio) in _SPECIES.items():
        lengths = np.arange(5, 2 * typical) + 0.5
        centres = typical * random.lognormal(0, 0.12, (count, 1))
        shares = np.exp(-0.5 * (np.log(lengths / centres) / 0.25) ** 2)
        shares /= shares.sum(axis=1, keepdims=True)
        index = level * np.exp(random.normal(0, 0.15, count).cumsum())
        if role == REFERENCE:
            log_ratios.append(log_ratio := ratio + random.normal(-0.04, 0.12, count).cumsum())
        else:
            log_ratio = np.array(ratio) @ np.array(log_ratios)
        alpha, beta = (2.0, 2.0) if role == LOW_VALUE else (0.5, 3.0)
        bulk = random.beta(alpha, beta, count)
        catch = (index * np.exp(log_ratio))[:, None] * shares * retained(lengths, SL50, INTERVAL)
        if role == DISCARD_ONLY:
            bulk, landed = np.ones(count), np.zeros(count)
        else:
            landed = (1 - bulk) * (catch @ retained(lengths, H * size, INTERVAL))
        discarded = catch.sum(axis=1) - landed

        keys = pd.DataFrame({"species": PREFIX + short, "year": YEARS})
        truths.append(keys.assign(index=index, landings=landed, discards=discarded, q=bulk))
        if role != DISCARD_ONLY:
            seen = {"landings": noisy(landed, "landings"), "discards": noisy(discarded, "discards")}
            catches.append(keys.assign(**seen).round())
        cells = keys.merge(pd.DataFrame({"length": lengths}), how="cross")
        cells["biomass"] = (noisy(index, "survey")[:, None] * shares).ravel().round(5)
        missed = (cells["year"] == _NOT_CAUGHT[1]) & (short == _NOT_CAUGHT[0])
        surveys.append(cells[(cells["biomass"] > 0) & ~missed])

    species = pd.DataFrame(
        [(PREFIX + k, *v[:2], k not in _WITHOUT_QUOTA) for k, v in _SPECIES.items()],
        columns=["species", "role", "minimum_size", "quota"],
    )
    survey, landings, truth = (pd.concat(t, ignore_index=True) for t in (surveys, catches, truths))
    return SimulatedSea(survey, landings, species, truth)
