"""Find the delimiter, the header and the first row of data, from the top of the text."""

import csv
import io
import re
from collections import Counter
from dataclasses import dataclass
from itertools import compress, islice, zip_longest

import numpy as np

from rtwidgets.core.errors import InputError
from rtwidgets.readers import limits
from rtwidgets.readers.columns.cells import Kind, kind_of, tidy
from rtwidgets.readers.columns.table import Title
from rtwidgets.readers.columns.vocabulary import Name

SPACES, NO_DELIMITER = " ", "\x1f"
# In order of preference, when several explain the same digits.
_DELIMITERS = ("\t", ";", "|", ",", SPACES, NO_DELIMITER)
_MOST_ROWS, _MOST_CELLS = 300, 100_000
_VALUES = ("date", "number")
_HEADER_WORDS = ("date", "day", "week", "cases", "country", "province", "district", "local")


@dataclass(frozen=True)
class Outline:
    delimiter: str
    header: list[Title] | None
    rows: list[list[str]]
    """The first rows of data."""
    lines_above: int
    preamble: list[str]
    """The lines above the data, other than the header."""


def find_outline(head: str, delimiter: str | None = None) -> Outline:
    delimiter = delimiter or _find_delimiter(head)
    rows, first_lines = _split(head, delimiter)
    limits.check_shape(len(rows), max(map(len, rows), default=0))
    kinds = [[kind_of(cell) for cell in row] for row in rows]
    start = _first_data_row(rows, kinds)
    header_row = _header_row(rows, start)
    across = [n for n in range(start) if _is_row_of_dates(kinds[n], kinds[start])]
    if across and not _stacked_rows(rows, across[-1] + 1):
        header_row = across[-1]
        # Rows with no counts at all may come first, and are regions to be named as left out.
        start = header_row + 1 if "date" not in kinds[header_row + 1] else start
    labelled = kinds[start][0] != "number" and start + 1 < len(rows)
    if header_row is None and labelled and _is_run_of_days(rows[start]):
        header_row, start = start, start + 1
    header: list[Title] | None = None
    header_rows = _stacked_rows(rows, start)
    if header_rows:
        header = _stacked_titles([rows[number] for number in header_rows])
    elif header_row is not None:
        header, header_rows = [*_filled_from_above(rows, header_row)], [header_row]
        if header_row in across and start + 1 < len(rows) and _titles_labels(rows, header_row):
            header = [a or b for a, b in zip_longest(header, rows[header_row + 1], fillvalue="")]
            header_rows, start = [header_row, header_row + 1], max(start, header_row + 2)
    others = [row for number, row in enumerate(rows[:start]) if number not in header_rows]
    preamble = [" ".join(filter(None, row)) for row in others if any(row)]
    return Outline(delimiter, header, rows[start:], first_lines[start], preamble)


def _split(
    head: str, delimiter: str, most_cells: int = _MOST_CELLS
) -> tuple[list[list[str]], list[int]]:
    """The rows that are not empty, and the line on which each starts."""
    reader = csv.reader(io.StringIO(head), delimiter=delimiter, skipinitialspace=True)
    rows, first_lines, line, cells = [], [], 0, 0
    try:
        for row in islice(reader, 10 * _MOST_ROWS):
            if any(tidied := [tidy(cell) for cell in row[: limits.COLUMNS + 1]]):
                rows.append(tidied)
                first_lines.append(line)
            line, cells = reader.line_num, cells + len(row)
            if len(rows) >= _MOST_ROWS or (cells > most_cells and len(rows) > 5):
                break
    except csv.Error:  # a field too long for this delimiter to be the right one
        pass
    return rows, first_lines


def _find_delimiter(head: str) -> str:
    if declared := re.match(r'"?sep=(.)"?\n', head):
        return declared[1] if declared[1] in _DELIMITERS else ","

    def digits_explained(delimiter: str) -> int:
        rows, _ = _split("\n".join(lines), delimiter)
        values = (cell for row in rows for cell in row if kind_of(cell) in _VALUES)
        return sum(len(re.findall(r"\d", cell)) for cell in values)

    # Titles hold numbers too ("Week 12 of 2020"), so the later lines decide.
    lines = [line[:2000] for line in head.split("\n", _MOST_ROWS)[:_MOST_ROWS] if line.strip()]
    whole = lines
    present = [
        d for d in _DELIMITERS[:-2] if sum(d in line for line in lines) >= min(2, len(lines))
    ]
    best = max(present, key=digits_explained) if present[1:] else [*present, NO_DELIMITER][0]
    if best == NO_DELIMITER or not digits_explained(best):
        lines = [line for line in lines if not re.search("[^\\W\\d]{4}", line)] or lines
        best = max((SPACES, NO_DELIMITER), key=digits_explained)
    return NO_DELIMITER if best in ", " and _is_one_column(whole, best) else best


def _is_one_column(lines: list[str], mark: str) -> bool:
    """Whether the commas or spaces lie within values, as in "1,234" or "1 Mar 2020"."""
    texts = [tidy(line).strip('"') for line in lines]
    kinds = [kind_of(text) for text in texts]
    rows = [number for number, kind in enumerate(kinds) if kind in _VALUES]
    if not rows or "text" in kinds[rows[0] : rows[-1]] or len(rows) < len(lines) / 2:
        return False
    values = [texts[row] for row in rows]
    header = texts[rows[0] - 1] if rows[0] else ""
    if "date" in kinds or any(mark not in value for value in values):
        return mark not in header or mark == SPACES
    if mark in header:
        return False
    leading = [value.partition(mark)[0] for value in values]
    counts_days = len(values) > 2 and _is_run_of_days(leading)
    in_thousands = all(re.fullmatch(rf"\d{{1,3}}({mark}\d{{3}})+", value) for value in values)
    return not counts_days and (in_thousands or bool(header))


def _first_data_row(rows: list[list[str]], kinds: list[list[Kind]]) -> int:
    """The start of the first real stretch of rows whose cells are of their columns' usual kinds."""
    valued = [row for row in kinds if any(kind in _VALUES for kind in row)]
    if len(valued) > 1 and _is_row_of_dates(valued[0], valued[1]) and "number" in valued[1]:
        valued = valued[1:]  # or they would outvote the counts in columns that are mostly empty
    if not valued:
        if rows and rows[0][0].startswith("<"):
            raise InputError("The file looks like a web page. Download the counts as CSV.")
        raise InputError("The file has no dates or numbers." if rows else "The file is empty.")
    tallies: list[Counter[Kind]] = [Counter() for _ in range(max(map(len, valued)))]
    for row in reversed(valued):  # in a tie, the later row is the data
        for tally, kind in zip(tallies, row, strict=False):
            tally[kind] += kind != "missing"
    usual = [tally.most_common(1)[0][0] for tally in tallies]

    dated = [kind == "date" for kind in usual]

    stretches: list[list[int]] = [[]]
    for number, row in enumerate(kinds):
        pairs = [
            (a, b) for a, b in zip(row, usual, strict=False) if b in _VALUES and a != "missing"
        ]
        agreeing = [kind for kind, expected in pairs if kind == expected]
        unreported = not pairs and len(usual) == 1 and rows[number][0].lower() != "x"
        if ("date", "date") in pairs[:2] or 2 * len(agreeing) > len(pairs) or unreported:
            stretches[-1].append(number)
        elif agreeing and any(map(_is_mostly_digits, compress(rows[number], dated))):
            stretches[-1].append(number)  # a mistyped date, to be reported and not skipped
        elif not agreeing and len(pairs) > 1 and _is_header_like(rows[number], len(usual)):
            stretches.append([])
    enough = max(min(3, max(map(len, stretches))), 1)
    return next((rows[0] for rows in stretches if len(rows) >= enough), kinds.index(valued[0]))


def _is_mostly_digits(cell: str) -> bool:
    return 2 * sum(map(str.isdigit, cell)) > len(cell)


def _is_header_like(row: list[str], width: int) -> bool:
    return 2 * sum(map(bool, row)) > width


def _header_row(rows: list[list[str]], start: int) -> int | None:
    """Of the rows just above the data, the one that is not a title, units or a group's name."""
    columns = {at for row in rows[start : start + 5] for at, cell in enumerate(row) if cell}
    width = max(map(len, rows[start : start + 5]))

    def merit(number: int) -> tuple[int, int, int]:
        names = [Name(cell) for cell in rows[number][:30]]
        familiar = sum(name.understood and name.any(*_HEADER_WORDS) for name in names)
        # A remark with many commas has more cells than the table has columns.
        return len(set(filter(None, rows[number][:width]))), familiar, number

    candidates = [
        number
        for number in range(max(start - 3, 0), start)
        if any(rows[number][min(columns) + 1 :])
        or len(columns) == 1
        or (len(columns) == 2 and Name(rows[number][0]).only("cases", "new", "count"))
    ]
    if not candidates:
        return None
    fullest = max(merit(number)[0] for number in candidates)
    return max((n for n in candidates if merit(n)[0] >= fullest - 1), key=lambda n: merit(n)[1:])


def _filled_from_above(rows: list[list[str]], number: int) -> list[str]:
    """In a header of two rows, a name may stand in the upper one only."""
    header, above = rows[number], rows[number - 1] if number else []
    if sum(map(bool, above)) < 2:
        return header
    return [
        name or upper for name, upper in zip(header, [*above, *[""] * len(header)], strict=False)
    ]


def _titles_labels(rows: list[list[str]], dates: int) -> bool:
    """Whether the row under a row of dates holds only the titles that the row of dates lacks."""
    pairs = zip_longest(rows[dates], rows[dates + 1], fillvalue="")
    below = [(upper, lower) for upper, lower in pairs if lower]
    return not any(upper for upper, _ in below) and any(Name(t).understood for _, t in below)


def _stacked_rows(rows: list[list[str]], start: int) -> list[int]:
    """The rows of a header whose names repeat under different groups; otherwise none."""
    above = range(max(start - 3, 0), start)
    wide = [number for number in above if sum(map(bool, rows[number])) > 1]
    if len(wide) < 2:
        return []
    names = list(filter(None, rows[wide[-1]]))
    if len(set(names)) == len(names) or any(kind_of(name) == "date" for name in rows[wide[-2]]):
        return []
    upper = list(filter(None, rows[wide[-2]]))
    if len(set(upper)) == len(upper) >= len(names) and all(rows[wide[-2]][1 : len(names)]):
        return []  # the upper row names every column, and the lower one gives units
    return list(range(wide[-2], start))


def _stacked_titles(header: list[list[str]]) -> list[Title]:
    """A group's name stands over its first column only, as a merged cell's does."""
    titles: list[Title] = []
    group = ""
    for upper, *lower in zip_longest(*header, fillvalue=""):
        group = upper or group
        levels = [group if lower[0] else upper, *lower]
        titles.append(tuple(dict.fromkeys(filter(None, levels))) or "")
    return titles


def _is_row_of_dates(kinds: list[Kind], below: list[Kind]) -> bool:
    """Whether a row is a header with a date for each column."""
    return kinds.count("date") > 2 and "number" not in kinds and "date" not in below


def _is_run_of_days(row: list[str]) -> bool:
    """Whether a row's numbers count days or weeks, as a header of day numbers does."""
    numbers = [int(cell) for cell in row if re.fullmatch(r"\+?[0-9]{1,8}", cell)]
    steps = np.diff(numbers)
    return len(steps) >= 2 and any((steps == step).mean() > 0.9 for step in (1, 7))
