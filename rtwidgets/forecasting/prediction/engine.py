"""Joint draws of the coming days' reports: a trend, its errors, and the noise of reporting."""

from dataclasses import dataclass
from math import ceil

import numpy as np
import pandas as pd

from rtwidgets.core.arrays import Floats
from rtwidgets.core.cases import Cases
from rtwidgets.core.draws import DRAWS, heavy_tails, quantiles
from rtwidgets.core.errors import InputError
from rtwidgets.core.estimate import Estimate, tail_probabilities
from rtwidgets.core.provisional import provisional_draws
from rtwidgets.core.weekly import SHORTEST_WEEK, WEEK
from rtwidgets.forecasting.prediction.noise import EVEN, noise_of
from rtwidgets.forecasting.prediction.recent import Recent, recent_of
from rtwidgets.forecasting.prediction.trend import carried_on, trend_of

FORECAST_DAYS = 14
_DEGREES_OF_FREEDOM = 5
# No draw is more than about fifty times its centre.
_LARGEST_LOG_ERROR = 4.0
_MOST_CASES = 1e15
# An error in the last week's total is also one in its growth, of which this share is carried on.
_GROWTH_PER_ERROR = 0.7


@dataclass(frozen=True)
class ComingReports:
    draws: Floats
    """Shape (draws, days), from the day after the cases."""
    recent: Recent


def coming_reports(estimate: Estimate, days: int, seed: int = 0) -> ComingReports:
    recent = recent_of(estimate)
    weekly = is_weekly(estimate.cases)
    trend, noise = trend_of(recent, weekly), EVEN if weekly else noise_of(recent.counts)
    tails, paths, reporting = np.random.default_rng(seed).spawn(3)
    whole_weeks = ceil((recent.silent_days + days) / WEEK)
    # A day's rate is that of the week around it.
    weeks = (np.arange(1, whole_weeks * WEEK + 1) + WEEK // 2) / WEEK
    errors = heavy_tails(tails, _DEGREES_OF_FREEDOM) * trend.errors(weeks, paths)
    errors += _errors_of_last_week(estimate) * (1 + _GROWTH_PER_ERROR * carried_on(weeks))
    totals = np.exp(trend.centre(weeks) + np.clip(errors, -_LARGEST_LOG_ERROR, _LARGEST_LOG_ERROR))
    curves = np.split(np.minimum(totals / WEEK, _MOST_CASES), whole_weeks, axis=1)
    reports = np.hstack([noise.reports_of_week(week, reporting) for week in curves])
    return ComingReports(reports[:, recent.silent_days :][:, :days], recent)


def next_fortnight(estimate: Estimate) -> pd.DataFrame:
    """By day: cases, and 95% lower and upper limits. NaN where nothing can be predicted."""
    try:
        draws = coming_reports(estimate, FORECAST_DAYS).draws
    except InputError:
        draws = np.full((1, FORECAST_DAYS), np.nan)
    index = estimate.cases.calendar.index(estimate.cases.days[-1] + np.arange(1, FORECAST_DAYS + 1))
    limits = quantiles(draws, [0.5, *tail_probabilities(0.95)])
    return pd.DataFrame(limits.T, index, ["cases", "lower", "upper"])


def is_weekly(cases: Cases) -> bool:
    """Whether the counts now come as weekly totals, whatever they did before."""
    return bool(cases.spans[cases.spans > 0][-2:].min() >= SHORTEST_WEEK)


def _errors_of_last_week(estimate: Estimate) -> Floats:
    """A column of draws of how far off, in logs, a nowcast of the last week's total is."""
    draws = provisional_draws(estimate)
    if draws is None:
        return np.zeros((DRAWS, 1))
    last_week = draws[:, -1:] if is_weekly(estimate.cases) else draws[:, -WEEK:]
    errors = (last_week - np.median(last_week, axis=0)).sum(axis=1, keepdims=True)
    total = estimate.cases.counts[-WEEK:].sum()
    return np.log((np.maximum(total + errors, 0) + 1) / (total + 1))
