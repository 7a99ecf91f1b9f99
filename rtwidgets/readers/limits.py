"""Sizes past which a file is refused before it can exhaust the machine.

Read them through `current()`, since they are lower for an upload and for a small file.
"""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from rtwidgets.core.errors import InputError
from rtwidgets.core.notes import Note

MEGABYTE = 1_000_000
FILE_BYTES = 200 * MEGABYTE
UPLOAD_BYTES = 25 * MEGABYTE
REGIONS = 10_000
COLUMNS = 20_100
"""A column for each of the most days allowed, and some to spare."""
SHEET_CELLS = 20_000_000
CELLS = 100_000_000


class Limits(NamedTuple):
    """The most that one file may hold."""

    file_bytes: int
    """On disk, after unpacking, and with every repeated text written out."""
    sheet_cells: int
    """In all the sheets of a workbook, or in JSON, where each cell becomes a Python object."""
    cells: int
    """Rows times columns, and days times regions."""
    rows: int


_UPLOAD = Limits(UPLOAD_BYTES, sheet_cells=1_000_000, cells=1_500_000, rows=600_000)
# Each has the words that explain it in a refusal.
_lower: ContextVar[tuple[tuple[Limits, str], ...]] = ContextVar("lower_limits", default=())


def current() -> Limits:
    """The limits that hold in this thread now."""
    return Limits(*map(min, zip(*(limits for limits, _ in _in_force()), strict=True)))


def for_an_upload() -> AbstractContextManager[None]:
    """Lower the limits, in this thread only, to fit one visitor's share of a server's memory."""
    return _lowered(_UPLOAD, " for an upload. Keep only the regions and columns that you need.")


def for_a_file_of(size: int) -> AbstractContextManager[None]:
    """Lower the limits in proportion to a file's size in bytes, so that a small file is cheap.

    Real tables are packed to a tenth or a fiftieth of their size, which is well within these.
    """
    cells = 3_000_000 + 50 * size
    return _lowered(
        Limits(20 * MEGABYTE + 200 * size, 1_000_000 + 5 * size, cells, cells // 2),
        " for so small a file. Save the table as plain CSV, without unused rows and columns.",
    )


@contextmanager
def _lowered(limits: Limits, explanation: str) -> Iterator[None]:
    token = _lower.set((*_lower.get(), (limits, explanation)))
    try:
        yield
    finally:
        _lower.reset(token)


def _in_force() -> list[tuple[Limits, str]]:
    general = Limits(FILE_BYTES, SHEET_CELLS, CELLS, rows=CELLS)
    return [(general, ". Keep only the regions and columns that you need."), *_lower.get()]


def _check(amount: int, name: str, subject: str, unit: str, per_unit: int = 1) -> None:
    most, explanation = min((getattr(limits, name), words) for limits, words in _in_force())
    if amount > most:
        words = f"{subject} over the limit of {most // per_unit:,} {unit}{explanation}"
        raise InputError(Note("over_limit", words))


def check_size(size: int, verb: str = "is") -> None:
    _check(size, "file_bytes", f"The file {verb}", "MB", MEGABYTE)


def check_sheet_cells(cells: int) -> None:
    _check(cells, "sheet_cells", "The file is", "cells")


def check_columns(columns: int) -> None:
    if columns > COLUMNS:
        raise InputError(Note("over_limit", f"The file is over the limit of {COLUMNS:,} columns."))


def check_shape(rows: int, columns: int) -> None:
    check_columns(columns)
    _check(rows * columns, "cells", "The table is", "cells")
    _check(rows, "rows", "The table is", "rows")


def check_regions(regions: int) -> None:
    if regions > REGIONS:
        raise InputError(
            Note(
                "too_many_regions",
                f"The file has {regions:,} regions, over the limit of {REGIONS:,}.",
                in_python="Keep some with region or where.",
                on_page="Keep only the regions that you need.",
            )
        )
