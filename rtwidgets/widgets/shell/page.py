"""The base of every page: controls at the left, tabs at the right, and background work between."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, fields
from functools import partial
from html import escape
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Generic, TypeVar, get_type_hints

import ipywidgets as ipw
import pandas as pd
import traitlets

from rtwidgets.charts.figure_content import FigureContent
from rtwidgets.charts.options import USUAL_LEVELS, ChartOptions, Events, valid_events, valid_levels
from rtwidgets.codegen.code import script
from rtwidgets.codegen.terms import Function, Term, call, collected
from rtwidgets.core.csv import as_text, frame_to_csv, with_names_as_text, with_one_row_of_headings
from rtwidgets.core.errors import InputError, known, plain_words
from rtwidgets.core.notes import for_page
from rtwidgets.core.parameters import Parameter
from rtwidgets.widgets.controls.marks import marks_fold
from rtwidgets.widgets.controls.parameters import bound_control
from rtwidgets.widgets.controls.traits import LinkField, ParameterTrait, link_fields
from rtwidgets.widgets.elements.layout import Text, all_parts, set_visible, styled
from rtwidgets.widgets.shell import links
from rtwidgets.widgets.shell.figure_widget import FigureWidget, is_under_voila
from rtwidgets.widgets.shell.pipeline import Job, Pipeline, Stage
from rtwidgets.widgets.shell.provenance import Provenance
from rtwidgets.widgets.shell.status import StatusBar
from rtwidgets.widgets.shell.tab import Tab, TabView
from rtwidgets.widgets.shell.toolbar import Exports, Toolbar, file_stem

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Fit = TypeVar("Fit")
App = TypeVar("App", bound="Page[Any]")
# Worth waiting for, so that the page opens with its chart.
_FIRST_PATIENCE_SECONDS = 2.5
_LOOK_TRAITS = ("log_scale", "show_growth", "event_dates", "band_levels")
_FIXED_AND_LARGE = ("map_data", "_esm")
_LONGEST_REASON = 300  # a link's own text is part of the reason, and could fill the page
_MOST_ROWS_UNDER_A_CHART = 20  # a longer table would dwarf the chart in a figure


@dataclass(frozen=True, eq=False)
class _ComputedTab(Generic[Fit]):
    """A tab's view, with what it was computed from."""

    tab: Tab[Fit, Any]
    fitted: Fit
    options: object
    view: TabView


class HasTabBar(traitlets.HasTraits):
    """The public members of a page with several tabs. It goes before the page among the bases."""

    tab = traitlets.Unicode(help="The title of the open tab.")
    _tabs: dict[str, Tab[Any, Any]]
    _pipeline: Pipeline
    _viewing: Stage[_ComputedTab[Any]]

    @property
    def numbers(self) -> pd.DataFrame:
        """The numbers behind the open tab. Waits for them, and raises what the tab says instead."""
        return self._pipeline.result_of(self._viewing).view.numbers.value.copy()

    @traitlets.validate("tab")
    def _valid_tab(self, proposal: traitlets.Bunch) -> str:
        return known("tab", proposal.value, self._tabs)


class Page(FigureWidget, Generic[Fit]):
    """A page works in stages, each off the UI thread: any loading, the fit, then a tab's view.

    A subclass gives `_fit_job` and `_provenance`. Its constructor calls `_add_tabs`, fills
    `_sidebar`, and ends with `_open()`. It calls `_refit` when a setting changes, or `_redraw` if
    the fit still stands.
    """

    log_scale = traitlets.Bool(False, help="Whether R and the cases are on log scales.")
    show_growth = traitlets.Bool(
        False, help="Whether the daily growth rate is drawn in place of R."
    )
    event_dates = traitlets.Any((), help="Labelled days to mark, as in {'Lockdown': '2020-03-23'}.")
    band_levels = traitlets.Any(USUAL_LEVELS, help="The levels of one or two bands around R.")
    _meant_by_older_links: Mapping[str, object] = MappingProxyType({})
    """For each setting that older links lack, the value that shows what those links showed."""

    def __init__(self) -> None:
        self._was_slow = False
        self._tabs: dict[str, Tab[Fit, Any]] = {}
        self._sidebar = styled(ipw.VBox(), "rtw-sidebar")
        self._banner = Text("rtw-banner", role="alert")
        self._link_note = Text("rtw-banner", "rtw-link-note", role="alert")
        self._error = Text("rtw-error", role="alert")
        self._headline = Text("rtw-headline", role="status")
        self._assumed = Text("rtw-assumed")
        self._notes = styled(ipw.HTML(), "rtw-notes")
        self._fitting = Stage(self._plan_fit, self._accept_fit)
        self._viewing = Stage(self._view_job, self._draw)
        self._pipeline = Pipeline([self._fitting, self._viewing], _PageStatus(self))
        self._toolbar = Toolbar()
        self._status = styled(StatusBar(self._pipeline.cancel, self._pipeline.retry), "rtw-status")
        messages = [self._link_note, self._banner, self._error, self._headline, self._assumed]
        self._results = ipw.VBox([*messages, self._toolbar, self._notes, self._status])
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

    # What a subclass gives.

    def _fit_job(self) -> Job[Fit]:
        raise NotImplementedError

    def _provenance(self, fitted: Fit) -> Provenance:
        """What a fit assumed, and where its data are from."""
        raise NotImplementedError

    def _warning(self) -> str:
        """What must be said above the results, such as that the data are a stand-in."""
        return ""

    def _option(self, name: str) -> object:
        """What a tab is handed for a trait. An app may hand over more than the trait holds."""
        if name == "chart_options":
            return ChartOptions(
                self.log_scale, self.show_growth, self.band_levels, self.event_dates
            )
        return getattr(self, name)

    def _link_fields(self) -> Iterator[LinkField]:
        """What an app's link holds, in the order in which it is restored."""
        raise NotImplementedError

    def _has_own_data(self) -> bool:
        return False

    def _remade(self, *arguments: object, **keywords: object) -> Term[Any]:
        """The call that makes this page anew. Each subclass adds its own arguments."""
        # Adding traits to a widget gives it a class of its own, under the same name.
        kind = next(
            each for each in type(self).__mro__[::-1] if each.__name__ == type(self).__name__
        )
        return call(kind, *arguments, **keywords)

    def _other_settings(self) -> dict[str, object]:
        """The figure's settings that no link holds. `_take_other_settings` restores them."""
        return {}

    def _take_other_settings(self, settings: Mapping[str, Any]) -> None:
        pass

    # Tabs.

    def _add_tabs(self, tabs: Sequence[Tab[Fit, Any]]) -> list[ipw.DOMWidget]:
        """Add the tabs, and return their controls for the sidebar. One tab gets no tab bar."""
        self._tabs, titles = {tab.title: tab for tab in tabs}, [tab.title for tab in tabs]
        self._body = ipw.Tab(tabs, titles=titles) if len(tabs) > 1 else tabs[0]
        set_visible(styled(self._body, "rtw-body"), False)
        *above, notes, status = self._results.children
        self._results.children = [*above, self._body, notes, status]
        self._marks = marks_fold(self)
        self._tab_controls = {tab.title: self._connect(tab) for tab in tabs}
        if isinstance(self, HasTabBar):
            self.tab = titles[0]
        self._open_tab()
        if len(tabs) > 1:
            self.observe(self._open_tab, "tab")
            traitlets.link(
                (self, "tab"), (self._body, "selected_index"), (titles.index, titles.__getitem__)
            )
        return [*self._tab_controls.values(), self._marks]

    def _connect(self, tab: Tab[Fit, Any]) -> ipw.VBox:
        declared = _declared_options(tab)
        if new := [each for each in declared if not self.has_trait(each.name)]:
            self.add_traits(**{each.name: ParameterTrait(each) for each in new})
        tab.set_option = partial(setattr, self)
        for option in fields(tab.options):
            if control := tab.own_controls.get(option.name):
                control.observe(self._redraw, "value")
            elif self.has_trait(option.name):
                self.observe(self._redraw, option.name)
        return ipw.VBox(tab.sidebar({each.name: bound_control(self, each) for each in declared}))

    @property
    def _current_tab(self) -> Tab[Fit, Any]:
        return self._tabs[self.tab] if len(self._tabs) > 1 else next(iter(self._tabs.values()))

    def _open_tab(self, _: object = None) -> None:
        tab = self._current_tab
        for title, controls in self._tab_controls.items():
            set_visible(controls, title == tab.title)
        for name, switch in self._toolbar.switches.items():
            set_visible(switch, name in tab.switches)
        set_visible(self._marks, tab.has_r_chart)
        self._redraw()

    @traitlets.validate("event_dates")
    def _valid_events(self, proposal: traitlets.Bunch) -> Events:
        return valid_events(proposal.value)

    @traitlets.validate("band_levels")
    def _valid_levels(self, proposal: traitlets.Bunch) -> tuple[float, ...]:
        return valid_levels(proposal.value)

    # Fit, view and draw.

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
        """Wait until the newest fit is on screen, and return it."""
        self._pipeline.wait()
        return self._pipeline.result_of(self._fitting)

    def _plan_fit(self) -> Job[Fit]:
        self._banner.say(self._warning())
        return self._fit_job()

    def _accept_fit(self, fitted: Fit) -> None:
        """Bring the controls into line with a new fit, before it is viewed."""
        for tab in self._tabs.values():
            tab.adopt(fitted)

    def _fit_to_view(self) -> Fit:
        assert self._fitting.result is not None
        return self._fitting.result

    def _view_job(self) -> Job[_ComputedTab[Fit]]:
        tab, fitted = self._current_tab, self._fit_to_view()
        own = {name: control.value for name, control in tab.own_controls.items()}
        names = (option.name for option in fields(tab.options))
        options = tab.options(**{k: own[k] if k in own else self._option(k) for k in names})
        return Job(
            lambda: _ComputedTab(tab, fitted, options, tab.compute(fitted, options)), tab.doing
        )

    def _draw(self, computed: _ComputedTab[Fit]) -> None:
        view = computed.view
        set_visible(self._body, True)
        set_visible(computed.tab, True)
        computed.tab.draw(view, computed.fitted, computed.options)
        headline = f"{view.headline} {view.hint}".strip()
        self._say(headline, view.notes, self._assumptions(computed), view.error)

    def _show_error(self, error: BaseException) -> None:
        self._say("", (), error=plain_words(error))
        # The other tabs may still have something to show, or the means to mend this one.
        set_visible(self._body, self._fitting.result is not None)
        set_visible(self._current_tab, False)

    def _say(self, headline: str, notes: Iterable[str], assumed: str = "", error: str = "") -> None:
        self._assumed.say(assumed)
        self._error.say(error)
        self._headline.say(headline)
        self._notes.value = notes_html(notes)

    def _assumptions(self, computed: _ComputedTab[Fit]) -> str:
        return self._provenance(computed.fitted).words if computed.view.rests_on_the_fit else ""

    def _is_ready(self) -> bool:
        return self._pipeline.is_idle

    def _catch_up(self) -> None:
        """Voilà drops updates that arrive while it is building the page, so send all again."""
        with self._pipeline.lock:
            for widget in all_parts(self) if self._was_slow else ():
                widget.send_state([key for key in widget.keys if key not in _FIXED_AND_LARGE])

    # Exports and links.

    def _exports(self, computed: _ComputedTab[Fit]) -> Exports:
        tab, view, own = computed.tab, computed.view, computed.view.exports
        provenance = self._provenance(computed.fitted)
        provenance = provenance if view.rests_on_the_data else Provenance(is_simulated=True)
        stem = file_stem(tab.title if own.subject is None else own.subject, provenance.is_simulated)
        assumed = self._assumptions(computed)

        def csv() -> str:
            table = with_names_as_text(with_one_row_of_headings(view.numbers.value))
            return frame_to_csv(table.assign(assumptions=as_text(assumed)) if assumed else table)

        def code() -> str:
            if view.withheld:
                return f"# {view.withheld}\n"
            results = [view.numbers.named("result")] if own.results is None else own.results
            resolution = {"dpi": 300} if own.figure else {}
            figure = own.figure or self._figure_of_remade_page()
            saving = figure.call("savefig", f"{stem}.png", **resolution)
            return script(*results, saving, comment=assumed)

        def figure_content() -> FigureContent:
            source = f"Source: {provenance.source}." if provenance.source else ""
            caption = [*map(for_page, view.notes), assumed, source]
            title = f"{tab.title}: {provenance.data}" if provenance.data else tab.title
            is_long = view.table and len(view.table.frame) > _MOST_ROWS_UNDER_A_CHART
            table = None if is_long and view.charts else view.table
            return FigureContent(title, view.headline, tab.stills(view), caption, table)

        offered_csv = (own.csv or csv) if own.is_offered else None
        return Exports(stem, offered_csv, code, own.figure_content or figure_content)

    def _figure_content(self) -> FigureContent:
        self._pipeline.wait()
        return self._exports(self._pipeline.result_of(self._viewing)).figure_content()

    def _figure_of_remade_page(self) -> Term["Figure"]:
        settings = links.state_of(self._link_fields()) | self._other_settings()
        remake = Function("make_app", "", lambda _: self._remade())
        return call(figure_of, remake, collected(settings).named("settings"))

    def _look_fields(self) -> Iterator[LinkField]:
        """The link's fields for which tab is open, and how its charts are drawn."""
        return link_fields(self, *(["tab"] if isinstance(self, HasTabBar) else []), *_LOOK_TRAITS)

    def _tab_link_fields(self) -> Iterator[LinkField]:
        for tab in self._tabs.values():
            yield from link_fields(self, *(each.name for each in _declared_options(tab)))
            for name, control in tab.own_controls.items():
                yield from link_fields(control, "value", owner=name)

    def _link(self) -> str:
        if self._has_own_data():
            raise InputError("A link cannot hold your own data. Save the Python instead.")
        return links.encode(self._link_fields())


class _PageStatus:
    """Dims a page and withholds its exports for as long as what it shows is out of date."""

    def __init__(self, page: Page[Any]) -> None:
        self._page = page
        self._pictured: object = None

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
            page._show_error(error)
        computed = None if error else page._viewing.result
        page._toolbar.offer(page._exports(computed) if computed else None)
        page._results.remove_class("rtw-stale")
        set_visible(page._status, False)
        if (shown := error or computed) is not self._pictured:
            self._pictured = shown
            page._renew_picture()

    def _dim(self) -> None:
        self._page._was_slow = True
        self._page._results.add_class("rtw-stale")
        self._page._toolbar.offer(None)


def _declared_options(tab: Tab[Any, Any]) -> list[Parameter]:
    hints = get_type_hints(tab.options)
    return [Parameter.of(each, hints[each.name]) for each in fields(tab.options) if each.metadata]


def notes_html(notes: Iterable[str]) -> str:
    items = "".join(f"<li>{escape(for_page(note))}</li>" for note in notes)
    return f"<ul>{items}</ul>" if items else ""


def shared(make_app: Callable[[], App]) -> App:
    """Make an app. Under Voilà it opens as its link says, and has a Share button."""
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
        reason = (
            plain_words(error).for_page[:_LONGEST_REASON]
            if isinstance(error, InputError)
            else "It is damaged."
        )
        app._link_note.say(f"The link was not used, so these are the defaults.\n{reason}")
    app._toolbar.share_with(app._link)
    return app


def figure_of(make_app: Callable[[], App], settings: Mapping[str, Any]) -> "Figure":
    """The figure that an app gives with these settings, which are those of its share links.

    An app's exported Python ends with this.
    """
    app = make_app()
    try:
        with app._hold():
            links.apply(dict(settings), app._link_fields(), trusted=True)
        app._take_other_settings(settings)
        return app.figure()
    finally:
        app.close()
