"""An .xlsx workbook, ordinary or Strict.

It is streamed here because the libraries cannot be held to a limit. calamine allocates every cell
up to the furthest, and openpyxl keeps whole rows and styles, and tells nothing of merged cells.
"""

import posixpath
import re
import zipfile
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format, is_timedelta_format
from openpyxl.utils import column_index_from_string
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel, from_ISO8601

from rtwidgets.readers import limits
from rtwidgets.readers.files.sheets import Sheet, Tally, XmlParts

# Built-in formats for dates in Chinese, Japanese and Korean, which openpyxl does not list.
_EAST_ASIAN_DATES = dict.fromkeys([*range(27, 32), *range(34, 37), *range(50, 59)], "yyyy-mm-dd")
_LONGEST_FORMAT = 255
_RANGE = re.compile(r"([A-Z]{1,3})(\d+):[A-Z]{1,3}(\d+)")
_TRUE = ("1", "true")
# A dictionary of attributes takes as much memory as several cells do.
_CELLS_PER_LISTED_ELEMENT = 5


class Xlsx:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._parts, self._tally = XmlParts(archive), Tally()
        main = _first(self._related(""), "officeDocument", "xl/workbook.xml")
        related = self._related(main)
        found = self._elements(main, "sheet", "workbookPr", "calcPr")
        self._paths: dict[str, str] = {}
        self.hidden: list[str] = []
        for sheet in found["sheet"]:
            key = next((value for name, value in sheet.items() if name.endswith(":id")), "")
            kind, path = related.get(key, ("", ""))
            if kind != "chartsheet" and path in self._parts.names:
                self._paths[sheet["name"]] = path
                self.hidden += [sheet["name"]] * (sheet.get("state", "visible") != "visible")
        self.names = list(self._paths)
        self.counts_from_1904 = any(each.get("date1904") in _TRUE for each in found["workbookPr"])
        self._computes_on_opening = any(e.get("fullCalcOnLoad") in _TRUE for e in found["calcPr"])
        self._strings = self._shared_strings(
            _first(related, "sharedStrings", "xl/sharedStrings.xml")
        )
        self._time_styles = self._styles_of_times(_first(related, "styles", "xl/styles.xml"))

    def sheet(self, name: str, most_rows: int | None = None) -> Sheet:
        scan = _SheetScan(self._value, self._tally)
        self._parts.parse(
            self._paths[name],
            scan.start,
            scan.end,
            scan.text.add,
            is_done=lambda: most_rows is not None and len(scan.sheet.rows) > most_rows,
        )
        # Some libraries store 0 for every formula, and ask that all be computed on opening.
        if self._computes_on_opening and not scan.has_other_results:
            for row, column in scan.zero_results:
                scan.sheet.uncomputed[row].append(column)
        return scan.sheet

    def _value(self, text: str, kind: str, style: str) -> object:
        if kind == "s":
            return self._strings[int(text)]
        if kind == "b":
            return bool(int(text))
        if kind == "d":
            return from_ISO8601(text)
        if kind != "n":
            return text
        number = float(text) if "." in text or "e" in text or "E" in text else int(text)
        if (is_duration := self._time_styles.get(style)) is None:
            return number
        try:
            epoch = MAC_EPOCH if self.counts_from_1904 else WINDOWS_EPOCH
            return from_excel(number, epoch, timedelta=is_duration)
        except (OverflowError, ValueError):
            return "#VALUE!"

    def _elements(self, path: str, *tags: str) -> dict[str, list[dict[str, str]]]:
        """The attributes of each element that has one of these tags."""
        found = defaultdict(list)

        def start(tag: str, attributes: dict[str, str]) -> None:
            if tag in tags:
                self._tally.add(_CELLS_PER_LISTED_ELEMENT + len(attributes))
                found[tag].append(attributes)

        if path in self._parts.names:
            self._parts.parse(path, start)
        return found

    def _related(self, path: str) -> dict[str, tuple[str, str]]:
        """By identifier, the kind and the path of each part that this part refers to."""
        folder, name = posixpath.split(path)
        links = self._elements(posixpath.join(folder, "_rels", f"{name}.rels"), "Relationship")
        return {
            link["Id"]: (
                link["Type"].rpartition("/")[2],
                posixpath.normpath(posixpath.join(folder, link["Target"])).lstrip("/"),
            )
            for link in links["Relationship"]
        }

    def _shared_strings(self, path: str) -> list[str]:
        strings, text = list[str](), _Text()

        def end(tag: str) -> None:
            text.end(tag)
            if tag == "si":
                strings.append(text.take().replace("x005F_", ""))  # an escaped underscore

        if path in self._parts.names:
            self._parts.parse(path, lambda tag, _: text.start(tag), end, text.add)
        return strings

    def _styles_of_times(self, path: str) -> dict[str, bool]:
        """For each style that shows a number as a date or a time, whether it is a duration."""
        codes: dict[int, str] = BUILTIN_FORMATS | _EAST_ASIAN_DATES
        formats, section = list[int](), ""

        def start(tag: str, attributes: dict[str, str]) -> None:
            nonlocal section
            if tag in ("numFmts", "cellStyleXfs", "cellXfs", "dxfs"):
                section = tag
            elif (section, tag) == ("numFmts", "numFmt"):
                codes[int(attributes["numFmtId"])] = attributes["formatCode"][:_LONGEST_FORMAT]
            elif (section, tag) == ("cellXfs", "xf"):
                formats.append(int(attributes.get("numFmtId", 0)))

        if path in self._parts.names:
            self._parts.parse(path, start)
        times = {
            number: is_timedelta_format(codes[number])
            for number in set(formats)
            if is_date_format(codes.get(number))
        }
        return {str(style): times[n] for style, n in enumerate(formats) if n in times}


def _first(related: dict[str, tuple[str, str]], kind: str, usual_path: str) -> str:
    return next((path for each, path in related.values() if each == kind), usual_path)


class _Text:
    """The text of a value or of a string's runs, without any guide to its pronunciation."""

    def __init__(self) -> None:
        self._pieces: list[str] = []
        self._is_open = self._is_guide = False

    def start(self, tag: str) -> None:
        self._is_guide |= tag == "rPh"
        self._is_open = tag in ("v", "t") and not self._is_guide

    def end(self, tag: str) -> None:
        self._is_guide &= tag != "rPh"
        self._is_open = False

    def add(self, piece: str) -> None:
        if self._is_open:
            self._pieces.append(piece)

    def take(self) -> str:
        text = "".join(self._pieces)
        self._pieces.clear()
        return text


@dataclass
class _SheetScan:
    value_of: Callable[[str, str, str], object]
    tally: Tally

    def __post_init__(self) -> None:
        self.sheet, self.text = Sheet(), _Text()
        self.zero_results: list[tuple[int, int]] = []
        self.has_other_results = self._has_formula = False
        self._row = self._column = -1
        self._values: list[object] = []
        self._cell: dict[str, str] = {}

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "c":
            self._cell, self._has_formula = attributes, False
            letters = attributes.get("r", "").rstrip("0123456789")
            self._column = _column_number(letters) if letters else self._column + 1
        elif tag == "row":
            self._row = int(float(attributes.get("r", self._row + 2))) - 1
            self._column, self._values = -1, []
        elif tag == "f":
            self._has_formula = True
        elif tag == "mergeCell" and (merged := _RANGE.fullmatch(attributes.get("ref", ""))):
            self.tally.add(_CELLS_PER_LISTED_ELEMENT)
            first, last = int(merged[2]) - 1, int(merged[3]) - 1
            self.sheet.merged_down[first][_column_number(merged[1])] = last
        else:
            self.text.start(tag)

    def end(self, tag: str) -> None:
        if tag == "c":
            self._end_cell(self.text.take(), self._cell.get("t", "n"))
        elif tag == "row" and self._values:
            self.sheet.rows[self._row] = self._values
        else:
            self.text.end(tag)

    def _end_cell(self, text: str, kind: str) -> None:
        if self._has_formula:
            self.has_other_results |= text != "0"
            if text == "0":
                self.zero_results.append((self._row, self._column))
            elif not text and kind != "str":
                self.sheet.uncomputed[self._row].append(self._column)
        if text:
            if (more := self._column + 1 - len(self._values)) > 0:
                limits.check_columns(self._column + 1)
                self.tally.add(more)
                self._values += [""] * more
            self._values[self._column] = self.value_of(text, kind, self._cell.get("s", "0"))


def _column_number(letters: str) -> int:
    return int(column_index_from_string(letters.strip("$"))) - 1
