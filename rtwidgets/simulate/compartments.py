"""Epidemics in a finite population, in steps of one day. `r0` may change from day to day."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from rtwidgets.core.arrays import Floats
from rtwidgets.core.lags import MAX_LAG, Delay, GenerationTime
from rtwidgets.core.parameters import number
from rtwidgets.simulate.inputs import DailyValues, by_day, daily, generator
from rtwidgets.simulate.simulation import Simulation

_HOTZ_R0 = tuple(np.repeat([2.5, 0.7, 1.3], [30, 20, 70]))
_GRICE_R0 = tuple(np.resize(np.repeat([2.5, 0.5], [60, 30]), 365))
_LONGEST_STAGE = 60
_TAIL = 1e-12


def sir(
    r0: DailyValues = 2.0,
    *,
    days: int | None = None,
    days_infectious: float = 7,
    population: int = 1_000_000,
    initial: int = 100,
    stochastic: bool = True,
    shocks: float = 0,
    seed: int = 0,
) -> Simulation:
    """The SIR model. Day 1's cases are the `initial` infectious.

    `shocks` adds those of Arroyo-Marioli et al. (A.2): extra infections and extra recoveries that
    cancel on average, each with this mean and sd as a share of the infectious. The cases are then
    net of the extra recoveries, so that they still give the number infectious.
    """
    return _one_stage(
        r0, days, days_infectious, population, initial, stochastic, shocks, seed, immunity=True
    )


def sis(
    r0: DailyValues = 2.0,
    *,
    days: int | None = None,
    days_infectious: float = 7,
    population: int = 1_000_000,
    initial: int = 100,
    stochastic: bool = True,
    seed: int = 0,
) -> Simulation:
    """As `sir`, but those who recover are susceptible again."""
    return _one_stage(
        r0, days, days_infectious, population, initial, stochastic, 0, seed, immunity=False
    )


def _one_stage(
    r0: DailyValues,
    days: int | None,
    days_infectious: float,
    population: int,
    initial: int,
    stochastic: bool,
    shocks: float,
    seed: int,
    immunity: bool,
) -> Simulation:
    basic, random = daily("r0", r0, days), generator(seed)
    recovery, shocks = _rate("days_infectious", days_infectious), number("shocks", shocks, 0, 1)
    susceptible, infectious = _start(population, initial)

    def moving(people: float, chance: float) -> float:
        chance = min(chance, 1)
        return random.binomial(round(people), chance) if stochastic else people * chance

    rows: list[tuple[float, ...]] = [(basic[0], initial, initial, susceptible, infectious)]
    for today in basic[1:]:
        r = today * susceptible / population
        infected = moving(susceptible, today * recovery * infectious / population)
        recovered, net = moving(infectious, recovery), infected
        if shocks:
            extra_in, extra_out = np.round(random.exponential(shocks * infectious, 2))
            extra_in = min(extra_in, susceptible - infected)
            extra_out = min(extra_out, infectious - recovered, infected + extra_in)
            infected, recovered = infected + extra_in, recovered + extra_out
            net = infected - extra_out
        susceptible += -infected + (0 if immunity else recovered)
        infectious += infected - recovered
        rows.append((r, net, infected, susceptible, infectious))
    names = ["r", "cases", "infections", "susceptible", "infectious"]
    return _simulation(rows, names, _generation(_still_in(recovery)), seed)


def seir(
    r0: DailyValues = 2.6,
    *,
    days: int | None = None,
    days_exposed: float = 5.2,
    days_infectious: float = 18,
    exposed_infectiousness: float = 2 / 3,
    population: int = 11_000_000,
    initial: int = 1,
) -> Simulation:
    """The deterministic SEIR of Arroyo-Marioli et al. (A.5), in which the exposed infect too."""
    basic = daily("r0", r0, days or (500 if np.isscalar(r0) else None))
    onset, recovery = _rate("days_exposed", days_exposed), _rate("days_infectious", days_infectious)
    relative = number("exposed_infectiousness", exposed_infectiousness, 0, 1)
    (susceptible, infectious), exposed, rows = _start(population, initial), 0.0, []
    for today in basic:
        r = today * susceptible / population
        infected = r * (infectious + relative * exposed) / (1 / recovery + relative / onset)
        infected = min(infected, susceptible)
        susceptible -= infected
        infectious += onset * exposed - recovery * infectious
        exposed += infected - onset * exposed
        rows.append((r, infected, infected, susceptible, exposed, infectious))
    profile = relative * _still_in(onset) + _in_second_stage(onset, recovery)
    names = ["r", "cases", "infections", "susceptible", "exposed", "infectious"]
    return _simulation(rows, names, _generation(profile), seed=0)


def stochastic_seir(
    r0: DailyValues = _HOTZ_R0,
    *,
    days: int | None = None,
    days_exposed: float = 3,
    days_infectious: float = 4,
    population: int = 1_000_000,
    initial: int = 100,
    seed: int = 0,
) -> Simulation:
    """The binomial SEIR model of Hotz et al. (section 4).

    As there, the `initial` exposed are neither cases nor part of the susceptible `population`.
    """
    basic, random = daily("r0", r0, days), generator(seed)
    onset, recovery = _rate("days_exposed", days_exposed), _rate("days_infectious", days_infectious)
    (_, exposed), susceptible, infectious = _start(population, initial), population, 0
    rows: list[tuple[float, ...]] = [(basic[0], 0, 0, 0, susceptible, exposed, infectious)]
    for today in basic[1:].tolist():
        infected = random.binomial(
            int(susceptible), min(today * recovery * infectious / population, 1)
        )
        onsets = random.binomial(int(exposed), onset)
        infectious += onsets - random.binomial(infectious, recovery)
        susceptible, exposed = susceptible - infected, exposed + infected - onsets
        r = today * susceptible / population
        rows.append((r, infected, infected, onsets, susceptible, exposed, infectious))
    names = ["r", "cases", "infections", "onsets", "susceptible", "exposed", "infectious"]
    return _simulation(rows, names, _generation(_in_second_stage(onset, recovery)), seed)


def sir_with_testing(
    r0: DailyValues = _GRICE_R0,
    *,
    days: int | None = None,
    days_infectious: float = 15,
    testing_rate: float = 1 / 15,
    population: int = 5_000_000,
    initial: int = 10,
) -> Simulation:
    """The deterministic model of Grice et al. (appendix A). Its cases are those who are tested."""
    basic, recovery = daily("r0", r0, days), _rate("days_infectious", days_infectious)
    testing = number("testing_rate", testing_rate, 1e-3, 1 - recovery)
    (susceptible, untested), tested, rows = _start(population, initial), 0.0, []
    for today in basic:
        r, found = today * susceptible / population, testing * untested
        infected = min(r * recovery * (untested + tested), susceptible)
        rows.append((r, found, infected, susceptible, untested, tested))
        susceptible -= infected
        untested += infected - found - recovery * untested
        tested += found - recovery * tested
    names = ["r", "cases", "infections", "susceptible", "untested", "tested"]
    delay = Delay.from_pmf(_generation(_still_in(testing + recovery)).pmf)
    return _simulation(rows, names, _generation(_still_in(recovery)), seed=0, delay=delay)


def _rate(name: str, days: float) -> float:
    return 1 / number(name, days, 1, _LONGEST_STAGE)


def _start(population: int, initial: int) -> tuple[float, float]:
    population = number("population", population, 1, 1e11, int)
    initial = number("initial", initial, 1, population, int)
    return population - initial, initial


def _still_in(leaving: float) -> Floats:
    """The chance of being in the first stage, by days since the end of the day of infection."""
    return (1 - leaving) ** np.arange(float(MAX_LAG))


def _in_second_stage(entering: float, leaving: float) -> Floats:
    arrivals = np.r_[0, entering * _still_in(entering)]
    return np.convolve(arrivals, _still_in(leaving))[:MAX_LAG]


def _generation(infectiousness: Floats) -> GenerationTime:
    kept = infectiousness[: np.flatnonzero(infectiousness > _TAIL)[-1] + 1]
    return GenerationTime.from_pmf(np.r_[0, kept / kept.sum()])


def _simulation(
    rows: Sequence[tuple[float, ...]],
    names: list[str],
    generation: GenerationTime,
    seed: int,
    **more: Any,
) -> Simulation:
    values = np.array(rows, dtype=float)
    true_r, cases = by_day(values[:, 0], "r"), by_day(values[:, 1], "cases")
    states = pd.DataFrame(values[:, 2:], cases.index, names[2:])
    return Simulation(cases, true_r, generation, states=states, seed=seed, **more)
