import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rtwidgets as rt
from support import codes, r_of_growth


@pytest.mark.parametrize("outbreak", ["flu2009", "sars2003", "flu1918"])
@pytest.mark.parametrize("form", ["weekly", "daily_parametric"])
def test_matches_epiestim(shared, outbreak, form):
    folder = shared / "reference/epiestim"
    if form == "weekly":
        table = pd.read_csv(folder / f"{outbreak}_si.csv")["probability"]
        method = rt.WallingaTeunis(generation=rt.GenerationTime.from_pmf(table))
    else:
        method = rt.WallingaTeunis(generation=rt.datasets.info(outbreak).generation, window=1)
    expected = pd.read_csv(folder / f"{outbreak}_wt_{form}.csv")
    r = method.fit(rt.datasets.load(outbreak)).r.to_numpy()
    np.testing.assert_allclose(r[expected["t_end"] - 1], expected["mean"], 0, 1e-8)


def test_mean_and_interval_match_sampled_transmission_trees():
    counts = np.array([20, 30, 25, 50, 60, 45, 70, 30, 20])
    weights = np.array([0, 0.2, 0.5, 0.3, 0, 0, 0, 0, 0])
    random = np.random.default_rng(0)
    offspring = np.zeros((40_000, len(counts)))
    for day in range(1, len(counts)):
        chances = counts[:day] * weights[day:0:-1]
        offspring[:, :day] += random.multinomial(counts[day], chances / chances.sum(), 40_000)
    sampled = offspring[:, 2:5].sum(axis=1) / counts[2:5].sum()

    method = rt.WallingaTeunis(generation=rt.GenerationTime.from_pmf(weights), window=3)
    row = method.fit(counts).to_frame().iloc[4]
    assert row["r"] == pytest.approx(sampled.mean(), abs=0.001)
    assert (row["upper"] - row["r"]) / 1.96 == pytest.approx(sampled.std(), rel=0.02)


@given(st.lists(st.integers(1, 50), min_size=5, max_size=12))
def test_every_local_case_after_the_first_day_has_one_infector(counts):
    generation = rt.GenerationTime.from_pmf([0, 0.6, 0.4])
    method = rt.WallingaTeunis(generation=generation, window=1)
    imported = np.array([0, *counts[::-1]])
    r = method.fit([0, *counts], imported=imported).r.to_numpy()
    assert r[1:] @ (counts + imported[1:]) == pytest.approx(sum(counts[1:]))


@pytest.mark.parametrize("window", [1, 7])
def test_the_correction_removes_the_fall_at_the_end(window):
    generation = rt.GenerationTime.gamma(5, 2)
    cases = np.full(80, 200.0)
    plain = rt.WallingaTeunis(generation=generation, window=window)
    uncorrected = plain.fit(cases).to_frame()
    corrected = plain.replace(correct_censoring=True).fit(cases).to_frame()
    assert uncorrected["r"].iloc[-2] < 0.5
    assert not uncorrected["reliable"].iloc[-7:].any()
    assert uncorrected["reliable"].iloc[30:60].all()
    np.testing.assert_allclose(corrected["r"].iloc[50:-1], 1, atol=1e-6)
    width = corrected["upper"] - corrected["lower"]
    assert width.iloc[-2] > 2 * width.iloc[50]


def test_steady_growth_gives_the_euler_lotka_r():
    estimate = rt.WallingaTeunis().fit(10 * np.exp(0.05 * np.arange(200)))
    assert estimate.kind == "case"
    assert estimate.r.iloc[100] == pytest.approx(r_of_growth(0.05, rt.WallingaTeunis().generation))


def test_cases_with_no_possible_infector_count_as_imported():
    method = rt.WallingaTeunis(generation=rt.GenerationTime.from_pmf([0, 1]), window=1)
    estimate = method.fit([2, 4, 0, 0, 9, 3, 0])
    np.testing.assert_allclose(estimate.r, [np.nan, 0, np.nan, np.nan, 1 / 3, 0, np.nan])
    assert "no_infector" in codes(estimate)
