"""The chain ladder: by how much a date's count grows at each delay.

Everything is worked out at once for several origins: today, and the earlier periods from which the
method is replayed to learn its own errors. Each origin weighs only the releases up to itself.
"""

from dataclasses import dataclass

import numpy as np

from rtwidgets.core.arrays import Floats, Ints
from rtwidgets.forecasting.nowcast.tail import HALF_A_CASE, Tail, pooled_ratios
from rtwidgets.forecasting.nowcast.triangle import Releases, Triangle

# In periods. The shape of the delay and its weekday pattern change slowly; its pace, quickly.
_SLOW_HALF_LIFE = 42
_FAST_HALF_LIFE = 3
# A change of pace is expected to have half worn off after this many periods.
_PACE_HALF_LIFE = 28
# Delays share their pace with those that are about this close, in logs.
_LOG_DELAY_REACH = 0.5
# How many cases' worth of evidence it takes to move an estimate halfway from its default.
_CASES_FOR_A_RATIO = 5
_CASES_FOR_A_WEEKDAY = 5
_CASES_FOR_A_PACE = 15
# Each of the first seven delays has its own weekday pattern; then the second week; then the rest.
_WEEKDAY_GROUP_STARTS = np.array([1, 2, 3, 4, 5, 6, 7, 8, 15])
# A release that took back nearly everything is not expected again.
_MOST_REMOVED = 0.5


@dataclass(frozen=True)
class Development:
    """What is expected of a date of each age, as shares of its final count.

    Arrays have the shape (origins, ages). Ages run from 0 to the last one that can still change.
    """

    reported: Floats
    """By the origin. It exceeds 1 where corrections outweigh the cases to come."""
    gains: Floats
    losses: Floats
    """From the origin on."""
    gains_by_today: Floats
    losses_by_today: Floats
    variance: Floats
    """Of the log of the gains, because the ratios rest on few cases."""


def development(triangle: Triangle, tail: Tail | None, origins: Ints) -> Development:
    """The last origin must be today."""
    releases, cycle = triangle.releases, triangle.cycle
    slow = _weighted(releases, origins, cycle, _SLOW_HALF_LIFE)
    fast = _weighted(releases, origins, cycle, _FAST_HALF_LIFE)
    default, evidence = _default_ratios(releases, tail)
    added, removed, before = (x.sum(axis=1) for x in (slow.added, slow.removed, slow.before))
    base = (added + evidence * default) / (before + evidence)
    ratios = base[:, None]
    if cycle > 1:
        # Again, now that quiet weekdays are known: they should not dilute the ratios of busy ones.
        exposed = (slow.before * np.minimum(_busyness(slow, base), 1)).sum(axis=1)
        base = (added + evidence * default) / (exposed + evidence)
        ratios = base[:, None] * _weekday_factors(slow, base)
    pace = _pace(fast, ratios, _scatter(releases, ratios[-1], cycle))

    # From here on the axes are origin, the date's age, and the delay of a report still to come.
    ages, delays = np.arange(triangle.longest)[:, None], np.arange(triangle.longest + 1)
    wait, origin = delays - ages, np.arange(len(origins))[:, None, None]
    weekdays = (origins[origin] + wait) % cycle
    pace_left = 0.5 ** (np.maximum(wait, 0) / _PACE_HALF_LIFE)
    up = (wait > 0) * ratios[origin, weekdays, delays] * np.exp(np.log(pace)[:, None] * pace_left)
    down = (wait > 0) * np.minimum(removed / (before + evidence), _MOST_REMOVED)[:, None]
    growth = np.log1p(up - down)
    share_before = np.exp(-growth[..., ::-1].cumsum(axis=2)[..., ::-1])
    gains, losses = share_before * up, share_before * down
    by_today = origins[origin] + wait <= origins[-1]
    later_cases = added[:, :0:-1].cumsum(axis=1)[:, ::-1]
    return Development(
        reported=share_before[..., 0],
        gains=gains.sum(axis=2),
        losses=losses.sum(axis=2),
        gains_by_today=(gains * by_today).sum(axis=2),
        losses_by_today=(losses * by_today).sum(axis=2),
        variance=1 / (later_cases + _CASES_FOR_A_RATIO),
    )


def close_in_logs(count: int, reach: float) -> Floats:
    """Weights with which each of the numbers 1, 2, ... borrows from the others."""
    logs = np.log(np.arange(1, count + 1))
    return np.exp(-(((logs[:, None] - logs) / reach) ** 2) / 2)


def _weighted(releases: Releases, origins: Ints, cycle: int, half_life: float) -> Releases:
    """Sums in which older releases count for less, with the shape (origins, weekdays, delays)."""
    age = origins[:, None, None] - releases.periods
    on_weekday = releases.periods % cycle == np.arange(cycle)[:, None]
    weights = (age >= 0) * 0.5 ** (np.abs(age) / half_life) * on_weekday
    sums = (weights @ each for each in (releases.added, releases.removed, releases.before))
    return Releases(origins, *sums)


def _default_ratios(releases: Releases, tail: Tail | None) -> tuple[Floats, Floats]:
    """The ratios to fall back on where recent releases are thin, and their weight in cases."""
    ratios = pooled_ratios(releases)
    evidence = np.full(len(ratios), float(_CASES_FOR_A_RATIO))
    if tail:
        shares, unseen = tail.typical, slice(tail.seen + 1, None)
        ratios[unseen] = shares[unseen] / shares[tail.seen : -1] - 1
        evidence[unseen] = releases.at_risk.max()
    return ratios, evidence


def _against(sums: Releases, ratios: Floats) -> tuple[Floats, Floats]:
    """Cases seen and expected, whose quotient is the factor by which the ratios are too low.

    These are Mantel and Haenszel's weights. They hold even where nothing was reported before, as
    for a Sunday's cases on Monday.
    """
    return sums.added / (1 + ratios), sums.before * ratios / (1 + ratios)


def _busyness(sums: Releases, base: Floats) -> Floats:
    """Each weekday's factor over all delays, with the shape (origins, weekdays, 1)."""
    seen, expected = (
        each[..., 1:].sum(axis=2, keepdims=True) for each in _against(sums, base[:, None])
    )
    return (seen + HALF_A_CASE) / (expected + HALF_A_CASE)


def _weekday_factors(sums: Releases, base: Floats) -> Floats:
    """By the weekday of the report. A group of delays with few cases follows the others."""
    seen, expected = _against(sums, base[:, None])
    overall = _busyness(sums, base)
    groups = np.searchsorted(_WEEKDAY_GROUP_STARTS, np.arange(base.shape[1]), side="right")
    together = (groups[:, None] == groups).astype(float)
    weight = _CASES_FOR_A_WEEKDAY / np.maximum(overall, 1)
    return (seen @ together + weight * overall) / (expected @ together + weight)


def _scatter(releases: Releases, ratios: Floats, cycle: int) -> float:
    """How many times more the cells vary than Poisson counts would: about the size of a batch."""
    seen, expected = _against(releases, ratios[releases.periods % cycle])
    seen, expected = seen[:, 1:], expected[:, 1:]
    size = seen + expected
    # The smaller cells, since a change in the delay itself is what moves the large ones.
    small = (seen > 0) & (size <= np.median(size[seen > 0])) if seen.any() else seen > 0
    return max(float(np.median(seen[small])), 1.0) if small.any() else 1.0


def _pace(sums: Releases, ratios: Floats, scatter: float) -> Floats:
    """By origin and delay, how much higher the ratios have been in the last few releases."""
    seen, expected = (each.sum(axis=1)[:, 1:] for each in _against(sums, ratios))
    shared, doubt = close_in_logs(seen.shape[1], _LOG_DELAY_REACH), _CASES_FOR_A_PACE * scatter
    pace = (seen @ shared + doubt) / (expected @ shared + doubt)
    return np.hstack([np.ones((len(pace), 1)), pace])
