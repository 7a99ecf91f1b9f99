"""From a table to reports: cases by their date and by the date on which they became known."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

import pandas as pd

from rtwidgets.readers.options import Options
from rtwidgets.readers.reading import read


def read_reports(
    source: Any,
    *,
    date: str | Sequence[str] | None = None,
    report_date: str | None = None,
    column: str | Sequence[str] | None = None,
    region: str | Literal[False] | None = None,
    where: Mapping[str, object] | None = None,
    line_list: bool | None = None,
    cumulative: bool | None = None,
    dayfirst: bool | None = None,
    sheet: str | int | None = None,
    decimal: Literal[".", ","] | None = None,
    weeks: Literal["iso", "mmwr", "start", "end"] | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Increments for `nowcast`, in the columns date, report_date, cases, and region if any.

    The file is a line list with two dates, counts by date and date of report, versions of each
    count, or a triangle with a column for each delay or date of report. `attrs["notes"]` on the
    result says how it was read, and names what was left out. Where the file is ambiguous,
    `InputError` names the keyword that settles it. Those not listed here are as in `read_cases`.

    date
        The column of the cases' own dates, such as those of onset.
    report_date
        The column that says when they were reported: dates, or delays.
    cumulative
        Whether each count is its date's whole count as it stood then, or only what came in then.
    """
    options = Options(
        date=date,
        report_date=report_date,
        column=column,
        region=region,
        where=where,
        line_list=line_list,
        cumulative=cumulative,
        dayfirst=dayfirst,
        sheet=sheet,
        decimal=decimal,
        weeks=weeks,
        encoding=encoding,
    )
    return read(source, "reports", options)
