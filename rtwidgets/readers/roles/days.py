"""Each row's day, where the dates go down the side."""

from dataclasses import replace

import numpy as np

from rtwidgets.core.days import Calendar
from rtwidgets.core.errors import InputError
from rtwidgets.core.notes import Note
from rtwidgets.core.words import listing
from rtwidgets.readers.columns import cells
from rtwidgets.readers.columns.column import Column
from rtwidgets.readers.columns.dates import Days, parse_days
from rtwidgets.readers.columns.labels import combine, has_repeats
from rtwidgets.readers.columns.table import FileTable
from rtwidgets.readers.columns.vocabulary import means_everyone
from rtwidgets.readers.options import Options
from rtwidgets.readers.roles import dates, people, questions
from rtwidgets.readers.roles.decisions import Decisions


def read_days(
    table: FileTable, options: Options, counts: Column | None, decisions: Decisions
) -> tuple[list[Column], Days]:
    """The columns that give the days, and the days. `counts` is a column that the user named."""
    columns = date_columns(table, options, counts, decisions)
    return columns, days_in(columns, table, options, decisions)


def days_in(
    columns: list[Column], table: FileTable, options: Options, decisions: Decisions
) -> Days:
    for column in columns or table.columns[:1]:
        if not column.is_parsed and cells.UNCOMPUTED in column.distinct[1]:
            raise cells.uncomputed_error(f"Column {column.title!r}")
    decisions.assign("date", *(column.title for column in columns))
    decisions.settle(date=columns[-1].title if columns else None)
    decisions.by_onset = any("onset" in column.name for column in columns)
    if columns:
        days = parse_days(columns, options.dayfirst, options.weeks, table.wording)
    else:
        days = _row_numbers(table)
    if np.isnan(days.values).all():
        raise InputError(
            Note(
                "no_dates",
                f"No dates were found in {listing(c.title for c in columns or table.columns)}."
                " Write them with their year, as in 2020-03-31.",
                in_python="Or name their column with date.",
            )
        )
    decisions.date_form = days.form
    if len(columns) == 1 and not options.line_list:
        days = _filled_down(table, columns[0], days, decisions)
    return days


def date_columns(
    table: FileTable, options: Options, counts: Column | None, decisions: Decisions
) -> list[Column]:
    if options.date is not None:
        column = table.require(options.date)
        if column.name.any("year", "month", "week") and not dates.holds_dates(column):
            parts = dates.possible([c for c in table.columns if not dates.holds_dates(c)])
            return parts if column in parts else [column]
        return [column]
    others = [column for column in table.columns if column is not counts]
    if not (varying := dates.varying(others)):
        return dates.possible(others, alone=not counts) if others else []
    counted = counts is not None or any(
        c.name.any("cases") and people.names_counts(c) for c in others
    )
    best = dates.best(varying, onset_first=bool(options.line_list) or not counted)
    if len(best) > 1:
        raise questions.which_dates(decisions, best)
    return best


def _row_numbers(table: FileTable) -> Days:
    """Days for a table without dates, from its first count to its last."""
    numeric = [column for column in table.columns if column.kind == "number"]
    counted = np.zeros(len(table), bool)
    for column in numeric:
        counted |= column.where(lambda text: bool(text) and cells.kind_of(text) != "text")
    for column in table.columns:
        if column.kind == "text":
            with_digits = sum(any(map(str.isdigit, text)) for text in column.sample)
            if with_digits > len(column.sample) / 2 and "remark" not in column.name:
                raise InputError(
                    f"Column {column.title!r} holds text with digits, which are not dates. Write "
                    "dates with their year, as in 2020-03-31."
                )
            counted &= ~column.where(means_everyone)
    inside = np.maximum.accumulate(counted[::-1])[::-1]
    values = np.where(inside, np.arange(1.0, len(inside) + 1), np.nan)
    return Days(values, Calendar(dated=False), "row numbers")


def _filled_down(table: FileTable, column: Column, days: Days, decisions: Decisions) -> Days:
    """A pivot table writes each date once, beside the first of its groups."""
    dated = np.isfinite(days.values)
    if not dated[0] or 3 * dated.sum() > 2 * len(table) or dated.sum() < 2:
        return days
    if not any(map(people.names_counts, table.columns)):
        return days
    above = np.maximum.accumulate(np.where(dated, np.arange(len(table)), 0))
    for labels in table.columns:
        if labels is column or not (labels.kind == "text" or "part" in labels.name):
            continue
        codes = labels.labels.codes
        recurs = np.bincount(codes)[codes] > 1
        under = ~column.filled & labels.filled & recurs
        rows = dated | under
        if 2 * under.sum() >= dated.sum() and not has_repeats(combine(above, codes)[rows]):
            decisions.filled_down = True
            return replace(days, values=np.where(under, days.values[above], days.values))
    return days
