import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import rtwidgets as rt
from support import codes, noisy_wave, r_of_growth

INTERVALS = {"flu2009": (2.6, 1.5), "sars2003": (8.4, 3.8), "flu1918": (2.6, 1.5)}


def assert_matches_epiestim(estimate, expected):
    rows = expected["t_end"] - 1
    for level, low, high in [(0.95, "q025", "q975"), (0.9, "q05", "q95"), (0.5, "q25", "q75")]:
        frame = estimate.to_frame(level)
        np.testing.assert_allclose(
            frame.iloc[rows][["r", "lower", "upper"]], expected[["mean", low, high]], 0, 1e-8
        )
    assert frame["r"].iloc[: rows[0]].isna().all()


@pytest.mark.parametrize("outbreak", INTERVALS)
@pytest.mark.parametrize("form", ["parametric", "nonparametric"])
def test_matches_epiestim(shared, outbreak, form):
    folder = shared / "reference/epiestim"
    table = pd.read_csv(folder / f"{outbreak}_si.csv")["probability"]
    generation = (
        rt.GenerationTime.gamma(*INTERVALS[outbreak])
        if form == "parametric"
        else rt.GenerationTime.from_pmf(table)
    )
    estimate = rt.Cori(generation=generation).fit(rt.datasets.load(outbreak))
    assert_matches_epiestim(estimate, pd.read_csv(folder / f"{outbreak}_cori_{form}.csv"))


@pytest.mark.parametrize(("window", "name"), [(7, "weekly"), (56, "8week")])
def test_imported_cases_match_epiestim(shared, window, name):
    mers = rt.datasets.load("mers2014")
    cori = rt.Cori(generation=rt.GenerationTime.preset("mers"), window=window)
    expected = pd.read_csv(shared / f"reference/epiestim/mers_cori_imported_{name}.csv")
    assert_matches_epiestim(cori.fit(mers["local"], imported=mers["imported"]), expected)
    assert_matches_epiestim(cori.fit(mers), expected)


def test_uncertain_generation_time_matches_epiestim(shared):
    expected = pd.read_csv(shared / "reference/epiestim/flu2009_cori_uncertain_si.csv")
    cori = rt.Cori(
        generation=rt.GenerationTime.gamma(2.6, 1.5), mean_uncertainty=1, sd_uncertainty=0.5
    )
    frame = cori.fit(rt.datasets.load("flu2009")).to_frame().iloc[expected["t_end"] - 1]
    for ours, theirs in [("r", "mean"), ("lower", "q025"), ("upper", "q975")]:
        gap = np.abs(frame[ours].to_numpy() - expected[theirs]) / expected[f"{theirs}_seed_sd"]
        assert gap.max() < 4


def test_posterior_matches_prior_times_likelihood_on_a_grid():
    local, imported = np.array([3, 1, 4, 2, 6, 5, 9, 4]), np.array([2, 0, 1, 0, 0, 3, 0, 0])
    generation = rt.GenerationTime.from_pmf([0, 0.5, 0.3, 0.2])
    cori = rt.Cori(generation=generation, window=3, prior_mean=2, prior_sd=1)
    last = cori.fit(local, imported=imported).to_frame().iloc[-1]

    r = np.linspace(1e-6, 8, 200_001)
    density = stats.gamma(4, scale=0.5).pdf(r)
    everyone = local + imported
    for day in (5, 6, 7):
        pressure = 0.5 * everyone[day - 1] + 0.3 * everyone[day - 2] + 0.2 * everyone[day - 3]
        density *= stats.poisson(r * pressure).pmf(local[day])
    density /= density.sum()
    bounds = np.interp([0.025, 0.975], density.cumsum(), r)
    expected = [density @ r, *bounds, density[r > 1].sum()]
    assert list(last.iloc[:4]) == pytest.approx(expected, abs=1e-4)


def test_uncertain_generation_time_matches_random_sampling():
    cases, random = noisy_wave(40), np.random.default_rng(1)
    means = stats.truncnorm(-2, 2, 5, 1).rvs(1500, random_state=random)
    sds = stats.truncnorm(-2, 2, 2, 0.5).rvs(1500, random_state=random)
    draws = []
    for mean, sd in zip(means, sds, strict=True):
        pressure = np.convolve(cases, rt.GenerationTime.gamma(mean, sd).pmf)[13:20].sum()
        draws.append(random.gamma(1 + cases.iloc[13:20].sum(), 1 / (0.2 + pressure), 50))
    cori = rt.Cori(generation=rt.GenerationTime.gamma(5, 2), mean_uncertainty=1, sd_uncertainty=0.5)
    row = cori.fit(cases).to_frame().iloc[19]
    expected = [np.mean(draws), *np.quantile(draws, [0.025, 0.975])]
    assert list(row.iloc[:3]) == pytest.approx(expected, rel=0.01)


@given(st.floats(-0.08, 0.15), st.floats(2, 7), st.integers(1, 14))
def test_steady_growth_gives_the_euler_lotka_r(rate, mean, window):
    generation = rt.GenerationTime.gamma(mean, mean / 3)
    cases = 1e9 * np.exp(rate * np.arange(-40, 40))
    estimate = rt.Cori(generation=generation, window=window).fit(cases)
    assert estimate.r.iloc[-1] == pytest.approx(r_of_growth(rate, generation), rel=1e-4)


def test_a_day_not_reported_leaves_both_sums_and_is_interpolated_in_the_pressure():
    yesterday = rt.GenerationTime.from_pmf([0, 1])
    estimate = rt.Cori(generation=yesterday, window=3).fit([10, 20, np.nan, 40])
    assert estimate.r.iloc[-1] == pytest.approx((1 + 20 + 40) / (0.2 + 10 + 30))


def test_the_bare_prior_is_unreliable_and_explained():
    estimate = rt.Cori().fit([*noisy_wave(60), *[0] * 60])
    last = estimate.to_frame().iloc[-1]
    assert last["r"] == pytest.approx(5, abs=0.01)
    assert not last["reliable"]
    assert "prior" in codes(estimate)


def test_overdispersion_is_noted_only_where_it_is_plain():
    noisy = np.random.default_rng(0).negative_binomial(10, 10 / 510, 100)
    assert "overdispersed" in codes(rt.Cori().fit(noisy))
    assert rt.Cori().fit(noisy_wave()).notes == ()
