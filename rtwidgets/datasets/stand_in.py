"""Invented regions, which keep the apps working when real data cannot be had."""

import pandas as pd

from rtwidgets import simulate

_DAYS = 240
# R on the given days, joined by straight lines.
_R_CURVES = {
    "Simulated: two waves": {0: 2.0, 28: 2.0, 34: 0.8, 95: 0.85, 115: 1.25, 175: 1.2, 195: 0.85},
    "Simulated: slow burn": {0: 1.5, 45: 1.2, 120: 1.0, 239: 0.95},
    "Simulated: stop and go": {0: 1.7, 40: 1.7, 43: 0.7, 80: 0.7, 83: 1.35, 135: 1.35, 138: 0.88},
}


def simulated_regions() -> pd.DataFrame:
    """Poisson renewal epidemics with the COVID-19 generation time, the same at every call."""
    return pd.DataFrame(
        {
            name: simulate.renewal(curve, days=_DAYS, initial=5, imports=0.2, seed=seed).cases
            for seed, (name, curve) in enumerate(_R_CURVES.items())
        }
    )
