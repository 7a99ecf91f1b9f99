"""The forecast app: up to three scenarios for R, against what really happened."""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any

import pandas as pd

from rtwidgets.core.cases import Cases, prepare
from rtwidgets.core.days import DayLabel, number_days
from rtwidgets.core.errors import InputError
from rtwidgets.core.lags import GenerationTime
from rtwidgets.core.parameters import Parameter
from rtwidgets.estimators import Method
from rtwidgets.forecasting.scenarios import Forecast
from rtwidgets.widgets.apps.forecaster.projection import NAMES, PENS, ProjectionTab, forecast_terms
from rtwidgets.widgets.apps.forecaster.scenarios import (
    HIGHEST_R,
    Scenario,
    ScenarioControls,
    ScenarioSettings,
    settings_of,
)
from rtwidgets.widgets.controls.parameters import bound_control
from rtwidgets.widgets.controls.today_slider import TodaySlider
from rtwidgets.widgets.controls.traits import LinkField, ParameterTrait, link_fields
from rtwidgets.widgets.data.sources import Source
from rtwidgets.widgets.data.tables import CountsTable
from rtwidgets.widgets.elements.layout import button, fold, set_visible
from rtwidgets.widgets.single.fitting import MethodFits
from rtwidgets.widgets.single.one_region_page import OneRegionPage

_DAYS = Parameter("days", int, 28, label="Days ahead", min=7, max=365, slider=(7, 90))
_FEWEST_PAST_DAYS = 14  # no method has much to say on fewer
# Figure 6 of Koyama et al.
_EXAMPLE_DATA = "ecdc_cases"
_EXAMPLE_TODAY = "2020-06-30"
_EXAMPLE_METHOD = "Hawkes"
_EXAMPLE_DAYS = 32
_EXAMPLE_STEPS = (0.7, 1.4, 1.8)


class Forecaster(OneRegionPage):
    """Project the cases under scenarios. With no arguments it opens on Koyama's Japan example.

    `scenarios` holds three objects with the traits `kind`, `r`, `after` and `path`. `days` is how
    far ahead they run. Setting `today` hides the later data from the estimate.
    """

    days = ParameterTrait(_DAYS)

    def __init__(
        self,
        dataset: str | CountsTable | None = None,
        *,
        region: str | None = None,
        method: Method | None = None,
        estimators: Iterable[Method] = (),
    ) -> None:
        self.scenarios = (Scenario(kind="unchanged"), Scenario(kind="step", r=0.7), Scenario())
        self._wants_example, self._shows_example = dataset is None, False
        first = _EXAMPLE_DATA if dataset is None else dataset
        self._example_method = method or _EXAMPLE_METHOD
        super().__init__(first, method, estimators, ProjectionTab)
        self._today_slider = TodaySlider(partial(setattr, self, "trim_days"))
        scenarios = zip(self.scenarios, NAMES, PENS, strict=True)
        self._sidebar.children = [
            *(self._data.menu, self._region_menu, self._today_slider, bound_control(self, _DAYS)),
            *(ScenarioControls(scenario, name, pen.colour) for scenario, name, pen in scenarios),
            button("Koyama’s Japan example", "As in their figure 6", self._show_example),
            self._data.credit,
            *self._own_data_controls,
            fold("Method", *self._fit_controls),
        ]
        set_visible(self._compare_box, False)
        for scenario, handles in zip(
            self.scenarios, self._timeline.panels["r"].handles, strict=True
        ):
            scenario.observe(self._redraw)
            handles.on_drag_end(partial(self._drag, scenario))
        self._open(region)

    @property
    def today(self) -> DayLabel:
        """The last day that the estimate may use."""
        whole = self._all_days()
        return whole.calendar.label(whole.days[-1] - self.trim_days)

    @today.setter
    def today(self, day: DayLabel | str) -> None:
        whole, ((number,), calendar) = self._all_days(), number_days(pd.Index([day]))
        if calendar != whole.calendar or not whole.days[0] < number <= whole.days[-1]:
            raise InputError(f"today must be one of the days of the cases, not {day!r}.")
        self.trim_days = int(whole.days[-1] - number)

    @property
    def forecasts(self) -> dict[str, Forecast]:
        """The scenarios that are switched on, by "A", "B" and "C"."""
        terms = forecast_terms(self._newest_fit(), self._scenario_settings(), self.days)
        return {name: term.value for name, term in terms.items()}

    def _link_fields(self) -> Iterator[LinkField]:
        yield from super()._link_fields()
        yield from link_fields(self, "days")
        for name, scenario in zip(NAMES, self.scenarios, strict=True):
            yield from link_fields(scenario, "kind", "r", "after", "path", owner=name)

    def _all_days(self) -> Cases:
        source = self._data.source
        is_total = self.region not in source.regions
        return prepare(source.total.value if is_total else source.regions[self.region])

    def _scenario_settings(self) -> dict[str, ScenarioSettings]:
        return dict(zip(NAMES, map(settings_of, self.scenarios), strict=True))

    def _drag(self, scenario: Scenario, _: object, event: dict[str, Any]) -> None:
        height, path = event["point"]["y"], settings_of(scenario).handles(self.days)[1].tolist()
        r = 10**height if self.log_scale else height
        path[event["index"]] = round(min(max(r, 0), HIGHEST_R), 2)
        scenario.path = path

    def _show_example(self) -> None:
        with self._hold():
            self._wants_example, self.dataset = True, _EXAMPLE_DATA
            self._example_method = _EXAMPLE_METHOD
            self._data.reload()

    def _adopt(self, source: Source) -> None:
        given_lags = dict(self._given_lags)
        super()._adopt(source)
        wanted, self._wants_example = self._wants_example and self.dataset == _EXAMPLE_DATA, False
        if wanted:
            self._set_example(source, given_lags)
        elif self._shows_example and not source.info:
            self._leave_example()
        self._shows_example = wanted or (self._shows_example and bool(source.info))

    def _set_example(self, source: Source, given_lags: dict[str, object]) -> None:
        self.method, self.days = self._example_method, _EXAMPLE_DAYS
        self.generation = given_lags.get("generation", GenerationTime.preset("covid19_koyama"))
        for scenario, r in zip(self.scenarios, _EXAMPLE_STEPS, strict=True):
            scenario.kind, scenario.r, scenario.after = "step", r, 1
        if "Japan" in source.regions:
            self.region = "Japan"
            self.today = _EXAMPLE_TODAY
        else:  # the simulated stand-in, at the start of its second wave
            self.trim_days = len(self._all_days()) * 2 // 5

    def _leave_example(self) -> None:
        """A user's file starts as it would in any app, from R as it is, and not from Japan's."""
        if self.generation == GenerationTime.preset("covid19_koyama"):
            self.generation = GenerationTime.preset(self.disease or "covid19")
        if self.method == _EXAMPLE_METHOD:
            self.method = next(iter(self._methods.starts))
        for scenario, kind in zip(self.scenarios, ("unchanged", "off", "off"), strict=True):
            scenario.kind = kind

    def _option(self, name: str) -> object:
        return self._scenario_settings() if name == "scenarios" else super()._option(name)

    def _accept_fit(self, fitted: MethodFits) -> None:
        super()._accept_fit(fitted)
        cases, most = fitted.cases.value, len(fitted.whole) - _FEWEST_PAST_DAYS
        today = cases.calendar.words(cases.days[-1])
        self._today_slider.show(today, fitted.request.edits.trim_days, most)
