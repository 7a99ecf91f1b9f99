"""A table's column. Text is parsed once for each distinct value, however many rows there are."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rtwidgets.core.arrays import Bools, Ints
from rtwidgets.readers.columns import cells
from rtwidgets.readers.columns.labels import Labels
from rtwidgets.readers.columns.vocabulary import Name

Values = NDArray[Any] | pd.Categorical
ODD_SHARE = 1 / 20
"""Up to this share of a table's rows may be odd, and be left out with a warning."""
_SAMPLE = 100
_ROWS_FOR_FULLNESS = 2000
# Three digits after a mark may be thousands.
_FRACTION = re.compile(r"[.,](?!0+$)(\d{1,2}|\d{4,})$")


@lru_cache(maxsize=8)
def _spread_rows(rows: int) -> Ints:
    """The rows to sample, which are the same for each of a table's thousands of columns."""
    return np.unique(np.linspace(0, rows - 1, _SAMPLE).astype(np.int64))


@dataclass(frozen=True, eq=False)
class Column:
    title: str
    raw: Values
    """Text; or numbers, where they could be parsed without doubt."""
    headed: bool = True
    levels: tuple[str, ...] = ()
    """The parts of a title that took several rows of the header."""
    file_rows: Ints | None = None
    """Where each row stood in the file, if the rows may be people. See `privacy`."""
    serials_from_1904: bool = False
    """Whether a date that is a bare number counts from 1904, as in some workbooks, or from 1900."""
    is_label: bool = False
    """Whether it counts as text, although its values could be read as dates."""

    @property
    def is_private(self) -> bool:
        return self.file_rows is not None

    def quoted(self, row: int, place: str = "") -> str:
        """A cell for a message: its text and any words for its place, or else its row's number."""
        if self.file_rows is not None:
            return f"a value in row {self.file_rows[row]}"
        return f"{self.text(row)[:60]!r} {place}".strip()

    @cached_property
    def name(self) -> Name:
        return Name(self.title if self.headed else "")

    @property
    def is_parsed(self) -> bool:
        return self.raw.dtype.kind in "iuf"

    @cached_property
    def _spellings(self) -> tuple[Ints, list[str]]:
        """Each row's position in a list of the distinct texts, in the file's order."""
        if isinstance(self.raw, pd.Categorical):
            used = pd.unique(self.raw.codes)
            positions = np.zeros(len(self.raw.categories), np.int64)
            positions[used] = np.arange(len(used))
            return positions[self.raw.codes], list(map(cells.as_text, self.raw.categories[used]))
        codes, values = pd.factorize(self.raw, use_na_sentinel=False)
        return codes.astype(np.int64, copy=False), [cells.as_text(value) for value in values]

    @cached_property
    def labels(self) -> Labels:
        return Labels.of(*self._spellings)

    @cached_property
    def distinct(self) -> tuple[Ints, list[str]]:
        """Each row's position in a list of the distinct tidy texts."""
        codes, spellings = self._spellings
        texts = np.array([cells.tidy(text) for text in spellings], dtype=object)
        merged, unique = pd.factorize(texts)
        return codes if len(unique) == len(texts) else merged.astype(np.int64)[codes], list(unique)

    @cached_property
    def variety(self) -> int:
        """How many distinct values there are, without the cost of tidying a million identifiers."""
        return len(pd.unique(self.raw.codes if isinstance(self.raw, pd.Categorical) else self.raw))

    @property
    def filled(self) -> Bools:
        return np.isfinite(self.raw) if self.is_parsed else np.asarray(self.raw != "")

    def where(self, holds: Callable[[str], bool]) -> Bools:
        """The rows whose text passes a test."""
        codes, texts = self.distinct
        return np.array([holds(text) for text in texts], dtype=bool)[codes]

    def text(self, row: int) -> str:
        return cells.tidy(cells.as_text(self.raw[row]))

    @cached_property
    def sample(self) -> list[str]:
        """Reported values from rows spread over the column."""
        rows = _spread_rows(len(self.raw))
        texts = (cells.tidy(cells.as_text(value)) for value in np.asarray(self.raw[rows]))
        found = [text for text in texts if not cells.is_missing(text)]
        if len(found) < 3 and len(self.raw) > _SAMPLE:
            return [text for text in self.distinct[1][:_SAMPLE] if not cells.is_missing(text)]
        return found

    @cached_property
    def kind(self) -> cells.Kind:
        """What most of the values are. Notes below a table are text in any column."""
        if self.is_label:
            return "text"
        if self.is_parsed:
            return "number" if np.isfinite(self.raw).any() else "missing"
        kinds = [cells.kind_of(text) for text in self.sample]
        while len(set(kinds)) > 1 and kinds[-1] == "text":
            kinds.pop()
        order: tuple[cells.Kind, ...] = ("date", "number", "text")
        return max(order, key=kinds.count) if kinds else "missing"

    @cached_property
    def fullness(self) -> float:
        """The share of rows that have a reported value, from an even spread of them."""
        part = self.take(np.arange(0, len(self.raw), len(self.raw) // _ROWS_FOR_FULLNESS + 1))
        return float((part.filled if self.is_parsed else ~part.where(cells.is_missing)).mean())

    @cached_property
    def is_fractional(self) -> bool:
        """Whether its numbers are commonly not whole, as those of rates and measurements are."""
        others = [text for text in self.sample if text.strip("0.,")]
        return 3 * sum(bool(_FRACTION.search(text)) for text in others) > len(others)

    def take(self, rows: Bools | Ints) -> "Column":
        file_rows = None if self.file_rows is None else self.file_rows[rows]
        return replace(self, raw=self.raw[rows], file_rows=file_rows)
