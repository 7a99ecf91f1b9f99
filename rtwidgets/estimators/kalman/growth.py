"""From cases to the growth of the number infectious: equation 2 of Arroyo-Marioli et al."""

from dataclasses import dataclass

import numpy as np

from rtwidgets.core.arrays import Bools, Floats, moved_back, ratio
from rtwidgets.core.cases import Cases
from rtwidgets.core.errors import InputError
from rtwidgets.core.notes import Note
from rtwidgets.estimators.compiled import kernel

# The outlier rules of the authors' code. Growth is in units of the recovery rate.
_ALWAYS_OUTLIER = 9  # growth that would mean an R of 10
_OUTLIER_IF_FEW_CASES = 4  # an R of 5, which a handful of cases can give by chance
_FEW_CASES = 25  # new cases on that day, at most
_LEAST_INFECTIOUS = 1e-280  # denormal numbers would stop decaying, so less than this is 0


@dataclass(frozen=True)
class Growth:
    """Arrays over every day of the cases. `rate` is NaN before `first_day` and where dropped."""

    first_day: int
    rate: Floats
    infectious: Floats
    outliers: Bools


def growth_series(cases: Cases, days_infectious: float, min_cases: float) -> Growth:
    recovery = 1 / days_infectious
    new = np.where(np.isnan(cases.reported), cases.counts, cases.reported)
    total = np.cumsum(new)
    if total.max() < min_cases:
        raise InputError(
            Note(
                "few_cases",
                f"The cases are too few: Kalman starts once there have been {min_cases:g}, and "
                f"there are {total.max():,.0f} in all.",
                in_python="Lower min_cases.",
                on_page="Lower the cases before starting.",
            )
        )
    start = int(np.argmax(total >= min_cases))
    infectious = np.full(len(cases), np.nan)
    infectious[start:] = _infectious(total[start], np.maximum(new[start:], 0), recovery)
    yesterday = moved_back(infectious, -1)
    with np.errstate(over="ignore"):  # after years of zeros; dropped as an outlier below
        rate = ratio(infectious, yesterday) - 1

    negative = cases.reported < 0
    rate[~cases.observed | moved_back(negative, -1, fill=False)] = np.nan
    outliers = (rate >= _ALWAYS_OUTLIER * recovery) | (
        (rate >= _OUTLIER_IF_FEW_CASES * recovery) & (new <= _FEW_CASES)
    )
    rate[outliers] = np.nan
    return Growth(start + 1, rate, infectious, outliers)


@kernel
def _infectious(initial: float, new: Floats, recovery: float) -> Floats:
    """Equation 4."""
    infectious = np.empty(len(new))
    infectious[0] = initial
    for day in range(1, len(new)):
        infectious[day] = (1 - recovery) * infectious[day - 1] + new[day]
        if infectious[day] < _LEAST_INFECTIOUS:
            infectious[day] = 0.0
    return infectious
