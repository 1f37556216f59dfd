"""The random walks (T2.4 to T2.6, T3.4, T3.5): from free numbers to values, and their prior.

A walk is a level plus deviations. The deviations are built year by year from standard normal
numbers, as a Kalman smoother would draw them if the data were a guide of known precision. That is
non-centred where the prior rules and centred where the data do, at any s.d. The deviations' own
mean is one number too many, so it is given the normal prior that it has under the guide.
"""

import math

from stan_free_models.ald.kernel.records import BULK, MAIN_F, SR, Data, Work
from stan_free_models.maths import (
    between,
    between_back,
    compiled,
    exp_all,
    expit,
    log_all,
    softplus,
)

GRIP_FLOOR = 0.01  # An exact series still leaves the population this variance.
LOOSEST = 1e-7  # The share of its grip that the guide keeps where there is no bulk discarding.
FADING = 1.5  # How fast it lets go as the level falls.
# Bulk's level is the log of its odds summed over the years. Far down, the data say nothing, so the
# level runs faster there: one step size then suits both some bulk discarding and none.
RUSH, RUSH_BELOW = 20.0, -4.5


@compiled
def _bulk_level(free: float) -> tuple[float, float, float]:
    """The level, and its two derivatives."""
    rushing = expit(RUSH_BELOW - free)
    level = free - RUSH * softplus(RUSH_BELOW - free)
    return level, 1 + RUSH * rushing, -RUSH * rushing * (1 - rushing)


@compiled
def _smooth(d: Data, w: Work) -> None:
    """Kalman's filter, from the last year to the first."""
    rows, years = w.walks.shape
    for r in range(rows):
        w.known[r, years - 1] = w.grip[r] * d.information[r, years - 1]
        w.pull[r, years - 1] = w.known[r, years - 1] * d.guide[r, years - 1]
        w.follow[r, 0] = 1.0
    for back in range(1, years):
        y = years - back
        for r in range(rows):
            follow = 1 / (1 + w.uniform[d.process[r]] ** 2 * w.known[r, y])
            own = w.grip[r] * d.information[r, y - 1]
            w.follow[r, y] = follow
            w.known[r, y - 1] = follow * w.known[r, y] + own
            w.pull[r, y - 1] = follow * w.pull[r, y] + own * d.guide[r, y - 1]
    for i in range(rows * years):
        w.root_follow.flat[i] = math.sqrt(w.follow.flat[i])
        w.exp_walks.flat[i] = w.follow.flat[i]


@compiled
def forward(d: Data, w: Work) -> float:
    """Fill `walks`, and give the log Jacobian."""
    rows, years = w.walks.shape
    bulk_level, slope, _ = _bulk_level(w.free[BULK])
    for r in range(rows):
        w.grip[r] = d.grip[r, 0] + d.grip[r, 1] / (w.uniform[d.grip_series[r]] ** 2 + GRIP_FLOOR)
    w.grip[BULK] *= LOOSEST + expit(FADING * (bulk_level - d.bulk_seen[0]))
    _smooth(d, w)
    log_all(w.exp_walks)
    jacobian = math.log(slope)
    for i in range(rows * years):
        jacobian += 0.5 * w.exp_walks.flat[i]

    for r in range(rows):
        sd, normal = w.uniform[d.process[r]], w.free[rows + r * years :]
        deviation, follow, pull, echo = w.deviation[r], w.follow[r], w.pull[r], w.echo[r]
        value, heard = pull[0] / w.known[r, 0] + normal[0] / math.sqrt(w.known[r, 0]), 1.0
        fade = 1 / (1 + (sd / d.edge[r]) ** 2)
        deviation[0], echo[0], drift = value, heard, value * d.information[r, 0]
        for y in range(1, years):
            step = follow[y] * sd * sd * pull[y] + sd * w.root_follow[r, y] * normal[y]
            value, heard = follow[y] * value + step, follow[y] * fade * heard + 1e-100
            deviation[y], echo[y] = value, heard
            drift += value * d.information[r, y]
        w.drift[r], shift = drift, w.free[r] - drift
        jacobian += 0.5 * math.log(w.grip[r] / w.known[r, 0]) - 0.5 * w.grip[r] * drift**2
        jacobian += (years - 1) * w.log_uniform[d.process[r]]
        if r == BULK:
            shift = bulk_level - _log_sum(w)
        # A bound on the first year moves the later ones as far as a step cannot take it up.
        w.first[r] = deviation[0] + shift
        first, log_slope = between(w.first[r], d.low[r], d.high[r], d.edge[r])
        w.bend[r] = bend = first - w.first[r]
        jacobian += log_slope + (r >= MAIN_F) * first  # The first f and s are uniform themselves.
        for y in range(years):
            w.walks[r, y] = deviation[y] + shift + echo[y] * bend

    for y in range(years):  # SR stays above zero.
        lift = softplus(-w.walks[SR, y] / d.edge[SR])
        w.sr_slope[y] = expit(w.walks[SR, y] / d.edge[SR])
        w.walks[SR, y] += d.edge[SR] * lift
        jacobian -= lift
    return jacobian


@compiled
def _log_sum(w: Work) -> float:
    deviation, share, top, total = w.deviation[BULK], w.bulk_share, -math.inf, 0.0
    for y in range(len(share)):
        top = max(top, deviation[y])
    for y in range(len(share)):
        share[y] = max(deviation[y] - top, -300.0)
    exp_all(share)
    for y in range(len(share)):
        total += share[y]
    for y in range(len(share)):
        share[y] /= total
    return top + math.log(total)


@compiled
def prior(d: Data, w: Work) -> float:
    """The log density of the steps, adding its gradient."""
    logp, (rows, years) = 0.0, w.walks.shape
    for r in range(rows):
        k, walk, d_walk, squares, before = d.process[r], w.walks[r], w.d_walks[r], 0.0, 0.0
        precision = w.precision[k]
        for y in range(years - 1):
            step = walk[y + 1] - walk[y]
            squares += step * step * precision
            d_walk[y] += (step - before) * precision
            before = step
        d_walk[years - 1] -= before * precision
        logp -= 0.5 * squares + (years - 1) * w.log_uniform[k]
        w.d_uniform[k] += (squares - years + 1) / w.uniform[k]
    return logp


@compiled
def back(d: Data, w: Work) -> None:
    rows, years = w.walks.shape
    for y in range(years):
        w.d_walks[SR, y] = w.d_walks[SR, y] * w.sr_slope[y] + (1 - w.sr_slope[y]) / d.edge[SR]
    for r in range(rows):
        d_walk, d_bend, d_shift = w.d_walks[r], 0.0, 0.0
        d_walk[0] += r >= MAIN_F
        for y in range(years):
            d_bend += d_walk[y] * w.echo[r, y]
            d_shift += d_walk[y]
            w.by_year[0, y] = d_walk[y] * w.bend[r]
        d_first = between_back(w.first[r], d.low[r], d.high[r], d.edge[r], d_bend) - d_bend
        d_walk[0] += d_first
        d_shift += d_first
        share, d_drift = w.bulk_share if r == BULK else d.information[r], -w.grip[r] * w.drift[r]
        for y in range(years):
            d_walk[y] += d_drift * d.information[r, y] - d_shift * share[y]

        d_grip = _deviations_back(r, d, w) + 0.5 / w.grip[r] - 0.5 * w.drift[r] ** 2
        if r == BULK:
            level, slope, curve = _bulk_level(w.free[BULK])
            seen = expit(FADING * (level - d.bulk_seen[0]))
            d_shift += d_grip * d.grip[r, 0] * FADING * seen * (1 - seen)
            d_shift = d_shift * slope + curve / slope
        sd = w.uniform[d.grip_series[r]]
        w.d_uniform[d.grip_series[r]] -= 2 * d_grip * d.grip[r, 1] * sd / (sd**2 + GRIP_FLOOR) ** 2
        w.d_free[r] += d_shift


@compiled
def _deviations_back(r: int, d: Data, w: Work) -> float:
    """Gives the gradient of the grip. `by_year[0]` arrives holding that of the echo."""
    rows, years = w.walks.shape
    normal, d_normal = w.free[rows + r * years :], w.d_free[rows + r * years :]
    follow, root, known, pull = w.follow[r], w.root_follow[r], w.known[r], w.pull[r]
    sd, d_follow, d_pulls = w.uniform[d.process[r]], w.by_year[0], w.by_year[1]
    d_sd, d_value, d_echo = (years - 1) / sd, 0.0, 0.0
    fade = 1 / (1 + (sd / d.edge[r]) ** 2)
    fade_slope = -2 * fade * sd / d.edge[r] ** 2  # Of its log.
    for back in range(1, years):
        y = years - back
        d_value, d_echo = d_value + w.d_walks[r, y], d_echo + d_follow[y]
        d_normal[y] = d_value * sd * root[y]
        d_follow[y] = (
            d_value * (w.deviation[r, y - 1] + sd * sd * pull[y])
            + 0.5 * (d_normal[y] * normal[y] + 1) / follow[y]
            + d_echo * fade * w.echo[r, y - 1]
        )
        d_pulls[y] = d_value * follow[y] * sd * sd
        d_sd += d_value * (2 * sd * follow[y] * pull[y] + root[y] * normal[y])
        d_sd += d_echo * w.echo[r, y] * fade_slope
        d_value, d_echo = d_value * follow[y], d_echo * follow[y] * fade
    d_value += w.d_walks[r, 0]
    d_normal[0], d_pull = d_value / math.sqrt(known[0]), d_value / known[0]
    d_known = -(d_pull * pull[0] + 0.5 * (d_normal[0] * normal[0] + 1)) / known[0]
    d_grip = d.information[r, 0] * (d_known + d_pull * d.guide[r, 0])
    for y in range(1, years):
        d_spread = -(d_follow[y] + d_known * known[y] + d_pull * pull[y]) * follow[y] ** 2
        d_sd += 2 * d_spread * sd * known[y]
        d_known, d_pull = d_known * follow[y] + d_spread * sd * sd, d_pull * follow[y] + d_pulls[y]
        d_grip += d.information[r, y] * (d_known + d_pull * d.guide[r, y])
    w.d_uniform[d.process[r]] += d_sd
    return d_grip
