"""Each date's expected final count: step 2 of the nowcast.

The chain ladder alone multiplies up whatever has come, which fails when that is next to nothing.
So a date also leans on the trend of the dates before it. This is West and Harrison's dynamic
Poisson model, with a damped trend in the log of the count.
"""

from dataclasses import dataclass

import numpy as np

from rtwidgets.core.arrays import Floats, Ints, centred_sum, ratio
from rtwidgets.core.weekly import WEEK
from rtwidgets.forecasting.nowcast.delays import PRIOR_CASES
from rtwidgets.forecasting.nowcast.triangle import Triangle

# Settled periods from which the trend starts.
_RUN_IN = 21
# How much the weekly growth of the log count wanders in a week, and how much of it lasts.
_GROWTH_SD = 0.12
_GROWTH_KEPT = 0.95
# Before the first counts: any level, and growth up to a doubling in a few days.
_FIRST_LEVEL_SD = 2.0
_FIRST_GROWTH_SD = 0.5
# The error in the log of a share that has barely begun to be reported.
_SHARE_SD = 0.3
# Periods that show the weekday pattern of the dates, and their scatter around the trend.
_PATTERN_PERIODS = 56
# The scatter to assume, and the number of periods that this assumption is worth.
_USUAL_SCATTER = 0.1
_PERIODS_FOR_A_SCATTER = 5
# A date with less than this share reported says too little about either.
_SHARE_THAT_SHOWS_A_PATTERN = 0.3


@dataclass(frozen=True)
class ExpectedCounts:
    """The expected final counts, as arrays with the shape (origins, ages)."""

    mean: Floats
    log_variance: Floats


def expected_counts(
    triangle: Triangle, origins: Ints, reported: Floats, unreported: int
) -> ExpectedCounts:
    """Estimate the final counts, from the shares `reported` by origin and age.

    The result starts `unreported` dates after the origin.
    """
    ages = np.arange(-unreported, triangle.longest + _RUN_IN)
    rows = origins[:, None] - ages
    shares = np.pad(reported, [(0, 0), (0, _RUN_IN)], constant_values=1)
    shares = np.pad(shares, [(0, 0), (unreported, 0)]) * (rows >= 0)
    cells = np.clip(rows, 0, origins[-1]), np.clip(ages, 0, triangle.longest)
    counts = np.maximum(triangle.cumulative[cells], 0) * (shares > 0)
    weekdays, scatter = _pattern(triangle, reported[-1])
    factors = weekdays[rows % triangle.cycle]
    doubts = (_SHARE_SD * (1 - shares)) ** 2
    mean, variance = _filter(counts, shares * factors, doubts, scatter, triangle.step / WEEK)
    kept = slice(unreported + triangle.longest)
    return ExpectedCounts((mean * factors)[:, kept], variance[:, kept])


def _pattern(triangle: Triangle, reported: Floats) -> tuple[Floats, float]:
    """The dates' weekday factors, and the variance of their logs beyond Poisson's."""
    rows, cycle = np.arange(len(triangle.days)), triangle.cycle
    shares = np.r_[reported, np.ones(len(rows))][: len(rows)][::-1]
    rows = rows[: int(np.flatnonzero(np.r_[True, shares >= _SHARE_THAT_SHOWS_A_PATTERN])[-1])]
    rows = rows[-_PATTERN_PERIODS:]
    counts, shares = np.maximum(triangle.cumulative[rows, -1], 0), shares[rows]
    factors = np.ones(cycle)
    if cycle > 1 and len(rows) >= 2 * WEEK:
        whole = slice(WEEK // 2, -(WEEK // 2))
        trend = ratio(centred_sum(counts, WEEK // 2), centred_sum(shares, WEEK // 2), 0) * shares
        seen, expected = (np.bincount(rows[whole] % WEEK, x[whole]) for x in (counts, trend))
        factors = (seen + PRIOR_CASES) / (expected + PRIOR_CASES)
    # Second differences cancel the trend, and have six times the variance.
    logs = np.log((counts + 0.5) / np.maximum(shares * factors[rows % cycle], 1e-9))
    chance = 1 / ((counts[:-2] + counts[1:-1] + counts[2:]) / 3 + 0.5)
    excess, weights = np.diff(logs, 2) ** 2 / 6 - chance, (1 + chance / _USUAL_SCATTER**2) ** -2
    scatter = (weights @ excess + _PERIODS_FOR_A_SCATTER * _USUAL_SCATTER**2) / (
        weights.sum() + _PERIODS_FOR_A_SCATTER
    )
    return factors, max(float(scatter), 0.0)


def _filter(
    counts: Floats, exposures: Floats, doubts: Floats, scatter: float, weeks: float
) -> tuple[Floats, Floats]:
    """Filter from the oldest date to the newest, at all origins. A period lasts `weeks`."""
    transition = np.array([[1, weeks], [0, _GROWTH_KEPT**weeks]])
    wander = weeks * np.diag([0, _GROWTH_SD**2])
    has_begun = counts[:, ::-1].cumsum(axis=1)[:, ::-1] > 0
    oldest = np.maximum(has_begun.sum(axis=1) - 1, 0)[:, None]
    first_count, first_exposure = (np.take_along_axis(x, oldest, 1) for x in (counts, exposures))
    start = np.log((first_count + 0.5) / np.maximum(first_exposure, 0.5)) * [1, 0]
    start_covariance = np.diag([_FIRST_LEVEL_SD**2, _FIRST_GROWTH_SD**2])
    state, covariance = start, np.tile(start_covariance, (len(counts), 1, 1))
    means, variances = np.empty((2, *counts.shape))
    for age in reversed(range(counts.shape[1])):
        state = state @ transition.T
        covariance = transition @ covariance @ transition.T + wander
        waiting = age >= oldest[:, 0]
        state[waiting], covariance[waiting] = start[waiting], start_covariance

        # The date's rate has a gamma prior. Doubt about the share makes its count weigh less.
        prior_variance = covariance[:, 0, 0] + scatter
        expected = np.exp(state[:, 0]) * exposures[:, age]
        weight = 1 / (1 + doubts[:, age] * np.maximum(expected, counts[:, age]))
        shape = 1 / prior_variance + weight * counts[:, age]
        surprise = np.log(shape / (1 / prior_variance + weight * expected))
        means[:, age] = np.exp(state[:, 0] + surprise)
        # Without that doubt, whose effect is learnt from the replays.
        variances[:, age] = 1 / (1 / prior_variance + counts[:, age])

        gain = covariance[:, 0] / prior_variance[:, None]
        state = state + gain * surprise[:, None]
        learnt = prior_variance - 1 / shape
        covariance = covariance - gain[:, :, None] * gain[:, None] * learnt[:, None, None]
    return means, variances
