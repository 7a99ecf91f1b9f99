"""The one route of every reader: load a table, guess a plan, apply it, and warn of any guess."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from rtwidgets.core.errors import InputError, plain_words
from rtwidgets.core.facts import facts_of, state
from rtwidgets.core.notes import Note
from rtwidgets.core.words import listing
from rtwidgets.readers.applying.frame import cases_by_plan
from rtwidgets.readers.applying.pairs import pairs_by_plan
from rtwidgets.readers.applying.reports import reports_by_plan
from rtwidgets.readers.applying.stages import Stages
from rtwidgets.readers.applying.variants import variants_by_plan
from rtwidgets.readers.guessing.questions import OneDateOnly
from rtwidgets.readers.guessing.regions import column_with_region
from rtwidgets.readers.guessing.rules import RULES
from rtwidgets.readers.options import (
    Ambiguous,
    Guess,
    Options,
    Question,
    ReadingWarning,
    guesses_among,
)
from rtwidgets.readers.plan import Kind, Plan, as_text
from rtwidgets.readers.table import FileTable, load_table

_APPLYING: dict[Kind, Callable[[Stages, Plan], pd.DataFrame]] = {
    "cases": cases_by_plan,
    "reports": reports_by_plan,
    "pairs": pairs_by_plan,
    "variants": variants_by_plan,
}


@dataclass(frozen=True)
class Reading:
    data: pd.DataFrame
    plan: Plan

    @property
    def guesses(self) -> list[Guess]:
        """Empty if the reading is sure."""
        return guesses_among(facts_of(self.data).notes)


class Unread(InputError):
    """A table that could not be read, with the plan as far as it got, and any question."""

    def __init__(self, message: str, plan: Plan, question: Question | None = None) -> None:
        super().__init__(message)
        self.plan, self.question = plan, question

    def __reduce__(self) -> tuple[type["Unread"], tuple[object, ...]]:
        return type(self), (self.args[0], self.plan, self.question)


class NoReportDates(Unread):
    """A table with no second date, which `read_cases` may still read."""


def read(source: Any, kind: Kind, options: Options) -> pd.DataFrame:
    """What each public reader does."""
    return _with_warnings(
        interpret(load_table(source, options.sheet, options.encoding), kind, options)
    )


def read_quietly(source: Any, kind: Kind, options: Options) -> pd.DataFrame:
    """For a caller that knows the file's form, or that shows the guesses itself."""
    return interpret(load_table(source, options.sheet, options.encoding), kind, options).data


def read_by_plan(source: Any, plan: Plan) -> pd.DataFrame:
    table = load_table(source, plan.sheet or None, plan.encoding or None)
    if missing := [title for title in _needed(plan) if not table.find(title)]:
        raise InputError(
            f"The file no longer fits the plan: it has no column {listing(missing)}. Its columns "
            f"are {listing(column.title for column in table.columns)}."
        )
    plan = replace(plan, notes=tuple(_new_columns(table, plan)))
    return _with_warnings(_applied(Stages(table), plan))


def interpret(table: FileTable, kind: Kind, options: Options) -> Reading:
    """Guess a plan and apply it, with no warning. Any `InputError` from here is an `Unread`."""
    try:
        return _guessed_and_applied(table, kind, options)
    except NoReportDates:
        raise
    except Unread:
        # The whole file is tried first, since one small region may not show what its counts are.
        # But a fault in another region must not refuse the one that was asked for.
        if not (column := column_with_region(table, options)):
            raise
        where = {**(options.where or {}), column.title: options.region}
        try:
            return _guessed_and_applied(table, kind, replace(options, where=where))
        except Unread:
            pass
        raise


def _guessed_and_applied(table: FileTable, kind: Kind, options: Options) -> Reading:
    stages = Stages(table)
    plan = Plan(kind, sheet=table.sheet or "", encoding=options.encoding or "")
    for rule in RULES[kind]:
        with _unread_by(plan):
            plan = rule(plan, stages, options)
    return _applied(stages, plan)


def _applied(stages: Stages, plan: Plan) -> Reading:
    with _unread_by(plan):
        data = _APPLYING[plan.kind](stages, plan)
    notes = (*stages.table.notes, *facts_of(data).notes, *plan.notes)
    return Reading(state(data, notes=notes, plan=as_text(plan)), plan)


@contextmanager
def _unread_by(plan: Plan) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        question = error.question if isinstance(error, Ambiguous) else None
        kind = NoReportDates if isinstance(error, OneDateOnly) else Unread
        raise kind(plain_words(error), plan, question).with_traceback(error.__traceback__) from None


def _with_warnings(reading: Reading) -> pd.DataFrame:
    for guess in reading.guesses:
        warnings.warn(ReadingWarning(guess), stacklevel=4)  # at the user's own call
    return reading.data


def _needed(plan: Plan) -> list[str]:
    """Regions across the top are named "region" in a plan, and have no such column."""
    stacked = {"region"} if plan.layout == "regions across" else set()
    return [t for t, role in plan.roles().items() if role != "unused" and t not in stacked]


def _new_columns(table: FileTable, plan: Plan) -> Iterator[Note]:
    if plan.layout in ("dates across", "triangle") and not plan.counts:
        return  # each new date is a new column
    seen = plan.roles()
    if new := [c.title for c in table.columns if c.kind == "number" and c.title not in seen]:
        yield Guess(
            "new_columns",
            f"The file has numbers that the plan does not know, and they were not used: "
            f"{listing(new)}.",
            in_python="To use them, read the file afresh.",
        )
