"""Every layout in one long form: a row for each count, with its day and its labels."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from rtwidgets.core.arrays import Bools, Floats, Ints
from rtwidgets.core.errors import unknown
from rtwidgets.core.notes import Note
from rtwidgets.readers.columns import cells
from rtwidgets.readers.columns.column import Column
from rtwidgets.readers.columns.dates import Days
from rtwidgets.readers.columns.labels import combine
from rtwidgets.readers.columns.vocabulary import Name


@dataclass(frozen=True, eq=False)
class Label:
    """A column that may sort rows into groups. Its text is not looked at until it has to be."""

    column: Column
    origins: Ints | None = None
    """Each row's row in the column, unless they are the same."""
    is_part: bool = False
    """Whether its groups are known to be parts of a whole."""

    @classmethod
    def of_titles(cls, titles: list[str], rows_each: int, name: str = "region") -> "Label":
        """For columns that were stacked, the title that each row came from."""
        column = Column(name, np.array(titles, dtype=object))
        return cls(column, np.repeat(np.arange(len(titles)), rows_each))

    @property
    def title(self) -> str:
        return self.column.title

    @property
    def name(self) -> Name:
        return self.column.name

    @property
    def texts(self) -> list[str]:
        return self.column.labels.texts

    @cached_property
    def codes(self) -> Ints:
        codes = self.column.labels.codes
        return codes if self.origins is None else codes[self.origins]

    @cached_property
    def present(self) -> list[int]:
        """The codes that some row has, in the file's order."""
        return pd.unique(self.codes).tolist()

    @property
    def values(self) -> tuple[str, ...]:
        return tuple(self.texts[code] for code in self.present)

    def holding(self, values: tuple[str, ...]) -> Bools:
        rows = self.column.labels.holding(values)
        return rows if self.origins is None else rows[self.origins]

    def respelt(self, earlier: str, later: str) -> "Label":
        if earlier not in self.texts:
            return self
        texts = np.array([later if text == earlier else text for text in self.texts], dtype=object)
        return replace(self, column=replace(self.column, raw=texts[self.column.labels.codes]))

    def take(self, rows: Ints) -> "Label":
        return replace(self, origins=rows if self.origins is None else self.origins[rows])


@dataclass(frozen=True, eq=False)
class Rows:
    days: Ints
    values: Floats
    """With shape (1, rows), or (2, rows) for local and imported cases. NaN where not given."""
    withheld: Bools
    """Rows with a mark such as "X" or "<5", which unlike an empty cell never means zero."""
    dating: Days
    """How the days were written."""
    title: str = "cases"
    """The name of the result where there are no regions."""
    region: Label | None = None
    variant: Label | None = None
    """Where variants are being read. Like regions, they are never added together."""
    labels: tuple[Label, ...] = ()
    """The other columns."""
    in_place_of_total: Bools | None = None
    """Parts that were kept because their total is missing on that day."""
    report_days: Ints | None = None
    """When each count was reported, where reports are being read."""
    numbers: Ints | None = None
    """A number for each row, by which to tell later which ones were kept."""
    file_rows: Ints | None = None
    """Where each row stood in the file, if it may be a person's. A message says no more."""

    positions: Ints | None = None
    """Where each row was among all the rows, if some have been dropped."""
    report_form: str = ""
    """Where the dates of report were found, and how they were written."""
    last_report: int | None = None
    """The day after which nothing can have come in, where some reports have no day of their own."""
    decimal: str = ""
    """The decimal mark, if the counts showed one."""
    notes: tuple[Note, ...] = ()
    """What was noticed in them so far."""

    def __len__(self) -> int:
        return len(self.days)

    def label(self, title: str) -> Label:
        found = next((label for label in self.labels if label.title == title), None)
        if found is None:
            raise unknown("column of groups", title, [label.title for label in self.labels])
        return found

    def relabelled(self, label: Label) -> Label:
        """One of the labels that these rows began with, for the rows that are left."""
        return label if self.positions is None else label.take(self.positions)

    def noting(self, *notes: Note) -> "Rows":
        return replace(self, notes=(*self.notes, *notes))

    @cached_property
    def regions(self) -> Ints:
        return self.region.codes if self.region else np.zeros(len(self), np.int64)

    @cached_property
    def cells(self) -> Ints:
        """A number for each pair of region and day, or for each variant in each pair."""
        offsets = self.days - self.days.min()
        if self.variant:
            return combine(self.regions, offsets, self.variant.codes)
        if (self.regions.max() + 1) * (offsets.max() + 1) > 4 * len(self):
            return combine(self.regions, offsets)
        return self.regions * (offsets.max() + 1) + offsets

    @cached_property
    def sizes(self) -> Floats:
        """Each row's cases of either kind; NaN where none is given."""
        if len(self.values) == 1:
            return self.values[0]
        return np.where(np.isnan(self.values).all(axis=0), np.nan, np.nansum(self.values, axis=0))

    @property
    def reported(self) -> Ints:
        """The day of each row's report, which without a second date is its own day."""
        return self.days if self.report_days is None else self.report_days

    def place(self, row: int) -> str:
        """A row's day and region, in words."""
        if self.file_rows is not None:
            return f"the date of row {self.file_rows[row]}"
        region = f" in {self.region.texts[self.regions[row]]!r}" if self.region else ""
        return self.dating.calendar.words(self.days[row]) + region

    def of_variant(self, name: str) -> "Rows":
        return self.take(self.variant.holding((name,))) if self.variant else self

    def take(self, kept: Bools) -> "Rows":
        return self if kept.all() else self.at(np.flatnonzero(kept))

    def at(self, rows: Ints) -> "Rows":
        standing_in = self.in_place_of_total
        return replace(
            self,
            days=self.days[rows],
            values=self.values[:, rows],
            withheld=self.withheld[rows],
            region=self.region.take(rows) if self.region else None,
            variant=self.variant.take(rows) if self.variant else None,
            labels=tuple(label.take(rows) for label in self.labels),
            positions=rows if self.positions is None else self.positions[rows],
            in_place_of_total=None if standing_in is None else standing_in[rows],
            report_days=None if self.report_days is None else self.report_days[rows],
            numbers=None if self.numbers is None else self.numbers[rows],
            file_rows=None if self.file_rows is None else self.file_rows[rows],
        )


def withheld_cells(columns: list[Column], values: Floats) -> Bools:
    """Where `values`, with a row for each column, is NaN though the cell is not empty."""
    withheld = np.isnan(values)
    for column, rows in zip(columns, withheld, strict=True):
        if column.is_parsed:
            rows[:] = False
        elif rows.any():
            unread = column.take(rows)
            if unread.where(lambda text: text == cells.UNCOMPUTED).any():
                raise cells.uncomputed_error(f"Column {column.title!r}")
            rows[rows.copy()] = unread.where(bool)
    return withheld
