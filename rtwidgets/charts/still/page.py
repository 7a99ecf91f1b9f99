"""A figure of a journal's full width. It is laid out by hand, in inches from the top."""

import io
import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from math import ceil
from typing import Any

from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from rtwidgets.charts.chart import Chart
from rtwidgets.charts.figure_content import FigureContent, MapChart
from rtwidgets.charts.still.axes import SMALL, Entry, draw_chart, legend_entries
from rtwidgets.charts.still.text import INK, MUTED, POINTS_PER_INCH, font, plain, width_of, wrapped
from rtwidgets.core.table_content import TableContent

_WIDTH = 7.2  # 183 mm, two columns of a journal
_MARGIN = 0.15
_ROOM_FOR_NUMBERS = 0.72
_ROOM_FOR_NAMES = 1.45
_ROOM_FOR_DATES = 0.5
_GAP = 0.12
_PIXELS_PER_INCH = 130  # a chart's height on screen, less its axes, sets its height in print
_LEAST_CHART_HEIGHT = 0.85
_MAP_HEIGHT = 2.75
_LINE_SPACING = 1.35
_LEGEND_ROW = 0.17
_LEGEND_SAMPLE = 0.42  # a line's sample, with the space on either side
_MOST_TABLE_ROWS = 40  # what fits on a page
_DOTS_PER_INCH = 200
_drawing = threading.RLock()  # matplotlib shares its caches of text between threads


class StillFigure(Figure):
    """A notebook shows it as a picture, even if pyplot was never imported."""

    def _repr_png_(self) -> bytes:
        return as_bytes(self, "png", dpi=110)


def as_bytes(figure: Figure, extension: str, dpi: int = 300) -> bytes:
    file = io.BytesIO()
    with _drawing:
        figure.savefig(file, format=extension, dpi=dpi)
    return file.getvalue()


@dataclass(frozen=True)
class _Block:
    height: float
    draw: Callable[[Figure, float], None]
    """Takes the figure, and the height of the block's top above the figure's foot."""


def draw_page(figure_content: FigureContent) -> Figure:
    with _drawing:
        blocks = [
            _paragraph(figure_content.title, 12, bold=True),
            _paragraph(figure_content.answer, 9.5),
            *_chart_rows(list(figure_content.charts.values())),
            *(
                [_table(figure_content.table)]
                if figure_content.table and len(figure_content.table.frame)
                else []
            ),
            _paragraph(" ".join(figure_content.caption), SMALL - 0.5, colour=MUTED),
        ]
        top = sum(block.height for block in blocks) + _MARGIN
        size = _WIDTH, top + _MARGIN
        figure = StillFigure(size, _DOTS_PER_INCH, facecolor="white")
        figure.set_layout_engine("none")  # whatever the user's settings ask for
        FigureCanvasAgg(figure)
        for block in blocks:
            block.draw(figure, top)
            top -= block.height
        return figure


def draw_into(ax: Axes, chart: Chart | MapChart, title: str) -> Figure:
    """The user's layout is theirs, so the legend goes inside."""
    figure = ax.get_figure(root=True)
    assert isinstance(figure, Figure)
    with _drawing:
        draw_chart(ax, chart)
        ax.set_title(chart.title or title, loc="left", **plain(10, bold=True))
        _legend(ax, legend_entries(chart), loc="best", framealpha=0.8)
    return figure


def _paragraph(text: str, size: float, bold: bool = False, colour: str = INK) -> _Block:
    lines = wrapped(text, _WIDTH - 2 * _MARGIN, size, bold)

    def draw(figure: Figure, top: float) -> None:
        figure.text(
            _MARGIN,
            top,
            "\n".join(lines),
            va="top",
            linespacing=_LINE_SPACING,
            transform=figure.dpi_scale_trans,
            **plain(size, bold, colour),
        )

    height = len(lines) * size * (_LINE_SPACING + 0.05) / POINTS_PER_INCH
    return _Block(height + 0.07 * bool(lines), draw)


def _chart_rows(charts: list[Chart | MapChart]) -> Iterator[_Block]:
    """Small charts go two abreast. A chart that has the axis of the next leaves it unlabelled."""
    while charts:
        first = charts.pop(0)
        if _is_small(first):
            yield _row([first, *([charts.pop(0)] if charts and _is_small(charts[0]) else [])], 2)
        else:
            below = charts[0] if charts and not _is_small(charts[0]) else None
            shares = isinstance(first, Chart) and isinstance(below, Chart) and first.x == below.x
            yield _row([first], 1, label_x=not shares)


def _is_small(chart: Chart | MapChart) -> bool:
    return isinstance(chart, Chart) and chart.is_small


def _row(charts: Sequence[Chart | MapChart], across: int, label_x: bool = True) -> _Block:
    first, cell = charts[0], (_WIDTH - 2 * _MARGIN) / across
    if isinstance(first, MapChart):
        left, height, below = 0.0, _MAP_HEIGHT, _GAP
    else:
        has_names = first.rows is not None and any(first.rows.values())
        left = _ROOM_FOR_NAMES if has_names else _ROOM_FOR_NUMBERS
        height = max(first.height / _PIXELS_PER_INCH, _LEAST_CHART_HEIGHT)
        below = _ROOM_FOR_DATES if label_x else _GAP
    width = cell - left - _GAP
    legends = [legend_entries(chart) for chart in charts]
    columns = [_legend_columns(entries, width) for entries in legends]
    rows = max(ceil(len(entries) / count) for entries, count in zip(legends, columns, strict=True))
    is_titled = [
        isinstance(chart, MapChart) or chart.title not in ("", chart.quantity) for chart in charts
    ]
    above = _LEGEND_ROW * (rows + any(is_titled)) + 0.08

    def draw(figure: Figure, top: float) -> None:
        whole = figure.get_figheight()
        for at, (chart, entries) in enumerate(zip(charts, legends, strict=True)):
            x, y = _MARGIN + at * cell + left, top - above - height
            ax = figure.add_axes((x / _WIDTH, y / whole, width / _WIDTH, height / whole))
            draw_chart(ax, chart, label_x)
            _legend(
                ax,
                entries,
                loc="lower left",
                bbox_to_anchor=(0, 1),
                ncols=columns[at],
                frameon=False,
            )
            if is_titled[at]:
                figure.text(
                    x,
                    top,
                    chart.title,
                    va="top",
                    transform=figure.dpi_scale_trans,
                    **plain(SMALL + 0.5, bold=True),
                )

    return _Block(above + height + below, draw)


def _legend_columns(entries: Sequence[Entry], inches: float) -> int:
    widths = [width_of(name, SMALL) + _LEGEND_SAMPLE for name, _ in entries]
    return max(len(widths) if sum(widths) <= inches else int(inches / max(widths)), 1)


def _legend(ax: Axes, entries: Sequence[Entry], **placing: Any) -> None:
    if entries:
        spacing: dict[str, Any] = {
            "borderaxespad": 0.2,
            "borderpad": 0.2,
            "handletextpad": 0.4,
            "labelspacing": 0.3,
        }
        samples, blanks = [sample for _, sample in entries], [" "] * len(entries)
        legend = ax.legend(
            samples, blanks, prop=font(SMALL), columnspacing=1.1, **spacing, **placing
        )
        legend.set_zorder(100)
        # Set afterwards, since matplotlib leaves out a name that starts with an underscore.
        for text, (name, _) in zip(legend.get_texts(), entries, strict=True):
            text.set(text=name, **plain(SMALL))


def _table(table: TableContent) -> _Block:
    cells = table.cells()
    rows = [[text for _, text in row] for row in cells[:_MOST_TABLE_ROWS]]
    is_words = [
        any(isinstance(key, str) for key, _ in column) for column in zip(*cells, strict=True)
    ]
    size = SMALL - 0.5
    widths = [
        max(
            *(width_of(text, size) for text in column),
            *(width_of(word, size, True) for word in heading.split() or [" "]),
        )
        + _GAP
        for heading, column in zip(table.headings, zip(*rows, strict=True), strict=True)
    ]
    stretch = (_WIDTH - 2 * _MARGIN) / sum(widths)
    widths, size = [stretch * width for width in widths], size * min(stretch, 1)
    headings = [
        wrapped(text, width - _GAP, size, True)
        for text, width in zip(table.headings, widths, strict=True)
    ]
    line = size * 1.6 / POINTS_PER_INCH
    head = line * max(map(len, headings))
    left_out = len(cells) - len(rows)
    footnote = [f"And {left_out} more, in the CSV."] if left_out else []

    def draw(figure: Figure, top: float) -> None:
        inches, left, rule = figure.dpi_scale_trans, _MARGIN, top - head
        figure.add_artist(
            Line2D(
                [left, _WIDTH - left], [rule, rule], transform=inches, color=MUTED, linewidth=0.6
            )
        )
        for at, width in enumerate(widths):
            x, align = (
                (left + _GAP / 2, "left") if is_words[at] else (left + width - _GAP / 2, "right")
            )
            figure.text(
                x,
                rule + 0.03,
                "\n".join(headings[at]),
                ha=align,
                va="bottom",
                transform=inches,
                **plain(size, True),
            )
            for position, text in enumerate(
                [row[at] for row in rows] + (footnote if at == 0 else []), 1
            ):
                figure.text(
                    x, rule - line * position, text, ha=align, transform=inches, **plain(size)
                )
            left += width

    return _Block(head + line * (len(rows) + len(footnote)) + 2 * _GAP, draw)
