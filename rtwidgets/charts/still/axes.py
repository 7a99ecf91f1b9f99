"""One chart, drawn into one of matplotlib's axes."""

from math import ceil, log10

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import NullLocator
from matplotlib.typing import LineStyleType

from rtwidgets.charts import ticks
from rtwidgets.charts.chart import INK as THEMED_INK
from rtwidgets.charts.chart import Axis, Chart, Key
from rtwidgets.charts.colour_maps import LEGEND
from rtwidgets.charts.figure_content import MapChart
from rtwidgets.charts.shapes import Shape
from rtwidgets.charts.still.text import INK, MUTED, plain, width_of, wrapped
from rtwidgets.charts.still.world import draw_map
from rtwidgets.core.arrays import runs
from rtwidgets.core.days import as_date

SMALL = 8
"""The size of ticks and legends, in points: the least that journals accept is about 7."""
_POINTS_PER_PIXEL = 0.65
_INCHES_PER_TICK = 0.3
_DASHES: dict[str, LineStyleType] = {
    "solid": "-",
    "dashed": (0, (4, 2)),
    "dotted": (0, (1, 1.3)),
    "dash_dotted": "-.",
}
_MARKERS = {"circle": "o", "diamond": "D", "upright": "|"}
Entry = tuple[str, Artist]


def draw_chart(ax: Axes, chart: Chart | MapChart, label_x: bool = True) -> None:
    if isinstance(chart, MapChart):
        draw_map(ax, chart)
        return
    if chart.log:
        ax.set_yscale("log")
    if chart.image is not None:
        corners = (chart.x.low, chart.x.high, *chart.limits)
        ax.imshow(chart.image, extent=corners, aspect="auto", interpolation="none")
    for depth, shape in enumerate(chart.shapes):
        _draw_shape(ax, shape, depth, floor=chart.limits[0] / 10 if chart.log else None)
    for handles in chart.handles:
        ax.plot(handles.x, handles.y, "o", color=handles.colour, markersize=4, zorder=90)
    for day, label in chart.events:
        ax.axvline(day, color=INK, linewidth=0.7, linestyle=_DASHES["dashed"], zorder=95)
        ax.annotate(
            label,
            (day, 1),
            (-2, -3),
            xycoords=("data", "axes fraction"),
            textcoords="offset points",
            rotation=90,
            ha="right",
            va="top",
            zorder=96,
            bbox={"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 0.5},
            **plain(SMALL - 1),
        )
    width, height = ax.bbox.width / ax.figure.dpi, ax.bbox.height / ax.figure.dpi
    _set_horizontal(ax, chart.x, width, label_x)
    _set_vertical(ax, chart, height)
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[:].set_color(MUTED)
    ax.tick_params(color=MUTED, length=3)


def legend_entries(chart: Chart | MapChart) -> list[Entry]:
    if isinstance(chart, MapChart) or chart.image is not None:
        return [
            (f"R = {text}" if text[0].isdigit() else text, Patch(color=colour))
            for text, colour in LEGEND.items()
        ]
    return [entry for key in (*chart.keys, *chart.still_keys) for entry in _entries(key)]


def _entries(key: Key) -> list[Entry]:
    colour = _printed(key.pen.colour)
    if key.symbol == "area":
        sample: Artist = Patch(facecolor=colour, alpha=key.opacity)
    elif key.symbol == "line":
        dashes, width = _DASHES[key.pen.dashes], 1.4 * key.pen.weight
        sample = Line2D([], [], color=colour, linestyle=dashes, linewidth=width)
    else:
        marker = _MARKERS[key.symbol]
        sample = Line2D([], [], color=colour, linestyle="", marker=marker, markersize=5)
    bands = [
        (f"{100 * level:g}% interval", Patch(facecolor=colour, alpha=opacity))
        for level, opacity in key.bands
    ]
    return [(key.still_name or key.name, sample), *bands]


def _printed(colour: str) -> str:
    return INK if colour == THEMED_INK else colour


def _draw_shape(ax: Axes, shape: Shape, depth: int, floor: float | None) -> None:
    """`floor` is where a log axis puts zero, out of sight."""
    colour, y = _printed(shape.colour), shape.y if floor is None else np.maximum(shape.y, floor)
    if shape.fill:
        outlines = [np.c_[shape.x[run], y[run]] for run in runs(np.isfinite(y))]
        areas = PolyCollection(outlines, facecolors=colour, alpha=shape.fill, linewidths=0)
        areas.set_zorder(2 + depth)
        ax.add_collection(areas, autolim=False)
        return
    ax.plot(
        shape.x,
        y,
        color=colour,
        alpha=shape.opacity,
        linewidth=_POINTS_PER_PIXEL * shape.width,
        linestyle=_DASHES[shape.dashes] if shape.width else "",
        marker=_MARKERS[shape.marker] if shape.marker else "",
        markersize=_POINTS_PER_PIXEL * shape.marker_area**0.5,
        markeredgewidth=0,
        zorder=2 + depth,
    )


def _set_horizontal(ax: Axes, axis: Axis, inches: float, is_labelled: bool) -> None:
    if axis.dated:
        ax.xaxis_date()  # our day numbers are matplotlib's, so a user can add to it by date
    marks = {day: text.removeprefix("Day ") for day, text in axis.marks.items()}
    needed = len(marks) * (max(width_of(text, SMALL) for text in [*marks.values(), "0"]) + 0.1)
    kept = list(marks)[:: max(ceil(needed / inches), 1)]
    ax.set_xticks(kept, [marks[x] if is_labelled else "" for x in kept], **plain(SMALL))
    ax.set_xlim(axis.low, axis.high)
    if is_labelled:
        ax.set_xlabel(axis.label or _time_label(axis), **plain(SMALL + 0.5))


def _time_label(axis: Axis) -> str:
    if not axis.dated:
        return "" if axis.dated is None else "Day"
    first, last = (as_date(round(day)).year for day in (axis.low + 0.5, axis.high - 0.5))
    return f"Date, {first}" if first == last else f"Date, {first} to {last}"


def _set_vertical(ax: Axes, chart: Chart, inches: float) -> None:
    (low, high), most = chart.limits, max(int(inches / _INCHES_PER_TICK), 4)
    size = SMALL - 1.5 if chart.image is not None else SMALL
    if chart.rows is not None:
        marks = chart.rows
    elif chart.log:
        low, high = low / 1.05, high * 1.1
        marks = {10**y: text for y, text in ticks.log_ticks(log10(low), log10(high), most).items()}
    else:
        high += 0.03 * (high - low)
        marks = ticks.linear_ticks(low, high, ticks.round_step(high - low, most))
    ax.set_yticks(list(marks), list(marks.values()), **plain(size))
    ax.yaxis.set_minor_locator(NullLocator())
    ax.set_ylim(low, high)
    quantity = chart.quantity + (" (log scale)" if chart.log and chart.quantity else "")
    ax.set_ylabel("\n".join(wrapped(quantity, inches + 0.25, SMALL + 0.5)), **plain(SMALL + 0.5))
    if chart.image is None:
        ax.grid(axis="y", color="#e4e5e7", linewidth=0.5)
        ax.set_axisbelow(True)
