"""The today app's view of how it would have done on these reports."""

from dataclasses import dataclass

from rtwidgets.charts.chart import Chart
from rtwidgets.charts.live.panel import ChartPanel
from rtwidgets.codegen.terms import Term, call
from rtwidgets.core.estimator import Estimator
from rtwidgets.forecasting.replay import Replay, replay, replay_figure_content
from rtwidgets.widgets.apps.today.fitting import NowcastFit, RegionReports
from rtwidgets.widgets.elements.browser import SortableTable
from rtwidgets.widgets.shell.tab import NoOptions, Tab, TabView


@dataclass(frozen=True)
class _ReplayKey:
    reported: RegionReports
    estimator: Estimator


class ReplayTab(Tab[NowcastFit, NoOptions]):
    title = "Replay"
    doing = "Replaying the past…"

    def __init__(self) -> None:
        self._kept: dict[_ReplayKey, Term[Replay]] = {}
        super().__init__(
            {name: ChartPanel(5, 4) for name in ("nowcast", "prediction")}, SortableTable()
        )

    def compute(self, fitted: NowcastFit, options: NoOptions) -> TabView:
        reported, asked = fitted.reported, _ReplayKey(fitted.reported, fitted.estimator)
        term = self._kept.get(asked) or call(
            replay, reported.reports, fitted.estimator, **reported.keywords
        ).named("replay")
        self._kept = {asked: term}  # it takes seconds, and does not depend on which day is today
        content = replay_figure_content(term.value)
        charts = {name: each for name, each in content.charts.items() if isinstance(each, Chart)}
        numbers = term.call(Replay.to_frame)
        return TabView(content.answer, numbers, charts, content.table, content.caption)
