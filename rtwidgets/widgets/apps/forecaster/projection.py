"""What the forecast app shows, worked out from a fit and the scenarios."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from rtwidgets.charts import shapes, traces
from rtwidgets.charts.bars import CountBars
from rtwidgets.charts.chart import Handles, Key
from rtwidgets.charts.timeline import Overlay
from rtwidgets.codegen.terms import Term, call, collected
from rtwidgets.core.arrays import Floats, Ints, placed
from rtwidgets.core.cases import Cases
from rtwidgets.core.csv import as_text, frame_to_csv
from rtwidgets.core.errors import InputError, plain_words
from rtwidgets.core.pens import AMBER, GREEN, GREY, PURPLE, RED, Pen
from rtwidgets.forecasting.prediction.prediction import Prediction, predict
from rtwidgets.forecasting.scenarios import Forecast, forecast
from rtwidgets.widgets.apps.forecaster.scenarios import ScenarioSettings
from rtwidgets.widgets.shell.tab import TabView
from rtwidgets.widgets.single.fitting import MethodFits
from rtwidgets.widgets.single.timeline_page import (
    CLICK_TO_MASK,
    TimelineOptions,
    TimelineTab,
    estimates_view,
)

NAMES = "ABC"
PENS = (Pen(GREEN), Pen(AMBER, "dashed"), Pen(RED, "dotted"))
_FORECAST_COLUMNS = [
    "r",
    "cases",
    "lower",
    "upper",
    "cumulative",
    "cumulative_lower",
    "cumulative_upper",
]
_PREDICTED_COLUMNS = ["predicted", "predicted_lower", "predicted_upper"]
_PAST_DAYS_SHOWN = 75  # about three times the days ahead, so that those can be made out


def forecast_terms(
    fitted: MethodFits, settings: Mapping[str, ScenarioSettings], days: int
) -> dict[str, Term[Forecast]]:
    estimate, cases = fitted.first(), fitted.cases.value
    return {
        name: call(forecast, estimate, each.argument(cases, days), days=days)
        for name, each in settings.items()
        if each.kind != "off"
    }


@dataclass(frozen=True)
class ProjectionOptions(TimelineOptions):
    scenarios: Mapping[str, ScenarioSettings]
    days: int


class ProjectionTab(TimelineTab):
    options = ProjectionOptions
    switches = ("log_scale",)  # the scenarios are in R, and not in growth
    doing = "Projecting…"

    def __init__(self, most_curves: int) -> None:
        super().__init__(most_curves, handles=len(NAMES))

    def compute(self, fitted: MethodFits, options: ProjectionOptions) -> TabView:
        options = replace(options, chart_options=replace(options.chart_options, growth=False))
        cases, settings, days = fitted.cases.value, options.scenarios, options.days
        if not fitted.estimates:
            return estimates_view(fitted, options)
        terms = forecast_terms(fitted, settings, days)
        prediction = call(predict, fitted.first(), days=days).named("prediction")
        try:
            frames = {name: term.value.to_frame() for name, term in terms.items()}
            predicted = prediction.value
        except InputError as error:
            return replace(estimates_view(fitted, options), error=plain_words(error))
        future = cases.days[-1] + np.arange(1, days + 1)
        ahead = _ComingDays(cases, fitted.whole, future, predicted)
        scenarios = [
            f"{_with_limits(*frame.iloc[-1, -3:])} with {settings[name].words(cases)}"
            for name, frame in frames.items()
        ]
        view = estimates_view(
            fitted, options, ahead.overlay(frames, settings), ahead.headline(scenarios)
        )
        notes = [
            *predicted.notes,
            *(note for term in terms.values() for note in term.value.notes),
            *(note for note in view.notes if note is not CLICK_TO_MASK),
        ]
        exports = replace(
            view.exports,
            subject=f"{cases.name} scenarios",
            csv=partial(ahead.csv, frames, fitted.provenance.words),
            results=[prediction, collected(terms).named("forecasts")],
            figure=None,
        )
        return replace(view, notes=list(dict.fromkeys(notes)), exports=exports)


def _with_limits(middle: float, lower: float, upper: float) -> str:
    return f"{middle:,.0f} ({lower:,.0f} to {upper:,.0f})"


@dataclass(frozen=True)
class _ComingDays:
    """The coming days: what is predicted for them, and what happened, if that is known."""

    cases: Cases
    whole: Cases
    days: Ints
    prediction: Prediction

    @property
    def happened(self) -> Floats:
        return self._later(self.whole.reported + self.whole.imported)

    def headline(self, scenarios: list[str]) -> str:
        step = 7 if len(self.prediction.to_frame()) < len(self.days) else 1
        covered = len(self.days) // step * step
        first, last = (self.cases.calendar.label(self.days[at]) for at in (0, covered - 1))
        total = np.quantile(self.prediction.total(first, last), [0.5, 0.025, 0.975])
        happened = self.happened[:covered]
        real = (
            f" There really were {np.nansum(happened):,.0f}." if np.isfinite(happened[-1]) else ""
        )
        period = "" if covered == len(self.days) else f", over {len(self.days)} days"
        what_if = (
            f" Scenarios, not predictions{period}: {'; '.join(scenarios)}." if scenarios else ""
        )
        return (
            f"Predicted in the next {covered} days, with 95% limits: {_with_limits(*total)}."
            f"{real}{what_if}"
        )

    def csv(self, frames: Mapping[str, pd.DataFrame], assumed: str) -> str:
        """Format 2: format 1, the prediction on the days that it has, and the assumptions."""
        predicted = self.prediction.to_frame().set_axis(_PREDICTED_COLUMNS, axis=1)
        blank = pd.DataFrame(index=self.cases.calendar.index(self.days), columns=_FORECAST_COLUMNS)
        labelled = [
            frame.assign(region=as_text(self.cases.name), scenario=name).join(predicted)
            for name, frame in (frames or {"": blank}).items()
        ]
        return frame_to_csv(pd.concat(labelled).assign(assumptions=as_text(assumed)))

    def overlay(
        self, frames: Mapping[str, pd.DataFrame], settings: Mapping[str, ScenarioSettings]
    ) -> Overlay:
        days, happened = self.days, self.happened
        scale = CountBars.of(self.cases).scale(len(self.cases) + len(days))[-len(days) :]
        so_far = np.where(np.isfinite(happened), np.nancumsum(happened), np.nan)
        totals = [traces.line("Cumulative from today", days, so_far, Pen(GREY), 2)]
        daily, paths, handles = (
            [traces.counts_fan("Prediction", self.prediction.to_frame(), days, Pen(PURPLE))],
            [],
            [],
        )
        for name, pen in zip(NAMES, PENS, strict=True):
            offsets, values = settings[name].handles(len(days))
            count = len(values) if settings[name].kind == "path" else 0
            handles.append(Handles(days[offsets][:count] * 1.0, values[:count], pen.colour))
            if name in frames:
                r, cases, lower, upper, total, total_lower, total_upper = frames[name].to_numpy().T
                paths.append(shapes.line(days, r, pen.colour, dashes=pen.dashes))
                daily.append(
                    traces.fan(name, days, scale * cases, scale * lower, scale * upper, pen)
                )
                in_all = traces.fan(f"{name} in all", days, total, total_lower, total_upper, pen)
                totals.append(replace(in_all, key=Key(name, pen)))
        if np.isfinite(happened).any():
            bars = CountBars.of(self.whole)
            daily.append(
                traces.line(
                    "What happened", days, self._later(bars.local + bars.imported), Pen(GREY), 2
                )
            )
        return Overlay(
            daily,
            totals,
            own_panel_counts=True,
            over_r=paths,
            handles=handles,
            over_r_keys=[
                Key(f"{name}: {settings[name].words(self.cases)}", pen)
                for name, pen in zip(NAMES, PENS, strict=True)
                if name in frames
            ],
            own_quantity=f"{self.cases.counted} since today",
            heights=(180, 210, 116),
            most_days=_PAST_DAYS_SHOWN,
        )

    def _later(self, values: Floats) -> Floats:
        return placed(values[len(self.cases) :][: len(self.days)], 0, len(self.days))
