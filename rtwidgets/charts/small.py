"""The small charts: the strip that is brushed to zoom, a distribution, the weekday pattern,
and what was read from an upload.
"""

import numpy as np
import pandas as pd

from rtwidgets.charts import shapes, ticks
from rtwidgets.charts.chart import Axis, Chart, Key, days_axis, number_axis
from rtwidgets.charts.plots import shortened
from rtwidgets.charts.variants import pens_of
from rtwidgets.core.arrays import Floats, Ints
from rtwidgets.core.pens import GREY

_MASS_SHOWN = 0.997
MOST_SERIES = 4


def overview_chart(days: Ints, counts: Floats) -> Chart:
    heights = np.sqrt(np.fmax(counts, 0))  # so that small waves can be found too
    return Chart(
        Axis(days[0] - 0.5, days[-1] + 0.5, {}),
        [shapes.columns(days, heights, GREY, 0.5)],
        (0, heights.max() or 1),
        "Square root of the cases",
        title="Drag across this strip to zoom in",
        height=58,
    )


def lag_chart(pmf: Floats) -> Chart:
    # Whole tens, so that the bars and not the axis move with a slider.
    reach = 10 * (int(np.searchsorted(np.cumsum(pmf), _MASS_SHOWN)) // 10 + 1)
    marks = ticks.linear_ticks(0, reach, ticks.round_step(reach, 6))
    axis = Axis(-0.5, reach + 0.5, {day: f"{day:.0f} d" for day in marks})
    shown = pmf[: reach + 1]
    bars = shapes.columns(np.arange(len(shown)), shown, GREY, 0.6)
    return Chart(axis, [bars], (0, pmf.max()), "Probability", height=84)


def weekday_chart(factors: Floats, dated: bool, colour: str) -> Chart:
    names = ("Mo", "Tu", "We", "Th", "Fr", "Sa", "Su") if dated else "1234567"
    days = np.arange(7)
    return Chart(
        Axis(-0.5, 6.5, dict(enumerate(names))),
        [shapes.columns(days, factors, colour, 0.55), shapes.rule(days, 1, GREY)],
        (0, max(factors.max(), 2)),
        "Times the mean",
        title="Weekday factors",
        is_small=True,
        height=84,
    )


def series_chart(counts: pd.DataFrame, days: Ints, dated: bool) -> Chart:
    """The few largest columns of counts, as they were read."""
    largest = counts[counts.sum().nlargest(MOST_SERIES).index].rename(columns=str)
    pens, lines = pens_of(largest.columns.tolist()), []
    for name, pen in pens.items():
        values = largest[name].to_numpy(float)
        is_known = np.isfinite(values)  # joined up, or counts between gaps would be mere dots
        lines.append(shapes.line(days[is_known], values[is_known], pen.colour, 1.5, 1, pen.dashes))
    return Chart(
        days_axis(days, dated),
        lines,
        (0, np.nanmax(largest.to_numpy(float), initial=1)),
        "Cases",
        [Key(shortened(name), pen) for name, pen in pens.items()],
        "As read" if counts.shape[1] <= MOST_SERIES else f"Largest {MOST_SERIES}",
        height=130,
    )


def intervals_chart(intervals: Floats, weights: Ints) -> Chart:
    """How many pairs have each interval, to the nearest day."""
    edges = np.arange(np.floor(intervals.min()) - 0.5, np.ceil(intervals.max()) + 1)
    pairs = np.histogram(intervals, edges, weights=weights)[0].astype(float)
    axis = number_axis(edges[0], edges[-1], "Days")
    bars = shapes.histogram(edges, pairs, GREY)
    title = "As read: pairs by days between the events"
    return Chart(axis, [bars], (0, pairs.max()), "Pairs", title=title, height=130)
