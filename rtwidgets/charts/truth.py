"""Estimates against a known R, with points to drag, above the cases."""

from collections.abc import Sequence

import numpy as np

from rtwidgets.charts import shapes
from rtwidgets.charts.curves import Curve, among_others
from rtwidgets.charts.palette import GREY, INK, RED
from rtwidgets.charts.panel import Key, Panel, blank_scale, update
from rtwidgets.charts.plots import show_days
from rtwidgets.core.arrays import Floats, Ints

_LEAST_TOP, _HEADROOM = 2.0, 1.3


class TruthChart:
    def __init__(self, most_curves: int) -> None:
        scale = blank_scale()
        self.r = Panel(scale, 290, 3 * most_curves + 4, most_curves + 2, handles=1)
        self.cases = Panel(scale, 140, 1, 1)
        [self.handles] = self.r.handles
        self.handles.apply_clip = False

    def show_r(
        self,
        days: Ints,
        curves: Sequence[Curve],
        truth: Floats | None,
        knots: tuple[Sequence[int], Sequence[float], str] = ((), (), ""),
        today: int | None = None,
    ) -> None:
        layers, (x, y) = list(map(among_others, curves)), np.array(knots[:2], dtype=float)
        drawn = [shapes.rule(days, 1, GREY), *(shape for layer in layers for shape in layer[:-1])]
        keys = [Key(f"{curve.pen.sample} {curve.title}", curve.pen.colour) for curve in curves]
        if len(x):
            drawn.append(shapes.line(x, y, RED, 1.2, dashes="dotted"))
            keys.insert(0, Key(f"● {knots[2]}", RED))
        if truth is not None:
            drawn.append(shapes.line(days, truth, INK, 3))
            keys.insert(0, Key("━ Truth", INK))
        if today is not None:
            drawn.append(shapes.upright(today, 0, 100, RED))
        for panel in (self.r, self.cases):
            show_days(panel, days, dated=False)
        # The estimates do not set the limits, so that the frame holds still while they change.
        top = max(_LEAST_TOP, _HEADROOM * np.nanmax([0, *y, *(() if truth is None else truth)]))
        self.r.draw([*drawn, *(layer[-1] for layer in layers)], (0, top), keys=keys)
        update(self.handles, x=x, y=y, colors=[RED])

    def show_cases(self, days: Ints, counts: Floats, width: int) -> None:
        """Each count covers the `width` days up to its own."""
        drawn = (
            [shapes.histogram(np.r_[days[0] - width, days] + 0.5, counts, GREY)]
            if len(days)
            else []
        )
        title = "■ Reported cases" + (" a week" if width > 1 else "")
        self.cases.draw(drawn, (0, max([4, *counts])), keys=[Key(title, GREY)])
