"""JSON as a table: records, wherever the file keeps them, or an array for each column."""

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice
from typing import Any

import pandas as pd

from rtwidgets.core import progress
from rtwidgets.core.errors import InputError
from rtwidgets.core.notes import Note
from rtwidgets.core.words import counted, listing
from rtwidgets.readers import limits
from rtwidgets.readers.columns.table import FileTable
from rtwidgets.readers.files import paging
from rtwidgets.readers.files.frames import from_frame, with_note_on_lists

Record = dict[str, Any]
# Agencies wrap their records in two or three levels at most.
_DEEPEST = 8
# Not "[date],[cases]", which is a header.
_START = re.compile(rb'\s*(\{\s*["}]|\[\s*([\[\]{"]|-?[\d.]+\s*[,\]]))')
_OBJECT_ON_A_LINE = re.compile(rb'\n[ \t\[]*\{\s*"[^"\n]*"\s*:')
_BETWEEN_LINES = re.compile(rb"\}[ \t]*\n\s*\{")
# An escaped backslash, or an escaped pair of surrogates, or else half of a pair.
_ESCAPE = re.compile(rb"(?i)(\\\\|\\ud[89ab]\w\w\\ud[c-f]\w\w)|\\ud[89a-f]\w\w")
_KEY = "name"
_LONGEST_PREFIX = 200  # it is copied into the title of every column within
_FIRST_UNIX_TIME = 10**9
_MOST_RECORDS_OF_A_PERSON = 100


def is_json(text: bytes) -> bool:
    """Also if it has a comment or a fence before it, which must not be read as a table."""
    return bool(_START.match(text) or _OBJECT_ON_A_LINE.search(text, 0, 2000))


def from_json(text: bytes) -> FileTable:
    limits.check_sheet_cells(text.count(b",") + text.count(b"[") + text.count(b"{"))
    document, notes = _parse(text), list[Note]()
    frame = _frame(document, notes)
    notes += paging.notes_on(document, len(frame))
    del document  # it takes more memory than the table will
    frame, left_out = _flattened(frame)
    # A text beside a list of records, or above it, is now repeated in each of its rows.
    texts = (column for _, column in frame.items() if column.dtype == object)
    size = sum(len(cell) for column in texts for cell in column.tolist() if isinstance(cell, str))
    limits.check_size(size, "expands to")
    return with_note_on_lists(replace(from_frame(frame), notes=notes), left_out)


def _parse(text: bytes) -> object:
    if b"\\ud" in text or b"\\uD" in text:  # half of a pair is no character, and cannot be stored
        text = _ESCAPE.sub(lambda match: match[1] or b"?", text)
    try:
        try:
            return json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
        return json.loads(b"[" + _BETWEEN_LINES.sub(b"},{", text) + b"]")  # a record on each line
    except RecursionError:
        raise _too_deep() from None
    except ValueError as error:
        # The parser's own error holds the whole text, so it is not chained.
        line = f" at line {error.lineno:,}" if isinstance(error, json.JSONDecodeError) else ""
        words = f"The file is not valid JSON{line}. Correct it, or download it again."
        raise InputError(Note("damaged_file", words)) from None


def _check_shape(rows: int, columns: int) -> None:
    limits.check_shape(rows, columns)
    limits.check_sheet_cells(rows * columns)


def _too_deep() -> InputError:
    return InputError(f"The JSON is nested over {_DEEPEST} levels deep, so it is not a table.")


def _frame(document: object, notes: list[Note]) -> pd.DataFrame:
    if isinstance(document, dict) and _is_split(document):
        return _from_split(document, notes)
    if isinstance(document, list) and document and not _is_records(document):
        rows = [row if isinstance(row, list) else [row] for row in document]
        _check_shape(len(rows), max(map(len, rows)))
        headed = all(isinstance(cell, str) for cell in rows[0])
        titles = dict(enumerate(rows[0])) if headed else {}
        frame = pd.DataFrame(rows[headed:])
        return frame.rename(columns=titles) if headed else frame
    found = dict(_lists_of_records(document, ()))
    if not found:
        return _from_columns(document)
    path = max(found, key=lambda each: len(found[each]))
    fields = found[path][0].keys()
    alike = [each for each in found if found[each][0].keys() == fields]
    if unused := [each for each in found if found[each][0].keys() != fields]:
        notes.append(_unused_records(path, unused, found[path]))
    if len(alike) == 1:
        return _from_records(found[path])
    _check_shape(sum(len(found[each]) for each in alike), len(fields) + len(path))
    # A list for each region, say. The keys under which they stand become columns.
    return _from_records(
        [
            {f"{_KEY} {level}": key for level, key in enumerate(each, 1)} | record
            for each in alike
            for record in found[each]
        ]
    )


def _unused_records(
    path: tuple[str, ...], unused: list[tuple[str, ...]], records: list[Record]
) -> Note:
    if len(records) <= _MOST_RECORDS_OF_A_PERSON:  # the keys may be people's names
        words = f"Left out {counted(len(unused), 'list')} of records with other fields."
    else:
        words = f"Read the records in {'.'.join(path)!r}, and not {listing(map('.'.join, unused))}."
    return Note("unused_records", words)


def _is_split(document: Record) -> bool:
    """Titles under "columns" and rows under "data", as pandas and several portals write."""
    titles, rows = document.get("columns"), document.get("data")
    return isinstance(titles, list) and isinstance(rows, list) and not _is_records(rows)


def _from_split(document: Record, notes: list[Note]) -> pd.DataFrame:
    """pandas keeps the rows' labels apart, under "index". They are often the dates."""
    frame, labels = _frame([document["columns"], *document["data"]], notes), document.get("index")
    if not isinstance(labels, list) or len(labels) != len(frame):
        return frame
    if all(isinstance(label, int) and label < _FIRST_UNIX_TIME for label in labels):
        return frame  # row numbers
    levels = _frame([[], *labels], notes)
    titles = [
        "date" if values.dtype.kind == "i" and values.min() >= _FIRST_UNIX_TIME else f"index {at}"
        for at, (_, values) in enumerate(levels.items(), 1)
    ]
    return pd.concat([levels.set_axis(titles, axis=1), frame], axis=1)


def _is_records(node: object) -> bool:
    return isinstance(node, list) and set(map(type, node)) == {dict}


def _lists_of_records(
    node: Any, path: tuple[str, ...]
) -> Iterator[tuple[tuple[str, ...], list[Record]]]:
    if len(path) > _DEEPEST:
        raise _too_deep()
    if _is_records(node):
        yield path, node
    elif isinstance(node, dict):
        for key, child in node.items():
            yield from _lists_of_records(child, (*path, key))


def _from_records(records: list[Record]) -> pd.DataFrame:
    return pd.DataFrame(_columns_of(records))


def _columns_of(records: list[Record]) -> "dict[str, pd.Series[Any]]":
    keys = list(dict.fromkeys(chain.from_iterable(records)))
    _check_shape(len(records), len(keys))
    columns: dict[str, pd.Series[Any]] = {}
    for key in keys:
        progress.report(len(columns) / len(keys))
        columns[key] = _series([record.get(key) for record in records])
    return columns


def _series(values: list[Any]) -> "pd.Series[Any]":
    series = pd.Series(values, dtype=object)
    is_text = pd.api.types.infer_dtype(series) == "string"
    try:
        return series if is_text else series.infer_objects()
    except OverflowError:
        return series


def _from_columns(document: object) -> pd.DataFrame:
    """An array for each column, or objects within an object, whose longer side is the rows."""
    members = document if isinstance(document, dict) else {}
    arrays = {key: value for key, value in members.items() if isinstance(value, list) and value}
    if len(set(map(len, arrays.values()))) == 1:
        limits.check_columns(len(arrays))
        return pd.DataFrame({key: _series(values) for key, values in arrays.items()})
    if members and all(isinstance(value, dict) for value in members.values()):
        frame = _from_records(list(members.values())).set_axis(list(members))
        return frame if len(frame) > frame.shape[1] else frame.T.infer_objects()
    if len(members) > 1 and all(isinstance(value, int | float) for value in members.values()):
        return _series(list(members.values())).set_axis(list(members)).to_frame("cases")
    raise InputError(
        'The JSON holds no table. Give records, as in [{"date": "2020-03-31", "cases": 5}, …].'
    )


def _flattened(frame: pd.DataFrame) -> tuple[pd.DataFrame, list[Any]]:
    """The flat table, and the titles of the columns that were left out for holding lists.

    An object inside a record gives more columns, and a list of records gives more rows.
    """
    left_out: list[Any] = []
    for _ in range(_DEEPEST):
        kinds = {key: set(map(type, each)) for key, each in frame.items() if each.dtype == object}
        nested = [key for key, types in kinds.items() if types & {dict, list}]
        if not nested:
            return frame, left_out
        frame = frame.loc[:, ~frame.columns.duplicated()]
        lists = list(islice((key for key in nested if any(map(_is_records, frame[key]))), 1))
        for key in lists:
            rows = sum(max(len(each), 1) if isinstance(each, list) else 1 for each in frame[key])
            _check_shape(rows, frame.shape[1])
            # As objects, the texts that are repeated are not copied.
            texts = [title for title, each in frame.items() if each.dtype == "string"]
            frame = frame.astype(dict.fromkeys(texts, object)).explode(lists, ignore_index=True)
        opened = [*lists, *(key for key in nested if list not in kinds[key])]
        left_out += [key for key in nested if list in kinds[key] and key not in lists]
        columns: dict[str, pd.Series[Any]] = {}
        for key in opened:
            inner = _columns_of([each if isinstance(each, dict) else {} for each in frame[key]])
            # The outer key may say what a bare "daily" or "value" counts.
            alone = len(opened) == 1 and not any(title in frame.columns for title in inner)
            prefix = "" if alone else f"{str(key)[-_LONGEST_PREFIX:]} "
            for title, values in inner.items():
                columns.setdefault(prefix + title, values)
            _check_shape(len(frame), frame.shape[1] + len(columns))
        added = pd.DataFrame(columns, pd.RangeIndex(len(frame))).set_axis(frame.index)
        frame = pd.concat([frame.drop(columns=nested), added], axis=1)
        frame = frame.loc[:, ~frame.columns.duplicated()]
    raise _too_deep()
