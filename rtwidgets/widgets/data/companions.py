"""The tables that go with many regions' cases: dates of measures, mobility, deaths and so on."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

import pandas as pd

from rtwidgets.analysis.validation import mobility_index
from rtwidgets.codegen.terms import Blanked, Term, call, given
from rtwidgets.datasets import DownloadError, info
from rtwidgets.simulate import panel
from rtwidgets.widgets.data.sources import Source, logged, published, published_or

SIMULATED = "simulated"
_COVID_BY_COUNTRY = ("jhu_cases", "jhu_cases_2020", "jhu_deaths", "jhu_deaths_2020", "ecdc_cases")
_PAPERS_LAST_DAY = "2020-05-06"
_DATASETS = {"dates": "npi_dates", "deaths": "jhu_deaths_2020"}
_WITH_A_ROW_FOR_EACH_REGION = ("countries", "dates")


def regions_source(name: str, own: Source | None, wanted: Iterable[str]) -> Source:
    """The user's own if that is given, and otherwise the data set, with the wanted tables."""
    if own:
        # A user's regions are not known to be countries, so they go without the map.
        return _with(own, [each for each in wanted if each != "countries"], quietly=True)
    if name == SIMULATED:
        return replace(_simulated(), banner="These are simulated regions, not real countries.")
    source = published_or(name, _simulated, "regions")
    return _with(source, wanted) if name in _COVID_BY_COUNTRY and not source.banner else source


def with_lockdowns(name: str, own: Source | None) -> Source:
    """The data for a page of one region, with the dates of lockdowns if they can be had."""
    source = own or published_or(name, partial(published, SIMULATED))
    has_some = source.info and source.info.name in (*_COVID_BY_COUNTRY, "rki_cases")
    found = _with(source, ["dates"], quietly=True) if has_some else source
    return replace(source, companions=found.companions)


def _with(source: Source, wanted: Iterable[str], quietly: bool = False) -> Source:
    companions: dict[str, Term[pd.DataFrame]] = {}
    credited, banner = list(source.credited), ""
    for name in wanted:
        try:
            found = published(_DATASETS.get(name, name))
        except DownloadError as error:
            banner = "" if quietly else f"Some parts of this page lack their data.\n{logged(error)}"
            break  # the next would wait for the same time-out
        terms = _prepared(name, found.data)
        table = terms[name].value
        regions = table.index if name in _WITH_A_ROW_FOR_EACH_REGION else table.columns
        if source.frame.columns.isin(regions).any():
            companions |= terms
            credited += found.credited
    return replace(source, companions=companions, credited=credited, banner=banner)


def _prepared(name: str, table: Term[pd.DataFrame]) -> dict[str, Term[pd.DataFrame]]:
    if name == "mobility":
        categories = table.attribute("loc")[:_PAPERS_LAST_DAY]
        return {
            name: call(mobility_index, categories, percent=True).named(name),
            "mobility_index": call(mobility_index, categories).named(name),
        }
    if name == "deaths":
        return {name: Blanked(name, table, ("2020-04-17", "China"), "a backlog")}
    return {name: table.named(name)}


def _simulated() -> Source:
    simulated = call(panel).named("panel")
    cases, dates = simulated.value.cases, simulated.value.interventions
    in_force = 100 * (cases.index.to_numpy()[:, None, None] >= dates.to_numpy()).mean(axis=2)
    tables = {
        "dates": simulated.attribute("interventions"),
        "mobility": simulated.attribute("mobility"),
        "deaths": simulated.attribute("deaths"),
        "countries": simulated.attribute("population").call("to_frame", "population"),
        "stringency": given(pd.DataFrame(in_force, cases.index, cases.columns)),
    }
    dataset = info(SIMULATED)
    companions = {name: table.named(name) for name, table in tables.items()}
    data = simulated.attribute("cases")
    return Source(dataset.title, data, dataset, companions=companions, credited=[dataset])
