"""The VPA and its tunings against a known population, and on awkward catches."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from discardkit import InputError, Stock, Survey
from discardkit.cohorts import Tuning, cohort_analysis, laurec_shepherd, xsa

YEARS, AGES = range(2000, 2014), range(1, 8)
both_tunings = pytest.mark.parametrize("tune", [laurec_shepherd, xsa])


def population(seed=1, m=0.2):
    """A stock with exact Baranov catches and an exact survey, and its true numbers and F."""
    random = np.random.default_rng(seed)
    f = np.outer(random.uniform(0.3, 1.0, len(YEARS)), [0.2, 0.6, 1, 1, 1, 1, 1])
    n = random.lognormal(8, 0.5, f.shape)
    for year in range(1, len(YEARS)):
        left = n[year - 1] * np.exp(-f[year - 1] - m)
        n[year, 1:] = [*left[:-2], left[-2:].sum()]
    n, f = pd.DataFrame(n, YEARS, AGES), pd.DataFrame(f, YEARS, AGES)
    stock = Stock(
        name="Known",
        landings=n * f / (f + m) * (1 - np.exp(-f - m)),
        natural_mortality=0 * n + m,
        maturity=0 * n + 0.5,
        stock_weight=0 * n + 2,
        surveys=[Survey("Spring", 0.01 * n * np.exp(-0.3 * (f + m)), (0.3, 0.3))],
        fbar_ages=(3, 5),
    )
    return stock, n, f


def with_catch(stock, year, age, value):
    landings = stock.landings
    landings.loc[year, age] = value
    return replace(stock, landings=landings)


def is_finite(found):
    return all(np.isfinite(table).all(axis=None) for table in (found.numbers, found.f, found.ssb))


@given(st.integers(0, 10**6), st.floats(0.05, 1.2))
def test_untuned_analysis_recovers_a_population_from_exact_catches(seed, m):
    stock, n, f = population(seed, m)
    found = cohort_analysis(stock, f.iloc[-1, :-1], f[6], exact=True)
    np.testing.assert_allclose(found.numbers, n, rtol=1e-7)
    np.testing.assert_allclose(found.f, f, rtol=1e-7)


@both_tunings
@settings(max_examples=15)
@given(seed=st.integers(0, 10**6))
def test_tuning_recovers_a_population_from_exact_catches(tune, seed):
    stock, n, f = population(seed)
    found = tune(stock, Tuning(exact=True, shrink_se=1000))
    assert found.converged
    np.testing.assert_allclose(found.numbers, n, rtol=1e-4)
    np.testing.assert_allclose(found.fbar, f[4], rtol=1e-4)


def test_popes_approximation_is_close_to_the_truth():
    stock, n, _ = population()
    assert 1e-4 < (laurec_shepherd(stock).numbers / n - 1).abs().max(axis=None) < 0.03


def test_laurec_shepherd_meets_its_textbook_definition():
    """Last year's F is the inverse-variance mean of each fleet's mean q × catch / CPUE."""
    stock, _, f = population()
    random = np.random.default_rng(2)
    cpues = [stock.landings / f * random.lognormal(0, sd, f.shape) for sd in (0.1, 0.4)]
    fleets = [Survey(f"Fleet {i}", cpue, (0, 1)) for i, cpue in enumerate(cpues)]
    found = laurec_shepherd(replace(stock, surveys=fleets), Tuning(exact=True))
    log_qs = [np.log(found.f * cpue / stock.landings) for cpue in cpues]
    log_fs = [
        log_q.mean() + np.log(stock.landings / cpue).iloc[-1]
        for log_q, cpue in zip(log_qs, cpues, strict=True)
    ]
    expected = np.exp(np.average(log_fs, axis=0, weights=[1 / q.var() for q in log_qs]))
    np.testing.assert_allclose(found.f.iloc[-1, :5], expected[:5], rtol=1e-5)
    np.testing.assert_allclose(found.f[6], found.f[[3, 4, 5]].mean(axis="columns"), rtol=1e-5)


def test_ssb_counts_deaths_before_spawning():
    stock, n, f = population()
    stock = replace(stock, f_before_spawning=0 * n + 0.25, m_before_spawning=0 * n + 0.5)
    found = cohort_analysis(stock, f.iloc[-1, :-1], f[6], exact=True)
    np.testing.assert_allclose(found.ssb, (n * np.exp(-0.25 * f - 0.1)).sum(axis="columns"))


def test_a_stock_without_a_plus_group_keeps_its_last_age_as_a_true_one():
    stock, n, _ = population()
    cut = replace(stock, landings=stock.landings.loc[:, :6], plus_group=False)
    np.testing.assert_allclose(laurec_shepherd(cut, Tuning(exact=True)).numbers, n.loc[:, :6], 1e-4)


@both_tunings
@pytest.mark.parametrize(
    ("ages", "value", "words"),
    [
        (slice(None), np.nan, "landings in 2005 at every age"),
        (3, np.nan, "landings in 2005 at age 3"),
        (slice(None), 0, "catch in 2005 is zero at every age"),
    ],
)
def test_a_missing_catch_is_named(tune, ages, value, words):
    with pytest.raises(InputError, match=words):
        tune(with_catch(population()[0], 2005, ages, value))


@both_tunings
@pytest.mark.parametrize("indexed", [True, False])
@pytest.mark.parametrize(("year", "age"), [(2013, 1), (2013, 3), (2013, 6), (2004, 6), (2000, 6)])
def test_a_zero_terminal_catch_is_named_and_leaves_no_nan(tune, indexed, year, age):
    stock = with_catch(population()[0], year, age, 0)
    found = tune(stock if indexed else replace(stock, surveys=()))
    assert any(f"terminal catch is zero at age {age} in {year}" in note for note in found.notes)
    assert is_finite(found)
    assert found.f.loc[year, age] == 0 < found.numbers.loc[year, age]


def test_untuned_analysis_refuses_a_zero_terminal_catch():
    stock, _, f = population()
    with pytest.raises(InputError, match="terminal catch at age 2 in 2013 is zero"):
        cohort_analysis(with_catch(stock, 2013, 2, 0), f.iloc[-1, :-1], f[6])


@both_tunings
def test_a_tuning_that_does_not_converge_says_where(tune):
    found = tune(population()[0], Tuning(most_iterations=2))
    assert not found.converged
    assert "did not converge in 2 iterations: the survivors from age" in found.problem
    assert is_finite(found)


@both_tunings
@settings(max_examples=25)
@given(seed=st.integers(0, 10**6))
def test_ragged_catches_give_finite_tables_or_a_message(tune, seed):
    stock, n, _ = population(seed)
    random = np.random.default_rng(seed)
    ragged = stock.landings * random.lognormal(0, 1.5, n.shape) * (random.random(n.shape) > 0.25)
    try:
        found = tune(replace(stock, landings=ragged), Tuning(most_iterations=100))
    except InputError as error:
        assert str(error).startswith("Known: ")
    else:
        assert is_finite(found)


def test_an_index_outside_the_catch_years_is_named():
    stock, n, _ = population()
    late = Survey("Late", n.set_axis(range(2012, 2026)), (0, 1))
    notes = xsa(replace(stock, surveys=[*stock.surveys, late])).notes
    assert any("'Late' is not used" in note for note in notes)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"shrink_yrs": 3}, "Did you mean 'shrink_years'"),
        ({"shrink_se": 0}, "shrink_se must be"),
        ({"exact": "yes"}, "true or false"),
        ("xsa", "VPA settings are like"),
    ],
)
def test_bad_settings_are_refused(given, words):
    with pytest.raises(InputError, match=words):
        Tuning.named(given)
