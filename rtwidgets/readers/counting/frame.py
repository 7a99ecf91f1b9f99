"""The frame of new cases, from rows whose roles are settled."""

from dataclasses import replace

import numpy as np
import pandas as pd

from rtwidgets.core import spans
from rtwidgets.core.arrays import Bools, Floats, Ints
from rtwidgets.core.errors import InputError
from rtwidgets.core.facts import state
from rtwidgets.core.notes import Note
from rtwidgets.core.words import counted
from rtwidgets.readers import limits
from rtwidgets.readers.columns.labels import Labels
from rtwidgets.readers.columns.table import FileTable
from rtwidgets.readers.counting import grid as grids
from rtwidgets.readers.counting import sums
from rtwidgets.readers.counting.cumulative import are_cumulative
from rtwidgets.readers.counting.grid import DayGrid
from rtwidgets.readers.counting.records import Records
from rtwidgets.readers.roles.decisions import Decisions
from rtwidgets.readers.roles.regions import no_such_region
from rtwidgets.readers.roles.rows import Rows

_UNNAMED_REGION = "(blank)"
_KINDS = ("local", "imported")
# With no zero anywhere and this share of counts absent, a table seems to leave its zeros out.
_OFTEN_ABSENT = 0.1


def count(rows: Rows, table: FileTable, decisions: Decisions) -> pd.DataFrame:
    records = Records.of(rows)
    if not len(records.days):
        raise InputError("There are no counts: every cell is empty or marked as not reported.")
    # Judged on all the regions, since a small one's counts may not tell.
    cumulative = _are_cumulative(records, rows, decisions)
    has_zeros = bool((records.values == 0).any())
    whole, kept = rows, one_region(rows, table, decisions)
    # A running total's date is exact, whatever its weekday.
    if not (cumulative or decisions.layout == "line list"):
        whole = grids.without_stray_dates(rows, decisions)
    days = grids.distinct_days(whole.days)
    if not grids.is_one_period(days):
        days = grids.distinct_days(whole.days[kept])
    grid = grids.grid_of(days, rows, decisions)
    if cumulative and rows.in_place_of_total is not None:
        kept &= ~rows.in_place_of_total  # differenced apart, they would count everything again
    if whole is not rows or not kept.all():
        rows, records = whole, Records.of(whole, kept)

    regions = _regions(rows, kept, records, decisions)
    columns = _columns_of(regions, rows)
    records = replace(records, columns=columns[records.columns])
    records = records.differenced() if cumulative else records
    values = sums.add_up(records, grid, len(regions) * len(rows.values))
    if _settle_absent(values, records, cumulative or has_zeros, decisions) == "zero":
        values[np.isnan(values) & ~_withheld(rows, kept, columns, grid, values.shape)] = 0
    elif rows.labels and (cumulative or has_zeros) and not decisions.adds_late_reports:
        values = _mind_missing_parts(records, grid, values, cumulative, decisions)

    days = grid.days + grids.days_to_end_of_week(grid, rows, decisions)
    titles = _titles(regions, rows)
    cases = pd.DataFrame(values, grid.calendar.index(days), titles, copy=False)
    decisions.step = grid.step
    if cumulative:
        _attach_spans(cases, days, values, grid.step, decisions)
    if decisions.by_onset:
        state(cases, dated_by="onset")
    return cases


def _are_cumulative(records: Records, rows: Rows, decisions: Decisions) -> bool:
    cumulative = False if decisions.layout == "line list" else decisions.given.cumulative
    if cumulative is None:
        column = decisions.settled.column
        title = f"column {column!r}" if column else "the file"
        cumulative, doubts = are_cumulative(records.largest_series(), rows.counted, title)
        decisions.remarks += doubts
    decisions.settle(cumulative=cumulative)
    return cumulative


def region_names(rows: Rows) -> list[str]:
    if rows.region is None:
        return [rows.title]
    return [text or _UNNAMED_REGION for text in rows.region.texts]


def one_region(rows: Rows, table: FileTable, decisions: Decisions) -> Bools:
    """The rows of the region that was asked for, or all."""
    if (wanted := decisions.one_region) is None:
        return np.ones(len(rows), bool)
    names = region_names(rows)
    found = Labels(rows.regions, names, {}).find(wanted)
    if found is None:
        raise no_such_region(wanted, table, names)
    kept = rows.regions == names.index(found)
    if np.isnan(rows.sizes[kept]).all():
        raise InputError(f"There are no counts for {found!r}, among the rows that were kept.")
    return kept


def _regions(rows: Rows, kept: Bools, records: Records, decisions: Decisions) -> Ints:
    """The codes of the regions that get a column. Those with no counts are named in the record."""
    names = region_names(rows)
    present = np.bincount(rows.regions, kept, len(names)) > 0
    used = np.bincount(records.columns // len(rows.values), minlength=len(names)) > 0
    if decisions.layout == "regions across" or decisions.given.absent == "zero":
        used = present
    if decisions.one_region is None:
        decisions.left_out = tuple(names[code] for code in np.flatnonzero(~used))
    limits.check_regions(int(used.sum()))
    return np.flatnonzero(used)


def _columns_of(regions: Ints, rows: Rows) -> Ints:
    """The column of the result for each region and kind of case; -1 for a region left out."""
    kinds = len(rows.values)
    columns = np.full((len(region_names(rows)), kinds), -1)
    columns[regions] = np.arange(len(regions) * kinds).reshape(-1, kinds)
    return columns.ravel()


def _titles(regions: Ints, rows: Rows) -> "pd.Index[str]":
    everyone = region_names(rows)
    names = [everyone[code] for code in regions]
    if len(rows.values) == 1:
        return pd.Index(names)
    return pd.MultiIndex.from_product([names, _KINDS]) if len(names) > 1 else pd.Index(_KINDS)


def _settle_absent(
    values: Floats, records: Records, writes_zeros: bool, decisions: Decisions
) -> str:
    """An absent count is zero only where the layout leaves no other way to say so."""
    absent = decisions.given.absent
    if absent is None:
        omits_zeros = not writes_zeros and records.values.min() <= 1
        omits_zeros &= bool(np.isnan(values).mean() >= _OFTEN_ABSENT)
        is_tally = decisions.layout == "dates across" and omits_zeros
        absent = "zero" if decisions.layout == "line list" or is_tally else "unreported"
        decisions.has_no_zeros = not writes_zeros and (omits_zeros or _is_sparse(values, records))
    decisions.settle(absent=absent)
    return absent


def _is_sparse(values: Floats, records: Records) -> bool:
    """Whether counts are absent where they are small enough to have been zero."""
    return bool(np.isnan(values).any() and records.values.min() <= 3)


def _withheld(
    rows: Rows, kept: Bools, columns: Ints, grid: DayGrid, shape: tuple[int, ...]
) -> Bools:
    withheld, kinds = np.zeros(shape, bool), len(rows.values)
    marked = rows.withheld & kept & (columns[rows.regions * kinds] >= 0)
    for kind in range(kinds):
        withheld[grid.rows_of(rows.days[marked]), columns[rows.regions[marked] * kinds + kind]] = (
            True
        )
    return withheld


def _mind_missing_parts(
    records: Records, grid: DayGrid, values: Floats, cumulative: bool, decisions: Decisions
) -> Floats:
    lacking = sums.incomplete(records, grid, values)
    if not lacking.any():
        return values
    days = grid.days[lacking.any(axis=1)]
    last = grid.calendar.words(days[-1])
    remark = f"Some part has no count in {counted(int(lacking.sum()), 'sum')}, the last on {last}."
    if cumulative and decisions.given.region is False:
        decisions.remarks.append(
            Note(
                "late_parts",
                f"{remark} Days are joined until the larger parts have reported.",
                days=grid.calendar.index(days),
            )
        )
        return sums.wait_for_late_parts(records, grid, values)
    decisions.remarks.append(
        Note(
            "missing_parts",
            f"{remark} Such a sum is of the other parts only.",
            days=grid.calendar.index(days),
        )
    )
    return values


def _attach_spans(
    cases: pd.DataFrame, days: Ints, values: Floats, step: int, decisions: Decisions
) -> None:
    """A difference of running totals covers all the days since the total before it."""
    if not np.isnan(values).any():
        return
    lengths = spans.since_previous(days, values)
    reported_before = np.isfinite(values).cumsum(axis=0) > 1
    decisions.after_gaps = int(((lengths > step) & reported_before).sum())
    if decisions.after_gaps:
        spans.attach(cases, days, values, lengths, step)
