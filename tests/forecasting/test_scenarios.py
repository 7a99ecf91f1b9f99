import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rtwidgets as rt
from rtwidgets.estimators import BUILT_IN
from support import Ratio, codes, dated, noisy_wave, note_of, renewal_counts

YESTERDAY = rt.GenerationTime.from_pmf([0, 1])
STEADY = rt.Cori(generation=YESTERDAY, prior_mean=1, prior_sd=100).fit(dated([100] * 30))


@given(st.lists(st.floats(0.3, 2), min_size=10, max_size=10))
def test_a_path_continues_the_renewal_equation(path):
    generation = rt.GenerationTime.gamma(4, 2)
    whole = renewal_counts([1.2] * 40 + path, generation)
    frame = rt.forecast(rt.Cori(generation=generation).fit(whole[:40]), path, days=10).to_frame()
    np.testing.assert_allclose(frame["cases"], whole[40:])
    np.testing.assert_allclose(frame["cumulative"], whole[40:].cumsum())
    assert list(frame.index) == list(range(41, 51))


def test_a_step_comes_on_its_date_and_a_delay_later_in_the_reports():
    frame = rt.forecast(STEADY, {"2020-04-02": 2}, days=5).to_frame()
    np.testing.assert_allclose(frame["cases"], [100, 100, 200, 400, 800], rtol=1e-4)
    shifted = rt.Fraser(generation=YESTERDAY, shift=2).fit(dated([100] * 30))
    assert list(rt.forecast(shifted, 2, days=4).to_frame()["cases"]) == [100, 100, 200, 400]


def test_the_fan_is_the_branching_processs_and_doubt_about_r_widens_it():
    fixed, unchanged = (rt.forecast(STEADY, r, days=9).to_frame().iloc[-1] for r in (1, None))
    # A critical Poisson process has the variance of its start times the generations.
    assert fixed["upper"] - fixed["lower"] == pytest.approx(2 * 1.96 * np.sqrt(900), rel=0.08)
    assert unchanged["upper"] - unchanged["lower"] > 1.3 * (fixed["upper"] - fixed["lower"])


def test_the_fan_covers_noisy_reports_when_the_scenario_comes_true():
    covered = []
    for seed in range(20):
        cases = rt.simulate.renewal(1.1, initial=200, days=88, seed=seed).overdispersed(0.05).cases
        frame = rt.forecast(rt.Renewal().fit(cases.loc[:60]), 1.1).to_frame()
        covered.append(cases.loc[61:].between(frame["lower"], frame["upper"]).mean())
    assert 0.87 < np.mean(covered) < 0.99


@pytest.mark.parametrize("method", BUILT_IN)
def test_every_method_carries_steady_growth_on(method):
    cases = np.round(500 * np.exp(0.02 * np.arange(170)))
    frame = rt.forecast(method().fit(cases[:156]), days=14).to_frame()
    np.testing.assert_allclose(frame["cases"], cases[156:], rtol=0.08)


@pytest.mark.parametrize(
    ("estimate", "r", "cause"),
    [
        (STEADY, -1, "r must be"),
        (STEADY, [1, 2], "each of 28 days"),
        (STEADY, {"2020-01-01": 1}, "31 March 2020 or later"),
        (Ratio().fit(noisy_wave()), 1, "Give generation"),
        (rt.Cori().fit([1, 0, 0] * 10), None, "No day has a reliable R"),
    ],
)
def test_bad_scenarios_are_named(estimate, r, cause):
    with pytest.raises(rt.InputError, match=cause):
        rt.forecast(estimate, r)


@pytest.mark.parametrize("method", [rt.Renewal, rt.Hawkes])
def test_batches_are_not_taken_for_noise(method):
    cases = rt.simulate.renewal(1.0, initial=5000, days=90).cases
    # Reports skip days with no rhythm, and catch up on the next.
    report = np.cumsum(np.r_[np.random.default_rng(0).random(80)[::-1] < 0.6, [True] * 10][::-1])[
        ::-1
    ]
    batched = cases.groupby(-report).cumsum().where(np.r_[np.diff(report) != 0, True], 0)
    assert (batched.iloc[-42:] == 0).sum() > 8
    last = rt.forecast(method().fit(batched), 1, days=7).to_frame().iloc[-1]
    assert 0.85 * last["cases"] < last["lower"] < last["upper"] < 1.15 * last["cases"]


def test_days_given_in_place_of_r_are_warned_of():
    with pytest.warns(UserWarning, match="days=14"):
        assert "high_r" in codes(rt.forecast(STEADY, 14))
    with warnings.catch_warnings(action="error"):
        assert "days=" not in note_of(rt.forecast(STEADY, 14.0), "high_r")
        assert "high_r" not in codes(rt.forecast(STEADY, 2))


def test_a_fitted_interval_goes_wherever_its_members_do():
    interval = rt.fit_interval(rt.datasets.load("flu2009_pairs"))
    one, other = (rt.forecast(STEADY, 1.5, generation=g) for g in (interval, interval.generation))
    assert one.to_frame().equals(other.to_frame())
    assert STEADY.aligned(interval).r.equals(STEADY.aligned(interval.delay).r)


def test_cases_in_place_of_an_estimate_are_refused_with_advice():
    with pytest.raises(rt.InputError, match="forecast takes an estimate, not a Series"):
        rt.forecast(noisy_wave(), 1.2)


def test_a_generation_time_given_to_the_scenario_is_among_its_assumptions():
    scenario = rt.forecast(STEADY, 1.1, generation=rt.GenerationTime.gamma(9, 3))
    assert "9.0 ± 3.0 days" in repr(scenario)
