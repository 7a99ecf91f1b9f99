"""A page of tabs over one method's fits to many regions."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import ipywidgets as ipw
import pandas as pd

from rtwidgets.analysis.regions import Fits
from rtwidgets.codegen.terms import Term, call
from rtwidgets.core.export import to_csv
from rtwidgets.core.sentences import assumptions
from rtwidgets.estimators import Method
from rtwidgets.widgets.controls.methods import MethodControls, Methods
from rtwidgets.widgets.controls.traits import LinkField, link_fields
from rtwidgets.widgets.data.chooser import DataChooser
from rtwidgets.widgets.data.choosing import ChoosesData
from rtwidgets.widgets.data.companions import SIMULATED, regions_source
from rtwidgets.widgets.data.sources import OWN, Source, own_source
from rtwidgets.widgets.elements.layout import Text, fold
from rtwidgets.widgets.regions.fitting import FitCache, RegionFits
from rtwidgets.widgets.shell.page import public_class
from rtwidgets.widgets.shell.pipeline import Job
from rtwidgets.widgets.shell.provenance import Provenance
from rtwidgets.widgets.shell.saving import File
from rtwidgets.widgets.shell.tab import Tab
from rtwidgets.widgets.shell.tabbed import TabbedPage
from rtwidgets.widgets.shell.toolbar import Exports, csv_file, file_stem

RegionsTab = Tab[RegionFits, Any]
_DATASETS = (
    "jhu_cases",
    "jhu_cases_2020",
    "jhu_deaths",
    "ecdc_cases",
    "rki_cases",
    "us_flu",
    "mpox2022",
    "ebola2014",
    SIMULATED,
)


class RegionsPage(ChoosesData, TabbedPage[RegionFits]):
    """A subclass makes its tabs and controls, and passes them to `_open_with`."""

    def __init__(
        self,
        dataset: str | pd.DataFrame,
        method: str,
        estimators: Iterable[Method],
        companions: Sequence[str],
    ) -> None:
        self._methods, self._credit = Methods(estimators), Text("rtw-small")
        own = None if isinstance(dataset, str) else own_source(dataset.copy())
        load = partial(regions_source, wanted=companions)
        self._data = DataChooser(_DATASETS, own, self._methods, load, self._adopt)
        super().__init__(self._data.stage)
        self._data.bind(self, self._pipeline)
        self.dataset, self.method = dataset if isinstance(dataset, str) else OWN, method

    @property
    def fits(self) -> Fits:
        """Every region's estimate. Waits for the newest fits."""
        return self._newest_fit().fits.value

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.dataset!r}, method={self.method!r})"

    def _open_with(self, tabs: Sequence[RegionsTab], controls: Sequence[ipw.DOMWidget]) -> None:
        self._results.children = [self._data.preview, *self._results.children]
        self._method_controls = MethodControls(self._methods)
        self._sidebar.children = [
            *(self._data.menu, *self._data.own_data_controls),
            *(self._methods.menu(self, "method"), *controls),
            *self._add_tabs(tabs),
            fold("Method settings", self._method_controls),
            fold("Sources", self._credit),
        ]
        self._add_exports()
        self.observe(self._pick_method, "method")
        self._methods.observe(self._refit)
        self._pick_method()
        self._open()

    def _add_exports(self) -> None:
        self._toolbar.add_export(
            "CSV of all", "Every region and day, with intervals", self._plan_every_region
        )

    def _link_fields(self) -> Iterator[LinkField]:
        yield from link_fields(self, "dataset")
        _ = self._data.source  # a data set brings settings, which the link's must replace
        yield from link_fields(self, "method")
        yield from self._methods.link_fields(self.method)
        yield from link_fields(self, "tab")
        yield from self._look_fields()

    def _remade(self, **more: object) -> Term[Any]:
        return call(
            public_class(self),
            self._data.remade_from(),
            method=self.method,
            **self._own_methods(),
            **more,
        )

    def _provenance(self, fitted: RegionFits) -> Provenance:
        own_days = " Each region's public holidays are allowed for." if fitted.calendars else ""
        assumed = assumptions(fitted.estimator) + own_days
        return replace(fitted.source.provenance, assumptions=assumed)

    def _plan_every_region(self, _: Exports) -> Callable[[], File]:
        fitted = self._pipeline.result_of(self._fitting)
        about = fitted.source.provenance
        stem = file_stem("every region", about.is_simulated)

        def make() -> File:
            estimates = [each.aligned() for each in fitted.fits.value.values()]
            return csv_file(stem, to_csv(estimates, remark=about.remark))

        return make

    def _adopt(self, source: Source) -> None:
        """Runs before new data are first fitted."""
        self._cache = FitCache(source)
        credits = dict.fromkeys(f"{each.source} ({each.licence})" for each in source.credited)
        self._credit.say("\n".join(credits) or "No published data are in use.")

    def _pick_method(self, _: object = None) -> None:
        self._method_controls.show([self.method])
        self._refit()

    def _fit_job(self) -> Job[RegionFits]:
        estimator = self._methods.estimator(self.method)
        self._banner.say(self._data.banner([estimator]))
        return Job(partial(self._cache.fitted, estimator))
