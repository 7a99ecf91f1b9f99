"""The authors' algorithm: a particle filter that reads each day's R a fixed lag later.

Equations are numbered as in Koyama et al.
"""

from dataclasses import dataclass
from math import exp, log, pi, tan

import numpy as np

from rtwidgets.core import progress
from rtwidgets.core.arrays import Floats, Ints
from rtwidgets.estimators.compiled import inner_kernel, kernel
from rtwidgets.estimators.hawkes.likelihood import (
    HIGHEST_FIRST_R,
    JUMP,
    LEAST_RATE,
    Data,
    log_likelihood,
)
from rtwidgets.estimators.resampling import systematic

# Each day's posterior is read from a weighted sample of the particles, and kept as quantiles.
_MOST_PARTICLES_READ = 20_000  # the sample is sorted every day, which is slow for millions
_QUANTILES_KEPT = 1_000  # enough to place the limits of a 99% interval
_HIGHEST_R = 1e30  # so that a Cauchy step cannot overflow float32


@dataclass(frozen=True)
class SmoothedParticles:
    quantiles: Floats
    """Shape (evenly spaced quantiles, days − 1)."""
    change_probability: Floats
    log_marginal_likelihood: float
    fewest_effective: float


def smooth(
    data: Data, jump_scale: float, particles: int, random: np.random.Generator
) -> SmoothedParticles:
    days, lags = len(data.counts), data.offspring.shape[1] - 1
    # The state of equation 9: each particle's recent R, with day d in slot d % (lags + 1). That is
    # one more lag than the kernel has, to see a change from the day before.
    ring = np.zeros((particles, lags + 1), np.float32)
    log_weights, weights = np.zeros(particles), np.empty(particles)
    read = min(particles, _MOST_PARTICLES_READ)
    ranks = ((np.arange(_QUANTILES_KEPT) + 0.5) * read / _QUANTILES_KEPT).astype(int)
    quantiles, changes = np.empty((_QUANTILES_KEPT, days - 1)), np.zeros(days - 1)
    evidence, fewest = 0.0, float(particles)
    for day in range(1, days):
        progress.report(day / days)
        _advance(data, day, jump_scale, ring, log_weights, random)
        log_total, effective = _normalise(log_weights, weights)
        evidence += log_total - (log(particles) if day == 1 else 0)
        fewest = min(fewest, effective)
        chosen = systematic(weights, read, random.random())
        # A day is read just before it leaves the ring. At the end, so are all that remain.
        last_settled = day - 1 if day == days - 1 else day - lags
        for settled in range(max(day - lags, 0), last_settled + 1):
            values = ring[chosen, settled % (lags + 1)]
            quantiles[:, settled] = np.sort(values)[ranks]
            if settled:
                before = ring[chosen, (settled - 1) % (lags + 1)]
                changes[settled] = (np.abs(values - before) >= JUMP).mean()
        if effective < particles / 2:
            _resample(ring, systematic(weights, particles, random.random()))
            log_weights[:] = -log(particles)
    return SmoothedParticles(quantiles, changes, evidence, fewest)


@inner_kernel
def _rate(ring: Floats, particle: int, offspring: Floats) -> float:
    """The sum in equation 8."""
    total = 0.0
    for slot in range(len(offspring)):
        total += ring[particle, slot] * offspring[slot]
    return total


@kernel
def _advance(
    data: Data,
    day: int,
    jump_scale: float,
    ring: Floats,
    log_weights: Floats,
    random: np.random.Generator,
) -> None:
    """Draw yesterday's R by equations 6 and 7, and weigh today's count as in equation 12.

    Yesterday's is the last R that bears on that count.
    """
    size = ring.shape[1]
    offspring = np.zeros(size)
    for lag in range(1, size):
        offspring[(day - lag) % size] = data.offspring[day, lag]
    newest, previous = (day - 1) % size, (day - 2) % size
    for particle in range(len(ring)):
        if day == 1:
            r = HIGHEST_FIRST_R * random.random()
        else:
            r = ring[particle, previous] + jump_scale * tan(pi * (random.random() - 0.5))
        ring[particle, newest] = min(max(r, LEAST_RATE), _HIGHEST_R)
        rate = data.spontaneous_rate + _rate(ring, particle, offspring)
        log_weights[particle] += log_likelihood(data, day, rate)[0]


@kernel
def _normalise(log_weights: Floats, weights: Floats) -> tuple[float, float]:
    """Make both sum to 1. Returns the log of their old sum, and the effective sample size."""
    peak, total, squares = log_weights.max(), 0.0, 0.0
    for particle in range(len(weights)):
        weights[particle] = exp(log_weights[particle] - peak)
        total += weights[particle]
        squares += weights[particle] ** 2
    log_total = peak + log(total)
    for particle in range(len(weights)):
        weights[particle] /= total
        log_weights[particle] -= log_total
    return log_total, total**2 / squares


@kernel
def _resample(ring: Floats, chosen: Ints) -> None:
    """Copy duplicates over the particles that died, so that one ring is enough."""
    alive, vacant = np.zeros(len(ring), np.bool_), 0
    for parent in chosen:
        alive[parent] = True
    for draw in range(1, len(chosen)):
        if chosen[draw] == chosen[draw - 1]:
            while alive[vacant]:
                vacant += 1
            for slot in range(ring.shape[1]):
                ring[vacant, slot] = ring[chosen[draw], slot]
            vacant += 1
