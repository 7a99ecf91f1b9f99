"""Local projections: what follows a jump in R, under strict rules and under loose ones."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import ipywidgets as ipw
import pandas as pd

from rtwidgets.analysis.projections import Projections, local_projection
from rtwidgets.charts.live.panel import LABELLED, ChartPanel
from rtwidgets.charts.policy import regimes_chart
from rtwidgets.codegen.terms import call
from rtwidgets.core.notes import Note
from rtwidgets.core.parameters import parameter
from rtwidgets.widgets.apps.policy.series import (
    DEATHS,
    MEASURES,
    MODELLED,
    POLICY,
    TITLES,
    gap_from_paper,
    in_percent,
    series_and_controls,
    span_of_change,
)
from rtwidgets.widgets.elements.layout import button, grid, set_visible, styled
from rtwidgets.widgets.shell.tab import TabView
from rtwidgets.widgets.single.sird.fitting import COLOUR, SIRDFit
from rtwidgets.widgets.single.sird.lazy_tab import LazyTab

_R_SHOCK = 10  # percent, as in the paper
_LEVEL = 0.9
_TOTALS = {
    "total": (TITLES["total"], DEATHS),
    "hospital_deaths": ("In hospital so far", DEATHS[:1]),
    "other_deaths": ("Elsewhere so far", DEATHS[1:]),
}
_SERIES_SHOWN = ("log_r", "log_infections", "mobility")
_RULES = {"high": "strict", "low": "loose"}
_QUESTION = "Does a jump in R cost fewer lives under strict rules?"
_READING = (
    "Strict days are those with stringency above its median. Each chart is the difference from no "
    "jump. The dark band holds every response that the assumptions allow, and the pale one adds "
    f"the {_LEVEL:.0%} error of so short a record."
)
_FEWER_DEATHS = Note(
    "fewer_deaths",
    "A higher R cannot prevent deaths. Where a band is below zero, that is error: each regime has "
    "only a few months of days, and one or two waves.",
)
_INFECTIONS_HELD = Note(
    "infections_held",
    "As in the paper, R jumps here while that day's infections do not. In the model that takes "
    "fewer infectious people, so the comparison is with a smaller epidemic, and can show fewer "
    "deaths for that reason alone.",
)
_UNMET = Note(
    "assumptions_unmet",
    "The assumptions are that R stays up, and mobility down, for the chosen days. The regressions "
    "allow no such response, or in the paper's terms, the identified set is empty.",
)


@dataclass(frozen=True)
class RegimesOptions:
    sign_days: Literal[3, 2, 1] = parameter(
        1,
        label="R up and mobility down for",
        captions=("Three days (the paper's)", "Two days", "The day of impact only"),
    )
    infections_jump: bool = parameter(
        True,
        label="Infections jump with R",
        help="As they must in the model. The paper holds them still on the day.",
    )
    projection_lags: int = parameter(
        3, label="Days of history allowed for", min=1, max=60, slider=(1, 7)
    )
    mobility_bound: float = parameter(
        1.0, label="Most mobility lost per 1% of R", min=0, max=10, slider=(0, 3), step=0.1
    )


class RegimesTab(LazyTab[RegimesOptions]):
    title = "Regimes"
    options = RegimesOptions

    def _make_contents(self) -> Sequence[ipw.DOMWidget]:
        self.panels = {name: ChartPanel(7, margin=LABELLED) for name in (*_TOTALS, *_SERIES_SHOWN)}
        self._relax = button(
            "Restrict the day of impact only",
            "A weaker assumption",
            lambda: self.set_option("sign_days", 1),
        )
        set_visible(self._relax, False)
        figures = styled(grid(panel.figure for panel in self.panels.values()), "rtw-narrow")
        return [styled(self._relax, "rtw-offer"), figures]

    def compute(self, fitted: SIRDFit, options: RegimesOptions) -> TabView:
        series, controls = series_and_controls(fitted)
        stringency = series[POLICY].named("stringency")
        impact = {"log_r": _R_SHOCK, "mobility": (-_R_SHOCK * options.mobility_bound, 0)}
        found = call(
            local_projection,
            series.call("drop", columns=POLICY),
            stringency.call("gt", stringency.call("median")).named("high"),
            impact=impact | ({"log_infections": _R_SHOCK} if options.infections_jump else {}),
            signs={"log_r": 1, "mobility": -1},
            sign_days=options.sign_days,
            lags=options.projection_lags,
            exogenous=controls,
        ).named("found")
        table, empty = found.call(Projections.to_frame, _LEVEL), found.value.empty
        sets = {
            name: (title, found.value.cumulative(*added, level=_LEVEL))
            for name, (title, added) in _TOTALS.items()
        }
        sets |= {name: (TITLES[name], in_percent(table.value, name)) for name in _SERIES_SHOWN}
        deaths = sets["total"][1].groupby("regime", sort=False).last().dropna()
        charts = {
            name: regimes_chart(limits, title, "Days since the jump", COLOUR, _RULES)
            for name, (title, limits) in sets.items()
        }
        explained = [
            (_UNMET, bool(empty)),
            (Note("how_to_read", f"{_READING} {MEASURES}"), not deaths.empty),
            (_INFECTIONS_HELD, not options.infections_jump),
            (_FEWER_DEATHS, options.infections_jump and (deaths["outer_lower"] < 0).any()),
        ]
        return TabView(
            _headline(deaths),
            table,
            {} if deaths.empty else charts,
            notes=[
                *(note for note, applies in explained if applies),
                *gap_from_paper(
                    fitted,
                    "The paper finds up to 250 fewer deaths under strict rules. That is not "
                    "reproduced on the public data.",
                ),
                MODELLED,
            ],
        )

    def draw(self, view: TabView, fitted: SIRDFit, options: RegimesOptions) -> None:
        super().draw(view, fitted, options)
        set_visible(self._relax, _UNMET in view.notes and options.sign_days > 1)


def _headline(deaths: pd.DataFrame) -> str:
    """`deaths` has the last day's limits, for each regime that has any."""
    limits = {regime: row[2:] for regime, *row in deaths.itertuples()}
    if len(limits) < len(_RULES):
        where = "".join(f", except under {_RULES[regime]} rules" for regime in limits)
        return f"{_QUESTION} No answer: the data contradict these assumptions{where}."
    strict, loose = limits["high"], limits["low"]
    # A certain fall in deaths shows only that the regression has failed.
    if 0 < strict[1] < loose[0] or 0 < loose[1] < strict[0]:
        verdict = f"{'Yes' if strict[1] < loose[0] else 'No'}, but only on these assumptions"
    else:
        verdict = "These data cannot tell"
    return (
        f"{_QUESTION} {verdict}. In the 15 days after a jump of {_R_SHOCK}%, there were "
        f"{span_of_change(*strict)} deaths under strict rules, and {span_of_change(*loose)} under "
        f"loose ones ({_LEVEL:.0%} ranges)."
    )
