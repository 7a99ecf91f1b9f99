"""The errors that ask the user to decide. Each enters its question in the record."""

from collections.abc import Sequence

from rtwidgets.core.notes import Note
from rtwidgets.core.words import listing
from rtwidgets.readers.columns import privacy
from rtwidgets.readers.columns.column import Column
from rtwidgets.readers.columns.vocabulary import COUNTS
from rtwidgets.readers.options import Ambiguous
from rtwidgets.readers.roles.decisions import Decisions, NoReportDates, RowChoice

_IF_LINE_LIST = " If each row is one case, set line_list=True."


def which_dates(decisions: Decisions, columns: Sequence[Column]) -> Ambiguous:
    decisions.plausible = titles = tuple(column.title for column in columns)
    return Ambiguous(
        f"More than one column could hold the dates: {listing(titles)}.",
        "date",
        in_python=f"Choose with date, as in date={titles[0]!r}.",
    )


def which_report_dates(decisions: Decisions, columns: Sequence[Column], named: bool) -> Ambiguous:
    decisions.plausible = titles = tuple(column.title for column in columns)
    cause = (
        f"More than one column could hold the dates of report: {listing(titles)}."
        if named
        else f"No column is named as a date of report, but there are dates in {listing(titles)}."
    )
    return Ambiguous(
        cause,
        "report_date",
        in_python="Choose the one that says when a case came into this file, as in "
        f"report_date={titles[0]!r}.",
        on_page="In the file, give only the dates of report a title with the word 'report'.",
    )


def no_report_dates(decisions: Decisions, cause: str) -> NoReportDates:
    return NoReportDates(
        Note(
            "no_report_dates",
            f"{cause} A nowcast needs to know when each case was reported, as well as its date: "
            "from a second column of dates, or from a column for each delay.",
            in_python="Name such a column of dates with report_date.",
        ),
        decisions,
    )


def whether_running(cause: str) -> Ambiguous:
    return Ambiguous(
        cause,
        "cumulative",
        in_python="Set cumulative=True if each is the date's whole count as it stood then, or "
        "cumulative=False if it is only the cases that came in then.",
    )


def which_counts(decisions: Decisions, columns: Sequence[Column], repeats: bool) -> Ambiguous:
    """Only a column that is named as cases is offered as an example, never weights or sites."""
    decisions.plausible = titles = tuple(column.title for column in columns)
    named = [column.title for column in columns if "cases" in column.name]
    advice = (
        f"Choose with column, as in column={named[0]!r}."
        if named
        else "If one of them counts cases, name it with column."
    )
    return Ambiguous(
        f"More than one column could hold the cases: {listing(titles)}.",
        "column",
        in_python=advice
        + (_IF_LINE_LIST if repeats and not any(c.name.any(*COUNTS) for c in columns) else ""),
    )


def no_counts(decisions: Decisions) -> Ambiguous:
    return Ambiguous(
        f"No counts were found in {listing(decisions.roles)}.",
        "column",
        in_python="Name their column with column." + _IF_LINE_LIST,
    )


def whether_line_list(decisions: Decisions, numbers: Sequence[Column]) -> Ambiguous:
    decisions.plausible = titles = tuple(column.title for column in numbers)
    return Ambiguous(
        f"The rows look like people, and {listing(titles)} like something measured in them.",
        "line_list",
        in_python=f"{_IF_LINE_LIST.strip()} If those numbers are counts of cases, set "
        "line_list=False.",
    )


def which_rows(decisions: Decisions, cause: str, can_be_regions: bool) -> Ambiguous:
    needed = [choice for choice in decisions.choices.values() if choice.needed]
    values = " ".join(map(_on_offer, needed))
    can_be_regions = can_be_regions and not needed[0].is_of_versions
    apart = f" Or keep them all apart with region={needed[0].column!r}."
    if not all(choice.can_suggest for choice in needed):
        advice = f"Choose the rows to keep with where={{{needed[0].column!r}: [...]}}."
        if decisions.layout != "line list":
            advice += _IF_LINE_LIST
        return Ambiguous(f"{cause} {values}", "where", in_python=advice)
    return Ambiguous(
        f"{cause} {values}",
        "where",
        in_python=f"Choose with where={decisions.suggested_where!r}, or with other values. "
        f"A list of values adds them up.{apart if can_be_regions and len(needed) == 1 else ''}",
    )


def _on_offer(choice: RowChoice) -> str:
    if choice.is_of_versions:
        return f"For {choice.column!r}, 'latest' keeps the last version and 'all' adds them up."
    may_quote = choice.values if choice.may_quote is None else choice.may_quote
    return f"Column {choice.column!r} holds {privacy.values_in_words(choice.values, may_quote)}."


def repeated(place: str, may_be_people: bool) -> Ambiguous:
    return Ambiguous(
        f"There is more than one count for {place}, and no other column tells them apart.",
        "region",
        in_python="Remove the repeat, or name the column of regions with region."
        + (_IF_LINE_LIST if may_be_people else ""),
        on_page="Remove the repeat, or choose the column of regions.",
    )
