"""Counts in long form, which every layout becomes, and their assembly into a frame."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from rtwidgets.core.arrays import Floats, Ints
from rtwidgets.core.days import Calendar
from rtwidgets.core.errors import InputError
from rtwidgets.core.weekly import WEEK
from rtwidgets.readers import limits

_SERIES_JUDGED = 20
_LONGEST_STEP = 12
_SUSPICIOUS_GAP, _IMPOSSIBLE_GAP = 300, 5 * 365


@dataclass(frozen=True)
class Records:
    """One entry for each count. A series is a region's rows for one age group, say."""

    days: Ints
    series: Ints
    regions: Ints
    values: Floats
    names: list[Any]
    """Each region's name; or its name and "local" or "imported"."""

    def take(self, rows: np.ndarray) -> "Records":
        return Records(
            self.days[rows], self.series[rows], self.regions[rows], self.values[rows], self.names
        )

    def without_empty_regions(self) -> "Records":
        used = np.bincount(self.regions, ~np.isnan(self.values), len(self.names)) > 0
        if used.all() or isinstance(self.names[0], tuple):
            return self
        kept = self.take(used[self.regions])
        names = [name for name, is_used in zip(self.names, used, strict=True) if is_used]
        return replace(kept, regions=(np.cumsum(used) - 1)[kept.regions], names=names)

    def in_order(self) -> "Records":
        """By series, and then by day."""
        return self.take(series_order(self.series, self.days))

    def first_repeat(self) -> int | None:
        """Of records in order, one with the same series and day as the next."""
        repeats = (np.diff(self.series) == 0) & (np.diff(self.days) == 0)
        return int(np.argmax(repeats)) if repeats.any() else None

    def largest_series(self) -> list[Floats]:
        """Of reported records in order."""
        starts = np.flatnonzero(np.r_[True, np.diff(self.series) != 0])
        sizes = np.add.reduceat(self.values, starts)
        stops = np.r_[starts[1:], len(self.values)]
        return [self.values[starts[at] : stops[at]] for at in np.argsort(-sizes)[:_SERIES_JUDGED]]

    def differenced(self, step: int) -> tuple["Records", int]:
        """New cases from reported totals in order; and how many follow a gap."""
        continues = np.r_[False, np.diff(self.series) == 0]
        values = self.values - np.where(continues, np.r_[0, self.values[:-1]], 0)
        after_gaps = continues[1:] & (np.diff(self.days) > step)
        return replace(self, values=values), int(after_gaps.sum())


def series_order(series: Ints, days: Ints) -> Ints:
    # numpy sorts 16-bit keys in linear time.
    keys = (days - days.min(), series)
    return np.lexsort([key.astype(np.min_scalar_type(key.max())) for key in keys])


def check_days(days: Ints, calendar: Calendar, line_list: bool) -> list[str]:
    """Refuse a mistyped year or monthly counts. `days` is sorted and distinct."""
    calendar.check_span(days[0], days[-1])
    gaps = np.diff(days)
    if not len(gaps):
        return []
    widest = int(np.argmax(gaps))
    jump = (
        f"The dates jump from {calendar.words(days[widest])} to {calendar.words(days[widest + 1])}"
    )
    few_beyond = min(widest + 1, len(gaps) - widest) <= 2
    if few_beyond and gaps[widest] > _IMPOSSIBLE_GAP:
        raise InputError(f"{jump}. One of them is probably mistyped: correct or remove that row.")
    if not line_list and gaps.min() > _LONGEST_STEP and (gaps % WEEK).any():
        raise InputError(
            f"The rows are about {np.median(gaps):.0f} days apart. R needs daily or weekly counts."
        )
    return [f"{jump}. Check that both are right."] if gaps[widest] > _SUSPICIOUS_GAP else []


def assemble(
    records: Records, days: Ints, step: int, calendar: Calendar, absent: float
) -> pd.DataFrame:
    """Sum the records into a row for every step from the first day to the last."""
    rows, width = (days[-1] - days[0]) // step + 1, len(records.names)
    if rows * width > limits.CELLS:
        raise InputError(
            f"{rows:,} days of {width:,} regions are over the limit of {limits.CELLS:,} counts. "
            "Check for a mistyped year, or keep fewer regions."
        )
    cells = (records.days - days[0]) // step * width + records.regions
    totals = np.full(rows * width, absent)
    totals[cells] = 0
    np.add.at(totals, cells, records.values)
    return pd.DataFrame(
        totals.reshape(rows, width),
        index=calendar.index(days[0] + step * np.arange(rows)),
        columns=pd.Index(records.names),
        copy=False,
    )
