"""The three-level bootstrap against a plain pandas loop, and the cost of the 72 schemes.

Times are CPU seconds. It exits with 1 if the speed-up is below 50, or if the two give
different distributions of estimates.
"""

import sys
import time
import tracemalloc

import numpy as np
import pandas as pd
from scipy.optimize import curve_fit
from scipy.special import expit
from scipy.stats import ks_2samp

from discardkit.datasets.lengths import load_study
from discardkit.lengths import monitoring_schemes
from discardkit.lengths.estimator import estimate
from discardkit.lengths.resampling import split

YEAR, D_MAX = 2, 49
LOOPED, VECTORISED = 300, 5000  # Replicates.


def logistic(length: np.ndarray, d50: float, b: float) -> np.ndarray:
    return expit(b * (length - d50))


def looped(rows: pd.DataFrame, random: np.random.Generator) -> np.ndarray:
    """One replicate at a time, sharing no code with the library. Grouping is done only once."""
    fish = rows.loc[rows.index.repeat(rows["count"])]
    fleets = {
        source: [
            [tow["length"] for _, tow in ship.groupby("sample")] for _, ship in side.groupby("ship")
        ]
        for source, side in fish.groupby("source")
    }

    def shares(ships: list[list[pd.Series]]) -> pd.Series:
        drawn = [
            ships[ship][tow].sample(frac=1, replace=True, random_state=random)
            for ship in random.integers(len(ships), size=len(ships))
            for tow in random.integers(len(ships[ship]), size=len(ships[ship]))
        ]
        return pd.concat(drawn).value_counts(normalize=True)

    rates = []
    for _ in range(LOOPED):
        table = pd.DataFrame({name: shares(ships) for name, ships in fleets.items()}).fillna(0)
        large = table[table.index > D_MAX].sum()
        small = table[(table.index <= D_MAX) & (table["sea"] > 0)]
        share = 1 - small["ashore"] / (small["sea"] * large["ashore"] / large["sea"])
        length = small.index.to_numpy() + 0.5
        best, _ = curve_fit(logistic, length, share, (40, -0.5), bounds=([0, -3], [50, -0.05]))
        rates.append(small["sea"] @ logistic(length, *best))
    return np.array(rates)


def vectorised(rows: pd.DataFrame, random: np.random.Generator) -> np.ndarray:
    classes, *sources = split(rows)
    at_sea, ashore = (source.resample("all_levels", VECTORISED, random) for source in sources)
    return estimate(classes, at_sea, ashore, D_MAX).rate


def main() -> int:
    samples = load_study("simulated-haddock").samples
    rates, seconds = [], []
    for seed, method in enumerate((looped, vectorised)):
        began = time.process_time()
        rates.append(method(samples.select(YEAR), np.random.default_rng(seed)))
        seconds.append((time.process_time() - began) / rates[-1].size)
        ends = ", ".join(f"{end:.3f}" for end in np.quantile(rates[-1], [0.025, 0.5, 0.975]))
        print(f"{method.__name__}: {1000 * seconds[-1]:.2f} ms a replicate; percentiles {ends}")
    ratio, p = seconds[0] / seconds[1], ks_2samp(*rates).pvalue
    print(f"{ratio:.0f} times as fast; Kolmogorov-Smirnov p = {p:.2f}")

    tracemalloc.start()
    began = time.process_time()
    monitoring_schemes(samples, D_MAX, YEAR)
    took, peak = time.process_time() - began, tracemalloc.get_traced_memory()[1] / 1e6
    print(
        f"72 schemes x 5,000, with the bias study: {took:.0f} s, allocating at most {peak:.0f} MB"
    )
    return int(ratio < 50 or p < 0.01)


if __name__ == "__main__":
    sys.exit(main())
