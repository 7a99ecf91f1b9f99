"""Keep the rows that hold chosen values."""

from collections.abc import Iterable, Mapping

import numpy as np

from rtwidgets.core.errors import InputError, unknown
from rtwidgets.core.words import listing
from rtwidgets.readers.columns import cells, privacy
from rtwidgets.readers.columns.column import Column
from rtwidgets.readers.columns.table import FileTable

Chosen = dict[str, tuple[str, ...]]
"""For each column's title, values as the file spells them."""


def chosen_values(table: FileTable, where: Mapping[str, object]) -> Chosen:
    chosen = {}
    for title, wanted in where.items():
        column = table.require(title)
        several = list(wanted) if isinstance(wanted, Iterable) else []
        values = [wanted] if isinstance(wanted, str) or not several else several
        chosen[column.title] = tuple(dict.fromkeys(_as_spelled(column, v) for v in values))
    return chosen


def keep_rows(table: FileTable, chosen: Chosen) -> FileTable:
    rows = np.ones(len(table), bool)
    for done, (title, values) in enumerate(chosen.items()):
        column = table.require(title)
        matching = rows & column.labels.holding(values)
        if not matching.any():
            held = privacy.values_in_words(
                column.labels.among(rows), privacy.quotable(column, rows)
            )
            raise InputError(
                f"No row has {listing(values)} in column {title!r} together with what was chosen "
                f"for {listing(list(chosen)[:done])}. Those rows have {held}."
            )
        rows = matching
    return table.take(rows)


def _as_spelled(column: Column, value: object) -> str:
    found = column.labels.find(cells.as_text(value))
    if found is not None:
        return found
    what, may_quote = f"row whose {column.title!r} is", privacy.quotable(column)
    if len(may_quote) == len(column.labels.texts):
        raise unknown(what, value, may_quote)
    held = privacy.values_in_words(column.labels.texts, may_quote)
    raise InputError(f"There is no {what} {value!r}. That column holds {held}.")
