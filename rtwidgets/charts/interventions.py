"""The charts of what interventions did to R, and of the checks on that."""

from collections.abc import Sequence
from math import ceil

import numpy as np
import pandas as pd

from rtwidgets.charts import shapes
from rtwidgets.charts.chart import Chart, Key, extent, number_axis
from rtwidgets.charts.plots import Intervals, interval_chart
from rtwidgets.core.arrays import Floats
from rtwidgets.core.pens import GREY

_MOST_DOTS = 1500  # each is an element of the page


def around_day_zero(
    frame: pd.DataFrame, key: Key, rule: float, label: str, quantity: str, height: int
) -> Chart:
    """A mean in its band, by days since an event."""
    days, colour = frame.index.to_numpy(), key.pen.colour
    middle, lower, upper = frame[["r", "lower", "upper"]].to_numpy().T
    drawn = [shapes.rule(days, rule, GREY), shapes.upright(0, -1e3, 1e3, GREY)]
    drawn += [shapes.band(days, lower, upper, colour, 0.2), shapes.line(days, middle, colour)]
    if "inner_lower" in frame:
        inner_lower, inner_upper = frame[["inner_lower", "inner_upper"]].to_numpy().T
        drawn.append(shapes.band(days, inner_lower, inner_upper, colour, 0.25))
    axis, limits = number_axis(days[0], days[-1], label), extent(lower, upper, np.array([rule]))
    return Chart(axis, drawn, limits, quantity, [key], height=height)


def effects_chart(measures: Sequence[str], fits: Sequence[tuple[str, str, pd.DataFrame]]) -> Chart:
    """Each measure's change in R. `fits` has a title, a colour and a regression's frame."""
    columns = ["percent", "percent_lower", "percent_upper"]
    series = [Intervals(title, colour, frame[columns].to_numpy()) for title, colour, frame in fits]
    label = "Change in R, %, with its 95% interval"
    return interval_chart(measures, series, 0, label, row_height=40)


def validation_chart(r: Floats, other: Floats, quantity: str, colour: str) -> Chart:
    return scatter_chart(r, other, "The week's R, less its region's mean", quantity, colour, 440)


def scatter_chart(
    x: Floats, y: Floats, x_label: str, quantity: str, colour: str, height: int, dot_area: int = 16
) -> Chart:
    """Dots, with the straight line that fits them best."""
    stride, ends = ceil(len(x) / _MOST_DOTS), np.array(extent(x))
    drawn = [shapes.dots(x[::stride], y[::stride], colour, dot_area)]
    if np.ptp(x) > 0:
        drawn.append(shapes.line(ends, np.polyval(np.polyfit(x, y, 1), ends), GREY))
    axis = number_axis(ends[0], ends[1], x_label)
    return Chart(axis, drawn, extent(y), quantity, title=quantity, height=height)
