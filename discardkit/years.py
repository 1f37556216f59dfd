"""Years in prose."""

from collections.abc import Iterable

import numpy as np


def year_spans(years: Iterable[int]) -> str:
    """Years as people write them: "1986-1989, 1993"."""
    ordered = np.unique(list(years))
    runs = np.split(ordered, np.flatnonzero(np.diff(ordered) > 1) + 1)
    return ", ".join(f"{r[0]}" if len(r) == 1 else f"{r[0]}-{r[-1]}" for r in runs if len(r))
