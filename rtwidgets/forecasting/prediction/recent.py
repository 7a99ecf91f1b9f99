"""The last weeks of an estimate's cases, cleared of what would mislead a trend."""

from dataclasses import dataclass

import numpy as np

from rtwidgets.core.arrays import Floats
from rtwidgets.core.errors import InputError
from rtwidgets.core.estimate import Estimate, as_computed, cleaning_of
from rtwidgets.core.weekly import WEEK

# Half a year shows how lively a series is.
_DAYS_USED = 26 * WEEK
_LONGEST_SILENCE = 4 * WEEK
# An older R says less about next week than the counts themselves.
_OLDEST_R_DAYS = 2 * WEEK
# A day's growth at its fastest: halving or doubling within two days.
_FASTEST_GROWTH = 0.4


@dataclass(frozen=True)
class Recent:
    counts: Floats
    """By day, up to the last one that was reported."""
    silent_days: int
    """From then to the end of the cases."""
    is_overdue: bool
    """Whether those days usually have a report."""
    smoothed_week: float
    """The method's own idea of the last week's total; NaN if it has none."""
    growth: float
    """The weekly change in the log of the cases that its R implies; NaN if it has none."""

    @property
    def weeks(self) -> Floats:
        """Totals, from the last week back."""
        return self.counts[len(self.counts) % WEEK :].reshape(-1, WEEK).sum(axis=1)[::-1]


def recent_of(estimate: Estimate) -> Recent:
    cases, (diagnosis, smoothed, set_aside) = estimate.cases, cleaning_of(estimate)
    start, stop = int(np.argmax(cases.observed)), diagnosis.last_report + 1
    if len(cases) - stop > _LONGEST_SILENCE:
        raise InputError(
            f"Reporting seems to have stopped after {cases.calendar.words(cases.days[stop - 1])}, "
            "which is too long ago to predict from. To predict as of then, leave out later days."
        )
    if stop - start < WEEK:
        raise InputError(
            f"A prediction needs {WEEK} days of reports, and there are {stop - start}."
        )
    used = slice(max(start, stop - _DAYS_USED), stop)
    counts = np.where(set_aside & (smoothed >= 0), smoothed, diagnosis.mended(cases.counts))
    last_week = smoothed[stop - WEEK : stop].sum()
    return Recent(
        counts=counts[used],
        silent_days=len(cases) - stop,
        is_overdue=diagnosis.is_overdue,
        smoothed_week=float(last_week) if last_week >= 0 else np.nan,
        growth=_growth(estimate, stop),
    )


def _growth(estimate: Estimate, stop: int) -> float:
    computed = as_computed(estimate)
    reliable = np.flatnonzero(computed.reliable[:stop])
    is_recent = len(reliable) and stop - reliable[-1] <= _OLDEST_R_DAYS + estimate.delay
    if not (is_recent and estimate.has_growth):
        return np.nan
    daily = estimate.growth_rate(computed.point[reliable[-1:]])[0]
    return WEEK * float(np.clip(daily, -_FASTEST_GROWTH, _FASTEST_GROWTH))
