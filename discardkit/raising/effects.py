"""What discards do to an assessment, to yield per recruit, and to the case for a larger mesh."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from discardkit import checks
from discardkit.cohorts import Assessment, Pattern, Tuning
from discardkit.cohorts.tuning import TUNINGS
from discardkit.errors import InputError
from discardkit.raising.equations import LARGEST_ODDS, all_fleets
from discardkit.raising.fishery import ALL, Fishery
from discardkit.raising.raised import raise_stock
from discardkit.stock import Stock

LANDINGS_ONLY, PREDICTED, SAMPLED = "Landings only", "Predicted discards", "Sampled discards"


def assess(
    stock: Stock,
    fishery: Fishery,
    survival: float = 0.0,
    tuning: str = "laurec-shepherd",
    settings: Tuning | None = None,
) -> dict[str, Assessment]:
    """VPAs on "Landings only" and with "Predicted discards", from the first age that is landed.

    A stock that holds discards for every year gets a third, with "Sampled discards".
    """
    tune = TUNINGS[checks.choice("tuning", tuning, TUNINGS)]
    if (landed := stock.ages[stock.landings.sum() > 0]).empty:
        raise InputError(f"{stock.name} has no landings above zero.")
    stock = stock.with_ages(landed[0], stock.ages[-1])
    stocks = {
        LANDINGS_ONLY: replace(stock, discards=None),
        PREDICTED: raise_stock(stock, fishery, survival),
    }
    if has_samples(stock) and (discards := stock.need("discards")).notna().all(axis=None):
        stocks[SAMPLED] = replace(stock, discards=discards * (1 - survival))
    return {basis: tune(each, settings) for basis, each in stocks.items()}


def has_samples(stock: Stock) -> bool:
    """Whether it holds discards beyond the 0.001 that some files have in place of none."""
    return stock.discards is not None and bool((stock.discards > 0.001).any(axis=None))


def patterns(
    assessments: Mapping[str, Assessment], fishery: Fishery, year: int | None = None
) -> dict[str, Pattern]:
    """Each assessment's F at age around `year`. Predicted discards go with the model's weights."""
    fishery = fishery.at_ages(assessments[PREDICTED].stock.ages)
    _, landings_weight, discard_weight = all_fleets(fishery.model.fate(), fishery.shares)
    found = {}
    for basis, assessment in assessments.items():
        stock = assessment.stock
        weights = 0 * stock.landings + discard_weight  # For discards that were not weighed.
        if stock.discard_weight is not None:
            weights = stock.discard_weight.where(stock.discard_weight > 0, weights)
        weighed = stock.with_settings(discard_weight=weights)
        found[basis] = Pattern.of(replace(assessment, stock=weighed), year)
    found[PREDICTED] = replace(
        found[PREDICTED], landings_weight=landings_weight, discard_weight=discard_weight
    )
    return found


def _for(pattern: Pattern, fishery: Fishery) -> Fishery:
    """The fishery without the young ages that the assessment left out."""
    return fishery.at_ages(fishery.ages[-len(pattern.landings_f) :])


def partial_f(pattern: Pattern, fishery: Fishery) -> pd.DataFrame:
    """F due to landings, dead discards and catch, by fleet and age, as in the paper's Table 3."""
    fishery = _for(pattern, fishery)
    thrown = fishery.shares * fishery.model.fate().odds
    landings = np.vstack([pattern.landings_f * fishery.shares, pattern.landings_f])
    discards = np.vstack([pattern.discard_f * thrown / thrown.sum(axis=0), pattern.discard_f])
    names = [*(fleet.name for fleet in fishery.fleets), ALL]
    parts = {"landings": landings, "discards": discards, "catch": landings + discards}
    index = pd.MultiIndex.from_product([names, fishery.ages], names=["fleet", "age"])
    return pd.DataFrame({name: f.ravel() for name, f in parts.items()}, index).reset_index()


def what_if(
    pattern: Pattern, fishery: Fishery, changed: Fishery, survival: float = 0.0
) -> tuple[Pattern, pd.Series]:
    """The pattern, and the share of the catch discarded at age, under other rules.

    Each fleet keeps its effort, so as many fish of each age enter its nets as before.
    """
    dead = 1 - checks.number("discard_survival", survival, 0, 1)
    fishery, changed = _for(pattern, fishery), _for(pattern, changed)
    before, after = fishery.model.fate(), changed.model.fate()
    gain = np.clip(after.log_landed - before.log_landed, -60, np.log(LARGEST_ODDS))
    landed = fishery.shares * np.exp(gain)
    odds, landings_weight, discard_weight = all_fleets(after, landed / landed.sum(axis=0))
    landings_f = pattern.landings_f * landed.sum(axis=0)
    pattern = replace(
        pattern,
        landings_f=landings_f,
        discard_f=landings_f * odds * dead,
        landings_weight=landings_weight,
        discard_weight=discard_weight,
    )
    return pattern, pd.Series(odds / (1 + odds), pd.Index(fishery.ages, name="age"))


def reference_points(found: Mapping[str, Pattern]) -> pd.DataFrame:
    """The current level, F0.1 and Fmax of each pattern, with what a recruit gives there."""
    tables = []
    for basis, pattern in found.items():
        levels = {"current": 1.0, **pattern.reference_levels()}
        table = pattern.per_recruit(list(levels.values()))
        table.insert(0, "point", list(levels))
        table.insert(0, "basis", basis)
        tables.append(table)
    return pd.concat(tables, ignore_index=True)
