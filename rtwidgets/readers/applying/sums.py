"""Records added up into an array with a row for each day or week and a column for each region."""

import numpy as np

from rtwidgets.core.arrays import Bools, Floats, Ints
from rtwidgets.core.errors import InputError
from rtwidgets.readers import limits
from rtwidgets.readers.applying.grid import DayGrid
from rtwidgets.readers.applying.records import Records

# A day's total waits for a part's late report if that holds back more than this share of it.
_HELD_BACK = 0.1


def add_up(records: Records, grid: DayGrid, width: int) -> Floats:
    """NaN where there is no record."""
    if len(grid) * width > (most := limits.current().cells):
        raise InputError(
            f"{len(grid):,} days of {width:,} regions are over the limit of {most:,} "
            "counts. Check for a mistyped year, or keep fewer regions."
        )
    cells = grid.rows_of(records.days) * width + records.columns
    totals = np.full(len(grid) * width, np.nan)
    totals[cells] = 0
    np.add.at(totals, cells, records.values)
    return totals.reshape(len(grid), width)


def incomplete(records: Records, grid: DayGrid, totals: Floats) -> Bools:
    """The sums that lack a part which had started to report."""
    cells = grid.rows_of(records.days) * totals.shape[1] + records.columns
    started = np.bincount(cells[~records.continues], minlength=totals.size).reshape(totals.shape)
    reported = np.bincount(cells, minlength=totals.size).reshape(totals.shape)
    return (reported > 0) & (reported < started.cumsum(axis=0))


def wait_for_late_parts(records: Records, grid: DayGrid, totals: Floats) -> Floats:
    """Differences of totals that report on different days, summed over common periods."""
    rows = grid.rows_of(records.days)
    spans = np.where(records.continues, np.diff(rows, prepend=0), 1)
    rates = np.abs(records.values) / spans

    def rate_until(stops: Ints) -> Floats:
        changes = np.zeros((len(grid) + 1, totals.shape[1]))
        np.add.at(changes, (rows - spans + 1, records.columns), rates)
        np.add.at(changes, (stops, records.columns), -rates)
        return changes.cumsum(axis=0)[:-1]

    is_open = rate_until(rows) > _HELD_BACK * rate_until(rows + 1) + 1e-6
    merged = np.full_like(totals, np.nan)
    for column, (counts, waits) in enumerate(zip(totals.T, is_open.T, strict=True)):
        ends = np.isfinite(counts) & ~waits
        merged[ends, column] = np.diff(np.nancumsum(counts)[ends], prepend=0)
    return merged
