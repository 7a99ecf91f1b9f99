"""The frame of pairs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from rtwidgets.core.arrays import Bools, Floats, Ints
from rtwidgets.core.days import as_date
from rtwidgets.core.errors import InputError
from rtwidgets.core.facts import state
from rtwidgets.core.notes import Note
from rtwidgets.core.pairs import COLUMNS, MOST_PAIRS, WEIGHT, Pairs
from rtwidgets.core.words import counted, listing, rows_in_words
from rtwidgets.readers.applying.stages import Stages
from rtwidgets.readers.columns import cells
from rtwidgets.readers.columns.column import ODD_SHARE, Column
from rtwidgets.readers.columns.dates import SERIALS, Days, all_dates, parse_days
from rtwidgets.readers.columns.numbers import parse_numbers
from rtwidgets.readers.columns.table import FileTable
from rtwidgets.readers.columns.where import chosen_values
from rtwidgets.readers.options import Guess
from rtwidgets.readers.plan import Plan, Titles

# Up to this many pairs, each gets its own row, so that the frame is a table for EpiEstim too.
_MOST_PAIRS_SPELT_OUT = 100_000


def pairs_by_plan(stages: Stages, plan: Plan) -> pd.DataFrame:
    table = stages.table
    windows = windows_of(table, plan)
    links = Links.of(*map(table.require, (plan.infector, plan.case_id))) if plan.infector else None
    edges = _edges(windows, links, table)
    kept, skipped = _whole_pairs(edges, links, stages, plan)
    if windows.in_whole_days:  # or a window from 5 to 4 would pass for an instant
        edges[:, 1::2] -= edges[:, 1::2] == edges[:, ::2]
    pairs = Pairs(edges[kept], table.row_numbers[kept], _weights(table, plan)[kept])
    origin = int(pairs.windows.min()) if windows.dated else 0
    frame = pd.DataFrame(pairs.windows - origin, pd.Index(pairs.rows, name="row"), COLUMNS)
    if pairs.count > max(_MOST_PAIRS_SPELT_OUT, len(frame)):
        frame = frame.assign(**{WEIGHT: pairs.weights})[pairs.weights > 0]
    else:
        frame = frame.take(np.arange(len(frame)).repeat(pairs.weights))
    if windows.dated:
        state(frame, origin=as_date(origin).isoformat())
    on_dates = windows.dating.notes if windows.dating else ()
    return state(frame, notes=(*_plan_in_words(plan, pairs.count, windows), *on_dates, *skipped))


@dataclass(frozen=True, eq=False)
class Windows:
    """When the events happened, in days."""

    edges: Floats
    """Shape (events, 2, rows). NaN where a cell is empty."""
    form: str
    """How they were written and taken, for the notes."""
    in_whole_days: bool
    dating: Days | None = None
    """None if they were written as plain numbers."""

    @property
    def dated(self) -> bool:
        return self.dating is not None and self.dating.calendar.dated


def windows_of(table: FileTable, plan: Plan) -> Windows:
    events = [titles for titles in (plan.first, plan.second) if titles]
    columns = [table.require(title) for titles in events for title in (titles[0], titles[-1])]
    if all(column.kind != "date" for column in columns):
        numbers = times_in(columns, table)
        # Larger numbers are a spreadsheet's dates, or dates such as 20200331.
        if not (np.abs(numbers) > SERIALS[plan.bounds]).any():
            return _of_numbers(numbers.reshape(len(events), 2, -1), plan.bounds)
    every = all_dates(" or ".join(dict.fromkeys(column.title for column in columns)), columns)
    days = parse_days([every], None, None, table.wording, plan.date_order or None)
    parts = np.split(days.values, np.cumsum([len(column.distinct[1]) for column in columns])[:-1])
    values = [part[column.distinct[0]] for part, column in zip(parts, columns, strict=True)]
    edges = np.reshape(values, (len(events), 2, -1))
    edges[:, 0] -= 6 * days.weekly
    if columns[0].name.says("bound"):
        return Windows(edges, f"{days.form}, as bounds", False, days)
    edges[:, 1] += 1
    covers = "week" if days.weekly else "day"
    return Windows(edges, f"{days.form}, each covering its whole {covers}", True, days)


def times_in(columns: Sequence[Column], table: FileTable) -> Floats:
    """Plain numbers of days, with shape (columns, rows)."""
    numbers, _ = parse_numbers(
        columns,
        lambda row: f"in row {table.row_numbers[row]}",
        None,
        table.columns,
        table.delimiter,
        "a time in days. Correct it, or leave it empty to skip the row.",
    )
    return numbers


def _of_numbers(edges: Floats, are_bounds: bool) -> Windows:
    known = np.nan_to_num(edges)
    # Whole bounds with nothing between them can only have been copied from a column of days.
    is_copied = np.array_equal(known[:, 0], known[:, 1])
    if (known % 1).any() or (are_bounds and not is_copied):
        return Windows(edges, "times in days", in_whole_days=False)
    edges[:, 1] += 1
    return Windows(edges, "day numbers, each covering its whole day", in_whole_days=True)


@dataclass(frozen=True, eq=False)
class Links:
    """Who infected whom, in a line list."""

    infector: Column
    case_id: Column
    rows: Ints
    """Each case's infector's row, or -1."""
    is_named: Bools
    """Whether the case has an infector at all, in the list or not."""

    @classmethod
    def of(cls, infector: Column, case_id: Column) -> "Links":
        wanted, own = _keys(infector), _keys(case_id)
        listed = own[own != ""].drop_duplicates()
        rows = np.r_[listed.index, -1][pd.Index(listed).get_indexer(pd.Index(wanted))]
        return cls(infector, case_id, rows, (wanted != "").to_numpy())

    @property
    def found(self) -> int:
        """How many cases' infectors are in the list."""
        return int((self.rows >= 0).sum())


def _keys(column: Column) -> "pd.Series[str]":
    codes, texts = column.distinct
    keys = ["" if cells.is_missing(text) else cells.folded(text) for text in texts]
    return pd.Series(np.array([key.removesuffix(".0") for key in keys], object)[codes])


def _check_one_row_each(links: Links, table: FileTable) -> None:
    own = _keys(links.case_id)
    repeated = own.duplicated(keep=False) & own.isin(own[links.rows[links.rows >= 0]])
    if repeated.any():
        first = int(np.argmax(repeated))
        rows = rows_in_words(table.row_numbers[(own == own[first]).to_numpy()])
        raise InputError(
            f"One infector stands in {rows} of column "
            f"{links.case_id.title!r}. Keep one row for each case."
        )


def _edges(windows: Windows, links: Links | None, table: FileTable) -> Floats:
    """EL, ER, SL and SR for every row of the table."""
    first, second = windows.edges[0], windows.edges[-1]
    if len(windows.edges) == 1:
        first = np.zeros_like(second) + np.array([[0], [windows.in_whole_days]])
    elif links:
        _check_one_row_each(links, table)
        first = first[:, links.rows]
    return np.vstack([first, second]).T.copy()


def _whole_pairs(
    edges: Floats, links: Links | None, stages: Stages, plan: Plan
) -> tuple[Bools, list[Note]]:
    """The chosen rows that hold a pair, and notes on the others."""
    table = stages.table
    # A mask, and not a smaller table, since an infector may stand in a row that is not chosen.
    kept = np.isin(table.row_numbers, stages.chosen(plan).row_numbers)
    # A case with no known infector was never meant to be a pair.
    in_scope = int((kept & links.is_named if links else kept).sum())
    notes = []
    for title, values in chosen_values(table, dict(plan.where)).items():
        notes.append(Note("rows_chosen", f"Kept the rows whose {title!r} is {listing(values)}."))
    for skipped, why in _reasons_to_skip(edges, links):
        if (rows := table.row_numbers[skipped & kept]).size:
            words = f"Skipped {counted(len(rows), 'row')} {why} ({rows_in_words(rows)})."
            notes.append(Note("skipped_rows", words))
        kept &= ~skipped
    if not kept.any():
        raise InputError(" ".join(["No row holds a whole pair.", *notes]))
    if (lost := in_scope - int(kept.sum())) > ODD_SHARE * in_scope:
        words = f"Of {counted(in_scope, 'row')} that should each hold a pair, {lost:,} did not."
        notes.append(Guess("many_rows_skipped", f"{words} The others may not be typical."))
    return kept, notes


def _reasons_to_skip(edges: Floats, links: Links | None) -> Iterator[tuple[Bools, str]]:
    if links:
        yield ~links.is_named, "with no known infector"
        yield links.rows < 0, "whose infector is not in the list"
        yield links.rows == np.arange(len(edges)), "in which a case is its own infector"
    yield np.isnan(edges.sum(axis=1)), "with a date missing"


def _weights(table: FileTable, plan: Plan) -> Ints:
    if not plan.counts:
        return np.ones(len(table), np.int64)
    column = table.require(plan.counts[0])
    (counts,), _ = parse_numbers([column], lambda row: f"in row {table.row_numbers[row]}")
    if (wrong := ~((counts >= 0) & (counts % 1 == 0))).any():
        row = int(np.argmax(wrong))
        cell = column.quoted(row, f"in row {table.row_numbers[row]}")
        raise InputError(
            Note(
                "unreadable_count",
                f"Column {column.title!r} holds {cell}, which is not a number of pairs. "
                "Correct it.",
                in_python="Or set line_list=True for one pair a row.",
            )
        )
    if counts.sum() > MOST_PAIRS:
        raise InputError(
            Note(
                "too_many_pairs",
                f"Column {column.title!r} adds up to over {MOST_PAIRS:,} pairs.",
                in_python="If it does not count pairs, set line_list=True for one pair a row.",
            )
        )
    return counts.astype(np.int64)


def event_in_words(titles: Titles) -> str:
    return " to ".join(map(repr, titles))


def _plan_in_words(plan: Plan, count: int, windows: Windows) -> Iterator[Note]:
    first, second = event_in_words(plan.first), event_in_words(plan.second)
    if not plan.first:
        events = f"with the interval in {second}"
    elif plan.infector:
        events = (
            f"from the infector's {first} to the case's {second}, by matching {plan.infector!r} "
            f"with {plan.case_id!r}"
        )
    else:
        events = f"with the first event in {first} and the second in {second}"
    yield Note("pairs", f"Read {counted(count, 'pair')}, {events}. Those are {windows.form}.")
    if plan.counts:
        yield Note(
            "pairs_per_row", f"Each row stands for as many pairs as {plan.counts[0]!r} says."
        )
