"""Fits to a small simulated stock, disguised in the ways that real stocks differ."""

import numpy as np
import pytest

from discardkit.datasets.simulated_stocks import simulate_stock
from stan_free_models import ald

CASE = simulate_stock("simulated-whiting")
STOCK = CASE.stock.between(2008, 2017).with_ages(1, 5)
TRUTH = CASE.truth.pivot(index="year", columns="quantity", values="value").loc[2008:]


@pytest.mark.parametrize(("l50", "numbers"), [(12, 1000), (80, 1)])
def test_other_lengths_and_units_give_the_same_answer_in_proportion(l50, numbers):
    """Two years' discards are withheld too, and must be estimated."""
    stretch, b = l50 / TRUTH["L50"].iloc[0], STOCK.length_weight[1]
    stock = STOCK.with_settings(
        stock_weight=STOCK.stock_weight * stretch**b,
        landings=STOCK.landings * numbers,
        discards=STOCK.discards.drop([2011, 2012]) * numbers,
    )
    fit = ald.fit(stock)
    scale = {"L50": stretch, "Fbar": 1, "SSB": numbers * stretch**b}
    # About three posterior s.d. of each mean. A prior that held the fit would miss by far more.
    for quantity, within in {"L50": 0.08, "Fbar": 0.35, "SSB": 0.35}.items():
        ratio = fit.summary(quantity)["median"].to_numpy() / (TRUTH[quantity] * scale[quantity])
        assert np.log(ratio).mean() == pytest.approx(0, abs=within), quantity
    assert fit.against_bounds() == []

    missing = fit.discards().query("data == 'missing'")
    assert missing["year"].tolist() == [2011, 2012]
    assert missing["observed"].isna().all()
    expected = np.mean(
        [simulate_stock("simulated-whiting", s).stock.discards.sum(axis=1) for s in range(40)],
        axis=0,
    )
    truth = expected[missing["year"] - 2000] * numbers
    assert ((missing["lower"] < truth) & (truth < missing["upper"])).all()
