"""The last weeks of an estimate's cases, cleared of what would mislead a trend."""

from dataclasses import dataclass

import numpy as np

from rtwidgets.core.arrays import Floats
from rtwidgets.core.cases import Cases
from rtwidgets.core.errors import InputError
from rtwidgets.core.estimate import Estimate, as_computed
from rtwidgets.core.weekly import WEEK
from rtwidgets.forecasting.prediction.noise import without_dumps

# Half a year shows how lively a series is.
_DAYS_USED = 26 * WEEK
_LONGEST_SILENCE = 4 * WEEK
# Final zeros are a gap in reporting if their weekdays had this many cases in each week before.
_CASES_THAT_RULE_OUT_NONE = 35
_WEEKS_COMPARED = 2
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
    smoothed_week: float
    """The method's own idea of the last week's total; NaN if it has none."""
    growth: float
    """The weekly change in the log of the cases that its R implies; NaN if it has none."""

    @property
    def weeks(self) -> Floats:
        """Totals, from the last week back."""
        return self.counts[len(self.counts) % WEEK :].reshape(-1, WEEK).sum(axis=1)[::-1]


def recent_of(estimate: Estimate) -> Recent:
    cases, details = estimate.cases, estimate.details
    start, stop = int(np.argmax(cases.observed)), _end_of_reports(cases)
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
    nothing = np.full(len(cases), np.nan)
    smoothed = _by_day(details.get("cleaned"), nothing)
    # Where the method has set a count aside, or knows it to be incomplete, its own value stands in.
    # Not so for a whole week's total, whose leap or fall is too often real.
    set_aside = (_by_day(details.get("outliers"), nothing) > 0) & ~cases.weekly
    set_aside |= _by_day(details.get("completeness"), nothing) < 1
    counts = np.where(set_aside & (smoothed >= 0), smoothed, cases.counts)
    last_week = smoothed[stop - WEEK : stop].sum()
    return Recent(
        counts=without_dumps(counts[used]),
        silent_days=len(cases) - stop,
        smoothed_week=float(last_week) if last_week >= 0 else np.nan,
        growth=_growth(estimate, stop),
    )


def _end_of_reports(cases: Cases) -> int:
    """The position after the last report, not counting final zeros that cannot be true."""
    stop = int(np.flatnonzero(cases.observed)[-1]) + 1
    first_zero = int(np.flatnonzero(np.r_[True, cases.reported[:stop] > 0])[-1])
    zeros = np.arange(first_zero, min(stop, first_zero + WEEK))
    if first_zero < _WEEKS_COMPARED * WEEK:
        return stop
    usual = min(cases.counts[zeros - WEEK * back].sum() for back in range(1, _WEEKS_COMPARED + 1))
    return first_zero if usual >= _CASES_THAT_RULE_OUT_NONE else stop


def _by_day(detail: object, otherwise: Floats) -> Floats:
    """A detail that has a number for each day. Anyone's method may use its name for another."""
    if isinstance(detail, np.ndarray) and detail.shape == otherwise.shape:
        return detail.astype(float) if detail.dtype.kind in "biuf" else otherwise
    return otherwise


def _growth(estimate: Estimate, stop: int) -> float:
    computed = as_computed(estimate)
    reliable = np.flatnonzero(computed.reliable[:stop])
    is_recent = len(reliable) and stop - reliable[-1] <= _OLDEST_R_DAYS + estimate.delay
    if not (is_recent and estimate.has_growth):
        return np.nan
    daily = estimate.growth_rate(computed.point[reliable[-1:]])[0]
    return WEEK * float(np.clip(daily, -_FASTEST_GROWTH, _FASTEST_GROWTH))
