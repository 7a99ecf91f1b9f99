"""A variant's advantage."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st

import rtwidgets as rt
from support import codes, note_of

GENERATION = rt.GenerationTime.gamma(5.4, 1.5)
COUNTS = rt.simulate.variants({0: 1.0, 79: 0.7}, generation=GENERATION, share=0.05)


def estimate(counts, generation=GENERATION, **options):
    return rt.variant_advantage(counts, generation, **options).to_frame()


def test_it_is_a_logistic_regression_with_the_pressure_as_offset():
    pressure = COUNTS.apply(lambda cases: np.convolve(cases, GENERATION.pmf)[: len(cases)])
    first = np.searchsorted(np.cumsum(GENERATION.pmf), 0.99)
    offset = np.log(pressure["New"] / pressure["Old"])[first:]
    counts = COUNTS[["New", "Old"]][first:]
    peer = sm.GLM(counts, np.ones(len(counts)), sm.families.Binomial(), offset=offset).fit()
    expected = np.exp([peer.params.iloc[0], *peer.conf_int().iloc[0]])
    assert estimate(COUNTS, overdispersion=False).loc["New"].tolist() == pytest.approx(expected)


def test_steady_growth_gives_the_euler_lotka_ratio_with_a_generation_time_each():
    rates, days = {"a": -0.02, "b": 0.05, "c": 0.08}, np.arange(90)
    generations = {"a": GENERATION, "b": rt.GenerationTime.gamma(3, 1), "c": GENERATION}
    r = {k: 1 / (g.pmf @ np.exp(-rates[k] * np.arange(len(g.pmf)))) for k, g in generations.items()}
    cases = {name: pd.Series(1000 * np.exp(rate * days)) for name, rate in rates.items()}
    advantage = rt.variant_advantage(cases, generations)
    expected = [r["b"] / r["a"], r["c"] / r["a"]]
    assert advantage.to_frame()["advantage"].tolist() == pytest.approx(expected, rel=1e-3)
    assert advantage.estimates()["b"].point[-1] == pytest.approx(r["b"], rel=1e-3)
    shares = advantage.shares().dropna()
    assert np.allclose(shares["fitted"], shares["observed"], atol=2e-3)
    doubled = advantage.by_generation_time([2]).loc[("c", 2)]
    longer = rt.GenerationTime.gamma(10.8, 3)
    assert (
        doubled["own"]
        == estimate(cases, generations | {"b": rt.GenerationTime.gamma(6, 2), "c": longer})[
            "advantage"
        ]["c"]
    )
    assert doubled["all"] == pytest.approx(expected[1] ** 2, rel=0.05)


@pytest.mark.parametrize(("name", "published"), [("england_alpha", 1.46), ("france", 1.29)])
def test_alphas_advantage_is_as_published(shared, name, published):
    counts = rt.read_variants(shared / f"reference/variants/{name}.csv")
    advantage = rt.variant_advantage(counts, GENERATION)
    assert advantage.reference == "wild"
    assert advantage.to_frame()["advantage"]["alpha"] == pytest.approx(published, abs=0.03)
    assert "changing_advantage" in codes(advantage)


def test_the_interval_covers_overdispersed_counts_where_chance_alone_does_not():
    covered = {True: 0, False: 0}
    for seed in range(60):
        counts = rt.simulate.variants(
            {0: 1.0, 79: 0.7}, generation=GENERATION, dispersion=0.1, seed=seed
        )
        for allowed in covered:
            _, lower, upper = estimate(counts, overdispersion=allowed).iloc[0]
            covered[allowed] += lower <= 1.5 <= upper
    assert covered[True] >= 54 > 1.5 * covered[False]


def test_regions_and_windows_show_where_it_differs():
    regions = {
        region: rt.simulate.variants(
            0.85, {"Old": 1, "New": advantage}, GENERATION, days=60, share=0.2
        )
        for region, advantage in (("North", 1.2), ("South", 1.6))
    }
    cases = {k: pd.DataFrame({r: each[k] for r, each in regions.items()}) for k in ("Old", "New")}
    cases = {"Old": cases["Old"].assign(Isle=20), "New": cases["New"].assign(Isle=0)}
    advantage = rt.variant_advantage(cases, GENERATION)
    by_region = advantage.by_region()["advantage"]["New"]
    assert by_region.tolist() == pytest.approx([1.2, 1.6, np.nan], rel=0.05, nan_ok=True)
    assert "by region" in note_of(advantage, "changing_advantage")
    new = rt.simulate.renewal({0: 1.5, 40: 1.5, 41: 1, 90: 1}, GENERATION, initial=100).cases
    old = rt.simulate.renewal(1.0, GENERATION, days=90, initial=500, seed=1).cases
    windows = rt.variant_advantage({"old": old, "new": new}, GENERATION).over_time(21)["advantage"]
    assert windows.iloc[[0, -1]].tolist() == pytest.approx([1.5, 1], rel=0.05)


def test_sequenced_samples_are_scaled_by_the_total_and_widen_the_interval():
    total, random = COUNTS.sum(axis=1), np.random.default_rng(0)
    taken = np.linspace(20, 100, len(total)).astype(int)
    samples = COUNTS * 0 + random.multinomial(taken, COUNTS.div(total, axis=0))
    samples.iloc[::7] = np.nan
    sampled, whole = estimate(samples, total=total).iloc[0], estimate(COUNTS).iloc[0]
    assert sampled["lower"] < whole["lower"] < 1.5 < whole["upper"] < sampled["upper"]
    assert estimate(samples.assign(total_cases=total)).iloc[0].tolist() == sampled.tolist()


def test_weekly_counts_and_an_uncertain_generation_time():
    weekly = COUNTS.iloc[2:].groupby(np.arange(77) // 7 * 7 + 7).sum()
    assert estimate(weekly)["advantage"]["New"] == pytest.approx(1.5, abs=0.05)
    uncertain = GENERATION.with_samples([4.4, 5.4, 6.4], [1.5] * 3)
    _, lower, upper = estimate(COUNTS, uncertain).iloc[0]
    assert lower < 1.4 < 1.6 < upper


def test_weeks_stay_weeks_and_an_incomplete_last_one_is_not_believed():
    weeks = pd.date_range("2026-11-08", periods=7, freq="7D")
    wild, alpha = [400, 380, 350, 330, 300, 270, 90], [12, 25, 44, 90, 160, 300, 190]
    counts = pd.DataFrame({"wild": wild, "alpha": alpha}, weeks)
    advantage = rt.variant_advantage(counts, GENERATION)
    assert np.allclose(advantage.shares()["observed"], counts.div(counts.sum(axis=1), axis=0))
    for fit in advantage.estimates().values():
        assert fit.reliable.any()
        assert not fit.reliable[-7:].any()


@settings(max_examples=10)
@given(st.floats(1.1, 1.8), st.integers(0, 100))
def test_swapping_the_reference_inverts_the_advantage(truth, seed):
    counts = rt.simulate.variants(0.8, {"a": 1, "b": truth}, days=50, share=0.2, seed=seed)
    forward, backward = estimate(counts).iloc[0], estimate(counts, reference="b").iloc[0]
    assert forward.tolist() == pytest.approx((1 / backward.iloc[[0, 2, 1]]).tolist())


@pytest.mark.parametrize(
    ("counts", "options", "message"),
    [
        (COUNTS[["Old"]], {}, "Two or more variants"),
        (COUNTS["Old"], {}, "cases by variant"),
        (COUNTS.assign(New=0), {}, "too few cases together"),
        (COUNTS.head(8), {}, "after the first 10 days"),
        (COUNTS, {"reference": "old"}, "Did you mean 'Old'"),
        (COUNTS, {"generation": {"Old": GENERATION}}, "generation time for 'New'"),
        (COUNTS, {"generation": 5}, "must be a GenerationTime"),
        (COUNTS, {"total": COUNTS["Old"]}, "more than the total"),
        ({"a": COUNTS, "b": COUNTS["Old"]}, {}, "'a' has 'Old', 'New', but 'b' has no regions"),
        ({"a": COUNTS["Old"], "b": ["x", "y"]}, {}, "For 'b': .* 'x'"),
    ],
)
def test_bad_input_gets_an_error_that_names_the_cause(counts, options, message):
    with pytest.raises(rt.InputError, match=message):
        estimate(counts, **options)
