"""Columns of text as numbers, with the decimal mark settled from all of them together."""

import re
from collections.abc import Callable, Iterable, Sequence

import numpy as np
import pandas as pd

from rtwidgets.core.arrays import Bools, Floats
from rtwidgets.core.errors import InputError
from rtwidgets.core.notes import Note
from rtwidgets.core.words import counted
from rtwidgets.readers.columns import cells
from rtwidgets.readers.columns.column import ODD_SHARE, Column
from rtwidgets.readers.options import Ambiguous, Guess

_OTHER = {".": ",", ",": "."}
_WORDS = {".": "point", ",": "comma"}
_EITHER = re.compile(r"[-+−]?[1-9]\d{0,2}([.,])\d{3}")
# Halfway, on a log scale, between reading 1.234 as about one and as about a thousand.
_HALFWAY = 1000**0.5
_LARGEST = 1e15
_GROUP_MARKS = [ord(mark) for mark in ".,' \xa0\u202f"]
_WIDEST, _ROWS_AT_ONCE = 14, 50_000


def parse_numbers(
    columns: Sequence[Column],
    where: Callable[[int], str],
    decimal: str | None = None,
    neighbours: Iterable[Column] = (),
    delimiter: str = "",
    expected: str = "a count. Correct it, or leave it empty if the day was not reported.",
) -> tuple[Floats, list[Note]]:
    """Values with shape (columns, rows), NaN where not reported; and notes."""
    values, _, notes = _parsed(columns, decimal, neighbours, delimiter)
    if (wrong := np.abs(values) > _LARGEST).any():
        raise InputError(f"{_first_cell(columns, wrong, where)}, which is not {expected}")
    return values, notes


def parse_counts(
    columns: Sequence[Column],
    where: Callable[[int], str],
    decimal: str,
    neighbours: Iterable[Column],
    delimiter: str,
) -> tuple[Floats, str, list[Note]]:
    """The same, with any decimal mark that they showed. A few odd cells are left out."""
    values, mark, notes = _parsed(columns, decimal or None, neighbours, delimiter)
    if (wrong := np.abs(values) > _LARGEST).any():
        fault = f"{_first_cell(columns, wrong, where)}, which is not a count."
        if wrong.sum() > ODD_SHARE * (~np.isnan(values)).sum():
            raise InputError(f"{fault} Correct it, or leave it empty if the day was not reported.")
        values[wrong] = np.nan
        cells_in_all = counted(int(wrong.sum()), "such cell")
        notes.append(Guess("odd_cells", f"{fault} Taken as not reported: {cells_in_all}."))
    return values, mark, notes


def _first_cell(columns: Sequence[Column], chosen: Bools, where: Callable[[int], str]) -> str:
    at, row = np.argwhere(chosen)[0]
    return f"Column {columns[at].title!r} holds {columns[at].quoted(row, where(row))}"


def _parsed(
    columns: Sequence[Column], decimal: str | None, neighbours: Iterable[Column], delimiter: str
) -> tuple[Floats, str, list[Note]]:
    values = np.empty((len(columns), len(columns[0].raw)))
    parsed = np.array([column.is_parsed for column in columns])
    for at in np.flatnonzero(parsed).tolist():
        values[at] = columns[at].raw
    if parsed.all():
        return values, "", []
    raw = np.concatenate([np.asarray(c.raw) for c in columns if not c.is_parsed])
    numbers, mark, notes = _parse_text(raw, decimal, neighbours, delimiter)
    values[~parsed] = numbers.reshape(-1, values.shape[1])
    return values, mark, notes


def _parse_text(
    raw: np.ndarray, decimal: str | None, neighbours: Iterable[Column], delimiter: str
) -> tuple[Floats, str, list[Note]]:
    """Infinity stands for text that is not a number."""
    numbers, marks = _whole_numbers(raw)
    others = np.isnan(numbers)
    codes, distinct = pd.factorize(raw[others], use_na_sentinel=False)
    texts = [cells.plain_digits(cells.tidy(cells.as_text(value))) for value in distinct]
    numerals = [_ungrouped(text) for text in texts if cells.is_number(text)]
    # The smallest and the largest with each mark say all that the rest could.
    for mark in ".,":
        if len(rows := np.flatnonzero((marks == ord(mark)) & ~others)):
            numerals += list(raw[rows[[np.argmin(numbers[rows]), np.argmax(numbers[rows])]]])
    plain = numbers[(marks == 0) & ~others]
    decimal = decimal or _find_decimal(numerals, plain, neighbours, delimiter)

    fractions = (marks == ord(decimal)) & ~others
    numbers[fractions] = np.where(numbers[fractions] < 1e6, numbers[fractions] / 1000, np.inf)
    numbers[others] = np.array([_one_number(text, decimal) for text in texts])[codes]

    notes = []
    if shown := sorted({text for text in texts if text and cells.is_missing(text)})[:5]:
        notes.append(
            Note(
                "missing_marks",
                f"Cells holding {' or '.join(map(repr, shown))} are taken as not reported.",
            )
        )
    if example := next((text for text in numerals if _OTHER[decimal] in text), None):
        notes.append(
            Note("thousands_mark", f"A {_WORDS[_OTHER[decimal]]} marks thousands, as in {example}.")
        )
    elif decimal == "," and (example := next((text for text in numerals if "," in text), None)):
        notes.append(Note("decimal_comma", f"A comma marks decimals, as in {example}."))
    is_shown = any("." in text or "," in text for text in numerals)
    return numbers, decimal if is_shown else "", notes


def _whole_numbers(raw: np.ndarray) -> tuple[Floats, np.ndarray]:
    """Digits, alone or grouped in threes, and the mark between groups; NaN for anything else.

    Nearly every cell is of this form, so they are read a character at a time, all rows at once.
    """
    numbers, marks = np.empty(len(raw)), np.empty(len(raw), np.uint32)
    for start in range(0, len(raw), _ROWS_AT_ONCE):
        rows = slice(start, start + _ROWS_AT_ONCE)
        texts = raw[rows].astype(f"U{_WIDEST}")
        lengths = np.strings.str_len(texts).astype(np.int8)
        letters = texts.view(np.uint32).reshape(-1, _WIDEST)[:, : max(lengths.max(), 1)].T.copy()
        fourth_last = letters[np.maximum(lengths - 4, 0), np.arange(len(texts))]
        grouped = np.isin(fourth_last, _GROUP_MARKS)
        valid = (lengths > 0) & (lengths < _WIDEST)
        valid &= ~grouped | ((lengths % 4 > 0) & (letters[0] != ord("0")))
        value = np.zeros(len(texts))
        for position, letter in enumerate(letters):
            digit, left = letter - ord("0"), lengths - position
            is_mark = grouped & (left % 4 == 0)
            valid &= (left <= 0) | np.where(is_mark, letter == fourth_last, digit < 10)
            value = np.where((left > 0) & ~is_mark, 10 * value + digit, value)
        numbers[rows], marks[rows] = np.where(valid, value, np.nan), fourth_last * grouped
    return numbers, marks


def _ungrouped(text: str) -> str:
    return re.sub("[ '’]", "", text).replace("−", "-")


def _one_number(text: str, decimal: str) -> float:
    if not cells.is_number(text):
        return np.nan if cells.is_missing(text) else np.inf
    text = _ungrouped(text)
    if _decimal_shown(text) not in (None, decimal):
        return np.inf
    return float(text.replace(_OTHER[decimal], "").replace(decimal, "."))


def _decimal_shown(text: str) -> str | None:
    """The decimal mark, if this number alone settles it."""
    marks = re.findall("[.,]", text)
    if not marks or _EITHER.fullmatch(text):
        return None
    return _OTHER[marks[0]] if len(marks) > 1 and len(set(marks)) == 1 else marks[-1]


def _find_decimal(
    texts: list[str], plain: Floats, neighbours: Iterable[Column], delimiter: str
) -> str:
    shown = [mark for mark in map(_decimal_shown, texts) if mark]
    if shown:
        return max(".,", key=shown.count)
    doubtful = [match for match in map(_EITHER.fullmatch, texts) if match]
    if not doubtful:
        return "."
    mark, example = doubtful[0][1], doubtful[0][0]
    if len({match[1] for match in doubtful}) == 1:
        elsewhere = {
            _decimal_shown(text)
            for column in neighbours
            if column.kind == "number"
            for text in column.sample
            if cells.is_number(text)
        }
        # Counts are whole, so three digits after a mark suggest thousands. One more sign is needed.
        smallest = min(abs(float(match[0].replace(",", "."))) for match in doubtful)
        continues_plain = len(plain) and _HALFWAY * smallest < plain.max() < 1000
        conventional = (mark == ".") == (delimiter == ";") and mark not in elsewhere
        if _OTHER[mark] in elsewhere or continues_plain or conventional:
            return _OTHER[mark]
    raise Ambiguous(
        f"The {_WORDS[mark]} in {example} could mark thousands or decimals.",
        "decimal",
        in_python=f"Set decimal={_OTHER[mark]!r} for thousands, or decimal={mark!r} for decimals.",
    )
