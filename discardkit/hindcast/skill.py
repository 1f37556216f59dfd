"""How near a hind-cast comes to discards that it never saw."""

import numpy as np
import pandas as pd

from discardkit.draws import intervals
from discardkit.hindcast.results import Hindcast
from discardkit.hindcast.sea import Sea
from discardkit.years import year_spans

NEAREST_YEARS = 5
REACH = 2
SAME_YEARS, OTHER_YEARS = "same years", "nearest years"


def explained(summary: pd.DataFrame) -> pd.Series:
    """By species, r² between the medians and the observations."""
    seen = summary[summary["observed"] > 0]
    with np.errstate(invalid="ignore", divide="ignore"):  # A constant series has none.
        r = {
            name: s["median"].corr(s["observed"]) for name, s in seen.groupby("species", sort=False)
        }
    return pd.Series(r, dtype=float) ** 2


def out_of_reach(result: Hindcast) -> list[str]:
    """Species whose index or landings the model misses all along, by a factor above REACH.

    That is the sign of a catch ratio outside the range of those that it could borrow.
    """
    found: set[str] = set()
    for quantity in ("index", "landings"):
        seen = result.summary(quantity).query("observed > 0")
        bias = np.log(seen["median"] / seen["observed"]).groupby(seen["species"]).mean()
        found.update(bias.index[bias.abs() > np.log(REACH)])
    return [name for name in result.fits if name in found]


def rule_of_thumb(sea: Sea, species: str) -> pd.Series:
    """The mean discard rate by year of the reference species other than this one."""
    others = [name for name in sea.reference if name != species]
    discards, landings = sea.discards[others], sea.landings[others]
    rates = (discards / (discards + landings)).where((discards > 0) & (landings > 0))
    return rates.mean(axis="columns").fillna(rates.mean().mean())


def scores(trial: Hindcast) -> pd.DataFrame:
    """By reference species, how a trial's discards compare with the observed.

    `covered` is the share of years inside the 95% interval, `bias` the geometric mean of estimate
    over observation, and `error` the typical factor between them. `rule_error` is that factor for
    D = L p / (1 - p) with p from `rule_of_thumb`, and `skill` the share of the rule's mean absolute
    log error that the model removes.
    """
    summary, rows = trial.summary("discards"), []
    r2 = explained(summary)
    for name, seen in summary[summary["observed"] > 0].groupby("species", sort=False):
        seen, rate = seen.set_index("year"), rule_of_thumb(trial.sea, name)
        by_rule = trial.sea.landings[name] * rate / (1 - rate)
        misses = np.log(seen["median"] / seen["observed"])
        rule_miss = np.log(by_rule.where(by_rule > 0) / seen["observed"]).abs().mean()
        rows.append(
            {
                "species": name,
                "covered": seen["observed"].between(seen["lower"], seen["upper"]).mean(),
                "r2": r2[name],
                "bias": np.exp(misses.mean()),
                "error": np.exp(misses.abs().mean()),
                "rule_error": np.exp(rule_miss),
                "skill": 1 - misses.abs().mean() / rule_miss,
            }
        )
    return pd.DataFrame(rows)


def against(result: Hindcast, observed: pd.DataFrame) -> pd.DataFrame:
    """By species, the modelled and the observed share of the catch discarded.

    `observed` has species, year, landings, discards and source. Years that both cover are compared.
    If there are none, the NEAREST_YEARS of each are. `rule` is the `rule_of_thumb` for those years.
    """
    years, rows = result.sea.years, []
    usable = observed["species"].isin(list(result.fits)) & (observed["landings"] > 0)
    for name, seen in observed[usable].groupby("species", sort=False):
        if (shared := seen["year"].isin(years)).any():
            seen, ours, match = seen[shared], list(seen["year"][shared]), SAME_YEARS
        else:
            seen = seen.loc[(seen["year"] - np.mean(years)).abs().nsmallest(NEAREST_YEARS).index]
            later = seen["year"].mean() > years[-1]
            ours = list(years[-NEAREST_YEARS:] if later else years[:NEAREST_YEARS])
            match = OTHER_YEARS
        sums = result.draws[["landings", "discards"]].sel(species=name, year=ours).sum("year")
        rate = sums["discards"] / (sums["discards"] + sums["landings"])
        rows.append(
            {
                "species": name,
                "source": seen["source"].iloc[0],
                "match": match,
                "observed_years": year_spans(seen["year"]),
                "modelled_years": year_spans(ours),
                "observed": seen["discards"].sum() / (seen["discards"] + seen["landings"]).sum(),
                **intervals(rate.drop_vars("species")).iloc[0],
                "rule": rule_of_thumb(result.sea, name)[ours].mean(),
            }
        )
    return pd.DataFrame(rows)
