"""Sizes past which a file is refused before it can exhaust the machine."""

from rtwidgets.core.errors import InputError
from rtwidgets.core.notes import Note

MEGABYTE = 1_000_000
FILE_BYTES = 200 * MEGABYTE
"""On disk, and again after unpacking."""
UPLOAD_BYTES = 50 * MEGABYTE
REGIONS = 10_000
COLUMNS = 20_100
"""A column for each of the most days allowed, and some to spare."""
SHEET_CELLS = 20_000_000
"""In a sheet or a JSON file, where each cell becomes a Python object."""
CELLS = 100_000_000
"""Rows times columns, and days times regions."""


def check_size(size: int, verb: str = "is") -> None:
    if size > FILE_BYTES:
        raise InputError(
            f"The file {verb} over the limit of {FILE_BYTES // MEGABYTE} MB. "
            "Keep only the regions and columns that you need."
        )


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


def check_shape(rows: int, columns: int, cells: int) -> None:
    if columns > COLUMNS:
        raise InputError(f"The file is over the limit of {COLUMNS:,} columns.")
    if rows * columns > cells:
        raise InputError(f"The table is over the limit of {cells:,} cells.")
