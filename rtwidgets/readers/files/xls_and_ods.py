"""Workbooks in the .xls and .ods formats, whose values calamine reads."""

import pickle
import subprocess
import sys
import zipfile
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor, wait

from rtwidgets.core import progress
from rtwidgets.core.errors import InputError
from rtwidgets.core.notes import Note
from rtwidgets.readers import limits
from rtwidgets.readers.files import calamine_process
from rtwidgets.readers.files.sheets import Sheet, Tally, XmlParts

_BYTES_TO_START, _BYTES_PER_CELL = 100 * limits.MEGABYTE, 150
_SECONDS_BETWEEN_REPORTS = 0.2
# The record that sets the 1904 calendar, and the start of the record that always follows it.
_XLS_1904 = bytes.fromhex("2200 0200 0100 0e00 0200")


class OldExcel:
    def __init__(self, data: bytes) -> None:
        self.counts_from_1904 = _XLS_1904 in data
        self.hidden: list[str] = []
        self._sheets: dict[str, Sheet] = {}
        for name, is_hidden, rows, merged in pickle.loads(_run_calamine(data)):
            self._sheets[name] = sheet = Sheet(rows)
            self.hidden += [name] * is_hidden
            for (first, column), (last, _) in merged:
                sheet.merged_down[first][column] = last
        self.names = list(self._sheets)

    def sheet(self, name: str, most_rows: int | None = None) -> Sheet:
        return self._sheets[name]


def _run_calamine(data: bytes) -> bytes:
    memory = _BYTES_TO_START + _BYTES_PER_CELL * limits.current().sheet_cells
    command = [sys.executable, "-P", calamine_process.__file__, str(memory)]
    pipe = subprocess.PIPE
    with (
        subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL) as process,
        ThreadPoolExecutor(1) as thread,
    ):
        exchange = thread.submit(process.communicate, data)
        try:
            while wait([exchange], _SECONDS_BETWEEN_REPORTS).not_done:
                progress.report(0.0)  # calamine does not say how far it is, but Cancel must work
        finally:
            process.kill()
    if process.returncode == calamine_process.DAMAGED:
        raise ValueError("calamine refused the file.")
    if process.returncode:
        raise InputError(
            Note(
                "over_limit",
                f"The workbook is damaged, or needs over {memory // limits.MEGABYTE:,} MB of "
                "memory. Save the sheet that you need as CSV.",
            )
        )
    return exchange.result()[0]


class OpenDocument(OldExcel):
    """calamine gives the values. A scan before it finds what it does not tell, and the size."""

    def __init__(self, data: bytes, archive: zipfile.ZipFile) -> None:
        scan = _Scan()
        XmlParts(archive).parse("content.xml", scan.start, scan.end, scan.add_text)
        super().__init__(data)
        self.counts_from_1904 = scan.counts_from_1904
        for name, sheet in self._sheets.items():
            scanned = scan.sheets[name]
            sheet.merged_down, sheet.uncomputed = scanned.merged_down, scanned.uncomputed


class _Scan:
    """One attribute can repeat a cell a billion times, so a small file may be a huge sheet."""

    def __init__(self) -> None:
        self.sheets: dict[str, Sheet] = defaultdict(Sheet)
        self.counts_from_1904 = False
        self._sheet, self._tally = Sheet(), Tally()
        self._row = self._next_row = self._column = self._width = self._area = 0
        self._copies = 0  # of the cell that is open

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in ("table-cell", "covered-table-cell"):
            self._start_cell(attributes)
        elif tag == "table-row":
            self._row, self._column = self._next_row, 0
            self._next_row += abs(int(attributes.get("table:number-rows-repeated", 1)))
        elif tag == "table":
            self._sheet = self.sheets[attributes.get("table:name", "")]
            self._next_row = self._width = self._area = 0
        elif tag == "s":  # a run of spaces
            self._tally.add(characters=self._copies * abs(int(attributes.get("text:c", 1))))
        elif tag == "null-date":
            self.counts_from_1904 = attributes.get("table:date-value", "").startswith("1904")

    def end(self, tag: str) -> None:
        if tag in ("table-cell", "covered-table-cell"):
            self._copies = 0

    def add_text(self, text: str) -> None:
        self._tally.add(characters=self._copies * len(text))

    def _start_cell(self, attributes: dict[str, str]) -> None:
        column = self._column
        self._column += abs(int(attributes.get("table:number-columns-repeated", 1)))
        has_value = any(key.startswith("office:") for key in attributes)
        if has_value or "table:formula" in attributes:
            self._copies = (self._column - column) * max(self._next_row - self._row, 1)
            self._width = max(self._width, self._column)
            earlier, self._area = self._area, self._width * self._next_row
            self._tally.add(self._area - earlier)
            self.add_text(attributes.get("office:string-value", ""))
            if not has_value:
                self._sheet.uncomputed[self._row].append(column)
        if rows := attributes.get("table:number-rows-spanned"):
            self._sheet.merged_down[self._row][column] = self._row + int(rows) - 1
