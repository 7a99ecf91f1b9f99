"""From any source to named columns, without the clutter around them."""

import io
import re
import warnings
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from rtwidgets.core.arrays import Bools
from rtwidgets.core.errors import InputError, unknown
from rtwidgets.core.words import counted
from rtwidgets.readers import limits
from rtwidgets.readers.cells import as_text, is_number, tidy
from rtwidgets.readers.column import Column, Values
from rtwidgets.readers.encoding import to_utf8
from rtwidgets.readers.outline import NO_DELIMITER, SPACES, Outline, find_outline
from rtwidgets.readers.source import is_workbook, read_bytes
from rtwidgets.readers.vocabulary import Name
from rtwidgets.readers.workbook import Workbook

_HEAD_BYTES = 2 * limits.MEGABYTE
_TAIL_BYTES = 20_000
_WHOLE = re.compile(r"0|-?[1-9][0-9]{0,14}")
_DECIMAL = re.compile(r"-?[0-9]+\.([0-9]{1,2}|[0-9]{4,})")


@dataclass(frozen=True)
class Table:
    columns: list[Column]
    delimiter: str = ""
    preamble: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    sheets: list[str] = field(default_factory=list)
    sheet: str | None = None

    def find(self, title: str) -> Column | None:
        wanted = tidy(str(title))
        exact = (column for column in self.columns if column.title == wanted)
        loose = (column for column in self.columns if column.title.casefold() == wanted.casefold())
        return next(exact, None) or next(loose, None)

    def require(self, title: str) -> Column:
        if column := self.find(title):
            return column
        raise unknown("column", title, [column.title for column in self.columns])


def load_table(source: Any, sheet: str | int | None = None, encoding: str | None = None) -> Table:
    data = None if isinstance(source, pd.DataFrame | pd.Series) else read_bytes(source)
    if data and is_workbook(data):
        return _from_workbook(Workbook(data), sheet)
    if sheet is not None:
        raise InputError("sheet was given, but the source is not a workbook.")
    if data is None:
        return _from_frame(pd.DataFrame(source))
    text, notes = to_utf8(data, encoding)
    table = _from_text(text)
    return replace(table, notes=[*notes, *table.notes])


def _from_workbook(book: Workbook, sheet: str | int | None) -> Table:
    """The sheet asked for, or else the first that holds more than a cover note."""
    names = book.sheets if sheet is None else [book.find(sheet)]
    tables, errors = [], []
    for name in names:
        text = book.text(name)
        try:
            tables.append(replace(_from_text(text, "\t"), sheet=name, sheets=book.sheets))
        except InputError as error:
            errors.append(InputError(f"Sheet {name!r}: {error}"))
            continue
        if any(c.kind in ("date", "number") and len(c.sample) > 2 for c in tables[-1].columns):
            tables = tables[-1:]
            break
    if not tables:
        raise errors[0] if errors else InputError("The workbook has no sheets.")
    if len(book.sheets) > 1:
        note = f"Read sheet {tables[0].sheet!r}, one of {len(book.sheets)}."
        tables[0].notes.insert(0, note)
    return tables[0]


def _from_frame(frame: pd.DataFrame) -> Table:
    if frame.empty:
        raise InputError("The table is empty.")
    headed = not isinstance(frame.columns, pd.RangeIndex)
    titles = [as_text(title) if headed else "" for title in frame.columns]
    values: list[Any] = [frame.iloc[:, at] for at in range(frame.shape[1])]
    if any(frame.index.names) or frame.index.dtype.kind not in "iu":
        titles = [as_text(name) for name in frame.index.names] + titles
        values = [frame.index.get_level_values(at) for at in range(frame.index.nlevels)] + values
    return Table(_named(titles, [_array(series) for series in values]))


def _array(series: Any) -> Values:
    if series.dtype.kind in "iuf":
        return series.to_numpy(dtype=float, na_value=np.nan)
    try:
        codes, distinct = pd.factorize(series, use_na_sentinel=False)
    except TypeError as error:
        raise InputError(f"Column {series.name!r} holds lists or other containers.") from error
    return np.array([as_text(value) for value in distinct], dtype=object)[codes]


def _from_text(text: bytes, delimiter: str | None = None) -> Table:
    head = text if len(text) <= _HEAD_BYTES else text[: text.rfind(b"\n", 0, _HEAD_BYTES) + 1]
    if text and not head:
        raise InputError("The file's first line is megabytes long, so it is not a table.")
    outline = find_outline(head.decode(), delimiter)
    body = text.split(b"\n", outline.lines_above)[-1]
    arrays = _parse(body, outline)
    header = outline.header or []
    if outline.header is not None:
        header, arrays = _matched(header, arrays, outline.delimiter)
    notes = [] if outline.header is not None else ["There is no header: the first row is data."]
    if outline.preamble:
        notes.append(f"Skipped {counted(len(outline.preamble), 'line')} above the data.")
    return Table(_named(header, arrays), outline.delimiter, outline.preamble, notes)


def _parse(body: bytes, outline: Outline) -> list[Values]:
    # Notes below a table may hold more delimiters than its rows do.
    tail = body[-_TAIL_BYTES:].split(b"\n")[-20:]
    widest_note = max(line.count(outline.delimiter.encode()) + 1 for line in tail)
    width = max(*map(len, outline.rows), min(widest_note, 50), len(outline.header or ()))
    if width * body.count(b"\n") > limits.CELLS:
        raise InputError(f"The table is over the limit of {limits.CELLS:,} cells.")
    # pandas parses numbers much faster than text, but would take 1.234 for a decimal.
    whole, decimal = set(), set()
    last = [line.decode(errors="replace").split(outline.delimiter) for line in tail[1:]]
    rows = outline.rows + [row for row in last if len(row) == len(outline.rows[0])]
    for at in range(min(map(len, outline.rows))):
        sample = [row[at] for row in rows]
        if all(map(_WHOLE.fullmatch, sample)):
            whole.add(at)
        elif any(map(_DECIMAL.fullmatch, sample)):
            decimal.add(at)
    arrays = _read(body, outline, width, as_numbers=whole | decimal)
    if any(arrays[at].dtype.kind != "i" for at in whole):
        kept = {at for at in whole if arrays[at].dtype.kind == "i"} | decimal
        arrays = _read(body, outline, width, as_numbers=kept)
    return arrays


def _read(body: bytes, outline: Outline, width: int, as_numbers: set[int]) -> list[Values]:
    def text_type(at: int) -> Any:
        """Categories are quickest for dates and names, and slowest for a million numbers."""
        return (
            object
            if any(is_number(row[at]) for row in outline.rows[:9] if at < len(row))
            else "category"
        )

    try:
        with warnings.catch_warnings(action="ignore", category=pd.errors.DtypeWarning):
            frame = pd.read_csv(
                io.BytesIO(body),
                sep=r"\s+" if outline.delimiter == SPACES else outline.delimiter,
                header=None,
                names=range(width),
                dtype={at: text_type(at) for at in range(width) if at not in as_numbers},
                na_filter=False,
                skipinitialspace=True,
            )
    except (pd.errors.ParserError, pd.errors.EmptyDataError, OverflowError) as error:
        if line := re.search(r"in line (\d+)", str(error)):
            raise _too_many_fields(f"Line {int(line[1]) + outline.lines_above}") from error
        raise InputError(
            "The table cannot be split into rows: a quotation mark is probably never closed."
        ) from error
    return [s.array if s.dtype == "category" else s.to_numpy() for _, s in frame.items()]


def _matched(
    header: list[str], arrays: list[Values], delimiter: str
) -> tuple[list[str], list[Values]]:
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
    labels = Column("", arrays[0])
    for row in np.flatnonzero(np.any(extra, axis=0)):
        if any(
            re.fullmatch(r"[\d.]+", tidy(as_text(values[row]))) for values in arrays[len(header) :]
        ):
            raise _too_many_fields(f"The row that starts with {labels.text(int(row))!r}")
    return header, arrays[: len(header)]


def _is_row_names(header: list[str], arrays: list[Values]) -> bool:
    """R writes row names with no title above them."""
    first = Column("", arrays[0])
    if not _filled(arrays[len(header)]).all() or len(first.distinct[1]) < len(first.raw):
        return False
    if Name(header[0]).any("date", "day"):
        return first.kind != "date" and Column("", arrays[1]).kind == "date"
    return first.kind == "date" or first.text(0) == "1"


def _too_many_fields(where: str) -> InputError:
    return InputError(
        f"{where} has more fields than the header. If a number or a name holds the delimiter, as "
        'in 1,234, put it in quotes: "1,234".'
    )


def _filled(values: Values) -> Bools:
    return Column("", values).filled


def _named(titles: list[str], arrays: list[Values]) -> list[Column]:
    """Columns with distinct titles. Those with neither a title nor a value are dropped."""
    columns: dict[str, Column] = {}
    for at, values in enumerate(arrays):
        title = tidy(titles[at]) if at < len(titles) else ""
        headed = bool(title) and not re.fullmatch(r"Unnamed: \d+", title)
        if headed or _filled(values).any():
            title = title if headed else f"Column {at + 1}"
            while title in columns:
                title += f" ({at + 1})"
            columns[title] = Column(title, values, headed)
    if not columns:
        raise InputError("The table is empty.")
    return list(columns.values())
