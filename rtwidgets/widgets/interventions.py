"""The interventions app: what happened to R around each measure, and what can be concluded."""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any, ClassVar

import ipywidgets as ipw
import pandas as pd
import traitlets

from rtwidgets.core.errors import InputError, known
from rtwidgets.core.estimator import Estimator
from rtwidgets.core.parameters import Parameter
from rtwidgets.core.words import counted
from rtwidgets.readers.interventions import read_interventions
from rtwidgets.widgets.browser import FilePicker, Table, Upload
from rtwidgets.widgets.common import Text, styled
from rtwidgets.widgets.controls import ParameterTrait, bound_control
from rtwidgets.widgets.edits import valid_days
from rtwidgets.widgets.intervention_tabs import (
    EventTab,
    PowerTab,
    RegressionTab,
    ValidationTab,
    words,
)
from rtwidgets.widgets.links import Field, fields_of
from rtwidgets.widgets.regions_page import Fitted, RegionsPage
from rtwidgets.widgets.tabbed import Shown, Tab
from rtwidgets.widgets.toolbar import button

_NOBODY = "None"
_OPTIONS = {
    option.name: option
    for option in (
        Parameter(
            "reliable_only",
            bool,
            False,
            label="Reliable days only",
            help="The paper uses every day.",
        ),
        Parameter("before", int, 7, label="Days before", min=0, max=365, slider=(0, 28)),
        Parameter("after", int, 21, label="Days after", min=1, max=365, slider=(1, 42)),
        Parameter("day_effects", bool, True, label="Day effects (the common trend)"),
        Parameter("mobility", bool, False, label="Control for mobility"),
        Parameter("tests", bool, False, label="Control for testing"),
        Parameter("one_at_a_time", bool, False, label="One measure at a time"),
        Parameter(
            "errors",
            str,
            "robust",
            ("robust", "clustered"),
            label="Standard errors",
            captions=("Robust (the paper's)", "Clustered by region"),
        ),
        Parameter(
            "against",
            str,
            "deaths",
            ("deaths", "mobility"),
            label="Check R against",
            captions=("Later deaths", "Earlier mobility"),
        ),
        Parameter("r_after", float, 1.5, label="R falls from 2 to", min=0, max=2, step=0.05),
        Parameter(
            "power_regions", int, 14, label="Regions averaged", min=1, max=10_000, slider=(1, 50)
        ),
    )
}


class Interventions(RegionsPage):
    """Event studies and regressions, on the paper's data or on your own cases and `dates`.

    Besides `dataset`, `method` and `tab`, every control is a trait: `measure`, `left_out`,
    `day_effects`, `mobility`, `tests`, `one_at_a_time`, `errors`, `before`, `after` and so on.
    """

    measure = traitlets.Unicode("lockdown")
    left_out = traitlets.Unicode(_NOBODY)
    _companions: ClassVar[tuple[str, ...]] = ("dates", "mobility", "tests", "deaths")

    def __init__(
        self,
        dataset: str | pd.DataFrame = "jhu_cases_2020",
        dates: pd.DataFrame | None = None,
        *,
        method: str = "Kalman",
        estimators: Iterable[Estimator | type[Estimator]] = (),
    ) -> None:
        super().__init__(dataset, method, estimators)
        self.add_traits(**{name: ParameterTrait(option) for name, option in _OPTIONS.items()})
        self._own_dates = None if dates is None else pd.DataFrame(dates).copy()
        self._menus = {
            "measure": ipw.Dropdown(description="Measure"),
            "left_out": ipw.Dropdown(description="Leave out"),
        }
        for name, menu in self._menus.items():
            menu.observe(partial(self._choose, name), "value")
        self.observe(self._redraw, [*_OPTIONS, *self._menus])
        tabs = [
            EventTab(self),
            RegressionTab(self),
            _DatesTab(self),
            ValidationTab(self),
            PowerTab(self),
        ]
        self._start(tabs, [*self._menus.values(), *self._controls("reliable_only")])

    @property
    def dates(self) -> pd.DataFrame:
        """A row for each region and a column for each measure. Set it to use your own."""
        self._newest()
        return self._all_dates().copy()

    @dates.setter
    def dates(self, dates: pd.DataFrame) -> None:
        self._own_dates = pd.DataFrame(dates).copy()
        self._redraw()

    def _fields(self) -> Iterator[Field]:
        yield from super()._fields()
        yield from fields_of(self, "measure", "left_out", *_OPTIONS)

    def _has_own_data(self) -> bool:
        return super()._has_own_data() or self._own_dates is not None

    def _controls(self, *names: str) -> list[ipw.DOMWidget]:
        return [bound_control(self, _OPTIONS[name]) for name in names]

    @traitlets.validate("measure")
    def _valid_measure(self, proposal: Any) -> str:
        name = proposal.value
        return name if self._paused else known("measure", name, list(self.dates))

    @traitlets.validate("left_out")
    def _valid_left_out(self, proposal: Any) -> str:
        name = proposal.value
        return name if self._paused else known("region", name, [_NOBODY, *self.dates.index])

    def _choose(self, name: str, change: Any) -> None:
        if not self._paused:
            setattr(self, name, change.new)

    def _all_dates(self) -> pd.DataFrame:
        if self._own_dates is not None:
            return self._own_dates
        empty = pd.DataFrame(columns=["lockdown"])
        return self._study.tables.get("dates", empty) if self._study else empty

    def _dates_in_use(self) -> pd.DataFrame:
        dates = self._all_dates()
        if dates.empty:
            raise InputError("These regions have no dates yet. Upload or type them under Dates.")
        return dates.drop(self.left_out, errors="ignore")

    def _dates_code(self) -> list[str]:
        assert self._study
        if self._own_dates is None and "dates" in self._study.code:
            lines = self._study.lines("dates")
        else:
            dates = self._all_dates()
            columns = {str(name): [_plain(day) for day in column] for name, column in dates.items()}
            lines = [f"dates = pd.DataFrame({columns!r}, index={list(map(str, dates.index))!r})"]
        return lines + (
            [] if self.left_out == _NOBODY else [f"dates = dates.drop({self.left_out!r})"]
        )

    def _prepare(self, fitted: Fitted) -> None:
        dates = self._all_dates()
        choices = {
            "measure": {name: words(name) for name in dates},
            "left_out": {name: str(name) for name in (_NOBODY, *dates.index)},
        }
        for name, captions in choices.items():
            if getattr(self, name) not in captions:
                setattr(self, name, next(iter(captions), ""))
            self._menus[name].options = [(caption, value) for value, caption in captions.items()]
            self._menus[name].value = getattr(self, name) if captions else None


def _plain(day: Any) -> str | int | None:
    if pd.isna(day):
        return None
    [label] = valid_days([day])
    return str(label.date()) if isinstance(label, pd.Timestamp) else label


class _DatesTab(Tab):
    title = "Dates"

    def __init__(self, page: Interventions) -> None:
        self._page, self._table, self._showing = page, Table(), False
        self._region = ipw.Dropdown(description="Edit the chosen measure in")
        self._date = ipw.Text(description="Date (empty: never)", continuous_update=False)
        self._problem = Text("rtw-small", role="alert")
        picker = FilePicker(self._read, self._problem.say, label="Upload dates")
        reset = button("Restore the published dates", "Undo your changes", self._restore)
        super().__init__([self._table])
        self.controls = [
            self._region,
            self._date,
            picker,
            self._problem,
            styled(reset, "rtw-spaced"),
        ]
        self._region.observe(lambda _: None if self._showing else page._redraw(), "value")
        self._date.observe(self._edit, "value")

    def show(self, fitted: Fitted) -> Shown:
        page, dates = self._page, self._page._all_dates()
        self._showing = True
        try:
            self._region.options = tuple(dict.fromkeys([*dates.index, *fitted.fits]))
            self._region.index = self._region.index or 0
            day = _plain(dates[page.measure].get(self._region.value))
            self._date.value = "" if day is None else str(day)
        finally:
            self._showing = False
        self._table.show(dates, "Region", {name: (words(name), "{}") for name in dates.columns})
        strangers = [str(name) for name in dates.index if name not in fitted.fits]
        return Shown(
            f"{counted(dates.shape[1], 'measure')} in {counted(len(dates), 'region')}. "
            "A dash means never.",
            lambda: dates.rename_axis("region"),
            lambda: [*page._dates_code(), "result = dates"],
            notes=[
                "To upload your own, save this table as CSV and keep its layout.",
                *(
                    [f"No estimate goes with these names: {', '.join(strangers)}."]
                    if strangers
                    else []
                ),
            ],
        )

    def _edit(self, change: Any) -> None:
        if self._showing:
            return
        text, dates = change.new.strip(), self._page._all_dates().astype(object)
        try:
            day = valid_days(int(text) if text.isdecimal() else text)[0] if text else None
        except InputError:
            self._problem.say("Write a date as 2020-03-31, or give a day number.")
            return
        dates.loc[self._region.value, self._page.measure] = day
        self._use(dates.infer_objects())

    def _read(self, upload: Upload) -> None:
        try:
            self._use(read_interventions(upload.data))
        except InputError as error:
            self._problem.say(f"{upload.name} was not used. {error}")

    def _use(self, dates: pd.DataFrame) -> None:
        self._problem.say("")
        self._page.dates = dates

    def _restore(self) -> None:
        self._page._own_dates = None
        self._page._redraw()
