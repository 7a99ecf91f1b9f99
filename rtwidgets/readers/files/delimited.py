"""Text with a delimiter as a table."""

import io
import re
import warnings
from typing import Any

import numpy as np
import pandas as pd

from rtwidgets.core import progress
from rtwidgets.core.arrays import Bools
from rtwidgets.core.errors import InputError
from rtwidgets.core.notes import Note
from rtwidgets.core.words import counted
from rtwidgets.readers import limits
from rtwidgets.readers.columns.cells import as_text, is_number, tidy
from rtwidgets.readers.columns.column import Column, Values
from rtwidgets.readers.columns.date_text import TIME_OF_DAY
from rtwidgets.readers.columns.table import FileTable, Title, named_columns
from rtwidgets.readers.columns.vocabulary import Name
from rtwidgets.readers.files.outline import NO_DELIMITER, SPACES, Outline, find_outline

_HEAD_BYTES = 2 * limits.MEGABYTE
_TAIL_BYTES = 20_000
_WHOLE = re.compile(r"0|-?[1-9][0-9]{0,14}")
_THOUSANDS = re.compile(rb"\.[0-9]{3}(?![0-9])")
_DECIMAL = re.compile(r"-?[0-9]+\.([0-9]{1,2}|[0-9]{4,})")


def from_text(text: bytes, delimiter: str | None = None) -> FileTable:
    head = text if len(text) <= _HEAD_BYTES else text[: text.rfind(b"\n", 0, _HEAD_BYTES) + 1]
    if text and not head:
        raise InputError("The file's first line is megabytes long, so it is not a table.")
    outline = find_outline(head.decode(), delimiter)
    body = text.split(b"\n", outline.lines_above)[-1]
    arrays = _parse(body, outline)
    header = outline.header or []
    if outline.header is not None:
        header, arrays = _matched(header, arrays, outline.delimiter)
    notes = (
        []
        if outline.header is not None
        else [Note("no_header", "There is no header: the first row is data.")]
    )
    if outline.preamble:
        notes.append(
            Note(
                "lines_above_data",
                f"Skipped {counted(len(outline.preamble), 'line')} above the data.",
            )
        )
    return FileTable(named_columns(header, arrays), outline.delimiter, outline.preamble, notes)


def _parse(body: bytes, outline: Outline) -> list[Values]:
    # Notes below a table may hold more delimiters than its rows do.
    tail = body[-_TAIL_BYTES:].split(b"\n")[-20:]
    widest_note = max(line.count(outline.delimiter.encode()) + 1 for line in tail)
    width = max(*map(len, outline.rows), min(widest_note, 50), len(outline.header or ()))
    limits.check_shape(body.count(b"\n"), width)
    # pandas parses numbers much faster than text, but would take 1.234 for a decimal.
    whole, decimal = set(), set()
    last = [line.decode(errors="replace").split(outline.delimiter) for line in tail[1:]]
    rows = outline.rows + [row for row in last if len(row) == len(outline.rows[0])]
    for at in range(min(map(len, outline.rows))):
        sample = [row[at] for row in rows]
        if any(sample) and all(map(_WHOLE.fullmatch, filter(None, sample))):
            whole.add(at)
        elif any(map(_DECIMAL.fullmatch, sample)) and all(map(is_number, filter(None, sample))):
            decimal.add(at)
    arrays = _read(body, outline, width, as_numbers=whole | decimal)
    # Empty cells make floats of whole numbers, which is safe unless 1.000 may be among them.
    floats = any(arrays[at].dtype.kind == "f" for at in whole)
    safe = "if" if floats and not _THOUSANDS.search(body) else "i"
    kept = {at for at in whole if arrays[at].dtype.kind in safe}
    kept |= {at for at in decimal if arrays[at].dtype.kind in "if"}
    if kept != whole | decimal:
        arrays = _read(body, outline, width, as_numbers=kept)
    return arrays


def _read(body: bytes, outline: Outline, width: int, as_numbers: set[int]) -> list[Values]:
    titles = outline.header or []

    def text_type(at: int) -> Any:
        """Categories are quickest for dates and names, and slowest where few values recur."""
        sample = [row[at] for row in outline.rows if at < len(row)]
        if any(map(is_number, sample[:9])):
            return object
        is_identifier = at < len(titles) and "identifier" in Name(str(titles[at]))
        has_times = any(map(TIME_OF_DAY.search, sample[:1]))
        is_unique = (is_identifier or has_times) and len(set(sample)) == len(sample)
        return object if is_unique else "category"

    empty: dict[Any, list[str]] = {at: [""] for at in as_numbers}  # the stubs allow only names
    # Skipping spaces slows pandas by half. A few that are left are tidied away later.
    start = body[:_TAIL_BYTES]
    padded = f"{outline.delimiter} ".encode() in start or b"\n " in b"\n" + start
    padded = padded or (b'"' in body and b' "' in body)
    try:
        with warnings.catch_warnings(action="ignore", category=pd.errors.DtypeWarning):
            frame = pd.read_csv(
                _ReportingStream(body),
                sep=r"\s+" if outline.delimiter == SPACES else outline.delimiter,
                header=None,
                names=range(width),
                dtype={at: text_type(at) for at in range(width) if at not in as_numbers},
                keep_default_na=False,
                na_values=empty,
                skipinitialspace=padded,
            )
    except (pd.errors.ParserError, pd.errors.EmptyDataError, OverflowError) as error:
        if line := re.search(r"in line (\d+)", str(error)):
            raise _too_many_fields(f"Line {int(line[1]) + outline.lines_above}") from error
        raise InputError(
            "The table cannot be split into rows: a quotation mark is probably never closed."
        ) from error
    return [s.array if s.dtype == "category" else s.to_numpy() for _, s in frame.items()]


class _ReportingStream(io.BytesIO):
    """A stream that reports how much of it pandas has read, which also lets Cancel stop pandas."""

    def __init__(self, body: bytes) -> None:
        super().__init__(body)
        self._size = max(len(body), 1)

    def read1(self, size: int | None = -1, /) -> bytes:
        progress.report(self.tell() / self._size)
        return super().read1(size)

    read = read1


def _matched(
    header: list[Title], arrays: list[Values], delimiter: str
) -> tuple[list[Title], list[Values]]:
    """Deal with rows that are longer than the header, which may be "1,234" split in two."""
    if delimiter in ("\t", NO_DELIMITER) and len(header) > 1 and header[0] != "":
        used = [at for at, values in enumerate(arrays) if _filled(values).any()]
        if max(used) != len(header) or not _is_row_names(header, arrays):
            return header, arrays
    extra = [_filled(values) for values in arrays[len(header) :]]
    if not any(filled.any() for filled in extra):
        return header, arrays
    if _is_row_names(header, arrays):
        return ["", *header], arrays
    for row in np.flatnonzero(np.any(extra, axis=0)):
        if any(
            re.fullmatch(r"[\d.]+", tidy(as_text(values[row]))) for values in arrays[len(header) :]
        ):
            raise _too_many_fields(f"Row {row + 1} below the header")
    return header, arrays[: len(header)]


def _is_row_names(header: list[Title], arrays: list[Values]) -> bool:
    """R writes row names with no title above them."""
    first = Column("", arrays[0])
    if not _filled(arrays[len(header)]).all() or len(first.distinct[1]) < len(first.raw):
        return False
    if Name(str(header[0])).any("date", "day"):
        return first.kind != "date" and Column("", arrays[1]).kind == "date"
    return first.kind == "date" or first.text(0) == "1"


def _too_many_fields(where: str) -> InputError:
    return InputError(
        f"{where} has more fields than the header. If a number or a name holds the delimiter, as "
        'in 1,234, put it in quotes: "1,234".'
    )


def _filled(values: Values) -> Bools:
    return Column("", values).filled
