"""A table on its way through a plan: the chosen rows, their dates, and a row for each count.

The rules that make a plan look at these stages too, so each is kept once it has been worked out.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import wraps
from typing import Any, TypeVar

import numpy as np

from rtwidgets.core.arrays import Bools, Floats, Ints
from rtwidgets.core.days import MAX_DAYS, Calendar
from rtwidgets.core.errors import InputError
from rtwidgets.core.notes import Note
from rtwidgets.core.words import counted, listing, rows_in_words
from rtwidgets.readers.applying.rows import Label, Rows, withheld_cells
from rtwidgets.readers.columns import cells
from rtwidgets.readers.columns.column import Column
from rtwidgets.readers.columns.dates import Days, date_in_title, is_day_title, parse_days
from rtwidgets.readers.columns.numbers import parse_counts, parse_numbers
from rtwidgets.readers.columns.table import FileTable
from rtwidgets.readers.columns.vocabulary import means_everyone
from rtwidgets.readers.columns.where import chosen_values, keep_rows
from rtwidgets.readers.options import Ambiguous
from rtwidgets.readers.plan import COLUMNS_ADDED, Plan

Stage = TypeVar("Stage")
_OF_DATES = ("where", "variant", "date", "date_order", "weeks", "fills_dates_down", "report_date")


@dataclass(frozen=True)
class DatedRows:
    """The rows that have a date. With dates across the top, the rows that are places."""

    table: FileTable
    others: list[Column]
    """Its columns, but for those of dates and those across the top."""
    across: list[Column]
    dating: Days
    """For each row; or with dates across the top, for each of those columns."""
    report_days: Ints | None
    report_form: str
    notes: tuple[Note, ...]

    @property
    def days(self) -> Ints:
        return self.dating.values.astype(np.int64)


def _kept(
    *names: str,
) -> Callable[[Callable[["Stages", Plan], Stage]], Callable[["Stages", Plan], Stage]]:
    """Keep a stage for as long as these fields of the plan stay the same.

    Name each field that the stage reads and that a rule may change once it has been worked out.
    """

    def decorate(stage: Callable[["Stages", Plan], Stage]) -> Callable[["Stages", Plan], Stage]:
        @wraps(stage)
        def remembered(stages: "Stages", plan: Plan) -> Stage:
            key = [getattr(plan, name) for name in names]
            if stages._done.get(stage, (None,))[0] != key:
                stages._done[stage] = key, stage(stages, plan)
            return stages._done[stage][1]

        return remembered

    return decorate


class Stages:
    def __init__(self, table: FileTable) -> None:
        self.table = table
        self._done: dict[object, tuple[Any, ...]] = {}

    @_kept("where", "variant")
    def chosen(self, plan: Plan) -> FileTable:
        table = keep_rows(self.table, chosen_values(self.table, dict(plan.where)))
        if not plan.variant or plan.variant in dict(plan.where):
            return table
        if not (is_typed := ~table.require(plan.variant).where(cells.is_missing)).any():
            raise InputError(f"Column {plan.variant!r} names no variant.")
        return table.take(is_typed)

    @_kept(*_OF_DATES, "days_in_a_delay")
    def dated(self, plan: Plan) -> DatedRows:
        table = self.chosen(plan)
        dated = _dated_across(table, plan) if plan.layout == "dates across" else _dated(table, plan)
        return replace(dated, others=[c for c in dated.others if c.title != plan.variant])

    @_kept(
        *_OF_DATES,
        "layout",
        "counts",
        "region",
        "adds_regions",
        "days_in_a_delay",
        "reports_go_down",
    )
    def rows(self, plan: Plan) -> Rows:
        """Every layout in one long form, with all the other columns as labels."""
        rows = _long_rows(self.dated(plan), plan)
        if plan.adds_regions and rows.region:
            return replace(rows, region=None, labels=(rows.region, *rows.labels))
        return rows


def days_of(columns: list[Column], table: FileTable, plan: Plan) -> Days:
    for column in columns or table.columns[:1]:
        if not column.is_parsed and cells.UNCOMPUTED in column.distinct[1]:
            raise cells.uncomputed_error(f"Column {column.title!r}")
    if not columns:
        return _row_numbers(table)
    return parse_days(columns, None, plan.weeks or None, table.wording, plan.date_order or None)


def columns_across(table: FileTable, plan: Plan) -> list[Column]:
    """The columns whose titles are dates or delays."""
    if plan.layout == "dates across":
        return [column for column in table.columns if column.headed and is_day_title(column.title)]
    if plan.layout != "triangle":
        return []
    if plan.counts:
        return list(map(table.require, plan.counts))
    numbers = [c for c in table.columns if c.headed and c.kind in ("number", "missing")]
    return [column for column in numbers if date_in_title(column.title)]


def titles_as_dates(columns: list[Column]) -> Column:
    titles = [date_in_title(c.title) or c.title.removeprefix("X") for c in columns]
    return Column("header", np.array(titles, dtype=object))


def _dated(table: FileTable, plan: Plan) -> DatedRows:
    dates, seconds = (list(map(table.require, titles)) for titles in (plan.date, plan.report_date))
    dating = days_of(dates, table, plan)
    if np.isnan(dating.values).all():
        raise InputError(
            Note(
                "no_dates",
                f"No dates were found in {listing(c.title for c in dates or table.columns)}. Write "
                "them with their year, as in 2020-03-31.",
                in_python="Or name their column with date.",
            )
        )
    if plan.fills_dates_down:
        dating = replace(dating, values=_filled_down(table, dates[0], dating.values))
    kept = np.isfinite(dating.values)
    notes = [*dating.notes, *_skipped(~kept, table, "with no date")]
    report_days, form = None, ""
    if seconds:
        reported, form, oddities = _report_days(seconds, dating, table, plan)
        notes += [*oddities, *_skipped(kept & np.isnan(reported), table, "with no date of report")]
        kept &= np.isfinite(reported)
        if not kept.any():
            raise InputError(f"No row has both a date and one in {seconds[-1].title!r}.")
        report_days = reported[kept].astype(np.int64)
    taken = table.take(kept)
    across = [taken.require(column.title) for column in columns_across(table, plan)]
    used = {column.title for column in (*dates, *seconds, *across)}
    others = [column for column in taken.columns if column.title not in used]
    dating = replace(dating, values=dating.values[kept])
    return DatedRows(taken, others, across, dating, report_days, form, tuple(notes))


def _row_numbers(table: FileTable) -> Days:
    """Days for a table without dates, from its first count to its last."""
    counted = np.zeros(len(table), bool)
    for column in table.columns:
        if column.kind == "number":
            counted |= column.where(lambda text: bool(text) and cells.kind_of(text) != "text")
    for column in table.columns:
        if column.kind == "text":
            counted &= ~column.where(means_everyone)
    values = np.where(_up_to_last(counted), np.arange(1.0, len(table) + 1), np.nan)
    return Days(values, Calendar(dated=False), "row numbers")


def _filled_down(table: FileTable, column: Column, days: Floats) -> Floats:
    """Give the date above to each undated row that has a label which recurs, as a group's does."""
    under = np.zeros(len(table), bool)
    for labels in table.columns:
        if labels is not column and (labels.kind == "text" or "part" in labels.name):
            codes = labels.labels.codes
            under |= ~column.filled & labels.filled & (np.bincount(codes)[codes] > 1)
    above = np.maximum.accumulate(np.where(np.isfinite(days), np.arange(len(table)), 0))
    return np.where(under, days[above], days)


def _report_days(
    columns: list[Column], dating: Days, table: FileTable, plan: Plan
) -> tuple[Floats, str, tuple[Note, ...]]:
    """Each row's day of report, how those were written, and notes on them."""
    titles = " and ".join(f"column {column.title!r}" for column in columns)
    if plan.days_in_a_delay:
        form = f"each date plus the {_unit(plan)} of delay in {titles}"
        return (
            np.floor(dating.values + plan.days_in_a_delay * delays_in(columns[0], table)),
            form,
            (),
        )
    days = days_of(columns, table, plan)
    if days.calendar != dating.calendar:
        raise Ambiguous(
            f"Of {listing(plan.date)} and {columns[-1].title!r}, one holds dates and the other "
            "plain numbers.",
            "report_date",
            in_python="Name two of a kind with date and report_date, or put 'delay' in the "
            "title of a column of delays.",
            on_page="If the numbers are delays, put 'delay' in their title.",
        )
    return days.values, f"{titles}, as {days.form}", days.notes


def delays_in(column: Column, table: FileTable) -> Floats:
    (delays,), _ = parse_numbers([column], lambda row: f"in row {table.row_numbers[row]}", ".")
    if (too_long := np.abs(delays) > MAX_DAYS).any():
        cell = column.quoted(int(np.argmax(too_long)))
        raise InputError(f"Column {column.title!r} holds {cell}, which is not a delay.")
    return delays


def _unit(plan: Plan) -> str:
    return "days" if plan.days_in_a_delay == 1 else "weeks"


def _dated_across(table: FileTable, plan: Plan) -> DatedRows:
    counts = columns_across(table, plan)
    if not counts:
        raise InputError("The file no longer has dates across the top.")
    dating, titles = days_of([titles_as_dates(counts)], table, plan), {c.title for c in counts}
    if np.isnan(dating.values).any():
        odd = counts[int(np.argmax(np.isnan(dating.values)))].title
        raise InputError(f"The header holds {odd!r}, which is not a date like the others.")
    # Among variants, a last row of totals is all cases, sequenced or not.
    labels = [c for c in table.columns if c.title not in titles and c.title != plan.variant]
    kept = _rows_of_places(labels, counts)
    notes = (*dating.notes, *_skipped(~kept, table, "with no counts, or with totals"))
    taken = table.take(kept)
    others = [column for column in taken.columns if column.title not in titles]
    across = [column for column in taken.columns if column.title in titles]
    return DatedRows(taken, others, across, dating, None, "", notes)


def _rows_of_places(labels: list[Column], counts: list[Column]) -> Bools:
    """The rows that are neither notes under the table nor its totals."""
    rows = np.zeros(len(counts[0].raw), bool)
    for column in counts:
        if column.is_parsed:
            rows |= column.filled
        elif (unknown := column.filled & ~rows).any():
            rows[unknown] = column.take(unknown).where(cells.is_number)
    if not rows.any():
        raise InputError("The file has dates across the top, but no counts under them.")
    totals, named = np.zeros((2, len(rows)), bool)
    for column in labels:
        totals |= column.where(_is_footer)
        named |= column.filled
    footer = totals & ~_up_to_last(rows & ~totals)
    if (rows & ~footer).any():
        rows &= ~footer
    # A place with no counts is kept for now, so that it is named when it is left out.
    return rows | (named & (_up_to_last(rows) | counts[-1].filled) & ~footer)


def _is_footer(label: str) -> bool:
    return means_everyone(label) and label.lower() not in ("world", "global", "national")


def _up_to_last(rows: Bools) -> Bools:
    return np.logical_or.accumulate(rows[::-1])[::-1]


def _skipped(skipped: Bools, table: FileTable, why: str) -> list[Note]:
    """Rows are named by number. Their cells are never quoted, since they may describe a patient."""
    if skipped.any():
        skipped = skipped & np.any([column.filled for column in table.columns[:50]], axis=0)
    if not skipped.any():
        return []
    amount, numbers = counted(int(skipped.sum()), "row"), table.row_numbers[skipped]
    return [Note("skipped_rows", f"Skipped {amount} {why} ({rows_in_words(numbers)}).")]


def _long_rows(dated: DatedRows, plan: Plan) -> Rows:
    table, days = dated.table, dated.days
    counts = dated.across or list(map(table.require, plan.counts))
    region = table.require(plan.region) if plan.region else None
    used = {*counts, region}
    others = [column for column in dated.others if column not in used]
    # Columns of counts are stacked, one under another, unless they are local and imported cases.
    copies = 1 if plan.layout in ("line list", "local and imported") else len(counts)
    origins = np.tile(np.arange(len(table)), copies) if copies > 1 else None

    def stacked(values: Ints) -> Ints:
        return values if origins is None else values[origins]

    def place(row: int) -> str:
        if plan.layout == "dates across":
            return f"for {region.text(row) if region else 'cases'!r}"
        return f"on {dated.dating.calendar.words(days[row])}"

    values: Floats
    withheld: Bools
    if plan.layout == "line list":
        values, withheld = np.ones((1, len(table))), np.zeros((1, len(table)), bool)
        decimal, notes = "", list[Note]()
    else:
        values, decimal, notes = parse_counts(counts, place, plan.decimal, others, table.delimiter)
        withheld = withheld_cells(counts, values)
    may_be_people = plan.layout == "line list" or table.is_private
    rows = Rows(
        days=np.repeat(days, len(table)) if plan.layout == "dates across" else stacked(days),
        values=values.reshape(1, -1) if copies > 1 else values,
        withheld=withheld.ravel() if copies > 1 else np.logical_or.reduce(withheld),
        dating=dated.dating,
        title=counts[0].title if plan.layout == "rows" and counts[0].headed else "cases",
        region=Label(region, origins) if region else None,
        variant=Label(table.require(plan.variant), origins) if plan.variant else None,
        labels=tuple(Label(column, origins) for column in others),
        report_days=None if dated.report_days is None else stacked(dated.report_days),
        report_form=dated.report_form,
        file_rows=stacked(table.row_numbers) if may_be_people else None,
        decimal=decimal,
        notes=(*dated.notes, *notes),
    )
    if plan.kind == "variants" and not plan.variant:
        return replace(rows, variant=Label.of_titles([c.title for c in counts], len(table)))
    if plan.layout in ("regions across", "columns added"):
        name = "region" if plan.layout == "regions across" else COLUMNS_ADDED
        titles = Label.of_titles(_region_names(counts), len(table), name)
        if plan.layout == "regions across":
            return replace(rows, region=titles, labels=())
        return replace(rows, labels=(replace(titles, is_part=True), *rows.labels))
    return _in_a_triangle(rows, counts, table, plan) if plan.layout == "triangle" else rows


def _region_names(counts: list[Column]) -> list[str]:
    """Under a header of two rows, the row that tells the columns apart."""
    for level in (0, -1):
        names = [column.levels[level] if column.levels else column.title for column in counts]
        if len(set(names)) == len(names):
            return names
    return [column.title for column in counts]


def _in_a_triangle(rows: Rows, counts: list[Column], table: FileTable, plan: Plan) -> Rows:
    """Give each count the day of report that its column's title stands for."""
    if not plan.delays:
        top = days_of([titles_as_dates(counts)], table, plan)
        if top.calendar != rows.dating.calendar:
            raise InputError("There are dates across the top, but plain numbers down the side.")
        across = np.repeat(top.values.astype(np.int64), len(table))
        if not plan.reports_go_down:
            form = f"a column for each, written as {top.form}"
            return replace(rows, report_days=across, report_form=form)
        form = f"column {plan.date[-1]!r}, as {rows.dating.form}"
        return replace(rows, days=across, report_days=rows.days, dating=top, report_form=form)
    first, last = counts[0].title, counts[-1].title
    reported = rows.days + plan.days_in_a_delay * np.repeat(plan.delays, len(table))
    form = (
        f"the columns {first!r} to {last!r} are delays of {plan.delays[0]} to {plan.delays[-1]} "
        f"{_unit(plan)}"
    )
    rows = replace(rows, report_days=reported, report_form=form)
    if not plan.last_delay_is_open:
        return rows
    known = reported[: -len(table)][np.isfinite(rows.sizes[: -len(table)])]
    note = Note(
        "open_last_delay",
        f"Column {last!r} does not say when its cases came in. They were put at its shortest "
        "delay, so a replay of the past sees them too soon.",
    )
    return replace(rows.noting(note), last_report=int(known.max(initial=rows.days.max())))
