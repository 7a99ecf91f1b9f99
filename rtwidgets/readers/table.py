"""From any source to a table: the first stage of every reader."""

from dataclasses import replace
from typing import Any

import pandas as pd

from rtwidgets.core.errors import InputError
from rtwidgets.readers.columns.table import FileTable as FileTable
from rtwidgets.readers.files import json_records, parquet, workbook
from rtwidgets.readers.files.delimited import from_text
from rtwidgets.readers.files.encoding import to_utf8
from rtwidgets.readers.files.frames import from_frame
from rtwidgets.readers.files.source import read_bytes


def load_table(
    source: Any, sheet: str | int | None = None, encoding: str | None = None
) -> FileTable:
    """A string is a path or an address, so never pass one that came from an app's visitor."""
    is_frame = isinstance(source, pd.DataFrame | pd.Series)
    data, notes = (b"", []) if is_frame else read_bytes(source)
    if workbook.is_workbook(data):
        table = workbook.from_workbook(data, sheet)
    elif sheet is not None:
        raise InputError("sheet was given, but the source is not a workbook.")
    elif is_frame:
        table = from_frame(pd.DataFrame(source))
    elif parquet.is_parquet(data):
        table = parquet.from_parquet(data)
    else:
        text, decoding = to_utf8(data, encoding)
        notes += decoding
        table = json_records.from_json(text) if json_records.is_json(text) else from_text(text)
    return replace(table, notes=[*notes, *table.notes])
