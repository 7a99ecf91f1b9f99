"""Charts that several tabs use: one quantity in its band, and named rows of intervals."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from rtwidgets.charts import shapes
from rtwidgets.charts.chart import Axis, Chart, Key, extent, number_axis
from rtwidgets.core.arrays import Floats, Ints
from rtwidgets.core.pens import GREY, Pen

_LONGEST_NAME = 20
_MARKERS: tuple[Literal["circle", "diamond"], ...] = ("circle", "diamond")
_AXES_HEIGHT = 70  # what the legend and the labelled axis take from a chart's pixels
_WIDEST_LOG_RANGE = 1e4
_BINS = 30


def shortened(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"


def band_chart(
    axis: Axis,
    days: Ints,
    values: Floats,
    title: str,
    colour: str,
    height: int,
    *,
    level: float,
    middle_name: str = "Median",
    observed: Floats | None = None,
    log: bool = False,
    rule: float | None = None,
) -> Chart:
    """`values` has shape (days, 3): the middle, the lower and the upper limit."""
    middle, lower, upper = values.T
    drawn = [shapes.band(days, lower, upper, colour, 0.22), shapes.line(days, middle, colour, 1.6)]
    seen = [lower, upper]
    if observed is not None:
        drawn.append(shapes.dots(days, observed, GREY, 9))
        seen.append(observed)
    if rule is not None:
        drawn.insert(0, shapes.rule(days, rule, GREY))
        seen.append(np.array([rule]))
    low, high = float(np.nanmin(np.concatenate(seen))), float(np.nanmax(np.concatenate(seen)))
    if log := log and high > 0:
        low = max(low, high / _WIDEST_LOG_RANGE)
    limits = low, high if high > low else low + 1
    explained = [Key(middle_name, Pen(colour), bands=((level, 0.22),))]
    explained += [] if observed is None else [Key("Data", Pen(GREY), "circle")]
    return Chart(
        axis,
        drawn,
        limits,
        title,
        title=title,
        title_colour=colour,
        log=log,
        height=height,
        still_keys=explained,
        is_small=True,
    )


def histogram_chart(draws: Floats, label: str, colour: str) -> Chart:
    low, high = extent(draws)
    counts, edges = np.histogram(draws, _BINS, (low, high))
    percent = 100 * counts / len(draws)
    bars, axis = shapes.histogram(edges, percent, colour), number_axis(low, high, label)
    limits, quantity = (0, percent.max()), "% of draws"
    return Chart(axis, [bars], limits, quantity, title=quantity, height=140, is_small=True)


@dataclass(frozen=True)
class Intervals:
    title: str
    colour: str
    values: Floats
    """Shape (rows, 3): the middle, the lower and the upper limit."""


def interval_chart(
    names: Sequence[str], series: Sequence[Intervals], rule: float, label: str, row_height: int
) -> Chart:
    """A named row for each thing, with one interval or a pair."""
    rows = np.arange(len(names))[::-1] * 1.0
    drawn = [shapes.upright(rule, -1, len(names), GREY)]
    offsets, keys = (0.17, -0.17) if len(series) > 1 else (0,), []
    for offset, each, marker in zip(offsets, series, _MARKERS, strict=False):
        middle, lower, upper = each.values.T
        drawn.append(shapes.whiskers(lower, upper, rows + offset, each.colour))
        drawn.append(shapes.dots(middle, rows + offset, each.colour, 50, marker))
        keys.append(Key(each.title, Pen(each.colour), marker))
    return Chart(
        number_axis(*extent(np.array([rule]), *(each.values for each in series)), label),
        drawn,
        (-0.6, len(names) - 0.4),
        "",
        keys,
        rows=dict(zip(rows, map(shortened, names), strict=True)),
        height=row_height * len(names) + _AXES_HEIGHT,
    )
