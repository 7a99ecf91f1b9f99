"""The traits of a page that shows R for one region: its zoom, and the days that are left out."""

from functools import partial
from typing import Any

import ipywidgets as ipw
import traitlets

from rtwidgets.charts.estimates import valid_range, zoom_for
from rtwidgets.core.days import DayLabel
from rtwidgets.core.estimate import Estimate
from rtwidgets.widgets.controls.traits import ParameterTrait
from rtwidgets.widgets.data.edits import TRIM_DAYS, LeftOutControls, LeftOutDays, valid_days
from rtwidgets.widgets.elements.layout import set_visible
from rtwidgets.widgets.shell.page import Page
from rtwidgets.widgets.shell.pipeline import Job
from rtwidgets.widgets.shell.provenance import Provenance
from rtwidgets.widgets.single.fitting import FitRequest, MethodFits, fit_methods
from rtwidgets.widgets.single.timeline_tab import TimelineTab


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
