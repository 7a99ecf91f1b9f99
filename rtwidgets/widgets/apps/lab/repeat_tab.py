"""The lab's view of many epidemics: each method's bias and coverage, day by day."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from rtwidgets.charts import shapes
from rtwidgets.charts.chart import Chart, Key, days_axis, extent
from rtwidgets.charts.live.panel import Panel
from rtwidgets.codegen.terms import call
from rtwidgets.core.notes import Note, for_page
from rtwidgets.core.pens import GREY
from rtwidgets.widgets.apps.lab.experiment import DAYS, SCORED_DAYS
from rtwidgets.widgets.apps.lab.fitting import LabRun
from rtwidgets.widgets.elements.layout import button, styled
from rtwidgets.widgets.shell.tab import NoOptions, Tab, View

_INVITATION = "One epidemic can flatter a method. Many show what it gets wrong every time."


class RepeatTab(Tab[LabRun, NoOptions]):
    title = "Repeat"

    def __init__(self, most_curves: int, repeat: Callable[[], None]) -> None:
        panels = {name: Panel(most_curves + 1, most_curves + 1) for name in ("bias", "coverage")}
        start = button("Repeat 200 times", "The same R and reporting, with other luck", repeat)
        figures = [panel.figure for panel in panels.values()]
        super().__init__(panels, children=[styled(start, "rtw-offer"), *figures])

    def compute(self, fitted: LabRun, options: NoOptions) -> View:
        if not fitted.repeats:
            return View(
                for_page(fitted.problem) or _INVITATION,
                call(pd.DataFrame),
                notes=fitted.failure_notes,
            )
        table = call(pd.concat, fitted.repeats, axis=1)
        scored: pd.DataFrame = table.value.loc[SCORED_DAYS[0] : SCORED_DAYS[1]]
        bias_limits = extent(scored.xs("bias", axis=1, level=1).to_numpy(), np.array([-0.1, 0.1]))
        charts = {
            "bias": _chart(fitted, "bias", "Bias: estimate less truth", 0, bias_limits),
            "coverage": _chart(fitted, "coverage", "Coverage: ideally 0.95", 0.95, (0, 1)),
        }
        covered = [
            f"{scored[label, 'coverage'].mean():.0%} for {label}" for label in fitted.repeats
        ]
        return View(
            f"In {fitted.times} epidemics, the 95% interval held the truth on this share of "
            f"days: {', '.join(covered)}.",
            table,
            charts,
            notes=[
                *fitted.failure_notes,
                Note("how_to_read", "Bias is the error that averaging does not remove."),
            ],
        )


def _chart(
    run: LabRun, column: str, title: str, ideal: float, limits: tuple[float, float]
) -> Chart:
    drawn, keys = [shapes.rule(DAYS, ideal, GREY)], []
    for label, repeats in run.repeats.items():
        pen, values = run.pens[label], repeats.value[column].to_numpy()
        drawn.append(shapes.line(DAYS, values, pen.colour, 2 * pen.weight, dashes=pen.dashes))
        keys.append(Key(label, pen))
    axis = days_axis(DAYS, dated=False)
    return Chart(axis, drawn, limits, column.capitalize(), keys, title, height=240)
