"""Days as whole numbers, so that dates and day numbers share one arithmetic."""

import datetime as dt
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from rtwidgets.core.arrays import Ints
from rtwidgets.core.errors import InputError

MAX_DAYS = 20_000
_EPOCH = dt.date(1970, 1, 1)
_MICROSECONDS_PER_DAY = 86_400_000_000
_LARGEST_DAY_NUMBER = 1_000_000
Days = TypeVar("Days", int, Ints)
Span = tuple[int, int]
"""A first and a last day."""
DayLabel = pd.Timestamp | int
"""A day as it appears in an index."""


@dataclass(frozen=True)
class Calendar:
    """Whether numbers stand for dates (days since 1970-01-01) or are plain day numbers."""

    dated: bool

    def index(self, days: Ints) -> "pd.Index[Any]":
        """These days as a pandas index."""
        if self.dated:
            dates = (days * _MICROSECONDS_PER_DAY).view("datetime64[us]")
            return pd.DatetimeIndex(dates, name="date", copy=False)
        return pd.Index(days, name="day")

    def label(self, day: int) -> DayLabel:
        """The day as it appears in an index."""
        return pd.Timestamp(as_date(day)) if self.dated else int(day)

    def words(self, day: int) -> str:
        """The day as it appears in a sentence: "6 May 2020" or "day 12"."""
        if not self.dated:
            return f"day {day}"
        date = as_date(day)
        return f"{date.day} {date:%B} {date.year}"

    def weekday(self, days: Days) -> Days:
        """From 0 for Monday, which day number 1 is taken to be."""
        return (days - (4 if self.dated else 1)) % 7

    def check_span(self, first: int, last: int) -> None:
        """Refuse a series that is too long to be meant."""
        if last - first >= MAX_DAYS:
            raise InputError(
                f"The cases run from {self.words(first)} to {self.words(last)}, over the limit of "
                f"{MAX_DAYS:,} days. Check those two rows for a mistyped date."
            )


def as_date(day: int) -> dt.date:
    return _EPOCH + dt.timedelta(days=int(day))


def as_day(date: dt.date) -> int:
    return (date - _EPOCH).days


def number_days(index: "pd.Index[Any]", holder: str = "The index") -> tuple[Ints, Calendar]:
    """Turn an index of dates or day numbers into whole numbers. Errors name its `holder`."""
    if isinstance(index, pd.MultiIndex):
        raise InputError("The cases have several index levels. Select one region, indexed by date.")
    if index.hasnans:
        row = int(np.argmax(index.isna())) + 1
        raise InputError(f"Row {row} has no date. Give it one, or drop it.")
    if pd.api.types.is_numeric_dtype(index.dtype) or index.inferred_type == "integer":
        return _day_numbers(index, holder), Calendar(dated=False)
    if isinstance(index, pd.PeriodIndex):
        index = index.end_time
    dates = index if isinstance(index, pd.DatetimeIndex) else _parse_dates(index, holder)
    if dates.tz is not None:
        dates = dates.tz_localize(None)
    return dates.to_numpy().astype("datetime64[D]").astype(np.int64), Calendar(dated=True)


def _day_numbers(index: "pd.Index[Any]", holder: str) -> Ints:
    numbers = index.to_numpy(dtype=float)
    wrong = (numbers != np.floor(numbers)) | (np.abs(numbers) > _LARGEST_DAY_NUMBER)
    if wrong.any():
        raise InputError(
            f"{holder} holds {index[wrong][0]}, which is not a day number. "
            "Index the cases by date or by whole days."
        )
    return numbers.astype(np.int64)


def _parse_dates(index: "pd.Index[Any]", holder: str) -> pd.DatetimeIndex:
    # Only ISO text is safe to read without knowing whether the day or the month comes first.
    dates = pd.to_datetime(index.astype(str).str[:10], format="%Y-%m-%d", errors="coerce")
    if dates.hasnans:
        raise InputError(
            f"{holder} holds {index[dates.isna()][0]!r}, which is not a date like "
            "2020-03-31 or a day number. Convert it with pandas.to_datetime."
        )
    return dates
