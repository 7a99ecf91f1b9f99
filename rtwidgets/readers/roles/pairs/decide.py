"""The two events of a pair, from the layout of the table or the names of its columns."""

import re
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from rtwidgets.core.errors import InputError
from rtwidgets.core.lags import MAX_LAG
from rtwidgets.core.pairs import COLUMNS, WEIGHT
from rtwidgets.core.words import listing
from rtwidgets.readers.columns.column import Column
from rtwidgets.readers.columns.numbers import parse_numbers
from rtwidgets.readers.columns.table import FileTable
from rtwidgets.readers.options import Ambiguous
from rtwidgets.readers.roles.decisions import Decisions
from rtwidgets.readers.roles.pairs.events import Event, events_in, named_event, windows_of
from rtwidgets.readers.roles.pairs.links import Links, find_links

_LENGTHS = re.compile(
    r"(serial|generation)? ?(interval|time)( days)?|si|incubation.*|delay.*|.*\bdiff(erence)?\b.*"
)
_WEIGHTS = ("pairs", "weight", WEIGHT)
# Serial intervals are negative in up to a fifth of pairs.
_SHARE_IN_ORDER = 0.75


@dataclass(frozen=True, eq=False)
class Plan:
    first: Event | None
    """None where `second` holds the interval itself."""
    second: Event
    links: Links | None = None
    """If so, `first` is read from the infector's row."""
    counts: Column | None = None


def decide_pairs(table: FileTable, decisions: Decisions) -> Plan:
    events = _epiestim_events(table) or events_in(table)
    titles = tuple(column.title for column in table.columns if column.kind != "missing")
    decisions.offer(table.columns)
    decisions.candidates |= dict.fromkeys(("first", "second", "infector", "case_id"), titles)
    plan = _plan(table, events, decisions)
    decisions.settle(first=plan.first and plan.first.title, second=plan.second.title)
    if links := plan.links:
        decisions.settle(infector=links.infector.title, case_id=links.case_id.title)
        return plan
    return Plan(plan.first, plan.second, counts=_counts(table, decisions))


def _plan(table: FileTable, events: list[Event], decisions: Decisions) -> Plan:
    given = decisions.given
    first, second = (
        None if titles is None else named_event(table, titles, events)
        for titles in (given.first, given.second)
    )
    if not (events or first or second or given.infector) and _length_columns(table):
        return _lengths(table, events)
    is_paired = (first and second) or any(each.person == 0 or each.has_bounds for each in events)
    if second and not first and second.start in _length_columns(table) and not given.infector:
        return Plan(None, second)
    if given.infector or not is_paired:
        times = [column for each in events for column in (each.start, each.end)]
        if links := find_links(table, given, times):
            own = second or first or _onset(events)
            return Plan(first or own, own, links)
    if first or second:
        others = [each for each in events if each not in (first, second)]
        if second and not first and _holds_lengths(second, others):
            return Plan(None, second)
        if not (first and second) and len(others) != 1:
            raise _which([*others, *filter(None, [first, second])], table, decisions, first, second)
        return Plan(first or others[0], second or others[0])
    if len(events) < 2:
        return _lengths(table, events)
    earlier, later = _in_order(_the_two(events, table, decisions), table, decisions)
    return Plan(earlier, later)


def _epiestim_events(table: FileTable) -> list[Event]:
    """EL, ER, SL and SR by name; or with no header, in that order, perhaps before the type."""
    found = [table.find(title) for title in COLUMNS]
    if not any(column.headed for column in table.columns) and len(table.columns) in (4, 5):
        is_alike = len({column.kind for column in table.columns[:4]}) == 1
        has_type = all(set(column.distinct[1]) <= set("012") for column in table.columns[4:])
        found = list(table.columns[:4]) if is_alike and has_type else found
    columns = list(filter(None, found))
    if len(columns) < len(COLUMNS):
        return []
    return [Event(columns[0], columns[1], True), Event(columns[2], columns[3], True)]


def _onset(events: list[Event]) -> Event:
    onsets = [each for each in events if each.is_onset] or events
    if len(onsets) != 1:
        raise Ambiguous(
            "This is a line list with infectors.",
            "first",
            in_python="Name the column of its dates of onset with first"
            + (f": one of {listing(each.title for each in events)}." if events else "."),
            on_page="Choose the column of its dates of onset as the first event.",
        )
    return onsets[0]


def _lengths(table: FileTable, events: list[Event]) -> Plan:
    start, end = table.find("SL"), table.find("SR")
    if start and end and not (table.find("EL") or table.find("ER")):
        return Plan(None, Event(start, end, True))
    named = _length_columns(table)
    if len(named) == 1:
        return Plan(None, Event(named[0], named[0]))
    raise Ambiguous(
        f"The file has {'only one column' if events else 'no column'} that is plainly of"
        " dates. Pairs need the columns EL, ER, SL and SR; or two columns of dates; or "
        "a line list with an infector column.",
        "first",
        in_python="If two columns hold day numbers, name them with first and second. If one holds "
        "the intervals themselves, name it with second alone.",
    )


def _length_columns(table: FileTable) -> list[Column]:
    numbers = [column for column in table.columns if column.kind == "number"]
    return [column for column in numbers if _LENGTHS.fullmatch(" ".join(column.name.words))]


def _holds_lengths(event: Event, others: list[Event]) -> bool:
    """Whether an event that was named alone is small numbers, with no day numbers to pair with."""
    if event.start.kind != "number" or any(each.start.kind == "number" for each in others):
        return False
    numbers, _ = parse_numbers([event.start], lambda row: f"in row {row + 1}")
    return not (np.abs(numbers) > MAX_LAG).any()


def _the_two(events: list[Event], table: FileTable, decisions: Decisions) -> list[Event]:
    if len(events) == 2:
        return events
    onsets = [each for each in events if each.is_onset]
    if sorted(each.person == 0 for each in onsets) == [False, True]:
        return onsets
    raise _which(events, table, decisions)


def _in_order(two: list[Event], table: FileTable, decisions: Decisions) -> list[Event]:
    one, other = two
    if one.has_bounds and one.person is None:
        return two
    if (one.person == 0) != (other.person == 0):
        return two if one.person == 0 else two[::-1]
    if one.stage is not None and other.stage is not None and one.stage != other.stage:
        return two if one.stage < other.stage else two[::-1]
    middles = windows_of(two, table, decisions).edges.mean(axis=1)
    later, earlier = np.sum(middles[1] > middles[0]), np.sum(middles[1] < middles[0])
    if max(later, earlier) < _SHARE_IN_ORDER * (later + earlier):
        raise _which(two, table, decisions)
    return two if later >= earlier else two[::-1]


def _which(
    events: list[Event],
    table: FileTable,
    decisions: Decisions,
    first: Event | None = None,
    second: Event | None = None,
) -> InputError:
    """The question of which two events are meant, with an example if two are the favourites."""
    candidates = [
        (one, other)
        for one, other in permutations(events, 2)
        if first in (None, one) and second in (None, other) and _rank(one, other) is not None
    ]
    ranks = [_rank(*each) or 0 for each in candidates]
    best = [each for each, rank in zip(candidates, ranks, strict=True) if rank == min(ranks)]
    example = ""
    if len(best) == 1 and _runs_forwards(best[0], table, decisions):
        example = f", as in first={best[0][0].title!r}, second={best[0][1].title!r}"
    by_rank = sorted(candidates, key=lambda each: _rank(*each) or 0)
    ordered = dict.fromkeys([*(event for each in by_rank for event in each), *events])
    titles = ", ".join(repr(each.title) for each in ordered)
    return Ambiguous(
        "Between which two events is the interval?" + f" The events are {titles}." * bool(titles),
        "second" if first else "first",
        in_python=f"Name them with first and second{example}.",
    )


def _rank(first: Event, second: Event) -> int | None:
    """How usual an interval the titles describe, from 0. None if they do not describe one."""
    if first.person == 0 and second.person != 0 and first.stage == second.stage:
        return 0 if first.is_onset else 1
    if first.person != second.person or first.stage is None or second.stage is None:
        return None
    return None if first.stage >= second.stage else 2 if second.is_onset else 3


def _runs_forwards(two: tuple[Event, Event], table: FileTable, decisions: Decisions) -> bool:
    try:
        middles = windows_of(two, table, decisions).edges.mean(axis=1)
    except InputError:
        return False
    return bool(np.nansum(middles[1] - middles[0]) > 0)


def _counts(table: FileTable, decisions: Decisions) -> Column | None:
    """The column that says how many pairs each row stands for."""
    given = decisions.given
    if given.column or given.line_list:
        return table.require(given.column) if given.column else None
    named = [
        column
        for column in table.columns
        if column.kind == "number"
        and (column.name.only("cases", "count") or "_".join(column.name.words) in _WEIGHTS)
        and column.name.words != ("case",)
    ]
    if not named:
        decisions.settle(line_list=True)
        return None
    is_plain = "cases" in named[0].name.words or named[0].variety < len(table)
    is_plain |= named[0].title == WEIGHT
    if len(named) > 1 or not is_plain:
        raise Ambiguous(
            f"Column {named[0].title!r} may number the rows, or say how many pairs each "
            "stands for.",
            "line_list",
            in_python=f"Set line_list=True for one pair a row, or column={named[0].title!r}.",
        )
    decisions.settle(column=named[0].title, line_list=False)
    return named[0]
