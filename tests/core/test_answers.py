"""Growth rates, and the sentences that give the answer and its assumptions."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rtwidgets as rt
from rtwidgets.core.growth import doubling_times, growth_rate
from rtwidgets.core.sentences import answer, assumptions, last_believed, pace
from rtwidgets.estimators import BUILT_IN
from support import Ratio, noisy_wave, r_of_growth


@given(st.floats(1.5, 30), st.floats(0.1, 0.6), st.floats(-1, 3))
def test_the_rate_solves_euler_lotka(mean, spread, per_generation):
    generation, rate = rt.GenerationTime.gamma(mean, spread * (mean - 1)), per_generation / mean
    assert growth_rate(r_of_growth(rate, generation), generation) == pytest.approx(rate, abs=1e-7)


def test_a_fixed_generation_time_gives_the_closed_form():
    every_fourth_day = rt.GenerationTime.from_pmf([0, 0, 0, 0, 1])
    rates = growth_rate([2, 1, np.nan, 0], every_fourth_day)
    np.testing.assert_allclose(rates[:3], [np.log(2) / 4, 0, np.nan], atol=1e-12)
    assert -np.inf < rates[3] < -3


@pytest.mark.parametrize("method", BUILT_IN)
@pytest.mark.parametrize("days", [20, -30])
def test_every_method_finds_the_doubling_time(method, days):
    estimate = method().fit(np.round(1e4 * 2 ** (np.arange(140) / days)))
    growth = estimate.growth().iloc[90:110]
    np.testing.assert_allclose(growth["doubling_time"], days, rtol=0.06)
    assert (growth["lower"] <= growth["upper"]).all()
    assert (growth["doubling_lower"] <= growth["doubling_upper"]).all()


def test_a_doubling_time_has_no_far_limit_where_the_rate_may_be_zero():
    rate, lower, upper = np.log(2) * np.array(
        [[0.1, 0.1, -0.1], [0.05, -0.1, -0.2], [0.2, 0.2, 0.1]]
    )
    np.testing.assert_allclose(
        doubling_times(rate, lower, upper), [[10, 10, -10], [5, 5, -np.inf], [20, np.inf, -5]]
    )
    assert pace(rate[0], lower[0], upper[0]).endswith("double every 10 days (5.0 to 20)")
    assert pace(rate[2], lower[2], upper[2]).endswith("halve every 10 days (5.0 at the fastest)")
    assert "over a year" in pace(0, -0.1, 0.1)


def test_a_method_without_a_generation_time_goes_without_growth():
    estimate = Ratio().fit(noisy_wave())
    with pytest.raises(rt.InputError, match="no generation time"):
        estimate.growth()
    assert "At that rate" not in answer(estimate)
    assert "no stated generation time" in repr(estimate)


def test_one_lucky_day_is_not_the_answer():
    flu = rt.datasets.load("flu1918")
    estimate = rt.datasets.info("flu1918").adapt(rt.Cori(window=1)).fit(flu)
    assert estimate.r[76] > 2
    assert estimate.to_frame()["reliable"][76]
    assert last_believed(estimate) < 72
    assert "shrinking" in answer(estimate)
    assert answer(estimate, (74, 80)) == "No day in this range has a reliable estimate of R."


def test_the_assumptions_are_stated():
    method = rt.Renewal(
        generation=rt.GenerationTime.preset("measles"),
        delay=rt.Delay.gamma(7, 3),
        holidays="US",
        offspring_dispersion=0.2,
    )
    assert assumptions(method) == (
        "Renewal assumes a generation time of 14.9 ± 3.9 days (Measles), a delay of 7.0 ± 3.0 "
        "days, holidays (US) and superspreading (k = 0.2)."
    )
    estimate = rt.Kalman().fit(noisy_wave())
    assert "generation time of 7 days and no delay" in repr(estimate)
    assert assumptions(estimate) in estimate._repr_html_()
    assert assumptions(estimate.aligned(9)).endswith("a delay of 9 days.")
