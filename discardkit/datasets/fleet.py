"""Inputs of the fleet model: the North Sea in two periods, and a small made-up fleet."""

import re
from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from discardkit import checks
from discardkit.datasets.registry import dataset
from discardkit.errors import InputError, suggestion
from discardkit.fleet import Region
from discardkit.readers.fleet import SETUP, assemble, read_region

__all__ = ["load_region", "write_example"]

PERIODS = ("1970-1999", "2003-2013")
EXAMPLES = ("example-earlier", "example")

# A model folder has neither the sea's area nor a way from nitrogen to live weight. These are round
# values of our own, and every page that uses them says so.
NORTH_SEA_KM2 = 485_000
NITROGEN_CONTENT = {"PF": 2.0, "DF": 1.3, "MF": 2.3, "FDB": 0.5, "CSB": 1.0, "CZ": 1.3}  # mMN/g

_EXAMPLE = Path(__file__).with_name("fleet_example")
_EXAMPLE_KM2 = 50_000
_NORTH_SEA_GEARS = {
    "PTS": "Pelagic trawl, seine",
    "SST": "Sandeel, sprat trawl",
    "LLm": "Mackerel longline",
    "BTf": "Flatfish beam trawl",
    "DS": "Demersal seine",
    "OT": "Demersal otter trawl",
    "LLd": "Gill net, longline",
    "BTs": "Shrimp beam trawl",
    "NT": "Nephrops trawl",
    "CR": "Creels",
    "MD": "Mollusc dredge",
    "Wh": "Whaler",
}


def load_region(
    inputs: str | PathLike[str],
    area_km2: float | None = None,
    nitrogen_content: Mapping[str, float] | None = None,
) -> Region:
    """A North Sea period, "example", or a model folder.

    `area_km2` and `nitrogen_content` (mMN per g, by guild) turn nitrogen into tonnes.
    """
    region = _region(inputs)
    contents: Any = {} if nitrogen_content is None else nitrogen_content
    if not isinstance(contents, Mapping):
        raise InputError(f"nitrogen_content must be a mapping like {{DF: 1.3}}, not {contents!r}.")
    given = {j: checks.positive(f"nitrogen_content of guild {j}", x) for j, x in contents.items()}
    area = region.area_km2 if area_km2 is None else area_km2
    return replace(region, area_km2=area, nitrogen_content=NITROGEN_CONTENT | given)


def _region(inputs: str | PathLike[str]) -> Region:
    if not isinstance(inputs, str | PathLike) or inputs == "":
        raise InputError(f"inputs must be a folder or a period such as 2003-2013, not {inputs!r}.")
    if isinstance(inputs, str):
        if inputs in (*PERIODS, *EXAMPLES) and Path(inputs, SETUP).exists():
            raise InputError(
                f"'{inputs}' names both inputs that we hold and a model folder here. For the "
                f"folder, write ./{inputs}. For ours, run from another folder."
            )
        if inputs in PERIODS:
            files = dataset(f"strathe2e2-north-sea-{inputs}")
            region = assemble(
                files.fetch(SETUP), lambda _, name: files.fetch(name), f"North Sea, {inputs}"
            )
            return replace(region, gear_names=_NORTH_SEA_GEARS, area_km2=NORTH_SEA_KM2)
        if inputs in EXAMPLES:
            region = replace(read_region(_EXAMPLE), name="Made-up fleet", area_km2=_EXAMPLE_KM2)
            return region if inputs == "example" else _earlier(region)
        if re.fullmatch(r"\d{4}\W\d{2,4}", inputs) and not Path(inputs).exists():
            hint = suggestion(inputs, PERIODS)
            raise InputError(f"'{inputs}' is neither a folder nor a period that we hold. {hint}")
    return read_region(inputs)


def _earlier(region: Region) -> Region:
    """A made-up past for the made-up fleet, with more trawling and fewer pots."""
    busier = pd.Series({"PEL": 1.5, "OTT": 2.5, "BEAM": 3.0, "NET": 1.2, "POT": 0.4})
    fleet = replace(region.fleet, activity=region.fleet.activity * busier)
    landings = region.landings * pd.Series({"PF": 1.4, "DF": 1.8, "MF": 1.2, "CSB": 0.9})
    return replace(region, fleet=fleet, landings=landings, name="Made-up fleet, earlier")


def write_example(folder: Path) -> None:
    """Write the made-up fleet as a model folder to edit, with a made-up annual_catch.csv."""
    for source in _EXAMPLE.rglob("*.csv"):
        target = folder / source.relative_to(_EXAMPLE)
        target.parent.mkdir(parents=True, exist_ok=True)
        target.write_bytes(source.read_bytes())
