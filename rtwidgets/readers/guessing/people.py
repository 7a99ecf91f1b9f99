"""Whether each row is a person."""

from dataclasses import replace

import numpy as np

from rtwidgets.core.arrays import Ints
from rtwidgets.core.errors import InputError
from rtwidgets.core.notes import Note
from rtwidgets.core.words import listing
from rtwidgets.readers.applying.stages import Stages
from rtwidgets.readers.columns.column import Column
from rtwidgets.readers.columns.labels import combine
from rtwidgets.readers.columns.vocabulary import COUNTS, Name
from rtwidgets.readers.guessing import questions
from rtwidgets.readers.guessing.meanings import (
    holds_delays,
    is_bookkeeping,
    is_of_groups,
    names_counts,
)
from rtwidgets.readers.guessing.regions import days_repeat
from rtwidgets.readers.options import Options, guessed
from rtwidgets.readers.plan import Plan, noting

# Real line lists have a few people entered twice.
_DISTINCT_SHARE = 0.9
# In a table of counts, this share of days or more have the usual number of rows.
_GRID_SHARE = 0.9
# So many days in a row with the same number of cases do not happen by chance.
_DAYS_OF_A_SERIES = 8
# The share of pairs of day and group with a row. One person a day, of either sex, gives half.
_SPARSE = 0.5
# A title that says "count" outweighs all but a much emptier table.
_SPARSE_FOR_COUNTS = 0.2


def is_each_row_a_person(plan: Plan, stages: Stages, given: Options) -> Plan:
    """A line list is sure if it has an identifier, or no numbers that could be counts."""
    if plan.layout in ("dates across", "triangle"):
        return plan
    dated = stages.dated(plan)
    columns = [c for c in dated.others if c.title != plan.region and not holds_delays(c)]
    columns += [dated.table.require(plan.variant)] if plan.variant else []  # it describes a case
    named = [dated.table.require(title) for title in given.columns if (title,) != plan.date]
    if given.line_list and named:
        raise InputError("In a line list each row is one case, so no column holds the counts.")
    if given.line_list and not plan.date:
        advice = "Name their column with date."
        raise InputError(Note("no_dates", "A line list needs dates.", in_python=advice))
    verdict, identifier = given.line_list, identifier_of(columns)
    if verdict is None:
        repeats = days_repeat(plan, stages)
        verdict = bool(plan.date) and _are_people(columns, dated.days, repeats, plan.by_onset)
        if verdict and named and identifier and not names_counts(named[0]):
            raise questions.whether_line_list([named[0].title])
    if not verdict or named:
        return plan
    in_copies = any("vintage" in Name(t) and not Name(t).of_reporting for t in plan.report_date)
    if given.cumulative and not in_copies:
        raise InputError("The file has a row for each case, so it cannot be cumulative.")
    plan = replace(plan, layout="line list")
    again = len(dated.table) - identifier.variety if identifier else 0
    if identifier and again and not given.cumulative:
        words = (
            f"In column {identifier.title!r}, {again:,} of the rows repeat an earlier one's value. "
            "Every row was counted."
        )
        plan = noting(plan, Note("repeated_identifiers", words))
    numbers = [c for c in columns if c.kind == "number" and not is_bookkeeping(c)]
    titles = [c.title for c in numbers if not (c.is_fractional or is_of_groups(c.name))]
    if given.line_list is None and titles and not (identifier and is_of_cases(identifier)):
        words = f"Each row was taken for one case. The cases could be counted in {listing(titles)}."
        instead = {"column": titles[0], "line_list": False}
        plan = noting(plan, guessed("rows_as_people", words, {"line_list": True}, instead, titles))
    return plan


def identifier_of(columns: list[Column]) -> Column | None:
    """A column that has another value for nearly every row. A case's own is preferred."""
    named = [c for c in columns if "identifier" in c.name and not c.is_fractional]
    found = [c for c in named if c.variety >= _DISTINCT_SHARE * len(c.raw)]
    return max(found, key=is_of_cases, default=None)


def is_of_cases(identifier: Column) -> bool:
    title = identifier.title.lower()
    return "cases" in identifier.name or any(
        word in title for word in ("patient", "person", "uuid")
    )


def _are_people(columns: list[Column], days: Ints, repeats: bool, by_onset: bool) -> bool:
    """A line list's numbers are ages, weights and the like, and not counts."""
    counts = [column for column in columns if names_counts(column)]
    if any((c.name.understood and c.name.any(*COUNTS)) or "cases" in c.name for c in counts):
        return False
    identifier = identifier_of(columns)
    described = any(c.name.any("part", "kind") or c.kind == "date" for c in columns)
    if identifier and is_of_cases(identifier) and (repeats or described):
        return True
    numbers = [c for c in columns if c.kind == "number" and not is_bookkeeping(c)]
    distinct, rows_a_day = np.unique(days, return_counts=True)
    if counts or not all(is_of_groups(column.name) for column in numbers):
        # A table of counts may number its rows too, but it has as many on one day as on the next.
        is_grid = np.bincount(rows_a_day).max() >= _GRID_SHARE * len(rows_a_day)
        is_personal = by_onset or (described and not counts)
        return identifier is not None and repeats and is_personal and not is_grid
    # The same rows on every day are more likely a table that has lost its counts.
    steps = np.diff(distinct)
    regular = len(steps) >= _DAYS_OF_A_SERIES and np.ptp(steps) == np.ptp(rows_a_day) == 0
    if regular and not (repeats and (by_onset or identifier)):
        return False
    return repeats or described or any("identifier" in column.name for column in columns)


def may_be_people(counts: Column, columns: list[Column], days: Ints) -> bool:
    """Whether ages and sexes fall on days as people's would. A table of counts has most pairs."""
    if "cases" in counts.name:
        return False
    # A table that lists only the groups with cases has many ones, and no zeros.
    if names_counts(counts) and "1" in counts.sample and "0" not in counts.sample:
        return False
    parts = [c.labels.codes for c in columns if "part" in c.name and c.kind != "missing"]
    if not parts:
        return False
    groups = combine(np.zeros(len(days), np.int64), *parts)
    pairs = combine(groups, days - days.min())
    density = (pairs.max() + 1) / (groups.max() + 1) / len(np.unique(days))
    return bool(density <= (_SPARSE_FOR_COUNTS if names_counts(counts) else _SPARSE))
