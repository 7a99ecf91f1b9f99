import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rtwidgets as rt
from support import noisy_wave, renewal_counts


@pytest.mark.parametrize(
    ("name", "settings", "level"),
    [
        ("germany_w1_delay7", {}, 0.95),
        ("bremen_w1_delay7", {}, 0.95),
        ("germany_w7_delay0_level90", {"window": 7, "shift": 0}, 0.9),
    ],
)
def test_matches_the_authors_r_code(shared, name, settings, level):
    expected = pd.read_csv(shared / f"reference/fraser/{name}.csv", index_col=0, parse_dates=True)
    estimate = rt.Fraser(**settings).fit(expected["cases"])
    compared = np.ones(len(expected), bool)
    if settings:  # one window's pressure is 5 up to rounding, and may fall on either side
        compared = np.abs(pd.Series(estimate.details["pressure"]).rolling(7, 1).sum() - 5) > 1e-12
        assert (~compared).sum() <= 1
    np.testing.assert_allclose(
        estimate.to_frame(level)[["r", "lower", "upper"]].to_numpy()[compared],
        expected[["R", "lower", "upper"]].to_numpy()[compared],
        0,
        1e-9,
    )


def test_matches_the_published_german_estimates(shared, full_cache):
    published = pd.read_csv(shared / "data/rki/Germany_RKI_R.csv")
    frame = rt.Fraser().fit(rt.datasets.load("rki_cases")["Germany"]).to_frame()
    np.testing.assert_allclose(
        frame[["r", "lower", "upper"]], published[["repronum", "ci.lower", "ci.upper"]], 0, 1e-9
    )


def test_default_profile_is_the_papers(shared):
    profile = pd.read_csv(shared / "reference/fraser/profile.csv")["w"]
    np.testing.assert_allclose(rt.Fraser().generation.pmf, [0, *profile[:-1]], atol=1e-12)


@given(st.lists(st.floats(0.7, 2.5), min_size=20, max_size=40), st.integers(0, 7))
def test_inverts_the_renewal_equation_and_shifts_the_dates(r, shift):
    generation = rt.GenerationTime.from_pmf([0, 0.3, 0.4, 0.3])
    counts = renewal_counts(r, generation, seed_cases=1e7)
    found = rt.Fraser(generation=generation, shift=shift).fit(counts).r.to_numpy()
    np.testing.assert_allclose(found[1 : len(r) - shift], r[1 + shift :])
    assert np.isnan(found[len(r) - shift :]).all()


def test_interval_and_thresholds_by_hand():
    method = rt.Fraser(generation=rt.GenerationTime.from_pmf([0, 1]), shift=0)
    frame = method.fit([25, 100, 4, 50, 0, 7]).to_frame()
    np.testing.assert_allclose(frame["r"], [np.nan, 4, np.nan, np.nan, np.nan, np.nan])
    assert frame["upper"].iloc[1] == pytest.approx(4 + 1.959964 * 0.4)
    unlimited = method.replace(min_window_cases=0, min_pressure=0).fit([25, 100, 4, 50, 0, 7])
    np.testing.assert_allclose(unlimited.r, [np.nan, 4, 0.04, 12.5, 0, np.nan])


def test_dropping_the_last_days_equals_cutting_them():
    cases = noisy_wave()
    dropped = rt.Fraser(drop_last=3).fit(cases).r
    np.testing.assert_array_equal(dropped.iloc[:-3], rt.Fraser().fit(cases.iloc[:-3]).r)
    assert dropped.iloc[-10:].isna().all()


def test_case_r_is_wallinga_teunis_wherever_the_future_is_known():
    cases, generation = noisy_wave(), rt.Fraser().generation
    ours = rt.Fraser(kind="case", shift=0).fit(cases)
    theirs = rt.WallingaTeunis(generation=generation, window=1).fit(cases)
    assert ours.kind == "case"
    np.testing.assert_allclose(ours.r.iloc[15:-15], theirs.r.iloc[15:-15])
    assert ours.r.iloc[-10:].isna().all()


@pytest.mark.parametrize("window", [1, 7])
def test_case_r_standard_error_matches_resampled_counts(window):
    cases = noisy_wave()
    estimate = rt.Fraser(kind="case", shift=0, window=window).fit(cases)
    profile = rt.Fraser().generation.pmf
    counts = pd.DataFrame(np.random.default_rng(0).poisson(cases, (20_000, len(cases))).T)
    pressure = pd.Series(np.convolve(cases, profile)[: len(cases)]).rolling(window).sum()
    resampled = counts.rolling(window).sum().div(pressure, axis=0)
    spread = (profile @ resampled.iloc[50 : 50 + len(profile)]).std()
    assert estimate.details["se"][50] == pytest.approx(spread, rel=0.02)
