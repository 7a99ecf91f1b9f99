"""How well the SIRD model forecast each day's data."""

from collections.abc import Sequence
from dataclasses import dataclass

import ipywidgets as ipw
import numpy as np
import pandas as pd

from rtwidgets.charts import shapes
from rtwidgets.charts.chart import Chart, days_axis, extent
from rtwidgets.charts.live.panel import ChartPanel
from rtwidgets.charts.options import ChartOptions
from rtwidgets.charts.plots import band_chart
from rtwidgets.core.days import number_days
from rtwidgets.core.notes import Note
from rtwidgets.core.parameters import parameter
from rtwidgets.core.pens import GREY
from rtwidgets.core.words import signed
from rtwidgets.estimators.sird.data import SERIES
from rtwidgets.estimators.sird.result import SIRDEstimate
from rtwidgets.widgets.elements.layout import grid
from rtwidgets.widgets.shell.tab import TabView
from rtwidgets.widgets.single.sird.fitting import COLOUR, TITLES, SIRDFit
from rtwidgets.widgets.single.sird.lazy_tab import LazyTab

_HEIGHT = 170
_ERRORS_IN = {**TITLES, "seroprevalence": "Share without antibodies"}
# The shares of the data in their 90% bands that make a good fit, and a rough one.
_GOOD, _ROUGH = 0.85, 0.7
_FEWEST_TO_JUDGE = 10  # observations of one series


@dataclass(frozen=True)
class ModelFitOptions:
    chart_options: ChartOptions
    forecast_errors: bool = parameter(
        False, label="Show the forecasts' errors", help="A good fit scatters them around zero."
    )


class ModelFitTab(LazyTab[ModelFitOptions]):
    title = "Fit to the data"
    options = ModelFitOptions
    switches = ("log_scale",)

    def _make_contents(self) -> Sequence[ipw.DOMWidget]:
        self.panels = {name: ChartPanel(4, 1) for name in SERIES}
        return [grid(panel.figure for panel in self.panels.values())]

    def compute(self, fitted: SIRDFit, options: ModelFitOptions) -> TabView:
        table, estimate = fitted.estimate.call(SIRDEstimate.forecasts), fitted.estimate.value
        seen = [name for name in SERIES if table.value[name, "observed"].notna().any()]
        forecasts = {name: pd.DataFrame(table.value[name]) for name in seen}
        if options.forecast_errors:
            table = fitted.estimate.call(SIRDEstimate.forecast_errors)
            charts = {name: _errors_chart(table.value[name], _ERRORS_IN[name]) for name in seen}
            reading = Note(
                "how_to_read",
                "Each dot is the log of a day's value, less its forecast from the days before: "
                "0.1 is about 10% more than was forecast.",
            )
        else:
            charts = {
                name: _chart(each, name, options.chart_options) for name, each in forecasts.items()
            }
            reading = Note(
                "how_to_read", "Dots are data. Each day's band is forecast from the days before it."
            )
        likelihood = signed(f"{estimate.details['log_likelihood']:,.1f}")
        score = Note(
            "likelihood",
            f"The log-likelihood is {likelihood}. It rises as the sliders fit these data better; "
            "a change of under 1 is chance.",
        )
        return TabView(_headline(forecasts), table, charts, notes=[reading, score, *estimate.notes])


def _headline(forecasts: dict[str, pd.DataFrame]) -> str:
    known = {name: each.dropna() for name, each in forecasts.items()}
    held = {n: each["observed"].between(each["lower"], each["upper"]) for n, each in known.items()}
    share = np.concatenate(list(held.values())).mean()
    shares = {name: each.mean() for name, each in held.items() if len(each) >= _FEWEST_TO_JUDGE}
    worst = min(shares, key=shares.__getitem__, default=None)
    verdict = "Yes" if share >= _GOOD else "Roughly" if share >= _ROUGH else "No"
    but = ""
    if worst and shares[worst] < _ROUGH <= share:
        verdict, but = "In part", f", but only {shares[worst]:.0%} for {TITLES[worst].lower()}"
    return (
        f"Does the model fit the data? {verdict}: its 90% forecasts for the next day held "
        f"{share:.0%} of what was then observed{but}."
    )


def _chart(forecasts: pd.DataFrame, name: str, chart_options: ChartOptions) -> Chart:
    days, calendar = number_days(forecasts.index)
    values = forecasts.to_numpy()
    known = np.isfinite(values[:, 1])
    return band_chart(
        days_axis(days, calendar.dated),
        days[known],
        values[known, 1:],
        TITLES[name],
        COLOUR,
        _HEIGHT,
        level=0.9,
        middle_name="Forecast",
        observed=values[known, 0],
        log=chart_options.log and name != "seroprevalence",
    )


def _errors_chart(errors: "pd.Series[float]", of: str) -> Chart:
    (days, calendar), values = number_days(errors.index), errors.to_numpy()
    drawn = [shapes.rule(days, 0, GREY), shapes.dots(days, values, COLOUR, 9)]
    axis, title = days_axis(days, calendar.dated), f"{of}: error in the log"
    limits = extent(values, np.zeros(1))
    return Chart(axis, drawn, limits, title, (), title, COLOUR, height=_HEIGHT, is_small=True)
