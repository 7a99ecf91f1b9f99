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
WEIGHT = "number_of_pairs"
"""The optional column that says how many pairs each row stands for."""
MOST_PAIRS = 1_000_000_000


def is_pairs(frame: object) -> bool:
    return isinstance(frame, pd.DataFrame) and set(COLUMNS) <= set(frame.columns)


@dataclass(frozen=True, eq=False)
class Pairs:
    windows: Floats
    """Shape (rows, 4), in days."""
    rows: Ints
    """Where each came from, counted from 1, for the messages."""
    weights: Ints
    """How many pairs each row stands for."""

    @classmethod
    def of(cls, frame: pd.DataFrame) -> "Pairs":
        """The pairs in a frame, numbered by the file's rows if `read_pairs` has kept those."""
        is_kept = frame.index.name == "row" and frame.index.dtype.kind == "i"
        rows = frame.index.to_numpy(np.int64) if is_kept else np.arange(1, len(frame) + 1)
        weights = _weights_in(frame)
        return cls(frame[COLUMNS].to_numpy(float), rows, weights).take(weights > 0)

    def __post_init__(self) -> None:
        first_start, first_end, second_start, second_end = self.windows.T
        self._refuse(~np.isfinite(self.windows.sum(axis=1)), "lacks one of EL, ER, SL and SR")
        self._refuse(first_end < first_start, "has a first window that ends before it starts")
        self._refuse(second_end < second_start, "has a second window that ends before it starts")
        self._refuse(np.abs(self.intervals) > MAX_LAG, f"has events over {MAX_LAG:,} days apart")

    @property
    def count(self) -> int:
        return int(self.weights.sum())

    @property
    def intervals(self) -> Floats:
        """From the middle of one window to the middle of the other."""
        return self.windows @ np.array([-0.5, -0.5, 0.5, 0.5])

    @property
    def negative(self) -> Bools:
        """The pairs whose second event cannot have come after the first."""
        return self.windows[:, 3] <= self.windows[:, 0]

    def average(self, values: Floats | Bools) -> float:
        """The mean over all pairs, of a value for each row."""
        return float(np.average(values, weights=self.weights))

    def quantile(self, probability: float) -> float:
        """A quantile of the intervals, as numpy would give it if each pair had its own row."""
        order = np.argsort(self.intervals)
        below, fraction = divmod(probability * (self.count - 1), 1)
        ranks = np.minimum([below, below + 1], self.count - 1)
        neighbours = order[np.searchsorted(self.weights[order].cumsum(), ranks, side="right")]
        low, high = self.intervals[neighbours]
        return float(low + fraction * (high - low))

    def take(self, kept: Bools) -> "Pairs":
        return Pairs(self.windows[kept], self.rows[kept], self.weights[kept])

    def _refuse(self, wrong: Bools, fault: str) -> None:
        if wrong.any():
            rows = np.unique(self.rows[wrong])
            others = f" So does {rows_in_words(rows[1:])}." if len(rows) == 2 else ""
            others = f" So do {rows_in_words(rows[1:])}." if len(rows) > 2 else others
            raise InputError(f"Row {rows[0]} {fault}.{others} Correct it, or leave it out.")


def _weights_in(frame: pd.DataFrame) -> Ints:
    if WEIGHT not in frame:
        return np.ones(len(frame), np.int64)
    # pandas leaves the cells empty when it joins these pairs to others that have no weights.
    weights = pd.to_numeric(frame[WEIGHT].fillna(1), errors="coerce").to_numpy(float)
    if not (weights.sum() <= MOST_PAIRS and (weights >= 0).all() and not (weights % 1).any()):
        raise InputError(
            f"Column {WEIGHT!r} must hold whole numbers from 0, which add up to at most "
            f"{MOST_PAIRS:,}."
        )
    return weights.astype(np.int64)


def tally(values: Floats, weights: Ints) -> tuple[Floats, Floats]:
    """The distinct rows of `values`, and the total weight of each."""
    distinct, places = np.unique(values, axis=0, return_inverse=True)
    return distinct, np.bincount(places.ravel(), weights).astype(float)


def pairs_in_words(pairs: Pairs) -> str:
    return f"{counted(pairs.count, 'pair')} ({rows_in_words(pairs.rows)})"


def origin_of(pairs: pd.DataFrame) -> int | None:
    """The day from which the times count, if the pairs had dates."""
    origin = facts_of(pairs).origin
    return as_day(pd.Timestamp(origin).date()) if origin else None
