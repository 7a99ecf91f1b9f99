"""Invented regions, which keep the apps working when real data cannot be had."""

import numpy as np
import pandas as pd

from rtwidgets import simulate
from rtwidgets.estimators.sird import SIRD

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


def simulated_country() -> pd.DataFrame:
    """The SIRD model's series, under a government that tightens as infections rise."""
    model = SIRD(admission_step=0.05, hospital_fatality_step=0.03, home_fatality_step=0.05)
    random = np.random.default_rng(1)
    temperature = 12 + 7 * np.sin(np.arange(_DAYS + 1) / 75) + random.normal(0, 2, _DAYS + 1)
    stringency, mobility, r0 = [45.0], [-10.0], []
    infectious, drift = model.initial_infectious, 0.0
    for warmth in temperature[1:]:
        wanted = 58 + 7 * np.log(infectious / 0.003)
        stringency.append(
            np.clip(0.96 * stringency[-1] + 0.04 * wanted + random.normal(0, 1.5), 10, 95)
        )
        mobility.append(
            0.6 * mobility[-1] + 0.4 * (50 - 1.4 * stringency[-1]) + random.normal(0, 1.5)
        )
        drift = 0.95 * drift + random.normal(0, 0.07)
        r0.append(np.exp(1.2 + 0.035 * mobility[-1] - 0.01 * warmth + drift))
        infectious *= 1 + model.recovery_rate * (0.95 * r0[-1] - 1)
    data, _ = model.simulate(_DAYS, r0=r0)
    day = data.index.to_numpy()
    data = data.assign(
        cases=data["cases"].where(day % 7 == 5),
        seroprevalence=data["seroprevalence"].where(day % 30 == 20),
    )
    return data.assign(stringency=stringency, mobility=mobility, temperature=temperature)
