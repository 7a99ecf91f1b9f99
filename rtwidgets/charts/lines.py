"""A chart of a few named series, for lessons and papers."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from rtwidgets.charts import shapes
from rtwidgets.charts.chart import INK, Axis, Chart, Key, days_axis
from rtwidgets.charts.curves import RCurve, overlaid
from rtwidgets.core.arrays import Floats, Ints
from rtwidgets.core.days import number_days
from rtwidgets.core.errors import InputError
from rtwidgets.core.pens import GREY, REGION_PENS, Pen

MOST_LINES = len(REGION_PENS)
MOST_SHAPES = 3 * MOST_LINES + 1
_NO_NUMBERS = "A chart needs some numbers."


def lines_chart(
    series: Any, rule: float | None, limits: tuple[float, float] | None, log: bool
) -> Chart:
    """`series` is a frame or a dict. A frame in that dict is a line inside its band."""
    given = series.items() if isinstance(series, Mapping) else ()
    banded = {name: each for name, each in given if isinstance(each, pd.DataFrame)}
    middles = {name: _middle(name, each) for name, each in banded.items()}
    frame = pd.DataFrame({**series, **middles} if banded else series)
    if frame.empty:
        raise InputError(_NO_NUMBERS)
    if frame.shape[1] > MOST_LINES:
        raise InputError(f"A chart takes at most {MOST_LINES} columns.")
    days, axis = _positions(frame.index)
    behind = [] if rule is None else [shapes.rule(days, rule, GREY)]
    lines: list[shapes.Shape] = []
    seen: list[Floats] = [np.zeros(0)]
    keys, pens = [], iter(REGION_PENS)
    for name, column in zip(frame.columns, frame.to_numpy(dtype=float).T, strict=True):
        values = np.where(column > 0, column, np.nan) if log else column
        is_truth = str(name).lower().startswith("tru")
        pen = Pen(INK) if is_truth else next(pens)
        keys.append(Key(str(name), pen))
        if name in banded:
            curve = _curve(banded[name].reindex(frame.index), days, values, pen)
            band, line, _ = overlaid([curve])
            behind, lines = behind + band, lines + line
            seen += [each[curve.reliable] for each in (values, *curve.outer)]
        else:
            width = 3 if is_truth else 2 * pen.weight
            lines.append(shapes.line(days, values, pen.colour, width, dashes=pen.dashes))
            seen.append(values)
    filled = _range(np.concatenate(seen), rule, log)
    return Chart(axis, [*behind, *lines], limits or filled, "", keys, log=log, height=290)


def _middle(name: str, frame: pd.DataFrame) -> "pd.Series[float]":
    middle = next((column for column in ("cases", "r") if column in frame), None)
    if middle is None or "lower" not in frame or "upper" not in frame:
        raise InputError(f"{name!r} needs the columns cases or r, lower and upper.")
    return frame[middle]


def _curve(frame: pd.DataFrame, days: Ints, middle: Floats, pen: Pen) -> RCurve:
    lower, upper = frame[["lower", "upper"]].to_numpy(dtype=float).T
    reliable = frame["reliable"].eq(True) if "reliable" in frame else np.isfinite(middle)
    return RCurve("", pen, days, middle, (lower, upper), None, np.asarray(reliable))


def _range(values: Floats, rule: float | None, log: bool) -> tuple[float, float]:
    values = values[np.isfinite(values) & ((values > 0) | (not log))]
    if not len(values):
        raise InputError(_NO_NUMBERS)
    values = values if rule is None else np.r_[values, rule]
    low = values.min() if log else min(values.min(), 0)
    return low, max(values.max(), low + 1e-9)


def _positions(index: "pd.Index[Any]") -> tuple[Ints, Axis]:
    """Days lie on a calendar. Words, such as the names of weekdays, are evenly spaced."""
    try:
        days, calendar = number_days(index)
    except InputError:
        if not all(isinstance(label, str) for label in index):
            raise
        return np.arange(len(index)), Axis(-0.5, len(index) - 0.5, dict(enumerate(index)))
    return days, days_axis(days, calendar.dated)
