"""Invented regions, which keep the apps working when real data cannot be had."""

import numpy as np
import pandas as pd

from rtwidgets.core.facts import state
from rtwidgets.core.lags import Delay, GenerationTime
from rtwidgets.core.pairs import COLUMNS
from rtwidgets.estimators.sird import SIRD
from rtwidgets.simulate import renewal, reports, variants

_DAYS = 240
# R on the given days, joined by straight lines.
_R_CURVES = {
    "Simulated: two waves": {0: 2.0, 28: 2.0, 34: 0.8, 95: 0.85, 115: 1.25, 175: 1.2, 195: 0.85},
    "Simulated: slow burn": {0: 1.5, 45: 1.2, 120: 1.0, 239: 0.95},
    "Simulated: stop and go": {0: 1.7, 40: 1.7, 43: 0.7, 80: 0.7, 83: 1.35, 135: 1.35, 138: 0.88},
}
_REPORT_DATES = pd.date_range("2025-01-06", periods=150, name="date", unit="us")
# Each with its infections on the first day. The last weeks are where a nowcast matters.
_REPORTED_CURVES = {
    "Simulated: two waves": (40, {0: 1.5, 30: 1.5, 42: 0.75, 85: 0.8, 100: 1.3, 149: 1.25}),
    "Simulated: past the second peak": (
        40,
        {0: 1.5, 25: 1.5, 35: 0.75, 70: 0.8, 82: 1.4, 122: 1.35, 135: 0.8},
    ),
    "Simulated: small town": (4, {0: 1.5, 30: 1.5, 42: 0.75, 85: 0.8, 100: 1.3, 149: 1.25}),
}
# Each with its first day's cases, and the new variant's share of them.
_VARIANT_REGIONS = {
    "Capital": (1500, 0.02),
    "Coast": (700, 0.008),
    "Hills": (300, 0.01),
    "Islands": (150, 0.02),
}
_REPORTING_DELAY = Delay.gamma(mean=6.5, sd=4.5)
# From Monday, the share of the waiting reports that go out. The wait adds half a day.
_WEEKDAYS = (1, 1, 1, 1, 1, 0.4, 0.15)


def simulated_regions() -> pd.DataFrame:
    """Poisson renewal epidemics with the COVID-19 generation time, the same at every call."""
    return pd.DataFrame(
        {
            name: renewal(curve, days=_DAYS, initial=5, imports=0.2, seed=seed).cases
            for seed, (name, curve) in enumerate(_R_CURVES.items())
        }
    )


def simulated_reports() -> pd.DataFrame:
    """Such epidemics' cases, as far as they had been reported on the last day."""
    frames = []
    for seed, (name, (initial, curve)) in enumerate(_REPORTED_CURVES.items()):
        epidemic = renewal(curve, days=len(_REPORT_DATES), initial=initial, imports=0.2, seed=seed)
        cases = epidemic.cases.set_axis(_REPORT_DATES)
        late = reports(cases, _REPORTING_DELAY, weekdays=_WEEKDAYS, seed=seed)
        frames.append(late[late["report_date"] <= _REPORT_DATES[-1]].assign(region=name))
    return pd.concat(frames, ignore_index=True).astype({"cases": float})


def simulated_pairs() -> pd.DataFrame:
    """Onsets with the COVID-19 serial interval, as seen on the 40th day of 12% daily growth."""
    random, days, rate, count = np.random.default_rng(0), 40, 0.12, 400
    mean, sd = GenerationTime.preset("covid19").moments
    first = np.log1p(random.random(count) * np.expm1(rate * days)) / rate
    second = first + random.gamma((mean / sd) ** 2, sd**2 / mean, count)
    onsets = np.floor(np.c_[first, second][second < days])
    pairs = pd.DataFrame(onsets.repeat(2, axis=1) + np.array([0, 1, 0, 1]), columns=COLUMNS)
    state(pairs, origin=f"{_REPORT_DATES[0]:%Y-%m-%d}")
    return pairs


def simulated_variants() -> pd.DataFrame:
    """In four regions, a variant whose R is 1.5 times the old one's takes over."""
    regions = {
        name: variants(
            {0: 1.0, 40: 0.85, 70: 0.8, 85: 0.62, 120: 0.62},
            initial=initial,
            share=share,
            dispersion=0.01,
            seed=seed,
        ).set_axis(_REPORT_DATES[:120])
        for seed, (name, (initial, share)) in enumerate(_VARIANT_REGIONS.items())
    }
    table = pd.concat(regions, axis=1, names=["region", "variant"]).swaplevel(axis=1)
    return table[["Old", "New"]]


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
