"""Epidemics in which each case infects others after a generation time."""

from typing import Literal

import numpy as np
import pandas as pd

from rtwidgets.core.errors import InputError, unknown
from rtwidgets.core.growth import growth_rate
from rtwidgets.core.lags import GenerationTime
from rtwidgets.core.parameters import number
from rtwidgets.simulate.inputs import (
    DailyValues,
    Generation,
    as_generation,
    by_day,
    daily,
    generator,
)
from rtwidgets.simulate.simulation import Simulation

_COVID = GenerationTime.preset("covid19")
# Far more than there are people, and well within what numpy can draw.
_MOST_CASES = 1e12
# R from each day on. The paper draws its schedules without listing them; these have their shapes.
HAWKES_SCHEDULES = {
    "A": {1: 2.5, 31: 0.85},
    "B": {1: 2.4, 31: 0.55, 66: 1.4},
    "C": {1: 1.6, 41: 0.75, 76: 1.6},
}
_HAWKES_DAYS = 120  # as in the paper's figure 2
_HAWKES_SEEDS = 10  # enough first cases that the epidemic seldom dies out


def renewal(
    r: DailyValues,
    generation: Generation = _COVID,
    *,
    days: int | None = None,
    initial: float = 20,
    imports: float = 0,
    dispersion: float = 0,
    offspring_dispersion: float = 0,
    seed: int = 0,
) -> Simulation:
    """A Poisson renewal process for any curve of the instantaneous R.

    It has been growing steadily, and has about `initial` infections on day 1. `imports` is a daily
    rate of introductions. `dispersion` makes each day's transmission negative binomial.
    `offspring_dispersion` makes each case's so, with the k of Lloyd-Smith et al. (2005): the
    smaller, the more superspreading. But 0 means none.
    """
    true_r, random = daily("r", r, days), generator(seed)
    generation = as_generation(generation)
    imports, dispersion = number("imports", imports, 0), number("dispersion", dispersion, 0, 100)
    k = _checked_k(offspring_dispersion)
    weights = generation.pmf[:0:-1]
    # A history that had been falling steadily would reach back to absurd numbers.
    growth = growth_rate(max(true_r[0], 1), generation)
    earlier = number("initial", initial, 0, 1e9) * np.exp(growth * np.arange(-len(weights), 0))
    counts = np.r_[earlier, np.zeros(len(true_r))]
    luck = (
        random.gamma(1 / dispersion, dispersion, len(true_r))
        if dispersion
        else np.ones(len(true_r))
    )
    infectiousness = counts.copy()
    for day, rate in enumerate(true_r * luck):
        today = day + len(weights)
        counts[today] = _poisson(
            random, rate * (infectiousness[day:today] @ weights) + imports, day
        )
        infectiousness[today] = _infectiousness(random, counts[today], k)
    cases = by_day(counts[len(weights) :], "cases")
    states = pd.DataFrame({"infections": cases})
    return Simulation(
        cases,
        by_day(true_r, "r"),
        generation,
        states=states,
        seed=seed,
        _earlier=earlier,
        offspring_dispersion=k,
    )


def hawkes(
    shape: Literal["A", "B", "C"] = "A",
    *,
    dispersion: float = 0,
    offspring_dispersion: float = 0,
    seed: int = 0,
) -> Simulation:
    """The three synthetic epidemics of Koyama et al., over 120 days. `true_r` is a case R.

    A rises fast and falls slowly. B rises, falls fast and rises again. C rises slowly, falls, and
    has a larger second wave. The variance is (1 + `dispersion`) times the mean, as in the paper.
    `offspring_dispersion` adds superspreading, as in `renewal`.
    """
    if shape not in HAWKES_SCHEDULES:
        raise unknown("Hawkes type", shape, HAWKES_SCHEDULES)
    dispersion, random = number("dispersion", dispersion, 0, 1e6), generator(seed)
    generation = GenerationTime.preset("covid19_koyama")
    case_r = np.empty(_HAWKES_DAYS)
    for start, value in HAWKES_SCHEDULES[shape].items():
        case_r[start - 1 :] = value
    k = _checked_k(offspring_dispersion)
    counts, infectiousness = np.zeros((2, _HAWKES_DAYS))
    counts[0] = infectiousness[0] = _HAWKES_SEEDS
    for day in range(1, _HAWKES_DAYS):
        rate = np.convolve(infectiousness * case_r, generation.pmf)[day]
        expected = random.gamma(rate / dispersion, dispersion) if dispersion else rate
        counts[day] = _poisson(random, expected, day)
        infectiousness[day] = _infectiousness(random, counts[day], k)
    rates = np.convolve(counts * case_r, generation.pmf)[:_HAWKES_DAYS]
    pressure = np.convolve(counts, generation.pmf)[:_HAWKES_DAYS]
    instantaneous = np.divide(rates, pressure, out=case_r.copy(), where=pressure > 0)
    cases = by_day(counts, "cases")
    states = pd.DataFrame({"infections": cases, "instantaneous_r": instantaneous})
    return Simulation(
        cases,
        by_day(case_r, "r"),
        generation,
        kind="case",
        states=states,
        seed=seed,
        offspring_dispersion=k,
    )


def _checked_k(offspring_dispersion: float) -> float:
    return number("offspring_dispersion", offspring_dispersion, 0, 1000)


def _infectiousness(random: np.random.Generator, cases: float, k: float) -> float:
    """Of a day's cases together. Each one's is gamma, with mean 1 and shape k."""
    return random.gamma(k * cases) / k if k else cases


def _poisson(random: np.random.Generator, expected: float, day: int) -> float:
    if expected > _MOST_CASES:
        raise InputError(
            f"The epidemic passes a trillion cases on day {day + 1}. Lower R, or stop sooner."
        )
    return float(random.poisson(expected))
