"""What a result's `plot` returns."""

import ipywidgets as ipw

from rtwidgets.charts.chart import Chart
from rtwidgets.charts.figure_content import FigureContent
from rtwidgets.charts.live.panel import colour_legend, panel_for, show_charts
from rtwidgets.widgets.elements.browser import Hover, SortableTable
from rtwidgets.widgets.elements.layout import Text, grid, styled
from rtwidgets.widgets.shell.figure_widget import FigureWidget
from rtwidgets.widgets.shell.page import notes_html


class ResultPlot(FigureWidget):
    """A result's figure as a widget, with a table that sorts and any hover readout."""

    def __init__(self, content: FigureContent) -> None:
        self._content = content
        title, headline = Text("rtw-assumed"), Text("rtw-headline")
        title.say(content.title)
        headline.say(content.answer)
        charts = {name: each for name, each in content.charts.items() if isinstance(each, Chart)}
        panels = {name: panel_for(chart) for name, chart in charts.items()}
        figures = {name: panel.figure for name, panel in panels.items()}
        for name in figures.keys() & {"r", "cases"}:  # as on the pages; others may be users' names
            styled(figures[name], f"rtw-{name}-chart")
        stacked: list[ipw.DOMWidget] = [figures[k] for k in charts if not charts[k].is_small]
        if any(chart.image is not None for chart in charts.values()):
            stacked.insert(0, colour_legend())
        if content.read_out:
            stacked.append(hover := Hover())
            hover.follow(next(iter(charts.values())).x.span, content.read_out)
        parts: list[ipw.DOMWidget] = [title, headline, styled(ipw.VBox(stacked), "rtw-panels")]
        if small := [figures[name] for name in charts if charts[name].is_small]:
            parts.append(grid(small))
        if content.table:
            parts.append(table := SortableTable())
            table.show(content.table)
        notes = styled(ipw.HTML(notes_html(filter(None, content.caption))), "rtw-notes")
        super().__init__([*parts, notes], "widget-vbox", "rtw-results")
        show_charts(panels, charts)

    def _figure_content(self) -> FigureContent:
        return self._content
