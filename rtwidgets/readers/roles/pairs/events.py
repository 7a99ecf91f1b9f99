"""The events in a table: a column of days each, or two columns for a window."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rtwidgets.core.arrays import Floats
from rtwidgets.core.errors import InputError
from rtwidgets.readers.columns.column import Column
from rtwidgets.readers.columns.dates import SERIALS, all_dates, parse_days
from rtwidgets.readers.columns.numbers import parse_numbers
from rtwidgets.readers.columns.table import FileTable
from rtwidgets.readers.roles.decisions import Decisions

_STARTS = re.compile(r"start|begin\w*|from|first|earliest|min|lower|lwr|lo|left|l|von|debut|inicio")
_ENDS = re.compile(r"end|to|until|last|latest|max|upper|upr|hi|right|r|bis|ende|fin|fim")
_PEOPLE = (
    re.compile(r"infectors?|primary|index|source|parent|donor|p(time|date)"),
    re.compile(r"infectees?|secondary|recipient|offspring|s(time|date)"),
)
# In the order in which they happen to one person.
_STAGES = (
    re.compile(r"expos\w*|infection|infected"),
    re.compile(r"onsets?|symptom\w*|sintomas|erkrankungs\w+|refdatum"),
    re.compile(r"sampl\w+|specimen|swab|test\w*|diagnos\w+|hospitali\w+|admi(ssion|tted)"),
    re.compile(r"report\w*|notifi\w+|melde\w*|confirm\w+|death|died|outcome|discharge\w*"),
)
_ONSET = 1
_NOT_EVENTS = re.compile(
    r"birth\w*|dob|geburt\w*|naissance|nacimiento|age|delay|interval|days|diff(erence)?"
)


@dataclass(frozen=True, eq=False)
class Event:
    start: Column
    end: Column
    """The same column, where the event is known to a day."""
    has_bounds: bool = False
    """Whether the two are instants, as EpiEstim's are, and not a first and a last day."""

    @property
    def title(self) -> str:
        return self.start.title

    @property
    def words(self) -> str:
        return " to ".join(dict.fromkeys(map(repr, (self.start.title, self.end.title))))

    @property
    def person(self) -> int | None:
        """0 for an infector's event, and 1 for an infectee's."""
        return _position(self.start, _PEOPLE)

    @property
    def stage(self) -> int | None:
        return _position(self.start, _STAGES)

    @property
    def is_onset(self) -> bool:
        return self.stage == _ONSET


def events_in(table: FileTable) -> list[Event]:
    columns = [column for column in table.columns if _holds_times(column)]
    ends = {stem: column for column in columns if (stem := _stem(column, _ENDS))}
    windows = {column: ends[stem] for column in columns if (stem := _stem(column, _STARTS)) in ends}
    return [
        # "lwr" and "upr" are the epidist package's names for bounds.
        Event(column, windows.get(column, column), column in windows and "lwr" in column.name.words)
        for column in columns
        if column not in windows.values()
    ]


def named_event(table: FileTable, titles: str | Sequence[str], events: Sequence[Event]) -> Event:
    """One title stands for the whole of any window that it is part of."""
    if isinstance(titles, str):
        column = table.require(titles)
        known = (each for each in events if column in (each.start, each.end))
        return next(known, Event(column, column))
    if len(titles) != 2:
        raise InputError(f"Name one column for an event, or two for its window, not {titles!r}.")
    return Event(table.require(titles[0]), table.require(titles[1]))


@dataclass(frozen=True, eq=False)
class Windows:
    edges: Floats
    """Shape (events, 2, rows). NaN where a cell is empty."""
    dated: bool
    form: str
    """How they were written and taken, for the notes."""
    in_whole_days: bool = True


def windows_of(events: Sequence[Event], table: FileTable, decisions: Decisions) -> Windows:
    columns = [column for event in events for column in (event.start, event.end)]
    bounded = np.array([event.has_bounds for event in events])
    if all(column.kind != "date" for column in columns):
        numbers, _ = parse_numbers(
            columns,
            lambda row: f"in row {table.row_numbers[row]}",
            None,
            table.columns,
            table.delimiter,
            "a time in days. Correct it, or leave it empty to skip the row.",
        )
        # Larger numbers are a spreadsheet's dates, or dates such as 20200331.
        if not (np.abs(numbers) > SERIALS[bool(bounded.any())]).any():
            return _of_numbers(numbers.reshape(len(events), 2, -1), bounded)
    every = all_dates(" or ".join(dict.fromkeys(column.title for column in columns)), columns)
    days = parse_days([every], decisions.given.dayfirst, None, table.wording)
    decisions.settle(dayfirst=days.dayfirst)
    parts = np.split(days.values, np.cumsum([len(column.distinct[1]) for column in columns])[:-1])
    values = [part[column.distinct[0]] for part, column in zip(parts, columns, strict=True)]
    edges = np.reshape(values, (len(events), 2, -1))
    edges[:, 0] -= 6 * days.weekly
    if "lwr" in columns[0].name.words:
        return Windows(edges, days.calendar.dated, f"{days.form}, as bounds", in_whole_days=False)
    edges[:, 1] += 1
    covers = "week" if days.weekly else "day"
    return Windows(edges, days.calendar.dated, f"{days.form}, each covering its whole {covers}")


def _of_numbers(edges: Floats, bounded: np.ndarray) -> Windows:
    known = np.nan_to_num(edges)
    # Bounds that are all equal and all whole were surely copied from a column of days.
    is_copied = np.array_equal(known[:, 0], known[:, 1])
    if (known % 1).any() or (bounded.all() and not is_copied):
        return Windows(edges, False, "times in days", in_whole_days=False)
    edges[:, 1] += 1
    return Windows(edges, False, "day numbers, each covering its whole day")


def _holds_times(column: Column) -> bool:
    if any(_NOT_EVENTS.fullmatch(word) for word in column.name.words):
        return False
    is_named = column.name.any("date", "day", "onset") or _position(column, _STAGES[:1]) == 0
    is_named |= bool({"ptime", "stime"} & set(column.name.words))
    is_count = column.name.any("identifier") or "by" in column.name.words
    return column.kind == "date" or (column.kind == "number" and is_named and not is_count)


def _stem(column: Column, side: re.Pattern[str]) -> tuple[str, ...]:
    """The title's other words, if it names this side of a window."""
    rest = tuple(word for word in column.name.words if not side.fullmatch(word))
    return rest if len(rest) < len(column.name.words) else ()


def _position(column: Column, patterns: Sequence[re.Pattern[str]]) -> int | None:
    words = column.name.words
    found = [at for at, pattern in enumerate(patterns) if any(map(pattern.fullmatch, words))]
    return found[0] if found else None
