"""The explorer: any data set, any method."""

from collections.abc import Iterable

from rtwidgets.estimators import Method
from rtwidgets.widgets.data.tables import CountsTable
from rtwidgets.widgets.shell.reporting import ReportRequest, add_report
from rtwidgets.widgets.single.one_region_page import OneRegionPage


class Explorer(OneRegionPage):
    """Choose a data set, a region and a method, or lay several methods over each other.

    `dataset` may start as your own cases, which then go by "own", as an upload does. `method` is a
    name, a class or an instance. `estimators` adds your own to the list.
    """

    def __init__(
        self,
        dataset: str | CountsTable = "sars2003",
        *,
        region: str | None = None,
        method: Method | None = None,
        compare: bool = False,
        estimators: Iterable[Method] = (),
    ) -> None:
        super().__init__(dataset, method, estimators)
        self.compare = compare
        self._sidebar.children = [
            *(self._data.menu, self._region_menu, self._data.credit),
            *self._own_data_controls,
            *self._fit_controls,
        ]
        add_report(self._toolbar, "A situation report on this region", self._report_request)
        self._open(region)

    def _report_request(self) -> ReportRequest:
        outcome = self._pipeline.result_of(self._fitting)
        keywords = {"method": outcome.first().value.estimator, "events": list(self.event_dates)}
        return ReportRequest(outcome.table, outcome.request.provenance, keywords)
