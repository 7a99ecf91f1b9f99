"""The countries app: many regions side by side."""

from collections.abc import Iterable, Iterator
from functools import partial

import ipywidgets as ipw
import pandas as pd
import traitlets

from rtwidgets.core.errors import InputError, known
from rtwidgets.core.words import listing
from rtwidgets.estimators import Method
from rtwidgets.widgets.apps.countries.map_filling import MapFilling
from rtwidgets.widgets.apps.countries.map_view import MapView
from rtwidgets.widgets.apps.countries.search import matching_regions
from rtwidgets.widgets.apps.countries.tabs import (
    MOST_REGIONS,
    AgreementTab,
    CurvesTab,
    HeatTab,
    InitialTab,
    TableTab,
)
from rtwidgets.widgets.controls.traits import LinkField, link_fields
from rtwidgets.widgets.data.sources import Source
from rtwidgets.widgets.elements.hold import Hold
from rtwidgets.widgets.elements.layout import Text
from rtwidgets.widgets.regions.page import RegionsPage, RegionsTab
from rtwidgets.widgets.shell.reporting import ReportRequest, add_report

_FIRST_CHOICES = ("Italy", "Germany", "US", "United States")


class Countries(RegionsPage):
    """Compare R across countries, or across the columns of your own frame.

    The chosen regions are fitted first, and the map fills in after. Only a change of data,
    method or parameter causes a refit.
    """

    regions = traitlets.Tuple(help="The regions whose curves are drawn.")
    since_outbreak = traitlets.Bool(False, help="Whether the curves go by days since the outbreak.")
    stringency = traitlets.Bool(False, help="Whether the stringency of measures is shown.")
    other_method = traitlets.Any("", help="The method that the Agreement tab compares with.")

    def __init__(
        self,
        dataset: str | pd.DataFrame = "jhu_cases",
        *,
        method: Method = "Renewal",
        estimators: Iterable[Method] = (),
    ) -> None:
        super().__init__(dataset, method, estimators, ("countries", "stringency", "dates"))
        self.other_method = "Cori"
        self._search = ipw.Combobox(
            description="Add a region", placeholder="Type to search", continuous_update=False
        )
        self._no_match = Text("rtw-small", role="alert")
        self._tags, self._showing = ipw.TagsInput(allow_duplicates=False), Hold()
        self._search.observe(self._take_search, "value")
        self._tags.observe(self._take_tags, "value")
        self.observe(self._show_tags, "regions")
        map_view = MapView(self._add_region)
        filling = MapFilling(map_view, self._pipeline, self._fitting, self._renew_picture)
        self._toolbar.when_shown(filling.catch_up)
        tabs: list[RegionsTab] = [
            CurvesTab(map_view),
            HeatTab(),
            TableTab(),
            InitialTab(),
            AgreementTab(self._methods.menu(self, "other_method", "Compare with")),
        ]
        self._open_with(tabs, [self._search, self._no_match, self._tags])

    def _report_request(self, of_all: bool) -> ReportRequest:
        fitted = self._pipeline.result_of(self._fitting)
        source = fitted.source
        keywords = {
            "method": fitted.estimator,
            "regions": None if of_all else list(self.regions),
            "events": list(self.event_dates),
            **fitted.calendars,
        }
        return ReportRequest(source.cases, source.provenance, keywords)

    def _add_exports(self) -> None:
        super()._add_exports()
        chosen, every = (partial(self._report_request, of_all) for of_all in (False, True))
        add_report(self._toolbar, "A situation report on the chosen regions", chosen)
        add_report(self._toolbar, "A situation report on every region", every, "Report of all")

    def _option(self, name: str) -> object:
        if name == "other_method":
            return self._methods.estimator(self.other_method)
        return super()._option(name)

    def _link_fields(self) -> Iterator[LinkField]:
        yield from super()._link_fields()
        yield from link_fields(self, "other_method")
        if self.other_method != self.method:
            yield from self._methods.link_fields(self.other_method)
        yield from link_fields(self, "regions")
        self._pipeline.result_of(self._fitting)  # which sets the map's days
        yield from self._tab_link_fields()

    @traitlets.validate("regions")
    def _valid_regions(self, proposal: traitlets.Bunch) -> tuple[str, ...]:
        if len(proposal.value) > MOST_REGIONS:
            raise InputError(f"At most {MOST_REGIONS} regions can share the chart.")
        names = sorted(self._data.source.region_names)
        return tuple(dict.fromkeys(known("region", name, names) for name in proposal.value))

    @traitlets.validate("other_method")
    def _valid_other_method(self, proposal: traitlets.Bunch) -> str:
        return self._methods.key(proposal.value)

    def _adopt(self, source: Source) -> None:
        super()._adopt(source)
        names = sorted(source.region_names)
        with self._showing:
            self._tags.value = []
            self._search.options, self._tags.allowed_tags = names, names
        kept = [name for name in self.regions or _FIRST_CHOICES if name in names]
        self.regions = tuple(kept or list(source.regions)[:3])
        self._show_tags()

    def _show_tags(self, _: object = None) -> None:
        with self._showing:
            self._tags.value = list(self.regions)

    def _take_tags(self, change: traitlets.Bunch) -> None:
        if not self._showing:
            self._keep_last(change.new)

    def _take_search(self, change: traitlets.Bunch) -> None:
        if not (typed := change.new.strip()):
            return
        found = matching_regions(typed, self._search.options)
        if len(found) == 1:
            self._add_region(found[0])
            self._search.value = ""
        several = f"Which one? {listing(found, quoted=False)}." if len(found) > 1 else ""
        self._no_match.say(several if found else f"No region matches “{typed}”.")

    def _add_region(self, name: str) -> None:
        self._keep_last([*self.regions, name])

    def _keep_last(self, regions: list[str]) -> None:
        self.regions = tuple(dict.fromkeys(regions))[-MOST_REGIONS:]
