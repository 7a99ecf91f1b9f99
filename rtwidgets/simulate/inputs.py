"""Checks on what the simulators are given."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rtwidgets.core.arrays import Floats
from rtwidgets.core.days import MAX_DAYS
from rtwidgets.core.errors import InputError
from rtwidgets.core.parameters import number

Curve = float | ArrayLike | Mapping[int, float]
"""A constant; a value for each day; or values on some days, joined by straight lines."""
_DEFAULT_DAYS = 120


def generator(seed: int, *stream: int) -> np.random.Generator:
    return np.random.default_rng([number("seed", seed, 0, kind=int), *stream])


def daily(name: str, curve: Curve, days: int | None = None, high: float = 100) -> Floats:
    """A value for each of days 1, 2, ... An array sets the number of days itself."""
    if days is not None:
        days = number("days", days, 2, MAX_DAYS, int)
    try:
        if isinstance(curve, Mapping):
            knots = sorted(curve)
            length = days or max(knots[-1], 2)
            values = np.interp(np.arange(1, length + 1), knots, [curve[day] for day in knots])
        else:
            values = np.array(curve, dtype=float)
            values = np.full(days or _DEFAULT_DAYS, values) if values.ndim == 0 else values
    except (TypeError, ValueError, IndexError):
        raise InputError(f"{name} must be a number, a list of numbers, or a dict by day.") from None
    if values.ndim != 1 or not 2 <= len(values) <= MAX_DAYS or len(values) != (days or len(values)):
        raise InputError(
            f"{name} must have one value for each of {days or f'2 to {MAX_DAYS:,}'} days."
        )
    if (wrong := ~((values >= 0) & (values <= high))).any():
        day = int(np.argmax(wrong))
        raise InputError(
            f"{name} must be from 0 to {high:g}, but is {values[day]} on day {day + 1}."
        )
    return values


def by_day(values: ArrayLike, name: str) -> "pd.Series[float]":
    array = np.asarray(values, dtype=float)
    return pd.Series(array, pd.RangeIndex(1, len(array) + 1, name="day"), name=name)
