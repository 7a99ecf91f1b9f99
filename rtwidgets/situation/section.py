"""A region's findings as words, figures and a picture, ready for the page."""

import base64
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from rtwidgets.charts.figure_content import FigureContent
from rtwidgets.charts.options import ChartOptions
from rtwidgets.charts.outlook import outlook_timeline
from rtwidgets.core.days import Calendar
from rtwidgets.core.notes import Note
from rtwidgets.core.sentences import answer, doubling_words
from rtwidgets.core.weekly import WEEK
from rtwidgets.forecasting.drawn_counts import Total
from rtwidgets.forecasting.region_outlook import RegionOutlook
from rtwidgets.situation.findings import Direction, Findings, LatestR

_DOTS_PER_INCH = 180
_HEIGHTS = {"r": 140, "cases": 150}  # so that two regions fit on a sheet of A4
_WEEKS_AHEAD = ("Next 7 days", "The week after")


class Cell(NamedTuple):
    """A number in words, with a smaller line under it."""

    text: str = "–"
    detail: str = ""
    order: float | None = None
    """What it sorts by."""


@dataclass(frozen=True)
class Section:
    region: str
    verdict: Cell
    tone: Direction
    answer: str
    figures: dict[str, Cell]
    picture: str
    """A PNG in base 64, or nothing."""
    caveats: list[Note]


def section_of(found: Findings, chart_options: ChartOptions) -> Section:
    latest, outlook = found.latest, found.outlook
    figures = dict.fromkeys(("R", "Pace", "Last 7 days", *_WEEKS_AHEAD), Cell())
    if latest and found.estimate:
        figures["R"] = _r(latest, found.estimate.cases.calendar)
        figures["Pace"] = _doubling(latest)
    if outlook:
        figures["Last 7 days"] = _last_week(outlook)
        weeks = zip(_WEEKS_AHEAD, outlook.coming_weeks, strict=False)
        figures |= {name: _total(week) for name, week in weeks}
    return Section(
        found.region,
        _verdict(found),
        found.verdict.direction,
        answer(found.estimate) if found.estimate else "",
        figures,
        _picture(found, chart_options),
        found.caveats,
    )


def _verdict(found: Findings) -> Cell:
    if not (found.latest and found.latest.is_current):
        return Cell(found.verdict.words)
    if np.isnan(chance := found.latest.chance_of_growth):
        return Cell(found.verdict.words, "the method gives no interval", found.latest.r[0])
    percent = round(100 * chance)
    sureness = "over 99%" if percent > 99 else "under 1%" if percent < 1 else f"{percent}%"
    return Cell(found.verdict.words, f"{sureness} chance of growth", chance)


def _r(latest: LatestR, calendar: Calendar) -> Cell:
    r, lower, upper = latest.r
    limits = "" if np.isnan(lower) else f"{lower:.2f} to {upper:.2f}\n"
    return Cell(f"{r:.2f}", limits + calendar.words(latest.day), r if latest.is_current else None)


def _doubling(latest: LatestR) -> Cell:
    if np.isnan(rate := latest.growth[0]) or not latest.is_current:
        return Cell()
    return Cell(*doubling_words(*latest.growth), rate)


def _last_week(outlook: RegionOutlook) -> Cell:
    so_far, days = outlook.reported_last_week, outlook.days_reported_last_week
    if outlook.last_week:
        return _total(outlook.last_week, f"\n{so_far:,.0f} so far")
    if not days:
        return Cell(detail="not reported")
    detail = "as reported" if days == WEEK else f"reported for {days} of the {WEEK} days"
    return Cell(f"{so_far:,.0f}", detail, so_far)


def _total(total: Total, more: str = "") -> Cell:
    return Cell(f"{total.middle:,.0f}", total.limits + more, total.middle)


def _picture(found: Findings, chart_options: ChartOptions) -> str:
    from rtwidgets.charts.still.page import as_bytes

    if not found.outlook:
        return ""
    charts = outlook_timeline(found.outlook.outlook, found.estimate, chart_options).charts
    low = {name: replace(chart, height=_HEIGHTS[name]) for name, chart in charts.items()}
    return base64.b64encode(
        as_bytes(FigureContent("", "", low).figure(), "png", _DOTS_PER_INCH)
    ).decode()
