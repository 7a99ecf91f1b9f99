"""The timeline's charts in a page, with zoom and a hover readout."""

from collections.abc import Callable
from typing import Any

import ipywidgets as ipw
import numpy as np
import traitlets
from bqplot.interacts import BrushIntervalSelector

from rtwidgets.charts import curves, traces
from rtwidgets.charts.live.panel import MARGIN, ChartPanel, show_charts
from rtwidgets.charts.timeline import TimelineCharts
from rtwidgets.core.days import Span
from rtwidgets.core.views import MOST_LAYERS
from rtwidgets.widgets.elements.browser import Hover
from rtwidgets.widgets.elements.layout import styled

_NARROWEST_ZOOM = 7


class TimelineView(ipw.VBox):
    brushed = traitlets.Any(None, help="The first and last day that the user dragged across.")

    def __init__(self, most_curves: int, handles: int = 0) -> None:
        layer_shapes = traces.MOST_SHAPES * MOST_LAYERS
        stacked = {
            "r": ChartPanel(
                curves.most_shapes(most_curves) + handles,
                max(2, most_curves) + 1,
                handles=handles,
                events=True,
            ),
            "cases": ChartPanel(
                layer_shapes + 2, MOST_LAYERS + 2
            ),  # and the local and imported bars
            "extra": ChartPanel(layer_shapes, MOST_LAYERS),
        }
        # The strip is a figure of its own because a brush blocks hovering.
        overview = ChartPanel(1, 1, {**MARGIN, "bottom": 2})
        weekdays = ChartPanel(2, 1, {**MARGIN, "bottom": 20, "left": 26, "right": 6})
        self._brush = BrushIntervalSelector(scale=overview.x_axis.scale)
        overview.figure.interaction = self._brush
        overview.x_axis.visible = overview.y_axis.visible = False
        self.panels = {**stacked, "overview": overview, "weekdays": weekdays}
        self.shown: TimelineCharts | None = None
        self.on_click: Callable[[int], None] = lambda day: None
        self._hover = Hover(zooms=True)

        figures = [styled(panel.figure, f"rtw-{name}-chart") for name, panel in stacked.items()]
        below = [styled(overview.figure, "rtw-overview"), styled(weekdays.figure, "rtw-weekdays")]
        stack = styled(ipw.VBox([*figures, self._hover]), "rtw-panels")
        super().__init__([stack, styled(ipw.HBox(below), "rtw-below")])
        self._brush.observe(self._follow_brush, ["selected", "brushing"])
        self._hover.on_msg(self._act)

    def show(self, timeline: TimelineCharts) -> None:
        self.shown = timeline
        self._move_brush(timeline.zoom)
        show_charts(self.panels, timeline.charts)
        self._hover.follow(timeline.span, timeline.read_out)

    def _act(self, _: object, message: dict[str, Any], __: object) -> None:
        day = int(message["day"])
        if "zoom" not in message:
            self.on_click(day)
        elif shown := self.shown:
            first, last = shown.span
            width = max((last - first) * message["zoom"], _NARROWEST_ZOOM)
            start, end = shown.cases.days[[0, -1]]
            left = max(min(day - width / 2, end - width), start)
            is_all = width >= end - start and not shown.overlay.most_days
            self._brush.selected = None if is_all else np.array([left, min(left + width, end)])

    def _follow_brush(self, _: object) -> None:
        if self._brush.selected is not None and len(self._brush.selected) == 2:
            first, last = sorted(round(edge) for edge in self._brush.selected)
            if last > first:
                self.brushed = first, last
        elif not self._brush.brushing:
            self.brushed = None

    def _move_brush(self, zoom: Span | None) -> None:
        if zoom != self.brushed and not self._brush.brushing:
            self._brush.selected = zoom and np.array(zoom, dtype=float)
