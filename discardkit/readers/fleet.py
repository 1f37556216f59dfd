"""A StrathE2E2 model folder, and a table of annual catch.

Like the R package, this finds files through MODEL_SETUP.csv and takes single values by their row.
Unlike it, it matches gears and guilds by code wherever a file gives one.
"""

import csv
from collections.abc import Callable, Iterable
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from discardkit import checks
from discardkit.errors import InputError, blaming, suggestion
from discardkit.fleet import Demersal, Fleet, Region
from discardkit.fleet.arrays import DEMERSAL, NON_QUOTA, QUOTA, Arrays
from discardkit.fleet.inputs import check_sum
from discardkit.fleet.strathe2e2 import (
    BENTHOS,
    GUILDS,
    HABITATS,
    ZONE_OF,
    ZONES,
    sediment_thickness,
)
from discardkit.readers.files import any_case, not_found, read_text
from discardkit.readers.fleet_tables import GearTables, Rows, keyed, match_codes, starting
from discardkit.readers.tables import Table, read_table

__all__ = ["read_catch", "read_region"]

SETUP = "MODEL_SETUP.csv"
MADE_UP = "made-up example"  # In a comment of MODEL_SETUP.csv, this labels every report.

# By guild: its row in the consumer tables, its inshore and offshore biomass, its observed landings.
_ECOLOGY = {
    "PF": ("fishp", "fishp_i", "fishp_o", "obs_pland_livewt"),
    "DF": ("fishd", "fishd_i", "fishd_o", "obs_dland_livewt"),
    "MF": ("fishm", "fishm_i", "fishm_o", "obs_mland_livewt"),
    "FDB": ("benths", "benths_i", "benths_o", "obs_bsland_livewt"),
    "CSB": ("benthc", "benthc_i", "benthc_o", "obs_bcland_livewt"),
    "CZ": ("carnzoo", "carn_i", "carn_o", "obs_zcland_livewt"),
    "BD": ("bird", "bird_i", "bird_o", ""),
    "SL": ("seal", "seal_i", "seal_o", ""),
    "CT": ("ceta", "ceta_i", "ceta_o", "obs_ctland_livewt"),
    "KP": ("kelp", "kelpn", "", "obs_kland_livewt"),
}
_DISCARD_RATE = "obs_dfdiscardp"


def read_region(folder: str | PathLike[str]) -> Region:
    """The fleet, biomass and observations of the model folder that holds MODEL_SETUP.csv."""
    folder = Path(folder)
    if not folder.exists():
        raise not_found(folder)
    if folder.is_file():
        if folder.name.lower() != SETUP.lower():
            raise InputError(f"this is a file. Give the model folder, which has {SETUP}.", folder)
        folder = folder.parent
    if not (setup := any_case(folder / SETUP)).exists():
        inside = sorted(path.parent.name for path in folder.glob(f"*/{SETUP}"))
        advice = f" Give one of the folders inside it: {', '.join(inside)}." if inside else ""
        raise InputError(f"there is no {SETUP} here, so it is no model folder.{advice}", folder)
    return assemble(
        setup, lambda part, name: any_case(any_case(folder / part) / name), folder.resolve().name
    )


class _Files:
    """The files that MODEL_SETUP.csv lists. Each is known by a part of its name."""

    def __init__(self, setup: Path, locate: Callable[[str, str], Path]) -> None:
        self.setup, self.locate = read_table(setup, ["filename", "expected_subdir"]), locate
        self.notes: list[str] = []

    def lists(self, role: str) -> pd.Series:
        return self.setup.text("filename").str.lower().str.contains(role, regex=False)

    def __getitem__(self, role: str) -> Path:
        if not (listed := self.lists(role)).any():
            raise InputError(f"no file has '{role}' in its name. List one.", self.setup.path)
        self.setup.refuse(listed & (listed.cumsum() > 1), "filename", f"list one {role} file only.")
        for column in ("expected_subdir", "filename"):
            is_path = self.setup.cells[column].str.contains(r"[/\\:]|^\.\.$")
            self.setup.refuse(listed & is_path, column, "give a name, not a path.")
        row = self.setup.cells[listed].iloc[0]
        return self.locate(row["expected_subdir"], row["filename"])

    def optional(self, role: str, otherwise: str) -> Path | None:
        if self.lists(role).any() and (path := self[role]).exists():
            return path
        self.notes.append(f"There is no {role} file, so {otherwise}.")
        return None


def assemble(setup: Path, locate: Callable[[str, str], Path], name: str) -> Region:
    """A region from MODEL_SETUP.csv. `locate` finds a file by its subfolder and name."""
    files = _Files(setup, locate)
    gears = GearTables(files["fishing_activity"])
    fleet = _fleet(files, gears)
    consumers = {guild: names[0] for guild, names in _ECOLOGY.items()}

    def of_consumers(role: str, column: str, high: float = np.inf) -> pd.Series:
        table = read_table(files[role], ["consumer", column])
        return pd.Series(consumers).map(keyed(table, "consumer", column, consumers.values(), high))

    targets = None
    if path := files.optional("region_harvest_r", "β is not calibrated"):
        targets = _by_guild(path, "regional_harvest_ratio")
    observed = files.optional("annual_observed", "masses rest on the biomass of 1 January alone")
    landings, discard_rate = _observations(observed) if observed else (None, None)
    return Region(
        fleet=fleet,
        biomass=_biomass(files["initial_values"]),
        exploitable_fraction=of_consumers("fitted_uptake_mort", "max_exploitable_f", 1),
        threshold=of_consumers("fixed_consumers", "threshold_exploitable_biomass"),
        landings=landings,
        target_harvest_ratio=targets,
        observed_discard_rate=discard_rate,
        name=name,
        gear_names=gears.names,
        made_up=any(MADE_UP in cell.lower() for cell in files.setup.cells.to_numpy().flat),
        notes=(*gears.notes, *files.notes, *_remarks(fleet)),
    )


def _fleet(files: _Files, gears: GearTables) -> Fleet:
    settings = Rows(files["fishing_fleet"], 22, exactly=True)
    physical = Rows(files["physical_parameters"], 60)
    microbiology = Rows(files["fitted_microbiology_others"], 22)
    area = pd.Series(physical.block(5, 8, "a habitat's area", 1), list(HABITATS))
    with blaming(physical.path):
        check_sum("the habitats' areas, in rows 5 to 12,", area.sum())
    with blaming(microbiology.path):
        scale = checks.positive("the ratio of model to survey biomass", microbiology.values[21])

    def curve(row: int) -> tuple[float, float]:
        return settings.one(row, "a of a demersal curve", 1), settings.one(row + 1, "b of a curve")

    values = {
        "activity": gears.activity,
        "abrasion": gears.abrasion,
        "distribution": gears.distribution(files["fishing_distribution"], HABITATS),
        "power": gears.matrix(files["fishing_power"], GUILDS, "power"),
        "discard_rate": gears.matrix(files["fishing_discards"], GUILDS, "discard rate", 1),
        "processing_rate": gears.matrix(files["fishing_processing"], GUILDS, "processing rate", 1),
        "gear_multiplier": gears.multipliers(files["fishing_gear_multiplier"]),
        "harvest_multiplier": _by_guild(
            files["harvest_ratio_multiplier"], "harvest_ratio_multiplier"
        ),
        "penetration_depth": settings.one(9, "the penetration depth"),
        "damage": pd.Series(settings.block(10, 2, "the share killed in a pass", 1), BENTHOS),
        "beta": pd.Series(settings.block(12, 10, "a guild's β"), list(GUILDS)),
        "offal_fraction": settings.one(22, "the offal fraction", 1),
        "sediment_thickness": _thickness(physical),
        "demersal": Demersal(
            non_quota=curve(1),
            undersize_non_quota=curve(3),
            undersize_quota=curve(5),
            phi=1 / scale,
            selective_gear=bool(settings.switch(7, "DF_HR_SWITCH")),
            discard_rule=settings.switch(8, "DF_DISC_SWITCH", 3),
        ),
    }
    with blaming(physical.path):  # All that is left to go wrong is a zone with no area.
        return Fleet(area=area, zone=pd.Series(ZONE_OF), **values)


def _thickness(physical: Rows) -> pd.Series:
    """Of the six sediments' active layers: as given, or from permeability, or from grain size."""
    if physical.switch(54, "the switch for layer thickness"):
        thickness = physical.block(55, 6, "a layer's thickness")
    elif physical.switch(40, "the switch for permeability"):
        thickness = sediment_thickness(physical.block(41, 6, "a permeability"))
    else:
        grain = physical.block(13, 6, "a grain size")
        with np.errstate(all="ignore"):  # A grain size of 0 stands for rock.
            permeability = 10 ** physical.values[23] * grain ** physical.values[24]
        thickness = sediment_thickness(np.where(grain > 0, permeability, 0))
    return pd.Series(thickness, [code for code in HABITATS if not code.endswith("0")])


def _by_guild(path: Path, column: str) -> pd.Series:
    """A value for each guild, in StrathE2E2's order."""
    table = read_table(path, [column])
    if len(table.cells) != len(GUILDS):
        raise InputError(
            f"there are {len(table.cells)} rows. It needs, in order: {', '.join(GUILDS)}.",
            path,
        )
    return pd.Series(table.numbers(column).to_numpy(), list(GUILDS))


def _biomass(path: Path) -> pd.DataFrame:
    """From the initial values, which have no header."""
    text = read_text(path)
    separator = max(";\t,", key=lambda mark: sum(mark in line for line in text.split("\n")))
    rows = {}
    for number, line in enumerate(text.split("\n"), start=1):
        found = next(csv.reader([line[:1000]], delimiter=separator, skipinitialspace=True))
        name, value, *others = (cell.strip() for cell in [*found, "", ""])
        if others and others[0].isdigit():
            problem = "the row has more than a name and a value. Write decimals with a point."
            raise InputError(problem, path, number)
        rows[number] = name, value
    cells = pd.DataFrame.from_dict(rows, "index", "str", ["name", "value"])
    wanted = [name for names in _ECOLOGY.values() for name in names[1:3] if name]
    values = keyed(Table(path, cells, separator), "name", "value", wanted)
    by_guild = {j: [values.get(name, 0.0) for name in names[1:3]] for j, names in _ECOLOGY.items()}
    return pd.DataFrame(by_guild, ZONES)


def _observations(path: Path) -> tuple[pd.Series, tuple[float, float] | None]:
    """Landings by guild, and the demersal discard rate with its s.d., where flagged for use."""
    table = read_table(path, ["annual_measure", "sd_of_measure", "name"])
    guilds = {names[3]: guild for guild, names in _ECOLOGY.items() if names[3]}
    names = table.cells["name"].str.lower()
    flags = table.numbers(starting(table, "use"), missing_ok=True)
    used = names.isin([*guilds, _DISCARD_RATE]) & (flags == 1)
    table = Table(path, table.cells[used], table.separator)
    values = keyed(table, "name", "annual_measure", names[used])
    if _DISCARD_RATE not in values:
        return values.rename(guilds), None
    rate = keyed(table, "name", "annual_measure", [_DISCARD_RATE], 1).item()
    spread = keyed(table, "name", "sd_of_measure", [_DISCARD_RATE]).item()
    return values.drop(_DISCARD_RATE).rename(guilds), (rate, spread)


def _remarks(fleet: Fleet) -> Iterable[str]:
    for kind, factors in (("gear", fleet.gear_multiplier), ("guild", fleet.harvest_multiplier)):
        for code, factor in factors[factors != 1].items():
            yield f"The folder multiplies {kind} {code} by {factor:g}. The baseline includes that."
    for habitat in fleet.habitats[(fleet.area == 0) & fleet.distribution.any()]:
        yield f"Habitat {habitat} has activity but no area: that counts as effort, not as abrasion."


def read_catch(path: str | PathLike[str], fleet: Fleet) -> Arrays:
    """Annual totals in mMN per m² of the domain, by zone, guild and, if there is one, year.

    The columns are zone, guild, landings_live, discards, and optionally offal and year. A zone and
    guild with no row has no catch.
    """
    table = read_table(path, ["zone", "guild", "landings_live", "discards"])
    parts = [QUOTA, NON_QUOTA] if DEMERSAL in fleet.guilds else []
    keys = {"year": table.integers("year")} if "year" in table else {}
    for column, codes in (("zone", fleet.zone_area.index), ("guild", [*fleet.guilds, *parts])):
        keys[column] = match_codes(table.text(column), codes)
        if (stray := keys[column].isna()).any():
            hint = suggestion(table.cells[column][stray].iloc[0], codes)
            table.refuse(stray, column, f"there is no such {column}. {hint}")
    twice = (keys["guild"] == DEMERSAL) & keys["guild"].isin(parts).any()
    table.refuse(twice, "guild", f"give either {DEMERSAL} or its parts, {QUOTA} and {NON_QUOTA}.")
    rows = pd.DataFrame(keys)
    table.refuse(rows.duplicated(), "guild", f"an earlier row has the same {', '.join(keys)}.")
    for name in ("landings_live", "discards", "offal"):
        if name in table:
            rows[name] = table.numbers(name)
    if "offal" in table:
        table.refuse(rows["offal"] > rows["landings_live"], "offal", "it exceeds landings_live.")
    totals = rows.astype({"zone": object, "guild": object}).set_index(list(keys)).to_xarray()
    order = {key: np.array(rows[key].unique(), object) for key in ("zone", "guild")}
    return totals.reindex(order).fillna(0)
