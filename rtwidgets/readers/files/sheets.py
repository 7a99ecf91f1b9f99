"""Each format of workbook, behind one interface."""

import io
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Protocol
from xml.parsers import expat

from rtwidgets.readers import limits

_MERGE = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d+):[A-Z]{1,3}(\d+)"')
_FORMULA = re.compile(
    rb'<c r="([A-Z]{1,3})(\d+)"([^<>]*)>\s*<f\b[^<>]*(?:/>|>[^<]*</f>)\s*(?:<v>([^<]*))?'
)


@dataclass
class Sheet:
    """Rows and columns are numbered from 0."""

    rows: Iterable[Sequence[object]] = ()
    merged_down: dict[int, dict[int, int]] = field(default_factory=lambda: defaultdict(dict))
    """By first row and column, the last row of a merged cell."""
    uncomputed: dict[int, list[int]] = field(default_factory=lambda: defaultdict(list))
    """By row, the columns whose formulas have no stored result."""


class Book(Protocol):
    names: list[str]
    hidden: list[str]

    def sheet(self, name: str) -> Sheet: ...


class Xlsx:
    """By openpyxl, which streams. calamine would first allocate all up to the furthest cell."""

    def __init__(self, data: bytes, archive: zipfile.ZipFile) -> None:
        import openpyxl

        self._archive = archive
        self._book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        self.names = [sheet.title for sheet in self._book.worksheets]
        self.hidden = [s.title for s in self._book.worksheets if s.sheet_state != "visible"]

    def sheet(self, name: str) -> Sheet:
        from openpyxl.utils import column_index_from_string as column_number

        source = self._book[name]
        source.reset_dimensions()  # many programs record them wrongly
        sheet = Sheet(source.iter_rows(values_only=True))
        # While it streams, openpyxl tells nothing of merged cells or of formulas.
        xml = self._archive.read(source._worksheet_path)
        for letters, first, last in _MERGE.findall(xml):
            sheet.merged_down[int(first) - 1][column_number(letters.decode()) - 1] = int(last) - 1
        formulas = _FORMULA.findall(xml) if b"<f" in xml else []
        # Some libraries store 0 for every formula, and ask that all be computed on opening.
        zeros = all(result == b"0" for *_, result in formulas)
        placeholders = zeros and getattr(self._book.calculation, "fullCalcOnLoad", False)
        for letters, row, attributes, result in formulas:
            if placeholders or not (result or b't="str"' in attributes):
                sheet.uncomputed[int(row) - 1].append(column_number(letters.decode()) - 1)
        return sheet


class OldExcel:
    """An .xls sheet has at most 65,536 rows of 256 cells, which is within the limit."""

    def __init__(self, data: bytes) -> None:
        from python_calamine import CalamineWorkbook, SheetVisibleEnum

        self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        self.names = list(self._book.sheet_names)
        about = self._book.sheets_metadata
        self.hidden = [each.name for each in about if each.visible != SheetVisibleEnum.Visible]

    def sheet(self, name: str) -> Sheet:
        source = self._book.get_sheet_by_name(name)
        sheet = Sheet(source.to_python(skip_empty_area=False))
        for (first, column), (last, _) in source.merged_cell_ranges or ():
            sheet.merged_down[first][column] = last
        return sheet


class OpenDocument(OldExcel):
    """calamine gives the values. A scan before it finds what it does not tell, and the size."""

    def __init__(self, data: bytes, archive: zipfile.ZipFile) -> None:
        self._scan = _Scan()
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._scan.visit
        parser.Parse(archive.read("content.xml"), True)
        super().__init__(data)

    def sheet(self, name: str) -> Sheet:
        scanned = self._scan.sheets[name]
        return Sheet(super().sheet(name).rows, scanned.merged_down, scanned.uncomputed)


class _Scan:
    """One attribute can repeat a cell a billion times, so a small file may be a huge sheet."""

    def __init__(self) -> None:
        self.sheets: dict[str, Sheet] = defaultdict(Sheet)
        self._sheet = Sheet()
        self._row = self._next_row = self._column = self._width = 0
        self._cells = self._earlier_cells = 0

    def visit(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in ("table:table-cell", "table:covered-table-cell"):
            self._visit_cell(attributes)
        elif tag == "table:table-row":
            self._row, self._column = self._next_row, 0
            self._next_row += abs(int(attributes.get("table:number-rows-repeated", 1)))
        elif tag == "table:table":
            self._sheet = self.sheets[attributes.get("table:name", "")]
            self._next_row, self._width, self._earlier_cells = 0, 0, self._cells

    def _visit_cell(self, attributes: dict[str, str]) -> None:
        column = self._column
        self._column += abs(int(attributes.get("table:number-columns-repeated", 1)))
        has_value = any(key.startswith("office:") for key in attributes)
        if has_value or "table:formula" in attributes:
            self._width = max(self._width, self._column)
            self._cells = self._earlier_cells + self._width * self._next_row
            limits.check_sheet_cells(self._cells)
            if not has_value:
                self._sheet.uncomputed[self._row].append(column)
        if rows := attributes.get("table:number-rows-spanned"):
            self._sheet.merged_down[self._row][column] = self._row + int(rows) - 1
