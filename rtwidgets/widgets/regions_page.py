"""A page of tabs over one method's fits to many regions."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, partial
from types import MappingProxyType
from typing import Any, ClassVar

import ipywidgets as ipw
import pandas as pd
import traitlets

from rtwidgets import datasets
from rtwidgets.analysis.regions import Fits
from rtwidgets.core.errors import known
from rtwidgets.core.estimator import Estimator
from rtwidgets.core.words import listing
from rtwidgets.widgets.code import call_for
from rtwidgets.widgets.common import Text, fold
from rtwidgets.widgets.links import Field, fields_of
from rtwidgets.widgets.methods import MethodControls, Settings, method_menu, on_offer
from rtwidgets.widgets.sources import OWN, DatasetMenu, Source, own_source
from rtwidgets.widgets.study import SIMULATED, Study, load_study, own_study
from rtwidgets.widgets.tabbed import Tab, TabbedPage
from rtwidgets.widgets.upload import UploadPanel

_DATASETS = ("jhu_cases", "jhu_cases_2020", "jhu_deaths", "ecdc_cases", "rki_cases", SIMULATED)


@dataclass(frozen=True, eq=False)
class Fitted:
    study: Study
    estimator: Estimator
    fits: Fits
    other: tuple[Estimator, Fits] | None = None
    """A second method, if the open tab asked for one."""

    @cached_property
    def all_r(self) -> pd.DataFrame:
        return self.fits.to_frame()

    @cached_property
    def reliable_r(self) -> pd.DataFrame:
        return self.fits.to_frame(reliable_only=True)


class RegionsPage(TabbedPage[Fitted]):
    dataset = traitlets.Unicode()
    method = traitlets.Unicode()
    _companions: ClassVar[tuple[str, ...]]

    def __init__(
        self,
        dataset: str | pd.DataFrame,
        method: str,
        estimators: Iterable[Estimator | type[Estimator]],
    ) -> None:
        self._settings = {name: Settings(start, ()) for name, start in on_offer(estimators).items()}
        own = None if isinstance(dataset, str) else own_source(dataset.copy(), "Your cases")
        self._menu = DatasetMenu(_DATASETS, own)
        self._study: Study | None = None
        super().__init__()
        self._paused = True
        self.dataset, self.method = dataset if isinstance(dataset, str) else OWN, method

    @property
    def fits(self) -> Fits:
        """Every region's estimate. Waits for the newest fits."""
        return self._newest().fits

    @property
    def parameters(self) -> Mapping[str, Any]:
        """Each method's parameters, as traits."""
        return MappingProxyType(self._settings)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.dataset!r}, method={self.method!r})"

    def _start(self, tabs: Sequence[Tab], controls: Sequence[ipw.DOMWidget] = ()) -> None:
        self._menu.bind(self)
        methods = method_menu(self, "method")
        self._upload, self._credit = UploadPanel(self._use_own), Text("rtw-small")
        self._results.children = [self._upload, *self._results.children]
        self._method_controls = MethodControls(self._settings, ())
        self._sidebar.children = [
            *(self._menu, self._upload.picker, self._upload.reopen, methods, *controls),
            *self._add_tabs(tabs),
            fold("Method settings", self._method_controls),
            fold("Sources", self._credit),
        ]
        self.observe(self._load, "dataset")
        self.observe(self._refit, ["method", "tab"])
        for settings in self._settings.values():
            settings.observe(self._refit)
        self._paused = False
        self._load()

    def _fields(self) -> Iterator[Field]:
        yield from fields_of(self, "dataset", "method")
        yield from self._settings[self.method]._fields()
        yield from fields_of(self, "tab", "log_scale")

    def _has_own_data(self) -> bool:
        return self.dataset == OWN

    @traitlets.validate("dataset")
    def _valid_dataset(self, proposal: Any) -> str:
        return known("dataset", proposal.value, self._menu.names)

    @traitlets.validate("method")
    def _valid_method(self, proposal: Any) -> str:
        return known("method", proposal.value, self._settings)

    def _use_own(self, source: Source) -> None:
        self._menu.offer(source)
        with self._one_refit():
            self.dataset = OWN
            self._load()

    def _load(self, _: Any = None) -> None:
        with self._one_refit():
            if self._menu.own and self.dataset == OWN:
                self._loaded = cache(partial(own_study, self._menu.own, self._companions))
                return
            self._loaded = cache(partial(load_study, self.dataset, self._companions))
            info = datasets.info(self.dataset)
            for settings in self._settings.values():
                settings._adopt(
                    {"generation": info.generation, "delay": info.delay, **info.settings}
                )

    def _second_method(self) -> str | None:
        return None

    def _job(self) -> Callable[[], Fitted]:
        self._method_controls.show([self.method], comparing=False)
        loaded, previous, second = self._loaded, self._outcome, self._second_method()
        estimator = self._settings[self.method]._estimator({})
        other = self._settings[second]._estimator({}) if second else None

        def fit() -> Fitted:
            study = loaded()
            fits = study.fit(estimator)
            if previous and previous.fits is fits and not other:
                return previous
            return Fitted(study, estimator, fits, (other, study.fit(other)) if other else None)

        return fit

    def _prepare(self, fitted: Fitted) -> None:
        """Bring the controls' choices into line with the data. Nothing redraws meanwhile."""

    def _draw(self, outcome: Fitted) -> None:
        study = outcome.study
        self._banner.say(study.banner)
        self._credit.say("\n".join(dict.fromkeys(study.credits)) or "No published data are in use.")
        self._study, self._paused = study, True
        try:
            self._prepare(outcome)
        finally:
            self._paused = False
        super()._draw(outcome)

    def _fitting_code(self, outcome: Fitted) -> list[str]:
        return [
            *outcome.study.lines("cases"),
            f"method = {call_for(outcome.estimator)}",
            "fits = rt.fit_regions(method, cases)",
        ]


def failure_notes(fits: Fits) -> list[str]:
    if not fits.failures:
        return []
    region, reason = next(iter(fits.failures.items()))
    return [f"No estimate for {listing(fits.failures, quoted=False)}. For {region}: {reason}"]
