import numpy as np
import pymc as pm
import pytest
import xarray as xr

from stan_free_models import sampling
from stan_free_models.compiled import CompiledModel


@pytest.fixture(scope="module")
def compiled():
    with pm.Model(coords={"group": [0, 1, 2]}) as model:
        mean = pm.Normal("mean", 0, 1, dims="group")
        pm.Normal("seen", mean, 1, observed=pm.Data("y", np.zeros(3)))
    return CompiledModel(model)


def test_new_data_of_a_new_size_give_the_closed_form_posterior(compiled):
    compiled.set_data({"y": [2.0, -4.0]}, {"group": ["a", "b"]})
    posterior = sampling.sample(compiled, ["mean"], effort="full", seed=1)
    table = sampling.intervals(posterior.draws["mean"]).set_index("group")
    half = 1.96 * 0.5**0.5
    expected = np.array([[1, 1 - half, 1 + half], [-2, -2 - half, -2 + half]])
    assert table.loc[["a", "b"]].to_numpy() == pytest.approx(expected, abs=0.1)
    assert posterior.convergence.problems() == []


def test_the_draws_depend_on_the_seed_and_not_on_the_cores(compiled, monkeypatch):
    def draws(seed, cores):
        monkeypatch.setenv("DISCARDKIT_CORES", cores)
        return sampling.sample(compiled, ["mean"], effort="quick", seed=seed).draws["mean"]

    assert draws(1, "1").equals(draws(1, "4"))
    assert not draws(1, "1").equals(draws(2, "1"))


class Apart:
    """Two modes too far apart for any chain to cross."""

    def density(self, flat):
        gap = flat - 50 * np.sign(flat)
        return float(-gap @ gap / 2), -gap

    def flatten(self, values):
        return np.array([values["x"]])

    def variables(self, flat):
        return xr.Dataset({"x": (("chain", "draw"), flat[..., 0])})


def test_chains_that_disagree_spend_the_budget_and_say_so():
    starts = [{"x": x} for x in (-50.0, -50.0, 50.0, 50.0)]
    verdict = sampling.sample(Apart(), ["x"], effort="quick", seed=1, starts=starts).convergence
    assert verdict.table["draws"].tolist() == [8000]
    assert "has not converged for x" in verdict.problems()[0]
