"""The data that an app shows: a data set, its simulated stand-in, or the user's own."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import ipywidgets as ipw
import pandas as pd
import traitlets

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


class DatasetMenu(ipw.Dropdown):
    """Published data sets, after the user's own if there is one. `bind` ties it to an app."""

    def __init__(self, names: Iterable[str], own: Source | None) -> None:
        super().__init__(description="Data set")
        self._published = [(datasets.info(name).title, name) for name in names]
        self._link: Any = None
        self.offer(own)

    @property
    def names(self) -> list[str]:
        return [name for _, name in self.options]

    def bind(self, app: traitlets.HasTraits) -> None:
        self._link = traitlets.link((app, "dataset"), (self, "value"))

    def offer(self, own: Source | None) -> None:
        self.own = own
        if self._link:
            self._link.unlink()  # new options would select the first of them
        self.options = [*([(own.title, OWN)] if own else []), *self._published]
        if self._link:
            self._link.link()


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
