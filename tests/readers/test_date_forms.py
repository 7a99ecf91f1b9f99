"""Weeks written as ranges, Unix times, and other things that one cell can hold."""

import numpy as np
import pandas as pd
import pytest

import rtwidgets as rt
from rtwidgets.readers.columns.cells import kind_of
from rtwidgets.readers.columns.column import Column
from rtwidgets.readers.columns.dates import parse_days
from rtwidgets.readers.options import Guess
from rtwidgets.readers.table import load_table

MONDAYS = pd.date_range("2024-12-16", periods=9, freq="7D")
SUNDAYS = MONDAYS + pd.Timedelta(days=6)


def parsed(texts):
    """The dates, whether they are weeks, and the codes of any guesses."""
    days = parse_days([Column("date", np.array(list(map(str, texts)), object))], None, None, "")
    guesses = [note.code for note in days.notes if isinstance(note, Guess)]
    return list(pd.to_datetime(days.values, unit="D")), days.weekly, guesses


def ranges(form, ends=SUNDAYS):
    return [form.format(a=first, b=last) for first, last in zip(MONDAYS, ends, strict=True)]


@pytest.mark.parametrize(
    "form",
    [
        "{a:%Y-%m-%d}/{b:%Y-%m-%d}",
        "{a:%Y-%m-%d}/P1W",
        "{a:%Y-%m-%d} to {b:%Y-%m-%d}",
        "{a:%Y%m%d}-{b:%Y%m%d}",
        "{a:%d/%m/%Y} - {b:%d/%m/%Y}",
        "{a:%m/%d/%y}-{b:%m/%d/%y}",
        "{a:%d.%m.} bis {b:%d.%m.%Y}",
        "{a:%d %b} - {b:%d %b %Y}",
        "{a:%B %d, %Y} - {b:%B %d, %Y}",
    ],
)
def test_a_range_is_a_week_dated_by_its_last_day(form):
    assert parsed(ranges(form)) == (list(SUNDAYS), True, [])


@pytest.mark.parametrize("text", ["13-19 Jan 2025", "Jan 13-19, 2025", "13.-19.01.2025"])
def test_a_range_may_name_its_month_once(text):
    assert parsed([text]) == ([pd.Timestamp("2025-01-19")], True, [])


def test_a_range_that_ends_where_the_next_begins_is_a_guess():
    texts = ranges("{a:%d %b %Y} - {b:%d %b %Y}", MONDAYS + pd.Timedelta(days=7))
    assert parsed(texts) == (list(SUNDAYS), True, ["week_end_guessed"])


def test_ranges_across_the_top():
    header = ",".join(["region", *ranges("{a:%d %b %Y} - {b:%d %b %Y}")])
    cases = rt.read_cases(f"{header}\nNorth,5,3,8,4,9,2,7,1,6\nSouth,1,4,2,6,3,8,2,5,1".encode())
    assert cases["North"].dropna().to_dict() == dict(
        zip(SUNDAYS, [5, 3, 8, 4, 9, 2, 7, 1, 6], strict=True)
    )


def test_titles_of_labels_may_stand_under_the_dates():
    header = ",".join(["By week", "", *ranges("{a:%d %b %Y} - {b:%d %b %Y}")])
    table = load_table(f"{header}\n,Location\nNorth,A{',5' * 9}\n,B{',2' * 9}".encode())
    assert (table.columns[1].title, len(table)) == ("Location", 2)


def test_ranges_beside_plain_dates_are_only_labels():
    labels = ranges("{a:%d %b %Y} - {b:%d %b %Y}")
    table = pd.DataFrame({"when": SUNDAYS, "period": labels, "cases": [5, 3, 8] * 3})
    assert [column.kind for column in load_table(table).columns] == ["date", "text", "number"]


def test_a_short_week_among_ranges_is_not_skipped():
    with pytest.raises(rt.InputError, match="not a date like the others"):
        parsed(["1 January - 5 January 2025", "6 January - 12 January 2025"])


@pytest.mark.parametrize("text", ["5-11", "2024-2025", "10-14 years", "1 Jan 2025 - 31 Jan 2025"])
def test_other_ranges_are_not_dates(text):
    assert kind_of(text) == "text"


@pytest.mark.parametrize(
    ("zone", "time", "is_guess"),
    [
        *((z, "0h", True) for z in ("Europe/Berlin", "Europe/London", "Asia/Kolkata")),
        ("Australia/Sydney", "0h", True),
        ("UTC", "12h", True),
        ("UTC", "0h", False),
        ("UTC", "23:59:59", False),
        ("America/New_York", "0h", False),
    ],
)
@pytest.mark.parametrize("per_second", [1, 1000])
def test_unix_times_at_local_midnight(zone, time, is_guess, per_second):
    dates = pd.date_range("2025-03-25", periods=20)  # the clocks change
    stamps = (dates + pd.Timedelta(time)).tz_localize(zone)
    found = parsed(int(stamp.timestamp()) * per_second for stamp in stamps)
    assert found == (list(dates), False, ["time_zone_guessed"] * is_guess)


def test_a_databases_null_is_not_reported():
    cases = rt.read_cases(b"date,cases\n2025-01-06,5\n2025-01-07,\\N\n2025-01-08,3\n")
    assert cases["cases"].isna().tolist() == [False, True, False]
