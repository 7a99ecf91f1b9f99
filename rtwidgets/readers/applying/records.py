"""Counts as plain arrays, in order of series and day."""

from dataclasses import dataclass, replace

import numpy as np

from rtwidgets.core.arrays import Bools, Floats, Ints
from rtwidgets.readers.applying.rows import Rows
from rtwidgets.readers.columns.labels import combine

_SERIES_JUDGED = 20


@dataclass(frozen=True)
class Records:
    """One entry for each count. A series is a region's rows for one age group, say."""

    days: Ints
    series: Ints
    columns: Ints
    """Of the result: one for each region, or two where imported cases are apart."""
    values: Floats
    rows: Ints
    """The row that each came from."""

    @classmethod
    def of(cls, rows: Rows) -> "Records":
        """The counts that were reported, in order."""
        kinds = len(rows.values)
        labels = filter(None, [rows.variant, *rows.labels])
        series = combine(rows.regions, *(label.codes for label in labels))
        order = _series_order(series, rows.days)
        each = [order[np.isfinite(values[order])] for values in rows.values]
        at, kind = np.concatenate(each), np.repeat(np.arange(kinds), list(map(len, each)))
        columns = rows.regions[at] * kinds + kind
        return cls(rows.days[at], series[at] * kinds + kind, columns, rows.values[kind, at], at)

    @property
    def continues(self) -> Bools:
        """Whether each is of the same series as the one before."""
        return np.r_[False, np.diff(self.series) == 0]

    def largest_series(self) -> list[tuple[Ints, Floats]]:
        starts = np.flatnonzero(~self.continues)
        sizes = np.add.reduceat(self.values, starts)
        stops = np.r_[starts[1:], len(self.values)]
        largest = (slice(starts[at], stops[at]) for at in np.argsort(-sizes)[:_SERIES_JUDGED])
        return [(self.days[rows], self.values[rows]) for rows in largest]

    def differenced(self) -> "Records":
        """New cases from running totals. Each series' first counts as new."""
        before = np.where(self.continues, np.r_[0, self.values[:-1]], 0)
        return replace(self, values=self.values - before)


def _series_order(series: Ints, days: Ints) -> Ints:
    # numpy sorts 16-bit keys in linear time.
    keys = (days - days.min(), series)
    return np.lexsort([key.astype(np.min_scalar_type(key.max())) for key in keys])
