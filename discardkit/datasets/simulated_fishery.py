"""A made-up flatfish with known discards: the offline stand-in, and the example input.

The catch is split by integrating over length, and shares no code with `raising` but the ogive.
"""

import json
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import ndtri

from discardkit.ogive import retained
from discardkit.raising import Fishery, Fleet
from discardkit.readers.lowestoft_writer import lowestoft_files
from discardkit.stock import Stock, Survey

SIMULATED_CODE = "simulated-flatfish"

_YEARS, _AGES = pd.RangeIndex(2001, 2021), pd.RangeIndex(1, 9)
_LENGTH = np.array([21.0, 26, 30, 33.5, 36.5, 39, 41, 43.5])  # cm
_MATURITY = np.array([0, 0.3, 0.7, 1, 1, 1, 1, 1])
_AVAILABLE = np.array([0.35, 0.9, 1, 1, 1, 1, 1, 1])
_LENGTH_WEIGHT, _MINIMUM_SIZE, _M = (0.01, 3.0), 27.0, 0.15
_SELECTION_FACTOR, _SELECTION_RANGE = 2.3, 4.0
_GEARS = {"Beam": (80, 0.6), "Otter": (100, 0.4)}  # Mesh (mm) and share of the effort.
_RUN_IN = 30  # Years, to fill the plus group.


@dataclass(frozen=True, eq=False)
class Simulated:
    """The stock as observed, with sampled discards, and its true numbers and F."""

    stock: Stock
    fishery: Fishery
    numbers: pd.DataFrame
    f: pd.DataFrame


def _table(values: np.ndarray | float) -> pd.DataFrame:
    return pd.DataFrame(np.broadcast_to(values, (len(_YEARS), len(_AGES))), _YEARS, _AGES)


def _population(selectivity: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """True numbers (thousands) and F, which are the same whatever the seed of the observations."""
    effort = np.interp(np.arange(-_RUN_IN, len(_YEARS)), [0, 10, 19], [0.4, 0.75, 0.55])
    f = np.outer(effort, selectivity)
    numbers = np.zeros_like(f)
    numbers[:, 0] = 20_000 * np.random.default_rng(1996).lognormal(0, 0.4, len(f))
    for year in range(1, len(f)):
        left = numbers[year - 1] * np.exp(-f[year - 1] - _M)
        numbers[year, 1:] = left[:-1]
        numbers[year, -1] += left[-1]
    return numbers[_RUN_IN:], f[_RUN_IN:]


def simulate_fishery(seed: int = 1, noise: float = 1.0) -> Simulated:
    """`noise` scales the errors of observation: a CV of 5% in landings and 20% in the rest."""
    length = _LENGTH[:, None] * (1 + 0.1 * ndtri((np.arange(2000) + 0.5) / 2000))
    weight = _LENGTH_WEIGHT[0] * length ** _LENGTH_WEIGHT[1] / 1000
    caught = np.array(
        [
            effort * retained(length, _SELECTION_FACTOR * mesh / 10, _SELECTION_RANGE)
            for mesh, effort in _GEARS.values()
        ]
    )
    kept = caught * retained(length, _MINIMUM_SIZE, 0.1 * _MINIMUM_SIZE)
    landed, thrown = kept.sum(axis=0), (caught - kept).sum(axis=0)
    selectivity = _AVAILABLE * (landed + thrown).mean(axis=1)
    numbers, f = _population(selectivity)
    mean_numbers = numbers * -np.expm1(-f - _M) / (f + _M)
    share_landed = landed.sum(axis=1) / (landed + thrown).sum(axis=1)
    random = np.random.default_rng(seed)

    def observed(values: np.ndarray, cv: float) -> pd.DataFrame:
        return _table(values * random.lognormal(0, noise * cv, values.shape))

    survey = observed(0.01 * numbers * np.exp(-0.75 * (f + _M)), 0.2).loc[2006:, :6]
    beam = observed(0.1 * mean_numbers * _AVAILABLE * kept[0].mean(axis=1), 0.2).loc[2009:, 2:7]
    stock = Stock(
        name="Made-up flatfish",
        landings=observed(f * mean_numbers * share_landed, 0.05),
        discards=observed(f * mean_numbers * (1 - share_landed), 0.2),
        landings_weight=_table(np.average(weight, axis=1, weights=landed)),
        discard_weight=_table(np.average(weight, axis=1, weights=thrown)),
        stock_weight=_table(weight.mean(axis=1)),
        natural_mortality=_table(_M),
        maturity=_table(_MATURITY),
        surveys=(Survey("Autumn survey", survey, (0.75, 0.75)), Survey("Beam LPUE", beam, (0, 1))),
        fbar_ages=(2, 6),
        length_weight=_LENGTH_WEIGHT,
        minimum_size=_MINIMUM_SIZE,
        code=SIMULATED_CODE,
        simulated=True,
    )
    shares = kept.sum(axis=2) / landed.sum(axis=1)
    fishery = Fishery(
        ages=list(_AGES),
        mean_length=_LENGTH.tolist(),
        length_sd=(0.1 * _LENGTH).tolist(),
        length_weight=_LENGTH_WEIGHT,
        minimum_size=_MINIMUM_SIZE,
        fleets=tuple(
            Fleet(
                name=name,
                mesh=mesh,
                selection_factor=_SELECTION_FACTOR,
                selection_range=_SELECTION_RANGE,
                share=tuple(share),
                tuning=("Beam LPUE",) if name == "Beam" else (),
            )
            for (name, (mesh, _)), share in zip(_GEARS.items(), shares, strict=True)
        ),
    )
    return Simulated(stock, fishery, _table(numbers), _table(f))


_DESCRIPTION = """\
# A made-up stock. Replace the files and the values with your own.
format = 1
name = "Made-up flatfish"
simulated = true                # Delete this line for real data.
plus_group = true
fbar_ages = [2, 6]
minimum_size = {size:g}               # cm
length_weight = {length_weight}     # grams = a * cm^b

[files]
landings = "ln.dat"
landings_weight = "lw.dat"
stock_weight = "sw.dat"
natural_mortality = "nm.dat"
maturity = "mo.dat"
surveys = "survey.dat"

[raising]
selection_factor = {factor}          # L50 / mesh. A fleet may have its own.
selection_range = {range}           # L75 - L25, in cm. A fleet may have its own.
mean_length = {lengths}  # cm, for each age
# landings_at_length = "lengths.csv"  # Remove the first # to raise its years and ages by eq. 10.
"""
_FLEET = """
[raising.fleets.{0.name}]
mesh = {0.mesh}  # mm
share = {1}  # Of the landed numbers: one value, or one for each age.
tuning = {2}  # Indices made of this fleet's landings.
"""


def write_example(folder: Path) -> None:
    """Write a made-up stock with landings only, two fleets, and a sample of landed lengths."""
    simulated = simulate_fishery()
    written = lowestoft_files(replace(simulated.stock, discards=None))
    files = {name: text for name, text in written.items() if f'"{name}"' in _DESCRIPTION}
    files["stock.toml"] = _DESCRIPTION.format(
        size=_MINIMUM_SIZE,
        length_weight=list(_LENGTH_WEIGHT),
        factor=_SELECTION_FACTOR,
        range=_SELECTION_RANGE,
        lengths=_LENGTH.tolist(),
    ) + "".join(
        _FLEET.format(fleet, np.round(fleet.share, 2).tolist(), json.dumps(fleet.tuning))
        for fleet in simulated.fishery.fleets
    )
    counts = dict(zip(range(22, 33), (1, 5, 15, 32, 52, 60, 51, 33, 17, 7, 2), strict=True))
    rows = (f"{_YEARS[-1]},2,{length},{number}\n" for length, number in counts.items())
    files["lengths.csv"] = "year,age,length,number\n" + "".join(rows)
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        (folder / name).write_text(text, "utf-8", newline="\n")
