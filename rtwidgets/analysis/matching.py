"""Joining a user's table of dates to the regions that were fitted."""

from difflib import get_close_matches
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from rtwidgets.core.days import number_days
from rtwidgets.core.errors import InputError
from rtwidgets.core.notes import Note
from rtwidgets.core.words import listing

Dates = TypeVar("Dates", pd.DataFrame, "pd.Series[Any]")
_MOST_NAMES_COMPARED = 20  # each is compared with every region, and only one hint is given
_LEAST_SIMILARITY = 0.8  # close enough for a slip in spelling


def matched(dates: Dates, regions: list[str]) -> tuple[Dates, list[Note]]:
    """The rows whose region has an estimate, and a note on those that have none."""
    if not isinstance(dates, pd.Series | pd.DataFrame):
        raise InputError("The dates must be a Series or DataFrame with a row for each region.")
    if dates.index.has_duplicates:
        raise InputError(
            f"The dates have more than one row for {dates.index[dates.index.duplicated()][0]!r}."
        )
    known = dates.index.isin(regions)
    if known.all() and len(dates):
        return dates, []
    strangers = list(dates.index[~known])
    close = [
        (name, get_close_matches(str(name), list(map(str, regions)), n=1, cutoff=_LEAST_SIMILARITY))
        for name in strangers[:_MOST_NAMES_COMPARED]
    ]
    hint = next((f" Is {name!r} meant to be {found[0]!r}?" for name, found in close if found), "")
    if not known.any():
        raise InputError(
            f"None of the regions with dates ({listing(strangers) or 'none'}) is among those with "
            f"an estimate ({listing(regions)}).{hint}"
        )
    words = f"Left out, having dates but no estimate: {listing(strangers)}.{hint}"
    return dates[known], [Note("unknown_regions", words)]


def day_numbers(dates: "pd.Series[Any]", like: "pd.Index[Any]") -> "pd.Series[float]":
    """Each region's date as a number on the same calendar as an index; NaN for never."""
    given, numbers = dates.dropna(), pd.Series(np.nan, dates.index)
    if len(given):
        days, calendar = number_days(pd.Index(given.infer_objects()))
        if calendar != number_days(like)[1]:
            kinds = ("dates", "day numbers") if calendar.dated else ("day numbers", "dates")
            raise InputError(
                f"{dates.name or 'The event'} is given as {kinds[0]}, "
                f"but the cases go by {kinds[1]}."
            )
        numbers[given.index] = days
    return numbers
