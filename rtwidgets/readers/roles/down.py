"""Dates down the side: a row for each date, for each date and region, or for each case."""

from dataclasses import replace

import numpy as np

from rtwidgets.core.arrays import Floats, Ints
from rtwidgets.core.errors import InputError
from rtwidgets.core.notes import Note
from rtwidgets.readers.columns import cells
from rtwidgets.readers.columns.column import Column
from rtwidgets.readers.columns.dates import Days
from rtwidgets.readers.columns.labels import combine, has_repeats
from rtwidgets.readers.columns.numbers import parse_numbers
from rtwidgets.readers.columns.table import FileTable
from rtwidgets.readers.columns.vocabulary import COUNTS, Name
from rtwidgets.readers.roles import groups, people, questions, regions
from rtwidgets.readers.roles.counts import find_counts, is_split, region_names
from rtwidgets.readers.roles.days import read_days
from rtwidgets.readers.roles.decisions import Decisions
from rtwidgets.readers.roles.rows import Label, Rows, skipped_rows, withheld_cells
from rtwidgets.readers.roles.versions import names_versions


def read_rows(table: FileTable, decisions: Decisions) -> Rows:
    options = decisions.given
    named = table.require(options.column) if options.column is not None else None
    if named and named.kind == "date" and options.date in (None, options.column):
        options, named = replace(options, date=named.title), None
    dates, dating = read_days(table, options, named, decisions)
    return read_dated(table, dates, dating, named, decisions)


def read_dated(
    table: FileTable,
    dates: list[Column],
    dating: Days,
    named: Column | None,
    decisions: Decisions,
    reported: Floats | None = None,
) -> Rows:
    """Once the dates are known. `reported` has each row's day of report, if those are wanted."""
    options = decisions.given
    named_region = regions.named_column(table, options)
    if named in dates or named_region in dates:
        raise InputError(
            Note(
                "column_of_dates",
                f"Column {dates[0].title!r} holds the dates.",
                in_python="Give date to change that.",
            )
        )

    dated = np.isfinite(dating.values)
    decisions.skipped = skipped_rows(~dated, table, "with no date")
    days = dating.values[dated].astype(np.int64)
    taken = dict(zip(table.columns, table.take(dated).columns, strict=True))
    named = taken[named] if named else None
    columns = [kept for column, kept in taken.items() if column not in dates]
    if named_region:
        region: Column | None = taken[named_region]
    else:
        wanted = regions.wanted_region(table, options)
        region = regions.find_region([c for c in columns if c is not named], wanted)
    columns = [column for column in columns if column is not region]
    if not dates and regions.varies(region):
        raise InputError(
            Note(
                "no_dates",
                "The file has regions but no dates.",
                in_python="Name the column of dates with date.",
            )
        )

    offsets = days - days.min()
    keys = offsets + (region.labels.codes * (offsets.max() + 1) if region else 0)
    repeats = has_repeats(keys)
    report_days = None if reported is None else reported[dated].astype(np.int64)
    if _is_line_list(columns, named, days, repeats, bool(dates), decisions):
        rows = _line_list(days, dating, region, columns, decisions)
        return replace(rows, report_days=report_days, file_rows=table.row_numbers[dated])
    if report_days is not None:
        repeats = has_repeats(combine(keys, report_days - report_days.min()))
    one_only = repeats or regions.varies(region)
    counts = [named] if named else find_counts(columns, decisions, one_only, repeats)
    if not named:
        _check_evidence(counts, columns, days, decisions)
    chosen = set(counts)
    others = [column for column in columns if column not in chosen]
    lacks_regions = repeats and not regions.varies(region) and not named_region
    if lacks_regions and (places := groups.unnamed_region(others, decisions)):
        others = [c for c in [*others, region] if c is not None and c is not places]
        region = places
    rows = _counted(table, counts, region, others, days, dating, decisions)
    copies = len(rows) // len(days)  # one for each region across the top
    if table.is_private:
        rows = replace(rows, file_rows=np.tile(table.row_numbers[dated], copies))
    return rows if report_days is None else replace(rows, report_days=np.tile(report_days, copies))


def _is_line_list(
    columns: list[Column],
    named: Column | None,
    days: Ints,
    repeats: bool,
    dated: bool,
    decisions: Decisions,
) -> bool:
    verdict = decisions.given.line_list
    if verdict and named:
        raise InputError("In a line list each row is one case, so column does not apply.")
    if verdict and not dated:
        raise InputError(
            Note("no_dates", "A line list needs dates.", in_python="Name their column with date.")
        )
    if verdict is None:
        verdict = dated and people.is_line_list(columns, days, repeats, decisions.by_onset)
        if verdict and named:
            if people.identifier_of(columns) and not people.names_counts(named):
                raise questions.whether_line_list(decisions, [named])
            verdict = False
    decisions.settle(line_list=verdict)
    return verdict


def _check_evidence(
    counts: list[Column], columns: list[Column], days: Ints, decisions: Decisions
) -> None:
    """Refuse counts that were taken only because nothing better could be read."""
    are_named = bool(counts) and all(column.name.any(*COUNTS) for column in counts)
    for column in columns:
        if column.kind == "missing" and cells.UNCOMPUTED in column.distinct[1]:
            is_other = column.name.any("outcome", "derived", "cumulative")
            if not is_other and ("cases" in column.name or not are_named):
                raise cells.uncomputed_error(f"Column {column.title!r}")
    if not counts:
        raise questions.no_counts(decisions)
    is_open = len(counts) == 1 and decisions.given.line_list is None
    if is_open and people.may_be_people(counts[0], columns, days):
        decisions.settle(line_list=None)
        raise questions.whether_line_list(decisions, counts)


def _line_list(
    days: Ints, dating: Days, region: Column | None, others: list[Column], decisions: Decisions
) -> Rows:
    in_copies = any(names_versions(Name(title)) for title in decisions.having("report_date"))
    if decisions.given.cumulative and not in_copies:
        raise InputError("The file has a row for each case, so it cannot be cumulative.")
    decisions.layout = "line list"
    identifier = people.identifier_of(others)
    again = len(days) - identifier.variety if identifier else 0
    if identifier and again and not decisions.given.cumulative:
        decisions.remarks.append(
            Note(
                "repeated_identifiers",
                f"In column {identifier.title!r}, {again:,} of the rows repeat an earlier one's "
                "value. Every row was counted.",
            )
        )
    return Rows(
        days=days,
        values=np.ones((1, len(days))),
        withheld=np.zeros(len(days), bool),
        dating=dating,
        counted=Name("new"),
        region=Label(region) if region else None,
        labels=tuple(map(Label, others)),
    )


def _counted(
    table: FileTable,
    counts: list[Column],
    region: Column | None,
    others: list[Column],
    days: Ints,
    dating: Days,
    decisions: Decisions,
) -> Rows:
    decisions.assign("cases", *(column.title for column in counts))
    decisions.settle(column=counts[0].title if len(counts) == 1 else None)
    decisions.unused_numbers = tuple(c.title for c in others if c.kind == "number" and c.headed)
    values, notes = parse_numbers(
        counts,
        lambda row: f"on {dating.calendar.words(days[row])}",
        decisions.given.decimal,
        others,
        table.delimiter,
    )
    decisions.remarks += notes
    withheld, first = withheld_cells(counts, values), counts[0]
    if len(counts) > 1 and not is_split(counts):
        decisions.layout = "regions across"
        return Rows(
            days=np.tile(days, len(counts)),
            values=values.reshape(1, -1),
            withheld=withheld.ravel(),
            dating=dating,
            counted=first.name if all("cases" in c.name for c in counts) else Name(""),
            region=Label.of_titles(region_names(counts), len(days)),
        )
    if is_split(counts):
        decisions.layout = "local and imported"
    return Rows(
        days=days,
        values=values,
        withheld=np.logical_or.reduce(withheld),
        dating=dating,
        counted=first.name,
        title=first.title if first.headed else "cases",
        region=Label(region) if region else None,
        labels=tuple(map(Label, others)),
        addable=not ("derived" in first.name or first.is_fractional),
    )
