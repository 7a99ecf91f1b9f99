"""The figure of one estimate or several, with its words."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from rtwidgets.charts.figure_content import FigureContent
from rtwidgets.charts.options import ChartOptions
from rtwidgets.charts.timeline import TimelineCharts
from rtwidgets.charts.timeline import timeline as timeline_of
from rtwidgets.core.cases import Cases
from rtwidgets.core.days import DayLabel, Span, number_days
from rtwidgets.core.errors import InputError
from rtwidgets.core.estimate import Estimate
from rtwidgets.core.labels import estimate_labels
from rtwidgets.core.notes import Note, prefixed
from rtwidgets.core.sentences import UNKNOWN_ASSUMPTIONS, answer, what_is_assumed


def headline(estimates: Sequence[Estimate], span: Span | None) -> str:
    """One sentence that gives the answer."""
    if len(estimates) == 1:
        return answer(estimates[0], span)
    trusted = [estimate.cases.days[estimate.reliable] for estimate in estimates]
    days, methods = np.unique(np.concatenate(trusted), return_counts=True)
    if span:
        inside = (days >= span[0]) & (days <= span[1])
        days, methods = days[inside], methods[inside]
    if not len(days):
        return "No method has a reliable estimate of R on these days."
    day = days[methods == methods.max()][-1]
    values = [
        estimate.point[day - estimate.cases.first_day]
        for estimate, own_days in zip(estimates, trusted, strict=True)
        if day in own_days
    ]
    low, high = f"{min(values):.2f}", f"{max(values):.2f}"
    things = "methods" if len({each.title for each in estimates}) > 1 else "estimates"
    if len(values) < len(estimates):
        which = f"{len(values)} of the {len(estimates)}"
    else:
        which = "both" if len(values) == 2 else f"all {len(values)}"
    return (
        f"R was {low if low == high else f'between {low} and {high}'} on "
        f"{estimates[0].cases.calendar.words(day)}, the last day on which {which} {things} "
        f"{'is' if len(values) == 1 else 'are'} reliable."
    )


def all_assumptions(estimates: Sequence[Estimate]) -> str:
    """Methods that assume the same share a sentence."""
    groups: dict[str, list[str]] = {}
    for estimate, label in zip(estimates, estimate_labels(estimates), strict=True):
        groups.setdefault(what_is_assumed(estimate), []).append(label)
    sentences = []
    for assumed, (*others, last) in groups.items():
        subject = f"{', '.join(others)} and {last} assume" if others else f"{last} assumes"
        sentences.append(f"{subject} {assumed}." if assumed else UNKNOWN_ASSUMPTIONS)
    return " ".join(sentences)


def all_sources(estimates: Sequence[Estimate]) -> str:
    return "; ".join(dict.fromkeys(filter(None, (each.cases.source for each in estimates))))


def all_notes(estimates: Sequence[Estimate]) -> list[Note]:
    """Every note once, naming the methods that gave it unless all did."""
    givers: dict[Note, list[str]] = {}
    for estimate, label in zip(estimates, estimate_labels(estimates), strict=True):
        for note in estimate.notes:
            givers.setdefault(note, []).append(label)
    return [
        note if len(labels) == len(estimates) else prefixed(f"{', '.join(labels)}:", note)
        for note, labels in givers.items()
    ]


def timeline_figure_content(
    timeline: TimelineCharts, estimates: Sequence[Estimate], source: str, answer: str = ""
) -> FigureContent:
    places = ", ".join(dict.fromkeys(filter(None, (each.cases.name for each in estimates))))
    title = timeline.charts["r"].quantity.partition(",")[0] + (f": {places}" if places else "")
    caption = [all_assumptions(estimates)]
    if any(estimate.delay for estimate in estimates):
        caption.append("R is dated by infection, and the counts as they were reported.")
    charts = {name: chart for name, chart in timeline.charts.items() if name != "overview"}
    caption.append(f"Source: {source}." if source else "")
    return FigureContent(title, answer or headline(estimates, timeline.zoom), charts, caption)


def estimates_figure_content(
    estimates: Sequence[Estimate], chart_options: ChartOptions, date_range: Sequence[object] | None
) -> FigureContent:
    require_one_calendar(estimates)
    cases = estimates[0].cases
    zoom = zoom_for(valid_range(date_range), cases)
    if date_range is not None and zoom is None:
        raise InputError(f"The cases have no days within {date_range!r}.")
    if chart_options.growth:
        estimates[0].growth_rate(1)  # which says why, if there is none
    charts = timeline_of(cases, estimates, zoom, chart_options, cases.counted)
    return timeline_figure_content(charts, estimates, all_sources(estimates))


def valid_range(date_range: Sequence[object] | None) -> tuple[DayLabel, DayLabel] | None:
    if date_range is None:
        return None
    try:
        (first, last), calendar = number_days(pd.Index(list(date_range)))
    except (TypeError, ValueError):
        first = last = 0
    if first >= last:
        raise InputError(
            "date_range must be None, or a first and a later last day such as "
            f"('2020-03-01', '2020-06-30'), not {date_range!r}."
        )
    return calendar.label(first), calendar.label(last)


def zoom_for(date_range: tuple[DayLabel, DayLabel] | None, cases: Cases) -> Span | None:
    """The days of a range that the cases cover; None if that is none of them."""
    if date_range is None:
        return None
    (first, last), calendar = number_days(pd.Index(list(date_range)))
    first, last = int(max(first, cases.days[0])), int(min(last, cases.days[-1]))
    return (first, last) if calendar == cases.calendar and first < last else None


def require_one_calendar(estimates: Sequence[Estimate]) -> None:
    for each in estimates:
        if not isinstance(each, Estimate):
            raise InputError(f"Only estimates can share the chart, not a {type(each).__name__}.")
    if len({estimate.cases.calendar for estimate in estimates}) > 1:
        raise InputError("Estimates by date and by day number cannot share a chart.")
