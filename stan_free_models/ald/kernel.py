"""The log density of `model.py` and its gradient, written out for speed and compiled by Numba.

PyTensor's compiled gradient of the same density is several times slower, and takes minutes to
compile. Every fit checks this file against the PyMC model, so a change to one needs the same
change to the other. It is one file because Numba's cache misses edits to a callee elsewhere.

Sampled as printed, the model has funnels (a walk whose s.d. nears zero, an age fitted almost
exactly) and a long ridge between F and abundance. So the sampler moves in free numbers, which
`state` maps one to one onto the paper's variables, adding the log Jacobian of that map. Each
`_back` function applies the chain rule to its namesake; `d_x` is the gradient with respect to x.
Tables are by age and year.
"""

import math

import numpy as np
from numba import njit

from stan_free_models.ald.records import Array, Catch, Data, Numbers, State, Walks

compiled = njit(
    cache=True, nogil=True, error_model="numpy", fastmath={"contract", "reassoc", "arcp"}
)

L50, SR, BULK, MAIN_F = range(4)  # The first rows of the table of walks; the rest are log f and s.
LANDINGS, BYCATCH, SURVEY = range(3)  # Kinds of lognormal observation. The first two are fleets.
GUESS_PRECISION = 0.25  # A slight pull to a rough guess, for a cohort with no observations.
RECENT = 5  # years
LOG_9 = math.log(9)


@compiled
def _softplus(x: float) -> float:
    return max(x, 0.0) + math.log1p(math.exp(-abs(x)))


@compiled
def _expit(x: float) -> float:
    return 1 / (1 + math.exp(-x))


@compiled
def _digamma(x: float) -> float:
    total = 0.0
    while x < 8:
        total, x = total - 1 / x, x + 1
    y = 1 / (x * x)
    return total + math.log(x) - 0.5 / x - y * (1 / 12 - y * (1 / 120 - y / 252))


@compiled
def _between(x: float, low: float, high: float, edge: float) -> tuple[float, float]:
    """x itself well inside the bounds, bending near them to stay inside; and the log slope."""
    above, beyond = (x - low) / edge, (x - high) / edge
    if above > 36 and beyond < -36:
        return x, 0.0
    return low + edge * (_softplus(above) - _softplus(beyond)), -_softplus(-above) - _softplus(
        beyond
    )


@compiled
def _between_back(x: float, low: float, high: float, edge: float, d_value: float) -> float:
    above, beyond = _expit((x - low) / edge), _expit((x - high) / edge)
    return d_value * (above - beyond) + (1 - above - beyond) / edge


@compiled
def slowed(x: float) -> tuple[float, float, float]:
    """Logit bulk and its two derivatives. It moves at a quarter of the pace of x above about -12.

    Far down, the data say nothing and steps are long. Without a brake they would crash into the
    levels that the data rule out, which is a divergence.
    """
    braking = _expit((x + 12) / 4)
    return x - 3 * _softplus((x + 12) / 4), 1 - 0.75 * braking, -0.1875 * braking * (1 - braking)


@compiled
def _walks(free: Array, sd: Array, data: Data) -> tuple[Walks, float]:
    """Each walk as a level plus shapes, each shape scaled by its likely posterior s.d.

    That is non-centred where the prior rules, and centred where the data do.
    """
    rows, years = len(data.process), data.m.shape[1]
    values, scale, first = np.zeros((rows, years)), np.empty((rows, years - 1)), np.empty(rows)
    jacobian = 0.0
    for r in range(rows):
        basis, variance = data.basis[r], sd[data.process[r]] ** 2
        walk, shapes = values[r], data.shapes[basis]
        for k in range(years - 1):
            scale[r, k] = 1 / math.sqrt(
                data.step_precision[basis, k] / variance + data.information[r]
            )
            jacobian += math.log(scale[r, k])
            size = free[rows + r * (years - 1) + k] * scale[r, k]
            for y in range(years):
                walk[y] += size * shapes[k, y]
        first[r] = free[r] + values[r, 0]
        start, slope = _between(first[r], data.low[r], data.high[r], data.edge[r])
        shift, jacobian = start - values[r, 0], jacobian + slope
        if r >= MAIN_F:  # The first f and s are uniform themselves, not on the log scale.
            jacobian += start
        # At a bound the whole walk shifts, except bulk, whose later years the data may hold fast.
        for y in range(years):
            walk[y] += free[r] if r == BULK and y > 0 else shift
    unbent = values[:MAIN_F].copy()
    for y in range(years):
        values[BULK, y], slope, _ = slowed(unbent[BULK, y])
        jacobian += math.log(slope)
        if y > 0:
            values[SR, y] = data.edge[SR] * _softplus(unbent[SR, y] / data.edge[SR])
            jacobian -= _softplus(-unbent[SR, y] / data.edge[SR])
    return Walks(values, scale, first, unbent), jacobian


@compiled
def _walks_back(
    free: Array, s: State, data: Data, d_walks: Array, d_uniform: Array, d_free: Array
) -> None:
    rows, years = d_walks.shape
    for y in range(years):
        _, slope, curve = slowed(s.walks.unbent[BULK, y])
        d_walks[BULK, y] = d_walks[BULK, y] * slope + curve / slope
        if y > 0:
            slope = _expit(s.walks.unbent[SR, y] / data.edge[SR])
            d_walks[SR, y] = d_walks[SR, y] * slope + (1 - slope) / data.edge[SR]
    for r in range(rows):
        basis, d_shift = data.basis[r], 0.0
        d_walk, shapes = d_walks[r], data.shapes[basis]
        if r >= MAIN_F:
            d_walks[r, 0] += 1
        for y in range(years):
            d_shift += d_walks[r, y]
        d_level = d_shift - d_walk[0] if r == BULK else 0.0
        d_shift -= d_level
        d_first = _between_back(s.walks.first[r], data.low[r], data.high[r], data.edge[r], d_shift)
        d_free[r] += d_first + d_level
        d_walks[r, 0] += d_first - d_shift
        for k in range(years - 1):
            at, scale, d_size = rows + r * (years - 1) + k, s.walks.scale[r, k], 0.0
            for y in range(years):
                d_size += d_walk[y] * shapes[k, y]
            d_free[at] = d_size * scale
            growth = scale**2 * data.step_precision[basis, k] / s.uniform[data.process[r]] ** 3
            d_uniform[data.process[r]] += (1 + d_free[at] * free[at]) * growth


@compiled
def _catch(walks: Array, reported: Array, data: Data) -> Catch:
    """T2.2, T2.3, T3.2, T3.3 and T3.6."""
    fleets, (ages, years) = len(data.f_row), data.m.shape
    f, log_caught = np.empty((fleets, ages, years)), np.empty((fleets, ages, years))
    z, dying = data.m.copy(), np.empty((ages, years))
    by_size, log_landed = np.empty((ages, years)), np.empty((ages, years))
    for y in range(years):
        log_not_bulk = -_softplus(walks[BULK, y])
        log_reported = math.log(reported[data.reported_in[y]]) if data.reported_in[y] >= 0 else 0.0
        for a in range(ages):
            odds = LOG_9 * (data.length[a, y] - walks[L50, y]) / walks[SR, y]
            small = math.exp(-abs(odds))
            by_size[a, y] = (small if odds > 0 else 1.0) / (1 + small)
            log_landed[a, y] = min(odds, 0.0) - math.log1p(small) + log_not_bulk
            for fleet in range(fleets):
                row = data.s_row[fleet, a]
                log_f = walks[data.f_row[fleet], y] + (walks[row, y] if row >= 0 else 0.0)
                log_caught[fleet, a, y], f[fleet, a, y] = log_f, math.exp(log_f)
                if fleet == LANDINGS and data.survival > 0:
                    f[fleet, a, y] *= 1 - data.survival + data.survival * math.exp(log_landed[a, y])
                z[a, y] += f[fleet, a, y]
            dying[a, y] = -math.expm1(-z[a, y])
            log_rate = math.log(dying[a, y] / z[a, y])
            for fleet in range(fleets):
                log_caught[fleet, a, y] += log_rate
            log_caught[LANDINGS, a, y] += log_reported
    return Catch(f, z, dying, log_caught, by_size, log_landed)


@compiled
def _catch_back(
    s: State,
    data: Data,
    d_caught: Array,
    d_landed: Array,
    d_z: Array,
    d_walks: Array,
    d_reported: Array,
) -> None:
    catch, walks, (fleets, ages, years) = s.catch, s.walks.values, d_caught.shape
    reported = s.uniform[data.ends[5] - data.ends[3] :]
    for y in range(years):
        bulk, factor = _expit(walks[BULK, y]), data.reported_in[y]
        for a in range(ages):
            for fleet in range(fleets):
                d_z[a, y] += d_caught[fleet, a, y] * (1 / catch.dying[a, y] - 1 - 1 / catch.z[a, y])
            if data.survival > 0:
                spared = data.survival * math.exp(catch.log_landed[a, y])
                slope = spared / (1 - data.survival + spared) if data.survival < 1 else 1.0
                d_landed[a, y] += d_z[a, y] * catch.f[LANDINGS, a, y] * slope
            d_odds = d_landed[a, y] * catch.by_size[a, y] * LOG_9 / walks[SR, y]
            d_walks[L50, y] -= d_odds
            d_walks[SR, y] -= d_odds * (data.length[a, y] - walks[L50, y]) / walks[SR, y]
            d_walks[BULK, y] -= d_landed[a, y] * bulk
            if factor >= 0:
                d_reported[factor] += d_caught[LANDINGS, a, y] / reported[factor]
            for fleet in range(fleets):
                d_log_f = d_caught[fleet, a, y] + d_z[a, y] * catch.f[fleet, a, y]
                d_walks[data.f_row[fleet], y] += d_log_f
                if data.s_row[fleet, a] >= 0:
                    d_walks[data.s_row[fleet, a], y] += d_log_f


@compiled
def _numbers(
    free: Array, z: Array, per_fish: Array, sd: Array, data: Data
) -> tuple[Numbers, float]:
    """T3.1, with each cohort as a deviation from the size that its own observations imply.

    As F or a catchability moves, the cohorts follow, which is what removes the ridge.
    """
    ages, years = z.shape
    log_n = np.zeros((ages, years))
    for a in range(1, ages):
        for y in range(1, years):
            log_n[a, y] = log_n[a - 1, y - 1] - z[a - 1, y - 1]
    implied, weight = np.empty(len(per_fish)), np.empty(len(per_fish))
    total, centre = np.full(len(free), GUESS_PRECISION), GUESS_PRECISION * data.cohort_guess
    for i in range(len(per_fish)):
        a, y = data.age[i], data.year[i]
        pooled = data.pooled[i] > 0 or (data.plus_group and a == ages - 1 and y > 0)
        implied[i] = data.log_observed[i] - per_fish[i] - log_n[a, y]
        weight[i] = 0.0 if pooled else 1 / sd[data.series[i]] ** 2
        total[y - a + ages - 1] += weight[i]
        centre[y - a + ages - 1] += weight[i] * implied[i]
    unbounded, jacobian = np.empty(len(free)), 0.0
    for c in range(len(free)):
        centre[c] /= total[c]
        unbounded[c] = centre[c] + free[c] / math.sqrt(total[c])
        size, slope = _between(unbounded[c], data.n_bounds[0], data.n_bounds[1], 0.1)  # T5.1
        jacobian += slope - 0.5 * math.log(total[c])
        for a in range(max(0, ages - 1 - c), min(ages, len(free) - c)):
            log_n[a, c + a - ages + 1] += size
    entering = np.ones(years)
    for y in range(1, years if data.plus_group else 0):
        gain = _softplus(log_n[-1, y - 1] - z[-1, y - 1] - log_n[-1, y])
        log_n[-1, y], entering[y] = log_n[-1, y] + gain, math.exp(-gain)
    return Numbers(log_n, entering, implied, weight, total, centre, unbounded), jacobian


@compiled
def _numbers_back(
    free: Array,
    n: Numbers,
    sd: Array,
    data: Data,
    d_n: Array,
    d_per_fish: Array,
    d_z: Array,
    d_sd: Array,
) -> Array:
    ages, years = d_n.shape
    for y in range(years - 1, 0, -1):
        d_stayers = d_n[-1, y] * (1 - n.entering[y])
        d_n[-1, y] -= d_stayers
        d_n[-1, y - 1] += d_stayers
        d_z[-1, y - 1] -= d_stayers
    d_size, d_free = np.zeros(len(free)), np.empty(len(free))
    for c in range(len(free)):
        for a in range(max(0, ages - 1 - c), min(ages, len(free) - c)):
            d_size[c] += d_n[a, c + a - ages + 1]
        d_size[c] = _between_back(n.free[c], data.n_bounds[0], data.n_bounds[1], 0.1, d_size[c])
        d_free[c] = d_size[c] / math.sqrt(n.total[c])
    for i in range(len(d_per_fish)):
        c = data.year[i] - data.age[i] + ages - 1
        share = n.weight[i] / n.total[c]
        d_per_fish[i] -= d_size[c] * share
        d_n[data.age[i], data.year[i]] -= d_size[c] * share
        pull = d_size[c] * (n.implied[i] - n.centre[c]) - 0.5 * (1 + d_free[c] * free[c])
        d_sd[data.series[i]] -= 2 * share * pull / sd[data.series[i]]
    for a in range(ages - 1, 0, -1):
        for y in range(1, years):
            d_n[a - 1, y - 1] += d_n[a, y]
            d_z[a - 1, y - 1] -= d_n[a, y]
    return d_free


@compiled
def _pool(i: int, log_n: Array, z: Array, data: Data) -> Array:
    """Numbers at each age in a survey's plus group when it is made, relative to the first."""
    a, y = data.age[i], data.year[i]
    alive = np.empty(len(z) - a)
    for k in range(len(alive)):
        alive[k] = math.exp(
            log_n[a + k, y] - log_n[a, y] - data.timing[i] * (z[a + k, y] - z[a, y])
        )
    return alive


@compiled
def state(free: Array, data: Data) -> State:
    """The paper's variables, and the expected value of each observation."""
    ends, uniform, jacobian = data.ends, np.empty(len(data.highest)), 0.0
    for i in range(len(uniform)):
        uniform[i] = data.highest[i] * _expit(free[ends[3] + i])
        jacobian += free[ends[3] + i] - 2 * _softplus(free[ends[3] + i])
    walks, for_walks = _walks(free, uniform, data)
    catch = _catch(walks.values, uniform[ends[5] - ends[3] :], data)
    free_q = free[ends[2] : ends[3]] - _softplus(math.log(data.ridge_m) - free[MAIN_F])
    log_q = np.empty(len(free_q))
    for i in range(len(log_q)):
        log_q[i], slope = _between(free_q[i], data.q_bounds[0], data.q_bounds[1], 0.2)  # T5.4
        jacobian += slope

    log_expected = np.empty(len(data.kind))  # For one fish, until the numbers are known.
    for i in range(len(log_expected)):
        kind, a, y = data.kind[i], data.age[i], data.year[i]
        if kind == SURVEY:  # T3.7
            log_expected[i] = log_q[data.survey_index[i]] - data.timing[i] * catch.z[a, y]
        else:
            log_expected[i] = (
                catch.log_caught[kind, a, y] + (kind == LANDINGS) * catch.log_landed[a, y]
            )
    sd = uniform[ends[4] - ends[3] :]
    numbers, for_numbers = _numbers(free[ends[1] : ends[2]], catch.z, log_expected, sd, data)
    for i in range(len(log_expected)):
        log_expected[i] += numbers.log_n[data.age[i], data.year[i]]
        if data.pooled[i]:
            log_expected[i] += math.log(_pool(i, numbers.log_n, catch.z, data).sum())
    log_discards = np.empty(len(data.discards))
    for i in range(len(log_discards)):  # T2.1
        a, y = data.discard_age[i], data.discard_year[i]
        log_share = math.log(-math.expm1(catch.log_landed[a, y]))
        log_discards[i] = numbers.log_n[a, y] + catch.log_caught[LANDINGS, a, y] + log_share
    jacobian += for_walks + for_numbers
    return State(
        uniform, walks, free_q, log_q, catch, numbers, log_expected, log_discards, jacobian
    )


@compiled
def _steps(walks: Array, sd: Array, data: Data, d_walks: Array, d_sd: Array) -> float:
    """The walks' log prior (T2.4 to T2.6, T3.4, T3.5), adding its gradient to the last two."""
    logp, (rows, years) = 0.0, walks.shape
    for r in range(rows):
        sigma, squares = sd[data.process[r]], 0.0
        for y in range(1, years):
            step = (walks[r, y] - walks[r, y - 1]) / sigma
            squares += step**2
            d_walks[r, y] -= step / sigma
            d_walks[r, y - 1] += step / sigma
        logp -= 0.5 * squares + (years - 1) * math.log(sigma)
        d_sd[data.process[r]] += (squares - years + 1) / sigma
    return logp


@compiled
def density(free: Array, data: Data) -> tuple[float, Array]:
    """The log posterior density of the free numbers, less a constant, and its gradient."""
    s, ends = state(free, data), data.ends
    d_free, d_uniform, d_walks = (
        np.zeros_like(free),
        np.zeros_like(s.uniform),
        np.zeros_like(s.walks.values),
    )
    d_n, d_z, d_landed = np.zeros_like(data.m), np.zeros_like(data.m), np.zeros_like(data.m)
    d_caught, d_q = np.zeros_like(s.catch.f), np.zeros_like(s.log_q)
    sd, d_sd = s.uniform[ends[4] - ends[3] : ends[5] - ends[3]], d_uniform[ends[4] - ends[3] :]
    logp = s.log_jacobian + _steps(s.walks.values, s.uniform, data, d_walks, d_uniform)

    recent = s.walks.values[MAIN_F, -RECENT:].mean()
    stretch = (recent - min(max(recent, data.held[0]), data.held[1])) / data.held[2]
    logp -= 0.5 * stretch**2
    for y in range(1, RECENT + 1):
        d_walks[MAIN_F, -y] -= stretch / data.held[2] / RECENT

    d_per_fish, log_sd = np.empty(len(data.kind)), np.log(sd)
    for i in range(len(d_per_fish)):  # T4.1, T4.3
        k = data.series[i]
        error = (data.log_observed[i] - s.log_expected[i]) / sd[k]
        logp -= 0.5 * error**2 + log_sd[k]
        d_sd[k] += (error**2 - 1) / sd[k]
        d_per_fish[i] = error / sd[k]
        a, y = data.age[i], data.year[i]
        d_n[a, y] += d_per_fish[i]
        if data.pooled[i]:
            alive = _pool(i, s.numbers.log_n, s.catch.z, data)
            for older in range(len(alive)):
                d_alive = d_per_fish[i] * (alive[older] / alive.sum() - (older == 0))
                d_n[a + older, y] += d_alive
                d_z[a + older, y] -= data.timing[i] * d_alive

    kappa, counts = s.uniform[-1], len(data.discards)
    logp += counts * (kappa * math.log(kappa) - math.lgamma(kappa))
    d_uniform[-1] += counts * (math.log(kappa) + 1 - _digamma(kappa))
    for i in range(counts):  # T4.2
        a, y, count = data.discard_age[i], data.discard_year[i], data.discards[i]
        log_mean = s.log_discards[i] - data.log_count_unit
        mean = math.exp(log_mean)
        log_sum = math.log(mean + kappa)
        logp += math.lgamma(count + kappa) + count * log_mean - (count + kappa) * log_sum
        d_uniform[-1] += _digamma(count + kappa) - log_sum - (count + kappa) / (mean + kappa)
        d_log_mean = kappa * (count - mean) / (mean + kappa)
        d_n[a, y] += d_log_mean
        d_caught[LANDINGS, a, y] += d_log_mean
        d_landed[a, y] -= d_log_mean / math.expm1(-s.catch.log_landed[a, y])

    d_cohorts = _numbers_back(
        free[ends[1] : ends[2]], s.numbers, sd, data, d_n, d_per_fish, d_z, d_sd
    )
    for c in range(len(d_cohorts)):
        d_free[ends[1] + c] = d_cohorts[c]
    for i in range(len(d_per_fish)):
        kind, a, y = data.kind[i], data.age[i], data.year[i]
        if kind == SURVEY:
            d_q[data.survey_index[i]] += d_per_fish[i]
            d_z[a, y] -= data.timing[i] * d_per_fish[i]
        else:
            d_caught[kind, a, y] += d_per_fish[i]
            d_landed[a, y] += (kind == LANDINGS) * d_per_fish[i]
    for i in range(len(d_q)):
        d_free[ends[2] + i] = _between_back(
            s.free_q[i], data.q_bounds[0], data.q_bounds[1], 0.2, d_q[i]
        )
        d_free[MAIN_F] += d_free[ends[2] + i] * _expit(math.log(data.ridge_m) - free[MAIN_F])
    _catch_back(s, data, d_caught, d_landed, d_z, d_walks, d_uniform[ends[5] - ends[3] :])
    _walks_back(free, s, data, d_walks, d_uniform, d_free)
    for i in range(len(d_uniform)):
        share = s.uniform[i] / data.highest[i]
        d_free[ends[3] + i] = d_uniform[i] * s.uniform[i] * (1 - share) + 1 - 2 * share
    return logp, d_free
