import numpy as np
import pandas as pd
import pytest
from scipy import stats

import rtwidgets as rt
from rtwidgets.estimators.hawkes import likelihood, preparation
from support import codes, noisy_wave

PLAIN = rt.Hawkes(adjust_weekdays=False)


def reference(shared, name):
    return pd.read_csv(shared / f"reference/hawkes/{name}.csv")


def gaps(estimate, table, prefix):
    expected = table[[f"{prefix}_{part}" for part in ("median", "lower", "upper")]].to_numpy()
    return np.abs(estimate.to_frame()[["r", "lower", "upper"]].to_numpy() - expected)[:-1].mean(0)


def as_the_authors(shared, name):
    dispersion = reference(shared, "rho").set_index("case").loc[name, "rho_zero_padded"]
    return PLAIN.replace(jump_scale=0.01, estimate_dispersion=False, dispersion=dispersion)


@pytest.mark.parametrize("name", ["italy", "japan"])
def test_preparation_matches_the_authors(shared, name):
    table = reference(shared, name)
    details = rt.Hawkes(sweeps=20).fit(table["raw"]).details
    np.testing.assert_array_equal(details["cleaned"][table["raw"].notna()], table["cases"].dropna())
    expected = reference(shared, "rho").set_index("case").loc[name, "rho_shortened_window"]
    assert preparation.overdispersion(table["cases"].fillna(0).to_numpy()) == pytest.approx(
        expected, abs=1e-9
    )


@pytest.mark.parametrize("settings", [{"sweeps": 20_000}, {"sampler": "particles"}])
def test_a_step_matches_the_authors_matlab(shared, settings):
    table = reference(shared, "step")
    estimate = as_the_authors(shared, "step").replace(**settings).fit(table["cases"])
    assert (gaps(estimate, table, "authors") < [0.03, 0.08, 0.08]).all()


@pytest.mark.parametrize("name", ["italy", "japan"])
def test_countries_match_the_authors_and_pin_our_long_chain(shared, name):
    table = reference(shared, name)
    assert gaps(as_the_authors(shared, name).fit(table["cases"]), table, "authors")[0] < 0.12
    assert (gaps(PLAIN.fit(table["cases"]), table, "posterior") < [0.03, 0.04, 0.12]).all()


def test_pins_our_r_and_scenarios_for_japan(full_cache):
    japan = rt.datasets.load("ecdc_cases")["Japan"]["2020-02-16":]
    then = rt.Hawkes(sweeps=10_000).fit(
        japan[:"2020-06-30"]
    )  # the last upper limit is slow to settle
    assert list(then.to_frame().iloc[-2, :3]) == pytest.approx([1.13, 0.93, 1.59], abs=0.06)
    assert rt.Hawkes().fit(japan[:"2020-07-12"]).r["2020-06-30"] == pytest.approx(1.44, abs=0.04)
    august = [
        rt.forecast(then, r, days=32).to_frame()["cases"]["2020-08-01"] for r in (0.7, 1.4, 1.8)
    ]
    assert august == pytest.approx([14, 870, 4850], rel=0.1)


def test_both_samplers_match_the_posterior_on_a_grid():
    """With a generation of one day the model is a hidden Markov chain, which a grid solves."""
    counts = np.array([40, 60, 95, 130, 200, 150, 110, 85, 60, 50, 52, 60.0])
    scale, dispersion, grid = 0.05, 2.0, np.arange(0.0025, 10, 0.005)
    walk = stats.cauchy(scale=scale).pdf(np.subtract.outer(grid, grid)) * 0.005
    fits = stats.nbinom.pmf(
        counts[1:, None], counts[:-1, None] * grid / dispersion, 1 / (1 + dispersion)
    )
    forward, backward = [fits[0] / len(grid)], [np.ones(len(grid))]
    for ahead, behind in zip(fits[1:], fits[:0:-1], strict=True):
        forward.append(walk @ forward[-1] * ahead)
        backward.insert(0, walk @ (behind * backward[0]))
    cdfs = np.cumsum(np.multiply(forward, backward), axis=1)
    expected = np.array([np.interp([0.5, 0.025, 0.975], c / c[-1], grid + 0.0025) for c in cdfs])

    method = PLAIN.replace(
        generation=rt.GenerationTime.from_pmf([0, 1]),
        jump_scale=scale,
        estimate_dispersion=False,
        dispersion=dispersion,
    )
    chains = method.replace(sweeps=100_000).fit(counts).to_frame().iloc[:-1, :3]
    np.testing.assert_allclose(chains["r"], expected[:, 0], atol=0.02)
    assert np.abs(chains.to_numpy() - expected).mean() < 0.01
    # With one lag the particles only filter, so just the last day is the smoothed posterior.
    particles = method.replace(sampler="particles", particles=400_000).fit(counts)
    np.testing.assert_allclose(
        particles.to_frame().iloc[-2, :3].astype(float), expected[-1], atol=0.02
    )
    evidence = particles.details["log_marginal_likelihood"]
    assert evidence == pytest.approx(np.log(forward[-1].sum()), abs=0.05)


@pytest.mark.parametrize("dispersion", [0, 0.5, 300])
def test_the_likelihood_is_the_negative_binomials(dispersion):
    for count, rate in [(0, 3.5), (7, 0.2), (1e5, 99_000)]:
        law = (
            stats.nbinom(rate / dispersion, 1 / (1 + dispersion))
            if dispersion
            else stats.poisson(rate)
        )
        assert likelihood.exact(float(count), rate, float(dispersion)) == pytest.approx(
            law.logpmf(count)
        )


@pytest.mark.parametrize("shape", "ABC")
def test_recovers_the_change_points_of_the_three_types(shape):
    simulation = rt.simulate.hawkes(shape, dispersion=1)
    estimate = rt.Hawkes(sweeps=4000).fit(simulation.cases)
    chance = pd.Series(estimate.details["change_probability"], simulation.cases.index)
    changes = simulation.true_r.index[simulation.true_r.diff().abs() > 0]
    for day in changes:
        assert chance.loc[day - 3 : day + 3].sum() > 0.9
    # Type C's counts rise by chance from day 113, where a long chain does find a change.
    calm = [day for day in range(15, 112) if np.abs(changes - day).min() > 5]
    assert chance[calm].max() < 0.2
    assert (estimate.r - simulation.true_r)[calm].abs().mean() < 0.06


@pytest.mark.parametrize("settings", [{}, {"sampler": "particles", "particles": 10_000}])
def test_spontaneous_cases_are_not_put_down_to_transmission(settings):
    """A steady level is μ / (1 − R), so 100 a day of which 60 are spontaneous mean R = 0.4."""
    method, steady = PLAIN.replace(**settings), np.full(70, 100)
    assert method.fit(steady).r.loc[35:60].mean() == pytest.approx(1, abs=0.03)
    estimate = method.replace(spontaneous_rate=60).fit(steady)
    assert estimate.r.loc[35:60].mean() == pytest.approx(0.4, abs=0.03)
    np.testing.assert_allclose(estimate.details["fitted"][35:60], 100, rtol=0.04)
    assert "spontaneous cases (60" in repr(estimate)


def test_the_marginal_likelihood_prefers_a_scale_that_allows_the_jumps():
    cases = rt.simulate.hawkes("B", dispersion=1).cases
    method = rt.Hawkes(sampler="particles", particles=30_000)
    rigid, fair, loose = (
        method.replace(jump_scale=scale).fit(cases).details["log_marginal_likelihood"]
        for scale in (1e-6, 0.003, 0.5)
    )
    assert fair > max(rigid, loose)


def test_masking_an_outlier_removes_its_effect():
    cases = rt.simulate.hawkes("A").cases
    spoilt, masked = cases.copy(), cases.copy()
    spoilt[70], masked[70] = 30 * cases[70], np.nan
    clean = PLAIN.fit(cases)
    assert (PLAIN.fit(masked).r - clean.r).loc[50:90].abs().max() < 0.03
    assert PLAIN.fit(spoilt).details["dispersion"] > 100 * max(clean.details["dispersion"], 1)


def test_it_says_when_the_chains_disagree():
    erratic = np.random.default_rng(0).negative_binomial(1, 0.01, 300)
    assert "not_converged" in codes(rt.Hawkes(sweeps=20, estimate_dispersion=False).fit(erratic))
    assert "not_converged" not in codes(rt.Hawkes().fit(noisy_wave()))


def test_days_that_one_overdispersion_cannot_fit_are_unreliable():
    """Small steady counts look like too few for the dispersion of a later, noisy wave."""
    random = np.random.default_rng(0)
    level = np.interp(np.arange(180), [70, 110], np.log([30, 30_000]))
    cases = random.negative_binomial(10, 10 / (10 + np.exp(level)))
    estimate = PLAIN.replace(sweeps=400).fit(cases)
    assert estimate.r.loc[20:55].min() > 1.5  # where it is really 1
    assert not estimate.reliable[20:55].any()
    assert estimate.reliable[130:170].all()
    assert "poor_fit" in codes(estimate)
    assert "poor_fit" not in codes(PLAIN.replace(sweeps=400).fit(cases[:70]))


@pytest.mark.parametrize("dispersion", [0, 0.5, 300])
@pytest.mark.parametrize("count", [0.0, 7.0, 1e5])
def test_the_tangent_that_rejects_moves_early_lies_above_the_likelihood(count, dispersion):
    rates = (count + 1) * np.geomspace(0.01, 30, 25)
    values, slopes = (
        np.array([function(count, rate, float(dispersion)) for rate in rates])
        for function in (likelihood.exact, likelihood._slope)
    )
    tangents = values[:, None] + slopes[:, None] * (rates - rates[:, None])
    assert (tangents >= values - 1e-3).all()
