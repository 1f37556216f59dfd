"""Fishing power and β from a period in which both catch and stock are known (eqns 22 to 24)."""

import numpy as np
import pandas as pd

from discardkit.errors import InputError
from discardkit.fleet.arrays import DESCRIPTION, aligned, as_package, some_of
from discardkit.fleet.inputs import Fleet


def calibrate(
    catch: pd.DataFrame, stock: pd.Series, activity: pd.Series
) -> tuple[pd.DataFrame, pd.Series]:
    """Power (mMN per s) and β (m² per mMN).

    `catch` is by gear and guild in mMN per m² per day, `stock` by guild in mMN per m², and
    `activity` by gear in s per m² per day.
    """
    gears, guilds = pd.Series(activity).index, pd.Series(stock).index
    activity, stock = (
        aligned("activity", activity, gear=gears),
        aligned("stock", stock, guild=guilds),
    )
    catch = aligned("catch", catch, gear=gears, guild=guilds)
    for gear in gears[(activity == 0) & catch.any(axis=1)]:
        raise InputError(f"Gear {gear} has a catch but no activity.")
    for guild in guilds[(stock == 0) & catch.any()]:
        raise InputError(f"Guild {guild} has a catch but no stock.")
    harvest_ratio = catch.sum() / stock.where(stock > 0, np.inf)  # Eqn 22
    power = catch.div(activity.where(activity > 0, np.inf), axis=0)  # Eqn 23
    return power, _beta(harvest_ratio, activity @ power)


def calibrate_beta(fleet: Fleet, harvest_ratio: pd.Series, follow: str = DESCRIPTION) -> pd.Series:
    """The β at which the fleet takes these daily harvest ratios from the whole domain.

    No β can reach a target for a guild with no effort. It is given as 0; the package has infinity.
    """
    target = some_of("harvest_ratio", harvest_ratio, "guild", fleet.guilds)
    effort = ((fleet.activity * fleet.gear_multiplier) @ fleet.power)[target.index]
    unreachable = (target > 0) & (effort == 0)
    return _beta(target, effort).mask(unreachable & as_package(follow), np.inf)


def _beta(harvest_ratio: pd.Series, effort: pd.Series) -> pd.Series:
    """Eqn 24."""
    return (harvest_ratio / effort.where(effort > 0, np.inf)).rename("beta")
