import numpy as np
import pandas as pd
import pytest

import rtwidgets as rt

TRUE_R = pd.Series(np.repeat([1.5, 0.5], 20), range(1, 41))
# The counts are 100 R, so that the estimator below can read the truth off them.
TRUTH = rt.simulate.Simulation(100 * TRUE_R, TRUE_R, rt.GenerationTime.preset("covid19"))


class Late(rt.Estimator):
    """Right, but some days late, with an interval of ±0.196."""

    days: int = 4
    admitted: bool = False

    def estimate(self, cases):
        r = pd.Series(cases.counts / 100).shift(self.days)
        return rt.Estimate(cases, r, sd=np.full(len(r), 0.1), lag=self.days * self.admitted)


def test_scores_by_hand():
    scores = rt.score(Late(), TRUTH)
    interval_score = 0.392 + 40 * (1 - 0.196) * 4 / 36
    assert list(scores) == pytest.approx([4 / 36, 32 / 36, interval_score, 4, 36], rel=1e-4)
    assert list(scores.index) == ["error", "coverage", "interval_score", "change_delay", "days"]


def test_hindsight_can_undo_a_lag_but_real_time_cannot():
    assert list(rt.score(Late(admitted=True), TRUTH)[["error", "change_delay"]]) == [0, 0]
    real_time = rt.score(Late(admitted=True), TRUTH, real_time=True)
    pd.testing.assert_series_equal(real_time, rt.score(Late(), TRUTH))


def test_real_time_sees_each_days_own_truncation():
    truncated = TRUTH.truncated([0.5])
    assert rt.score(Late(days=0), truncated, days=(2, 20))["error"] == 0
    error = rt.score(Late(days=0), truncated, days=(2, 20), real_time=True)["error"]
    assert error == pytest.approx(0.75, abs=0.05)


def test_no_change_and_no_estimate():
    assert np.isnan(rt.score(Late(), TRUTH, days=(5, 20))["change_delay"])
    with pytest.raises(rt.InputError, match="no estimate"):
        rt.score(Late(), TRUTH, days=(1, 3))
