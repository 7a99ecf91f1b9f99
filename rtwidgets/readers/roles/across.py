"""A column for each date and a row for each place, as JHU publishes."""

import numpy as np

from rtwidgets.core.arrays import Bools
from rtwidgets.core.errors import InputError
from rtwidgets.readers.columns import cells
from rtwidgets.readers.columns.column import Column
from rtwidgets.readers.columns.dates import parse_days
from rtwidgets.readers.columns.numbers import parse_numbers
from rtwidgets.readers.columns.table import FileTable
from rtwidgets.readers.columns.vocabulary import GROUPS, Name, means_everyone
from rtwidgets.readers.roles import dates, regions
from rtwidgets.readers.roles.decisions import Decisions
from rtwidgets.readers.roles.rows import Label, Rows, skipped_rows, withheld_cells


def date_columns(table: FileTable) -> list[Column]:
    """The columns whose titles are days, if the table has this layout."""
    across = [column for column in table.columns if column.headed and is_day_title(column.title)]
    if len(across) < 2 or not all(cells.is_number(column.title) for column in across):
        return across if len(across) >= 2 else []
    # Numbers across the top may be regions' codes, with the dates down the side.
    numbered = set(across)
    others = [column for column in table.columns if column not in numbered]
    if not any(column.kind == "text" for column in others):
        return []
    return [] if any(c.headed or dates.holds_dates(c) for c in dates.possible(others)) else across


def is_day_title(title: str) -> bool:
    # R puts an X in front of a name that starts with a digit.
    return cells.kind_of(title.removeprefix("X")) == "date" or title.isdecimal()


def read_rows(table: FileTable, counts: list[Column], decisions: Decisions) -> Rows:
    options, dated = decisions.given, set(counts)
    labels = [column for column in table.columns if column not in dated]
    _check(labels, decisions)
    titles = np.array([column.title.removeprefix("X") for column in counts], dtype=object)
    days = parse_days([Column("header", titles)], options.dayfirst, options.weeks, table.wording)
    decisions.layout, decisions.date_form = "dates across", days.form
    decisions.assign("cases", *(column.title for column in counts))
    decisions.candidates |= {"date": (), "column": (), "line_list": ()}
    decisions.settle(line_list=False)

    named = regions.named_column(table, options)
    kept = _rows_of_places(labels, counts)
    decisions.skipped = skipped_rows(~kept, table, "with no counts, or with totals")
    taken = {column: column.take(kept) for column in labels}
    region = taken[named] if named in taken else _region(table, list(taken.values()), decisions)
    counts = [column.take(kept) for column in counts]
    values, notes = parse_numbers(
        counts,
        lambda row: f"for {region.text(row) if region else 'cases'!r}",
        options.decimal,
        delimiter=table.delimiter,
    )
    decisions.remarks += notes
    origins = np.tile(np.arange(kept.sum()), len(counts))
    # JHU's totals are known by their header alone, since a small country's tell nothing.
    is_jhu = [column.title for column in labels[:2]] == ["Province/State", "Country/Region"]
    return Rows(
        days=np.repeat(days.values.astype(np.int64), kept.sum()),
        values=values.reshape(1, -1),
        withheld=withheld_cells(counts, values).ravel(),
        dating=days,
        counted=Name("total" if is_jhu else ""),
        region=Label(region, origins) if region else None,
        labels=tuple(Label(c, origins) for c in taken.values() if c is not region),
        addable=bool(3 * (values % 1 > 0).sum() <= (values > 0).sum()),
    )


def _check(labels: list[Column], decisions: Decisions) -> None:
    for column in labels:
        if column.kind == "number" and sum(map(str.isdigit, column.title)) > len(column.title) / 2:
            raise InputError(
                f"The header holds {column.title!r}, which is not a date like the others."
            )
    if decisions.given.column is not None or decisions.given.line_list:
        option = "line_list" if decisions.given.line_list else "column"
        raise InputError(
            f"This file has a column for each date, so {option} does not apply. Use region."
        )


def _rows_of_places(labels: list[Column], counts: list[Column]) -> Bools:
    """Not the notes under the table, nor its totals."""
    rows = np.zeros(len(counts[0].raw), bool)
    for column in counts:
        if column.is_parsed:
            rows |= column.filled
        elif (unknown := column.filled & ~rows).any():
            rows[unknown] = column.take(unknown).where(cells.is_number)
    if not rows.any():
        raise InputError("The file has dates across the top, but no counts under them.")
    totals, named = np.zeros((2, len(rows)), bool)
    for column in labels:
        totals |= column.where(_is_footer)
        named |= column.filled
    footer = totals & ~_up_to_last(rows & ~totals)
    if (rows & ~footer).any():
        rows &= ~footer
    # A place with no counts is kept for now, so that it is named when it is left out.
    return rows | (named & (_up_to_last(rows) | counts[-1].filled) & ~footer)


def _is_footer(label: str) -> bool:
    return means_everyone(label) and label.lower() not in ("world", "global", "national")


def _up_to_last(rows: Bools) -> Bools:
    return np.logical_or.accumulate(rows[::-1])[::-1]


def _region(table: FileTable, labels: list[Column], decisions: Decisions) -> Column | None:
    """With no column of places, the rows keep their labels, whatever those are."""
    wanted = regions.wanted_region(table, decisions.given)
    texts = [column for column in labels if column.kind == "text"]
    free = [column for column in texts if len(decisions.chosen_for(column.title)) < 2]
    return regions.find_region(labels, wanted, prefer_country=True) or min(
        free, key=lambda column: column.name.any(*GROUPS), default=None
    )
