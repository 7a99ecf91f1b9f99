"""Steps towards a moving target, shortened wherever they start to oscillate."""

import numpy as np

from rtwidgets.core.arrays import Floats
from rtwidgets.estimators.compiled import kernel

_LEAST_FACTOR, _RECOVERY = 0.05, 1.2


class Damper:
    """Each coordinate has its own step length, so one awkward day does not slow all the rest."""

    def __init__(self, size: int, largest_step: float) -> None:
        self._largest_step = float(largest_step)
        self._factors, self._last_steps = np.ones(size), np.zeros(size)

    def move(self, values: Floats, targets: Floats) -> float:
        """Move the values in place, and return the largest change."""
        return _move(
            values.ravel(), targets.ravel(), self._factors, self._last_steps, self._largest_step
        )


@kernel
def _move(
    values: Floats, targets: Floats, factors: Floats, last_steps: Floats, limit: float
) -> float:
    largest = 0.0
    for entry in range(len(values)):
        step = min(max(targets[entry] - values[entry], -limit), limit)
        if step * last_steps[entry] < 0 and abs(step) > abs(last_steps[entry]) / 2:
            factors[entry] = max(factors[entry] / 2, _LEAST_FACTOR)
        else:
            factors[entry] = min(factors[entry] * _RECOVERY, 1.0)
        last_steps[entry] = step
        values[entry] += factors[entry] * step
        largest = max(largest, abs(factors[entry] * step))
    return largest
