"""A fleet small enough to work out on paper, its scenarios, and what is refused."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from discardkit import InputError, fleet
from discardkit.fleet import Scenario

GEARS, HABITATS = ["trawl", "pots"], ["reef", "sand", "deep"]


def by_gear(*values):
    return pd.DataFrame({"DF": values}, GEARS)


SMALL = fleet.Fleet(
    activity=pd.Series([2.0, 1.0], GEARS),
    distribution=pd.DataFrame([[0.1, 0.4, 0.5], [1, 0, 0]], GEARS, HABITATS),
    area=pd.Series([0.05, 0.2, 0.75], HABITATS),
    zone=pd.Series(["near", "near", "far"], HABITATS),
    power=by_gear(3, 1),
    discard_rate=by_gear(0.4, 0),
    processing_rate=by_gear(0.5, 0),
    abrasion=pd.Series([0.01, 0], GEARS),
    beta=pd.Series({"DF": 1e-4}),
    damage=pd.Series({"DF": 0.2}),
    offal_fraction=0.1,
)
REGION = fleet.Region(fleet=SMALL, biomass=pd.DataFrame({"DF": [2, 6]}, ["near", "far"]))


def totals(**masses):
    cells = {name: (("zone", "guild"), [[mass]]) for name, mass in masses.items()}
    return xr.Dataset(cells, {"zone": ["near"], "guild": ["DF"]})


def test_rates_on_paper():
    near = fleet.evaluate(SMALL).sel(zone="near", guild="DF", benthos="DF")
    expected = {
        "activity": [4, 4],
        "effort": 16,
        "harvest_ratio": 16e-4,
        "discard_rate": 0.3,
        "processing_rate": 0.375,
        "effort_share": [0.75, 0.25],
        "habitat_discard_share": [0.2, 0.8, 0],
        "abrasion_rate": [0.04, 0.04, 0.01 / 0.75],
        "damage_mortality": 0.008,
    }
    for name, value in expected.items():
        np.testing.assert_allclose(near[name], value, err_msg=name)


def test_tables_are_matched_by_label():
    shuffled = replace(
        SMALL, power=SMALL.power[::-1], distribution=SMALL.distribution.iloc[:, ::-1]
    )
    xr.testing.assert_identical(fleet.evaluate(shuffled), fleet.evaluate(SMALL))


def test_a_harvest_multiplier_changes_nothing_else():
    base, doubled = (fleet.evaluate(SMALL, Scenario(harvest_multipliers={"DF": h})) for h in (1, 2))
    xr.testing.assert_allclose(doubled, base.assign(harvest_ratio=2 * base.harvest_ratio))


@pytest.mark.parametrize(
    ("scenario", "activity", "swept"),
    [
        (Scenario(gear_multipliers={"trawl": 0.5}), [1, 1], [0.001, 0.004, 0.005]),
        (Scenario(distribution={"trawl": {"deep": 1}}), [2, 1], [0, 0, 0.02]),
        (Scenario(distribution={"trawl": [0.5, 0.5, 0]}), [2, 1], [0.01, 0.01, 0]),
        (Scenario(closed_habitats="deep"), [2, 1], [0.004, 0.016, 0]),
        (Scenario(closed_habitats=["deep"], displace_effort=False), [1, 1], [0.002, 0.008, 0]),
        (Scenario(closed_habitats="reef, sand"), [2, 0], [0, 0, 0.02]),
        (Scenario(closed_habitats=HABITATS), [0, 0], [0, 0, 0]),
    ],
)
def test_scenarios(scenario, activity, swept):
    rates = fleet.evaluate(SMALL, {"mine": scenario, "baseline": Scenario()})
    mine = rates.sel(scenario="mine")
    np.testing.assert_allclose(mine.activity.sel(zone="domain"), activity)
    np.testing.assert_allclose(mine.abrasion_rate * SMALL.area.to_numpy(), swept)
    xr.testing.assert_allclose(rates.sel(scenario="baseline", drop=True), fleet.evaluate(SMALL))


def test_discards_that_no_gear_claims_are_kept_by_default_and_landed_by_the_package():
    rates, heavy = fleet.evaluate(SMALL), totals(landings_live=1.0, discards=9.0)
    ours, theirs = (fleet.split_catch(rates, heavy, rule) for rule in ("description", "package"))
    np.testing.assert_allclose(ours.discards.squeeze(), [7.5, 1.5])
    np.testing.assert_allclose(theirs.discards.squeeze(), [7.5, 0])


@pytest.mark.parametrize(
    ("rate", "quota", "non_quota"),
    [(0.1, 0.125, 0), (0.2, 0.2, 0.2), (0.5, 0.5, 0.5), (0.95, 1, 0.75)],
)
def test_an_input_rate_is_met_in_the_order_of_table_1(rate, quota, non_quota):
    demersal = fleet.Demersal(
        non_quota=(0.2, 0), undersize_quota=(0.2, 0), undersize_non_quota=(0.5, 0)
    )
    inputs = replace(SMALL, discard_rate=by_gear(rate, rate), demersal=demersal)
    masses = fleet.annual_catch(replace(REGION, fleet=inputs), fleet.evaluate(inputs)).sum("zone")
    shares = masses.discards / (masses.discards + masses.landings_live)
    np.testing.assert_allclose(shares, [quota, non_quota], atol=1e-12)


def test_calibration_gives_back_the_catch():
    catch, stock = by_gear(0.03, 0.01), pd.Series({"DF": 8.0})
    power, beta = fleet.calibrate(catch, stock, SMALL.activity)
    np.testing.assert_allclose(power["DF"], [0.015, 0.01])
    rates = fleet.evaluate(replace(SMALL, power=power, beta=beta)).sel(zone="domain")
    np.testing.assert_allclose(8 * rates.harvest_ratio * rates.effort_share, catch.T)


def test_a_target_with_no_effort():
    idle, target = replace(SMALL, power=by_gear(0, 0)), pd.Series({"DF": 0.1})
    assert fleet.calibrate_beta(idle, target).item() == 0
    assert fleet.calibrate_beta(idle, target, "package").item() == np.inf


@pytest.mark.parametrize("threshold", [0, 1000])
def test_observed_landings_are_those_before_any_multiplier(threshold):
    region = replace(REGION, landings={"DF": 0.7}, threshold={"DF": threshold})
    for factor in (1, 2):
        inputs = replace(SMALL, harvest_multiplier={"DF": factor})
        fished = fleet.fished_biomass(replace(region, fleet=inputs))
        landed = fleet.annual_catch(region, fleet.evaluate(inputs), fished).landings_live
        assert landed.sum().item() == pytest.approx(0.7 * factor)


def test_tonnes():
    """1 mMN per m² over 1 km² is 1e6 mMN. At 2 mMN a gram, that is half a tonne."""
    masses = totals(discards=1.0)
    known = replace(REGION, area_km2=1, nitrogen_content={"DF": 2})
    assert fleet.catch_table(known, masses)["discards_tonnes"].item() == 0.5
    assert fleet.catch_table(REGION, masses)["discards_tonnes"].isna().all()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"distribution": SMALL.distribution * 0.9}, "gear trawl must sum to 1, not 0.9"),
        ({"activity": {"trawl": 1, "pots": -1}}, "activity of gear pots must be at least 0"),
        ({"discard_rate": by_gear(0, 1.2)}, "discard_rate of gear pots, guild DF must be from 0"),
        ({"processing_rate": by_gear(2, 0)}, "processing_rate of gear trawl, guild DF"),
        ({"power": by_gear(np.nan, 0)}, "power of gear trawl, guild DF must be a number"),
        ({"power": SMALL.power[:1]}, "power has no value for gear 'pots'"),
        ({"abrasion": {"trawl": 1, "pot": 0}}, "no gear 'pot'. Did you mean 'pots'"),
        ({"area": SMALL.area / 2}, "areas must sum to 1"),
        ({"area": pd.Series([0, 0, 1], HABITATS)}, "Zone near has no area"),
        ({"zone": SMALL.zone[:2]}, "Habitat deep needs a zone"),
    ],
)
def test_bad_fleets_are_refused_by_name(change, message):
    with pytest.raises(InputError, match=message):
        replace(SMALL, **change)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"gear_multipliers": {"trawls": 1}}, "no gear 'trawls'. Did you mean 'trawl'"),
        ({"gear_multipliers": {"pots": -1}}, "gear pots must be at least 0"),
        ({"gear_multipliers": {"pots": "x"}}, "gear pots must be a number"),
        ({"gear_multipliers": {"pots:2": None}}, "a space after the colon"),
        ({"gear_multipliers": 0.5}, "must map gear codes"),
        ({"harvest_multipliers": {"PF": 1}}, "no guild 'PF'"),
        ({"distribution": {"pots": {"reef": 0.5}}}, "gear pots must sum to 1, not 0.5"),
        ({"distribution": {"pots": {"reef": 2, "sand": -1}}}, "pots in habitat reef must be from"),
        ({"distribution": {"pots": {"mud": 1}}}, "no habitat 'mud'"),
        ({"distribution": {"pots": [1]}}, "one for each of reef, sand, deep"),
        ({"closed_habitats": ["reefs"]}, "closed_habitats: there is no habitat 'reefs'"),
        ({"closed_habitats": 3}, "must be a list"),
        ({"displace_effort": "maybe"}, "displace_effort must be true or false"),
        ({"discard_rule": 2}, "need a fleet with `demersal`"),
    ],
)
def test_bad_scenarios_are_refused_by_name(settings, message):
    with pytest.raises(InputError, match=message):
        fleet.evaluate(SMALL, Scenario(**settings))


def test_impossible_catches_are_refused():
    idle = fleet.evaluate(SMALL, Scenario(closed_habitats="reef, sand"))
    with pytest.raises(InputError, match="DF in zone near has a catch, but no gear"):
        fleet.split_catch(idle, totals(landings_live=1, discards=0))
    with pytest.raises(InputError, match="more offal than live weight"):
        fleet.split_catch(fleet.evaluate(SMALL), totals(landings_live=1, discards=0, offal=2))
    with pytest.raises(InputError, match="Gear pots has a catch but no activity"):
        fleet.calibrate(by_gear(1, 1), {"DF": 1}, {"trawl": 1, "pots": 0})


def test_the_vector_is_for_strathe2e2_only():
    with pytest.raises(InputError, match="ecology model needs the guilds"):
        fleet.output_vector(SMALL, fleet.evaluate(SMALL))
