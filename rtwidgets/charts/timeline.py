"""R, the cases and a method's own view, on one time axis."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from rtwidgets.charts import shapes, small, traces
from rtwidgets.charts.bars import CountBars
from rtwidgets.charts.chart import Axis, Chart, Handles, Key, band_key
from rtwidgets.charts.curves import RCurve, curves_of, r_chart, read_out, read_out_growth
from rtwidgets.charts.options import ChartOptions
from rtwidgets.charts.traces import Trace
from rtwidgets.core.arrays import Floats
from rtwidgets.core.cases import Cases
from rtwidgets.core.days import Span
from rtwidgets.core.estimate import Estimate
from rtwidgets.core.pens import AMBER, GREY, Pen
from rtwidgets.core.views import MOST_LAYERS, Bars

_HEIGHTS_OF_TWO_PANELS = (320, 150, 0)
# A backlog reported on one day may leave the frame, so that it does not flatten the waves.
_SHARE_IN_FRAME = 0.99
_SHARE_OF_SIGNED_IN_FRAME = 0.95  # daily growth rates have far wilder extremes than counts
_HEADROOM = 1.6
_LOG_FLOOR = 0.5  # so that a single case has a bar


@dataclass(frozen=True)
class Overlay:
    """What is drawn besides R and the bars: a method's view, or an app's own."""

    over_cases: Sequence[Trace] = ()
    own_panel: Sequence[Trace] = ()
    own_panel_counts: bool = False
    over_r: Sequence[shapes.Shape] = ()
    handles: Sequence[Handles] = ()
    weekdays: Floats | None = None
    click_masks: bool = False
    over_r_keys: Sequence[Key] = ()
    own_quantity: str = ""
    """What the own panel measures, if its first key does not say."""
    heights: tuple[int, int, int] = (236, 120, 116)
    """The heights of three panels: R, the cases, and any further one."""
    most_days: int | None = None
    """How many of the last days to show until the user zooms."""


@dataclass(frozen=True)
class TimelineCharts:
    """The charts that share one time axis, with what their hover readout needs."""

    cases: Cases
    bars: CountBars
    counted: str
    chart_options: ChartOptions
    curves: Sequence[RCurve]
    overlay: Overlay
    zoom: Span | None
    """The days that the user chose."""
    span: Span
    """The days on screen."""
    charts: dict[str, Chart]
    """"r", "cases", "overview" and, where the view has them, "extra" and "weekdays"."""

    def read_out(self, day: int) -> list[str]:
        row, lines = day - self.cases.first_day, [self.cases.calendar.words(day)]
        if row < len(self.cases):
            alone = len(self.curves) == 1
            lines += [read_out(curve, day, "R" if alone else curve.title) for curve in self.curves]
            lines += read_out_growth(self.curves[0], day) if alone else []
            lines.append(f"{self.counted}: {self.bars.words(row)}")
        drawn = (*self.overlay.over_cases, *self.overlay.own_panel)
        return lines + [words for trace in drawn if (words := trace.read_out(day))]


def timeline(
    cases: Cases,
    estimates: Sequence[Estimate],
    zoom: Span | None = None,
    chart_options: ChartOptions = ChartOptions(),
    counted: str = "Cases",
    overlay: Overlay | None = None,
) -> TimelineCharts:
    """With no `overlay`, a lone estimate brings the view of its method."""
    alone, dated, log = len(estimates) == 1, cases.calendar.dated, chart_options.log
    bars = CountBars.of(cases)
    curves = curves_of(estimates, chart_options)
    others = [] if overlay else _other_counts(cases, estimates, curves)
    overlay = overlay or (
        _explained(estimates[0], bars, curves[0].pen.colour) if alone else Overlay(others)
    )
    if cases.imported.any():
        layer = Bars("Imported", bars.imported, AMBER, "Imported: {:,.0f}")
        imported = traces.of_layer(layer, bars, AMBER, over_cases=False)
        overlay = replace(overlay, over_cases=(*overlay.over_cases, imported))
    span = _span(cases, overlay, zoom)
    heights = overlay.heights if overlay.own_panel else _HEIGHTS_OF_TWO_PANELS

    r = r_chart(curves, span, cases.calendar, chart_options, heights[0], overlay.over_r)
    charts = {
        "r": replace(r, handles=overlay.handles, still_keys=(*r.still_keys, *overlay.over_r_keys)),
        "cases": _cases_chart(bars, counted, overlay.over_cases, r.x, span, log, heights[1]),
    }
    if others and cases.name:  # the bars are then one source among several
        bars_key, *keys = charts["cases"].keys
        named = replace(bars_key, name=f"{bars_key.name}: {cases.name}")
        charts["cases"] = replace(charts["cases"], keys=[named, *keys])
    if overlay.own_panel:
        charts["extra"] = _own_chart(overlay, r.x, span, log and overlay.own_panel_counts)
    if overlay.weekdays is not None:
        charts["weekdays"] = small.weekday_chart(overlay.weekdays, dated, curves[0].pen.colour)
    charts["overview"] = small.overview_chart(cases.days, cases.reported)
    return TimelineCharts(cases, bars, counted, chart_options, curves, overlay, zoom, span, charts)


def _explained(estimate: Estimate, bars: CountBars, colour: str) -> Overlay:
    if estimate.estimator is None:
        return Overlay()
    view = estimate.estimator.explanatory_view(estimate)
    over_cases = [traces.of_layer(layer, bars, colour, True) for layer in view.over_cases]
    own_panel = [traces.of_layer(layer, bars, colour, False) for layer in view.own_panel]
    return Overlay(
        over_cases,
        own_panel,
        view.own_panel_counts,
        weekdays=None if view.weekdays is None else np.asarray(view.weekdays, dtype=float),
        click_masks=view.click_masks,
    )


def _other_counts(
    cases: Cases, estimates: Sequence[Estimate], curves: Sequence[RCurve]
) -> list[Trace]:
    """A line for each other region or source that was fitted, in the pen of its first curve."""
    lines: dict[str, Trace] = {}
    for estimate, curve in zip(estimates, curves, strict=True):
        own = estimate.cases
        if own.name and own.name != cases.name and own.name not in lines:
            heights = CountBars.of(own).local.clip(min=0)
            lines[own.name] = traces.line(own.name, own.days, heights, curve.pen, 1.4, decimals=0)
    return list(lines.values())[:MOST_LAYERS]


def _span(cases: Cases, overlay: Overlay, zoom: Span | None) -> Span:
    """A span that reaches the last day of the cases runs on, to keep a forecast in view."""
    today = int(cases.days[-1])
    last = max([today, *(int(trace.days[-1]) for trace in overlay.over_cases)])
    if zoom:
        return (zoom[0], last) if zoom[1] == today else zoom
    shown = min(overlay.most_days or len(cases), len(cases))
    return today - shown + 1, last


def _cases_chart(
    bars: CountBars,
    counted: str,
    over: Sequence[Trace],
    axis: Axis,
    span: Span,
    log: bool,
    height: int,
) -> Chart:
    cases, everyone = bars.cases, np.fmax(bars.local, 0) + np.maximum(bars.imported, 0)
    name = counted if bars.unit == "a day" else f"{counted} {bars.unit}"
    outline = shapes.columns(cases.days, everyone, GREY, 0.55)
    drawn = (Trace(cases.days, everyone, (outline,), Key(name, Pen(GREY), "area"), str), *over)
    top = max(3, *(_top(trace.within(span)) for trace in drawn))
    return _chart(
        drawn, axis, (_LOG_FLOOR if log else 0, top), f"{counted} {bars.unit}", log, height
    )


def _own_chart(overlay: Overlay, axis: Axis, span: Span, log: bool) -> Chart:
    drawn = overlay.own_panel
    values = np.concatenate([trace.within(span) for trace in drawn])
    top = max(_top(values, _SHARE_OF_SIGNED_IN_FRAME if (values < 0).any() else 1), 1)
    limits = _LOG_FLOOR if log else -_top(-values), top
    quantity = overlay.own_quantity or next((trace.key.name for trace in drawn if trace.key), "")
    return _chart(drawn, axis, limits, quantity, log, overlay.heights[2])


def _chart(
    drawn: Sequence[Trace],
    axis: Axis,
    limits: tuple[float, float],
    quantity: str,
    log: bool,
    height: int,
) -> Chart:
    every_shape = [shape for trace in drawn for shape in trace.shapes]
    keys = [trace.key for trace in drawn if trace.key]
    bands = [band_key(0.95)] if any(trace.has_interval for trace in drawn) else []
    return Chart(
        axis, every_shape, limits, quantity, keys, log=log, height=height, still_keys=bands
    )


def _top(values: Floats, share: float = _SHARE_IN_FRAME) -> float:
    positive = values[values > 0]
    if not len(positive):
        return 0
    return float(min(positive.max(), _HEADROOM * np.quantile(positive, share)))
