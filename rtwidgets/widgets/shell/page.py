"""Controls at the left, results at the right, and background work between them."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager
from html import escape
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import ipywidgets as ipw
import traitlets

import rtwidgets
from rtwidgets.charts.figure_content import FigureContent
from rtwidgets.charts.options import USUAL_LEVELS, ChartOptions, Events, valid_events, valid_levels
from rtwidgets.codegen.terms import Function, Term, call, collected
from rtwidgets.core.errors import InputError, plain_words
from rtwidgets.widgets.controls.traits import LinkField, link_fields
from rtwidgets.widgets.elements.layout import Text, all_parts, set_visible, styled
from rtwidgets.widgets.shell import links
from rtwidgets.widgets.shell.figure_widget import FigureWidget, is_under_voila
from rtwidgets.widgets.shell.pipeline import Job, Pipeline, Stage
from rtwidgets.widgets.shell.status import StatusBar
from rtwidgets.widgets.shell.toolbar import Exports, Toolbar

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Fit = TypeVar("Fit")
Viewed = TypeVar("Viewed")
App = TypeVar("App", bound="Page[Any, Any]")
# Worth waiting for, so that the page opens with its chart.
_FIRST_PATIENCE_SECONDS = 2.5
_LOOK_TRAITS = ("log_scale", "show_growth", "event_dates", "band_levels")
_FIXED_AND_LARGE = ("map_data", "_esm")
_LONGEST_REASON = 300  # a link's own text is part of the reason, and could fill the page


class Page(FigureWidget, Generic[Fit, Viewed]):
    """Work goes in stages, each off the UI thread: any loading, then the fit, then the view.

    A subclass fills `_sidebar`, implements the four hooks below, and ends its constructor with
    `_open()`. It calls `_refit` when a setting changes, or `_redraw` if the fit still stands.
    """

    log_scale = traitlets.Bool(False, help="Whether R and the cases are on log scales.")
    show_growth = traitlets.Bool(
        False, help="Whether the daily growth rate is drawn in place of R."
    )
    event_dates = traitlets.Any((), help="Labelled days to mark, as in {'Lockdown': '2020-03-23'}.")
    band_levels = traitlets.Any(USUAL_LEVELS, help="The levels of one or two bands around R.")
    _meant_by_older_links: Mapping[str, object] = MappingProxyType({})
    """For a setting that a link may be too old to hold: what the page showed before it had it."""

    def __init__(self, body: ipw.DOMWidget, *loading: Stage[Any] | None) -> None:
        self._was_slow = False
        self._pictured: object = None
        self._sidebar, self._body = styled(ipw.VBox(), "rtw-sidebar"), styled(body, "rtw-body")
        set_visible(body, False)
        self._banner = Text("rtw-banner", role="alert")
        self._link_note = Text("rtw-banner", "rtw-link-note", role="alert")
        self._error = Text("rtw-error", role="alert")
        self._headline = Text("rtw-headline", role="status")
        self._assumed = Text("rtw-assumed")
        self._notes = styled(ipw.HTML(), "rtw-notes")
        self._fitting = Stage(self._fit_job, self._accept_fit)
        self._viewing = Stage(self._plan_view, self._accept_view)
        stages: list[Stage[Any]] = [*filter(None, loading), self._fitting, self._viewing]
        self._pipeline = Pipeline(stages, _PageStatus(self))
        self._toolbar = Toolbar()
        self._status = styled(StatusBar(self._pipeline.cancel, self._pipeline.retry), "rtw-status")
        messages = [self._link_note, self._banner, self._error, self._headline, self._assumed]
        self._results = ipw.VBox([*messages, self._toolbar, body, self._notes, self._status])
        super().__init__([self._sidebar, styled(self._results, "rtw-results")], "rtw-dashboard")
        for name, switch in self._toolbar.switches.items():
            traitlets.link((self, name), (switch, "value"))
        self.observe(self._redraw, list(_LOOK_TRAITS))
        self._toolbar.when_shown(self._catch_up)

    @property
    def code(self) -> str:
        """Python that reproduces what is on screen."""
        return self._exports(self._pipeline.result_of(self._viewing)).code()

    def close(self) -> None:
        """Stop any work, and free every widget that this one made."""
        if hasattr(self, "_pipeline"):  # also called on an object whose constructor failed
            self._pipeline.close()
        super().close()

    def _fit_job(self) -> Job[Fit]:
        raise NotImplementedError

    def _view_job(self, fitted: Fit) -> Job[Viewed]:
        """Works out all that is shown, so that drawing it takes no time."""
        raise NotImplementedError

    def _draw(self, viewed: Viewed) -> None:
        raise NotImplementedError

    def _exports(self, viewed: Viewed) -> Exports:
        raise NotImplementedError

    def _link_fields(self) -> Iterator[LinkField]:
        """What an app's link holds, in the order in which it is restored."""
        raise NotImplementedError

    def _has_own_data(self) -> bool:
        return False

    def _remade(self) -> Term[Any]:
        """The call that makes this page anew, on the same data and with the same methods."""
        raise NotImplementedError

    def _other_settings(self) -> dict[str, object]:
        """What the figure depends on that no link holds. `_take_other_settings` restores it."""
        return {}

    def _take_other_settings(self, settings: Mapping[str, Any]) -> None:
        pass

    def _accept_fit(self, fitted: Fit) -> None:
        """A chance to bring the controls into line with a new fit, before it is viewed."""

    def _hide_results(self) -> None:
        set_visible(self._body, False)

    @traitlets.validate("event_dates")
    def _valid_events(self, proposal: traitlets.Bunch) -> Events:
        return valid_events(proposal.value)

    @traitlets.validate("band_levels")
    def _valid_levels(self, proposal: traitlets.Bunch) -> tuple[float, ...]:
        return valid_levels(proposal.value)

    def _chart_options(self) -> ChartOptions:
        return ChartOptions(self.log_scale, self.show_growth, self.band_levels, self.event_dates)

    def _look_fields(self) -> Iterator[LinkField]:
        return link_fields(self, *_LOOK_TRAITS)

    def _figure_content(self) -> FigureContent:
        self._pipeline.wait()
        return self._exports(self._pipeline.result_of(self._viewing)).figure_content()

    def _is_ready(self) -> bool:
        return self._pipeline.is_idle

    def _renew_picture_if_changed(self, shown: object) -> None:
        if shown is not self._pictured:
            self._pictured = shown
            self._renew_picture()

    def _saving_of_figure(self, stem: str) -> Term[Any]:
        """For a figure that only the page itself can draw."""
        settings = links.state_of(self._link_fields()) | self._other_settings()
        remake = Function("make_app", "", lambda _: self._remade())
        figure = call(rtwidgets.pages.figure_of, remake, collected(settings).named("settings"))
        return figure.call("savefig", f"{stem}.png")

    def _open(self) -> None:
        self._pipeline.open(_FIRST_PATIENCE_SECONDS)

    def _refit(self, _: object = None) -> None:
        self._pipeline.rerun(self._fitting)

    def _redraw(self, _: object = None) -> None:
        self._pipeline.rerun(self._viewing)

    def _hold(self) -> AbstractContextManager[None]:
        """Change several things, and fit once at the end."""
        return self._pipeline.hold()

    def _newest_fit(self) -> Fit:
        """Waits until it is on screen too."""
        self._pipeline.wait()
        return self._pipeline.result_of(self._fitting)

    def _say(self, headline: str, notes: Iterable[str], assumed: str = "", error: str = "") -> None:
        self._assumed.say(assumed)
        self._error.say(error)
        self._headline.say(headline)
        self._notes.value = notes_html(notes)

    def _plan_view(self) -> Job[Viewed]:
        assert self._fitting.result is not None
        return self._view_job(self._fitting.result)

    def _accept_view(self, viewed: Viewed) -> None:
        set_visible(self._body, True)
        self._draw(viewed)

    def _link(self) -> str:
        if self._has_own_data():
            raise InputError("A link cannot hold your own data. Save the Python instead.")
        return links.encode(self._link_fields())

    def _catch_up(self) -> None:
        """Voilà drops updates that arrive while it is building the page, so send all again."""
        with self._pipeline.lock:
            for widget in all_parts(self) if self._was_slow else ():
                widget.send_state([key for key in widget.keys if key not in _FIXED_AND_LARGE])


class _PageStatus:
    """Dims a page and withholds its exports for as long as what it shows is out of date."""

    def __init__(self, page: Page[Any, Any]) -> None:
        self._page = page

    def working(self, doing: str) -> None:
        self._dim()
        self._page._status.working(doing)

    def cancelled(self) -> None:
        self._dim()
        self._page._status.cancelled()

    def advance(self, fraction: float) -> None:
        self._page._status.advance(fraction)

    def finished(self, error: BaseException | None) -> None:
        page = self._page
        if error:
            page._say("", (), error=plain_words(error))
            page._hide_results()
        page._toolbar.offer(None if error else page._exports(page._viewing.result))
        page._results.remove_class("rtw-stale")
        set_visible(page._status, False)
        page._renew_picture_if_changed(error or page._viewing.result)

    def _dim(self) -> None:
        self._page._was_slow = True
        self._page._results.add_class("rtw-stale")
        self._page._toolbar.offer(None)


def notes_html(notes: Iterable[str]) -> str:
    items = "".join(f"<li>{escape(note)}</li>" for note in notes)
    return f"<ul>{items}</ul>" if items else ""


def opened_from_link(make_app: Callable[[], App]) -> App:
    """Under Voilà, the app as its address says, with a Share button. Elsewhere, just the app."""
    app = make_app()
    if not is_under_voila():
        return app
    try:
        if state := links.decode(os.environ.get("QUERY_STRING", "")):
            with app._hold():
                links.apply({**app._meant_by_older_links, **state}, app._link_fields())
    except Exception as error:  # a link can hold anything, and the page must still open
        app.close()
        app = make_app()
        reason = str(error)[:_LONGEST_REASON] if isinstance(error, InputError) else "It is damaged."
        app._link_note.say(f"The link was not used, so these are the defaults.\n{reason}")
    app._toolbar.share_with(app._link)
    return app


def figure_of(make_app: Callable[[], Page[Any, Any]], settings: Mapping[str, Any]) -> "Figure":
    app = make_app()
    try:
        with app._hold():
            links.apply(dict(settings), app._link_fields(), trusted=True)
        app._take_other_settings(settings)
        return app.figure()
    finally:
        app.close()


def public_class(page: Page[Any, Any]) -> type[Page[Any, Any]]:
    """Adding traits to a widget gives it a class of its own, under the same name."""
    return next(kind for kind in type(page).__mro__[::-1] if kind.__name__ == type(page).__name__)
