"""The reduced model, for a species with landings alone: eqs 21 and 22 and Table 2."""

from functools import cache

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from discardkit.hindcast.equations import Borrowed, discarded_share
from discardkit.hindcast.sea import LOW_VALUE, Sea
from stan_free_models.hindcast import terms
from stan_free_models.hindcast.kernel.records import REDUCED_BLOCKS
from stan_free_models.hindcast.target import Definition, HindcastTarget
from stan_free_models.sampling import Posterior

REPORTED = ("discards", "landings", "index", "q", "SL50", "weights")
# Where no weights can reach a species' catch ratio, either the survey or the landings must be wrong
# by a constant factor, and each is a mode. Chains start at this precision, so as to take the first.
TRUSTED_LANDINGS = 50.0


def build() -> pm.Model:
    """The model with placeholder data.

    What is sampled each year is an offset from the observed landings, or from the observed index
    where landings are missing. The true index follows from it, with a Jacobian of one.
    """
    coords = dict.fromkeys(("year", "reference", "cell"), (0, 1))
    with pm.Model(coords=coords, check_bounds=False) as model:
        length = pm.Data("length", np.ones(2), dims="cell")
        composition = pm.Data("composition", np.eye(2), dims=("year", "cell"))
        lent = pm.Data("lent_log_Q", np.eye(2), dims=("year", "reference"))
        lent_variance = pm.Data("lent_variance", np.eye(2), dims=("year", "reference"))
        log_survey, survey_seen, log_landed, landed_seen = (
            pm.Data(name, np.ones(2), dims="year")
            for name in ("log_survey", "survey_seen", "log_landed", "landed_seen")
        )
        log_mean_survey, rl50, sl50_mean, sl50_sd, alpha, beta, arithmetic = (
            pm.Data(name, np.float64(1))
            for name in (
                "log_mean_survey",
                "RL50",
                "SL50_mean",
                "SL50_sd",
                "q_alpha",
                "q_beta",
                "arithmetic",
            )
        )

        sl50 = pm.Normal("SL50", sl50_mean, sl50_sd)
        si, ri = terms.selection_interval("SI"), terms.selection_interval("RI")
        free_bulk = pm.Beta("free_q", alpha, beta, dims="year")
        stakes = pm.Exponential("stakes", 1, dims="reference")
        ratio_error = pm.Normal("Q_error", dims="year")
        tau = {name: terms.precision(f"{name}_precision") for name in ("survey", "index_step")}
        tau["landed"] = terms.precision("landed_precision", initval=TRUSTED_LANDINGS)
        offset = pm.Flat("offset", dims="year")

        weights = stakes / stakes.sum()  # Dirichlet(1, ..., 1)
        log_ratio = (
            (1 - arithmetic) * (lent @ weights)  # Eq. 21
            + arithmetic * pt.log(pt.exp(lent) @ weights)
            + ratio_error * pt.sqrt(lent_variance @ weights**2)
        )
        bulk = survey_seen * free_bulk + (1 - survey_seen) * alpha / (alpha + beta)
        capture = terms.ogive(length, sl50, si)
        caught = composition @ capture
        marketable = composition @ (capture * terms.ogive(length, rl50, ri))
        log_landed_per_index = log_ratio + pt.log((1 - bulk) * marketable)  # Eq. 9 less eq. 10
        log_index = (
            offset
            + landed_seen * (log_landed - log_landed_per_index)
            + (1 - landed_seen) * log_survey
        )

        pm.Potential(
            "fit",
            terms.index_walk(log_index, log_mean_survey, tau["index_step"])  # Eq. 12
            + terms.normal_errors(log_index - log_survey, tau["survey"], survey_seen)  # Eq. 17
            + terms.normal_errors(offset, tau["landed"], landed_seen),  # Eq. 18
        )
        catch = pt.exp(log_index + log_ratio) * caught  # Eq. 9
        pm.Deterministic("index", pt.exp(log_index), dims="year")
        pm.Deterministic("landings", pt.exp(log_index + log_landed_per_index), dims="year")
        pm.Deterministic("discards", catch * discarded_share(caught, marketable, bulk), dims="year")
        pm.Deterministic("q", bulk, dims="year")
        pm.Deterministic("weights", weights, dims="reference")
    return model


@cache
def _definition() -> Definition:
    return Definition(build(), REDUCED_BLOCKS)


def with_data(
    sea: Sea, species: str, borrowed: Borrowed, arithmetic: bool = False
) -> HindcastTarget:
    """`arithmetic` changes the mean in eq. 21."""
    shares = sea.composition(species)
    alpha, beta = borrowed.bulk_for(sea.roles[species])
    data = {
        "length": shares.columns,
        "composition": terms.unit_free(shares),
        "lent_log_Q": borrowed.log_ratio,
        "lent_variance": borrowed.log_ratio_sd**2,
        "RL50": borrowed.h * sea.mean_minimum_size(species),  # Eq. 22
        "SL50_mean": borrowed.capture[0],
        "SL50_sd": borrowed.capture[1],
        "q_alpha": alpha,
        "q_beta": beta,
        "arithmetic": arithmetic,
        **terms.survey_data(sea, species),
        **terms.observed("landed", sea.landings[species]),
    }
    coords = {
        "year": list(sea.years),
        "reference": list(borrowed.log_ratio.columns),
        "cell": range(shares.shape[1]),
    }
    return HindcastTarget(_definition(), data, coords)


def fit(
    sea: Sea,
    species: str,
    borrowed: Borrowed,
    *,
    effort: str,
    seed: int,
    label: str,
    arithmetic: bool = False,
) -> Posterior:
    lone_lender = borrowed.log_ratio.shape[1] == 1  # Its weight is fixed, and so has no R-hat.
    reported = [name for name in REPORTED if not (lone_lender and name == "weights")]
    model = with_data(sea, species, borrowed, arithmetic)
    # Where q can near one, the posterior bends sharply and bolder steps diverge.
    target = 0.9 if sea.roles[species] == LOW_VALUE else 0.85
    return model.sample(reported, effort=effort, seed=seed, target_accept=target, label=label)
