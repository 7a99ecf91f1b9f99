import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rtwidgets as rt
from rtwidgets.estimators import BUILT_IN
from support import Ratio, codes, dated, note_of

DAY = pd.Timedelta(days=1)
STEADY = dated(np.random.default_rng(0).poisson(1000, 84), "2021-01-04")  # Monday to Sunday
WEEKS = STEADY.resample("W").sum()


def next_week(cases, method=rt.Renewal):
    end = cases.index[-1]
    return np.quantile(
        rt.predict(method().fit(cases)).total(end + DAY, end + 7 * DAY), [0.025, 0.5, 0.975]
    )


@pytest.mark.parametrize("method", [*BUILT_IN, Ratio])
@pytest.mark.parametrize("rate", [-0.03, 0.03])
def test_every_method_carries_a_trend_on_but_fading(method, rate):
    cases = dated(np.random.default_rng(0).poisson(3000 * np.exp(rate * np.arange(-70, 7))))
    lower, middle, upper = next_week(cases.iloc[:-7], method)
    last, truth = cases.iloc[-14:-7].sum(), cases.iloc[-7:].sum()
    assert 0.3 < np.log(middle / last) / np.log(truth / last) < 1.05
    assert lower < truth < upper < 2.5 * lower


def test_it_covers_days_and_weeks_of_a_wandering_epidemic_and_beats_no_change():
    covered, errors = [], []
    for seed in range(40):
        r = np.exp(0.25 * np.sin(np.arange(114) / 14 + seed))
        cases = rt.simulate.renewal(r, initial=300, seed=seed).with_weekdays().overdispersed().cases
        ahead = rt.predict(rt.Renewal().fit(cases.loc[:100]), 14)
        frame, truth = ahead.to_frame(), cases.loc[108:].sum()
        lower, middle, upper = np.quantile(ahead.total(108, 114), [0.025, 0.5, 0.975])
        days = cases.loc[101:].between(frame["lower"], frame["upper"]).mean()
        covered.append([days, lower <= truth <= upper])
        errors.append(np.abs(np.log([middle, cases.loc[94:100].sum()] / truth)))
    assert all(np.mean(covered, axis=0) > 0.9)
    own_error, naive_error = np.mean(errors, axis=0)
    assert own_error < 0.8 * naive_error


def test_a_schedule_of_batches_is_predicted_and_does_not_widen_the_week():
    batched = STEADY.copy()
    batched.iloc[7::7] += STEADY.to_numpy()[5:-2:7] + STEADY.to_numpy()[6:-1:7]
    batched[batched.index.day_of_week >= 5] = 0
    ahead = rt.predict(rt.Renewal().fit(batched), 7)
    np.testing.assert_allclose(
        ahead.to_frame()["cases"], [3000, *[1000] * 4, 0, 0], rtol=0.07, atol=2
    )
    np.testing.assert_allclose(next_week(batched), next_week(STEADY), rtol=0.07)


@pytest.mark.parametrize("method", [rt.Renewal, Ratio])
@pytest.mark.parametrize("last_days", [[50_000], [0, 0], [np.nan] * 3, [-4000]])
def test_a_bad_end_does_not_set_the_trend(method, last_days):
    spoilt = STEADY.copy()
    spoilt.iloc[-len(last_days) :] = last_days
    np.testing.assert_allclose(next_week(spoilt, method), next_week(STEADY, method), rtol=0.15)


def test_a_weekly_leap_is_half_believed_and_widens_the_interval():
    leaping = WEEKS * np.r_[np.ones(len(WEEKS) - 1), 20]
    (lower, middle, upper), usual = next_week(leaping), next_week(WEEKS)
    assert lower < usual[1] < middle < 2 * usual[1] < upper
    assert "surprising_last_week" in codes(rt.predict(rt.Renewal().fit(leaping)))


def test_a_recent_surprise_widens_the_interval_more_than_an_old_one():
    widths = []
    for week in (3, 22):
        counts = dated(np.full(26, 7000.0), freq="7D")
        counts.iloc[week] *= 2
        lower, _, upper = next_week(counts, rt.Cori)
        widths.append(np.log(upper / lower))
    assert widths[1] > 1.3 * widths[0]


def test_a_gentle_fall_does_not_turn_into_a_surge_a_year_ahead():
    cases = dated(np.round(5000 * np.exp(-0.02 * np.arange(70))))
    assert rt.predict(rt.Cori().fit(cases), 365).to_frame()["cases"].max() < cases.max()


def test_final_zeros_are_noted_unless_the_outbreak_was_dying_out():
    stopped = pd.concat([STEADY, dated([0] * 3, "2021-03-29")])
    note = note_of(rt.predict(rt.Cori().fit(stopped)), "unreported_days")
    assert list(note.days) == list(stopped.index[-3:])
    over = rt.predict(rt.Cori().fit([*range(20, 0, -1), *[1, 0] * 7, *[0] * 60]))
    assert "unreported_days" not in codes(over)
    assert np.quantile(over.total(95, 101), [0.5, 0.9]).max() <= 2


def test_totals_join_the_known_days_to_the_draws():
    estimate = rt.Cori().fit(STEADY)
    ahead = rt.predict(estimate, 10)
    assert list(ahead.to_frame().index) == list(pd.date_range("2021-03-29", periods=10))
    total = ahead.total("2021-03-27", "2021-03-30")
    np.testing.assert_array_equal(total, STEADY.iloc[-2:].sum() + ahead.draws().iloc[:2].sum())
    assert rt.predict(estimate, 365).draws().iloc[:7].equals(ahead.draws().iloc[:7])
    assert not rt.predict(estimate, 10, seed=1).draws().equals(ahead.draws())
    with pytest.raises(rt.InputError, match="4 January 2021 to 7 April 2021"):
        ahead.total("2021-04-01", "2021-04-08")


def test_weekly_counts_give_weeks():
    ahead = rt.predict(rt.Renewal().fit(WEEKS), 10)
    assert list(ahead.to_frame().index) == [WEEKS.index[-1] + k * DAY for k in (7, 14)]
    np.testing.assert_allclose(ahead.to_frame()["cases"], 7000, rtol=0.05)
    assert set(ahead.total("2021-03-22", "2021-03-28")) == {WEEKS.iloc[-1]}


def test_the_hubverse_file_has_quantiles_of_weekly_totals():
    ahead = rt.predict(rt.Cori().fit(STEADY.rename("06")), 14)
    rows = ahead.to_hubverse("wk inc case")
    assert rows.to_csv(index=False).splitlines()[:2] == [
        "reference_date,target,horizon,location,target_end_date,output_type,output_type_id,value",
        f"2021-04-03,wk inc case,0,06,2021-04-03,quantile,0.01,{rows['value'][0]}",
    ]
    second = rows[rows["horizon"] == 1]
    assert (len(rows), set(second["target_end_date"])) == (46, {"2021-04-10"})
    expected = np.quantile(ahead.total("2021-04-04", "2021-04-10"), second["output_type_id"])
    np.testing.assert_allclose(second["value"], expected, rtol=0.01)

    weekly = rt.predict(rt.Cori().fit(WEEKS), 14)
    rows = weekly.to_hubverse("t", "=1+1", reference_date="2021-03-28", levels=[0.5])
    assert rows[["horizon", "location"]].to_numpy().tolist() == [[1, "'=1+1"], [2, "'=1+1"]]
    assert list(rows["value"]) == list(weekly.to_frame()["cases"])


@pytest.mark.parametrize(
    ("work", "cause"),
    [
        (lambda: rt.predict(STEADY), "Fit a method first"),
        (lambda: rt.predict(rt.Cori().fit(STEADY), 0), "days"),
        (lambda: rt.predict(rt.Cori(window=2).fit([50, 60, 55, 70, 60])), "needs 7 days"),
        (lambda: rt.predict(rt.Cori().fit([*STEADY, *[0] * 40])), "stopped after day 84"),
        (lambda: rt.predict(rt.Cori().fit([*STEADY])).to_hubverse("t", "l"), "needs dates"),
        (lambda: rt.predict(rt.Cori().fit(STEADY)).to_hubverse("t"), "Give the location"),
        (lambda: rt.predict(rt.Cori().fit(STEADY), 2).to_hubverse("t", "l"), "more days"),
        (lambda: rt.predict(rt.Cori().fit(STEADY)).to_hubverse("t", "l", levels=[95]), "levels"),
    ],
)
def test_bad_requests_are_named(work, cause):
    with pytest.raises(rt.InputError, match=cause):
        work()


@settings(max_examples=80)
@given(
    st.lists(
        st.integers(-5, 30) | st.integers(0, 10**12) | st.just(np.nan), min_size=5, max_size=60
    ),
    st.sampled_from(["D", "7D"]),
)
def test_any_counts_give_whole_ordered_limits_or_a_clear_error(counts, frequency):
    try:
        frame = rt.predict(rt.Cori().fit(dated(counts, freq=frequency)), 14).to_frame()
    except rt.InputError:
        return
    assert frame["cases"].between(frame["lower"], frame["upper"]).all()
    assert ((frame >= 0) & (frame % 1 == 0)).all(axis=None)
