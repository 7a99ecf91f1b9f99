"""What `Estimate.plot` returns."""

from collections.abc import Sequence

from rtwidgets.charts.estimates import (
    all_assumptions,
    all_sources,
    headline,
    require_one_calendar,
    timeline_figure_content,
)
from rtwidgets.charts.figure_content import FigureContent
from rtwidgets.charts.options import ChartOptions
from rtwidgets.charts.timeline import timeline
from rtwidgets.core.estimate import Estimate
from rtwidgets.widgets.elements.layout import Text
from rtwidgets.widgets.shell.figure_widget import FigureWidget
from rtwidgets.widgets.single.timeline_view import TimelineView


class EstimatePlot(FigureWidget):
    """The charts of finished estimates, with zoom and hover but no controls."""

    def __init__(self, estimates: Sequence[Estimate], chart_options: ChartOptions) -> None:
        require_one_calendar(estimates)
        self._estimates, self._chart_options = estimates, chart_options
        self._headline, self._timeline = Text("rtw-headline"), TimelineView(len(estimates))
        assumed = Text("rtw-assumed")
        assumed.say(all_assumptions(estimates))
        super().__init__([self._headline, assumed, self._timeline], "widget-vbox", "rtw-results")
        self._timeline.observe(self._draw, "brushed")
        self._draw()

    def _draw(self, _: object = None) -> None:
        cases, zoom = self._estimates[0].cases, self._timeline.brushed
        self._shown = timeline(cases, self._estimates, zoom, self._chart_options, cases.counted)
        self._headline.say(headline(self._estimates, zoom))
        self._timeline.show(self._shown)
        self._renew_picture()

    def _figure_content(self) -> FigureContent:
        return timeline_figure_content(self._shown, self._estimates, all_sources(self._estimates))
