"""The today app: the counts so far, what they will come to, R, and the next weeks."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import ipywidgets as ipw
import numpy as np
import pandas as pd
import traitlets

from rtwidgets.codegen.terms import given
from rtwidgets.core.days import DayLabel, number_days
from rtwidgets.core.errors import InputError
from rtwidgets.core.estimate import Estimate
from rtwidgets.core.notes import Note
from rtwidgets.core.parameters import Parameter
from rtwidgets.core.sentences import assumptions
from rtwidgets.core.weekly import WEEK
from rtwidgets.estimators import Method
from rtwidgets.forecasting.nowcast.nowcast import Nowcast
from rtwidgets.forecasting.prediction.prediction import Prediction
from rtwidgets.forecasting.reports import is_reports
from rtwidgets.widgets.apps.today.delay_tab import DelayTab
from rtwidgets.widgets.apps.today.fitting import NowcastFit, RegionReports, fit_as_of
from rtwidgets.widgets.apps.today.outlook_tab import OutlookTab
from rtwidgets.widgets.apps.today.replay_tab import ReplayTab
from rtwidgets.widgets.controls.parameters import bound_control
from rtwidgets.widgets.controls.today_slider import TodaySlider
from rtwidgets.widgets.controls.traits import LinkField, ParameterTrait, link_fields
from rtwidgets.widgets.data.page import DataOffer, MethodsPage, datasets_where, with_stand_in
from rtwidgets.widgets.data.sources import Source
from rtwidgets.widgets.data.upload import OF_REPORTS
from rtwidgets.widgets.elements.layout import fold
from rtwidgets.widgets.shell.page import HasTabBar
from rtwidgets.widgets.shell.pipeline import Job
from rtwidgets.widgets.shell.provenance import Provenance
from rtwidgets.widgets.shell.reporting import ReportRequest, add_report
from rtwidgets.widgets.shell.saving import File
from rtwidgets.widgets.shell.tab import Tab
from rtwidgets.widgets.shell.toolbar import Exports, csv_file

_OFFER = DataOffer(
    datasets_where(lambda each: each.reported), with_stand_in("simulated_reports"), OF_REPORTS
)
_MAX_DELAY = Parameter(
    "max_delay",
    int,
    0,
    label="Final after (days)",
    help="When a count stops changing. At 0, it is found from the reports.",
    min=0,
    max=365,
    slider=(0, 120),
)
_RELEASES_BEFORE_A_NOWCAST = 3
_DAYS_FOR_A_HUB = 5 * WEEK  # four whole weeks, whichever day today is


class Today(HasTabBar, MethodsPage[NowcastFit]):
    """Nowcast the latest counts, estimate R from them, and predict the next weeks.

    `reports` is a data set's name, or a frame from `rt.read_reports`. Setting `as_of` pretends that
    an earlier day is today.
    """

    region = traitlets.Unicode(help="The region whose reports are used.")
    as_of = traitlets.Any(None, help="The day that is taken for today; None for the last.")
    max_delay = ParameterTrait(_MAX_DELAY)

    def __init__(
        self,
        reports: str | pd.DataFrame = "germany_sari",
        *,
        region: str | None = None,
        method: Method = "Renewal",
        estimators: Iterable[Method] = (),
    ) -> None:
        self._last_fit: NowcastFit | None = None
        """The last fit that succeeded, which outlasts a day that has no nowcast."""
        first = reports if isinstance(reports, str) else _own_source(reports)
        super().__init__(_OFFER, first, method, estimators)
        self._make_controls()
        self.observe(self._refit, ["as_of", "max_delay"])
        self._open(region)

    @property
    def nowcast(self) -> Nowcast:
        """The nowcast on screen. Waits for it."""
        return self._newest_fit().nowcast.value

    @property
    def estimate(self) -> Estimate:
        """R from the nowcast."""
        fitted = self._newest_fit()
        if fitted.corrected is None:
            raise InputError(fitted.problem)
        return fitted.corrected.value

    @property
    def prediction(self) -> Prediction:
        """Of the next `weeks_ahead`."""
        weeks = self.trait_values()["weeks_ahead"]
        return self._newest_fit().prediction(WEEK * weeks).value

    def _make_controls(self) -> None:
        self._today_slider = TodaySlider(self._go_back)
        self._hub_target = ipw.Text("wk inc case", description="Target")
        self._hub_location = ipw.Text(description="Location", placeholder="The region's name")
        tabs: list[Tab[NowcastFit, Any]] = [OutlookTab(), DelayTab(), ReplayTab()]
        self._sidebar.children = [
            *(self._data.menu, self._region_menu, self._data.credit, *self._own_data_controls),
            *(self._today_slider, self._method_menu, *self._add_tabs(tabs)),
            fold("Method settings", self._method_controls),
            fold("Nowcast settings", bound_control(self, _MAX_DELAY)),
            fold("Names for a forecast hub", self._hub_target, self._hub_location),
        ]
        self._toolbar.add_export(
            "Hub", "Weekly quantiles, in the hubverse's format", self._plan_hub
        )
        add_report(self._toolbar, "A situation report on this region", self._report_request)

    def _link_fields(self) -> Iterator[LinkField]:
        yield from self._data_link_fields()
        yield from link_fields(self, "as_of", "max_delay", "method")
        yield from self._methods.link_fields(self.method)
        yield from self._look_fields()
        yield from self._tab_link_fields()

    def _provenance(self, fitted: NowcastFit) -> Provenance:
        about, region = fitted.reported.source.provenance, fitted.reported.region
        is_said = not region or about.is_simulated
        data = (region or about.data) if is_said else f"{about.data} ({region})"
        return replace(about, data=data, assumptions=assumptions(fitted.estimator))

    @traitlets.validate("as_of")
    def _valid_day(self, proposal: traitlets.Bunch) -> DayLabel | None:
        if proposal.value is None:
            return None
        try:
            (day,), calendar = number_days(pd.Index([proposal.value]))
        except (TypeError, ValueError):
            raise InputError(
                Note(
                    "bad_day",
                    f"{proposal.value!r} is not a day.",
                    in_python="as_of must be None or a day.",
                )
            ) from None
        return calendar.label(day)

    def _preferred_regions(self, source: Source) -> list[str]:
        """A user's own reports open on their total."""
        return [self.region] if source.info else source.region_names[-1:]

    def _adopt(self, source: Source) -> None:
        self.as_of, self.max_delay = None, 0
        super()._adopt(source)

    def _go_back(self, releases: int) -> None:
        if fitted := self._last_fit:
            days, calendar = fitted.reported.releases
            self.as_of = (
                calendar.label(days[max(len(days) - 1 - releases, 0)]) if releases else None
            )

    def _fit_job(self) -> Job[NowcastFit]:
        estimator = self._methods.estimator(self.method)
        reported = RegionReports(self._data.source, self.region, self.max_delay or None)
        return Job(
            partial(fit_as_of, self.as_of, reported, estimator, self._last_fit), "Nowcasting…"
        )

    def _accept_fit(self, fitted: NowcastFit) -> None:
        super()._accept_fit(fitted)
        self._last_fit = fitted
        days, calendar = fitted.reported.releases
        (today,), _ = number_days(pd.Index([fitted.nowcast.value.as_of]))
        most = len(days) - _RELEASES_BEFORE_A_NOWCAST
        self._today_slider.show(calendar.words(today), int(np.sum(days > today)), most)

    def _plan_hub(self, _: Exports) -> Callable[[], File]:
        fitted = self._pipeline.result_of(self._fitting)
        target = self._hub_target.value.strip()
        location = self._hub_location.value.strip() or fitted.reported.region or "All"

        def make() -> File:
            rows = fitted.prediction(_DAYS_FOR_A_HUB).value.to_hubverse(target, location)
            kind = "simulated" if fitted.reported.source.provenance.is_simulated else "rtwidgets"
            name = f"{rows['reference_date'].iloc[0]}-{kind}-{type(fitted.estimator).__name__}"
            return csv_file(name, rows.to_csv(index=False))

        return make

    def _report_request(self) -> ReportRequest:
        fitted = self._pipeline.result_of(self._fitting)
        source, region = fitted.reported.source, fitted.reported.region
        keywords = {
            "method": fitted.estimator,
            "regions": region,
            "events": list(self.event_dates),
            "as_of": fitted.as_of,
            "max_delay": fitted.reported.max_delay,
        }
        return ReportRequest(source.cases, source.provenance, keywords)


def _own_source(reports: pd.DataFrame) -> Source:
    if not is_reports(reports):
        raise InputError(
            "Today takes a frame with the columns date, report_date and cases, as rt.read_reports "
            "gives. For counts without dates of report, use rt.Forecaster."
        )
    return Source("Your reports", given(reports.copy()), is_spelt_out=True)
