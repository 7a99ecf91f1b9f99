"""From a table to rows that each have a day and a day of report."""

from dataclasses import replace

import numpy as np

from rtwidgets.core.errors import InputError
from rtwidgets.core.notes import Note
from rtwidgets.readers.columns.labels import varies_within
from rtwidgets.readers.columns.table import FileTable
from rtwidgets.readers.columns.vocabulary import COUNTS, Name
from rtwidgets.readers.options import Ambiguous
from rtwidgets.readers.roles import dates, groups, people, questions, versions
from rtwidgets.readers.roles.decide import chosen_rows, enter_choices, with_regions
from rtwidgets.readers.roles.decisions import Decisions, RowChoice
from rtwidgets.readers.roles.reports import delays, histories, second_date, triangle
from rtwidgets.readers.roles.rows import Rows

# In more rows than this, measurements of people do not pass for versions by chance.
_SHORT_LIST = 60


def decide_reports(table: FileTable, decisions: Decisions) -> Rows:
    """The rows to use. `histories_of` tells which belong together."""
    options = decisions.given
    decisions.offer(table.columns)
    decisions.candidates["report_date"] = tuple(
        column.title
        for column in table.columns
        if dates.holds_dates(column)
        or delays.holds_delays(column)
        or (column.kind == "number" and column.name.any("date", "day", "week"))
    )
    is_long = options.report_date is not None or options.line_list
    header = None if is_long else triangle.find_header(table)
    titles = [column.title for column in header.columns] if header else []
    table = chosen_rows(table, options.where or {}, decisions)
    if header:
        columns = {column.title: column for column in table.columns}
        header = replace(header, columns=[columns[title] for title in titles])
        rows = triangle.read_rows(table, header, decisions)
    else:
        rows = second_date.read_rows(table, decisions)
    rows = with_regions(rows, table, decisions)
    if decisions.layout == "line list":
        rows = _settle_people(rows, decisions)
    else:
        rows = _settle_counts(rows, table, decisions)
    enter_choices(decisions)
    chosen = [choice.chosen for choice in decisions.choices.values() if len(choice.chosen) == 1]
    decisions.by_onset |= any(value.lower() == "onset" for (value,) in chosen)
    return rows


def _settle_people(rows: Rows, decisions: Decisions) -> Rows:
    """Copies of a line list, one under another, would count each person several times."""
    if not people.identifier_of([label.column for label in rows.labels]):
        _check_one_copy(rows, decisions)
    decisions.settle(cumulative=bool(decisions.given.cumulative), absent="zero")
    return groups.settle(rows, decisions)


def _check_one_copy(rows: Rows, decisions: Decisions) -> None:
    for label in rows.labels:
        is_version = versions.names_versions(label.name) and dates.holds_dates(label.column)
        if is_version and len(label.present) > 1 and not decisions.chosen_for(label.title):
            choice = RowChoice(label.title, label.values, suggested=label.values[-1:])
            decisions.choices[label.title] = choice
            cause = "The file may hold several copies of one line list."
            raise questions.which_rows(decisions, cause, can_be_regions=False)
    title = decisions.having("report_date")[-1]
    if versions.names_versions(Name(title)) and decisions.given.cumulative is None:
        raise Ambiguous(
            f"Column {title!r} may date copies of one line list.",
            "cumulative",
            in_python="Set cumulative=True if each copy lists everyone known by then, or "
            "cumulative=False if each person has one row.",
            on_page="Does each copy list everyone known by then, or has each person one row?",
        )


def _settle_counts(rows: Rows, table: FileTable, decisions: Decisions) -> Rows:
    given = np.isfinite(rows.sizes)
    if not given.any():
        raise InputError("There are no counts: every cell is empty or marked as not reported.")
    if decisions.layout == "local and imported":
        decisions.remarks.append(Note("imported_added", "Local and imported cases were added up."))
    if decisions.layout == "triangle":
        given &= rows.reported <= last_real_report(rows)
    elif decisions.skipped and decisions.skipped.rows > len(rows):
        raise InputError(
            f"Most rows have no date ({decisions.skipped.numbers}). If each belongs to "
            "the date above it, fill the dates down. Otherwise remove them."
        )
    rows = replace(rows, values=rows.sizes[None]).take(given)
    if decisions.given.report_date is None and not varies_within(rows.cells, rows.reported):
        raise questions.no_report_dates(decisions, "Each count was reported only once.")
    unproven = _unproven(rows, decisions)
    is_open = decisions.layout == "rows" and decisions.given.line_list is None
    if is_open and (rows.sizes == 1).all() and decisions.given.cumulative is None:
        raise _whether_people(decisions.having("cases"), table, decisions)
    rows = histories.settle(rows, decisions)
    if unproven and not (decisions.settled.cumulative and len(rows) > _SHORT_LIST):
        raise _whether_people(unproven, table, decisions)
    return rows


def _whether_people(titles: list[str], table: FileTable, decisions: Decisions) -> Ambiguous:
    decisions.settle(line_list=None)
    return questions.whether_line_list(decisions, list(map(table.require, titles)))


def last_real_report(rows: Rows) -> int:
    """A triangle may be padded with zeros where its reports are still to come."""
    given = np.isfinite(rows.sizes)
    newest = rows.days[given & (rows.reported >= rows.days)].max(initial=rows.days.min())
    of_newest = rows.reported[(rows.days == newest) & (rows.reported >= newest)]
    at_least = of_newest.min() if len(of_newest) else newest
    return int(rows.reported[given & (rows.sizes != 0)].max(initial=at_least))


def _unproven(rows: Rows, decisions: Decisions) -> list[str]:
    """The titles of numbers that may be measurements in a short line list, and not counts."""
    options = decisions.given
    if decisions.layout != "rows" or options.column is not None or options.line_list is not None:
        return []
    name = rows.counted
    is_named = "cases" in name or (name.understood and name.any(*COUNTS))
    is_outcome = name.only("outcome", *COUNTS) and rows.sizes.max() > 1
    return [] if is_named or is_outcome else decisions.having("cases")
