"""The records that `kernel.py` takes and gives. Tables are by age and year."""

from typing import NamedTuple

import numpy as np

Array = np.ndarray


class Data(NamedTuple):
    m: Array
    length: Array
    plus_group: bool
    survival: float  # Of discarded fish.
    n_bounds: Array
    q_bounds: Array
    reported_in: Array  # By year: which reporting factor applies, or -1.
    # The free numbers come in blocks that end here: levels, shapes, cohorts, catchabilities, and
    # then the uniform variables, which are the walks' s.d., the series' s.d., reporting and κ.
    ends: Array
    highest: Array  # The upper bound of each uniform variable.
    # By walk: its s.d., its basis, the bounds on its first year, and how well data fix one year.
    process: Array
    basis: Array
    low: Array
    high: Array
    edge: Array
    information: Array
    shapes: Array  # By basis, shape and year.
    step_precision: Array  # By basis and shape.
    f_row: Array  # By fleet.
    s_row: Array  # By fleet and age; -1 at the reference age.
    # By lognormal observation.
    kind: Array
    age: Array
    year: Array
    series: Array
    survey_index: Array
    pooled: Array  # Whether a survey value counts all older ages too.
    timing: Array
    log_observed: Array
    # By observation of discards.
    discard_age: Array
    discard_year: Array
    discards: Array  # Counts.
    log_count_unit: float
    cohort_guess: Array
    held: Array  # Low, high and s.d. of a spring on recent log f, for finding and weighing modes.
    ridge_m: float  # As F falls, abundance rises about as (F + ridge_m) / F.


class Walks(NamedTuple):
    values: Array
    scale: Array  # Of each shape.
    first: Array  # The free number behind the first year.
    unbent: Array  # The first rows, before SR is made positive and bulk is slowed.


class Catch(NamedTuple):
    """What happens to one fish alive on 1 January."""

    f: Array  # By fleet: the mortality, which leaves out discards that survive.
    z: Array
    dying: Array  # 1 - exp(-Z)
    log_caught: Array  # By fleet, and as reported.
    by_size: Array
    log_landed: Array  # Of the catch.


class Numbers(NamedTuple):
    log_n: Array
    entering: Array  # Share of the last age that is new this year.
    implied: Array  # The log cohort size that would fit each observation exactly.
    weight: Array  # The precision of that.
    total: Array  # By cohort: the sum of the weights, their mean, and the size before its bounds.
    centre: Array
    free: Array


class State(NamedTuple):
    uniform: Array
    walks: Walks
    free_q: Array
    log_q: Array
    catch: Catch
    numbers: Numbers
    log_expected: Array
    log_discards: Array
    log_jacobian: float
