"""From a table to pairs of events, such as an infector's onset and an infectee's."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from rtwidgets.readers.options import Options
from rtwidgets.readers.reading import read


def read_pairs(
    source: Any,
    *,
    first: str | tuple[str, str] | None = None,
    second: str | tuple[str, str] | None = None,
    infector: str | None = None,
    case_id: str | None = None,
    column: str | None = None,
    line_list: bool | None = None,
    where: Mapping[str, object] | None = None,
    dayfirst: bool | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Pairs for `fit_interval`: the first event lies from EL to ER, and the second from SL to SR.

    The file has those four columns, as for the EpiEstim app; or two columns of dates; or windows of
    dates; or it is a line list with an infector column. Dates become days since `attrs["origin"]`.
    The index is each pair's row in the table, and `attrs["notes"]` says how it was read. A guess
    gives an `rt.ReadingWarning`, and a file with no best reading an `InputError`. Both name the
    keyword that settles it. Keywords not listed here are as in `read_cases`.

    first, second
        Each event's column, or the two columns of its window. `second` alone may name a column of
        the intervals themselves, in days.
    infector, case_id
        In a line list, the columns that say who infected each case, and who each case is. `first`
        then names the event, which is by default the onset.
    column, line_list
        The column that says how many pairs each row stands for; or that each row is one. The
        result has a row for each pair, up to 100,000. Beyond that it keeps the file's rows, with
        their weights in a fifth column, `number_of_pairs`.
    """
    options = Options(
        first=first,
        second=second,
        infector=infector,
        case_id=case_id,
        column=column,
        line_list=line_list,
        where=where,
        dayfirst=dayfirst,
        sheet=sheet,
        encoding=encoding,
    )
    return read(source, "pairs", options)
