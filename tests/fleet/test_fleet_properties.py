"""What must hold for any fleet, checked on random ones of any size with many zeros and ones."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from discardkit import fleet
from discardkit.fleet import Scenario
from discardkit.fleet.demersal import composition

EIGHT = [Scenario(selective_gear=hr, discard_rule=disc) for hr in (0, 1) for disc in range(4)]


def random_region(seed):
    rng = np.random.default_rng(seed)
    gears = [f"gear {n}" for n in range(rng.integers(1, 16))]
    guilds = ["DF", *(f"guild {n}" for n in range(rng.integers(0, 5)))]
    zones = [f"zone {n}" for n in range(rng.integers(1, 4))]
    habitats = [f"habitat {n}" for n in range(len(zones) + rng.integers(0, 7))]

    def draw(*labels):
        shape = [len(axis) for axis in labels]
        values = rng.uniform(-0.3, 1.2, shape).clip(0, 1)
        return (pd.Series if len(labels) == 1 else pd.DataFrame)(values, *labels)

    area, spread = draw(habitats), draw(gears, habitats)
    area.iloc[: len(zones)] += 0.1
    spread.loc[spread.sum(axis=1) == 0, habitats[-1]] = 1
    curves = {
        name: (draw([0]).item(), 0.05 * draw([0]).item())
        for name in ("non_quota", "undersize_quota", "undersize_non_quota")
    }
    inputs = fleet.Fleet(
        activity=1e-5 * draw(gears),
        distribution=spread.div(spread.sum(axis=1), axis=0),
        area=area / area.sum(),
        zone=pd.Series(np.resize(zones, len(habitats)), habitats),
        power=100 * draw(gears, guilds),
        discard_rate=draw(gears, guilds),
        processing_rate=draw(gears, guilds),
        abrasion=50 * draw(gears),
        beta=0.1 + draw(guilds),
        damage=draw(guilds[1:]),
        offal_fraction=rng.uniform(),
        demersal=fleet.Demersal(**curves),
    )
    return fleet.Region(fleet=inputs, biomass=1 + 20 * draw(zones, guilds))


@pytest.fixture(scope="module", params=range(10))
def case(request):
    region = random_region(request.param)
    return region, fleet.evaluate(region.fleet, EIGHT)


def assert_close(ours, expected):
    ours, expected = xr.broadcast(*xr.align(ours, expected, join="exact"))
    np.testing.assert_allclose(ours, expected, rtol=1e-10, atol=1e-13, equal_nan=False)


def test_shares_sum_to_1_or_are_all_0(case):
    _, rates = case
    for name, over, weight in [
        ("effort_share", "gear", rates.gear_effort),
        ("discard_share", "gear", rates.effort_x_discard),
        ("offal_share", "gear", rates.effort_x_processing),
        ("habitat_discard_share", "habitat", rates.effort_x_discard),
        ("habitat_offal_share", "habitat", rates.effort_x_processing),
    ]:
        assert (rates[name] >= 0).all()
        assert_close(rates[name].sum(over, skipna=False), (weight.sum("gear") > 0).astype(float))


def test_gears_sum_to_any_totals(case):
    """The totals bear no relation to the gears' own rates, so gears often fill up."""
    _, rates = case
    rates = rates.isel(scenario=0, drop=True)
    fished = (rates.effort.drop_sel(zone="domain") > 0).expand_dims(year=20)
    rng = np.random.default_rng(1)
    landings, discards, gutted = (
        fished * rng.uniform(-0.2, 1.2, fished.shape).clip(0, 1) for _ in range(3)
    )
    totals = xr.Dataset(
        {"landings_live": landings, "discards": discards, "offal": gutted * landings}
    )
    split = fleet.split_catch(rates, totals)
    for name in totals:
        assert_close(split[name].sum("gear", skipna=False), totals[name])
    assert split.to_dataarray().min() >= 0
    assert_close(split.landings_processed + split.offal + split.discards, split.catch)
    assert_close(split.catch, (landings + discards) * rates.effort_share)


def test_gears_sum_to_the_totals_under_all_eight_switches(case):
    region, rates = case
    totals = fleet.annual_catch(region, rates)
    split = fleet.split_catch(rates, totals)
    for name in totals:
        assert_close(split[name].sum("gear", skipna=False), totals[name])


def test_harvest_ratios_and_abrasion_are_linear_in_activity(case):
    inputs = case[0].fleet
    one, other = np.random.default_rng(2).uniform(0, 3, (2, len(inputs.gears)))
    mixes = [dict(zip(inputs.gears, m, strict=True)) for m in (one, other, 2 * one + 3 * other)]
    rates = fleet.evaluate(inputs, [Scenario(gear_multipliers=mix) for mix in mixes])
    for name in ("harvest_ratio", "abrasion_rate", "damage_mortality"):
        a, b, mixed = (rates[name].isel(scenario=n, drop=True) for n in range(3))
        assert_close(mixed, 2 * a + 3 * b)


@pytest.mark.parametrize("follow", ["description", "package"])
def test_zero_effort_gives_zeros(case, follow):
    region = case[0]
    idle = replace(region, fleet=replace(region.fleet, activity=0 * region.fleet.activity))
    rates = fleet.evaluate(idle.fleet, EIGHT)
    split = fleet.split_catch(rates, fleet.annual_catch(idle, rates, follow=follow), follow)
    computed = rates.drop_vars(["selective_gear", "discard_rule", "offal_fraction"])
    for values in [*computed.values(), *split.values()]:
        assert (values == 0).all()


def test_the_default_does_what_table_1_says(case):
    region, rates = case
    n, small_q, small_n = composition(region.fleet.demersal, region.biomass["DF"].sum())
    totals = fleet.annual_catch(region, rates).sel(guild=["DFQ", "DFNQ"])
    of_df = rates.sel(guild="DF", drop=True).drop_sel(zone="domain")
    as_fished = 360 * of_df.harvest_ratio * region.biomass["DF"].to_numpy()
    for at, scenario in enumerate(EIGHT):
        masses, selective = totals.isel(scenario=at), scenario.selective_gear
        catch = masses.landings_live + masses.discards
        expected = as_fished.isel(scenario=at) * (1 - selective * min(small_q, small_n))
        assert_close(catch, expected * catch.guild.copy(data=[1 - n, n]))
        if scenario.discard_rule == 1:
            rate = of_df.discard_rate.isel(scenario=at)
            assert_close(masses.discards.sum("guild"), expected * rate)
        else:
            shares = {0: [small_q, small_n], 2: [0, small_n], 3: [0, 0]}[scenario.discard_rule]
            assert_close(masses.discards, catch * catch.guild.copy(data=shares) * (1 - selective))
