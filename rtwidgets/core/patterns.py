"""Signs that counts are not what the methods assume."""

from typing import Literal

import numpy as np
from scipy.special import ndtr

from rtwidgets.core.arrays import Bools, Floats, centred_sum

_FEWEST_RISES = 8
_MEDIAN_CHI_SQUARED = 0.455
# A Poisson count with this mean is zero on under 1% of days.
_RATE_THAT_RULES_OUT_ZERO = 5


def cumulative_look(counts: Floats) -> Literal["no", "maybe", "yes"]:
    """Whether reported counts, in order of date, look like running totals.

    Never falling is not enough: a young epidemic's daily counts only rise, and so may a model's.
    Totals give themselves away by rising in irregular steps that are so small, against the noise
    which a daily count of that size has, that many days should have fallen.
    """
    steps = np.diff(counts)
    rises, falls = int((steps > 0).sum()), int((steps < 0).sum())
    if rises < _FEWEST_RISES or falls > rises / 10 or counts[-1] <= counts[0]:
        return "no"
    noise = np.sqrt(np.abs(counts[1:] + counts[:-1]))
    expected_falls = ndtr(-np.abs(steps[noise > 0]) / noise[noise > 0]).sum()
    bends = np.diff(steps)
    # Rounding a smooth curve bends it by at most 2.
    jolts = (bends[1:] * bends[:-1] < 0) & (np.maximum(np.abs(bends[1:]), np.abs(bends[:-1])) > 2)
    irregular = jolts.sum() >= 0.15 * rises
    if irregular and expected_falls >= 5 * (falls + 1):
        return "yes"
    long_unbroken_rise = rises >= 60 * (falls + 1) and jolts.sum() >= 0.3 * rises
    return "yes" if long_unbroken_rise else "maybe" if falls <= rises / 30 else "no"


def skipped_days(counts: Floats) -> Bools:
    """Zeros with too many cases both before and after them to be true."""
    known = np.where(counts > 0, counts, 0.0)
    week = np.convolve(known, np.ones(7) / 7)
    before = np.r_[0.0, week[: len(counts) - 1]]
    after = np.r_[week[7:], 0.0][: len(counts)]
    return (counts == 0) & (np.minimum(before, after) >= _RATE_THAT_RULES_OUT_ZERO)


def batched_days(counts: Floats) -> Bools:
    """Days in stretches where most days' cases were held back for a later report."""
    skipped = skipped_days(counts)
    core = centred_sum(skipped, 7) >= 8
    return centred_sum(core, 7) > 0


def dispersion(counts: Floats) -> float:
    """Day-to-day variance as a multiple of the Poisson variance; NaN if the counts are too few.

    Second differences of the log cancel any steady growth, and the median ignores outliers.
    """
    safe = np.where(counts >= 0, counts, np.nan) + 0.5
    level = (safe[:-2] + safe[1:-1] + safe[2:]) / 3
    scores = (np.diff(np.log(safe), 2) ** 2 * level / 6)[level >= 5]
    return (
        float(np.sort(scores)[len(scores) // 2]) / _MEDIAN_CHI_SQUARED
        if len(scores) >= 14
        else np.nan
    )
