"""The model's days against those of the cases."""

from typing import TypeVar

import numpy as np

from rtwidgets.core.arrays import Floats, Ints
from rtwidgets.core.cases import Cases
from rtwidgets.core.errors import InputError
from rtwidgets.core.lags import Delay
from rtwidgets.estimators.renewal.observations import Observations

# R is carried on for this long after the last report.
_DAYS_CARRIED_ON = 14
# Less than a week cannot tell a trend from a weekday pattern.
_FEWEST_DAYS = 7
Values = TypeVar("Values", Floats, Ints)


class ModelDays:
    """The model starts one mean delay before the first case, and runs on after the last report."""

    def __init__(self, cases: Cases, seen: Observations, delay: Delay) -> None:
        reported = np.flatnonzero(np.isfinite(seen.counts))
        positive = np.flatnonzero(seen.counts > 0)
        if not len(positive):
            raise InputError("There are no local cases to fit: every count is zero or unreported.")
        self.delay, self.last_seen, self._length = round(delay.mean), int(reported[-1]), len(cases)
        first_local = positive[0] - seen.spans[positive[0]] + 1
        first_case = int(min([first_local, *np.flatnonzero(cases.imported > 0)[:1]]))
        days_of_reports = (
            np.flatnonzero(np.isfinite(seen.counts) | seen.left_out)[-1] + 1 - first_case
        )
        if days_of_reports < _FEWEST_DAYS:
            raise InputError(
                f"The series is too short: it has {days_of_reports} days of "
                f"reports from its first case, and Renewal needs {_FEWEST_DAYS}."
            )
        self._first_case = first_case
        self.first = first_case - self.delay
        self.stop = min(len(cases), self.last_seen + 1 + _DAYS_CARRIED_ON)

    def of_model(self, values: Values, otherwise: float) -> Values:
        """From a value for each day of the cases."""
        placed = np.full(self.stop - self.first, otherwise, values.dtype)
        known = values[self._first_case : self.last_seen + 1]
        placed[self.delay : self.delay + len(known)] = known
        return placed

    def of_cases(self, values: Floats) -> Floats:
        """From a value for each day of the model."""
        placed = np.full(self._length, np.nan)
        start, stop = max(self.first, 0), min(self.stop, len(placed))
        placed[start:stop] = values[start - self.first : stop - self.first]
        return placed
