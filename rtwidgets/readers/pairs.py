"""From a table to pairs of events, such as an infector's onset and an infectee's."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from rtwidgets.core.facts import state
from rtwidgets.core.notes import Note
from rtwidgets.core.pairs import Pairs
from rtwidgets.core.words import counted
from rtwidgets.readers.cases import Reading
from rtwidgets.readers.counting.pairs import count_pairs
from rtwidgets.readers.options import Options
from rtwidgets.readers.roles.decisions import Decisions, recording_errors
from rtwidgets.readers.roles.pairs.decide import Plan, decide_pairs
from rtwidgets.readers.table import FileTable, load_table


def read_pairs(
    source: Any,
    *,
    first: str | tuple[str, str] | None = None,
    second: str | tuple[str, str] | None = None,
    infector: str | None = None,
    case_id: str | None = None,
    column: str | None = None,
    line_list: bool | None = None,
    where: Mapping[str, object] | None = None,
    dayfirst: bool | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Pairs for `fit_interval`: the first event lies from EL to ER, and the second from SL to SR.

    The file has those four columns, as for the EpiEstim app; or two columns of dates; or windows of
    dates; or it is a line list with an infector column. Dates become days since `attrs["origin"]`.
    The index is each pair's row in the table, and `attrs["notes"]` says how it was read. Where the
    file is ambiguous, `InputError` names the keyword that settles it. Those not listed here are as
    in `read_cases`.

    first, second
        Each event's column, or the two columns of its window. `second` alone may name a column of
        the intervals themselves, in days.
    infector, case_id
        In a line list, the columns that say who infected each case, and who each case is. `first`
        then names the event, which is by default the onset.
    column, line_list
        The column that says how many pairs each row stands for; or that each row is one. The
        result has a row for each pair, up to 100,000. Beyond that it keeps the file's rows, with
        their weights in a fifth column, `number_of_pairs`.
    """
    options = Options(
        first=first,
        second=second,
        infector=infector,
        case_id=case_id,
        column=column,
        line_list=line_list,
        where=where,
        dayfirst=dayfirst,
        sheet=sheet,
        encoding=encoding,
    )
    return interpret_pairs(load_table(source, sheet, encoding), options).cases


def interpret_pairs(table: FileTable, options: Options) -> Reading:
    """Any `InputError` from here is an `Unread`, which has the decisions that far."""
    decisions = Decisions.about(table, options)
    with recording_errors(decisions):
        plan = decide_pairs(table, decisions)
        pairs = count_pairs(plan, table, decisions)
    state(pairs, notes=(*table.notes, *_notes(plan, decisions, Pairs.of(pairs).count)))
    return Reading(pairs, decisions)


def _notes(plan: Plan, decisions: Decisions, count: int) -> Iterator[Note]:
    if plan.first is None:
        events = f"with the interval in {plan.second.words}"
    elif links := plan.links:
        events = (
            f"from the infector's {plan.first.words} to the case's {plan.second.words}, by "
            f"matching {links.infector.title!r} with {links.case_id.title!r}"
        )
    else:
        events = f"with the first event in {plan.first.words} and the second in {plan.second.words}"
    yield Note(
        "pairs", f"Read {counted(count, 'pair')}, {events}. Those are {decisions.date_form}."
    )
    if plan.counts:
        yield Note(
            "pairs_per_row", f"Each row stands for as many pairs as {plan.counts.title!r} says."
        )
    yield from decisions.remarks
