import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from scipy import optimize, stats

import rtwidgets as rt
from rtwidgets.estimators.kalman.mixture import NormalMixture
from support import codes, noisy_wave

COLUMNS = ["r", "lower", "upper"]


def brute_force(growth, kalman):
    """The posterior of R from dense covariance matrices on a grid: no filter, no quadrature."""
    seen, steps = np.isfinite(growth), np.arange(1, len(growth) + 1)
    walk = np.minimum.outer(steps, steps)
    log_ratios, nodes = np.arange(-20, 6, 0.5), []
    for log_ratio in log_ratios:
        cell = stats.gamma(kalman.signal_shape, scale=1 / kalman.signal_rate)
        ratio_mass = cell.pdf(np.exp(log_ratio)) * np.exp(log_ratio) * 0.5
        if log_ratio == log_ratios[0]:
            ratio_mass = cell.cdf(np.exp(log_ratio + 0.25))
        for precision in np.exp(np.arange(-2, 13, 0.2)):
            prior = kalman.start_sd**2 + np.exp(log_ratio) / precision * walk
            total = prior[seen][:, seen] + np.eye(seen.sum()) / precision
            errors = growth[seen] - kalman.start_mean
            gain = np.linalg.solve(total, prior[seen]).T
            log_weight = (
                np.log(max(ratio_mass, 1e-300))
                + kalman.precision_shape * np.log(precision)
                - kalman.precision_rate * precision
                - 0.5 * (np.linalg.slogdet(total)[1] + errors @ np.linalg.solve(total, errors))
            )
            variance = np.diag(prior - gain @ prior[seen])
            nodes.append((log_weight, kalman.start_mean + gain @ errors, np.sqrt(variance)))
    log_weights, means, sds = map(np.array, zip(*nodes, strict=True))
    weights = np.exp(log_weights - log_weights.max())
    weights /= weights.sum()

    def quantile(day, p):
        return optimize.brentq(
            lambda x: weights @ stats.norm.cdf(x, means[:, day], sds[:, day]) - p, -20, 20
        )

    bounds = [[quantile(day, p) for p in (0.025, 0.975)] for day in range(len(growth))]
    return np.maximum(1 + kalman.days_infectious * np.c_[weights @ means, bounds], 0)


def fitted_days(estimate):
    return np.isfinite(estimate.details["smoothed_growth"])


@pytest.mark.parametrize(
    ("days", "settings"),
    [
        (50, {}),
        (14, {"min_days": 3}),
        (30, {"signal_shape": 3, "signal_rate": 40, "start_mean": 0, "start_sd": 0.1}),
        (30, {"precision_shape": 2, "precision_rate": 0.05, "days_infectious": 4}),
    ],
)
def test_posterior_matches_a_brute_force_solve(days, settings):
    cases = noisy_wave(days, peak=150)
    cases.iloc[-5] = np.nan
    kalman = rt.Kalman(**settings)
    estimate = kalman.fit(cases)
    rows = fitted_days(estimate)
    expected = brute_force(estimate.details["growth"][rows], kalman)
    np.testing.assert_allclose(estimate.r[rows], expected[:, 0], atol=0.001)
    np.testing.assert_allclose(estimate.to_frame()[rows][COLUMNS], expected, atol=0.005)


@pytest.mark.parametrize("inference", ["bayes", "mle"])
def test_the_filter_uses_only_the_past(inference):
    cases = noisy_wave()
    kalman = rt.Kalman(inference=inference, smoothed=False)
    whole = kalman.fit(cases).to_frame()[COLUMNS]
    for cut in (45, 80):
        np.testing.assert_allclose(kalman.fit(cases[:cut]).to_frame()[COLUMNS], whole[:cut])
        smoothed = kalman.replace(smoothed=True).fit(cases[:cut]).to_frame()[COLUMNS]
        np.testing.assert_allclose(whole.iloc[cut - 1], smoothed.iloc[-1], atol=0.005)


def test_maximum_likelihood_matches_statsmodels():
    from statsmodels.tsa.statespace.structural import UnobservedComponents

    cases = noisy_wave(peak=60)
    cases.iloc[[50, 51, 70]] = np.nan
    estimate = rt.Kalman(inference="mle").fit(cases)
    rows = fitted_days(estimate)
    growth = 100 * estimate.details["growth"][rows]  # scaled, so that its optimiser converges
    model = UnobservedComponents(growth, "local level", use_exact_diffuse=True)
    with warnings.catch_warnings(action="ignore"):
        peer = model.fit(disp=False, method="nm", xtol=1e-9, ftol=1e-12, maxiter=2000)
    assert estimate.details["noise_variance"] == pytest.approx(peer.params[0] / 1e4, rel=1e-3)
    ratio = peer.params[1] / peer.params[0]
    assert estimate.details["signal_to_noise"] == pytest.approx(ratio, rel=1e-3)
    frame = estimate.to_frame()[rows]
    np.testing.assert_allclose(frame["r"], 1 + 0.07 * peer.smoothed_state[0], atol=1e-4)
    sd = 0.07 * np.sqrt(peer.smoothed_state_cov[0, 0])
    np.testing.assert_allclose(frame["upper"] - frame["r"], 1.959964 * sd, atol=1e-4)


def test_gibbs_agrees_with_quadrature_when_nothing_is_rejected():
    cases = np.random.default_rng(0).poisson(100 * np.exp(np.sin(np.arange(80) / 15)))
    gibbs = rt.Kalman(inference="gibbs", draws=20_000).fit(cases)
    assert gibbs.details["acceptance"] == 1
    exact = rt.Kalman().fit(cases).to_frame()
    np.testing.assert_allclose(gibbs.to_frame()[COLUMNS], exact[COLUMNS], atol=0.03)
    np.testing.assert_allclose(gibbs.r, exact["r"], atol=0.01)


def test_gibbs_is_seeded():
    gibbs = rt.Kalman(inference="gibbs", draws=200)
    first = gibbs.fit(noisy_wave()).r
    assert first.equals(gibbs.fit(noisy_wave()).r)
    assert not first.equals(gibbs.replace(seed=1).fit(noisy_wave()).r)


def test_gibbs_discards_negative_paths_and_says_when_they_dominate():
    noisy = np.random.default_rng(0).negative_binomial(3, 3 / 103, 40)
    fading = [*noisy, 30, 20, 10, 5, 3, 1, 0, 0]
    gibbs = rt.Kalman(inference="gibbs").fit(fading)
    assert 0.05 < gibbs.details["acceptance"] < 0.95
    assert gibbs.to_frame()["lower"].min() > 0
    assert rt.Kalman().fit(fading).to_frame()["lower"].min() == 0
    assert "constraint_dropped" in codes(rt.Kalman(inference="gibbs").fit([*fading, *[0] * 80]))


@given(st.floats(0.6, 2.5), st.floats(3, 12), st.sampled_from(["bayes", "mle"]))
def test_recovers_a_constant_r_from_an_sir_epidemic(r, days, inference):
    infectious = 1e6 * (1 + (r - 1) / days) ** np.arange(40)
    new = np.r_[infectious[0], infectious[:-1] * r / days]
    estimate = rt.Kalman(days_infectious=days, inference=inference).fit(new)
    np.testing.assert_allclose(estimate.r.iloc[1:], r, atol=0.002)


def test_growth_rules_by_hand():
    kalman = rt.Kalman(days_infectious=10, min_cases=20, min_days=3)
    growth = kalman.fit([12, 8, 12, 0, -3, 4, 6, 90, 9, 8]).details["growth"]
    # Infectious: 20, 30, 27, 24.3, 25.87, 29.283, 116.35. 12 on 20 is too fast for so few cases.
    expected = [*[np.nan] * 3, -0.1, np.nan, np.nan, 6 / 25.87 - 0.1, np.nan, 9 / 116.3547 - 0.1]
    np.testing.assert_allclose(growth[:9], expected)


def test_imported_cases_are_left_out():
    estimate = rt.Kalman().fit(noisy_wave(), imported=noisy_wave(seed=1))
    assert estimate.r.equals(rt.Kalman().fit(noisy_wave()).r)
    assert "imported_left_out" in codes(estimate)


@given(st.integers(0, 10**6), st.floats(0.001, 0.999))
@example(8306, 2**-9)  # the first guess lies far out in a tail
def test_mixture_quantiles_invert_the_distribution(seed, probability):
    random = np.random.default_rng(seed)
    weights = random.dirichlet(np.full(6, 0.5), 20)
    means, sds = random.normal(0, 3, (20, 6)), np.exp(random.normal(0, 1.5, (20, 6)))
    quantiles = NormalMixture(weights, means, sds).ppf(probability)
    reached = (weights * stats.norm.cdf(quantiles[:, None], means, sds)).sum(axis=1)
    np.testing.assert_allclose(reached, probability, atol=1e-4)


def test_matches_our_own_dense_grid(shared, full_cache):
    reference = pd.read_csv(
        shared / "reference/tracking_r/dense_grid_posterior.csv", parse_dates=["date"]
    )
    for (vintage, country), rows in reference.groupby(["vintage", "country"]):
        cases = rt.datasets.load("jhu_cases" if vintage == "final" else "jhu_cases_2020")[country]
        estimate = rt.Kalman().fit(cases)
        assert list(estimate.r.dropna().index) == list(rows["date"])
        np.testing.assert_allclose(estimate.r.dropna(), rows["R"], atol=0.001)
        for level in (95, 65):
            bounds = estimate.to_frame(level / 100).dropna()[["lower", "upper"]]
            np.testing.assert_allclose(bounds, rows[[f"lower{level}", f"upper{level}"]], atol=0.005)


@pytest.fixture
def authors(shared):
    table = pd.read_csv(
        shared / "reference/tracking_r/authors_stan_2021-02-15.csv",
        index_col="Date",
        parse_dates=True,
    )
    return {
        country: (rows["total_cases"].diff().fillna(rows["total_cases"]), rows)
        for country, rows in table.groupby("Country/Region")
    }


def test_growth_matches_the_authors_code(authors):
    for cases, rows in authors.values():
        for days in (5, 7, 10):
            growth = rt.Kalman(days_infectious=days).fit(cases).details["growth"]
            np.testing.assert_allclose(growth, rows[f"gr_infected_{days}"], 0, 1e-9)


def test_matches_the_authors_stan_run_where_its_chains_mixed(authors):
    kalman = rt.Kalman(
        precision_shape=0.122266,
        precision_rate=0.000459567,
        signal_shape=0.0218494,
        signal_rate=0.221399,
    )
    gaps = [
        (kalman.fit(cases).r - rows["R"]).abs().dropna()
        for country, (cases, rows) in authors.items()
        # Sweden's and Gambia's chains miss the mass near a ratio of zero; see docs/methods.
        if country not in ("Sweden", "Gambia")
    ]
    assert len(gaps) == 10
    assert pd.concat(gaps).max() < 0.06
    assert pd.concat(gaps).mean() < 0.0025


def test_pins_our_us_and_germany_and_matches_the_papers_days_to_one(full_cache):
    cases = rt.datasets.load("jhu_cases_2020")

    def frame(country):
        return rt.Kalman().fit(cases[country]).to_frame().dropna()[COLUMNS]

    assert list(frame("US").iloc[-1]) == pytest.approx([0.92, 0.16, 1.68], abs=0.006)
    assert list(frame("Germany").iloc[0]) == pytest.approx([2.87, 1.91, 3.80], abs=0.006)
    days_to_one = [np.argmax(frame(name)["r"] < 1) for name in ("China", "Italy", "US", "Germany")]
    assert days_to_one == [24, 36, 52, 37]


def test_the_papers_sample_has_124_countries(full_cache):
    fitted = 0
    for _, cases in rt.datasets.load("jhu_cases_2020").drop(columns="Diamond Princess").items():
        try:
            rt.Kalman().fit(cases)
        except rt.InputError:
            continue
        fitted += 1
    assert fitted == 124
