import numpy as np
import pandas as pd
import pytest

from discardkit import InputError, fleet
from discardkit.datasets.fleet import load_region, write_example
from discardkit.readers.fleet import read_catch, read_region


@pytest.fixture
def folder(tmp_path):
    write_example(tmp_path / "sea")
    return tmp_path / "sea"


def edit(folder, name, old, new):
    (path,) = folder.rglob(f"{name}.csv")
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new, 1))


def vector(region):
    return fleet.output_vector(region.fleet, fleet.evaluate(region.fleet))


def test_the_example_is_labelled_until_its_owner_says_otherwise(folder):
    assert read_region(folder / "MODEL_SETUP.csv").made_up
    edit(folder, "MODEL_SETUP", "Made-up example", "")
    assert not read_region(folder).made_up


def test_a_published_folder_is_read_as_it_is(mirror):
    region = read_region(mirror / "cran/StrathE2E2/inst/extdata/Models/North_Sea/1970-1999")
    pd.testing.assert_frame_equal(vector(region), vector(load_region("1970-1999")))
    assert region.landings["DF"] == 1.735
    assert region.observed_discard_rate == (0.37, 0.075)
    assert not region.notes
    assert not region.made_up


def test_a_folder_saved_by_a_continental_spreadsheet(folder):
    expected = read_region(folder)
    for path in folder.rglob("*.csv"):
        text = path.read_text().replace(",", ";").replace(".", ",").replace(",csv", ".csv")
        path.write_text(text + ";;\n", "utf-16", newline="\r\n")
    region = read_region(folder)
    pd.testing.assert_frame_equal(vector(region), vector(expected))
    pd.testing.assert_frame_equal(region.exploitable, expected.exploitable)


def test_gears_in_another_order_are_matched_by_code_and_noted(folder):
    expected = vector(read_region(folder))
    path = folder / "Param/fishing_power.csv"
    pd.read_csv(path).iloc[::-1, ::-1].to_csv(path, index=False)
    region = read_region(folder)
    pd.testing.assert_frame_equal(vector(region), expected)
    assert "fishing_power.csv lists the gears in another order" in region.notes[0]


def test_multipliers_in_the_folder_count(folder):
    scenario = fleet.Scenario(gear_multipliers={"OTT": 0.5}, harvest_multipliers={"DF": 3})
    expected = fleet.evaluate(read_region(folder).fleet, scenario).harvest_ratio
    edit(folder, "fishing_gear_multiplier", "OTT,1", "OTT,0.5")
    edit(folder, "harvest_ratio_multiplier", "Demersal_fish,1", "Demersal_fish,3")
    region = read_region(folder)
    np.testing.assert_allclose(fleet.evaluate(region.fleet).harvest_ratio, expected)
    assert len(region.notes) == 2


def test_sediments_may_be_given_outright(folder):
    edit(folder, "physical_parameters", "0,Permeability: ", "1,Permeability: ")
    edit(folder, "physical_parameters", "0,Permeability of s1", "1e-6,Permeability of s1")
    thickness = read_region(folder).fleet.sediment_thickness
    assert thickness[thickness > 0].to_dict() == {"s1": pytest.approx(1.1)}
    edit(folder, "physical_parameters", "0,Layer thickness", "1,Layer thickness")
    edit(folder, "physical_parameters", "0,Thickness of the active layer in d1", "0.3,d1")
    thickness = read_region(folder).fleet.sediment_thickness
    assert thickness[thickness > 0].to_dict() == {"d1": 0.3}


def test_targets_are_optional(folder):
    for path in (folder / "Target").iterdir():
        path.unlink()
    region = read_region(folder)
    assert region.landings.empty
    assert len(region.notes) == 2
    np.testing.assert_array_equal(fleet.fished_biomass(region), region.exploitable)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("fishing_distribution", "OTT,0,", "OTT,0.1,", "line 3: .*gear OTT must sum to 1, not 1.1"),
        ("fishing_activity", "2e-5", "-2e-5", "line 3: .*gear OTT's activity must be at least 0"),
        ("fishing_discards", "0.35", "35", "line 3: .*OTT's discard rate for DF must be from 0 to"),
        ("fishing_processing", "0.8", "1.8", "line 4: .*BEAM's processing rate for DF"),
        ("fishing_power", "OTT", "OTTR", "line 3: gear_code is 'OTTR'.*Did you mean 'OTT'"),
        ("fishing_power", "Power_MF", "Power", "one heading must end in _MF"),
        ("fishing_activity", "POT", "net", "line 6: .*appears twice"),
        ("fishing_gear_multiplier", "Pots,POT,1", "", "no row for gear POT"),
        ("fishing_fleet", "1,DF_DISC", "4,DF_DISC", "line 9: .*DF_DISC_SWITCH must be from 0 to 3"),
        ("fishing_fleet", "0,DF_HR", "0.5,DF_HR", "line 8: .*whole number"),
        ("fishing_fleet", "0.04,", "1,More\n0.04,", "23 rows below the header, where 22"),
        ("physical_parameters", "0.38", "0.3", "areas, in rows 5 to 12, must sum to 1"),
        ("harvest_ratio_multiplier", "Kelp,1", "", "there are 9 rows"),
        ("initial_values", "fishd_o", "fish", "no row for fishd_o"),
        ("initial_values", "fishd_o,15", "fishd_o,many", "line 4: value is 'many'"),
        ("initial_values", "fishd_o,15", "fishd_o,15,5", "line 4: .*more than a name and a value"),
        ("fixed_consumers", "fishd,0.1", "fishd,NA", "line 3: .*needs a number"),
        ("MODEL_SETUP", "fishing_power", "power", "no file has 'fishing_power' in its name"),
        ("MODEL_SETUP", "fishing_power", "../fishing_power", "give a name, not a path"),
    ],
)
def test_bad_folders_are_refused_by_file_line_and_name(folder, name, old, new, message):
    edit(folder, name, old, new)
    with pytest.raises(InputError, match=f"{name}.csv.*{message}"):
        read_region(folder)


def test_the_wrong_place(folder):
    with pytest.raises(InputError, match="one of the folders inside it: sea"):
        load_region(folder.parent)
    with pytest.raises(InputError, match="Did you mean '2003-2013'"):
        load_region("2003-2014")


def test_a_folder_is_never_mistaken_for_data_that_we_hold(folder, monkeypatch):
    monkeypatch.chdir(folder.parent)
    folder.rename("2003-2013")
    with pytest.raises(InputError, match=r"write \./2003-2013"):
        load_region("2003-2013")
    assert load_region("./2003-2013").made_up


def test_catch_table(folder):
    edit(folder, "annual_catch", "inshore,MF,0.08,0.01,0\n", "")
    edit(folder, "annual_catch", "offshore,PF", "Offshore,pf")
    totals = read_catch(folder / "annual_catch.csv", read_region(folder).fleet)
    assert totals.landings_live.sel(guild="PF").values.tolist() == [0.35, 1.7]
    assert totals.landings_live.sel(guild="MF").values.tolist() == [0, 0.6]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("inshore,PF", "coast,PF", "line 3: zone is 'coast'"),
        ("inshore,MF", "inshore,PF", "line 6: .*an earlier row"),
        ("inshore,DFQ", "inshore,DF", "either DF or its parts"),
        ("0.025", "0.5", "line 4: .*exceeds landings_live"),
    ],
)
def test_bad_catch_tables(folder, old, new, message):
    edit(folder, "annual_catch", old, new)
    with pytest.raises(InputError, match=message):
        read_catch(folder / "annual_catch.csv", read_region(folder).fleet)
