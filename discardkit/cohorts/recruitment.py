"""The Beverton-Holt stock-recruit curve, one for each draw of a stock's history."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from discardkit.cohorts.vpa import Array

FEWEST_PAIRS = 5  # Of SSB and recruits, for a curve with two parameters and an s.d.
_FLATTEST = 0.01  # The least `half`, as a share of the least SSB: recruitment is then constant.
_GRID = 80


@dataclass(frozen=True, eq=False)
class BevertonHolt:
    """Mean recruits = `most` × SSB / (`half` + SSB), in thousands and tonnes, by draw."""

    most: Array
    half: Array

    @classmethod
    def sample(cls, ssb: Array, recruits: Array, random: np.random.Generator) -> Self:
        """For each draw's pairs of SSB and recruits, one curve from its own posterior.

        Errors are lognormal, and the priors are flat in log `most`, log `half` and log s.d. `half`
        is at most the greatest SSB: without a bound, a stock whose recruitment has never levelled
        off would have no greatest yield.
        """
        draws, pairs = ssb.shape
        halves = np.geomspace(_FLATTEST * ssb.min(axis=1), ssb.max(axis=1), _GRID)
        log_most = np.log(recruits * (1 + halves[..., None] / ssb))
        squares = np.maximum(pairs * log_most.var(axis=-1), 1e-300)
        log_posterior = -(pairs - 1) / 2 * np.log(squares)
        chosen = (log_posterior + random.gumbel(size=squares.shape)).argmax(axis=0), range(draws)
        error_of_mean = np.sqrt(squares[chosen] / random.chisquare(pairs - 1, draws) / pairs)
        # Yield follows mean recruitment, which lies above the curve through the logarithms.
        most = np.exp(log_most[chosen]).mean(axis=-1) * random.lognormal(0, error_of_mean)
        return cls(most, halves[chosen])

    def recruits(self, ssb: Array) -> Array:
        return self.most * ssb / (self.half + ssb)

    def equilibrium(self, ssb_per_recruit: Array) -> Array:
        """The recruits that just replace themselves; none if the stock cannot."""
        return np.maximum(self.most - self.half / np.maximum(ssb_per_recruit, 1e-300), 0)
