import dataclasses

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from discardkit import InputError, Stock, Survey


def table(values, first_year=2000):
    values = np.array(values, float)
    return pd.DataFrame(
        values, range(first_year, first_year + len(values)), range(1, values.shape[1] + 1)
    )


@pytest.fixture
def stock():
    numbers = table([[10, 20, 30], [1, 2, 3], [4, 5, 6]])
    return Stock(
        name="Test",
        landings=numbers,
        stock_weight=table([[0.27, 1, 2]] * 3),
        surveys=(Survey("S", table(np.ones((5, 2)), 1999), (0.5, 0.7)),),
        length_weight=(0.01, 3),
        underreported_years=["2000-2001"],
    )


def test_nothing_changes_a_stock(stock):
    landings = stock.landings
    landings.iloc[0, 0] = -1
    held = stock.surveys[0].index
    held[9] = 5
    with pytest.raises(dataclasses.FrozenInstanceError):
        stock.name = "Other"
    assert stock.landings.iloc[0, 0] == 10
    assert stock.surveys[0].ages.tolist() == [1, 2]


def test_length_inverts_the_length_weight_relation(stock):
    assert stock.lengths.loc[2000, 1] == pytest.approx(30)


def test_between_cuts_tables_surveys_and_underreporting(stock):
    part = stock.between(2001, 2002)
    assert part.landings[1].tolist() == [1, 4]
    assert part.surveys[0].years.tolist() == [2001, 2002, 2003]
    assert part.underreported_years == (2001,)
    assert stock.between().surveys[0].years.tolist() == list(range(1999, 2004))


def test_surveys_keep_their_later_years_only_if_the_stock_keeps_its_last(stock):
    assert stock.between(None, 2002).surveys[0].years[-1] == 2003
    assert stock.between(None, 2001).surveys[0].years[-1] == 2001


@given(st.integers(0, 10**6), st.integers(2, 5))
def test_a_plus_group_keeps_numbers_and_tonnes(seed, last):
    random = np.random.default_rng(seed)
    numbers, weights = (table(random.uniform(0.1, 9, (4, 6))) for _ in range(2))
    folded = Stock(name="x", landings=numbers, landings_weight=weights).with_ages(1, last)
    assert folded.ages[-1] == last
    assert np.allclose(folded.landings.sum(axis=1), numbers.sum(axis=1))
    tonnes = (folded.landings * folded.landings_weight).sum(axis=1)
    assert np.allclose(tonnes, (numbers * weights).sum(axis=1))


def test_a_missing_year_stays_missing_in_the_plus_group():
    discards = table([[np.nan] * 3, [1, 0, 2]])
    folded = Stock(name="x", landings=table(np.ones((2, 3))), discards=discards).with_ages(1, 2)
    assert np.isnan(folded.discards.loc[2000, 2])
    assert folded.discards.loc[2001, 2] == 2


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"discards": table([[1, -2, 3]])}, "discards is -2 in 2000 at age 2"),
        (
            {"maturity": table([[0, 50, 100]])},
            "maturity is 50 in 2000 at age 2. It must be from 0 to 1",
        ),
        ({"maturity": table([[0, 1]])}, "maturity lacks age 3"),
        ({"landings": table(np.ones((3, 3))).drop(2001)}, "skip year 2001"),
        ({"fbar_ages": [2, 9]}, "fbar_ages is 2-9, but Test has ages 1-3"),
        ({"length_weight": [3.2, 0.004]}, "length_weight's a"),
        ({"underreported_years": [1980]}, "1980, a year with no catch"),
    ],
)
def test_bad_values_are_named(stock, change, message):
    with pytest.raises(InputError, match=message):
        stock.with_settings(**change)
