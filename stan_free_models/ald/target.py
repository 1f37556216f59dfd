"""The kernel as the sampler sees it: flat vectors in, labelled variables out."""

from dataclasses import dataclass

import numpy as np
import xarray as xr
from scipy.special import expit

from stan_free_models.ald import kernel
from stan_free_models.ald.arrays import list_walks
from stan_free_models.ald.inputs import Inputs
from stan_free_models.ald.records import Data
from stan_free_models.compiled import Point

# The blocks of the flat vector, which end at `Data.ends`.
BLOCKS = ("level", "shape", "cohort", "q", "sd_walk", "sd_series", "reported", "kappa")


@dataclass(frozen=True, eq=False)
class AldTarget:
    inputs: Inputs
    data: Data

    def density(self, flat: np.ndarray) -> tuple[float, np.ndarray]:
        return kernel.density(flat, self.data)

    def held(self, low: float, high: float, sd: float = 1.0) -> "AldTarget":
        """This posterior with a spring that pulls recent log f back between `low` and `high`."""
        return AldTarget(self.inputs, self.data._replace(held=np.array([low, high, sd], float)))

    def recent_log_f(self, flat: np.ndarray) -> np.ndarray:
        """The main fleet's mean log f over the last years, for flat vectors by chain and draw."""
        walks = [[kernel.state(draw, self.data).walks.values for draw in chain] for chain in flat]
        return np.array(walks)[:, :, kernel.MAIN_F, -kernel.RECENT :].mean(axis=-1)

    def flatten(self, values: Point) -> np.ndarray:
        """The flat vector with these free numbers by block, and zero for the rest."""
        flat = np.zeros(self.data.ends[-1])
        for name, block in zip(BLOCKS, np.split(flat, self.data.ends[:-1]), strict=True):
            block[:] = np.ravel(values.get(name, 0))
        return flat

    def blocks(self, flat: np.ndarray) -> dict[str, np.ndarray]:
        return dict(zip(BLOCKS, np.split(flat.copy(), self.data.ends[:-1]), strict=True))

    def variables(self, flat: np.ndarray) -> xr.Dataset:
        """The paper's variables and what is reported, from flat vectors by chain and draw."""
        stock, ends = self.inputs.stock, self.data.ends
        free = self.held(-np.inf, np.inf)
        rows = [free._row(draw) for draw in np.ascontiguousarray(flat).reshape(-1, flat.shape[2])]
        walks, f, n, log_q, uniform, expected, logp = (
            np.array(column).reshape(flat.shape[:2] + np.shape(column[0]))
            for column in zip(*rows, strict=True)
        )
        sd_walk, sd_series, reported, kappa = np.split(uniform, ends[4:-1] - ends[3], axis=-1)
        padded = np.concatenate([walks, np.zeros_like(walks[:, :, :1])], axis=2)  # For row -1.
        log_capture = walks[:, :, self.data.f_row, None] + padded[:, :, self.data.s_row]
        variables = {
            "L50": (["year"], walks[:, :, kernel.L50]),
            "SR": (["year"], walks[:, :, kernel.SR]),
            "logit_bulk": (["year"], walks[:, :, kernel.BULK]),
            "bulk": (["year"], expit(walks[:, :, kernel.BULK])),
            "F": (["fleet", "age", "year"], f),
            "capture": (["fleet", "age", "year"], np.exp(log_capture)),
            "N": (["age", "year"], n),
            "recruits": (["year"], n[:, :, 0]),
            "log_q": (["survey_series"], log_q),
            "sd_walk": (["process"], sd_walk),
            "sd_series": (["series"], sd_series),
            "reported": (["underreported_year"], reported),
            "kappa": ([], kappa[..., 0]),
            "expected": (["observation"], expected),
            "log_density": ([], logp),
        }
        draws = xr.Dataset(
            {
                name: (["chain", "draw", *dims], values)
                for name, (dims, values) in variables.items()
            },
            coords={
                "chain": range(flat.shape[0]),
                "draw": range(flat.shape[1]),
                "year": stock.years,
                "age": stock.ages,
                "fleet": list(self.inputs.reference_ages),
                "process": list_walks(self.inputs)["process"].unique().tolist(),
                "series": self.inputs.series,
                "survey_series": self.inputs.survey_series,
                "underreported_year": np.array(stock.underreported_years, int),
            },
        )
        return self._with_summaries(draws)

    def _row(self, free: np.ndarray) -> tuple[np.ndarray | float, ...]:
        s = kernel.state(free, self.data)
        expected = np.exp(np.concatenate([s.log_expected, s.log_discards]))
        logp = self.density(free)[0] - s.log_jacobian
        return (
            s.walks.values,
            s.catch.f,
            np.exp(s.numbers.log_n),
            s.log_q,
            s.uniform,
            expected,
            logp,
        )

    def _with_summaries(self, draws: xr.Dataset) -> xr.Dataset:
        """Fbar counts every fleet. SSB is at spawning, in tonnes."""
        stock, f = self.inputs.stock, draws["F"].sum("fleet")
        spawners = draws["N"] * xr.DataArray(stock.need("maturity") * stock.need("stock_weight"))
        if stock.f_before_spawning is not None:
            spawners *= np.exp(-f * xr.DataArray(stock.f_before_spawning))
        if stock.m_before_spawning is not None:
            spawners *= xr.DataArray(np.exp(-stock.m_before_spawning * stock.natural_mortality))
        fbar = f.sel(age=slice(*stock.need("fbar_ages"))).mean("age")
        return draws.assign(Fbar=fbar, SSB=spawners.sum("age"))
