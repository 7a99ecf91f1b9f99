"""The lab's views: of one epidemic, and of many."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, TypeVar

import ipywidgets as ipw
import numpy as np
import pandas as pd
import traitlets

from rtwidgets.analysis.scoring import score, true_r
from rtwidgets.charts import shapes
from rtwidgets.charts.chart import Chart, Key, days_axis, extent
from rtwidgets.charts.curves import curves_of, most_shapes
from rtwidgets.charts.live.panel import ChartPanel
from rtwidgets.charts.options import ChartOptions
from rtwidgets.charts.truth import Knots, reports_chart, truth_chart
from rtwidgets.codegen.terms import Term, call, collected, given
from rtwidgets.core.cases import Cases
from rtwidgets.core.errors import InputError
from rtwidgets.core.estimate import Estimate
from rtwidgets.core.notes import Note, for_page
from rtwidgets.core.pens import GREY
from rtwidgets.core.table_content import TableContent
from rtwidgets.simulate.simulation import Simulation
from rtwidgets.widgets.apps.lab.experiment import DAYS, HIGHEST_R, KNOTS, SCORED_DAYS
from rtwidgets.widgets.apps.lab.fitting import LabRun
from rtwidgets.widgets.elements.browser import SortableTable
from rtwidgets.widgets.elements.layout import button, set_visible, styled
from rtwidgets.widgets.shell.tab import NoOptions, RChartOptions, Tab, TabView

Options = TypeVar("Options")
_LOWEST_DRAGGED_R = 0.05  # a point at 0 would lie on the axis, and be hard to pick up again
_MILLISECONDS_A_DAY = 400
_COLUMNS = {
    "error": ("Mean error", "{:.3f}"),
    "coverage": ("95% interval holds the truth", "{:.0%}"),
    "interval_score": ("Interval score", "{:.2f}"),
    "change_delay": ("Days to cross 1", "{:.1f}"),
}
_SCORING = Note(
    "scoring",
    f"Scored on days {SCORED_DAYS[0]} to {SCORED_DAYS[1]}, by date of infection. The interval "
    "score adds a penalty for misses to the width: lower is better.",
)
_INVITATION = "One epidemic can flatter a method. Many show what it gets wrong every time."


def _scores(run: LabRun, **others: Term[Estimate]) -> Term[pd.DataFrame]:
    first, last = SCORED_DAYS
    fits = {k: fit for k, fit in run.fits.items() if fit.value.r.loc[first:last].notna().any()}
    if not (fits := fits | others):
        return call(pd.DataFrame, columns=[*_COLUMNS, "days"])
    estimates = collected(fits).named("estimates")
    rows = {k: call(score, estimates[k], run.epidemic, days=SCORED_DAYS) for k in fits}
    return call(pd.DataFrame, rows).attribute("T")


def _charts(
    run: LabRun, chart_options: ChartOptions, knots: Knots | None = None, hidden: bool = False
) -> dict[str, Chart]:
    simulation = run.epidemic.value if run.epidemic else None
    fits = {} if hidden else run.fits
    curves = [
        replace(curve, title=label, pen=run.pens[label])
        for label, curve in zip(
            fits, curves_of([fit.value for fit in fits.values()], chart_options), strict=True
        )
    ]
    truth = true_r(simulation).to_numpy() if simulation and not hidden else None
    cases = simulation.as_of(run.today or DAYS[-1]) if simulation else pd.Series(dtype=float)
    width = 7 if run.experiment.weekly else 1
    return {
        "r": truth_chart(
            DAYS,
            curves,
            truth,
            knots,
            run.today,
            chart_options,
        ),
        "cases": reports_chart(DAYS, cases.index.to_numpy(), cases.to_numpy(), width),
    }


def _epidemic(run: LabRun) -> Term[Simulation]:
    if run.epidemic is None:
        raise InputError(run.problem)
    return run.epidemic


class _ChartTab(Tab[LabRun, Options]):
    """R above the cases. Dragging a point sets the option called `dragged`."""

    options: ClassVar[type[Any]] = RChartOptions
    has_r_chart = True
    dragged: ClassVar[str] = ""
    style: ClassVar[str]

    def __init__(
        self, most_curves: int, control: ipw.DOMWidget, table: SortableTable | None
    ) -> None:
        r = ChartPanel(most_shapes(most_curves) + 3, most_curves + 2, handles=1, events=True)
        super().__init__({"r": r, "cases": ChartPanel(1, 1)}, table)
        styled(r.figure, self.style)
        self._control, [self._handles] = control, r.handles
        self._handles.apply_clip = False
        self._handles.on_drag_end(self._drag)

    def sidebar(self, controls: Mapping[str, ipw.DOMWidget]) -> Sequence[ipw.DOMWidget]:
        return [self._control]

    def _drag(self, _: object, event: dict[str, Any]) -> None:
        values, r = (
            self._handles.y.tolist(),
            np.clip(event["point"]["y"], _LOWEST_DRAGGED_R, HIGHEST_R),
        )
        values[event["index"]] = round(float(r), 2)
        self._handles.y = np.array(values)  # or a point dragged past the limit stays there
        self.set_option(self.dragged, tuple(values))


class TruthTab(_ChartTab[RChartOptions]):
    title = "Truth and estimates"
    dragged = "curve"
    style = "rtw-r-chart"

    def __init__(self, most_curves: int, typed: ipw.DOMWidget) -> None:
        super().__init__(most_curves, typed, SortableTable())

    def compute(self, fitted: LabRun, options: RChartOptions) -> TabView:
        name = "Drag R" if fitted.experiment.model == "renewal" else "Drag R0"
        scores = _scores(fitted)
        headline = for_page(fitted.problem) or "No method has an estimate to score."
        if len(errors := scores.value["error"]):
            verb = "is closest to the truth, with" if len(errors) > 1 else "has"
            headline = f"{errors.idxmin()} {verb} a mean error of {errors.min():.3f}."
        return TabView(
            headline,
            scores,
            _charts(fitted, options.chart_options, Knots(name, KNOTS, fitted.experiment.curve)),
            TableContent(scores.value, "Method", _COLUMNS),
            [*fitted.failure_notes, _SCORING],
        )


class RealTimeTab(_ChartTab[RChartOptions]):
    title = "Real time"
    style = "rtw-replay"

    def __init__(self, most_curves: int, today: ipw.IntSlider) -> None:
        play = ipw.Play(
            min=today.min, max=today.max, interval=_MILLISECONDS_A_DAY, show_repeat=False
        )
        traitlets.link((today, "value"), (play, "value"))
        super().__init__(most_curves, ipw.VBox([today, play]), None)

    def compute(self, fitted: LabRun, options: RChartOptions) -> TabView:
        truth = true_r(_epidemic(fitted).value)[fitted.today or DAYS[-1]]
        estimates = collected(fitted.fits).named("estimates")
        table = call(
            pd.DataFrame, {label: estimates[label].attribute("r") for label in fitted.fits}
        )
        latest = {label: r.dropna() for label, r in table.value.items()}
        said = "".join(f" {label} says {r.iloc[-1]:.2f}." for label, r in latest.items() if len(r))
        return TabView(
            f"On day {fitted.today} the true R is {truth:.2f}.{said}",
            table,
            _charts(fitted, options.chart_options),
            notes=[
                *fitted.failure_notes,
                Note(
                    "real_time",
                    "Each method sees only the reports up to today. Its latest value may be for "
                    "an earlier day.",
                ),
            ],
        )


@dataclass(frozen=True)
class GuessOptions(RChartOptions):
    guess: tuple[float, ...]
    revealed: bool


class GuessTab(_ChartTab[GuessOptions]):
    title = "Guess first"
    options = GuessOptions
    dragged = "guess"
    style = "rtw-guess"

    def __init__(self, most_curves: int, typed: ipw.VBox) -> None:
        super().__init__(most_curves, typed, SortableTable())
        self._reveal = button(
            "Reveal the truth", "Score your curve", lambda: self.set_option("revealed", True)
        )
        figures = [panel.figure for panel in self.panels.values()]
        self.children = [*figures, styled(self._reveal, "rtw-offer"), self._table]

    def compute(self, fitted: LabRun, options: GuessOptions) -> TabView:
        epidemic, knots = _epidemic(fitted), Knots("Your guess", KNOTS, options.guess)
        charts = _charts(fitted, options.chart_options, knots, hidden=not options.revealed)
        if not options.revealed:
            return TabView(
                "This epidemic's R is secret. Read the cases, drag the points to your guess, "
                "then reveal.",
                epidemic.attribute("cases").call("to_frame"),
                charts,
                notes=[
                    Note(
                        "how_to_read",
                        "R is above 1 while infections grow, and furthest above when they double "
                        "fastest.",
                    )
                ],
                withheld="The code would give the answer away. Reveal the truth first.",
            )
        scores = _scores(fitted, You=_as_estimate(options.guess, epidemic))
        error = scores.value["error"]
        beaten = ", ".join(error.index[error > error["You"]]) or "no method"
        return TabView(
            f"Your mean error is {error['You']:.3f}, which beats {beaten}.",
            scores,
            charts,
            TableContent(scores.value.sort_values("error"), "Method", _COLUMNS),
            [
                *fitted.failure_notes,
                Note("next_round", "Press New epidemic for another round."),
                _SCORING,
            ],
        )

    def draw(self, view: TabView, fitted: LabRun, options: GuessOptions) -> None:
        super().draw(view, fitted, options)
        self._handles.enable_move = not options.revealed
        self._control.children[0].disabled = options.revealed
        set_visible(self._reveal, not options.revealed)


def _as_estimate(guess: tuple[float, ...], epidemic: Term[Simulation]) -> Term[Estimate]:
    """A guess is of R by date of infection, so it allows for the delay already."""
    seen = given(Cases).call(Cases.of, epidemic.attribute("cases")).named("seen")
    r = call(np.interp, seen.attribute("days"), KNOTS, guess)
    delay = epidemic.attribute("delay").attribute("mean")
    return call(Estimate, seen, r, modelled_delay=delay).named("guess")


class RepeatTab(Tab[LabRun, NoOptions]):
    title = "Repeat"

    def __init__(self, most_curves: int, repeat: Callable[[], None]) -> None:
        panels = {
            name: ChartPanel(most_curves + 1, most_curves + 1) for name in ("bias", "coverage")
        }
        start = button("Repeat 200 times", "The same R and reporting, with other luck", repeat)
        figures = [panel.figure for panel in panels.values()]
        super().__init__(panels, children=[styled(start, "rtw-offer"), *figures])

    def compute(self, fitted: LabRun, options: NoOptions) -> TabView:
        if not fitted.repeats:
            return TabView(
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
        return TabView(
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
