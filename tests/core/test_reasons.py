"""Why each day is unreliable."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rtwidgets as rt
from rtwidgets.charts.timeline import timeline
from rtwidgets.core.reasons import REASONS
from support import Ratio, dated, noisy_wave

METHODS = [
    rt.Renewal(delay=rt.Delay.preset("covid19")),
    rt.Cori(window=3),
    rt.Fraser(),
    rt.Fraser(kind="case"),
    rt.WallingaTeunis(),
    rt.Kalman(),
    rt.Hawkes(sweeps=20),
    rt.SIRBootstrap(replicates=20),
    Ratio(),
]


@pytest.mark.parametrize("method", METHODS, ids=repr)
@settings(max_examples=8)
@given(
    st.dictionaries(st.integers(0, 119), st.sampled_from([0, -5, np.nan, 9000]), max_size=12),
    st.sampled_from([None, 0, 9]),
)
def test_a_day_is_reliable_exactly_when_it_has_no_reason(method, spoilt, delay):
    cases = noisy_wave()
    cases.iloc[list(spoilt)] = list(spoilt.values())
    estimate = method.fit(cases)
    estimate = estimate if delay is None else estimate.aligned(delay)
    reasons = estimate.reasons
    assert list(reasons) == list(REASONS)
    assert reasons.index.equals(estimate.r.index)
    assert (reasons.dtypes == "bool").all()
    np.testing.assert_array_equal(~reasons.any(axis=1), estimate.reliable)
    assert not reasons["method"].any()


def test_each_reason_stands_on_its_own_days_and_in_the_readout():
    counts = np.r_[np.full(70, 500.0), np.linspace(500, 0, 30).round(), np.zeros(20)]
    counts[30], counts[50:58] = 9000, np.nan
    estimate = rt.Cori().fit(counts)

    def reasons_on(day):
        return set(estimate.reasons.loc[day].loc[lambda row: row].index)

    expected = {8: {"warm_up"}, 28: set(), 31: {"backlog"}, 56: {"gaps"}, 80: set()}
    assert {day: reasons_on(day) for day in expected} == expected
    assert "few_cases" in reasons_on(118)
    read_out = timeline(estimate.cases, [estimate]).read_out
    assert read_out(31)[1].endswith("unreliable because it rests on a backlog of cases")
    assert "unreliable" not in read_out(28)[1]


def test_a_users_method_may_give_its_own_reasons_or_only_reliable():
    cases, first = rt.Cases.of(dated([50] * 10)), np.arange(10) == 0
    named = rt.Estimate(cases, np.ones(10), reasons={"school_holiday": first})
    assert list(named.reasons.columns[named.reasons.any()]) == ["school_holiday"]
    assert timeline(cases, [named]).read_out(cases.first_day)[1].endswith("school holiday")
    plain = rt.Estimate(cases, np.ones(10), reliable=~first)
    np.testing.assert_array_equal(plain.reasons["method"], first)
    with pytest.raises(rt.InputError, match="odd must hold one value for each"):
        rt.Estimate(cases, np.ones(10), reasons={"odd": [True]})
