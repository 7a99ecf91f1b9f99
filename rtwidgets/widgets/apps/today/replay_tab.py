"""The today app's view of how it would have done on these reports."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from rtwidgets.charts import shapes
from rtwidgets.charts.chart import Chart, Key, band_key, days_axis
from rtwidgets.charts.figure_content import TableContent
from rtwidgets.charts.live.panel import Panel
from rtwidgets.codegen.terms import Term, call
from rtwidgets.core.days import number_days
from rtwidgets.core.estimator import Estimator
from rtwidgets.core.pens import GREEN, PURPLE, RED, Pen
from rtwidgets.core.words import counted
from rtwidgets.forecasting.replay import Replay, replay
from rtwidgets.widgets.apps.today.fitting import NowcastFit, RegionReports
from rtwidgets.widgets.elements.browser import SortableTable
from rtwidgets.widgets.shell.tab import NoOptions, Tab, View

_WEEKS = ("Nowcast of the last week", "Prediction of the next", "Prediction of the one after")
_COLUMNS = {
    "dates": ("Dates", "{:.0f}"),
    "score": ("Score", "{:,.1f}"),
    "baseline": ("Naive score", "{:,.1f}"),
    "relative": ("Ratio", "{:.2f}"),
    "coverage": ("95% interval held", "{:.0%}"),
}
_SCORING = (
    "Each date uses only what had been reported by then. The score is the weighted interval "
    "score, a kind of mean error, so a ratio under 1 beats the naive answer."
)
_ROOM_FOR_LIMITS = 1.7


@dataclass(frozen=True)
class _ReplayKey:
    reported: RegionReports
    estimator: Estimator


class ReplayTab(Tab[NowcastFit, NoOptions]):
    title = "Replay"
    doing = "Replaying the past…"

    def __init__(self) -> None:
        self._kept: dict[_ReplayKey, Term[Replay]] = {}
        super().__init__({name: Panel(5, 4) for name in ("nowcast", "prediction")}, SortableTable())

    def compute(self, fitted: NowcastFit, options: NoOptions) -> View:
        reported, asked = fitted.reported, _ReplayKey(fitted.reported, fitted.estimator)
        term = self._kept.get(asked) or call(
            replay, reported.reports, fitted.estimator, **reported.keywords
        ).named("replay")
        summary, rows = term.value.summary(), term.value.to_frame().reset_index()
        self._kept = {asked: term}  # it takes seconds, and does not depend on which day is today
        unit = f"{fitted.nowcast.value.so_far.attrs.get('counted', 'Cases')} a week"
        charts = {
            name: _chart(rows[rows["week"] == week], _WEEKS[week], colour, unit)
            for week, (name, colour) in enumerate((("nowcast", GREEN), ("prediction", PURPLE)))
            if week in summary.index
        }
        return View(
            _headline(summary),
            term.call(Replay.to_frame),
            charts,
            TableContent(summary.rename(index=dict(enumerate(_WEEKS))), "Total", _COLUMNS),
            [_SCORING, *term.value.notes],
        )


def _headline(summary: pd.DataFrame) -> str:
    def against(ratio: float) -> str:
        if np.isnan(ratio):
            return "cannot be compared with"
        return f"was {abs(ratio - 1):.0%} {'smaller' if ratio < 1 else 'larger'} than"

    ratios = summary["relative"].tolist()
    sentence = (
        f"Replayed on {counted(int(summary['dates'].iloc[0]), 'date')}, the nowcast's error "
        f"{against(ratios[0])} that of the count so far."
    )
    if len(ratios) == 1:
        return sentence
    return f"{sentence} Next week's {against(ratios[1])} that of repeating the last week."


def _chart(rows: pd.DataFrame, title: str, colour: str, unit: str) -> Chart:
    days, calendar = number_days(pd.Index(rows["date"]))
    final, middle, lower, upper = rows[["final", "cases", "lower", "upper"]].to_numpy(float).T
    drawn = [
        shapes.band(days, lower, upper, colour, 0.18),
        shapes.line(days, middle, colour),
        shapes.dots(days, final, RED, 24),
    ]
    top = min(upper.max(), _ROOM_FOR_LIMITS * max(final.max(), middle.max()))
    return Chart(
        days_axis((days.min() - 2, days.max() + 2), calendar.dated),
        drawn,
        (0, max(top, final.max(), 1)),
        unit,
        [Key(title, Pen(colour)), Key("Finally reported", Pen(RED), "circle")],
        height=200,
        still_keys=[band_key(0.95)],
    )
