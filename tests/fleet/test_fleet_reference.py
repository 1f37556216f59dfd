"""Every reference file that the R package StrathE2E2 3.3.0 gave for the North Sea."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from discardkit import fleet
from discardkit.datasets.fleet import PERIODS, load_region
from discardkit.fleet.tables import tidy
from discardkit.readers.fleet import read_catch

SWITCHES = [(hr, disc) for hr in (0, 1) for disc in range(4)]
EIGHT = [fleet.Scenario(selective_gear=hr, discard_rule=disc) for hr, disc in SWITCHES]
MASSES = {"landings": "landings_live", "discards": "discards", "offal": "offal"}
PARTS = {"quota": "DFQ", "nonquota": "DFNQ"}


@pytest.fixture(scope="module", params=PERIODS)
def period(request):
    return request.param


@pytest.fixture(scope="module")
def region(period, mirror):
    return load_region(period)


@pytest.fixture(scope="module")
def rates(region):
    return fleet.evaluate(region.fleet)


@pytest.fixture(scope="module")
def reference(period, oracles):
    folder = oracles / "fleet" / period
    return lambda name: pd.read_csv(folder / f"{name}.csv")


def assert_matches(ours, theirs, keys, rtol=1e-9, atol=1e-15):
    ours, theirs = ours.set_index(keys), theirs.set_index(keys)
    assert sorted(ours.index) == sorted(theirs.index)
    ours = ours.loc[theirs.index, theirs.columns]
    np.testing.assert_allclose(ours, theirs, rtol=rtol, atol=atol, equal_nan=False)


def demersal_rows(region, eight=None):
    """Annual demersal masses under all eight switches, laid out as the reference files are."""
    eight = fleet.evaluate(region.fleet, EIGHT) if eight is None else eight
    totals = fleet.annual_catch(region, eight, follow="package")
    columns = {
        f"{short}_{part}": totals[mass].sel(guild=code).to_series()
        for short, mass in MASSES.items()
        for part, code in PARTS.items()
    }
    rows = pd.DataFrame(columns).reset_index()
    rows[["hr_switch", "disc_switch"]] = [SWITCHES[at] for at in rows.pop("scenario")]
    return rows


@pytest.mark.parametrize(
    "name",
    ["activity", "zone_guild_rates", "gear_shares", "habitat_shares", "abrasion", "benthos_damage"],
)
def test_rates(region, rates, reference, name):
    theirs = reference(name)
    keys = [key for key in ("zone", "guild", "gear", "habitat") if key in theirs]
    ours = fleet.rate_tables(region.fleet, rates)[name]
    assert list(ours)[: theirs.shape[1]] == list(theirs)
    assert_matches(ours, theirs, keys)


def test_calibrated_beta(region, reference):
    beta = fleet.calibrate_beta(region.fleet, region.target_harvest_ratio, "package")
    assert_matches(beta.reset_index(), reference("calibrated_beta"), ["guild"])


def test_vector(region, rates, reference):
    vector = fleet.output_vector(region.fleet, rates)
    assert_matches(vector, reference("fleet_vector"), ["index", "name"])


def test_switches_at_an_instant(region, reference):
    discarded = region.fleet.discard_rate["DF"]
    changed = {
        "low_discard": discarded * 0.02,
        "high_discard": 1 - (1 - discarded) * 0.01,
        "zero_discard": discarded * 0,
    }
    cases = reference("demersal_switches_instant").groupby("case")
    assert len(cases) == 9
    for case, theirs in cases:
        row = theirs.iloc[0]
        demersal = replace(
            region.fleet.demersal,
            non_quota=(row.a_nonquota, row.b_nonquota),
            undersize_quota=(row.a_undersize_quota, row.b_undersize_quota),
            undersize_non_quota=(row.a_undersize_nonquota, row.b_undersize_nonquota),
        )
        discards = region.fleet.discard_rate.assign(DF=changed.get(case, discarded))
        ours = demersal_rows(
            replace(
                region,
                fleet=replace(region.fleet, demersal=demersal, discard_rate=discards),
                biomass=region.biomass.assign(DF=theirs.groupby("zone")["biomass_zone"].first()),
            )
        )
        keys = ["hr_switch", "disc_switch", "zone"]
        daily = (ours.set_index(keys) / 360).reset_index()
        assert_matches(daily, theirs[daily.columns], keys)


def test_annual_composition_follows_from_the_biomass_on_1_january(region, reference):
    """To 1e-4 only, as the reference states: its solver's steps straddle the new year."""
    masses = [f"{short}_{part}" for short in MASSES for part in PARTS]
    eight = fleet.evaluate(region.fleet, EIGHT)
    runs = reference("demersal_switches_annual").groupby(["hr_switch", "disc_switch", "year"])
    for (hr, disc, _), theirs in runs:
        theirs = theirs.set_index("zone")
        then = replace(region, biomass=region.biomass.assign(DF=theirs["biomass_jan1_zone"]))
        ours = (
            demersal_rows(then, eight).set_index(["hr_switch", "disc_switch", "zone"]).loc[hr, disc]
        )
        ours, theirs = (
            rows[masses].div(rows[masses[:4]].sum(axis=1), axis=0).reset_index()
            for rows in (ours, theirs)
        )
        assert_matches(ours, theirs, ["zone"], rtol=0, atol=1e-4)


def test_annual_catch_split_among_gears(region, rates, reference, oracles, period):
    totals = read_catch(oracles / "fleet" / period / "annual_catch.csv", region.fleet)
    ours = tidy(fleet.split_catch(rates, totals, "package"), "landings_live", "discards")
    assert_matches(ours, reference("annual_catch_by_gear"), ["year", "zone", "guild", "gear"])


def test_annual_offal_and_discards_follow_from_the_rates(region, rates, oracles, period):
    theirs = read_catch(oracles / "fleet" / period / "annual_catch.csv", region.fleet)
    offal = fleet.split_catch(rates, theirs.drop_vars("offal")).offal.sum("gear")
    np.testing.assert_allclose(offal, theirs.offal, rtol=1e-9, atol=1e-15)
    year = theirs.sel(year=1, drop=True)
    ours = fleet.annual_catch(region, rates, fleet.fished_biomass(region, year), "package")
    ours, year = (
        tidy(totals.drop_sel(guild=["DFQ", "DFNQ"]), *MASSES.values()) for totals in (ours, year)
    )
    assert_matches(ours, year, ["zone", "guild"])


def switch_totals(reference):
    rows = reference("demersal_switches_annual").query("year == 1")
    rows = rows.set_index(["hr_switch", "disc_switch", "year", "zone"])
    parts = {
        code: pd.DataFrame({mass: rows[f"{short}_{part}"] for short, mass in MASSES.items()})
        for part, code in PARTS.items()
    }
    return pd.concat(parts, names=["guild"]).to_xarray()


def test_switched_catch_split_among_gears(rates, reference):
    split = fleet.split_catch(rates, switch_totals(reference), "package")
    keys = ["hr_switch", "disc_switch", "year", "zone", "guild", "gear"]
    ours = tidy(split, "landings_live", "discards")
    assert_matches(ours, reference("demersal_switches_by_gear"), keys)


def test_the_default_keeps_the_discards_that_the_package_loses(rates, reference, period):
    totals = switch_totals(reference)
    ours, theirs = (fleet.split_catch(rates, totals, rule) for rule in ("description", "package"))
    lost = totals.discards - theirs.discards.sum("gear")
    assert (lost.max() > 1e-4) == (period == "1970-1999")  # No gear is full in the later one.
    assert abs(totals.discards - ours.discards.sum("gear")).max() < 1e-14
    assert abs(ours.discards - theirs.discards).where(lost < 1e-15).max() < 1e-14
