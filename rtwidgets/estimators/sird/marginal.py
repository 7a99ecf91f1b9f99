"""The marginalised filter: particles draw only transmission and detection.

Each carries an extended Kalman filter for the log of those in hospital and the logits of admission
and of fatality in hospital, and a scalar one for the logit of fatality at home.
"""

from math import exp, inf, isnan, log, sqrt

import numpy as np

from rtwidgets.core.arrays import Floats, Ints
from rtwidgets.estimators.compiled import inner_kernel, kernel
from rtwidgets.estimators.resampling import systematic
from rtwidgets.estimators.sird.data import (
    CASES,
    HOSPITAL_DEATHS,
    OCCUPANCY,
    OTHER_DEATHS,
    SEROPREVALENCE,
    TINY,
)
from rtwidgets.estimators.sird.priors import Parameters
from rtwidgets.estimators.sird.tails import LOG_ROOT_TWO_PI, truncated_normal

_RESAMPLE_BELOW = 0.7
# A particle's columns. The filters' four means are followed by their covariances, in which H, A,
# F and P stand for those four in order.
TRANSMISSION, DETECTION, SUSCEPTIBLE, INFECTIOUS, AT_HOME = range(5)
HOSPITAL, ADMISSION, HOSPITAL_FATALITY, HOME_FATALITY = range(5, 9)
HH, HA, HF, AA, AF, FF, PP = range(9, 16)
# Tomorrow's log of those in hospital, and its slopes in today's and in admission.
NEXT_HOSPITAL, BY_HOSPITAL, BY_ADMISSION = range(16, 19)
WIDTH = 19


@inner_kernel
def _share(logit: float) -> float:
    return 1 / (1 + exp(-logit))


@inner_kernel
def _logit(share: float) -> float:
    return log(share / (1 - share))


@kernel
def _initial(count: int, p: Parameters, in_hospital: float) -> Floats:
    swarm = np.zeros((count, WIDTH))
    swarm[:, TRANSMISSION] = log(p.initial_transmission)
    swarm[:, DETECTION] = _logit(p.initial_detection)
    swarm[:, SUSCEPTIBLE], swarm[:, INFECTIOUS] = p.initial_susceptible, p.initial_infectious
    swarm[:, NEXT_HOSPITAL], swarm[:, ADMISSION] = log(in_hospital), _logit(p.initial_admission)
    swarm[:, HOSPITAL_FATALITY] = _logit(p.initial_hospital_fatality)
    swarm[:, HOME_FATALITY] = _logit(p.initial_home_fatality)
    return swarm


@inner_kernel
def _predict(s: Floats, i: int, p: Parameters) -> None:
    """Move the filters on a day. HOSPITAL always holds yesterday's, which the deaths depend on."""
    stay, enter = s[i, BY_HOSPITAL], s[i, BY_ADMISSION]
    s[i, HOSPITAL] = s[i, NEXT_HOSPITAL]
    s[i, HH] = stay**2 * s[i, HH] + 2 * stay * enter * s[i, HA] + enter**2 * s[i, AA]
    s[i, HA] = stay * s[i, HA] + enter * s[i, AA]
    s[i, HF] = stay * s[i, HF] + enter * s[i, AF]
    s[i, AA] += p.admission_step**2
    s[i, FF] += p.hospital_fatality_step**2
    s[i, PP] += p.home_fatality_step**2


@inner_kernel
def _spread(s: Floats, i: int, h: float, a: float, f: float) -> tuple[float, float, float, float]:
    """A linear function's covariance with each of the three states, and its own variance."""
    with_h = h * s[i, HH] + a * s[i, HA] + f * s[i, HF]
    with_a = h * s[i, HA] + a * s[i, AA] + f * s[i, AF]
    with_f = h * s[i, HF] + a * s[i, AF] + f * s[i, FF]
    return with_h, with_a, with_f, h * with_h + a * with_a + f * with_f


@inner_kernel
def _update(
    s: Floats, i: int, spread: tuple[float, float, float, float], surprise: float, noise: float
) -> float:
    """Condition on one observation, and return its predictive variance."""
    h, a, f, variance = spread
    precision = 1 / (variance + noise)
    s[i, HOSPITAL] += h * precision * surprise
    s[i, ADMISSION] += a * precision * surprise
    s[i, HOSPITAL_FATALITY] += f * precision * surprise
    s[i, HH] -= h * h * precision
    s[i, HA] -= h * a * precision
    s[i, HF] -= h * f * precision
    s[i, AA] -= a * a * precision
    s[i, AF] -= a * f * precision
    s[i, FF] -= f * f * precision
    return variance + noise


@inner_kernel
def _tally(moments: Floats, series: int, weight: float, mean: float, variance: float) -> None:
    moments[series, 0] += weight * mean
    moments[series, 1] += weight * (mean * mean + variance)


@inner_kernel
def _hospitals(
    s: Floats,
    i: int,
    logs: Floats,
    noise: Floats,
    p: Parameters,
    person: float,
    moments: Floats,
    weight: float,
) -> tuple[float, float]:
    """Deaths in hospital and occupancy: the sum of squared scores, and the product of variances."""
    before, admission_before = s[i, HOSPITAL], s[i, ADMISSION]
    patients = exp(before)
    admission = _share(admission_before)
    fatality = _share(s[i, HOSPITAL_FATALITY])
    dying = fatality * p.hospital_exit_rate * patients
    by_patients, deaths = dying / (person + dying), log(person + dying)
    admitted = admission * p.recovery_rate * s[i, INFECTIOUS]
    staying = (1 - p.hospital_exit_rate) * patients
    total = staying + admitted + TINY
    stay, enter, occupancy = staying / total, (1 - admission) * admitted / total, log(total)
    spread = _spread(s, i, by_patients, 0.0, by_patients * (1 - fatality))
    if weight > 0:
        _tally(moments, HOSPITAL_DEATHS, weight, deaths, spread[3])
        _tally(moments, OCCUPANCY, weight, occupancy, _spread(s, i, stay, enter, 0.0)[3])
    squares, variances = 0.0, 1.0
    if not isnan(logs[HOSPITAL_DEATHS]):
        surprise = logs[HOSPITAL_DEATHS] - deaths
        variances = _update(s, i, spread, surprise, noise[HOSPITAL_DEATHS])
        squares = surprise**2 / variances
    if not isnan(logs[OCCUPANCY]):
        moved = stay * (s[i, HOSPITAL] - before) + enter * (s[i, ADMISSION] - admission_before)
        surprise = logs[OCCUPANCY] - occupancy - moved
        variance = _update(s, i, _spread(s, i, stay, enter, 0.0), surprise, noise[OCCUPANCY])
        squares, variances = squares + surprise**2 / variance, variances * variance
    moved = stay * (s[i, HOSPITAL] - before) + enter * (s[i, ADMISSION] - admission_before)
    s[i, NEXT_HOSPITAL] = min(occupancy + moved, 0)
    s[i, BY_HOSPITAL] = stay
    s[i, BY_ADMISSION] = enter
    return squares, variances


@inner_kernel
def _homes(
    s: Floats,
    i: int,
    logs: Floats,
    noise: Floats,
    p: Parameters,
    person: float,
    moments: Floats,
    weight: float,
) -> tuple[float, float]:
    """As `_hospitals`, for the other deaths."""
    fatality = _share(s[i, HOME_FATALITY])
    dying = fatality * p.home_exit_rate * s[i, AT_HOME]
    deaths, slope = log(person + dying), (1 - fatality) * dying / (person + dying)
    arriving = _share(-s[i, ADMISSION]) * p.recovery_rate * s[i, INFECTIOUS]
    s[i, AT_HOME] = (1 - p.home_exit_rate) * s[i, AT_HOME] + arriving
    if weight > 0:
        _tally(moments, OTHER_DEATHS, weight, deaths, slope**2 * s[i, PP])
    if isnan(logs[OTHER_DEATHS]):
        return 0.0, 1.0
    surprise, variance = logs[OTHER_DEATHS] - deaths, slope**2 * s[i, PP] + noise[OTHER_DEATHS]
    s[i, HOME_FATALITY] += slope * s[i, PP] / variance * surprise
    s[i, PP] *= noise[OTHER_DEATHS] / variance
    return surprise**2 / variance, variance


@inner_kernel
def _infect(s: Floats, i: int, transmission: float, p: Parameters) -> float:
    new = min(transmission * s[i, INFECTIOUS], 1) * s[i, SUSCEPTIBLE]
    s[i, SUSCEPTIBLE] -= new
    s[i, INFECTIOUS] += new - p.recovery_rate * s[i, INFECTIOUS]
    return new


@kernel
def run(
    logs: Floats,
    noise: Floats,
    p: Parameters,
    person: float,
    in_hospital: float,
    bounded: bool,
    count: int,
    random: np.random.Generator,
    record: bool,
) -> tuple[float, Floats, Ints, Floats]:
    """The log-likelihood. If `record`: each day's two walks, each survivor's parent, and the first
    two moments of each series' log mean, given the days before."""
    days = len(logs)
    s = _initial(count, p, in_hospital)
    spare = np.empty((count, WIDTH))
    weights = np.full(count, 1 / count)
    walks, parents = np.empty((days * record, count, 2)), np.empty((days * record, count), np.int64)
    all_moments, scores = np.zeros((days, 5, 2)), np.empty(count)
    total, gap, detectable = 0.0, 0, exp(-p.undetectable)
    for day in range(days):
        today, moments, gap = logs[day], all_moments[day], gap + 1
        has_cases, has_serology = not isnan(today[CASES]), not isnan(today[SEROPREVALENCE])
        least = exp(today[CASES]) if has_cases and bounded else 0.0
        shocks = random.standard_normal(count)
        for i in range(count):
            weight = weights[i] * record
            _predict(s, i, p)
            squares, variances = _hospitals(s, i, today, noise, p, person, moments, weight)
            more, variance = _homes(s, i, today, noise, p, person, moments, weight)
            squares += more

            walk = s[i, TRANSMISSION] + p.transmission_step * shocks[i]
            transmission, meetings = exp(walk), s[i, SUSCEPTIBLE] * s[i, INFECTIOUS]
            if has_cases:
                s[i, DETECTION] += p.detection_step * sqrt(gap) * random.standard_normal()
            detected = detectable * _share(s[i, DETECTION]) if has_cases else 1.0
            if record:  # before the bound, which has seen today's cases
                expected = transmission * meetings
                _tally(moments, CASES, weight, log(detected * expected + TINY), 0.0)
                _tally(
                    moments,
                    SEROPREVALENCE,
                    weight,
                    log(max(s[i, SUSCEPTIBLE] - expected, TINY)),
                    0.0,
                )
            if transmission * meetings < least or transmission * s[i, INFECTIOUS] > 1:
                upper = -(log(s[i, INFECTIOUS]) + s[i, TRANSMISSION]) / p.transmission_step
                room = min(log(least / (s[i, SUSCEPTIBLE] + TINY)), 0) if least else -inf
                shock = truncated_normal(upper + room / p.transmission_step, upper, random.random())
                walk = s[i, TRANSMISSION] + p.transmission_step * shock
                transmission = exp(walk)
            s[i, TRANSMISSION] = walk
            new = _infect(s, i, transmission, p)
            if has_cases:
                squares += (today[CASES] - log(detected * new + TINY)) ** 2 / noise[CASES]
            if has_serology:
                squares += (today[SEROPREVALENCE] - log(s[i, SUSCEPTIBLE] + TINY)) ** 2 / noise[
                    SEROPREVALENCE
                ]
            score = -0.5 * (squares + log(variances * variance))
            scores[i] = -inf if isnan(score) or weights[i] == 0 else score

        highest = scores.max()
        if highest == -inf:
            return -inf, walks, parents, all_moments
        weights *= np.exp(scores - highest)
        mass = weights.sum()
        weights /= mass
        total += highest + log(mass) - LOG_ROOT_TWO_PI * np.isfinite(today).sum()
        total -= 0.5 * (has_cases * log(noise[CASES]) + has_serology * log(noise[SEROPREVALENCE]))
        gap = 0 if has_cases else gap
        if record:
            walks[day], parents[day] = s[:, :2], np.arange(count)
        if (weights**2).sum() * count * _RESAMPLE_BELOW > 1 or day == days - 1:
            chosen = systematic(weights, count, random.random())
            for i in range(count):
                for column in range(WIDTH):
                    spare[i, column] = s[chosen[i], column]
            s, spare, weights[:] = spare, s, 1 / count
            if record:
                parents[day] = chosen
    return total, walks, parents, all_moments


@kernel
def replay(
    logs: Floats,
    noise: Floats,
    p: Parameters,
    person: float,
    in_hospital: float,
    transmission: Floats,
) -> Floats:
    """Every day's columns along given paths of log transmission, which have shape (days, paths)."""
    days, count = transmission.shape
    s = _initial(count, p, in_hospital)
    history = np.empty((days, count, WIDTH))
    unused = np.zeros((5, 2))
    for day in range(days):
        for i in range(count):
            _predict(s, i, p)
            _hospitals(s, i, logs[day], noise, p, person, unused, 0.0)
            _homes(s, i, logs[day], noise, p, person, unused, 0.0)
            _infect(s, i, exp(transmission[day, i]), p)
        history[day] = s
    return history
