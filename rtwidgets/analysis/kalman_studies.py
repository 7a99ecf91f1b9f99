"""The Kalman estimator on noisy growth rates: figures A.1 to A.3 of Arroyo-Marioli et al."""

from typing import Literal, get_args

import numpy as np
import pandas as pd

from rtwidgets.core import progress
from rtwidgets.core.arrays import Floats
from rtwidgets.core.errors import InputError, known
from rtwidgets.core.estimator import parameters_of
from rtwidgets.core.parameters import number
from rtwidgets.estimators import Method, as_estimator
from rtwidgets.estimators.kalman import Kalman
from rtwidgets.simulate.compartments import seir
from rtwidgets.simulate.inputs import DailyValues, by_day, daily, generator
from rtwidgets.simulate.simulation import DETECTION_PERSISTENCE

Detection = Literal["constant", "ramp", "wandering"]
_SEIR_DAYS = 300  # as in the authors' simulation; the epidemic is nearly over by then
_CASES_TO_START = 100
_RAMP_DAYS = 14
_RAMP_FACTOR = 1.5
_MOST_NOISE_SD = 0.15  # with more, the number infectious would sometimes fall below zero in a day
_MOST_GROWTH = 1e12  # from the fewest infectious to the most; more cases could not be counted


def seir_study(
    days_infectious: float = 23.2,
    *,
    noise_sd: float = 0.1,
    replications: int = 1000,
    seed: int = 0,
) -> pd.DataFrame:
    """Figure A.1: the Kalman estimator, which assumes SIR, on the epidemic of `simulate.seir`.

    Noise is added to the growth of the number infectious, and the fit is by maximum likelihood.
    `days_infectious` is what the estimator assumes; 23.2 is the true time exposed and infectious.
    The result is as for `detection_study`, by day since the hundredth case.
    """
    epidemic = seir(days=_SEIR_DAYS)
    states = epidemic.states
    onsets_so_far = states["infections"].cumsum() - states["exposed"]
    kept = (onsets_so_far >= _CASES_TO_START).shift(fill_value=False)
    growth = states["infectious"].pct_change()[kept].to_numpy()
    noise = generator(seed).normal(0, _checked_sd(noise_sd), (_checked(replications), len(growth)))
    kalman = Kalman(days_infectious=days_infectious, inference="mle")
    return _summary(kalman, growth + noise, epidemic.true_r[kept].to_numpy())


def detection_study(
    r: DailyValues,
    detection: Detection = "constant",
    *,
    noise_sd: float = 0.12,
    kalman: Method | None = None,
    replications: int = 1000,
    seed: int = 0,
) -> pd.DataFrame:
    """Figures A.2 and A.3: the Kalman estimator when only some of the infectious are detected.

    `r` is the true R on each day. The share detected is "constant"; or rises by half in the first
    two weeks ("ramp"); or has a growth rate that follows an AR(1) and makes half of the noise
    ("wandering"). `noise_sd` is that of the observed daily growth rate.

    By day: `true_r`; the mean estimate `r`; its mean absolute `error`; and the `coverage` of its
    95% interval.
    """
    known("kind of detection", detection, get_args(Detection))
    kalman = Kalman() if kalman is None else as_estimator(kalman)
    if not isinstance(kalman, Kalman):
        raise InputError(f"kalman must be an rt.Kalman(...), not {kalman!r}.")
    true_r, random, sd = daily("r", r, high=20), generator(seed), _checked_sd(noise_sd)
    if len(true_r) < kalman.min_days:
        raise InputError(f"r must have at least {kalman.min_days} days, not {len(true_r)}.")
    growth = (true_r - 1) / kalman.days_infectious
    growth_of_share = np.zeros((_checked(replications), len(growth)))
    if detection == "ramp":
        growth_of_share[:, :_RAMP_DAYS] = _RAMP_FACTOR ** (1 / _RAMP_DAYS) - 1
    elif detection == "wandering":
        sd /= np.sqrt(2)
        growth_of_share = random.normal(0, sd / np.sqrt(1 + growth.var()), growth_of_share.shape)
        growth_of_share[:, 1:] *= np.sqrt(1 - DETECTION_PERSISTENCE**2)
        for day in range(1, len(growth)):
            growth_of_share[:, day] += DETECTION_PERSISTENCE * growth_of_share[:, day - 1]
    noise = random.normal(0, sd, growth_of_share.shape)
    return _summary(kalman, growth + growth_of_share * (1 + growth) + noise, true_r)


def _checked(replications: int) -> int:
    return number("replications", replications, 2, 100_000, int)


def _checked_sd(noise_sd: float) -> float:
    return number("noise_sd", noise_sd, 1e-3, _MOST_NOISE_SD)


def _summary(kalman: Kalman, observed: Floats, true_r: Floats) -> pd.DataFrame:
    """`observed` holds growth rates, with shape (replications, days)."""
    fits = []
    for done, growth in enumerate(observed):
        progress.report(done / len(observed))
        fits.append(_fit_to_growth(kalman, growth))
    r, lower, upper = np.swapaxes(fits, 0, 1)
    columns = {
        "true_r": true_r,
        "r": r.mean(axis=0),
        "error": np.abs(r - true_r).mean(axis=0),
        "coverage": ((lower <= true_r) & (true_r <= upper)).mean(axis=0),
    }
    return pd.DataFrame(columns, by_day(true_r, "r").index)


def _fit_to_growth(kalman: Kalman, growth: Floats) -> Floats:
    """R and its 95% limits, with shape (3, days).

    The paper's noise makes the infectious fall faster than they can recover, which would take
    negative cases. So the cases are made for the shortest infectious period, and R is rescaled.
    The smoothed growth rate does not depend on that period.
    """
    shortest = parameters_of(Kalman)["days_infectious"].nearest(0)
    infectious = np.r_[1.0, np.cumprod(1 + growth)]
    if infectious.max() > _MOST_GROWTH * infectious.min():
        raise InputError("The epidemic changes too fast for so long. Bring r nearer 1, or cut it.")
    infectious = infectious / infectious.min()
    cases = infectious - (1 - 1 / shortest) * np.r_[0, infectious[:-1]]
    fit = kalman.replace(days_infectious=shortest, min_cases=1).fit(cases)
    smoothed_growth = (np.array([fit.point, *fit.interval(0.95)])[:, 1:] - 1) / shortest
    return np.maximum(1 + kalman.days_infectious * smoothed_growth, 0)
