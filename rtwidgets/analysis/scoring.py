"""How well a method recovers a known R."""

from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from rtwidgets.core import progress
from rtwidgets.core.arrays import Bools, Floats, runs, trailing_sum
from rtwidgets.core.errors import InputError
from rtwidgets.core.estimate import Estimate
from rtwidgets.core.estimator import Estimator
from rtwidgets.estimators import Method, as_estimator
from rtwidgets.simulate.simulation import Simulation

_COLUMNS = ["r", "lower", "upper"]
_LASTING_DAYS = 7  # the truth must stay this long on each side of 1, or it is only a wobble
_NOTICED_DAYS = 3  # an estimate must stay this long on the new side, or it may be chance


def score(
    estimator: Method | Estimate,
    simulation: Simulation,
    *,
    real_time: bool = False,
    days: tuple[Any, Any] | None = None,
    level: float = 0.95,
) -> "pd.Series[float]":
    """Fit a simulation's cases, and compare the estimate with the true R by date of infection.

    The estimator is used as it is: give it the simulation's generation time, or a wrong one. With
    `real_time`, it is refitted to the data as they stood each day, and its latest value is taken
    for that day's R. `days` gives the first and last day to score. A finished `Estimate` may
    stand in for the estimator, though not in real time. The result has:

    error, coverage
        The mean absolute error, and the share of days on which the interval holds the truth.
    interval_score
        The interval's width plus a penalty for misses (Gneiting and Raftery 2007). Lower is better.
    change_delay
        Mean days from the true R crossing 1 until the estimate is on the new side for three days.
        A change never noticed counts until the next. NaN if there is no change.
    days
        The days that had an estimate. Only those are scored.
    """
    truth = true_r(simulation, days)
    estimator = estimator if isinstance(estimator, Estimate) else as_estimator(estimator)
    if isinstance(estimator, Estimate):
        if real_time:
            raise InputError("real_time refits each day, so it needs an estimator.")
        frame = fitted_frame(estimator, simulation, truth, level)
    elif real_time:
        frame = _replay(estimator, simulation, truth.index, level)
    else:
        frame = fitted_frame(estimator.fit(simulation.cases), simulation, truth, level)
    if not (frame["r"].notna() & truth.notna()).any():
        raise InputError(f"{estimator.title} has no estimate on any of the days to be scored.")
    return compare(frame, truth, level).rename(estimator.title)


def true_r(simulation: Simulation, days: tuple[Any, Any] | None = None) -> "pd.Series[float]":
    truth = simulation.states["instantaneous_r"] if simulation.kind == "case" else simulation.true_r
    return truth.loc[days[0] : days[1]] if days else truth


def fitted_frame(
    fit: Estimate, simulation: Simulation, truth: "pd.Series[float]", level: float
) -> pd.DataFrame:
    """r, lower and upper on the truth's days."""
    return fit.aligned(simulation.delay).to_frame(level).reindex(truth.index)[_COLUMNS]


def compare(frame: pd.DataFrame, truth: "pd.Series[float]", level: float) -> "pd.Series[float]":
    actual, (r, lower, upper) = truth.to_numpy(), frame[_COLUMNS].to_numpy().T
    scored = np.isfinite(r) & np.isfinite(actual)
    miss = np.maximum(np.maximum(lower - actual, actual - upper), 0)
    return pd.Series(
        {
            "error": np.abs(r - actual)[scored].mean(),
            "coverage": (1 - np.sign(miss))[scored].mean(),
            "interval_score": (upper - lower + 2 / (1 - level) * miss)[scored].mean(),
            "change_delay": _change_delay(r, actual),
            "days": scored.sum(),
        }
    )


def _replay(
    estimator: Estimator, simulation: Simulation, days: "pd.Index[Any]", level: float
) -> pd.DataFrame:
    rows = np.full((len(days), len(_COLUMNS)), np.nan)
    for row, day in enumerate(days):
        progress.report(row / len(days))
        try:
            fit = estimator.fit(simulation.as_of(day)).aligned(simulation.delay)
        except InputError:  # too early for this method
            continue
        values = np.column_stack([fit.point, *fit.interval(level)])
        if len(defined := np.flatnonzero(np.isfinite(values[:, 0]))):
            rows[row] = values[defined[-1]]
    return pd.DataFrame(rows, days, _COLUMNS)


def _change_delay(r: Floats, actual: Floats) -> float:
    spells = sorted(
        _spells(actual > 1, True) + _spells(actual < 1, False), key=lambda s: s[0].start
    )
    delays = []
    for (_, was_growing), (spell, growing) in pairwise(spells):
        if growing != was_growing:
            agrees = (r[spell] > 1) if growing else (r[spell] < 1)
            noticed = np.flatnonzero(trailing_sum(agrees, _NOTICED_DAYS) == _NOTICED_DAYS)
            delays.append(noticed[0] - _NOTICED_DAYS + 1 if len(noticed) else len(agrees))
    return float(np.mean(delays)) if delays else np.nan


def _spells(days: Bools, growing: bool) -> list[tuple[slice, bool]]:
    return [(run, growing) for run in runs(days) if run.stop - run.start >= _LASTING_DAYS]
