"""Annual landings, discards and offal, and their split among gears (eqns 28 to 32).

All are in mMN per m² of the whole domain per year.
"""

from dataclasses import replace

import numpy as np
import xarray as xr

from discardkit.errors import InputError
from discardkit.fleet.arrays import (
    DAYS,
    DEMERSAL,
    DESCRIPTION,
    DOMAIN,
    NON_QUOTA,
    QUOTA,
    Array,
    Arrays,
    as_package,
    labelled,
    parent_guild,
    ratio,
    shares,
    total,
    unknown,
)
from discardkit.fleet.demersal import apply_switches
from discardkit.fleet.rates import evaluate
from discardkit.fleet.region import Region

_ROUNDING = 1e-14  # The share of a total that may be left over when it has been shared out.


def annual_catch(
    region: Region, rates: Arrays, fished: Array = None, follow: str = DESCRIPTION
) -> Arrays:
    """`landings_live`, `discards` and `offal` by zone and guild, with biomass held constant.

    Harvest ratios act on `fished`, or else on the exploitable biomass of 1 January. If the fleet
    has `demersal`, guild DF gives way to its parts DFQ and DFNQ.
    """
    as_package(follow)
    if fished is None:
        fished = labelled(region.exploitable, "zone", "guild")
    demersal, parts = region.fleet.demersal, []
    for guild in region.fleet.guilds:
        parts += [QUOTA, NON_QUOTA] if demersal and guild == DEMERSAL else [guild]
    of_parts = for_parts(rates[["harvest_ratio", "discard_rate", "processing_rate"]], parts)
    harvest_ratio, discarded = of_parts.harvest_ratio, of_parts.discard_rate
    if demersal:
        mix = apply_switches(demersal, rates, region.biomass[DEMERSAL].sum(), follow)
        for part, share, part_discarded in (
            (QUOTA, 1 - mix.non_quota, mix.discarded_quota),
            (NON_QUOTA, mix.non_quota, mix.discarded_non_quota),
        ):
            harvest_ratio = harvest_ratio.where(of_parts.guild != part, share * mix.harvest_ratio)
            discarded = discarded.where(of_parts.guild != part, part_discarded)
    catch = DAYS * harvest_ratio.drop_sel(zone=DOMAIN) * for_parts(fished, parts)
    landings = catch * (1 - discarded)
    offal = landings * of_parts.processing_rate * rates.offal_fraction
    return xr.Dataset({"landings_live": landings, "discards": catch * discarded, "offal": offal})


def fished_biomass(region: Region, totals: Arrays = None, follow: str = DESCRIPTION) -> Array:
    """The biomass, by zone and guild, at which the fleet takes a known catch (eqn 22 reversed).

    Given annual `totals`, it matches their mean catch in each zone. Otherwise it is the
    exploitable biomass of 1 January, scaled for each guild so that the fleet, with multipliers
    of 1, lands what was observed. Where neither says anything, that biomass stands unscaled.
    """
    exploitable = labelled(region.exploitable, "zone", "guild")
    if totals is not None:
        one = xr.ones_like(exploitable)
        per_unit = by_guild(annual_catch(region, evaluate(region.fleet), one, follow))
        taken = per_unit.landings_live + per_unit.discards
        known = by_guild(totals.landings_live + totals.discards)
        known = known.mean(set(known.dims) - set(one.dims)).reindex_like(one, fill_value=0)
        return ratio(known, taken).where(taken > 0, exploitable)

    rates = evaluate(replace(region.fleet, gear_multiplier=None, harvest_multiplier=None))

    def landed(biomass: Array) -> Array:
        return total(by_guild(annual_catch(region, rates, biomass, follow).landings_live), "zone")

    # A guild may be out of reach on 1 January and yet be landed later in the year.
    pattern = exploitable.where(landed(exploitable) > 0, labelled(region.fleet.zone_area, "zone"))
    observed = labelled(region.landings.reindex(region.fleet.guilds, fill_value=0), "guild")
    scale = ratio(observed, landed(pattern))
    return (pattern * scale).where(scale > 0, exploitable)


def split_catch(rates: Arrays, totals: Arrays, follow: str = DESCRIPTION) -> Arrays:
    """Each gear's `catch`, `landings_live`, `landings_processed`, `offal` and `discards`.

    `totals` has `landings_live`, `discards` and, optionally, `offal`, by zone and guild. Catch
    goes by effort. No gear discards more than it catches: any excess passes to the other gears,
    whereas the package counts it as landed.
    """
    _check_totals(rates, totals)
    needed = ["effort_share", "discard_share", "offal_share", "discard_rate_ratio"]
    of_parts = for_parts(rates[[*needed, "processing_rate"]], totals.guild.values.tolist())
    of_parts = of_parts.sel(zone=totals.zone)
    whole = totals.landings_live + totals.discards
    catch = whole * of_parts.effort_share
    if as_package(follow):
        discards = catch * (ratio(totals.discards, whole) * of_parts.discard_rate_ratio).clip(max=1)
    else:
        unfished = (whole > 0) & (total(of_parts.effort_share, "gear") == 0)
        _refuse(unfished, "has a catch, but no gear fishes for it there. Check both inputs")
        discards = _share_out(totals.discards, of_parts.discard_share, catch)  # Eqn 28
    live = catch - discards  # Eqn 32
    expected = totals.landings_live * of_parts.processing_rate * rates.offal_fraction
    offal = _share_out(totals.get("offal", expected), of_parts.offal_share, live)  # Eqn 29
    results = {
        "catch": catch,  # Eqn 31
        "landings_live": live,
        "landings_processed": live - offal,  # Eqn 30
        "offal": offal,
        "discards": discards,
    }
    return xr.Dataset(results).transpose(..., "zone", "guild", "gear")


def for_parts(values: Array, parts: list[str]) -> Array:
    """Values by guild, with those of DF repeated for whichever of its parts are listed."""
    repeated = values.sel(guild=[parent_guild(part) for part in parts])
    return repeated.assign_coords(guild=np.array(parts, object))


def by_guild(masses: Array) -> Array:
    """Masses with DFQ and DFNQ added together as DF."""
    parents = np.array([parent_guild(part) for part in masses.guild.values], object)
    guilds = np.array(list(dict.fromkeys(parents)), object)
    belongs = xr.DataArray(
        parents[:, None] == guilds, {"part": masses.guild.values, "guild": guilds}
    )
    return total(masses.rename(guild="part") * belongs, "part")


def _share_out(amount: Array, weights: Array, room: Array) -> Array:
    """`amount` divided among gears by `weights`, with no gear given more than its `room`.

    What a full gear cannot take goes to the others by their weights, and once those are all full,
    to the gears that have no weight, by their room.
    """
    given = xr.zeros_like(room)
    for _ in range(room.sizes["gear"]):  # Each round finishes, or else fills a gear.
        left = (amount - total(given, "gear")).clip(min=0)
        if (left <= _ROUNDING * amount).all():
            break
        takers = weights * (given < room)
        takers = takers.where(total(takers, "gear") > 0, room - given)
        given = np.minimum(room, given + left * shares(takers, "gear"))
    return given


def _check_totals(rates: Arrays, totals: Arrays) -> None:
    zones = [zone for zone in rates.zone.values if zone != DOMAIN]
    for zone in set(totals.zone.values) - set(rates.zone.values):
        raise unknown("The catch", "zone", zone, zones)
    for guild in set(map(parent_guild, totals.guild.values)) - set(rates.guild.values):
        raise unknown("The catch", "guild", guild, rates.guild.values)
    for name in ("landings_live", "discards", "offal"):
        if name in totals:
            usable = np.isfinite(totals[name]) & (totals[name] >= 0)
            _refuse(~usable, f"has a negative or missing value of {name}")
    if "offal" in totals:
        _refuse(totals.offal > totals.landings_live, "has more offal than live weight landed")


def _refuse(bad: Array, problem: str) -> None:
    if bad.any():
        first = bad.isel(bad.argmax(...))
        raise InputError(f"Guild {first.guild.item()} in zone {first.zone.item()} {problem}.")
