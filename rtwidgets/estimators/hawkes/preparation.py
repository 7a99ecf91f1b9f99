"""The weekday adjustment and the overdispersion, both estimated before any sampling."""

import numpy as np

from rtwidgets.core.arrays import Floats, centred_sum, ratio
from rtwidgets.core.weekly import WEEK


def weekday_factors(counts: Floats) -> Floats | None:
    """From the first day, over whole weeks, missing days as 0. None if a weekday has no cases."""
    weeks = np.fmax(counts[: len(counts) // WEEK * WEEK], 0).reshape(-1, WEEK)
    totals = weeks.sum(axis=0)
    return WEEK * totals / totals.sum() if totals.all() else None


def adjusted(counts: Floats, factors: Floats) -> Floats:
    return np.floor(counts / np.resize(factors, len(counts)) + 0.5)


def overdispersion(counts: Floats) -> float:
    """Variance over mean, less 1, about a centred weekly mean that shortens at the ends."""
    seen = np.isfinite(counts)
    mean = ratio(centred_sum(np.nan_to_num(counts), 3), centred_sum(seen, 3))
    return float(ratio((counts - mean) ** 2, mean, otherwise=0)[seen].mean() - 1)
