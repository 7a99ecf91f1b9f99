"""How late cases are reported: step 1 of the nowcast.

A chain ladder gives the ratio by which a date's count grows at each delay. A young outbreak cannot
yet have shown its longest delays, so those follow a gamma distribution fitted to the shorter ones.

Everything is worked out at once for several origins: today, and the earlier periods from which the
method is replayed to learn its own errors. Each origin weighs only the releases up to itself.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from rtwidgets.core.arrays import Floats, Ints
from rtwidgets.forecasting.nowcast.triangle import ReleaseCounts, Triangle

# In periods. The delay's shape and the method's errors change slowly; the delay's pace, quickly.
SLOW_HALF_LIFE = 42
_FAST_HALF_LIFE = 3
# A change of pace is expected to have half worn off after this many periods.
_PACE_HALF_LIFE = 28
# Delays that are about this close, in logs, share their pace and their errors.
_LOG_DELAY_REACH = 0.5
# How many cases' worth of evidence it takes to move an estimate halfway from its default.
PRIOR_CASES = 5
_PRIOR_CASES_FOR_A_PACE = 15
# Each of the first seven delays has its own weekday pattern; then the second week; then the rest.
_WEEKDAY_GROUP_STARTS = np.array([1, 2, 3, 4, 5, 6, 7, 8, 15])

# Fewer cases than this say little about whether reports come so late.
_CASES_THAT_SHOW_A_DELAY = 20
# A count has settled once it changes by less than this share.
_SHARE_IGNORED = 0.003
# Reports have died out if the longer half of the delays that can be seen adds less than this.
_SHARE_IN_THE_LONGER_HALF = 0.02
# Keeps a ratio finite where nothing had been reported before.
HALF_A_CASE = 0.5
# The gamma distributions that are tried.
_MEANS_IN_DAYS = np.geomspace(0.5, 90, 60)
_SDS_OVER_MEANS = np.geomspace(0.25, 1.6, 15)
# The prior: a mean delay of a week, give or take a factor of e.
_USUAL_MEAN_DAYS = 7.0
_LOG_MEAN_SD = 1.0
# Keeps the log of a share finite.
_LEAST_SHARE = 1e-12


@dataclass(frozen=True)
class ExpectedShares:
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


@dataclass(frozen=True)
class UnseenDelays:
    """Gamma distributions of the delay, weighted by how well they fit the delays that were seen."""

    longest_seen: int
    """The longest delay that enough cases could have shown, in periods."""
    shares: Floats
    """Shape (distributions, delays): the share that is reported by each delay."""
    weights: Floats

    @property
    def typical(self) -> Floats:
        """The shares of the distribution that leaves the median share unseen."""
        order = np.argsort(self.shares[:, self.longest_seen] / self.shares[:, -1])
        return self.shares[order[np.searchsorted(self.weights[order].cumsum(), 0.5)]]

    def up_to_delay(self, longest: int) -> "UnseenDelays":
        return UnseenDelays(self.longest_seen, self.shares[:, : longest + 1], self.weights)


def chain_ladder(triangle: Triangle, unseen: UnseenDelays | None, origins: Ints) -> ExpectedShares:
    """Estimate the shares reported and still to come, at each origin. The last origin is today."""
    releases, cycle = triangle.releases, triangle.cycle
    slow = _weighted(releases, origins, cycle, SLOW_HALF_LIFE)
    fast = _weighted(releases, origins, cycle, _FAST_HALF_LIFE)
    default, evidence = _default_ratios(releases, unseen)
    added, removed, before = (x.sum(axis=1) for x in (slow.added, slow.removed, slow.before))
    base = (added + evidence * default) / (before + evidence)
    ratios = base[:, None]
    if cycle > 1:
        ratios = base[:, None] * _weekday_factors(slow, base)
    pace = _pace(fast, ratios)

    # From here on the axes are origin, the date's age, and the delay of a report still to come.
    ages, delays = np.arange(triangle.longest)[:, None], np.arange(triangle.longest + 1)
    wait, origin = delays - ages, np.arange(len(origins))[:, None, None]
    weekdays = (origins[origin] + wait) % cycle
    pace_left = 0.5 ** (np.maximum(wait, 0) / _PACE_HALF_LIFE)
    up = (wait > 0) * ratios[origin, weekdays, delays] * np.exp(np.log(pace)[:, None] * pace_left)
    down = (wait > 0) * (removed / (before + evidence))[:, None]
    growth = np.log1p(up - down)
    share_before = np.exp(-growth[..., ::-1].cumsum(axis=2)[..., ::-1])
    gains, losses = share_before * up, share_before * down
    by_today = origins[origin] + wait <= origins[-1]
    return ExpectedShares(
        reported=share_before[..., 0],
        gains=gains.sum(axis=2),
        losses=losses.sum(axis=2),
        gains_by_today=(gains * by_today).sum(axis=2),
        losses_by_today=(losses * by_today).sum(axis=2),
    )


def close_in_logs(count: int) -> Floats:
    """Weights with which each of the numbers 1, 2, ... borrows from the others."""
    logs = np.log(np.arange(1, count + 1))
    return np.exp(-(((logs[:, None] - logs) / _LOG_DELAY_REACH) ** 2) / 2)


def _weighted(
    releases: ReleaseCounts, origins: Ints, cycle: int, half_life: float
) -> ReleaseCounts:
    """Sums in which older releases count for less, with the shape (origins, weekdays, delays)."""
    age = origins[:, None, None] - releases.periods
    on_weekday = releases.periods % cycle == np.arange(cycle)[:, None]
    weights = (age >= 0) * 0.5 ** (np.abs(age) / half_life) * on_weekday
    sums = (weights @ each for each in (releases.added, releases.removed, releases.before))
    return ReleaseCounts(origins, *sums)


def _default_ratios(releases: ReleaseCounts, unseen: UnseenDelays | None) -> tuple[Floats, Floats]:
    """The ratios to fall back on where recent releases are thin, and their weight in cases."""
    ratios = _pooled_ratios(releases)
    evidence = np.full(len(ratios), float(PRIOR_CASES))
    if unseen:
        shares, longer = unseen.typical, slice(unseen.longest_seen + 1, None)
        ratios[longer] = shares[longer] / shares[unseen.longest_seen : -1] - 1
        evidence[longer] = releases.at_risk.max()
    return ratios, evidence


def _against(sums: ReleaseCounts, ratios: Floats) -> tuple[Floats, Floats]:
    """Cases seen and expected, whose quotient is the factor by which the ratios are too low.

    These are Mantel and Haenszel's weights. They hold even where nothing was reported before, as
    for a Sunday's cases on Monday.
    """
    return sums.added / (1 + ratios), sums.before * ratios / (1 + ratios)


def _weekday_factors(sums: ReleaseCounts, base: Floats) -> Floats:
    """Factors by the weekday of the report. A group of delays with few cases follows the rest."""
    seen, expected = _against(sums, base[:, None])
    all_seen, all_expected = (x[..., 1:].sum(axis=2, keepdims=True) for x in (seen, expected))
    overall = (all_seen + HALF_A_CASE) / (all_expected + HALF_A_CASE)
    groups = np.searchsorted(_WEEKDAY_GROUP_STARTS, np.arange(base.shape[1]), side="right")
    together = (groups[:, None] == groups).astype(float)
    weight = PRIOR_CASES / np.maximum(overall, 1)
    return (seen @ together + weight * overall) / (expected @ together + weight)


def _pace(sums: ReleaseCounts, ratios: Floats) -> Floats:
    """By origin and delay, how much higher the ratios have been in the last few releases."""
    seen, expected = (each.sum(axis=1)[:, 1:] for each in _against(sums, ratios))
    shared, prior = close_in_logs(seen.shape[1]), _PRIOR_CASES_FOR_A_PACE
    pace = (seen @ shared + prior) / (expected @ shared + prior)
    return np.hstack([np.ones((len(pace), 1)), pace])


def _pooled_ratios(releases: ReleaseCounts) -> Floats:
    """By delay, the cases added over the count before, in all releases together."""
    return releases.added.sum(axis=0) / (releases.before.sum(axis=0) + HALF_A_CASE)


def fit_unseen_delays(triangle: Triangle) -> UnseenDelays | None:
    """Fit the longer delays. None if the reports show every delay, or have clearly died out."""
    releases = triangle.releases
    enough = min(_CASES_THAT_SHOW_A_DELAY, releases.at_risk.max() / 2)
    seen = int(np.flatnonzero(releases.at_risk >= enough)[-1])
    ratios = _pooled_ratios(releases)
    longer_half = ratios[seen // 2 + 1 : seen + 1]
    has_died_out = len(longer_half) and longer_half.sum() < _SHARE_IN_THE_LONGER_HALF
    if seen == triangle.longest or has_died_out:
        return None
    means, spreads = (each.reshape(-1, 1) for each in np.meshgrid(_MEANS_IN_DAYS, _SDS_OVER_MEANS))
    # A case falls, on average, in the middle of its day or week.
    ends = triangle.delay_days + triangle.step / 2
    shares = np.maximum(special.gammainc(spreads**-2, ends / (means * spreads**2)), _LEAST_SHARE)
    log_weights = _log_likelihood(shares[:, : seen + 1], releases)
    log_weights -= (np.log(means[:, 0] / _USUAL_MEAN_DAYS) / _LOG_MEAN_SD) ** 2 / 2
    return UnseenDelays(seen, shares, special.softmax(log_weights))


def settling_delay(triangle: Triangle, unseen: UnseenDelays | None) -> int:
    """The delay, in periods, after which a count hardly changes."""
    if unseen:
        share = unseen.weights @ unseen.shares
        unsettled = int((share < 1 - _SHARE_IGNORED).sum())
        return min(max(unsettled, unseen.longest_seen + 1), triangle.longest)
    releases = triangle.releases
    changes = (releases.added + releases.removed).sum(axis=0) / (releases.at_risk + HALF_A_CASE)
    from_here_on = changes[::-1].cumsum()[::-1]
    return max(int((from_here_on >= _SHARE_IGNORED).sum()) - 1, 1)


def _log_likelihood(shares: Floats, releases: ReleaseCounts) -> Floats:
    """Of the cases reported by a delay, those reported just then are binomial.

    That holds however many are still to come, which is what allows for the right truncation.
    """
    delays = slice(1, shares.shape[1])
    added, before = releases.added.sum(axis=0)[delays], releases.before.sum(axis=0)[delays]
    earlier = np.clip(shares[:, :-1] / shares[:, 1:], _LEAST_SHARE, 1 - _LEAST_SHARE)
    log_likelihood = np.log1p(-earlier) @ added + np.log(earlier) @ before
    # Weekdays and batches make the counts stray further from any smooth curve than chance would.
    cases = np.maximum(added + before, HALF_A_CASE)
    perfect = (special.xlogy(added, added / cases) + special.xlogy(before, before / cases)).sum()
    misfit = 2 * (perfect - log_likelihood.max()) / max(len(added), 1)
    return log_likelihood / max(1, misfit)
