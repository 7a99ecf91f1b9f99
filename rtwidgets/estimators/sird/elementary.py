"""`exp` and `log` as plain arithmetic, good to ten digits.

A loop that calls the C library's versions takes its particles one at a time. With these, the
compiler takes as many at once as the processor's vectors hold.
"""

import math

import numpy as np

from rtwidgets.estimators.compiled import inner_kernel

_LOG_TWO = math.log(2)
_LARGEST_EXPONENT = 700.0  # exp overflows just above this
# The layout of a float64.
_FRACTION_BITS = 52
_EXPONENT_BIAS = 1023
_BITS_OF_ROOT_HALF = int(np.float64(math.sqrt(0.5)).view(np.int64))
# Taylor series, highest power first: of exp(x) in x, and of artanh(x) / x in x squared.
_EXP_SERIES = tuple(1 / math.factorial(power) for power in range(9, -1, -1))
_ARTANH_SERIES = tuple(1 / (2 * power + 1) for power in range(5, -1, -1))


@inner_kernel
def _polynomial(coefficients: tuple[float, ...], x: float) -> float:
    """Of odd degree. Horner's rule on pairs of terms makes half as long a chain of waits."""
    total = coefficients[0] * x + coefficients[1]
    for at in range(2, len(coefficients), 2):
        total = total * (x * x) + (coefficients[at] * x + coefficients[at + 1])
    return total


@inner_kernel
def exp(x: float) -> float:
    """Never overflows, and gives 0 for NaN."""
    is_tiny = not x > -_LARGEST_EXPONENT
    x = 0.0 if is_tiny else min(x, _LARGEST_EXPONENT)
    doublings = np.floor(x * (1 / _LOG_TWO) + 0.5)
    power_of_two = np.int64((np.int64(np.int32(doublings)) + _EXPONENT_BIAS) << _FRACTION_BITS)
    rest = _polynomial(_EXP_SERIES, x - doublings * _LOG_TWO)
    return 0.0 if is_tiny else rest * power_of_two.view(np.float64)


@inner_kernel
def log(x: float) -> float:
    """Only for a finite x above 1e-300."""
    bits = np.float64(x).view(np.int64)
    doublings = (bits - _BITS_OF_ROOT_HALF) >> _FRACTION_BITS
    near_one = np.int64(bits - (doublings << _FRACTION_BITS)).view(np.float64)
    tanh = (near_one - 1) / (near_one + 1)  # of half the logarithm
    rest = 2 * tanh * _polynomial(_ARTANH_SERIES, tanh * tanh)
    return float(np.int32(doublings) * _LOG_TWO + rest)


@inner_kernel
def share(logit: float) -> float:
    return 1 / (1 + exp(-logit))
