"""What every result can do."""

import os
from collections.abc import Mapping
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from rtwidgets.core.csv import frame_to_csv, with_names_as_text, with_one_row_of_headings
from rtwidgets.core.files import write_whole
from rtwidgets.core.notes import Note, for_page
from rtwidgets.core.table_content import TableContent

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from rtwidgets.charts.chart import Chart
    from rtwidgets.charts.figure_content import FigureContent
    from rtwidgets.widgets.single.result_plot import ResultPlot


class Result:
    """The base of every result. It has a frame, notes, a display, a figure, a plot and CSV.

    A subclass gives `notes`, `to_frame`, `_summary` and `_figure_content`. If its answer is a
    table, it gives `_table` too. A dataclass needs `repr=False`.
    """

    notes: tuple[Note, ...]
    """What was done to the data, and what to beware of."""

    def to_frame(self) -> pd.DataFrame:
        """The result's numbers."""
        raise NotImplementedError

    def to_csv(self, path: str | os.PathLike[str] | None = None) -> str:
        """Return the result as CSV, and write it to `path` if that is given."""
        text = self._csv()
        if path is not None:
            write_whole(text, Path(path))
        return text

    def figure(self, *, ax: "Axes | None" = None) -> "Figure":
        """The result as a matplotlib figure. With `ax`, draw its first chart into your own axes."""
        return self._figure_content().figure(ax=ax)

    def plot(self) -> "ResultPlot":
        """The result's figure as a live widget, for a notebook."""
        return plot_of(self._figure_content())

    def __repr__(self) -> str:
        table = self._table()
        rows = [table.brief_text()] if table else []
        return "\n".join([*self._summary(), *rows, *(f"- {note}" for note in self.notes)])

    def _repr_html_(self) -> str:
        heading, *lines = map(escape, self._summary())
        summary = "<br>".join([f"<strong>{heading}</strong>", *lines])
        table = self._table()
        rows = table.brief_html() if table else ""
        notes = "".join(f"<li>{escape(note)}</li>" for note in self.notes)
        body = f"<p>{summary}</p>{rows}" + (f"<ul>{notes}</ul>" if notes else "")
        # Without these classes, MathJax 2 and 3 would typeset whatever lies between two "$".
        return f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'

    def _summary(self) -> list[str]:
        """Lines of plain text: a heading, and then the answer."""
        raise NotImplementedError

    def _table(self) -> TableContent | None:
        """The table that follows the summary, for a result whose answer is a table."""
        return None

    def _figure_content(self) -> "FigureContent":
        raise NotImplementedError

    def _captioned(
        self, charts: "Mapping[str, Chart]", *remarks: str, table: TableContent | None = None
    ) -> "FigureContent":
        """These charts under the summary's heading and answer. The rest goes into the caption."""
        from rtwidgets.charts.figure_content import FigureContent

        heading, answer, *assumed = self._summary()
        caption = [*assumed, *map(for_page, self.notes), *remarks]
        return FigureContent(heading, answer, charts, caption, table)

    def _csv(self) -> str:
        return frame_to_csv(with_names_as_text(with_one_row_of_headings(self.to_frame())))


def plot_of(content: "FigureContent") -> "ResultPlot":
    """A figure's content as a live widget. For a subclass whose `plot` takes keywords."""
    from rtwidgets.widgets.single.result_plot import ResultPlot

    return ResultPlot(content)
