"""Named columns, without the clutter that was around them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from rtwidgets.core.arrays import Bools, Ints
from rtwidgets.core.errors import InputError, unknown
from rtwidgets.core.notes import Note
from rtwidgets.readers.columns import privacy
from rtwidgets.readers.columns.cells import folded, tidy
from rtwidgets.readers.columns.column import Column, Values
from rtwidgets.readers.columns.date_text import split_date

Title = str | tuple[str, ...]
"""A tuple has a name from each row of the header."""


@dataclass(frozen=True)
class FileTable:
    columns: list[Column]
    delimiter: str = ""
    preamble: list[str] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    sheets: list[str] = field(default_factory=list)
    sheet: str | None = None
    _row_numbers: Ints | None = None

    def __len__(self) -> int:
        return len(self.columns[0].raw)

    @property
    def row_numbers(self) -> Ints:
        """Each row's place in the file, from 1 below the header. Messages name rows by this."""
        return np.arange(1, len(self) + 1) if self._row_numbers is None else self._row_numbers

    @property
    def is_private(self) -> bool:
        """Whether the rows may be people, so that no message may quote a cell."""
        return self.columns[0].is_private

    @property
    def wording(self) -> str:
        """The titles and the lines above them, which may say what kind of weeks there are."""
        return " ".join([*self.preamble, *(column.title for column in self.columns[:50])])

    def find(self, title: str) -> Column | None:
        wanted = tidy(str(title))
        exact = (column for column in self.columns if column.title == wanted)
        loose = (column for column in self.columns if folded(column.title) == folded(wanted))
        return next(exact, None) or next(loose, None)

    def require(self, title: str) -> Column:
        if column := self.find(title):
            return column
        raise unknown("column", title, [column.title for column in self.columns])

    def take(self, rows: Bools) -> "FileTable":
        if rows.all():
            return self
        columns = [column.take(rows) for column in self.columns]
        return replace(self, columns=columns, _row_numbers=self.row_numbers[rows])


def named_columns(titles: Sequence[Title], arrays: Sequence[Values]) -> list[Column]:
    """Columns with distinct titles. Those with neither a title nor a value are dropped."""
    columns = _with_ranges_as_labels(_titled(titles, arrays))
    if privacy.titles_describe_people(columns):
        columns = _titled([], arrays)
    elif not privacy.may_list_people(columns):
        return columns
    file_rows = np.arange(1, len(arrays[0]) + 1)
    return [replace(column, file_rows=file_rows) for column in columns]


def _with_ranges_as_labels(columns: list[Column]) -> list[Column]:
    """Beside a column of plain dates, "6-12 Jan 2025" only labels each date's week."""
    dated = [column for column in columns if column.kind == "date"]
    ranges = {c for c in dated if (parts := split_date(c.sample[0])) and parts.start}
    if not any(len(set(column.sample)) > 1 for column in dated if column not in ranges):
        return columns
    return [replace(column, is_label=True) if column in ranges else column for column in columns]


def _titled(titles: Sequence[Title], arrays: Sequence[Values]) -> list[Column]:
    columns: dict[str, Column] = {}
    for at, values in enumerate(arrays):
        given = titles[at] if at < len(titles) else ""
        levels = () if isinstance(given, str) else given
        title = tidy(given if isinstance(given, str) else " ".join(given))
        headed = bool(title) and not re.fullmatch(r"Unnamed: \d+", title)
        if headed or Column("", values).filled.any():
            title = title if headed else f"Column {at + 1}"
            while title in columns:
                title += f" ({at + 1})"
            columns[title] = Column(title, values, headed, levels)
    if not columns:
        raise InputError("The table is empty.")
    return list(columns.values())
