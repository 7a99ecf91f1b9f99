"""Errors that ask the user to decide. They list every candidate, best first.

They give an example only where there is a favourite, since people paste what they are shown.
"""

from collections.abc import Sequence

from rtwidgets.core.errors import InputError
from rtwidgets.core.notes import Note
from rtwidgets.core.words import listing
from rtwidgets.readers.columns.column import Column
from rtwidgets.readers.options import Ambiguous, Keywords, in_python

IF_LINE_LIST = "If each row is one case, set line_list=True."
_MOST_CANDIDATES = 100


class OneDateOnly(InputError):
    """The table does not say when its cases were reported."""

    def __init__(self, cause: str = "The file has only one date for each count.") -> None:
        words = (
            f"{cause} A nowcast needs to know when each case was reported, as well as its date: "
            "from a second column of dates, or from a column for each delay."
        )
        advice = "Name such a column of dates with report_date."
        super().__init__(Note("no_report_dates", words, in_python=advice))


def which_column(
    cause: str,
    option: str,
    ranked: Sequence[Column],
    example: Keywords | None = None,
    more: str = "",
    on_page: str = "",
) -> Ambiguous:
    titles = [column.title for column in ranked]
    advice = f"Choose with {option}" + (f", as in {in_python(example)}." if example else ".")
    cause = f"{cause}: {listing(titles, most=_MOST_CANDIDATES)}."
    return Ambiguous(cause, option, f"{advice} {more}".strip(), on_page, titles, example)


def whether_running(cause: str) -> Ambiguous:
    return Ambiguous(
        cause,
        "cumulative",
        in_python="Set cumulative=True if each is the date's whole count as it stood then, or "
        "cumulative=False if it is only the cases that came in then.",
    )


def whether_line_list(titles: Sequence[str]) -> Ambiguous:
    return Ambiguous(
        f"The rows look like people, and {listing(titles)} like something measured in them.",
        "line_list",
        in_python=f"{IF_LINE_LIST} If those numbers are counts of cases, set line_list=False.",
        columns=titles,
    )
