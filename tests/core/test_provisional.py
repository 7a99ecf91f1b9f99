from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import rtwidgets as rt
from rtwidgets.core.provisional import fit_provisional
from support import codes, note_of


@dataclass
class LastDayInDoubt:
    sd: float = 100
    share: float = 0.5
    notes = ("Made up.",)
    cases = pd.Series(1000.0, range(1, 31))

    @property
    def completeness(self):
        return pd.Series([1] * 29 + [self.share], self.cases.index)

    def draws(self):
        return pd.DataFrame([stats.norm(1000, self.sd).ppf(np.arange(0.5, 4000) / 4000)], [30])


class Thousandths(rt.Estimator):
    sd: float = rt.parameter(0.05, min=0, max=1)
    delay: int = rt.parameter(0, min=0, max=9)

    def estimate(self, cases):
        sd = np.full(len(cases), self.sd) if self.sd else None
        return rt.Estimate(cases, cases.counts / 1000 + 0.1, sd=sd, modelled_delay=self.delay)


def test_for_a_linear_method_the_variances_add():
    estimate = fit_provisional(Thousandths().fit, LastDayInDoubt())
    frame = estimate.to_frame(0.9)
    for day, sd in ((29, 0.05), (30, np.hypot(0.05, 0.1))):
        normal = stats.norm(1.1, sd)
        expected = [1.1, *normal.interval(0.9), normal.sf(1), True]
        np.testing.assert_allclose(frame.loc[day].astype(float), expected, atol=1e-3)
    assert "other" in codes(estimate)


def test_a_method_without_intervals_gains_none():
    estimate = fit_provisional(Thousandths(sd=0).fit, LastDayInDoubt())
    assert estimate.to_frame()["lower"].isna().all()
    assert "intervals" not in note_of(estimate, "nowcast")


@pytest.mark.parametrize(
    ("cases", "delay", "day"),
    [
        (LastDayInDoubt(share=0.1), 0, 30),
        (LastDayInDoubt(share=0.1), 4, 26),
        (LastDayInDoubt(sd=300), 0, 30),
    ],
)
def test_guesswork_is_unreliable(cases, delay, day):
    estimate = fit_provisional(Thousandths(delay=delay).fit, cases)
    assert list(estimate.cases.index[~estimate.reliable]) == [day]
    assert list(note_of(estimate, "nowcast_guesswork").days) == [day]
    assert list(estimate.reasons.query("nowcast").index) == [day]
