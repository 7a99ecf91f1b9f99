"""A workbook's sheet as tab-separated text, so that it is read as any other table is."""

import csv
import io
import zipfile
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from rtwidgets.core import progress
from rtwidgets.core.errors import InputError, plain_words, unknown
from rtwidgets.core.notes import Note, prefixed
from rtwidgets.core.words import listing
from rtwidgets.readers.columns import cells
from rtwidgets.readers.columns.dates import DAYS_FROM_1900_TO_1904, SERIALS
from rtwidgets.readers.columns.table import FileTable
from rtwidgets.readers.files.delimited import from_text
from rtwidgets.readers.files.sheets import Book, Sheet, Tally
from rtwidgets.readers.files.source import ZIP
from rtwidgets.readers.files.xls_and_ods import OldExcel, OpenDocument
from rtwidgets.readers.options import Guess

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
# Years and week numbers stand at the left. A number further right may be a count.
_COLUMNS_OF_LABELS = 3
# A longer gap is shortened, since no series has more days. It leads only to a stray cell.
_LONGEST_GAP = 20_000
_ROWS_TO_GLANCE_AT = 100
# Even an empty sheet takes time, and so does each column.
_CELLS_PER_SHEET, _CELLS_PER_COLUMN = 2000, 20
_ROWS_BETWEEN_REPORTS = 5000


def is_workbook(data: bytes) -> bool:
    return data.startswith((ZIP, _OLD_EXCEL))


def from_workbook(data: bytes, sheet: str | int | None) -> FileTable:
    """The sheet asked for, or else the first visible one that holds more than a cover note."""
    with _reading():
        book = _open(data)
    hidden, tally = set(book.hidden), Tally()
    visible = [name for name in book.names if name not in hidden] or book.names
    unread = iter(visible if sheet is None else [_find(book.names, sheet)])
    table = _first_with_data(book, unread, tally)
    if len(book.names) > 1:
        rival = next((name for name in unread if _may_hold_data(book, name, tally)), None)
        table.notes.insert(0, _note_on_sheets(book, table, rival))
    return _counted_from_1904(table) if book.counts_from_1904 else table


def _open(data: bytes) -> Book:
    if data.startswith(_OLD_EXCEL):
        return OldExcel(data)
    archive = zipfile.ZipFile(io.BytesIO(data))
    if "mimetype" in archive.namelist():
        return OpenDocument(data, archive)
    from rtwidgets.readers.files.xlsx import Xlsx  # openpyxl is slow to import

    return Xlsx(archive)


def _find(names: list[str], sheet: str | int) -> str:
    """A sheet's name, from its name in any case or its position from 0, as in pandas."""
    for name in names:
        if isinstance(sheet, str) and name.strip().casefold() == sheet.strip().casefold():
            return name
    if str(sheet).isdecimal() and int(sheet) < len(names):
        return names[int(sheet)]
    raise unknown("sheet", sheet, names)


def _first_with_data(book: Book, names: Iterator[str], tally: Tally) -> FileTable:
    """The first sheet that has data, or failing that the first that is a table at all."""
    fallback, first_error = None, None
    for name in names:
        result = _table_or_cause(book, name, tally)
        if isinstance(result, Note):
            first_error = first_error or prefixed(f"Sheet {name!r}:", result)
        elif _holds_data(result):
            return result
        elif fallback is None:
            fallback = result
    if fallback is None:
        raise InputError(first_error or "The workbook has no sheets.")
    return fallback


def _table_or_cause(
    book: Book, name: str, tally: Tally, most_rows: int | None = None
) -> FileTable | Note:
    """The sheet's table, or why it is not one. Damage and a passed limit are raised instead."""
    with _reading(), progress.part(0, 2):
        content = book.sheet(name, most_rows)
    with progress.part(2, 4):
        text = _as_text(content, tally, most_rows)
    has_uncomputed = bool(content.uncomputed)
    del content  # its cells take more memory than the table will
    try:
        with progress.part(3, 4):
            return replace(from_text(text, "\t"), sheet=name, sheets=book.names)
    except InputError as error:
        if plain_words(error).code == "over_limit":
            raise
        return plain_words(cells.uncomputed_error("It") if has_uncomputed else error)


def _holds_data(table: FileTable) -> bool:
    return any(c.kind in ("date", "number") and len(c.sample) > 2 for c in table.columns)


def _may_hold_data(book: Book, name: str, tally: Tally) -> bool:
    progress.report(1.0)
    try:
        with progress.listening(lambda done: None):  # a glance is too short to show
            result = _table_or_cause(book, name, tally, _ROWS_TO_GLANCE_AT)
    except InputError:  # nothing is known of this sheet, which is no reason to refuse the other
        return True
    return isinstance(result, FileTable) and _holds_data(result)


def _note_on_sheets(book: Book, table: FileTable, rival: str | None) -> Note:
    """Beside a list of people, sheets go by number, since one may be named after a patient."""

    def label(name: str | None) -> str:
        return f"number {book.names.index(name or '') + 1}" if table.is_private else repr(name)

    words = f"Read sheet {label(table.sheet)}, one of {len(book.names)}."
    if book.hidden:
        words += f" Hidden: {len(book.hidden) if table.is_private else listing(book.hidden)}."
    if rival is None:
        return Note("sheet", words)
    keyword = book.names.index(rival) if table.is_private else rival
    return Guess(
        "sheet_guessed",
        f"{words} Sheet {label(rival)} may hold the data instead.",
        in_python=f"To read that one, set sheet={keyword!r}.",
        on_page="Check that the right sheet was read.",
    )


def _counted_from_1904(table: FileTable) -> FileTable:
    """The table, with any dates that are bare serial numbers marked or moved to suit."""
    columns = [replace(column, serials_from_1904=True) for column in table.columns]
    across = [
        at
        for at, column in enumerate(columns)
        if len(column.title) == 5 and column.title.isdecimal()
        if SERIALS[0] <= int(column.title) < SERIALS[1]
    ]
    steps = np.diff([int(columns[at].title) for at in across])
    if len(steps) and np.isin(np.abs(steps), (1, 7)).mean() > 0.5:  # dates, not regions' codes
        for at in across:
            title = str(int(columns[at].title) + DAYS_FROM_1900_TO_1904)
            columns[at] = replace(columns[at], title=title)
    return replace(table, columns=columns)


def _row_numbers(sheet: Sheet) -> Iterator[int]:
    """Every row up to the last that has a value, with very long gaps shortened."""
    following = 0
    for number in sorted(sheet.rows.keys() | sheet.uncomputed.keys()):
        yield from range(following, min(number, following + _LONGEST_GAP))
        yield number
        following = max(number + 1, 0)


def _as_text(sheet: Sheet, tally: Tally, most_rows: int | None) -> bytes:
    output = io.TextIOWrapper(io.BytesIO(), "utf-8", "replace", newline="")
    writer = csv.writer(output, delimiter="\t", lineterminator="\n")
    running: dict[int, tuple[int, str]] = {}  # by column: a merged cell's last row, and its text
    filled = width = 0
    for number in _row_numbers(sheet):
        if number % _ROWS_BETWEEN_REPORTS == 0:
            progress.report(filled / max(len(sheet.rows), 1))
        row = [cells.as_text(value) for value in sheet.rows.get(number, ())]
        running = {at: merged for at, merged in running.items() if merged[0] >= number}
        fills = {at: text for at, (_, text) in running.items()}
        fills |= dict.fromkeys(sheet.uncomputed.get(number, ()), cells.UNCOMPUTED)
        row += [""] * (max(fills, default=-1) + 1 - len(row))
        for at, text in fills.items():
            row[at] = text
        tally.add(max(len(row), 1), sum(map(len, row)))
        while row and not row[-1]:
            row.pop()
        for at, last_row in sheet.merged_down.get(number, {}).items():
            if at < len(row) and _is_label(row, at):
                running[at] = last_row, row[at]
        writer.writerow(row or [""])
        filled, width = filled + bool(row), max(width, len(row))
        if filled == most_rows:
            break
    tally.add(_CELLS_PER_SHEET + _CELLS_PER_COLUMN * width)
    return output.detach().getvalue()


def _is_label(row: list[str], at: int) -> bool:
    """A merged label holds for each of its rows. A merged count must not be repeated."""
    if not cells.is_number(row[at]):
        return True
    is_at_left = at < min(_COLUMNS_OF_LABELS, len(row) - 1)
    return is_at_left and not any(cells.kind_of(text) == "date" for text in row[:at])


@contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except (InputError, CancelledError, MemoryError):
        raise
    except Exception:
        # The parser's own error may quote a cell, so it is neither repeated nor chained.
        raise InputError(
            Note(
                "damaged_file",
                "The workbook cannot be read: it is damaged, or has a password. Remove any "
                "password, and save it again as .xlsx.",
            )
        ) from None
