import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rtwidgets as rt
from rtwidgets.core import progress
from support import note_of

PANEL = rt.simulate.panel()
R, DATES = PANEL.true_r, PANEL.interventions


def lockdown(fits, dates, **options):
    return rt.panel_regression(fits, dates, **options).to_frame().loc["lockdown"]


@pytest.mark.parametrize("effect", [-0.3, 0.0])
def test_from_cases_a_planted_effect_is_found_and_no_other(effect):
    panel = rt.simulate.panel(40, days=60, effects={"lockdown": effect})
    fits = rt.fit_regions(rt.Cori(generation=panel.generation, window=1), panel.cases)
    r = fits.to_frame().iloc[12:]
    found = lockdown(r, panel.interventions, day_effects=True, errors="clustered")
    assert found["lower"] < effect < found["upper"] < found["lower"] + 0.1
    assert lockdown(r, panel.interventions)["upper"] < effect - 0.3


def test_clustered_intervals_cover_a_null_effect():
    panels = (rt.simulate.panel(days=50, effects={"lockdown": 0}, seed=seed) for seed in range(60))
    found = [
        lockdown(p.true_r, p.interventions, day_effects=True, errors="clustered") for p in panels
    ]
    assert np.mean([each["p_value"] < 0.05 for each in found]) < 0.12


@settings(max_examples=15)
@given(st.lists(st.floats(-1, 1), min_size=5, max_size=5), st.integers(0, 99))
def test_without_noise_the_effects_come_back_exactly(effects, seed):
    random = np.random.default_rng(seed)
    in_force = R.index.to_numpy()[:, None, None] >= DATES.to_numpy()
    log_r = in_force @ effects + random.normal(size=14) + random.normal(size=(90, 1))
    table = rt.panel_regression(R * 0 + np.exp(log_r), DATES, day_effects=True).to_frame()
    np.testing.assert_allclose(table["coefficient"], effects, atol=1e-8)
    np.testing.assert_allclose(table["percent"], 100 * (np.exp(effects) - 1), atol=1e-6)


def test_robust_errors_match_the_sandwich_by_hand():
    on = (R.index.to_numpy() >= DATES[["lockdown"]].to_numpy()).ravel()
    design, y = (
        np.column_stack([on, np.repeat(np.eye(14), 90, axis=0)]),
        np.log(R.T).to_numpy().ravel(),
    )
    solve = np.linalg.pinv(design)
    residual, leverage = y - design @ solve @ y, np.einsum("ij,ji->i", design, solve)
    se = np.sqrt(solve[0] ** 2 @ (residual**2 / (1 - leverage)))
    assert list(lockdown(R, DATES["lockdown"])[:2]) == pytest.approx([solve[0] @ y, se])


def test_mobility_enters_one_and_two_weeks_late():
    mobility = R * 0 + np.random.default_rng(0).normal(size=R.shape)
    r = np.exp(0.3 * mobility.shift(7) - 0.2 * mobility.shift(14)).fillna(1)
    fit = rt.panel_regression(r, DATES, mobility=mobility)
    assert (fit.observations, fit.r_squared) == (14 * 76, pytest.approx(1))


def test_the_event_study_by_hand():
    r = pd.DataFrame({"A": np.arange(10.0), "B": 2 * np.arange(10.0), "C": 1.0, "D": 1.0})
    dates = pd.Series({"A": 2, "B": 5, "C": 9, "D": None, "Aa": 1})
    study = rt.event_study(r, dates, before=1, after=2)
    assert list(study.to_frame()["r"]) == [4.5, 6, 7.5, 9]
    assert study.to_frame().loc[0, "upper"] == pytest.approx(6 + 1.96 * 4, abs=0.001)
    assert "'Aa'" in note_of(study, "unknown_regions")
    assert note_of(study, "never_introduced").endswith(" D.")
    assert note_of(study, "incomplete_regions").endswith(" C.")


@pytest.mark.parametrize(
    ("r", "dates", "words"),
    [
        (R, DATES.assign(curfew=DATES["lockdown"]), "'lockdown', 'curfew' are collinear"),
        (R, DATES.assign(masks=R.index[0]), "'masks' is collinear with the fixed effects"),
        (R, DATES.assign(masks=pd.NaT), "'masks' was never introduced"),
        (R, DATES.assign(masks=pd.Timestamp("2090-01-01")), "'masks' was never introduced"),
        (R.iloc[:, :1], DATES, "at least two regions with data, and has 1"),
        (R, DATES.rename(index=str.lower), "Is 'region 01' meant to be 'Region 01'"),
        (R, DATES.assign(masks=30), "given as day numbers, but the cases go by dates"),
        (R, pd.concat([DATES, DATES]), "more than one row for 'Region 01'"),
        ({"Region 01": 3}, DATES, "result of rt.fit_regions"),
    ],
)
def test_regressions_that_cannot_be_run(r, dates, words):
    with pytest.raises(rt.InputError, match=words):
        rt.panel_regression(r, dates)


@pytest.mark.parametrize(
    ("dates", "words"),
    [
        (DATES, "dates of one measure"),
        (DATES.assign(masks=pd.NaT)["masks"], "masks was never introduced"),
        (DATES["lockdown"][:1], "at least two regions"),
        (DATES["lockdown"].rename(index=str.upper), "None of the regions with dates"),
    ],
)
def test_event_studies_that_cannot_be_run(dates, words):
    with pytest.raises(rt.InputError, match=words):
        rt.event_study(R, dates)


def test_one_unmatched_name_is_noted_and_the_rest_are_used():
    fit = rt.panel_regression(R, DATES.rename(index={"Region 03": "Regoin 03"}))
    assert fit.observations == 13 * 90
    assert "Is 'Regoin 03' meant to be 'Region 03'?" in repr(fit)


def test_validation_looks_the_right_way_in_time():
    days = pd.date_range("2020-03-02", periods=7 * 20)
    weekly = pd.DataFrame(np.random.default_rng(0).uniform(0.7, 1.4, (20, 3)))
    r, mobility, deaths = (
        pd.DataFrame(np.repeat(frame.to_numpy(), 7, axis=0), days, list("ABC"))
        for frame in (weekly, weekly.shift(-2), 1000 * weekly.shift(fill_value=1).cumprod())
    )
    assert rt.analysis.against_deaths(r, deaths).correlation > 0.99
    assert rt.analysis.against_mobility(r, mobility).correlation > 0.99
    assert abs(rt.analysis.against_deaths(r, deaths, weeks=-1).correlation) < 0.4
    # A last week of three days is not a collapse in deaths.
    assert rt.analysis.against_deaths(r[:-4], deaths[:-4]).correlation > 0.99


def test_the_mobility_index_of_one_common_movement():
    common = PANEL.mobility - PANEL.mobility.mean(axis=None)
    categories = pd.concat({"homes": -3 * common, "transit": 4 * common}, axis=1).swaplevel(axis=1)
    index = rt.analysis.mobility_index(categories)
    np.testing.assert_allclose(index, 5 * common)
    assert index.attrs["explained"] == pytest.approx(1)


def test_power_matches_the_filters_closed_form_and_the_paper():
    frame = rt.analysis.power_analysis()
    variance = 1.0
    for _ in range(200):
        gain = (variance + 0.073) / (variance + 1.073)
        variance = gain
    np.testing.assert_allclose(frame["r"], 1.5 + 0.5 * (1 - gain) ** frame.index, atol=0.006)
    assert frame["upper"][0] - 2 == pytest.approx(1.96 * 7 * np.sqrt(0.015 * gain / 14), rel=0.05)
    assert frame.index[frame["upper"] < 2][0] == 2
    assert (rt.analysis.power_analysis(regions=1)["upper"] > 2).all()


def test_a_regression_reports_rising_progress():
    heard = []
    with progress.listening(heard.append):
        rt.panel_regression(R, DATES, day_effects=True)
    assert heard == sorted(set(heard))
    assert 0 < heard[0] < 0.5 < heard[-1] < 1
