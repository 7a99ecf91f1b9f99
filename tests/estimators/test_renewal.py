import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rtwidgets as rt
from rtwidgets.estimators.renewal import model, smoother
from rtwidgets.estimators.renewal.solver import Solver
from support import codes, dated, noisy_wave

GENERATION, DELAY = rt.GenerationTime.gamma(5, 2.5), rt.Delay.gamma(7, 3.5)
CURVE = {1: 1.3, 40: 1.25, 50: 0.8, 80: 0.85, 95: 1.2, 120: 1.15}
SCORED = (21, 105)


def epidemic(seed=0):
    return rt.simulate.renewal(CURVE, GENERATION, initial=100, seed=seed)


def mean_score(method, simulations, days=SCORED):
    return pd.DataFrame([rt.score(method, each, days=days) for each in simulations]).mean()


def small_solver(seed, ring=5):
    random, days = np.random.default_rng(seed), 30
    counts, spans = random.poisson(40, days).astype(float), np.ones(days, np.int64)
    counts[[4, 10, 11]], counts[12], spans[12] = np.nan, 130, 3
    weights, delay = np.array([0, 0.2, 0.5, 0.3]), np.array([0.3, 0.4, 0.3])
    completeness, imported = np.r_[np.ones(days - 2), 0.8, 0.5], random.uniform(0, 3, days)
    holiday, size = np.where(np.arange(days) == 20, 1.0, 0.0), model.state_size(ring)
    weights = np.r_[weights, np.full(ring - 3, 0.01)]  # so the oldest day in the ring still infects
    solver = Solver(
        model.Problem(
            ring, size, weights, delay, counts, spans, completeness, imported, holiday, 0.0
        )
    )
    solver.tune()
    return solver


@pytest.mark.parametrize(("seed", "ring"), [(0, 5), (1, 7), (2, 16), (3, 24)])
def test_the_smoother_agrees_with_a_dense_solve(seed, ring):
    linear, _ = small_solver(seed, ring).linearise(smoothness=1)
    (days, size), ring = linear.loadings.shape, linear.ring
    # Every state as a constant plus a linear function of the start and all the disturbances.
    prior = np.diag(np.r_[np.zeros(size), linear.noise.ravel()])
    prior[:size, :size] = linear.start_covariance
    state, states = np.c_[np.eye(size, len(prior)), linear.start_mean], []
    for day in range(days):
        slope, level, infections, weekday = np.eye(4, len(prior) + 1, size + 4 * day)
        infections[-1] = linear.infection_offsets[day]
        state[ring + 1] = 0.8 * state[ring + 1] + slope
        state[ring] = linear.persistence[day] * state[ring] + state[ring + 1] + level
        state[day % ring] = linear.infection_weights[day] @ state + infections
        state[ring + 2 + day % 7] += weekday
        states.append(state.copy())
    states, seen = np.array(states), np.isfinite(linear.observations)
    signals = np.einsum("ds,dsk->dk", linear.loadings, states)[seen]
    design, errors = signals[:, :-1], linear.observations[seen] - signals[:, -1]
    precision = np.linalg.inv(design @ prior @ design.T + np.diag(linear.observation_noise[seen]))
    means = states @ np.r_[prior @ design.T @ precision @ errors, 1]
    information = design.T @ precision @ design
    log_r = states[:, ring, :-1]

    filtered = smoother.run_filter(linear, True)
    scores = smoother.run_smoother(linear, filtered)
    spreads = smoother.score_variances(linear, filtered)
    found = smoother.smoothed_states(linear, scores)
    pairs = [
        (found[0][ring:], means[np.arange(days), np.arange(days) % ring]),
        (found[1], means[:, ring]),
        (found[2][7:], means[np.arange(days), ring + 2 + np.arange(days) % 7]),
        (found[2][1:7], means[0, ring + 3 : ring + 9]),
        (spreads.log_r, np.diag(log_r @ (prior - prior @ information @ prior) @ log_r.T)),
        (scores.observations[seen], precision @ errors),
        (spreads.observations[seen], np.diag(precision)),
        (spreads.disturbances.ravel(), np.diag(information)[size:]),
    ]
    for ours, dense in pairs:
        np.testing.assert_allclose(ours, dense, rtol=1e-9, atol=1e-10)


def test_the_linearisation_matches_finite_differences():
    solver = small_solver(0)
    linear, reports = solver.linearise(1)
    loading, weights = linear.loadings[12].copy(), linear.infection_weights[12].copy()
    offset, states = linear.infection_offsets[12], solver._states
    states.log_infections[5 + 10] += 1e-6
    moved, moved_reports = solver.linearise(1)
    assert np.log(moved_reports[12] / reports[12]) / 1e-6 == pytest.approx(loading[0], rel=1e-4)
    state = np.zeros(16)
    state[np.arange(7, 12) % 5], state[5] = states.log_infections[12:17], states.log_r[12]
    exact = moved.infection_offsets[12] + moved.infection_weights[12] @ state
    assert offset + weights @ state == pytest.approx(exact, abs=1e-11)
    states.weekday_terms[7 + 10] += 1e-6  # day 10 is weekday 3
    change = np.log(solver.linearise(1)[1][12] / moved_reports[12]) / 1e-6
    assert change == pytest.approx(loading[7 + 3], rel=1e-4)


def test_accuracy_on_the_published_series(shared):
    folder, scores = shared / "reference/known_truth", []
    for row in pd.read_csv(folder / "index.csv").fillna("").itertuples():
        table = pd.read_csv(folder / f"{row.dataset}.csv", index_col="day")
        delay = pd.read_csv(folder / row.delay_file)["probability"] if row.delay_file else [1]
        lags = {
            "generation": rt.GenerationTime.from_pmf(
                pd.read_csv(folder / row.gi_file)["probability"]
            ),
            "delay": rt.Delay.from_pmf(delay),
        }
        truth = rt.simulate.Simulation(table["cases"], table["true_r"], **lags)
        days = (row.first_scored_day, row.last_scored_day)
        scores.append(rt.score(rt.Renewal(**lags), truth, days=days))
        assert scores[-1]["days"] == days[1] - days[0] + 1

        peers = pd.read_csv(folder / "scores.csv")
        centred = peers[(peers["dataset"] == row.dataset) & peers["method"].str.contains("centred")]
        cori = rt.score(rt.Cori(generation=lags["generation"]), truth, days=days)
        assert cori["error"] == pytest.approx(centred["mae"].item(), abs=0.001)
    mean = pd.DataFrame(scores).mean()
    assert len(scores) == 18
    assert mean["error"] <= 0.058
    assert 0.93 <= mean["coverage"] <= 0.97


@pytest.mark.parametrize("weekly", [False, True])
def test_intervals_are_honest_on_messy_reports_where_coris_are_not(weekly):
    messy = [epidemic(seed).delayed(DELAY).with_weekdays().overdispersed() for seed in range(12)]
    messy = [each.weekly() if weekly else each for each in messy]
    ours = mean_score(rt.Renewal(generation=GENERATION, delay=DELAY), messy)
    cori = mean_score(rt.Cori(generation=GENERATION), messy)
    assert ours["coverage"] > 0.92 > 0.6 > cori["coverage"]
    assert ours["error"] < cori["error"]


def test_recovers_infections_weekdays_and_dispersion():
    factors = np.array([1.4, 1.2, 1.1, 1, 1, 0.8, 0.5])
    simulation = epidemic().delayed(DELAY).with_weekdays(factors).overdispersed(0.01)
    on_monday = dated(simulation.cases.to_numpy(), start="2020-03-02")
    for cases in (simulation.cases, on_monday[3:]):
        details = rt.Renewal(generation=GENERATION, delay=DELAY).fit(cases).details
        np.testing.assert_allclose(details["weekday_factors"], factors, atol=0.1)
    assert 0.005 < details["dispersion"] < 0.02
    errors = np.log(details["infections"] / simulation.states["infections"][3:])
    assert np.abs(errors[15:100]).mean() < 0.08


def test_completeness_removes_the_false_fall_at_the_end():
    shares = [0.9, 0.8, 0.6, 0.4, 0.2]
    truncated = [epidemic(seed).truncated(shares) for seed in range(12)]
    told = mean_score(rt.Renewal(generation=GENERATION, completeness=shares), truncated, (120, 120))
    misled = mean_score(rt.Renewal(generation=GENERATION, completeness=[1]), truncated, (120, 120))
    assert told["error"] < 0.1 < 0.3 < misled["error"]


def test_imported_cases_infect_but_are_not_counted_as_infected():
    method = rt.Renewal(generation=GENERATION)
    estimate = method.fit(np.full(80, 300), imported=np.full(80, 200))
    np.testing.assert_allclose(estimate.r.iloc[30:70], 300 / 500, atol=0.02)


def test_dumps_and_batches_are_flagged_and_barely_move_r():
    cases = epidemic().cases
    method, spoilt = rt.Renewal(generation=GENERATION), cases.copy()
    spoilt[30] *= 10
    spoilt.loc[61:64] = [0, 0, 0, cases.loc[61:64].sum()]
    estimate = method.fit(spoilt)
    assert list(cases.index[estimate.details["outliers"]]) == [30]
    assert list(cases.index[estimate.details["merged"]]) == [61, 62, 63, 64]
    np.testing.assert_allclose(estimate.r, method.fit(cases).r, atol=0.06)


@settings(max_examples=30)
@given(st.floats(5, 1e5), st.booleans(), st.booleans(), st.integers(0, 20))
def test_a_final_dump_does_not_explode_the_estimate_or_the_forecast(factor, weekly, delay, seed):
    simulation = rt.simulate.renewal(1.0, initial=500, days=119, seed=seed).overdispersed(0.02)
    cases = (simulation.weekly() if weekly else simulation).cases.copy()
    cases.iloc[-1] *= factor
    estimate = rt.Renewal(delay=DELAY if delay else rt.Delay.preset("none")).fit(cases)
    assert estimate.r.iloc[-21:].max() < 1.4
    assert estimate.details["forecast"]["cases"].max() < 3 * simulation.cases.max()
    assert estimate.details["outliers"][-1]


def test_fast_growth_is_not_taken_for_a_final_dump():
    weeks = rt.simulate.renewal(2.8, days=42, initial=5).weekly()
    estimate = rt.Renewal().fit(weeks.cases)
    assert not estimate.details["outliers"].any()
    assert estimate.r.iloc[-7] == pytest.approx(2.8, abs=0.3)


def test_a_jump_in_testing_is_a_spike_marked_unreliable():
    cases = np.random.default_rng(0).poisson(np.repeat([200, 8000], 60))
    estimate = rt.Renewal().fit(cases)
    frame = estimate.to_frame()
    assert frame["r"].max() > 4 >= frame["r"][frame["reliable"]].max()
    assert "spike" in codes(estimate)


def test_the_forecast_covers_what_happens_next():
    covered = []
    for seed in range(15):
        cases = epidemic(seed).delayed(DELAY).with_weekdays().overdispersed().cases
        cut = 30 + 5 * seed
        estimate = rt.Renewal(generation=GENERATION, delay=DELAY).fit(cases.loc[:cut])
        forecast = estimate.details["forecast"]
        assert list(forecast.index) == list(range(cut + 1, cut + 15))
        covered.append(cases[forecast.index].between(forecast["lower"], forecast["upper"]).mean())
        assert (forecast["upper"] < 10 * forecast["cases"]).all()
    assert np.mean(covered) > 0.9


def test_smoothness_overrides_the_tuning():
    cases = epidemic().overdispersed().cases
    roughness = [rt.Renewal(smoothness=s).fit(cases).r.diff().diff().std() for s in (0.3, 1, 5)]
    assert roughness[0] > 2 * roughness[1] > 4 * roughness[2]


def test_an_uncertain_generation_time_widens_the_interval_as_euler_lotka_says():
    cases = 1e4 * np.exp(0.1 * np.arange(60))
    fixed, unsure = (
        rt.Renewal(generation=GENERATION, mean_uncertainty=error).fit(cases).to_frame().iloc[40]
        for error in (0, 1)
    )
    sds = [np.log(row["upper"] / row["r"]) / 1.96 for row in (fixed, unsure)]
    # For a narrow generation time, log R is the growth rate times its mean.
    assert np.sqrt(sds[1] ** 2 - sds[0] ** 2) == pytest.approx(0.1, rel=0.15)


def test_it_is_already_dated_by_infection():
    estimate = rt.Renewal(delay=DELAY).fit(noisy_wave())
    assert estimate.aligned().r.equals(estimate.r)
    assert estimate.aligned(DELAY).r.equals(estimate.r)
    assert estimate.aligned(9).r.equals(estimate.r.shift(-2))
    assert list(estimate.to_frame()["reliable"].iloc[-8:]) == [True] + [False] * 7


@pytest.mark.slow
def test_every_jhu_country_converges_and_stays_sane(full_cache):
    method = rt.Renewal(delay=rt.Delay.preset("covid19_report"))
    for country, cases in rt.datasets.load("jhu_cases").items():
        estimate = method.fit(cases)
        assert estimate.details["converged"], country
        assert not (estimate.r.iloc[-21:] > 3).any(), country
        assert not (estimate.details["forecast"]["cases"] > 5 * max(cases[-60:].max(), 5)).any(), (
            country
        )


def test_a_fit_does_not_depend_on_the_smoothness_tried_before():
    counts = rt.simulate.renewal({1: 1.4, 80: 0.8}).cases
    prepared = rt.Renewal().fit(counts).cases
    for smoothness in (8, 0.2, 3):
        latest = rt.Renewal(smoothness=smoothness).fit(prepared)
    assert latest.to_frame().equals(rt.Renewal(smoothness=3).fit(counts).to_frame())
