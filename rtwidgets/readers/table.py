"""From any source to a table: the first stage of every reader."""

from dataclasses import replace
from typing import Any

import pandas as pd

from rtwidgets.core.errors import InputError
from rtwidgets.readers import limits
from rtwidgets.readers.columns.table import FileTable as FileTable
from rtwidgets.readers.files import json_records, parquet, workbook
from rtwidgets.readers.files.delimited import from_text
from rtwidgets.readers.files.encoding import to_utf8
from rtwidgets.readers.files.frames import from_frame
from rtwidgets.readers.files.source import read_bytes, unpacked


def load_table(
    source: Any, sheet: str | int | None = None, encoding: str | None = None
) -> FileTable:
    """A string is a path or an address, so never pass one that came from an app's visitor."""
    if isinstance(source, pd.DataFrame | pd.Series):
        _refuse_sheet(sheet)
        return from_frame(pd.DataFrame(source))
    data = read_bytes(source)
    with limits.for_a_file_of(len(data)):
        data, choice = unpacked(data)
        table = _from_bytes(data, sheet, encoding)
    return replace(table, notes=[choice.note(table.is_private), *table.notes]) if choice else table


def _from_bytes(data: bytes, sheet: str | int | None, encoding: str | None) -> FileTable:
    if workbook.is_workbook(data):
        return workbook.from_workbook(data, sheet)
    _refuse_sheet(sheet)
    if parquet.is_parquet(data):
        return parquet.from_parquet(data)
    text, notes = to_utf8(data, encoding)
    table = json_records.from_json(text) if json_records.is_json(text) else from_text(text)
    return replace(table, notes=[*notes, *table.notes])


def _refuse_sheet(sheet: str | int | None) -> None:
    if sheet is not None:
        raise InputError("sheet was given, but the source is not a workbook.")
