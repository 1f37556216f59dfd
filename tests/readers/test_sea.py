import contextlib
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from discardkit import InputError
from discardkit.datasets.hindcast import is_made_up, load_sea, write_example

NAMES = ("survey", "landings", "species")


@pytest.fixture
def folder(tmp_path):
    write_example(tmp_path)
    return tmp_path


def edit(folder, name, pattern, replacement):
    file = folder / f"{name}.csv"
    text, count = re.subn(pattern, replacement, file.read_text(), flags=re.M)
    assert count
    file.write_text(text)


def table(folder, name):
    return pd.read_csv(folder / f"{name}.csv", comment="#")


def assert_is_the_example(sea):
    expected = load_sea("simulated")
    assert (sea.roles, sea.without_quota) == (expected.roles, expected.without_quota)
    for name in ("index", "landings", "discards", "minimum_size"):
        pd.testing.assert_frame_equal(getattr(sea, name), getattr(expected, name))


def test_the_example_reads_as_the_simulated_sea(folder):
    assert_is_the_example(sea := load_sea(folder))
    assert is_made_up(sea)
    assert list(sea.discards) == sea.reference
    assert set(sea.held_out["species"]) == {"Made-up ling", "Made-up dab"}


def test_a_workbook_with_three_sheets(folder):
    with pd.ExcelWriter(folder / "sea.xlsx") as book:
        for name in NAMES:
            table(folder, name).to_excel(book, sheet_name=name.title(), index=False)
    assert_is_the_example(load_sea(folder / "sea.xlsx"))


def test_letter_case_spacing_and_decimal_commas_do_not_matter(folder):
    edit(folder, "landings", "Made-up cod", "MADE-UP  COD")
    edit(folder, "species", "low value", "Low-value")
    table(folder, "survey").to_csv(folder / "survey.csv", sep=";", decimal=",", index=False)
    assert_is_the_example(load_sea(folder))


def test_numbers_become_biomass_through_a_and_b(folder):
    survey = table(folder, "survey")
    survey["number"] = survey.pop("biomass") / (0.01 * survey["length"] ** 3 / 1000)
    survey.to_csv(folder / "survey.csv", index=False)
    with pytest.raises(InputError, match="give its a and b"):
        load_sea(folder)
    table(folder, "species").assign(a=0.01, b=3).to_csv(folder / "species.csv", index=False)
    assert_is_the_example(load_sea(folder))


def test_a_year_without_survey_catch_is_missing_and_takes_the_mean_composition(folder):
    sea = load_sea(folder)
    shares = sea.composition("Made-up ling")
    assert np.isnan(sea.index.loc[2004, "Made-up ling"])
    np.testing.assert_allclose(shares.loc[2004], shares.drop(2004).mean())
    np.testing.assert_allclose(shares.sum(axis="columns"), 1)


def test_a_species_with_landings_and_no_survey_catch_is_named_and_the_rest_go_on(folder):
    edit(folder, "survey", r"^Made-up dab.*\n", "")
    sea = load_sea(folder)
    assert sea.unfitted == {"Made-up dab": "has landings but no survey catch"}
    assert len(sea.roles) == 5


def test_two_reference_species_are_enough_and_only_shared_years_are_fitted(folder):
    edit(folder, "species", "cod,reference", "cod,ignore")
    edit(folder, "landings", r"^.*,200[12],.*\n", "")
    sea = load_sea(folder)
    assert sea.reference == ["Made-up whiting", "Made-up plaice"]
    assert sea.notes == (
        "The survey covers 2001-2015 and the landings cover 2003-2015, so 2003-2015 is fitted.",
    )


@pytest.mark.parametrize(
    ("name", "pattern", "replacement", "message"),
    [
        ("landings", "up ling", "up lign", r"landings.csv, line 48: .*Did you mean 'Made-up ling'"),
        ("survey", "Made-up dab", "Limanda", r"survey.csv, line \d+: .*not in the species table"),
        ("landings", ",20(..),", r",19\1,", "2001-2015 .* 1901-1915, so they do not overlap"),
        ("landings", r"^.*,(200.|201[01]),.*\n", "", "share only 2012-2015"),
        ("survey", r"^Made-up cod.*\n", "", "cod cannot be a reference.*but no survey catch"),
        ("landings", r"^(Made-up cod,\d+,\d+),\d+", r"\1,", "known discards in 0 years"),
        ("species", "(cod|plaice),reference", r"\1,high value", "at least two reference species"),
        ("species", "low value", "low valeu", "line 7: role .*Did you mean 'low value'"),
        ("species", "dab,low value", "dab,discard only", "it has landings in 2001-2015"),
        ("species", "reference,35", "reference,350", "minimum size of 350.*both in cm"),
        ("species", "reference,35", "reference,", "line 3: minimum_size is empty"),
        ("species", "quota", "qouta", "Did you mean 'quota'"),
        ("species", "35,yes", "35,perhaps", "write yes or no"),
        ("species", r"^(Made-up cod.*\n)", r"\1\1", "line 4: .*listed twice"),
        ("species", r"\Z", "Total,high value,20,yes\n", "the results use it for the sum"),
        ("survey", r"^(Made-up cod,2001,40.5.*\n)", r"\1\1", "same species, year and length"),
        ("survey", r",(\d+)\.5,", r",\g<1>5,", "both in cm"),
        ("survey", "length,biomass", "length,cpue", "biomass or one called number"),
        ("landings", r"^(Made-up cod,2001.*\n)", r"\1\1", "line 4: .*same species and year"),
        ("landings", r"(\d)(\d{3})$", r"\1.\2", "could be a thousands mark"),
        ("landings", "cod,2001,", "cod,2001,-", "cannot be negative"),
    ],
)
def test_bad_input_gets_a_clear_message(folder, name, pattern, replacement, message):
    edit(folder, name, pattern, replacement)
    with pytest.raises(InputError, match=message):
        load_sea(folder)


def test_a_wrong_path_says_what_is_needed(folder):
    with pytest.raises(InputError, match="give the folder that holds"):
        load_sea(folder / "survey.csv")
    (folder / "landings.csv").unlink()
    with pytest.raises(InputError, match=r"no landings\.csv"):
        load_sea(folder)
    with pytest.raises(InputError, match="Did you mean 'north-sea'"):
        load_sea("North Sea")


@settings(max_examples=20)
@given(
    name=st.sampled_from(NAMES),
    row=st.integers(1, 7),
    column=st.integers(0, 3),
    text=st.sampled_from(["", "0", "-1", "1e300", "NA", "x", "=1+1", "9999", "ignore"]),
)
def test_any_one_cell_either_reads_or_is_an_input_error(tmp_path_factory, name, row, column, text):
    write_example(folder := tmp_path_factory.mktemp("sea"))
    rows = [line.split(",") for line in (folder / f"{name}.csv").read_text().splitlines()]
    rows[row][column] = text
    (folder / f"{name}.csv").write_text("\n".join(map(",".join, rows)))
    with contextlib.suppress(InputError):
        assert np.isfinite(load_sea(folder).index_scale)
