"""Per-recruit curves against closed forms and a simulated year class."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from discardkit import InputError, Stock
from discardkit.cohorts import Assessment, Pattern


def pattern(weight, landings_f=0.3, discard_f=0.0, m=0.2, **more):
    flat = np.ones(len(weight))
    return Pattern(
        landings_f=landings_f * flat,
        discard_f=discard_f * flat,
        natural_mortality=m * flat,
        landings_weight=weight * flat,
        discard_weight=0.5 * flat,
        stock_weight=weight * flat,
        maturity=flat,
        fbar=0.3,
        **more,
    )


def test_fish_that_do_not_grow_follow_the_closed_form():
    at = pattern([2, 2, 2], discard_f=0.1).per_recruit(1).iloc[0]
    assert at.landings == pytest.approx(2 * 0.3 / 0.6)
    assert at.discards == pytest.approx(0.5 * 0.1 / 0.6)
    assert at.ssb == pytest.approx(2 / (1 - np.exp(-0.6)))


def test_a_curve_with_no_peak_has_an_f01_and_no_fmax():
    """Yield F / (F + M) has a tenth of its first slope at F = M (√10 - 1)."""
    levels = pattern([2, 2, 2]).reference_levels()
    assert levels == {"F0.1": pytest.approx(0.2 * (10**0.5 - 1) / 0.3)}


def test_yield_matches_a_year_class_followed_in_small_steps():
    weight, f = np.array([0.1, 0.5, 1.5]), np.array([0.1, 0.4, 0.3])
    alive, landed = 1.0, 0.0
    for age in np.repeat([0, 1, 2], 5000):
        landed += alive * f[age] * weight[age] / 5000
        alive *= 1 - (f[age] + 0.2) / 5000
    found = pattern(weight, f, plus_group=False).per_recruit(1).landings[0]
    assert found == pytest.approx(landed, rel=1e-3)


def test_fmax_is_the_peak_and_discarding_lowers_it():
    growing = pattern(np.array([0.1, 0.4, 1, 2, 3]))
    curve = growing.per_recruit(np.linspace(0, 3, 3001))
    levels = growing.reference_levels()
    assert levels["Fmax"] == pytest.approx(curve.level[curve.landings.idxmax()], abs=1e-3)
    wasteful = replace(growing, discard_f=np.array([0.4, 0.1, 0, 0, 0]))
    assert wasteful.reference_levels()["Fmax"] < levels["Fmax"] > levels["F0.1"]


def test_the_pattern_is_three_years_scaled_to_the_last_and_split_by_the_catch():
    f = pd.DataFrame([[9, 9], [0.1, 0.2], [0.2, 0.2], [0.3, 0.8]], range(2000, 2004), [1, 2])
    one = 0 * f + 1
    biology = ("landings_weight", "discard_weight", "stock_weight", "maturity", "natural_mortality")
    tables = dict.fromkeys(("landings", *biology), one)
    stock = Stock(name="S", discards=one * [3, 0], fbar_ages=(2, 2), **tables)
    found = Pattern.of(Assessment(stock, one, f))
    np.testing.assert_allclose([found.landings_f, found.discard_f], [[0.1, 0.8], [0.3, 0]])
    with pytest.raises(InputError, match="reference_year must be from 2002 to 2003"):
        Pattern.of(Assessment(stock, one, f), 2001)
