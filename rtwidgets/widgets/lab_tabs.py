"""The lab's four views."""

from typing import TYPE_CHECKING, Any

import ipywidgets as ipw
import numpy as np
import pandas as pd
import traitlets

from rtwidgets.analysis.scoring import compare, fitted_frame, true_r
from rtwidgets.charts import shapes
from rtwidgets.charts.palette import GREY, pen_for
from rtwidgets.charts.panel import Key, Panel, blank_scale
from rtwidgets.charts.plots import extent, show_days
from rtwidgets.charts.truth import TruthChart
from rtwidgets.core.errors import InputError
from rtwidgets.core.parameters import Parameter
from rtwidgets.widgets.browser import Table
from rtwidgets.widgets.common import Text, set_visible, styled
from rtwidgets.widgets.controls import bound_control
from rtwidgets.widgets.experiment import HIGHEST_R, KNOTS, SCORED_DAYS
from rtwidgets.widgets.tabbed import Shown, Tab
from rtwidgets.widgets.timeline import curve_of
from rtwidgets.widgets.toolbar import button

if TYPE_CHECKING:
    from rtwidgets.widgets.lab import Lab, Trial

_DAYS = np.arange(1, KNOTS[-1] + 1)
_COLUMNS = {
    "error": ("Mean error", "{:.3f}"),
    "coverage": ("95% interval holds the truth", "{:.0%}"),
    "interval_score": ("Interval score", "{:.2f}"),
    "change_delay": ("Days to cross 1", "{:.1f}"),
}
_SCORING = (
    f"Scored on days {SCORED_DAYS[0]} to {SCORED_DAYS[1]}, by date of infection. The "
    "interval score "
    "adds a penalty for misses to the width: lower is better."
)
_SCORE_CODE = f"result = pd.DataFrame([rt.score(m, epidemic, days={SCORED_DAYS}) for m in methods])"


def _scores(trial: "Trial") -> pd.DataFrame:
    rows = {}
    for title, fit in trial.fits.items():
        assert trial.simulation
        truth = true_r(trial.simulation, SCORED_DAYS)
        frame = fitted_frame(fit, trial.simulation, truth, 0.95)
        if frame["r"].notna().any():
            rows[title] = compare(frame, truth, 0.95)
    return pd.DataFrame.from_dict(rows, orient="index").reindex(columns=[*_COLUMNS, "days"])


def _failures(trial: "Trial") -> list[str]:
    return [f"{title} has no estimate. {reason}" for title, reason in trial.failures.items()]


class _ChartTab(Tab):
    """R above the cases. Dragging a point, or typing, sets the page's trait called `dragged`."""

    dragged = ""
    typed = ""

    def __init__(self, page: "Lab", *below: ipw.DOMWidget) -> None:
        self._page, self._chart = page, TruthChart(len(page._starts))
        self._chart.handles.on_drag_end(self._drag)
        if self.dragged:
            problem = Text("rtw-small", role="alert")
            values = Parameter(self.dragged, tuple, (), label=f"{self.typed} on days 1, 10, … 120")
            self._typed = bound_control(page, values, problem)
            self.controls = [self._typed, problem]
        super().__init__([self._chart.r.figure, self._chart.cases.figure, *below])

    def _drag(self, _: Any, event: dict[str, Any]) -> None:
        values = list(getattr(self._page, self.dragged))
        values[event["index"]] = round(float(np.clip(event["point"]["y"], 0.05, HIGHEST_R)), 2)
        self._chart.handles.y = np.array(values)  # or a point dragged past the limit stays there
        setattr(self._page, self.dragged, tuple(values))

    def _draw(self, trial: "Trial", hidden: bool = False, **more: Any) -> None:
        simulation = trial.simulation
        curves = [] if hidden else [curve_of(fit, alone=False) for fit in trial.fits.values()]
        truth = None if hidden or simulation is None else true_r(simulation).to_numpy()
        self._chart.show_r(_DAYS, curves, truth, **more)
        cases = (
            pd.Series(dtype=float)
            if simulation is None
            else simulation.as_of(trial.today or _DAYS[-1])
        )
        width = 7 if trial.experiment.weekly else 1
        self._chart.show_cases(cases.index.to_numpy(), cases.to_numpy(), width)


class TruthTab(_ChartTab):
    title, dragged, typed = "Truth and estimates", "curve", "R"

    def __init__(self, page: "Lab") -> None:
        self._table = Table()
        super().__init__(page, self._table)
        styled(self._chart.r.figure, "rtw-r-chart")

    def show(self, trial: "Trial") -> Shown:
        name = "Drag R" if trial.experiment.model == "renewal" else "Drag R0"
        self._draw(trial, knots=(KNOTS, trial.experiment.curve, name))
        scores = _scores(trial)
        self._table.show(scores, "Method", _COLUMNS)
        headline = trial.problem or "No method has an estimate to score."
        if len(scores):
            best = scores["error"].idxmin()
            verb = "is closest to the truth, with" if len(scores) > 1 else "has"
            headline = f"{best} {verb} a mean error of {scores['error'].min():.3f}."
        return Shown(
            headline,
            lambda: scores,
            lambda: [_SCORE_CODE],
            self._chart.r.figure,
            [*_failures(trial), _SCORING],
        )


class RealTimeTab(_ChartTab):
    title = "Real time"

    def __init__(self, page: "Lab", today: Parameter) -> None:
        play = ipw.Play(min=today.min, max=today.max, interval=400, show_repeat=False)
        traitlets.link((page, "today"), (play, "value"))
        super().__init__(page)
        styled(self._chart.r.figure, "rtw-replay")
        self.controls = [bound_control(page, today), play]

    def show(self, trial: "Trial") -> Shown:
        if trial.simulation is None or trial.today is None:
            raise InputError(trial.problem or "The estimates for this day are not ready.")
        self._draw(trial, today=trial.today)
        latest = {title: fit.r.dropna() for title, fit in trial.fits.items()}
        said = "".join(f" {title} says {r.iloc[-1]:.2f}." for title, r in latest.items() if len(r))
        return Shown(
            f"On day {trial.today} the true R is "
            f"{true_r(trial.simulation)[trial.today]:.2f}.{said}",
            lambda: pd.DataFrame({title: fit.r for title, fit in trial.fits.items()}),
            lambda: [
                f"cases = epidemic.as_of({trial.today})",
                "fits = {m.title: m.fit(cases).aligned(epidemic.delay) for m in methods}",
                "result = pd.DataFrame({title: fit.r for title, fit in fits.items()})",
            ],
            self._chart.r.figure,
            [
                *_failures(trial),
                "Each method sees only the reports up to today. Its latest value may be for "
                "an earlier day.",
            ],
        )


class GuessTab(_ChartTab):
    title, dragged, typed = "Guess first", "guess", "Your guess"

    def __init__(self, page: "Lab") -> None:
        self._table = Table()
        self._reveal = button(
            "Reveal the truth", "Score your curve", lambda: setattr(page, "revealed", True)
        )
        super().__init__(page, styled(self._reveal, "rtw-offer"), self._table)
        styled(self._chart.r.figure, "rtw-guess")

    def show(self, trial: "Trial") -> Shown:
        if trial.simulation is None:
            raise InputError(trial.problem)
        revealed, guess, figure = self._page.revealed, self._page.guess, self._chart.r.figure
        self._draw(trial, hidden=not revealed, knots=(KNOTS, guess, "Your guess"))
        self._chart.handles.enable_move, self._typed.disabled = not revealed, revealed
        set_visible(self._reveal, not revealed)
        set_visible(self._table, revealed)
        if not revealed:
            cases = trial.simulation.cases.to_frame()
            return Shown(
                "This epidemic's R is secret. Read the cases, drag the points to your guess, "
                "then reveal.",
                lambda: cases,
                lambda: ["result = None"],
                figure,
                [
                    "R is above 1 while infections grow, and furthest above when they "
                    "double fastest."
                ],
            )
        truth = true_r(trial.simulation, SCORED_DAYS)
        own = pd.DataFrame(
            {"r": np.interp(truth.index, KNOTS, guess), "lower": np.nan, "upper": np.nan}
        )
        scores = _scores(trial)
        scores.loc["You"] = compare(own, truth, 0.95)
        self._table.show(scores.sort_values("error"), "Method", _COLUMNS)
        error = scores["error"]
        beaten = ", ".join(error.index[error > error["You"]]) or "no method"
        return Shown(
            f"Your mean error is {error['You']:.3f}, which beats {beaten}.",
            lambda: scores,
            lambda: [_SCORE_CODE],
            figure,
            [*_failures(trial), "Press New epidemic for another round.", _SCORING],
        )


class RepeatTab(Tab):
    title = "Repeat"

    def __init__(self, page: "Lab") -> None:
        most, scale = len(page._starts) + 1, blank_scale()
        self._panels = {name: Panel(scale, 240, most, most) for name in ("bias", "coverage")}
        self._charts = ipw.VBox([panel.figure for panel in self._panels.values()])
        start = button("Repeat 200 times", "The same R and reporting, with other luck", page.repeat)
        super().__init__([styled(start, "rtw-offer"), self._charts])

    def show(self, trial: "Trial") -> Shown:
        set_visible(self._charts, bool(trial.repeats))
        if not trial.repeats:
            headline = (
                trial.problem
                or "One epidemic can flatter a method. Many show what it gets wrong every time."
            )
            return Shown(
                headline, pd.DataFrame, lambda: ["result = pd.DataFrame()"], None, _failures(trial)
            )
        frame = pd.concat(trial.repeats, axis=1)
        scored = frame.loc[slice(*SCORED_DAYS)]
        biases = scored.xs("bias", axis=1, level=1).to_numpy()
        views = {
            "bias": ("Bias: estimate less truth", 0.0, extent(biases, np.array([-0.1, 0.1]))),
            "coverage": ("Coverage: ideally 0.95", 0.95, (0.0, 1.0)),
        }
        for name, (words, ideal, limits) in views.items():
            drawn, keys = [shapes.rule(_DAYS, ideal, GREY)], [Key(words, GREY)]
            for title, each in trial.repeats.items():
                pen = pen_for(title)
                drawn.append(
                    shapes.line(
                        _DAYS, each[name].to_numpy(), pen.colour, 2 * pen.weight, dashes=pen.dashes
                    )
                )
                keys.append(Key(f"{pen.sample} {title}", pen.colour))
            show_days(self._panels[name], _DAYS, dated=False)
            self._panels[name].draw(drawn, limits, keys=keys)
        covered = ", ".join(
            f"{scored[title, 'coverage'].mean():.0%} for {title}" for title in trial.repeats
        )
        return Shown(
            f"In {trial.times} epidemics, the 95% interval held the truth on this share of "
            f"days: {covered}.",
            lambda: frame,
            lambda: [
                "found = "
                f"{{m.title: rt.analysis.repeat(m, simulate, {trial.times}) for m in methods}}",
                "result = pd.concat(found, axis=1)",
            ],
            self._panels["bias"].figure,
            [*_failures(trial), "Bias is the error that averaging does not remove."],
        )
