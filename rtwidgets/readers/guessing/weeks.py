"""Which day of its week a weekly date is."""

from dataclasses import replace

import numpy as np

from rtwidgets.core.arrays import Floats
from rtwidgets.core.errors import InputError
from rtwidgets.core.notes import Note
from rtwidgets.core.weekly import WEEK
from rtwidgets.readers.applying import grid
from rtwidgets.readers.applying.stages import DatedRows, Stages
from rtwidgets.readers.columns.column import ODD_SHARE
from rtwidgets.readers.columns.dates import parse_days
from rtwidgets.readers.columns.vocabulary import Name
from rtwidgets.readers.guessing import dates
from rtwidgets.readers.guessing.meanings import (
    holds_dates,
)
from rtwidgets.readers.options import Options, guessed
from rtwidgets.readers.plan import Plan, Titles, noting


def which_day_dates_a_week(plan: Plan, stages: Stages, given: Options) -> Plan:
    """The user, the title or another column may say. Otherwise the last day is a guess."""
    rows = stages.rows(plan)
    if rows.dating.weekly or grid.step_of(grid.without_strays(rows), plan) != WEEK:
        return _with_weeks_of_report(plan, stages)
    side = given.weeks if given.weeks in ("start", "end") else None
    side = side or _side_in_titles(plan.date) or _side_shown(stages.dated(plan))
    if side == "start":
        words = "The dates start their weeks, and were moved to each week's last day."
        plan = noting(plan, Note("weeks_by_start", words), dates_start_weeks=True)
    # A running total's date is exact, and day numbers have no weekday to get wrong.
    elif not (side or (plan.cumulative and plan.kind != "reports")) and rows.dating.calendar.dated:
        words = (
            "The rows are weekly, and each date was taken to be the last day of its week. If it is "
            "the first, everything happened six days later."
        )
        guess = guessed("weeks_by_end", words, {"weeks": "end"}, {"weeks": "start"}, plan.date)
        plan = noting(plan, guess)
    return _with_weeks_of_report(plan, stages)


def _side_in_titles(titles: Titles) -> str | None:
    for name in map(Name, titles):
        # The start of symptoms is not the start of a week.
        if "start" in name and ("onset" not in name or "week" in name):
            return "start"
        if "end" in name:
            return "end"
    return None


def _side_shown(dated: DatedRows) -> str | None:
    """What a column of week numbers, or of the weeks' other ends, says about these dates."""
    if dated.across and len(dated.days) != len(dated.table):
        return None
    candidates = [[c] for c in dated.others if holds_dates(c) or "week" in c.name]
    for columns in (*candidates, dates.year_and_week(dated.others)):
        for system in ("iso", "mmwr") if columns else ():
            try:
                other = parse_days(columns, dated.dating.dayfirst, system, "")
            except InputError:
                continue
            later = other.values - dated.days
            if _mostly(later == WEEK - 1):
                return "start"
            if _mostly(later == (0 if other.weekly else 1 - WEEK)):
                return "end"
    return None


def _mostly(holds: Floats) -> bool:
    return bool(holds.mean() >= 1 - ODD_SHARE)


def _with_weeks_of_report(plan: Plan, stages: Stages) -> Plan:
    if plan.kind != "reports":
        return plan
    rows, titles = stages.rows(plan), plan.date if plan.reports_go_down else plan.report_date
    if _side_in_titles(titles) == "start" and not np.ptp(rows.reported % WEEK):
        return replace(plan, reports_start_weeks=True)
    # Weeks of report, and delays in weeks, are dated in the same way as the cases' weeks.
    in_weeks = not titles or any(Name(title).any("week", "delay") for title in titles)
    are_in_step = not ((rows.reported - rows.days.min()) % WEEK).any()
    return replace(plan, reports_start_weeks=plan.dates_start_weeks and in_weeks and are_in_step)
