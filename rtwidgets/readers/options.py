"""What the user says about a file, and how a reader tells them that it guessed or must ask."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from types import MappingProxyType
from typing import Literal, NamedTuple

from rtwidgets.core.errors import InputError
from rtwidgets.core.notes import Note
from rtwidgets.core.words import listing

CHOICES: dict[str, tuple[bool | str, ...]] = {
    "cumulative": (True, False),
    "dayfirst": (True, False),
    "decimal": (".", ","),
    "weeks": ("iso", "mmwr", "start", "end"),
    "line_list": (True, False),
    "absent": ("zero", "unreported"),
}
Keywords = Mapping[str, object]
"""Some of a reader's keywords, with their values."""


@dataclass(frozen=True)
class Options:
    """None leaves a thing to be worked out. The `read_` functions describe each."""

    column: str | Sequence[str] | None = None
    date: str | Sequence[str] | Literal[False] | None = None
    region: str | bool | None = None
    cumulative: bool | None = None
    dayfirst: bool | None = None
    sheet: str | int | None = None
    decimal: str | None = None
    weeks: str | None = None
    encoding: str | None = None
    where: Mapping[str, object] | None = None
    line_list: bool | None = None
    absent: str | None = None
    report_date: str | None = None
    first: str | tuple[str, str] | None = None
    second: str | tuple[str, str] | None = None
    infector: str | None = None
    case_id: str | None = None
    variant: str | None = None

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if (value := getattr(self, name)) is not None and value not in choices:
                raise InputError(f"{name} must be one of {listing(choices)}, not {value!r}.")
        if not isinstance(self.where, Mapping | None):
            raise InputError(
                "where must map columns to values, as in where={'pathogen': 'RSV'}, "
                f"not {self.where!r}."
            )
        if isinstance(self.column, list | tuple) and not self.column:
            raise InputError("column is an empty list. Name at least one column.")
        if isinstance(self.date, list | tuple) and not 1 <= len(self.date) <= 3:
            raise InputError("date takes one column, a year and a week, or a year, month and day.")

    @property
    def columns(self) -> tuple[str, ...]:
        """The titles that `column` names."""
        return _titles(self.column)

    @property
    def dates(self) -> tuple[str, ...]:
        """The titles that `date` names."""
        return _titles(self.date)

    @property
    def week_system(self) -> str | None:
        return self.weeks if self.weeks in ("iso", "mmwr") else None


def _titles(given: object) -> tuple[str, ...]:
    if given is None or given is False:
        return ()
    return tuple(map(str, given)) if isinstance(given, list | tuple) else (str(given),)


def in_python(keywords: Keywords) -> str:
    return ", ".join(f"{name}={value!r}" for name, value in keywords.items())


class ReadingWarning(UserWarning):
    """A file was read by a guess, and another reading would give different numbers."""


class Guess(Note):
    """A note that names a guess and its alternative, with the keyword for it in `in_python`.

    A reader returns its result, with a `ReadingWarning` for each of these among its notes.
    """

    confirm: Keywords = MappingProxyType({})
    """The keywords that state what was guessed, and so end the warning."""
    instead: Keywords = MappingProxyType({})
    """The keywords for the likeliest other reading."""
    columns: tuple[str, ...] = ()
    """The titles of the columns that it is about."""


def guesses_among(notes: Iterable[str]) -> list[Guess]:
    return [note for note in notes if isinstance(note, Guess)]


def guessed(
    code: str, words: str, confirm: Keywords, instead: Keywords, columns: Sequence[str] = ()
) -> Guess:
    """A `Guess` that keywords settle. Build one directly only if the file itself must change."""
    advice = [f"If the guess is right, pass {in_python(confirm)}."] if confirm else []
    advice += [f"If not, pass {in_python(instead)}."] if instead else []
    guess = Guess(code, words, in_python=" ".join(advice))
    guess.confirm, guess.instead, guess.columns = confirm, instead, tuple(columns)
    return guess


class Question(NamedTuple):
    """What must be settled before a file can be read."""

    option: str
    """The keyword that settles it."""
    columns: tuple[str, ...] = ()
    """The titles of the candidates, best first. For `where`, the columns to choose rows by."""
    example: Keywords | None = None
    """An answer, only if one is the favourite."""


class Ambiguous(InputError):
    """The file leaves open something that an option settles.

    `in_python` says how to set the option. An app has a menu for it, so `on_page` is often empty.
    """

    def __init__(
        self,
        cause: str,
        option: str = "",
        in_python: str = "",
        on_page: str = "",
        columns: Sequence[str] = (),
        example: Keywords | None = None,
    ) -> None:
        super().__init__(Note(f"unclear_{option}", cause, in_python=in_python, on_page=on_page))
        self.question = Question(option, tuple(columns), example)
