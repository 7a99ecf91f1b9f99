"""A page whose results are in tabs, each with its own controls and exports."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import bqplot as bq
import ipywidgets as ipw
import pandas as pd
import traitlets

from rtwidgets.core.errors import known
from rtwidgets.core.export import frame_to_csv, with_names_as_text
from rtwidgets.widgets.common import set_visible
from rtwidgets.widgets.page import Page, Result
from rtwidgets.widgets.summary import notes_html
from rtwidgets.widgets.toolbar import Exports


@dataclass(frozen=True)
class Shown:
    """What a tab says, and what it exports. `code` follows the page's own, and sets `result`."""

    headline: str
    numbers: Callable[[], pd.DataFrame]
    code: Callable[[], Sequence[str]]
    chart: bq.Figure | None = None
    notes: Sequence[str] = ()


class Tab(ipw.VBox):
    """One view. Its `controls` are in the sidebar while it is open."""

    title: ClassVar[str]
    has_log_scale: ClassVar[bool] = False
    controls: Sequence[ipw.DOMWidget] = ()

    def show(self, fitted: Any) -> Shown:
        raise NotImplementedError


class TabbedPage(Page[Result]):
    tab = traitlets.Unicode(help="The title of the open tab.")

    def __init__(self) -> None:
        self._shown: Shown | None = None
        self._tabs: dict[str, Tab] = {}
        super().__init__(ipw.Tab())

    @property
    def numbers(self) -> pd.DataFrame:
        """The numbers behind the open tab. Raises what the tab would say instead."""
        outcome = self._newest()
        return (self._shown or self._tabs[self.tab].show(outcome)).numbers()

    def _add_tabs(self, tabs: Sequence[Tab]) -> list[ipw.DOMWidget]:
        """Returns their controls, for the sidebar."""
        self._tabs = {tab.title: tab for tab in tabs}
        self._body.children, self._body.titles = tabs, tuple(self._tabs)
        boxes, titles = [ipw.VBox(tab.controls) for tab in tabs], list(self._tabs)

        def show_controls(_: Any) -> None:
            for title, box in zip(titles, boxes, strict=True):
                set_visible(box, title == self.tab)

        self.observe(show_controls, "tab")
        self.tab = titles[0]
        traitlets.link(
            (self, "tab"), (self._body, "selected_index"), (titles.index, titles.__getitem__)
        )
        return boxes

    @traitlets.validate("tab")
    def _valid_tab(self, proposal: Any) -> str:
        return known("tab", proposal.value, self._tabs)

    def _draw(self, outcome: Result) -> None:
        tab, self._shown = self._tabs[self.tab], None
        set_visible(self._toolbar.log_toggle, tab.has_log_scale)
        set_visible(tab, True)
        self._shown = tab.show(outcome)
        self._error.say("")
        self._headline.say(self._shown.headline)
        self._notes.value = notes_html([], self._shown.notes)
        self._offer(outcome)

    def _hide_results(self) -> None:
        self._shown = None
        set_visible(self._tabs[self.tab], False)  # the other tabs may still have something to show

    def _fitting_code(self, outcome: Result) -> list[str]:
        raise NotImplementedError

    def _exports(self, outcome: Result) -> Exports:
        shown = self._shown or self._tabs[self.tab].show(outcome)

        def code() -> str:
            lines = [*self._fitting_code(outcome), *shown.code(), "result", ""]
            return "\n".join(["import pandas as pd", "import rtwidgets as rt", "", *lines])

        return Exports(
            self.tab,
            lambda: frame_to_csv(with_names_as_text(_flat(shown.numbers()))),
            code,
            shown.chart,
        )


def _flat(frame: pd.DataFrame) -> pd.DataFrame:
    """One row of headings, as other programs expect."""
    if frame.columns.nlevels == 1:
        return frame
    return frame.set_axis(["_".join(map(str, parts)) for parts in frame.columns], axis=1)
