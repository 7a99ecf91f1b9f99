"""The last weeks of an estimate's cases, cleared of what would mislead a trend."""

from dataclasses import dataclass

import numpy as np

from rtwidgets.core.arrays import Floats
from rtwidgets.core.errors import InputError
from rtwidgets.core.estimate import Estimate, as_computed, cleaning_of
from rtwidgets.core.weekly import WEEK

# Half a year shows how much a series' growth tends to change.
_DAYS_USED = 26 * WEEK
_LONGEST_SILENCE = 4 * WEEK
# An older R says less about next week than the counts themselves.
_OLDEST_R_DAYS = 2 * WEEK
# A day's growth at its fastest: halving or doubling within two days.
_FASTEST_GROWTH = 0.4


@dataclass(frozen=True)
class Recent:
    counts: Floats
    """Daily counts, up to the last day that was reported."""
    silent_days: int
    """How many days of the cases follow that last report."""
    is_overdue: bool
    """Whether those days usually have a report."""
    smoothed_week: float
    """The last week's total in the method's smoothed counts; NaN if the method gives none."""
    growth: float
    """The weekly change in log cases that the latest reliable R implies; NaN without such an R."""

    @property
    def weeks(self) -> Floats:
        """Weekly totals, from the last week back."""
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
