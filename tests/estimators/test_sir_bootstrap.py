import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import fft
from scipy.integrate import solve_ivp

import rtwidgets as rt
from rtwidgets.estimators.sir_bootstrap import knots, pipeline
from support import codes


def noisy_growth(seed, days=120):
    return 50 * np.exp(0.03 * np.arange(days) + np.random.default_rng(seed).normal(0, 0.2, days))


def error_in_appendix_a(treatment):
    simulation = rt.simulate.sir_with_testing()
    exact = simulation.cases.to_numpy()[:, None]
    counts = exact if treatment == "exact" else np.maximum(np.round(exact), 1)
    if treatment == "cosine filter":
        counts = np.exp(pipeline.cosine_filter(np.log(counts)))
    elif treatment == "both smoothers":
        counts = pipeline.smooth(np.log(counts), padded=False)
    r = pipeline.reproduction_number(counts, 1 / 15, 1 / 15, np.zeros(1))[:, 0]
    scored = (np.arange(364) >= 30) & (exact[:-1, 0] >= 10)
    return np.abs(r - simulation.true_r.to_numpy()[:-1])[scored].mean()


def test_formula_12_recovers_the_true_r_of_appendix_a():
    assert error_in_appendix_a("exact") < 1e-12


@pytest.mark.parametrize(
    ("treatment", "expected"),
    [("rounded", 0.016), ("cosine filter", 0.13), ("both smoothers", 0.15)],
)
def test_pins_our_errors_in_appendix_a(treatment, expected):
    assert error_in_appendix_a(treatment) == pytest.approx(expected, rel=0.15)


def test_formula_10_recovers_r_from_the_differential_equations():
    recovery, testing, days = 1 / 10, 1 / 6, np.arange(150.0)

    def true_r(day):
        return 1.3 + 0.7 * np.cos(day / 15)

    def change(day, state):
        untested, tested = state
        infections = true_r(day) * recovery * (untested + tested)
        found = testing * untested
        return [infections - found - recovery * untested, found - recovery * tested]

    untested, tested = solve_ivp(change, (0, 149), [100, 80], t_eval=days, rtol=1e-10).y
    arguments = testing * untested[:, None], recovery, testing, tested[:1]
    continuous, discrete = (
        np.abs(formula(*arguments)[:, 0] - true_r(days[:-1]))[5:].max()
        for formula in (pipeline.continuous_reproduction_number, pipeline.reproduction_number)
    )
    assert continuous < 0.002 < 0.02 < discrete


@given(st.floats(-0.05, 0.2), st.floats(3, 15))
def test_formula_10_gives_one_plus_growth_times_days_infectious(growth, days):
    counts = np.exp(growth * np.arange(900.0))[:, None]
    r = pipeline.continuous_reproduction_number(counts, 1 / days, 0.1, counts[0])
    assert r[-1, 0] == pytest.approx(1 + growth * days, abs=1e-5)


def test_the_formula_is_a_choice_for_the_estimate_and_its_interval():
    cases = np.exp(0.1 * np.arange(200))
    discrete, continuous = (
        rt.SIRBootstrap(formula=name, start_cases=1, replicates=20).fit(cases).to_frame().loc[100]
        for name in ("discrete", "continuous")
    )
    for column in ("r", "lower", "upper"):
        assert discrete[column] - continuous[column] == pytest.approx(
            15 * (np.expm1(0.1) - 0.1), abs=0.003
        )


@given(st.integers(5, 60), st.integers(0, 100))
def test_the_cosine_filter_equals_the_papers_literal_procedure(days, seed):
    values = np.random.default_rng(seed).normal(size=days)
    extended = np.tile(np.r_[values, values[::-1]], 10)
    damping = 10 ** (-3 * np.arange(len(extended)) / (len(extended) - 1))
    literal = fft.idct(fft.dct(extended) * damping)[:days]
    np.testing.assert_allclose(pipeline.cosine_filter(values[:, None])[:, 0], literal, atol=1e-12)


@pytest.mark.parametrize("rule", ["greedy", "paper"])
def test_steady_growth_gives_the_sir_models_r(rule):
    estimate = rt.SIRBootstrap(knots=rule, replicates=20).fit(100 * np.exp(0.03 * np.arange(600)))
    np.testing.assert_allclose(estimate.r.loc[300:450], 1 + 15 * np.expm1(0.03), atol=0.005)
    assert estimate.r[599] == pytest.approx(1.44, abs=0.01)  # the filter still feels the far end
    assert np.isnan(estimate.r[600])
    assert estimate.r.first_valid_index() == 151  # the first day over the lower quartile


def test_pins_our_latest_r_which_reflection_pulls_towards_one():
    def last_days(ends):
        method = rt.SIRBootstrap(ends=ends, replicates=200)
        return np.array(
            [method.fit(noisy_growth(s)).to_frame().iloc[-2, :3] for s in range(80)], float
        ).T

    for ends, mean, covered in [("padded", 1.44, (0.93, 1)), ("reflected", 1.20, (0, 0.12))]:
        r, lower, upper = last_days(ends)
        assert r.mean() == pytest.approx(mean, abs=0.06)
        assert covered[0] <= ((lower < 1.457) & (upper > 1.457)).mean() <= covered[1]


def test_pins_our_interior_coverage():
    curve = {1: 2, 60: 1.8, 80: 0.8, 140: 0.8, 160: 1.3, 200: 1.3}
    truth, covered = rt.simulate.sir_with_testing(curve, initial=1000, population=10**9), []
    for seed in range(30):
        cases = truth.cases * np.exp(np.random.default_rng(seed).normal(0, 0.2, 200))
        frame = rt.SIRBootstrap(start_cases=1).fit(cases).to_frame()
        covered.append(truth.true_r.between(frame["lower"], frame["upper"])[40:170])
    assert np.mean(covered) == pytest.approx(0.96, abs=0.025)


def test_the_wild_noise_has_mammens_moments_and_stays_local():
    random = np.random.default_rng(0)
    residuals = np.r_[np.tile([0.1, -0.1], 25), np.tile([1.0, -1.0], 25)]
    defined = np.arange(100) != 20
    noise = pipeline.wild_noise(residuals, defined, 20_000, random)
    assert abs(noise.mean()) < 0.003
    assert noise.var() == pytest.approx(residuals[defined].var(), rel=0.02)
    assert noise[80].std() > 6 * noise[20].std()
    skewed = np.tile([2.0, -1, -1], 40)
    third = (pipeline.wild_noise(skewed, np.ones(120, bool), 20_000, random) ** 3).mean()
    assert third == pytest.approx((skewed**3).mean(), rel=0.1)


@pytest.mark.parametrize("seed", range(4))
def test_greedy_knots_match_a_search_by_refitting(seed):
    random = np.random.default_rng(seed)
    counts = random.poisson(np.exp(np.interp(np.arange(90), [0, 30, 55, 89], [2, 6, 3, 5]))) * (
        random.random(90) > 0.1
    )
    used, found = (counts > 0).sum(), ()
    while len(found) < 6:
        trials = [
            tuple(sorted((*found, k))) for k in range(7, 83) if all(abs(k - f) >= 7 for f in found)
        ]
        best = min(trials, key=lambda trial: knots.fit_curve(counts, trial)[1])
        if used * np.log(
            knots.fit_curve(counts, found)[1] / knots.fit_curve(counts, best)[1]
        ) < np.log(used):
            break
        found = best
    assert knots.greedy_knots(counts * 1.0) == found


def test_the_papers_knots_find_the_corners_within_its_limits():
    curve = np.interp(np.arange(150), [0, 40, 100, 149], [3, 8, 4, 7])
    counts = np.random.default_rng(0).poisson(np.exp(curve)) * 1.0
    found = knots.papers_knots(counts)
    assert len(found) <= 11
    assert 149 - found[-1] <= 28
    assert knots.fit_curve(counts, found)[1] < 0.05 * knots.fit_curve(counts, ())[1]


def test_outliers_and_zeros_take_the_trends_value():
    cases = noisy_growth(0)
    spoilt = cases.copy()
    spoilt[[70, 90]] *= [20, 0]
    estimate = rt.SIRBootstrap().fit(spoilt)
    assert estimate.details["replaced"][[70, 90]].all()
    assert (estimate.r - rt.SIRBootstrap().fit(cases).r).abs().max() < 0.4


def test_a_negative_r_is_kept_but_flagged():
    estimate = rt.SIRBootstrap(start_cases=1).fit(1e9 * np.exp(-0.2 * np.arange(20)))
    assert "negative_r" in codes(estimate)
    assert not estimate.to_frame()["reliable"].any()
