"""Checks on values that people type: notebook parameters and the settings in their files."""

import math
import re
from collections.abc import Collection
from numbers import Real
from typing import Any

from discardkit.errors import InputError, suggestion


def number(name: str, value: Any, low: float = -math.inf, high: float = math.inf) -> float:
    """`value` as a finite number from `low` to `high`."""
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{name} must be a number, not {value!r}.")
    if not low <= float(value) <= high:
        limits = f"at least {low:g}" if high == math.inf else f"from {low:g} to {high:g}"
        raise InputError(f"{name} must be {limits}, not {value}.")
    return float(value)


def positive(name: str, value: Any) -> float:
    """`value` as a finite number above zero."""
    if number(name, value) <= 0:
        raise InputError(f"{name} must be above zero, not {value}.")
    return float(value)


def whole(name: str, value: Any, low: float = -math.inf, high: float = math.inf) -> int:
    """`value` as a whole number from `low` to `high`."""
    if not number(name, value, low, high).is_integer():
        raise InputError(f"{name} must be a whole number, not {value}.")
    return int(value)


def choice(name: str, value: Any, choices: Collection[str]) -> str:
    """`value`, which must be one of `choices`."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} cannot be {value!r}. {suggestion(value, choices)}")
    return value


def span(name: str, value: Any) -> tuple[int, int]:
    """The first and last of a range written as [2, 4] or "2-4"."""
    if isinstance(value, str) and (ends := re.fullmatch(r"\s*(\d+)\s*[-–:]\s*(\d+)\s*", value)):
        value = [int(end) for end in ends.groups()]
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise InputError(f"{name} must be a first and a last value, like [2, 4], not {value!r}.")
    first, last = (whole(name, end) for end in value)
    if first > last:
        raise InputError(f"{name} runs backwards, from {first} to {last}.")
    return first, last


def years(name: str, value: Any) -> tuple[int, ...]:
    """Years written singly, as ranges, or both: [1990, "1993-2005"]."""
    found: set[int] = set()
    for item in value if isinstance(value, list | tuple | range) else [value]:
        first, last = span(name, item) if isinstance(item, str) else (item, item)
        found.update(range(whole(name, first, 0, 9999), whole(name, last, 0, 9999) + 1))
    return tuple(sorted(found))
