"""Controls at the left, results at the right, and the fits between them."""

from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import ipywidgets as ipw
import pandas as pd
import traitlets

from rtwidgets.core.days import number_days
from rtwidgets.core.errors import InputError
from rtwidgets.core.estimate import Estimate
from rtwidgets.core.export import to_csv
from rtwidgets.widgets import summary
from rtwidgets.widgets.code import python_for
from rtwidgets.widgets.common import Text, close_parts, plain_words, set_visible, styled, stylesheet
from rtwidgets.widgets.controls import ParameterTrait
from rtwidgets.widgets.edits import TRIM_DAYS, EditControls, Edits, valid_days
from rtwidgets.widgets.fitting import Outcome, Request, carry_out
from rtwidgets.widgets.runner import PATIENCE_SECONDS, Runner
from rtwidgets.widgets.timeline import Timeline
from rtwidgets.widgets.toolbar import Exports, StatusBar, Toolbar

# Worth waiting for, so that the page opens with its chart.
_FIRST_PATIENCE_SECONDS = 2.0


class Dashboard(ipw.Box):
    """A subclass fills `_sidebar`, implements `_request`, and calls `_refit` on any change."""

    log_scale = traitlets.Bool(False, help="Whether R and the cases are on log scales.")
    date_range = traitlets.Any(None, help="The first and last day on screen; None for all.")
    masked = traitlets.Any((), help="Days to treat as not reported.")
    trim_days = ParameterTrait(TRIM_DAYS)

    def __init__(self, most_curves: int = 1, handles: int = 0) -> None:
        self._outcome: Outcome | None = None
        self._stale = self._paused = self._started = False
        self._sidebar = styled(ipw.VBox(), "rtw-sidebar")
        self._banner = Text("rtw-banner", role="alert")
        self._error = Text("rtw-error", role="alert")
        self._headline = Text("rtw-headline", role="status")
        self._timeline = styled(Timeline(most_curves, handles), "rtw-timeline")
        self._toolbar = Toolbar(self._timeline.r_panel.figure, self._show_all_days)
        self._status = StatusBar(self._cancel, self._retry)
        self._notes = styled(ipw.HTML(), "rtw-notes")
        self._runner: Runner[Outcome] = Runner(
            lambda: self._mark_stale("Estimating…"), self._status.advance, self._receive
        )
        messages = [self._banner, self._error, self._headline]
        self._results = ipw.VBox(
            [*messages, self._toolbar, self._timeline, self._notes, self._status]
        )
        style = styled(ipw.HTML(stylesheet()), "rtw-style")
        super().__init__([style, self._sidebar, styled(self._results, "rtw-results")])
        styled(self, "rtw", "rtw-dashboard")
        traitlets.link((self, "log_scale"), (self._toolbar.log_toggle, "value"))
        self.observe(self._redraw, ["log_scale", "date_range"])
        self._edit_controls = EditControls(self)
        self.observe(self._refit, ["masked", "trim_days"])
        self._timeline.on_click(self._toggle_mask)
        self._timeline.observe(self._zoom_to_brush, "brushed")

    @property
    def estimate(self) -> Estimate:
        """The estimate on screen. Waits for the newest fit, and raises what it raised."""
        outcome = self._newest()
        if not outcome.fits:
            raise next(iter(outcome.failures.values()))
        return outcome.estimates[0]

    @property
    def code(self) -> str:
        """Python that reproduces the estimate on screen."""
        return self._exports(self._newest()).code()

    def close(self) -> None:
        """Stop any work, and free every widget that this one made."""
        if hasattr(self, "_runner"):  # also called on an object whose constructor failed
            self._runner.close()
            close_parts(self)
        super().close()

    def _request(self) -> Request:
        raise NotImplementedError

    def _exports(self, outcome: Outcome) -> Exports:
        return Exports(
            outcome.cases.name, lambda: to_csv(outcome.estimates), lambda: python_for(outcome)
        )

    def _newest(self) -> Outcome:
        return self._runner.result()

    def _refit(self, _: Any = None) -> None:
        if self._paused:
            return
        request = replace(self._request(), edits=Edits(self.masked, self.trim_days))
        previous = self._outcome
        patience = PATIENCE_SECONDS if self._started else _FIRST_PATIENCE_SECONDS
        self._started = True
        self._runner.submit(lambda: carry_out(request, previous), patience)

    @contextmanager
    def _one_refit(self) -> Iterator[None]:
        """Change several things, and fit once at the end."""
        was_paused, self._paused = self._paused, True
        try:
            yield
        finally:
            self._paused = was_paused
        self._refit()

    def _mark_stale(self, doing: str) -> None:
        self._stale = True
        self._results.add_class("rtw-stale")
        self._toolbar.offer(None)
        self._status.working(doing)

    def _cancel(self) -> None:
        with self._runner.lock:
            self._runner.cancel()
            if self._stale:
                self._status.cancelled()

    def _retry(self) -> None:
        self._refit()

    def _receive(self, future: "Future[Outcome]") -> None:
        self._stale = False
        if error := future.exception():
            self._show_only_error(error)
        else:
            self._outcome = future.result()
            self._redraw()
        self._results.remove_class("rtw-stale")
        set_visible(self._status, False)

    def _redraw(self, _: Any = None) -> None:
        with self._runner.lock:
            try:
                if self._outcome:
                    self._draw(self._outcome)
            except Exception as error:  # Voilà would swallow it, and leave an old chart up
                self._show_only_error(error)

    def _draw(self, outcome: Outcome) -> None:
        request, estimates, span = outcome.request, outcome.estimates, self._span(outcome)
        several = len(request.estimators) > 1
        self._error.say(
            "\n".join(
                (f"{estimator.title}: " if several else "") + plain_words(error)
                for estimator, error in outcome.failures.items()
            )
        )
        notes = self._present(outcome, span)
        self._notes.value = summary.notes_html(
            estimates, [*request.edits.notes(outcome.cases), *request.notes, *notes]
        )
        self._toolbar.offer(self._exports(outcome) if estimates and not self._stale else None)
        set_visible(self._toolbar.all_days, span is not None)

    def _present(self, outcome: Outcome, span: tuple[int, int] | None) -> list[str]:
        """Show the answer and the charts, and return any notes on them."""
        estimates = outcome.estimates
        self._headline.say(summary.headline(estimates, span) if estimates else "")
        self._timeline.show(outcome.cases, estimates, span, self.log_scale, outcome.request.counted)
        return ["Click a day to mask it, or to unmask it."] if self._timeline.click_masks else []

    def _show_only_error(self, error: BaseException) -> None:
        self._outcome = None
        self._error.say(plain_words(error))
        self._headline.say("")
        self._timeline.show(None)
        self._notes.value = ""
        self._toolbar.offer(None)

    @traitlets.validate("masked")
    def _valid_masked(self, proposal: Any) -> Any:
        return valid_days(proposal.value)

    def _toggle_mask(self, day: int) -> None:
        if self._outcome and (self._edit_controls.is_open or self._timeline.click_masks):
            self._edit_controls.toggle(self._outcome.cases._calendar.label(day))

    @traitlets.validate("date_range")
    def _valid_range(self, proposal: Any) -> Any:
        if proposal.value is None:
            return None
        try:
            (first, last), calendar = number_days(pd.Index(list(proposal.value)))
        except (TypeError, ValueError):
            first = last = 0
        if first >= last:
            raise InputError(
                "date_range must be None, or a first and a later last day such as "
                f"('2020-03-01', '2020-06-30'), not {proposal.value!r}."
            )
        return calendar.label(first), calendar.label(last)

    def _span(self, outcome: Outcome) -> tuple[int, int] | None:
        """The days of `date_range` that the cases cover; None if that is none of them."""
        if self.date_range is None:
            return None
        (first, last), calendar = number_days(pd.Index(list(self.date_range)))
        days = outcome.cases._days
        first, last = int(max(first, days[0])), int(min(last, days[-1]))
        return (first, last) if calendar == outcome.cases._calendar and first < last else None

    def _zoom_to_brush(self, change: Any) -> None:
        if self._outcome and change.new != self._span(self._outcome):
            self.date_range = change.new and tuple(
                map(self._outcome.cases._calendar.label, change.new)
            )

    def _show_all_days(self) -> None:
        self.date_range = None
