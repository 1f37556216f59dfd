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
    with pm.Model() as model:
        log_landed = _sorting(inputs)
        discarded = -pt.expm1(log_landed)

        # The population (Table 3). In the paper every discarded fish dies, so capture is F.
        stock, (years, ages) = inputs.stock, inputs.stock.landings.shape
        capture = {fleet: _capture_rate(fleet, inputs) for fleet in inputs.reference_ages}
        spared = inputs.options.discard_survival * discarded * capture["landings"]
        z = stock.need("natural_mortality").to_numpy().T + sum(capture.values()) - spared  # T3.2
        recruits = pm.Uniform("log_recruits", *inputs.priors.log_n, shape=years)  # T5.1
        first_year = pm.Uniform("log_first_numbers", *inputs.priors.log_n, shape=ages - 1)
        n = _numbers(pt.exp(recruits), pt.exp(first_year), z, ages, stock.plus_group)
        catch = {fleet: rate / z * n * -pt.expm1(-z) for fleet, rate in capture.items()}  # T3.6
        sorted_catch = _reported(inputs) * catch.pop("landings")

        # The observations (Table 4; priors T5.5 to T5.7).
        tables = {"landings": sorted_catch * pt.exp(log_landed), **catch}
        expected = {kind: _at(table, inputs, kind) for kind, table in tables.items()}
        expected["survey"] = _survey_indices(n, z, inputs)
        sd = pm.Uniform("sd_series", 0, 2, shape=len(inputs.series))
        for kind, mean in expected.items():  # T4.1, T4.3
            rows = inputs.of_kind(kind)
            own_sd, observed = sd[rows["series"].to_numpy()], rows["observed"].to_numpy()
            pm.LogNormal(kind, pt.log(mean), own_sd, observed=observed)
        pm.NegativeBinomial(  # T2.1, T4.2
            "discards",
            mu=_at(sorted_catch * discarded, inputs, "discards") / inputs.count_unit,
            alpha=pm.Uniform("kappa", 0, 1000),
            observed=inputs.counts.astype("int64"),
        )
    return model


def _at(table: Tensor, inputs: Inputs, kind: str) -> Tensor:
    """The table's value for each observation of this kind."""
    stock, rows = inputs.stock, inputs.of_kind(kind)
    return table[stock.ages.get_indexer(rows["age"]), stock.years.get_indexer(rows["year"])]


def _sorting(inputs: Inputs) -> Tensor:
    """The log share of the catch that is landed (Table 2; priors T5.9 to T5.11)."""
    years, cm = len(inputs.stock.years), inputs.priors.length_scale
    sd_l50, sd_sr = pm.Uniform("sd_L50", 0, 10 * cm), pm.Uniform("sd_SR", 0, 10 * cm)
    l50 = _walk("L50", pm.Uniform("first_L50", 20 * cm, 50 * cm), sd_l50, years)
    # T2.5 would let SR walk below zero.
    sr = _walk("SR", pm.Uniform("first_SR", 1 * cm, 15 * cm), sd_sr, years, pm.HalfFlat)
    sd_bulk = pm.Uniform("sd_bulk", 0, 10)
    logit_bulk = _walk("bulk", pm.Uniform("first_bulk", -50, 50), sd_bulk, years)
    # T2.2 and T2.3: a fish is landed if it escapes both kinds of discarding.
    kept_odds = log_odds(inputs.stock.lengths.to_numpy().T, l50, sr)
    return -pt.softplus(-kept_odds) - pt.softplus(logit_bulk)


def _reported(inputs: Inputs) -> Tensor:
    """The share of each year's catch that was reported (T5.8)."""
    stock, whole = inputs.stock, pt.ones(len(inputs.stock.years))
    if not stock.underreported_years:
        return whole
    shares = pm.Uniform("reported", 0, 1, shape=len(stock.underreported_years))
    return pt.set_subtensor(whole[stock.years.get_indexer(stock.underreported_years)], shares)


def _survey_indices(n: Tensor, z: Tensor, inputs: Inputs) -> Tensor:
    """T3.7 and T5.4. A survey's plus group counts every age from its own up."""
    rows, ages = inputs.of_kind("survey"), inputs.stock.ages.to_numpy()[:, None]
    log_q = pm.Uniform("log_q", *inputs.priors.log_q, shape=len(inputs.survey_series))
    year, age = inputs.stock.years.get_indexer(rows["year"]), rows["age"].to_numpy()
    counted = np.where(rows["pooled"], ages >= age, ages == age)
    alive = n[:, year] * pt.exp(-rows["timing"].to_numpy() * z[:, year])
    return pt.exp(log_q[rows["survey_index"].to_numpy()]) * (alive * counted).sum(axis=0)


def _walk(
    name: str, first: Tensor, sd: Tensor, years: int, support: Callable[..., Tensor] = pm.Flat
) -> Tensor:
    """A random walk with normal steps along the last axis."""
    later = support(f"later_{name}", shape=(*first.type.shape, years - 1))
    values = pt.concatenate([first[..., None], later], axis=-1)
    pm.Potential(f"steps_{name}", pm.logp(pm.Normal.dist(0, sd), pt.diff(values)).sum())
    return values


def _capture_rate(fleet: str, inputs: Inputs) -> Tensor:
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
        at_age = draw["capture"].sel(fleet=fleet)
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
