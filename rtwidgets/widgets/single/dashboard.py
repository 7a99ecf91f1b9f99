"""A page that shows R for one region."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import traitlets

from rtwidgets.charts.estimates import (
    all_assumptions,
    all_notes,
    headline,
    timeline_figure_content,
    valid_range,
    zoom_for,
)
from rtwidgets.charts.figure_content import FigureContent
from rtwidgets.charts.options import USUAL_LEVELS, ChartOptions
from rtwidgets.charts.timeline import Timeline, timeline
from rtwidgets.codegen.code import script
from rtwidgets.codegen.terms import Term, Unpacked, collected
from rtwidgets.core.cases import Cases
from rtwidgets.core.days import DayLabel, Span
from rtwidgets.core.errors import plain_words
from rtwidgets.core.estimate import Estimate
from rtwidgets.core.export import to_csv
from rtwidgets.core.labels import method_labels
from rtwidgets.widgets.controls.marks import marks_fold
from rtwidgets.widgets.controls.traits import ParameterTrait
from rtwidgets.widgets.data.edits import TRIM_DAYS, LeftOutControls, LeftOutDays, valid_days
from rtwidgets.widgets.elements.layout import set_visible, styled
from rtwidgets.widgets.shell.page import Page
from rtwidgets.widgets.shell.pipeline import Job, Stage
from rtwidgets.widgets.shell.toolbar import Exports, file_stem
from rtwidgets.widgets.single.fitting import FitRequest, MethodFits, fit_methods
from rtwidgets.widgets.single.timeline_view import TimelineView

CLICK_TO_MASK = "Click a day, or press Enter on it, to mask or unmask it."


@dataclass(frozen=True, eq=False)
class Presented:
    """All that a dashboard shows and exports."""

    outcome: MethodFits
    headline: str
    assumed: str
    timeline: Timeline
    notes: Sequence[str]
    error: str
    subject: str
    csv: Callable[[], str] | None
    """None if there is nothing to export."""
    results: Sequence[Term[Any]] = ()
    """What an app has worked out from the estimates, for its exported Python."""


class Dashboard(Page[MethodFits, Presented]):
    """A subclass implements `_request`."""

    date_range = traitlets.Any(None, help="The first and last day on screen; None for all.")
    masked = traitlets.Any((), help="Days to treat as not reported.")
    trim_days = ParameterTrait(TRIM_DAYS)

    def __init__(
        self, most_curves: int = 1, handles: int = 0, loading: Stage[Any] | None = None
    ) -> None:
        self._timeline = styled(TimelineView(most_curves, handles), "rtw-timeline")
        super().__init__(self._timeline, loading)
        self.observe(self._redraw, "date_range")
        self._edit_controls, self._marks = LeftOutControls(self), marks_fold(self)
        self.observe(self._refit, ["masked", "trim_days"])
        self._toolbar.all_days.on_click(lambda _: setattr(self, "date_range", None))
        self._timeline.on_click = self._toggle_mask
        self._timeline.observe(self._zoom_to_brush, "brushed")

    @property
    def estimate(self) -> Estimate:
        """The estimate on screen. Waits for the newest fit, and raises what it raised."""
        return self._newest_fit().first().value

    def _request(self, edits: LeftOutDays) -> FitRequest:
        raise NotImplementedError

    def _fit_job(self) -> Job[MethodFits]:
        request = self._request(LeftOutDays(self.masked, self.trim_days))
        return Job(partial(fit_methods, request, self._fitting.result))

    def _view_job(self, fitted: MethodFits) -> Job[Presented]:
        return Job(partial(present, fitted, self._zoom(fitted.cases.value), self._chart_options()))

    def _draw(self, viewed: Presented) -> None:
        self._timeline.show(viewed.timeline)
        self._say(viewed.headline, viewed.notes, viewed.assumed, viewed.error)
        set_visible(self._toolbar.all_days, viewed.timeline.zoom is not None)

    def _exports(self, viewed: Presented) -> Exports:
        about, charts = viewed.outcome.request.provenance, viewed.timeline
        stem = file_stem(viewed.subject, about.is_simulated)

        def code() -> str:
            return script(*self._steps(viewed, stem), comment=viewed.assumed)

        def figure_content() -> FigureContent:
            viewed.outcome.first()  # raises, if there is nothing to draw
            source = about.source or charts.cases.source or about.data
            return timeline_figure_content(
                charts, viewed.outcome.estimates, source, viewed.headline
            )

        return Exports(stem, viewed.csv, code, figure_content)

    def _steps(self, viewed: Presented, stem: str) -> list[Term[Any]]:
        """What the exported Python does."""
        return [_figure(viewed).named("figure").call("savefig", f"{stem}.png", dpi=300)]

    @traitlets.validate("masked")
    def _valid_masked(self, proposal: traitlets.Bunch) -> tuple[DayLabel, ...]:
        return valid_days(proposal.value)

    def _toggle_mask(self, day: int) -> None:
        shown = self._timeline.shown
        if shown and (self._edit_controls.is_open or shown.overlay.click_masks):
            self._edit_controls.toggle(shown.cases.calendar.label(day))

    @traitlets.validate("date_range")
    def _valid_range(self, proposal: traitlets.Bunch) -> tuple[DayLabel, DayLabel] | None:
        return valid_range(proposal.value)

    def _zoom(self, cases: Cases) -> Span | None:
        return zoom_for(self.date_range, cases)

    def _zoom_to_brush(self, change: traitlets.Bunch) -> None:
        if (shown := self._timeline.shown) and change.new != self._zoom(shown.cases):
            self.date_range = change.new and tuple(map(shown.cases.calendar.label, change.new))


def present(outcome: MethodFits, zoom: Span | None, chart_options: ChartOptions) -> Presented:
    request, cases, estimates = outcome.request, outcome.cases.value, outcome.estimates
    charts = timeline(cases, estimates, zoom, chart_options, cases.counted)
    notes = [*request.edits.notes(cases), *request.notes]
    notes += [CLICK_TO_MASK] if charts.overlay.click_masks else []
    if chart_options.growth:
        lacking = [each.title for each in estimates if not each.has_growth]
        notes += [f"{title} has no generation time, and so no growth rate." for title in lacking]
    return Presented(
        outcome,
        headline(estimates, zoom) if estimates else "",
        f"{all_assumptions(estimates)} {request.provenance.remark}".strip(),
        charts,
        [*notes, *all_notes(estimates)],
        _failures(outcome),
        cases.name,
        partial(to_csv, estimates, remark=request.provenance.remark) if estimates else None,
    )


def _failures(outcome: MethodFits) -> str:
    methods = outcome.request.estimators
    labels = dict(zip(methods, method_labels(list(methods.values())), strict=True))
    return "\n".join(
        (f"{labels[key]}: " if len(methods) > 1 else "") + plain_words(error)
        for key, error in outcome.failures.items()
    )


def _figure(viewed: Presented) -> Term[Any]:
    outcome, chart_options, zoom = (
        viewed.outcome,
        viewed.timeline.chart_options,
        viewed.timeline.zoom,
    )
    wanted = {
        "events": list(chart_options.events),
        "levels": chart_options.levels != USUAL_LEVELS and chart_options.levels,
        "growth": chart_options.growth,
        "log_scale": chart_options.log,
        "date_range": zoom and tuple(map(outcome.cases.value.calendar.label, zoom)),
    }
    options = {name: value for name, value in wanted.items() if value}
    terms = list((outcome.successes or outcome.terms).values())
    if outcome.request.delay is None:
        return terms[0].call(Estimate.figure, **options)
    estimates = collected(terms).named("estimates")
    return estimates[0].call(Estimate.figure, Unpacked(estimates[1:]), **options)
