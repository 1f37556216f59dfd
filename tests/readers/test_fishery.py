"""The [raising] table of a stock.toml."""

import re

import numpy as np
import pytest

from discardkit import InputError
from discardkit.datasets.irish_sea import load_case, write_example


@pytest.fixture
def folder(tmp_path):
    write_example(tmp_path)
    return tmp_path


def edit(path, pattern, new):
    text, count = re.subn(pattern, new, path.read_text("utf-8"), count=1)
    assert count
    path.write_text(text, "utf-8")


def test_the_example_reads_from_its_folder_or_its_file(folder):
    for path in (folder, folder / "stock.toml"):
        case = load_case(path)
        assert [(f.name, f.l50, f.tuning) for f in case.fishery.fleets] == [
            ("Beam", pytest.approx(18.4), ("Beam LPUE",)),
            ("Otter", pytest.approx(23), ()),
        ]
        assert (case.stock.simulated, case.sampled, case.species) == (True, None, None)


def test_a_fleets_own_selectivity_wins(folder):
    edit(folder / "stock.toml", "mesh = 100", "mesh = 100\nselection_factor = 3")
    assert [fleet.selection_factor for fleet in load_case(folder).fishery.fleets] == [2.3, 3]


def test_lengths_come_from_stock_weights_with_a_note(folder):
    given = load_case(folder).fishery.mean_length
    edit(folder / "stock.toml", "mean_length.*", "")
    fishery = load_case(folder).fishery
    np.testing.assert_allclose(fishery.mean_length, given, rtol=0.015)
    assert "from the stock weights" in fishery.notes[0]


@pytest.mark.parametrize(
    ("pattern", "new", "words"),
    [
        (r"(?s)\[raising\].*", "", "no [raising] table"),
        (r"(?s)\[raising\.fleets.*", "", "no table for any fleet"),
        ("selection_range", "selection_rnage", "Did you mean 'selection_range'"),
        ("selection_range.*", "", "[raising.fleets.Beam] needs a selection_range"),
        ("mesh = 80", "mesh = 8", "mesh (in mm) must be from 15 to 500"),
        ("mesh = 80", 'mesh = "80 mm"', "must be a number"),
        (r"share = \[.*?\]", "share = 0.1", "shares add to"),
        (r"share = \[.*?\]", "", "needs a share"),
        (r"mean_length = \[21.0, ", "mean_length = [", "has 7 values, but needs 8"),
        ("mean_length.*", "mean_length = 30", "must be a list"),
        ("Beam LPUE", "Beam CPUE", "Did you mean 'Beam LPUE'"),
        (r"tuning = \[\]", 'tuning = "Beam LPUE"', "listed twice"),
        ("fleets.Otter", "fleets.All", "cannot be called 'All'"),
        ("minimum_size.*", "", "has no minimum_size"),
        ("minimum_size.*", "minimum_size = 270", "minimum_size (in cm) must be"),
    ],
)
def test_a_mistake_names_the_file_and_the_cause(folder, pattern, new, words):
    edit(folder / "stock.toml", pattern, new)
    with pytest.raises(InputError, match=r"(?s)stock\.toml: .*" + re.escape(words)):
        load_case(folder)


def test_landings_at_length_are_read(folder):
    edit(folder / "stock.toml", "# landings_at_length", "landings_at_length")
    measured = load_case(folder).fishery.landings_at_length
    assert measured.iloc[0].tolist() == [2020, 2, 22, 1]


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("1990,2,22,1", "line 2: year is '1990': the landings have only years 2001-2020"),
        ("2020,2,23,1", "line 3: length is '23': it appears twice"),
        ("2020,2,22,-1", "cannot be negative"),
    ],
)
def test_a_bad_row_of_lengths_is_named(folder, row, words):
    edit(folder / "stock.toml", "# landings_at_length", "landings_at_length")
    edit(folder / "lengths.csv", "2020,2,22,1", row)
    with pytest.raises(InputError, match=words):
        load_case(folder)
