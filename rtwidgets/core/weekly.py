"""Recognise rows that cover a week, and share them among their days."""

import numpy as np

from rtwidgets.core.arrays import Floats, Ints, trailing_sum
from rtwidgets.core.errors import InputError

WEEK = 7
# Holidays move a weekly report by a few days.
SHORTEST_WEEK = 4
_LONGEST_WEEK = 10
_WEEKS_IN_A_RUN = 3
_SMOOTHING_ROUNDS = 8


def are_weekly(days: Ints) -> bool:
    """Whether these distinct days, in order, are all about a week apart or more."""
    gaps = np.diff(days)
    return bool((gaps % WEEK == 0).any() and gaps.min() >= SHORTEST_WEEK)


def row_spans(days: Ints) -> Ints:
    """How many days each reported row covers, ending on its own."""
    gaps = np.diff(days)
    spans = np.ones(len(days), dtype=np.int64)
    if not (gaps == WEEK).any():
        if len(gaps) and gaps.min() > 1:
            raise InputError(
                f"The rows are about {np.median(gaps):.0f} days apart and none are on consecutive "
                "days. Give daily or weekly counts, with zeros for days that had no cases."
            )
        return spans
    if are_weekly(days):
        spans[0] = WEEK
        spans[1:] = np.where(gaps <= _LONGEST_WEEK, gaps, WEEK)
        return spans
    # A daily series can turn weekly part of the way through, or the reverse.
    run_ends = trailing_sum(gaps == WEEK, _WEEKS_IN_A_RUN) == _WEEKS_IN_A_RUN
    in_run = trailing_sum(run_ends[::-1], _WEEKS_IN_A_RUN)[::-1] > 0
    for row in range(1, len(gaps)):  # a missed week does not end a run
        in_run[row] |= in_run[row - 1] and gaps[row] % WEEK == 0
    spans[1:][in_run] = WEEK
    if in_run[0]:
        spans[0] = WEEK
    return spans


def spread(totals: Floats, ends: Ints, spans: Ints, length: int) -> Floats:
    """Daily counts that keep every row's total; NaN on days that no row covers.

    Equal shares would make steps, which every method reads as a weekly jump in R. These follow a
    curve through the log of the rows' daily rates, and so are exact for exponential growth.
    """
    daily = np.full(length, np.nan)
    if spans.max() == 1:
        daily[ends] = totals
        return daily
    row = np.repeat(np.arange(len(ends)), spans)
    days = ends[row] - (np.cumsum(spans)[row] - 1 - np.arange(len(row)))
    middles = ends - (spans - 1) / 2
    target = np.log(np.maximum(totals, 0.5) / spans)
    knots = target.copy()
    for _ in range(_SMOOTHING_ROUNDS):
        curve = np.exp(_line_through(middles, knots, days))
        sums = np.bincount(row, curve)
        knots += 0.5 * np.clip(target - np.log(sums / spans), -1, 1)
    daily[days] = totals[row] * (curve / sums[row])
    return daily


def _line_through(x: Floats, y: Floats, at: Ints) -> Floats:
    """Linear interpolation that carries the first and last slopes outwards."""
    before = y[0] - WEEK * (y[1] - y[0]) / (x[1] - x[0])
    after = y[-1] + WEEK * (y[-1] - y[-2]) / (x[-1] - x[-2])
    return np.interp(at, np.r_[x[0] - WEEK, x, x[-1] + WEEK], np.r_[before, y, after])
