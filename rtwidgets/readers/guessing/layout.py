"""The table's overall shape: which rows are wanted, and what runs across the top."""

import re
from collections import defaultdict
from dataclasses import replace

import numpy as np

from rtwidgets.core.errors import InputError
from rtwidgets.core.notes import Note
from rtwidgets.core.words import listing
from rtwidgets.readers.applying.stages import Stages, columns_across
from rtwidgets.readers.columns import cells
from rtwidgets.readers.columns.column import Column
from rtwidgets.readers.columns.dates import date_in_title, is_day_title
from rtwidgets.readers.columns.table import FileTable
from rtwidgets.readers.columns.vocabulary import COUNTS, GROUPS, PLACES, Name
from rtwidgets.readers.columns.where import chosen_values
from rtwidgets.readers.guessing import dates, people, versions
from rtwidgets.readers.guessing.meanings import (
    holds_dates,
)
from rtwidgets.readers.options import Guess, Options
from rtwidgets.readers.plan import Plan, noting

_NUMBERED = re.compile(r"(\D*?)(>=|≥|>)? ?(\d{1,3})(\+|_?plus)?(\D*?)(\+|_?plus)?")
_NEGATIVE_DELAY = re.compile(r"(^|[_ ])-\d")


def which_rows_are_wanted(plan: Plan, stages: Stages, given: Options) -> Plan:
    """Those that `where` keeps. Its "latest" or "all" for a second date is left to `versions`."""
    table = stages.table
    answered = versions.stated_meanings(table, given) if plan.kind in ("cases", "variants") else {}
    where = {k: v for k, v in (given.where or {}).items() if table.require(k).title not in answered}
    return replace(
        plan, where=tuple(chosen_values(table, where).items()), decimal=given.decimal or ""
    )


def are_dates_across_the_top(plan: Plan, stages: Stages, given: Options) -> Plan:
    """A column for each date and a row for each place, as JHU publishes."""
    columns = stages.table.columns
    across = [column for column in columns if column.headed and is_day_title(column.title)]
    if given.date is not None or len(across) < 2:
        return plan
    titles = {column.title for column in across}
    others = [column for column in columns if column.title not in titles]
    # Numbers across the top may be regions' codes, with the dates down the side.
    if all(map(cells.is_number, titles)) and (
        not any(column.kind == "text" for column in others)
        or any(c.headed or holds_dates(c) for c in dates.possible(others))
    ):
        return plan
    for title in (column.title for column in others if column.kind == "number"):
        if sum(map(str.isdigit, title)) > len(title) / 2:
            raise InputError(f"The header holds {title!r}, which is not a date like the others.")
    _refuse_options(given, "date", ("column", "line_list"))
    return replace(plan, layout="dates across")


def is_it_a_triangle(plan: Plan, stages: Stages, given: Options) -> Plan:
    """A row for each date, and a column for each delay or each date of report."""
    if given.report_date is not None or given.line_list:
        return plan
    table = stages.table
    numbers = [c for c in table.columns if c.headed and c.kind in ("number", "missing")]
    if len(dated := {column for column in numbers if date_in_title(column.title)}) > 1:
        side = [column for column in table.columns if column not in dated]
        if not (side and (dates.varying(side) or len(dates.possible(side)) > 1)):
            return plan
        triangle = replace(plan, layout="triangle")
    elif _has_a_patient_in_each_row(table) or not (found := _by_delays(numbers, plan)):
        return plan
    else:
        triangle = found
    _refuse_options(given, "delay or date of report", ("column",))
    return triangle


def which_columns_are_left(plan: Plan, stages: Stages, given: Options) -> Plan:
    """Those are recorded, so that a column which is new in next week's file is noticed."""
    used = {*plan.roles(), *(column.title for column in columns_across(stages.table, plan))}
    unused = [column for column in stages.table.columns if column.title not in used]
    plan = replace(plan, unused=tuple(column.title for column in unused))
    numbers = [column for column in unused if column.kind == "number" and column.headed]
    if not numbers or not plan.counts or plan.kind == "pairs":
        return plan
    words = f"Numbers not used: {listing(column.title for column in numbers)}."
    notes = [Note("unused_numbers", words)]
    if any("imported" in column.name for column in numbers):
        words = "To use the imported cases, name the column of the others 'local'."
        notes.append(Note("unused_imported", words))
    return noting(plan, *notes)


def _refuse_options(given: Options, each: str, options: tuple[str, ...]) -> None:
    for option in options:
        if getattr(given, option):
            words = f"This file has a column for each {each}."
            advice = f"So {option} does not apply."
            raise InputError(Note("option_does_not_apply", words, in_python=advice))


def _has_a_patient_in_each_row(table: FileTable) -> bool:
    """A line list may have measurements such as "temp_day0" and "temp_day1"."""
    own = [c for c in table.columns if "identifier" in c.name and people.is_of_cases(c)]
    return people.identifier_of(own) is not None


def _by_delays(numbers: list[Column], plan: Plan) -> Plan | None:
    """Find the largest family of titles that differ only in a number, if those are delays."""
    families: dict[tuple[str, ...], list[tuple[int, bool, Column]]] = defaultdict(list)
    early = [column.title for column in numbers if _NEGATIVE_DELAY.search(column.title)]
    for column in numbers:
        if column.title not in early and (match := _NUMBERED.fullmatch(column.title)):
            before, above, number, plus, after, last_plus = match.groups()
            entry = int(number) + (above == ">"), bool(above or plus or last_plus), column
            words = Name(f"{before} {after}").words
            families[tuple(word.removesuffix("s") for word in words)].append(entry)
    for words, family in sorted(families.items(), key=lambda each: -len(each[1])):
        delays, are_open, columns = zip(*sorted(family, key=lambda each: each[0]), strict=True)
        name = Name(" ".join(words))
        if len(set(delays)) < max(len(delays), 2) or any(are_open[:-1]):
            continue
        if name.any(*GROUPS, *PLACES, "derived") or columns[0].fullness < columns[-1].fullness:
            continue
        may_be_counts = words in ((), ("x",)) or name.any(*COUNTS)
        if are_plainly_delays(list(columns), delays[0]) or (delays[0] == 0 and may_be_counts):
            left_out = f"Reports from before a week was over were not used: {listing(early)}."
            return noting(
                plan,
                *([Guess("negative_delays", left_out)] if early else []),
                layout="triangle",
                counts=tuple(column.title for column in columns),
                delays=delays,
                last_delay_is_open=are_open[-1],
            )
    return None


def are_plainly_delays(columns: list[Column], first_delay: int) -> bool:
    """Whether the titles say so, or each longer delay is known for fewer dates."""
    name = Name(re.sub(r"\d+", " ", columns[0].title))
    in_time = name.any("day", "week") or not {"d", "w"}.isdisjoint(name.words)
    changes = np.diff([column.fullness for column in columns])
    has_steps = (changes <= 0).all() and (changes < 0).sum() > 1
    return bool(
        "delay" in name or (in_time and first_delay == 0) or (first_delay <= 1 and has_steps)
    )
