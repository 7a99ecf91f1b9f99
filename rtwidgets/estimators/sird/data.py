"""The five observed series, checked and put on the scale on which their errors are Gaussian."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from rtwidgets.core.arrays import Floats
from rtwidgets.core.cases import Counts
from rtwidgets.core.days import number_days
from rtwidgets.core.errors import InputError, unknown
from rtwidgets.core.notes import Note
from rtwidgets.core.words import listing

SERIES = ("hospital_deaths", "other_deaths", "occupancy", "cases", "seroprevalence")
HOSPITAL_DEATHS, OTHER_DEATHS, OCCUPANCY, CASES, SEROPREVALENCE = range(len(SERIES))
CALIBRATED_SERIES = SERIES[:SEROPREVALENCE]  # a survey's value is repeated on each of its days
SURVEY_LIMITS = ("seroprevalence_lower", "seroprevalence_upper")
"""Each survey's own 95% interval, which is drawn but not fitted."""
POLICY_SERIES = ("stringency", "mobility", "temperature", "sentiment")
COLUMNS = (*SERIES, *SURVEY_LIMITS, *POLICY_SERIES)
TINY = 1e-100
"""Keeps a logarithm finite when a compartment is empty."""
FEWEST_DAYS = 8  # day 0 and a week
MOST_DAYS = 1500  # the filter records every particle on every day
# Equation 9 of Arias et al. adds one to each kind of deaths, so that a day with none has a log.
_ADDED = np.array([1, 1, 0, 0, 0])
_LEAST_LOG_SUSCEPTIBLE = -30  # keeps a seroprevalence below 1, where it would be refused


@dataclass(frozen=True, eq=False)
class Observed:
    logs: pd.DataFrame
    """A row for every day after the first, and a column for each of the five series."""
    population: float
    first_occupancy: float
    """As a share of the population."""
    notes: tuple[Note, ...]


def in_words(series: list[str]) -> str:
    return listing((name.replace("_", " ") for name in series), quoted=False)


def to_logs(values: Floats, population: float) -> Floats:
    """The left side of equation 9. The last axis runs over the five series."""
    shares = (values + _ADDED) / population
    shares[..., SEROPREVALENCE] = 1 - values[..., SEROPREVALENCE]
    return np.log(np.maximum(shares, 1e-300))


def from_logs(logs: Floats, population: float) -> Floats:
    values = population * np.exp(logs) - _ADDED
    values[..., SEROPREVALENCE] = -np.expm1(
        np.maximum(logs[..., SEROPREVALENCE], _LEAST_LOG_SUSCEPTIBLE)
    )
    return np.maximum(values, 0)


def observe(data: Counts, population: float) -> Observed:
    """The first row is day 0: it gives the initial occupancy and nothing else."""
    frame = daily(data)[list(SERIES)]
    values, notes = frame.to_numpy(copy=True), []
    for at, name in enumerate(SERIES):
        column = values[:, at]
        limit = 1 if at == SEROPREVALENCE else population
        if (column >= limit).any():
            remedy = "a share, such as 0.05" if at == SEROPREVALENCE else "below the population"
            day = frame.index[int(np.argmax(column >= limit))]
            raise InputError(f"{name} is {frame[name][day]:g} at {day}, but must be {remedy}.")
        unusable = (column <= 0) if at in (OCCUPANCY, CASES) else (column < 0)
        if unusable.any():
            words = f"Left out {unusable.sum()} days of {in_words([name])} that have no logarithm."
            notes.append(Note("no_logarithm", words, days=frame.index[unusable]))
            column[unusable] = np.nan
    absent = np.isnan(values[1:]).all(axis=0)
    if absent.all():
        raise InputError(f"There are no usable values of {listing(SERIES)} after the first row.")
    if absent.any():
        names = in_words(np.array(SERIES)[absent].tolist())
        words = f"Without {names}, some states rest on the parameters alone."
        notes.append(Note("series_missing", words))
    in_hospital = values[:, OCCUPANCY][np.isfinite(values[:, OCCUPANCY])]
    logs = pd.DataFrame(to_logs(values[1:], population), frame.index[1:], SERIES)
    first = in_hospital[0] if len(in_hospital) else 1
    return Observed(logs, population, first / population, tuple(notes))


def daily(data: Counts) -> pd.DataFrame:
    """The series and the surveys' limits, with a row for every day."""
    if isinstance(data, pd.Series):
        data = data.to_frame(data.name if data.name in SERIES else "cases")
    if not isinstance(data, pd.DataFrame) or data.empty:
        raise InputError(f"SIRD takes a DataFrame with any of the columns {listing(SERIES)}.")
    for name in data.columns.difference(list(COLUMNS)):
        raise unknown("series", name, COLUMNS)
    days, calendar = number_days(data.index)
    if len(set(days)) < len(days) or data.columns.has_duplicates:
        raise InputError("Each day must have one row, and each series one column.")
    span = np.arange(days.min(), days.max() + 1)
    if not FEWEST_DAYS <= len(span) <= MOST_DAYS:
        raise InputError(f"SIRD needs {FEWEST_DAYS} to {MOST_DAYS:,} days, not {len(span):,}.")
    try:
        wanted = [*SERIES, *SURVEY_LIMITS]
        numbers = data.set_axis(days).reindex(index=span, columns=wanted).astype(float)
    except (TypeError, ValueError) as error:
        raise InputError(f"The series must hold numbers: {error}.") from None
    return numbers.set_axis(calendar.index(span))
