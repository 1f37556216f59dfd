"""Casey (1996): discards at age from landings, mesh selection and sorting on deck."""

from discardkit.raising.effects import assess, patterns, what_if
from discardkit.raising.fishery import Fishery, Fleet
from discardkit.raising.raised import at_age, flags, raise_stock
from discardkit.raising.uncertainty import Uncertainty, catch_intervals

__all__ = [
    "Fishery",
    "Fleet",
    "Uncertainty",
    "assess",
    "at_age",
    "catch_intervals",
    "flags",
    "patterns",
    "raise_stock",
    "what_if",
]
