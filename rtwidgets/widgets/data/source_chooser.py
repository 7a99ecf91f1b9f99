"""Which data an app shows: a data set from a menu, or an upload."""

from collections.abc import Callable, Iterable
from functools import partial

import traitlets

from rtwidgets import datasets
from rtwidgets.core.errors import known
from rtwidgets.widgets.data.sources import OWN, Source, loading_stage
from rtwidgets.widgets.data.upload import UploadPanel, UploadReader
from rtwidgets.widgets.elements.menu import Menu
from rtwidgets.widgets.shell.pipeline import Pipeline

Load = Callable[[str, Source | None], Source]
"""Takes a data set's name, and the user's own data if that is what the name stands for."""


class SourceChooser:
    """Follows one of the app's traits. `stage` goes before the fit in its pipeline."""

    def __init__(
        self,
        names: Iterable[str],
        own: Source | None,
        load: Load,
        on_loaded: Callable[[Source], None],
        reader: UploadReader,
        trait: str = "dataset",
        label: str = "Data set",
    ) -> None:
        self._published = {name: datasets.info(name).title for name in names}
        self._own, self._load, self._on_loaded = own, load, on_loaded
        self._reader, self._trait, self._label, self._stood_in_for = reader, trait, label, ""
        self.stage = loading_stage(self._plan, self._adopt)

    def bind(self, app: traitlets.HasTraits, pipeline: Pipeline) -> None:
        """Make the controls, once the app exists."""
        self._app, self._pipeline = app, pipeline
        self.menu: Menu[str] = Menu(self._label, partial(setattr, app, self._trait))
        self.preview = UploadPanel(self._use_own, self._reader)
        app.observe(self._choose_dataset, self._trait)

    @property
    def source(self) -> Source:
        """Waits for it to load."""
        return self._pipeline.result_of(self.stage)

    def valid_name(self, name: str) -> str:
        return known(f"data set of {self._reader.noun}", name, self._captions())

    def reload(self) -> None:
        self._pipeline.rerun(self.stage)

    def remade_from(self) -> object:
        """The argument of the call that makes the app anew."""
        return self._name if self.source.info else self.source.cases

    @property
    def _name(self) -> str:
        return getattr(self._app, self._trait)

    def _captions(self) -> dict[str, str]:
        captions = ({OWN: self._own.title} if self._own else {}) | self._published
        if name := self._stood_in_for:
            captions[name] = f"Simulated, in place of {captions[name]}"
        return captions

    def _choose_dataset(self, _: object = None) -> None:
        self.menu.show(self._captions(), self._name)
        if self._name != OWN:
            self.preview.hide()  # it would stand above another data set's curve
        self.reload()

    def _use_own(self, source: Source) -> None:
        self._own = source
        with self._pipeline.hold():
            self._app.set_trait(self._trait, OWN)
            self._choose_dataset()

    def _plan(self) -> Callable[[], Source]:
        return partial(self._load, self._name, self._own if self._name == OWN else None)

    def _adopt(self, source: Source) -> None:
        self._stood_in_for = self._name if source.info and source.info.name != self._name else ""
        self.menu.show(self._captions(), self._name)
        self._on_loaded(source)
