"""Gauss-Newton on the hidden states, with the variances tuned along the way."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import ndimage

from rtwidgets.core import progress
from rtwidgets.core.arrays import Floats, moved_back, trailing_sum
from rtwidgets.core.quality.diagnosis import LONGEST_BATCH
from rtwidgets.core.weekly import SHORTEST_WEEK
from rtwidgets.estimators.lanes import zero_rows
from rtwidgets.estimators.renewal import model, smoother
from rtwidgets.estimators.renewal.damping import Damper
from rtwidgets.estimators.renewal.model import Problem, States
from rtwidgets.estimators.renewal.smoother import SLOPE_PERSISTENCE, LinearModel
from rtwidgets.estimators.renewal.variances import SLOPE_SHARE, TYPICAL_MOVEMENT, Variances

# The variances need a few rounds to move, however good the first guess.
_FEWEST_ROUNDS = 5
# Then they are frozen, lest they and the states chase each other. More rounds gain under 1%.
_TUNING_ROUNDS = 10
# Every JHU country settles sooner.
_MOST_ROUNDS = 60
# The largest change in log R that counts as settled: it would not show in two decimals.
_SETTLED = 0.005
# Lowering log infections by half of superspreading's variance would keep their mean. But the fit
# finds a mode, for which that overshoots as far as no lowering falls short.
_SUPERSPREADING_OFFSET = 0.25
# The normal approximation misses the skew of superspreading. This, over k times the infections of
# a generation, is added to the variance of log R for it.
_SUPERSPREADING_SKEW = 0.07
# The linearisation holds no further than this in log infections...
_LARGEST_INFECTION_STEP = 1.5
# ...and than this in log R and the weekday terms, whose effects compound.
_LARGEST_OTHER_STEP = 0.5
# Among reports, log R is barely pulled towards 0, or a sustained R of 2 would be understated.
_PERSISTENCE = 0.995
# Beyond them it is pulled harder, since epidemics do not grow or shrink unchecked for long.
_PERSISTENCE_UNSEEN = 0.95
# The first day's infections may be fifty times the guess, or a fiftieth.
_START_LEVEL_SD = 2.0
# The first R lies between 0.4 and 2.7, unless the counts insist.
_START_LOG_R_SD = 0.5
# A weekday's reports may be half the average, or nearly double.
_START_WEEKDAY_SD = 0.3
# The first guess ignores a count above this multiple of the median around it, as a likely backlog.
_SPIKE = 5
# Enough reports for a few backlogs in a row not to move that median.
_MEDIAN_REPORTS = 15
# A wilder first guess at log R comes from noise, and takes many rounds to undo.
_LARGEST_FIRST_LOG_R = 1.5
# Scaling up a day that is less complete than this would only scale up its noise.
_LEAST_COMPLETENESS = 0.05
# Keeps the logarithm of the first guess finite in weeks without cases.
_LEAST_DAILY_RATE = 0.1


@dataclass(frozen=True)
class Solution:
    """By day from the model's first."""

    log_r: Floats
    log_r_sd: Floats
    infections: Floats
    daily_reports: Floats
    weekday_terms: Floats
    """The last day's seven, from the weekday of the model's first day."""
    variances: Variances
    converged: bool


class Solver:
    def __init__(self, problem: Problem) -> None:
        self._problem, self._converged = problem, False
        days = len(problem.counts)
        # Sums of more days than twice-weekly reports cover say next to nothing of weekdays.
        weekdays = bool((problem.spans[np.isfinite(problem.counts)] <= SHORTEST_WEEK).any())
        self._persistence = _persistence(problem)
        self._states = _first_guess(problem)
        self._variances = Variances(problem, weekdays)
        self._start = _start_prior(problem, self._states.log_infections[problem.ring], weekdays)
        self._weights, self._loadings = (zero_rows(days, problem.size) for _ in range(2))
        steps = (_LARGEST_INFECTION_STEP, _LARGEST_OTHER_STEP, _LARGEST_OTHER_STEP)
        self._dampers = [Damper(v.size, step) for v, step in zip(self._states, steps, strict=True)]

    def tune(self) -> Self:
        """Fit with the smoothness that the data suggest, which `solve` starts from."""
        self._converged = self._iterate(1.0, _TUNING_ROUNDS)
        return self

    def solve(self, smoothness: float) -> Solution:
        converged = self._converged if smoothness == 1 else self._iterate(smoothness, 0)
        linear, reports = self.linearise(smoothness)
        r_variances = smoother.score_variances(linear, smoother.run_filter(linear, True)).log_r
        levels = model.levels_of(self._states)
        infections = levels.infections
        if k := self._problem.offspring_dispersion:
            weights = self._problem.generation
            infectors = np.convolve(infections, weights)[self._problem.ring : len(infections)]
            skew = np.log1p(1 / (k * _mean(weights) * (infectors + 1)))
            r_variances = r_variances + _SUPERSPREADING_SKEW * skew
        if self._problem.spans.max() > 1:
            daily = self._problem._replace(spans=np.ones_like(self._problem.spans))
            _, reports = model.linearise_reports(daily, self._states, levels, self._loadings)
        return Solution(
            log_r=self._states.log_r,
            log_r_sd=np.sqrt(np.maximum(r_variances, 0)),
            infections=infections[self._problem.ring :],
            daily_reports=reports,
            weekday_terms=np.roll(self._states.weekday_terms[-7:], len(reports)),
            variances=self._variances,
            converged=converged,
        )

    def _iterate(self, smoothness: float, tuning_rounds: int) -> bool:
        for done in range(_MOST_ROUNDS):
            progress.report(done / _MOST_ROUNDS)
            linear, reports = self.linearise(smoothness)
            filtered = smoother.run_filter(linear, False)
            scores = smoother.run_smoother(linear, filtered)
            targets = smoother.smoothed_states(linear, scores)
            _, change_in_r, _ = map(Damper.move, self._dampers, self._states, targets)
            if done < tuning_rounds:
                spreads = smoother.score_variances(linear, filtered)
                self._variances.weigh_outliers(reports, linear.observation_noise, scores, spreads)
                if done:  # the first guess says little about the variances
                    self._variances.tune(linear.noise, scores, spreads)
            if change_in_r < _SETTLED and done + 1 >= _FEWEST_ROUNDS:
                return True
        return False

    def linearise(self, smoothness: float) -> tuple[LinearModel, Floats]:
        """The Gaussian model that matches the true one at the current states; and the reports."""
        problem, states = self._problem, self._states
        levels = model.levels_of(states)
        offsets, expected = model.linearise_infections(problem, states, levels, self._weights)
        at_guess, reports = model.linearise_reports(problem, states, levels, self._loadings)
        superspreading = self._variances.of_superspreading(expected, levels.r)
        if superspreading is not None:
            offsets -= _SUPERSPREADING_OFFSET * superspreading
        linear = LinearModel(
            problem.ring,
            *self._start,
            self._persistence,
            offsets,
            self._weights,
            self._variances.of_disturbances(expected, superspreading, smoothness),
            at_guess + (problem.counts - reports) / reports,
            self._loadings,
            self._variances.of_observations(reports),
        )
        return linear, reports


def _mean(pmf: Floats) -> float:
    return float(pmf @ np.arange(len(pmf)))


def _persistence(problem: Problem) -> Floats:
    """By day: lower where the infections are not yet reported, or fall in a long gap."""
    seen = np.isfinite(problem.counts)
    report_is_near = trailing_sum(seen[::-1], LONGEST_BATCH)[::-1] > 0
    will_be_reported = moved_back(report_is_near, round(_mean(problem.delay)), fill=False)
    return np.where(will_be_reported, _PERSISTENCE, _PERSISTENCE_UNSEEN)


def _first_guess(problem: Problem) -> States:
    """Smoothed counts, moved back by the mean delay, and the R that they imply."""
    days, seen = np.arange(len(problem.counts)), np.isfinite(problem.counts)
    middles = (days - (problem.spans - 1) / 2)[seen]
    exposure = problem.spans * np.maximum(problem.completeness, _LEAST_COMPLETENESS)
    rates = (problem.counts / exposure)[seen]
    daily = np.interp(days, middles, rates)
    # Mirrored, so that a final dump is not its own median. By hand, since scipy 1.15's own
    # mirroring writes out of bounds on a short series.
    reach = _MEDIAN_REPORTS // 2
    medians = ndimage.median_filter(np.pad(rates, reach, "reflect"), _MEDIAN_REPORTS)[reach:-reach]
    ceiling = _SPIKE * medians + _SPIKE
    daily = np.minimum(daily, np.interp(days, middles, ceiling))
    logs = _weekly_mean(np.log(np.maximum(_weekly_mean(daily), 0) + _LEAST_DAILY_RATE))
    logs = moved_back(logs, round(_mean(problem.delay)), fill=logs[-1])
    log_infections = np.concatenate([np.full(problem.ring, logs[0]), logs])
    pressure = np.convolve(np.exp(log_infections), problem.generation)[problem.ring + days]
    log_r = _weekly_mean(logs - np.log(pressure + problem.imported_pressure))
    log_r = np.clip(log_r, -_LARGEST_FIRST_LOG_R, _LARGEST_FIRST_LOG_R)
    return States(log_infections, log_r, np.zeros(7 + len(days)))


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
