"""The charts of today: the counts so far, the nowcast and the prediction, under R."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from rtwidgets.charts import shapes, traces
from rtwidgets.charts.chart import Chart, Key, band_key, days_axis
from rtwidgets.charts.figure_content import FigureContent
from rtwidgets.charts.options import ChartOptions
from rtwidgets.charts.timeline import Overlay, TimelineCharts, timeline
from rtwidgets.core.arrays import Ints
from rtwidgets.core.days import Span, number_days
from rtwidgets.core.estimate import Estimate
from rtwidgets.core.outlook import Outlook
from rtwidgets.core.pens import AMBER, GREEN, PURPLE, RED, Pen
from rtwidgets.core.weekly import WEEK

UNCORRECTED = "Without correction"
_UNCORRECTED_PEN = Pen(AMBER, "dashed")
_HEIGHTS = {"r": 200, "cases": 250}
# A far limit of a prediction may leave the frame, so that it does not flatten the counts.
_ROOM_FOR_LIMITS = 1.7
_LEAST_RANGE = (0.8, 1.2)
_STEEPEST_FALL_SHOWN = -30  # percent a day


def usual_days(outlook: Outlook) -> int:
    """How much of the past to show: enough for a wave, with the last days still to be made out."""
    return WEEK * (10 if outlook.step == 1 else 16)


def outlook_timeline(
    outlook: Outlook,
    estimate: Estimate | None,
    chart_options: ChartOptions,
    days: int | None = None,
) -> TimelineCharts:
    """With the chart "cases", and above it "r" if there is an estimate."""
    cases, over = outlook.cases, list(_traces(outlook))
    overlay = Overlay(over, most_days=days or usual_days(outlook))
    whole = timeline(
        cases, [estimate] if estimate else [], None, chart_options, cases.counted, overlay
    )
    counts = whole.charts["cases"]
    low, top = counts.limits
    frames = [each for each in (outlook.nowcast, outlook.prediction) if each is not None]
    highest = max([top, *(each["upper"].max() for each in frames)])
    keys = list(counts.keys)
    if outlook.cases_name:
        keys[0] = replace(keys[0], name=outlook.cases_name)
    today = [(int(cases.days[-1]), "")] if outlook.prediction is not None else []
    limits = low, min(highest, _ROOM_FOR_LIMITS * top)
    charts = {"r": _closer(whole.charts["r"], whole.span, chart_options)} if estimate else {}
    charts["cases"] = replace(counts, limits=limits, keys=keys, events=today)
    return replace(whole, charts={k: replace(v, height=_HEIGHTS[k]) for k, v in charts.items()})


def _closer(chart: Chart, span: Span, chart_options: ChartOptions) -> Chart:
    """Over a few weeks R stays near 1, and an axis from 0 would hide what it does."""
    if chart_options.growth or chart_options.log:
        return chart
    shown = np.concatenate([shape.y[shape.x >= span[0]] for shape in chart.shapes])
    low, high = min(np.nanmin(shown), _LEAST_RANGE[0]), max(np.nanmax(shown), _LEAST_RANGE[1])
    return replace(chart, limits=(max(low, 0), min(high, chart.limits[1])))


def _traces(outlook: Outlook) -> Iterator[traces.Trace]:
    for name, frame, colour in (
        ("Nowcast", outlook.nowcast, GREEN),
        (outlook.prediction_name, outlook.prediction, PURPLE),
    ):
        if frame is not None and len(frame):
            yield traces.counts_fan(name, frame, _days_covered(frame.index, outlook), Pen(colour))
    if outlook.final is not None and len(outlook.final):
        days = _days_covered(outlook.final.index, outlook)
        counts = outlook.final.to_numpy(float).repeat(outlook.step)
        yield traces.line("Finally reported", days, counts, Pen(RED, "dashed"), 1.5)


def _days_covered(rows: pd.Index, outlook: Outlook) -> Ints:
    ends, _ = number_days(rows)
    return np.arange(ends[0] - outlook.step + 1, ends[-1] + 1)


def with_uncorrected(
    chart: Chart, estimate: Estimate, span: Span, chart_options: ChartOptions
) -> Chart:
    """A chart of R from a nowcast, with the line that the counts so far would have given."""
    if chart_options.growth and not estimate.has_growth:
        return chart
    values = 100 * estimate.growth_rate(estimate.point) if chart_options.growth else estimate.point
    days, pen = estimate.cases.days, _UNCORRECTED_PEN
    line = shapes.line(days, values, pen.colour, 1.8, dashes=pen.dashes)
    low, high = chart.limits
    if not chart_options.log or chart_options.growth:
        lowest = float(np.nanmin(values[days >= span[0]], initial=low))
        low = max(lowest, min(low, _STEEPEST_FALL_SHOWN))
    *behind, corrected = chart.shapes
    first, *others = chart.keys
    return replace(
        chart,
        shapes=[*behind, line, corrected],
        keys=[replace(first, name="With the nowcast"), Key(UNCORRECTED, pen), *others],
        limits=(low, high),
    )


def counts_figure_content(
    shown: TimelineCharts, title: str, answer: str, caption: Sequence[str]
) -> FigureContent:
    place, source = shown.cases.name, shown.cases.source
    credit = f"Source: {source}." if source else ""
    title = f"{title}: {place}" if place else title
    return FigureContent(title, answer, shown.charts, [*caption, credit], read_out=shown.read_out)


def replay_charts(rows: pd.DataFrame, titles: tuple[str, str], unit: str) -> dict[str, Chart]:
    """A replay's nowcasts and next weeks' predictions, against what was finally reported."""
    return {
        name: _replay_chart(rows[rows["week"] == week], titles[week], colour, unit)
        for week, (name, colour) in enumerate((("nowcast", GREEN), ("prediction", PURPLE)))
        if (rows["week"] == week).any()
    }


def _replay_chart(rows: pd.DataFrame, title: str, colour: str, unit: str) -> Chart:
    days, calendar = number_days(pd.Index(rows["date"]))
    final, middle, lower, upper = rows[["final", "cases", "lower", "upper"]].to_numpy(float).T
    drawn = [
        shapes.band(days, lower, upper, colour, 0.18),
        shapes.line(days, middle, colour),
        shapes.dots(days, final, RED, 24),
    ]
    top = min(upper.max(), _ROOM_FOR_LIMITS * max(final.max(), middle.max()))
    return Chart(
        days_axis((days.min() - 2, days.max() + 2), calendar.dated),
        drawn,
        (0, max(top, final.max(), 1)),
        unit,
        [Key(title, Pen(colour)), Key("Finally reported", Pen(RED), "circle")],
        height=200,
        still_keys=[band_key(0.95)],
    )
