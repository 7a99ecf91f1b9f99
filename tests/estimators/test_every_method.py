"""What all the estimators promise, whatever they are given."""

import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rtwidgets as rt
from support import codes, dated, noisy_wave, r_of_growth, renewal_counts

MAIN = [
    rt.Renewal(),
    rt.Cori(),
    rt.Fraser(),
    rt.WallingaTeunis(),
    rt.Kalman(),
    rt.Hawkes(),
    rt.SIRBootstrap(),
]
# For the tests that fit hundreds of series, and ask only that nothing breaks.
QUICK = [*MAIN[:-2], rt.Hawkes(sweeps=20), rt.SIRBootstrap(replicates=50)]
VARIANTS = [
    rt.Fraser(kind="case", window=7, min_window_cases=0, min_pressure=0),
    rt.WallingaTeunis(correct_censoring=True, window=1),
    rt.Kalman(inference="mle"),
]
SLOW = [
    rt.Hawkes(sampler="particles", particles=500),
    rt.SIRBootstrap(knots="paper", ends="reflected", replicates=50, start_cases=1),
    rt.Renewal(
        delay=rt.Delay.gamma(4, 2), smoothness=3, completeness=[0.9, 0.6], mean_uncertainty=1
    ),
    rt.Cori(mean_uncertainty=1, sd_uncertainty=0.5),
    rt.Kalman(smoothed=False),
    rt.Kalman(inference="mle", smoothed=False),
    rt.Kalman(inference="gibbs", draws=100),
]
each_main = pytest.mark.parametrize("method", MAIN, ids=repr)
each_variant = pytest.mark.parametrize("method", QUICK + VARIANTS + SLOW, ids=repr)


def check_or_refusal(method, cases):
    """The frame if the fit is sound, or None after a refusal."""
    try:
        estimate = method.fit(cases)
    except rt.InputError:
        return None
    frame = estimate.to_frame()
    assert len(frame) == len(cases)
    assert not np.isinf(frame.drop(columns="reliable")).any().any()
    defined = frame[frame["r"].notna()]
    assert len(defined)
    assert defined.notna().all().all()
    assert (defined["r"] >= 0).all() or "negative_r" in codes(estimate)
    assert (defined["lower"] <= defined["upper"]).all()
    assert defined["prob_above_one"].between(0, 1).all()
    assert frame["r"][frame["reliable"]].le(20).all()
    assert repr(estimate)
    return frame


@pytest.mark.parametrize("method", QUICK + VARIANTS, ids=repr)
@pytest.mark.slow
def test_every_jhu_country(full_cache, method):
    frames = [check_or_refusal(method, c) for _, c in rt.datasets.load("jhu_cases").items()]
    assert len(frames) == 201
    assert sum(frame is None for frame in frames) <= 15


@pytest.mark.parametrize("method", SLOW, ids=repr)
@pytest.mark.slow
def test_the_most_awkward_jhu_countries_with_the_slow_variants(full_cache, method):
    cases = rt.datasets.load("jhu_cases")
    for country in ["China", "Sweden", "Tanzania", "Diamond Princess", "France"]:
        assert check_or_refusal(method, cases[country]) is not None


@each_variant
def test_arbitrary_counts_give_an_estimate_or_a_refusal(method):
    count = st.one_of(
        st.integers(-20, 300), st.sampled_from([0, 0, np.nan, 1e12, 1e-9]), st.floats(0, 1e5)
    )
    runs = st.lists(st.tuples(count, st.sampled_from([1, 1, 1, 3, 30])), max_size=30)

    @given(runs)
    def check(runs):
        check_or_refusal(method, [value for value, days in runs for _ in range(days)])

    check()


@each_main
@pytest.mark.parametrize(
    ("cases", "cause"),
    [
        ([], "empty"),
        ([0] * 50, "zero"),
        ([np.nan] * 50, "missing"),
        ([500], "too short"),
        ([500, 400, 600], "too short"),
        (noisy_wave().cumsum(), "cumulative"),
        (rt.datasets.load("sars2003").cumsum(), "cumulative"),
    ],
    ids=["empty", "zero", "missing", "one day", "three days", "cumulative", "cumulative SARS"],
)
def test_hopeless_input_is_refused_with_its_cause(method, cases, cause):
    with pytest.raises(rt.InputError, match=cause):
        method.fit(cases)


@each_main
@pytest.mark.parametrize(
    "flaw", ["negative_counts", "not_reported", "not_whole_numbers", "weekly_totals"]
)
def test_flawed_input_gets_the_right_result_and_a_note(method, flaw):
    cases = dated(np.round(2000 * np.exp(0.03 * np.arange(140))))
    if flaw == "negative_counts":
        cases.iloc[[88, 97]] = -500
    elif flaw == "not_reported":
        cases = cases.drop(cases.index[[88, 89, 97]])
    elif flaw == "not_whole_numbers":
        cases += 0.25
    else:
        cases = cases.rolling(7).sum().iloc[6::7]
    estimate = method.fit(cases)
    assert flaw in codes(estimate)
    assert list(estimate.r.index) == list(dated(range(140)).index)
    kalman = isinstance(method, rt.Kalman)
    if hasattr(method, "generation"):
        truth = r_of_growth(0.03, method.generation)
    else:
        truth = 1 + method.days_infectious * np.expm1(0.03)
    # Kalman's rule loses a corrected day's cases, which lifts the growth that follows.
    tolerance = 0.25 if kalman and flaw == "negative_counts" else 0.005
    tolerance = 0.03 if hasattr(method, "seed") and not kalman else tolerance  # sampled
    np.testing.assert_allclose(estimate.r.iloc[80:105].dropna(), truth, atol=tolerance)


@each_variant
def test_sixty_trailing_zeros_are_never_reliable(method):
    estimate = method.fit([*noisy_wave()[:60], *[0] * 60])
    assert not estimate.to_frame()["reliable"].iloc[-52:].any()
    assert estimate.to_frame()["reliable"].any()
    assert "silence" in codes(estimate)


@each_main
def test_weekly_batches_are_noted(method):
    batched = noisy_wave(140).rolling(7).sum().where(np.arange(140) % 7 == 6, 0)
    estimate = method.fit(batched)
    assert "batches" in codes(estimate)
    if isinstance(method, rt.Fraser | rt.Kalman):
        assert not estimate.to_frame()["reliable"].iloc[21:-21].any()


@each_main
def test_the_start_of_a_running_epidemic_is_warm_up(method):
    frame = method.fit(np.random.default_rng(0).poisson(5000, 90)).to_frame()
    assert frame["reliable"].sum() > 50
    assert frame["r"][frame["reliable"]].between(0.9, 1.12).all()


def test_aligned_estimates_put_a_change_on_the_day_it_happened():
    generation = rt.GenerationTime.gamma(5, 1.5)
    infections = renewal_counts(np.where(np.arange(120) < 60, 1.2, 0.8), generation, 1e4)
    reports = np.r_[np.zeros(4), infections]
    for method in (rt.Cori, rt.Fraser, rt.WallingaTeunis):
        r = method(generation=generation).fit(reports).aligned(delay=4).r.to_numpy()
        assert abs(40 + np.argmax(r[40:] < 1) - 60) <= 1


@each_variant
def test_estimators_and_estimates_survive_pickling(method):
    estimate = pickle.loads(pickle.dumps(method.fit(noisy_wave())))
    assert estimate.estimator == method
    pd.testing.assert_frame_equal(estimate.to_frame(), method.fit(noisy_wave()).to_frame())
