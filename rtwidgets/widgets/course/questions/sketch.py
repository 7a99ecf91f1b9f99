"""The chart on which a student draws a curve."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from rtwidgets.charts import shapes
from rtwidgets.charts.chart import INK, Chart, Handles, Key, days_axis
from rtwidgets.charts.live.panel import LABELLED, ChartPanel
from rtwidgets.core.arrays import Floats
from rtwidgets.core.errors import InputError
from rtwidgets.core.pens import AMBER, BLUE, GREY, Pen
from rtwidgets.widgets.course.questions.answers import Curve
from rtwidgets.widgets.course.questions.form import Form
from rtwidgets.widgets.elements.layout import styled

_YOURS = Pen(AMBER, "dashed")
_SHOWN = (Pen(GREY), Pen(BLUE, "dotted"))


def sketch_chart(curve: Curve, values: Floats, with_truth: bool) -> Chart:
    days = np.array(curve.days, dtype=float)
    lines = [
        (name, _SHOWN[at % len(_SHOWN)], series)
        for at, (name, series) in enumerate(curve.shown.items())
    ]
    spanned = np.concatenate([days, *(series.index for *_, series in lines)])
    first, last = int(spanned.min()), int(spanned.max())
    if with_truth:
        lines.append(("The answer", Pen(INK), curve.truth.loc[first:last]))
    drawn = [
        shapes.line(each.index.to_numpy(), each.to_numpy(float), pen.colour, dashes=pen.dashes)
        for _, pen, each in lines
    ]
    drawn += [shapes.line(days, values, AMBER, dashes="dashed"), shapes.dots(days, values, AMBER)]
    keys = [*(Key(name, pen) for name, pen, _ in lines), Key("Your curve", _YOURS)]
    room = max((last - first) // 40, 1)  # so that the outer points are not cut in half
    axis = days_axis((first - room, last + room), False)
    return Chart(axis, drawn, curve.limits, "", keys)


class Sketch:
    """Keeps the points that are dragged and the form's numbers alike."""

    def __init__(self, curve: Curve, form: Form) -> None:
        self._curve, self._form = curve, form
        self._values = np.full(len(curve.days), float(curve.start))
        self._panel = ChartPanel(len(curve.shown) + 3, len(curve.shown) + 2, LABELLED, handles=1)
        self.figure = styled(self._panel.figure, "rtw-sketch")
        [self._handles] = self._panel.handles
        self._handles.on_drag_end(self._dropped)
        form.entered = form.entered or [f"{value:g}" for value in self._values]
        form.observe(self._draw, ["entered", "is_done"])
        self._draw()

    def _dropped(self, _: object, event: dict[str, dict[str, float]]) -> None:
        values, step = self._values.copy(), self._curve._step
        at = np.argmin(np.abs(np.array(self._curve.days) - event["point"]["x"]))
        values[at] = np.clip(round(event["point"]["y"] / step) * step, *self._curve.limits)
        self._form.entered = [f"{value:.10g}" for value in values]
        self._draw()  # even if nothing changed, to bring back a point that left the frame

    def _draw(self, _: object = None) -> None:
        with suppress(InputError):  # the form says what is wrong, once it is sent
            self._values = self._curve._points(self._form.entered)
        is_done, days = self._form.is_done, np.array(self._curve.days, dtype=float)
        handles = [] if is_done else [Handles(days, self._values, AMBER)]
        chart = sketch_chart(self._curve, self._values, is_done)
        self._panel.show(replace(chart, handles=handles, height=270))
