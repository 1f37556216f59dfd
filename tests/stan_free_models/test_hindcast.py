"""The compiled models against the paper's equations, written out again in NumPy and SciPy."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import stats

from discardkit.datasets.simulated_sea import simulate_sea
from discardkit.hindcast import Reference, assemble
from discardkit.hindcast.equations import Borrowed
from stan_free_models.hindcast import fitting, full, reduced
from stan_free_models.hindcast.variations import reweighting

COD, LING, DAB = "Made-up cod", "Made-up ling", "Made-up dab"
normal = stats.norm.logpdf


def gappy_sea(unit=1.0):
    """The simulated sea, with a gap in each kind of series."""
    made = simulate_sea()
    survey = made.survey.query("not (species == @COD and year == 2010)")
    landings = made.landings.copy()
    landings.loc[landings["year"] == 2002, "landings"] = np.nan
    landings.loc[landings["year"] == 2007, "discards"] = 0
    return assemble("x", survey.assign(biomass=unit * survey["biomass"]), landings, made.species)


def priors(sea):
    random = np.random.default_rng(0)
    ratios = pd.DataFrame(random.normal([11, 9, 12], 0.1, (15, 3)), sea.years, sea.reference)
    return Borrowed(0.9, (15, 4), (1.4, 12), ratios, ratios / 100)


def points(bound, count=3):
    """The log density and the variables at random points."""
    start = bound.flatten({})
    random = np.random.default_rng(1)
    for flat in start + random.normal(0, 0.3, (count, start.size)):
        yield bound.density(flat)[0], bound.variables(flat[None, None]).isel(chain=0, draw=0)


def tonnages(shares, u, ratio, q, sl50, si, rl50, ri):
    """Landings and discards by eqs 9, 10, 13 and 14."""
    length, shares = shares.columns.to_numpy(), shares.to_numpy()
    s = 1 / (1 + np.exp(-(np.log(9) / si * length - sl50 * np.log(9) / si)))
    r = 1 / (1 + np.exp(-(np.log(9) / ri * length - rl50 * np.log(9) / ri)))
    catch = u * ratio * (shares * s).sum(axis=1)
    discards = u * ratio * ((shares * s).sum(axis=1) + (q - 1) * (shares * r * s).sum(axis=1))
    return catch - discards, discards


def errors(observed, true, precision):
    """A lognormal likelihood, the prior on its precision, and that precision's log transform."""
    seen = np.asarray(observed > 0)
    misfit = np.log(np.asarray(observed)[seen] / true[seen])
    prior = stats.gamma.logpdf(precision, 0.1, scale=10) + np.log(precision)
    return normal(misfit, 0, precision**-0.5).sum() + prior


def shared_terms(sea, name, v, landings):
    u, index = v["index"], sea.index[name] / sea.index_scale
    return (
        normal(np.log(u[0]), np.log(index.mean()), 0.5)
        + errors(u[1:], u[:-1], v["index_step_precision"])
        + errors(index, u, v["survey_precision"])
        + errors(sea.landings[name], landings, v["landed_precision"])
        + sum(normal(v[key], 6, 1.414) + np.log(v[key]) for key in ("SI", "RI"))
    )


def logit_jacobian(value, low=0, high=1):
    return np.log((value - low) * (high - value)).sum()


@pytest.mark.parametrize("count", [3, 1])
def test_the_full_models_density_is_the_papers(count):
    sea, gaps = gappy_sea(), []
    for density, point in points(full.with_data(sea, sea.reference[:count])):
        pooled, spread = float(point["pooled_SL50"]), float(point["SL50_sd"])
        expected = logit_jacobian(pooled, 5, 30) + logit_jacobian(spread, 0, 100)
        for name in sea.reference[:count]:
            v = {key: values.values for key, values in point.sel(species=name).items()}
            ratio, ogives = np.exp(v["log_Q"]), [v[key] for key in ("SL50", "SI", "RL50", "RI")]
            landings, discards = tonnages(sea.composition(name), v["index"], ratio, v["q"], *ogives)
            np.testing.assert_allclose([v["landings"], v["discards"]], [landings, discards], 1e-6)
            expected += (
                shared_terms(sea, name, v, landings)
                + errors(sea.discards[name], discards, v["discarded_precision"])
                + errors(ratio[1:], ratio[:-1], v["Q_step_precision"])
                + stats.beta.logpdf(v["q"], 0.5, 3).sum()
                + logit_jacobian(v["q"])
                + normal(v["RL50"], sea.mean_minimum_size(name), 7.76)
                + normal(v["SL50"], pooled, spread)
                + logit_jacobian(v["SL50"], 5, 30)
                + np.log(spread / (spread + 6.25))
            )
        gaps.append(density - expected)
    assert np.ptp(gaps) < 1e-4


@pytest.mark.parametrize(
    ("name", "shapes", "arithmetic"),
    [(LING, (1.4, 12), False), (DAB, (1, 1), False), (LING, (1.4, 12), True)],
)
def test_the_reduced_models_density_is_the_papers(name, shapes, arithmetic):
    sea, gaps = gappy_sea(), []
    lent = priors(sea)
    for density, point in points(reduced.with_data(sea, name, lent, arithmetic)):
        v = {key: values.values for key, values in point.items()}
        w, ratios = v["stakes"] / v["stakes"].sum(), np.exp(lent.log_ratio.to_numpy())
        ratio = (ratios * w).sum(axis=1) if arithmetic else (ratios**w).prod(axis=1)
        ratio *= np.exp(v["Q_error"] * np.linalg.norm(w * lent.log_ratio_sd.to_numpy(), axis=1))
        q = np.where(sea.index[name].isna(), stats.beta.mean(*shapes), v["free_q"])
        ogives = v["SL50"], v["SI"], 0.9 * sea.mean_minimum_size(name), v["RI"]
        landings, discards = tonnages(sea.composition(name), v["index"], ratio, q, *ogives)
        np.testing.assert_allclose([v["landings"], v["discards"]], [landings, discards], 1e-6)
        expected = (
            shared_terms(sea, name, v, landings)
            + stats.beta.logpdf(v["free_q"], *shapes).sum()
            + logit_jacobian(v["free_q"])
            + normal(v["SL50"], 15, 4)
            + normal(v["Q_error"]).sum()
            + (np.log(v["stakes"]) - v["stakes"]).sum()
        )
        gaps.append(density - expected)
    assert np.ptp(gaps) < 1e-4


@pytest.mark.parametrize(
    "model",
    [
        lambda sea: full.with_data(sea, sea.reference),
        lambda sea: reduced.with_data(sea, LING, priors(sea)),
    ],
)
def test_the_surveys_unit_changes_not_one_bit_of_what_the_sampler_sees(model):
    in_kg, in_other = (list(points(model(gappy_sea(unit)))) for unit in (1, 1e6 / 0.138))
    for (density, point), (same_density, same_point) in zip(in_kg, in_other, strict=True):
        assert density == same_density
        xr.testing.assert_equal(point, same_point)


@pytest.mark.parametrize(
    "model",
    [
        lambda sea: full.with_data(sea, sea.reference),
        lambda sea: reduced.with_data(sea, LING, priors(sea)),
        lambda sea: reduced.with_data(sea, DAB, priors(sea), arithmetic=True),
    ],
)
def test_the_kernel_has_pymcs_density_and_its_gradient(model):
    target, random = model(gappy_sea()), np.random.default_rng(2)
    start = target.flatten({})
    flat = start + random.normal(0, 0.5, (3, start.size))
    target.confirm(flat)
    for x in flat:
        steps = np.eye(x.size) * 1e-5
        slopes = [(target.density(x + h)[0] - target.density(x - h)[0]) / 2e-5 for h in steps]
        np.testing.assert_allclose(target.density(x)[1], slopes, rtol=1e-5, atol=1e-5)
    target.data.log_survey[0, 5] += 0.5
    with pytest.raises(RuntimeError, match="disagree"):
        target.confirm(flat)


def test_a_species_that_is_left_out_lends_nothing_to_itself(monkeypatch):
    sea, lent = gappy_sea(), {}

    def full_fit(sea, species, **_):
        draws = xr.concat([point for _, point in points(full.with_data(sea, species))], "draw")
        return SimpleNamespace(draws=draws.drop_vars("chain").expand_dims("chain"), convergence=aim)

    def reduced_fit(sea, species, borrowed, **_):
        lent[species] = borrowed
        return SimpleNamespace(draws=None, convergence=aim)

    aim = SimpleNamespace(effort="quick")
    monkeypatch.setattr(full, "fit", full_fit)
    monkeypatch.setattr(reduced, "fit", reduced_fit)
    fitting.leave_one_out(Reference(sea, None, aim, priors(sea), 1))
    assert list(lent) == sea.reference
    for name, borrowed in lent.items():
        assert list(borrowed.log_ratio) == [other for other in sea.reference if other != name]
        assert borrowed.h != priors(sea).h


def test_reweighting_draws_from_one_prior_gives_the_means_of_another():
    random, before = np.random.default_rng(1), priors(gappy_sea())
    draws = xr.Dataset(
        {
            "SL50": ("draw", random.normal(15, 4, 40_000)),
            "free_q": (("draw", "year"), random.beta(1.4, 12, (40_000, 5))),
        }
    )
    after = replace(before, capture=(16.5, 4), bulk=(1.54, 11.86))
    weights = reweighting(draws, "high value", before, after)
    assert weights @ draws["SL50"].values == pytest.approx(16.5, abs=0.1)
    assert weights @ draws["free_q"].mean("year").values == pytest.approx(1.54 / 13.4, abs=0.001)
