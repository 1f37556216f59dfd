"""A fitted ALD model, and the tidy tables drawn from it."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import xarray as xr
from scipy import stats

from discardkit import checks
from discardkit.convergence import Convergence
from discardkit.ogive import retained
from discardkit.stock import Stock
from stan_free_models.ald.inputs import Inputs
from stan_free_models.ald.kernel import RECENT
from stan_free_models.ald.modes import Mode
from stan_free_models.sampling import intervals

QUANTITIES = ("L50", "SR", "bulk", "Fbar", "SSB", "recruits")
# Each variable that does not change by year, and the pattern for its rows' names.
PARAMETERS = {
    "kappa": "kappa",
    "sd_walk": "sd_{}",
    "reported": "reported[{}]",
    "sd_series": "sd[{}]",
    "log_q": "log_q[{}]",
}


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """`draws` holds every variable by chain and draw. Intervals in the tables are 95%."""

    _inputs: Inputs
    draws: xr.Dataset
    convergence: Convergence
    _modes: tuple[Mode, ...]
    _profile: pd.DataFrame | None

    def __repr__(self) -> str:
        return f"Fit({self.stock.name!r}, {self.convergence.figures})"

    @property
    def stock(self) -> Stock:
        return self._inputs.stock

    @property
    def notes(self) -> list[str]:
        """The choices made for this stock on the way into the model."""
        fleets = {"landings": "the main fleet", "bycatch": "the industrial fleet"}
        references = self._inputs.reference_ages.items()
        notes = [f"Selectivity is 1 at age {age} for {fleets[fleet]}." for fleet, age in references]
        if flat := self._inputs.flat_from_age:
            notes.append(f"Selectivity is flat from age {flat}.")
        return [*notes, *self._inputs.notes]

    def summary(self, *quantities: str) -> pd.DataFrame:
        """quantity, year, median, lower, upper, for these of QUANTITIES or else all of them."""
        names = [checks.choice("quantity", name, QUANTITIES) for name in quantities or QUANTITIES]
        tables = {name: intervals(self.draws[name]) for name in names}
        return pd.concat(tables, names=["quantity"]).reset_index("quantity").reset_index(drop=True)

    def parameters(self) -> pd.DataFrame:
        """parameter, median, lower, upper."""
        tables = []
        for name, pattern in PARAMETERS.items():
            if (variable := self.draws[name]).size:
                table = intervals(variable)
                labels = table.pop(variable.dims[2]) if variable.ndim > 2 else [""]
                table.insert(0, "parameter", [pattern.format(label) for label in labels])
                tables.append(table)
        return pd.concat(tables, ignore_index=True)

    def fitted(self) -> pd.DataFrame:
        """Each observation used, its expected value, and a residual that should be standard normal.

        A discard residual is the normal score of its mid-rank in the negative binomial.
        """
        rows = self._inputs.observations
        table = rows[["kind", "source", "year", "age", "observed"]].join(
            intervals(self.draws["expected"])
        )
        middle = self.draws[["sd_series", "kappa"]].median(("chain", "draw"))
        lognormal = (
            np.log(table["observed"] / table["median"]) / middle["sd_series"].values[rows["series"]]
        )
        kappa = float(middle["kappa"])
        counts = stats.nbinom(kappa, kappa / (kappa + table["median"]))
        above = counts.sf(table["observed"]) + counts.pmf(table["observed"].round()) / 2
        clumped = stats.norm.isf(above.clip(1e-15, 1 - 1e-15))
        table["residual"] = lognormal.mask(rows["kind"] == "discards", clumped)
        return table.drop(columns="observation")

    def discard_shares(self) -> pd.DataFrame:
        """By year, the share of the main fleet's catch in numbers that was discarded.

        `observed` is from the data; `fitted` and `by_size` alone are posterior medians.
        """
        stock, draws = self.stock, self.draws
        z = draws["F"].sum("fleet") + xr.DataArray(stock.need("natural_mortality"))
        catch = draws["F"].sel(fleet="landings") / z * draws["N"] * -np.expm1(-z)
        kept = xr.apply_ufunc(retained, xr.DataArray(stock.lengths), draws["L50"], draws["SR"])
        by_size = 1 - (catch * kept).sum("age") / catch.sum("age")
        fitted = by_size + draws["bulk"] - by_size * draws["bulk"]
        thrown = stock.need("discards").sum(axis="columns", min_count=1)
        return pd.DataFrame(
            {
                "observed": thrown / (thrown + stock.landings.sum(axis="columns", min_count=1)),
                "fitted": fitted.median(("chain", "draw")).to_series(),
                "by_size": by_size.median(("chain", "draw")).to_series(),
            }
        ).reset_index()

    def modes(self) -> pd.DataFrame:
        """A row for each separate account of recent F that the data allow; usually one.

        `least` and `most` are two independent estimates of the mode's probability. The rest are
        medians over the last five years; `dome` is F at the last age over the highest F at age.
        """
        rows = []
        for mode in self._modes:
            recent = mode.posterior.draws.isel(year=slice(-RECENT, None))
            f = recent["F"].sel(fleet="landings").mean("year")
            values = {name: recent[name].mean("year") for name in ("Fbar", "SSB", "L50")}
            values |= {"dome": f.isel(age=-1) / f.max("age"), "kappa": recent["kappa"]}
            estimates = mode.probabilities
            rows.append(
                {
                    "mode": mode.name,
                    "probability": mode.probability,
                    "least": min(estimates),
                    "most": max(estimates),
                }
                | {name: float(value.median()) for name, value in values.items()}
            )
        return pd.DataFrame(rows)

    def summary_by_mode(self) -> pd.DataFrame:
        """As `summary`, within each mode."""
        tables = [
            replace(self, draws=mode.posterior.draws).summary().assign(mode=mode.name)
            for mode in self._modes
        ]
        return pd.concat(tables, ignore_index=True)

    def mode_profile(self) -> pd.DataFrame | None:
        """The posterior density of recent f (start, f, density), if the pilot run gave cause."""
        return self._profile

    def chains(self) -> pd.DataFrame:
        """Each chain's own medians, which show where chains disagree."""
        tables = []
        for mode in self._modes:
            draws = mode.posterior.draws
            values = draws[["Fbar", "SSB", "L50", "SR"]].isel(year=-1, drop=True)
            values = values.assign(peak_bulk=draws["bulk"].max("year"), kappa=draws["kappa"])
            tables.append(values.median("draw").to_dataframe().reset_index())
            tables[-1].insert(0, "mode", mode.name)
        return pd.concat(tables, ignore_index=True).assign(chain=lambda table: table["chain"] + 1)

    def against_bounds(self) -> list[str]:
        """Sentences on estimates that the paper's priors hold back, as they may on other stocks."""
        middle = self.draws[["L50", "N", "log_q"]].median(("chain", "draw"))
        entries = np.log(np.append(middle["N"][0], middle["N"][:, 0]))
        found = []
        if not 21 < (l50 := float(middle["L50"][0])) < 49:
            found.append(
                f"The first year's L50, {l50:.0f} cm, is held by its prior of 20 to 50 cm."
            )
        if entries.min() < 3.2 or entries.max() > 19.8:
            found.append(
                "Some cohorts are held by their prior of 20 thousand to 485 billion fish. Check "
                "that numbers are in thousands."
            )
        if middle["log_q"].min() < -19.8 or middle["log_q"].max() > -0.2:
            found.append("A catchability is held by its prior of e^-20 to 1. Rescale that survey.")
        return found
