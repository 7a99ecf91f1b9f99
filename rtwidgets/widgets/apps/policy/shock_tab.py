"""The structural VAR: what follows a surprise tightening of the rules."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import ipywidgets as ipw

from rtwidgets.analysis.autoregression import Autoregression, svar
from rtwidgets.analysis.policy import cost_per_head
from rtwidgets.charts.live.panel import LABELLED, ChartPanel
from rtwidgets.charts.policy import response_chart
from rtwidgets.codegen.terms import call
from rtwidgets.core.notes import Note
from rtwidgets.core.parameters import Parameter, parameter
from rtwidgets.core.table_content import TableContent
from rtwidgets.widgets.apps.policy.series import (
    DEATHS,
    MEASURES,
    MODELLED,
    POLICY,
    TITLES,
    fewer_or_more,
    gap_from_paper,
    in_percent,
    series_and_controls,
    span_of_change,
)
from rtwidgets.widgets.elements.browser import SortableTable
from rtwidgets.widgets.elements.layout import fold, grid, set_visible, styled
from rtwidgets.widgets.shell.tab import TabView
from rtwidgets.widgets.single.sird.fitting import COLOUR, SIRDFit
from rtwidgets.widgets.single.sird.lazy_tab import LazyTab

GDP_PER_HEAD = Parameter(
    "gdp_per_head", float, 0.0, label="A year's GDP per head", min=0, unbounded_in_links=True
)
PERCENT_PER_UNIT = Parameter(
    "percent_per_unit",
    float,
    1.2,
    label="% of GDP per unit of sentiment",
    help="The paper's is for Belgium. For your own, regress the growth of GDP on sentiment.",
    min=0,
    unbounded_in_links=True,
)
# The paper's shock, in percent, and the days over which it counts deaths and lost output.
_SHOCK = 7.4
_DAYS_OF_DEATHS = 60
_DAYS_OF_OUTPUT = 90
_RULE_ROWS = {
    "log_r": "R is 1% higher",
    "mobility": "Mobility is 1 point higher",
    "log_infections": "Infections are 1% higher",
    "hospital_deaths": "One more dies in hospital",
    "other_deaths": "One more dies elsewhere",
    "sentiment": "Sentiment is 1 unit higher",
}
_RULE_COLUMNS = {
    "median": ("Rules tighten by, %", "{:.2f}"),
    "lower": ("68%: from", "{:.2f}"),
    "upper": ("to", "{:.2f}"),
}
_NO_SENTIMENT = Note(
    "no_sentiment",
    "The paper's news sentiment is not public, so no economic cost is shown. Upload your own "
    "under Data.",
)
Sign = Literal[1, -1, 0]
_SIGNS = ("Policy tightens as it rises", "Policy eases as it rises", "Unrestricted")


@dataclass(frozen=True)
class ShockOptions:
    gdp_per_head: float
    percent_per_unit: float
    lags: int = parameter(14, label="Days of history allowed for", min=1, max=60, slider=(1, 21))
    temperature: bool = parameter(True, label="Control for temperature")
    log_r_sign: Sign = parameter(1, label="R", captions=_SIGNS)
    mobility_sign: Sign = parameter(1, label="Mobility", captions=_SIGNS)
    log_infections_sign: Sign = parameter(1, label="Infections", captions=_SIGNS)
    hospital_deaths_sign: Sign = parameter(1, label="Deaths in hospital", captions=_SIGNS)
    other_deaths_sign: Sign = parameter(1, label="Deaths elsewhere", captions=_SIGNS)
    sentiment_sign: Sign = parameter(1, label="News sentiment", captions=_SIGNS)


class ShockTab(LazyTab[ShockOptions]):
    title = "Policy shock"
    options = ShockOptions
    doing = "Drawing shocks…"

    def __init__(self, money: Sequence[ipw.DOMWidget]) -> None:
        super().__init__()
        self._money = money

    def _make_contents(self) -> Sequence[ipw.DOMWidget]:
        total = ChartPanel(3, 1, LABELLED)
        small = {name: ChartPanel(3, 1) for name in TITLES if name != "total"}
        self.panels, self._table = {"total": total, **small}, SortableTable()
        figures = styled(grid(panel.figure for panel in small.values()), "rtw-narrow")
        return [styled(total.figure, "rtw-r-chart"), figures, self._table]

    def sidebar(self, controls: Mapping[str, ipw.DOMWidget]) -> Sequence[ipw.DOMWidget]:
        self._for_sentiment = [*self._money, controls["sentiment_sign"]]
        for control in self._for_sentiment:
            set_visible(control, False)
        signs = [control for name, control in controls.items() if name.endswith("_sign")]
        return [
            controls["lags"],
            controls["temperature"],
            *self._money,
            fold("Sign restrictions", *signs),
        ]

    def compute(self, fitted: SIRDFit, options: ShockOptions) -> TabView:
        series, controls = series_and_controls(fitted)
        names = series.value.columns
        weather = ["temperature"] if options.temperature and "temperature" in controls.value else []
        days = _DAYS_OF_OUTPUT if "sentiment" in names else _DAYS_OF_DEATHS
        found = call(
            svar,
            series,
            POLICY,
            {name: getattr(options, f"{name}_sign") for name in names.drop(POLICY)},
            exogenous=controls[weather],
            lags=options.lags,
            days=days,
            size=_SHOCK,
        ).named("found")
        table, total = found.call(Autoregression.to_frame), found.value.cumulative(*DEATHS)
        responses = {"total": total, **{name: in_percent(table.value, name) for name in names}}
        charts = {
            name: response_chart(responses[name], title, "Days since the surprise", COLOUR)
            for name, title in TITLES.items()
            if name in responses
        }
        charts["total"] = replace(charts["total"], height=200, is_small=False)
        rule = found.value.policy_rule().rename(index=_RULE_ROWS)
        return TabView(
            _headline(found.value),
            table,
            charts,
            TableContent(rule, "On a day when", _RULE_COLUMNS),
            [
                Note(
                    "surprises_only",
                    "Rules tighten when things get worse, so strict rules go with many deaths. The "
                    "charts follow only surprises: tightenings beyond the government's usual "
                    f"reaction, which is in the table. {_SHOCK}% is about one step in one rule, "
                    "as from advice to stay at home to an order.",
                ),
                Note(
                    "how_to_read",
                    "Each chart is the difference from no surprise, by days since it, with a 68% "
                    "band. " + MEASURES,
                ),
                Note(
                    "sign_restrictions",
                    "That the rules caused this rests on the assumed signs of the government's "
                    f"reactions. {found.value.acceptance:.1%} of the accounts that fit the data "
                    "obey them, and only those are kept.",
                ),
                MODELLED,
                Note("economic_cost", _cost(found.value, options))
                if "sentiment" in names
                else _NO_SENTIMENT,
                *gap_from_paper(
                    fitted,
                    "The paper finds about 1,000 fewer deaths. Its reaction to mobility, 3.3%, is "
                    "not reproduced.",
                ),
            ],
        )

    def draw(self, view: TabView, fitted: SIRDFit, options: ShockOptions) -> None:
        super().draw(view, fitted, options)
        for control in self._for_sentiment:
            set_visible(control, "sentiment" in view.charts)


def _headline(found: Autoregression) -> str:
    usual, wide = (found.cumulative(*DEATHS, level=level) for level in (0.68, 0.95))
    middle, lower, upper = usual.to_numpy()[_DAYS_OF_DEATHS]
    _, least, most = wide.to_numpy()[_DAYS_OF_DEATHS]
    # Never a plain yes, since the bands leave out the model's own uncertainty.
    if most < 0 or least > 0:
        verdict = "Probably" if middle < 0 else "Probably not"
    elif upper < 0 or lower > 0:
        verdict = "Perhaps" if middle < 0 else "Perhaps not"
    else:
        verdict = "These data cannot tell"
    return (
        f"Did tighter rules save lives? {verdict}. A surprise tightening of {_SHOCK}% was followed "
        f"by about {fewer_or_more(middle)} deaths in {_DAYS_OF_DEATHS} days "
        f"(68%: {span_of_change(lower, upper)})."
    )


def _cost(found: Autoregression, options: ShockOptions) -> str:
    if not options.gdp_per_head:
        return "Give the GDP per head to see the economic cost."
    lost = cost_per_head(
        found.cumulative("sentiment"), options.gdp_per_head, options.percent_per_unit
    )
    middle, lower, upper = (
        f"a {'gain' if cost < 0 else 'loss'} of {abs(cost):,.1f}" for cost in lost.iloc[-1]
    )
    return f"Output per head in {_DAYS_OF_OUTPUT} days: {middle} (68%: {lower} to {upper})."
