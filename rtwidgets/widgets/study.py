"""Many regions' cases, the tables that go with them, and the Python that gives each."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from rtwidgets import datasets, simulate
from rtwidgets.analysis.regions import Fits, fit_regions
from rtwidgets.analysis.validation import mobility_index
from rtwidgets.core.estimator import Estimator
from rtwidgets.widgets.code import frame_literal
from rtwidgets.widgets.sources import Source

SIMULATED = "simulated"
_PAPERS_LAST_DAY = "2020-05-06"
_FITS_KEPT = 3
# What goes with real countries: the data set, and what is done to it.
_COMPANIONS = {
    "countries": "rt.datasets.load('countries')",
    "stringency": "rt.datasets.load('stringency')",
    "dates": "rt.datasets.load('npi_dates')",
    "tests": "rt.datasets.load('tests')",
    "mobility": "rt.analysis.mobility_index("
    f"rt.datasets.load('mobility').loc[:{_PAPERS_LAST_DAY!r}])",
    "deaths": "rt.datasets.load('jhu_deaths_2020')\n"
    "deaths.loc['2020-04-17', 'China'] = None  # a backlog",
}


@dataclass(eq=False)
class Study:
    tables: dict[str, pd.DataFrame]
    """Always "cases"; the others where they can be had."""
    code: dict[str, str]
    credits: list[str] = field(default_factory=list)
    banner: str = ""
    _fits: dict[Estimator, Fits] = field(default_factory=dict)

    def fit(self, estimator: Estimator) -> Fits:
        """The last few are kept, so that going back to a method costs nothing."""
        fits = self._fits.pop(estimator, None) or fit_regions(estimator, self.tables["cases"])
        self._fits[estimator] = fits
        while len(self._fits) > _FITS_KEPT:
            del self._fits[next(iter(self._fits))]
        return fits

    def lines(self, *names: str) -> list[str]:
        return [
            f"{name} = {self.code.get(name) or frame_literal(self.tables[name])}" for name in names
        ]


def own_study(source: Source, companions: Iterable[str]) -> Study:
    study = Study({"cases": source.frame}, {"cases": source.call} if source.call else {})
    # A user's regions are not known to be countries, so they go without the map.
    return _with(study, [name for name in companions if name != "countries"], quietly=True)


def load_study(name: str, companions: Iterable[str]) -> Study:
    info = datasets.info(name)
    if name == SIMULATED:
        return _simulated("These are simulated regions, not real countries.")
    try:
        cases = datasets.load(name)
    except datasets.DownloadError as error:
        return _simulated(f"These are simulated regions, not “{info.title}”.\n{error}")
    study = Study({"cases": cases}, {"cases": f"rt.datasets.load({name!r})"}, [_credit(name)])
    return _with(study, () if name == "rki_cases" else companions)


def _credit(name: str) -> str:
    return f"{datasets.info(name).source} ({datasets.info(name).licence})"


def _with(study: Study, companions: Iterable[str], quietly: bool = False) -> Study:
    regions = study.tables["cases"].columns
    for name in companions:
        dataset = {"dates": "npi_dates", "deaths": "jhu_deaths_2020"}.get(name, name)
        try:
            table = datasets.load(dataset)
        except datasets.DownloadError as error:
            study.banner = "" if quietly else f"Some parts of this page lack their data.\n{error}"
            break  # the next would wait for the same time-out
        if name == "mobility":
            table = mobility_index(table.loc[: pd.Timestamp(_PAPERS_LAST_DAY)])
        if name == "deaths":
            table.loc["2020-04-17", "China"] = np.nan
        if regions.isin(table.index if name in ("countries", "dates") else table.columns).any():
            study.tables[name], study.code[name] = table, _COMPANIONS[name]
            study.credits.append(_credit(dataset))
    return study


def _simulated(banner: str) -> Study:
    panel = simulate.panel()
    dates = panel.cases.index.to_numpy()[:, None, None]
    in_force = 100 * (dates >= panel.interventions.to_numpy()).mean(axis=2)
    tables = {
        "cases": panel.cases,
        "dates": panel.interventions,
        "mobility": panel.mobility,
        "deaths": panel.deaths,
        "countries": panel.population.to_frame("population"),
        "stringency": pd.DataFrame(in_force, panel.cases.index, panel.cases.columns),
    }
    parts = {"dates": "interventions", "countries": "population.to_frame('population')"}
    code = {
        name: f"rt.simulate.panel().{parts.get(name, name)}"
        for name in tables
        if name != "stringency"
    }
    return Study(tables, code, banner=banner)
