"""From a table to new cases."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

import pandas as pd

from rtwidgets.readers.options import Options
from rtwidgets.readers.reading import read


def read_cases(
    source: Any,
    *,
    column: str | Sequence[str] | None = None,
    date: str | Sequence[str] | Literal[False] | None = None,
    region: str | bool | None = None,
    cumulative: bool | None = None,
    dayfirst: bool | None = None,
    sheet: str | int | None = None,
    decimal: Literal[".", ","] | None = None,
    weeks: Literal["iso", "mmwr", "start", "end"] | None = None,
    encoding: str | None = None,
    where: Mapping[str, object] | None = None,
    line_list: bool | None = None,
    absent: Literal["zero", "unreported"] | None = None,
) -> pd.DataFrame:
    """New cases from a file as it was published, with a column for each region.

    `source` is a path, an http or https address, bytes, a file object or a DataFrame.
    `attrs["notes"]` on the result says how it was read, and `rt.Plan.of(result)` can read next
    week's file in the same way. Where the reading is a guess, there is an `rt.ReadingWarning`.
    Where there is no best guess, there is an `InputError`. Both name the keyword that settles it:

    column
        The column of counts, or a list of columns to add up.
    date
        The column of dates; the two columns of a year and a week; or False to number the rows.
    region
        The column that holds the regions; the one region to keep; False for one total; or True if
        each region has a column of its own.
    where
        The rows to keep, as in `{"pathogen": "RSV"}`. A list of values adds them up.
    line_list
        Whether each row is one case.
    absent
        Whether a day with no row, or an empty cell, is "zero" or "unreported".
    cumulative
        Whether the counts are running totals.
    dayfirst
        Whether 01/02/2020 is the first of February.
    sheet
        A workbook's sheet, by name or by position from 0.
    weeks
        How weeks are numbered, "iso" or "mmwr"; or whether a date is its week's "start" or "end".
    decimal, encoding
        The decimal mark, and the text's encoding.
    """
    options = Options(
        column=column,
        date=date,
        region=region,
        cumulative=cumulative,
        dayfirst=dayfirst,
        sheet=sheet,
        decimal=decimal,
        weeks=weeks,
        encoding=encoding,
        where=where,
        line_list=line_list,
        absent=absent,
    )
    return read(source, "cases", options)
