"""What `plot` returns for a nowcast or a prediction."""

import ipywidgets as ipw

from rtwidgets.charts.figure_content import FigureContent
from rtwidgets.charts.live.panel import Panel, show_charts
from rtwidgets.charts.timeline import Timeline
from rtwidgets.widgets.elements.browser import Hover
from rtwidgets.widgets.elements.layout import Text, styled
from rtwidgets.widgets.shell.page import notes_html
from rtwidgets.widgets.shell.pictured import Pictured


class CountsPlot(Pictured):
    """The counts and what is expected of them, with a hover readout."""

    def __init__(self, shown: Timeline, figure_content: FigureContent) -> None:
        self._still = figure_content
        headline, panel, hover = Text("rtw-headline"), Panel(8, 5, events=True), Hover()
        headline.say(figure_content.answer)
        stack = styled(ipw.VBox([styled(panel.figure, "rtw-cases-chart"), hover]), "rtw-panels")
        notes = styled(ipw.HTML(notes_html(filter(None, figure_content.caption))), "rtw-notes")
        super().__init__([headline, stack, notes], "widget-vbox", "rtw-results")
        show_charts({"cases": panel}, shown.charts)
        hover.follow(shown.span, shown.read_out)

    def _figure_content(self) -> FigureContent:
        return self._still
