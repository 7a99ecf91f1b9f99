"""Counts as observations, each a sum over one or more days."""

from dataclasses import dataclass

import numpy as np

from rtwidgets.core.arrays import Bools, Floats, Ints, run_edges, runs, trailing_sum, within
from rtwidgets.core.cases import Cases
from rtwidgets.core.quality.diagnosis import backlogs, faults_of, final_leap
from rtwidgets.core.quality.final_fall import recent_dip
from rtwidgets.core.weekly import WEEK

# The state must hold every day of a sum, and the cost grows with the square of its size.
LONGEST_SPAN = 14
# A day is low if it has at most this share of the weeks around it.
_LOW_SHARE = 0.05
# Low days are a batch from this daily rate on, if the next report makes up for them...
_RATE_IF_CAUGHT_UP = 2
# ...and from this rate on whatever it holds, since chance cannot empty such a day.
_RATE_IN_ANY_CASE = 20
# With no next report to judge by, they are unreported from the rate that gives a zero 1% of days.
_RATE_IF_FINAL = 5
# The report that ends a silence holds its cases if it has this share of what the rate promised.
_SHARE_THAT_MAKES_UP_A_SILENCE = 0.1
# A holiday's dip reaches the reports up to a day late, and is made up for on the day after that.
_DAYS_AFTER_A_HOLIDAY = 2
# A dip is found where it is, so only the rebound is left to allow for.
_DAYS_AFTER_A_DIP = 1
# The sd that a holiday adds to the log of a day's count: it may halve or double, or worse.
_HOLIDAY_SD = 1.0
# The rest of the catch-up trickles in over about these further days, with this smaller sd.
_DAYS_OF_CATCH_UP = 3
_CATCH_UP_SD = 0.3


@dataclass(frozen=True)
class Observations:
    """Arrays by day. A sum stands on its last day; `counts` is NaN on all the others."""

    counts: Floats
    spans: Ints
    holiday_variance: Floats
    """What holidays add to the variance of each observation's logarithm."""
    merged: Bools
    """Days that were joined to a later report."""
    guessed: Bools
    """Days of a batch so long that it was shared out evenly."""
    unreported: Bools
    """Low days whose report never came."""
    left_out: Bools
    """Backlogs, and a final leap or fall."""
    dip: Bools
    """Recent days that look like a holiday which is not in the calendar."""
    disturbed: Bools
    """Those days and the holidays, with the days just after them."""


def observations_of(cases: Cases, shares: tuple[float, ...], holidays: Bools) -> Observations:
    """`shares` is the completeness of the last days."""
    faults, completeness = faults_of(cases), completeness_by_day(cases, shares)
    counts = np.where(cases.observed & (completeness > 0), cases.reported, np.nan)
    spans = np.maximum(cases.spans, 1)
    stops = np.flatnonzero(spans > 1) + 1
    _gather(counts, spans, stops - spans[stops - 1], stops)
    merged, guessed, unreported = _merge_batches(cases, completeness, counts, spans)

    left_out = _backlogs(counts, spans)
    if not shares:
        left_out |= faults.fall & ~unreported
    if (counts[~left_out] > 0).any():  # a backlog that is all there is must stay
        counts[left_out] = np.nan
    else:
        left_out[:] = False

    disturbed = trailing_sum(holidays, 1 + _DAYS_AFTER_A_HOLIDAY) > 0
    dip = recent_dip(cases) & ~disturbed & ~merged & ~left_out
    disturbed |= trailing_sum(dip, 1 + _DAYS_AFTER_A_DIP) > 0
    variance = _holiday_variance(disturbed, spans)
    return Observations(
        counts, spans, variance, merged, guessed, unreported, left_out, dip, disturbed
    )


def completeness_by_day(cases: Cases, shares: tuple[float, ...]) -> Floats:
    return np.concatenate([np.ones(len(cases)), shares])[-len(cases) :]


def _holiday_variance(disturbed: Bools, spans: Ints) -> Floats:
    if not disturbed.any():
        return np.zeros(len(spans))
    catching_up = trailing_sum(disturbed, 1 + _DAYS_OF_CATCH_UP) > 0
    by_day = np.select([disturbed, catching_up], [_HOLIDAY_SD**2, _CATCH_UP_SD**2])
    totals, stops = np.concatenate([[0.0], np.cumsum(by_day)]), np.arange(len(spans)) + 1
    # Each day of a sum is its own share of the whole.
    return np.maximum(totals[stops] - totals[stops - spans], 0) / spans**2


def _merge_batches(
    cases: Cases, completeness: Floats, counts: Floats, spans: Ints
) -> tuple[Bools, Bools, Bools]:
    """Join low days to the report after them, in place. Return the days of each kind."""
    unreported, silence = np.zeros(len(cases), bool), faults_of(cases).silence
    before, low = _low_days(cases, completeness)
    for run in runs(silence):
        is_made_up = (
            run.stop < len(counts)
            and counts[run.stop]
            >= _SHARE_THAT_MAKES_UP_A_SILENCE * before[run.start] * (run.stop - run.start)
            and not cases.weekly[run].any()
        )
        if not is_made_up:
            counts[run], unreported[run] = np.nan, True

    starts, stops = run_edges((low | silence) & ~cases.weekly & np.isfinite(counts))
    if not len(starts):
        return np.zeros_like(unreported), np.zeros_like(unreported), unreported
    rates, lengths, next_counts = before[starts], stops - starts, np.append(counts, np.nan)[stops]
    has_report = np.isfinite(next_counts)
    is_total = cases.weekly.take(stops, mode="clip")
    is_batch = has_report & ~is_total & _is_batch(rates, lengths, next_counts)
    is_long = lengths >= LONGEST_SPAN
    merged, guessed = (
        within(starts[chosen], stops[chosen] + 1, len(cases))
        for chosen in (is_batch, is_batch & is_long)
    )
    batch_due = ~is_long & (starts > 0) & merged[starts - 1]
    never_came = ~has_report & ((rates >= _RATE_IF_FINAL) | batch_due)
    unreported |= within(starts[never_came], stops[never_came], len(cases))
    counts[unreported] = np.nan
    _gather(counts, spans, starts[is_batch], stops[is_batch] + 1)
    return merged, guessed, unreported


def _backlogs(counts: Floats, spans: Ints) -> Bools:
    """Judged after merging, since a batch that only makes up for its days is no backlog."""
    ends, days = np.flatnonzero(np.isfinite(counts)), np.zeros(len(counts), bool)
    rates = counts[ends] / spans[ends]
    for end in ends[final_leap(ends, spans[ends], rates) | backlogs(ends, rates)]:
        days[end - spans[end] + 1 : end + 1] = True
    return days


def _low_days(cases: Cases, completeness: Floats) -> tuple[Floats, Bools]:
    """The daily rate in the week before each day, and whether the day is far below its weeks."""
    weekly_rate = trailing_sum(cases.counts, WEEK) / WEEK
    before = np.concatenate([[0.0], weekly_rate[:-1]])
    after = np.concatenate([weekly_rate[WEEK:], np.full(WEEK, np.inf)])[: len(cases)]
    return before, cases.counts <= _LOW_SHARE * completeness * np.minimum(before, after)


def _is_batch(rate_before: Floats, low_days: Ints, next_count: Floats) -> Bools:
    rate_if_spread = next_count / (low_days + 1)
    caught_up = np.minimum(rate_before, rate_if_spread) >= _RATE_IF_CAUGHT_UP
    once_a_week = (low_days == WEEK - 1) & (rate_if_spread >= 1)
    return caught_up | once_a_week | (rate_before >= _RATE_IN_ANY_CASE)


def _gather(counts: Floats, spans: Ints, starts: Ints, stops: Ints) -> None:
    """Make each stretch one sum; or, if its days are many, several at their average rate."""
    if not len(starts):
        return
    days, lengths = within(starts, stops, len(counts)), stops - starts
    totals = np.add.reduceat(np.where(days, counts, 0), starts)
    counts[days], spans[days] = np.nan, 1
    blocks = np.ceil(lengths / LONGEST_SPAN).astype(np.int64)
    stretch = np.repeat(np.arange(len(starts)), blocks)
    block = np.arange(len(stretch)) - (blocks.cumsum() - blocks)[stretch]
    first, stop = (lengths[stretch] * edge // blocks[stretch] for edge in (block, block + 1))
    ends = starts[stretch] + stop - 1
    spans[ends], counts[ends] = stop - first, totals[stretch] * (stop - first) / lengths[stretch]
