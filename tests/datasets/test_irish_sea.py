"""The paper's tables as shipped, and the later data that stand in for its files."""

import numpy as np
import pytest

from discardkit import InputError
from discardkit.datasets.casey import FBAR_AGES, paper_table
from discardkit.datasets.irish_sea import load_case


def test_table_3_obeys_its_own_sums():
    table = paper_table(3).set_index(["part", "species", "age"]).sort_index()
    fleets = table.drop(columns="all").sum(axis="columns", skipna=False) - table["all"]
    parts = table.loc["landings"] + table.loc["discards"] - table.loc["catch"]
    assert fleets.abs().max() < 1e-9
    assert parts.abs().max(axis=None) < 1e-9
    for species, printed in {
        "sole": 0.348,
        "plaice": 0.734,
        "whiting": 1.384,
        "cod": 1.142,
    }.items():
        f = table["all"].loc["catch"].loc[species].loc[slice(*FBAR_AGES[species])]
        assert f.mean() == pytest.approx(printed, abs=5e-4)


def test_table_4_has_catch_weights_between_those_of_discards_and_landings():
    table = paper_table(4).set_index(["part", "species", "age"]).sort_index()
    assert not (table.loc["catch"] > table.loc["landings"] + 0.0011).any(axis=None)
    assert not (table.loc["catch"] < table.loc["discards"]).any(axis=None)


@pytest.mark.parametrize(
    ("code", "landings", "surveys"),
    [
        ("ple.27.7a", [24, 1735, 5945], 4),
        ("whg.27.7a", [11645, 14029, 13011], 2),
        ("cod.27.7a", [582, 2163, 1886], 2),
        ("sol.27.7a", [179, 771, 775], 1),
    ],
)
def test_each_stock_has_its_landings_of_1989(mirror, code, landings, surveys):
    case = load_case(code)
    np.testing.assert_allclose(case.stock.landings.loc[1989].iloc[:3], landings)
    assert (len(case.stock.surveys), case.reference_year) == (surveys, 1989)


def test_plaice_discards_are_only_those_that_were_sampled(mirror):
    sampled = load_case("ple.27.7a").sampled
    shares = sampled.discards / (sampled.discards + sampled.landings)
    assert sampled.years[0] == 2004
    np.testing.assert_allclose(shares.loc[2004, :4], [0.92, 0.87, 0.79, 0.60], atol=0.005)


def test_an_unknown_code_gets_a_suggestion():
    with pytest.raises(InputError, match=r"Did you mean 'ple\.27\.7a'"):
        load_case("ple.27.7e")
