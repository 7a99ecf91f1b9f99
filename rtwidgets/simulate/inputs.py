"""Checks on what the simulators are given."""

from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rtwidgets.core.arrays import Floats
from rtwidgets.core.days import MAX_DAYS
from rtwidgets.core.errors import InputError
from rtwidgets.core.lags import Delay, FittedLags, GenerationTime
from rtwidgets.core.parameters import Parameter, number
from rtwidgets.core.words import listing

DailyValues = float | ArrayLike | Mapping[int, float]
"""A constant; a value for each day; or values on some days, joined by straight lines."""
Generation = GenerationTime | FittedLags
"""A generation time, or an interval that was fitted to pairs."""
_DEFAULT_DAYS = 120


def generator(seed: int, *stream: int) -> np.random.Generator:
    return np.random.default_rng([number("seed", seed, 0, kind=int), *stream])


def as_generation(generation: Generation) -> GenerationTime:
    return Parameter("generation", GenerationTime, None).validate(generation)


def as_delay(delay: Delay | FittedLags) -> Delay:
    return Parameter("delay", Delay, None).validate(delay)


def generation_of_each(
    variants: Collection[str], generation: Generation | Mapping[str, Generation]
) -> dict[str, GenerationTime]:
    """Each variant's generation time, given one for all or one for each name."""
    if not isinstance(generation, Mapping):
        return dict.fromkeys(variants, as_generation(generation))
    if missing := [name for name in variants if name not in generation]:
        raise InputError(f"Give a generation time for {listing(missing)} too.")
    return {name: as_generation(generation[name]) for name in variants}


def daily(name: str, curve: DailyValues, days: int | None = None, high: float = 100) -> Floats:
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
