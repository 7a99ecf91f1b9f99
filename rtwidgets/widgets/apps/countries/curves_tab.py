"""The first tab of the countries app: chosen regions' curves, above a map."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import ipywidgets as ipw
import numpy as np
import pandas as pd

from rtwidgets.analysis.comparison import OUTBREAK_CASES, outbreak_day, summary
from rtwidgets.charts import shapes
from rtwidgets.charts.chart import Axis, Chart
from rtwidgets.charts.curves import Curve, curves_of, most_shapes, r_chart, read_out
from rtwidgets.charts.figure_content import MapChart
from rtwidgets.charts.live.panel import Panel
from rtwidgets.charts.options import ChartOptions
from rtwidgets.codegen.terms import call
from rtwidgets.core.days import Calendar, Span, number_days
from rtwidgets.core.estimate import Estimate
from rtwidgets.core.notes import Note, prefixed
from rtwidgets.core.parameters import parameter
from rtwidgets.core.pens import REGION_PENS
from rtwidgets.widgets.apps.countries.map_view import MapView
from rtwidgets.widgets.regions.fitting import RegionFits
from rtwidgets.widgets.shell.tab import Tab, View

MOST_REGIONS = len(REGION_PENS)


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
            Panel(most_shapes(MOST_REGIONS), MOST_REGIONS + 1, events=True),
            Panel(MOST_REGIONS, 1),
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

    def compute(self, fitted: RegionFits, options: CurvesOptions) -> View:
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
        return View(
            _headline(table),
            call(pd.concat, frames, names=["region"]) if frames else call(pd.DataFrame),
            charts,
            notes=notes,
            read_out=lambda day: [
                calendar.words(day),
                *(read_out(c, day, c.title) for c in curves),
            ],
        )

    def stills(self, view: View) -> Mapping[str, Chart | MapChart]:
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
    fitted: RegionFits, curves: Sequence[Curve], starts: Mapping[str, int], axis: Axis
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
