"""Draws of how each recent count will still change: step 3 of the nowcast.

Steps 1 and 2 are replayed from earlier origins, and their errors there set the size of today's.
The cases still to come, with mean m, have the variance

    batch × (m + the corrections expected) + (known + relative²) × m²

Keeping the two terms apart lets errors on a summer's small counts serve for a winter's large ones.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from rtwidgets.core.arrays import Bools, Floats, Ints, ratio
from rtwidgets.core.draws import DRAWS, heavy_tails
from rtwidgets.forecasting.nowcast.delays import (
    HALF_A_CASE,
    SLOW_HALF_LIFE,
    ExpectedShares,
    UnseenDelays,
    close_in_logs,
)
from rtwidgets.forecasting.nowcast.expected_counts import ExpectedCounts, expected_counts
from rtwidgets.forecasting.nowcast.triangle import Triangle, UnreportedDates

# The sizes of error that are tried.
_BATCHES = np.geomspace(1, 1000, 19)
_RELATIVE_ERRORS = np.geomspace(0.03, 1.2, 12)
# The prior for the relative error, which decides while there is little to replay.
_USUAL_RELATIVE_ERROR = 0.2
_LOG_RELATIVE_ERROR_SD = 0.8
# Replays overlap, so each error is worth only this share of an independent one.
_WORTH_OF_AN_ERROR = 0.2
# Beyond this many variances, a squared error counts only by its log.
_LARGEST_SQUARED_ERROR = 16
# The correlation of errors is measured between dates that are up to this many periods apart.
_NEIGHBOURS = 6
# A bias that so many replays have shown is half believed.
_REPLAYS_FOR_A_BIAS = 5
# The errors follow Student's t.
_DEGREES_OF_FREEDOM = 6
# A late hospital or a cleaned register moves a count by about this share.
_REVISION_SIZE = 0.04
# No draw of the cases to come is more than twenty times its centre.
_LARGEST_LOG_ERROR = 3.0


@dataclass(frozen=True)
class ExpectedChanges:
    """Cases expected to be added and removed. The last axis is the date's age."""

    gains: Floats
    losses: Floats
    known_variance: Floats
    """Of the log of the gains, as far as the model itself can tell."""


@dataclass(frozen=True)
class ErrorSizes:
    """How large the method's errors have been."""

    batch: float
    """About how many cases come at once."""
    relative: Floats
    """By age, the standard deviation of the log of the gains."""
    correlation: float
    """Between the relative errors of different dates."""
    bias: Floats
    """By age, the log of the factor by which the gains have steadily been too low."""


def draw_changes_to_come(
    triangle: Triangle,
    unseen: UnseenDelays | None,
    origins: Ints,
    shares: ExpectedShares,
    unreported: UnreportedDates,
    random: np.random.Generator,
) -> Floats:
    """Draw the changes, with the shape (draws, ages), from the newest date back."""
    ages = np.arange(-unreported.added, triangle.longest)
    is_listed = origins[:, None] - np.arange(triangle.longest) <= origins[-1] - unreported.absent
    expected = expected_counts(triangle, origins, shares.reported * is_listed, unreported.added)
    error_sizes = _errors_of_replays(triangle, origins, shares, expected, is_listed)

    gains = unreported.filled(shares.gains[-1], 1) + _unseen_gains(unseen, ages, random)
    to_come = ExpectedChanges(
        gains=expected.mean[-1] * np.maximum(gains, 0),
        losses=expected.mean[-1] * unreported.filled(shares.losses[-1], 0),
        known_variance=expected.log_variance[-1],
    )
    revisions = _unforeseen_revisions(len(origins) - 1, bool(to_come.losses.any()), random)
    return _draw_changes(to_come, error_sizes, random) + np.round(expected.mean[-1] * revisions)


def _errors_of_replays(
    triangle: Triangle,
    origins: Ints,
    shares: ExpectedShares,
    expected: ExpectedCounts,
    is_listed: Bools,
) -> ErrorSizes:
    ages = np.arange(triangle.longest)
    rows = origins[:-1, None] - ages
    usable, rows = (rows >= 0) & is_listed[:-1], np.maximum(rows, 0)
    changes = triangle.cumulative[rows, -1] - triangle.cumulative[rows, ages]
    replayed = np.s_[:-1, -len(ages) :]
    past = ExpectedChanges(
        gains=expected.mean[replayed] * shares.gains_by_today[replayed],
        losses=expected.mean[replayed] * shares.losses_by_today[replayed],
        known_variance=expected.log_variance[replayed],
    )
    # A recent replay has been put to the test only in part.
    tested = ratio(shares.gains_by_today, shares.gains, 1)[replayed]
    return _fit_error_sizes(
        past, changes, usable * tested, (origins[-1] - origins[:-1]).astype(float)
    )


def _fit_error_sizes(
    past: ExpectedChanges, changes: Floats, weights: Floats, periods_ago: Floats
) -> ErrorSizes:
    """Compare what was expected with the changes that came, by origin and age."""
    errors = changes - (past.gains - past.losses)
    weights = weights * 0.5 ** (periods_ago[:, None] / SLOW_HALF_LIFE)
    shared = close_in_logs(errors.shape[1])
    # Even where nothing is expected, a stray report is no great surprise.
    size, squares = past.gains + past.losses + HALF_A_CASE, (past.gains + past.losses) ** 2
    systematic = (past.known_variance + _RELATIVE_ERRORS[:, None, None] ** 2) * squares

    # The normal likelihood estimates a variance rightly even when the errors are not normal.
    fit = np.empty((len(_BATCHES), len(_RELATIVE_ERRORS), errors.shape[1]))
    for row, batch in enumerate(_BATCHES):
        variance = batch * size + systematic
        misses = _LARGEST_SQUARED_ERROR * np.log1p(errors**2 / variance / _LARGEST_SQUARED_ERROR)
        fit[row] = -_WORTH_OF_AN_ERROR * (weights * (np.log(variance) + misses)).sum(axis=1) / 2
    prior = -((np.log(_RELATIVE_ERRORS / _USUAL_RELATIVE_ERROR) / _LOG_RELATIVE_ERROR_SD) ** 2) / 2
    posterior = special.softmax(fit @ shared + prior[:, None], axis=1)
    best = int((posterior * fit).sum(axis=(1, 2)).argmax())
    relative = np.sqrt(_RELATIVE_ERRORS**2 @ posterior[best])

    shared_sd = np.sqrt((past.known_variance + relative**2) * squares)
    scale = np.sqrt(weights / (_BATCHES[best] * size + shared_sd**2))
    return ErrorSizes(
        batch=float(_BATCHES[best]),
        relative=relative,
        correlation=_correlation(errors * scale, shared_sd * scale),
        bias=_bias(errors * scale, past.gains * scale, weights, shared),
    )


def _correlation(errors: Floats, sds: Floats) -> float:
    """How much of their possible covariance the errors of nearby dates have had."""
    found = possible = 1.0  # with nothing to go by, they move together
    for apart in range(1, min(_NEIGHBOURS + 1, errors.shape[1])):
        most = sds[:, apart:] * sds[:, :-apart]
        found += (errors[:, apart:] * errors[:, :-apart] * most).sum()
        possible += (most**2).sum()
    return float(np.clip(found / possible, 0, 1))


def _bias(errors: Floats, gains: Floats, weights: Floats, shared: Floats) -> Floats:
    """A delay that keeps drifting is always a little ahead of the ratios.

    Only errors that are nearly all of one sign count, since a passing spell would be chased.
    """
    slope, size, scatter, replays = (
        each.sum(axis=0) @ shared for each in (errors * gains, gains**2, errors**2, weights)
    )
    steadiness = ratio(slope**2, size * scatter, 0)
    experience = replays / (replays + _REPLAYS_FOR_A_BIAS * shared.sum(axis=0))
    return np.log1p(np.clip(ratio(slope, size, 0) * steadiness * experience, -0.5, 1))


def _unseen_gains(unseen: UnseenDelays | None, ages: Ints, random: np.random.Generator) -> Floats:
    """Draws of how much more, as a share of the final count, the unseen delays may bring."""
    if unseen is None:
        return np.zeros(len(ages))
    drawn = unseen.shares[random.choice(len(unseen.weights), DRAWS, p=unseen.weights)]
    seen, typical = np.maximum(ages, unseen.longest_seen), unseen.typical
    return (drawn[:, -1:] / drawn[:, seen]) / (typical[-1] / typical[seen]) - 1


def _draw_changes(
    to_come: ExpectedChanges, error_sizes: ErrorSizes, random: np.random.Generator
) -> Floats:
    """Joint draws of what is still to be added, less what is removed. Shape (draws, ages)."""
    ages, correlation = len(to_come.known_variance), error_sizes.correlation
    shared, own = random.standard_normal((DRAWS, 1)), random.standard_normal((DRAWS, ages))
    scores = np.sqrt(correlation) * shared + np.sqrt(1 - correlation) * own
    rough_times = heavy_tails(random, _DEGREES_OF_FREEDOM)
    # Dates that nothing has been reported for come first, and take the newest age's error.
    padding = (0, 0), (ages - len(error_sizes.relative), 0)
    relative, bias = np.pad([error_sizes.relative, error_sizes.bias], padding, mode="edge")
    log_errors = rough_times * scores * np.sqrt(to_come.known_variance + relative**2)
    factors = np.exp(np.clip(bias + log_errors, -_LARGEST_LOG_ERROR, _LARGEST_LOG_ERROR))
    excess = (error_sizes.batch - 1) * rough_times**2
    changes = _counts(to_come.gains * factors, excess, random)
    if to_come.losses.any():
        changes -= _counts(to_come.losses / factors, excess, random)
    return changes


def _unforeseen_revisions(replays: int, may_fall: bool, random: np.random.Generator) -> Floats:
    """A column of draws of the share by which all counts are revised, in a way not yet seen.

    By Laplace's rule of succession, the chance of that falls with the releases that had none.
    """
    happens = random.random((DRAWS, 1)) < 1 / (replays + 2)
    sizes = random.laplace(0, _REVISION_SIZE, (DRAWS, 1))
    return happens * (sizes if may_fall else np.abs(sizes))


def _counts(means: Floats, excess: Floats, random: np.random.Generator) -> Floats:
    """Negative binomial, with 1 + `excess` times the variance of Poisson counts."""
    rates = random.gamma(means / excess, excess) if excess.all() else means
    return random.poisson(rates).astype(float)
