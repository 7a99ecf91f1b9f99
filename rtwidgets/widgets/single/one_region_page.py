"""A timeline with menus of data sets, regions and methods: the base of two apps."""

from collections.abc import Callable, Iterable, Iterator

import ipywidgets as ipw
import traitlets

from rtwidgets.charts.options import Events, valid_events
from rtwidgets.core.errors import InputError
from rtwidgets.core.estimate import Estimate
from rtwidgets.core.estimator import Estimator, description_of, parameters_of
from rtwidgets.core.lags import Delay
from rtwidgets.core.notes import Note
from rtwidgets.core.parameters import Parameter
from rtwidgets.estimators import Method
from rtwidgets.estimators.cori import Cori
from rtwidgets.widgets.controls.methods import (
    ByMethod,
    tick_boxes,
)
from rtwidgets.widgets.controls.parameters import bound_control
from rtwidgets.widgets.controls.traits import LinkField, ParameterTrait, link_fields
from rtwidgets.widgets.data.companions import with_lockdowns
from rtwidgets.widgets.data.edits import LeftOutDays
from rtwidgets.widgets.data.page import DataOffer, MethodsPage, datasets_where
from rtwidgets.widgets.data.sources import (
    Source,
    own_cases,
)
from rtwidgets.widgets.data.tables import CountsTable
from rtwidgets.widgets.data.upload import OF_CASES
from rtwidgets.widgets.elements.layout import Text, fold, set_visible, styled
from rtwidgets.widgets.single.fitting import FitRequest, MethodFits
from rtwidgets.widgets.single.timeline_page import TimelinePage, TimelineTab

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
_OFFER = DataOffer(datasets_where(lambda each: each.counted), with_lockdowns, OF_CASES)


class OneRegionPage(TimelinePage, MethodsPage[MethodFits]):
    """A subclass arranges the controls in `_sidebar`, and then calls `_open`."""

    region = traitlets.Unicode(help="The column of the data that is fitted.")
    compare = traitlets.Bool(False, help="Whether the `compared` methods are overlaid.")
    compared = traitlets.Tuple(help="The methods in a comparison.")
    generation = ParameterTrait(_GENERATION)
    delay = ParameterTrait(_DELAY)

    def __init__(
        self,
        dataset: str | CountsTable,
        method: Method | None,
        estimators: Iterable[Method],
        make_tab: Callable[[int], TimelineTab] = TimelineTab,
    ) -> None:
        """`make_tab` is given the number of methods."""
        self._brought_events: Events = ()
        first = dataset if isinstance(dataset, str) else own_cases(dataset)
        super().__init__(_OFFER, first, method, estimators)
        # The data set's lags would replace those that the user has just given.
        self._given_lags = (
            self._methods.given_lags(self.method) if isinstance(method, Estimator) else {}
        )
        self.compared = tuple(key for key in self._methods.starts if key not in _UNTICKED)
        self._description = Text("rtw-small")
        self._compare_box = ipw.Checkbox(description="Compare methods", indent=False)
        traitlets.link((self, "compare"), (self._compare_box, "value"))
        boxes = tick_boxes(self, "compared", self._methods.captions, keep_one=True)
        self._tick_list = styled(ipw.Box(boxes), "rtw-ticks")
        self._generation_editor = bound_control(self, _GENERATION)
        self._delay_editor = fold("Delay from infection", bound_control(self, _DELAY))
        self._fit_controls = [
            *(self._method_menu, self._description, self._compare_box, self._tick_list),
            *(self._generation_editor, self._method_controls, self._delay_editor),
            *self._add_timeline(make_tab(len(self._methods.starts))),
        ]
        self.observe(self._pick_method, ["compare", "compared"])
        self.observe(self._refit, ["generation", "delay"])

    @property
    def estimates(self) -> dict[str, Estimate]:
        """Every estimate on screen, by method. `estimate` is the first of them."""
        return ByMethod({key: term.value for key, term in self._newest_fit().successes.items()})

    def _link_fields(self) -> Iterator[LinkField]:
        yield from self._data_link_fields()
        yield from link_fields(self, "method", "compare", "compared", "generation", "delay")
        for key in self._in_use():
            yield from self._methods.link_fields(key)
        yield from link_fields(self, "masked", "trim_days", "date_range")
        yield from self._look_fields()

    @traitlets.validate("compared")
    def _valid_compared(self, proposal: traitlets.Bunch) -> tuple[str, ...]:
        if not proposal.value:
            raise InputError("A comparison needs at least one method.")
        return tuple(dict.fromkeys(map(self._methods.key, proposal.value)))

    def _adopt(self, source: Source) -> None:
        super()._adopt(source)
        self.date_range, self.trim_days = None, 0
        while self._given_lags:
            self.set_trait(*self._given_lags.popitem())

    def _adopt_region(self, source: Source, region: str) -> None:
        super()._adopt_region(source, region)
        self.masked = ()
        brought = valid_events(source.event_dates(region))
        own = [each for each in self.event_dates if each not in self._brought_events]
        self._brought_events = brought
        # Day numbers, typed for other data, cannot stand among dates.
        kinds = {type(day) for day, _ in (*own, *brought)}
        self.event_dates = [*own, *brought] if len(kinds) < 2 else brought

    def _pick_method(self, _: object = None) -> None:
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

    def _estimators(self) -> dict[str, Estimator]:
        return {key: self._methods.estimator(key, self.compare) for key in self._in_use()}

    def _request(self, edits: LeftOutDays) -> FitRequest:
        source = self._data.source
        dating = Note(
            "dated_by_infection",
            "Curves are dated by infection: windows are centred, a case R is moved on by one "
            f"generation, and all go back by the mean delay, {self.delay.mean:.0f} days. "
            "Grey stretches are unreliable.",
        )
        return FitRequest(
            source.regions.get(self.region),
            None,
            self._estimators(),
            edits,
            delay=self.delay if self.compare else None,
            provenance=source.provenance,
            notes=(dating,) if self.compare else (),
            term=source.term_for(self.region),
        )
