"""The record of decisions, in words."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from rtwidgets.core.arrays import Bools
from rtwidgets.core.days import number_days
from rtwidgets.core.notes import Note
from rtwidgets.core.weekly import WEEK
from rtwidgets.core.words import counted, listing
from rtwidgets.readers.columns.vocabulary import Name
from rtwidgets.readers.roles.decisions import Decisions


def notes_on(decisions: Decisions, cases: pd.DataFrame) -> Iterator[Note]:
    yield from _dates(decisions)
    yield from _columns(decisions, cases)
    yield from _groups(decisions)
    yield from decisions.remarks
    yield from _counts(decisions)
    yield from _summary(decisions, cases)


def notes_on_reports(decisions: Decisions, reports: pd.DataFrame) -> Iterator[Note]:
    yield from _dates(decisions)
    yield Note("report_dates", f"Dates of report: {decisions.report_form}.")
    yield from _columns(decisions, reports[["cases"]])
    yield from _groups(decisions)
    yield from decisions.remarks
    if decisions.settled.cumulative:
        yield (
            Note(
                "running_totals",
                "Each count is the date's whole count as it stood then, so they were differenced. "
                "The first counts as new, and one that is not listed again stands.",
            )
        )
    elif decisions.layout != "line list":
        yield Note(
            "new_reports", "Each count is the cases that came in then, and not a running total."
        )
    dates = "Weeks, each dated by its last day," if decisions.step == WEEK else "Dates"
    yield Note(
        "period", f"{dates} {_span(reports['date'])}, reported {_span(reports['report_date'])}."
    )
    yield from _negative_counts(reports[["cases"]].to_numpy() < 0, pd.Index(reports["date"]))


def _span(labels: "pd.Series[Any]") -> str:
    days, calendar = number_days(pd.Index([labels.min(), labels.max()]))
    return f"from {calendar.words(days[0])} to {calendar.words(days[1])}"


def _dates(decisions: Decisions) -> Iterator[Note]:
    is_transposed = decisions.layout == "triangle" and not decisions.having("date")
    if decisions.layout == "dates across" or is_transposed:
        yield Note(
            "dates_across", f"There is a column for each date, written as {decisions.date_form}."
        )
    elif titles := decisions.having("date"):
        yield Note(
            "date_column",
            f"Dates: {' and '.join(f'column {t!r}' for t in titles)}, as {decisions.date_form}.",
        )
    else:
        yield Note("no_dates", "There are no dates: the rows are taken as days 1, 2, 3 and so on.")
    if decisions.filled_down:
        yield Note("dates_filled_down", "A row with no date takes the date above it.")
    if skipped := decisions.skipped:
        yield skipped.note


def _columns(decisions: Decisions, cases: pd.DataFrame) -> Iterator[Note]:
    counts = decisions.having("cases")
    if decisions.layout == "line list":
        days = "has none" if decisions.settled.absent == "zero" else "was not reported"
        yield Note(
            "line_list",
            f"Each of the {cases.sum().sum():,.0f} rows is one case; a day with no row {days}.",
        )
    elif decisions.layout == "local and imported":
        local, imported = sorted(counts, key=lambda title: "imported" in Name(title))
        yield Note("local_and_imported", f"Local cases: column {local!r}. Imported: {imported!r}.")
    elif decisions.layout == "regions across":
        added = ", added up" if decisions.given.region is False else ""
        yield Note("regions_across", f"Cases: {len(counts)} columns, one for each region{added}.")
    elif decisions.layout == "rows":
        yield Note("cases_column", f"Cases: column {counts[0]!r}.")
    for title in decisions.having("region"):
        yield Note("region_column", f"Regions: column {title!r}.")
    if unused := [t for t in decisions.unused_numbers if decisions.roles[t] == "unused"]:
        yield Note("unused_numbers", f"Numbers not used: {listing(unused)}.")
    if any("imported" in Name(title) for title in unused):
        yield Note(
            "unused_imported", "To use the imported cases, name the column of the others 'local'."
        )


def _groups(decisions: Decisions) -> Iterator[Note]:
    for title, choice in decisions.choices.items():
        is_chosen = choice.by_user or decisions.roles.get(title) == "chosen"
        if is_chosen and not choice.is_of_versions:
            verb = "is" if len(choice.chosen) == 1 else "is one of"
            yield Note(
                "rows_chosen",
                f"Only the rows where {title!r} {verb} {listing(choice.chosen)} were used.",
            )
    for title in decisions.having("version"):
        yield Note(
            "latest_version", f"Column {title!r} dates versions of each count. The latest was kept."
        )
    for title, values in decisions.totals.items():
        sums = "is a total" if len(values) == 1 else "are totals"
        yield Note(
            "total_not_added",
            f"In {title!r}, {listing(values)} {sums}. A total was not added to its parts.",
        )
    if added := decisions.having("added"):
        yield Note("rows_added", f"Rows with the same date were summed over {listing(added)}.")
    was_asked = any(choice.is_of_versions for choice in decisions.choices.values())
    if decisions.adds_late_reports and not was_asked:
        yield Note(
            "late_reports_added",
            "A date's later counts dwindle, so they were taken as late reports, not as versions.",
        )
    if decisions.joined:
        each = (" and ".join(map(repr, spellings)) for spellings in decisions.joined.values())
        yield Note(
            "spellings_joined", f"Joined, as spellings of one name: {listing(each, quoted=False)}."
        )
    if decisions.left_out:  # all of them, however many: nothing is dropped quietly
        yield Note(
            "empty_regions",
            f"Left out, with no counts: {', '.join(map(repr, decisions.left_out))}.",
        )


def _counts(decisions: Decisions) -> Iterator[Note]:
    if decisions.settled.cumulative:
        yield Note(
            "running_totals",
            "The counts are running totals, and were differenced. The first counts as new.",
        )
    if decisions.after_gaps:
        long = counted(decisions.after_gaps, "count")
        yield Note(
            "counts_after_gaps",
            f"After a gap, a count covers the days missed too ({long}). Estimates allow for that.",
        )
    if decisions.layout == "line list":
        return
    if decisions.has_no_zeros and decisions.settled.absent == "zero":
        yield Note(
            "absent_as_zero",
            "The file has no zeros, so an empty cell is one.",
            in_python="If not, set absent='unreported'.",
        )
    elif decisions.has_no_zeros:
        yield Note(
            "no_zeros",
            "The file has no zeros.",
            in_python="If a day that is absent had no cases, set absent='zero'.",
            on_page="A day that is absent was taken as not reported. If it had no cases, enter 0.",
        )
    elif decisions.settled.absent == "zero":
        yield Note(
            "absent_as_zero", "An absent row or an empty cell is taken as no cases, as you asked."
        )


def _summary(decisions: Decisions, cases: pd.DataFrame) -> Iterator[Note]:
    rows = "weekly rows, each dated by its last day," if decisions.step == WEEK else "daily rows"
    yield Note("period", f"{len(cases):,} {rows} {_span(cases.index.to_series())}.")
    values = cases.to_numpy()
    if (missing := np.isnan(values)).any():
        words = f"Not reported: {counted(int(missing.sum()), 'count')}."
        yield Note("not_reported", words, days=cases.index[missing.any(axis=1)])
    yield from _negative_counts(values < 0, cases.index)


def _negative_counts(negative: Bools, days: "pd.Index[Any]") -> Iterator[Note]:
    """`negative` has a row for each of the days."""
    if negative.any():
        words = f"Kept as published: {counted(int(negative.sum()), 'negative correction')}."
        yield Note(
            "negative_counts", words, days=days[np.flatnonzero(negative.any(axis=1))].unique()
        )
