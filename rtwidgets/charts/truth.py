"""Estimates against a known R, with points to drag, and the cases below."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rtwidgets.charts import shapes
from rtwidgets.charts.chart import INK, Chart, Handles, Key, days_axis
from rtwidgets.charts.curves import RCurve, keys_among_others, overlaid
from rtwidgets.charts.options import ChartOptions
from rtwidgets.core.arrays import Floats, Ints
from rtwidgets.core.days import Calendar
from rtwidgets.core.pens import GREY, HEAVY, RED, Pen

_LEAST_TOP = 2.0  # so that a flat curve leaves room to drag
_HEADROOM = 1.3


@dataclass(frozen=True)
class Knots:
    name: str
    days: Sequence[int]
    values: Sequence[float]


def truth_chart(
    days: Ints,
    curves: Sequence[RCurve],
    truth: Floats | None,
    knots: Knots | None = None,
    today: int | None = None,
    chart_options: ChartOptions = ChartOptions(),
) -> Chart:
    behind, front, keys = overlaid(curves)
    drawn, handles, heights = [shapes.rule(days, 1, GREY), *behind], [], [0.0]
    if knots:
        x, y = np.array([knots.days, knots.values], dtype=float)
        drawn.append(shapes.line(x, y, RED, 1.2, dashes="dotted"))
        keys.insert(
            0, Key(knots.name, Pen(RED), "circle", still_name=knots.name.replace("Drag", "Chosen"))
        )
        handles.append(Handles(x, y, RED))
        heights += list(y)
    if truth is not None:
        drawn.append(shapes.line(days, truth, INK, 3))
        keys.insert(0, Key("Truth", Pen(INK, weight=HEAVY)))
        heights += list(truth)
    if today is not None:
        drawn.append(shapes.upright(today, 0, 100, RED))
    # The estimates do not set the limits, so that the frame holds still while they change.
    top = max(_LEAST_TOP, _HEADROOM * np.nanmax(heights))
    return Chart(
        days_axis(days, dated=False),
        [*drawn, *front],
        (0, top),
        "Reproduction number R",
        keys,
        height=290,
        handles=handles,
        events=chart_options.events_within((days[0], days[-1]), Calendar(dated=False)),
        still_keys=keys_among_others(chart_options) if curves else (),
    )


def reports_chart(all_days: Ints, days: Ints, counts: Floats, width: int) -> Chart:
    """Each count covers the `width` days up to its own."""
    drawn = []
    if len(days):
        drawn.append(shapes.histogram(np.r_[days[0] - width, days] + 0.5, counts, GREY))
    name = "Reported cases" + (" a week" if width > 1 else "")
    axis, key = days_axis(all_days, dated=False), Key(name, Pen(GREY), "area")
    return Chart(axis, drawn, (0, max([4, *counts])), name, [key], height=140)
