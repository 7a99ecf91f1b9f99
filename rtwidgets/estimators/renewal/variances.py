"""How much R moves and how noisy the counts are, tuned by penalised marginal likelihood.

Each update is a fixed-point step. A disturbance's squared score is expected to equal the score's
variance; where it is larger on the whole, the disturbance's own variance should grow. Each penalty
acts like a few pseudo-observations at a typical value. The constants are tuning choices.
"""

from math import exp, log

import numpy as np
from scipy.special import xlogy

from rtwidgets.core.arrays import Floats
from rtwidgets.estimators.compiled import kernel
from rtwidgets.estimators.renewal.damping import Damper
from rtwidgets.estimators.renewal.smoother import (
    INFECTIONS,
    LOG_R,
    SLOPE,
    WEEKDAY,
    Scores,
    ScoreVariances,
)

TYPICAL_MOVEMENT = 0.06**2  # the daily variance of log R
_MOST_MOVEMENT, _MOST_LOCAL_MOVEMENT = 0.2**2, 0.25**2
_MOVEMENT_PRIOR_WEIGHT, _LOCAL_MOVEMENT_PRIOR_WEIGHT = 3, 2
_MOVEMENT_REACH_DAYS = 3
LEVEL_SHARE, SLOPE_SHARE = 0.7, 0.02

_WEEKDAY_DRIFT = 0.02**2  # each week; tuning it gains nothing

_FIRST_DISPERSION, _TYPICAL_DISPERSION, _DISPERSION_RANGE = 0.1, 0.02, (1e-5, 5)
_DISPERSION_PRIOR_WEIGHT, _LOCAL_DISPERSION_PRIOR_WEIGHT = 0.5, 4
_DISPERSION_REACH_DAYS = 30

# Three standard errors. Past this, an observation's variance grows faster than its error.
_OUTLIER_DEVIANCE, _OUTLIER_POWER = 9, 1.5
_LARGEST_LEAVE_OUT_STEP, _LARGEST_LEAVE_OUT_VARIANCE = 2, 10
_DEMOGRAPHIC_NOISE = 0.5
_GLOBAL_STEP, _LOCAL_STEP = 4, 2


class Variances:
    """Each is a global value times a local one that starts at 1."""

    def __init__(self, counts: Floats, spans: Floats, weekdays: bool) -> None:
        self._seen = np.isfinite(counts)
        self._counts, self._spans = np.nan_to_num(counts), spans
        self.movement, self._local_movement = TYPICAL_MOVEMENT, np.ones(len(counts))
        self._drift = _WEEKDAY_DRIFT if weekdays else 0.0
        self.dispersion, self._local_dispersion = _FIRST_DISPERSION, np.ones(len(counts))
        self.log_inflation = np.zeros(len(counts))
        """How far each observation's variance is raised, as an outlier's is."""
        self._damper = Damper(len(counts), largest_step=np.inf)

    def of_disturbances(self, expected_infections: Floats, smoothness: float) -> Floats:
        movement = np.minimum(self.movement * self._local_movement, _MOST_LOCAL_MOVEMENT)
        noise = np.empty((len(movement), 4))
        noise[:, SLOPE] = SLOPE_SHARE / smoothness**2 * movement
        noise[:, LOG_R] = LEVEL_SHARE / smoothness**2 * movement
        noise[:, INFECTIONS] = _DEMOGRAPHIC_NOISE / (expected_infections + _DEMOGRAPHIC_NOISE)
        noise[:, WEEKDAY] = self._drift
        return noise

    def overdispersion(self) -> Floats:
        """Of each observation: a negative binomial's variance is mean + this × mean²."""
        return self.dispersion * self._local_dispersion / self._spans

    def of_observations(self, expected: Floats) -> Floats:
        """On the log scale."""
        return np.exp(self.log_inflation) * (1 / expected + self.overdispersion())

    def weigh_outliers(
        self, expected: Floats, noise: Floats, scores: Scores, spreads: ScoreVariances
    ) -> None:
        """Judge each count against what all the others predict for it."""
        precision = np.where(self._seen, spreads.observations, 1)
        step = (self._counts - expected) / expected - scores.observations / precision
        mean = expected * np.exp(_within(step, -_LARGEST_LEAVE_OUT_STEP, _LARGEST_LEAVE_OUT_STEP))
        doubt = _within(1 / precision - noise, 0, _LARGEST_LEAVE_OUT_VARIANCE)
        deviance = _deviance(self._counts, mean, 1 / (self.overdispersion() + doubt))
        target = _OUTLIER_POWER * np.log(np.maximum(deviance * self._seen / _OUTLIER_DEVIANCE, 1))
        self._damper.move(self.log_inflation, target)

    def tune(self, noise: Floats, scores: Scores, spreads: ScoreVariances) -> None:
        surprise = noise * scores.disturbances**2
        evidence = noise * spreads.disturbances
        self._tune_movement(
            surprise[:, SLOPE] + surprise[:, LOG_R], evidence[:, SLOPE] + evidence[:, LOG_R]
        )
        self._tune_dispersion(scores, spreads)

    def _tune_movement(self, surprise: Floats, evidence: Floats) -> None:
        total_surprise, total_evidence = surprise.sum() + 1e-12, evidence.sum() + 1e-12
        prior = _MOVEMENT_PRIOR_WEIGHT
        factor = (total_surprise + prior * TYPICAL_MOVEMENT / self.movement) / (
            total_evidence + prior
        )
        self.movement = min(self.movement * _global_step(factor), _MOST_MOVEMENT)

        prior = _LOCAL_MOVEMENT_PRIOR_WEIGHT
        relative = _nearby(surprise, _MOVEMENT_REACH_DAYS) * (total_evidence / total_surprise)
        factors = (relative + prior / self._local_movement) / (
            _nearby(evidence, _MOVEMENT_REACH_DAYS) + prior
        )
        self._local_movement *= _within(factors, 1 / _LOCAL_STEP, _LOCAL_STEP)

    def _tune_dispersion(self, scores: Scores, spreads: ScoreVariances) -> None:
        """Fisher scoring on the log of the dispersion."""
        precision = spreads.observations
        leverage = np.exp(self.log_inflation) * precision * self.overdispersion()
        squared_errors = scores.observations**2 / np.where(self._seen, precision, 1)
        gradient = leverage * (np.minimum(squared_errors, _OUTLIER_DEVIANCE) - 1)
        information = leverage**2
        total_gradient, total_information = gradient.sum(), information.sum() + 1e-12

        prior = _DISPERSION_PRIOR_WEIGHT
        pull = prior * log(self.dispersion / _TYPICAL_DISPERSION)
        factor = _global_step(1 + (total_gradient - pull) / (total_information + prior))
        self.dispersion = min(
            max(self.dispersion * factor, _DISPERSION_RANGE[0]), _DISPERSION_RANGE[1]
        )

        prior = _LOCAL_DISPERSION_PRIOR_WEIGHT
        left_over = gradient - information * (total_gradient / total_information)
        step = _nearby(left_over, _DISPERSION_REACH_DAYS) - prior * np.log(self._local_dispersion)
        factors = 1 + step / (_nearby(information, _DISPERSION_REACH_DAYS) + prior)
        self._local_dispersion *= _within(factors, 1 / _LOCAL_STEP, _LOCAL_STEP)


def _within(values: Floats, low: float, high: float) -> Floats:
    return np.minimum(np.maximum(values, low), high)  # np.clip has five times the overhead


def _global_step(factor: float) -> float:
    return float(min(max(factor, 1 / _GLOBAL_STEP), _GLOBAL_STEP))


def _deviance(count: Floats, mean: Floats, size: Floats) -> Floats:
    """Of a negative binomial."""
    return 2 * (
        xlogy(count, count / mean) - (count + size) * np.log((count + size) / (mean + size))
    )


@kernel
def _nearby(values: Floats, reach: int) -> Floats:
    """Sums with the weights exp(-|lag| / reach)."""
    decay, sums, running = exp(-1 / reach), np.empty(len(values)), 0.0
    for day in range(len(values)):
        running = decay * running + values[day]
        sums[day] = running
    running = 0.0
    for day in range(len(values) - 1, -1, -1):
        sums[day] += decay * running
        running = decay * running + values[day]
    return sums
