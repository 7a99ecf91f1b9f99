"""The two policy analyses, as tabs."""

from typing import TYPE_CHECKING, Any

import ipywidgets as ipw
import numpy as np
import pandas as pd
import traitlets

from rtwidgets.analysis.autoregression import svar
from rtwidgets.analysis.policy import cost_per_head, policy_series
from rtwidgets.analysis.projections import local_projection
from rtwidgets.charts import shapes
from rtwidgets.charts.palette import AMBER, GREY, pen_for
from rtwidgets.charts.panel import Key
from rtwidgets.charts.plots import BandPlot, Plot, extent
from rtwidgets.core.parameters import Parameter
from rtwidgets.core.words import signed
from rtwidgets.widgets.browser import Table
from rtwidgets.widgets.common import fold, grid, set_visible, styled
from rtwidgets.widgets.controls import bound_control
from rtwidgets.widgets.sird import Modelled
from rtwidgets.widgets.sird_tabs import COLOUR
from rtwidgets.widgets.tabbed import Shown, Tab
from rtwidgets.widgets.toolbar import button

if TYPE_CHECKING:
    from rtwidgets.widgets.policy import Policy

_POLICY, _DEATHS, _ONE_STEP = "log_stringency", ("hospital_deaths", "other_deaths"), 7.4
_DAYS, _SENTIMENT_DAYS, _R_SHOCK = 60, 90, 10
_TITLES = {
    _POLICY: "Stringency, %",
    "log_r": "R, %",
    "mobility": "Mobility, points",
    "log_infections": "Infections, %",
    "hospital_deaths": "Deaths in hospital",
    "other_deaths": "Deaths elsewhere",
    "sentiment": "News sentiment",
}
_SIGNS = [
    Parameter(
        f"{name}_sign",
        int,
        1,
        (1, -1, 0),
        label=title.partition(",")[0],
        captions=("Policy tightens as it rises", "Policy eases as it rises", "Unrestricted"),
    )
    for name, title in _TITLES.items()
    if name != _POLICY
]
OPTIONS = {
    option.name: option
    for option in (
        *_SIGNS,
        Parameter("lags", int, 14, label="Lags (days)", min=1, max=60, slider=(1, 21)),
        Parameter("temperature", bool, True, label="Control for temperature"),
        Parameter("gdp_per_head", float, 0.0, min=0),
        Parameter("projection_lags", int, 3, label="Lags (days)", min=1, max=60, slider=(1, 7)),
        Parameter(
            "sign_days",
            int,
            3,
            (3, 2, 1),
            label="R up and mobility down for",
            captions=("Three days (the paper's)", "Two days", "The day of impact only"),
        ),
        Parameter(
            "mobility_bound",
            float,
            1.0,
            label="Most mobility lost per 1% of R",
            min=0,
            max=10,
            slider=(0, 3),
            step=0.1,
        ),
    )
}
_SERIES_CODE = "series, controls = rt.analysis.policy_series(estimate, data)"
_MODELLED = (
    "R, infections and deaths are the model's medians, taken as known, so the true "
    "uncertainty is greater."
)


def _controls(page: "Policy", *names: str) -> list[ipw.DOMWidget]:
    return [bound_control(page, OPTIONS[name]) for name in names]


class ShockTab(Tab):
    title = "Policy shock"

    def __init__(self, page: "Policy") -> None:
        self._page, self._table = page, Table()
        self._plots = {name: BandPlot(150) for name in ("total", *_TITLES)}
        self._gdp = ipw.BoundedFloatText(
            description="A year's GDP per head", min=0, max=1e12, step=1000
        )
        traitlets.link((page, "gdp_per_head"), (self._gdp, "value"))
        super().__init__(
            [styled(grid(plot.figure for plot in self._plots.values()), "rtw-narrow"), self._table]
        )
        styled(self._plots["total"].figure, "rtw-total")
        signs = _controls(page, *(sign.name for sign in _SIGNS))
        self._sentiment_controls = self._gdp, signs[-1]
        self.controls = [
            *_controls(page, "lags", "temperature"),
            self._gdp,
            fold("Sign restrictions", *signs),
        ]

    def show(self, fitted: Modelled) -> Shown:
        page, (series, controls) = self._page, policy_series(fitted.estimate, fitted.data)
        signs = {name: getattr(page, f"{name}_sign") for name in series.columns.drop(_POLICY)}
        weather = ["temperature"] if page.temperature and "temperature" in controls else []
        days = _SENTIMENT_DAYS if "sentiment" in series else _DAYS
        options: dict[str, Any] = {"lags": page.lags, "days": days, "size": _ONE_STEP}
        found = svar(series, _POLICY, signs, exogenous=controls[weather], **options)
        frame, total = found.to_frame(), found.cumulative(*_DEATHS)
        for name, plot in self._plots.items():
            set_visible(plot.figure, name == "total" or name in series)
            if name == "total" or name in series:
                middle, lower, upper = (total if name == "total" else frame[name]).to_numpy().T
                plot.across(0, days, "")
                plot.show(
                    np.arange(days + 1),
                    middle,
                    lower,
                    upper,
                    _TITLES.get(name, "All deaths so far"),
                    COLOUR,
                    rule=0,
                )
        columns = {
            "median": ("Coefficient", "{:.2f}"),
            "lower": ("68%: from", "{:.2f}"),
            "upper": ("to", "{:.2f}"),
        }
        self._table.show(
            found.policy_rule().rename(index=_TITLES),
            "The rule: % more stringency for a unit of",
            columns,
        )

        for control in self._sentiment_controls:
            set_visible(control, "sentiment" in series)
        cost = (
            "The paper's news sentiment is not public, so no economic cost is shown. Upload "
            "your own under Data."
        )
        if "sentiment" in series:
            lost = cost_per_head(found.cumulative("sentiment"), page.gdp_per_head).iloc[-1]
            cost = signed(
                "Output lost per head in 90 days: {:.1f} (68%: {:.1f} to {:.1f}).".format(*lost)
            )
            cost = cost if page.gdp_per_head else "Give the GDP per head to see the economic cost."
        middle, lower, upper = total.to_numpy()[_DAYS]
        return Shown(
            f"After a surprise {_ONE_STEP}% rise in stringency: {abs(middle):,.0f} "
            f"{'fewer' if middle < 0 else 'more'} deaths in {_DAYS} days "
            + signed(f"(68%: {lower:+,.0f} to {upper:+,.0f})."),
            lambda: frame,
            lambda: [
                _SERIES_CODE,
                f"signs = {signs!r}",
                f"options = {options!r}",
                f"found = rt.analysis.svar(series, {_POLICY!r}, signs, "
                f"exogenous=controls[{weather!r}], **options)",
                "result = found.to_frame()",
            ],
            self._plots["total"].figure,
            [
                f"By days since the shock, with 68% bands. {found.acceptance:.1%} of draws "
                "obeyed the signs, on which any causal reading rests.",
                _MODELLED,
                cost,
                *_gap_from_paper(
                    fitted, "The paper's coefficient on mobility, 3.3, is not reproduced."
                ),
            ],
        )


class RegimesTab(Tab):
    title = "Regimes"

    def __init__(self, page: "Policy") -> None:
        self._page = page
        self._plots = {name: Plot(230) for name in ("total", "log_r", "mobility", "log_infections")}
        self._relax = button(
            "Restrict the day of impact only",
            "A weaker assumption",
            lambda: setattr(page, "sign_days", 1),
        )
        self._grid = grid(plot.figure for plot in self._plots.values())
        super().__init__([styled(self._relax, "rtw-offer"), self._grid])
        self.controls = _controls(page, "sign_days", "projection_lags", "mobility_bound")

    def show(self, fitted: Modelled) -> Shown:
        page, (series, controls) = self._page, policy_series(fitted.estimate, fitted.data)
        options: dict[str, Any] = {
            "impact": {"log_r": _R_SHOCK, "mobility": (-_R_SHOCK * page.mobility_bound, 0)},
            "signs": {"log_r": 1, "mobility": -1},
            "sign_days": page.sign_days,
            "lags": page.projection_lags,
        }
        stringency = series.pop(_POLICY)
        found = local_projection(
            series, stringency > stringency.median(), exogenous=controls, **options
        )
        frame, total = found.to_frame(), found.cumulative(*_DEATHS)
        set_visible(self._relax, bool(found.empty))
        set_visible(self._grid, len(found.empty) < 2)
        if len(found.empty) < 2:
            for name, plot in self._plots.items():
                _draw_sets(
                    plot,
                    total if name == "total" else pd.DataFrame(frame[name]),
                    _TITLES.get(name, "All deaths so far"),
                )
        ends = total.groupby("regime", sort=False).last().dropna()
        ranges = [
            signed(f"{lower:+,.0f} to {upper:+,.0f}") + f" under {regime} stringency"
            for regime, lower, upper in ends.itertuples()
        ]
        headline = (
            f"Deaths in the 15 days after R jumps by {_R_SHOCK}%: {'; '.join(ranges)}."
            if ranges
            else ""
        )
        if found.empty:
            where = "either regime" if len(found.empty) == 2 else f"the {found.empty[0]} regime"
            headline += (
                f" No shock obeys these restrictions in {where}: the identified set is empty."
            )
        return Shown(
            headline.strip(),
            lambda: frame,
            lambda: [
                _SERIES_CODE,
                f"stringency = series.pop({_POLICY!r})",
                "high = stringency > stringency.median()",
                f"options = {options!r}",
                "result = rt.analysis.local_projection(series, high, exogenous=controls, "
                "**options).to_frame()",
            ],
            self._plots["total"].figure if ranges else None,
            [
                "Each band holds every response that the restrictions allow. It leaves out "
                "sampling error, and moves a lot with the model's seed.",
                *_gap_from_paper(
                    fitted,
                    "The paper finds sets under its full restrictions, and up to 250 deaths "
                    "between the regimes. Neither is reproduced on the public data.",
                ),
                _MODELLED,
            ],
        )


def _draw_sets(plot: Plot, sets: pd.DataFrame, title: str) -> None:
    days = sets.index.levels[1].to_numpy()  # type: ignore[attr-defined]
    drawn, keys = [shapes.rule(days, 0, GREY)], [Key(title, GREY)]
    for regime, colour, pen in (
        ("high", COLOUR, pen_for("Renewal")),
        ("low", AMBER, pen_for("Cori")),
    ):
        lower, upper = sets.loc[regime].to_numpy().T
        drawn += [
            shapes.band(days, lower, upper, colour, 0.3),
            shapes.line(days, (lower + upper) / 2, colour, dashes=pen.dashes),
        ]
        keys.append(Key(f"{pen.sample} {regime.capitalize()}", colour))
    plot.across(0, days[-1], "Days since the shock")
    plot.draw(drawn, extent(sets.to_numpy(), np.zeros(1)), keys=keys)


def _gap_from_paper(fitted: Modelled, note: str) -> list[str]:
    return [note] if fitted.data.attrs.get("dataset") == "belgium" else []
