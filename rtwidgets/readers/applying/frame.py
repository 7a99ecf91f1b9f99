"""The frame of new cases."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from rtwidgets.core import spans
from rtwidgets.core.arrays import Bools, Floats, Ints
from rtwidgets.core.errors import InputError, unknown
from rtwidgets.core.facts import facts_of, state, state_new_cases
from rtwidgets.core.notes import Note
from rtwidgets.core.weekly import WEEK
from rtwidgets.core.words import counted
from rtwidgets.readers import limits
from rtwidgets.readers.applying import grid as grids
from rtwidgets.readers.applying import grouping, notes, sums
from rtwidgets.readers.applying.grid import DayGrid
from rtwidgets.readers.applying.records import Records
from rtwidgets.readers.applying.rows import Rows
from rtwidgets.readers.applying.stages import Stages
from rtwidgets.readers.columns.labels import Labels, combine
from rtwidgets.readers.plan import Plan

_UNNAMED_REGION = "(blank)"
_KINDS = ("local", "imported")


def cases_by_plan(stages: Stages, plan: Plan) -> pd.DataFrame:
    rows, grid, remarks = rows_in_scope(stages, plan)
    cases = counts_of(rows, grid, plan)
    remarks += facts_of(cases).notes
    said = (*notes.plan_in_words(plan, rows), *rows.notes, *remarks, *summary(cases, grid.step))
    state(cases, notes=said, **({"dated_by": "onset"} if plan.by_onset else {}))
    return state_new_cases(cases)


def rows_in_scope(stages: Stages, plan: Plan) -> tuple[Rows, DayGrid, list[Note]]:
    """The rows to count, the days of the result, and notes on those days."""
    rows = rows_to_add(stages, plan)
    # The other regions still set the days, so that one region has the dates that it has among all.
    rows = rows if plan.cumulative or plan.layout == "line list" else grids.without_strays(rows)
    days, kept = grids.distinct_days(rows.days), one_region(rows, stages, plan)
    if plan.cumulative and rows.in_place_of_total is not None:
        kept &= ~rows.in_place_of_total  # differenced apart, they would count everything again
    rows = rows.take(kept)
    if not grids.is_one_period(days):
        rows = grids.without_mistyped_years(rows)
        days = grids.distinct_days(rows.days)
    grid, remarks = grids.grid_of(days, rows, plan), list(grids.notes_on_a_gap(rows.days, rows))
    if plan.layout != "line list":
        keys = combine(rows.cells, *(label.codes for label in rows.labels))
        rows = grouping.without_repeats(rows, keys)
    return rows, grid, remarks


def counts_of(rows: Rows, grid: DayGrid, plan: Plan) -> pd.DataFrame:
    """New cases with a column for each region, and notes on the arithmetic."""
    remarks: list[Note] = []
    records = Records.of(rows)
    regions = _regions(rows, records, plan)
    columns = _columns_of(regions, rows)
    records = replace(records, columns=columns[records.columns])
    writes_zeros = plan.cumulative or bool((records.values == 0).any())
    records = records.differenced() if plan.cumulative else records
    values = sums.add_up(records, grid, len(regions) * len(rows.values))
    if plan.absent == "zero":
        values[np.isnan(values) & ~_withheld(rows, columns, grid, values.shape)] = 0
    elif rows.labels and writes_zeros and not plan.adds_late_reports:
        values, note = _minding_missing_parts(records, grid, values, plan)
        remarks += note

    days = grid.days + grids.days_to_end_of_week(grid.step, rows, plan)
    cases = pd.DataFrame(values, grid.calendar.index(days), _titles(regions, rows), copy=False)
    if not plan.only_region:
        left_out = np.delete(np.array(region_names(rows), object), regions)
        remarks += notes.empty_regions(left_out.tolist())
    if plan.cumulative:
        remarks += _differenced_notes(cases, days, grid.step)
    return state(cases, notes=remarks)


def rows_to_add(stages: Stages, plan: Plan) -> Rows:
    rows = grouping.respelt(grouping.after_steps(stages.rows(plan), plan), plan)
    if np.isnan(rows.sizes).all():
        raise InputError("There are no counts: every cell is empty or marked as not reported.")
    return rows


def region_names(rows: Rows) -> list[str]:
    if rows.region is None:
        return [rows.title]
    return [text or _UNNAMED_REGION for text in rows.region.texts]


def one_region(rows: Rows, stages: Stages, plan: Plan) -> Bools:
    """The rows of the region that was asked for, or all."""
    if not plan.only_region:
        return np.ones(len(rows), bool)
    names = region_names(rows)
    found = Labels(rows.regions, names, {}).find(plan.only_region)
    if found is None:
        labels = [column.title for column in stages.table.columns if column.kind == "text"]
        raise unknown("region or column", plan.only_region, [*labels, *names])
    kept = rows.regions == names.index(found)
    if np.isnan(rows.sizes[kept]).all():
        raise InputError(f"There are no counts for {found!r}, among the rows that were kept.")
    return kept


def _regions(rows: Rows, records: Records, plan: Plan) -> Ints:
    """The codes of the regions that get a column."""
    keeps_empty = plan.layout == "regions across" or (
        plan.absent == "zero" and plan.layout != "dates across"
    )
    used = np.flatnonzero(
        np.bincount(rows.regions if keeps_empty else records.columns // len(rows.values))
    )
    limits.check_regions(len(used))
    return used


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


def _withheld(rows: Rows, columns: Ints, grid: DayGrid, shape: tuple[int, ...]) -> Bools:
    withheld, kinds = np.zeros(shape, bool), len(rows.values)
    marked = rows.withheld & (columns[rows.regions * kinds] >= 0)
    days = grid.rows_of(rows.days[marked])
    for kind in range(kinds):
        withheld[days, columns[rows.regions[marked] * kinds + kind]] = True
    return withheld


def _minding_missing_parts(
    records: Records, grid: DayGrid, values: Floats, plan: Plan
) -> tuple[Floats, list[Note]]:
    lacking = sums.incomplete(records, grid, values)
    if not lacking.any():
        return values, []
    days = grid.days[lacking.any(axis=1)]
    last, index = grid.calendar.words(days[-1]), grid.calendar.index(days)
    remark = f"Some part has no count in {counted(int(lacking.sum()), 'sum')}, the last on {last}."
    if plan.cumulative and plan.adds_regions:
        words = f"{remark} Days are joined until the larger parts have reported."
        joined = sums.wait_for_late_parts(records, grid, values)
        return joined, [Note("late_parts", words, days=index)]
    words = f"{remark} Such a sum is of the other parts only."
    return values, [Note("missing_parts", words, days=index)]


def _differenced_notes(cases: pd.DataFrame, days: Ints, step: int) -> list[Note]:
    """Also record on the cases that a difference covers all the days since the total before it."""
    words = "The counts are running totals, and were differenced. The first counts as new."
    said, values = [Note("running_totals", words)], cases.to_numpy()
    if not np.isnan(values).any():
        return said
    lengths = spans.since_previous(days, values)
    reported_before = np.isfinite(values).cumsum(axis=0) > 1
    if after_gaps := int(((lengths > step) & reported_before).sum()):
        spans.attach(cases, days, values, lengths, step)
        long = counted(after_gaps, "count")
        words = (
            f"After a gap, a count covers the days missed too ({long}). Estimates allow for that."
        )
        said.append(Note("counts_after_gaps", words))
    return said


def summary(cases: pd.DataFrame, step: int) -> Iterator[Note]:
    rows = "weekly rows, each dated by its last day," if step == WEEK else "daily rows"
    yield Note("period", f"{len(cases):,} {rows} {notes.period(cases.index)}.")
    values = cases.to_numpy()
    if (missing := np.isnan(values)).any():
        words = f"Not reported: {counted(int(missing.sum()), 'count')}."
        yield Note("not_reported", words, days=cases.index[missing.any(axis=1)])
    yield from notes.negative_counts(values < 0, cases.index)
