"""How precision and bias depend on the amount of sampling (sections 2.3 and 3.2)."""

from itertools import product
from typing import Any

import pandas as pd

from discardkit.lengths.estimator import TREATMENTS, estimate
from discardkit.lengths.resampling import (
    Array,
    Design,
    checked_replicates,
    in_parallel,
    interval,
    split,
    stream,
)
from discardkit.lengths.samples import SOURCES, Samples, checked_d_max

# The paper's Table 1. Every pairing of the two makes 72 schemes.
AT_SEA = [Design(*sizes) for sizes in product((10, 20, 40), (1, 2), (25, 50, 100))]
ASHORE = [Design(*sizes) for sizes in product((10, 20), (1, 2), (100,))]
DESIGN_COLUMNS = [f"{source}_{size}" for source in SOURCES for size in Design._fields]
LEAST_POOL = 10  # Ships.

_SCHEMES = 3  # Random stream.


def pool(samples: Samples, d_max: int, year: int) -> pd.DataFrame:
    """The rows that new surveys are drawn from.

    A ship with one or two samples hides how much its samples differ, so the paper keeps only those
    with more. We do so for each source in which that leaves enough ships.
    """
    rows = samples.usable(year, d_max)
    well_sampled = rows.groupby(["source", "ship"])["sample"].transform("nunique") > 2
    for _, side in rows[well_sampled].groupby("source"):
        if side["ship"].nunique() >= LEAST_POOL and side["length"].max() > d_max:
            rows = rows[(rows["source"] != side["source"].iloc[0]) | rows.index.isin(side.index)]
    return rows


class Pilot:
    """One year's samples, standing for the fleet that a future survey would sample."""

    def __init__(self, samples: Samples, d_max: int, year: int, replicates: int, seed: int) -> None:
        d_max = checked_d_max(d_max)
        self._classes, *self._sources = split(pool(samples, d_max, year), lump_above=d_max)
        self._d_max, self._replicates, self._seed = d_max, checked_replicates(replicates), seed
        self.census = [source.census() for source in self._sources]
        self.limit = self.rates(self.census[0], self.census[1])[0]  # From an endless survey.

    def survey(self, side: int, design: Design) -> Array:
        """Replicate surveys at sea (side 0) or ashore (side 1)."""
        random = stream(self._seed, _SCHEMES, side, design.ships)
        return self._sources[side].survey(design, self._replicates, random)

    def rates(self, at_sea: Array, ashore: Array, treatment: str = "left_out") -> Array:
        return estimate(self._classes, at_sea, ashore, self._d_max, treatment).rate

    def outcome(self, at_sea: Array, ashore: Array, treatment: str = "left_out") -> dict[str, Any]:
        """The spread of the estimates, and their mean with its Monte Carlo standard `error`."""
        rates = pd.Series(self.rates(at_sea, ashore, treatment))
        ends, mean = interval(rates.to_numpy()), rates.mean()
        centre = {
            "mean": mean,
            "error": rates.sem(),
            "limit": self.limit,
            "bias": mean - self.limit,
        }
        return centre | {"width": ends["upper"] - ends["lower"], **ends, "replicates": rates.size}


def monitoring_schemes(
    samples: Samples, d_max: int, year: int, *, replicates: int = 5000, seed: int = 1
) -> pd.DataFrame:
    """The 72 schemes of Table 1, and the bias study.

    Rows whose `treatment` is "left_out" are the standard method. The other two treatments are
    tried on each design at sea, which is where classes go empty, with the largest design ashore.
    A design's surveys are drawn once, and serve every scheme and treatment that uses it.
    """
    pilot = Pilot(samples, d_max, year, replicates, seed)
    designs = [(side, each) for side, group in enumerate((AT_SEA, ASHORE)) for each in group]
    surveys = dict(zip(designs, in_parallel(pilot.survey, designs), strict=True))

    def row(treatment: str, at_sea: Design, ashore: Design) -> dict[str, Any]:
        sizes = dict(zip(DESIGN_COLUMNS, at_sea + ashore, strict=True))
        outcome = pilot.outcome(surveys[0, at_sea], surveys[1, ashore], treatment)
        return {"treatment": treatment, **sizes, **outcome}

    standard, *others = TREATMENTS
    tasks = [*product([standard], AT_SEA, ASHORE), *product(others, AT_SEA, ASHORE[-1:])]
    return pd.DataFrame(in_parallel(row, tasks))


def narrowing(schemes: pd.DataFrame, column: str, before: int, after: int) -> float:
    """The share by which one change of design narrows the interval, on average over the rest."""
    others = [name for name in DESIGN_COLUMNS if name != column]
    standard = schemes[schemes["treatment"] == "left_out"]
    widths = standard.pivot(index=others, columns=column, values="width")
    return float((1 - widths[after] / widths[before]).mean())
