"""Which cases an app shows, and what it assumes about them. Every app of cases has one."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial

import ipywidgets as ipw
import traitlets

from rtwidgets import datasets
from rtwidgets.core.errors import known
from rtwidgets.core.estimator import Estimator, parameters_of
from rtwidgets.core.lags import GenerationTime, preset_titles
from rtwidgets.datasets.dataset import Dataset
from rtwidgets.widgets.controls.methods import Adapter, Methods
from rtwidgets.widgets.data.source_chooser import Load, SourceChooser
from rtwidgets.widgets.data.sources import OWN, Source
from rtwidgets.widgets.data.upload import OF_CASES, UploadReader
from rtwidgets.widgets.elements.layout import set_visible
from rtwidgets.widgets.elements.menu import Menu
from rtwidgets.widgets.shell.pipeline import Pipeline

_ONE_PAPERS_OWN = ("covid19_hotz", "covid19_koyama")
_DISEASES = {"": "Choose one…"} | {
    name: title
    for name, title in preset_titles(GenerationTime).items()
    if name not in _ONE_PAPERS_OWN
}
_WHICH_DISEASE = (
    "Which disease is this?\nThese numbers assume COVID-19's generation time, and are wrong for "
    "any other disease. Choose yours under the upload button, or set the generation time."
)


class DataChooser(SourceChooser):
    """Follows the app's `dataset` and `disease` traits. `stage` goes first in its pipeline."""

    def __init__(
        self,
        names: Iterable[str],
        own: Source | None,
        methods: Methods,
        load: Load,
        on_loaded: Callable[[Source], None],
        reader: UploadReader = OF_CASES,
    ) -> None:
        super().__init__(names, own, load, on_loaded, reader)
        self._methods = methods
        self._adapt: Adapter | None = None
        """What was last assumed, by which to tell what the user has changed since."""

    def bind(self, app: traitlets.HasTraits, pipeline: Pipeline) -> None:
        super().bind(app, pipeline)
        self._disease_menu: Menu[str] = Menu(
            "Disease", partial(setattr, app, "disease"), "It gives the generation time"
        )
        app.observe(self._choose_disease, "disease")

    @property
    def own_data_controls(self) -> list[ipw.DOMWidget]:
        return [self.preview.picker, self._disease_menu, self.preview.reopen]

    def valid(self, trait: str, value: str) -> str:
        if trait == "disease":
            return value and known("disease", value, [name for name in _DISEASES if name])
        return self.valid_name(value)

    def assume_region(self, region: str) -> None:
        """Give the methods the holidays of a data set's region."""
        if info := self.source.info:
            self._adapt = partial(info.adapt, region=region)
            self._methods.assume(lambda method: method.adapted_to(holidays=info.holidays(region)))

    def banner(self, estimators: Sequence[Estimator]) -> str:
        """What must be said above these methods' results."""
        source = self.source
        if source.info or self._setting("disease"):
            return source.banner
        is_guess = any(
            _assume_disease("", each) == each for each in estimators if _has_generation_time(each)
        )
        return _WHICH_DISEASE if is_guess else ""

    def _setting(self, trait: str) -> str:
        return getattr(self._app, trait)

    def _choose_dataset(self, _: object = None) -> None:
        self._disease_menu.show(_DISEASES, self._setting("disease"))
        set_visible(self._disease_menu, self._name == OWN)
        super()._choose_dataset()

    def _choose_disease(self, change: traitlets.Bunch) -> None:
        self._disease_menu.show(_DISEASES, change.new)
        with self._pipeline.hold():
            with self._pipeline.lock:
                source = self.stage.result
                if self._name == OWN and source and not source.info:
                    self._adapt = _own_assumptions(change.new).adapt
                    self._methods.assume(partial(_assume_disease, change.new))
            self._pipeline.rerun_after(self.stage)

    def _adopt(self, source: Source) -> None:
        """A user's file keeps what they chose themselves, but nothing of another outbreak's."""
        previous = None if source.info else self._adapt
        self._adapt = (source.info or _own_assumptions(self._setting("disease"))).adapt
        self._methods.assume(self._adapt, unless_changed_from=previous)
        super()._adopt(source)


def _own_assumptions(disease: str) -> Dataset:
    """No delay, since nothing says how a user's counts are dated; and the papers' thresholds."""
    covid = datasets.info("simulated")
    if disease in ("", "covid19"):
        return covid
    generation = GenerationTime.preset(disease)
    return replace(covid, generation=generation, days_infectious=round(generation.mean, 1))


def _assume_disease(disease: str, method: Estimator) -> Estimator:
    assumed = _own_assumptions(disease)
    return method.adapted_to(assumed.generation, days_infectious=assumed.days_infectious)


def _has_generation_time(method: Estimator) -> bool:
    return any(each.role == "generation" for each in parameters_of(method).values())
