"""Results as tidy tables."""

import pandas as pd

from discardkit.fleet.arrays import Arrays, labelled, parent_guild
from discardkit.fleet.inputs import Fleet
from discardkit.fleet.region import Region
from discardkit.fleet.strathe2e2 import plough_depth_fraction

_ORDER = ("zone", "guild", "benthos", "gear", "habitat")


def tidy(arrays: Arrays, *names: str, **renamed: str) -> pd.DataFrame:
    """A row for each combination of labels, and a column for each name."""
    chosen = arrays[[*names, *renamed.values()]].reset_coords(drop=True)
    chosen = chosen.rename({old: new for new, old in renamed.items()})
    dims = sorted(chosen.dims, key=lambda dim: _ORDER.index(dim) if dim in _ORDER else -1)
    return chosen.to_dataframe(dims).reset_index().rename(columns={"benthos": "guild"})


def rate_tables(fleet: Fleet, rates: Arrays) -> dict[str, pd.DataFrame]:
    """What `evaluate` gave for this fleet, under the names of a run's result files."""
    seabed = rates.assign(
        area=labelled(fleet.area, "habitat"),
        sediment_thickness=labelled(fleet.sediment_thickness, "habitat"),
        plough_depth_fraction=labelled(plough_depth_fraction(fleet), "habitat"),
    )
    habitats = tidy(rates, discard_share="habitat_discard_share", offal_share="habitat_offal_share")
    in_own_zone = habitats["zone"] == habitats["habitat"].map(fleet.zone)
    of_gears = ["effort_x_discard", "effort_x_processing", "effort_share", "discard_share"]
    gears = rates.drop_vars("effort").rename(gear_effort="effort")
    return {
        "activity": tidy(rates, "activity"),
        "zone_guild_rates": tidy(
            rates, "effort", "harvest_ratio", "discard_rate", "processing_rate"
        ),
        "gear_shares": tidy(gears, "effort", *of_gears, "discard_rate_ratio", "offal_share"),
        "habitat_shares": habitats[in_own_zone].reset_index(drop=True),
        "abrasion": tidy(
            seabed, "area", "abrasion_rate", "sediment_thickness", "plough_depth_fraction"
        ),
        "benthos_damage": tidy(rates, "damage_mortality"),
    }


def catch_table(region: Region, masses: Arrays) -> pd.DataFrame:
    """Annual masses in mMN per m², and again in tonnes of live weight where those are known."""
    table = tidy(masses, *masses.data_vars)
    tonnes = table["guild"].map(parent_guild).map(region.tonnes)
    return table.assign(**{f"{name}_tonnes": table[name] * tonnes for name in masses.data_vars})
