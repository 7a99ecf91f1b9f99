"""Signs that counts are not what the methods assume."""

from typing import Literal

import numpy as np
from scipy.special import ndtr

from rtwidgets.core.arrays import Bools, Floats, centred_sum

# Fewer rises in a row happen by chance.
_FEWEST_RISES = 8
# Running totals fall only when they are corrected, which is rare.
_MOST_FALLS_PER_RISE = 1 / 10
# With still fewer falls, even a smooth rise gets a note.
_SUSPICIOUS_FALLS_PER_RISE = 1 / 30
# Rounding a smooth curve bends it by at most this.
_LARGEST_ROUNDING_BEND = 2
# A jolt is a sharp bend followed by a bend the other way. Running totals of real counts jolt on
# about half their days, and a model's smooth curve never does.
_JOLTS_PER_RISE = 0.15
# Counts are totals if chance should have made them fall this many times as often as they do.
_MISSING_FALLS_FACTOR = 5
# No epidemic's daily counts rise for two months without a break...
_LONG_RISE = 60
# ...while jolting this often.
_JOLTS_PER_RISE_IF_LONG = 0.3
# The median of a chi-squared variable with one degree of freedom, which a squared z-score is.
_MEDIAN_CHI_SQUARED = 0.455
# Below this daily count, the logarithm's noise is far from normal.
_LEAST_LEVEL_FOR_DISPERSION = 5
# A median of fewer days is too rough to quote.
_FEWEST_DAYS_FOR_DISPERSION = 14
# In Poisson standard errors. It spares small counts, which miss any fit by a large factor.
_MISFIT_SCORE = 4.0


def cumulative_look(counts: Floats) -> Literal["no", "maybe", "yes"]:
    """Whether reported counts, in order of date, look like running totals.

    Never falling is not enough: a young epidemic's daily counts only rise, and so may a model's.
    Totals give themselves away by rising in irregular steps that are so small, against the noise
    which a daily count of that size has, that many days should have fallen.
    """
    steps = np.diff(counts)
    rises, falls = int((steps > 0).sum()), int((steps < 0).sum())
    if rises < _FEWEST_RISES or falls > _MOST_FALLS_PER_RISE * rises or counts[-1] <= counts[0]:
        return "no"
    noise = np.sqrt(np.abs(counts[1:] + counts[:-1]))
    expected_falls = ndtr(-np.abs(steps[noise > 0]) / noise[noise > 0]).sum()
    bends = np.diff(steps)
    is_sharp = np.maximum(np.abs(bends[1:]), np.abs(bends[:-1])) > _LARGEST_ROUNDING_BEND
    jolts = (is_sharp & (bends[1:] * bends[:-1] < 0)).sum()
    if jolts >= _JOLTS_PER_RISE * rises and expected_falls >= _MISSING_FALLS_FACTOR * (falls + 1):
        return "yes"
    if jolts >= _JOLTS_PER_RISE_IF_LONG * rises and rises >= _LONG_RISE * (falls + 1):
        return "yes"
    return "maybe" if falls <= _SUSPICIOUS_FALLS_PER_RISE * rises else "no"


def far_apart(counts: Floats, expected: Floats, reach: int, factor: float) -> Bools:
    """Days around which the counted and expected totals differ by this factor, beyond chance."""
    totals = centred_sum(counts, reach), centred_sum(expected, reach)
    smaller, larger = np.minimum(*totals), np.maximum(*totals)
    return (larger > factor * smaller) & (larger - smaller > _MISFIT_SCORE * np.sqrt(larger))


def dispersion(counts: Floats) -> float:
    """Day-to-day variance as a multiple of the Poisson variance; NaN if the counts are too few.

    Second differences of the log cancel any steady growth, and the median ignores outliers.
    """
    safe = np.where(counts >= 0, counts, np.nan) + 0.5
    level = (safe[:-2] + safe[1:-1] + safe[2:]) / 3
    poisson_variance = (1 + 2**2 + 1) / level  # of a second difference of logs
    scores = (np.diff(np.log(safe), 2) ** 2 / poisson_variance)[
        level >= _LEAST_LEVEL_FOR_DISPERSION
    ]
    if len(scores) < _FEWEST_DAYS_FOR_DISPERSION:
        return np.nan
    return float(np.sort(scores)[len(scores) // 2]) / _MEDIAN_CHI_SQUARED
