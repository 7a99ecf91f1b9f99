import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rtwidgets as rt
from rtwidgets.core.errors import plain_words
from rtwidgets.core.facts import are_stated_new_cases, facts_of
from support import codes, dated, note_of

DAY = pd.Timedelta(days=1)
DELAY = rt.Delay.gamma(5, 4)
START = pd.Timestamp("2021-01-04")  # a Monday
TODAY = START + 99 * DAY


def exact(totals, shares, step=1, first_delay=0):
    """Reports that follow the shares to the case."""
    dates = START + step * np.arange(len(totals)) * DAY
    rows = [
        (date, date + (first_delay + step * delay) * DAY, round(total * share))
        for date, total in zip(dates, totals, strict=True)
        for delay, share in enumerate(shares)
    ]
    return pd.DataFrame(rows, columns=["date", "report_date", "cases"])


def outbreak(seed=0, r=1.0, initial=200, days=120, delay=DELAY, **reporting):
    counts = rt.simulate.renewal(r, initial=initial, days=days, imports=0.2, seed=seed).cases
    cases = dated(counts.to_numpy(), START)
    return cases, rt.simulate.reports(cases, delay, seed=seed, **reporting)


CASES, REPORTS = outbreak()


def held(reports, first, last):
    """With the releases of these days made on the day after."""
    missed = reports["report_date"].between(first, last)
    return reports.assign(report_date=reports["report_date"].mask(missed, last + DAY))


def last_week(now, cases):
    """The log of the median over the truth, whether 95% limits hold it, and their log width."""
    end = now.so_far.index[-1]
    truth = cases[end - 6 * DAY : end].sum()
    low, middle, high = np.quantile(now.total(end - 6 * DAY, end), [0.025, 0.5, 0.975])
    return np.log((middle + 1) / (truth + 1)), low <= truth <= high, np.log((high + 1) / (low + 1))


@pytest.mark.parametrize("growth", [-0.04, 0, 0.05])
def test_a_fixed_delay_is_recovered_and_undone(growth):
    totals, shares = 1e6 * np.exp(growth * np.arange(100)), [0.2, 0.4, 0.1, 0.2, 0.1]
    now = rt.nowcast(exact(totals, shares), as_of=TODAY)
    assert (now.max_delay, now.as_of, now.notes) == (4, TODAY, ())
    np.testing.assert_allclose(now.delay, shares, atol=1e-3)
    np.testing.assert_allclose(now.completeness.iloc[-5:], [1, 0.9, 0.7, 0.6, 0.2], atol=1e-3)
    np.testing.assert_allclose(now.so_far, totals * now.completeness, rtol=1e-3)
    np.testing.assert_allclose(now.to_frame()["cases"], totals, rtol=0.01)


@pytest.mark.parametrize("first_delay", [0, 4, 7])
def test_weeks_stay_weeks_and_corrections_may_lower_them(first_delay):
    reports = exact(np.full(40, 1e5), [0.8, 0.3, -0.1], step=7, first_delay=first_delay)
    end = reports["date"].max()
    now = rt.nowcast(reports, as_of=end + first_delay * DAY)
    assert list(now.to_frame().index) == list(reports["date"].unique())
    assert list(now.so_far.iloc[-3:]) == [1e5, 1.1e5, 0.8e5]
    np.testing.assert_allclose(now.cases, 1e5, rtol=0.01)
    assert "corrections" in codes(now)
    np.testing.assert_array_equal(now.total(end - 6 * DAY, end), now.draws().loc[end])
    with pytest.raises(rt.InputError, match="a week's first day"):
        now.total(end, end)


def test_a_weekly_release_may_move_by_a_day_or_two():
    reports = exact(np.full(30, 1e4), [0.7, 0.3], step=7, first_delay=4)
    today = reports["date"].max() + 4 * DAY
    early = reports.replace(
        {"report_date": {today: today - DAY, today - 21 * DAY: today - 19 * DAY}}
    )
    assert rt.nowcast(early, as_of=today - DAY).cases.equals(rt.nowcast(reports, as_of=today).cases)


def test_a_week_that_is_not_over_says_so():
    sundays = REPORTS["date"] + (6 - REPORTS["date"].dt.day_of_week) * DAY
    now = rt.nowcast(REPORTS.assign(date=sundays), as_of=TODAY + 2 * DAY)
    assert list(note_of(now, "week_not_over").days) == [pd.Timestamp("2021-04-18")]
    assert abs(last_week(now, CASES)[0]) < 0.15


def drifting(seed):
    cases = outbreak(seed, initial=300)[0]
    parts = [
        rt.simulate.reports(
            cases.iloc[day : day + 5], rt.Delay.gamma(3 + day / 25, 2.5 + day / 30), seed=day + seed
        )
        for day in range(0, 120, 5)
    ]
    return cases, pd.concat(parts)


SETTINGS = {
    "steady": (outbreak, 100, 0.03, 0.35),
    "growing": (lambda seed: outbreak(seed, r=1.4, initial=2, days=80), 60, 0.04, 0.45),
    "no weekends": (lambda seed: outbreak(seed, weekdays=[1, 1, 1, 1, 1, 0, 0]), 100, 0.03, 0.35),
    "Thursdays": (lambda seed: outbreak(seed, weekdays=[0, 0, 0, 1, 0, 0, 0]), 100, 0.06, 0.6),
    "small": (lambda seed: outbreak(seed, r=0.9, initial=3), 100, 0.12, 1.5),
    "drifting": (drifting, 100, 0.1, 0.8),
    "young": (lambda seed: outbreak(seed, r=1.6, initial=10, days=30), 8, 0.2, 2.2),
}


@pytest.mark.parametrize("name", SETTINGS)
def test_it_is_centred_covers_and_is_sharp(name):
    make, day, largest_bias, widest = SETTINGS[name]
    results = []
    for seed in range(14):
        cases, reports = make(seed)
        now = rt.nowcast(reports, as_of=cases.index[day + seed % 7])
        assert (now.draws().min(axis=1) >= now.so_far[now.draws().index]).all()
        assert ("unseen_delays" in codes(now)) == (name == "young") or name == "small"
        results.append(last_week(now, cases))
    bias, coverage, width = np.mean(results, axis=0)
    assert abs(bias) < largest_bias
    assert coverage > 0.9
    assert width < widest


def test_a_young_outbreak_allows_for_delays_longer_than_itself():
    totals, shares = 2000 * np.exp(0.15 * np.arange(12)), rt.Delay.gamma(9, 5).pmf[:60]
    now = rt.nowcast(exact(totals, shares), as_of=START + 11 * DAY)
    assert now.so_far.iloc[0] < 0.75 * totals[0]
    assert "barely_reported" in codes(now)
    assert now.cases.iloc[0] == pytest.approx(totals[0], rel=0.12)
    assert now.delay @ now.delay.index == pytest.approx(9, abs=1)


@pytest.mark.parametrize(
    ("first", "last", "code"),
    [(-8, -2, "missed_releases"), (-3, 1, "unreported_dates"), (-40, 1, "nowcast_ends_early")],
)
def test_missed_releases_are_no_change_in_the_delay(first, last, code):
    missed = pd.date_range(TODAY + first * DAY, TODAY + last * DAY)
    now = rt.nowcast(held(REPORTS, missed[0], missed[-1]), as_of=TODAY)
    assert list(note_of(now, code).days) == list(missed[missed <= TODAY])
    assert now.so_far.index[-1] == (missed[0] - DAY if code == "nowcast_ends_early" else TODAY)
    assert abs(last_week(now, CASES)[0]) < 0.1
    assert now.delay @ now.delay.index == pytest.approx(DELAY.mean, abs=0.5)


@pytest.mark.parametrize(("last", "code"), [(0, "unreported_dates"), (-2, "missed_releases")])
def test_a_trickle_of_reports_is_a_missed_release_too(last, code):
    days = pd.date_range(TODAY + (last - 2) * DAY, periods=3)
    trickle = pd.DataFrame({"date": days - 9 * DAY, "report_date": days, "cases": 1})
    now = rt.nowcast(pd.concat([held(REPORTS, days[0], days[-1]), trickle]), as_of=TODAY)
    assert list(note_of(now, code).days) == list(days)
    assert abs(last_week(now, CASES)[0]) < 0.1


def test_no_draw_is_absurd_after_few_releases_and_a_long_gap():
    now = rt.nowcast(held(REPORTS, START + 4 * DAY, TODAY), as_of=START + 20 * DAY)
    newest = now.draws().iloc[-1]
    assert newest.max() < 1000 * newest.median()


def test_the_german_christmas_break_is_neither_a_collapse_nor_a_surge(full_cache):
    reports = rt.datasets.load("germany_sari").query("region == '00+'")
    final = reports.groupby("date")["cases"].sum()
    for day in pd.date_range("2025-12-21", periods=4, freq="7D"):
        assert rt.nowcast(reports, as_of=day).cases[day] == pytest.approx(final[day], rel=0.15)


def test_a_backlog_counts_but_is_not_expected_again():
    backlog = pd.DataFrame({"date": CASES.index[60:90], "report_date": TODAY - DAY, "cases": 100})
    now = rt.nowcast(pd.concat([REPORTS, backlog]), 30, as_of=TODAY)
    assert list(note_of(now, "backlog_released").days) == [TODAY - DAY]
    assert now.so_far.iloc[60] == CASES.iloc[60] + 100
    assert abs(last_week(now, CASES)[0]) < 0.1


def test_the_first_version_of_a_file_is_no_long_delay():
    now = rt.nowcast(held(REPORTS, START, TODAY - 10 * DAY), as_of=TODAY)
    assert now.delay @ now.delay.index == pytest.approx(DELAY.mean, abs=0.7)
    assert "few_releases" in codes(now)


@pytest.mark.parametrize(
    ("cut", "rows", "code"), [(3, 100, "unreported_dates"), (24, 76, "nowcast_ends_early")]
)
def test_dates_that_the_file_leaves_out_are_not_zeros(cut, rows, code):
    cases, reports = outbreak(initial=500, delay=rt.Delay.gamma(9, 9))
    now = rt.nowcast(reports[reports["date"] <= TODAY - cut * DAY], as_of=TODAY)
    assert list(note_of(now, code).days) == list(pd.date_range(end=TODAY, periods=cut))
    assert len(now.to_frame()) == rows
    assert abs(last_week(now, cases)[0]) < 0.1


def test_reports_after_the_longest_delay_count_and_are_noted():
    now = rt.nowcast(REPORTS, 5, as_of=TODAY)
    assert list(now.cases.iloc[:50]) == list(CASES.iloc[:50])
    note = note_of(now, "beyond_max_delay")
    assert "more than 5 days" in note.for_page
    assert "max_delay" in note
    assert "max_delay" not in note.for_page


def test_a_page_is_told_in_its_own_words_that_weeks_need_a_longer_delay():
    with pytest.raises(rt.InputError, match="max_delay of 7") as refusal:
        rt.nowcast(exact([90] * 9, [0.5, 0.5], step=7), 3)
    assert "max_delay" not in plain_words(refusal.value).for_page


def test_its_series_keep_what_is_known_of_the_reports():
    reports = REPORTS.copy()
    reports.attrs = {"counted": "Deaths", "dated_by": "onset", "source": "A ministry"}
    now = rt.nowcast(reports, as_of=TODAY)
    assert now.so_far.attrs.items() >= reports.attrs.items()
    assert now.cases.attrs.items() >= (reports.attrs | {"complete": True}).items()
    assert "complete" not in now.so_far.attrs
    assert "deaths" in repr(now)


def test_its_series_are_stated_to_be_new_cases_but_their_running_totals_are_not():
    now = rt.nowcast(REPORTS, as_of=TODAY)
    for series in (now.so_far, now.cases):
        assert are_stated_new_cases(facts_of(series), series.name, series.max())
        assert not are_stated_new_cases(facts_of(series.cumsum()), series.name, series.sum())


def test_draws_are_joint_and_totals_include_what_is_known():
    now = rt.nowcast(REPORTS, 20, as_of=TODAY)
    draws, frame = now.draws(), now.to_frame(0.5)
    assert np.corrcoef(draws.iloc[-1], draws.iloc[-2])[0, 1] > 0.2
    np.testing.assert_array_equal(
        now.total(START, TODAY), now.so_far.iloc[:-20].sum() + draws.sum()
    )
    np.testing.assert_allclose(frame["upper"].iloc[-20:], draws.quantile(0.75, axis=1), atol=1)
    assert frame.iloc[:-20].eq(now.so_far.iloc[:-20], axis=0).all(axis=None)
    assert "from 7 April 2021 to 13 April 2021" in repr(now)


def test_the_form_of_the_rows_and_later_reports_change_nothing():
    expected, known = rt.nowcast(REPORTS, as_of=TODAY), REPORTS[REPORTS["report_date"] <= TODAY]
    lines = (
        known.loc[known.index.repeat(known["cases"])].assign(cases=1).sample(frac=1, random_state=0)
    )
    text = known.astype(str)
    numbered = known.assign(**{k: (known[k] - START).dt.days + 1 for k in ("date", "report_date")})
    noon = (known["report_date"] + DAY / 2).dt.tz_localize("Asia/Tokyo")
    typed = known.assign(date=known["date"].astype("category"), report_date=noon)
    for reports in (known, lines, text, numbered, typed):
        np.testing.assert_array_equal(rt.nowcast(reports).draws(), expected.draws())
    assert not rt.nowcast(known, seed=1).draws().equals(expected.draws())


def test_several_regions_are_asked_about():
    both = pd.concat([REPORTS.assign(region="North"), REPORTS.iloc[::2].assign(region="South")])
    with pytest.raises(rt.InputError, match=r"2 regions: 'North', 'South'.*region=False"):
        rt.nowcast(both)
    with pytest.raises(rt.InputError, match="Did you mean 'North'"):
        rt.nowcast(both, region="Nort")
    north = rt.nowcast(both, region="North").so_far
    assert (north.name, north.sum()) == ("North", CASES.sum())
    assert rt.nowcast(both, region=False).so_far.sum() == both["cases"].sum()


def changed(column, value):
    reports = REPORTS.astype({column: object})
    reports.loc[4, column] = value
    return reports


@pytest.mark.parametrize(
    ("reports", "options", "cause"),
    [
        (changed("report_date", START - DAY), {}, "Row 5 was reported on 3 January 2021, before"),
        (changed("report_date", None), {}, "Row 5 has no report_date"),
        (changed("date", "soon"), {}, "The column date holds 'soon'"),
        (changed("date", pd.Timestamp("1921-01-04")), {}, "4 January 1921"),
        (changed("cases", "few"), {}, "Row 5 has 'few'"),
        (changed("cases", np.nan), {}, "Row 5 has 'nan'"),
        (REPORTS.assign(report_date=3), {}, "both hold dates"),
        (REPORTS.assign(cases=0), {}, "every count"),
        (REPORTS.assign(report_date=START + 200 * DAY), {}, "two releases"),
        (REPORTS.drop(columns="report_date"), {}, "no column 'report_date'"),
        (REPORTS.iloc[:0], {}, "empty"),
        (CASES, {}, "not a Series"),
        (exact([9] * 9, [1], step=30), {}, "30 days apart"),
        (exact([9] * 9, [1], step=7).replace({START: START + DAY}), {}, "look weekly"),
        (REPORTS, {"as_of": "2020-01-01"}, "Nothing had been reported by 1 January 2020"),
        (REPORTS, {"as_of": 7}, "as_of must be a date"),
        (REPORTS, {"max_delay": 0}, "max_delay"),
        (REPORTS, {"region": "North"}, "no column 'region'"),
    ],
)
def test_bad_reports_are_named(reports, options, cause):
    with pytest.raises(rt.InputError, match=cause):
        rt.nowcast(reports, **options)


@settings(max_examples=60)
@given(
    st.lists(
        st.tuples(
            st.integers(0, 40), st.integers(0, 12), st.integers(-20, 60) | st.integers(0, 10**9)
        ),
        min_size=1,
        max_size=60,
    ),
    st.sampled_from([1, 7]),
    st.none() | st.integers(7, 60),
    st.integers(-10, 40),
)
def test_any_reports_give_ordered_limits_or_a_clear_error(rows, step, max_delay, days_later):
    dates, delays, counts = np.array(rows).T
    reports = pd.DataFrame(
        {"date": step * dates, "report_date": step * dates + delays, "cases": counts}
    )
    today = int(reports["report_date"].max()) + days_later
    try:
        now = rt.nowcast(reports, max_delay, as_of=today)
    except rt.InputError:
        return
    frame = now.to_frame()
    assert frame["cases"].between(frame["lower"], frame["upper"]).all()
    assert now.so_far.sum() == counts[reports["report_date"] <= today].sum()
    assert now.delay.sum() == pytest.approx(1)
    assert repr(now).startswith("Nowcast")


def test_it_beats_the_hubs_ensemble_on_weekly_respiratory_infections(shared):
    folder, levels = (
        shared / "reference/nowcast",
        np.array([0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975]),
    )
    wide = pd.read_csv(folder / "respinow_sari_triangle.csv", parse_dates=[1]).query(
        "age_group == '00+'"
    )
    dates = wide["week_ending"]
    reports = pd.concat(
        pd.DataFrame(
            {"date": dates, "report_date": dates + (4 + 7 * k) * DAY, "cases": wide[f"value_{k}w"]}
        )
        for k in range(5)
    ).dropna()
    peers = pd.read_csv(folder / "respinow_sari_peer_quantiles.csv", parse_dates=[2, 4])
    peers = peers.query("model == 'KIT-EnsembleNowcast' and age_group == '00+'")
    ours = []
    for thursday, weeks in peers.groupby("nowcast_date", sort=False):
        now = rt.nowcast(reports, 28, as_of=thursday)
        ours += [
            np.quantile(now.total(end - 6 * DAY, end), levels) for end in weeks["target_end_date"]
        ]
    misses = np.array([ours, peers.filter(regex="^q0")]) - peers[["truth"]].to_numpy()
    own_loss, ensemble_loss = (((misses > 0) - levels) * misses).mean(axis=(1, 2))
    assert own_loss < 0.9 * ensemble_loss
