"""The nine states' exact equations, for the bootstrap filter and for simulation.

Equations are numbered as in Arias et al.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.special import expit, log_ndtr, logit, ndtri_exp

from rtwidgets.core.arrays import Floats
from rtwidgets.core.errors import InputError
from rtwidgets.core.notes import Note
from rtwidgets.estimators.sird.data import CASES, SERIES, TINY, Observed
from rtwidgets.estimators.sird.priors import HIGHEST_INITIAL_DETECTION, Parameters, priors
from rtwidgets.estimators.sird.swarm import Inputs, Run
from rtwidgets.state_space.model import Model, Prior, Seed, Values

# The rows of the states.
COMPARTMENTS = slice(0, 4)  # susceptible, infectious, in hospital and at home
WALKS = slice(4, 9)  # transmission, admission, fatality in hospital and at home, and detection
MEANS = slice(9, 14)  # the expected log of each series


class ExactModel(Model):
    stated_on_free_scale = Parameters._fields[10:15]  # the five walks' initial values

    def __init__(self, observed: Observed, errors: Floats, bounded: bool) -> None:
        self.observed, self.errors, self.bounded = observed, errors, bounded
        self._logs = np.array(observed.logs, order="C")
        self._log_cases = self._logs[:, CASES]

    @property
    def priors(self) -> Mapping[str, Prior]:  # type: ignore[override]
        """Made only when sampling needs them, since they take half a second to import."""
        return priors()

    def allows(self, parameters: Values) -> bool:
        p = Parameters(**parameters)
        people = p.initial_susceptible + p.initial_infectious + self.observed.first_occupancy
        return people <= 1 and p.initial_detection < HIGHEST_INITIAL_DETECTION

    def initial(self, parameters: Values, particles: int, random: np.random.Generator) -> Floats:
        p, states = Parameters(**parameters), np.zeros(MEANS.stop)
        states[:3] = p.initial_susceptible, p.initial_infectious, self.observed.first_occupancy
        shares = p.initial_admission, p.initial_hospital_fatality, p.initial_home_fatality
        states[WALKS] = np.log(p.initial_transmission), *logit([*shares, p.initial_detection])
        return np.repeat(states[:, None], particles, axis=1)

    def transition(
        self, states: Floats, step: int, parameters: Values, random: np.random.Generator
    ) -> Floats:
        p, shocks = Parameters(**parameters), random.standard_normal((5, states.shape[1]))
        susceptible, infectious, log_transmission = states[[0, 1, WALKS.start]]
        # No more can be infected than are susceptible, nor fewer than are reported.
        upper = -(np.log(infectious) + log_transmission) / p.transmission_step
        lower = np.full_like(upper, -np.inf)
        if self.bounded and not np.isnan(self._log_cases[step]):
            with np.errstate(divide="ignore"):
                gap = self._log_cases[step] - np.log(susceptible)
            lower = upper + np.minimum(gap, 0) / p.transmission_step
        outside = (shocks[0] < lower) | (shocks[0] > upper)
        shocks[0, outside] = _truncated_normal(lower[outside], upper[outside], random)
        return self.advance(states, states[WALKS] + walk_steps(p)[:, None] * shocks, p)

    def advance(self, states: Floats, walks: Floats, p: Parameters) -> Floats:
        """The next day's states, given its random walks: equation 7, and the means of 9."""
        susceptible, infectious, in_hospital, at_home = states[COMPARTMENTS]
        admission, hospital_fatality, home_fatality, detection = expit(walks[1:])
        new = np.minimum(np.exp(walks[0]) * infectious, 1) * susceptible
        leaving, person = p.recovery_rate * infectious, 1 / self.observed.population
        after = np.empty_like(states)
        after[0], after[1] = susceptible - new, infectious - leaving + new
        after[2] = (1 - p.hospital_exit_rate) * in_hospital + admission * leaving
        after[3] = (1 - p.home_exit_rate) * at_home + (1 - admission) * leaving
        after[WALKS] = walks
        after[MEANS] = (
            person + hospital_fatality * p.hospital_exit_rate * in_hospital,
            person + home_fatality * p.home_exit_rate * at_home,
            after[2],
            detection * np.exp(-p.undetectable) * new,
            after[0],
        )
        after[MEANS] = np.log(np.maximum(after[MEANS], TINY))
        return after

    def log_density(self, series: str, value: float, states: Floats, parameters: Values) -> Floats:
        at = SERIES.index(series)
        score = (value - states[MEANS.start + at]) / self.errors[at]
        return -0.5 * score**2 - np.log(self.errors[at] * np.sqrt(2 * np.pi))

    def describe_settings(self) -> str:
        sizes = f"{self.observed.population:.10g} {self.observed.first_occupancy:.10g}"
        return f"{sizes} {self.errors.tolist()} {self.bounded}"

    def check_comparable(self) -> None:
        if self.bounded and self.observed.logs.iloc[:, CASES].notna().any():
            raise InputError(
                Note(
                    "bound_by_cases",
                    "The bound by reported cases uses the data twice, so it has no marginal "
                    "likelihood.",
                    in_python="Sample with bound_by_cases=False.",
                    on_page="Switch the bound off, and sample again.",
                )
            )


class MarginalModel(ExactModel):
    """The same model, with three of the five walks integrated out."""

    def log_likelihood(
        self, data: pd.DataFrame, parameters: Values, particles: int = 1000, seed: Seed = 0
    ) -> float:
        random = np.random.default_rng(seed)
        return self.run(Parameters(**parameters), particles, random, record=False).log_likelihood

    def run(self, p: Parameters, particles: int, random: np.random.Generator, record: bool) -> Run:
        from rtwidgets.estimators.sird import marginal  # numba is slow to import

        return marginal.run(self.inputs(p), particles, random, record)

    def inputs(self, p: Parameters) -> Inputs:
        return Inputs(
            logs=self._logs,
            noise=tuple((self.errors**2).tolist()),
            parameters=p,
            person=1 / self.observed.population,
            first_occupancy=self.observed.first_occupancy,
            bounded=self.bounded,
        )


def walk_steps(p: Parameters) -> Floats:
    """The standard deviation of a day's change in each of the WALKS."""
    fatalities = p.hospital_fatality_step, p.home_fatality_step
    return np.array([p.transmission_step, p.admission_step, *fatalities, p.detection_step])


def _truncated_normal(lower: Floats, upper: Floats, random: np.random.Generator) -> Floats:
    """By the inverse survival function in logs, which holds far out in the tail."""
    beyond_lower, beyond_upper = log_ndtr(-lower), log_ndtr(-upper)
    inside = np.log1p(random.random(len(lower)) * np.expm1(beyond_upper - beyond_lower))
    return np.clip(-ndtri_exp(beyond_lower + inside), lower, upper)
