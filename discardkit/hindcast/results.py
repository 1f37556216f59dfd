"""Fitted hind-casts, and the tidy tables that summarise them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import xarray as xr

from discardkit import checks
from discardkit.convergence import Convergence
from discardkit.draws import DRAWS, intervals
from discardkit.hindcast.equations import Borrowed
from discardkit.hindcast.sea import TOTAL, Sea

QUANTITIES = ("index", "landings", "discards", "size_discards", "rate", "q")
RAISED_CAPTURE, MORE_BULK, RAISED_RETENTION = "SL50 +10%", "q +10%", "RL50 +10%"
ARITHMETIC_MEAN = "arithmetic mean Q"


@dataclass(frozen=True, eq=False)
class Reference:
    """The full model's fit to the reference species, and what it lends to the reduced model."""

    sea: Sea
    draws: xr.Dataset
    convergence: Convergence
    borrowed: Borrowed
    seed: int

    @property
    def effort(self) -> str:
        """The effort of the fit: quick or full."""
        return self.convergence.effort


@dataclass(frozen=True, eq=False)
class Hindcast:
    """Draws for several species. Each of `fits` has index, landings, discards and q by year."""

    sea: Sea
    fits: Mapping[str, xr.Dataset]
    convergence: Mapping[str, Convergence]

    @cached_property
    def draws(self) -> xr.Dataset:
        """Each of QUANTITIES by species, chain, draw and year. Longer fits are thinned to match."""
        count = min(fit.sizes["draw"] for fit in self.fits.values())

        def stacked(name: str) -> np.ndarray:
            """One quantity at a time, and then worked on in place, as each may be 50 MB."""
            each = [fit[name].transpose(*DRAWS, "year").values for fit in self.fits.values()]
            whole = np.empty((len(each), len(each[0]), count, len(self.sea.years)))
            for part, values in zip(whole, each, strict=True):
                part[:] = values[:, np.arange(count) * values.shape[1] // count]
            return whole

        series = {name: stacked(name) for name in ("index", "landings", "discards", "q")}
        series["index"] *= self.sea.index_scale
        discards, catch = series["discards"], series["landings"] + series["discards"]
        series["rate"] = discards / catch
        by_size = np.subtract(discards, np.multiply(series["q"], catch, out=catch), out=catch)
        series["size_discards"] = by_size.clip(min=0, out=by_size)  # Eq. 16
        dims = ("species", *DRAWS, "year")
        labels = list(self.fits), range(discards.shape[1]), range(count), self.sea.years.to_numpy()
        return xr.Dataset(
            {name: (dims, values) for name, values in series.items()},
            dict(zip(dims, labels, strict=True)),
            next(iter(self.fits.values())).attrs,
        )

    def summary(self, quantity: str) -> pd.DataFrame:
        """species, year, median, lower, upper, and what was `observed`, for one of QUANTITIES."""
        return self._summaries[checks.choice("quantity", quantity, QUANTITIES)].copy()

    @cached_property
    def _summaries(self) -> dict[str, pd.DataFrame]:
        sea, keys = self.sea, ["species", "year"]
        observed = {
            "index": sea.index,
            "landings": sea.landings,
            "discards": sea.discards,
            "rate": sea.discards / (sea.discards + sea.landings),
        }
        tables = {}
        for name in QUANTITIES:
            table = intervals(self.draws[name].transpose(*DRAWS, *keys))
            seen = observed.get(name, sea.landings * np.nan).rename_axis(columns="species")
            tables[name] = table.join(seen.unstack().rename("observed"), on=keys)
        return tables

    def total(self, species: Sequence[str] | None = None) -> xr.Dataset:
        """Draws by year of sums over species: landings, discards, catch, rate and size_share.

        Landings are those reported, as in the paper, and the model's where they are missing.
        """

        def of(name: str) -> xr.Dataset:
            own = self.draws[["discards", "size_discards", "landings"]].sel(species=name, drop=True)
            reported = xr.DataArray(self.sea.landings[name])
            return own.assign(landings=own["landings"].where(reported.isnull(), reported))

        nothing = xr.zeros_like(of(next(iter(self.fits))))
        sums = sum(map(of, self.fits if species is None else species), nothing)
        return sums.assign(
            catch=sums["landings"] + sums["discards"],
            rate=sums["discards"] / (sums["landings"] + sums["discards"]),
            size_share=sums["size_discards"] / sums["discards"],
        )

    def discards(self) -> pd.DataFrame:
        """Tonnes by species and year, and their total: species, year, median, lower, upper."""
        each = self.summary("discards").drop(columns="observed")
        total = intervals(self.total()["discards"]).assign(species=TOTAL)
        return pd.concat([each, total], ignore_index=True)

    def over(self, years: Sequence[int], species: Sequence[str] | None = None) -> xr.Dataset:
        """Draws of the mean of `total` over these years."""
        return self.total(species).sel(year=list(years)).mean("year")

    def shares(self) -> pd.DataFrame:
        """Each species' mean share of a year's discards, by year, with the largest first."""
        discards = self.draws["discards"]
        shares = (discards / discards.sum("species")).mean(DRAWS).transpose("year", "species")
        table = shares.to_pandas()
        return table[table.mean().sort_values(ascending=False).index]

    def weights(self) -> pd.DataFrame:
        """The mean weight that each reduced fit (rows) gives each reference species (eq. 21)."""
        rows = {
            name: fit["weights"].mean(DRAWS).to_pandas()
            for name, fit in self.fits.items()
            if "weights" in fit
        }
        table = pd.DataFrame(rows).T.reindex(columns=self.sea.reference)
        return table.rename_axis(index="species", columns="reference")


@dataclass(frozen=True, eq=False)
class Sensitivity:
    """`table` has species, change, effect (on all years' discards, as a share) and method."""

    table: pd.DataFrame
    convergence: Mapping[str, Convergence]
