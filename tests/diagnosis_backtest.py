"""Simulated counts with known faults, and how many of those faults the diagnosis finds.

`core/test_backtest.py` holds the scores to their bounds, and `benchmarks/constants.py` shows what
each constant of the diagnosis does to them.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from zlib import crc32

import numpy as np
import pandas as pd

import rtwidgets as rt
from rtwidgets.core.quality.diagnosis import diagnose

SERIES = 150
TRIALS: dict[str, tuple[Callable, tuple[str, ...]]] = {}
ANY_FAULT = ("fall", "leap", "backlogs", "silence", "dip")


def trial(*faults):
    """Register a function that returns counts and their faulty days, or None if they are sound."""

    def register(make):
        TRIALS[make.__name__] = make, faults
        return make

    return register


def expected_counts(random, days=None, levels=(30, 5000), weekdays=True):
    """A slow wave that ends at a level within these bounds."""
    day = np.arange(days or random.integers(45, 120))
    growth = random.uniform(0, 0.05) * np.sin(day / random.uniform(10, 30) + random.uniform(0, 7))
    curve = np.exp(growth.cumsum() - growth.sum() + random.uniform(*np.log(levels)))
    pattern = np.exp(random.normal(0, random.choice([0, 0.15, 0.35]) * weekdays, 7))
    return curve * np.resize(pattern / pattern.mean(), len(day))


def noisy(random, expected):
    dispersion = random.choice([0.001, 0.005, 0.03])
    return random.poisson(random.gamma(1 / dispersion, dispersion * expected)).astype(float)


def ending_in(random, factors, **shape):
    expected = expected_counts(random, **shape)
    expected[-len(factors) :] *= factors
    return noisy(random, expected)


def held_back(counts, is_reported):
    """Each day's cases wait for the next day that has a report."""
    totals = np.maximum.accumulate(np.where(is_reported, counts.cumsum(), 0))
    return np.diff(totals, prepend=0)


def on_weekdays(random, counts, weekdays):
    is_reported = np.isin((np.arange(len(counts)) + random.integers(7)) % 7, weekdays)
    return held_back(counts, is_reported), np.flatnonzero(~is_reported)


def in_weeks(counts):
    return pd.Series(counts).rolling(7).sum().iloc[::-7].iloc[::-1].dropna()


def by_onset(counts):
    series = pd.Series(counts)
    series.attrs["dated_by"] = "onset"
    return series


# Sound counts. The score is the share of series that get a false alarm.


@trial(*ANY_FAULT)
def ordinary(random):
    return noisy(random, expected_counts(random)), None


@trial(*ANY_FAULT)
def young(random):
    return noisy(random, expected_counts(random, random.integers(8, 30))), None


@trial(*ANY_FAULT, "unreported")
def small_clusters(random):
    expected = expected_counts(random, levels=(0.5, 6), weekdays=False)
    return random.poisson(random.gamma(2, expected / 2)) + np.eye(len(expected))[0], None


@trial("batches")
def chance_zeros(random):
    return noisy(random, expected_counts(random, 45, (1, 8), weekdays=False)), None


@trial("silence")
def outbreak_ends(random):
    expected = random.uniform(3, 40) * np.exp(-((np.arange(-25, 60) / random.uniform(3, 12)) ** 2))
    return random.poisson(random.gamma(3, expected / 3)) + np.eye(85)[25], None


@trial(*ANY_FAULT)
def regular_batches(random):
    weekdays = [[0], [0, 3], [0, 1, 2, 3, 4]][random.integers(3)]
    return on_weekdays(random, noisy(random, expected_counts(random)), weekdays)[0], None


@trial(*ANY_FAULT)
def weekly_totals(random):
    expected = expected_counts(random, 140, (3, 500))
    return in_weeks(noisy(random, expected * np.exp(random.normal(0, 0.1, 20)).repeat(7))), None


@trial("fall")
def real_decline(random):
    days = np.arange(1, random.integers(6, 15))
    return ending_in(random, np.exp(-random.uniform(0.04, 0.12) * days)), None


@trial("fall")
def real_step_down(random):
    return ending_in(random, [random.uniform(0.4, 0.7)] * random.integers(4, 7)), None


@trial("leap", "backlogs")
def real_step_up(random):
    return ending_in(random, [random.uniform(4, 8)] * random.integers(4, 9)), None


@trial("silence")
def days_after_two_backlogs(random):
    counts = noisy(random, expected_counts(random, 60))
    counts[[30, 32]] *= random.uniform(40, 80)
    return counts, None


@trial("batches")
def quiet_weekends(random):
    expected = expected_counts(random, 60, (1000, 5000), weekdays=False)
    return random.poisson(expected * np.resize([1, 1, 1, 1, 1, 1, 0.08], 60)), None


@trial("backlogs")
def cluster_in_a_small_outbreak(random):
    counts = random.poisson(1, 60)
    counts[30] = random.integers(8, 20)
    return counts, None


@trial("fall")
def slight_fall_in_large_counts(random):
    expected = np.full(60, 1e5)
    expected[-1] *= random.uniform(0.85, 0.95)
    return random.poisson(expected), None


@trial("fall")
def after_an_odd_week(random):
    expected = expected_counts(random, 100)
    expected[-7 * random.integers(1, 4) - 2 :][:2] *= 2.5
    return noisy(random, expected), None


# Faulty counts. The score is the share of the faulty days that are missed.


@trial("fall")
def last_day_incomplete(random):
    return ending_in(random, [random.uniform(0.3, 0.75)]), [-1]


@trial("fall")
def three_days_incomplete(random):
    return ending_in(random, [0.8, 0.6, 0.3]), range(-3, 0)


@trial("fall")
def eight_days_incomplete(random):
    return ending_in(random, [0.9, 0.85, 0.8, 0.7, 0.6, 0.5, 0.35, 0.2]), range(-8, 0)


@trial("fall")
def young_and_incomplete(random):
    return ending_in(random, [0.8, 0.6, 0.3], days=random.integers(8, 30)), range(-3, 0)


@trial("fall")
def incomplete_after_a_backlog(random):
    counts = ending_in(random, [0.8, 0.6, 0.3], days=100)
    counts[-random.integers(15, 40)] *= 10
    return counts, range(-3, 0)


@trial("fall", "recent_onsets")
def onsets_incomplete(random):
    return by_onset(ending_in(random, np.linspace(0.85, 0.05, 12), levels=(200, 5000))), range(
        -12, 0
    )


@trial("fall")
def last_week_incomplete(random):
    return in_weeks(ending_in(random, [random.uniform(0.4, 0.8)] * 7, days=140)), range(-7, 0)


@trial("dip")
def holiday_dip(random):
    after = [1.3, 1.2, 1.1, 1][: random.integers(1, 5)]
    return ending_in(random, [0.4, 0.4, *after]), [-len(after) - 2, -len(after) - 1]


@trial("leap")
def last_reports_leap(random):
    days = random.integers(1, 4)
    return ending_in(random, [random.uniform(5, 20)] * days, levels=(8, 2000)), range(-days, 0)


@trial("backlogs")
def backlog(random):
    counts, day = noisy(random, expected_counts(random, levels=(8, 2000))), random.integers(10, 30)
    days = np.arange(day, day + random.integers(1, 3))
    counts[days] *= random.uniform(5, 20)
    return counts, days


@trial("silence")
def reporting_pauses(random):
    counts, days = noisy(random, expected_counts(random, 100, (4, 2000))), random.integers(14, 40)
    counts[40 : 40 + days] = random.binomial(counts[40 : 40 + days].astype(int), 0.002)
    return counts, range(40, 40 + days)


@trial("silence")
def reporting_stops(random):
    days = random.integers(4, 12)
    return ending_in(random, [random.choice([0, 0.004, 0.02])] * days, levels=(4, 2000)), range(
        -days, 0
    )


@trial("unreported")
def last_report_is_late(random):
    days = random.integers(1, 4)
    return ending_in(random, [random.choice([0, 0.03])] * days, levels=(5, 100)), range(-days, 0)


@trial("skipped", "unreported")
def small_batches(random):
    weekdays = [[0], [0, 3], [0, 1, 2, 3, 4]][random.integers(3)]
    counts, skipped = on_weekdays(
        random, noisy(random, expected_counts(random, 60, (1.5, 15))), weekdays
    )
    return counts, skipped[skipped > 7]


@trial("skipped")
def days_never_made_up(random):
    counts, days = noisy(random, expected_counts(random, 60, (20, 60))), np.arange(30, 42)
    counts[days], counts[42] = 0, counts[42] / 2
    return counts, days


@trial("long_batches")
def pause_made_up(random):
    counts, days = (
        noisy(random, expected_counts(random, 100)),
        np.arange(40, random.integers(55, 70)),
    )
    counts[days[-1] + 1] += random.uniform(0.1, 1) * counts[days].sum()
    counts[days] = 0
    return counts, days


@cache
def simulated(name, seed):
    random = np.random.default_rng([seed, crc32(name.encode())])
    made = [TRIALS[name][0](random) for _ in range(SERIES)]
    return [(rt.Cases.of(stated_new(counts)), days) for counts, days in made]


def stated_new(counts):
    series = pd.Series(counts)
    series.attrs["cumulative"] = False
    return series


def error_rate(name, seed=0):
    """The percentage of sound series with a false alarm, or of faulty days that were missed."""
    errors = []
    for cases, days in simulated(name, seed):
        diagnosis = diagnose(replace(cases))  # a copy, so that no earlier diagnosis is reused
        found = np.any([getattr(diagnosis, fault) for fault in TRIALS[name][1]], axis=0)
        errors.append(found.any() if days is None else 1 - found[list(days)].mean())
    return 100 * np.mean(errors)
