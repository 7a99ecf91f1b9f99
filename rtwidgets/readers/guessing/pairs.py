"""The rules for a table of pairs. `rules.py` gives their order."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from rtwidgets.core.arrays import Floats
from rtwidgets.core.errors import InputError
from rtwidgets.core.lags import MAX_LAG
from rtwidgets.core.pairs import WEIGHT
from rtwidgets.core.words import listing
from rtwidgets.readers.applying.pairs import Links, event_in_words, times_in, windows_of
from rtwidgets.readers.applying.stages import Stages
from rtwidgets.readers.columns.column import Column
from rtwidgets.readers.columns.table import FileTable
from rtwidgets.readers.guessing.events import (
    Event,
    events_in,
    interval_columns,
    named_event,
    ranked,
)
from rtwidgets.readers.options import Ambiguous, Keywords, Options, guessed, in_python
from rtwidgets.readers.plan import Plan, noting

# Serial intervals are negative in up to a fifth of pairs.
_SHARE_IN_ORDER = 0.75
# A list may repeat a few cases by mistake.
_SHARE_OF_DISTINCT_IDENTIFIERS = 0.9
# Each candidate for the infector is tried against each for the identifier.
_MOST_COLUMNS_MATCHED = 20


def is_the_order_of_dates_stated(plan: Plan, stages: Stages, given: Options) -> Plan:
    """The rules that compare the events' dates need to know."""
    if given.dayfirst is None:
        return plan
    return replace(plan, date_order="day first" if given.dayfirst else "month first")


def which_column_names_the_infectors(plan: Plan, stages: Stages, given: Options) -> Plan:
    """A line list of cases names each one's infector, who has a row too."""
    table, events = stages.table, events_in(stages.table)
    first, second = _stated_events(table, given)
    is_paired = any(each.person == "infector" or each.has_bounds for each in events)
    # With no events of the cases' own, "infector" and "infectee" only label the intervals.
    intervals = interval_columns(table)
    has_intervals = second.start in intervals if second else bool(intervals) and not events
    if not given.infector and (is_paired or (second if first else has_intervals)):
        return plan
    if not (matches := _matches(table, events, given)):
        return plan
    best = matches[0]
    plan = replace(plan, infector=best.infector.title, case_id=best.case_id.title)
    rivals = [each for each in matches if not np.array_equal(each.rows, best.rows)]
    if not (rivals := [each for each in rivals if 2 * each.found > best.found]):
        return plan
    confirm, instead = (
        {"infector": each.infector.title, "case_id": each.case_id.title}
        for each in (best, rivals[0])
    )
    words = (
        f"Infectors were found by matching {plan.infector!r} with {plan.case_id!r}, but "
        f"{instead['infector']!r} matches {instead['case_id']!r} too."
    )
    columns = tuple(dict.fromkeys([*confirm.values(), *instead.values()]))
    return noting(plan, guessed("guessed_infector", words, confirm, instead, columns))


def _matches(table: FileTable, events: list[Event], given: Options) -> list[Links]:
    """The ways to find infectors among the cases, best first."""
    times = {column for each in events for column in (each.start, each.end)}

    def candidates(stated: str | None, meaning: str) -> list[Column]:
        titled = [c for c in table.columns if c.name.says(meaning) and c not in times]
        return [table.require(stated)] if stated else titled[:_MOST_COLUMNS_MATCHED]

    sure = candidates(given.infector, "infected by")
    every = [
        Links.of(infector, case_id)
        for infector in sure or candidates(None, "contact")
        for case_id in candidates(given.case_id, "person")
        if case_id is not infector
    ]
    # An infector's age may match some identifiers, but seldom as many as their own identifier.
    every.sort(key=_merit, reverse=True)
    working = [each for each in every if each.found > (0 if sure else each.is_named.sum() / 2)]
    if working and working[0] is every[0]:
        return [each for each in working if _merit(each)[0] or each is every[0]]
    if sure:
        raise Ambiguous(
            f"Column {sure[0].title!r} names infectors, but none of them was found among the"
            " cases.",
            "case_id",
            in_python="Name the column that identifies each case with case_id.",
        )
    return []


def _merit(links: Links) -> tuple[bool, bool, int]:
    case_id = links.case_id
    is_distinct = case_id.variety >= _SHARE_OF_DISTINCT_IDENTIFIERS * case_id.filled.sum()
    return is_distinct, "identifier" in case_id.name, links.found


def which_event_has_each_case(plan: Plan, stages: Stages, given: Options) -> Plan:
    """In such a line list, a pair runs from the infector's onset to the case's."""
    if not plan.infector:
        return plan
    first, second = _stated_events(stages.table, given)
    if own := second or first:
        return _between(plan, first or own, own)
    events = sorted(events_in(stages.table), key=lambda each: not each.is_onset)
    titles = [each.title for each in events]
    if len([each for each in events if each.is_onset] or events) != 1:
        raise Ambiguous(
            f"This is a line list with infectors.{_events_in_words(titles)}",
            "first",
            in_python="Name the column of its dates of onset with first.",
            on_page="Choose the column of its dates of onset as the first event.",
            columns=titles,
        )
    plan = _between(plan, events[0], events[0])
    if len(events) == 1:
        return plan
    words = (
        f"The interval was taken from each infector's {titles[0]!r} to the case's. The file also "
        f"has {listing(titles[1:])}."
    )
    confirm, instead = {"first": titles[0]}, {"first": titles[1]}
    return noting(plan, guessed("guessed_events", words, confirm, instead, titles))


def which_events_are_stated(plan: Plan, stages: Stages, given: Options) -> Plan:
    """The user names both events; or one of only two; or the intervals themselves, as `second`."""
    table = stages.table
    first, second = _stated_events(table, given)
    if plan.second or not (first or second):
        return plan
    if first and second:
        return _between(plan, first, second)
    others = [each for each in events_in(table) if each not in (first, second)]
    if second and _holds_intervals(second, others, table):
        return _between(plan, None, second)
    if len(others) != 1:
        raise _which_events([*filter(None, (first, second)), *others], table, plan, first, second)
    return _between(plan, first or others[0], second or others[0])


def _holds_intervals(event: Event, others: list[Event], table: FileTable) -> bool:
    """Whether it has such a title, or is small numbers with no day numbers to pair with."""
    if event.start in interval_columns(table):
        return True
    if event.start.kind != "number" or any(each.start.kind == "number" for each in others):
        return False
    return not (np.abs(times_in([event.start], table)) > MAX_LAG).any()


def are_only_the_intervals_given(plan: Plan, stages: Stages, given: Options) -> Plan:
    """A table with fewer than two events may give each interval's length."""
    table, events = stages.table, events_in(stages.table)
    if plan.second or len(events) > 1:
        return plan
    start, end = table.find("SL"), table.find("SR")
    if start and end and not (table.find("EL") or table.find("ER")):
        return _between(plan, None, Event(start, end, True))
    named = interval_columns(table)
    numbers = [c for c in table.columns if c.kind == "number" and c not in named]
    others = [c.title for c in numbers if not _is_a_label(c) and not _counts_pairs(c)]
    if len(named) != 1:
        titles = [*(column.title for column in named), *others]
        raise Ambiguous(
            f"The file has {'only one column' if events else 'no column'} that is plainly of "
            "dates. Pairs need the columns EL, ER, SL and SR; or two columns of dates; or a line "
            "list with an infector column; or one column of intervals."
            + (f" Its columns of numbers are {listing(titles)}." if titles else ""),
            "second" if named else "first",
            in_python="If two columns hold day numbers, name them with first and second. If one "
            "holds the intervals themselves, name it with second alone.",
            columns=titles,
        )
    plan, title = _between(plan, None, Event(named[0], named[0])), named[0].title
    if not others:
        return plan
    words = f"The intervals were taken from {title!r}, but {listing(others)} may hold them."
    confirm, instead = {"second": title}, {"second": others[0]}
    return noting(plan, guessed("guessed_events", words, confirm, instead, [title, *others]))


def _is_a_label(column: Column) -> bool:
    name = column.name
    is_of_a_person = any(map(name.says, ("person", "infected by", "contact")))
    return is_of_a_person or name.any("identifier", "part") or name.words == ("pair",)


def which_two_events_make_a_pair(plan: Plan, stages: Stages, given: Options) -> Plan:
    """The only two events, in order; or among more, an infector's onset and an infectee's."""
    if plan.second:
        return plan
    table = stages.table
    events = two = events_in(table)
    if len(events) > 2:
        two = [each for each in events if each.is_onset]
        if sorted(each.person == "infector" for each in two) != [False, True]:
            raise _which_events(events, table, plan)
    first, second = _in_order(two, table, plan)
    plan = _between(plan, first, second)
    if not (doubt := next(_other_readings(first, second, table, plan), None)):
        return plan
    why, instead = doubt
    words = (
        f"The interval was taken from {event_in_words(plan.first)} until "
        f"{event_in_words(plan.second)}, but {why}."
    )
    titles = dict.fromkeys(each.title for each in (first, second, *events))
    confirm = _keywords(first, second)
    return noting(plan, guessed("guessed_events", words, confirm, instead, tuple(titles)))


def _in_order(two: list[Event], table: FileTable, plan: Plan) -> list[Event]:
    """By their titles, and failing that by their dates."""
    one, other = two
    if one.has_bounds and not one.person:
        return two
    if (one.person == "infector") != (other.person == "infector"):
        return two if one.person == "infector" else two[::-1]
    if one.stage is not None and other.stage is not None and one.stage != other.stage:
        return two if one.stage < other.stage else two[::-1]
    lengths = _lengths(one, other, table, plan)
    later, earlier = np.sum(lengths > 0), np.sum(lengths < 0)
    if max(later, earlier) < _SHARE_IN_ORDER * (later + earlier):
        raise _which_events(two, table, plan)
    return two if later >= earlier else two[::-1]


def _other_readings(
    first: Event, second: Event, table: FileTable, plan: Plan
) -> Iterator[tuple[str, Keywords]]:
    """Reasons to doubt these two events, each with the keywords of another reading."""
    events, lengths = events_in(table), _lengths(first, second, table, plan)
    if np.sum(lengths < 0) > np.sum(lengths > 0):
        yield "most of those intervals are negative", _keywords(second, first)
    if others := [each.title for each in events if each not in (first, second)]:
        rivals = (
            _keywords(one, other)
            for _, one, other in ranked(events)
            if (one, other) != (first, second) and _runs_forwards(one, other, table, plan)
        )
        yield f"the file also has {listing(others)}", next(rivals, {})
    for column in [] if plan.bounds else interval_columns(table):
        if (np.abs(times_in([column], table)[0] - lengths) >= 1).any():
            yield f"column {column.title!r} gives other intervals", {"second": column.title}


def _which_events(
    events: list[Event],
    table: FileTable,
    plan: Plan,
    first: Event | None = None,
    second: Event | None = None,
) -> Ambiguous:
    """The question of which two events are meant, with an example if two are the favourites."""
    candidates = [
        (rank, one, other)
        for rank, one, other in ranked(events)
        if first in (None, one) and second in (None, other)
    ]
    best = [two for rank, *two in candidates if rank == candidates[0][0]]
    example = None
    if len(best) == 1 and _runs_forwards(best[0][0], best[0][1], table, plan):
        example = _keywords(*best[0])
    by_rank = [event for _, *two in candidates for event in two]
    titles = list(dict.fromkeys(each.title for each in (*by_rank, *events)))
    as_in = f", as in {in_python(example)}" if example else ""
    return Ambiguous(
        f"Between which two events is the interval?{_events_in_words(titles)}",
        "second" if first else "first",
        in_python=f"Name them with first and second{as_in}.",
        columns=titles,
        example=example,
    )


def _events_in_words(titles: Sequence[str]) -> str:
    return f" The events are {', '.join(map(repr, titles))}." if titles else ""


def how_are_dates_written(plan: Plan, stages: Stages, given: Options) -> Plan:
    """The events' dates together show whether the day comes first."""
    dating = windows_of(stages.table, plan).dating
    return replace(plan, date_order=dating.order or "") if dating else plan


def how_many_pairs_is_a_row(plan: Plan, stages: Stages, given: Options) -> Plan:
    """A row is one pair, unless a column such as "cases" says how many it stands for."""
    table, one_each = stages.table, replace(plan, layout="line list")
    if plan.infector:
        return one_each
    if len(given.columns) > 1:
        raise InputError("For pairs, column names the one column that says how many there are.")
    if given.columns:
        return replace(plan, counts=(table.require(given.columns[0]).title,))
    titles = [c.title for c in table.columns if c.kind == "number" and _counts_pairs(c)]
    if given.line_list or not titles:
        return one_each
    column, plan = table.require(titles[0]), replace(plan, counts=(titles[0],))
    if titles == [WEIGHT]:
        return plan
    may_number_rows = column.variety == len(table) and "cases" not in column.name.words
    if len(titles) > 1 or may_number_rows:
        raise Ambiguous(
            f"Column {column.title!r} may number the rows, or say how many pairs each stands for."
            + (f" So may {listing(titles[1:])}." if titles[1:] else ""),
            "line_list",
            in_python=f"Set line_list=True for one pair a row, or column={column.title!r}.",
            columns=titles,
        )
    if given.line_list is False or column.distinct[1] == ["1"]:
        return plan
    words = (
        f"Column {column.title!r} was taken to say how many pairs each row stands for, but each "
        "row may be one pair."
    )
    confirm, instead = {"column": column.title}, {"line_list": True}
    return noting(plan, guessed("guessed_weights", words, confirm, instead, titles))


def _counts_pairs(column: Column) -> bool:
    name = column.name
    return name.says("weight") or (name.only("cases", "count") and name.words != ("case",))


def _stated_events(table: FileTable, given: Options) -> tuple[Event | None, Event | None]:
    return named_event(table, given.first), named_event(table, given.second)


def _between(plan: Plan, first: Event | None, second: Event) -> Plan:
    bounds = second.has_bounds and (first is None or first.has_bounds)
    return replace(plan, first=first.titles if first else (), second=second.titles, bounds=bounds)


def _keywords(first: Event, second: Event) -> Keywords:
    return {"first": first.title, "second": second.title}


def _lengths(first: Event, second: Event, table: FileTable, plan: Plan) -> Floats:
    """For each row, from the middle of one event's window to the middle of the other's."""
    middles = windows_of(table, _between(plan, first, second)).edges.mean(axis=1)
    return middles[1] - middles[0]


def _runs_forwards(first: Event, second: Event, table: FileTable, plan: Plan) -> bool:
    """Whether the two can be read, and their mean interval is positive."""
    try:
        return bool(np.nansum(_lengths(first, second, table, plan)) > 0)
    except InputError:
        return False
