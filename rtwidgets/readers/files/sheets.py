"""What every format of workbook shares: a sheet, a count of the work done, and reading XML."""

import zipfile
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Protocol
from xml.parsers import expat

from rtwidgets.core import progress
from rtwidgets.readers import limits

_CHUNK_BYTES = 1 << 18
# No spreadsheet program comes near these. The parser keeps a whole tag, and every open element.
_LONGEST_TAG_BYTES, _DEEPEST = 2 * limits.MEGABYTE, 200
_ELEMENTS_PER_CELL = 2


@dataclass
class Sheet:
    """One sheet's cells. Rows and columns are numbered from 0, and empty rows may be absent."""

    rows: dict[int, Sequence[object]] = field(default_factory=dict)
    merged_down: dict[int, dict[int, int]] = field(default_factory=lambda: defaultdict(dict))
    """By first row and column, the last row of a merged cell."""
    uncomputed: dict[int, list[int]] = field(default_factory=lambda: defaultdict(list))
    """By row, the columns whose formulas have no stored result."""


class Book(Protocol):
    names: list[str]
    hidden: list[str]
    counts_from_1904: bool

    def sheet(self, name: str, most_rows: int | None = None) -> Sheet:
        """The named sheet. It may stop after `most_rows` rows that have a value."""


class Tally:
    """A running count of cells and characters over all sheets, which refuses too many."""

    def __init__(self) -> None:
        self._cells = self._characters = 0
        self._limits = limits.current()

    def add(self, cells: int = 0, characters: int = 0) -> None:
        self._cells += cells
        self._characters += characters
        if self._cells > self._limits.sheet_cells or self._characters > self._limits.file_bytes:
            limits.check_sheet_cells(self._cells)
            limits.check_size(self._characters, "expands to")


class XmlParts:
    """The XML files in a workbook's archive, streamed within the limits."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self.names = set(archive.namelist())
        self._archive, self._tally = archive, Tally()

    def parse(
        self,
        name: str,
        on_start: Callable[[str, dict[str, str]], None],
        on_end: Callable[[str], None] = lambda tag: None,
        on_text: Callable[[str], None] | None = None,
        is_done: Callable[[], bool] = lambda: False,
    ) -> None:
        """Call back for each element. Tags lose their prefixes, so any namespace will do."""
        depth = elements = fed = 0

        def start(tag: str, attributes: dict[str, str]) -> None:
            nonlocal depth, elements
            depth, elements = depth + 1, elements + 1
            on_start(tag.rpartition(":")[2] if ":" in tag else tag, attributes)

        def end(tag: str) -> None:
            nonlocal depth
            depth -= 1
            on_end(tag.rpartition(":")[2] if ":" in tag else tag)

        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = start, end
        parser.CharacterDataHandler, parser.EntityDeclHandler = on_text, _refuse_declaration
        parser.AttlistDeclHandler = _refuse_declaration
        size = self._archive.getinfo(name).file_size
        with self._archive.open(name) as stream:
            while chunk := stream.read(_CHUNK_BYTES):
                parser.Parse(chunk)
                fed += len(chunk)
                self._tally.add(elements // _ELEMENTS_PER_CELL, len(chunk))
                elements = 0
                if depth > _DEEPEST or fed - parser.CurrentByteIndex > _LONGEST_TAG_BYTES:
                    raise ValueError("The XML is not a spreadsheet's.")
                if is_done():
                    return
                if size > _CHUNK_BYTES:  # or each small part would fill the bar
                    progress.report(fed / size)
        parser.Parse(b"", True)


def _refuse_declaration(*_: object) -> None:
    raise ValueError("A declared entity or attribute can expand without limit.")
