import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import stats

from discardkit.convergence import Convergence
from stan_free_models.ald import modes, recovery
from stan_free_models.sampling import Posterior

GRID = np.linspace(-3.5, 1, 4000)


class TwoModes:
    """A stand-in for the ALD posterior whose first number is recent log f: 80% high, 20% low."""

    class inputs:
        class stock:
            name = "Two modes"

    def __init__(self, spring=(-np.inf, np.inf, 1)):
        self.spring = spring

    def held(self, *spring):
        return TwoModes(spring)

    def density(self, flat):
        gaps = (flat[0] - np.array([-0.5, -1.9])) / 0.2
        parts = np.log([0.8, 0.2]) - gaps**2 / 2
        logp = np.logaddexp(*parts)
        stretch = (flat[0] - np.clip(flat[0], *self.spring[:2])) / self.spring[2]
        slope = -np.exp(parts - logp) @ gaps / 0.2 - stretch / self.spring[2]
        return logp - stretch**2 / 2 - flat[1] ** 2 / 2, np.array([slope, -flat[1]])

    def flatten(self, values):
        return values["all"]

    def blocks(self, flat):
        return {"all": flat}

    def recent_log_f(self, flat):
        return flat[..., 0]


def test_two_modes_are_weighed_by_their_mass_and_not_by_their_chains():
    pilot = np.array([-1.9, -1.9, -1.9, -0.5])[:, None, None] + np.zeros((4, 5, 2))
    (high, low), _ = modes.search(TwoModes(), pilot, np.random.default_rng(1), draws=300)
    # The estimate's s.d. is about 0.05 at this length; counting chains would give 0.75.
    assert np.mean(low.probabilities) == pytest.approx(0.2, abs=0.15)
    assert -1.5 < low.high == high.low < -1
    assert all(start["all"][0] <= low.high for start in low.starts)


def test_umbrella_weights_recover_a_known_density():
    density = 0.97 * stats.norm.pdf(GRID, -0.5, 0.2) + 0.03 * stats.norm.pdf(GRID, -2.2, 0.25)
    centres, quantiles = np.arange(-3, 0.3, 0.25), (np.arange(200) + 0.5) / 200
    held = np.cumsum(density * stats.norm.pdf(GRID, centres[:, None], 0.14), axis=1)
    values = np.array([np.interp(quantiles, row / row[-1], GRID) for row in held])
    weights = modes.unbiased_weights(values, centres, 0.14)
    assert weights[values < modes.valley(GRID, density)].sum() == pytest.approx(0.03, rel=0.05)
    assert modes.valley(GRID, stats.norm.pdf(GRID, -1, 0.4)) is None


@pytest.mark.parametrize(
    ("estimates", "rhat", "converged"),
    [((0.25, 0.25), 1.0, True), ((0.25, 0.25), 1.2, False), ((0.0, 0.5), 1.0, False)],
)
def test_draws_are_mixed_by_probability_and_doubt_about_it_shows(estimates, rhat, converged):
    random = np.random.default_rng(1)

    def mode(mean, probabilities, rhat):
        draws = xr.Dataset({"x": (("chain", "draw"), random.normal(mean, 0.1, (4, 2000)))})
        table = pd.DataFrame(
            [{"quantity": "x", "rhat": rhat, "ess_bulk": 500, "divergences": 0, "draws": 8000}]
        )
        return modes.Mode("", probabilities, Posterior(draws, Convergence(table, "quick")))

    rest = tuple(1 - p for p in estimates)
    mixed = modes.combined([mode(1, estimates, rhat), mode(0, rest, 1.0)], random)
    assert float(mixed.draws["x"].mean()) == pytest.approx(0.25, abs=0.03)
    assert mixed.convergence.converged == converged


def test_bias_and_coverage_of_made_up_fits():
    truth = pd.DataFrame({"quantity": ["SSB", "bulk"], "year": 2000, "value": [100, 0.1]})
    fits = [
        truth.assign(median=[ssb, 0.15], lower=[ssb - 15, 0], upper=[ssb + 15, 1]).drop(
            columns="value"
        )
        for ssb in (110, 130)
    ]
    scores = recovery.scores(recovery.compare(fits, truth)).set_index("quantity")
    assert scores.loc["SSB"].tolist() == pytest.approx([0.2, 0.1, 0.5, 0.5])
    assert scores.loc["bulk", ["bias", "coverage"]].tolist() == pytest.approx([0.05, 1])
