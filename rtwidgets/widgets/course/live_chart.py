"""A chart of a few columns, which may follow sliders. It keeps plotting code out of the lessons."""

from collections.abc import Callable, Mapping
from math import floor, log10
from typing import Any

import ipywidgets as ipw

from rtwidgets.charts.figure_content import FigureContent
from rtwidgets.charts.lines import MOST_LINES, MOST_SHAPES, lines_chart
from rtwidgets.charts.live.panel import LABELLED, ChartPanel
from rtwidgets.core.errors import plain_words
from rtwidgets.widgets.elements.layout import Text, set_visible, styled
from rtwidgets.widgets.shell.figure_widget import FigureWidget

Sliders = Mapping[str, tuple[float, float, float] | list[str]]


class LiveChart(FigureWidget):
    def __init__(
        self,
        source: Any,
        title: str,
        sliders: Sliders,
        rule: float | None,
        limits: tuple[float, float] | None,
        log: bool,
    ) -> None:
        self._source: Callable[..., Any] = source if callable(source) else lambda: source
        self._title, self._rule, self._limits, self._log = title, rule, limits, log
        self._plot = ChartPanel(MOST_SHAPES, MOST_LINES, LABELLED)
        self._sliders = [_control(label, values) for label, values in sliders.items()]
        heading, self._error = Text("rtw-title"), Text("rtw-error", role="alert")
        heading.say(title)
        row = styled(ipw.Box(self._sliders), "rtw-row")
        super().__init__([heading, row, self._error, self._plot.figure], "widget-vbox", "rtw-chart")
        self._draw()
        for slider in self._sliders:
            slider.observe(self._follow, "value")

    def _follow(self, _: object) -> None:
        try:
            self._draw()
            self._error.say("")
        except Exception as error:  # Voilà would swallow it, and leave an old chart up
            self._error.say(plain_words(error))
        set_visible(self._plot.figure, not self._error.value)

    def _draw(self) -> None:
        series = self._source(*(slider.value for slider in self._sliders))
        self._chart = lines_chart(series, self._rule, self._limits, self._log)
        self._plot.show(self._chart)
        self._renew_picture()

    def _figure_content(self) -> FigureContent:
        settings = "; ".join(
            f"{each.description}: {each.value:{'' if isinstance(each.value, str) else 'g'}}"
            for each in self._sliders
        )
        return FigureContent(self._title, settings, {"chart": self._chart})


def _control(label: str, values: tuple[float, float, float] | list[str]) -> ipw.DOMWidget:
    if isinstance(values[0], str):
        return ipw.Dropdown(options=values, description=label)
    low, high, start = values
    if all(isinstance(value, int) for value in (low, high, start)):
        return ipw.IntSlider(start, low, high, description=label)
    return ipw.FloatSlider(
        start, min=low, max=high, step=10 ** floor(log10((high - low) / 20)), description=label
    )
