"""Two dates on each row: which is the case's own, and which is its report's."""

import re
from dataclasses import replace
from itertools import combinations

import numpy as np

from rtwidgets.core.arrays import Floats, Ints
from rtwidgets.core.days import MAX_DAYS
from rtwidgets.core.errors import InputError
from rtwidgets.core.words import listing
from rtwidgets.readers.columns.column import Column
from rtwidgets.readers.columns.date_text import split_date
from rtwidgets.readers.columns.dates import Days, all_dates, parse_days
from rtwidgets.readers.columns.labels import varies_within
from rtwidgets.readers.columns.numbers import parse_numbers
from rtwidgets.readers.columns.table import FileTable
from rtwidgets.readers.columns.vocabulary import COUNTS
from rtwidgets.readers.options import Ambiguous
from rtwidgets.readers.roles import dates, down, people, questions
from rtwidgets.readers.roles.days import date_columns, days_in
from rtwidgets.readers.roles.decisions import Decisions
from rtwidgets.readers.roles.reports import delays
from rtwidgets.readers.roles.rows import Rows, skipped_rows
from rtwidgets.readers.roles.versions import names_versions

_RECEIPT = re.compile(r"(?i)receiv|enter|entry|regist|eingang|d[eé]clar|saisie|digita")
_BIRTH = re.compile(r"(?i)birth|\bdob\b|geburt|naissance|nacimiento|nasc")
_ONE_DATE = "The file has only one date for each count."


def read_rows(table: FileTable, decisions: Decisions) -> Rows:
    options = decisions.given
    counts = table.require(options.column) if options.column is not None else None
    second = _report_columns(table, counts, decisions)
    decisions.assign("report_date", *(column.title for column in second))
    decisions.settle(report_date=second[-1].title)
    first = _event_columns(table, second, counts, decisions)
    options = replace(options, dayfirst=_shared_order([*first, *second], options.dayfirst))
    dating = days_in(first, table, options, decisions)
    reported = _report_days(second, dating, options.dayfirst, table, decisions)

    dated, has_report = np.isfinite(dating.values), np.isfinite(reported)
    if not (both := dated & has_report).any():
        raise InputError(f"No row has both a date and one in {second[-1].title!r}.")
    has_counts = any(map(people.names_counts, table.columns))
    if options.report_date is None and not _differ(dating.values[both], reported[both], has_counts):
        raise questions.no_report_dates(
            decisions,
            f"Column {second[-1].title!r} only follows {first[-1].title!r}.",
        )
    if skipped := skipped_rows(dated & ~has_report, table, "with no date of report"):
        decisions.remarks.append(skipped.note)
    kept = has_report | ~dated
    reported_rows = table.take(kept)
    taken = dict(zip(table.columns, reported_rows.columns, strict=True))
    used = [*first, *second, *filter(delays.holds_delays, table.columns)]
    return down.read_dated(
        reported_rows,
        [taken[column] for column in used],
        replace(dating, values=dating.values[kept]),
        taken[counts] if counts else None,
        decisions,
        reported[kept],
    )


def _is_of_reports(column: Column) -> bool:
    name = column.name
    says_so = name.of_reporting or "vintage" in name or bool(_RECEIPT.search(column.title))
    return says_so and "onset" not in name


def _report_columns(table: FileTable, counts: Column | None, decisions: Decisions) -> list[Column]:
    """One column of dates or of delays, or those that make up a date."""
    options = decisions.given
    event = table.require(options.date) if options.date is not None else None
    free = [c for c in table.columns if c not in (event, counts) and not _BIRTH.search(c.title)]
    in_parts = _date_in_parts([column for column in free if _is_of_reports(column)])
    if options.report_date is not None:
        column = table.require(options.report_date)
        if column is event:
            raise InputError(f"date and report_date both name {column.title!r}. Name two columns.")
        return in_parts if column in in_parts else [column]

    dated = [c for c in free if dates.holds_dates(c) and c.variety > 1]
    named = [column for column in dated if _is_of_reports(column)]
    if event is None and named == dated:  # counts by date of notification, in versions
        named = [column for column in named if names_versions(column.name)] or named
    named = [column for column in named if "week" not in column.name] or named
    if any(column.sample != named[0].sample for column in named):
        raise questions.which_report_dates(decisions, named, named=True)
    if found := named[:1] or in_parts or list(filter(delays.holds_delays, free))[:1]:
        return found

    pairs = combinations([event, *dated] if event else dated, 2)
    if not any(_cross(one.distinct[0], other.distinct[0]) for one, other in pairs):
        raise questions.no_report_dates(decisions, _ONE_DATE)
    if event is None and len(best := dates.best(dated, onset_first=True)) == 1:
        event = best[0]
    decisions.settle(date=event.title if event else None)
    # Files list their dates in order of time, so those after the case's own are the likelier.
    after = table.columns[table.columns.index(event) :] if event else dated[1:]
    others = sorted((c for c in dated if c is not event), key=lambda column: column not in after)
    raise questions.which_report_dates(decisions, others, named=False)


def _date_in_parts(columns: list[Column]) -> list[Column]:
    """Day numbers, or a year and a week."""
    numbers = [c for c in columns if c.kind != "missing" and not dates.holds_dates(c)]
    numbers = [c for c in numbers if not c.name.any(*COUNTS, "delay")]
    numbers = [c for c in numbers if c.name.any("date", "day", "week", "month", "year")]
    found = dates.possible(numbers) if numbers else []
    return found if any(c.name.any("date", "day", "week") for c in found) else []


def _event_columns(
    table: FileTable, second: list[Column], counts: Column | None, decisions: Decisions
) -> list[Column]:
    others = [c for c in table.columns if c not in second and not delays.holds_delays(c)]
    if decisions.given.date is None:
        others = [c for c in others if not _BIRTH.search(c.title)]
        own = [c for c in others if not (_is_of_reports(c) and dates.holds_dates(c))]
        others = own if dates.varying(own) else others
    found = others and date_columns(
        replace(table, columns=others), decisions.given, counts, decisions
    )
    # With no dates, row numbers would be taken for days.
    if decisions.given.date is None and len(found) == 1 and not dates.holds_dates(found[0]):
        is_numbered = found[0].name.any("date", "day", "week", "onset")
        found = found if is_numbered and not dates.holds_dates(second[-1]) else []
    if not found:
        raise questions.no_report_dates(decisions, _ONE_DATE)
    return found


def _shared_order(columns: list[Column], dayfirst: bool | None) -> bool | None:
    """Whether the day comes first, from both columns, since one alone may not tell."""
    if dayfirst is not None or any(column.kind != "date" for column in columns):
        return dayfirst
    if not any(_has_open_order(column) for column in columns):
        return None
    try:
        days = parse_days([all_dates(columns[0].title, columns)], None, None, "")
    except Ambiguous:
        raise
    except InputError:  # each column's own reading will name the fault
        return None
    return None if days.order == "year first" else days.dayfirst


def _has_open_order(column: Column) -> bool:
    return any(
        parts.form in ("open", "dotted") for parts in map(split_date, column.sample) if parts
    )


def _report_days(
    columns: list[Column],
    dating: Days,
    dayfirst: bool | None,
    table: FileTable,
    decisions: Decisions,
) -> Floats:
    titles = " and ".join(f"column {column.title!r}" for column in columns)
    if delays.holds_delays(columns[0]):
        (lags,), _ = parse_numbers(columns, lambda row: f"in row {table.row_numbers[row]}", ".")
        if (too_long := np.abs(lags) > MAX_DAYS).any():
            cell = columns[0].quoted(int(np.argmax(too_long)))
            raise InputError(f"Column {columns[0].title!r} holds {cell}, which is not a delay.")
        unit = delays.unit_of(columns[0].title, dating, dating.values, lags)
        decisions.report_form = f"each date plus the {delays.UNITS[unit]} of delay in {titles}"
        return np.floor(dating.values + unit * lags)
    days = parse_days(columns, dayfirst, decisions.given.weeks or dating.system, table.wording)
    if days.calendar != dating.calendar:
        raise Ambiguous(
            f"Of {listing(decisions.having('date'))} and {columns[-1].title!r}, one holds "
            "dates and the other plain numbers.",
            "report_date",
            in_python="Name two of a kind with date and report_date, or put 'delay' in the "
            "title of a column of delays.",
            on_page="If the numbers are delays, put 'delay' in their title.",
        )
    decisions.report_form = f"{titles}, as {days.form}"
    return days.values


def _cross(first: Ints, second: Ints) -> bool:
    """Whether neither follows from the other, as a week's number does from its date."""
    return varies_within(first, second) and varies_within(second, first)


def _differ(days: Floats, reported: Floats, has_counts: bool) -> bool:
    """Whether the second date says anything that the first does not."""
    first, second = ((each - each.min()).astype(np.int64) for each in (days, reported))
    too_few_to_tell = len(first) < 2 * len(np.unique(first)) and np.ptp(reported - days) > 0
    return _cross(first, second) or bool(too_few_to_tell and not has_counts)
