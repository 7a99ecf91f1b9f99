"""The data that an app shows: a data set, or its simulated stand-in."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from rtwidgets import datasets
from rtwidgets.core.cases import has_imported_column
from rtwidgets.datasets.catalogue import Dataset


@dataclass(frozen=True, eq=False)
class Source:
    info: Dataset
    frame: pd.DataFrame
    banner: str = ""
    """Says why these are not the data that were asked for."""

    @property
    def regions(self) -> list[str]:
        return [self.info.region] if has_imported_column(self.frame) else list(self.frame.columns)

    def cases(self, region: str) -> Any:
        return self.frame if has_imported_column(self.frame) else self.frame[region]


def load_source(name: str) -> Source:
    try:
        return Source(datasets.info(name), datasets.load(name))
    except datasets.DownloadError as error:
        banner = f"These are simulated data, not “{datasets.info(name).title}”.\n{error}"
        return Source(datasets.info("simulated"), datasets.load("simulated"), banner)
