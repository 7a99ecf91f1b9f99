"""From a table to new cases."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

import pandas as pd

from rtwidgets.core.facts import state, state_new_cases
from rtwidgets.readers.counting.frame import count
from rtwidgets.readers.notes import notes_on
from rtwidgets.readers.options import Options
from rtwidgets.readers.roles.decide import decide
from rtwidgets.readers.roles.decisions import Decisions, recording_errors
from rtwidgets.readers.table import FileTable, load_table


def read_cases(
    source: Any,
    *,
    column: str | None = None,
    date: str | None = None,
    region: str | Literal[False] | None = None,
    cumulative: bool | None = None,
    dayfirst: bool | None = None,
    sheet: str | int | None = None,
    decimal: Literal[".", ","] | None = None,
    weeks: Literal["iso", "mmwr"] | None = None,
    encoding: str | None = None,
    where: Mapping[str, object] | None = None,
    line_list: bool | None = None,
    absent: Literal["zero", "unreported"] | None = None,
) -> pd.DataFrame:
    """New cases from a file as it was published, with a column for each region.

    `source` is a path, an http or https address, bytes, a file object or a DataFrame.
    `attrs["notes"]` on the result says how it was read. Where the file is ambiguous, `InputError`
    names the keyword that settles it:

    column, date
        The columns that hold the counts and the dates.
    region
        The column that holds the regions; the one region to keep; or False for one total.
    where
        The rows to keep, as in `{"pathogen": "RSV"}`. A list of values adds them up.
    line_list
        Whether each row is one case.
    absent
        Whether a day with no row, or an empty cell, is "zero" or "unreported".
    cumulative
        Whether the counts are running totals.
    dayfirst
        Whether 01/02/2020 is the first of February.
    sheet
        A workbook's sheet, by name or by position from 0.
    decimal, weeks, encoding
        The decimal mark; how weeks are numbered; the text's encoding.
    """
    options = Options(
        column=column,
        date=date,
        region=region,
        cumulative=cumulative,
        dayfirst=dayfirst,
        sheet=sheet,
        decimal=decimal,
        weeks=weeks,
        encoding=encoding,
        where=where,
        line_list=line_list,
        absent=absent,
    )
    return interpret(load_table(source, sheet, encoding), options).cases


@dataclass(frozen=True)
class Reading:
    cases: pd.DataFrame
    decisions: Decisions

    @property
    def settled(self) -> Options:
        """What each option turned out to be."""
        return self.decisions.settled


def interpret(table: FileTable, options: Options) -> Reading:
    """Any `InputError` from here is an `Unread`, which has the decisions that far."""
    decisions = Decisions.about(table, options)
    with recording_errors(decisions):
        cases = count(decide(table, decisions), table, decisions)
    state(cases, notes=(*table.notes, *notes_on(decisions, cases)))
    return Reading(state_new_cases(cases), decisions)
