import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rtwidgets as rt
from rtwidgets.core.cases import prepare
from support import dated, noisy_wave

COUNTS = [3, 5, 2, 8]
SERIES = dated(COUNTS)


@pytest.mark.parametrize(
    "cases",
    [
        SERIES.to_frame("Italy"),
        SERIES[::-1],
        SERIES.astype("Int64"),
        SERIES.astype(object),
        SERIES.to_period("D"),
        SERIES.tz_localize("Pacific/Auckland"),
        SERIES.shift(23, freq="h"),
        SERIES.set_axis(SERIES.index.date),
        SERIES.set_axis(SERIES.index.strftime("%Y-%m-%d")),
        SERIES.to_dict(),
    ],
)
def test_every_form_of_dated_series_reads_alike(cases):
    prepared = prepare(cases)
    assert list(prepared.reported) == COUNTS
    assert list(prepared.index) == list(SERIES.index)


@pytest.mark.parametrize("cases", [COUNTS, tuple(COUNTS), np.array(COUNTS), np.c_[COUNTS]])
def test_bare_counts_start_on_day_one(cases):
    assert list(prepare(cases).index) == [1, 2, 3, 4]


@pytest.mark.parametrize(
    "cases",
    [
        [3, None, 7, 8],
        pd.Series([3, pd.NA, 7, 8], dtype="Int64"),
        pd.Series([3, 7, 8], [1, 3, 4]),
        np.ma.masked_equal([3, 99, 7, 8], 99),
    ],
)
def test_an_absent_day_is_not_reported(cases):
    prepared = prepare(cases)
    assert list(prepared.observed) == [True, False, True, True]
    assert list(prepared.counts) == [3, 5, 7, 8]


def test_the_input_is_neither_changed_nor_shared():
    cases = dated([3, -1, 5])
    prepared = prepare(cases)
    cases.iloc[0] = 99
    assert list(prepared.reported) == [3, -1, 5]


@pytest.mark.parametrize(
    ("cases", "cause"),
    [
        (dated([1, np.inf, 2]), "2 March 2020 is 'inf'"),
        ([1, "many", 2], "day 2 is 'many'"),
        (pd.Series(SERIES.index), "not a number"),
        (pd.DataFrame({"A": COUNTS, "B": COUNTS}), "'A', 'B'. Pick one"),
        (pd.concat([SERIES, SERIES]), "more than one row for 1 March 2020"),
        (pd.Series([1, 2], ["01/02/2020", "02/02/2020"]), "'01/02/2020'"),
        (pd.Series([1, 2], [20200101, 20200102]), "not a day number"),
        (pd.Series([1, 2], pd.to_datetime(["2020-01-01", None])), "Row 2 has no date"),
        (pd.Series([1, 2], pd.to_datetime(["2020-01-01", "2200-01-02"])), "mistyped"),
        (dated(COUNTS, freq="MS"), "daily or weekly"),
        ("cases.csv", "not a str"),
        (np.ones((3, 3)), "shape"),
    ],
)
def test_bad_cases_are_refused_with_the_cause(cases, cause):
    with pytest.raises(rt.InputError, match=cause):
        prepare(cases)


def test_imported_cases_are_matched_by_date_or_by_position():
    assert list(prepare(SERIES, SERIES.iloc[[3, 1]]).imported) == [0, 5, 0, 8]
    assert list(prepare(SERIES[::-1], [1, 2, 3, 4]).imported) == [4, 3, 2, 1]
    with pytest.raises(rt.InputError, match="5 March 2020"):
        prepare(SERIES, SERIES.shift(1, freq="D"))
    with pytest.raises(rt.InputError, match="2 imported counts for 4 rows"):
        prepare(SERIES, [1, 2])


@given(st.lists(st.integers(0, 10**6), min_size=2, max_size=8).filter(any))
def test_weeks_keep_their_totals_and_end_on_their_dates(totals):
    weeks = dated(totals, freq="7D")
    prepared = prepare(weeks, imported=weeks[::-1].to_numpy())
    np.testing.assert_allclose(prepared.reported.reshape(-1, 7).sum(axis=1), totals)
    np.testing.assert_allclose(prepared.imported.reshape(-1, 7).sum(axis=1), totals[::-1])
    assert list(prepared.index[6::7]) == list(weeks.index)
    assert prepared.weekly.all()


def test_weeks_are_recognised_however_they_are_indexed():
    weeks = dated([70, 140, 70, 35], freq="W-SUN")
    for same in (weeks.to_period("W-SUN"), weeks.asfreq("D")):
        np.testing.assert_array_equal(prepare(same).reported, prepare(weeks).reported)
    assert list(prepare(weeks.drop(weeks.index[2])).observed[::7]) == [True, True, False, True]


def test_a_series_may_turn_weekly():
    cases = pd.Series([10] * 10 + [70] * 4, [*range(1, 11), 17, 24, 31, 38])
    np.testing.assert_allclose(prepare(cases).reported, 10)
    one_gap = pd.Series(10, [1, 2, 3, 10, 11])
    assert not prepare(one_gap).weekly.any()


@given(st.integers(0, 1000), st.floats(0.1, 0.35))
def test_a_young_epidemic_is_not_refused_as_cumulative(seed, rate):
    counts = np.random.default_rng(seed).poisson(20 * np.exp(rate * np.arange(25)))
    assert list(prepare(counts).reported) == list(counts)


def test_running_totals_are_refused_even_with_corrections():
    daily = noisy_wave()
    daily.iloc[70] = -40
    with pytest.raises(rt.InputError, match="cumulative"):
        prepare(daily.cumsum())


def test_a_rise_that_could_be_either_gets_a_note():
    assert prepare(np.arange(1, 40) * 100).notes[0].code == "maybe_cumulative"


def test_a_frame_can_say_that_it_counts_by_onset():
    frame = dated([5, 6, 7]).to_frame("North")
    assert not prepare(frame).by_onset
    frame.attrs["dated_by"] = "onset"
    assert prepare(frame["North"]).by_onset
