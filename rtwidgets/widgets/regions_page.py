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
from rtwidgets.core.errors import listing, unknown
from rtwidgets.core.estimator import Estimator
from rtwidgets.estimators import BUILT_IN
from rtwidgets.widgets.code import call_for
from rtwidgets.widgets.common import Text, fold
from rtwidgets.widgets.estimator import as_estimator
from rtwidgets.widgets.links import Field, fields_of
from rtwidgets.widgets.methods import MethodControls, Settings
from rtwidgets.widgets.sources import OWN, Source, own_source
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
        starts = map(as_estimator, (*BUILT_IN, *estimators))
        self._settings = {type(start).__name__: Settings(start, ()) for start in starts}
        self._own = None if isinstance(dataset, str) else own_source(dataset.copy(), "Your cases")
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
        self._menu = ipw.Dropdown(options=self._titles(), description="Data set")
        self._menu_link = traitlets.link((self, "dataset"), (self._menu, "value"))
        methods = ipw.Dropdown(options=self._method_titles(), description="Method")
        traitlets.link((self, "method"), (methods, "value"))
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

    def _titles(self) -> list[tuple[str, str]]:
        own = [(self._own.title, OWN)] if self._own else []
        return own + [(datasets.info(name).title, name) for name in _DATASETS]

    def _method_titles(self) -> list[tuple[str, str]]:
        return [(each._start.title, name) for name, each in self._settings.items()]

    @traitlets.validate("dataset", "method")
    def _valid_choice(self, proposal: Any) -> str:
        names = [name for _, name in self._titles()]
        choices = {"dataset": names, "method": list(self._settings)}
        if proposal.value not in choices[proposal.trait.name]:
            raise unknown(proposal.trait.name, proposal.value, choices[proposal.trait.name])
        return proposal.value

    def _use_own(self, source: Source) -> None:
        self._own = source
        self._menu_link.unlink()  # new options would select the first of them
        self._menu.options = self._titles()
        self._menu_link.link()
        with self._one_refit():
            self.dataset = OWN
            self._load()

    def _load(self, _: Any = None) -> None:
        with self._one_refit():
            if self._own and self.dataset == OWN:
                self._loaded = cache(partial(own_study, self._own, self._companions))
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
    return [f"No estimate for {listing(fits.failures)}. For {region}: {reason}"]
