"""R, the cases and a method's own view on one time axis, with zoom and a hover readout."""

from collections.abc import Callable, Sequence
from typing import Any

import ipywidgets as ipw
import numpy as np
import traitlets

from rtwidgets.charts import shapes, ticks
from rtwidgets.charts.curves import Curve, draw_curves, r_panel
from rtwidgets.charts.palette import GREY, pen_for
from rtwidgets.charts.panel import Key, Panel, blank_scale, set_range
from rtwidgets.charts.small import Overview
from rtwidgets.core.arrays import Bools, Floats
from rtwidgets.core.cases import Cases
from rtwidgets.core.estimate import Estimate
from rtwidgets.widgets.browser import Hover
from rtwidgets.widgets.common import set_visible, styled
from rtwidgets.widgets.explanations import Explanation, explain
from rtwidgets.widgets.fitting import INNER_LEVEL, OUTER_LEVEL

_R_HEIGHT, _CASES_HEIGHT, _EXTRA_HEIGHT = 320, 150, 130
_R_HEIGHT_ABOVE_EXTRA, _CASES_HEIGHT_ABOVE_EXTRA = 250, 110
_IMPORTED_COLOUR = "#b98600"
# A backlog reported on one day may leave the frame, so that it does not flatten the waves.
_SHARE_IN_FRAME, _SHARE_OF_EXTRA_IN_FRAME, _HEADROOM = 0.99, 0.95, 1.6


class Timeline(ipw.VBox):
    brushed = traitlets.Any(None)
    """The first and last day that the user dragged across, or None."""

    def __init__(self, most_curves: int) -> None:
        self._scale = blank_scale()
        self.r_panel = r_panel(self._scale, _R_HEIGHT, most_curves)
        self._cases_panel = Panel(self._scale, _CASES_HEIGHT, shapes=3, keys=3)
        self._extra_panel = Panel(self._scale, _EXTRA_HEIGHT, shapes=3, keys=2)
        self._panels = (self.r_panel, self._cases_panel, self._extra_panel)
        self._overview, self._hover = Overview(), Hover()
        self._cases: Cases | None = None
        self._curves: list[Curve] = []
        self._explanation = Explanation()
        self._counted = "Cases"
        for panel, name in zip(self._panels, ("r", "cases", "extra"), strict=True):
            styled(panel.figure, f"rtw-{name}-chart")
        stack = ipw.VBox([*(panel.figure for panel in self._panels), self._hover])
        super().__init__([styled(stack, "rtw-panels"), self._overview.figure])
        set_visible(self, False)
        self._overview.brush.observe(self._follow_brush, ["selected", "brushing"])
        self._hover.observe(self._read_out, "day")

    def on_click(self, action: Callable[[int], None]) -> None:
        self._hover.on_msg(lambda _, message, __: action(int(message["clicked"])))

    def show(
        self,
        cases: Cases | None,
        estimates: Sequence[Estimate] = (),
        span: tuple[int, int] | None = None,
        log: bool = False,
        counted: str = "Cases",
    ) -> None:
        self._cases, self._counted = cases, counted
        set_visible(self, cases is not None)
        if cases is None:
            return
        alone = len(estimates) == 1
        self._curves = [_curve(estimate, alone) for estimate in estimates]
        self._explanation = explain(estimates[0]) if alone else Explanation()
        self._move_brush(span)
        span = span or (int(cases._days[0]), int(cases._days[-1]))
        shown = (cases._days >= span[0]) & (cases._days <= span[1])
        self._arrange(span, cases._calendar.dated)
        draw_curves(self.r_panel, self._curves, cases._days, span, log)
        self._draw_cases(cases, shown, log)
        self._draw_extra(cases, shown)
        self._overview.show(cases._days, cases.reported)
        self._read_out()

    def _arrange(self, span: tuple[int, int], dated: bool) -> None:
        extra = bool(self._explanation.own_panel)
        self.r_panel.resize(_R_HEIGHT_ABOVE_EXTRA if extra else _R_HEIGHT)
        self._cases_panel.resize(_CASES_HEIGHT_ABOVE_EXTRA if extra else _CASES_HEIGHT)
        set_visible(self._extra_panel.figure, extra)
        self._hover.span = list(span)
        axes = [panel.x_axis for panel in self._panels]
        set_range(axes, span[0] - 0.5, span[1] + 0.5, ticks.time_ticks(*span, dated))

    def _draw_cases(self, cases: Cases, shown: Bools, log: bool) -> None:
        everyone = np.fmax(cases.reported, 0) + np.maximum(cases.imported, 0)
        traces = self._explanation.over_cases
        drawn = [shapes.columns(cases._days, everyone, GREY, 0.55)]
        keys = [Key(f"■ {self._counted}", GREY)]
        if cases.imported.any():
            drawn.append(shapes.columns(cases._days, cases.imported, _IMPORTED_COLOUR, 0.9))
            keys.append(Key("■ Imported", _IMPORTED_COLOUR))
        top = max(_top(values[shown]) for values in [everyone, *(t.values for t in traces)])
        self._cases_panel.draw(
            [*drawn, *(trace.shape for trace in traces)],
            (0.5 if log else 0, max(top, 3)),
            log,
            [*keys, *(trace.key for trace in traces)],
        )

    def _draw_extra(self, cases: Cases, shown: Bools) -> None:
        if traces := self._explanation.own_panel:
            values = np.concatenate([trace.values[shown] for trace in traces])
            self._extra_panel.draw(
                [shapes.rule(cases._days, 0, GREY), *(trace.shape for trace in traces)],
                (-_top(-values), _top(values, _SHARE_OF_EXTRA_IN_FRAME) or 1),
                keys=[trace.key for trace in traces],
            )

    def _follow_brush(self, _: Any) -> None:
        brush = self._overview.brush
        if brush.selected is not None and len(brush.selected) == 2:
            first, last = sorted(round(edge) for edge in brush.selected)
            if last > first:
                self.brushed = first, last
        elif not brush.brushing:
            self.brushed = None

    def _move_brush(self, span: tuple[int, int] | None) -> None:
        if span != self.brushed and not self._overview.brush.brushing:
            self._overview.brush.selected = span and np.array(span, dtype=float)

    def _read_out(self, _: Any = None) -> None:
        cases, day = self._cases, self._hover.day
        if cases is None or day is None or not 0 <= day - cases._first_day < len(cases):
            return
        row, when = day - cases._first_day, cases._calendar.words(day)
        lines = [when[0].upper() + when[1:]]
        lines += [_describe(curve, day, len(self._curves) == 1) for curve in self._curves]
        count = cases.reported[row]
        lines.append(f"{self._counted}: {'not reported' if np.isnan(count) else f'{count:,.0f}'}")
        if cases.imported.any():
            lines[-1] += f" local, {cases.imported[row]:,.0f} imported"
        for trace in (*self._explanation.over_cases, *self._explanation.own_panel):
            if np.isfinite(trace.values[row]):
                lines.append(f"{trace.name}: {trace.values[row]:,.1f}")
        self._hover.lines = lines


def _curve(estimate: Estimate, alone: bool) -> Curve:
    return Curve(
        title=estimate._title,
        pen=pen_for(estimate._title),
        days=estimate.cases._days,
        r=estimate._point(),
        outer=estimate._interval(OUTER_LEVEL),
        inner=estimate._interval(INNER_LEVEL) if alone else None,
        reliable=estimate._trusted(),
    )


def _top(values: Floats, share: float = _SHARE_IN_FRAME) -> float:
    positive = values[values > 0]
    if not len(positive):
        return 0
    return float(min(positive.max(), _HEADROOM * np.quantile(positive, share)))


def _describe(curve: Curve, day: int, alone: bool) -> str:
    name, row = "R" if alone else curve.title, day - curve.days[0]
    if not 0 <= row < len(curve.r) or np.isnan(curve.r[row]):
        return f"{name}: no estimate"
    lower, upper = (bound[row] for bound in curve.outer)
    interval = "" if np.isnan(lower) else f" ({max(lower, 0):.2f} to {upper:.2f})"
    return f"{name}: {curve.r[row]:.2f}{interval}{'' if curve.reliable[row] else ', unreliable'}"
