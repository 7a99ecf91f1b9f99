"""Faults in the reporting are marked and named for every method, a student's too."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rtwidgets as rt
from rtwidgets.core import weekly
from rtwidgets.core.quality import diagnosis
from rtwidgets.core.quality.diagnosis import diagnose
from rtwidgets.core.sentences import last_believed
from support import Ratio, codes, dated, note_of

METHODS = [
    rt.Renewal(),
    rt.Cori(),
    rt.Fraser(),
    rt.WallingaTeunis(),
    rt.Kalman(),
    rt.Hawkes(sweeps=200),
    rt.SIRBootstrap(replicates=50),
    Ratio(),
]
each_method = pytest.mark.parametrize("method", METHODS, ids=lambda method: method.title)


def flat(days=100, mean=2000, seed=0):
    return dated(np.random.default_rng(seed).poisson(mean, days))


def incomplete(shares=(0.8, 0.5, 0.2)):
    cases = flat()
    cases.iloc[-len(shares) :] = (cases.iloc[-len(shares) :] * list(shares)).round()
    return cases


def worst_error(estimate):
    return np.abs(estimate.point[estimate.reliable][20:] - 1).max()


def in_totals(daily, spans):
    """Cases whose reports cover these numbers of days in turn."""
    ends = np.cumsum(np.resize(spans, len(daily))) - 1
    ends = ends[ends < len(daily)]
    lengths = np.diff(ends, prepend=-1)
    totals, days = np.diff(daily.cumsum().to_numpy()[ends], prepend=0), ends[-1] + 1
    by_day = np.zeros(days, np.int64)
    by_day[ends] = lengths
    return replace(
        rt.Cases.of(daily.iloc[:days]),
        reported=weekly.spread(totals, ends, lengths, days),
        weekly=np.repeat(lengths > 1, lengths),
        _spans=by_day,
    )


@each_method
def test_a_final_fall_is_not_believed(method):
    estimate = method.fit(incomplete())
    assert "final_fall" in codes(estimate)
    note = note_of(estimate, "final_fall")
    assert list(note.days) == list(estimate.cases.index[-3:])
    assert "rt.nowcast" in note
    assert "dates of report" in note.for_page
    assert estimate.reasons["final_fall"].any()
    assert not estimate.reliable[-3:].any()
    assert estimate.point[last_believed(estimate)] == pytest.approx(1, abs=0.07)


@each_method
def test_a_backlog_is_named_and_moves_no_reliable_day(method):
    cases = flat()
    cases["2020-04-20"] *= 20
    estimate = method.fit(cases)
    assert list(note_of(estimate, "backlog").days) == [pd.Timestamp("2020-04-20")]
    # Kalman and Hawkes take their noise from the whole series, so a trace of it is left.
    assert worst_error(estimate) < (0.25 if isinstance(method, rt.Kalman | rt.Hawkes) else 0.1)


@each_method
@pytest.mark.parametrize("trickle", [0, 3])
def test_silence_is_no_collapse(method, trickle):
    cases = flat(260)
    cases.iloc[90:180] = trickle
    estimate = method.fit(cases)
    assert "silence" in codes(estimate)
    assert not estimate.aligned(0).reliable[90:180].any()
    assert estimate.reliable[-25:].any()


@each_method
def test_ordinary_counts_get_no_warning(method):
    cases = rt.simulate.renewal({1: 1.3, 60: 0.8, 105: 0.8}, initial=200).with_weekdays().cases
    assert not codes(method.fit(cases)) & {"final_fall", "final_leap", "backlog", "silence"}


def test_marking_changes_no_number():
    cases = incomplete()
    cases.iloc[40] *= 20
    marked, bare = rt.Cori().fit(cases), rt.Cori().estimate(rt.Cases.of(cases))
    assert marked.to_frame().drop(columns="reliable").equals(bare.to_frame().iloc[:, :-1])
    assert marked.reliable[39]
    assert bare.reliable[40]
    assert not marked.reliable[40]


def test_counts_by_onset_are_always_warned_of():
    cases = flat()
    cases.attrs["dated_by"] = "onset"
    for method in (rt.Renewal(), rt.Cori(), Ratio()):
        estimate = method.fit(cases)
        assert "recent_onsets" in codes(estimate)
        assert not estimate.reliable[-7:].any()
    assert "recent_onsets" not in codes(rt.Renewal(completeness=[0.9]).fit(cases))


def test_a_fall_that_is_explained_or_vouched_for_is_believed():
    explained = rt.Renewal(completeness=[0.8, 0.5, 0.2]).fit(incomplete())
    assert explained.reliable[-1]
    assert explained.point[-1] == pytest.approx(1, abs=0.1)
    marked = incomplete()
    marked.attrs["complete"] = True
    for cases in (marked, rt.Cases.of(marked)):
        for estimate in (rt.Renewal().fit(cases), rt.Cori().fit(cases)):
            assert estimate.reliable[-1]
            assert estimate.point[-1] < 0.9
            assert "final_fall" not in codes(estimate)


def test_a_real_fall_is_believed_on_its_fourth_day():
    epidemic = rt.simulate.renewal(np.repeat([1.1, 0.55], [60, 20]), initial=1000)
    fits = [rt.Renewal().fit(epidemic.as_of(day)) for day in range(61, 75)]
    assert [fit.point[last_believed(fit)] < 0.8 for fit in fits] == [False] * 3 + [True] * 11


@pytest.mark.parametrize("spans", [(7,), (3, 4), (2,), (1, 1, 1, 1, 3)], ids=str)
def test_totals_of_several_days(spans):
    cases = flat(98)
    clean = rt.Renewal().fit(in_totals(cases, spans))
    assert "final_fall" not in codes(clean)
    assert worst_error(clean) < 0.05
    cases.iloc[-spans[-1] :] *= 0.4
    cases.iloc[45] *= 40
    for method in (rt.Renewal(), rt.Cori()):
        estimate = method.fit(in_totals(cases, spans))
        assert "final_fall" in codes(estimate)
        assert "backlog" in codes(estimate)
        assert worst_error(estimate) < 0.07


@given(st.floats(-0.1, 0.1), st.integers(0, 6), st.integers(22, 90), st.booleans())
def test_steady_growth_with_a_weekly_pattern_has_no_fault(rate, weekday, days, batched):
    pattern = [0, 0, 0, 0, 0, 0, 7] if batched else [2.5, 1.2, 1, 1, 0.9, 0.4, 0]
    factors = np.resize(np.roll(pattern, weekday), days)
    counts = np.round(1e6 * np.exp(rate * np.arange(days)) * factors)
    faults = diagnose(rt.Cases.of(counts))
    assert not (faults.fall | faults.leap | faults.backlogs | faults.silence).any()


def test_chance_seldom_looks_like_a_fall():
    series = [
        rt.simulate.renewal(1.0, days=70, initial=100, seed=seed).with_weekdays().overdispersed()
        for seed in range(200)
    ]
    assert np.mean([diagnose(rt.Cases.of(each.cases)).fall.any() for each in series]) < 0.05


@pytest.mark.parametrize("name", ["sars2003", "flu2009", "measles1861", "smallpox1972"])
def test_an_outbreak_that_ends_is_no_silence(name):
    counts = np.r_[rt.datasets.load(name).iloc[:, 0], np.zeros(60)]
    assert not diagnose(rt.Cases.of(counts)).silence.any()


def test_the_summary_tells_current_regions_from_those_that_stopped():
    table = pd.DataFrame(dict.fromkeys(["on", "silent", "absent"], flat(150)))
    table.iloc[100:, 1:] = [0, np.nan]
    summary = rt.analysis.summary(rt.fit_regions(rt.Renewal(), table, progress=False))
    assert list(summary["stopped_reporting"]) == [False, True, True]
    assert list(summary["current"]) == [True, False, False]
    assert summary.loc["on", "as_of"] == table.index[-1]
    assert summary.loc["silent", "as_of"] < table.index[100]
    np.testing.assert_allclose(summary["latest_r"], 1, atol=0.1)


def test_the_diagnosis_is_made_once_for_the_fit_the_prediction_and_the_summary(monkeypatch):
    made, make = [], diagnosis._diagnosis
    monkeypatch.setattr(diagnosis, "_diagnosis", lambda *given: made.append(1) or make(*given))
    for method in (rt.Renewal(), rt.Cori()):
        estimate = method.fit(incomplete())
        rt.predict(estimate), rt.forecast(estimate), rt.analysis.summary({"a": estimate})
    assert len(made) == 2


def test_a_batch_that_only_makes_up_for_its_days_is_no_backlog():
    cases = flat()
    cases.iloc[55], cases.iloc[50:55] = cases.iloc[50:56].sum(), 0
    assert codes(rt.Renewal().fit(cases)) == {"batches"}
    by_day = rt.Cori().fit(cases)
    assert "backlog" not in codes(by_day)
    assert list(note_of(by_day, "catch_up").days) == [cases.index[55]]
    assert by_day.reasons["batches"].iloc[55:62].all()


@pytest.mark.parametrize("method", [rt.Renewal(), rt.Cori(), Ratio()], ids=lambda m: m.title)
def test_a_prediction_believes_no_fault_that_the_fit_doubts(method):
    def next_week(cases):
        return rt.predict(method.fit(cases), 7).to_frame()["cases"].sum()

    assert next_week(incomplete()) == pytest.approx(next_week(flat()), rel=0.05)
