"""Reports that say more about the reporting than about the epidemic."""

from dataclasses import dataclass, fields
from functools import lru_cache
from statistics import median

import numpy as np

from rtwidgets.core.arrays import Bools, Floats, Ints, frozen, run_edges, within
from rtwidgets.core.cases import Cases, Counts, prepare
from rtwidgets.core.quality.final_fall import final_fall
from rtwidgets.core.weekly import WEEK

# A backlog is this many times the reports around it. Weekday patterns and noise stay well below.
_BACKLOG_FACTOR = 3
# And this many cases more, so that a cluster in a small outbreak is not one.
_BACKLOG_MARGIN = 20
# A leap that has lasted for more reports than this is believed.
_MOST_FINAL_LEAPS = 3
# Fewer days of zeros are a batch, since some places report once a fortnight.
_SHORTEST_SILENCE = 14
# At the end no batch has come, and the check for a final fall sees only the last three days.
_SHORTEST_FINAL_SILENCE = 4
# Zeros are a silence if the reports before them promised at least this many cases meanwhile...
_LEAST_CASES_MISSED = 30
# ...at this daily rate or more. Below it, outbreaks do pause or end by themselves.
_LEAST_RATE_BEFORE_SILENCE = 3
# That rate is taken from so few reports that an outbreak which tailed off has a low one.
_REPORTS_BEFORE_SILENCE = 3
# No epidemic falls to this share overnight, so reports below it are as good as none.
_TRICKLE_SHARE = 0.01


class CompleteCases(Cases):
    """Cases whose last days are known to be complete, so that a fall in them is believed."""


def prepare_as_marked(cases: Counts, imported: Counts | None = None) -> Cases:
    """Heeds `attrs["complete"]`, which a user or a nowcast sets."""
    prepared = prepare(cases, imported)
    if getattr(cases, "attrs", {}).get("complete") is not True:
        return prepared
    return CompleteCases(**{each.name: getattr(prepared, each.name) for each in fields(prepared)})


@dataclass(frozen=True)
class Faults:
    """Each is true on the days that its reports cover."""

    fall: Bools
    """The last reports, if they fall abruptly."""
    leap: Bools
    """The last reports, if they leap."""
    backlogs: Bools
    """Earlier reports that stand far above those on both sides."""
    silence: Bools
    """Long runs of zeros straight after steady reports."""


@lru_cache(maxsize=2)  # a slider refits the same cases
def faults_of(cases: Cases) -> Faults:
    ends = np.flatnonzero((cases.spans > 0) & cases.observed)
    spans, rates = cases.spans[ends], cases.reported[ends]
    for report in np.flatnonzero(spans > 1):
        rates[report] = cases.reported[ends[report] - spans[report] + 1 : ends[report] + 1].mean()
    none = frozen(np.zeros(len(cases), bool))

    def days_of(reports: Bools) -> Bools:
        if not reports.any():
            return none
        stops = ends[reports] + 1
        return frozen(within(stops - spans[reports], stops, len(cases)))

    leap, silence = final_leap(ends, spans, rates), days_of(_silence(ends, spans, rates))
    is_explained = isinstance(cases, CompleteCases) or silence[ends[-1]]
    return Faults(
        fall=none if is_explained else frozen(final_fall(cases)),
        leap=days_of(leap),
        backlogs=days_of(backlogs(ends, rates) & ~leap),
        silence=silence,
    )


def final_leap(ends: Ints, spans: Ints, rates: Floats) -> Bools:
    """Which of the last reports leap far above the weeks before them and those weeks' trend.

    Each report ends on a day, covers a span of days, and has a daily rate. Earlier backlogs stand
    out because the counts come back down. This one waits for later reports to confirm it.
    """
    reports = np.arange(len(ends))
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
        if rates[first:].min() > _BACKLOG_FACTOR * growth * max(recent, earlier) + _BACKLOG_MARGIN:
            return reports >= first
    return np.zeros(len(ends), bool)


def backlogs(ends: Ints, rates: Floats) -> Bools:
    """Reports far above the same weekday on both sides, and above all but one of those between."""
    earlier = np.maximum(np.searchsorted(ends, ends - WEEK, side="right") - 1, 0)
    later = np.minimum(np.searchsorted(ends, ends + WEEK), len(ends) - 1)
    ceilings = (rates - _BACKLOG_MARGIN) / _BACKLOG_FACTOR
    found = (rates[earlier] < ceilings) & (rates[later] < ceilings)
    for report in np.flatnonzero(found):
        around = rates[earlier[report] : later[report] + 1]
        # The report itself, and at most one other, since a backlog can take two days to clear.
        found[report] = (around >= ceilings[report]).sum() <= 2
    return found


def _without_trickle(rates: Floats) -> Floats:
    """With zeros for the few cases that still come in, once most of a region has gone silent."""
    rates = rates.copy()
    drops = np.flatnonzero(rates[1:] < _TRICKLE_SHARE * rates[:-1]) + 1
    after = rates.take(drops + np.arange(_SHORTEST_SILENCE)[:, None], mode="clip").max(axis=0)
    for start in drops[after < _TRICKLE_SHARE * rates[drops - 1]]:
        # The level is not that of a single report, which may be a backlog.
        earlier = rates[max(start - 1 - WEEK, 0) : start - 1]
        ceiling = _TRICKLE_SHARE * min(rates[start - 1], earlier.max(initial=0))
        above = np.flatnonzero(rates[start:] >= ceiling)
        rates[start : start + above[0] if len(above) else len(rates)] = 0
    return rates


def _silence(ends: Ints, spans: Ints, rates: Floats) -> Bools:
    rates = _without_trickle(rates)
    silence, with_cases = np.zeros(len(ends), bool), np.flatnonzero(rates > 0)
    if len(with_cases) == len(ends):
        return silence
    starts, stops = run_edges(rates == 0)
    lengths = ends[stops - 1] - ends[starts] + spans[starts]
    long = lengths >= np.where(stops == len(ends), _SHORTEST_FINAL_SILENCE, _SHORTEST_SILENCE)
    for start, stop, days in zip(starts[long], stops[long], lengths[long], strict=True):
        before = with_cases[with_cases < start][-_REPORTS_BEFORE_SILENCE - 1 :]
        if len(before) <= _REPORTS_BEFORE_SILENCE:
            continue
        # Each report with cases may hold those of the zeros before it.
        waits = np.diff(ends[before])
        rate = median((rates[before[1:]] * spans[before[1:]] / waits).tolist())
        is_steady = rate >= _LEAST_RATE_BEFORE_SILENCE and rate * days >= _LEAST_CASES_MISSED
        is_overdue = days >= min(waits.max(), _SHORTEST_SILENCE)
        silence[start:stop] = is_steady and is_overdue
    return silence
