"""A dashboard with menus of data sets, regions and methods: the base of two apps."""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any

import ipywidgets as ipw
import pandas as pd
import traitlets

from rtwidgets import datasets
from rtwidgets.charts.options import Events, valid_events
from rtwidgets.codegen.terms import Term, call
from rtwidgets.core.errors import InputError
from rtwidgets.core.estimate import Estimate
from rtwidgets.core.estimator import description_of, parameters_of
from rtwidgets.core.lags import Delay
from rtwidgets.core.parameters import Parameter
from rtwidgets.estimators import Method
from rtwidgets.estimators.cori import Cori
from rtwidgets.widgets.controls.methods import (
    ByMethod,
    MethodControls,
    Methods,
    tick_boxes,
)
from rtwidgets.widgets.controls.parameters import bound_control
from rtwidgets.widgets.controls.traits import LinkField, ParameterTrait, link_fields
from rtwidgets.widgets.data.chooser import DataChooser
from rtwidgets.widgets.data.choosing import ChoosesData
from rtwidgets.widgets.data.companions import with_lockdowns
from rtwidgets.widgets.data.edits import LeftOutDays
from rtwidgets.widgets.data.sources import OWN, Source, own_source, published, published_or
from rtwidgets.widgets.data.tables import CountsTable
from rtwidgets.widgets.elements.layout import Text, fold, set_visible, styled
from rtwidgets.widgets.elements.menu import Menu
from rtwidgets.widgets.shell.page import public_class
from rtwidgets.widgets.single.dashboard import Dashboard
from rtwidgets.widgets.single.fitting import FitRequest

_GENERATION = parameters_of(Cori)["generation"]
_DELAY = Parameter(
    "delay",
    Delay,
    Delay.preset("none"),
    label="Delay",
    help="Days from infection to being counted. Every curve is dated that much earlier.",
)
# Seven curves are too many to read, and these are the slow or the jagged ones.
_UNTICKED = ("Fraser", "Hawkes", "SIRBootstrap")


class DatasetDashboard(ChoosesData, Dashboard):
    """A subclass arranges the controls in `_sidebar`, and then calls `_open_on`."""

    region = traitlets.Unicode(help="The column of the data that is fitted.")
    compare = traitlets.Bool(False, help="Whether the `compared` methods are overlaid.")
    compared = traitlets.Tuple(help="The methods in a comparison.")
    generation = ParameterTrait(_GENERATION)
    delay = ParameterTrait(_DELAY)

    def __init__(
        self,
        dataset: str | CountsTable,
        method: str | None,
        estimators: Iterable[Method],
        handles: int = 0,
    ) -> None:
        self._brought_events: Events = ()
        self._methods = Methods(estimators, sharing=self)
        own = None if isinstance(dataset, str) else own_source(pd.DataFrame(dataset).copy())
        of_counts = (name for name in datasets.names() if datasets.info(name).counted)
        self._data = DataChooser(of_counts, own, self._methods, _load, self._adopt)
        super().__init__(len(self._methods.starts), handles, self._data.stage)
        self._data.bind(self, self._pipeline)
        self.dataset = dataset if isinstance(dataset, str) else OWN
        self.method = method or next(iter(self._methods.starts))
        self.compared = tuple(key for key in self._methods.starts if key not in _UNTICKED)
        self._make_controls()
        self.observe(self._pick_region, "region")
        self.observe(self._pick_methods, ["method", "compare", "compared"])
        self.observe(self._refit, ["generation", "delay"])
        self._methods.observe(self._refit)
        self._pick_methods()

    @property
    def estimates(self) -> dict[str, Estimate]:
        """Every estimate on screen, by method. `estimate` is the first of them."""
        return ByMethod({key: term.value for key, term in self._newest_fit().successes.items()})

    def __repr__(self) -> str:
        settings = f"{self.dataset!r}, region={self.region!r}, method={self.method!r}"
        return f"{type(self).__name__}({settings})"

    def _make_controls(self) -> None:
        self._results.children = [self._data.preview, *self._results.children]
        self._region_menu: Menu[str] = Menu("Region", partial(setattr, self, "region"))
        self._credit, self._description = Text("rtw-small"), Text("rtw-small")
        self._method_menu = self._methods.menu(self, "method")
        self._compare_box = ipw.Checkbox(description="Compare methods", indent=False)
        traitlets.link((self, "compare"), (self._compare_box, "value"))
        boxes = tick_boxes(self, "compared", self._methods.captions, keep_one=True)
        self._tick_list = styled(ipw.Box(boxes), "rtw-ticks")
        self._method_controls = MethodControls(self._methods)
        self._generation_editor = bound_control(self, _GENERATION)
        self._delay_editor = fold("Delay from infection", bound_control(self, _DELAY))
        self._fit_controls = [
            *(self._method_menu, self._description, self._compare_box, self._tick_list),
            *(self._generation_editor, self._method_controls, self._delay_editor),
            self._edit_controls,
            self._marks,
        ]

    def _open_on(self, region: str | None) -> None:
        self._open()
        if region is not None:
            self.region = region

    def _link_fields(self) -> Iterator[LinkField]:
        yield from link_fields(self, "dataset")
        _ = self._data.source  # a data set brings settings, which the link's must replace
        yield from link_fields(self, "region", "method", "compare", "compared")
        yield from link_fields(self, "generation", "delay")
        for key in self._in_use():
            yield from self._methods.link_fields(key)
        yield from link_fields(self, "masked", "trim_days", "date_range")
        yield from self._look_fields()

    def _remade(self) -> Term[Any]:
        return call(public_class(self), self._data.remade_from(), **self._own_methods())

    @traitlets.validate("compared")
    def _valid_compared(self, proposal: traitlets.Bunch) -> tuple[str, ...]:
        if not proposal.value:
            raise InputError("compared must name at least one method.")
        return tuple(dict.fromkeys(map(self._methods.key, proposal.value)))

    @traitlets.validate("region")
    def _valid_region(self, proposal: traitlets.Bunch) -> str:
        return self._known_region(proposal.value, self._data.source.region_names, self.region)

    def _adopt(self, source: Source) -> None:
        """Runs before new data are first fitted."""
        self.region = self.region if self.region in source.region_names else source.first_region
        self._pick_region()
        self.date_range, self.trim_days = None, 0
        info, dates = source.info, datasets.info("npi_dates")
        lockdowns = f" Lockdowns: {dates.source}." if source.companions else ""
        self._credit.say(
            f"Source: {info.source}. Licence: {info.licence}." + lockdowns if info else ""
        )

    def _pick_region(self, _: object = None) -> None:
        source = self._data.source
        regions = source.region_names
        self._region_menu.show({name: name for name in regions}, self.region)
        set_visible(self._region_menu, len(regions) > 1)
        with self._hold():
            self.masked = ()
            self._data.assume_region(self.region)
            brought = valid_events(source.event_dates(self.region))
            own = [each for each in self.event_dates if each not in self._brought_events]
            self._brought_events = brought
            # Day numbers, typed for other data, cannot stand among dates.
            kinds = {type(day) for day, _ in (*own, *brought)}
            self.event_dates = [*own, *brought] if len(kinds) < 2 else brought
            self._refit()

    def _pick_methods(self, _: object = None) -> None:
        methods, key, comparing = self._methods, self.method, self.compare
        self._description.say("" if comparing else description_of(methods.starts[key]))
        set_visible(self._method_menu, not comparing)
        set_visible(self._tick_list, comparing)
        set_visible(self._generation_editor, comparing or methods.shares(key, "generation"))
        set_visible(self._delay_editor, comparing or methods.shares(key, "delay"))
        self._method_controls.show(self._in_use(), comparing)
        self._refit()

    def _in_use(self) -> tuple[str, ...]:
        return self.compared if self.compare else (self.method,)

    def _request(self, edits: LeftOutDays) -> FitRequest:
        source = self._data.source
        estimators = {key: self._methods.estimator(key, self.compare) for key in self._in_use()}
        self._banner.say(self._data.banner(list(estimators.values())))
        dating = (
            "Curves are dated by infection: windows are centred, a case R is moved on by one "
            f"generation, and all go back by the mean delay, {self.delay.mean:.0f} days. "
            "Grey stretches are unreliable."
        )
        return FitRequest(
            source.regions.get(self.region),
            None,
            estimators,
            edits,
            delay=self.delay if self.compare else None,
            provenance=source.provenance,
            notes=(dating,) if self.compare else (),
            term=source.term_for(self.region),
        )


def _load(name: str, own: Source | None) -> Source:
    return own or with_lockdowns(published_or(name, partial(published, "simulated")))
