"""Which data a page shows: a data set from a menu, or an upload."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import traitlets

from rtwidgets.core.errors import known
from rtwidgets.datasets import info, names
from rtwidgets.datasets.dataset import Dataset
from rtwidgets.widgets.data.sources import OWN, Source, loading_stage, published, published_or
from rtwidgets.widgets.data.upload import UploadPanel, UploadReader
from rtwidgets.widgets.elements.layout import Text
from rtwidgets.widgets.elements.menu import Menu
from rtwidgets.widgets.shell.pipeline import Pipeline

Load = Callable[[str, Source | None], Source]
"""Takes a data set's name, and the user's own data if that is what the name stands for."""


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
