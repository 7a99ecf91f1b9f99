"""The data that an app shows: a data set, its simulated stand-in, or the user's own."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from rtwidgets import datasets
from rtwidgets.core.cases import split_regions
from rtwidgets.datasets.catalogue import Dataset

OWN = "own"
"""The name that the user's own cases go by, among the data sets."""


@dataclass(frozen=True, eq=False)
class Source:
    title: str
    frame: pd.DataFrame
    regions: dict[str, Any]
    """What to fit for each region."""
    info: Dataset | None = None
    banner: str = ""
    """Says why these are not the data that were asked for."""
    call: str | None = None
    """Python that reads the user's file."""

    @property
    def first_region(self) -> str:
        return self.info.region if self.info else next(iter(self.regions))

    @property
    def credit(self) -> str:
        return f"Source: {self.info.source}. Licence: {self.info.licence}." if self.info else ""

    def expression(self, region: str) -> str | None:
        whole = len(self.regions) == 1 and isinstance(self.regions[region], pd.DataFrame)
        return self.call and (self.call if whole else f"{self.call}[{region!r}]")


def load_source(name: str) -> Source:
    banner = ""
    try:
        frame = datasets.load(name)
    except datasets.DownloadError as error:
        banner = f"These are simulated data, not “{datasets.info(name).title}”.\n{error}"
        name, frame = "simulated", datasets.load("simulated")
    info = datasets.info(name)
    return Source(info.title, frame, split_regions(frame, info.region), info, banner)


def own_source(cases: pd.DataFrame, title: str, call: str | None = None) -> Source:
    return Source(title, cases, split_regions(cases, title), call=call)
