"""A DataFrame as a table."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from rtwidgets.core.errors import InputError
from rtwidgets.core.notes import Note
from rtwidgets.core.words import counted, listing
from rtwidgets.readers.columns.cells import as_text
from rtwidgets.readers.columns.column import Values
from rtwidgets.readers.columns.table import FileTable, Title, named_columns


def from_frame(frame: pd.DataFrame) -> FileTable:
    if frame.empty:
        raise InputError("The table is empty.")
    headed = not isinstance(frame.columns, pd.RangeIndex)
    titles = [_title(title) if headed else "" for title in frame.columns]
    values: list[Any] = [frame.iloc[:, at] for at in range(frame.shape[1])]
    if any(frame.index.names) or frame.index.dtype.kind not in "iu":
        titles = [*map(_title, frame.index.names), *titles]
        values = [frame.index.get_level_values(at) for at in range(frame.index.nlevels)] + values
    return FileTable(named_columns(titles, [_array(series) for series in values]))


def with_note_on_lists(table: FileTable, titles: Sequence[object]) -> FileTable:
    """The table, with a note on any columns that were left out because they hold lists."""
    if not titles:
        return table
    # Beside a list of people, the titles may be patients' names.
    which = counted(len(titles), "column") if table.is_private else listing(titles)
    note = Note("nested_columns", f"Left out, as they hold lists: {which}.")
    return replace(table, notes=[*table.notes, note])


def _title(label: Hashable) -> Title:
    return tuple(filter(None, map(as_text, label))) if isinstance(label, tuple) else as_text(label)


def _array(series: "pd.Series[Any] | pd.Index[Any]") -> Values:
    if series.dtype.kind in "iuf":
        return series.to_numpy(dtype=float, na_value=np.nan)
    try:
        codes, distinct = pd.factorize(series, use_na_sentinel=False)
    except TypeError as error:
        raise InputError(f"Column {series.name!r} holds lists or other containers.") from error
    merged, texts = pd.factorize(np.array([as_text(value) for value in distinct], dtype=object))
    return pd.Categorical.from_codes(merged[codes], pd.Index(texts, dtype=object))
