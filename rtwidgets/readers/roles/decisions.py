"""The record of how a table is read. The notes, the errors and the preview all derive from it."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

from rtwidgets.core.errors import InputError, plain_words
from rtwidgets.core.notes import Note
from rtwidgets.core.words import counted
from rtwidgets.readers.columns.column import Column
from rtwidgets.readers.columns.table import FileTable
from rtwidgets.readers.options import CHOICES, Ambiguous, Options

Role = Literal[
    "date", "report_date", "cases", "region", "chosen", "added", "total", "version", "unused"
]
"""What a column does. Of its values, "chosen" keeps some, "added" sums all, "total" keeps those
that already sum the others, and "version" keeps the latest."""
Layout = Literal[
    "rows", "regions across", "dates across", "local and imported", "line list", "triangle"
]
LATEST_OR_ALL = ("latest", "all")


@dataclass(frozen=True)
class RowChoice:
    """A column by which `where` picks rows, or could."""

    column: str
    values: tuple[str, ...]
    chosen: tuple[str, ...] = ()
    """What is kept, at the user's word or by the reader's rules. Empty if all are added."""
    suggested: tuple[str, ...] = ()
    """Where the user must choose, values that work with the other choices' suggestions."""
    by_user: bool = False
    """Whether `chosen` came from `where`."""
    may_quote: tuple[str, ...] | None = None
    """The values that a message may name, unless all may be. The others may identify people."""

    @property
    def needed(self) -> bool:
        return bool(self.suggested)

    @property
    def can_suggest(self) -> bool:
        """Whether a message may spell out the suggestion."""
        return self.may_quote is None or set(self.suggested) <= set(self.may_quote)

    @property
    def is_of_versions(self) -> bool:
        """Whether it is between keeping a second date's latest count and adding them all."""
        return self.values == LATEST_OR_ALL


class Skipped(NamedTuple):
    rows: int
    why: str
    numbers: str
    """As in "rows 2, 5". Their cells are never quoted, since they may describe a patient."""

    @property
    def note(self) -> Note:
        words = f"Skipped {counted(self.rows, 'row')} {self.why} ({self.numbers})."
        return Note("skipped_rows", words)


@dataclass
class Decisions:
    """Filled in as the reading goes, so after an error it holds what had been settled."""

    given: Options
    settled: Options
    """What each option turned out to be. None where it does not apply, or was not reached."""
    candidates: dict[str, tuple[str | bool, ...]]
    """The values that each option may take, but for `where` and `encoding`."""
    roles: dict[str, Role]
    """For each column's title."""
    choices: dict[str, RowChoice] = field(default_factory=dict)
    """For each column that has a `where`, needs one or is added up."""
    question: str | None = None
    """The option that must be given before the file can be read."""
    plausible: tuple[str, ...] = ()
    """The columns between which that question lies."""

    layout: Layout = "rows"
    one_region: str | None = None
    """The region to keep, as the user wrote it."""
    date_form: str = ""
    report_form: str = ""
    """Where the dates of report were found, and how they were written."""
    last_report: int | None = None
    """The day after which nothing can have come in, where some reports have no day of their own."""
    by_onset: bool = False
    filled_down: bool = False
    """Whether a date was carried down to the undated rows under it."""
    skipped: Skipped | None = None
    unused_numbers: tuple[str, ...] = ()
    totals: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """For each column, the values that were found to sum others."""
    adds_late_reports: bool = False
    """Whether a second date says when cases came in, so that a date's rows were added."""
    joined: dict[str, list[str]] = field(default_factory=dict)
    """The spellings of each label that has several."""
    left_out: tuple[str, ...] = ()
    """Regions with no counts."""
    step: int = 1
    """The days from one row of the result to the next."""
    after_gaps: int = 0
    """How many differences of running totals cover more than one step."""
    has_no_zeros: bool = False
    """Whether the file seems to leave its zeros out."""
    remarks: list[Note] = field(default_factory=list)
    """What was noticed in the numbers and the dates themselves, already in words."""

    @classmethod
    def about(cls, table: FileTable, given: Options) -> "Decisions":
        """Before anything is decided."""
        candidates: dict[str, tuple[str | bool, ...]] = {
            **CHOICES,
            "sheet": tuple(table.sheets),
            "date": (),
            "report_date": (),
            "column": (),
            "region": (False,),
        }
        roles: dict[str, Role] = {column.title: "unused" for column in table.columns}
        return cls(given, replace(given, sheet=table.sheet), candidates, roles)

    def offer(self, columns: list[Column]) -> None:
        """Enter the columns that the user might name instead."""
        self.candidates |= {
            "date": tuple(c.title for c in columns if c.kind != "missing"),
            "column": tuple(c.title for c in columns if c.kind == "number"),
            "region": (False, *(c.title for c in columns if c.kind == "text")),
        }

    def settle(self, **values: Any) -> None:
        self.settled = replace(self.settled, **values)

    def assign(self, role: Role, *titles: str) -> None:
        """Columns that the reader made up, such as one for the titles across, have no role."""
        self.roles.update({title: role for title in titles if title in self.roles})

    def chosen_for(self, title: str) -> tuple[str, ...]:
        """The values that the user chose in a column."""
        choice = self.choices.get(title)
        return choice.chosen if choice and choice.by_user else ()

    def having(self, role: Role) -> list[str]:
        return [title for title, its_role in self.roles.items() if its_role == role]

    @property
    def suggested_where(self) -> dict[str, str | list[str]]:
        """The user's choices, with a suggestion for each that is still needed."""
        values = {
            title: choice.suggested or choice.chosen
            for title, choice in self.choices.items()
            if (choice.needed and choice.can_suggest) or choice.by_user
        }
        return {title: each[0] if len(each) == 1 else list(each) for title, each in values.items()}


class Unread(InputError):
    """A table that could not be read as cases, with the decisions up to that point."""

    def __init__(self, message: str, decisions: Decisions) -> None:
        super().__init__(message)
        self.decisions = decisions

    def __reduce__(self) -> tuple[type["Unread"], tuple[str, Decisions]]:
        return type(self), (self.args[0], self.decisions)


class NoReportDates(Unread):
    """A table with no second date, which `read_cases` may still read."""


@contextmanager
def recording_errors(decisions: Decisions) -> Iterator[None]:
    """Turn any `InputError` into an `Unread`, and enter the question that it asks."""
    try:
        yield
    except Unread:
        raise
    except InputError as error:
        decisions.question = error.option if isinstance(error, Ambiguous) else None
        raise Unread(plain_words(error), decisions).with_traceback(error.__traceback__) from None
