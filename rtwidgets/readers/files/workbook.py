"""A workbook's sheet as tab-separated text, so that it is read as any other table is."""

import csv
import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from rtwidgets.core.errors import InputError, plain_words, unknown
from rtwidgets.core.notes import Note, prefixed
from rtwidgets.core.words import listing
from rtwidgets.readers import limits
from rtwidgets.readers.columns import cells
from rtwidgets.readers.columns.table import FileTable
from rtwidgets.readers.files.delimited import from_text
from rtwidgets.readers.files.sheets import Book, OldExcel, OpenDocument, Sheet, Xlsx
from rtwidgets.readers.files.source import ZIP

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
# Years and week numbers stand at the left. A number further right may be a count.
_COLUMNS_OF_LABELS = 3


def is_workbook(data: bytes) -> bool:
    return data.startswith((ZIP, _OLD_EXCEL))


def from_workbook(data: bytes, sheet: str | int | None) -> FileTable:
    """The sheet asked for, or else the first visible one that holds more than a cover note."""
    with _reading():
        book = _open(data)
    visible = [name for name in book.names if name not in book.hidden]
    tables, errors = [], []
    for name in (visible or book.names) if sheet is None else [_find(book.names, sheet)]:
        with _reading():
            content = book.sheet(name)
            text = _as_text(content)
        try:
            tables.append(replace(from_text(text, "\t"), sheet=name, sheets=book.names))
        except InputError as error:
            cause = cells.uncomputed_error("It") if content.uncomputed else error
            errors.append(InputError(prefixed(f"Sheet {name!r}:", plain_words(cause))))
            continue
        if any(c.kind in ("date", "number") and len(c.sample) > 2 for c in tables[-1].columns):
            tables = tables[-1:]
            break
    if not tables:
        raise errors[0] if errors else InputError("The workbook has no sheets.")
    if len(book.names) > 1:
        hidden = f" Hidden: {listing(book.hidden)}." if book.hidden else ""
        tables[0].notes.insert(
            0, Note("sheet", f"Read sheet {tables[0].sheet!r}, one of {len(book.names)}.{hidden}")
        )
    return tables[0]


def _open(data: bytes) -> Book:
    if data.startswith(_OLD_EXCEL):
        return OldExcel(data)
    archive = zipfile.ZipFile(io.BytesIO(data))
    return OpenDocument(data, archive) if "mimetype" in archive.namelist() else Xlsx(data, archive)


def _find(names: list[str], sheet: str | int) -> str:
    """A sheet's name, from its name in any case or its position from 0, as in pandas."""
    for name in names:
        if isinstance(sheet, str) and name.strip().casefold() == sheet.strip().casefold():
            return name
    if str(sheet).isdecimal() and int(sheet) < len(names):
        return names[int(sheet)]
    raise unknown("sheet", sheet, names)


def _as_text(sheet: Sheet) -> bytes:
    output, size = io.StringIO(), 0
    writer = csv.writer(output, delimiter="\t", lineterminator="\n")
    running: dict[int, tuple[int, str]] = {}  # by column: a merged cell's last row, and its text
    for number, values in enumerate(sheet.rows):
        row = [cells.as_text(value) for value in values]
        running = {at: merged for at, merged in running.items() if merged[0] >= number}
        fills = {at: text for at, (_, text) in running.items()}
        fills |= dict.fromkeys(sheet.uncomputed.get(number, ()), cells.UNCOMPUTED)
        size += max(len(row), max(fills, default=0)) + 10  # even an empty row costs time
        limits.check_sheet_cells(size)
        row += [""] * (max(fills, default=-1) + 1 - len(row))
        for at, text in fills.items():
            row[at] = text
        while row and not row[-1]:
            row.pop()
        for at, last_row in sheet.merged_down.get(number, {}).items():
            if at < len(row) and _is_label(row, at):
                running[at] = last_row, row[at]
        writer.writerow(row or [""])
    return output.getvalue().encode(errors="replace")


def _is_label(row: list[str], at: int) -> bool:
    """A merged label holds for each of its rows. A merged count must not be repeated."""
    if not cells.is_number(row[at]):
        return True
    dated = any(cells.kind_of(text) == "date" for text in row[:at])
    return not dated and at < min(_COLUMNS_OF_LABELS, len(row) - 1)


@contextmanager
def _reading() -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # about styles
            yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # whatever the parsers raise; a Rust panic is no Exception
        raise InputError(
            f"The workbook cannot be read ({error}). Remove any password, and save it as .xlsx."
        ) from error
