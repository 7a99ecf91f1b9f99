"""Which columns hold the dates, and how they are written."""

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

import numpy as np

from rtwidgets.core.arrays import Floats
from rtwidgets.core.errors import InputError
from rtwidgets.core.notes import Note
from rtwidgets.core.weekly import WEEK
from rtwidgets.core.words import listing
from rtwidgets.readers.applying.stages import (
    DatedRows,
    Stages,
    columns_across,
    days_of,
    titles_as_dates,
)
from rtwidgets.readers.columns import cells
from rtwidgets.readers.columns.column import ODD_SHARE, Column
from rtwidgets.readers.columns.dates import all_dates, parse_days
from rtwidgets.readers.columns.labels import combine, cross, has_repeats, varies_within
from rtwidgets.readers.columns.table import FileTable
from rtwidgets.readers.columns.vocabulary import COUNTS, Name
from rtwidgets.readers.guessing import questions
from rtwidgets.readers.guessing.meanings import (
    counts_rows,
    holds_dates,
    holds_delays,
    is_of_reports,
    names_counts,
    whole_numbers,
)
from rtwidgets.readers.options import Ambiguous, Guess, Options, guessed, in_python
from rtwidgets.readers.plan import Plan, noting

# A column of dates that is this much emptier than another would lose most of the cases.
_NEARLY_EMPTY = 0.25


def which_column_has_the_dates(plan: Plan, stages: Stages, given: Options) -> Plan:
    """The one that is named, or the best of several. With none, the rows are numbered."""
    if plan.layout == "dates across":
        return plan
    table = stages.chosen(plan)
    named = list(map(table.require, given.columns))
    if given.date is None and len(named) == 1 and named[0].kind == "date":
        columns = named  # a line list's dates, given as `column`
    elif given.date is not None:
        columns = _named_dates(table, given)
    else:
        taken = {*named, *columns_across(table, plan), *map(table.require, plan.report_date)}
        columns = _found_dates(
            [c for c in table.columns if c not in taken], bool(named), plan, given
        )
    titles = tuple(column.title for column in columns)
    plan = replace(plan, date=titles, by_onset=any("onset" in column.name for column in columns))
    if given.date is not None:
        return plan
    if not columns:
        return noting(plan, _numbering_the_rows(table))
    if len(columns) == 2 and not all(column.name.any("year", "week") for column in columns):
        words = f"The columns {listing(titles)} were taken for a year and a week, by their values."
        return noting(plan, guessed("year_and_week", words, {"date": titles}, {}, titles))
    return plan


def _named_dates(table: FileTable, given: Options) -> list[Column]:
    columns = list(map(table.require, given.dates))
    if len(columns) == 1 and columns[0].name.any("year", "month", "week"):
        parts = [] if holds_dates(columns[0]) else [c for c in table.columns if not holds_dates(c)]
        if parts and columns[0] in (together := possible(parts)):
            return together
    return columns


def _found_dates(
    columns: list[Column], has_counts: bool, plan: Plan, given: Options
) -> list[Column]:
    if plan.report_date:
        columns = [c for c in columns if "birth" not in c.name and not holds_delays(c)]
        own = [c for c in columns if not (is_of_reports(c) and holds_dates(c))]
        columns = own if varying(own) else columns
    if dated := varying(columns):
        has_counts = has_counts or plan.layout == "triangle"
        has_counts = has_counts or any("cases" in c.name and names_counts(c) for c in columns)
        found = best(dated, onset_first=bool(given.line_list) or not has_counts)
        if len(found) > 1:
            ranked = sorted(dated, key=lambda column: (column not in found, -column.fullness))
            raise questions.which_column(
                "More than one column could hold the dates", "date", ranked
            )
        return found
    is_alone = not has_counts and plan.layout != "triangle"
    found = (possible(columns, is_alone) or year_and_week(columns)) if columns else []
    if plan.kind == "reports":
        # Row numbers cannot stand beside dates of report, as they can stand alone.
        is_dated = len(found) != 1 or holds_dates(found[0]) or plan.layout == "triangle"
        if not (found and (is_dated or found[0].name.any("date", "day", "week", "onset"))):
            raise questions.OneDateOnly()
    return found


def _numbering_the_rows(table: FileTable) -> Guess:
    """Refuse where the rows are plainly something other than days."""
    advice = (
        "Name the column of dates with date, or those of a year and a week, as in "
        "date=('year', 'week'). To number the rows as days, set date=False."
    )
    for column in table.columns:
        if column.kind != "text" or "remark" in column.name:
            continue
        with_digits = sum(any(map(str.isdigit, text)) for text in column.sample)
        if with_digits > len(column.sample) / 2:
            words = f"Column {column.title!r} holds text with digits, which are not dates."
        elif column.variety == len(table) > WEEK:
            words = f"The file has no dates, and column {column.title!r} names each row."
        else:
            continue
        words += " Write dates with their year, as in 2020-03-31."
        raise InputError(Note("no_dates", words, in_python=advice))
    words = "No dates were found, so the rows were taken for one day after another."
    return guessed("rows_numbered", words, {"date": False}, {})


def how_are_dates_written(plan: Plan, stages: Stages, given: Options) -> Plan:
    """Whether the day comes first, and how weeks are numbered. The whole column is the evidence."""
    table = stages.chosen(plan)
    if plan.layout == "dates across":
        columns = [titles_as_dates(columns_across(table, plan))]
    elif not (columns := list(map(table.require, plan.date))):
        return plan
    if any(not c.is_parsed and cells.UNCOMPUTED in c.distinct[1] for c in columns):
        return plan  # which applying it will refuse
    order = _shared_order([*columns, *map(table.require, plan.report_date)], given.dayfirst)
    days = parse_days(columns, given.dayfirst, given.week_system, table.wording, order)
    stated = "" if given.dayfirst is None else "day first" if given.dayfirst else "month first"
    # Once the plan states how weeks are numbered, applying it no longer has this to say.
    assumed = [note for note in days.notes if note.code == "weeks_assumed"]
    weeks = days.system or given.week_system or ""
    return noting(plan, *assumed, date_order=days.order or order or stated, weeks=weeks)


def _shared_order(columns: list[Column], dayfirst: bool | None) -> str | None:
    """The order of day and month from a case's date and its report's, since one may not tell."""
    if dayfirst is not None or len(columns) < 2 or any(c.kind != "date" for c in columns):
        return None
    try:
        return parse_days([all_dates(columns[0].title, columns)], None, None, "").order
    except Ambiguous:
        raise
    except InputError:  # each column's own reading will name the fault
        return None


def do_dates_fill_down(plan: Plan, stages: Stages, given: Options) -> Plan:
    """A pivot table writes each date once, beside the first of its groups."""
    table = stages.chosen(plan)
    if len(plan.date) != 1 or given.line_list or not any(map(names_counts, table.columns)):
        return plan
    column = table.require(plan.date[0])
    if 3 * column.filled.sum() > 2 * len(table):
        return plan
    dated = np.isfinite(days_of([column], table, plan).values)
    if not dated[0] or dated.sum() < 2:
        return plan
    above = np.maximum.accumulate(np.where(dated, np.arange(len(table)), 0))
    for labels in table.columns:
        if labels is not column and (labels.kind == "text" or "part" in labels.name):
            codes = labels.labels.codes
            under = ~column.filled & labels.filled & (np.bincount(codes)[codes] > 1)
            is_regular = not has_repeats(combine(above, codes)[dated | under])
            if 2 * under.sum() >= dated.sum() and is_regular:
                return replace(plan, fills_dates_down=True)
    return plan


def could_another_column_be_the_dates(plan: Plan, stages: Stages, given: Options) -> Plan:
    """Not if it only dates the same day or week in another way, as its end or its number."""
    if plan.layout == "dates across" or not plan.date:
        return plan
    dated, roles, rivals = stages.dated(plan), plan.roles(), []
    for column in varying(dated.others):
        if "birth" in column.name or roles.get(column.title) in ("version", "added"):
            continue
        try:
            other = parse_days([column], dated.dating.dayfirst, dated.dating.system, "")
        except InputError:
            continue
        apart = np.abs(other.values - dated.days)
        apart = apart[np.isfinite(apart)]
        if plan.layout != "line list" and _is_the_other_end(column, plan):
            if len(np.unique(apart)) > 1 and apart.max() > WEEK and given.where is None:
                plan = noting(plan, _spans_differ(dated, np.abs(other.values - dated.days)))
        elif not ((other.weekly or dated.dating.weekly) and apart.max(initial=0) <= WEEK):
            rivals += [column.title] if apart.any() and not (apart == WEEK - 1).all() else []
    if not rivals or given.date is not None or given.columns == plan.date:
        return plan
    words = (
        f"The cases were dated by {listing(plan.date)}. They could be dated by {listing(rivals)}."
    )
    own = plan.date[0] if len(plan.date) == 1 else plan.date
    # A column with few dates, such as those of a model's runs, is named but is not advised.
    fewest = len(np.unique(dated.days)) / (WEEK + 1)
    usable = [c for c in map(dated.table.require, rivals) if c.fullness >= _NEARLY_EMPTY]
    instead = next(({"date": c.title} for c in usable if c.variety >= fewest), {})
    guess = guessed("other_dates", words, {"date": own}, instead, [*plan.date, *rivals])
    return noting(plan, guess)


def _is_the_other_end(column: Column, plan: Plan) -> bool:
    names = column.name, Name(plan.date[-1])
    return any("start" in one and "end" in other for one, other in (names, names[::-1]))


def _spans_differ(dated: DatedRows, spans: Floats) -> Guess:
    """Ask for the commonest span, if a column sets its rows apart."""
    lengths, rows = np.unique(spans[np.isfinite(spans)], return_counts=True)
    is_usual = spans == lengths[rows.argmax()]
    cause = f"The rows cover from {lengths[0] + 1:.0f} to {lengths[-1] + 1:.0f} days each."
    for column in (column for column in dated.others if column.kind == "text"):
        values = column.labels.among(is_usual)
        if len(values) == 1 and not column.labels.holding(values)[~is_usual].any():
            example = {"where": {column.title: values[0]}}
            advice = f"Keep those of one length with {in_python(example)}."
            words = f"{cause} Column {column.title!r} tells them apart."
            raise Ambiguous(words, "where", advice, columns=[column.title], example=example)
    return Guess("spans_differ", f"{cause} They were all taken to be of one length.")


def are_many_rows_undated(plan: Plan, stages: Stages, given: Options) -> Plan:
    """A row with a blank date is lost cases. One with words is a note or a total, if few are."""
    table = stages.chosen(plan)
    lost = len(table) - len(stages.dated(plan).table)
    if plan.layout == "dates across" or not plan.date or lost <= ODD_SHARE * len(table):
        return plan
    titles = [] if given.date is not None else [plan.date[-1]]
    titles += [] if given.report_date is not None else plan.report_date[-1:]
    columns = [table.require(title) for title in titles]
    is_blank = np.any([column.where(cells.is_missing) for column in columns], axis=0)
    others = [column.filled for column in table.columns[:50] if column not in columns]
    may_be_cases = is_blank | (plan.layout == "line list" or 2 * lost > len(table))
    lost = min(lost, int((may_be_cases & np.any(others, axis=0)).sum())) if titles else 0
    if lost <= ODD_SHARE * len(table):
        return plan
    words = (
        f"Of {len(table):,} rows, {lost:,} were left out for want of a date in {listing(titles)}."
    )
    confirm = {"date": plan.date[0] if len(plan.date) == 1 else plan.date}
    if plan.report_date:
        confirm["report_date"] = plan.report_date[-1]
    return noting(plan, guessed("many_rows_undated", words, confirm, {}, titles))


def year_and_week(columns: list[Column]) -> list[Column]:
    """A column of years, and beside it one of numbers that go past 12 and no further than 53."""
    for year, week in pairwise(column for column in columns if column.kind == "number"):
        years, weeks = whole_numbers(year), whole_numbers(week)
        if years and weeks and 1900 <= min(years) <= max(years) <= 2100 and 12 < max(weeks) <= 53:
            return [year, week]
    return []


def possible(columns: list[Column], alone: bool = True) -> list[Column]:
    """The columns of dates, or those that make one up. Empty if rows simply follow each other.

    `alone` says that the counts are among these columns too.
    """
    dated = [column for column in columns if holds_dates(column)]
    if found := varying(dated):
        return found

    def named(meaning: str) -> list[Column]:
        usable = (c for c in columns if c.kind != "missing" and not c.name.any("cases", "outcome"))
        return [c for c in usable if meaning in c.name and not c.name.any("new", "derived")]

    year, month, week, day = map(named, ("year", "month", "week", "day"))
    # "SE" or "AR" among countries' codes is not a week or a year.
    year = [c for c in year if c not in week and min(whole_numbers(c), default=0) > 1500]
    if year and month and day:
        return [year[0], month[0], day[0]]
    if year and week and max(whole_numbers(week[0]), default=0) < 100:
        return [year[0], week[0]]
    if month and day and varies_within(day[0].distinct[0], month[0].distinct[0]):
        day = []  # days of the month, which would put different months' cases on one day
    for candidates in (day, named("date"), week, month, year):
        for column in candidates:
            if column not in dated and any(re.search(r"\d", text) for text in column.sample):
                return [column]
    first = columns[0]
    if len(columns) > alone and not first.name.any(*COUNTS) and counts_rows(first, (1, -1, 7, -7)):
        return [first]
    return dated[:1]


def varying(columns: list[Column]) -> list[Column]:
    return [column for column in columns if holds_dates(column) and len(set(column.sample)) > 1]


def best(candidates: list[Column], onset_first: bool) -> list[Column]:
    """Of several columns of dates, the one to go by; or all that are equally good."""
    everything = candidates
    preferences: tuple[Callable[[Column], bool], ...] = (
        lambda c: "vintage" not in c.name and "birth" not in c.name,
        lambda c: c.fullness >= _NEARLY_EMPTY * max(each.fullness for each in everything),
        lambda c: onset_first and "onset" in c.name,
        lambda c: not (c.name.of_reporting and any(_crosses(c, other) for other in everything)),
        lambda c: c.name.only("date") or c.name.only("day"),
        lambda c: "onset" in c.name,
        lambda c: "end" in c.name,
        lambda c: not re.search(r"(?i)w\d", c.sample[0]),
        lambda c: any(_ends_weeks_from(other, c) for other in everything),
    )
    for preferred in preferences:
        if len(candidates) > 1:
            candidates = [column for column in candidates if preferred(column)] or candidates
    return (
        candidates if any(c.sample != candidates[0].sample for c in candidates) else candidates[:1]
    )


def _crosses(reported: Column, other: Column) -> bool:
    """Whether each report covers several dates, and each date has several reports."""
    if other is reported or other.name.of_reporting or "vintage" in other.name:
        return False
    return cross(reported.distinct[0], other.distinct[0])


def _ends_weeks_from(start: Column, end: Column) -> bool:
    try:
        first, last = (parse_days([column], None, None, "").values for column in (start, end))
    except InputError:
        return False
    return bool((last - first == WEEK - 1).mean() >= 1 - ODD_SHARE)
