import json

import numba
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.special import expit, logsumexp

import rtwidgets as rt
from rtwidgets.estimators.sird import elementary, model, tails
from rtwidgets.estimators.sird.data import SERIES
from rtwidgets.estimators.sird.priors import MEAN, MODE, priors
from rtwidgets.state_space.target import freed
from support import codes

UNBOUNDED = rt.SIRD(bound_by_cases=False)


def simulated(days, seed=0, source=UNBOUNDED):
    data, truth = source.replace(seed=seed).simulate(days)
    day = data.index.to_numpy()
    return data.assign(
        cases=data["cases"].where(day % 7 == 5),
        seroprevalence=data["seroprevalence"].where(day % 10 == 9),
    ), truth


SHORT = simulated(20)[0]


def average(data, filter="marginalised", runs=10, **settings):
    return np.mean([rt.SIRD(seed=s, **settings).log_likelihood(data, filter) for s in range(runs)])


@pytest.fixture
def belgium(full_cache):
    return rt.datasets.load("belgium")


def test_the_belgian_data(belgium):
    assert belgium.count()[["occupancy", "cases", "seroprevalence"]].tolist() == [261, 37, 33]
    assert belgium[["hospital_deaths", "other_deaths"]].sum().tolist() == [9543, 17_007 - 9543]
    assert (belgium["occupancy"].iloc[0], belgium["stringency"]["2020-03-21":].median()) == (
        266,
        58.33,
    )
    surveys = belgium.filter(like="seroprevalence").dropna()
    assert len(surveys) == 33
    assert surveys.eval("seroprevalence_lower < seroprevalence < seroprevalence_upper").all()


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({}, 281.4),
        (MODE._asdict(), 283.1),
        ({"bound_by_cases": False}, 257.2),
        ({"filter": "bootstrap"}, 276.8),
    ],
    ids=["mean", "mode", "unbounded", "bootstrap"],
)
def test_pins_our_own_log_likelihoods_on_belgium(belgium, settings, expected):
    assert average(belgium, particles=5000, **settings) == pytest.approx(expected, abs=1.5)


def test_pins_our_own_smoothed_paths_on_belgium(belgium):
    estimate = rt.SIRD().fit(belgium)
    days = ["03-16", "03-30", "04-15", "06-15", "07-15", "09-15", "11-15", "11-30"]
    found = estimate.states().xs("median", axis=1, level=1).loc[[f"2020-{day}" for day in days]]
    np.testing.assert_allclose(
        found["r0"], [4.33, 1.72, 0.58, 0.40, 1.59, 1.87, 0.45, 0.66], rtol=0.2
    )
    np.testing.assert_allclose(
        found["susceptible"], [0.976, 0.962, 0.949, 0.944, 0.944, 0.939, 0.888, 0.884], atol=0.005
    )
    np.testing.assert_allclose(
        found["detected"], [0.16, 0.12, 0.20, 0.87, 0.88, 0.88, 0.88, 0.88], atol=0.08
    )
    assert "published_parameters" in codes(estimate)


def test_detection_reaches_the_papers_88_percent(belgium):
    summer = rt.SIRD(runs=8).fit(belgium).states().loc["2020-08-01"].xs("median", level=1)
    assert summer["detected"] == pytest.approx(0.88, abs=0.01)
    assert summer["permanent_detection"] == pytest.approx(summer["detected"] * np.exp(0.124))


def test_calibration_is_near_the_papers_errors(belgium):
    model = rt.SIRD(**{f"{name}_error": 1 for name in SERIES}).calibrated(belgium)
    found = [model.hospital_deaths_error, model.other_deaths_error, model.cases_error]
    assert found == pytest.approx([0.29, 0.32, 0.16], rel=0.1)
    assert model.seroprevalence_error == 1


def test_pins_our_own_error_of_occupancy_where_the_paper_has_0_017(belgium):
    assert rt.SIRD().calibrated(belgium).occupancy_error == pytest.approx(0.022, abs=0.0005)


@settings(max_examples=5)
@given(st.floats(0.01, 0.5), st.integers(0, 99))
def test_calibration_finds_known_noise_and_the_fit_stops_blaming_belgium(sd, seed):
    noise = np.random.default_rng(seed).normal(0, sd, 400)
    data = pd.DataFrame({"occupancy": 1000 * np.exp(2 * np.sin(np.arange(400) / 40) + noise)})
    data.loc[:9, "cases"] = 500 + data.index[:10] ** 2
    model = rt.SIRD(runs=1, particles=20).calibrated(data)
    assert model.occupancy_error == pytest.approx(noise.std(), rel=0.1)
    assert "borrowed_errors" in codes(model.fit(data[:12]))


@pytest.mark.parametrize("data", [SHORT[:12], pd.Series(50, range(40))])
def test_calibration_needs_enough_values_that_vary(data):
    with pytest.raises(rt.InputError, match="needs 15 values"):
        rt.SIRD().calibrated(data)


def test_the_priors_have_the_stated_moments_and_density():
    assert priors()["transmission_step"].stats() == pytest.approx((0.2, 0.04))
    # The paper's density is for the log or the logit of the five initial rates.
    p = MEAN
    shares = np.array(
        [
            p.initial_admission,
            p.initial_hospital_fatality,
            p.initial_home_fatality,
            p.initial_detection,
        ]
    )
    jacobian = np.log(p.initial_transmission * np.prod(shares * (1 - shares)))
    density = sum(priors()[name].logpdf(value) for name, value in p._asdict().items())
    assert density + jacobian == pytest.approx(3.389, abs=0.01)


def test_with_no_drift_both_filters_give_the_likelihood_by_hand():
    still = rt.SIRD(
        bound_by_cases=False, particles=20, **{n: 1e-9 for n in MEAN._fields if "step" in n}
    )
    data, p, people = still.simulate(15)[0], MEAN, still.population
    s, i, h, home, total = p.initial_susceptible, p.initial_infectious, 266 / people, 0, 0
    for row in data[1:].itertuples():
        new, deaths = (
            p.initial_transmission * s * i,
            (
                p.initial_hospital_fatality * p.hospital_exit_rate * h,
                p.initial_home_fatality * p.home_exit_rate * home,
            ),
        )
        h += p.initial_admission * p.recovery_rate * i - p.hospital_exit_rate * h
        home += (1 - p.initial_admission) * p.recovery_rate * i - p.home_exit_rate * home
        s, i = s - new, i + new - p.recovery_rate * i
        seen = [
            1 + row.hospital_deaths,
            1 + row.other_deaths,
            row.occupancy,
            row.cases,
            1 - row.seroprevalence,
        ]
        found = p.initial_detection * np.exp(-p.undetectable) * new
        means = [1 + people * deaths[0], 1 + people * deaths[1], people * h, people * found, s]
        total += stats.norm.logpdf(
            np.log(seen), np.log(means), [0.29, 0.32, 0.017, 0.16, 0.02]
        ).sum()
    assert [still.log_likelihood(data, f) for f in ("marginalised", "bootstrap")] == pytest.approx(
        [total] * 2, abs=1e-4
    )


@pytest.mark.parametrize("missing", [None, *SERIES])
def test_the_marginalised_filter_agrees_with_the_bootstrap_whatever_is_missing(missing):
    data = SHORT.copy()
    data.loc[1:, missing or []] = np.nan
    exact = [rt.SIRD(particles=20_000, seed=s).log_likelihood(data, "bootstrap") for s in range(4)]
    assert average(data, particles=5000, runs=4) == pytest.approx(
        logsumexp(exact) - np.log(4), abs=0.5
    )


@given(st.floats(-6, 60), st.floats(0.01, 9), st.floats(0.001, 0.999))
def test_the_truncated_normals_match_scipy(lower, width, uniform):
    class Fixed:
        def random(self, size):
            return np.full(size, uniform)

    exact = stats.truncnorm.ppf(uniform, lower, lower + width)
    assert tails.truncated_normal(lower, lower + width, uniform) == pytest.approx(exact, abs=1e-5)
    assert model._truncated_normal(
        np.array([lower]), np.array([lower + width]), Fixed()
    ) == pytest.approx(exact, abs=1e-5)


@numba.njit
def draws_between(lower, upper, random):
    return [tails.draw_between(lower, upper, random) for _ in range(4000)]


@pytest.mark.parametrize("limits", [(-np.inf, -2), (-0.4, 9), (0.1, 1), (3, 40), (45, 45.01)])
def test_quick_draws_have_the_truncated_normals_distribution(limits):
    found = draws_between(*map(float, limits), np.random.default_rng(0))
    assert stats.kstest(found, stats.truncnorm(*limits).cdf).pvalue > 0.01


@numba.njit
def exp_and_log(x, y):
    return elementary.exp(x), elementary.log(y)


@given(st.floats(-699, 699), st.floats(1e-300, 1e300))
def test_exp_and_log_match_numpy(x, y):
    assert exp_and_log(x, y) == pytest.approx((np.exp(x), np.log(y)), rel=1e-10, abs=0)


def test_exp_stays_finite():
    assert [exp_and_log(x, 1.0)[0] for x in (np.nan, -np.inf, -800.0)] == [0, 0, 0]
    assert 1e300 < exp_and_log(np.inf, 1.0)[0] < np.inf


def test_the_smoothed_walks_match_importance_sampling_of_the_exact_model():
    source = UNBOUNDED.replace(occupancy_error=0.1, runs=50, particles=200)
    data, p = source.simulate(7)[0].drop(columns="cases"), MEAN._asdict()
    exact, random = source._model(data, model.ExactModel), np.random.default_rng(0)
    states, log_weights, walks = exact.initial(p, 100_000, random), 0, []
    for day, (_, row) in enumerate(exact.observed.logs.iterrows()):
        states = exact.transition(states, day, p, random)
        log_weights += sum(exact.log_density(*each, states, p) for each in row.dropna().items())
        walks.append(expit(states[model.WALKS][1:4]))
    weights, paths = np.exp(log_weights - log_weights.max()), source.fit(data)._smoothed.paths
    ours = [
        paths["admission"],
        paths["hospital_death_probability"] / MEAN.hospital_exit_rate,
        paths["home_death_probability"] / MEAN.home_exit_rate,
    ]
    for found, drawn in zip(ours, np.transpose(walks, (1, 0, 2)), strict=True):
        for change in (lambda x: x, lambda x: np.diff(x, axis=0)):
            mean = np.average(change(drawn), axis=1, weights=weights)
            sd = np.average((change(drawn).T - mean) ** 2, axis=0, weights=weights) ** 0.5
            np.testing.assert_allclose((change(found).mean(axis=1) - mean) / sd, 0, atol=0.2)
            np.testing.assert_allclose(change(found).std(axis=1), sd, rtol=0.12)


def test_states_over_a_posterior_mix_its_draws_equally_however_well_each_fits(tmp_path):
    models = [UNBOUNDED.replace(initial_susceptible=each, runs=8) for each in (0.8, 0.97)]
    supports = {name: prior.support() for name, prior in priors().items()}
    chains = [[[freed(getattr(m, n), ends) for n, ends in supports.items()]] * 4 for m in models]
    header = {"format": "rtwidgets chains", "version": 1, "fingerprint": "", "warmup": 0, "seed": 0}
    header |= {"chains": 2, "supports": {n: list(map(str, e)) for n, e in supports.items()}}
    line = {"points": chains, "log_density": ["0", "0"]}
    (tmp_path / "chains").write_text(f"{json.dumps(header)}\n{json.dumps(line)}\n")
    posterior = rt.state_space.read_posterior(tmp_path / "chains")

    mixed = UNBOUNDED.replace(runs=4).fit(SHORT, posterior=posterior)
    quartiles = mixed.states(0.5)["susceptible"][["lower", "upper"]]
    apart = [each.fit(SHORT).states()["susceptible", "median"] for each in models]
    np.testing.assert_allclose(quartiles.T, apart, atol=0.005)
    assert mixed.estimator.initial_susceptible == pytest.approx(0.885)
    assert {"parameters_sampled", "posterior_from_file"} <= codes(mixed)
    assert "chains_disagree" in codes(mixed)
    assert "parameters_known" not in codes(mixed)
    with pytest.raises(rt.InputError, match="posterior must come from"):
        UNBOUNDED.fit(SHORT, posterior=posterior.means)


def test_forecast_errors_are_the_logs_of_the_data_over_their_forecasts():
    estimate = rt.SIRD(runs=2).fit(SHORT)
    errors, ahead = estimate.forecast_errors(), estimate.forecasts()
    for name, added in (("occupancy", 0), ("cases", 0), ("other_deaths", 1)):
        ratio = (SHORT[name][1:] + added) / (ahead[name, "median"] + added)
        np.testing.assert_allclose(errors[name], np.log(ratio), atol=1e-12)


def test_bands_cover_simulated_truth_and_forecasts_cover_the_data():
    # Slow enough that the epidemic does not run through everyone within the 40 days.
    source = UNBOUNDED.replace(
        initial_transmission=0.1, transmission_step=0.1, runs=10, particles=500
    )
    covered, forecast = [], []
    for seed in range(12):
        data, truth = simulated(40, seed, source)
        estimate = source.fit(data)
        states, ahead = estimate.states(), estimate.forecasts()
        covered.append(
            [truth[n].between(states[n, "lower"], states[n, "upper"]).mean() for n in truth]
        )
        forecast.append(
            [ahead[n].dropna().eval("lower <= observed <= upper").mean() for n in SERIES[:4]]
        )
    np.testing.assert_allclose(np.mean(covered, axis=0), 0.9, atol=0.08)
    np.testing.assert_allclose(np.mean(forecast, axis=0), 0.9, atol=0.08)


def test_the_smoothed_hospital_states_obey_the_models_own_equation():
    paths = UNBOUNDED.replace(runs=5).fit(SHORT)._smoothed.paths
    admitted = paths["admission"][1:] * MEAN.recovery_rate * paths["infectious"][:-1]
    expected = (1 - MEAN.hospital_exit_rate) * paths["occupancy"][:-1] + admitted
    assert np.abs(paths["occupancy"][1:] / expected - 1).mean() < 0.01


def test_a_forecast_does_not_see_its_own_day():
    changed = SHORT.copy()
    changed.loc[19, list(SERIES[:4])] *= 1.5
    first, second = (
        rt.SIRD().fit(d).forecasts().xs("median", axis=1, level=1) for d in (SHORT, changed)
    )
    np.testing.assert_allclose(first.loc[19], second.loc[19], rtol=0.01)
    assert second.loc[20, "occupancy"] > 1.2 * first.loc[20, "occupancy"]


@pytest.mark.slow
def test_sampling_moves_to_known_parameters(tmp_path):
    source = UNBOUNDED.replace(
        admission_step=0.4,
        home_fatality_step=0.4,
        transmission_step=0.08,
        hospital_fatality_step=0.04,
    )
    data = simulated(80, source=source)[0]
    posterior = UNBOUNDED.sample(data, 1200, warmup=600, particles=60, progress=False)
    table = posterior.to_frame(0.99)
    for name in ("admission_step", "home_fatality_step"):
        assert (
            getattr(MEAN, name)
            < table.loc[name, "lower"]
            < getattr(source, name)
            < table.loc[name, "upper"]
        )
    fitted = UNBOUNDED.replace(**posterior.means)
    assert fitted.log_likelihood(data) > UNBOUNDED.log_likelihood(data) + 10
    assert "borrowed_parameters" not in codes(fitted.replace(runs=2).fit(data))
    assert np.isfinite(posterior.log_marginal_likelihood(100)).all()


def test_the_bound_has_no_marginal_likelihood_and_a_posterior_knows_its_data():
    posterior = rt.SIRD().sample(SHORT, 100, particles=30, filter="bootstrap", progress=False)
    assert posterior.notes
    for data, is_other in ((SHORT, False), (SHORT[:15], True)):
        estimate = rt.SIRD(runs=1, particles=20).fit(data, posterior=posterior)
        assert ("posterior_of_other_data" in codes(estimate)) == is_other
    with pytest.raises(rt.InputError, match="bound_by_cases=False"):
        posterior.log_marginal_likelihood()


def test_other_data_say_whose_parameters_these_are_and_what_was_left_out():
    data = SHORT.drop(columns="other_deaths").drop(7)
    data.loc[3, "occupancy"], data.loc[4, "hospital_deaths"] = 0, -2
    estimate = rt.SIRD(runs=4).fit(data)
    assert {"borrowed_parameters", "borrowed_population", "series_missing"} <= codes(estimate)
    assert [list(note.days) for note in estimate.notes if note.code == "no_logarithm"] == [[4], [3]]
    assert estimate.to_frame().notna().all().all()
    assert len(estimate.r) == 20


def test_only_shares_matter():
    scaled = SHORT[["occupancy", "cases"]]
    small = rt.SIRD(population=11_484_055 * 3).log_likelihood(scaled * 3)
    assert small == pytest.approx(rt.SIRD().log_likelihood(scaled))


@settings(max_examples=25)
@given(st.lists(st.floats(0, 9e4) | st.just(np.nan), min_size=40, max_size=40), st.integers(0, 9))
def test_wild_data_give_an_estimate_or_a_reason(values, seed):
    data = pd.DataFrame(np.reshape(values, (10, 4)), columns=SERIES[:4])
    try:
        states = rt.SIRD(population=10**7, particles=50, runs=2, seed=seed).fit(data).states()
    except rt.InputError:
        return
    assert (states >= 0).all().all()


@pytest.mark.parametrize(
    ("options", "data", "words"),
    [
        ({}, SHORT.rename(columns={"occupancy": "ocupancy"}), "Did you mean 'occupancy'"),
        ({}, SHORT.assign(seroprevalence=5.5), "a share, such as 0.05"),
        ({"population": 200}, SHORT, "below the population"),
        ({"initial_susceptible": 0.9999}, SHORT, "more than everyone"),
        ({}, SHORT * np.nan, "no usable values"),
        ({}, SHORT.assign(cases="many"), "must hold numbers"),
        ({}, [1, 2, 3], "takes a DataFrame"),
    ],
)
def test_bad_input(options, data, words):
    with pytest.raises(rt.InputError, match=words):
        rt.SIRD(**options).fit(data)


def test_the_bound_by_cases_is_noted_whatever_the_series_is_called():
    cases = rt.SIRD().simulate(20)[0]["cases"].rename("Italy")
    assert "bound_by_cases" in codes(rt.SIRD(runs=1).fit(cases))
