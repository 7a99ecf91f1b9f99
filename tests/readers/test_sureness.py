"""A reading is sure, guessed or asked. It is never both sure and wrong, and its advice works."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import rtwidgets as rt
from rtwidgets.cli import main
from support import codes, noisy_wave

HARD = Path(__file__).with_name("hard_inputs")


def file(code):
    [path] = HARD.glob(f"{code}_*")
    return path


def with_guesses(source, read=rt.read_cases, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", rt.ReadingWarning)
        table = read(source, **options)
    assert all(each.filename == __file__ for each in caught)
    return table, [each.message.args[0] for each in caught]


SOURCES = ["cases_travel", "cases_household", "cases_healthcare"]


@pytest.mark.parametrize(
    ("code", "options", "first", "total", "guesses"),
    [
        ("b4", {}, "2025-01-06", 1803, []),
        ("h1", {"column": "inc", "weeks": "iso"}, "2025-01-12", 6320, []),
        ("h3", {"where": {"RNE_iso_code": "NOR"}}, "2025-01-11", 632, []),
        ("h4", {}, "2025-01-12", 1985, ["week_end_guessed", "groups_added"]),
        ("i1", {"column": SOURCES}, "2025-01-06", 372, []),
        ("j1", {"region": False}, "2025-01-06", 1480, ["respelt"]),
        ("k1", {"where": {"T_res": "Week"}}, "2025-01-11", 632, []),
        ("k2", {}, "2025-01-12", 632, []),
        ("k4", {}, "2025-01-12", 632, []),
        ("k4", {"date": "SDATE"}, "2025-01-12", 632, []),
        ("k5", {}, "2025-01-12", 632, ["may_not_be_counts"]),
        ("k6", {}, "2025-01-12", 632, []),
        (
            "k7",
            {"date": ("年", "週"), "region": False},
            "2025-01-12",
            521,
            ["weeks_assumed"],
        ),
        ("l1", {}, "2025-01-06", 120, []),
        ("l3", {"where": {"classification": "CONFIRMED"}}, "2025-01-07", 108, ["other_dates"]),
        ("m1", {}, "2025-01-08", 120, ["other_dates"]),
        ("n6", {"where": {"Variable Label": "Age band"}}, "2025-01-12", 620, []),
        ("p2", {"region": "Hill"}, "2025-01-06", 370, []),
        ("p3", {}, "2025-01-06", 348, []),
        ("p5", {}, "2025-01-06", 1795, ["other_counts"]),
        ("r1", {}, "2021-03-01", 5996, ["groups_added"]),
        ("r2", {}, "2021-03-01", 18196, ["groups_added"]),
        ("r3", {}, "2021-03-01", 16302, ["groups_added"]),
        ("s1", {}, "2025-03-03", 2273, ["one_page_of_many"]),
        ("s2", {}, "2025-03-03", 2273, []),
        ("s3", {}, "2025-03-03", 2273, ["time_zone_guessed"]),
        ("t1", {}, "2025-03-03", 5456, ["columns_as_regions"]),
    ],
)
def test_the_result_and_its_guesses(code, options, first, total, guesses):
    cases, made = with_guesses(file(code), **options)
    assert (cases.index[0], cases.sum().sum()) == (pd.Timestamp(first), total)
    assert [guess.code for guess in made] == guesses


@pytest.mark.parametrize(
    ("code", "read", "among", "advised"),
    [
        ("h1", rt.read_cases, "inc", None),
        ("i1", rt.read_cases, "cases_household", None),
        ("k1", rt.read_cases, "T_res", {"where": {"T_res": "Week"}}),
        ("l3", rt.read_cases, "classification", {"where": {"classification": "CONFIRMED"}}),
        ("n2", rt.read_cases, "incid_hosp", None),
        ("n3", rt.read_cases, "target", {"where": {"target": "inc hosp"}}),
        ("n5", rt.read_reports, "rep_date", {"report_date": "rep_date"}),
        ("n6", rt.read_cases, "Variable Label", {"where": {"Variable Label": "Age band"}}),
    ],
)
def test_a_question_lists_the_right_answer_and_advises_only_a_favourite(code, read, among, advised):
    with pytest.raises(rt.InputError, match=among) as raised:
        read(file(code))
    assert among in raised.value.question.columns
    assert raised.value.question.example == advised


def test_things_with_no_dates_are_not_taken_for_days():
    with pytest.raises(rt.InputError, match="no dates"):
        rt.read_cases(file("h5"))


def days(header, row, count=40):
    dates = pd.date_range("2025-01-06", periods=count)
    return "\n".join([header, *(row(day, at * 7 % 10) for at, day in enumerate(dates))]).encode()


def test_a_plain_count_beside_unknown_numbers_is_a_guess():
    data = days("date,count,backlog", lambda day, n: f"{day:%F},{n},{day.day}")
    cases, guesses = with_guesses(data)
    assert (cases.sum().to_dict(), guesses[0].instead) == ({"count": 180}, {"column": "backlog"})


def test_diseases_with_no_regions_are_kept_apart_and_never_added():
    data = days("date,disease,cases", lambda day, n: f"{day:%F},Mumps,{n}\n{day:%F},Dengue,{2 * n}")
    cases, [guess] = with_guesses(data)
    assert (cases.sum().to_dict(), guess.instead) == ({"Mumps": 180, "Dengue": 360}, {})
    with pytest.raises(rt.InputError, match="more than one disease"):
        rt.read_cases(data, region=False)


@pytest.mark.parametrize("region", [None, False])
def test_columns_are_added_within_regions_or_over_them(region):
    data = days("date,region,a,b", lambda day, n: f"{day:%F},N,{n},1\n{day:%F},S,{2 * n},{n % 2}")
    cases, guesses = with_guesses(data, column=["a", "b"], region=region)
    assert cases.sum().to_dict() == ({"N": 220, "S": 380} if region is None else {"cases": 600})
    assert not guesses
    assert rt.Plan.of(cases).apply(data).equals(cases)


def test_days_of_the_month_are_not_taken_for_day_numbers():
    data = days("anno,month,day,cases", lambda day, n: f"{day:%Y,%m,%d},{n}")
    with pytest.raises(rt.InputError, match="'year', 'month', 'day'"):
        rt.read_cases(data)
    assert len(rt.read_cases(data, date=("anno", "month", "day"))) == 40


def test_a_remark_with_many_commas_is_not_the_header():
    data = days("# from a, b, c, d, e\ndate,cases", lambda day, n: f"{day:%F},{n}")
    assert rt.read_cases(data).sum().to_dict() == {"cases": 180}


def test_running_totals_are_known_despite_a_repeated_row():
    lines = days("date,cases", lambda day, n: f"{day:%F},{20 * day.day_of_year + n - 120}").split()
    cases, guesses = with_guesses(b"\n".join([*lines, lines[9]]))
    assert cases["cases"].sum() == 783
    assert {guess.code for guess in guesses} == {"look_like_totals", "repeated_rows"}


def test_rising_counts_on_one_day_are_refused_cleanly():
    with pytest.raises(rt.InputError, match="more than one count"):
        rt.read_cases(b"date,cases\n2025-01-07,3\n2025-01-07,4\n2025-01-07,5\n2025-01-08,5")


def test_a_high_first_total_is_still_noted_once_totals_are_stated():
    data = days("date,cases", lambda day, n: f"{day:%F},{4000 + 10 * day.day_of_year + n}")
    cases, guesses = with_guesses(data, cumulative=True)
    assert not guesses
    assert "total_begins_high" in codes(cases)


def test_a_line_list_has_the_regions_that_most_rows_name():
    assert set(rt.read_cases(file("m1"))) == {"Norland", "Sudland"}


@pytest.mark.parametrize("read", [rt.read_cases, rt.read_reports])
@pytest.mark.parametrize("path", sorted(HARD.glob("[a-u]?_*")), ids=lambda path: path.name[:2])
def test_advice_works_when_it_is_pasted(path, read):
    try:
        table, guesses = with_guesses(path, read)
    except rt.InputError as error:
        if advised := getattr(error, "question", None) and error.question.example:
            assert len(read(path, **advised))
        return
    for guess in guesses:
        if guess.confirm:
            again, left = with_guesses(path, read, **guess.confirm)
            pd.testing.assert_frame_equal(again, table)
            assert guess not in left
        if guess.instead:
            assert len(read(path, **guess.instead))


TWISTS = (
    "another number", "another date", "weeks by start", "overlapping groups", "undated rows",
    "running totals", "late start", "rates",
)  # fmt: skip
TITLES = [
    ("date", "cases", "region", "n", "date2", "group"),
    ("päivä", "tapaukset", "alue", "testit", "ilmoitus", "ryhmä"),
    ("日付", "陽性", "地域", "検査", "公表", "区分"),
]


def twisted(twists, titles, seed):
    """A table with things that mislead, and the new cases in it by their true last day."""
    date, count, region, number, other_date, group = titles
    random = np.random.default_rng(seed)
    step = 7 if "weeks by start" in twists else 1
    days = pd.date_range("2025-01-06", periods=40, freq=f"{step}D")
    truth = pd.Series(random.poisson(30, len(days)), days + pd.Timedelta(days=step - 1), float)
    rows = pd.DataFrame({date: days, count: truth.to_numpy(int)})
    if "running totals" in twists:
        rows[count] = rows[count].cumsum() + 5000 * ("late start" in twists)
    if "rates" in twists:
        rows[count] = (rows[count] / 7).round(2)
    if "another number" in twists:
        rows[number] = random.poisson(300, len(rows))
    if "another date" in twists:
        rows[other_date] = days + pd.to_timedelta(random.integers(8, 20, len(rows)), "D")
    if "undated rows" in twists:
        rows.loc[random.choice(range(1, len(rows)), 6, replace=False), date] = pd.NaT
    if "overlapping groups" in twists:
        some = rows.assign(**{count: rows[count] // 3, group: "jokin"})
        rows = pd.concat([rows.assign(**{group: "kaikki"}), some])
    if seed % 2:
        rows[region] = "Pohjola"
    return rows[random.permutation(rows.columns)].to_csv(index=False).encode(), truth


@settings(max_examples=200)
@given(st.sets(st.sampled_from(TWISTS), max_size=3), st.sampled_from(TITLES), st.integers(0, 999))
@example({"rates"}, TITLES[0], 0)
@example({"running totals", "late start"}, TITLES[0], 0)
def test_no_table_is_both_sure_and_wrong(twists, titles, seed):
    data, truth = twisted(twists, titles, seed)
    try:
        cases, guesses = with_guesses(data)
    except rt.InputError:
        assert twists
        return
    assert twists or not guesses
    if not guesses:
        assert cases.iloc[:, 0].to_dict() == truth.to_dict()


def test_the_command_prints_a_guess_with_its_flags_and_strict_refuses_it(tmp_path, capsys):
    path = tmp_path / "cases.csv"
    pd.DataFrame({"North": noisy_wave(), "South": noisy_wave(seed=1)}).to_csv(path)
    command = ["estimate", str(path), "--method", "cori"]
    assert main(command) == 0
    printed = capsys.readouterr()
    assert printed.err.count("Warning: Each of these columns was taken for a region") == 1
    assert "add --regions-across" in printed.err
    assert main([*command, "--strict"]) == 1
    assert not capsys.readouterr().out
    assert main([*command, "--strict", "--regions-across"]) == 0
    assert capsys.readouterr().out == printed.out
    assert main([*command, "--strict", "--column", "North", "--add-column", "South"]) == 0
    assert "the sum of the columns 'North', 'South'" in capsys.readouterr().err


def test_a_guess_heads_the_report_until_it_is_confirmed():
    def heading(**reading):
        return rt.report(file("r1"), method="cori", **reading).html.split("</header>")[0]

    with pytest.warns(rt.ReadingWarning):
        assert "added up over" in heading()
    assert "guess" not in heading(where={"classification": ["confirmed", "probable"]})
