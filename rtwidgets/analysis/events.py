"""The event study: a measure of the epidemic, averaged around each region's date."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from rtwidgets.analysis.matching import day_numbers, matched
from rtwidgets.analysis.regions import r_by_region
from rtwidgets.core.days import number_days
from rtwidgets.core.errors import InputError
from rtwidgets.core.estimate import Estimate, tail_probabilities
from rtwidgets.core.parameters import number
from rtwidgets.core.words import listing


@dataclass(frozen=True, eq=False, repr=False)
class EventStudy:
    by_region: pd.DataFrame
    """Rows are days since the event; columns are the regions that were kept."""
    notes: tuple[str, ...]

    def to_frame(self, level: float = 0.95) -> pd.DataFrame:
        """By day since the event: the mean over regions as r, and its normal interval."""
        mean = self.by_region.mean(axis=1)
        margin = ndtri(tail_probabilities(level)[1]) * self.by_region.sem(axis=1)
        return pd.DataFrame({"r": mean, "lower": mean - margin, "upper": mean + margin})

    def __repr__(self) -> str:
        return "\n".join([f"Event study of {self.by_region.shape[1]} regions", *self.notes])


def event_study(
    fits: Mapping[str, Estimate] | pd.DataFrame,
    dates: "pd.Series[Any]",
    *,
    before: int = 7,
    after: int = 21,
    reliable_only: bool = False,
) -> EventStudy:
    """Average R from `before` days before each region's date to `after` days after it.

    Only regions with a value on every one of those days are kept. `fits` may instead be any frame
    with a column for each region, such as a mobility index.
    """
    offsets = np.arange(
        -number("before", before, 0, 365, int), number("after", after, 1, 365, int) + 1
    )
    values = r_by_region(fits, reliable_only)
    if isinstance(dates, pd.DataFrame):
        raise InputError(
            f"Give the dates of one measure: one of the columns {listing(dates.columns)}."
        )
    dates, notes = matched(dates, list(values.columns))
    starts, name = day_numbers(dates, values.index).dropna(), dates.name or "The measure"
    if starts.empty:
        raise InputError(f"{name} was never introduced in any of these regions.")
    by_day = values.set_axis(number_days(values.index)[0])
    windows = {
        region: by_day[region].reindex(int(start) + offsets).to_numpy()
        for region, start in starts.items()
    }
    frame = pd.DataFrame(windows, pd.Index(offsets, name="day"))
    whole = frame.dropna(axis=1)
    if whole.shape[1] < 2:
        raise InputError(
            f"An event study needs at least two regions with a value on every day "
            f"from −{before} to +{after}, and {name} has {whole.shape[1]}. "
            "Add regions, or narrow the window."
        )
    if never := list(dates.index.difference(starts.index)):
        notes.append(f"Never introduced in {listing(never, quoted=False)}.")
    if partial := list(frame.columns.difference(whole.columns)):
        notes.append(
            f"Left out, lacking some days of the window: {listing(partial, quoted=False)}."
        )
    return EventStudy(whole, tuple(notes))
