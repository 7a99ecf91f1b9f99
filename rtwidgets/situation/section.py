"""A region's findings as words, figures and a picture, ready for the page."""

import base64
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from rtwidgets.charts.figure_content import FigureContent
from rtwidgets.charts.options import ChartOptions
from rtwidgets.charts.outlook import outlook_timeline
from rtwidgets.core.days import Calendar
from rtwidgets.core.sentences import answer, doubling_words
from rtwidgets.forecasting.drawn_counts import Total
from rtwidgets.situation.findings import Findings, Latest

_DOTS_PER_INCH = 180
_HEIGHTS = {"r": 140, "cases": 150}  # so that two regions fit on a sheet of A4
_WEEKS_AHEAD = ("Next 7 days", "The week after")


class Figure(NamedTuple):
    """A number in words, with a smaller line under it."""

    text: str = "–"
    detail: str = ""
    order: float | None = None
    """What it sorts by."""


@dataclass(frozen=True)
class Section:
    region: str
    verdict: Figure
    tone: str
    """"growing", "shrinking" or "neutral"."""
    answer: str
    figures: dict[str, Figure]
    picture: str
    """A PNG in base 64, or nothing."""
    caveats: list[str]


def section_of(found: Findings, chart_options: ChartOptions) -> Section:
    latest, situation = found.latest, found.situation
    figures = dict.fromkeys(("R", "Pace", "Last 7 days", *_WEEKS_AHEAD), Figure())
    if latest and found.estimate:
        figures["R"] = _r(latest, found.estimate.cases.calendar)
        figures["Pace"] = _doubling(latest)
    if situation:
        so_far, nowcast = situation.reported_last_week, situation.last_week
        figures["Last 7 days"] = (
            _total(nowcast, f"\n{so_far:,.0f} so far")
            if nowcast
            else Figure(f"{so_far:,.0f}", "as reported", so_far)
        )
        weeks = zip(_WEEKS_AHEAD, situation.coming_weeks, strict=False)
        figures |= {name: _total(week) for name, week in weeks}
    words = found.verdict.lower().split()
    return Section(
        found.region,
        _verdict(found),
        words[-1] if words[-1] in ("growing", "shrinking") else "neutral",
        answer(found.estimate) if found.estimate else "",
        figures,
        _picture(found, chart_options),
        found.caveats,
    )


def _verdict(found: Findings) -> Figure:
    if not (found.latest and found.latest.is_current):
        return Figure(found.verdict)
    if np.isnan(chance := found.latest.chance_of_growth):
        return Figure(found.verdict, "the method gives no interval", found.latest.r[0])
    percent = round(100 * chance)
    sureness = "over 99%" if percent > 99 else "under 1%" if percent < 1 else f"{percent}%"
    return Figure(found.verdict, f"{sureness} chance of growth", chance)


def _r(latest: Latest, calendar: Calendar) -> Figure:
    r, lower, upper = latest.r
    limits = "" if np.isnan(lower) else f"{lower:.2f} to {upper:.2f}\n"
    return Figure(f"{r:.2f}", limits + calendar.words(latest.day), r if latest.is_current else None)


def _doubling(latest: Latest) -> Figure:
    if np.isnan(rate := latest.growth[0]) or not latest.is_current:
        return Figure()
    return Figure(*doubling_words(*latest.growth), rate)


def _total(total: Total, more: str = "") -> Figure:
    return Figure(f"{total.middle:,.0f}", total.limits + more, total.middle)


def _picture(found: Findings, chart_options: ChartOptions) -> str:
    from rtwidgets.charts.still.page import as_bytes

    if not found.situation:
        return ""
    charts = outlook_timeline(found.situation.outlook, found.estimate, chart_options).charts
    low = {name: replace(chart, height=_HEIGHTS[name]) for name, chart in charts.items()}
    return base64.b64encode(
        as_bytes(FigureContent("", "", low).figure(), "png", _DOTS_PER_INCH)
    ).decode()
