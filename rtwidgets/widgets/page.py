"""Controls at the left, results at the right, and background work between them."""

from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from typing import Any, Generic, TypeVar

import ipywidgets as ipw
import traitlets

from rtwidgets.core.errors import InputError, plain_words
from rtwidgets.widgets import links
from rtwidgets.widgets.browser import Frame
from rtwidgets.widgets.common import Text, all_parts, set_visible, styled
from rtwidgets.widgets.runner import PATIENCE_SECONDS, Runner
from rtwidgets.widgets.toolbar import Exports, StatusBar, Toolbar

Result = TypeVar("Result")
# Worth waiting for, so that the page opens with its chart.
_FIRST_PATIENCE_SECONDS = 2.0
_FIXED_AND_LARGE = ("map_data", "_esm")


class Page(Frame, Generic[Result]):
    """A subclass fills `_sidebar`, and calls `_refit` or, if only the view changed, `_redraw`."""

    log_scale = traitlets.Bool(False, help="Whether R and the cases are on log scales.")
    _extra_work: str | None = None
    """What the job does besides fitting. Cancelling it falls back on the plain fit."""

    def __init__(self, body: ipw.DOMWidget) -> None:
        self._outcome: Result | None = None
        self._stale = self._was_slow = self._paused = self._started = False
        self._sidebar, self._body = styled(ipw.VBox(), "rtw-sidebar"), styled(body, "rtw-body")
        set_visible(body, False)
        self._banner = Text("rtw-banner", role="alert")
        self._link_note = Text("rtw-banner", "rtw-link-note", role="alert")
        self._error = Text("rtw-error", role="alert")
        self._headline = Text("rtw-headline", role="status")
        self._toolbar, self._status = Toolbar(), StatusBar(self._cancel, self._retry)
        self._notes = styled(ipw.HTML(), "rtw-notes")
        self._runner: Runner[Result] = Runner(
            lambda: self._mark_stale(self._extra_work or "Estimating…"),
            self._status.advance,
            self._receive,
        )
        messages = [self._link_note, self._banner, self._error, self._headline]
        self._results = ipw.VBox([*messages, self._toolbar, body, self._notes, self._status])
        super().__init__([self._sidebar, styled(self._results, "rtw-results")], "rtw-dashboard")
        traitlets.link((self, "log_scale"), (self._toolbar.log_toggle, "value"))
        self.observe(self._redraw, "log_scale")
        self._toolbar.when_shown(self._catch_up)

    @property
    def code(self) -> str:
        """Python that reproduces what is on screen."""
        return self._exports(self._newest()).code()

    def close(self) -> None:
        """Stop any work, and free every widget that this one made."""
        if hasattr(self, "_runner"):  # also called on an object whose constructor failed
            self._runner.close()
        super().close()

    def _job(self) -> Callable[[], Result]:
        """The work for the current settings. It runs later, so it must not read them itself."""
        raise NotImplementedError

    def _draw(self, outcome: Result) -> None:
        raise NotImplementedError

    def _exports(self, outcome: Result) -> Exports:
        raise NotImplementedError

    def _newest(self) -> Result:
        return self._runner.result()

    def _refit(self, _: Any = None) -> None:
        if not self._paused:
            patience = PATIENCE_SECONDS if self._started else _FIRST_PATIENCE_SECONDS
            self._started = True
            self._runner.submit(self._job(), patience)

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
        self._stale = self._was_slow = True
        self._results.add_class("rtw-stale")
        self._offer(None)
        self._status.working(doing)

    def _fields(self) -> Iterator[links.Field]:
        """What a link holds, in the order in which it is restored."""
        raise NotImplementedError

    def _has_own_data(self) -> bool:
        return False

    def _link(self) -> str:
        if self._has_own_data():
            raise InputError("A link cannot hold your own data. Save the Python instead.")
        return links.encode(self._fields())

    def _catch_up(self) -> None:
        """Voilà drops updates that arrive while it is building the page, so send all again."""
        with self._runner.lock:
            for widget in all_parts(self) if self._was_slow else ():
                widget.send_state([key for key in widget.keys if key not in _FIXED_AND_LARGE])

    def _offer(self, outcome: Result | None) -> None:
        self._toolbar.offer(None if outcome is None or self._stale else self._exports(outcome))

    def _cancel(self) -> None:
        if self._extra_work:
            self._refit()
            return
        with self._runner.lock:
            self._runner.cancel()
            if self._stale:
                self._status.cancelled()

    def _retry(self) -> None:
        self._refit()

    def _receive(self, future: "Future[Result]") -> None:
        self._stale = False
        if error := future.exception():
            self._outcome = None
            self._show_only_error(error)
        else:
            self._outcome = future.result()
            self._redraw()
        self._results.remove_class("rtw-stale")
        set_visible(self._status, False)

    def _redraw(self, _: Any = None) -> None:
        with self._runner.lock:
            try:
                if self._outcome is not None and not self._paused:
                    set_visible(self._body, True)
                    self._draw(self._outcome)
            except Exception as error:  # Voilà would swallow it, and leave an old chart up
                self._show_only_error(error)

    def _show_only_error(self, error: BaseException) -> None:
        self._error.say(plain_words(error))
        self._headline.say("")
        self._hide_results()
        self._notes.value = ""
        self._offer(None)

    def _hide_results(self) -> None:
        set_visible(self._body, False)
