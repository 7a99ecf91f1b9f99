"""The frame of pairs, once each column's role is decided."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from rtwidgets.core.arrays import Bools, Floats, Ints
from rtwidgets.core.days import as_date
from rtwidgets.core.errors import InputError
from rtwidgets.core.facts import state
from rtwidgets.core.notes import Note
from rtwidgets.core.pairs import COLUMNS, MOST_PAIRS, WEIGHT, Pairs
from rtwidgets.core.words import listing, rows_in_words
from rtwidgets.readers.columns.numbers import parse_numbers
from rtwidgets.readers.columns.table import FileTable
from rtwidgets.readers.columns.where import chosen_values, keep_rows
from rtwidgets.readers.roles.decisions import Decisions, RowChoice, Skipped
from rtwidgets.readers.roles.pairs.decide import Plan
from rtwidgets.readers.roles.pairs.events import Windows, windows_of

# Up to this many pairs, each gets its own row, so that the frame is a table for EpiEstim too.
_MOST_PAIRS_SPELT_OUT = 100_000
_MOST_VALUES_IN_A_GROUPING = 12


def count_pairs(plan: Plan, table: FileTable, decisions: Decisions) -> pd.DataFrame:
    """What was left out goes into the decisions' remarks."""
    windows = windows_of([*filter(None, [plan.first]), plan.second], table, decisions)
    edges, kept = _edges(plan, windows), _chosen_rows(table, decisions)
    for skipped, why in _reasons_to_skip(plan, edges):
        if (rows := table.row_numbers[skipped & kept]).size:
            decisions.remarks.append(Skipped(len(rows), why, rows_in_words(rows)).note)
        kept &= ~skipped
    if not kept.any():
        raise InputError(" ".join(["No row holds a whole pair.", *decisions.remarks]))
    if windows.in_whole_days:  # or a window from 5 to 4 would pass for an instant
        edges[:, 1::2] -= edges[:, 1::2] == edges[:, ::2]
    pairs = Pairs(edges[kept], table.row_numbers[kept], _weights(plan, table)[kept])
    origin = int(pairs.windows.min()) if windows.dated else 0
    frame = pd.DataFrame(pairs.windows - origin, pd.Index(pairs.rows, name="row"), COLUMNS)
    if pairs.count > max(_MOST_PAIRS_SPELT_OUT, len(frame)):
        frame = frame.assign(**{WEIGHT: pairs.weights})[pairs.weights > 0]
    else:
        frame = frame.take(np.arange(len(frame)).repeat(pairs.weights))
    if windows.dated:
        state(frame, origin=as_date(origin).isoformat())
    decisions.date_form = windows.form
    return frame


def _edges(plan: Plan, windows: Windows) -> Floats:
    """With shape (rows, 4)."""
    second = windows.edges[-1]
    if plan.first is None:
        first = np.zeros_like(second) + np.array([[0], [windows.in_whole_days]])
    else:
        first = windows.edges[0][:, plan.links.rows] if plan.links else windows.edges[0]
    return np.vstack([first, second]).T.copy()


def _reasons_to_skip(plan: Plan, edges: Floats) -> Iterator[tuple[Bools, str]]:
    if links := plan.links:
        yield ~links.is_named, "with no known infector"
        yield links.rows < 0, "whose infector is not in the list"
        yield links.rows == np.arange(len(edges)), "in which a case is its own infector"
    yield np.isnan(edges.sum(axis=1)), "with a date missing"


def _chosen_rows(table: FileTable, decisions: Decisions) -> Bools:
    """A mask, and not a smaller table, since an infector may stand in a row that is not chosen."""
    chosen = chosen_values(table, decisions.given.where or {})
    keep_rows(table, chosen)  # which says so, if no row has them all
    kept = np.ones(len(table), bool)
    for column in table.columns:
        values = chosen.get(column.title, ())
        is_grouping = 1 < column.variety <= min(_MOST_VALUES_IN_A_GROUPING, len(table) // 2)
        if values or (column.kind == "text" and is_grouping):
            texts = tuple(column.labels.texts)
            decisions.choices[column.title] = RowChoice(
                column.title, texts, values, (), bool(values)
            )
        if values:
            kept &= column.labels.holding(values)
            decisions.remarks.append(
                Note("rows_chosen", f"Kept the rows whose {column.title!r} is {listing(values)}.")
            )
    return kept


def _weights(plan: Plan, table: FileTable) -> Ints:
    if plan.counts is None:
        return np.ones(len(table), np.int64)
    (counts,), _ = parse_numbers([plan.counts], lambda row: f"in row {table.row_numbers[row]}")
    if (wrong := ~((counts >= 0) & (counts % 1 == 0))).any():
        row = int(np.argmax(wrong))
        cell = plan.counts.quoted(row, f"in row {table.row_numbers[row]}")
        raise InputError(
            Note(
                "unreadable_count",
                f"Column {plan.counts.title!r} holds {cell},"
                " which is not a number of pairs. Correct it.",
                in_python="Or set line_list=True for one pair a row.",
            )
        )
    if counts.sum() > MOST_PAIRS:
        raise InputError(
            Note(
                "too_many_pairs",
                f"Column {plan.counts.title!r} adds up to over {MOST_PAIRS:,} pairs.",
                in_python="Choose some rows with where, or set line_list=True for one pair a row.",
                on_page="Keep fewer rows.",
            )
        )
    return counts.astype(np.int64)
