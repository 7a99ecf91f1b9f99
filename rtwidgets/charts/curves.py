"""The chart of R, as shapes."""

from collections.abc import Sequence
from dataclasses import dataclass

import bqplot as bq
import numpy as np

from rtwidgets.charts import shapes
from rtwidgets.charts.palette import GREY, Pen
from rtwidgets.charts.panel import Key, Panel
from rtwidgets.core.arrays import Bools, Floats, Ints

# A spike may leave the frame, so that it does not flatten the rest; an R up to 4 never does.
_TYPICAL_QUANTILE, _HEADROOM, _ALWAYS_IN_FRAME = 0.85, 1.7, 4
_LEAST_TOP, _HIGHEST_LOG_FLOOR, _LOWEST_LOG_FLOOR = 1.5, 0.5, 0.1


@dataclass(frozen=True)
class Curve:
    title: str
    pen: Pen
    days: Ints
    r: Floats
    outer: tuple[Floats, Floats]
    inner: tuple[Floats, Floats] | None
    reliable: Bools


def r_panel(x_scale: bq.LinearScale, height: int, most_curves: int, handles: int = 0) -> Panel:
    return Panel(
        x_scale, height, max(6, 1 + 3 * most_curves) + handles, max(2, most_curves), handles=handles
    )


def draw_curves(
    panel: Panel,
    curves: Sequence[Curve],
    days: Ints,
    span: tuple[int, int],
    log: bool,
    extras: Sequence[shapes.Shape] = (),
) -> None:
    """One curve with both bands, or several with their outer bands."""
    if len(curves) == 1 and curves[0].inner:
        behind, front, keys = _alone(curves[0])
    else:
        layers = [among_others(curve) for curve in curves]
        behind = [shape for layer in layers for shape in layer[:-1]]
        front = [layer[-1] for layer in reversed(layers)]
        keys = [Key(f"{c.pen.sample} {c.title}", c.pen.colour) for c in curves]
    drawn = [shapes.rule(days, 1, GREY), *behind, *front, *extras]
    low, high = _limits(curves, span, log)
    # With room to spare, so that a path can be dragged higher.
    high = max([high, *(1.15 * float(np.nanmax(extra.y)) for extra in extras)])
    panel.draw(drawn, (low, high), log, keys)


def _alone(curve: Curve) -> tuple[list[shapes.Shape], list[shapes.Shape], list[Key]]:
    colour, doubtful = curve.pen.colour, _with_neighbours(~curve.reliable & np.isfinite(curve.r))
    behind = [
        _band(curve, doubtful, curve.outer, GREY, 0.16),
        _band(curve, curve.reliable, curve.outer, colour, 0.2),
        _band(curve, curve.reliable, curve.inner or curve.outer, colour, 0.3),
        shapes.line(curve.days, np.where(doubtful, curve.r, np.nan), GREY, 1.4, dashes="dotted"),
    ]
    line = shapes.line(curve.days, np.where(curve.reliable, curve.r, np.nan), colour, _width(curve))
    bands = ", 50% and 95%" if np.isfinite(curve.outer[0]).any() else ""
    keys = [Key(f"— {curve.title} R{bands}", colour), Key("··· Unreliable", GREY)]
    return behind, [line], keys


def among_others(curve: Curve) -> list[shapes.Shape]:
    colour, dashes = curve.pen.colour, curve.pen.dashes
    doubtful = _with_neighbours(~curve.reliable & np.isfinite(curve.r))
    width = _width(curve) * curve.pen.weight
    trusted = np.where(curve.reliable, curve.r, np.nan)
    return [
        _band(curve, curve.reliable, curve.outer, colour, 0.12),
        shapes.line(curve.days, np.where(doubtful, curve.r, np.nan), GREY, 1, 0.55, dashes),
        shapes.line(curve.days, trusted, colour, width, dashes=dashes),
    ]


def _width(curve: Curve) -> float:
    return 2.2 if len(curve.days) < 400 else 1.6


def _band(
    curve: Curve, kept: Bools, bounds: tuple[Floats, Floats], colour: str, opacity: float
) -> shapes.Shape:
    return shapes.band(curve.days, np.where(kept, bounds[0], np.nan), bounds[1], colour, opacity)


def _with_neighbours(days: Bools) -> Bools:
    """Grey stretches reach the coloured days on either side, so that the curve is unbroken."""
    return days | np.r_[days[1:], False] | np.r_[False, days[:-1]]


def _limits(curves: Sequence[Curve], span: tuple[int, int], log: bool) -> tuple[float, float]:
    """Set by the reliable days on screen, if there are any."""
    shown = [(c.days >= span[0]) & (c.days <= span[1]) & np.isfinite(c.r) for c in curves]
    trusted = [days & curve.reliable for days, curve in zip(shown, curves, strict=True)]
    counted = trusted if any(days.any() for days in trusted) else shown
    low, high = _HIGHEST_LOG_FLOOR, _LEAST_TOP
    for curve, days in zip(curves, counted, strict=True):
        if days.any():
            tops = np.fmax(curve.r, curve.outer[1])[days]
            ceiling = max(_HEADROOM * np.quantile(tops, _TYPICAL_QUANTILE), _ALWAYS_IN_FRAME)
            high = max(high, float(tops.max() if log else min(tops.max(), ceiling)))
            low = min(low, float(np.fmin(curve.r, curve.outer[0])[days].min()))
    return (max(low, _LOWEST_LOG_FLOOR) if log else 0), high
