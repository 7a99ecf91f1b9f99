"""The today app's view of how late the reports come."""

import numpy as np
import pandas as pd

from rtwidgets.charts import shapes
from rtwidgets.charts.chart import Chart, number_axis
from rtwidgets.charts.live.panel import LABELLED, ChartPanel
from rtwidgets.codegen.terms import Term
from rtwidgets.core.days import number_days
from rtwidgets.core.pens import GREEN, GREY
from rtwidgets.core.words import counted
from rtwidgets.widgets.apps.today.fitting import NowcastFit
from rtwidgets.widgets.shell.tab import NoOptions, Tab, TabView


class DelayTab(Tab[NowcastFit, NoOptions]):
    title = "Delay"

    def __init__(self) -> None:
        super().__init__({name: ChartPanel(3, 1, LABELLED) for name in ("delay", "completeness")})

    def compute(self, fitted: NowcastFit, options: NoOptions) -> TabView:
        now = fitted.nowcast.value
        delays, shares = now.delay.index.to_numpy(float), 100 * now.delay.to_numpy()
        step = delays[1] - delays[0]
        axis = number_axis(delays[0] - step / 2, delays[-1] + step / 2, "Days until reported")
        bars = shapes.histogram(np.r_[delays, delays[-1] + step] - step / 2, shares, GREEN)
        limits = min(shares.min(), 0), shares.max()
        title = "When the reports come, % of all"

        days, _ = number_days(now.completeness.index)
        ages = (days[-1] - days)[::-1][: len(delays)]
        present = 100 * now.completeness.to_numpy()[::-1][: len(delays)]
        drawn = [shapes.rule(ages, 100, GREY), shapes.line(ages, present, GREEN)]
        by_age = number_axis(-step / 2, ages[-1] + step / 2, "Days before the last date")
        other_title = "How much of each count is in, %"

        numbers: Term[pd.DataFrame] = fitted.nowcast.attribute("delay").call("to_frame")
        half, most = (int(delays[np.argmax(np.cumsum(shares) >= each)]) for each in (50, 90))
        return TabView(
            f"Half of the reports come {_within(half)}, and nine in ten {_within(most)}. A count "
            f"is taken to be final after {counted(now.max_delay, 'day')}.",
            numbers,
            {
                "delay": Chart(axis, [bars], limits, title, title=title),
                "completeness": Chart(
                    by_age,
                    [*drawn, shapes.dots(ages, present, GREEN, 16)],
                    (0, max(present.max(), 100)),
                    other_title,
                    title=other_title,
                ),
            },
            notes=now.notes,
            rests_on_the_fit=False,
        )


def _within(days: int) -> str:
    return f"within {counted(days, 'day')}" if days else "at once"
