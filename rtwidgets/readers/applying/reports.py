"""The frame of increments: cases by their date and by the date on which they became known."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from rtwidgets.core.errors import InputError
from rtwidgets.core.facts import state
from rtwidgets.core.notes import Note
from rtwidgets.core.weekly import WEEK
from rtwidgets.readers import limits
from rtwidgets.readers.applying import grid as grids
from rtwidgets.readers.applying import grouping, mistyped, notes
from rtwidgets.readers.applying.frame import one_region, region_names
from rtwidgets.readers.applying.grouping import histories_of
from rtwidgets.readers.applying.records import Records
from rtwidgets.readers.applying.rows import Rows
from rtwidgets.readers.applying.stages import Stages
from rtwidgets.readers.columns.labels import combine
from rtwidgets.readers.plan import Plan


def reports_by_plan(stages: Stages, plan: Plan) -> pd.DataFrame:
    rows, step = dated_by_week_ends(rows_to_report(stages, plan), plan)
    rows, is_people = mistyped.without_early_reports(rows, step, plan), plan.layout == "line list"
    if is_people and not plan.cumulative:
        rows = mistyped.without_far_dates(rows, plan)
    rows = _with_days_checked(rows, plan)
    said = list(notes.plan_in_words(plan, grouping.with_labels(rows, plan.added)))
    if plan.cumulative:
        rows = _changes_between_copies(rows) if is_people else _differenced(rows)
    if plan.layout == "triangle":
        rows = rows.take(rows.reported <= _last_real_report(rows))
    if rows.last_report is not None:
        rows = replace(rows, report_days=np.minimum(rows.reported, rows.last_report))
    if rows.region and not plan.only_region:
        present = set(rows.region.present)
        limits.check_regions(len(present))
        names = region_names(rows)
        said += notes.empty_regions([name for at, name in enumerate(names) if at not in present])
    reports = _added_up(rows)
    said += [*rows.notes, *_summary(reports, step, plan)]
    return state(reports, notes=said, **({"dated_by": "onset"} if plan.by_onset else {}))


def reported_counts(stages: Stages, plan: Plan) -> Rows:
    """The rows that hold a report, with local and imported cases as one."""
    rows = stages.rows(plan)
    given = np.isfinite(rows.sizes)
    if not given.any():
        raise InputError("There are no counts: every cell is empty or marked as not reported.")
    if plan.layout == "local and imported":
        rows = rows.noting(Note("imported_added", "Local and imported cases were added up."))
    if plan.layout == "triangle":
        given &= rows.reported <= _last_real_report(rows)
    return replace(rows, values=rows.sizes[None]).take(given)


def rows_to_report(stages: Stages, plan: Plan) -> Rows:
    """The plan's steps act on each history's last count, and keep or drop the whole history."""
    rows = grouping.with_labels(reported_counts(stages, plan), plan.histories)
    if plan.layout != "line list" and plan.steps:
        histories = histories_of(rows)
        kept = grouping.after_steps(grouping.last_counts(rows, histories, plan.cumulative), plan)
        rows = rows.take(np.isin(histories, np.asarray(kept.numbers)))
    rows = rows.take(one_region(rows, stages, plan))
    if plan.layout == "line list":
        return rows
    entries = combine(histories_of(rows), rows.reported - rows.reported.min())
    return grids.without_strays(grouping.without_repeats(rows, entries))


def dated_by_week_ends(rows: Rows, plan: Plan) -> tuple[Rows, int]:
    """The rows, and the days that each of their dates covers."""
    step = grids.step_of(rows, plan)
    days = rows.days + grids.days_to_end_of_week(step, rows, plan)
    later = (WEEK - 1) * plan.reports_start_weeks
    last = None if rows.last_report is None else rows.last_report + later
    return replace(rows, days=days, report_days=rows.reported + later, last_report=last), step


def _last_real_report(rows: Rows) -> int:
    """A triangle may be padded with zeros where its reports are still to come."""
    given = np.isfinite(rows.sizes)
    newest = rows.days[given & (rows.reported >= rows.days)].max(initial=rows.days.min())
    of_newest = rows.reported[(rows.days == newest) & (rows.reported >= newest)]
    at_least = of_newest.min() if len(of_newest) else newest
    return int(rows.reported[given & (rows.sizes != 0)].max(initial=at_least))


def _with_days_checked(rows: Rows, plan: Plan) -> Rows:
    """Monthly counts and mistyped years are treated as in a file of cases."""
    rows = grids.without_mistyped_years(grids.without_mistyped_years(rows), of_reports=True)
    releases = grids.distinct_days(rows.reported)
    grid = grids.grid_of(grids.distinct_days(rows.days), rows, plan)
    rows.dating.calendar.check_span(grid.first, releases[-1])
    return rows.noting(
        *grids.notes_on_a_gap(rows.days, rows),
        *grids.notes_on_a_gap(rows.reported, rows),
        *mistyped.notes_on_the_last_report(rows, releases),
    )


def _differenced(rows: Rows) -> Rows:
    histories = histories_of(rows)
    order = np.lexsort((rows.reported, histories))
    rows = rows.at(order)
    records = Records(rows.reported, histories[order], rows.regions, rows.sizes, order)
    return replace(rows, values=records.differenced().values[None])


def _changes_between_copies(rows: Rows) -> Rows:
    """Each copy of a line list takes the place of the one before."""
    releases, copy = np.unique(rows.reported, return_inverse=True)
    replaced = np.flatnonzero(copy < len(releases) - 1)
    return replace(
        rows.at(np.r_[np.arange(len(rows)), replaced]),
        values=np.r_[rows.sizes, -rows.sizes[replaced]][None],
        report_days=np.r_[rows.reported, releases[copy[replaced] + 1]],
    )


def _added_up(rows: Rows) -> pd.DataFrame:
    """In order of region, date and report. A zero stays, as the sign of a release."""
    days, reported = rows.days - rows.days.min(), rows.reported - rows.reported.min()
    keys = (rows.regions * (days.max() + 1) + days) * (reported.max() + 1) + reported
    _, first, cells = np.unique(keys, return_index=True, return_inverse=True)
    index = rows.dating.calendar.index
    reports = pd.DataFrame(
        {
            "date": index(rows.days[first]),
            "report_date": index(rows.reported[first]),
            "cases": np.bincount(cells, rows.sizes),
        }
    )
    if rows.region:
        reports["region"] = pd.Index(region_names(rows))[rows.regions[first]]
    return reports


def _summary(reports: pd.DataFrame, step: int, plan: Plan) -> Iterator[Note]:
    if plan.cumulative:
        yield Note(
            "running_totals",
            "Each count is the date's whole count as it stood then, so they were differenced. The "
            "first counts as new, and one that is not listed again stands.",
        )
    elif plan.layout != "line list":
        words = "Each count is the cases that came in then, and not a running total."
        yield Note("new_reports", words)
    dates = "Weeks, each dated by its last day," if step == WEEK else "Dates"
    own, reported = (notes.period(reports[name]) for name in ("date", "report_date"))
    yield Note("period", f"{dates} {own}, reported {reported}.")
    yield from notes.negative_counts(reports[["cases"]].to_numpy() < 0, pd.Index(reports["date"]))
