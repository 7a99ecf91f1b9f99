"""Gauss-Newton on the hidden states, with the variances tuned along the way."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import ndimage

from rtwidgets.core import progress
from rtwidgets.core.arrays import Floats, moved_back
from rtwidgets.estimators.renewal import model, smoother
from rtwidgets.estimators.renewal.damping import Damper
from rtwidgets.estimators.renewal.model import Problem, States
from rtwidgets.estimators.renewal.smoother import SLOPE_PERSISTENCE, LinearModel
from rtwidgets.estimators.renewal.variances import SLOPE_SHARE, TYPICAL_MOVEMENT, Variances

_FEWEST_ROUNDS, _TUNING_ROUNDS, _MOST_ROUNDS = 5, 15, 60
_SETTLED = 0.005  # the largest change in log R
_LARGEST_INFECTION_STEP, _LARGEST_OTHER_STEP = 1.5, 0.5
_START_LEVEL_SD, _START_LOG_R_SD, _START_WEEKDAY_SD = 2.0, 0.5, 0.3
# The first guess ignores a count above this multiple of its fortnight's median.
_SPIKE, _MEDIAN_DAYS = 5, 15
_LARGEST_FIRST_LOG_R = 1.5


@dataclass(frozen=True)
class Solution:
    """By day from the model's first."""

    log_r: Floats
    log_r_sd: Floats
    infections: Floats
    daily_reports: Floats
    log_report_sd: Floats
    """Of a new count, predicted from the days before it."""
    weekday_terms: Floats
    variances: Variances
    converged: bool


class Solver:
    def __init__(self, problem: Problem) -> None:
        self._problem, self._converged = problem, False
        days = len(problem.counts)
        weekdays = bool((problem.spans[np.isfinite(problem.counts)] == 1).any())
        self._states = _first_guess(problem)
        self._variances = Variances(problem.counts, problem.spans.astype(float), weekdays)
        self._start = _start_prior(problem, self._states.log_infections[problem.ring], weekdays)
        self._weights, self._loadings = np.zeros((2, days, problem.size))
        steps = (_LARGEST_INFECTION_STEP, _LARGEST_OTHER_STEP, _LARGEST_OTHER_STEP)
        self._dampers = [Damper(v.size, step) for v, step in zip(self._states, steps, strict=True)]

    def tune(self) -> Self:
        """Fit with the smoothness that the data suggest, which `solve` starts from."""
        self._converged = self._iterate(1.0, _TUNING_ROUNDS)
        return self

    def solve(self, smoothness: float) -> Solution:
        converged = self._converged if smoothness == 1 else self._iterate(smoothness, 0)
        linear, _ = self.linearise(smoothness)
        filtered = smoother.run_filter(linear)
        r_variances = smoother.score_variances(linear, filtered, True).log_r
        infections = np.exp(self._states.log_infections)
        daily = self._problem._replace(spans=np.ones_like(self._problem.spans))
        _, reports = model.linearise_reports(daily, self._states, infections, self._loadings)
        chance = np.log1p(1 / reports + self._variances.overdispersion())
        return Solution(
            log_r=self._states.log_r,
            log_r_sd=np.sqrt(np.maximum(r_variances, 0)),
            infections=infections[self._problem.ring :],
            daily_reports=reports,
            log_report_sd=np.sqrt(np.maximum(filtered.predicted_variances, 0) + chance),
            weekday_terms=self._states.weekday_terms,
            variances=self._variances,
            converged=converged,
        )

    def _iterate(self, smoothness: float, tuning_rounds: int) -> bool:
        for done in range(_MOST_ROUNDS):
            progress.report(done / _MOST_ROUNDS)
            linear, reports = self.linearise(smoothness)
            filtered = smoother.run_filter(linear)
            scores = smoother.run_smoother(linear, filtered)
            targets = smoother.smoothed_states(linear, scores)
            _, change_in_r, _ = map(Damper.move, self._dampers, self._states, targets)
            if done < tuning_rounds:
                spreads = smoother.score_variances(linear, filtered, False)
                self._variances.weigh_outliers(reports, linear.observation_noise, scores, spreads)
                if done:  # the first guess says little about the variances
                    self._variances.tune(linear.noise, scores, spreads)
            if change_in_r < _SETTLED and done + 1 >= _FEWEST_ROUNDS:
                return True
        return False

    def linearise(self, smoothness: float) -> tuple[LinearModel, Floats]:
        """The Gaussian model that matches the true one at the current states; and the reports."""
        problem, states = self._problem, self._states
        infections = np.exp(states.log_infections)
        offsets, expected = model.linearise_infections(problem, states, infections, self._weights)
        at_guess, reports = model.linearise_reports(problem, states, infections, self._loadings)
        linear = LinearModel(
            problem.ring,
            *self._start,
            offsets,
            self._weights,
            self._variances.of_disturbances(expected, smoothness),
            at_guess + (problem.counts - reports) / reports,
            self._loadings,
            self._variances.of_observations(reports),
        )
        return linear, reports


def _mean(pmf: Floats) -> float:
    return float(pmf @ np.arange(len(pmf)))


def _first_guess(problem: Problem) -> States:
    """Smoothed counts, moved back by the mean delay, and the R that they imply."""
    days, seen = np.arange(len(problem.counts)), np.isfinite(problem.counts)
    middles = (days - (problem.spans - 1) / 2)[seen]
    rates = problem.counts[seen] / (problem.spans * np.maximum(problem.completeness, 0.05))[seen]
    daily = np.interp(days, middles, rates)
    # Mirrored, so that a final dump is not its own median. By hand, since scipy 1.15's own
    # mirroring writes out of bounds on a short series.
    reach = _MEDIAN_DAYS // 2
    medians = ndimage.median_filter(np.pad(rates, reach, "reflect"), _MEDIAN_DAYS)[reach:-reach]
    ceiling = _SPIKE * medians + _SPIKE
    daily = np.minimum(daily, np.interp(days, middles, ceiling))
    logs = _weekly_mean(np.log(np.maximum(_weekly_mean(daily), 0) + 0.1))
    logs = moved_back(logs, round(_mean(problem.delay)), fill=logs[-1])
    log_infections = np.concatenate([np.full(problem.ring, logs[0]), logs])
    pressure = np.convolve(np.exp(log_infections), problem.generation)[problem.ring + days]
    log_r = _weekly_mean(logs - np.log(pressure + problem.imported_pressure))
    log_r = np.clip(log_r, -_LARGEST_FIRST_LOG_R, _LARGEST_FIRST_LOG_R)
    return States(log_infections, log_r, np.zeros((len(days), 7)))


def _weekly_mean(values: Floats) -> Floats:
    return ndimage.convolve1d(values, np.full(7, 1 / 7), mode="nearest")


def _start_prior(problem: Problem, level: float, weekdays: bool) -> tuple[Floats, Floats]:
    """Before the first day, infections grew steadily at the rate that the first R implies."""
    ring, size = problem.ring, problem.size
    of_level, of_log_r = np.zeros((2, size))
    of_level[:ring] = 1
    of_log_r[:ring] = -np.arange(ring - 1, -1, -1) / _mean(problem.generation)
    of_log_r[ring] = 1
    covariance = _START_LEVEL_SD**2 * np.outer(of_level, of_level)
    covariance += _START_LOG_R_SD**2 * np.outer(of_log_r, of_log_r)
    covariance[ring + 1, ring + 1] = SLOPE_SHARE * TYPICAL_MOVEMENT / (1 - SLOPE_PERSISTENCE**2)
    terms = np.arange(ring + 2, ring + 9)
    covariance[terms, terms] = _START_WEEKDAY_SD**2 * weekdays
    return level * of_level, covariance
