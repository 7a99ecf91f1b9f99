import pickle

import numpy as np
import pytest

import rtwidgets as rt
from rtwidgets.estimators import BUILT_IN
from support import Ratio, codes


def nowcast_of(r, seed=0, days=70):
    outbreak = rt.simulate.renewal(r, initial=300 / r**13, days=days, seed=seed)
    return outbreak, rt.nowcast(rt.simulate.reports(outbreak, seed=seed), as_of=days)


@pytest.mark.parametrize("method", [*BUILT_IN, Ratio])
def test_every_method_takes_a_nowcast_and_is_less_sure_for_it(method):
    _, now = nowcast_of(1.0, days=50)
    estimate, plain = method().fit(now), method().fit(now.cases)
    assert estimate.r.equals(plain.r)
    assert estimate.estimator == method()
    assert "nowcast" in codes(estimate)
    wide, narrow = ((each.interval()[1] - each.interval()[0]) for each in (estimate, plain))
    last = np.flatnonzero(narrow > 0)[-1]
    assert wide[last] > 1.005 * narrow[last]
    assert not estimate.reliable[-1]


@pytest.mark.parametrize("r", [0.85, 1.25])
def test_the_last_weeks_r_is_centred_and_covered(r):
    results = []
    for seed in range(15):
        _, now = nowcast_of(r, seed)
        week = rt.Renewal().fit(now).to_frame().iloc[-7:]
        uncorrected = rt.Cori().fit(now.so_far).r.iloc[-7:].mean()
        covered = ((week["lower"] < r) & (r < week["upper"])).mean()
        results.append([week["r"].mean() - r, covered, uncorrected - r])
    bias, coverage, uncorrected_bias = np.mean(results, axis=0)
    assert abs(bias) < 0.03 < -uncorrected_bias
    assert coverage >= 0.9


def test_a_prediction_from_a_nowcast_goes_on_from_its_draws():
    _, now = nowcast_of(1.1)
    ahead, plain = (rt.predict(rt.Renewal().fit(cases)) for cases in (now, now.cases))
    np.testing.assert_array_equal(ahead.total(60, 70), now.total(60, 70))
    assert np.corrcoef(np.log([now.total(64, 70), ahead.total(71, 77)]))[0, 1] > 0.2
    assert np.log(ahead.total(71, 77)).std() > 1.05 * np.log(plain.total(71, 77)).std()


def test_renewals_forecast_is_the_prediction():
    outbreak, now = nowcast_of(1.1)
    for cases in (outbreak.cases, now):
        estimate = pickle.loads(pickle.dumps(rt.Renewal().fit(cases)))
        assert estimate.details["forecast"].equals(rt.predict(estimate, 14).to_frame())


def test_a_stated_completeness_reaches_the_prediction():
    outbreak, shares = nowcast_of(1.0)[0], (0.7, 0.5, 0.3, 0.2)
    short = rt.Renewal(completeness=shares).fit(outbreak.truncated(shares).cases)
    totals = [
        each.details["forecast"]["cases"].sum()
        for each in (short, rt.Renewal().fit(outbreak.cases))
    ]
    assert totals[0] == pytest.approx(totals[1], rel=0.08)
