"""Pairs of events, each known to lie in a window: the first in EL to ER, the second in SL to SR."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from rtwidgets.core.arrays import Bools, Floats, Ints
from rtwidgets.core.days import as_day
from rtwidgets.core.errors import InputError
from rtwidgets.core.facts import facts_of
from rtwidgets.core.lags import MAX_LAG
from rtwidgets.core.words import counted, rows_in_words

COLUMNS = ["EL", "ER", "SL", "SR"]


def is_pairs(frame: object) -> bool:
    return isinstance(frame, pd.DataFrame) and set(COLUMNS) <= set(frame.columns)


@dataclass(frozen=True, eq=False)
class Pairs:
    windows: Floats
    """Shape (pairs, 4), in days."""
    rows: Ints
    """Where each came from, counted from 1, for the messages."""

    def __post_init__(self) -> None:
        first_start, first_end, second_start, second_end = self.windows.T
        self._refuse(~np.isfinite(self.windows.sum(axis=1)), "lacks one of EL, ER, SL and SR")
        self._refuse(first_end < first_start, "has a first window that ends before it starts")
        self._refuse(second_end < second_start, "has a second window that ends before it starts")
        self._refuse(np.abs(self.intervals) > MAX_LAG, f"has events over {MAX_LAG:,} days apart")

    def __len__(self) -> int:
        return len(self.windows)

    @property
    def intervals(self) -> Floats:
        """From the middle of one window to the middle of the other."""
        return self.windows @ np.array([-0.5, -0.5, 0.5, 0.5])

    @property
    def negative(self) -> Bools:
        """The pairs whose second event cannot have come after the first."""
        return self.windows[:, 3] <= self.windows[:, 0]

    def take(self, kept: Bools) -> "Pairs":
        return Pairs(self.windows[kept], self.rows[kept])

    def _refuse(self, wrong: Bools, fault: str) -> None:
        if wrong.any():
            rows = np.unique(self.rows[wrong])
            others = f" So does {rows_in_words(rows[1:])}." if len(rows) == 2 else ""
            others = f" So do {rows_in_words(rows[1:])}." if len(rows) > 2 else others
            raise InputError(f"Row {rows[0]} {fault}.{others} Correct it, or leave it out.")


def pairs_in_words(pairs: Pairs) -> str:
    return f"{counted(len(pairs), 'pair')} ({rows_in_words(pairs.rows)})"


def origin_of(pairs: pd.DataFrame) -> int | None:
    """The day from which the times count, if the pairs had dates."""
    origin = facts_of(pairs).origin
    return as_day(pd.Timestamp(origin).date()) if origin else None
