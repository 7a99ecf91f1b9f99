"""Renewal with holidays, with superspreading, and where it cannot explain the counts."""

import datetime as dt
import os
import pickle
import subprocess
import sys

import holidays
import numpy as np
import pandas as pd
import pytest

import rtwidgets as rt
from rtwidgets.core.sentences import last_believed
from rtwidgets.datasets.calendars import holidays_of
from support import codes, dated

CHRISTMAS = "2021-12-25, 2021-12-26"


@pytest.mark.parametrize(
    ("given", "text"),
    [
        (None, ""),
        ([], ""),
        (" us ", "US"),
        ("de-by", "DE-BY"),
        ("2021-12-26 2021-12-25", CHRISTMAS),
        ("2021-12-24; US", "US, 2021-12-24"),
        (dt.date(2021, 12, 25), "2021-12-25"),
        (pd.date_range("2021-12-25", periods=2), CHRISTMAS),
        (np.array(["2021-12-25", "2021-12-26"], "datetime64[ns]"), CHRISTMAS),
        (holidays.country_holidays("DE", subdiv="BY"), "DE-BY"),
    ],
    ids=str,
)
def test_holidays_have_one_form(given, text):
    method = rt.Renewal(holidays=given)
    assert method.holidays == text
    assert eval(f"rt.{method!r}") == method == pickle.loads(pickle.dumps(method))
    assert hash(method) == hash(rt.Renewal().adapted_to(holidays=text))


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ("XX", "no calendar for 'XX'"),
        ("MAY", "no calendar for 'MAY'"),
        ("DE-ZZ", "'BY'"),
        ("Germany", "country code"),
        ("25/12/2021", "2021-12-25"),
        ("2021-02-30", "no such date"),
        ([pd.NaT], "missing date"),
        (7, "country code"),
    ],
    ids=str,
)
def test_bad_holidays_are_refused(given, cause):
    with pytest.raises(rt.InputError, match=cause):
        rt.Renewal(holidays=given)


@pytest.mark.parametrize(
    ("code", "date", "is_holiday"),
    [
        ("CH", "2021-04-02", True),  # Good Friday
        ("CH", "2021-04-05", True),  # Easter Monday
        ("CA", "2021-10-11", True),  # Thanksgiving
        ("GB", "2021-04-05", True),
        ("SE", "2021-12-24", True),
        ("DE", "2021-01-06", False),  # Epiphany, in three states
        ("CA-NS", "2021-10-11", False),
    ],
)
def test_a_country_keeps_the_holidays_that_most_of_its_regions_do(code, date, is_holiday):
    days = rt.Cases.of(dated([1, 1], date)).days
    assert rt.Holidays.of(code).among(days)[0] == is_holiday


def test_swiss_easter_is_no_fall(full_cache):
    cases, method = rt.datasets.load("jhu_cases")["Switzerland"], rt.Renewal(holidays="CH")
    then, later = method.fit(cases[:"2021-04-06"]), method.fit(cases[:"2021-05-20"])
    last = last_believed(then)
    assert then.point[last] == pytest.approx(later.point[last], abs=0.12)


@pytest.mark.parametrize("given", ["US", "2021-12-25"])
def test_a_calendar_with_no_holiday_on_these_dates_is_noted(given):
    assert "no_holidays" in codes(rt.Renewal(holidays=given).fit(dated([100] * 50, "1700-01-01")))
    assert "no_holidays" not in codes(
        rt.Renewal(holidays=given).fit(dated([100] * 50, "2021-12-01"))
    )


def test_a_delay_of_none_is_no_delay():
    assert rt.Renewal(delay=None) == rt.Renewal()


def test_it_gives_the_same_without_the_compiler():
    code = "import rtwidgets as rt; print(rt.Renewal().fit([100, 120, 110, 150] * 6).point[-1])"
    plain = subprocess.check_output(
        [sys.executable, "-c", code], env=os.environ | {"NUMBA_DISABLE_JIT": "1"}
    )
    assert float(plain) == pytest.approx(rt.Renewal().fit([100, 120, 110, 150] * 6).point[-1])


def test_holidays_need_dates():
    with pytest.raises(rt.InputError, match="day numbers"):
        rt.Renewal(holidays="US").fit([100] * 50)


def test_calendars_are_loaded_only_when_asked_for():
    code = "import sys, rtwidgets as rt; rt.Renewal(); assert 'holidays' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_easter_is_reporting_and_not_transmission():
    cases = dated(np.random.default_rng(0).poisson(5000, 150), start="2021-01-01")
    cases["2021-04-02":"2021-04-09"] *= [0.7, 0.6, 0.7, 0.5, 0.5, 0.9, 1.25, 1.2]
    method = rt.Renewal(holidays="DE")
    told, untold = method.fit(cases), rt.Renewal().fit(cases)
    assert np.abs(told.point[30:] - 1).max() < 0.06 < 0.2 < np.abs(untold.point[30:] - 1).max()
    april = cases.index[told.details["holidays"] & (cases.index.month == 4)]
    assert list(april.day) == [2, 5]
    assert "Holiday" in [layer.name for layer in method.explanatory_view(told).over_cases]
    for day in range(2, 10):
        then = method.fit(cases[: f"2021-04-0{day}"])
        assert then.point[last_believed(then)] == pytest.approx(1, abs=0.1)


def test_a_dip_that_bounces_back_needs_no_calendar():
    cases = dated(np.random.default_rng(0).poisson(5000, 90))
    cases.iloc[-4:] *= [0.4, 0.4, 0.9, 1.2]
    estimate = rt.Renewal().fit(cases)
    assert "dip" in codes(estimate)
    np.testing.assert_allclose(estimate.point[-14:], 1, atol=0.15)


def test_the_us_after_thanksgiving(full_cache):
    cases = rt.datasets.load("jhu_cases")["US"][:"2021-11-26"]
    for code in ("US", ""):
        estimate = rt.datasets.info("jhu_cases").adapt(rt.Renewal(holidays=code)).fit(cases)
        assert estimate.point[last_believed(estimate)] == pytest.approx(1.06, abs=0.15)


def test_data_sets_know_their_calendars():
    expected = {
        ("jhu_cases", "Korea, South"): "KR",
        ("jhu_deaths", "Bosnia and Herzegovina"): "BA",
        ("ecdc_cases", "United States"): "US",
        ("mpox2022", "Georgia"): "GE",
        ("us_flu", "Georgia"): "US",
        ("rki_cases", "Nordrhein-Westfalen"): "DE-NW",
        ("rki_cases", "Germany"): "DE",
        ("jhu_cases", "Diamond Princess"): "",
        ("mers2014", "Saudi Arabia"): "",
    }
    assert {key: holidays_of(*key) for key in expected} == expected


def test_every_country_has_a_calendar(full_cache):
    regions = {region for name in ("jhu_cases", "ecdc_cases") for region in rt.datasets.load(name)}
    without = {region for region in regions if not rt.Holidays.of(holidays_of("jhu_cases", region))}
    ships_and_games = {
        "Diamond Princess",
        "MS Zaandam",
        "Summer Olympics 2020",
        "Winter Olympics 2022",
    }
    assert without == {"World", "International", *ships_and_games}


def test_simulated_offspring_are_negative_binomial():
    next_day, k = rt.GenerationTime.from_pmf([0, 1]), 0.2
    cases = rt.simulate.renewal(1.0, next_day, days=4000, initial=1e5, offspring_dispersion=k).cases
    # With R = 1, each case's offspring have the variance 1 + 1 / k.
    assert (cases.diff() ** 2 / cases.shift()).mean() == pytest.approx(1 + 1 / k, rel=0.08)


def test_intervals_allow_for_superspreading_once_told_of_it():
    epidemics = [
        rt.simulate.renewal(1.05, days=90, initial=15, offspring_dispersion=0.1, seed=seed)
        for seed in range(20)
    ]
    told, untold = (
        np.mean([rt.score(method, each, days=(15, 80))["coverage"] for each in epidemics])
        for method in (rt.Renewal(offspring_dispersion=0.1), rt.Renewal())
    )
    assert told >= 0.9 > 0.8 > untold


def test_smallpox_is_explained_or_said_not_to_be():
    cases, info = rt.datasets.load("smallpox1972"), rt.datasets.info("smallpox1972")
    estimate = rt.Renewal(generation=info.generation).fit(cases)
    assert np.nansum(estimate.details["fitted"]) == pytest.approx(124, rel=0.1)
    assert 9 < estimate.point[estimate.reliable].max() < 15  # about 10 cases infected 114
    assert "poor_fit" in codes(info.adapt(rt.Renewal()).fit(cases))
