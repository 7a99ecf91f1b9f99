"""What the marginalised filter takes, carries and gives.

A swarm is an array of blocks, and each field of a block holds a value for each of its particles.
The fields then lie at fixed distances, which lets the compiler vectorise the loops over a block.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rtwidgets.core.arrays import Floats
from rtwidgets.estimators.sird.data import SERIES
from rtwidgets.estimators.sird.priors import Parameters

LANES = 64
"""The particles in a block. Those that only fill up the last block have no weight."""
_INHERITED = (
    # The two walks that are drawn,
    "transmission",  # a log
    "detection",  # a logit
    # the compartments that follow from them, as shares of the population,
    "susceptible",
    "infectious",
    "at_home",
    # the means of the Kalman filters' three walks, as logits,
    "admission",
    "hospital_fatality",
    "home_fatality",
    # the variances and covariances of those and of `hospital`, where home fatality is independent,
    "var_hospital",
    "cov_hospital_admission",
    "cov_hospital_fatality",
    "var_admission",
    "cov_admission_fatality",
    "var_fatality",
    "var_home_fatality",
    # and the next value of `hospital`, with its slopes in `hospital` and in `admission`.
    "next_hospital",
    "by_hospital",
    "by_admission",
)
_DAILY = (
    "hospital",  # the mean log of yesterday's share in hospital, on which today's deaths depend
    "patients",  # that share itself, before today's observations
    "chance",  # of admission or of death, whichever the step in hand needs
    "shock",  # to transmission, in standard deviations
    "risk",  # the share of the susceptible who are infected today
    "new",  # infections
    "weight",
    # The two parts of the normal density of today's observations:
    "squares",  # the standardised errors, squared and summed
    "variances",  # the product of the variances that differ between particles
)
INHERITED_FIELDS = len(_INHERITED)
_FIELDS = [
    *((name, float, LANES) for name in (*_INHERITED, *_DAILY)),
    *((name, float, (len(SERIES), LANES)) for name in ("forecast", "var_forecast")),
]
BLOCK = np.dtype((np.record, _FIELDS))  # a record, so that it has attributes without numba too
Block: TypeAlias = Any  # numba reads a record's fields as attributes
Swarm: TypeAlias = NDArray[Block]


def field_of(swarms: Swarm, name: str, particles: int) -> Floats:
    """From a swarm for each day, with shape (days, particles)."""
    return swarms[name].reshape(len(swarms), -1)[:, :particles]


class Inputs(NamedTuple):
    logs: Floats
    """The observations, with shape (days, series)."""
    noise: tuple[float, ...]
    """The variance of each series' error."""
    parameters: Parameters
    person: float
    """One person's share of the population."""
    first_occupancy: float
    bounded: bool
    """Whether infections must exceed reported cases."""


class Day(NamedTuple):
    """The inputs as the steps of one day need them. An array here would stop the vectorising."""

    logs: tuple[float, ...]
    noise: tuple[float, ...]
    parameters: Parameters
    person: float
    fewest_infections: float
    """As a share of the population; 0 if there is no bound today."""
    days_since_cases: int
    detectable: float
    """The largest share of infections that can be found."""


class Run(NamedTuple):
    """One pass of the filter. The arrays are filled only if it was recorded."""

    log_likelihood: float
    walks: Floats
    """Transmission and detection before resampling, with shape (days, 2, particles)."""
    parents: NDArray[np.int32]
    """The particle that each survivor copies, with shape (days, particles)."""
    moments: Floats
    """Each series' expected log and its square, given the days before: shape (days, series, 2)."""
