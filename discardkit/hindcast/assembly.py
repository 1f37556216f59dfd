"""Three tidy tables to a Sea: which years and species can be fitted, and why the rest cannot."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from discardkit.errors import InputError, suggestion
from discardkit.hindcast.sea import (
    DISCARD_ONLY,
    IGNORE,
    REFERENCE,
    ROLES,
    TOTAL,
    Sea,
)
from discardkit.years import year_spans

FEWEST_YEARS, MOST_YEARS, MOST_SPECIES = 5, 200, 300
FEWEST_VALUES = 3  # Years of a series, below which its error cannot be told from its trend.
LONGEST = 1_000  # cm
SIZE_RATIO = 5  # Lengths and minimum sizes this far apart are in different units.


def assemble(name: str, survey: pd.DataFrame, landings: pd.DataFrame, species: pd.DataFrame) -> Sea:
    """A Sea over the years that the survey and the landings share.

    `survey` has species, year, length (cm) and biomass. `landings` has species, year, landings and
    discards (tonnes, NaN if unknown). `species` has species, role and minimum_size (cm), and may
    have from_year, with a row for each change of size, and quota (true or false).
    """
    roles = _roles(species)
    for what, table in (("survey", survey), ("landings", landings)):
        if unknown := [name for name in table["species"].unique() if name not in roles]:
            raise InputError(f"The {what} table has '{unknown[0]}': {unmatched(unknown, roles)}")
    roles = {name: role for name, role in roles.items() if role != IGNORE}
    survey, landings = (table[table["species"].isin(list(roles))] for table in (survey, landings))
    years, notes = _shared_years(survey, landings)
    landed, discarded = (
        landings.pivot(index="year", columns="species", values=column)
        .reindex(index=years, columns=pd.Index(list(roles), name="species"))
        .astype(float)
        for column in ("landings", "discards")
    )
    caught = survey[survey["year"].isin(years) & (survey["biomass"] > 0)]
    biomass = {
        str(name): rows.pivot_table("biomass", "year", "length", "sum").reindex(years).fillna(0.0)
        for name, rows in caught.groupby("species")
    }
    unfitted = {}
    for each, role in roles.items():
        if fault := _fault(role, biomass.get(each), landed[each], discarded[each]):
            if role == REFERENCE:
                raise InputError(
                    f"{each} cannot be a reference species: in {year_spans(years)} it {fault}. "
                    "Add the missing rows, or give it another role."
                )
            unfitted[each] = fault
    roles = {name: role for name, role in roles.items() if name not in unfitted}
    reference = [name for name, role in roles.items() if role == REFERENCE]
    known = landings[~landings["species"].isin(reference)].dropna(subset=["landings", "discards"])
    free = species[species["quota"].eq(False)]["species"] if "quota" in species else []
    sea = Sea(
        name=name,
        roles=roles,
        biomass={name: biomass[name] for name in roles},
        landings=landed[list(roles)],
        discards=discarded[reference],
        minimum_size=minimum_sizes(species, years).reindex(columns=list(roles)),
        held_out=known[["species", "year", "landings", "discards"]].assign(source="landings table"),
        without_quota=tuple(name for name in roles if name in set(free)),
        unfitted=unfitted,
        notes=tuple(notes),
    )
    _check_sizes(sea)
    return sea


def unmatched(unknown: list[str], known: Iterable[str]) -> str:
    """What to say of the first name that the species table lacks."""
    others = f" Also unmatched: {', '.join(unknown[1:10])}." if unknown[1:] else ""
    return (
        f"that name is not in the species table. {suggestion(unknown[0], known)} To leave a "
        f"species out, list it there with the role '{IGNORE}'.{others}"
    )


def minimum_sizes(species: pd.DataFrame, years: pd.Index) -> pd.DataFrame:
    """The size in force (cm) by year and species. The earliest also serves for earlier years."""
    dated = species.assign(from_year=species.get("from_year", np.nan)).fillna({"from_year": 0})
    sizes = {}
    for name, rows in dated.dropna(subset="minimum_size").groupby("species", sort=False):
        rows = rows.sort_values("from_year")
        latest = np.searchsorted(rows["from_year"], years, side="right") - 1
        sizes[name] = rows["minimum_size"].to_numpy(float)[np.maximum(latest, 0)]
    return pd.DataFrame(sizes, years).rename_axis(columns="species")


def _roles(species: pd.DataFrame) -> dict[str, str]:
    roles: dict[str, str] = {}
    for name, role in zip(species["species"], species["role"], strict=True):
        if role not in ROLES:
            raise InputError(f"{name} cannot have the role '{role}'. {suggestion(role, ROLES)}")
        if roles.setdefault(name, role) != role:
            raise InputError(f"{name} has two roles, '{roles[name]}' and '{role}'. Keep one.")
        if name.lower() == TOTAL and role != IGNORE:
            raise InputError(f"No species can be called '{name}': the results use it for the sum.")
    if (count := list(roles.values()).count(REFERENCE)) < 2:
        raise InputError(
            f"The hind-cast needs at least two reference species, and the species table has "
            f"{count}. Give the role '{REFERENCE}' to species whose discards are known."
        )
    if sum(role != IGNORE for role in roles.values()) > MOST_SPECIES:
        raise InputError(f"There are more than {MOST_SPECIES} species. Pool the minor ones.")
    return roles


def _shared_years(survey: pd.DataFrame, landings: pd.DataFrame) -> tuple[pd.Index, list[str]]:
    surveyed = set(survey["year"][survey["biomass"] > 0])
    landed = set(landings["year"][landings["landings"] > 0])
    if not surveyed or not landed:
        empty = "landings" if surveyed else "survey"
        raise InputError(f"The {empty} table has nothing above zero for the species to be fitted.")
    cover = f"The survey covers {year_spans(surveyed)} and the landings cover {year_spans(landed)}"
    if len(shared := surveyed & landed) < FEWEST_YEARS:
        overlap = f"they share only {year_spans(shared)}" if shared else "they do not overlap"
        raise InputError(f"{cover}, so {overlap}. At least {FEWEST_YEARS} shared years are needed.")
    if max(shared) - min(shared) >= MOST_YEARS:
        raise InputError(f"{cover}, which is above the limit of {MOST_YEARS} years.")
    years = pd.Index(range(min(shared), max(shared) + 1), name="year", dtype="int64")
    return years, [f"{cover}, so {year_spans(years)} is fitted."] if surveyed != landed else []


def _fault(role: str, biomass: pd.DataFrame | None, landed: pd.Series, discarded: pd.Series) -> str:
    """Why a species cannot be fitted, or nothing if it can."""
    if role == DISCARD_ONLY:
        if (landed > 0).any():
            raise InputError(
                f"{landed.name} has the role '{DISCARD_ONLY}', but it has landings in "
                f"{year_spans(landed.index[landed > 0])}. Remove them, or give it another role."
            )
        return "has no survey catch" if biomass is None else ""
    if biomass is None:
        return "has landings but no survey catch" if (landed > 0).any() else "has no data"
    series = {"a survey catch": biomass.sum(axis="columns"), "landings": landed}
    if role == REFERENCE:
        series["known discards"] = discarded
    for what, values in series.items():
        if (count := int((values > 0).sum())) < FEWEST_VALUES:
            return f"has {what} in {count} years, where {FEWEST_VALUES} are needed"
    return ""


def _check_sizes(sea: Sea) -> None:
    for name, role in sea.roles.items():
        shares = sea.composition(name).mean()
        if shares.index.max() > LONGEST:
            raise InputError(f"The survey has {name} of {shares.index.max():g} cm. Use cm, not mm.")
        if role == DISCARD_ONLY:
            continue
        size, typical = sea.mean_minimum_size(name), float(shares @ shares.index)
        if not size > 0:
            raise InputError(f"{name} needs a minimum_size in cm: legal, or set by the market.")
        if not 1 / SIZE_RATIO < size / typical < SIZE_RATIO:
            raise InputError(
                f"{name} has a minimum size of {size:g}, but its mean length in the survey is "
                f"{typical:.3g}. Give both in cm."
            )
