"""The chart of R."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import cycle, islice

import numpy as np

from rtwidgets.charts import shapes
from rtwidgets.charts.chart import Chart, Key, band_key, days_axis
from rtwidgets.charts.options import ChartOptions
from rtwidgets.core.arrays import Bools, Floats, Ints
from rtwidgets.core.days import Calendar, Span
from rtwidgets.core.estimate import Estimate, reasons_by_day
from rtwidgets.core.estimator import pen_of
from rtwidgets.core.labels import estimate_labels
from rtwidgets.core.pens import GREY, REGION_PENS, Pen, distinct_pens
from rtwidgets.core.reasons import reason_in_words
from rtwidgets.core.sentences import pace

# A spike may leave the frame, so that it does not flatten the rest. The frame reaches some way
# above this quantile of the upper limits.
_TYPICAL_QUANTILE = 0.85
_HEADROOM = 1.7
_ALWAYS_IN_FRAME = 4  # an R up to this is too ordinary to be cut off
_LEAST_TOP = 1.5  # so that the rule at 1 never touches the top
_HIGHEST_LOG_FLOOR = 0.5  # nor, on a log scale, the bottom
_LOWEST_LOG_FLOOR = 0.1  # an interval that reaches 0 would need an endless axis
_LEAST_GROWTH_SHOWN = 2  # percent a day, either way: a doubling in five weeks
_ROOM_TO_DRAG = 1.15
_MOST_DAYS_FOR_A_THICK_LINE = 400
_OUTER_OPACITY = 0.2
_INNER_OPACITY = 0.3
_OPACITY_AMONG_OTHERS = 0.12


@dataclass(frozen=True)
class RCurve:
    """One line of R on a chart, with its bands."""

    title: str
    pen: Pen
    days: Ints
    r: Floats
    outer: tuple[Floats, Floats]
    inner: tuple[Floats, Floats] | None
    reliable: Bools
    estimate: Estimate | None = None
    """For the doubling time under the pointer."""

    @cached_property
    def reasons(self) -> dict[str, Bools]:
        return reasons_by_day(self.estimate) if self.estimate else {}


def curves_of(estimates: Sequence[Estimate], chart_options: ChartOptions) -> list[RCurve]:
    """Each with a label and a pen of its own. Only a lone curve has room for two bands."""
    wanted = [pen_of(estimate.estimator) for estimate in estimates]
    if len(set(wanted)) == 1 and len({estimate.cases.name for estimate in estimates}) > 1:
        wanted = list(islice(cycle(REGION_PENS), len(wanted)))  # one method in several places
    pens = distinct_pens(wanted)
    has_inner = len(estimates) == 1 and len(chart_options.levels) > 1
    return [
        RCurve(
            label,
            pen,
            estimate.cases.days,
            estimate.point,
            estimate.interval(chart_options.levels[-1]),
            estimate.interval(chart_options.levels[0]) if has_inner else None,
            estimate.reliable,
            estimate,
        )
        for estimate, label, pen in zip(estimates, estimate_labels(estimates), pens, strict=True)
    ]


def most_shapes(curves: int) -> int:
    """That `r_chart` makes for so many curves."""
    return 1 + max(5, 3 * curves)


def r_chart(
    curves: Sequence[RCurve],
    span: Span,
    calendar: Calendar,
    chart_options: ChartOptions,
    height: int,
    paths: Sequence[shapes.Shape] = (),
) -> Chart:
    """One curve with both bands, or several with their outer bands. `paths` go on top."""
    if chart_options.growth:
        curves = list(map(_as_growth, curves))
        low, high = _growth_limits(curves, span)
    else:
        low, high = _limits(curves, span, chart_options.log)
    behind, front, keys = _alone(curves[0], chart_options) if len(curves) == 1 else overlaid(curves)
    threshold = shapes.rule(np.array(span), 0 if chart_options.growth else 1, GREY)
    high = max([high, *(_ROOM_TO_DRAG * float(np.nanmax(path.y)) for path in paths)])
    quantity = "Growth rate, % a day" if chart_options.growth else "Reproduction number R"
    return Chart(
        days_axis(span, calendar.dated),
        [threshold, *behind, *front[::-1], *paths],
        (low, high),
        quantity,
        keys,
        title=quantity if chart_options.growth else "",
        log=chart_options.log and not chart_options.growth,
        height=height,
        events=chart_options.events_within(span, calendar),
        still_keys=keys_among_others(chart_options) if len(curves) > 1 else (),
    )


def _as_growth(curve: RCurve) -> RCurve:
    """In percent a day. A method with no generation time has none."""

    def percent(r: Floats) -> Floats:
        if curve.estimate and curve.estimate.has_growth:
            return 100 * curve.estimate.growth_rate(r)
        return np.full(len(r), np.nan)

    return replace(
        curve,
        r=percent(curve.r),
        outer=(percent(curve.outer[0]), percent(curve.outer[1])),
        inner=curve.inner and (percent(curve.inner[0]), percent(curve.inner[1])),
    )


Layers = tuple[list[shapes.Shape], list[shapes.Shape], list[Key]]
"""What lies behind, the reliable lines, and the legend."""


def _alone(curve: RCurve, chart_options: ChartOptions) -> Layers:
    colour, doubtful = curve.pen.colour, _doubtful(curve)
    behind = [
        _band(curve, doubtful, curve.outer, GREY, 0.16),
        _band(curve, curve.reliable, curve.outer, colour, _OUTER_OPACITY),
        *(
            [_band(curve, curve.reliable, curve.inner, colour, _INNER_OPACITY)]
            if curve.inner
            else []
        ),
        shapes.line(curve.days, np.where(doubtful, curve.r, np.nan), GREY, 1.4, dashes="dotted"),
    ]
    line = shapes.line(curve.days, np.where(curve.reliable, curve.r, np.nan), colour, _width(curve))
    both = 1 - (1 - _INNER_OPACITY) * (1 - _OUTER_OPACITY)
    bands = ((chart_options.levels[0], both), (chart_options.levels[-1], _OUTER_OPACITY))[
        0 if curve.inner else 1 :
    ]
    has_bands = np.isfinite(curve.outer[0]).any()
    keys = [
        Key(
            curve.title if chart_options.growth else f"{curve.title} R",
            Pen(colour),
            bands=bands if has_bands else (),
        ),
        Key("Unreliable", Pen(GREY, "dotted")),
    ]
    return behind, [line], keys


def keys_among_others(chart_options: ChartOptions) -> list[Key]:
    return [band_key(chart_options.levels[-1]), Key("Unreliable", Pen(GREY, weight=0.5))]


def overlaid(curves: Sequence[RCurve]) -> Layers:
    behind, front = [], []
    for curve in curves:
        colour, dashes = curve.pen.colour, curve.pen.dashes
        doubtful = np.where(_doubtful(curve), curve.r, np.nan)
        trusted = np.where(curve.reliable, curve.r, np.nan)
        behind += [
            _band(curve, curve.reliable, curve.outer, colour, _OPACITY_AMONG_OTHERS),
            shapes.line(curve.days, doubtful, GREY, 1, 0.55, dashes),
        ]
        width = _width(curve) * curve.pen.weight
        front.append(shapes.line(curve.days, trusted, colour, width, dashes=dashes))
    return behind, front, [Key(curve.title, curve.pen) for curve in curves]


def read_out(curve: RCurve, day: int, name: str) -> str:
    row = day - curve.days[0]
    if not 0 <= row < len(curve.r) or np.isnan(curve.r[row]):
        return f"{name}: no estimate"
    lower, upper = (bound[row] for bound in curve.outer)
    interval = "" if np.isnan(lower) else f" ({max(lower, 0):.2f} to {upper:.2f})"
    doubt = "" if curve.reliable[row] else f", unreliable{_why_unreliable(curve, row)}"
    return f"{name}: {curve.r[row]:.2f}{interval}{doubt}"


def _why_unreliable(curve: RCurve, row: int) -> str:
    """The first reason only, since the readout must stay short enough to leave the chart seen."""
    reasons = [name for name, days in curve.reasons.items() if days[row]]
    return f" because {reason_in_words(reasons[0])}" if reasons else ""


def read_out_growth(curve: RCurve, day: int) -> list[str]:
    """The growth rate and the doubling time, where there are any."""
    row, estimate = day - curve.days[0], curve.estimate
    if not (estimate and estimate.has_growth and 0 <= row < len(curve.r)) or np.isnan(curve.r[row]):
        return []
    rates = estimate.growth_rate([curve.r[row], curve.outer[0][row], curve.outer[1][row]])
    rate, lower, upper = (f"{100 * each:+.1f}".replace("-", "−") for each in rates)
    interval = "" if np.isnan(rates[1]) else f" ({lower} to {upper})"
    return [f"Growth: {rate}% a day{interval}", pace(*rates).capitalize()]


def _width(curve: RCurve) -> float:
    return 2.2 if len(curve.days) < _MOST_DAYS_FOR_A_THICK_LINE else 1.6


def _band(
    curve: RCurve, kept: Bools, bounds: tuple[Floats, Floats], colour: str, opacity: float
) -> shapes.Shape:
    return shapes.band(curve.days, np.where(kept, bounds[0], np.nan), bounds[1], colour, opacity)


def _doubtful(curve: RCurve) -> Bools:
    """Grey stretches reach the coloured days on either side, so that the curve is unbroken."""
    days = ~curve.reliable & np.isfinite(curve.r)
    return days | np.r_[days[1:], False] | np.r_[False, days[:-1]]


def _limits(curves: Sequence[RCurve], span: Span, log: bool) -> tuple[float, float]:
    counted = _days_that_count(curves, span)
    low, high = _HIGHEST_LOG_FLOOR, _LEAST_TOP
    for curve, days in zip(curves, counted, strict=True):
        if days.any():
            tops = np.fmax(curve.r, curve.outer[1])[days]
            ceiling = max(_HEADROOM * np.quantile(tops, _TYPICAL_QUANTILE), _ALWAYS_IN_FRAME)
            high = max(high, float(tops.max() if log else min(tops.max(), ceiling)))
            low = min(low, float(np.fmin(curve.r, curve.outer[0])[days].min()))
    return (max(low, _LOWEST_LOG_FLOOR) if log else 0), high


def _growth_limits(curves: Sequence[RCurve], span: Span) -> tuple[float, float]:
    ends = np.zeros(2)
    for curve, days in zip(curves, _days_that_count(curves, span), strict=True):
        if days.any():
            sizes = np.array([-np.fmin(curve.r, curve.outer[0]), np.fmax(curve.r, curve.outer[1])])
            ceiling = 2 * _HEADROOM * np.quantile(np.abs(sizes[:, days]), _TYPICAL_QUANTILE)
            ends = np.maximum(ends, np.minimum(sizes[:, days].max(axis=1), ceiling))
    fall, rise = np.maximum(ends, _LEAST_GROWTH_SHOWN)
    return -fall, rise


def _days_that_count(curves: Sequence[RCurve], span: Span) -> list[Bools]:
    """The limits are set by the reliable days on screen, if there are any."""
    shown = [(c.days >= span[0]) & (c.days <= span[1]) & np.isfinite(c.r) for c in curves]
    trusted = [days & curve.reliable for days, curve in zip(shown, curves, strict=True)]
    return trusted if any(days.any() for days in trusted) else shown
