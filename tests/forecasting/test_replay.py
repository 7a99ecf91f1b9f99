import io

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import rtwidgets as rt
from rtwidgets.core import progress
from rtwidgets.core.draws import weighted_interval_score
from support import codes, note_of

CASES = rt.simulate.renewal(np.exp(0.25 * np.sin(np.arange(160) / 20)), initial=100).cases
REPORTS = rt.simulate.reports(CASES).query("report_date <= 160")


def test_the_score_tends_to_the_closed_form_of_the_ranked_probability_score():
    levels, truth = (np.arange(2000) + 0.5) / 2000, 0.7
    normal = stats.norm()
    expected = truth * (2 * normal.cdf(truth) - 1) + 2 * normal.pdf(truth) - np.pi**-0.5
    assert weighted_interval_score(normal.ppf(levels), levels, truth) == pytest.approx(
        expected, rel=1e-3
    )


def test_by_default_it_beats_the_baselines_and_reports_progress():
    shares = []
    with progress.listening(shares.append):
        summary = rt.analysis.replay(REPORTS, rt.Cori).summary()
    assert list(summary.index) == [0, 1, 2]
    assert (summary["dates"] >= 20).all()
    assert (summary["relative"] < [0.2, 0.9, 0.9]).all()
    assert (summary["coverage"] > 0.85).all()
    assert shares == sorted(shares)
    assert shares[0] < 0.1 < shares[-1] == 1


def test_each_date_sees_only_its_own_past_and_is_scored_on_settled_weeks():
    replay = rt.analysis.replay(REPORTS, rt.Cori, dates=[1, 80, 120], max_delay=30)
    rows = replay.to_frame().set_index(["as_of", "week"])
    assert list(rows.index) == [(80, 0), (80, 1), (80, 2), (120, 0), (120, 1)]
    then = rt.nowcast(REPORTS.query("report_date <= 80"), 30)
    assert rows.loc[(80, 0), "cases"] == pytest.approx(np.median(then.total(74, 80)), abs=1)
    assert rows.loc[(80, 2), "final"] == pytest.approx(CASES.loc[88:94].sum(), rel=0.003)
    missing = rows.loc[(80, 0), "final"] - then.so_far.loc[74:].sum()
    assert rows.loc[(80, 0), "baseline"] == pytest.approx(missing)
    assert list(note_of(replay, "dates_left_out").days) == [1]
    assert "few_dates" in codes(replay)


def test_weekly_reports_are_replayed_by_week():
    weeks = REPORTS[["date", "report_date"]].add(6) // 7 * 7
    reports = pd.concat([weeks, REPORTS["cases"]], axis=1).query("report_date <= 160")
    rows = rt.analysis.replay(reports, rt.Cori, dates=[70], weeks=1).to_frame()
    assert list(rows["final"]) == [CASES.loc[64:70].sum(), CASES.loc[71:77].sum()]


@pytest.mark.parametrize("weeks", [0, 3])
def test_it_takes_a_method_by_name_and_is_a_whole_result(weeks):
    named = REPORTS.assign(region="<b>North")
    replay = rt.analysis.replay(named, "Cori", dates=[70, 80], weeks=weeks)
    rows = replay.to_frame()
    assert rows.equals(rt.analysis.replay(named, rt.Cori(), dates=[70, 80], weeks=weeks).to_frame())
    pd.testing.assert_frame_equal(
        pd.read_csv(io.StringIO(replay.to_csv())), rows, check_dtype=False, check_exact=False
    )
    assert "&lt;b&gt;North" in replay._repr_html_()
    assert f"{replay.summary()['score'].iloc[-1]:,.1f}" in repr(replay)
    medians = rows.loc[rows["week"] == 0, "cases"]
    np.testing.assert_array_equal(replay.figure().axes[0].lines[0].get_ydata()[:2], medians)


def test_too_short_a_history_is_refused():
    with pytest.raises(rt.InputError, match="nothing to score"):
        rt.analysis.replay(REPORTS.query("report_date <= 25"))
