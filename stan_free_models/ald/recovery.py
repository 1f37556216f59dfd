"""How well fits to simulated data recover the truth behind them."""

from collections.abc import Sequence

import pandas as pd


def compare(summaries: Sequence[pd.DataFrame], truth: pd.DataFrame) -> pd.DataFrame:
    """Each realisation's estimates by quantity and year, with the true `value` beside them."""
    numbered = [table.assign(realisation=i) for i, table in enumerate(summaries, start=1)]
    return pd.concat(numbered).merge(truth, on=["quantity", "year"])


def envelope(estimates: pd.DataFrame) -> pd.DataFrame:
    """The mean, least and greatest of the realisations' medians, as in the paper's Figure 2."""
    groups = estimates.groupby(["quantity", "year"], sort=False)
    return groups.agg(
        mean=("median", "mean"),
        lower=("median", "min"),
        upper=("median", "max"),
        value=("value", "first"),
    ).reset_index()


def scores(estimates: pd.DataFrame) -> pd.DataFrame:
    """By quantity: bias, the coverage of 95% intervals, and their Monte Carlo standard errors.

    Bias is relative to the truth, except for `bulk`, which is often near zero. Years within a fit
    are not independent, so each realisation is averaged first and the errors come from their
    spread.
    """
    truth, error = estimates["value"], estimates["median"] - estimates["value"]
    each = estimates.assign(
        bias=error.where(estimates["quantity"] == "bulk", error / truth),
        coverage=truth.between(estimates["lower"], estimates["upper"]),
    )
    each = each.groupby(["quantity", "realisation"], sort=False)[["bias", "coverage"]].mean()
    groups = each.groupby("quantity", sort=False)
    table = groups.mean().join(groups.sem().add_suffix("_se"))
    return table[["bias", "bias_se", "coverage", "coverage_se"]].reset_index()
