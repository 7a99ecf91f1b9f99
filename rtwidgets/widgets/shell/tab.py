"""One view of a fit: it computes off the UI thread, then draws. It knows nothing of its app."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Generic, TypeVar

import ipywidgets as ipw
import pandas as pd

from rtwidgets.charts.chart import Chart
from rtwidgets.charts.figure_content import FigureContent, MapChart
from rtwidgets.charts.live.panel import ChartPanel, show_charts
from rtwidgets.charts.options import ChartOptions
from rtwidgets.codegen.terms import Term
from rtwidgets.core.table_content import TableContent
from rtwidgets.widgets.elements.browser import Hover, SortableTable
from rtwidgets.widgets.elements.layout import set_visible, styled

Fit = TypeVar("Fit")
Options = TypeVar("Options")


@dataclass(frozen=True, eq=False)
class ExportOverrides:
    """Where a view's files differ from those that its page makes of its numbers and charts."""

    is_offered: bool = True
    subject: str | None = None
    """Names the files, in place of the tab's title."""
    csv: Callable[[], str] | None = None
    results: Sequence[Term[Any]] | None = None
    """What the exported Python works out before it draws."""
    figure: Term[Any] | None = None
    """Python that draws the figure without making the page again."""
    figure_content: Callable[[], FigureContent] | None = None


@dataclass(frozen=True, eq=False)
class TabView:
    """All that a tab shows and exports."""

    headline: str
    numbers: Term[pd.DataFrame]
    """The CSV is its value, and the exported Python is its code."""
    charts: Mapping[str, Chart] = field(default_factory=dict)
    """By the names of the tab's panels."""
    table: TableContent | None = None
    notes: Sequence[str] = ()
    read_out: Callable[[int], list[str]] | None = None
    """For a tab with a hover readout: its heading and lines for a day."""
    hint: str = ""
    """Follows the headline on screen, and is left out of a figure."""
    rests_on_the_data: bool = True
    """False for a view of simulations, whose exports must not cite the page's data."""
    rests_on_the_fit: bool = True
    """If so, the method's assumptions stand beside the headline and go into the exports."""
    withheld: str = ""
    """If the exported Python would give away a secret answer, the comment that replaces it."""
    error: str = ""
    """What failed, where the rest is still worth showing."""
    exports: ExportOverrides = field(default_factory=ExportOverrides)


Shown = TabView  # its name in an earlier release's docs


@dataclass(frozen=True)
class NoOptions:
    pass


@dataclass(frozen=True)
class RChartOptions:
    chart_options: ChartOptions


class Tab(ipw.VBox, Generic[Fit, Options]):
    """One tab of a page. It turns the page's fit into a `TabView`, and draws that view.

    `options` is a dataclass of what `compute` needs besides the fit.

    A field declared with `parameter(...)` becomes a trait of the app, with a control and a place in
    its links. Any other is filled from the control of that name in `own_controls`, or else from
    the app's trait. A field `chart_options` holds the log scale, the events and the like.
    """

    title: ClassVar[str]
    options: ClassVar[type[Any]] = NoOptions
    switches: ClassVar[tuple[str, ...]] = ()
    """Which of the toolbar's switches, "log_scale" and "show_growth", apply to this tab."""
    has_r_chart: ClassVar[bool] = False
    """If so, the tab offers the controls for events and for the bands' levels."""
    doing: ClassVar[str] = "Working it out…"
    """Shown beside the progress bar while `compute` runs."""

    def __init__(
        self,
        panels: Mapping[str, ChartPanel] = {},
        table: SortableTable | None = None,
        children: Sequence[ipw.DOMWidget] | None = None,
    ) -> None:
        """By default the panels are stacked above the table."""
        stacked = [*(panel.figure for panel in panels.values()), *([table] if table else [])]
        super().__init__(stacked if children is None else children)
        self.panels, self._table = panels, table
        self._hover: Hover | None = None
        self.own_controls: dict[str, ipw.DOMWidget] = {}
        self.set_option: Callable[[str, object], None] = lambda name, value: None
        """How a drag or a button asks for a change. The page fills it in."""

    def sidebar(self, controls: Mapping[str, ipw.DOMWidget]) -> Sequence[ipw.DOMWidget]:
        """The tab's part of the sidebar. `controls` has a control for each declared option."""
        return [*self.own_controls.values(), *controls.values()]

    def adopt(self, fitted: Fit) -> None:
        """Called with each new fit, whether this tab is open or not."""

    def compute(self, fitted: Fit, options: Options) -> TabView:
        """Work out the view, off the UI thread: touch no widget. The page shows any error."""
        raise NotImplementedError

    def draw(self, view: TabView, fitted: Fit, options: Options) -> None:
        show_charts(self.panels, view.charts)
        if self._table:
            set_visible(self._table, view.table is not None)
            if view.table:
                self._table.show(view.table)
        if self._hover:
            self._hover.follow(next(iter(view.charts.values())).x.span, view.read_out)

    def stills(self, view: TabView) -> Mapping[str, Chart | MapChart]:
        """The charts that go into the saved figure."""
        return view.charts

    def _stack_under_hover(self, *below: ipw.DOMWidget) -> None:
        """Lay out the panels on one time axis, with a readout that follows the pointer."""
        self._hover = Hover()
        figures = [styled(panel.figure, f"rtw-{name}-chart") for name, panel in self.panels.items()]
        self.children = [styled(ipw.VBox([*figures, self._hover]), "rtw-panels"), *below]
