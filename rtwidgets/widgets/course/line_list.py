"""A simulated outbreak's line list as it stood each week, to look at and to save."""

import ipywidgets as ipw
import numpy as np
import pandas as pd

from rtwidgets.charts import shapes
from rtwidgets.charts.chart import Chart, Key, days_axis
from rtwidgets.charts.figure_content import FigureContent
from rtwidgets.charts.live.panel import ChartPanel
from rtwidgets.core.arrays import Floats
from rtwidgets.core.days import number_days
from rtwidgets.core.errors import InputError
from rtwidgets.core.pens import BLUE, GREY, Pen
from rtwidgets.core.table_content import TableContent
from rtwidgets.core.weekly import WEEK
from rtwidgets.simulate.outbreak import Outbreak
from rtwidgets.widgets.elements.browser import Downloader, SortableTable
from rtwidgets.widgets.elements.layout import Text, button, styled
from rtwidgets.widgets.shell.figure_widget import FigureWidget

_ROWS_SHOWN = 5
_COLUMNS = {
    "infector": ("Infected by", "{}"),
    "onset": ("Fell ill", "{}"),
    "report_date": ("Reported", "{}"),
}


class LineListView(FigureWidget):
    def __init__(self, outbreak: Outbreak, week: int) -> None:
        if not isinstance(outbreak, Outbreak):
            raise InputError("A line list comes from rt.simulate.new_outbreak.")
        self._outbreak, self._latest = outbreak, outbreak.after_week(week)
        self._week = ipw.IntSlider(week, 1, week, description="As known after week")
        self._headline, self._table = Text("rtw-headline", role="status"), SortableTable()
        self._panel, self._downloader = ChartPanel(2, 3), Downloader(layout={"display": "none"})
        save = button("Save the line list", "Every case known by this week, as CSV", self._save)
        caption = Text("rtw-small")
        caption.say(f"The last {_ROWS_SHOWN} cases to be reported. All are simulated.")
        row = styled(ipw.Box([self._week, save, self._downloader]), "rtw-row")
        parts = [self._headline, row, self._panel.figure, self._table, caption]
        super().__init__(parts, "widget-vbox", "rtw-chart")
        self._week.observe(self._draw, "value")
        self._draw()

    def _draw(self, _: object = None) -> None:
        week, first_day = self._week.value, self._outbreak.first_day
        known = self._outbreak.after_week(week)
        today = self._outbreak.end_of(week)
        (start,), calendar = number_days(pd.Index([first_day]))
        days = start + np.arange(WEEK * self._week.max)

        def by_onset(cases: pd.DataFrame) -> Floats:
            return np.bincount((cases["onset"] - first_day).dt.days, minlength=len(days)) * 1.0

        older = known[known["report_date"] <= today - pd.Timedelta(days=WEEK)]
        bars = [
            shapes.columns(days, by_onset(known), BLUE, 0.45),
            shapes.columns(days, by_onset(older), GREY, 1),
        ]
        keys = [Key("Known before", Pen(GREY), "area"), Key("New this week", Pen(BLUE), "area")]
        limits = (0, by_onset(self._latest).max())
        chart = Chart(days_axis(days, True), bars, limits, "Cases by onset", keys, "By onset")
        sentence = (
            f"By {calendar.words(start + WEEK * week - 1)}, {len(known):,} cases had been "
            f"reported, {known['infector'].count():,} of them with a known infector."
        )
        self._still = FigureContent(
            f"A simulated outbreak, week {week}", sentence, {"cases": chart}
        )
        self._headline.say(sentence)
        self._panel.show(chart)
        self._table.show(TableContent(known.tail(_ROWS_SHOWN).set_index("id"), "Case", _COLUMNS))
        self._renew_picture()

    def _save(self) -> None:
        week = self._week.value
        text = self._outbreak.after_week(week).to_csv(index=False)
        self._downloader.save(f"simulated-{self._outbreak.truth.seed}-week-{week}.csv", text)

    def _figure_content(self) -> FigureContent:
        return self._still
