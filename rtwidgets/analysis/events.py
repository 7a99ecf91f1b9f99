"""The event study: a measure of the epidemic, averaged around each region's date."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from rtwidgets.analysis.matching import day_numbers, matched
from rtwidgets.analysis.regions import r_by_region
from rtwidgets.core.days import number_days
from rtwidgets.core.errors import InputError
from rtwidgets.core.estimate import Estimate, tail_probabilities
from rtwidgets.core.notes import Note
from rtwidgets.core.parameters import number
from rtwidgets.core.pens import BLUE, Pen
from rtwidgets.core.result import Result
from rtwidgets.core.words import listing, signed

if TYPE_CHECKING:
    from rtwidgets.charts.figure_content import FigureContent


@dataclass(frozen=True, eq=False, repr=False)
class EventStudy(Result):
    """R, or another daily measure, around each region's date of an event."""

    by_region: pd.DataFrame
    """Rows are days since the event; columns are the regions that were kept."""
    notes: tuple[Note, ...]
    _event: str
    _is_of_r: bool
    """A frame may hold any measure."""

    def to_frame(self, level: float = 0.95) -> pd.DataFrame:
        """By day since the event: the mean over regions as r, and its normal interval."""
        mean = self.by_region.mean(axis=1)
        margin = ndtri(tail_probabilities(level)[1]) * self.by_region.sem(axis=1)
        return pd.DataFrame({"r": mean, "lower": mean - margin, "upper": mean + margin})

    @property
    def _quantity(self) -> str:
        return "R" if self._is_of_r else "value"

    def _summary(self) -> list[str]:
        mean = self.to_frame()["r"]
        days = dict.fromkeys((mean.index[0], 0, mean.index[-1]))
        *earlier, last = (signed(f"{mean[day]:.2f} on day {day}") for day in days)
        return [
            f"Event study of {self._event} in {self.by_region.shape[1]} regions",
            f"The mean {self._quantity} was {', '.join(earlier)} and {last}.",
        ]

    def _figure_content(self) -> "FigureContent":
        from rtwidgets.charts.chart import Key
        from rtwidgets.charts.interventions import around_day_zero

        quantity, label = f"Mean {self._quantity}", f"Days since {self._event}"
        key, rule = Key(quantity, Pen(BLUE), bands=((0.95, 0.2),)), 1 if self._is_of_r else 0
        return self._captioned(
            {"r": around_day_zero(self.to_frame(), key, rule, label, quantity, 280)}
        )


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
        notes.append(Note("never_introduced", f"Never introduced in {listing(never, False)}."))
    if partial := list(frame.columns.difference(whole.columns)):
        words = f"Left out, lacking some days of the window: {listing(partial, quoted=False)}."
        notes.append(Note("incomplete_regions", words))
    event = str(dates.name or "the event").replace("_", " ")
    return EventStudy(whole, tuple(notes), event, not isinstance(fits, pd.DataFrame))
