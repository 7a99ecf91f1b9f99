"""A column for each date and a row for each place, as JHU publishes."""

import numpy as np

from rtwidgets.core.errors import InputError
from rtwidgets.core.words import listing
from rtwidgets.readers import cells, roles, strata
from rtwidgets.readers.column import Column
from rtwidgets.readers.dates import parse_days
from rtwidgets.readers.layout import Layout, context, region_column, regions_of, skipped_note
from rtwidgets.readers.numbers import parse_numbers
from rtwidgets.readers.options import Options
from rtwidgets.readers.records import Records
from rtwidgets.readers.table import Table
from rtwidgets.readers.vocabulary import Name, means_everyone


def date_columns(table: Table) -> list[Column]:
    """The columns whose titles are days, if the table has this layout."""
    across = [column for column in table.columns if column.headed and _is_day_title(column.title)]
    if len(across) < 2 or not all(cells.is_number(column.title) for column in across):
        return across if len(across) >= 2 else []
    # Numbers across the top may be regions' codes, with the dates down the side.
    numbered = set(across)
    others = [column for column in table.columns if column not in numbered]
    dated = (
        any(c.headed or roles.holds_dates(c) for c in roles.find_dates(others)) if others else True
    )
    return across if any(column.kind == "text" for column in others) and not dated else []


def _is_day_title(title: str) -> bool:
    # R puts an X in front of a name that starts with a digit.
    return cells.kind_of(title.removeprefix("X")) == "date" or title.isdecimal()


def lay_out(table: Table, counts: list[Column], options: Options) -> Layout:
    dated = set(counts)
    labels = [column for column in table.columns if column not in dated]
    for column in labels:
        if column.kind == "number" and sum(map(str.isdigit, column.title)) > len(column.title) / 2:
            raise InputError(
                f"The header holds {column.title!r}, which is not a date like the others."
            )
    if options.column is not None:
        raise InputError(
            "This file has a column for each date, so column does not apply. Use region."
        )
    titles = np.array([column.title.removeprefix("X") for column in counts], dtype=object)
    days = parse_days([Column("header", titles)], options.dayfirst, options.weeks, context(table))
    notes = [f"There is a column for each date, written as {days.form}."]

    rows = np.zeros(len(counts[0].raw), bool)
    for column in counts[:: max(len(counts) // 50, 1)] + counts[-1:]:
        rows |= column.filled if column.is_parsed else column.where(cells.is_number)
    totals = np.zeros_like(rows)
    for column in labels:
        totals |= column.where(means_everyone)
    footer = totals & (np.cumsum((rows & ~totals)[::-1])[::-1] == 0)
    if (rows & ~footer).any():
        rows &= ~footer
    if not rows.any():
        raise InputError("The file has dates across the top, but no counts under them.")
    notes += skipped_note(~rows, table, "with no counts, or with totals")
    chosen = region_column(table, options)
    labels = [column.take(rows) for column in labels]
    region = next((c for c in labels if chosen and c.title == chosen.title), None)
    region = region or roles.find_region(labels, prefer_country=True)
    region = region or next((column for column in labels if column.kind == "text"), None)
    regions, names = regions_of(region, int(rows.sum()), "cases")

    values, number_notes = parse_numbers(
        [column.take(rows) for column in counts],
        lambda row: f"for {names[regions[row]]!r}",
        options.decimal,
        delimiter=table.delimiter,
    )
    series = regions
    keep = np.ones(len(regions), bool)
    if len(names) < len(regions):
        parts = [c for c in labels if c is not region and c.kind != "number"]
        for column in parts:
            if kept := strata.rows_to_keep(column, regions):
                keep &= kept[0]
                notes.append(kept[1])
            series = strata.combine(series, column.distinct[0])
        notes.append(f"A region's rows were summed over {listing(c.title for c in parts)}.")
    if region:
        notes.append(f"Regions: column {region.title!r}.")
    records = Records(
        np.repeat(days.values.astype(np.int64), keep.sum()),
        np.tile(series[keep], len(counts)),
        np.tile(regions[keep], len(counts)),
        values[:, keep].ravel(),
        names,
    )
    # JHU's totals are known by their header alone, since a small country's tell nothing.
    is_jhu = [column.title for column in labels[:2]] == ["Province/State", "Country/Region"]
    label = Name("total" if is_jhu else "")
    return Layout(records, days, notes + number_notes, region=region, label=label)
