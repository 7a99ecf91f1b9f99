"""The small charts: the strip that is brushed to zoom, a distribution, the weekday pattern."""

import numpy as np
from bqplot.interacts import BrushIntervalSelector

from rtwidgets.charts import shapes, ticks
from rtwidgets.charts.palette import GREY
from rtwidgets.charts.panel import MARGIN, Key, Panel, blank_scale, set_range, update
from rtwidgets.core.arrays import Floats, Ints

_MASS_SHOWN = 0.997


class Overview(Panel):
    """The whole series. It is a figure of its own because a brush blocks hovering."""

    def __init__(self) -> None:
        self._scale = blank_scale()
        super().__init__(self._scale, 58, 1, 1, {**MARGIN, "bottom": 2})
        self.brush = BrushIntervalSelector(scale=self._scale)
        self.figure.interaction = self.brush
        self.x_axis.visible = self.y_axis.visible = False
        self.figure.add_class("rtw-overview")

    def show(self, days: Ints, counts: Floats) -> None:
        update(self._scale, min=days[0] - 0.5, max=days[-1] + 0.5)
        heights = np.sqrt(np.fmax(counts, 0))  # so that small waves can be found too
        key = Key("Drag across this strip to zoom in", GREY)
        self.draw([shapes.columns(days, heights, GREY, 0.5)], (0, heights.max() or 1), keys=[key])


class LagChart(Panel):
    """Probabilities by lag in days."""

    def __init__(self) -> None:
        super().__init__(blank_scale(), 84, 1, 0, {"top": 6, "bottom": 22, "left": 8, "right": 16})
        self.y_axis.visible = False

    def show(self, pmf: Floats) -> None:
        # Whole tens, so that the bars and not the axis move with a slider.
        reach = 10 * (int(np.searchsorted(np.cumsum(pmf), _MASS_SHOWN)) // 10 + 1)
        marks = ticks.linear_ticks(0, reach, ticks.round_step(reach, 6))
        set_range([self.x_axis], -0.5, reach + 0.5, {day: f"{day:.0f} d" for day in marks})
        shown = pmf[: reach + 1]
        self.draw([shapes.columns(np.arange(len(shown)), shown, GREY, 0.6)], (0, pmf.max()))


class WeekdayChart(Panel):
    """Seven factors around 1."""

    def __init__(self) -> None:
        super().__init__(blank_scale(), 84, 2, 1, {**MARGIN, "bottom": 20, "left": 26, "right": 6})
        self.figure.add_class("rtw-weekdays")

    def show(self, factors: Floats, dated: bool, colour: str) -> None:
        names = ("Mo", "Tu", "We", "Th", "Fr", "Sa", "Su") if dated else "1234567"
        set_range([self.x_axis], -0.5, 6.5, dict(enumerate(names)))
        days = np.arange(7)
        drawn = [shapes.columns(days, factors, colour, 0.55), shapes.rule(days, 1, GREY)]
        self.draw(drawn, (0, max(factors.max(), 2)), keys=[Key("Weekday factors", GREY)])
