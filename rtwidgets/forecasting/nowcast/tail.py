"""How long reports keep coming, and the delays that a young outbreak cannot yet have shown."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from rtwidgets.core.arrays import Floats
from rtwidgets.forecasting.nowcast.triangle import Releases, Triangle

# Fewer cases than this say little about whether reports come so late.
_CASES_THAT_SHOW_A_DELAY = 20
# A count has settled once it changes by less than this share.
_SHARE_IGNORED = 0.003
# Reports have died out if the last part of the delays that can be seen adds less than this.
_LAST_PART = 0.4
_SHARE_IN_THE_LAST_PART = 0.02
# Keeps a ratio finite where nothing had been reported before.
HALF_A_CASE = 0.5
_MEANS_IN_DAYS = np.geomspace(0.5, 90, 60)
_SDS_OVER_MEANS = np.geomspace(0.25, 1.6, 15)
# The prior: a mean delay of a week, give or take a factor of e.
_USUAL_MEAN_DAYS = 7.0
_LOG_MEAN_SD = 1.0
# Real delays are not quite gamma, so no fit counts for more than this many cases.
_MOST_CASES_BELIEVED = 500
_LEAST_SHARE = 1e-12


@dataclass(frozen=True)
class Tail:
    """Gamma distributions of the delay, weighted by how well they fit the delays that were seen."""

    seen: int
    """The longest delay that enough cases could have shown, in periods."""
    shares: Floats
    """Shape (distributions, delays): the share that is reported by each delay."""
    weights: Floats

    @property
    def typical(self) -> Floats:
        """The shares of the distribution that leaves the median share unseen."""
        order = np.argsort(self.shares[:, self.seen] / self.shares[:, -1])
        return self.shares[order[np.searchsorted(self.weights[order].cumsum(), 0.5)]]

    def up_to_delay(self, longest: int) -> "Tail":
        return Tail(self.seen, self.shares[:, : longest + 1], self.weights)


def pooled_ratios(releases: Releases) -> Floats:
    """By delay, the cases added over the count before, in all releases together."""
    return releases.added.sum(axis=0) / (releases.before.sum(axis=0) + HALF_A_CASE)


def unseen_tail(triangle: Triangle) -> Tail | None:
    """None if the reports show every delay of the triangle, or have clearly died out."""
    releases = triangle.releases
    enough = min(_CASES_THAT_SHOW_A_DELAY, releases.at_risk.max() / 2)
    seen = int(np.flatnonzero(releases.at_risk >= enough)[-1])
    ratios = pooled_ratios(releases)
    last_part = ratios[int(seen * (1 - _LAST_PART)) + 1 : seen + 1]
    if seen == triangle.longest or (len(last_part) and last_part.sum() < _SHARE_IN_THE_LAST_PART):
        return None
    means, spreads = (each.reshape(-1, 1) for each in np.meshgrid(_MEANS_IN_DAYS, _SDS_OVER_MEANS))
    # A case falls, on average, in the middle of its day or week.
    ends = triangle.delay_days + triangle.step / 2
    shares = np.maximum(special.gammainc(spreads**-2, ends / (means * spreads**2)), _LEAST_SHARE)
    log_weights = _log_likelihood(shares[:, : seen + 1], releases)
    log_weights -= (np.log(means[:, 0] / _USUAL_MEAN_DAYS) / _LOG_MEAN_SD) ** 2 / 2
    return Tail(seen, shares, special.softmax(log_weights))


def settling_delay(triangle: Triangle, tail: Tail | None) -> int:
    """The delay, in periods, after which a count hardly changes."""
    if tail:
        share = tail.weights @ tail.shares
        return min(max(int((share < 1 - _SHARE_IGNORED).sum()), tail.seen + 1), triangle.longest)
    releases = triangle.releases
    changes = (releases.added + releases.removed).sum(axis=0) / (releases.at_risk + HALF_A_CASE)
    from_here_on = changes[::-1].cumsum()[::-1]
    return max(int((from_here_on >= _SHARE_IGNORED).sum()) - 1, 1)


def _log_likelihood(shares: Floats, releases: Releases) -> Floats:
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
    return log_likelihood / max(1, misfit, added.sum() / _MOST_CASES_BELIEVED)
