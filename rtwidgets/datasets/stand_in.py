"""Invented regions, which keep the apps working when real data cannot be had."""

import numpy as np
import pandas as pd

from rtwidgets.core.lags import GenerationTime

_DAYS = 240
_SEED_CASES = 20
_IMPORTS_PER_DAY = 0.2
# R on the given days, joined by straight lines.
_R_CURVES = {
    "Simulated: two waves": {0: 2.0, 28: 2.0, 34: 0.8, 95: 0.85, 115: 1.25, 175: 1.2, 195: 0.85},
    "Simulated: slow burn": {0: 1.5, 45: 1.2, 120: 1.0, 239: 0.95},
    "Simulated: stop and go": {0: 1.7, 40: 1.7, 43: 0.7, 80: 0.7, 83: 1.35, 135: 1.35, 138: 0.88},
}


def simulated_regions() -> pd.DataFrame:
    """Poisson renewal epidemics with the COVID-19 generation time, the same at every call."""
    random = np.random.default_rng(0)
    weights = GenerationTime.preset("covid19").pmf
    regions = {}
    for name, curve in _R_CURVES.items():
        r = np.interp(np.arange(_DAYS), list(curve), list(curve.values()))
        counts = np.zeros(_DAYS)
        counts[0] = _SEED_CASES
        for day in range(1, _DAYS):
            past = counts[day::-1][: len(weights)]
            counts[day] = random.poisson(r[day] * (past @ weights[: len(past)]) + _IMPORTS_PER_DAY)
        regions[name] = counts
    return pd.DataFrame(regions, index=pd.RangeIndex(1, _DAYS + 1, name="day"))
