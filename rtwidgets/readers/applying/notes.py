"""A plan in words."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from rtwidgets.core.arrays import Bools
from rtwidgets.core.days import number_days
from rtwidgets.core.notes import Note
from rtwidgets.core.words import counted, listing
from rtwidgets.readers.applying.rows import Rows
from rtwidgets.readers.plan import Plan


def plan_in_words(plan: Plan, rows: Rows) -> Iterator[Note]:
    yield from _dates(plan, rows)
    yield from _columns(plan, rows)
    yield from _groups(plan, rows)


def _dates(plan: Plan, rows: Rows) -> Iterator[Note]:
    form = rows.dating.form
    if plan.layout == "dates across" or plan.reports_go_down:
        yield Note("dates_across", f"There is a column for each date, written as {form}.")
    elif plan.date:
        titles = " and ".join(f"column {title!r}" for title in plan.date)
        yield Note("date_column", f"Dates: {titles}, as {form}.")
    else:
        yield Note("no_dates", "There are no dates: the rows are taken as days 1, 2, 3 and so on.")
    if plan.fills_dates_down:
        yield Note("dates_filled_down", "A row with no date takes the date above it.")
    if rows.report_form:
        yield Note("report_dates", f"Dates of report: {rows.report_form}.")


def _columns(plan: Plan, rows: Rows) -> Iterator[Note]:
    if plan.layout == "line list":
        days = "has none" if plan.absent == "zero" else "was not reported"
        words = f"Each of the {rows.sizes.sum():,.0f} rows is one case; a day with no row {days}."
        yield Note("line_list", words)
    elif plan.layout == "local and imported":
        words = "Local cases: column {!r}. Imported: {!r}.".format(*plan.counts)
        yield Note("local_and_imported", words)
    elif plan.layout == "regions across":
        added = ", added up" if plan.adds_regions else ""
        words = f"Cases: {len(plan.counts)} columns, one for each region{added}."
        yield Note("regions_across", words)
    elif plan.layout == "columns added" and (plan.kind != "variants" or plan.variant):
        yield Note("columns_added", f"Cases: the sum of the columns {listing(plan.counts)}.")
    elif plan.layout == "rows":
        yield Note("cases_column", f"Cases: column {plan.counts[0]!r}.")
    if plan.region and not plan.adds_regions:
        yield Note("region_column", f"Regions: column {plan.region!r}.")


def _groups(plan: Plan, rows: Rows) -> Iterator[Note]:
    kept = [(step.column, step.values) for step in plan.steps if step.action == "keep"]
    for title, values in (*plan.where, *kept):
        verb = "is" if len(values) == 1 else "is one of"
        words = f"Only the rows where {title!r} {verb} {listing(values)} were used."
        yield Note("rows_chosen", words)
    for action, title, values, _ in plan.steps:
        if action == "latest":
            words = f"Column {title!r} dates versions of each count. The latest was kept."
            yield Note("latest_version", words)
        elif action != "keep":
            sums = "is a total" if len(values) == 1 else "are totals"
            words = f"In {title!r}, {listing(values)} {sums}. A total was not added to its parts."
            yield Note("total_not_added", words)
    added = [title for title in plan.added if plan.roles().get(title) == "added"]
    if added and not (plan.layout == "regions across" and added == ["region"]):
        yield Note("rows_added", f"Rows with the same date were summed over {listing(added)}.")
    labels = filter(None, [rows.region, *rows.labels])
    if joined := [each for label in labels for each in label.column.labels.joined.values()]:
        spellings = (" and ".join(map(repr, each)) for each in joined)
        words = f"Joined, as spellings of one name: {listing(spellings, quoted=False)}."
        yield Note("spellings_joined", words)


def empty_regions(names: list[str]) -> Iterator[Note]:
    if names:  # all of them, however many: nothing is dropped quietly
        yield Note("empty_regions", f"Left out, with no counts: {', '.join(map(repr, names))}.")


def period(labels: "pd.Series[Any] | pd.Index[Any]") -> str:
    days, calendar = number_days(pd.Index([labels.min(), labels.max()]))
    return f"from {calendar.words(days[0])} to {calendar.words(days[1])}"


def negative_counts(negative: Bools, days: "pd.Index[Any]") -> Iterator[Note]:
    """`negative` has a row for each of the days."""
    if negative.any():
        words = f"Kept as published: {counted(int(negative.sum()), 'negative correction')}."
        on_days = days[np.flatnonzero(negative.any(axis=1))].unique()
        yield Note("negative_counts", words, days=on_days)
