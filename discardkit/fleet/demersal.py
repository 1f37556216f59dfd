"""The demersal catch: its quota and undersize shares (eqns 33 to 38), and Table 1's switches."""

import numpy as np
import xarray as xr

from discardkit.fleet.arrays import DEMERSAL, DOMAIN, Array, Arrays, as_package, ratio
from discardkit.fleet.inputs import DISCARD_RULES, Demersal

UNDERSIZE, INPUT_RATES, LANDING_OBLIGATION, LAND_ALL = range(len(DISCARD_RULES))


def declining(curve: tuple[float, float], survey_biomass: Array) -> Array:
    """A share that falls as the survey's biomass (mMN per m²) rises: eqns 33 and 35."""
    a, b = curve
    return a * np.exp(-b * survey_biomass)


def composition(demersal: Demersal, biomass: Array) -> tuple[Array, Array, Array]:
    """The non-quota share of the catch, and the undersize shares of quota and non-quota fish.

    These are eqns 34, 37 and 38 (the last two in the form of eqn 36), at the model's demersal
    biomass on 1 January, in mMN per m².
    """
    surveyed = demersal.phi * biomass
    return (
        declining(demersal.non_quota, surveyed),
        declining(demersal.undersize_quota, surveyed),
        declining(demersal.undersize_non_quota, surveyed),
    )


def apply_switches(demersal: Demersal, rates: Arrays, biomass: float, follow: str) -> Arrays:
    """Table 1, by zone: the harvest ratio, and the share discarded of each part of the catch."""
    rates = rates[["harvest_ratio", "discard_rate", "selective_gear", "discard_rule"]]
    rates = rates.sel(guild=DEMERSAL, drop=True)
    non_quota, small_q, small_n = composition(demersal, biomass)
    avoided = rates.selective_gear * min(small_q, small_n)
    discarded = _as_package if as_package(follow) else _as_table_1
    of_quota, of_non_quota = discarded(rates, non_quota, small_q, small_n)
    results = {
        "harvest_ratio": rates.harvest_ratio * (1 - avoided),
        "non_quota": non_quota,
        "discarded_quota": of_quota,
        "discarded_non_quota": of_non_quota,
    }
    return xr.Dataset(results)


def _as_table_1(rates: Arrays, n: float, u_q: float, u_n: float) -> tuple[Array, Array]:
    """Selective gear catches no undersize fish, and input rates count under their own rule only.

    To meet an input rate, undersize fish go first, then quota fish, then non-quota fish. If the
    undersize fish alone exceed the rate, the non-quota ones are the first to be kept.
    """
    small_q, small_n = (xr.where(rates.selective_gear, 0.0, share) for share in (u_q, u_n))
    target = rates.discard_rate
    topped_up = ratio(target - n * small_n, 1 - n)
    d_q = np.maximum(topped_up, np.minimum(small_q, ratio(target, 1 - n))).clip(0, 1)
    d_n = ratio(target - (1 - n) * d_q, n).clip(0, 1)
    return _by_rule(rates.discard_rule, (small_q, small_n), (d_q, d_n))


def _as_package(rates: Arrays, n: float, u_q: float, u_n: float) -> tuple[Array, Array]:
    """Selective gear leaves some undersize fish, and input rates scale each zone's discards."""
    small_q = xr.where(rates.selective_gear, u_q if u_q > u_n else 0.0, u_q)
    small_n = xr.where(rates.selective_gear, max(u_n - u_q, 0.0), u_n)
    target = rates.discard_rate.sel(zone=DOMAIN, drop=True)
    topped_up = ratio(target - n * small_n, 1 - n)
    suffices = (topped_up >= 0) & (topped_up <= 1) & (n < 1)
    d_n = xr.where(suffices, small_n, ratio(target, n).clip(max=1))
    d_q, d_n = _by_rule(rates.discard_rule, (small_q, small_n), (topped_up.clip(0, 1), d_n))
    zone_weight = ratio(rates.discard_rate, target).where(target > 0, 1)
    return (d_q * zone_weight).clip(max=1), (d_n * zone_weight).clip(max=1)


def _by_rule(
    rule: Array, undersize: tuple[Array, Array], at_input_rate: tuple[Array, Array]
) -> tuple[Array, Array]:
    """The shares of quota and of non-quota fish that the discarding switch selects."""
    of_quota = undersize[0] * (rule == UNDERSIZE)
    of_non_quota = undersize[1] * rule.isin([UNDERSIZE, LANDING_OBLIGATION])
    return (
        xr.where(rule == INPUT_RATES, at_input_rate[0], of_quota),
        xr.where(rule == INPUT_RATES, at_input_rate[1], of_non_quota),
    )
