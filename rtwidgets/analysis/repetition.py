"""One method on many epidemics that differ only by chance."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from rtwidgets.analysis.scoring import fitted_frame, true_r
from rtwidgets.core import progress as listener
from rtwidgets.core.arrays import ratio
from rtwidgets.core.errors import InputError, plain_words
from rtwidgets.core.notes import prefixed
from rtwidgets.core.parameters import number
from rtwidgets.core.workers import pool_or_threads
from rtwidgets.estimators import Method, as_estimator
from rtwidgets.simulate.simulation import Simulation


def repeat(
    estimator: Method,
    simulate: Callable[[int], Simulation],
    times: int = 200,
    *,
    level: float = 0.95,
    progress: bool = False,
) -> pd.DataFrame:
    """Fit `simulate(seed)` for the seeds from 0, and compare with the truth by day of infection.

    `bias` is the mean of estimate less truth, `coverage` the share of intervals that hold the
    truth, and `runs` the number that had an estimate on that day. Only those count.
    """
    method = as_estimator(estimator)

    def attempt(seed: int) -> pd.DataFrame | InputError:
        try:
            simulation = simulate(seed)
            truth = true_r(simulation)
            return fitted_frame(method.fit(simulation.cases), simulation, truth, level).sub(
                truth, axis=0
            )
        except InputError as error:  # this epidemic died out, or exploded
            return error

    times, results = number("times", times, 2, 100_000, int), []
    with pool_or_threads(None) as pool, listener.bar(times, "run", progress) as advance:
        for future in [pool.submit(attempt, seed) for seed in range(times)]:
            results.append(future.result())
            advance()
    frames = [each for each in results if isinstance(each, pd.DataFrame)]
    if not frames:
        reason = next(plain_words(each) for each in results if isinstance(each, InputError))
        raise InputError(prefixed("No run gave an estimate.", reason, "no_estimate"))
    error, lower, upper = np.array(frames).transpose(2, 0, 1)
    runs, covered = np.isfinite(error).sum(axis=0), ((lower <= 0) & (upper >= 0)).sum(axis=0)
    columns = {
        "bias": ratio(np.nansum(error, axis=0), runs),
        "coverage": ratio(covered, np.isfinite(lower).sum(axis=0)),
        "runs": runs,
    }
    return pd.DataFrame(columns, frames[0].index)
