"""A table's column. Text is parsed once for each distinct value, however many rows there are."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rtwidgets.core.arrays import Bools, Ints
from rtwidgets.readers import cells
from rtwidgets.readers.vocabulary import Name

Values = NDArray[Any] | pd.Categorical
_SAMPLE = 100


@dataclass(frozen=True, eq=False)
class Column:
    title: str
    raw: Values
    """Text; or numbers, where they could be parsed without doubt."""
    headed: bool = True

    @cached_property
    def name(self) -> Name:
        return Name(self.title if self.headed else "")

    @property
    def is_parsed(self) -> bool:
        return self.raw.dtype.kind in "iuf"

    @cached_property
    def distinct(self) -> tuple[Ints, list[str]]:
        """Each row's position in a list of the distinct tidy texts."""
        codes, values = pd.factorize(self.raw, use_na_sentinel=False)
        texts = np.array([cells.tidy(cells.as_text(value)) for value in values], dtype=object)
        merged, unique = pd.factorize(texts)
        return merged.astype(np.int64)[codes], list(unique)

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
        rows = np.unique(np.linspace(0, len(self.raw) - 1, _SAMPLE).astype(int))
        found = [text for text in map(self.text, rows) if not cells.is_missing(text)]
        if len(found) < 3 and len(self.raw) > _SAMPLE:
            return [text for text in self.distinct[1][:_SAMPLE] if not cells.is_missing(text)]
        return found

    @cached_property
    def kind(self) -> cells.Kind:
        """What most of the values are. Notes below a table are text in any column."""
        if self.is_parsed:
            return "number" if np.isfinite(self.raw).any() else "missing"
        kinds = [cells.kind_of(text) for text in self.sample]
        while len(set(kinds)) > 1 and kinds[-1] == "text":
            kinds.pop()
        order: tuple[cells.Kind, ...] = ("date", "number", "text")
        return max(order, key=kinds.count) if kinds else "missing"

    def take(self, rows: Bools) -> "Column":
        return Column(self.title, self.raw[rows], self.headed)
