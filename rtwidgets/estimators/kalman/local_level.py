"""The local-level model, for one signal-to-noise ratio and every noise variance at once.

    growth[t] = level[t] + N(0, noise);   level[t] = level[t - 1] + N(0, ratio * noise)

This is equation 5 of Arroyo-Marioli et al., with the level standing for γ(R − 1).

The prior on the starting level does not scale with the noise, which would call for a filter for
each pair of variances. So the filter starts from a known level, with unit noise, and tracks how its
results depend on that start (de Jong's augmented filter). The start is integrated out afterwards,
in closed form. Growth is centred on its first observation, which keeps the sums well conditioned.
"""

from math import exp, isnan, log, pi
from typing import NamedTuple

import numpy as np

from rtwidgets.core.arrays import Floats
from rtwidgets.estimators.compiled import inlined_kernel, kernel

# Growth with no noise at all, such as a model's output, must not divide by zero.
_LEAST_SUM_OF_SQUARES = 1e-20
_LEAST_EFFECT = 1e-100  # less counts as 0, since denormal numbers are slow
_LARGEST_DETERMINANT = 1e200  # so that one more day cannot overflow it


class Priors(NamedTuple):
    """Gamma priors as shape and rate, and the normal prior on the level before the first day."""

    precision_shape: float
    precision_rate: float
    ratio_shape: float
    ratio_rate: float
    start_mean: float
    start_precision: float


class Filtered(NamedTuple):
    """The filter's state after some days. Variances are in units of the noise."""

    level: float
    variance: float
    start_effect: float  # derivative of the level with respect to the start
    observations: float
    log_determinant: float
    determinant: float  # a further factor, which spares a logarithm each day
    squares: float  # standardised errors, squared and summed
    cross: float  # errors times their derivative with respect to the start
    information: float  # about the start


@kernel
def initial_state() -> Filtered:
    return Filtered(0.0, 0.0, 1.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0)


@inlined_kernel
def advance(state: Filtered, growth: float, ratio: float) -> Filtered:
    """Predict one day of equation 5, and update if it was observed."""
    level, variance, effect, observations, log_determinant, determinant = state[:6]
    squares, cross, information = state[6:]
    variance += ratio
    if not isnan(growth):
        error, weight = growth - level, 1 / (1 + variance)
        observations += 1
        determinant *= 1 + variance
        if determinant > _LARGEST_DETERMINANT:
            log_determinant, determinant = log_determinant + log(determinant), 1.0
        squares += weight * error * error
        cross += weight * error * effect
        information += weight * effect * effect
        variance *= weight
        level += variance * error
        effect = effect * weight if effect > _LEAST_EFFECT else 0.0
    return Filtered(
        level,
        variance,
        effect,
        observations,
        log_determinant,
        determinant,
        squares,
        cross,
        information,
    )


@kernel
def run_filter(growth: Floats, ratio: float) -> Filtered:
    state = initial_state()
    for value in growth:
        state = advance(state, value, ratio)
    return state


@kernel
def run_two_filters(growth: Floats, ratio: float, other_ratio: float) -> tuple[Filtered, Filtered]:
    """Each day waits for a division, so two take hardly longer than one."""
    state = other = initial_state()
    for value in growth:
        state, other = advance(state, value, ratio), advance(other, value, other_ratio)
    return state, other


@kernel
def smooth(growth: Floats, ratio: float) -> tuple[Filtered, Floats, Floats, Floats]:
    """The final state, and each day's smoothed level, variance and effect of the start."""
    levels, variances, effects = np.empty((3, len(growth)))
    state = initial_state()
    for day in range(len(growth)):
        state = advance(state, growth[day], ratio)
        levels[day], variances[day], effects[day] = state.level, state.variance, state.start_effect
    for day in range(len(growth) - 2, -1, -1):
        predicted = variances[day] + ratio
        gain = variances[day] / predicted
        levels[day] += gain * (levels[day + 1] - levels[day])
        effects[day] += gain * (effects[day + 1] - effects[day])
        variances[day] += gain * gain * (variances[day + 1] - predicted)
    return state, levels, variances, effects


@kernel
def residual_squares(state: Filtered) -> float:
    """The squared errors left when the start is fitted freely."""
    return max(state.squares - state.cross**2 / state.information, _LEAST_SUM_OF_SQUARES)


@kernel
def diffuse_log_likelihood(state: Filtered) -> float:
    """The log likelihood up to a constant, with a flat prior on the start and the best noise."""
    return -0.5 * (
        (state.observations - 1) * log(residual_squares(state))
        + state.log_determinant
        + log(state.determinant * state.information)
    )


@kernel
def start_posterior(state: Filtered, precision: float, priors: Priors) -> tuple[float, float]:
    """The mean and variance of the starting level."""
    variance = 1 / (priors.start_precision + precision * state.information)
    mean = variance * (priors.start_precision * priors.start_mean + precision * state.cross)
    return mean, variance


@kernel
def log_posterior(state: Filtered, log_ratio: float, log_precision: float, priors: Priors) -> float:
    """The density of the two logs (so with Jacobians), up to a constant."""
    precision = exp(log_precision)
    surprise = state.cross / state.information - priors.start_mean
    surprise_variance = 1 / priors.start_precision + 1 / (precision * state.information)
    log_likelihood = -0.5 * (
        state.observations * (log(2 * pi) - log_precision)
        + state.log_determinant
        + log(state.determinant)
        + precision * residual_squares(state)
        + surprise**2 / surprise_variance
        + log(surprise_variance * precision * state.information)
    )
    return (
        log_likelihood
        + priors.precision_shape * log_precision
        - priors.precision_rate * precision
        + priors.ratio_shape * log_ratio
        - priors.ratio_rate * exp(log_ratio)
    )


@kernel
def precision_guess(state: Filtered, priors: Priors) -> tuple[float, float]:
    """The mode and spread of the log precision, under the conjugate gamma of a diffuse start."""
    shape = priors.precision_shape + max(state.observations - 1, 1) / 2
    rate = priors.precision_rate + residual_squares(state) / 2
    return log(shape / rate), shape**-0.5
