"""The logistic curve in L50 and selection range, shared by every method."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import expit

__all__ = ["log_odds", "retained"]


def log_odds(length: Any, l50: Any, selection_range: Any) -> Any:
    """Log odds that a fish is retained: 0 at L50, and ±ln 3 half a selection range either side.

    Plain arithmetic, so it takes PyTensor variables as well as arrays.
    """
    return math.log(9) * (length - l50) / selection_range


def retained(length: ArrayLike, l50: ArrayLike, selection_range: ArrayLike) -> NDArray[np.float64]:
    """Share retained at a length. The selection range is L75 - L25, in the units of length."""
    return expit(log_odds(np.asarray(length, float), np.asarray(l50), np.asarray(selection_range)))
