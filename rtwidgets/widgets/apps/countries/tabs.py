"""The tabs of the countries app."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, replace

import ipywidgets as ipw
import numpy as np
import pandas as pd

from rtwidgets.analysis.comparison import (
    OUTBREAK_CASES,
    agreement,
    initial_r,
    outbreak_day,
    summary,
)
from rtwidgets.charts import shapes
from rtwidgets.charts.chart import Axis, Chart, number_axis
from rtwidgets.charts.colour_maps import heat_map
from rtwidgets.charts.curves import RCurve, curves_of, most_shapes, r_chart, read_out
from rtwidgets.charts.figure_content import MapChart
from rtwidgets.charts.live.panel import (
    LABELLED,
    NAMED_ROWS,
    ChartPanel,
    colour_legend,
    heat_map_panel,
)
from rtwidgets.charts.options import ChartOptions
from rtwidgets.charts.plots import Intervals, interval_chart
from rtwidgets.codegen.terms import call
from rtwidgets.core.days import Calendar, Span, number_days
from rtwidgets.core.errors import InputError
from rtwidgets.core.estimate import Estimate
from rtwidgets.core.estimator import Estimator
from rtwidgets.core.labels import method_labels
from rtwidgets.core.notes import Note, prefixed
from rtwidgets.core.parameters import parameter
from rtwidgets.core.pens import REGION_PENS
from rtwidgets.core.table_content import TableContent
from rtwidgets.core.words import counted
from rtwidgets.widgets.apps.countries.map_view import MapView
from rtwidgets.widgets.elements.browser import SortableTable
from rtwidgets.widgets.elements.layout import Text, styled
from rtwidgets.widgets.regions.fitting import RegionFits
from rtwidgets.widgets.shell.tab import NoOptions, Tab, TabView

MOST_REGIONS = len(REGION_PENS)
_MOST_INITIAL_ROWS = 250  # more than there are countries
_DAYS_BEFORE_LOCKDOWN = 10  # as in Koyama et al.
_WITH_MEASURES, _CHOSEN, _ALL = _GROUPS = ("Those with known measures", "Those chosen above", "All")
_COLUMNS = {
    "latest_r": ("Latest R", "{:.2f}"),
    "as_of": ("As of", "Day {:.0f}"),
    "prob_growing": ("Chance of growth", "{:.0%}"),
    "initial_r": ("Initial R", "{:.2f}"),
    "days_to_below_one": ("Days until R < 1", "{:.0f}"),
    "cases_per_100k": ("Cases per 100,000", "{:,.0f}"),
    "warning": ("Reporting", "{}"),
}


@dataclass(frozen=True, kw_only=True)
class CurvesOptions:
    regions: tuple[str, ...]
    period: tuple[int, int]
    """In percent of all the days."""
    chart_options: ChartOptions
    since_outbreak: bool = parameter(False, label="By days since the outbreak")
    stringency: bool = parameter(False, label="Show the stringency of measures")


class CurvesTab(Tab[RegionFits, CurvesOptions]):
    title = "Curves and map"
    options = CurvesOptions
    switches = ("log_scale", "show_growth")
    has_r_chart = True
    doing = "Estimating…"

    def __init__(self, map_view: MapView) -> None:
        r, stringency = (
            ChartPanel(most_shapes(MOST_REGIONS), MOST_REGIONS + 1, events=True),
            ChartPanel(MOST_REGIONS, 1),
        )
        self._map = map_view
        self._fitted: RegionFits | None = None
        super().__init__({"r": r, "stringency": stringency})
        self._stack_under_hover(map_view)
        period = ipw.IntRangeSlider(value=(0, 100), description="Period shown", readout=False)
        self.own_controls = {"period": period, "map_day": self._map.day}

    def sidebar(self, controls: Mapping[str, ipw.DOMWidget]) -> Sequence[ipw.DOMWidget]:
        return [self.own_controls["period"], *controls.values()]

    def adopt(self, fitted: RegionFits) -> None:
        before, self._fitted = self._fitted, fitted
        if fitted is not before:
            is_new_data = before is None or fitted.cache is not before.cache
            self._map.start(fitted.source.frame, _on_the_map(fitted), is_new_data)

    def compute(self, fitted: RegionFits, options: CurvesOptions) -> TabView:
        fits = fitted.fits_of(options.regions)
        all_days, calendar = number_days(fitted.source.frame.index)
        names = [name for name in options.regions if name not in fits.failures]
        terms = {
            name: fitted.fits[name].known_to_be(fits[name]) if name in fits else fitted.total
            for name in names
        }
        aligned = {name: term.call(Estimate.aligned) for name, term in terms.items()}
        chosen = {name: term.value for name, term in aligned.items()}
        starts = {name: outbreak_day(chosen[name]) * options.since_outbreak for name in names}
        curves = [
            replace(curve, title=name, pen=pen, days=curve.days - starts[name])
            for name, curve, pen in zip(
                names,
                curves_of([*chosen.values()], options.chart_options),
                REGION_PENS,
                strict=False,
            )
        ]
        whole = int(min([all_days.min(), *(c.days[0] for c in curves)])), int(all_days.max())
        if options.since_outbreak:
            whole = 0, max([1, *(int(curve.days[-1]) for curve in curves)])
            calendar = Calendar(dated=False)
        span, height = _part_of(whole, options.period), 240 if _on_the_map(fitted) else 380
        charts = {"r": r_chart(curves, span, calendar, options.chart_options, height)}

        notes = []
        if options.stringency and (chart := _stringency(fitted, curves, starts, charts["r"].x)):
            charts["stringency"] = chart
        elif options.stringency:
            notes.append(Note("no_stringency", "There is no stringency index for these regions."))
        table = (
            summary(chosen) if chosen else pd.DataFrame(columns=["latest_r", "as_of", "warning"])
        )
        notes += [
            prefixed(f"{name}:", fits.failures[name], "no_estimate")
            for name in options.regions
            if name not in names
        ]
        notes += [
            Note("faulty_reporting", f"Compare {name} with care: {why}.")
            for name, why in table["warning"].items()
            if why
        ]
        if options.since_outbreak:
            notes.append(Note("day_zero", f"Day 0 is the day of the {OUTBREAK_CASES}th case."))
        frames = {name: term.call(Estimate.to_frame) for name, term in aligned.items()}
        return TabView(
            _headline(table),
            call(pd.concat, frames, names=["region"]) if frames else call(pd.DataFrame),
            charts,
            notes=notes,
            read_out=lambda day: [
                calendar.words(day),
                *(read_out(c, day, c.title) for c in curves),
            ],
        )

    def stills(self, view: TabView) -> Mapping[str, Chart | MapChart]:
        return {**view.charts, **self._map.stills()}


def _headline(table: pd.DataFrame) -> str:
    """Each R with its date, since a region that stopped reporting has an old one."""
    by_date: dict[str, list[str]] = {}
    for name, r, label in table[["latest_r", "as_of"]].dropna().itertuples():
        (day,), calendar = number_days(pd.Index([label]))
        by_date.setdefault(calendar.words(day), []).append(f"{r:.2f} in {name}")
    if not by_date:
        return "Choose regions that have an estimate."
    latest = (f"{', '.join(values)} ({date})" for date, values in by_date.items())
    return f"The latest reliable R is {'; '.join(latest)}."


def _part_of(whole: Span, percents: tuple[int, int]) -> Span:
    first, last = (round(np.interp(end, (0, 100), whole)) for end in percents)
    return first, max(last, first + 1)


def _on_the_map(fitted: RegionFits) -> dict[int, str]:
    countries = fitted.companions.get("countries")
    if not countries or "iso_number" not in countries.value:
        return {}
    numbers, regions = countries.value["iso_number"].dropna(), fitted.source.regions
    return {int(number): str(name) for name, number in numbers.items() if name in regions}


def _stringency(
    fitted: RegionFits, curves: Sequence[RCurve], starts: Mapping[str, int], axis: Axis
) -> Chart | None:
    if "stringency" not in fitted.companions:
        return None
    table = fitted.companions["stringency"].value
    days = number_days(table.index)[0]
    drawn = [
        shapes.line(
            days - starts[curve.title],
            table[curve.title].to_numpy(float),
            curve.pen.colour,
            1.5 * curve.pen.weight,
            dashes=curve.pen.dashes,
        )
        for curve in curves
        if curve.title in table
    ]
    title = "Stringency of measures, 0 to 100"
    return (
        Chart(axis, drawn, (0, 100), "Stringency index", title=title, height=120) if drawn else None
    )


def _scrolling(panel: ChartPanel) -> ipw.VBox:
    return styled(ipw.VBox([panel.figure]), "rtw-scroll")


class HeatTab(Tab[RegionFits, NoOptions]):
    title = "Heat map"

    def __init__(self) -> None:
        panel = heat_map_panel()
        super().__init__({"heat": panel}, children=[colour_legend(), _scrolling(panel)])

    def compute(self, fitted: RegionFits, options: NoOptions) -> TabView:
        r = fitted.reliable_r.value
        return TabView(
            f"R in {r.shape[1]} regions, in the order in which their outbreaks began.",
            fitted.reliable_r,
            {"heat": heat_map(r)},
            notes=fitted.fits.value.notes,
        )


class TableTab(Tab[RegionFits, NoOptions]):
    title = "Table"

    def __init__(self) -> None:
        super().__init__(table=SortableTable())

    def compute(self, fitted: RegionFits, options: NoOptions) -> TabView:
        countries = fitted.companions.get("countries")
        table = call(summary, fitted.fits, *([countries["population"]] if countries else []))
        latest = table.value.loc[table.value["current"], "latest_r"]
        old = table.value["latest_r"].count() - latest.count()
        left_out = f" Not counted: {counted(old, 'region')} with only an old R." if old else ""
        return TabView(
            f"R is above 1 in {(latest > 1).sum()} of the {latest.count()} regions with a current "
            f"estimate.{left_out}",
            table.call("rename_axis", "region"),
            table=TableContent(table.value, "Region", _COLUMNS),
            hint="Click a heading to sort.",
            notes=[
                Note(
                    "depends_on_testing", "Cases per head depend on testing far more than R does."
                ),
                *fitted.fits.value.notes,
            ],
        )


@dataclass(frozen=True)
class InitialOptions:
    regions: tuple[str, ...]
    initial_period: bool
    """Whether it is the days before the lockdown."""
    initial_group: str


class InitialTab(Tab[RegionFits, InitialOptions]):
    title = "Initial R"
    options = InitialOptions

    def __init__(self) -> None:
        panel = ChartPanel(5, 3, NAMED_ROWS)
        super().__init__({"initial": panel}, children=[_scrolling(panel)])
        periods = [("A week from the 100th case", False), ("The ten days before lockdown", True)]
        self.own_controls = {
            "initial_period": ipw.Dropdown(options=periods, description="Average over"),
            "initial_group": ipw.Dropdown(options=_GROUPS, description="Regions"),
        }

    def compute(self, fitted: RegionFits, options: InitialOptions) -> TabView:
        dates = fitted.companions.get("dates")
        if not options.initial_period:
            every = call(initial_r, fitted.fits)
        elif dates:
            every = call(initial_r, fitted.fits, _DAYS_BEFORE_LOCKDOWN, dates["lockdown"])
        else:
            raise InputError("These regions have no known lockdown dates.")
        ranked = every.value.sort_values("r", ascending=False).index
        groups: dict[str, Container[str]] = {
            _WITH_MEASURES: dates.value.index if dates else ranked,
            _CHOSEN: options.regions,
            _ALL: ranked,
        }
        names = [name for name in ranked if name in groups[options.initial_group]]
        if not names:
            raise InputError("None of these regions has an estimate for that period.")
        table = every.named("table").attribute("loc")[names].call("rename_axis", "region")
        top = table.value[:_MOST_INITIAL_ROWS]
        intervals = Intervals("Mean R, with its 95% interval", fitted.colour, top.to_numpy())
        r, lower, upper = table.value.mean()
        return TabView(
            f"Initial R averages {r:.2f} (95%: {lower:.2f} to {upper:.2f}) "
            f"over {len(names)} regions.",
            table,
            {"initial": interval_chart(list(top.index), [intervals], 1, "R", row_height=24)},
            notes=[
                Note(
                    "early_r_inflated",
                    "Early R is inflated by imported cases and by the growth of testing, "
                    "and it rises with the generation time.",
                )
            ],
        )


@dataclass(frozen=True)
class AgreementOptions:
    other_method: Estimator


class AgreementTab(Tab[RegionFits, AgreementOptions]):
    title = "Agreement"
    options = AgreementOptions
    doing = "Estimating…"

    def __init__(self, method_menu: ipw.Dropdown) -> None:
        super().__init__({"histogram": ChartPanel(1, 1, LABELLED)}, SortableTable())
        self._method_menu = method_menu

    def sidebar(self, controls: Mapping[str, ipw.DOMWidget]) -> Sequence[ipw.DOMWidget]:
        hint = Text("rtw-small")
        hint.say("To change its settings, choose it as the method first.")
        return [self._method_menu, hint]

    def compute(self, fitted: RegionFits, options: AgreementOptions) -> TabView:
        other = fitted.cache.fitted(options.other_method)
        found = call(agreement, fitted.fits, other.fits).call("sort_values").named("correlations")
        table = found.call("rename_axis", "region").call("to_frame")
        heights, edges = np.histogram(found.value, 40, (-1, 1))
        chart = Chart(
            number_axis(-1, 1, "Correlation over time"),
            [shapes.histogram(edges, heights * 1.0, other.colour)],
            (0, max(heights.max(), 4)),
            "Number of regions",
            title="Number of regions",
            height=230,
        )
        low, middle, high = found.value.quantile([0.25, 0.5, 0.75])
        return TabView(
            f"{' and '.join(method_labels([fitted.estimator, other.estimator]))} correlate at "
            f"{found.value.mean():.2f} on average over {len(found.value)} regions "
            f"(median {middle:.2f}; quartiles {low:.2f} and {high:.2f}).",
            table,
            {"histogram": chart},
            TableContent(table.value, "Region", {"correlation": ("Correlation", "{:.2f}")}),
            [
                Note(
                    "reliable_days_only",
                    "Only days that are reliable in both count. Methods can agree and both be "
                    "wrong.",
                )
            ],
        )
