"""What the SIRD model infers and nobody counted."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import ipywidgets as ipw
import numpy as np
import pandas as pd

from rtwidgets.charts import shapes
from rtwidgets.charts.chart import Chart, Key, days_axis, extent
from rtwidgets.charts.curves import curves_of, most_shapes, r_chart
from rtwidgets.charts.live.panel import ChartPanel
from rtwidgets.charts.options import ChartOptions
from rtwidgets.charts.plots import band_chart
from rtwidgets.codegen.terms import Term
from rtwidgets.core.days import number_days
from rtwidgets.core.facts import facts_of
from rtwidgets.core.notes import Note
from rtwidgets.core.parameters import parameter
from rtwidgets.core.pens import AMBER, Pen
from rtwidgets.core.sentences import answer
from rtwidgets.estimators.sird.data import SURVEY_LIMITS, daily
from rtwidgets.estimators.sird.result import SIRDEstimate
from rtwidgets.state_space.posterior import Posterior
from rtwidgets.widgets.elements.layout import grid, set_visible, styled
from rtwidgets.widgets.shell.tab import TabView
from rtwidgets.widgets.single.sird.fitting import COLOUR, STATE_TITLES, SIRDFit
from rtwidgets.widgets.single.sird.lazy_tab import LazyTab

_ALWAYS_SHOWN = ("infections", "detected", "susceptible")
_SAWTOOTH = Note(
    "sawtooth",
    "Any sawtooth in R is not in the epidemic. The paper's setting forces infections above the "
    "reported cases, on just the days that have a count.",
)
_UNSURVEYED_AUTUMN = Note(
    "no_late_surveys",
    "Belgium's surveys end in July, so the autumn's infections are poorly known. The paper's 12% "
    "in all rests on its bound, which pushes detection up. Sample the parameters without that "
    "bound, and anything from about 15% to 80% fits.",
)


@dataclass(frozen=True)
class StatesOptions:
    state: str
    chart_options: ChartOptions
    with_posterior: bool = parameter(
        False, label="Allow for the sampled parameters", help="In place of the sliders' values."
    )


class StatesTab(LazyTab[StatesOptions]):
    title = "Hidden states"
    options = StatesOptions
    switches = ("log_scale", "show_growth")
    has_r_chart = True

    def __init__(self) -> None:
        super().__init__()
        self.own_controls["state"] = ipw.Dropdown(
            options=[(title, name) for name, title in STATE_TITLES.items()],
            value="hospital_death_probability",
            description="The last chart shows",
        )

    def _make_contents(self) -> Sequence[ipw.DOMWidget]:
        r = ChartPanel(most_shapes(1), 3, events=True)
        small = {name: ChartPanel(4, 2) for name in (*_ALWAYS_SHOWN, "chosen")}
        self.panels = {"r": r, **small}
        return [styled(r.figure, "rtw-r-chart"), grid(panel.figure for panel in small.values())]

    def sidebar(self, controls: Mapping[str, ipw.DOMWidget]) -> Sequence[ipw.DOMWidget]:
        self._with_posterior = controls["with_posterior"]
        return super().sidebar(controls)

    def adopt(self, fitted: SIRDFit) -> None:
        set_visible(self._with_posterior, fitted.posterior is not None)

    def compute(self, fitted: SIRDFit, options: StatesOptions) -> TabView:
        fitted = fitted.over_the_posterior if options.with_posterior else fitted
        states, estimate, chart_options = (
            fitted.states.value,
            fitted.estimate.value,
            options.chart_options,
        )
        days, calendar = number_days(states.index)
        data = daily(fitted.data.value).reindex(states.index)
        charts = {
            "r": r_chart(
                curves_of([estimate], chart_options),
                (days[0], days[-1]),
                calendar,
                chart_options,
                210,
            )
        }
        for panel, name in {**{n: n for n in _ALWAYS_SHOWN}, "chosen": options.state}.items():
            charts[panel] = _chart(pd.DataFrame(states[name]), name, data, chart_options)
        is_bounded = fitted.model.bound_by_cases and data["cases"].notna().any()
        is_belgium = facts_of(fitted.data.value).dataset == "belgium"
        return TabView(
            _headline(states, estimate, fitted.posterior if options.with_posterior else None),
            fitted.states,
            charts,
            notes=[
                Note(
                    "how_to_read",
                    "Nobody counts these. The model infers them from deaths, hospital beds, "
                    "cases and antibody surveys, using all the days for each. The small charts "
                    "have 90% bands.",
                ),
                *([_SAWTOOTH] if is_bounded else []),
                *([_UNSURVEYED_AUTUMN] if is_belgium else []),
                *estimate.notes,
            ],
        )


def _headline(states: pd.DataFrame, estimate: SIRDEstimate, sampled: Term[Posterior] | None) -> str:
    middle, most, least = 1 - states["susceptible"].to_numpy()[-1]
    if sampled is None:
        basis = "If the parameters are right"
    else:
        basis = "On too short a sample" if sampled.value.notes else "On the sampled parameters"
    return (
        f"How far did the epidemic get? {basis}, {middle:.1%} of people had been infected by the "
        f"end (90%: {least:.1%} to {most:.1%}). {answer(estimate)}"
    )


def _chart(
    state: pd.DataFrame, name: str, data: pd.DataFrame, chart_options: ChartOptions
) -> Chart:
    """With what was counted of it, if anything was."""
    (days, calendar), values = number_days(state.index), state.to_numpy()
    axis, log = days_axis(days, calendar.dated), chart_options.log and values[:, 0].max() > 1
    chart = band_chart(axis, days, values, STATE_TITLES[name], COLOUR, 160, level=0.9, log=log)
    if name == "infections":
        return _with_counts(
            chart, "Reported", [shapes.dots(days, data["cases"].to_numpy(), AMBER, 9)]
        )
    if name == "susceptible":
        highest, lowest = 1 - data[list(SURVEY_LIMITS)].to_numpy().T
        drawn = [
            shapes.band(days, lowest, highest, AMBER, 0.35),
            shapes.dots(days, 1 - data["seroprevalence"].to_numpy(), AMBER, 9),
        ]
        return _with_counts(chart, "Surveys" if np.isnan(lowest).all() else "Surveys, 95%", drawn)
    return chart


def _with_counts(chart: Chart, name: str, drawn: list[shapes.Shape]) -> Chart:
    if not len(drawn[-1].y):
        return chart
    low, high = extent(np.array(chart.limits), *(shape.y for shape in drawn))
    return replace(
        chart,
        shapes=[*chart.shapes, *drawn],
        limits=chart.limits if chart.log else (max(low, 0), high),
        keys=[Key(name, Pen(AMBER), "circle")],
    )
