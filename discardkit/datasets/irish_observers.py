"""Irish otter-trawl hauls of 2019, in which observers measured discards and landings apart.

Only the columns named here are taken from the file, so no position or date leaves it. Vessels,
hauls and ICES divisions get plain numbers.
"""

from functools import cache

import pandas as pd

from discardkit.datasets.registry import dataset
from discardkit.lengths.samples import Samples
from discardkit.readers.r import RObject, read_r

YEAR = 2019
SPECIES = {"haddock": "126437", "whiting": "126438"}  # WoRMS AphiaID.

_GEARS = ("OTB", "OTT")
_COLUMNS = {
    "FM": ["SAid", "FMclass", "FMnumberAtUnit"],
    "SA": [
        "SAid",
        "SSid",
        "SAspeciesCode",
        "SAcatchCategory",
        "SAtotalWeightLive",
        "SAsampleWeightLive",
    ],
    "SS": ["SSid", "FOid"],
    "FO": ["FOid", "FTid", "FOgear", "FOarea"],
    "FT": ["FTid", "FTencryptedVesselCode"],
}


@cache
def _tables() -> tuple[pd.DataFrame, pd.DataFrame]:
    objects = read_r(dataset("ireland-observer-2019").fetch("IE_2019.RData"))
    parts: dict[str, RObject] = objects["H1"].named()
    fish, *parents = (parts[name].frame()[columns] for name, columns in _COLUMNS.items())
    for parent in parents:
        fish = fish.merge(parent, on=parent.columns[0], validate="many_to_one")
    landings = objects["CL"].named()["CL"].frame()
    landings = landings[landings["CLmetier6"].str[:3].isin(_GEARS)]
    return fish[fish["FOgear"].isin(_GEARS)], landings[["CLspeciesCode", "CLofficialWeight"]]


def hauls(species: str) -> pd.DataFrame:
    """The fish measured: ship, sample (the haul), location, length, count, raising, discarded."""
    fish = _tables()[0]
    fish = fish[fish["SAspeciesCode"] == SPECIES[species]].reset_index(drop=True)
    total, sampled = (fish[f"SA{part}WeightLive"].astype(float) for part in ("total", "sample"))
    labels = {"ship": "FTencryptedVesselCode", "sample": "FOid", "location": "FOarea"}
    return pd.DataFrame(
        {name: pd.factorize(fish[column], sort=True)[0] + 1 for name, column in labels.items()}
    ).assign(
        length=fish["FMclass"].astype(int) // 10,
        count=fish["FMnumberAtUnit"].astype(int),
        raising=total / sampled,
        discarded=fish["SAcatchCategory"] == "Dis",
    )


def landed_tonnes(species: str) -> float:
    """Ireland's official otter-trawl landings."""
    landings = _tables()[1]
    kilograms = landings.loc[landings["CLspeciesCode"] == SPECIES[species], "CLofficialWeight"]
    return float(kilograms.sum()) / 1000


def measured_rate(fish: pd.DataFrame) -> float:
    """The share of the fish in these hauls that was discarded."""
    numbers = fish["count"] * fish["raising"]
    return float(numbers[fish["discarded"]].sum() / numbers.sum())


def as_if_under_a_ban(fish: pd.DataFrame) -> Samples:
    """Half the vessels show their whole catch, and the other half only what they landed.

    Vessels are ranked by the number of fish that they caught and dealt out in turn, the first to
    the sea. The rule does not look at what was discarded.
    """
    caught = (fish["count"] * fish["raising"]).groupby(fish["ship"]).sum()
    at_sea = fish["ship"].isin(caught.sort_values(ascending=False, kind="stable").index[::2])
    rows = fish.assign(source=at_sea.map({True: "sea", False: "ashore"}), year=YEAR)
    return Samples(rows[at_sea | ~fish["discarded"]])
