"""A workbook's sheets as tab-separated text, so that they are read as any other table is."""

import csv
import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from rtwidgets.core.errors import InputError, unknown
from rtwidgets.readers import limits
from rtwidgets.readers.cells import as_text


class Workbook:
    def __init__(self, data: bytes) -> None:
        import openpyxl

        with _reading():
            self._book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            self.sheets = [sheet.title for sheet in self._book.worksheets]

    def find(self, sheet: str | int) -> str:
        """A sheet's name, from its name in any case or its position from 0, as in pandas."""
        for name in self.sheets:
            if isinstance(sheet, str) and name.strip().casefold() == sheet.strip().casefold():
                return name
        if str(sheet).isdecimal() and int(sheet) < len(self.sheets):
            return self.sheets[int(sheet)]
        raise unknown("sheet", sheet, self.sheets)

    def text(self, name: str) -> bytes:
        output, cells = io.StringIO(), 0
        writer = csv.writer(output, delimiter="\t", lineterminator="\n")
        with _reading():
            sheet = self._book[name]
            sheet.reset_dimensions()  # many programs record them wrongly
            for row in sheet.iter_rows(values_only=True):
                cells += len(row) + 10  # even an empty row costs time
                if cells > limits.SHEET_CELLS:
                    raise InputError(
                        f"Sheet {name!r} is over the limit of {limits.SHEET_CELLS:,} cells. "
                        "Save it as CSV."
                    )
                writer.writerow(_trimmed([as_text(cell) for cell in row]))
        return output.getvalue().encode(errors="replace")


def _trimmed(row: list[str]) -> list[str]:
    while row and not row[-1]:
        row.pop()
    return row or [""]


@contextmanager
def _reading() -> Iterator[Any]:
    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # about styles
            yield
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise InputError(
            f"The workbook cannot be read ({error}). Save it again as .xlsx."
        ) from error
