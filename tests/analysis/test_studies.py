"""The analyses behind the figures of Koyama et al. and the appendix of Arroyo-Marioli et al."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from statsmodels.tsa.statespace.structural import UnobservedComponents

import rtwidgets as rt
from rtwidgets.analysis.kalman_studies import _fit_to_growth
from support import dated, noisy_wave, note_of


@settings(max_examples=15)
@given(st.lists(st.floats(0.2, 3), min_size=7, max_size=7), st.integers(0, 6))
def test_weekday_factors_recover_a_pattern_from_any_first_day(pattern, skipped):
    cases = dated(np.tile(pattern, 6), "2020-03-02").iloc[skipped:]  # from a Monday
    found = rt.analysis.weekday_factors(100 * cases.rename("Here"))["Here"]
    np.testing.assert_allclose(found, np.array(pattern) / np.mean(pattern))


def test_weekday_factors_are_those_of_hawkes_or_none():
    cases = noisy_wave(40)
    frame = pd.DataFrame({"open": cases, "shut": cases * (cases.index.day_of_week < 6)})
    found = rt.analysis.weekday_factors(frame)
    used = rt.Hawkes(sweeps=20).fit(cases).details["weekday_factors"]
    np.testing.assert_allclose(found["open"], used)
    assert found["shut"].isna().all()
    assert rt.analysis.weekday_factors(cases.iloc[::7]).isna().all(axis=None)
    with pytest.raises(rt.InputError, match="by date"):
        rt.analysis.weekday_factors(cases.reset_index(drop=True))


def test_the_initial_phase_of_steady_growth():
    rates = {"slow": 0.05, "fast": 0.2, "never": 0.1, "late": 0.1}
    cases = pd.DataFrame({k: dated(50 * np.exp(g * np.arange(40))) for k, g in rates.items()})
    fraser = rt.Fraser(generation=rt.GenerationTime.from_pmf([0, 0, 0, 1]), shift=0)
    fits = rt.fit_regions(fraser, cases)
    dates = pd.Series(pd.to_datetime(["2020-03-20", "2020-03-25", None, "2020-04-08"]), [*rates])
    phase = rt.analysis.initial_phase(fits, dates)
    assert list(phase.r.index) == list(range(-10, 0))
    assert list(phase.cases.index) == list(range(-5, 5))
    np.testing.assert_allclose(phase.cases["fast"], np.exp(0.2 * np.arange(10)))
    np.testing.assert_allclose(phase.to_frame(), [[np.exp(3 * g), g] for g in (0.05, 0.2)])
    assert "never, late" in note_of(phase, "incomplete_regions")
    with pytest.raises(rt.InputError, match="No region has"):
        rt.analysis.initial_phase(fits, dates, days=30)
    with pytest.raises(rt.InputError, match="one measure"):
        rt.analysis.initial_phase(fits, dates.to_frame())


def test_growth_faster_than_recovery_is_smoothed_as_statsmodels_does():
    growth = 0.1 * np.cos(np.arange(80) / 15) + np.random.default_rng(0).normal(0, 0.1, 80)
    assert (growth < -1 / 7).sum() > 5
    level = UnobservedComponents(growth, "local level", use_exact_diffuse=True).fit(disp=False)
    found = _fit_to_growth(rt.Kalman(inference="mle"), growth)[0]
    np.testing.assert_allclose(found, 1 + 7 * level.smoothed_state[0], atol=0.005)


def test_the_seir_study_is_biased_as_the_growth_rate_implies():
    right, wrong = (rt.analysis.seir_study(d, noise_sd=0.001, replications=2) for d in (23.2, 10))
    # The early growth of the linearised model of appendix A.5.
    onset, recovery = 1 / 5.2, 1 / 18
    beta = 2.6 * recovery * onset / (recovery * 2 / 3 + onset)
    growth = np.linalg.eigvals([[beta * 2 / 3 - onset, beta], [onset, -recovery]]).max()
    assert right["true_r"][10] == pytest.approx(2.6, abs=0.001)
    assert right["r"].loc[:40].mean() == pytest.approx(1 + 23.2 * growth, abs=0.01)
    assert wrong["r"].loc[:40].mean() == pytest.approx(1 + 10 * growth, abs=0.01)


def test_a_ramp_in_detection_adds_the_bias_of_appendix_a6():
    quiet = {"noise_sd": 0.001, "replications": 2, "kalman": rt.Kalman(inference="mle")}
    constant, ramp = (
        rt.analysis.detection_study(np.full(40, 1.7), kind, **quiet)
        for kind in ("constant", "ramp")
    )
    assert constant["error"].max() < 0.01
    bias = ramp["r"] - ramp["true_r"]
    assert bias.loc[:12].mean() == pytest.approx(7 * (1.5 ** (1 / 14) - 1) * 1.1, abs=0.01)
    assert abs(bias.loc[18:].mean()) < 0.01


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"r": [2, 2, 2]}, "at least 20 days"),
        ({"r": [np.nan] * 30}, "r must be from"),
        ({"r": 2, "detection": "random"}, "wandering"),
        ({"r": 2, "noise_sd": 1}, "noise_sd"),
        ({"r": 2, "kalman": rt.Cori()}, "kalman must be"),
        ({"r": 20}, "too fast"),
    ],
)
def test_a_study_names_what_is_wrong(arguments, words):
    with pytest.raises(rt.InputError, match=words):
        rt.analysis.detection_study(**arguments, replications=2)


def test_mobility_in_percent_is_a_weighted_mean_on_the_same_line():
    lockdown = dated(np.linspace(0, 1, 30))
    changes = {"transit": -60, "retail": -30, "residential": 10}
    raw = pd.DataFrame({("Here", name): size * lockdown for name, size in changes.items()})
    percent, index = (rt.analysis.mobility_index(raw, percent=p)["Here"] for p in (True, False))
    np.testing.assert_allclose(percent, -lockdown * (60**2 + 30**2 + 10**2) / 100, atol=1e-9)
    assert percent.corr(index) == pytest.approx(1)
    assert index.mean() == pytest.approx(0, abs=1e-9)
