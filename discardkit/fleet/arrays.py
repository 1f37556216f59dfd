"""Labelled arrays, and the names and conventions that the equations share."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from discardkit import checks
from discardkit.errors import InputError, suggestion

Array = Any  # An xarray.DataArray, with some of the dimensions zone, guild, gear and habitat.
Arrays = Any  # An xarray.Dataset of them.

DAYS = 360  # In a model year.
DOMAIN = "domain"  # The whole region, listed after its zones.
DEMERSAL, QUOTA, NON_QUOTA = "DF", "DFQ", "DFNQ"
DESCRIPTION, PACKAGE = "description", "package"


def as_package(follow: str) -> bool:
    """Whether to repeat the slips of the R package StrathE2E2 3.3.0."""
    return checks.choice("follow", follow, (DESCRIPTION, PACKAGE)) == PACKAGE


def labelled(values: pd.Series | pd.DataFrame, *dims: str) -> Array:
    labels = {dim: axis.to_numpy(object) for dim, axis in zip(dims, values.axes, strict=True)}
    return xr.DataArray(values.to_numpy(), labels, dims)


def ratio(top: Array, bottom: Array) -> Array:
    """`top` over `bottom`, and 0 where there is nothing to divide by."""
    return top / xr.where(bottom > 0, bottom, np.inf)


def total(values: Array, over: str) -> Array:
    return values.sum(over, skipna=False)


def shares(values: Array, over: str) -> Array:
    """Parts of a whole. They sum to 1, or are all 0."""
    return ratio(values, total(values, over))


def parent_guild(code: str) -> str:
    """The guild whose rates apply to a part of the catch."""
    return DEMERSAL if code in (QUOTA, NON_QUOTA) else code


def unknown(name: str, kind: str, code: object, known: Any) -> InputError:
    return InputError(f"{name}: there is no {kind} '{code}'. {suggestion(code, known)}")


def aligned(name: str, values: Any, high: float = np.inf, **labels: pd.Index) -> Any:
    """A Series or DataFrame in the order of `labels`, with every value from 0 to `high`."""
    try:
        values = (pd.Series if len(labels) == 1 else pd.DataFrame)(values).astype(float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must hold a number for each {' and '.join(labels)}.") from None
    for axis, (kind, wanted) in enumerate(labels.items()):
        given = values.axes[axis]
        if given.has_duplicates:
            raise InputError(f"{name}: {kind} '{given[given.duplicated()][0]}' appears twice.")
        if len(extra := given.difference(wanted, sort=False)):
            raise unknown(name, kind, extra[0], wanted)
        if len(absent := wanted.difference(given, sort=False)):
            raise InputError(f"{name} has no value for {kind} '{absent[0]}'.")
        values = values.reindex(wanted, axis=axis).rename_axis(kind, axis=axis)
    cells = values.to_numpy()
    for at in np.argwhere(~(np.isfinite(cells) & (cells >= 0) & (cells <= high))):
        place = ", ".join(f"{kind} {labels[kind][i]}" for kind, i in zip(labels, at, strict=True))
        checks.number(f"{name} of {place}", float(cells[tuple(at)]), 0, high)
    return values


def some_of(name: str, values: Any, kind: str, known: pd.Index, high: float = np.inf) -> pd.Series:
    """Like `aligned`, for values that only some of the `known` labels have."""
    given = pd.Series({} if values is None else values)
    if len(extra := given.index.difference(known, sort=False)):
        raise unknown(name, kind, extra[0], known)
    return aligned(name, given, high, **{kind: known[known.isin(given.index)]})
