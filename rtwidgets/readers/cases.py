"""From a table to new cases."""

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from rtwidgets.core.arrays import Ints
from rtwidgets.core.errors import InputError, unknown
from rtwidgets.core.weekly import WEEK
from rtwidgets.core.words import counted
from rtwidgets.readers import across, down
from rtwidgets.readers.cumulative import are_cumulative
from rtwidgets.readers.layout import Layout, region_column
from rtwidgets.readers.options import Options
from rtwidgets.readers.records import Records, assemble, check_days
from rtwidgets.readers.table import Table, load_table


def read_cases(
    source: Any,
    *,
    column: str | None = None,
    date: str | None = None,
    region: str | None = None,
    cumulative: bool | None = None,
    dayfirst: bool | None = None,
    sheet: str | int | None = None,
    decimal: Literal[".", ","] | None = None,
    weeks: Literal["iso", "mmwr"] | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """New cases from a file as it was published, with a column for each region.

    `source` is a path, bytes, a file object or a DataFrame. `attrs["notes"]` on the result says how
    it was read. Where the file is ambiguous, `InputError` names the keyword that settles it:

    column, date
        The columns that hold the counts and the dates.
    region
        The column that holds the regions, or the one region to keep.
    cumulative
        Whether the counts are running totals.
    dayfirst
        Whether 01/02/2020 is the first of February.
    sheet
        A workbook's sheet, by name or by position from 0.
    decimal, weeks, encoding
        The decimal mark; how weeks are numbered; the text's encoding.
    """
    options = Options(column, date, region, cumulative, dayfirst, sheet, decimal, weeks, encoding)
    return interpret(load_table(source, sheet, encoding), options).cases


@dataclass(frozen=True)
class Reading:
    cases: pd.DataFrame
    settled: Options
    """What each option turned out to be."""


def interpret(table: Table, options: Options) -> Reading:
    dated = across.date_columns(table) if options.date is None else []
    layout = across.lay_out(table, dated, options) if dated else down.lay_out(table, options)
    records, calendar = layout.records, layout.days.calendar
    if np.isnan(records.values).all():
        raise InputError("There are no counts: every cell is empty or marked as not reported.")
    days = np.sort(pd.unique(records.days))
    notes = [*table.notes, *layout.notes, *check_days(days, calendar, layout.line_list)]
    step = _step(days, layout)
    cumulative = False
    if not layout.line_list:
        records, cumulative = _new_cases(layout, step, options.cumulative, notes)
    if step == WEEK and _dated_by_first_day(layout):
        records, days = replace(records, days=records.days + WEEK - 1), days + WEEK - 1
        notes.append("The dates start their weeks, and were moved to each week's last day.")
    cases = assemble(records, days, step, calendar, absent=0.0 if layout.line_list else np.nan)
    if options.region is not None and region_column(table, options) is None:
        cases = _one_region(cases, options.region, table)
    cases.attrs["notes"] = (*notes, *_summary(cases, days, step, layout))
    settled = Options(
        column=layout.counts[0].title if len(layout.counts) == 1 else None,
        date=layout.dates[-1].title if layout.dates else None,
        region=layout.region.title if layout.region else None,
        cumulative=cumulative,
        dayfirst=layout.days.dayfirst,
        sheet=table.sheet,
        weeks=layout.days.system,
    )
    return Reading(cases, settled)


def _step(days: Ints, layout: Layout) -> int:
    # A few cases can fall on the same weekday by chance.
    enough = len(days) > (3 if layout.line_list else 1)
    return WEEK if layout.days.weekly or (enough and not (np.diff(days) % WEEK).any()) else 1


def _dated_by_first_day(layout: Layout) -> bool:
    names = [column.name for column in layout.dates]
    return not layout.days.weekly and any("start" in n and "onset" not in n for n in names)


def _new_cases(
    layout: Layout, step: int, cumulative: bool | None, notes: list[str]
) -> tuple[Records, bool]:
    records = layout.records.in_order()
    if (row := records.first_repeat()) is not None:
        place = f" in {records.names[records.regions[row]]!r}" if layout.region else ""
        raise InputError(
            f"There is more than one count for {layout.days.calendar.words(records.days[row])}"
            f"{place}, and no other column tells them apart. Remove the repeat, or name the column "
            "of regions with region."
        )
    if (missing := np.isnan(records.values)).any():
        records = records.take(~missing)
    if cumulative is None:
        title = f"column {layout.counts[0].title!r}" if len(layout.counts) == 1 else "the file"
        cumulative, doubts = are_cumulative(records.largest_series(), layout.label, title)
        notes += doubts
    if not cumulative:
        return records, False
    records, after_gaps = records.differenced(step)
    notes.append("The counts are running totals, and were differenced. The first counts as new.")
    if after_gaps:
        notes.append(f"Days missed are included in {counted(after_gaps, 'count')} after a gap.")
    return records, True


def _one_region(cases: pd.DataFrame, region: str, table: Table) -> pd.DataFrame:
    names = list(cases.columns.unique(0))
    for name in sorted(names, key=lambda name: name != region):
        if name.casefold() == str(region).strip().casefold():
            return pd.DataFrame(cases[name])
    labels = [column.title for column in table.columns if column.kind == "text"]
    raise unknown("region or column", region, [*labels, *names])


def _summary(cases: pd.DataFrame, days: Ints, step: int, layout: Layout) -> list[str]:
    first, last = (layout.days.calendar.words(day) for day in days[[0, -1]])
    rows = "weekly rows, each dated by its last day," if step == WEEK else "daily rows"
    notes = [f"{len(cases):,} {rows} from {first} to {last}."]
    values = cases.to_numpy()
    if missing := int(np.isnan(values).sum()):
        notes.append(f"Not reported: {counted(missing, 'count')}.")
    if negative := int((values < 0).sum()):
        notes.append(f"Kept as published: {counted(negative, 'negative correction')}.")
    return notes
