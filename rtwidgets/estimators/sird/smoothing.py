"""Paths of all the states, given all the data.

One run's ancestry collapses to a few early paths, and backward sampling of particles fails because
the compartments follow from the walks. So paths are pooled over independent runs, weighted by each
run's likelihood, and the other walks are then drawn by Kalman smoothing along each path.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit, logsumexp

from rtwidgets.core import progress
from rtwidgets.core.arrays import Bools, Floats
from rtwidgets.core.errors import InputError
from rtwidgets.core.workers import pool_or_threads
from rtwidgets.estimators.sird import marginal as m
from rtwidgets.estimators.sird.model import MarginalModel, steps
from rtwidgets.estimators.sird.priors import Parameters
from rtwidgets.state_space.model import systematic

_PATHS_PER_RUN, _MOST_PATHS = 20, 1000
_JITTER = 1e-10 * np.eye(4)


@dataclass(frozen=True, eq=False)
class Smoothed:
    paths: dict[str, Floats]
    """Shape (days, paths), in people or as shares."""
    forecast_mean: Floats
    forecast_sd: Floats
    """Shape (days, series), on the log scale, with the error of measurement."""
    log_likelihood: float
    effective_runs: float


def smooth(model: MarginalModel, p: Parameters, particles: int, runs: int, seed: int) -> Smoothed:
    with pool_or_threads(None) as pool:
        futures = [pool.submit(_trace, model, p, particles, (seed, run + 1)) for run in range(runs)]
        for done, future in enumerate(futures):
            progress.report(done / runs)
            future.result()
    totals, traced, moments = map(np.array, zip(*(each.result() for each in futures), strict=True))
    if not np.isfinite(totals).any():
        raise InputError("No path of the model fits these data. Check the population and units.")
    weights, random = np.exp(totals - logsumexp(totals)), np.random.default_rng(seed)
    chosen = systematic(
        weights.repeat(_PATHS_PER_RUN), min(runs * _PATHS_PER_RUN, _MOST_PATHS), random
    )
    transmission, detection = np.concatenate(traced, axis=1)[:, chosen].transpose(2, 0, 1).copy()
    history = m.replay(*model.arguments(p), transmission)
    has_cases = model.observed.logs["cases"].notna().to_numpy()
    detection = _bridged(detection, has_cases, p, random)
    paths = _paths(model, p, history, _drawn_back(history, p, random), transmission, detection)
    # Unweighted: a run's weight knows the future, and a forecast must not.
    mean, square = moments[np.isfinite(totals)].mean(axis=0).transpose(2, 0, 1)
    sd = np.sqrt(np.maximum(square - mean**2, 0) + model.errors**2)
    return Smoothed(
        paths, mean, sd, float(logsumexp(totals) - np.log(runs)), 1 / (weights @ weights)
    )


def _trace(
    model: MarginalModel, p: Parameters, particles: int, stream: tuple[int, int]
) -> tuple[float, Floats, Floats]:
    random = np.random.default_rng(stream)
    total, walks, parents, moments = model.run(p, particles, random, True)
    paths = np.zeros((len(walks), _PATHS_PER_RUN, 2))
    line = random.integers(particles, size=_PATHS_PER_RUN)
    for day in reversed(range(len(walks) if np.isfinite(total) else 0)):
        line = parents[day, line]
        paths[day] = walks[day, line]
    return total, paths, moments


def _bridged(drawn: Floats, known: Bools, p: Parameters, random: np.random.Generator) -> Floats:
    """Detection was drawn only on days with cases. A free walk is bent to pass through those."""
    free = logit(p.initial_detection) + random.normal(0, p.detection_step, drawn.shape).cumsum(0)
    days = np.arange(len(drawn))
    misses = [np.interp(days, [-1, *days[known]], [0, *miss]) for miss in (drawn - free)[known].T]
    return free + np.transpose(misses)


def _drawn_back(history: Floats, p: Parameters, random: np.random.Generator) -> Floats:
    """Backward sampling of the Kalman filters' four states: shape (days, paths, 4)."""
    days, count, _ = history.shape
    layout = np.array(
        [[m.HH, m.HA, m.HF, 0], [m.HA, m.AA, m.AF, 0], [m.HF, m.AF, m.FF, 0], [0, 0, 0, m.PP]]
    )
    innovations = np.diag([0, *steps(p)[1:4] ** 2]) + _JITTER
    drawn, slopes = np.empty((days, count, 4)), np.tile(np.eye(4), (count, 1, 1))
    for day in reversed(range(days)):
        mean = history[day, :, m.HOSPITAL : m.HOME_FATALITY + 1]
        covariance = history[day][:, layout] * (layout > 0)
        if day < days - 1:
            slopes[:, 0, :2] = history[day][:, [m.BY_HOSPITAL, m.BY_ADMISSION]]
            shared = slopes @ covariance
            gain = np.linalg.solve(shared @ slopes.mT + innovations, shared).mT
            surprise = drawn[day + 1] - np.c_[history[day, :, m.NEXT_HOSPITAL], mean[:, 1:]]
            mean = mean + (gain @ surprise[..., None])[..., 0]
            covariance = covariance - gain @ shared
        root = np.linalg.cholesky(covariance + 100 * _JITTER)
        drawn[day] = mean + (root @ random.standard_normal((count, 4, 1)))[..., 0]
    return drawn


def _paths(
    model: MarginalModel,
    p: Parameters,
    history: Floats,
    drawn: Floats,
    transmission: Floats,
    detection: Floats,
) -> dict[str, Floats]:
    people, before = model.observed.population, np.exp(np.minimum(drawn[..., 0], 0))
    admission, hospital_fatality, home_fatality = expit(drawn[..., 1:]).transpose(2, 0, 1)
    susceptible, infectious = history[..., m.SUSCEPTIBLE], history[..., m.INFECTIOUS]
    was_infectious, at_home = _yesterday(infectious, p.initial_infectious), np.zeros_like(before)
    for day, arriving in enumerate((1 - admission) * p.recovery_rate * was_infectious):
        at_home[day] = (1 - p.home_exit_rate) * (at_home[day - 1] if day else 0) + arriving
    last = (1 - p.hospital_exit_rate) * before[-1] + admission[
        -1
    ] * p.recovery_rate * was_infectious[-1]
    new = np.minimum(np.exp(transmission) * was_infectious, 1) * _yesterday(
        susceptible, p.initial_susceptible
    )
    r0 = np.exp(transmission) / p.recovery_rate
    return {
        "r": r0 * susceptible,
        "r0": r0,
        "susceptible": susceptible,
        "infectious": people * infectious,
        "infections": people * new,
        "detected": expit(detection) * np.exp(-p.undetectable),
        "admission": admission,
        "occupancy": people * np.vstack([before[1:], last]),
        "at_home": people * at_home,
        "hospital_death_probability": hospital_fatality * p.hospital_exit_rate,
        "home_death_probability": home_fatality * p.home_exit_rate,
        "hospital_deaths": people * hospital_fatality * p.hospital_exit_rate * before,
        "other_deaths": people * home_fatality * p.home_exit_rate * _yesterday(at_home, 0),
    }


def _yesterday(paths: Floats, first: float) -> Floats:
    return np.vstack([np.full(paths.shape[1], first), paths[:-1]])
