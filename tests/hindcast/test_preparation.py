import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from discardkit import Stock
from discardkit.hindcast import ages, preparation
from discardkit.hindcast.assembly import minimum_sizes
from discardkit.years import year_spans


def test_a_repeat_under_a_synonym_is_dropped_but_a_different_count_is_kept():
    records = pd.DataFrame(
        {"year": 1, "area": 1, "taxon": 7, "length": 9.5, "number": [2, 2, 3], "name": [*"aba"]}
    )
    assert preparation.without_repeats(records)["number"].tolist() == [2, 3]


def test_biomass_weights_areas_by_size_and_counts_an_absent_area_as_zero():
    records = pd.DataFrame(
        {"species": "cod", "year": 1, "area": [1, 2], "length": 10, "number": [8, 4], "a": 0.01}
    ).assign(b=3)
    biomass = preparation.biomass_at_length(records, pd.Series({1: 2, 2: 1, 3: 1}))
    assert biomass["biomass"].tolist() == pytest.approx([(8 / 2 + 4 / 4) * 0.010])


def test_national_gaps_are_ignored_filled_or_missing_by_their_size():
    national = pd.DataFrame(
        {
            "steady": [100] * 7,
            "tiny": [1, 0, 1, 1, 1, 1, 1],
            "small": [10, 10, 10, 0, 20, 20, 20],
            "large": [0, 0, 90, 90, 90, 0, 90],
        }
    )
    mended = preparation.mend_landings(national)
    np.testing.assert_allclose(mended.total, [111, 110, 201, 206, 211, np.nan, 211])
    assert mended.gaps == {"small": [3], "large": [5]}


@given(st.lists(st.tuples(*[st.sampled_from([0.0, 1.0, 9.0, 50.0])] * 3), min_size=1, max_size=8))
def test_mending_never_lowers_a_total_nor_adds_more_than_its_limit(rows):
    national = pd.DataFrame(rows)
    total = preparation.mend_landings(national).total.dropna()
    reported = national.sum(axis="columns")[total.index]
    assert (reported <= total).all()
    assert (reported >= (1 - preparation.LARGEST_FILLED) * total - 1e-9).all()


def test_a_minimum_size_holds_from_its_year_and_the_first_also_holds_before():
    species = pd.DataFrame({"species": "cod", "minimum_size": [35, 30], "from_year": [1989, 1987]})
    assert minimum_sizes(species, pd.Index(range(1986, 1990)))["cod"].tolist() == [30, 30, 30, 35]


def test_year_spans():
    assert year_spans([1993, 1986, 1987, 1988, 1995, 1996]) == "1986-1988, 1993, 1995-1996"


def test_bulk_share_from_ages_counts_only_the_ages_above_the_size_of_that_year():
    def table(*values):
        return pd.DataFrame([values] * 2, [2000, 2001], [1, 2, 3])

    weights = table(0.1, 0.4, 1.0)
    stock = Stock(
        name="x",
        landings=table(0, 50, 90),
        discards=table(100, 50, 10),
        landings_weight=weights,
        discard_weight=weights,
        length_weight=(0.01, 3),
    )
    found = ages.from_ages(stock, pd.Series({2000: 29, 2001: 39}))  # 0.27 kg, then 0.64 kg
    assert found["q"].tolist() == pytest.approx([30 / 140, 10 / 100])
    assert found.loc[2000, "discard_age"] == pytest.approx((10 + 2 * 20 + 3 * 10) / 40)
