"""Notes: what was done to the data, and what to beware of."""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, Self

if TYPE_CHECKING:
    import pandas as pd

    # Building an index would slow a quick fit, so a function may build it when it is asked for.
    Days = pd.Index[Any] | Callable[[], pd.Index[Any]] | None

UNCODED = "other"
"""The code of a note that came as plain text, as from a user's own method."""


class Note(str):
    """One remark on a result. As text, it is worded for a Python user.

    code
        What kind of remark it is, such as "backlog". Test this, since the words may change.
    words
        What every reader is told.
    days
        The dates or day numbers that it is about, if it is about particular days.
    in_python, on_page
        Further words for only one kind of reader, usually advice. The reader of an app or a
        report cannot use a Python keyword.
    """

    code: str
    """What kind of remark it is."""
    for_page: str
    """The note as worded for the reader of an app or a report."""
    _days: "Days"

    def __new__(
        cls,
        code: str,
        words: str = "",
        *,
        days: "Days" = None,
        in_python: str = "",
        on_page: str = "",
    ) -> Self:
        note = super().__new__(cls, f"{words} {in_python}".strip())
        note.code, note.for_page, note._days = code, f"{words} {on_page}".strip(), days
        return note

    @property
    def days(self) -> "pd.Index[Any]":
        """The dates or day numbers that it is about. Empty if it is about no particular day."""
        import pandas as pd  # the command line loads this module before it is ready for Ctrl-C

        days = self._days() if callable(self._days) else self._days
        return pd.Index([]) if days is None else days

    def __getnewargs__(self) -> tuple[str, str]:  # type: ignore[override]
        return self.code, str(self)

    def __deepcopy__(self, _: object) -> Self:
        """Return the note itself, since pandas deep-copies notes for every column that is taken."""
        return self


def as_note(text: str) -> Note:
    """Return the text as a note. Parquet files and users' own methods give plain text."""
    return text if isinstance(text, Note) else Note(UNCODED, str(text))


def as_notes(texts: Iterable[str]) -> tuple[Note, ...]:
    """Return the texts as notes. A single text is one note, and not a note for each letter."""
    return tuple(map(as_note, [texts] if isinstance(texts, str) else texts))


def for_page(text: str) -> str:
    """The words to show in an app, a report or a figure's caption."""
    return as_note(text).for_page


def prefixed(prefix: str, text: str, code: str = "") -> Note:
    """The same note after a few more words, such as a region's name, and with any new code."""
    note = as_note(text)
    return Note(code or note.code, prefix, days=note._days, in_python=note, on_page=note.for_page)
