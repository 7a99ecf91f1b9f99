"""A page of tabs over one method's fits to many regions."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import ipywidgets as ipw
import pandas as pd

from rtwidgets.analysis.regions import Fits
from rtwidgets.codegen.terms import Term
from rtwidgets.core.export import to_csv
from rtwidgets.core.sentences import assumptions
from rtwidgets.estimators import Method
from rtwidgets.widgets.controls.traits import LinkField, link_fields
from rtwidgets.widgets.data.companions import SIMULATED, regions_source
from rtwidgets.widgets.data.page import DataOffer, MethodsPage
from rtwidgets.widgets.data.sources import Source, own_cases
from rtwidgets.widgets.data.upload import OF_CASES
from rtwidgets.widgets.elements.layout import fold
from rtwidgets.widgets.regions.fitting import FitCache, RegionFits
from rtwidgets.widgets.shell.page import HasTabBar
from rtwidgets.widgets.shell.pipeline import Job
from rtwidgets.widgets.shell.provenance import Provenance
from rtwidgets.widgets.shell.saving import File
from rtwidgets.widgets.shell.tab import Tab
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


class RegionsPage(HasTabBar, MethodsPage[RegionFits]):
    """A subclass makes its tabs and controls, and passes them to `_open_with`."""

    def __init__(
        self,
        dataset: str | pd.DataFrame,
        method: Method,
        estimators: Iterable[Method],
        companions: Sequence[str],
    ) -> None:
        offer = DataOffer(_DATASETS, partial(regions_source, wanted=companions), OF_CASES)
        first = dataset if isinstance(dataset, str) else own_cases(dataset)
        super().__init__(offer, first, method, estimators)

    @property
    def fits(self) -> Fits:
        """Every region's estimate. Waits for the newest fits."""
        return self._newest_fit().fits.value

    def _open_with(self, tabs: Sequence[RegionsTab], controls: Sequence[ipw.DOMWidget]) -> None:
        self._sidebar.children = [
            *(self._data.menu, *self._own_data_controls, self._method_menu, *controls),
            *self._add_tabs(tabs),
            fold("Method settings", self._method_controls),
            fold("Sources", self._data.credit),
        ]
        self._add_exports()
        self._open()

    def _add_exports(self) -> None:
        self._toolbar.add_export(
            "CSV of all", "Every region and day, with intervals", self._plan_every_region
        )

    def _link_fields(self) -> Iterator[LinkField]:
        yield from self._data_link_fields()
        yield from link_fields(self, "method")
        yield from self._methods.link_fields(self.method)
        yield from self._look_fields()

    def _remade(self, *arguments: object, **keywords: object) -> Term[Any]:
        return super()._remade(*arguments, method=self.method, **keywords)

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
        super()._adopt(source)
        self._cache = FitCache(source)
        credits = dict.fromkeys(f"{each.source} ({each.licence})" for each in source.credited)
        self._data.credit.say("\n".join(credits) or "No published data are in use.")

    def _fit_job(self) -> Job[RegionFits]:
        return Job(partial(self._cache.fitted, self._methods.estimator(self.method)))
