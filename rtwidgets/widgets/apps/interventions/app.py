"""The interventions app: what happened to R around each measure, and what can be concluded."""

from collections.abc import Iterable, Iterator
from dataclasses import fields
from functools import partial
from types import MappingProxyType
from typing import Any

import pandas as pd
import traitlets

from rtwidgets.codegen.terms import Term
from rtwidgets.core.errors import known
from rtwidgets.core.parameters import Parameter
from rtwidgets.estimators import Method
from rtwidgets.widgets.apps.interventions.checks import PowerTab, ValidationTab
from rtwidgets.widgets.apps.interventions.dates import NOBODY, dates_term, measure_title
from rtwidgets.widgets.apps.interventions.dates_tab import DatesTab
from rtwidgets.widgets.apps.interventions.event_tab import EventTab
from rtwidgets.widgets.apps.interventions.regression_tab import RegressionTab
from rtwidgets.widgets.controls.parameters import bound_control
from rtwidgets.widgets.controls.traits import LinkField, ParameterTrait, link_fields
from rtwidgets.widgets.data.sources import Source
from rtwidgets.widgets.elements.layout import set_visible
from rtwidgets.widgets.elements.menu import Menu
from rtwidgets.widgets.regions.page import RegionsPage, RegionsTab

_RELIABLE_ONLY = Parameter(
    "reliable_only", bool, False, label="Reliable days only", help="The paper uses every day."
)
_SHARED = ("measure", "left_out", "reliable_only")


class Interventions(RegionsPage):
    """Event studies and regressions, on the paper's data or on your own cases and `dates`."""

    measure = traitlets.Unicode("lockdown", help="The column of `dates` that is studied.")
    left_out = traitlets.Unicode(NOBODY, help='A region to leave out, or "None".')
    reliable_only = ParameterTrait(_RELIABLE_ONLY)
    _meant_by_older_links = MappingProxyType({"mobility_scale": "index"})

    def __init__(
        self,
        dataset: str | pd.DataFrame = "jhu_cases_2020",
        dates: pd.DataFrame | None = None,
        *,
        method: Method = "Kalman",
        estimators: Iterable[Method] = (),
    ) -> None:
        super().__init__(dataset, method, estimators, ("dates", "mobility", "tests", "deaths"))
        self._own_dates = None if dates is None else pd.DataFrame(dates).copy()
        self._measure_menu: Menu[str] = Menu("Measure", partial(setattr, self, "measure"))
        self._left_out_menu: Menu[str] = Menu("Leave out", partial(setattr, self, "left_out"))
        self.observe(self._show_menus, ["measure", "left_out"])
        tabs: list[RegionsTab] = [
            EventTab(),
            RegressionTab(),
            DatesTab(self._use_dates),
            ValidationTab(),
            PowerTab(),
        ]
        controls = [self._measure_menu, self._left_out_menu, bound_control(self, _RELIABLE_ONLY)]
        self._shared_controls = dict(zip(_SHARED, controls, strict=True))
        self._open_with(tabs, controls)

    @property
    def dates(self) -> pd.DataFrame:
        """A row for each region and a column for each measure. Set it to use your own."""
        return self._all_dates().value.copy()

    @dates.setter
    def dates(self, dates: pd.DataFrame) -> None:
        self._use_dates(pd.DataFrame(dates).copy())

    def _option(self, name: str) -> object:
        return self._all_dates() if name == "dates" else super()._option(name)

    def _open_tab(self, _: object = None) -> None:
        heeded = {option.name for option in fields(self._current_tab.options)}
        for name, control in self._shared_controls.items():
            set_visible(control, name in heeded)
        super()._open_tab()

    def _link_fields(self) -> Iterator[LinkField]:
        yield from super()._link_fields()
        yield from link_fields(self, *_SHARED)
        yield from self._tab_link_fields()

    def _remade(self, *arguments: object, **keywords: object) -> Term[Any]:
        own = {} if self._own_dates is None else {"dates": self._all_dates()}
        return super()._remade(*arguments, **own, **keywords)

    def _has_own_data(self) -> bool:
        return super()._has_own_data() or self._own_dates is not None

    @traitlets.validate("measure")
    def _valid_measure(self, proposal: traitlets.Bunch) -> str:
        return known("measure", proposal.value, list(self.dates) or [""])

    @traitlets.validate("left_out")
    def _valid_left_out(self, proposal: traitlets.Bunch) -> str:
        return known("region", proposal.value, [NOBODY, *self.dates.index])

    def _all_dates(self) -> Term[pd.DataFrame]:
        return dates_term(self._own_dates, self._data.source.companions.get("dates"))

    def _use_dates(self, dates: pd.DataFrame | None) -> None:
        """None goes back to the published ones."""
        with self._hold():
            self._own_dates = dates
            self._keep_choices_valid()
            self._redraw()

    def _adopt(self, source: Source) -> None:
        super()._adopt(source)
        self._keep_choices_valid()

    def _keep_choices_valid(self) -> None:
        dates = self.dates
        if self.measure not in dates:
            self.measure = next(iter(dates.columns), "")
        if self.left_out not in dates.index:
            self.left_out = NOBODY
        self._show_menus()

    def _show_menus(self, _: object = None) -> None:
        dates = self.dates
        self._measure_menu.show({name: measure_title(name) for name in dates.columns}, self.measure)
        self._left_out_menu.show(
            {name: str(name) for name in (NOBODY, *dates.index)}, self.left_out
        )
