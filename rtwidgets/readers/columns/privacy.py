"""Whether a table may list people, and what a message may then quote from it.

Only the wording of notes and errors depends on this, so a table is taken to list people whenever
there is doubt. It is judged before any column has a role, since the reading may yet go wrong.
"""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from rtwidgets.core.arrays import Bools
from rtwidgets.core.words import counted, listing
from rtwidgets.readers.columns import cells
from rtwidgets.readers.columns.column import Column
from rtwidgets.readers.columns.vocabulary import COUNTS, GROUPS, NOT_A_CASE, PLACES

_PERSONAL = re.compile(
    r"patient|person|(sur|fore|first|last|vor|nach)name|apellidos?|prenom|infector|infectee"
    r"|dob|birth(date|day)?|geburts\w+|naissance|nacimiento|(tele)?(phone|fon)|address|adresse|email"
)
_STATUSES = ("confirmed", "probable", "possible", "suspected", *NOT_A_CASE)
# A rarer value may be a name that has slipped into the wrong column.
_FEWEST_ROWS_TO_QUOTE = 5
_MOST_FIELDS_OF_A_PERSON = 50


def may_list_people(columns: Sequence[Column]) -> bool:
    """Whether there are no counts, or some column may say who each row is."""
    numbers = [column for column in columns if column.kind == "number"]
    counts = [c for c in numbers if not c.name.any("identifier", "part", "derived")]
    if not any(column.headed or len(columns) <= 2 for column in counts):
        return True
    if any(map(_is_titled_personal, columns)):
        return True
    if any(cells.kind_of(column.title) == "date" for column in counts):
        return False  # with dates across the top, each region has just one row
    are_named = any(c.name.understood and c.name.any(*COUNTS) for c in counts)
    return any(
        column.kind == "text"
        and not column.name.any(*PLACES, *GROUPS, "remark")
        and ("name" in column.name.words or not are_named)
        and 2 * column.variety > column.filled.sum()
        for column in columns
    )


def _is_titled_personal(column: Column) -> bool:
    name = column.name
    return any(map(_PERSONAL.fullmatch, name.words)) and not name.any(*PLACES, *GROUPS)


def quotable(column: Column, rows: Bools | None = None) -> list[str]:
    """The values in these rows, or in all, that a message may quote."""
    labels = column.labels
    rows = np.ones(len(labels.codes), bool) if rows is None else rows
    if not column.is_private:
        return labels.among(rows)
    if not column.name.any(*PLACES, *GROUPS) and not column.name.only("cases"):
        return []
    sizes = dict(zip(labels.texts, np.bincount(labels.codes, rows), strict=True))
    return [
        text
        for text in labels.among(rows)
        if sizes[text] >= _FEWEST_ROWS_TO_QUOTE or text.lower() in _STATUSES or not text
    ]


def may_identify(column: Column) -> bool:
    """Whether a column may say who each row is, by its title or by how seldom its values repeat."""
    if not column.is_private:
        return False
    is_varied = column.kind == "text" and 2 * column.variety > column.filled.sum()
    is_own = (is_varied or "identifier" in column.name) and not column.name.any(*PLACES, *GROUPS)
    return bool(is_own) or _is_titled_personal(column)


def first_cells(column: Column, rows: int, in_use: bool) -> list[str | None]:
    """A column's first cells for an app's preview, with None for any that may identify a person."""
    texts = [column.text(row) for row in range(min(rows, len(column.raw)))]
    if not column.is_private:
        return list(texts)
    is_event = column.kind == "date" and "onset" in column.name  # even if it is an infector's
    if not in_use or (may_identify(column) and not is_event):
        return [None] * len(texts)
    allowed = {"", *quotable(column)}
    is_plain = column.kind == "date" or column.name.any(*COUNTS, "date", "year", "week", "delay")
    return [
        text if text in allowed or (is_plain and cells.kind_of(text) != "text") else None
        for text in texts
    ]


def values_in_words(values: Sequence[str], may_quote: Sequence[str]) -> str:
    """List the values that may be quoted, and count the others."""
    allowed = set(may_quote)
    shown = [value for value in values if value in allowed]
    if len(shown) == len(values):
        return listing(shown)
    hidden = f"{counted(len(values) - len(shown), 'value')} (not shown, to protect patients)"
    return f"{listing(shown)} and {hidden}" if shown else hidden


def titles_describe_people(columns: Sequence[Column]) -> bool:
    """Whether what stood in the place of a header is one person's row, or people's names."""
    return _header_is_a_row(columns) or _columns_are_people(columns)


def _header_is_a_row(columns: Sequence[Column]) -> bool:
    """In a line list with no header, a first row that has no date passes for the header."""
    if not any(column.kind == "date" for column in columns):
        return False
    alike = [column for column in columns if _is_titled_like_its_values(column)]
    others = [column for column in columns if column not in alike]
    if not alike or any(c.name.understood and c.kind != "text" for c in others):
        return False
    # The cells above the dates and numbers, by kind. Only the faulty date can be a word.
    above = Counter(
        (cells.kind_of(c.title) if c.headed else "missing", c.kind)
        for c in others
        if c.kind in ("date", "number")
    )
    signs = len(alike) + above["missing", "date"] + above["number", "number"]
    signs += sum(c.kind == "date" and c.headed and _has_digits(c.title) for c in others)
    return signs >= 2 and above["text", "date"] <= 1 and not above["text", "number"]


def _is_titled_like_its_values(column: Column) -> bool:
    """As a date above dates is, or "C001" above "C002", or "F" above "M" and "F"."""
    if not column.headed or column.kind != cells.kind_of(column.title) or column.kind == "number":
        return False
    with_digits = sum(map(_has_digits, column.sample))
    if _has_digits(column.title):
        return 2 * with_digits > len(column.sample)
    return column.title in column.sample


def _has_digits(text: str) -> bool:
    return any(map(str.isdigit, text))


def _columns_are_people(columns: Sequence[Column]) -> bool:
    """JSON that is keyed by patient can give each person a column, with a date among its cells."""
    if not 1 < len(columns[0].raw) <= _MOST_FIELDS_OF_A_PERSON:
        return False
    people = 0
    for column in columns:
        kinds = [] if column.is_parsed else [cells.kind_of(text) for text in set(column.sample)]
        if dates := kinds.count("date"):
            is_mixed = 4 * dates <= 3 * len(kinds)
            if column.name.understood or not (is_mixed or len(column.sample) == 1):
                return False  # a real column of dates
            people += 1
    return people > 1
