"""What the pairs would have said, had observation ended earlier."""

from typing import cast

import numpy as np
import pandas as pd

from rtwidgets.analysis.intervals.fit import FEWEST_PAIRS, as_pairs, fit_interval
from rtwidgets.analysis.intervals.interval import is_bounded
from rtwidgets.core import progress
from rtwidgets.core.errors import InputError
from rtwidgets.core.families import FamilyName
from rtwidgets.core.pairs import Pairs

_MOST_TIMES = 24
_UNKNOWN = [np.nan] * 3
_COLUMNS = ["pairs", "naive_mean", "mean", "lower", "upper"]


def cut_short(
    pairs: pd.DataFrame, family: FamilyName | None = None, *, growth_rate: float = 0
) -> pd.DataFrame:
    """For up to 24 ends of observation: the `pairs` seen by then, and their `naive_mean`; and the
    fitted `mean`, with its 95% `lower` and `upper`. NaN where the pairs cannot bound it.
    """
    frame = as_pairs(pairs)
    family = family or cast(FamilyName, fit_interval(frame).family)
    first, last = ends_of_observation(frame)
    times = np.unique(np.linspace(first, last, _MOST_TIMES).round()).astype(int)
    every = Pairs.of(frame)
    rows = []
    for position, time in enumerate(times.tolist()):
        progress.report(position / len(times))
        seen = every.take(every.windows[:, 2] < time)
        try:
            fit = fit_interval(frame, family, observed_until=time, growth_rate=growth_rate)
            fitted = fit.to_frame().to_numpy()[0].tolist() if is_bounded(fit) else _UNKNOWN
        except InputError:
            fitted = _UNKNOWN
        naive_mean = seen.average(seen.intervals) if seen.count else np.nan
        rows.append([seen.count, naive_mean, *fitted])
    return pd.DataFrame(rows, pd.Index(times, name="observed_until"), _COLUMNS)


def ends_of_observation(pairs: pd.DataFrame) -> tuple[int, int]:
    """The first whole time by which there were enough pairs, and that by which all were in."""
    every = Pairs.of(pairs)
    earliest = np.argsort(every.windows[:, 2])[:FEWEST_PAIRS]
    repeats = np.minimum(every.weights[earliest], FEWEST_PAIRS)
    starts = every.windows[earliest, 2].repeat(repeats)[:FEWEST_PAIRS]
    last = int(np.ceil(pairs["SR"].max()))
    return min(int(starts[-1]) + 1, last), last
