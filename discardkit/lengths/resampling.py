"""Resampling ships, samples and fish, for every replicate at once.

The method needs only the number of fish in each length class. Drawing n things with replacement
and counting them is one multinomial draw, and a sample drawn m times is one draw of m × n fish.
So the loops here run over the samples, and never over the replicates.
"""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd
from numpy.random import Generator
from numpy.typing import NDArray

from discardkit import checks, machine
from discardkit.lengths.samples import SOURCES

Array = NDArray[Any]
Result = TypeVar("Result")

BOOTSTRAPS = {"all_levels": "All levels", "ships": "Ships only", "independent": "Independent fish"}

_BLOCK = 2_000_000  # The most multinomial cells held at once.


class Design(NamedTuple):
    """How much is measured at sea, or ashore: ships, samples per ship and fish per sample."""

    ships: int
    samples: int
    fish: int


@dataclass(frozen=True)
class Fish:
    """Measured fish, in groups that share a length class (`column`) and a raising factor."""

    column: Array
    count: Array
    raising: Array

    def numbers(self, classes: int) -> Array:
        return np.bincount(self.column, self.count * self.raising, classes)

    def add_draws(self, total: Array, fish: Array, random: Generator) -> None:
        """Draw `fish[r]` of these with replacement, and add them, raised, to row r of `total`."""
        first, last = self.column.min(), self.column.max() + 1
        raised = (self.column[:, None] == np.arange(first, last)) * self.raising[:, None]
        shares, rows = self.count / self.count.sum(), np.flatnonzero(fish)
        step = max(1, _BLOCK // shares.size)
        for start in range(0, rows.size, step):
            block = rows[start : start + step]
            total[block, first:last] += random.multinomial(fish[block], shares) @ raised


class Source:
    """The samples from one source, by ship. Results are numbers by replicate and length class."""

    def __init__(self, rows: pd.DataFrame, classes: Array) -> None:
        self._width = classes.size
        self._raised = bool((rows["raising"] != 1).any())
        rows = rows.assign(column=rows["length"].clip(upper=classes[-1]) - classes[0])
        fields = ["column", "count", "raising"]
        pooled = rows.groupby(["column", "raising"])["count"].sum().reset_index()
        self._pooled = Fish(*(pooled[name].to_numpy() for name in fields))
        cells = rows.groupby(["ship", "sample", "column", "raising"])["count"].sum().reset_index()
        columns = [cells[name].to_numpy() for name in fields]
        ships: dict[str, list[Fish]] = {}
        for (ship, _), at in sorted(cells.groupby(["ship", "sample"]).indices.items()):
            ships.setdefault(ship, []).append(Fish(*(column[at] for column in columns)))
        self._ships = list(ships.values())

    def observed(self) -> Array:
        return self._pooled.numbers(self._width)[None]

    def resample(self, bootstrap: str, replicates: int, random: Generator) -> Array:
        """One of the paper's three bootstraps (section 2.2.3)."""
        if checks.choice("bootstrap", bootstrap, BOOTSTRAPS) == "ships":
            by_ship = [sum(fish.numbers(self._width) for fish in ship) for ship in self._ships]
            drawn = _evenly(np.full(replicates, len(by_ship)), len(by_ship), random)
            return drawn @ np.array(by_ship)
        total = np.zeros((replicates, self._width))
        draws: Iterable[tuple[Fish, Array]] = (
            [(self._pooled, np.ones(replicates, "int64"))]
            if bootstrap == "independent"
            else self._draw_samples(len(self._ships), None, replicates, random)
        )
        for fish, times in draws:
            fish.add_draws(total, times * fish.count.sum(), random)
        return total

    def survey(self, design: Design, replicates: int, random: Generator) -> Array:
        """New surveys of this design, with the samples standing for the fleet (section 2.3).

        Fish are drawn from a stream of their own. So designs that start from the same `random`
        and differ only in fish get the same ships and samples, and can be compared closely.
        """
        total, (measuring,) = np.zeros((replicates, self._width)), random.spawn(1)
        for fish, times in self._draw_samples(design.ships, design.samples, replicates, random):
            numbers = self._haul(fish)
            column = np.flatnonzero(numbers)
            haul = Fish(column, numbers[column], np.full(column.size, numbers.sum() / design.fish))
            haul.add_draws(total, times * design.fish, measuring)
        return total

    def census(self) -> Array:
        """What `survey` tends to, in proportion, as the number of ships grows without limit."""
        by_ship = [np.mean([self._haul(fish) for fish in ship], axis=0) for ship in self._ships]
        return np.mean(by_ship, axis=0)[None]

    def _haul(self, fish: Fish) -> Array:
        """Raised samples keep their weight. Unraised ones are to be equal in size, so weigh one."""
        numbers = fish.numbers(self._width)
        return numbers if self._raised else numbers / numbers.sum()

    def _draw_samples(
        self, ships: int, per_ship: int | None, replicates: int, random: Generator
    ) -> Iterator[tuple[Fish, Array]]:
        """Each sample, and the times it is drawn in each replicate."""
        drawn = _evenly(np.full(replicates, ships), len(self._ships), random)
        for samples, times in zip(self._ships, drawn.T, strict=True):
            picks = _evenly(times * (per_ship or len(samples)), len(samples), random)
            yield from zip(samples, picks.T, strict=True)


def _evenly(draws: Array, among: int, random: Generator) -> Array:
    return random.multinomial(draws, np.full(among, 1 / among))


def split(rows: pd.DataFrame, lump_above: int | None = None) -> tuple[Array, Source, Source]:
    """The 1 cm classes (their lower ends), the samples at sea and those ashore.

    The rate by number needs no detail above d_max, and one class there is much faster to draw.
    """
    last = rows["length"].max() if lump_above is None else lump_above + 1
    classes = np.arange(min(rows["length"].min(), last - 1), last + 1)
    sea, ashore = (Source(rows[rows["source"] == source], classes) for source in SOURCES)
    return classes, sea, ashore


def stream(seed: int, *task: int) -> Generator:
    """Random numbers that depend on the seed and the task alone, whatever else is computed."""
    sequence = np.random.SeedSequence(checks.whole("seed", seed, 0), spawn_key=task)
    return np.random.default_rng(sequence)


def checked_replicates(replicates: int) -> int:
    return checks.whole("replicates", replicates, 100, 20_000)


def in_parallel(work: Callable[..., Result], tasks: Iterable[tuple[Any, ...]]) -> list[Result]:
    with ThreadPoolExecutor(min(4, machine.cores())) as pool:
        return list(pool.map(lambda task: work(*task), tasks))


def interval(values: Array) -> dict[str, Any]:
    """The 95% percentile interval, and the number of replicates that gave no value."""
    known = values[np.isfinite(values)]
    lower, upper = np.quantile(known, [0.025, 0.975]) if known.size else (np.nan, np.nan)
    return {"lower": lower, "upper": upper, "failed": values.size - known.size}
