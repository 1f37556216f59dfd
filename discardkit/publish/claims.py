"""A paper's claim set beside our result. The verdict is computed, never written by hand."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import Self

import numpy as np
import pandas as pd

REPRODUCED, DIFFERS, NOT_TESTABLE = "reproduced", "differs", "not testable on public data"


@dataclass(frozen=True)
class Claim:
    """Make one with a class method. `form` is a format such as "{:.0f} cm" or "{:.0%}"."""

    claim: str
    where: str
    paper: str
    ours: str
    tolerance: str
    reason: str
    verdict: str

    @classmethod
    def holds(
        cls, claim: str, where: str, *, paper: str, ours: str, test: str, passed: bool, reason: str
    ) -> Self:
        """A claim with no single number. `test` says in words what `passed` computed."""
        return cls(claim, where, paper, ours, test, reason, REPRODUCED if passed else DIFFERS)

    @classmethod
    def near(
        cls,
        claim: str,
        where: str,
        *,
        paper: float,
        ours: float,
        within: float,
        reason: str,
        form: str = "{:.3g}",
        relative: bool = False,
    ) -> Self:
        """Ours is `within` of the paper's value; with `relative`, within that share of it."""
        gap = within * abs(paper) if relative else within
        return cls.holds(
            claim,
            where,
            paper=form.format(paper),
            ours=form.format(_finite(claim, ours)),
            test=f"± {100 * within:g}% of the paper's" if relative else f"± {form.format(within)}",
            passed=abs(ours - paper) <= gap,
            reason=reason,
        )

    @classmethod
    def between(
        cls,
        claim: str,
        where: str,
        *,
        paper: str,
        ours: float,
        low: float = -np.inf,
        high: float = np.inf,
        reason: str,
        form: str = "{:.3g}",
    ) -> Self:
        """Ours lies from `low` to `high`. Either end may be left open."""
        test = f"{form.format(low)} to {form.format(high)}"
        if np.isinf(low) or np.isinf(high):
            test = (
                f"at most {form.format(high)}" if np.isinf(low) else f"at least {form.format(low)}"
            )
        return cls.holds(
            claim,
            where,
            paper=paper,
            ours=form.format(_finite(claim, ours)),
            test=test,
            passed=low <= ours <= high,
            reason=reason,
        )

    @classmethod
    def untestable(cls, claim: str, where: str, *, paper: str, reason: str, ours: str = "") -> Self:
        return cls(claim, where, paper, ours, "", reason, NOT_TESTABLE)


def _finite(claim: str, value: float) -> float:
    if not np.isfinite(value):
        raise ValueError(f"Our value for the claim '{claim}' is {value}, which cannot be judged.")
    return value


def tabulate(claims: Iterable[Claim]) -> pd.DataFrame:
    return pd.DataFrame([asdict(claim) for claim in claims])
