"""Whether the last few reports fall further than the weeks before them can explain.

The last days' total is compared with that of the rest of their week. The same ratio in earlier
weeks gives the weekday pattern, and how far it has strayed lately gives the noise.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from rtwidgets.core.arrays import Bools, Floats, Ints
from rtwidgets.core.cases import Cases
from rtwidgets.core.weekly import WEEK

# A fall is looked for in up to this many last days. One that has levelled off since is believed.
_MOST_LAST_DAYS = 3
# Reports that cover this many days have no weekday pattern left, and are compared with each other.
_LONG_REPORT_DAYS = 5
# A median of so many weeks ignores one holiday, and still follows a change in the pattern.
_PATTERN_WEEKS = 4
# The noise is judged over this many weeks, or long reports. With fewer, it is often too low.
_NOISE_WEEKS = 8
# With fewer past surprises than this, their spread says little.
_FEWEST_SURPRISES = 4
# A smaller fall moves R by less than the usual width of its interval.
_LEAST_FALL = -np.log(0.8)
# In standard errors. Chance gives such a fall on a few days in a hundred.
_LEAST_SCORE = 2.75
# Incomplete reports fall ever faster, where a real decline keeps its pace. So this much of the
# fall must be new...
_LEAST_NEW_FALL = -np.log(0.87)
# ...and this many standard errors of it.
_LEAST_NEW_SCORE = 1.5
# Once a fall is found, the reports before it are doubted on much less evidence...
_LEAST_EARLIER_FALL = -np.log(0.95)
_LEAST_EARLIER_SCORE = 1.0
# ...for up to this long, by when most surveillance systems have most of their reports.
_MOST_DAYS_DOUBTED = 14
# A real step down brings at least this share of its fall on the first day.
_SHARE_IN_A_STEP = 0.8
# A rebound only prompts a look for the fall before it, so it needs little evidence.
_LEAST_REBOUND_SCORE = 1.5
# After this long, there are enough later reports for a dip to stand out as an outlier.
_MOST_DAYS_SINCE_DIP = 4
# Keeps the logarithm of a total finite at zero.
_HALF_A_CASE = 0.5
# A surprise above this multiple of the median one, about three sds, counts as no larger.
_OUTLIER_MEDIANS = 4
_DAYS_LOOKED_AT = (_NOISE_WEEKS + _PATTERN_WEEKS + 1) * WEEK


class _Fall(NamedTuple):
    """In logs. A rise is a negative fall."""

    size: float
    new: float
    """The part of it that the days before did not show already."""
    error: float

    def is_clear(self) -> bool:
        return self.size >= max(_LEAST_FALL, _LEAST_SCORE * self.error)

    def is_abrupt(self) -> bool:
        return self.is_clear() and self.new >= max(_LEAST_NEW_FALL, _LEAST_NEW_SCORE * self.error)

    def is_noticeable(self) -> bool:
        return self.size >= max(_LEAST_EARLIER_FALL, _LEAST_EARLIER_SCORE * self.error)

    def is_rebound(self) -> bool:
        return -self.size >= max(_LEAST_FALL, _LEAST_REBOUND_SCORE * self.error)


def final_fall(cases: Cases) -> Bools:
    """The days of the last reports, if they fall abruptly; otherwise none."""
    ends = np.flatnonzero((cases.spans > 0) & cases.observed)
    fall, stop = np.zeros(len(cases), bool), ends[-1] + 1
    # Counts by onset are known to be incomplete, so there any clear fall is doubted.
    start = _start_of_fall(cases, ends, _Fall.is_clear if cases.by_onset else _Fall.is_abrupt)
    if start is not None and not cases.by_onset and _has_levelled_off(cases, stop):
        return fall
    while start is not None and stop - start <= _MOST_DAYS_DOUBTED:
        fall[start:stop] = True
        start = _start_of_fall(cases, ends[ends < start], _Fall.is_noticeable)
    return fall


def recent_dip(cases: Cases) -> Bools:
    """The days of an abrupt fall in the last week, if the reports have bounced back since."""
    ends = np.flatnonzero((cases.spans > 0) & cases.observed)
    dip, stop = np.zeros(len(cases), bool), ends[-1] + 1
    if stop < 2 * WEEK or cases.spans[ends[-1]] > 1:
        return dip
    counts = _counts_before(cases, stop)
    changes = (_fall_within_week(counts, days) for days in (1, _MOST_LAST_DAYS))
    if any(change.is_rebound() for change in changes):
        for days_since in range(1, _MOST_DAYS_SINCE_DIP + 1):
            start = _start_of_fall(cases, ends[ends < stop - days_since], _Fall.is_abrupt)
            if start is not None:
                dip[start : stop - days_since] = True
    return dip


def _has_levelled_off(cases: Cases, stop: int) -> bool:
    """Whether most of the fall came at once, before the last days. Incompleteness never does."""
    if stop < WEEK + _MOST_LAST_DAYS or cases.weekly[stop - WEEK : stop].any():
        return False
    step = _fall_within_week(_counts_before(cases, stop - _MOST_LAST_DAYS), 1)
    whole = _fall_within_week(_counts_before(cases, stop), _MOST_LAST_DAYS)
    return step.size >= _SHARE_IN_A_STEP * whole.size > 0


def _counts_before(cases: Cases, stop: int) -> Floats:
    return cases.counts[max(stop - _DAYS_LOOKED_AT, 0) : stop]


def _start_of_fall(cases: Cases, ends: Ints, is_doubted: Callable[[_Fall], bool]) -> int | None:
    """The first day of the most surprising fall in the reports that end on these days."""
    if len(ends) < 3:
        return None
    stop, last_span = ends[-1] + 1, int(cases.spans[ends[-1]])
    if last_span >= _LONG_REPORT_DAYS:
        falls = {last_span: _fall_between_reports(cases, ends)}
    else:
        lengths = {last_span, *(ends[-1] - ends[-_MOST_LAST_DAYS - 1 : -1]).tolist()}
        counts = _counts_before(cases, stop)
        falls = {
            days: _fall_within_week(counts, days)
            for days in lengths
            if days <= max(_MOST_LAST_DAYS, last_span) and len(counts) >= WEEK
        }
    scores = {days: fall.size / fall.error for days, fall in falls.items() if is_doubted(fall)}
    return int(stop - max(scores, key=scores.__getitem__)) if scores else None


def _fall_within_week(counts: Floats, days: int) -> _Fall:
    """The last days against the rest of their week."""
    totals = np.concatenate([[0.0], np.cumsum(counts)])
    # For every week that ends within the counts, newest first.
    last = (totals[WEEK:] - totals[WEEK - days : -days])[::-1] + _HALF_A_CASE
    rest = (totals[WEEK - days : -days] - totals[:-WEEK])[::-1] + _HALF_A_CASE
    ratios = np.log(last / rest)
    usual = _usual_ratios(ratios, without_pattern=np.log(days / (WEEK - days)))
    surprises = ratios[: len(usual)] - usual
    under_way = max(-surprises[days], 0) if len(surprises) > days else 0
    chance = np.sqrt(1 / (rest[0] * np.exp(usual[0])) + 1 / rest[0])
    return _Fall(-surprises[0], -surprises[0] - under_way, max(chance, _spread(surprises[days:])))


def _usual_ratios(ratios: Floats, without_pattern: float) -> Floats:
    """For the newest days, the median on the same weekday of the weeks before."""
    weeks = min(max(len(ratios) // (2 * WEEK), int(len(ratios) > WEEK)), _PATTERN_WEEKS)
    if not weeks:
        return np.full(len(ratios), without_pattern)
    days = np.arange(min(len(ratios) - weeks * WEEK, _NOISE_WEEKS * WEEK))
    return _median(ratios[days + WEEK * np.arange(1, weeks + 1)[:, None]])


def _fall_between_reports(cases: Cases, ends: Ints) -> _Fall:
    """The last report against the one before it, and any decline up to that."""
    ends = ends[-_NOISE_WEEKS - 3 :]
    spans = cases.spans[ends]
    totals = np.array(
        [
            cases.counts[end - span + 1 : end + 1].sum()
            for end, span in zip(ends, spans, strict=True)
        ]
    )
    growth = np.diff(np.log((totals + _HALF_A_CASE) / spans))
    fall = min(growth[-2], 0) - growth[-1]
    chance = np.sqrt(2 / (totals[-2] + _HALF_A_CASE))
    return _Fall(fall, fall, max(chance, _spread(np.diff(growth[:-1]))))


def _spread(surprises: Floats) -> float:
    """A standard deviation that outliers move little."""
    if len(surprises) < _FEWEST_SURPRISES:
        return 0.0
    sizes = np.abs(surprises)
    capped = np.minimum(sizes, _OUTLIER_MEDIANS * _median(sizes))
    return float(np.sqrt(capped @ capped / len(capped)))


def _median(values: Floats) -> Floats:
    """Along the first axis. On so few values, np.median takes ten times as long."""
    ordered = np.sort(values, axis=0)
    return (ordered[len(ordered) // 2] + ordered[(len(ordered) - 1) // 2]) / 2
