"""Dates down the side: a row for each date, for each date and region, or for each case."""

from dataclasses import replace

import numpy as np

from rtwidgets.core.arrays import Bools, Floats, Ints
from rtwidgets.core.days import Calendar
from rtwidgets.core.errors import InputError
from rtwidgets.core.words import listing
from rtwidgets.readers import cells, roles, strata
from rtwidgets.readers.column import Column
from rtwidgets.readers.dates import Days, parse_days
from rtwidgets.readers.layout import (
    Layout,
    check_region_count,
    context,
    region_column,
    regions_of,
    skipped_note,
)
from rtwidgets.readers.numbers import parse_numbers
from rtwidgets.readers.options import Options
from rtwidgets.readers.records import Records
from rtwidgets.readers.table import Table
from rtwidgets.readers.vocabulary import Name, means_everyone


def lay_out(table: Table, options: Options) -> Layout:
    named = table.require(options.column) if options.column is not None else None
    if named and named.kind == "date" and options.date in (None, options.column):
        options, named = replace(options, date=named.title), None
    dates = _date_columns(table, options, named)
    days, notes = _read_days(table, dates, options)
    rows = np.isfinite(days.values)
    notes += skipped_note(~rows, table, "with no date")
    chosen = region_column(table, options)
    if named in dates or chosen in dates:
        raise InputError(f"Column {dates[0].title!r} holds the dates. Give date to change that.")
    whole = rows.all()
    taken = {c: c if whole else c.take(rows) for c in table.columns if c not in dates}
    columns, row_days = list(taken.values()), days.values[rows].astype(np.int64)
    region = taken[chosen] if chosen else roles.find_region(columns)
    columns = [column for column in columns if column is not region]

    zeros = np.zeros(len(row_days), np.int64)
    repeats = strata.has_repeats(region.distinct[0] if region else zeros, row_days)
    if not dates and _varies(region):
        raise InputError("The file has regions but no dates. Name the column of dates with date.")
    if named:
        counts = [taken[named]]
    elif dates and _is_line_list(columns, repeats):
        return _line_list(row_days, days, dates, region, options, notes)
    else:
        counts = roles.find_counts(columns, one_only=repeats or _varies(region))
    if not counts:
        titles = listing(column.title for column in table.columns)
        raise InputError(f"No counts were found in {titles}. Name their column with column.")
    others = [column for column in columns if column not in set(counts)]
    if repeats and not region:
        region = _unnamed_region(others)
        others = [column for column in others if column is not region]
    if region and len(counts) > 1 and not (_is_split(counts) or _varies(region)):
        region = None
    regions, names = regions_of(
        region, len(row_days), counts[0].title if counts[0].headed else "cases"
    )

    values, number_notes = parse_numbers(
        counts,
        lambda row: f"on {days.calendar.words(row_days[row])}",
        options.decimal,
        others,
        table.delimiter,
    )
    notes += [*_column_notes(counts, region, others), *number_notes]
    series, keep = regions, np.ones(len(regions), bool)
    if repeats and (not region or strata.has_repeats(regions, row_days)):
        series, keep = _stratify(regions, row_days, others, notes)
    records = _records(
        row_days[keep], series[keep], regions[keep], values[:, keep], names, counts, region
    )
    if region:  # a note under the table can have a date in the right column, but has no count
        records = records.without_empty_regions()
    label = (
        counts[0].name
        if len(counts) == 1 or all("cases" in c.name or _is_split(counts) for c in counts)
        else Name("")
    )
    return Layout(records, days, notes, dates, counts, region, label)


def _varies(region: Column | None) -> bool:
    return region is not None and len(region.distinct[1]) > 1


def _is_split(counts: list[Column]) -> bool:
    return len(counts) == 2 and "local" in counts[0].name and "imported" in counts[1].name


def _date_columns(table: Table, options: Options, named: Column | None) -> list[Column]:
    if options.date is None:
        others = [column for column in table.columns if column is not named]
        return roles.find_dates(others, alone=not named) if others else []
    column = table.require(options.date)
    if column.name.any("year", "month", "week") and not roles.holds_dates(column):
        parts = roles.find_dates([c for c in table.columns if not roles.holds_dates(c)])
        return parts if column in parts else [column]
    return [column]


def _read_days(table: Table, dates: list[Column], options: Options) -> tuple[Days, list[str]]:
    if dates:
        days = parse_days(dates, options.dayfirst, options.weeks, context(table))
        note = f"Dates: {' and '.join(f'column {c.title!r}' for c in dates)}, as {days.form}."
    else:
        days = _row_numbers(table)
        note = "There are no dates: the rows are taken as days 1, 2, 3 and so on."
    if np.isnan(days.values).all():
        raise InputError(
            f"No dates were found in {listing(c.title for c in dates or table.columns)}. Write "
            "them with their year, as in 2020-03-31, or name their column with date."
        )
    days.calendar.check_span(int(np.nanmin(days.values)), int(np.nanmax(days.values)))
    return days, [note]


def _row_numbers(table: Table) -> Days:
    """Days for a table without dates, from its first count to its last."""
    numeric = [column for column in table.columns if column.kind == "number"]
    counted = np.zeros(len(table.columns[0].raw), bool)
    for column in numeric:
        counted |= column.where(lambda text: bool(text) and cells.kind_of(text) != "text")
    for column in table.columns:
        if column.kind == "text":
            with_digits = sum(any(map(str.isdigit, text)) for text in column.sample)
            if with_digits > len(column.sample) / 2 and "remark" not in column.name:
                raise InputError(
                    f"Column {column.title!r} holds values like {column.sample[0][:60]!r}, which "
                    "are not dates. Write dates with their year, as in 2020-03-31."
                )
            counted &= ~column.where(means_everyone)
    inside = np.maximum.accumulate(counted[::-1])[::-1]
    values = np.where(inside, np.arange(1.0, len(inside) + 1), np.nan)
    return Days(values, Calendar(dated=False), "row numbers")


def _is_line_list(columns: list[Column], repeats: bool) -> bool:
    """Whether rows are people. A line list's numbers are ages and the like, and not counts."""
    if any(roles.names_counts(column) for column in columns):
        return False
    personal = [c for c in columns if c.name.any("identifier", "stratum") or c.kind == "date"]
    numbers = [c for c in columns if c.kind == "number" and not roles.is_bookkeeping(c)]
    if all(column in personal for column in numbers):
        # One row a day, with nothing else, is more likely a series that has lost its counts.
        return repeats or bool(personal)
    identified = any("identifier" in c.name and len(c.distinct[1]) == len(c.raw) for c in personal)
    described = any(c.kind != "number" or "stratum" in c.name for c in personal)
    return repeats and identified and described


def _line_list(
    row_days: Ints,
    days: Days,
    dates: list[Column],
    region: Column | None,
    options: Options,
    notes: list[str],
) -> Layout:
    if options.cumulative:
        raise InputError("The file has a row for each case, so it cannot be cumulative.")
    regions, names = regions_of(region, len(row_days), "cases")
    notes.append(f"Each of the {len(row_days):,} rows is one case; a day with no row has none.")
    records = Records(row_days, regions, regions, np.ones(len(row_days)), names)
    return Layout(records, days, notes, dates, region=region, line_list=True)


def _unnamed_region(columns: list[Column]) -> Column | None:
    """Labels that are not known to be ages or the like. Their rows are safer kept apart."""
    labels = [c for c in columns if c.kind == "text" and strata.can_explain(c)]
    return next((c for c in labels if "stratum" not in c.name and _varies(c)), None)


def _stratify(
    regions: Ints, days: Ints, columns: list[Column], notes: list[str]
) -> tuple[Ints, Bools]:
    """A series for each group that other columns mark out, and the rows to use."""
    series, keep, summed = regions, np.ones(len(days), bool), []
    groups = strata.combine(regions, days - days.min())
    for column in filter(strata.can_explain, columns):
        codes = column.distinct[0]
        if strata.combine(groups, codes).max() == groups.max():
            continue  # it is the same in all the rows of a region and a day
        if kept := strata.rows_to_keep(column, groups):
            keep &= kept[0]
            notes.append(kept[1])
        else:
            summed.append(column.title)
        series = strata.combine(series, codes)
    if summed:
        notes.append(f"Rows with the same date were summed over {listing(summed)}.")
    return series, keep


def _records(
    days: Ints,
    series: Ints,
    regions: Ints,
    values: Floats,
    names: list[str],
    counts: list[Column],
    region: Column | None,
) -> Records:
    """Several columns of counts are regions, or each region's local and imported cases."""
    width = len(counts)
    if width == 1:
        return Records(days, series, regions, values[0], names)
    check_region_count(width)
    titles = ["local", "imported"] if _is_split(counts) else [column.title for column in counts]
    part = np.repeat(np.arange(width), len(days))
    return Records(
        np.tile(days, width),
        np.tile(series, width) * width + part,
        np.tile(regions if region else 0 * regions, width) * width + part,
        values.ravel(),
        [(name, title) for name in names for title in titles] if len(names) > 1 else titles,
    )


def _column_notes(counts: list[Column], region: Column | None, others: list[Column]) -> list[str]:
    if _is_split(counts):
        notes = [f"Local cases: column {counts[0].title!r}. Imported: {counts[1].title!r}."]
    elif len(counts) > 1:
        notes = [f"Cases: {len(counts)} columns, one for each region."]
    else:
        notes = [f"Cases: column {counts[0].title!r}."]
    if region:
        notes.append(f"Regions: column {region.title!r}.")
    if unused := [column.title for column in others if column.kind == "number" and column.headed]:
        notes.append(f"Numbers not used: {listing(unused)}.")
    if any("imported" in column.name for column in others):
        notes.append("To use the imported cases, name the column of the others 'local'.")
    return notes
