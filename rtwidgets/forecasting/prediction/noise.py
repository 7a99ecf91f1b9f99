"""How daily reports scatter around the epidemic's curve."""

from dataclasses import dataclass

import numpy as np

from rtwidgets.core.arrays import Floats, centred_sum, runs
from rtwidgets.core.cases import Cases
from rtwidgets.core.quality.diagnosis import Diagnosis
from rtwidgets.core.weekly import WEEK

_WEEKS_USED = 6
# Schedules change, so a week counts for half of the one this many weeks later.
_HALF_LIFE_WEEKS = 3
# A weekday with this few cases is halfway to having no pattern.
_CASES_FOR_A_WEEKDAY = 3
# Roughly the dispersion of real reports. It sets how much days with few cases are worth.
_USUAL_DISPERSION = 0.05
_LEAST_DISPERSION = 1e-6
# Any more, and a whole week's reports would mostly fall on one day.
_MOST_DISPERSION = 3.0


@dataclass(frozen=True)
class Noise:
    weekdays: Floats
    """Seven factors that average 1, from the day after the counts."""
    dispersion: float
    """A day's variance is its mean + dispersion × its mean × the curve's height."""

    def scattered(self, counts: Floats, random: np.random.Generator) -> Floats:
        """Counts as they might be reported, without the weekday pattern."""
        if self.dispersion <= _LEAST_DISPERSION:
            return counts
        return np.round(counts * random.gamma(1 / self.dispersion, self.dispersion, counts.shape))

    def reports_of_week(self, curves: Floats, random: np.random.Generator) -> Floats:
        """Counts for curves of shape (draws, 7). Noise moves cases between the days of a week."""
        shares = curves * random.gamma(self.weekdays / self.dispersion, 1, curves.shape)
        shares /= np.maximum(shares.sum(axis=1, keepdims=True), np.finfo(float).tiny)
        return random.poisson(shares * curves.sum(axis=1, keepdims=True)).astype(float)


EVEN = Noise(np.ones(WEEK), _LEAST_DISPERSION)
"""For weekly totals, which show nothing of their days."""


def noise_of(counts: Floats) -> Noise:
    """From the last weeks of daily counts, each day against the week around it."""
    counts, reach = counts[-(_WEEKS_USED + 1) * WEEK + 1 :], WEEK // 2
    if len(counts) < 2 * WEEK - 1:
        return Noise(np.ones(WEEK), _USUAL_DISPERSION)
    days_ahead = np.arange(-len(counts), 0)[reach:-reach]
    curve, counts = centred_sum(counts, reach)[reach:-reach] / WEEK, counts[reach:-reach]
    weekday, recency = days_ahead % WEEK, 0.5 ** (-days_ahead / WEEK / _HALF_LIFE_WEEKS)
    # Large counts all have about the same relative error, and small ones a greater one.
    weights = recency / (1 + _USUAL_DISPERSION * curve)
    prior = _CASES_FOR_A_WEEKDAY * weights.mean()
    factors = (np.bincount(weekday, weights * counts) + prior) / (
        np.bincount(weekday, weights * curve) + prior
    )
    factors /= factors.mean()

    # Each day is a seventh of its own curve, and part of its own weekday's factor.
    weeks = len(counts) / WEEK
    if weeks < 2:
        return Noise(np.sqrt(factors) / np.sqrt(factors).mean(), _USUAL_DISPERSION)
    expected = curve * factors[weekday]
    squares = (counts - expected) ** 2 * WEEK / (WEEK - 1) * weeks / (weeks - 1)
    weights /= 1 + _USUAL_DISPERSION * curve
    dispersion = weights @ (squares - expected) / (weights @ (expected * curve) + 1)
    # The factors are themselves only estimates.
    dispersion *= 1 + 1 / weeks
    return Noise(factors, float(np.clip(dispersion, _LEAST_DISPERSION, _MOST_DISPERSION)))


def unbatched_noise(cases: Cases, diagnosis: Diagnosis) -> Noise:
    """The scatter that is left once faults are mended, and batches shared among their days."""
    counts = diagnosis.mended(cases.counts)
    for skipped in runs(diagnosis.skipped):
        batch = slice(skipped.start, skipped.stop + 1)
        counts[batch] = counts[batch].mean()
    return noise_of(counts)
