"""What the user says about a file, where it leaves something open."""

from dataclasses import dataclass

from rtwidgets.core.errors import InputError
from rtwidgets.core.words import listing

_CHOICES = {
    "cumulative": (True, False),
    "dayfirst": (True, False),
    "decimal": (".", ","),
    "weeks": ("iso", "mmwr"),
}


@dataclass(frozen=True)
class Options:
    """None leaves a thing to be worked out. `read_cases` describes each."""

    column: str | None = None
    date: str | None = None
    region: str | None = None
    cumulative: bool | None = None
    dayfirst: bool | None = None
    sheet: str | int | None = None
    decimal: str | None = None
    weeks: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            if (value := getattr(self, name)) is not None and value not in choices:
                raise InputError(f"{name} must be one of {listing(choices)}, not {value!r}.")
