"""What a panel can draw. Each shape becomes one `Lines` mark, bqplot's cheapest."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from rtwidgets.core.arrays import Floats, Ints, runs


@dataclass(frozen=True)
class Shape:
    x: Floats
    y: Floats
    style: dict[str, Any]


def _style(
    colour: str, width: float = 0, opacity: float = 1, fill: float = 0, dashes: str = "solid"
) -> dict[str, Any]:
    return {
        "colors": [colour],
        "fill_colors": [colour],
        "stroke_width": width,
        "opacities": [opacity],
        "fill": "inside" if fill else "none",
        "fill_opacities": [fill],
        "line_style": dashes,
        "marker": None,
    }


def _joined(pieces: list[Floats]) -> Floats:
    """One array, with the NaN between pieces that lifts the pen."""
    return np.concatenate([part for piece in pieces for part in (piece, [np.nan])] or [[]])


def _widened(days: Ints | Floats, values: Floats) -> tuple[Floats, Floats]:
    """A lone day as a short dash, since a line through one point is invisible."""
    if len(days) == 1:
        return days[0] + np.array([-0.4, 0.4]), values.repeat(2)
    return days.astype(float), values


def line(
    days: Ints | Floats,
    values: Floats,
    colour: str,
    width: float = 2,
    opacity: float = 1,
    dashes: str = "solid",
) -> Shape:
    pieces = [_widened(days[run], values[run]) for run in runs(np.isfinite(values))]
    x, y = _joined([p[0] for p in pieces]), _joined([p[1] for p in pieces])
    return Shape(x, y, _style(colour, width, opacity, dashes=dashes))


def dots(
    days: Ints | Floats, values: Floats, colour: str, size: int = 36, marker: str = "circle"
) -> Shape:
    """For a few hundred points at most: each is an element of its own."""
    present = np.isfinite(values)
    style = _style(colour) | {"marker": marker, "marker_size": size}
    return Shape(days[present].astype(float), values[present], style)


def whiskers(lower: Floats, upper: Floats, heights: Floats, colour: str) -> Shape:
    """A horizontal interval at each height."""
    gaps = np.full(len(heights), np.nan)
    return Shape(
        np.c_[lower, upper, gaps].ravel(), np.c_[heights, heights, gaps].ravel(), _style(colour, 2)
    )


def upright(x: float, low: float, high: float, colour: str) -> Shape:
    return Shape(np.full(2, float(x)), np.array([low, high], dtype=float), _style(colour, 1.5))


def band(days: Ints, lower: Floats, upper: Floats, colour: str, opacity: float) -> Shape:
    """A polygon for each unbroken run: bqplot's fill="between" draws false wedges at gaps."""
    xs, ys = [], []
    for run in runs(np.isfinite(lower) & np.isfinite(upper)):
        (x, top), (_, bottom) = _widened(days[run], upper[run]), _widened(days[run], lower[run])
        xs.append(np.concatenate([x, x[::-1]]))
        ys.append(np.concatenate([top, bottom[::-1]]))
    return Shape(_joined(xs), _joined(ys), _style(colour, fill=opacity))


def columns(days: Ints, values: Floats, colour: str, opacity: float) -> Shape:
    """A bar for each day, as one outline: `Bars` repaints at half the speed."""
    x = np.repeat(np.r_[days - 0.5, days[-1] + 0.5], 2)
    y = np.r_[0, np.repeat(np.nan_to_num(values), 2), 0]
    return Shape(x, y, _style(colour, fill=opacity))


def histogram(edges: Floats, heights: Floats, colour: str) -> Shape:
    return Shape(np.repeat(edges, 2), np.r_[0, np.repeat(heights, 2), 0], _style(colour, fill=0.7))


def rule(days: Ints, height: float, colour: str) -> Shape:
    return Shape(days[[0, -1]] + np.array([-0.5, 0.5]), np.full(2, height), _style(colour, 1.5))
