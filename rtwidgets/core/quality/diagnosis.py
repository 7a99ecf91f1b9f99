"""Which of a region's counts say more about the reporting than about the epidemic.

Fits, predictions and summaries all read `diagnose(cases)`, and look for no faults of their own.
"""

from dataclasses import dataclass
from functools import cached_property
from statistics import median
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from rtwidgets.core.arrays import (
    Bools,
    Floats,
    Ints,
    centred_sum,
    frozen,
    run_edges,
    runs,
    trailing_sum,
    within,
)
from rtwidgets.core.cases import Cases
from rtwidgets.core.quality.final_fall import final_fall, recent_dip
from rtwidgets.core.quality.thresholds import (
    BACKLOG_FACTOR,
    BACKLOG_MARGIN,
    CASES_THAT_RULE_OUT_NONE,
    TRICKLE_SHARE,
)
from rtwidgets.core.weekly import WEEK

# Some places report once a fortnight. A longer wait is a silence, and no longer a batch.
LONGEST_BATCH = 14
# A leap at the end is believed once it has lasted for more reports than this.
_MOST_FINAL_LEAPS = 3
# Zeros at the end are a silence after this many days. Fewer are left to the check for a final fall.
_SHORTEST_FINAL_SILENCE = 4
# Below this daily rate, outbreaks do pause or end by themselves.
_LEAST_RATE_BEFORE_SILENCE = 3
# The rate comes from only the last few reports, so that it is low for an outbreak that tailed off.
_REPORTS_BEFORE_SILENCE = 3
# Counts below this share of the earlier level do not break a silence. With `TRICKLE_SHARE` here,
# the ordinary days after two backlogs would look like a silence.
_SILENT_SHARE = 0.01
# The report that ends a silence holds its cases if it has this share of what was due.
_SHARE_THAT_MAKES_UP_A_SILENCE = 0.1
# Low days are a batch from this daily rate on, if the next report makes up for them...
_RATE_IF_CAUGHT_UP = 2
# ...and from this rate on whatever it holds, since chance cannot empty such a day.
_RATE_IN_ANY_CASE = 20
# Low days with no report after them count as unreported from this daily rate on. At this rate,
# chance gives a zero on about 1% of days.
_RATE_IF_FINAL = 5


@dataclass(frozen=True, eq=False)
class Diagnosis:
    """The faults in one region's reporting. Every array has a value for each day.

    A report is one published count, which covers one day or several. A fault is true on all the
    days that its reports cover.
    """

    totals: Floats
    """The usable reports, with each batch joined into one. A total stands on its last day."""
    spans: Ints
    """How many days each of those totals covers."""
    completeness: Floats
    """The share of each count that is stated to have been reported."""
    batches: Bools
    """Days with next to no cases, and the report that then brought them."""
    skipped: Bools
    """The days of those batches that had no report of their own."""
    long_batches: Bools
    """Batches of over a fortnight, whose cases could lie anywhere within them."""
    catch_ups: Bools
    """Reports that stand far above their neighbours only because they end a batch."""
    backlogs: Bools
    """Reports, or whole batches, that stand far above those on both sides."""
    leap: Bools
    """The last reports, if they stand far above those before them."""
    fall: Bools
    """The last reports, if they fall abruptly."""
    recent_onsets: Bools
    """The last week of counts by onset, which is incomplete whether or not that shows."""
    dip: Bools
    """An abrupt fall in the last week that has bounced back, as after a holiday."""
    silence: Bools
    """Long runs with next to no cases, straight after steady reports."""
    unreported: Bools
    """Days with next to no cases that no later report made up for. This includes most silences."""

    @cached_property
    def mostly_skipped(self) -> Bools:
        """Days in and near a fortnight in which most days had no report of their own."""
        return centred_sum(centred_sum(self.skipped, WEEK) > WEEK, WEEK) > 0

    @property
    def last_report(self) -> int:
        """The position of the last day that was really reported, or -1 if none was."""
        reported = np.flatnonzero(np.isfinite(self.totals))
        return int(reported[-1]) if len(reported) else -1

    @property
    def is_overdue(self) -> bool:
        """Whether the series ends in days without a report that had one a week earlier."""
        waiting = np.arange(max(self.last_report + 1, WEEK), len(self.totals))
        return bool(np.isfinite(self.totals[waiting - WEEK]).any())

    def mended(self, counts: Floats) -> Floats:
        """Return daily counts in which each faulty day takes the count of a week earlier.

        Totals of several days stay as they are, since their leap or fall is too often real.
        """
        is_daily = (self.spans == 1) & np.isfinite(self.totals) | self.batches
        faulty = np.flatnonzero((self.backlogs | self.leap | self.fall) & is_daily)
        mended = counts.copy()
        for day in faulty if len(counts) >= 2 * WEEK else ():
            mended[day] = mended[day - WEEK if day >= WEEK else day + WEEK]
        return mended

    def has_stopped(self, today: int) -> bool:
        """Whether reporting had stopped by the day at this position, which may be past the end."""
        return self.last_report < 0 or today - self.last_report >= LONGEST_BATCH


_diagnosed: WeakKeyDictionary[Cases, tuple[tuple[float, ...], Diagnosis]] = WeakKeyDictionary()


def diagnose(cases: Cases, completeness: tuple[float, ...] = ()) -> Diagnosis:
    """Find the faults in the reporting. The result is kept for as long as the cases are.

    `completeness` is the share reported on each of the last days. It explains any fall in them.
    """
    found = _diagnosed.get(cases)
    if found is None or found[0] != completeness:
        found = _diagnosed[cases] = completeness, _diagnosis(cases, completeness)
    return found[1]


def _diagnosis(cases: Cases, last_shares: tuple[float, ...]) -> Diagnosis:
    days = len(cases)
    completeness = np.concatenate([np.ones(days), last_shares])[-days:]
    totals = np.where(cases.observed & (completeness > 0), cases.reported, np.nan)
    spans = np.maximum(cases.spans, 1)
    stops = np.flatnonzero(spans > 1) + 1
    _join(totals, spans, stops - spans[stops - 1], stops)
    as_given = _Reports.of(totals, spans)
    silence = as_given.days_of(_silence(as_given), days)

    starts, stops, unreported = _batches(cases, totals, completeness, silence)
    totals[unreported] = np.nan
    _join(totals, spans, starts, stops)
    joined = _Reports.of(totals, spans)
    leap = joined.days_of(_final_leap(joined), days)
    backlogs = joined.days_of(_backlogs(joined), days) & ~leap

    batches, is_long = within(starts, stops, days), stops - starts > LONGEST_BATCH
    stands_out = leap | backlogs
    if len(starts):  # otherwise the reports as given are the joined ones
        stands_out = as_given.days_of(_final_leap(as_given) | _backlogs(as_given), days)
        # A first batch cannot be joined, since its days lie before the series.
        backlogs[: starts[0]] &= stands_out[: starts[0]]
    last = np.flatnonzero(cases.observed)[-1]
    is_end_known = cases.complete or bool(last_shares)
    recent_onsets = np.zeros(days, bool)
    if cases.by_onset and not is_end_known:
        recent_onsets[max(last + 1 - max(WEEK, cases.spans[last]), 0) :] = True
    found = {
        "totals": totals,
        "spans": spans,
        "completeness": completeness,
        "batches": batches,
        "skipped": within(starts, stops - 1, days),
        "long_batches": within(starts[is_long], stops[is_long], days),
        "catch_ups": stands_out & batches & ~leap & ~backlogs,
        "backlogs": backlogs,
        "leap": leap,
        "fall": np.zeros(days, bool) if is_end_known or silence[last] else final_fall(cases),
        "recent_onsets": recent_onsets,
        "dip": recent_dip(cases) & ~batches,
        "silence": silence,
        "unreported": unreported,
    }
    return Diagnosis(**{name: frozen(values) for name, values in found.items()})  # type: ignore[arg-type]


class _Reports(NamedTuple):
    """The usable reports in order. Each array has one value for each report, not each day."""

    ends: Ints
    """The position of the last day that the report covers."""
    spans: Ints
    rates: Floats
    """The report's cases per day."""

    @classmethod
    def of(cls, totals: Floats, spans: Ints) -> "_Reports":
        ends = np.flatnonzero(np.isfinite(totals))
        return cls(ends, spans[ends], totals[ends] / spans[ends])

    def days_of(self, chosen: Bools, days: int) -> Bools:
        if not chosen.any():
            return np.zeros(days, bool)
        stops = self.ends[chosen] + 1
        return within(stops - self.spans[chosen], stops, days)


def _silence(reports: _Reports) -> Bools:
    """Which reports lie in a long run of zeros that starts too abruptly for an epidemic's end."""
    ends, spans, rates = reports.ends, reports.spans, _without_trickle(reports.rates)
    silence, with_cases = np.zeros(len(ends), bool), np.flatnonzero(rates > 0)
    if len(with_cases) == len(ends):
        return silence
    starts, stops = run_edges(rates == 0)
    lengths = ends[stops - 1] - ends[starts] + spans[starts]
    long = lengths >= np.where(stops == len(ends), _SHORTEST_FINAL_SILENCE, LONGEST_BATCH)
    for start, stop, days in zip(starts[long], stops[long], lengths[long], strict=True):
        before = with_cases[with_cases < start][-_REPORTS_BEFORE_SILENCE - 1 :]
        if len(before) <= _REPORTS_BEFORE_SILENCE:
            continue
        # Each report with cases may hold those of the zeros before it.
        waits = np.diff(ends[before])
        rate = median((rates[before[1:]] * spans[before[1:]] / waits).tolist())
        is_steady = rate >= _LEAST_RATE_BEFORE_SILENCE and rate * days >= CASES_THAT_RULE_OUT_NONE
        is_overdue = days >= min(waits.max(), LONGEST_BATCH)
        silence[start:stop] = is_steady and is_overdue
    return silence


def _without_trickle(rates: Floats) -> Floats:
    """Put zeros for the few cases that still come in once most of a region has gone silent."""
    rates = rates.copy()
    drops = np.flatnonzero(rates[1:] < _SILENT_SHARE * rates[:-1]) + 1
    after = rates.take(drops + np.arange(LONGEST_BATCH)[:, None], mode="clip").max(axis=0)
    for start in drops[after < _SILENT_SHARE * rates[drops - 1]]:
        # The level is not that of a single report, which may be a backlog.
        earlier = rates[max(start - 1 - WEEK, 0) : start - 1]
        ceiling = _SILENT_SHARE * min(rates[start - 1], earlier.max(initial=0))
        above = np.flatnonzero(rates[start:] >= ceiling)
        rates[start : start + above[0] if len(above) else len(rates)] = 0
    return rates


def _batches(
    cases: Cases, totals: Floats, completeness: Floats, silence: Bools
) -> tuple[Ints, Ints, Bools]:
    """Return where each batch starts and stops, and the low days that no report made up for."""
    days = len(cases)
    weekly_rate = trailing_sum(cases.counts, WEEK) / WEEK
    rate_before = np.concatenate([[0.0], weekly_rate[:-1]])
    rate_after = np.concatenate([weekly_rate[WEEK:], np.full(WEEK, np.inf)])[:days]
    low = cases.counts <= TRICKLE_SHARE * completeness * np.minimum(rate_before, rate_after)

    unreported, totals = np.zeros(days, bool), np.append(totals, np.nan)
    for run in runs(silence):
        due = rate_before[run.start] * (run.stop - run.start)
        is_made_up = totals[run.stop] >= _SHARE_THAT_MAKES_UP_A_SILENCE * due
        unreported[run] = not is_made_up or cases.weekly[run].any()

    has_count = np.isfinite(totals[:days]) & ~unreported
    starts, stops = run_edges((low | silence) & ~cases.weekly & has_count)
    if not len(starts):
        return starts, stops, unreported
    rate, low_days = rate_before[starts], stops - starts
    has_report = np.append(has_count, False)[stops]
    rate_if_spread = totals[stops] / (low_days + 1)
    is_batch = (has_report & ~cases.weekly.take(stops, mode="clip")) & (
        (np.minimum(rate, rate_if_spread) >= _RATE_IF_CAUGHT_UP)
        | ((low_days == WEEK - 1) & (rate_if_spread >= 1))  # a small weekly report
        | (rate >= _RATE_IN_ANY_CASE)
    )
    follows_a_batch = np.isin(starts, stops[is_batch] + 1) & (low_days < LONGEST_BATCH)
    never_came = ~has_report & ((rate >= _RATE_IF_FINAL) | follows_a_batch)
    unreported |= within(starts[never_came], stops[never_came], days)
    return starts[is_batch], stops[is_batch] + 1, unreported


def _join(totals: Floats, spans: Ints, starts: Ints, stops: Ints) -> None:
    """Sum each stretch of days into one total, in place. Cut a long stretch into equal parts."""
    if not len(starts):
        return
    days, lengths = within(starts, stops, len(totals)), stops - starts
    sums = np.add.reduceat(np.where(days, totals, 0), starts)
    totals[days], spans[days] = np.nan, 1
    parts = np.ceil(lengths / LONGEST_BATCH).astype(np.int64)
    stretch = np.repeat(np.arange(len(starts)), parts)
    part = np.arange(len(stretch)) - (parts.cumsum() - parts)[stretch]
    first, stop = (lengths[stretch] * edge // parts[stretch] for edge in (part, part + 1))
    ends = starts[stretch] + stop - 1
    spans[ends], totals[ends] = stop - first, sums[stretch] * (stop - first) / lengths[stretch]


def _final_leap(reports: _Reports) -> Bools:
    """Which of the last reports leap far above the weeks before them and those weeks' trend.

    A backlog is recognised by the counts coming back down, which cannot be seen at the very end.
    """
    ends, spans, rates = reports
    for first in range(max(len(ends) - _MOST_FINAL_LEAPS, 2), len(ends)):
        days_after = ends[-1] - ends[first] + spans[first]
        if days_after > WEEK and first < len(ends) - 1:
            continue
        week_starts = ends[first - 1] - np.array([2 * WEEK, WEEK])
        two_weeks_ago, one_week_ago = np.searchsorted(ends, week_starts, side="right")
        recent = rates[one_week_ago:first].max()
        week_before = rates[two_weeks_ago:one_week_ago]
        earlier = week_before.max() if len(week_before) else rates[first - 2]
        growth = max((recent + 1) / (earlier + 1), 1) ** (days_after / WEEK)
        if rates[first:].min() > BACKLOG_FACTOR * growth * max(recent, earlier) + BACKLOG_MARGIN:
            return np.arange(len(ends)) >= first
    return np.zeros(len(ends), bool)


def _backlogs(reports: _Reports) -> Bools:
    """Which reports are far above those a week before and after, and nearly all in between."""
    ends, _, rates = reports
    earlier = np.maximum(np.searchsorted(ends, ends - WEEK, side="right") - 1, 0)
    later = np.minimum(np.searchsorted(ends, ends + WEEK), len(ends) - 1)
    ceilings = (rates - BACKLOG_MARGIN) / BACKLOG_FACTOR
    found = (rates[earlier] < ceilings) & (rates[later] < ceilings)
    for report in np.flatnonzero(found):
        around = rates[earlier[report] : later[report] + 1]
        # The report itself, and at most one other, since a backlog can take two days to clear.
        found[report] = (around >= ceilings[report]).sum() <= 2
    return found
