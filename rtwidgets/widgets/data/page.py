"""How a page gets its data: the data set, the upload, the region, the disease and the methods."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from types import MappingProxyType
from typing import Any, NamedTuple

import traitlets

from rtwidgets.codegen.terms import Term
from rtwidgets.core.errors import known
from rtwidgets.core.estimator import Estimator, parameters_of
from rtwidgets.core.lags import GenerationTime, preset_titles
from rtwidgets.datasets import info, names
from rtwidgets.datasets.dataset import Dataset
from rtwidgets.estimators import BUILT_IN, Method
from rtwidgets.widgets.controls.methods import (
    Adapter,
    MethodControls,
    Methods,
    MethodSettings,
    own_methods,
)
from rtwidgets.widgets.controls.traits import LinkField, link_fields
from rtwidgets.widgets.data.sources import OWN, Source, loading_stage, published, published_or
from rtwidgets.widgets.data.upload import UploadPanel, UploadReader
from rtwidgets.widgets.elements.layout import Text, set_visible
from rtwidgets.widgets.elements.menu import Menu
from rtwidgets.widgets.shell.page import Fit, Page
from rtwidgets.widgets.shell.pipeline import Pipeline

Load = Callable[[str, Source | None], Source]
"""Takes a data set's name, and the user's own data if that is what the name stands for."""
_ONE_PAPERS_OWN = ("covid19_hotz", "covid19_koyama")
_DISEASES = {
    name: title
    for name, title in preset_titles(GenerationTime).items()
    if name not in _ONE_PAPERS_OWN
}
_WHICH_DISEASE = (
    "Which disease is this?\nThese numbers assume COVID-19's generation time, and are wrong for "
    "any other disease. Choose yours under the upload button, or set the generation time."
)


class DataOffer(NamedTuple):
    """The data that a page offers: its data sets, how they load, and how an upload is read."""

    names: Sequence[str]
    load: Load
    reader: UploadReader
    trait: str = "dataset"
    label: str = "Data set"


def datasets_where(holds: Callable[[Dataset], object]) -> list[str]:
    return [name for name in names() if holds(info(name))]


def with_stand_in(simulated: str) -> Load:
    """Load a data set, or this simulated one if it cannot be had."""
    return lambda name, own: own or published_or(name, partial(published, simulated))


class DataChooser:
    """The menu and the upload for one of a page's traits, and the stage that loads the choice."""

    def __init__(
        self,
        page: traitlets.HasTraits,
        pipeline: Pipeline,
        offer: DataOffer,
        own: Source | None,
        on_loaded: Callable[[Source], None],
    ) -> None:
        self._page, self._pipeline, self._offer = page, pipeline, offer
        self._own, self._on_loaded, self._stood_in_for = own, on_loaded, ""
        self.stage = loading_stage(self._plan, self._adopt)
        self.menu: Menu[str] = Menu(offer.label, partial(setattr, page, offer.trait))
        self.credit = Text("rtw-small")
        self.preview = UploadPanel(self._use_own, offer.reader)
        self.upload_controls = [self.preview.picker, self.preview.reopen]
        page.observe(self._choose, offer.trait)

    @property
    def name(self) -> str:
        return getattr(self._page, self._offer.trait)

    @property
    def source(self) -> Source:
        """The chosen data. Waits for them to load."""
        return self._pipeline.result_of(self.stage)

    def valid_name(self, name: str) -> str:
        return known(f"data set of {self._offer.reader.noun}", name, self._captions())

    def reload(self) -> None:
        self._pipeline.rerun(self.stage)

    def remade_from(self) -> object:
        """The argument of the call that makes the page anew."""
        return self.name if self.source.info else self.source.cases

    def _captions(self) -> dict[str, str]:
        captions = {OWN: self._own.title} if self._own else {}
        captions |= {name: info(name).title for name in self._offer.names}
        if name := self._stood_in_for:
            captions[name] = f"Simulated, in place of {captions[name]}"
        return captions

    def _choose(self, _: object = None) -> None:
        self.menu.show(self._captions(), self.name)
        if self.name != OWN:
            self.preview.hide()  # it would stand above another data set's curve
        self.reload()

    def _use_own(self, source: Source) -> None:
        self._own = source
        with self._pipeline.hold():
            self._page.set_trait(self._offer.trait, OWN)
            self._choose()

    def _plan(self) -> Callable[[], Source]:
        return partial(self._offer.load, self.name, self._own if self.name == OWN else None)

    def _adopt(self, source: Source) -> None:
        dataset = source.info
        self._stood_in_for = self.name if dataset and dataset.name != self.name else ""
        self.menu.show(self._captions(), self.name)
        credit = f"Source: {dataset.source}. Licence: {dataset.licence}." if dataset else ""
        if credit and "dates" in source.companions:
            credit += f" Lockdowns: {info('npi_dates').source}."
        self.credit.say(credit)
        self._on_loaded(source)


class DataPage(Page[Fit]):
    """A page with a menu of data sets and an upload, which `_add_data` makes.

    A page of one region declares a trait `region`, and puts `_region_menu` in its sidebar.
    """

    dataset = traitlets.Unicode(help='The name of a data set, or "own" for yours.')
    _data: DataChooser
    """The chooser for `dataset`."""

    def __init__(self) -> None:
        super().__init__()
        self._choosers: dict[str, DataChooser] = {}
        if self.has_trait("region"):
            self._region_menu: Menu[str] = Menu("Region", partial(setattr, self, "region"))
            self.observe(self._pick_region, "region")

    def _add_data(
        self, offer: DataOffer, first: str | Source, on_loaded: Callable[[Source], None]
    ) -> DataChooser:
        """Start on a data set or on the user's own data, which load after any added before."""
        own = None if isinstance(first, str) else first
        chooser = DataChooser(self, self._pipeline, offer, own, on_loaded)
        self._pipeline.insert(chooser.stage, before=self._fitting)
        parts, previews = self._results.children, len(self._choosers)
        self._results.children = [*parts[:previews], chooser.preview, *parts[previews:]]
        self._choosers[offer.trait] = chooser
        self.set_trait(offer.trait, OWN if own else first)
        return chooser

    def _adopt(self, source: Source) -> None:
        """Bring the settings into line with new data, before they are first fitted."""
        if self.has_trait("region"):
            wanted = (*self._preferred_regions(source), source.first_region)
            self.set_trait("region", next(each for each in wanted if each in source.region_names))
            self._pick_region()

    def _preferred_regions(self, source: Source) -> list[str]:
        """The regions to show first, if new data have any of them."""
        return [self.region]

    def _pick_region(self, _: object = None) -> None:
        source = self._data.source
        self._region_menu.show({name: name for name in source.region_names}, self.region)
        set_visible(self._region_menu, len(source.region_names) > 1)
        with self._hold():
            self._adopt_region(source, self.region)
            self._refit()

    def _adopt_region(self, source: Source, region: str) -> None:
        """Bring the settings into line with a region, before it is fitted."""

    @traitlets.validate("dataset")
    def _valid_dataset(self, proposal: traitlets.Bunch) -> str:
        return self._choosers["dataset"].valid_name(proposal.value)

    @traitlets.validate("region")
    def _valid_region(self, proposal: traitlets.Bunch) -> str:
        source = self._data.source
        if source.banner and proposal.value not in source.region_names:
            return self.region  # it may well be in the data that could not be had
        return known("region", proposal.value, source.region_names)

    def _warning(self) -> str:
        return next(filter(None, (each.source.banner for each in self._choosers.values())), "")

    def _has_own_data(self) -> bool:
        return any(chooser.name == OWN for chooser in self._choosers.values())

    def _data_link_fields(self, owner: str = "") -> Iterator[LinkField]:
        for trait, chooser in self._choosers.items():
            yield from link_fields(self, trait, owner=owner)
            _ = chooser.source  # a data set brings settings, which the link's must replace
        if self.has_trait("region"):
            yield from link_fields(self, "region", owner=owner)

    def _remade(self, *arguments: object, **keywords: object) -> Term[Any]:
        first = next(iter(self._choosers.values()))
        return super()._remade(first.remade_from(), *arguments, **keywords)


class MethodsPage(DataPage[Fit]):
    """A page of cases with a menu of methods, which adapt to the data set, region and disease."""

    disease = traitlets.Unicode(help="For your own data, a preset of the generation time.")
    method = traitlets.Any("", help="The class name of the method.")

    def __init__(
        self,
        offer: DataOffer,
        first: str | Source,
        method: Method | None,
        estimators: Iterable[Method],
    ) -> None:
        """If the page has a trait `generation`, its methods share that and `delay`."""
        method = method or BUILT_IN[0]
        super().__init__()
        sharing = self if self.has_trait("generation") else None
        self._methods = Methods(own_methods(estimators, [method]), sharing)
        self._adapt: Adapter | None = None
        """What was last assumed, by which to tell what the user has changed since."""
        self._disease_menu: Menu[str] = Menu(
            "Disease", partial(setattr, self, "disease"), "It gives the generation time"
        )
        self.observe(self._show_disease, ["dataset", "disease"])
        self._data, self.method = self._add_data(offer, first, self._adopt), method
        picker, reopen = self._data.upload_controls
        self._own_data_controls = [picker, self._disease_menu, reopen]
        self._method_menu = self._methods.menu(self, "method")
        self._method_controls = MethodControls(self._methods)
        self.observe(self._pick_disease, "disease")
        self.observe(self._pick_method, "method")
        self._methods.observe(self._refit)

    @property
    def parameters(self) -> Mapping[str, MethodSettings]:
        """Each method's own parameters, as traits: `app.parameters["Cori"].window = 14`."""
        return MappingProxyType(self._methods.settings)

    def __repr__(self) -> str:
        region = f"region={self.region!r}, " if self.has_trait("region") else ""
        return f"{type(self).__name__}({self.dataset!r}, {region}method={self.method!r})"

    def _open(self, region: str | None = None) -> None:
        self._pick_method()
        super()._open()
        if region is not None:
            self.set_trait("region", region)

    def _estimators(self) -> dict[str, Estimator]:
        """The methods that are to be fitted, as their controls describe them."""
        return {self.method: self._methods.estimator(self.method)}

    def _pick_method(self, _: object = None) -> None:
        self._method_controls.show([self.method])
        self._refit()

    @traitlets.validate("method")
    def _valid_method(self, proposal: traitlets.Bunch) -> str:
        return self._methods.key(proposal.value)

    @traitlets.validate("disease")
    def _valid_disease(self, proposal: traitlets.Bunch) -> str:
        return proposal.value and known("disease", proposal.value, _DISEASES)

    def _adopt(self, source: Source) -> None:
        """A user's file keeps what they chose themselves, but nothing of another outbreak's."""
        previous = None if source.info else self._adapt
        self._adapt = (source.info or _own_assumptions(self.disease)).adapt
        self._methods.assume(self._adapt, unless_changed_from=previous)
        super()._adopt(source)

    def _adopt_region(self, source: Source, region: str) -> None:
        if dataset := source.info:
            self._adapt = partial(dataset.adapt, region=region)
            self._methods.assume(lambda each: each.adapted_to(holidays=dataset.holidays(region)))

    def _show_disease(self, _: object) -> None:
        self._disease_menu.show({"": "Choose one…", **_DISEASES}, self.disease)
        set_visible(self._disease_menu, self.dataset == OWN)

    def _pick_disease(self, _: object) -> None:
        with self._hold():
            with self._pipeline.lock:
                source = self._data.stage.result
                if self.dataset == OWN and source and not source.info:
                    self._adapt = _own_assumptions(self.disease).adapt
                    self._methods.assume(partial(_assume_disease, self.disease))
            self._refit()

    def _warning(self) -> str:
        if self._data.source.info or self.disease:
            return super()._warning()
        return _WHICH_DISEASE if any(map(_assumes_covid, self._estimators().values())) else ""

    def _remade(self, *arguments: object, **keywords: object) -> Term[Any]:
        own = {"estimators": self._methods.own} if self._methods.own else {}
        return super()._remade(*arguments, **keywords, **own)


def _own_assumptions(disease: str) -> Dataset:
    """No delay, since nothing says how a user's counts are dated; and the papers' thresholds."""
    covid = info("simulated")
    if disease in ("", "covid19"):
        return covid
    generation = GenerationTime.preset(disease)
    return replace(covid, generation=generation, days_infectious=round(generation.mean, 1))


def _assume_disease(disease: str, method: Estimator) -> Estimator:
    assumed = _own_assumptions(disease)
    return method.adapted_to(assumed.generation, days_infectious=assumed.days_infectious)


def _assumes_covid(method: Estimator) -> bool:
    has_generation_time = any(each.role == "generation" for each in parameters_of(method).values())
    return has_generation_time and _assume_disease("", method) == method
