"""The full model, for species with known discards: eqs 1 to 20 and Table 1."""

from functools import cache
from typing import Any

import numpy as np
import pandas as pd
import pymc as pm
import pytensor.tensor as pt

from discardkit.hindcast.equations import (
    BULK_PRIOR,
    CAPTURE_LIMITS,
    MOST_SPREAD,
    RETENTION_SD,
    discarded_share,
)
from discardkit.hindcast.sea import Sea
from stan_free_models.hindcast import terms
from stan_free_models.hindcast.kernel.records import FULL_BLOCKS
from stan_free_models.hindcast.target import Definition, HindcastTarget
from stan_free_models.sampling import Posterior

REPORTED = ("discards", "landings", "index", "log_Q", "q", "RL50", "SL50", "pooled_SL50")


def build() -> pm.Model:
    """The model with placeholder data. A `cell` is one length class of one species.

    The true index and landings are sampled as offsets from the observed ones, and the catch ratio
    follows from them. That shift has a Jacobian of one, and spares the sampler the narrow ridge
    between the index and the catch ratio. The flat prior on the first log Q needs no term.
    """
    series = ("year", "species")
    coords = dict.fromkeys([*series, "cell"], (0, 1))
    with pm.Model(coords=coords, check_bounds=False) as model:
        length = pm.Data("length", np.ones(2), dims="cell")
        species_of = pm.Data("species_of", np.arange(2), dims="cell")
        composition = pm.Data("composition", np.eye(2), dims=("year", "cell"))
        minimum_size = pm.Data("minimum_size", np.ones(2), dims="species")
        log_mean_survey = pm.Data("log_mean_survey", np.ones(2), dims="species")
        log, seen = {}, {}
        for name in ("survey", "landed", "discarded"):
            log[name] = pm.Data(f"log_{name}", np.eye(2), dims=series)
            seen[name] = pm.Data(f"{name}_seen", np.eye(2), dims=series)

        sl50, pooling = _pooled_capture()
        si = terms.selection_interval("SI", dims="species")
        rl50 = pm.Normal("RL50", minimum_size, RETENTION_SD, dims="species")
        ri = terms.selection_interval("RI", dims="species")
        bulk = pm.Beta("q", *BULK_PRIOR, dims=series)
        tau = {
            name: terms.precision(f"{name}_precision", dims="species")
            for name in ("survey", "landed", "discarded", "index_step", "Q_step")
        }
        index_offset = pm.Flat("index_offset", dims=series)
        landings_offset = pm.Flat("landings_offset", dims=series)

        capture = terms.ogive(length, sl50[species_of], si[species_of])
        retention = terms.ogive(length, rl50[species_of], ri[species_of])
        by_species = pt.zeros_like(bulk)[:, species_of]
        caught = pt.inc_subtensor(by_species, composition * capture)
        marketable = pt.inc_subtensor(by_species, composition * capture * retention)
        share = discarded_share(caught, marketable, bulk)
        log_index = log["survey"] + index_offset
        log_landings = log["landed"] + landings_offset
        log_catch = log_landings - pt.log1p(-share)  # Eq. 2
        log_discards = log_catch + pt.log(share)  # Eq. 1
        log_ratio = log_catch - log_index - pt.log(caught)  # Eq. 9

        pm.Potential(
            "fit",
            terms.normal_errors(log_ratio[1:] - log_ratio[:-1], tau["Q_step"])  # Eq. 11
            + terms.index_walk(log_index, log_mean_survey, tau["index_step"])  # Eq. 12
            + terms.normal_errors(index_offset, tau["survey"], seen["survey"])  # Eq. 17
            + terms.normal_errors(landings_offset, tau["landed"], seen["landed"])  # Eq. 18
            + terms.normal_errors(
                log_discards - log["discarded"], tau["discarded"], seen["discarded"]
            )  # Eq. 19
            + pooling,  # Eq. 20
        )
        pm.Deterministic("index", pt.exp(log_index), dims=series)
        pm.Deterministic("landings", pt.exp(log_landings), dims=series)
        pm.Deterministic("discards", pt.exp(log_discards), dims=series)
        pm.Deterministic("log_Q", log_ratio, dims=series)
    return model


def _pooled_capture() -> tuple[Any, Any]:
    """Each species' SL50, between the limits, and the log density of eq. 20 with its Jacobian.

    As the s.d. shrinks, eq. 20 squeezes the species into a funnel that a sampler cannot enter. So
    what is sampled is a `place` that the same shrinking draws towards the pooled value.
    """
    low, high = CAPTURE_LIMITS
    pooled = pm.Uniform("pooled_SL50", low, high)
    spread = pm.Uniform("SL50_sd", 0, MOST_SPREAD)
    place = pm.Flat("SL50_place", dims="species")
    freedom = spread / (spread + (high - low) / 4)
    part = pt.sigmoid(freedom * place + (1 - freedom) * pt.log((pooled - low) / (high - pooled)))
    sl50 = pm.Deterministic("SL50", low + (high - low) * part, dims="species")
    jacobian = pt.log(freedom * part * (1 - part)).sum()
    return sl50, terms.normal_errors(sl50 - pooled, spread**-2) + jacobian


@cache
def _definition() -> Definition:
    return Definition(build(), FULL_BLOCKS)


def with_data(sea: Sea, species: list[str]) -> HindcastTarget:
    shares = pd.concat(
        [sea.composition(name) for name in species], axis=1, keys=range(len(species))
    )
    data = {
        "length": shares.columns.get_level_values(1),
        "species_of": shares.columns.get_level_values(0),
        "composition": terms.unit_free(shares),
        "minimum_size": [sea.mean_minimum_size(name) for name in species],
        **terms.survey_data(sea, species),
        **terms.observed("landed", sea.landings[species]),
        **terms.observed("discarded", sea.discards[species]),
    }
    coords = {"year": list(sea.years), "species": species, "cell": range(shares.shape[1])}
    return HindcastTarget(_definition(), data, coords)


def fit(sea: Sea, species: list[str], *, effort: str, seed: int, label: str) -> Posterior:
    return with_data(sea, species).sample(REPORTED, effort=effort, seed=seed, label=label)
