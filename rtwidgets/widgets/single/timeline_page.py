"""A page with one tab, which shows R for one region above its cases."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar

import ipywidgets as ipw
import traitlets

from rtwidgets.charts.estimates import (
    all_notes,
    headline,
    timeline_figure_content,
    valid_range,
    zoom_for,
)
from rtwidgets.charts.figure_content import FigureContent
from rtwidgets.charts.options import USUAL_LEVELS, ChartOptions
from rtwidgets.charts.timeline import Overlay, TimelineCharts, timeline
from rtwidgets.codegen.terms import Term, Unpacked, collected
from rtwidgets.core.days import DayLabel
from rtwidgets.core.errors import plain_words
from rtwidgets.core.estimate import Estimate
from rtwidgets.core.export import to_csv
from rtwidgets.core.labels import method_labels
from rtwidgets.core.notes import Note
from rtwidgets.widgets.controls.traits import ParameterTrait
from rtwidgets.widgets.data.edits import TRIM_DAYS, LeftOutControls, LeftOutDays, valid_days
from rtwidgets.widgets.elements.layout import set_visible
from rtwidgets.widgets.shell.page import Page
from rtwidgets.widgets.shell.pipeline import Job
from rtwidgets.widgets.shell.provenance import Provenance
from rtwidgets.widgets.shell.tab import ExportOverrides, Tab, TabView
from rtwidgets.widgets.single.fitting import FitRequest, MethodFits, fit_methods
from rtwidgets.widgets.single.timeline_view import TimelineView

CLICK_TO_MASK = Note("click_to_mask", "Click a day, or press Enter on it, to mask or unmask it.")


@dataclass(frozen=True)
class TimelineOptions:
    chart_options: ChartOptions
    date_range: tuple[DayLabel, DayLabel] | None


@dataclass(frozen=True, eq=False, kw_only=True)
class EstimatesView(TabView):
    timeline: TimelineCharts


class TimelineTab(Tab[MethodFits, Any]):
    title = "R"
    options: ClassVar[type[Any]] = TimelineOptions
    switches: ClassVar[tuple[str, ...]] = ("log_scale", "show_growth")
    has_r_chart = True
    doing = "Estimating…"

    def __init__(self, most_curves: int = 1, handles: int = 0) -> None:
        self.timeline = TimelineView(most_curves, handles)
        super().__init__(self.timeline.panels, children=[self.timeline])

    def compute(self, fitted: MethodFits, options: Any) -> TabView:
        return estimates_view(fitted, options)

    def draw(self, view: TabView, fitted: MethodFits, options: Any) -> None:
        assert isinstance(view, EstimatesView)
        self.timeline.show(view.timeline)


def estimates_view(
    fitted: MethodFits, options: TimelineOptions, overlay: Overlay | None = None, answer: str = ""
) -> EstimatesView:
    """The view of the estimates. An app may draw more over them, and give its own headline."""
    request, cases, estimates = fitted.request, fitted.cases.value, fitted.estimates
    zoom, provenance = zoom_for(options.date_range, cases), request.provenance
    charts = timeline(cases, estimates, zoom, options.chart_options, cases.counted, overlay)
    answer = answer or (headline(estimates, zoom) if estimates else "")
    notes = [*request.edits.notes(cases), *request.notes]
    notes += [CLICK_TO_MASK] if charts.overlay.click_masks else []
    notes += [
        Note("no_growth_rate", f"{each.title} has no generation time, and so no growth rate.")
        for each in estimates
        if options.chart_options.growth and not each.has_growth
    ]

    def figure_content() -> FigureContent:
        fitted.first()  # raises, if there is nothing to draw
        source = provenance.source or cases.source or provenance.data
        return timeline_figure_content(charts, estimates, source, answer)

    terms = list((fitted.successes or fitted.terms).values())
    return EstimatesView(
        answer,
        terms[0].call(Estimate.to_frame),
        notes=[*notes, *all_notes(estimates)],
        error=_failures(fitted),
        timeline=charts,
        exports=ExportOverrides(
            is_offered=bool(estimates),
            subject=cases.name,
            csv=partial(to_csv, estimates, remark=provenance.remark),
            results=(),
            figure=_figure(terms, charts, is_comparison=request.delay is not None).named("figure"),
            figure_content=figure_content,
        ),
    )


def _failures(fitted: MethodFits) -> str:
    methods = fitted.request.estimators
    labels = dict(zip(methods, method_labels(list(methods.values())), strict=True))
    return "\n".join(
        (f"{labels[key]}: " if len(methods) > 1 else "") + plain_words(error).for_page
        for key, error in fitted.failures.items()
    )


def _figure(
    terms: Sequence[Term[Estimate]], charts: TimelineCharts, is_comparison: bool
) -> Term[Any]:
    chart_options, zoom = charts.chart_options, charts.zoom
    wanted = {
        "events": list(chart_options.events),
        "levels": chart_options.levels != USUAL_LEVELS and chart_options.levels,
        "growth": chart_options.growth,
        "log_scale": chart_options.log,
        "date_range": zoom and tuple(map(charts.cases.calendar.label, zoom)),
    }
    options = {name: value for name, value in wanted.items() if value}
    if not is_comparison:
        return terms[0].call(Estimate.figure, **options)
    estimates = collected(terms).named("estimates")
    return estimates[0].call(Estimate.figure, Unpacked(estimates[1:]), **options)


class TimelinePage(Page[MethodFits]):
    """A subclass gives `_request`, and calls `_add_timeline` in place of `_add_tabs`."""

    date_range = traitlets.Any(None, help="The first and last day on screen; None for all.")
    masked = traitlets.Any((), help="Days to treat as not reported.")
    trim_days = ParameterTrait(TRIM_DAYS)

    @property
    def estimate(self) -> Estimate:
        """The estimate on screen. Waits for the newest fit, and raises what it raised."""
        return self._newest_fit().first().value

    def _add_timeline(self, tab: TimelineTab) -> list[ipw.DOMWidget]:
        """Add the page's one tab, and return its controls for the sidebar."""
        self._timeline, self._left_out_controls = tab.timeline, LeftOutControls(self)
        self.observe(self._refit, ["masked", "trim_days"])
        self._toolbar.all_days.on_click(lambda _: setattr(self, "date_range", None))
        self._timeline.on_click = self._toggle_mask
        self._timeline.observe(self._zoom_to_brush, "brushed")
        return [self._left_out_controls, *self._add_tabs([tab])]

    def _request(self, edits: LeftOutDays) -> FitRequest:
        raise NotImplementedError

    def _fit_job(self) -> Job[MethodFits]:
        request = self._request(LeftOutDays(self.masked, self.trim_days))
        return Job(partial(fit_methods, request, self._fitting.result))

    def _provenance(self, fitted: MethodFits) -> Provenance:
        return fitted.provenance

    def _draw(self, computed: Any) -> None:
        super()._draw(computed)
        set_visible(self._toolbar.all_days, computed.view.timeline.zoom is not None)

    @traitlets.validate("masked")
    def _valid_masked(self, proposal: traitlets.Bunch) -> tuple[DayLabel, ...]:
        return valid_days(proposal.value)

    def _toggle_mask(self, day: int) -> None:
        shown = self._timeline.shown
        if shown and (self._left_out_controls.is_open or shown.overlay.click_masks):
            self._left_out_controls.toggle(shown.cases.calendar.label(day))

    @traitlets.validate("date_range")
    def _valid_range(self, proposal: traitlets.Bunch) -> tuple[DayLabel, DayLabel] | None:
        return valid_range(proposal.value)

    def _zoom_to_brush(self, change: traitlets.Bunch) -> None:
        if (shown := self._timeline.shown) and change.new != zoom_for(self.date_range, shown.cases):
            self.date_range = change.new and tuple(map(shown.cases.calendar.label, change.new))
