"""What the user says about a file, where it leaves something open."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from rtwidgets.core.errors import InputError
from rtwidgets.core.notes import Note
from rtwidgets.core.words import listing

CHOICES: dict[str, tuple[bool | str, ...]] = {
    "cumulative": (True, False),
    "dayfirst": (True, False),
    "decimal": (".", ","),
    "weeks": ("iso", "mmwr"),
    "line_list": (True, False),
    "absent": ("zero", "unreported"),
}


@dataclass(frozen=True)
class Options:
    """None leaves a thing to be worked out. The `read_` functions describe each."""

    column: str | None = None
    date: str | None = None
    region: str | Literal[False] | None = None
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
        if isinstance(self.region, bool) and self.region:
            raise InputError("region takes a column, one region, or False for one total. Not True.")
        if not isinstance(self.where, Mapping | None):
            raise InputError(
                "where must map columns to values, as in where={'pathogen': 'RSV'}, "
                f"not {self.where!r}."
            )


class Ambiguous(InputError):
    """The file leaves open something that an option settles.

    `in_python` says how to set the option. An app has a menu for it, so `on_page` is often empty.
    """

    def __init__(
        self, cause: str, option: str = "", in_python: str = "", on_page: str = ""
    ) -> None:
        super().__init__(Note(f"unclear_{option}", cause, in_python=in_python, on_page=on_page))
        self.option = option


class ReadingWarning(UserWarning):
    """A file was read by a guess, and another reading would give different numbers."""


class Guess(Note):
    """A note that names a guess and its alternative, with the keyword for it in `in_python`.

    A reader returns its result, with a `ReadingWarning` for each of these among its notes.
    """
