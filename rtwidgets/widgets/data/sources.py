"""The data that an app shows: a data set, its simulated stand-in, or the user's own."""

import logging
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import pandas as pd

from rtwidgets.analysis.totals import all_regions
from rtwidgets.codegen.terms import Term, call
from rtwidgets.core.cases import ALL_REGIONS, has_imported_column, split_regions
from rtwidgets.core.facts import carry, facts_of
from rtwidgets.core.pairs import is_pairs
from rtwidgets.datasets import DownloadError, info, load
from rtwidgets.datasets.dataset import Dataset
from rtwidgets.forecasting.reports import is_reports, regions_in
from rtwidgets.widgets.data.tables import CountsTable, described
from rtwidgets.widgets.shell.figure_widget import is_under_voila
from rtwidgets.widgets.shell.pipeline import Job, Stage
from rtwidgets.widgets.shell.provenance import Provenance

OWN = "own"
"""The name that the user's own data go by, among the data sets."""
_PATIENCE_SECONDS = 1  # enough to read a cached file, so that the page does not flicker
_THREADS = 4  # so that a download which hangs does not hold up the next choice


@dataclass(frozen=True, eq=False)
class Source:
    title: str
    data: Term[pd.DataFrame]
    info: Dataset | None = None
    """None for the user's own."""
    banner: str = ""
    """Says why these are not the data that were asked for."""
    companions: Mapping[str, Term[pd.DataFrame]] = field(default_factory=dict)
    """Other tables for the same regions, such as "dates" or "mobility", where they can be had."""
    credited: Sequence[Dataset] = ()
    is_spelt_out: bool = False
    """Whether the code must list the numbers, having no file or data set to load."""

    @property
    def frame(self) -> pd.DataFrame:
        return self.data.value

    @cached_property
    def cases(self) -> Term[pd.DataFrame]:
        """The data, with a line of their own in the code."""
        if is_pairs(self.frame):
            return self.data.named("pairs")
        return self.data.named("reports" if is_reports(self.frame) else "cases")

    @cached_property
    def regions(self) -> dict[str, CountsTable]:
        """What to fit for each region."""
        return split_regions(self.frame, self.info.region if self.info else self.title)

    @property
    def region_names(self) -> list[str]:
        """The names of the regions, and then of their total."""
        of_reports = is_reports(self.frame)
        names = (regions_in(self.frame) or [""]) if of_reports else list(self.regions)
        # The published reports list their totals themselves.
        has_total = len(names) == 1 or ALL_REGIONS in names or (of_reports and self.info)
        return names if has_total else [*names, ALL_REGIONS]

    @cached_property
    def total(self) -> Term[pd.DataFrame]:
        """Of all regions. A column that is a total already is not counted twice."""
        return call(all_regions, self.cases)

    @property
    def provenance(self) -> Provenance:
        credits = "; ".join(dict.fromkeys(each.source for each in self.credited))
        is_simulated = bool(self.info and self.info.name.startswith("simulated"))
        return Provenance(self.title, credits, is_simulated)

    def event_dates(self, region: str) -> dict[str, object]:
        dates = self.companions["dates"].value if "dates" in self.companions else pd.DataFrame()
        return {"Lockdown": dates.loc[region, "lockdown"]} if region in dates.index else {}

    @property
    def first_region(self) -> str:
        return self.info.region if self.info else self.region_names[0]

    def term_for(self, region: str) -> Term[Any] | None:
        """None where only that region's own numbers need be listed."""
        if region not in self.regions:
            return self.total
        if self.is_spelt_out:
            return None
        term = self.data if has_imported_column(self.frame) else self.data[region]
        return term.known_to_be(self.regions[region])


def published(name: str) -> Source:
    """Raises `DownloadError` if it cannot be had."""
    dataset, data = info(name), call(load, name)
    return Source(dataset.title, data.known_to_be(data.value), dataset, credited=[dataset])


def published_or(name: str, stand_in: Callable[[], Source], what: str = "data") -> Source:
    try:
        return published(name)
    except DownloadError as error:
        title = info(name).title
        return replace(
            stand_in(), banner=f"These are simulated {what}, not “{title}”.\n{logged(error)}"
        )


def logged(error: DownloadError) -> str:
    """Log an error that holds addresses and the server's paths, and say what a visitor may see."""
    if is_under_voila():  # the kernel's own stream would go to the page, and not to the host
        print(f"rtwidgets: {error}", file=sys.__stderr__, flush=True)
    else:
        logging.getLogger("rtwidgets").warning("%s", error)
    return (
        "The real data could not be fetched. Whoever runs this page can get them with "
        "“rtwidgets download”; the log says what went wrong."
    )


def own_source(data: pd.DataFrame, title: str = "Your cases") -> Source:
    return Source(title, described(data), is_spelt_out=True)


def own_cases(cases: CountsTable) -> Source:
    """A copy of a user's Series or frame, with all that is known about it."""
    return own_source(carry(facts_of(cases), pd.DataFrame(cases).copy()))


def loading_stage(
    plan: Callable[[], Callable[[], Source]], adopt: Callable[[Source], None]
) -> Stage[Source]:
    """The first stage of every page that loads data."""
    return Stage(lambda: Job(plan(), "Fetching the data…"), adopt, _PATIENCE_SECONDS, _THREADS)
