"""The forecast app: up to three scenarios for R, against what really happened."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import ipywidgets as ipw
import pandas as pd

from rtwidgets.codegen.terms import Term
from rtwidgets.core.cases import Cases, prepare
from rtwidgets.core.days import DayLabel, number_days
from rtwidgets.core.errors import InputError
from rtwidgets.core.lags import GenerationTime
from rtwidgets.core.parameters import Parameter
from rtwidgets.estimators import Method
from rtwidgets.forecasting.scenarios import Forecast
from rtwidgets.widgets.apps.forecaster.projection import NAMES, PENS, forecast_terms, project
from rtwidgets.widgets.apps.forecaster.scenarios import (
    HIGHEST_R,
    Scenario,
    ScenarioControls,
    ScenarioSettings,
    settings_of,
)
from rtwidgets.widgets.controls.parameters import bound_control
from rtwidgets.widgets.controls.traits import LinkField, ParameterTrait, link_fields
from rtwidgets.widgets.data.sources import Source
from rtwidgets.widgets.data.tables import CountsTable
from rtwidgets.widgets.elements.binding import Binding
from rtwidgets.widgets.elements.layout import button, fold, set_visible
from rtwidgets.widgets.shell.pipeline import Job
from rtwidgets.widgets.single.dashboard import Presented
from rtwidgets.widgets.single.dataset_dashboard import DatasetDashboard
from rtwidgets.widgets.single.fitting import MethodFits

_DAYS = Parameter("days", int, 28, label="Days ahead", min=7, max=365, slider=(7, 90))
_FEWEST_PAST_DAYS = 14  # no method has much to say on fewer
# Figure 6 of Koyama et al.
_EXAMPLE_DATA = "ecdc_cases"
_EXAMPLE_TODAY = "2020-06-30"
_EXAMPLE_DAYS = 32
_EXAMPLE_STEPS = (0.7, 1.4, 1.8)


class Forecaster(DatasetDashboard):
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
        method: str | None = None,
        estimators: Iterable[Method] = (),
    ) -> None:
        self.scenarios = (Scenario(kind="unchanged"), Scenario(kind="step", r=0.7), Scenario())
        self._wants_example, self._shows_example = dataset is None, False
        first = _EXAMPLE_DATA if dataset is None else dataset
        super().__init__(first, method, estimators, handles=len(NAMES))
        slider = ipw.IntSlider(min=-1, max=0, readout=False, description="Pretend today is")
        self._today = Binding(slider, lambda before: setattr(self, "trim_days", -before))
        scenarios = zip(self.scenarios, NAMES, PENS, strict=True)
        self._sidebar.children = [
            *(self._data.menu, self._region_menu, slider, bound_control(self, _DAYS)),
            *(ScenarioControls(scenario, name, pen.colour) for scenario, name, pen in scenarios),
            button("Koyama’s Japan example", "As in their figure 6", self._show_example),
            self._credit,
            *self._data.own_data_controls,
            fold("Method", *self._fit_controls),
        ]
        set_visible(self._compare_box, False)
        set_visible(self._toolbar.switches["show_growth"], False)  # the scenarios are in R
        self.observe(self._redraw, "days")
        for scenario, handles in zip(
            self.scenarios, self._timeline.panels["r"].handles, strict=True
        ):
            scenario.observe(self._redraw)
            handles.on_drag_end(partial(self._drag, scenario))
        self._open_on(region)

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
        terms = forecast_terms(self._newest_fit(), self._courses(), self.days)
        return {name: term.value for name, term in terms.items()}

    def _link_fields(self) -> Iterator[LinkField]:
        yield from super()._link_fields()
        yield from link_fields(self, "days")
        for name, scenario in zip(NAMES, self.scenarios, strict=True):
            yield from link_fields(scenario, "kind", "r", "after", "path", owner=name)

    def _steps(self, viewed: Presented, stem: str) -> list[Term[Any]]:
        return [*viewed.results, self._saving_of_figure(stem)]

    def _all_days(self) -> Cases:
        source = self._data.source
        is_total = self.region not in source.regions
        return prepare(source.total.value if is_total else source.regions[self.region])

    def _courses(self) -> dict[str, ScenarioSettings]:
        return dict(zip(NAMES, map(settings_of, self.scenarios), strict=True))

    def _drag(self, scenario: Scenario, _: object, event: dict[str, Any]) -> None:
        height, path = event["point"]["y"], settings_of(scenario).handles(self.days)[1].tolist()
        r = 10**height if self.log_scale else height
        path[event["index"]] = round(min(max(r, 0), HIGHEST_R), 2)
        scenario.path = path

    def _show_example(self) -> None:
        with self._hold():
            self._wants_example, self.dataset = True, _EXAMPLE_DATA
            self._data.reload()

    def _adopt(self, source: Source) -> None:
        super()._adopt(source)
        wanted, self._wants_example = self._wants_example and self.dataset == _EXAMPLE_DATA, False
        if wanted:
            self._set_example(source)
        elif self._shows_example and not source.info:
            self._leave_example()
        self._shows_example = wanted or (self._shows_example and bool(source.info))

    def _set_example(self, source: Source) -> None:
        self.method, self.days = "Hawkes", _EXAMPLE_DAYS
        self.generation = GenerationTime.preset("covid19_koyama")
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
        if self.method == "Hawkes":
            self.method = next(iter(self._methods.starts))
        for scenario, kind in zip(self.scenarios, ("unchanged", "off", "off"), strict=True):
            scenario.kind = kind

    def _view_job(self, fitted: MethodFits) -> Job[Presented]:
        zoom, courses = self._zoom(fitted.cases.value), self._courses()
        return Job(
            partial(
                project,
                fitted,
                courses,
                self.days,
                zoom,
                replace(self._chart_options(), growth=False),
            ),
            "Projecting…",
        )

    def _draw(self, viewed: Presented) -> None:
        super()._draw(viewed)
        cases, hidden = viewed.timeline.cases, viewed.outcome.request.edits.trim_days
        slider = self._today.control
        self._today.show(-hidden)  # first, or a narrower range would move it, as if the user had
        slider.min = min(_FEWEST_PAST_DAYS - len(viewed.outcome.whole), -1, -hidden)
        slider.description = f"Pretend today is {cases.calendar.words(cases.days[-1])}"
