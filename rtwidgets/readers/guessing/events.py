"""The events in a table of pairs, and which two of them make a likely interval."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import permutations

from rtwidgets.core.errors import InputError
from rtwidgets.core.pairs import COLUMNS
from rtwidgets.readers.columns.column import Column
from rtwidgets.readers.columns.table import FileTable
from rtwidgets.readers.plan import Titles

# In the order in which they happen to one person.
_STAGES = ("exposure", "onset", "diagnosis", "end of case")
# Every two events are compared, and a table with more than this is not a table of pairs.
_MOST_EVENTS_RANKED = 50


@dataclass(frozen=True)
class Event:
    """A column of days, or the two columns of a window."""

    start: Column
    end: Column
    """The column that ends the event's window. It is the start, if the event is known to a day."""
    has_bounds: bool = False
    """Whether the two are instants, as EpiEstim's are, and not a first and a last day."""

    @property
    def title(self) -> str:
        """As a keyword names the event."""
        return self.start.title

    @property
    def titles(self) -> Titles:
        return tuple(dict.fromkeys((self.start.title, self.end.title)))

    @property
    def person(self) -> str:
        """Whose event the title says that it is: "infector", "infectee" or nobody's."""
        return next(filter(self.start.name.says, ("infector", "infectee")), "")

    @property
    def stage(self) -> int | None:
        return next((at for at, stage in enumerate(_STAGES) if self.start.name.says(stage)), None)

    @property
    def is_onset(self) -> bool:
        return self.stage == _STAGES.index("onset")


def events_in(table: FileTable) -> list[Event]:
    if epiestims := _epiestim_events(table):
        return epiestims
    columns = [column for column in table.columns if _holds_times(column)]
    ends = {stem: column for column in columns if (stem := _stem(column, "window end"))}
    windows = {c: ends[stem] for c in columns if (stem := _stem(c, "window start")) in ends}
    return [
        Event(column, windows.get(column, column), column in windows and column.name.says("bound"))
        for column in columns
        if column not in windows.values()
    ]


def named_event(table: FileTable, titles: str | Sequence[str] | None) -> Event | None:
    """One title stands for the whole of any window that it is part of."""
    if titles is None:
        return None
    if isinstance(titles, str):
        column = table.require(titles)
        known = (each for each in events_in(table) if column in (each.start, each.end))
        return next(known, Event(column, column))
    if len(titles) != 2:
        raise InputError(f"Name one column for an event, or two for its window, not {titles!r}.")
    return Event(table.require(titles[0]), table.require(titles[1]))


def interval_columns(table: FileTable) -> list[Column]:
    """The columns whose titles say that they hold the intervals themselves."""
    numbers = (column for column in table.columns if column.kind == "number")
    return [c for c in numbers if c.name.says("interval") and "part" not in c.name]


def ranked(events: Sequence[Event]) -> list[tuple[int, Event, Event]]:
    """Each two events whose titles describe an interval, with its rank, the usual first."""
    every = permutations(events[:_MOST_EVENTS_RANKED], 2)
    found = [(rank, *two) for two in every if (rank := _rank(*two)) is not None]
    return sorted(found, key=lambda each: each[0])


def _rank(first: Event, second: Event) -> int | None:
    """A serial interval; the same by other dates; an incubation period; and any other delay."""
    if first.person == "infector" != second.person and first.stage == second.stage:
        return 0 if first.is_onset else 1
    if first.person != second.person or first.stage is None or second.stage is None:
        return None
    if first.stage >= second.stage:
        return None
    return 2 if second.is_onset else 3


def _epiestim_events(table: FileTable) -> list[Event]:
    """EL, ER, SL and SR by name; or with no header, in that order, perhaps before the type."""
    found = [table.find(title) for title in COLUMNS]
    if not any(column.headed for column in table.columns) and len(table.columns) in (4, 5):
        is_alike = len({column.kind for column in table.columns[:4]}) == 1
        has_type = all(set(column.distinct[1]) <= set("012") for column in table.columns[4:])
        found = list(table.columns[:4]) if is_alike and has_type else found
    columns = list(filter(None, found))
    if len(columns) < len(COLUMNS):
        return []
    return [Event(columns[0], columns[1], True), Event(columns[2], columns[3], True)]


def _holds_times(column: Column) -> bool:
    name = column.name
    if name.says("not an event"):
        return False
    is_named = name.any("date", "day", "onset") or name.says("exposure") or name.says("event time")
    is_identifier = "identifier" in name or "by" in name.words
    return column.kind == "date" or (column.kind == "number" and is_named and not is_identifier)


def _stem(column: Column, side: str) -> tuple[str, ...]:
    """The title's other words, if it names this side of a window."""
    return column.name.without(side) if column.name.says(side) else ()
