import numpy as np
import pandas as pd
import pytest

from discardkit.lengths import Samples
from discardkit.lengths.resampling import Design, split

# Fish of 30 cm, out of 20, in each of three samples from each of four ships.
SMALL = np.array([[2, 4, 9], [10, 12, 17], [1, 5, 6], [14, 15, 19]])
SHARE = SMALL / 20
SHIPS, TOWS, FISH = SHARE.mean(axis=1).var(), SHARE.var(axis=1).mean(), (SHARE * (1 - SHARE)).mean()


def at_sea(raising=1.0):
    rows = [
        (source, ship, sample, length, count, raising if length == 30 else 1.0)
        for source in ("sea", "ashore")
        for (ship, sample), small in np.ndenumerate(SMALL)
        for length, count in ((30, small), (31, 20 - small))
    ]
    table = pd.DataFrame(rows, columns=["source", "ship", "sample", "length", "count", "raising"])
    return split(Samples(table).table)[1]


@pytest.mark.parametrize(
    ("bootstrap", "variance"),
    [
        ("all_levels", SHIPS / 4 + TOWS / 12 + FISH / 240),
        ("ships", SHIPS / 4),
        ("independent", SHARE.mean() * (1 - SHARE.mean()) / 240),
    ],
)
def test_each_bootstrap_has_the_variance_of_its_stages(bootstrap, variance):
    drawn = at_sea().resample(bootstrap, 100_000, np.random.default_rng(1))
    assert (drawn.sum(axis=1) == 240).all()
    assert (drawn[:, 0] / 240).mean() == pytest.approx(SHARE.mean(), abs=0.002)
    assert (drawn[:, 0] / 240).var() == pytest.approx(variance, rel=0.015)


@pytest.mark.parametrize("design", [Design(10, 1, 5), Design(3, 4, 50)])
def test_a_survey_has_the_variance_of_three_stage_sampling(design):
    drawn = at_sea().survey(design, 100_000, np.random.default_rng(1))
    expected = (np.array([SHIPS, TOWS, FISH]) / np.cumprod(design)).sum()
    assert (drawn[:, 0] / drawn.sum(axis=1)).var() == pytest.approx(expected, rel=0.015)


def test_raised_fish_keep_their_weight_in_every_kind_of_draw():
    source, random = at_sea(raising=7.0), np.random.default_rng(1)
    expected = np.array([7 * SMALL.sum(), 240 - SMALL.sum()])
    assert source.observed()[0] == pytest.approx(expected)
    assert source.census()[0] == pytest.approx(expected / 12)
    for bootstrap in ("all_levels", "ships", "independent"):
        drawn = source.resample(bootstrap, 20_000, random)
        assert drawn.mean(axis=0) == pytest.approx(expected, rel=0.01)
    surveyed = source.survey(Design(6, 2, 10), 20_000, random)
    assert surveyed.mean(axis=0) == pytest.approx(expected, rel=0.01)
