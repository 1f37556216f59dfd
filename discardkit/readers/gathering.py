"""Reading the files that [files] lists, each by its own format, and going on past a bad one."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from discardkit.errors import InputError, blaming
from discardkit.readers import flr, lowestoft, roles, units
from discardkit.readers.findings import Findings, runs
from discardkit.readers.layouts import kind_of
from discardkit.readers.stock_tables import EVERY, Block, NoHeader, read_blocks
from discardkit.stock import NUMBERS, Survey

Locate = Callable[[str], Path]
Entries = dict[str, list[dict[str, Any]]]

_UNEXPLAINED = 0.05  # The share of a year's catch that may be in none of its parts.


@dataclass
class Gathered:
    """`parts` holds tables by role and what an FLStock's range says; `origins` the file of each."""

    found: Findings
    timings: dict[str, Any] | None = None  # By survey, as [surveys] lists them.
    parts: dict[str, Any] = field(default_factory=dict)
    origins: dict[str, str] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    tonnes: dict[str, pd.Series] = field(default_factory=dict)
    surveys: list[tuple[Survey, str]] = field(default_factory=list)

    def read(self, files: Entries, locate: Locate) -> None:
        """A file that is named for one quantity replaces that of an FLStock or of `tables`."""
        for role in sorted(files, key=lambda role: role not in ("flr_stock", "tables")):
            for entry in files[role]:
                with self.found.trying():
                    self._entry(role, locate(entry["path"]), entry)
        counts = [self.parts[role] for role in ("landings", "catch") if role in self.parts]
        for role in roles.QUANTITIES:
            if counts and role in self.parts and EVERY in self.parts[role].index:
                row = self.parts[role].loc[EVERY]
                self.parts[role] = pd.DataFrame([row] * len(counts[0]), counts[0].index)

    def _entry(self, role: str, path: Path, entry: dict[str, Any]) -> None:
        if role == "flr_stock":
            parts = flr.read_flstock(path, entry.get("object"))
            self.parts |= parts
            self.origins |= {key: path.name for key in parts if key in roles.QUANTITIES}
            self.units |= flr.stated_units(path, entry.get("object"))
        elif role == "tables":
            self._tables(path, entry)
        elif role == "surveys":
            self._surveys(path, entry.get("sheet"))
        elif kind_of(path) == "table":
            self._one_table(role, path, entry)
        else:
            table = lowestoft.read_at_age(path, entry.get("last_year"))
            if role in roles.TONNAGES and (table.nunique(axis="columns") > 1).any():
                raise InputError(f"{role} must be one value a year, but this is by age.", path)
            self._keep(role, table, path.name, entry.get("unit"))

    def _keep(self, role: str, table: pd.DataFrame, origin: str, unit: str | None) -> None:
        self.origins[role] = origin
        if role in roles.TONNAGES:
            self.tonnes[role] = table.iloc[:, 0]
            return
        self.parts[role] = table
        self.units.pop(role, None)
        if unit:
            self.units[role] = unit

    def _keep_block(self, role: str, block: Block, path: Path, unit: str | None = None) -> None:
        values = block.values
        if role in roles.TONNAGES:
            if (values.nunique(axis="columns") > 1).any() or EVERY in values.index:
                raise InputError(f"{block.name} must be one value a year.", path)
            values = values.max(axis="columns").to_frame()
        elif EVERY in values.columns:
            raise InputError(
                f"{block.name} has no ages. Add an age column or, for a total, put 'tonnes' in "
                "its name.",
                path,
            )
        elif EVERY in values.index and role in roles.COUNTS:
            raise InputError(f"{block.name} has no years. Add a year column.", path)
        self._keep(role, values, block.place, unit or block.unit)

    def _one_table(self, role: str, path: Path, entry: dict[str, Any]) -> None:
        before = len(self.found.problems)
        blocks = read_blocks(path, self.found, entry.get("sheet"))
        if len(blocks) > 1:
            blocks = [block for block in blocks if block.role == role]
        if len(blocks) == 1:
            self._keep_block(role, blocks[0], path, entry.get("unit"))
            if "last_year" in entry and role in self.parts:
                self.parts[role] = self.parts[role].loc[: entry["last_year"]]
        elif len(self.found.problems) == before:
            raise InputError(
                f"{len(blocks)} of its tables are named as {role}. Head a column so, or pick a "
                'sheet with { path = "...", sheet = "..." }.',
                path,
            )

    def _tables(self, path: Path, entry: dict[str, Any]) -> None:
        try:
            blocks = read_blocks(path, self.found, entry.get("sheet"))
        except NoHeader:
            is_named = roles.role_named(path.stem) or roles.is_survey_name(path.stem)
            if is_named or not entry.get("optional"):
                raise
            self.found.warnings.append(f"{path.name} has no year or age column, and is not used.")
            return
        for block in blocks:
            with self.found.trying():
                if block.role == "surveys":
                    self._survey_block(block, path)
                elif block.role is None:
                    self.found.warnings.append(
                        f"'{block.name}' in {block.place} is not the name of a quantity, so it is "
                        "not used. Rename it, or name the file under [files] in a stock.toml."
                    )
                elif block.role in self.origins:
                    problem = f"{self.origins[block.role]} holds {block.role} too. Keep one."
                    raise InputError(problem, path)
                else:
                    self._keep_block(block.role, block, path)

    def _surveys(self, path: Path, sheet: str | None) -> None:
        kind, notes = kind_of(path), list[str]()
        if kind == "table":
            blocks = read_blocks(path, self.found, sheet, "surveys")
            for block in (block for block in blocks if block.role == "surveys"):
                with self.found.trying():
                    self._survey_block(block, path)
            return
        read = flr.read_flindices if kind == "r" else lowestoft.read_surveys
        self.surveys += [(survey, path.name) for survey in read(path, notes)]
        self.found.notes += notes
        self.found.warnings += notes

    def _survey_block(self, block: Block, path: Path) -> None:
        if self.timings is not None and block.name not in self.timings:
            timing: Any = block.timing or (0, 1)  # It will not be chosen.
        elif (timing := block.timing or (self.timings or {}).get(block.name)) is None:
            raise InputError(
                f"survey '{block.name}' has no timing. Add the columns start and end, as fractions "
                f'of the year, or write "{block.name}" = {{ timing = [0.75, 1] }} under [surveys] '
                "in stock.toml.",
                path,
            )
        with blaming(path):
            survey = Survey(block.name, block.values, timing, block.effort, block.plus_group)
        self.surveys.append((survey, block.place))

    def in_our_units(self, declared: dict[str, str]) -> set[str]:
        """Convert what is stated, and return those roles. [units] outranks an FLStock's own."""
        stated = dict(self.units)
        for key, group in (("numbers", roles.COUNTS), ("weights", roles.MASSES)):
            for role in group if key in declared else ():
                is_flr = self.origins.get(role, "").lower().endswith(flr.R_SUFFIXES)
                if is_flr or role not in stated:
                    stated[role] = declared[key]
        units.convert(self.parts, stated, "as declared", self.found)
        return set(stated) | ({"landings", "discards"} if "catch" in stated else set())

    def split_catch(self, bycatch: bool) -> None:
        """Turn total catch into the parts that a Stock holds."""
        parts, notes = self.parts, self.found.notes
        catch, landed = parts.pop("catch", None), parts.pop("landed_fraction", None)
        if landed is not None:
            if catch is None or "landings" in parts or "discards" in parts:
                raise InputError(
                    "landed_fraction goes with catch, in place of landings and discards."
                )
            if not catch.columns.equals(landed.columns):
                raise InputError("catch and landed_fraction have different ages.")
            landed = landed.reindex_like(catch).mask(lambda share: share.isna() & (catch == 0), 1)
            for (year, age), share in landed.stack()[lambda cells: cells > 1].items():
                raise InputError(
                    f"the landed fraction is {share:g} in {year} at age {age}, above 1."
                )
            parts |= {"landings": catch * landed, "discards": catch * (1 - landed)}
        elif "landings" not in parts:
            if catch is None:
                raise InputError(
                    "there are no landings at age. Name their file under [files] in stock.toml, "
                    'like landings = "ln.dat".'
                )
            if "discards" in parts:
                parts["landings"] = _less(catch, parts["discards"].fillna(0), "discards")
                notes.append("Landings are the total catch less discards.")
            else:
                parts["landings"] = catch
                notes.append("There is no landed fraction, so the whole catch is taken as landed.")
        elif catch is not None and "discards" not in parts and not bycatch:
            self._discards_from(catch)
        elif catch is not None and not bycatch:
            self._compare(catch)
        if bycatch:
            if catch is None or "discards" not in parts:
                raise InputError('bycatch = "rest of catch" needs catch, landings and discards.')
            rest = catch - parts["landings"] - parts["discards"]
            parts["bycatch"] = rest.mask(rest.abs() < 1e-6 * catch, 0)  # Rounding in the files.
            notes.append("Industrial bycatch is the total catch less landings and discards.")

    def _compare(self, catch: pd.DataFrame) -> None:
        held = [self.parts[name].reindex_like(catch) for name in NUMBERS if name in self.parts]
        parts = pd.concat(held, axis="columns")
        share = parts.sum(axis="columns") / catch.sum(axis="columns")
        if len(short := share.index[share < 1 - _UNEXPLAINED]):
            self.found.warnings.append(
                f"The total catch is above the sum of its parts in {runs(short)}, and the rest is "
                'not used. If it is industrial bycatch, write bycatch = "rest of catch" in '
                "stock.toml."
            )

    def _discards_from(self, catch: pd.DataFrame) -> None:
        if self.origins["catch"].lower().endswith(flr.R_SUFFIXES) or "bycatch" in self.parts:
            return  # An FLStock's catch.n is often a model's estimate.
        rest = _less(catch, self.parts["landings"], "landings")
        if (sampled := (rest > 0).any(axis="columns")).any():
            self.parts["discards"] = rest.where(sampled, axis="index")
            self.found.notes.append(
                "Discards are the total catch less landings, and missing in any year in which the "
                "two are equal."
            )


def _less(catch: pd.DataFrame, part: pd.DataFrame, name: str) -> pd.DataFrame:
    if not catch.columns.equals(part.columns):
        raise InputError(f"catch and {name} have different ages.")
    rest = catch - part.reindex_like(catch)
    rest = rest.mask(rest.abs() < 1e-4 * catch, 0)  # Rounding in the files.
    for row, column in np.argwhere(rest < 0):
        cell = f"{rest.index[row]} at age {rest.columns[column]}"
        raise InputError(f"{name} are above the total catch in {cell}.")
    return rest
