"""The tab that shows R for one region, above its cases."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar

from rtwidgets.charts.estimates import all_notes, headline, timeline_figure_content, zoom_for
from rtwidgets.charts.figure_content import FigureContent
from rtwidgets.charts.options import USUAL_LEVELS, ChartOptions
from rtwidgets.charts.timeline import Overlay, Timeline, timeline
from rtwidgets.codegen.terms import Term, Unpacked, collected
from rtwidgets.core.days import DayLabel
from rtwidgets.core.errors import plain_words
from rtwidgets.core.estimate import Estimate
from rtwidgets.core.export import to_csv
from rtwidgets.core.labels import method_labels
from rtwidgets.core.notes import Note
from rtwidgets.widgets.shell.tab import ExportOverrides, Tab, View
from rtwidgets.widgets.single.fitting import MethodFits
from rtwidgets.widgets.single.timeline_view import TimelineView

CLICK_TO_MASK = Note("click_to_mask", "Click a day, or press Enter on it, to mask or unmask it.")


@dataclass(frozen=True)
class TimelineOptions:
    chart_options: ChartOptions
    date_range: tuple[DayLabel, DayLabel] | None


@dataclass(frozen=True, eq=False, kw_only=True)
class EstimatesView(View):
    timeline: Timeline


class TimelineTab(Tab[MethodFits, Any]):
    title = "R"
    options: ClassVar[type[Any]] = TimelineOptions
    switches: ClassVar[tuple[str, ...]] = ("log_scale", "show_growth")
    has_r_chart = True
    doing = "Estimating…"

    def __init__(self, most_curves: int = 1, handles: int = 0) -> None:
        self.timeline = TimelineView(most_curves, handles)
        super().__init__(self.timeline.panels, children=[self.timeline])

    def compute(self, fitted: MethodFits, options: Any) -> View:
        return estimates_view(fitted, options)

    def draw(self, view: View, fitted: MethodFits, options: Any) -> None:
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


def _figure(terms: Sequence[Term[Estimate]], charts: Timeline, is_comparison: bool) -> Term[Any]:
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
