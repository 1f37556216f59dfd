"""A stock laid out as the arrays that `kernel.py` takes."""

import numpy as np
import pandas as pd
from scipy.linalg import eigh
from scipy.optimize import brentq

from stan_free_models.ald import kernel
from stan_free_models.ald.inputs import Inputs
from stan_free_models.ald.priors import rough_log_numbers
from stan_free_models.ald.records import Data


def _unslowed(logit_bulk: float) -> float:
    return brentq(lambda x: kernel.slowed(x)[0] - logit_bulk, -1000, 1000)


# Table 5 for the random walks: uniform priors from `low` to `high` on the first year, and from 0
# to `sd_high` on the s.d. of a step. f and s walk on the log scale, where exp(-60) stands for 0.
# The rest only guide the sampler: roughly how closely data fix one year, how softly the bounds
# bend, and where to start.
WALKS = pd.DataFrame(
    {
        "L50": (20, 50, 10, 1.5, 0.5, np.nan),  # T5.9
        "SR": (1, 15, 10, 1.5, 0.5, 6),  # T5.10
        "bulk": (
            _unslowed(-50),
            _unslowed(50),
            10,
            1,
            2,
            _unslowed(-4),
        ),  # T5.11, on the logit scale
        "f": (-60, np.log(2), 1, 0.06, 0.1, np.nan),  # T5.2
        "s": (-60, np.log(2), 1, 0.15, 0.1, 0),  # T5.3
    },
    index=["low", "high", "sd_high", "resolution", "edge", "start"],
).T

_KINDS = {"landings": kernel.LANDINGS, "bycatch": kernel.BYCATCH, "survey": kernel.SURVEY}


def list_walks(inputs: Inputs) -> pd.DataFrame:
    """Each random walk, with its row of WALKS. Walks of one process share an s.d."""
    rows: list[tuple[object, ...]] = [(kind, kind, None, None) for kind in ("L50", "SR", "bulk")]
    for fleet in inputs.reference_ages:
        rows.append(("f", inputs.process("f", fleet), fleet, None))
        rows += [("s", inputs.process("s", fleet), fleet, age) for age in inputs.free_ages(fleet)]
    walks = pd.DataFrame(rows, columns=["kind", "process", "fleet", "age"])
    in_cm = np.where(walks["kind"].isin(["L50", "SR"]), inputs.priors.length_scale, 1)
    return walks.join(WALKS.loc[walks["kind"]].reset_index(drop=True).mul(in_cm, axis="index"))


def walk_basis(information: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Shapes over the years that are independent under both a random walk and the data.

    `information` is the precision with which the data fix each year. Each shape has a precision
    of 1 under the data; the second result is its precision under a walk with steps of s.d. 1.
    With equal information in every year, the shapes are cosines.
    """
    differences = np.diff(np.eye(len(information)), axis=0)
    precision, shapes = eigh(differences.T @ differences, np.diag(information))
    return shapes[:, 1:].T, precision[1:]  # The first is the constant, which the level supplies.


def lay_out(inputs: Inputs, bulk_information: np.ndarray | None = None) -> Data:
    """Bulk discarding is known well in some years and hardly at all in others, so given
    `bulk_information` by year it gets shapes of its own."""
    stock, walks = inputs.stock, list_walks(inputs)
    years, ages = stock.landings.shape
    process, processes = pd.factorize(walks["process"])
    even = np.ones(years)
    bases = [walk_basis(even), walk_basis(even if bulk_information is None else bulk_information)]
    rows = inputs.observations.assign(
        a=lambda t: t["age"] - stock.ages[0], y=lambda t: t["year"] - stock.years[0]
    )
    discards, lognormal = rows[rows["kind"] == "discards"], rows[rows["kind"] != "discards"]
    row_of = {(w.fleet, w.age): w.Index for w in walks[walks["kind"] == "s"].itertuples()}
    uniform = [len(processes), len(inputs.series), len(stock.underreported_years), 1]
    blocks = [len(walks), len(walks) * (years - 1), years + ages - 1, len(inputs.survey_series)]
    m = stock.need("natural_mortality").to_numpy().T
    whole = {
        "reported_in": pd.Index(stock.underreported_years, dtype="int64").get_indexer(stock.years),
        "ends": np.cumsum(blocks + uniform),
        "process": process,
        "basis": walks["kind"] == "bulk",
        "f_row": walks.index[walks["kind"] == "f"],
        "s_row": [
            [row_of.get((fleet, a), -1) for a in inputs.selected_as(fleet)]
            for fleet in inputs.reference_ages
        ],
        "kind": lognormal["kind"].map(_KINDS),
        "age": lognormal["a"],
        "year": lognormal["y"],
        "series": lognormal["series"],
        "survey_index": lognormal["survey_index"],
        "pooled": lognormal["pooled"],
        "discard_age": discards["a"],
        "discard_year": discards["y"],
    }
    real = {
        "m": m,
        "length": stock.lengths.T,
        # T5.5 to T5.8 follow the walks' own.
        "highest": [
            *walks["sd_high"].groupby(process).first(),
            *np.repeat([2, 1, 1000], uniform[1:]),
        ],
        **{name: walks[name] for name in ("low", "high", "edge")},
        "information": walks["resolution"] ** -2,
        "shapes": [shapes for shapes, _ in bases],
        "step_precision": [precision for _, precision in bases],
        "timing": lognormal["timing"],
        "log_observed": np.log(lognormal["observed"]),
        "discards": inputs.counts,
        "n_bounds": inputs.priors.log_n,
        "q_bounds": inputs.priors.log_q,
        "held": [-np.inf, np.inf, 1],
        "cohort_guess": _cohort_guess(inputs),
    }
    return Data(  # Fixed types, so that one compiled kernel serves every stock.
        **{name: np.array(values, "int64", order="C") for name, values in whole.items()},
        **{name: np.array(values, "float64", order="C") for name, values in real.items()},
        plus_group=bool(stock.plus_group),
        survival=float(inputs.options.discard_survival),
        log_count_unit=float(np.log(inputs.count_unit)),
        ridge_m=float(m.mean() + 3 / years),
    )


def _cohort_guess(inputs: Inputs) -> np.ndarray:
    log_n = rough_log_numbers(inputs.stock, 0.5)
    age, year = np.indices(log_n.shape).reshape(2, -1)
    cohort = year - age + age.max()
    return np.bincount(cohort, log_n.ravel() + 0.7 * np.minimum(age, year)) / np.bincount(cohort)
