"""The countries app: many regions side by side."""

from collections.abc import Iterable, Iterator
from typing import Any, ClassVar

import ipywidgets as ipw
import numpy as np
import pandas as pd
import traitlets

from rtwidgets.analysis.comparison import agreement, initial_r, summary
from rtwidgets.charts import shapes
from rtwidgets.charts.colour_maps import HeatMap
from rtwidgets.charts.palette import GREY, pen_for
from rtwidgets.charts.panel import Key
from rtwidgets.charts.plots import IntervalPlot, Intervals, Plot
from rtwidgets.core.days import number_days
from rtwidgets.core.errors import InputError, known
from rtwidgets.core.estimator import Estimator
from rtwidgets.widgets.browser import Table
from rtwidgets.widgets.code import call_for
from rtwidgets.widgets.common import Text, styled
from rtwidgets.widgets.country_curves import MOST_REGIONS, CurvesTab, colour_legend
from rtwidgets.widgets.links import Field, fields_of
from rtwidgets.widgets.methods import method_menu
from rtwidgets.widgets.regions_page import Fitted, RegionsPage, failure_notes
from rtwidgets.widgets.tabbed import Shown, Tab

_FIRST_CHOICES = ("Italy", "Germany", "US", "United States")
_MOST_INITIAL_ROWS, _KOYAMA_DAYS = 250, 10
_COLUMNS = {
    "latest_r": ("Latest R", "{:.2f}"),
    "as_of": ("As of", "Day {:.0f}"),
    "prob_growing": ("Chance of growth", "{:.0%}"),
    "initial_r": ("Initial R", "{:.2f}"),
    "days_to_below_one": ("Days until R < 1", "{:.0f}"),
    "cases_per_100k": ("Cases per 100,000", "{:,.0f}"),
    "warning": ("Reporting", "{}"),
}


class Countries(RegionsPage):
    """Compare R across countries, or across the columns of your own frame.

    `dataset`, `method`, `tab`, `regions`, `since_outbreak`, `stringency` and `other_method` are
    traits. Only a change of data, method or parameter causes a refit.
    """

    regions = traitlets.Tuple()
    since_outbreak = traitlets.Bool(False, help="By days since the outbreak")
    stringency = traitlets.Bool(False, help="Show the stringency of measures")
    other_method = traitlets.Unicode("Cori")
    _companions: ClassVar[tuple[str, ...]] = ("countries", "stringency", "dates")

    def __init__(
        self,
        dataset: str | pd.DataFrame = "jhu_cases",
        *,
        method: str = "Renewal",
        estimators: Iterable[Estimator | type[Estimator]] = (),
    ) -> None:
        super().__init__(dataset, method, estimators)
        self._search = ipw.Combobox(description="Add a region", placeholder="Type to search")
        self._chosen = ipw.TagsInput(allow_duplicates=False)
        self._search.observe(self._add, "value")
        self._chosen.observe(lambda change: self._keep_last(change.new), "value")
        traitlets.dlink((self, "regions"), (self._chosen, "value"), list)
        self.observe(self._redraw, ["regions", "since_outbreak", "stringency"])
        self.observe(self._refit, "other_method")
        tabs = [CurvesTab(self), _HeatTab(), _TableTab(), _InitialTab(self), _AgreementTab(self)]
        self._start(tabs, [self._search, self._chosen])

    def _fields(self) -> Iterator[Field]:
        yield from super()._fields()
        yield from fields_of(self, "other_method")
        if self.other_method != self.method:
            yield from self._settings[self.other_method]._fields()
        self._newest()  # the regions and the days come with the fits
        yield from fields_of(self, "regions", "since_outbreak", "stringency")
        curves, initial = self._tabs[CurvesTab.title], self._tabs[_InitialTab.title]
        menus = dict(zip(("initial_period", "initial_group"), initial.controls, strict=True))
        for owner, control in {"period": curves._period, "map_day": curves._day, **menus}.items():
            yield from fields_of(control, "value", owner=owner)

    def _checkbox(self, name: str) -> ipw.Checkbox:
        box = ipw.Checkbox(description=self.traits()[name].help, indent=False)
        traitlets.link((self, name), (box, "value"))
        return box

    @traitlets.validate("regions")
    def _valid_regions(self, proposal: Any) -> tuple[str, ...]:
        is_settled = self._paused or set(proposal.value) <= set(self.regions)
        names = self._search.options if is_settled else _names(self._newest())
        if len(proposal.value) > MOST_REGIONS:
            raise InputError(f"At most {MOST_REGIONS} regions can share the chart.")
        return tuple(dict.fromkeys(known("region", name, names) for name in proposal.value))

    @traitlets.validate("other_method")
    def _valid_other_method(self, proposal: Any) -> str:
        return known("method", proposal.value, self._settings)

    def _add(self, change: Any) -> None:
        if change.new in self._search.options and not self._stale:
            self._keep_last([*self.regions, change.new])
            self._search.value = ""

    def _keep_last(self, regions: list[str]) -> None:
        self.regions = tuple(dict.fromkeys(regions))[-MOST_REGIONS:]

    def _second_method(self) -> str | None:
        return self.other_method if self.tab == _AgreementTab.title else None

    def _prepare(self, fitted: Fitted) -> None:
        if (names := _names(fitted)) != self._search.options:
            self._search.options, self._chosen.allowed_tags = names, list(names)
            kept = [name for name in self.regions or _FIRST_CHOICES if name in names]
            self.regions = tuple(kept or list(fitted.fits)[:3])


def _names(fitted: Fitted) -> tuple[str, ...]:
    return tuple(sorted([*fitted.fits, *fitted.fits.failures]))


class _HeatTab(Tab):
    title = "Heat map"

    def __init__(self) -> None:
        self._chart = HeatMap()
        super().__init__([colour_legend(), styled(ipw.VBox([self._chart.figure]), "rtw-scroll")])

    def show(self, fitted: Fitted) -> Shown:
        r = fitted.reliable_r
        order = r.notna().to_numpy().argmax(axis=0) + len(r) * r.isna().all().to_numpy()
        r = r.iloc[:, np.argsort(order, kind="stable")]
        days, calendar = number_days(r.index)
        self._chart.show(
            [*r.columns], r.to_numpy().T, (int(days[0]), int(days[-1])), calendar.dated
        )
        return Shown(
            f"R in {r.shape[1]} regions, in the order in which their outbreaks began.",
            lambda: fitted.reliable_r,
            lambda: ["result = fits.to_frame(reliable_only=True)"],
            self._chart.figure,
            failure_notes(fitted.fits),
        )


class _TableTab(Tab):
    title = "Table"

    def __init__(self) -> None:
        self._table = Table()
        super().__init__([self._table])

    def show(self, fitted: Fitted) -> Shown:
        countries = fitted.study.tables.get("countries")
        table = summary(fitted.fits, None if countries is None else countries["population"])
        self._table.show(table, "Region", _COLUMNS)
        call = "result = rt.analysis.summary(fits{})"
        code = [call.format("")]
        if countries is not None:
            code = [*fitted.study.lines("countries"), call.format(", countries['population']")]
        return Shown(
            f"The latest reliable R is above 1 in {(table['latest_r'] > 1).sum()} of "
            f"{table['latest_r'].count()} regions. Click a heading to sort.",
            lambda: table.rename_axis("region"),
            lambda: code,
            notes=[
                "Cases per head depend on testing far more than R does.",
                *failure_notes(fitted.fits),
            ],
        )


class _InitialTab(Tab):
    title = "Initial R"

    def __init__(self, page: Countries) -> None:
        self._page, self._chart = page, IntervalPlot(row_height=24)
        periods = {"A week from the 100th case": False, "The ten days before lockdown": True}
        self._before_lockdown = ipw.Dropdown(
            options=list(periods.items()), description="Average over"
        )
        groups = ("Those with known measures", "Those chosen above", "All")
        self._group = ipw.Dropdown(options=groups, description="Regions")
        super().__init__([styled(ipw.VBox([self._chart.figure]), "rtw-scroll")])
        self.controls = [self._before_lockdown, self._group]
        for control in self.controls:
            control.observe(page._redraw, "value")

    def show(self, fitted: Fitted) -> Shown:
        dates, lines = fitted.study.tables.get("dates"), ["table = rt.analysis.initial_r(fits)"]
        if not self._before_lockdown.value:
            table = initial_r(fitted.fits)
        elif dates is None:
            raise InputError("These regions have no known lockdown dates.")
        else:
            table = initial_r(fitted.fits, _KOYAMA_DAYS, dates["lockdown"])
            lines = [
                *fitted.study.lines("dates"),
                f"table = rt.analysis.initial_r(fits, {_KOYAMA_DAYS}, dates['lockdown'])",
            ]
        group = (table.index if dates is None else dates.index, self._page.regions, table.index)
        table = table[table.index.isin(group[self._group.index])].sort_values("r", ascending=False)
        if table.empty:
            raise InputError("None of these regions has an estimate for that period.")
        top, colour = table[:_MOST_INITIAL_ROWS], pen_for(fitted.estimator.title).colour
        self._chart.show(
            list(top.index),
            [Intervals("Mean R, with its 95% interval", colour, top.to_numpy())],
            1,
            "R",
        )
        r, lower, upper = table.mean()
        return Shown(
            f"Initial R averages {r:.2f} (95%: {lower:.2f} to {upper:.2f}) "
            f"over {len(table)} regions.",
            lambda: table.rename_axis("region"),
            lambda: [*lines, f"result = table.loc[{list(table.index)!r}]"],
            self._chart.figure,
            [
                "Early R is inflated by imported cases and by the growth of testing, "
                "and it rises with the generation time."
            ],
        )


class _AgreementTab(Tab):
    title = "Agreement"

    def __init__(self, page: Countries) -> None:
        self._chart, self._table = Plot(230), Table()
        menu = method_menu(page, "other_method", "Compare with")
        hint = Text("rtw-small")
        hint.say("To change its settings, choose it as the method first.")
        super().__init__([self._chart.figure, self._table])
        self.controls = [menu, hint]

    def show(self, fitted: Fitted) -> Shown:
        if fitted.other is None:
            raise InputError("The second method has not been fitted yet.")
        other, fits = fitted.other
        found = agreement(fitted.fits, fits).sort_values().rename_axis("region")
        heights, edges = np.histogram(found, 40, (-1, 1))
        bars = shapes.histogram(edges, heights * 1.0, pen_for(other.title).colour)
        self._chart.across(-1, 1, "Correlation over time")
        self._chart.draw([bars], (0, max(heights.max(), 4)), keys=[Key("Number of regions", GREY)])
        self._table.show(found.to_frame(), "Region", {"correlation": ("Correlation", "{:.2f}")})
        low, middle, high = found.quantile([0.25, 0.5, 0.75])
        return Shown(
            f"{fitted.estimator.title} and {other.title} correlate at {found.mean():.2f} "
            f"on average over {len(found)} regions "
            f"(median {middle:.2f}; quartiles {low:.2f} and {high:.2f}).",
            found.to_frame,
            lambda: [
                f"other = {call_for(other)}",
                "result = rt.analysis.agreement(fits, rt.fit_regions(other, cases))",
            ],
            self._chart.figure,
            ["Only days that are reliable in both count. Methods can agree and both be wrong."],
        )
