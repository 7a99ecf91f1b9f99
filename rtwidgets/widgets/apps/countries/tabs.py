"""The tabs of the countries app that show every region."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass

import ipywidgets as ipw
import numpy as np

from rtwidgets.analysis.comparison import agreement, initial_r, summary
from rtwidgets.charts import shapes
from rtwidgets.charts.chart import Chart, number_axis
from rtwidgets.charts.colour_maps import heat_map
from rtwidgets.charts.figure_content import TableContent
from rtwidgets.charts.live.panel import LABELLED, NAMED_ROWS, Panel, colour_legend, heat_map_panel
from rtwidgets.charts.plots import Intervals, interval_chart
from rtwidgets.codegen.terms import call
from rtwidgets.core.errors import InputError
from rtwidgets.core.estimator import Estimator
from rtwidgets.core.labels import method_labels
from rtwidgets.core.notes import Note
from rtwidgets.core.words import counted
from rtwidgets.widgets.elements.browser import SortableTable
from rtwidgets.widgets.elements.layout import Text, styled
from rtwidgets.widgets.regions.fitting import RegionFits
from rtwidgets.widgets.shell.tab import NoOptions, Tab, View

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


def _scrolling(panel: Panel) -> ipw.VBox:
    return styled(ipw.VBox([panel.figure]), "rtw-scroll")


class HeatTab(Tab[RegionFits, NoOptions]):
    title = "Heat map"

    def __init__(self) -> None:
        panel = heat_map_panel()
        super().__init__({"heat": panel}, children=[colour_legend(), _scrolling(panel)])

    def compute(self, fitted: RegionFits, options: NoOptions) -> View:
        r = fitted.reliable_r.value
        return View(
            f"R in {r.shape[1]} regions, in the order in which their outbreaks began.",
            fitted.reliable_r,
            {"heat": heat_map(r)},
            notes=fitted.failure_notes,
        )


class TableTab(Tab[RegionFits, NoOptions]):
    title = "Table"

    def __init__(self) -> None:
        super().__init__(table=SortableTable())

    def compute(self, fitted: RegionFits, options: NoOptions) -> View:
        countries = fitted.companions.get("countries")
        table = call(summary, fitted.fits, *([countries["population"]] if countries else []))
        latest = table.value.loc[table.value["current"], "latest_r"]
        old = table.value["latest_r"].count() - latest.count()
        left_out = f" Not counted: {counted(old, 'region')} with only an old R." if old else ""
        return View(
            f"R is above 1 in {(latest > 1).sum()} of the {latest.count()} regions with a current "
            f"estimate.{left_out}",
            table.call("rename_axis", "region"),
            table=TableContent(table.value, "Region", _COLUMNS),
            hint="Click a heading to sort.",
            notes=[
                Note(
                    "depends_on_testing", "Cases per head depend on testing far more than R does."
                ),
                *fitted.failure_notes,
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
        panel = Panel(5, 3, NAMED_ROWS)
        super().__init__({"initial": panel}, children=[_scrolling(panel)])
        periods = [("A week from the 100th case", False), ("The ten days before lockdown", True)]
        self.own_controls = {
            "initial_period": ipw.Dropdown(options=periods, description="Average over"),
            "initial_group": ipw.Dropdown(options=_GROUPS, description="Regions"),
        }

    def compute(self, fitted: RegionFits, options: InitialOptions) -> View:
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
        return View(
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
        super().__init__({"histogram": Panel(1, 1, LABELLED)}, SortableTable())
        self._method_menu = method_menu

    def sidebar(self, controls: Mapping[str, ipw.DOMWidget]) -> Sequence[ipw.DOMWidget]:
        hint = Text("rtw-small")
        hint.say("To change its settings, choose it as the method first.")
        return [self._method_menu, hint]

    def compute(self, fitted: RegionFits, options: AgreementOptions) -> View:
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
        return View(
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
