"""The Assessment with Landings and Discards in PyMC, as Cook (2019) prints it in Tables 2 to 5.

This is the definition of the model. `kernel.py` computes the same density faster, and each fit is
checked against this one. Tables are by age and year.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import pymc as pm
import pytensor.tensor as pt
import xarray as xr
from pymc.model.transform.conditioning import remove_value_transforms

from discardkit.ogive import log_odds
from stan_free_models.ald.inputs import Inputs

Tensor = Any


def build(inputs: Inputs) -> pm.Model:
    stock = inputs.stock
    years, ages = stock.landings.shape
    with pm.Model() as model:
        # Discarding (Table 2; priors T5.9 to T5.11). T2.5 would let SR walk below zero.
        l50 = _walk("L50", pm.Uniform("first_L50", 20, 50), pm.Uniform("sd_L50", 0, 10), years)
        sd_sr = pm.Uniform("sd_SR", 0, 10)
        sr = _walk("SR", pm.Uniform("first_SR", 1, 15), sd_sr, years, pm.HalfFlat)
        sd_bulk = pm.Uniform("sd_bulk", 0, 10)
        logit_bulk = _walk("bulk", pm.Uniform("first_bulk", -50, 50), sd_bulk, years)
        # T2.2 and T2.3: a fish is landed if it escapes both kinds of discarding.
        log_landed = -pt.softplus(-log_odds(stock.lengths.to_numpy().T, l50, sr)) - pt.softplus(
            logit_bulk
        )

        # The population (Table 3).
        f = {fleet: _fishing_mortality(fleet, inputs) for fleet in inputs.reference_ages}
        z = stock.need("natural_mortality").to_numpy().T + sum(f.values())  # T3.2
        recruits = pm.Uniform("log_recruits", 3, 20, shape=years)  # T5.1
        first_year = pm.Uniform("log_first_numbers", 3, 20, shape=ages - 1)
        n = _numbers(pt.exp(recruits), pt.exp(first_year), z, ages, stock.plus_group)
        reported = pt.ones(years)
        if stock.underreported_years:
            factors = pm.Uniform("reported", 0, 1, shape=len(stock.underreported_years))  # T5.8
            reported = pt.set_subtensor(
                reported[stock.years.get_indexer(stock.underreported_years)], factors
            )
        catch = {fleet: f[fleet] / z * n * -pt.expm1(-z) for fleet in f}  # T3.6

        # The observations (Table 4; priors T5.4 to T5.7).
        def at(table: Tensor, rows: pd.DataFrame) -> Tensor:
            return table[stock.ages.get_indexer(rows["age"]), stock.years.get_indexer(rows["year"])]

        sd = pm.Uniform("sd_series", 0, 2, shape=len(inputs.series))
        log_q = pm.Uniform("log_q", -20, 0, shape=len(inputs.survey_series))
        surveys, discards = inputs.of_kind("survey"), inputs.of_kind("discards")
        q = pt.exp(log_q[surveys["survey_index"].to_numpy()])
        expected = {
            "landings": at(
                reported * catch["landings"] * pt.exp(log_landed), inputs.of_kind("landings")
            ),
            "survey": q
            * at(n, surveys)
            * pt.exp(-surveys["timing"].to_numpy() * at(z, surveys)),  # T3.7
        }
        if "bycatch" in catch:
            expected["bycatch"] = at(catch["bycatch"], inputs.of_kind("bycatch"))
        for kind, mean in expected.items():  # T4.1, T4.3
            rows = inputs.of_kind(kind)
            pm.LogNormal(
                kind,
                pt.log(mean),
                sd[rows["series"].to_numpy()],
                observed=rows["observed"].to_numpy(),
            )
        pm.NegativeBinomial(  # T2.1, T4.2
            "discards",
            mu=at(reported * catch["landings"] * -pt.expm1(log_landed), discards),
            alpha=pm.Uniform("kappa", 0, 1000),
            observed=discards["observed"].to_numpy("int64"),
        )
    return model


def _walk(
    name: str, first: Tensor, sd: Tensor, years: int, support: Callable[..., Tensor] = pm.Flat
) -> Tensor:
    """A random walk with normal steps along the last axis."""
    later = support(f"later_{name}", shape=(*first.type.shape, years - 1))
    values = pt.concatenate([first[..., None], later], axis=-1)
    pm.Potential(f"steps_{name}", pm.logp(pm.Normal.dist(0, sd), pt.diff(values)).sum())
    return values


def _fishing_mortality(fleet: str, inputs: Inputs) -> Tensor:
    """A year effect times a selectivity that is 1 at the reference age (T3.3-5, T5.2, T5.3)."""
    years, free = len(inputs.stock.years), inputs.free_ages(fleet)
    f, s = inputs.process("f", fleet), inputs.process("s", fleet)
    log_f = _walk(f, pt.log(pm.Uniform(f"first_{f}", 0, 2)), pm.Uniform(f"sd_{f}", 0, 1), years)
    first_s = pm.Uniform(f"first_{s}", 0, 2, shape=len(free))
    log_s = _walk(s, pt.log(first_s), pm.Uniform(f"sd_{s}", 0, 1), years)
    rows = pd.Index([*free, inputs.reference_ages[fleet]]).get_indexer(inputs.selected_as(fleet))
    return pt.exp(log_f + pt.concatenate([log_s, pt.zeros((1, years))])[rows])


def _numbers(
    recruits: Tensor, first_year: Tensor, z: Tensor, ages: int, plus_group: bool
) -> Tensor:
    """T3.1. The plus group is all that have reached it, less their mortality since."""
    rows = [recruits]
    for age in range(ages - 1):
        rows.append(pt.concatenate([first_year[age][None], (rows[-1] * pt.exp(-z[age]))[:-1]]))
    if plus_group:
        lost = z[-1].cumsum() - z[-1]
        lost -= lost[-1] / 2  # Cancels below, and keeps exp() in range over a long series.
        rows[-1] = (rows[-1] * pt.exp(lost)).cumsum() * pt.exp(-lost)
    return pt.stack(rows)


def values_of(draw: xr.Dataset, inputs: Inputs) -> dict[str, np.ndarray]:
    """One draw of a fit as values of this model's variables."""
    values = {name: draw[name].values for name in ("kappa", "sd_series", "log_q")}
    values["log_recruits"] = np.log(draw["recruits"].values)
    values["log_first_numbers"] = np.log(draw["N"].values[1:, 0])
    if inputs.stock.underreported_years:
        values["reported"] = draw["reported"].values
    walks = {"L50": draw["L50"].values, "SR": draw["SR"].values, "bulk": draw["logit_bulk"].values}
    values |= {f"first_{name}": walk[0] for name, walk in walks.items()}
    for fleet, age in inputs.reference_ages.items():
        at_age = draw["F"].sel(fleet=fleet)
        f = at_age.sel(age=age).values
        for kind, walk in (("f", f), ("s", at_age.sel(age=inputs.free_ages(fleet)).values / f)):
            values[f"first_{inputs.process(kind, fleet)}"] = walk[..., 0]
            walks[inputs.process(kind, fleet)] = np.log(walk)
    for name, walk in walks.items():
        values[f"later_{name}"] = walk[..., 1:]
        values[f"sd_{name}"] = draw["sd_walk"].sel(process=name).values
    return values


def log_density(inputs: Inputs, draws: list[xr.Dataset]) -> np.ndarray:
    """The model's log posterior density at each draw, evaluated without compiling."""
    terms = remove_value_transforms(build(inputs)).compile_logp(sum=False, mode="FAST_COMPILE")
    return np.array(
        [sum(np.sum(term, dtype=float) for term in terms(values_of(d, inputs))) for d in draws]
    )
