"""The Kalman filter and the Durbin-Koopman disturbance smoother, for the linearised model.

The state is a ring of recent log infections, then log R, its slope, and seven weekday terms. A day
is four steps that each replace one entry by a linear function of the state plus noise, and then at
most one observation. No step multiplies two matrices, so a day costs O(state²).
"""

from math import isnan
from typing import NamedTuple

import numpy as np

from rtwidgets.core.arrays import Floats
from rtwidgets.estimators.compiled import inner_kernel, kernel

# Both pull log R back towards 0 and its slope towards none, so that forecasts level off.
R_PERSISTENCE, SLOPE_PERSISTENCE = 0.98, 0.8
# Columns of the arrays that hold something for each of a day's four disturbances.
SLOPE, LOG_R, INFECTIONS, WEEKDAY = range(4)


class LinearModel(NamedTuple):
    """Rows are days. The ring's slot for day t is t % ring."""

    ring: int
    start_mean: Floats
    start_covariance: Floats
    infection_offsets: Floats
    infection_weights: Floats  # (days, state)
    noise: Floats  # (days, 4): the disturbances' variances
    observations: Floats  # NaN where there is none
    loadings: Floats  # (days, state)
    observation_noise: Floats


class Filtered(NamedTuple):
    errors: Floats
    predicted_variances: Floats  # of the signal, without the observation's own noise
    gains: Floats  # (days, state)
    r_covariances: Floats  # (days, state): of log R with the state, before the day's observation


class Scores(NamedTuple):
    """Gradients of the log likelihood, and their variances."""

    start: Floats
    observations: Floats
    observation_variances: Floats
    disturbances: Floats  # (days, 4)
    disturbance_variances: Floats
    r_variances: Floats  # the posterior variance of log R


@inner_kernel
def _dot(left: Floats, right: Floats) -> float:
    total = 0.0
    for entry in range(len(left)):
        total += left[entry] * right[entry]
    return total


@inner_kernel
def _times(symmetric: Floats, vector: Floats, product: Floats) -> None:
    for column in range(len(product)):
        product[column] = 0.0
    for row in range(len(vector)):
        weight = vector[row]
        if weight != 0:
            for column in range(len(product)):
                product[column] += weight * symmetric[row, column]


@inner_kernel
def _add_outer_pair(symmetric: Floats, left: Floats, right: Floats) -> None:
    """symmetric += left right' + right left'"""
    for row in range(len(left)):
        a, b = left[row], right[row]
        for column in range(len(left)):
            symmetric[row, column] += a * right[column] + b * left[column]


@inner_kernel
def _mix_into(symmetric: Floats, target: int, keep: float, source: int, add: float) -> None:
    """Transform a covariance as if entry[target] = keep * entry[target] + add * entry[source]."""
    for column in range(len(symmetric)):
        symmetric[target, column] = (
            keep * symmetric[target, column] + add * symmetric[source, column]
        )
    for row in range(len(symmetric)):
        symmetric[row, target] = keep * symmetric[row, target] + add * symmetric[row, source]


@kernel
def run_filter(model: LinearModel) -> Filtered:
    days, size = model.loadings.shape
    log_r, slope, weekdays = model.ring, model.ring + 1, model.ring + 2
    mean, covariance = model.start_mean.copy(), model.start_covariance.copy()
    errors, predicted = np.zeros(days), np.empty(days)
    gains, r_covariances = np.zeros((days, size)), np.empty((days, size))
    shared, half_gain = np.empty(size), np.empty(size)
    for day in range(days):
        mean[slope] *= SLOPE_PERSISTENCE
        _mix_into(covariance, slope, SLOPE_PERSISTENCE, slope, 0.0)
        covariance[slope, slope] += model.noise[day, SLOPE]
        mean[log_r] = R_PERSISTENCE * mean[log_r] + mean[slope]
        _mix_into(covariance, log_r, R_PERSISTENCE, slope, 1.0)
        covariance[log_r, log_r] += model.noise[day, LOG_R]

        slot, weights = day % model.ring, model.infection_weights[day]
        mean[slot] = model.infection_offsets[day] + _dot(weights, mean)
        _times(covariance, weights, shared)
        shared[slot] = _dot(weights, shared) + model.noise[day, INFECTIONS]
        covariance[weekdays + day % 7, weekdays + day % 7] += model.noise[day, WEEKDAY]
        for entry in range(size):
            covariance[slot, entry] = covariance[entry, slot] = shared[entry]
            r_covariances[day, entry] = covariance[log_r, entry]
        r_covariances[day, slot] = shared[log_r]

        _times(covariance, model.loadings[day], shared)
        predicted[day] = _dot(model.loadings[day], shared)
        if not isnan(model.observations[day]):
            errors[day] = model.observations[day] - _dot(model.loadings[day], mean)
            precision = 1 / (predicted[day] + model.observation_noise[day])
            for entry in range(size):
                gains[day, entry] = shared[entry] * precision
                mean[entry] += gains[day, entry] * errors[day]
                half_gain[entry] = -gains[day, entry] / 2
            _add_outer_pair(covariance, half_gain, shared)
    return Filtered(errors, predicted, gains, r_covariances)


@kernel
def run_smoother(model: LinearModel, filtered: Filtered, with_r_variances: bool) -> Scores:
    """Go through the filter's steps backwards, carrying the state's score and its variance."""
    days, size = model.loadings.shape
    log_r, slope, weekdays = model.ring, model.ring + 1, model.ring + 2
    score, variance = np.zeros(size), np.zeros((size, size))
    own_scores, own_variances, r_variances = np.zeros(days), np.zeros(days), np.zeros(days)
    scores, variances = np.empty((days, 4)), np.empty((days, 4))
    shared, change = np.empty(size), np.empty(size)
    for day in range(days - 1, -1, -1):
        if not isnan(model.observations[day]):
            gain, loading = filtered.gains[day], model.loadings[day]
            precision = 1 / (filtered.predicted_variances[day] + model.observation_noise[day])
            _times(variance, gain, shared)
            own_score = own_scores[day] = filtered.errors[day] * precision - _dot(gain, score)
            own_variance = own_variances[day] = precision + _dot(gain, shared)
            for entry in range(size):
                score[entry] += loading[entry] * own_score
                shared[entry] = own_variance * loading[entry] / 2 - shared[entry]
            _add_outer_pair(variance, loading, shared)
        if with_r_variances:
            with_r = filtered.r_covariances[day]
            _times(variance, with_r, shared)
            r_variances[day] = with_r[log_r] - _dot(with_r, shared)

        slot, weekday = day % model.ring, weekdays + day % 7
        scores[day, WEEKDAY], variances[day, WEEKDAY] = score[weekday], variance[weekday, weekday]
        slot_score = scores[day, INFECTIONS] = score[slot]
        slot_variance = variances[day, INFECTIONS] = variance[slot, slot]
        for entry in range(size):
            change[entry] = model.infection_weights[day, entry] - (entry == slot)
            score[entry] += change[entry] * slot_score
            shared[entry] = variance[slot, entry] + slot_variance * change[entry] / 2
        _add_outer_pair(variance, change, shared)

        scores[day, LOG_R], variances[day, LOG_R] = score[log_r], variance[log_r, log_r]
        score[slope] += score[log_r]
        _mix_into(variance, slope, 1.0, log_r, 1.0)
        score[log_r] *= R_PERSISTENCE
        _mix_into(variance, log_r, R_PERSISTENCE, log_r, 0.0)
        scores[day, SLOPE], variances[day, SLOPE] = score[slope], variance[slope, slope]
        score[slope] *= SLOPE_PERSISTENCE
        _mix_into(variance, slope, SLOPE_PERSISTENCE, slope, 0.0)
    return Scores(score, own_scores, own_variances, scores, variances, r_variances)


@kernel
def smoothed_states(model: LinearModel, scores: Scores) -> tuple[Floats, Floats, Floats]:
    """Log infections (from `ring` days before the first), log R, and the weekday terms."""
    days, size = model.loadings.shape
    log_r, slope, weekdays = model.ring, model.ring + 1, model.ring + 2
    state = np.empty(size)
    _times(model.start_covariance, scores.start, state)
    infections, log_rs, terms = np.empty(model.ring + days), np.empty(days), np.empty((days, 7))
    for entry in range(size):
        state[entry] += model.start_mean[entry]
    for slot in range(model.ring):
        infections[slot] = state[slot]
    for day in range(days):
        noise, score = model.noise[day], scores.disturbances[day]
        state[slope] = SLOPE_PERSISTENCE * state[slope] + noise[SLOPE] * score[SLOPE]
        state[log_r] = R_PERSISTENCE * state[log_r] + state[slope] + noise[LOG_R] * score[LOG_R]
        expected = model.infection_offsets[day] + _dot(model.infection_weights[day], state)
        state[day % model.ring] = expected + noise[INFECTIONS] * score[INFECTIONS]
        state[weekdays + day % 7] += noise[WEEKDAY] * score[WEEKDAY]
        infections[model.ring + day], log_rs[day] = state[day % model.ring], state[log_r]
        for weekday in range(7):
            terms[day, weekday] = state[weekdays + weekday]
    return infections, log_rs, terms
