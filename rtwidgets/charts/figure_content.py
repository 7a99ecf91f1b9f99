"""A whole view, as one figure: its title, its charts, any table, and its caption."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from rtwidgets.charts.chart import Chart
from rtwidgets.core.errors import known
from rtwidgets.core.table_content import TableContent

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class MapChart:
    title: str
    r: Mapping[int, float]
    """By the countries' ISO numbers."""


@dataclass(frozen=True, eq=False)
class FigureContent:
    title: str
    answer: str
    charts: Mapping[str, Chart | MapChart]
    caption: Sequence[str] = ()
    table: TableContent | None = None
    read_out: Callable[[int], list[str]] | None = None
    """For a live plot's hover readout: a day's heading, and then its lines."""

    def figure(self, chart: str | None = None, ax: "Axes | None" = None) -> "Figure":
        """All of it; or one chart, by default the first, if a name or an `ax` is given."""
        from rtwidgets.charts.still.page import draw_into, draw_page

        if chart is None and ax is None:
            return draw_page(self)
        name = known("chart", chart or next(iter(self.charts), ""), self.charts)
        if ax is None:
            return draw_page(
                FigureContent(self.title, self.answer, {name: self.charts[name]}, self.caption)
            )
        return draw_into(ax, self.charts[name], self.title)
