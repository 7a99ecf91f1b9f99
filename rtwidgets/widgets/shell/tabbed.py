"""A page whose results are in tabs, each with its own controls and exports."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from functools import partial
from typing import Any, Generic, TypeVar, get_type_hints

import ipywidgets as ipw
import pandas as pd
import traitlets

from rtwidgets.charts.figure_content import FigureContent
from rtwidgets.codegen.code import script
from rtwidgets.core.csv import as_text, frame_to_csv, with_names_as_text
from rtwidgets.core.errors import known
from rtwidgets.core.parameters import Parameter
from rtwidgets.widgets.controls.marks import marks_fold
from rtwidgets.widgets.controls.parameters import bound_control
from rtwidgets.widgets.controls.traits import LinkField, ParameterTrait, link_fields
from rtwidgets.widgets.elements.layout import set_visible
from rtwidgets.widgets.shell.page import Page
from rtwidgets.widgets.shell.pipeline import Job, Stage
from rtwidgets.widgets.shell.provenance import Provenance
from rtwidgets.widgets.shell.tab import Tab, View
from rtwidgets.widgets.shell.toolbar import Exports, file_stem

Fit = TypeVar("Fit")
_MOST_ROWS_UNDER_A_CHART = 20  # a longer table would dwarf the chart in a figure


@dataclass(frozen=True, eq=False)
class _Viewed(Generic[Fit]):
    tab: Tab[Fit, Any]
    fitted: Fit
    options: object
    view: View


class TabbedPage(Page[Fit, _Viewed[Fit]]):
    tab = traitlets.Unicode(help="The title of the open tab.")

    def __init__(self, *loading: Stage[Any]) -> None:
        self._tabs: dict[str, Tab[Fit, Any]] = {}
        super().__init__(ipw.Tab(), *loading)
        self._marks = marks_fold(self)

    @property
    def numbers(self) -> pd.DataFrame:
        """The numbers behind the open tab. Waits for them, and raises what the tab says instead."""
        return self._pipeline.result_of(self._viewing).view.numbers.value.copy()

    def _add_tabs(self, tabs: Sequence[Tab[Fit, Any]]) -> list[ipw.DOMWidget]:
        """Returns their controls, for the sidebar."""
        self._tabs = {tab.title: tab for tab in tabs}
        self._body.children, self._body.titles = tabs, tuple(self._tabs)
        self._tab_controls = {tab.title: self._connect(tab) for tab in tabs}
        titles = list(self._tabs)
        self.observe(self._open_tab, "tab")
        self.tab = titles[0]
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

    def _tab_link_fields(self) -> Iterator[LinkField]:
        for tab in self._tabs.values():
            yield from link_fields(self, *(each.name for each in _declared_options(tab)))
            for name, control in tab.own_controls.items():
                yield from link_fields(control, "value", owner=name)

    @traitlets.validate("tab")
    def _valid_tab(self, proposal: traitlets.Bunch) -> str:
        return known("tab", proposal.value, self._tabs)

    def _open_tab(self, _: object = None) -> None:
        for title, controls in self._tab_controls.items():
            set_visible(controls, title == self.tab)
        tab = self._tabs[self.tab]
        for name, switch in self._toolbar.switches.items():
            set_visible(switch, name in tab.switches)
        set_visible(self._marks, tab.has_r_chart)
        self._redraw()

    def _accept_fit(self, fitted: Fit) -> None:
        for tab in self._tabs.values():
            tab.adopt(fitted)

    def _view_job(self, fitted: Fit) -> Job[_Viewed[Fit]]:
        tab = self._tabs[self.tab]
        own = {name: control.value for name, control in tab.own_controls.items()}
        names = (option.name for option in fields(tab.options))
        options = tab.options(**{k: own[k] if k in own else self._option(k) for k in names})
        return Job(lambda: _Viewed(tab, fitted, options, tab.compute(fitted, options)), tab.doing)

    def _option(self, name: str) -> object:
        """What a tab is handed for a trait. An app may hand over more than the trait holds."""
        return self._chart_options() if name == "chart_options" else getattr(self, name)

    def _draw(self, viewed: _Viewed[Fit]) -> None:
        set_visible(viewed.tab, True)
        viewed.tab.draw(viewed.view, viewed.fitted, viewed.options)
        self._say(
            f"{viewed.view.headline} {viewed.view.hint}".strip(),
            viewed.view.notes,
            self._assumptions(viewed),
        )

    def _hide_results(self) -> None:
        # The other tabs may still have something to show, or the means to mend this one.
        set_visible(self._body, self._fitting.result is not None)
        set_visible(self._tabs[self.tab], False)

    def _provenance(self, fitted: Fit) -> Provenance:
        """What a fit assumed, and where its data are from."""
        raise NotImplementedError

    def _exports(self, viewed: _Viewed[Fit]) -> Exports:
        tab, view, about = viewed.tab, viewed.view, self._provenance(viewed.fitted)
        about = about if view.rests_on_the_data else Provenance(is_simulated=True)
        stem, assumed = file_stem(tab.title, about.is_simulated), self._assumptions(viewed)

        def csv() -> str:
            table = with_names_as_text(_flat(view.numbers.value))
            return frame_to_csv(table.assign(assumptions=as_text(assumed)) if assumed else table)

        def code() -> str:
            if view.withheld:
                return f"# {view.withheld}\n"
            return script(
                view.numbers.named("result"), self._saving_of_figure(stem), comment=assumed
            )

        def figure_content() -> FigureContent:
            caption = [*view.notes, assumed, f"Source: {about.source}." if about.source else ""]
            title = f"{tab.title}: {about.data}" if about.data else tab.title
            is_long = view.table and len(view.table.frame) > _MOST_ROWS_UNDER_A_CHART
            table = None if is_long and view.charts else view.table
            return FigureContent(title, view.headline, tab.stills(view), caption, table)

        return Exports(stem, csv, code, figure_content)

    def _assumptions(self, viewed: _Viewed[Fit]) -> str:
        about = self._provenance(viewed.fitted)
        return f"{about.assumptions} {about.remark}".strip() if viewed.view.rests_on_the_fit else ""


def _declared_options(tab: Tab[Any, Any]) -> list[Parameter]:
    hints = get_type_hints(tab.options)
    return [Parameter.of(each, hints[each.name]) for each in fields(tab.options) if each.metadata]


def _flat(frame: pd.DataFrame) -> pd.DataFrame:
    """One row of headings, as other programs expect."""
    if frame.columns.nlevels == 1:
        return frame
    return frame.set_axis(["_".join(map(str, parts)) for parts in frame.columns], axis=1)
