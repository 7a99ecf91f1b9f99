"""Whether the last few reports fall further than the weeks before them can explain.

The last days' total is compared with the total of the rest of their week. The same ratio in earlier
weeks gives the weekday pattern, and how far that ratio has strayed lately gives the noise.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from rtwidgets.core.arrays import Bools, Floats, Ints
from rtwidgets.core.cases import Cases
from rtwidgets.core.weekly import SHORTEST_WEEK, WEEK

# A fall is looked for in up to this many last days. An older fall that has levelled off is real.
_MOST_LAST_DAYS = 3
# A median of so many weeks ignores one holiday, and still follows a change in the pattern.
_PATTERN_WEEKS = 4
# The noise is judged over this many weeks. With fewer, it is often too low.
_NOISE_WEEKS = 8
# A surprise is a ratio's distance from its usual value. Surprises are capped at this multiple of
# their median, which is about three standard deviations.
_OUTLIER_MEDIANS = 4
# A smaller fall moves R by less than the usual width of its interval.
_LEAST_FALL = -np.log(0.8)
# In standard errors. Chance gives such a fall on a few days in a hundred.
_LEAST_SCORE = 2.75
# Once a fall is found, the reports before it are doubted on much less evidence...
_LEAST_EARLIER_SCORE = 1.0
# ...for up to this long, by when most surveillance systems have most of their reports.
_MOST_DAYS_DOUBTED = 14
# A real step down brings at least this share of its fall on the first day.
_SHARE_IN_A_STEP = 0.8
# A rebound only prompts a look for the fall before it, so it needs little evidence.
_LEAST_REBOUND_SCORE = 1.5


class _Fall(NamedTuple):
    """A fall and its standard error, in logs. A rise is a negative fall."""

    size: float
    error: float

    def is_clear(self) -> bool:
        return self.size >= max(_LEAST_FALL, _LEAST_SCORE * self.error)

    def is_noticeable(self) -> bool:
        return self.size >= _LEAST_EARLIER_SCORE * self.error

    def is_rebound(self) -> bool:
        return -self.size >= max(_LEAST_FALL, _LEAST_REBOUND_SCORE * self.error)


def final_fall(cases: Cases) -> Bools:
    """The days of the last reports, if they fall abruptly; otherwise none."""
    ends = np.flatnonzero((cases.spans > 0) & cases.observed)
    fall, stop = np.zeros(len(cases), bool), ends[-1] + 1
    start = _start_of_fall(cases, ends, _Fall.is_clear)
    # Counts by onset are known to be incomplete, so there even a step down is doubted.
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
    if any(_fall_within_week(cases, stop, days).is_rebound() for days in (1, _MOST_LAST_DAYS)):
        for days_since in range(1, WEEK - _MOST_LAST_DAYS + 1):
            start = _start_of_fall(cases, ends[ends < stop - days_since], _Fall.is_clear)
            if start is not None:
                dip[start : stop - days_since] = True
    return dip


def _has_levelled_off(cases: Cases, stop: int) -> bool:
    """Whether most of the fall came in one earlier step. Incomplete reports fall gradually."""
    if stop < WEEK + _MOST_LAST_DAYS or cases.weekly[stop - WEEK : stop].any():
        return False
    step = _fall_within_week(cases, stop - _MOST_LAST_DAYS, 1)
    whole = _fall_within_week(cases, stop, _MOST_LAST_DAYS)
    return step.size >= _SHARE_IN_A_STEP * whole.size > 0


def _start_of_fall(cases: Cases, ends: Ints, is_doubted: Callable[[_Fall], bool]) -> int | None:
    """The first day of the most surprising fall in the reports that end on these days."""
    if len(ends) < 3:
        return None
    stop, last_span = ends[-1] + 1, int(cases.spans[ends[-1]])
    if last_span >= SHORTEST_WEEK:  # a weekly total has no weekday pattern
        falls = {last_span: _fall_between_reports(cases, ends)}
    else:
        lengths = {last_span, *(ends[-1] - ends[-_MOST_LAST_DAYS - 1 : -1]).tolist()}
        falls = {
            days: _fall_within_week(cases, stop, days)
            for days in lengths
            if days <= max(_MOST_LAST_DAYS, last_span) and stop >= WEEK
        }
    scores = {days: fall.size / fall.error for days, fall in falls.items() if is_doubted(fall)}
    return int(stop - max(scores, key=scores.__getitem__)) if scores else None


@lru_cache(maxsize=8)  # the fall, its levelling off and a dip all ask about the same days
def _fall_within_week(cases: Cases, stop: int, days: int) -> _Fall:
    """Compare the last `days` before `stop` with the rest of their week."""
    counts = cases.counts[max(stop - (_NOISE_WEEKS + _PATTERN_WEEKS + 1) * WEEK, 0) : stop]
    totals = np.concatenate([[0.0], np.cumsum(counts)])
    # For every week that ends within the counts, newest first. Half a case keeps the log finite.
    last = (totals[WEEK:] - totals[WEEK - days : -days])[::-1] + 0.5
    rest = (totals[WEEK - days : -days] - totals[:-WEEK])[::-1] + 0.5
    ratios = np.log(last / rest)
    usual = _usual_ratios(ratios, without_pattern=np.log(days / (WEEK - days)))
    surprises = ratios[: len(usual)] - usual
    chance = np.sqrt(1 / (rest[0] * np.exp(usual[0])) + 1 / rest[0])
    return _Fall(-surprises[0], max(chance, _spread(surprises[days:])))


def _usual_ratios(ratios: Floats, without_pattern: float) -> Floats:
    """For each of the newest days, the median ratio on the same weekday of the weeks before."""
    weeks = min(max(len(ratios) // (2 * WEEK), int(len(ratios) > WEEK)), _PATTERN_WEEKS)
    if not weeks:
        return np.full(len(ratios), without_pattern)
    days = np.arange(min(len(ratios) - weeks * WEEK, _NOISE_WEEKS * WEEK))
    return _median(ratios[days + WEEK * np.arange(1, weeks + 1)[:, None]])


def _fall_between_reports(cases: Cases, ends: Ints) -> _Fall:
    """Compare the last report with the one before it, allowing for any decline up to that one."""
    ends = ends[-_NOISE_WEEKS - 3 :]
    spans, so_far = cases.spans[ends], np.concatenate([[0.0], np.cumsum(cases.counts)])
    totals = so_far[ends + 1] - so_far[ends + 1 - spans] + 0.5
    growth = np.diff(np.log(totals / spans))
    chance = np.sqrt(2 / totals[-2])
    return _Fall(min(growth[-2], 0) - growth[-1], max(chance, _spread(np.diff(growth[:-1]))))


def _spread(surprises: Floats) -> float:
    """A standard deviation that outliers move little."""
    if not len(surprises):
        return 0.0
    sizes = np.abs(surprises)
    capped = np.minimum(sizes, _OUTLIER_MEDIANS * _median(sizes))
    return float(np.sqrt(capped @ capped / len(capped)))


def _median(values: Floats) -> Floats:
    """The median along the first axis. On so few values, np.median takes ten times as long."""
    ordered = np.sort(values, axis=0)
    return (ordered[len(ordered) // 2] + ordered[(len(ordered) - 1) // 2]) / 2
