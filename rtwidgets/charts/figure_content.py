"""A whole view, as one figure: its title, its charts, any table, and its caption."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from rtwidgets.charts.chart import Chart
from rtwidgets.core.errors import known
from rtwidgets.core.words import signed

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class TableContent:
    frame: pd.DataFrame
    index_heading: str
    columns: Mapping[str, tuple[str, str]]
    """For each column that is shown, its heading and its format."""

    @property
    def headings(self) -> list[str]:
        return [self.index_heading, *(heading for heading, _ in self.columns.values())]

    def cells(self) -> list[list[tuple[str | float | None, str]]]:
        """Row by row: what each cell sorts by, and its text."""
        patterns = ["{}", *(pattern for _, pattern in self.columns.values())]
        rows = self.frame[list(self.columns)].itertuples()
        return [list(map(_cell, row, patterns)) for row in rows]


def _cell(value: str | float | pd.Timestamp, pattern: str) -> tuple[str | float | None, str]:
    if pd.isna(value):
        return None, "–"
    if isinstance(value, pd.Timestamp):
        return value.timestamp(), f"{value:%Y-%m-%d}"
    if isinstance(value, str):
        return value, pattern.format(value)
    return float(value), signed(pattern.format(value))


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
