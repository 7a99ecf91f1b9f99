"""The frame of increments, from rows that each have a day and a day of report."""

from dataclasses import replace

import numpy as np
import pandas as pd

from rtwidgets.core.facts import state
from rtwidgets.core.notes import Note
from rtwidgets.core.weekly import WEEK
from rtwidgets.readers import limits
from rtwidgets.readers.columns.labels import combine
from rtwidgets.readers.columns.table import FileTable
from rtwidgets.readers.columns.vocabulary import Name
from rtwidgets.readers.counting import grid as grids
from rtwidgets.readers.counting import mistyped
from rtwidgets.readers.counting.cumulative import are_cumulative
from rtwidgets.readers.counting.frame import one_region, region_names
from rtwidgets.readers.counting.records import Records
from rtwidgets.readers.options import Ambiguous
from rtwidgets.readers.roles.decisions import Decisions
from rtwidgets.readers.roles.reports.decide import last_real_report
from rtwidgets.readers.roles.reports.histories import histories_of
from rtwidgets.readers.roles.rows import Rows

# Fewer rises in a row than this are common in any growing epidemic.
_FEWEST_RISES = 8


def count_reports(rows: Rows, table: FileTable, decisions: Decisions) -> pd.DataFrame:
    rows = rows.take(one_region(rows, table, decisions))
    if decisions.layout != "line list":
        rows = grids.without_stray_dates(rows, decisions)
    moved = _at_ends_of_weeks(rows, decisions)
    report_shift = int(moved.reported[0] - rows.reported[0])
    rows = mistyped.without_early_reports(moved, decisions)
    is_people = decisions.layout == "line list"
    if is_people and not decisions.settled.cumulative:
        rows = mistyped.without_far_dates(rows, decisions)
    _check_days(rows, decisions)
    if is_people and decisions.settled.cumulative:
        rows = _changes_between_copies(rows)
    elif decisions.settled.cumulative:
        rows = _differenced(rows)
        _check_not_summed_over_dates(rows, decisions)
    if decisions.layout == "triangle":
        rows = rows.take(rows.reported <= last_real_report(rows))
    if decisions.last_report is not None:
        last = decisions.last_report + report_shift
        rows = replace(rows, report_days=np.minimum(rows.reported, last))
    if rows.region and decisions.one_region is None:
        names, present = region_names(rows), set(rows.region.present)
        limits.check_regions(len(present))
        decisions.left_out = tuple(name for at, name in enumerate(names) if at not in present)
    reports = _added_up(rows)
    if decisions.by_onset:
        state(reports, dated_by="onset")
    return reports


def _at_ends_of_weeks(rows: Rows, decisions: Decisions) -> Rows:
    days = grids.distinct_days(rows.days)
    decisions.step = grids.step_of(days, rows, decisions)
    grid = grids.DayGrid(int(days[0]), int(days[-1]), decisions.step, rows.dating.calendar)
    shift = grids.days_to_end_of_week(grid, rows, decisions)
    says_end = any("end" in Name(title) for title in decisions.having("date"))
    if decisions.step == WEEK and not (shift or rows.dating.weekly or says_end):
        decisions.remarks.append(
            Note(
                "weeks_by_end",
                "Each date was taken to end its week. If it starts it, put 'start' in its "
                "column's title.",
            )
        )
    titles = decisions.having("report_date")
    if grids.starts_weeks(titles) and not np.ptp(rows.reported % WEEK):
        report_shift = WEEK - 1
    else:
        # Weeks of report, and delays in weeks, are dated in the same way as the cases' weeks.
        in_weeks = not titles or any(Name(title).any("week", "delay") for title in titles)
        report_shift = shift if in_weeks and not ((rows.reported - days[0]) % WEEK).any() else 0
    return replace(rows, days=rows.days + shift, report_days=rows.reported + report_shift)


def _check_days(rows: Rows, decisions: Decisions) -> None:
    """Monthly counts, and a mistyped year, are refused as in a file of cases."""
    calendar, releases = rows.dating.calendar, grids.distinct_days(rows.reported)
    grid = grids.grid_of(grids.distinct_days(rows.days), rows, decisions)
    if len(releases) > 1:
        grids.check_widest_gap(releases, rows.reported, rows, decisions)
        mistyped.mind_last_report(rows, releases, decisions)
    calendar.check_span(grid.first, releases[-1])


def _differenced(rows: Rows) -> Rows:
    histories = histories_of(rows)
    order = np.lexsort((rows.reported, histories))
    rows = rows.at(order)
    records = Records(rows.reported, histories[order], rows.regions, rows.sizes)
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


def _check_not_summed_over_dates(rows: Rows, decisions: Decisions) -> None:
    """Versions of an epidemic's running total are running in two ways."""
    cells = combine(rows.regions, rows.days - rows.days.min())
    _, first = np.unique(cells, return_index=True)
    totals = np.bincount(cells, rows.sizes).astype(float)
    latest = replace(rows.at(first), values=totals[None], labels=())
    series = Records.of(latest).largest_series()
    says_total = rows.counted.any("cumulative", "total")
    steps = np.concatenate([np.diff(counts) for _, counts in series])
    try:
        is_summed = are_cumulative(series, Name("total" if says_total else ""), "")[0]
    except Ambiguous:
        is_summed = says_total
    if not is_summed or (steps < 0).any() or (steps > 0).sum() < _FEWEST_RISES:
        return
    cause = "The counts never fall from one date to the next, so they may be totals of all dates."
    if decisions.given.cumulative is None:
        raise Ambiguous(
            f"{cause}",
            "cumulative",
            in_python="If so, difference each version by date first. If each is one date's "
            "cases, set cumulative=True.",
            on_page="If so, the file must give each date's own cases instead.",
        )
    decisions.remarks.append(
        Note("only_rising", f"{cause} They were taken as each date's own cases.")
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
