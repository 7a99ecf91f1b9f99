import pickle

import numpy as np
import pandas as pd
import pytest

import rtwidgets as rt
from rtwidgets.readers.reading import NoReportDates, Unread
from support import note_of

KEYS = ["date", "report_date"]


def days(numbers):
    return pd.to_timedelta(numbers, "D")


def people(size=400):
    random = np.random.default_rng(0)
    onset = pd.Timestamp("2025-03-03") + days(random.integers(50, size=size))
    report = onset + days(random.poisson(4, size))
    return pd.DataFrame({"case_id": range(size), "date_onset": onset, "date_report": report})


def tally(rows):
    return rows.groupby(["date_onset", "date_report"]).size().to_dict()


def counts(step=1, means=(60, 25, 8, 2), dates=20):
    """What was known on the last date."""
    levels = [pd.date_range("2025-01-06", periods=dates, freq=f"{step}D"), range(len(means))]
    rows = pd.MultiIndex.from_product(levels, names=["date", "delay"]).to_frame(index=False)
    rows["cases"] = np.random.default_rng(0).poisson(np.tile(means, dates))
    rows["report_date"] = rows["date"] + days(step * rows["delay"])
    return rows[rows["report_date"] <= rows["date"].max()]


def running(rows, *groups):
    return rows.assign(cases=rows.groupby(["date", *groups])["cases"].cumsum())


def across(rows, title="d{}"):
    wide = rows.pivot(index="date", columns="delay", values="cases").astype("Int64")
    return wide.rename(columns=title.format).reset_index()


def csv(rows):
    return rows.to_csv(index=False).encode()


def read(rows, **options):
    return rt.read_reports(csv(rows), **options)


def cells(reports):
    sums = reports.groupby(KEYS)["cases"].sum()
    return sums[sums != 0].to_dict()


def notes(reports):
    return " ".join(reports.attrs["notes"])


def asked(rows, **options):
    with pytest.raises(Unread) as raised:
        read(rows, **options)
    return raised.value.question


def test_a_line_list_is_tallied_by_onset():
    reports = read(people())
    assert list(reports) == [*KEYS, "cases"]
    assert cells(reports) == tally(people())
    assert reports.attrs["dated_by"] == "onset"
    plan = rt.Plan.of(reports)
    assert (plan.date, plan.report_date) == (("date_onset",), ("date_report",))


def test_typos_are_named_and_the_rest_gives_a_nowcast():
    rows = people()
    rows.loc[0, "date_onset"] = rows.loc[1, "date_report"] = pd.NaT
    rows.loc[2, ["date_onset", "date_report"]] = pd.to_datetime(["2025-04-03", "2025-03-04"])
    rows.loc[3, "date_onset"] = pd.Timestamp("2052-03-10")
    rows.loc[4, "date_onset"] = pd.Timestamp("1985-03-11")
    rows.loc[5, "date_report"] = pd.Timestamp("2026-03-12")
    reports = read(rows)
    assert cells(reports) == tally(rows[6:])
    no_date, no_report = (n for n in reports.attrs["notes"] if n.code == "skipped_rows")
    assert "row 1" in no_date
    assert "row 2" in no_report
    assert "rows 3, 4" in note_of(reports, "reported_before_date")
    assert "rows 5, 6" in note_of(reports, "mistyped_dates")
    for date in ("3 April 2025", "2052", "1985", "12 March 2026"):  # each is one person's
        assert date not in notes(reports)
    assert rt.nowcast(reports).to_frame()["cases"].sum() >= len(rows) - 6


def test_a_lone_last_report_is_kept_and_remarked_on():
    rows = people()
    rows.loc[0, "date_report"] = rows["date_report"].max() + days(20)
    assert cells(reports := read(rows)) == tally(rows)
    assert list(note_of(reports, "lone_last_report").days) == [rows["date_report"].max()]


def test_measurements_by_day_make_no_triangle_of_a_line_list():
    assert cells(read(people().assign(ct_day0=21, ct_day1=24))) == tally(people())


def test_an_impossible_delay_is_named():
    with pytest.raises(rt.InputError, match="'99999999999', which is not a delay"):
        rt.read_reports(b"date,delay\n2025-01-24,99999999999\n2025-01-22,1\n")


def test_swapped_dates_are_asked_about():
    with pytest.raises(rt.InputError, match="swapped"):
        read(people(), date="date_report", report_date="date_onset")


@pytest.mark.parametrize(
    "titles", [("date_notified", "date_entered"), ("date_sample", "date_confirmed")]
)
def test_three_dates_need_an_answer(titles):
    rows = people().rename(columns={"date_report": titles[0]})
    rows[titles[1]] = rows[titles[0]] + days(rows["case_id"] % 3)
    question = asked(rows)
    assert (question.option, set(question.columns[:2])) == ("report_date", set(titles))
    assert cells(read(rows, report_date=titles[0])) == tally(people())


def test_one_column_settles_the_order_of_day_and_month_for_both():
    file = b"id,onset,reported\n1,01/03/2025,02/03/2025\n2,01/03/2025,14/03/2025\n"
    reports = rt.read_reports(file + b"3,05/03/2025,14/03/2025\n")
    assert list(reports["date"].dt.strftime("%m-%d")) == ["03-01", "03-01", "03-05"]


@pytest.mark.parametrize(
    "rows",
    [
        people().drop(columns="date_report"),
        people().drop(columns="date_onset"),
        people().assign(date_report="2025-06-01"),
        people().rename(columns={"date_report": "date_of_birth"}),
        people().assign(date_report=lambda f: f["date_onset"].dt.strftime("%G-W%V")),
        counts(7).query("delay == 0").eval("week_start = date").drop(columns="delay"),
        counts().query("delay == 0")[["report_date", "cases"]],
        across(counts().assign(delay=lambda f: f["delay"] * 20), "age_{}"),
    ],
)
def test_a_file_with_no_second_date_says_so(rows):
    with pytest.raises(NoReportDates) as raised:
        read(rows)
    assert type(pickle.loads(pickle.dumps(raised.value))) is NoReportDates


def test_copies_of_a_line_list_count_each_person_once():
    rows, releases = people(), pd.date_range("2025-03-10", periods=9, freq="7D")
    copies = pd.concat(rows[rows["date_report"] <= day].assign(as_of=day) for day in releases)
    assert asked(copies, report_date="date_report").option == "where"
    copies = copies.drop(columns="date_report")
    assert asked(copies).option == "cumulative"
    first_seen = releases[releases.searchsorted(rows["date_report"])]
    assert cells(read(copies, cumulative=True)) == tally(rows.assign(date_report=first_seen))


@pytest.mark.parametrize(("title", "values"), [("weight", range(50, 62)), ("cases", [1] * 12)])
def test_numbers_beside_people_are_not_added_unasked(title, values):
    rows = counts().head(12).rename(columns={"date": "date_onset", "report_date": "date_report"})
    rows = rows[["date_onset", "date_report"]].assign(**{title: list(values)[::-1]})
    assert asked(rows).option in ("line_list", "cumulative")
    assert cells(read(rows, line_list=True)) == tally(rows)


@pytest.mark.parametrize("title", ["{}", "X{}", "delay_{}", "Lag {}", "+{}", "value_{}w"])
def test_titles_of_delays(title):
    assert cells(read(across(counts(7), title))) == cells(counts(7))


def test_weekly_dates_with_delays_in_days():
    rows = counts(7, means=np.arange(30, 0, -1), dates=60).head(600)
    rows = rows.assign(report_date=rows["date"] + days(rows["delay"]))
    rows = rows[rows["report_date"] <= rows["date"].max()]
    assert cells(read(across(rows))) == cells(rows)


def test_weeks_get_their_last_day():
    rows = counts(7)
    expected = cells(rows.assign(**{key: rows[key] + days(6) for key in KEYS}))
    started = rows.drop(columns="delay").set_axis(["week_start", "cases", "report_week"], axis=1)
    assert cells(read(started)) == expected
    assert cells(read(across(rows).rename(columns={"date": "week_start"}))) == expected
    own, reported = (rows[key].dt.isocalendar() for key in KEYS)
    numbered = own[["year", "week"]].assign(
        report_year=reported["year"], report_week=reported["week"], cases=rows["cases"]
    )
    assert cells(read(numbered)) == expected


def test_day_numbers_stay_numbers():
    rows = counts().assign(**{key: lambda f, key=key: f[key].dt.day for key in KEYS})
    file = rows.drop(columns="delay").set_axis(["day", "cases", "report_day"], axis=1)
    assert cells(read(file)) == cells(rows)


def test_a_column_for_each_region():
    rows = counts()[[*KEYS, "cases"]]
    reports = read(rows.assign(Ash=rows["cases"], Elm=2 * rows["cases"]).drop(columns="cases"))
    total = rows["cases"].sum()
    assert reports.groupby("region")["cases"].sum().to_dict() == {"Ash": total, "Elm": 2 * total}


def test_a_total_is_found_by_arithmetic_among_changed_versions():
    rows = counts().drop(columns="delay")
    parts = [rows.assign(state=f"S{n}", cases=rows["cases"] // n) for n in (1, 3, 7)]
    whole = rows.assign(state="Union", cases=sum(part["cases"] for part in parts))
    file = pd.concat([*parts, whole], ignore_index=True)
    file = running(file, "state")[file["cases"] > 0].rename(columns={"report_date": "as_of"})
    assert cells(read(file, region=False)) == cells(whole)
    assert cells(read(file, region="S3")) == cells(parts[1])


def test_a_label_that_changes_between_versions_does_not_restart_the_count():
    rows = running(counts()).rename(columns={"report_date": "as_of"})
    rows["status"] = np.where(rows.pop("delay") < 2, "provisional", "final")
    assert cells(read(rows)) == cells(counts())


def test_diseases_and_repeats_are_not_added():
    rows = counts().drop(columns="delay")
    both = pd.concat([rows.assign(pathogen="RSV"), rows.assign(pathogen="Influenza")])
    assert asked(both).option == "where"
    assert cells(read(both, where={"pathogen": "RSV"})) == cells(rows)
    with pytest.warns(rt.ReadingWarning, match="more than one count for 6 January 2025"):
        assert cells(read(pd.concat([rows, rows.head(1)]))) == cells(rows)
    with pytest.raises(rt.InputError, match="more than one count for 6 January 2025"):
        read(pd.concat([rows, rows.head(20)]))


def test_versions_of_an_epidemic_s_total_are_not_taken_for_cases():
    rows = counts(dates=30)
    known = [rows[rows["report_date"] <= day] for day in rows["date"].unique()[-5:]]
    totals = pd.concat(
        each.groupby("date")[["cases"]].sum().cumsum().assign(as_of=each["date"].max())
        for each in known
    )
    with pytest.raises(rt.InputError, match="totals of all dates"):
        read(totals.reset_index())


def test_late_reports_that_only_grow_are_never_sure():
    rows = counts(means=(20, 60, 180)).drop(columns="delay")
    with pytest.warns(rt.ReadingWarning, match="pass cumulative=False"):
        read(rows)
    assert cells(read(rows, cumulative=False)) == cells(rows)
    with pytest.warns(rt.ReadingWarning, match="'report_date' were taken as versions"):
        rt.read_cases(csv(rows))
    by_date = rows.groupby("date")["cases"]
    for answer, expected in (("all", by_date.sum()), (["latest"], by_date.last())):
        cases = rt.read_cases(csv(rows), where={"report_date": answer})
        assert list(cases["cases"]) == list(expected)


@pytest.mark.parametrize(
    ("path", "count", "keys"),
    [
        ("reference/prediction/europe_daily_vintages.csv", "cases", ["location", "date"]),
        (
            "reference/prediction/flusight_weekly_vintages.csv",
            "admissions",
            ["location", "week_ending"],
        ),
        (
            "data/flusight/time-series.csv",
            "observation",
            ["location_name", "target_end_date"],
        ),
    ],
)
def test_published_versions_as_they_stood(shared, path, count, keys):
    file = pd.read_csv(shared / path, dtype={"location": str}, parse_dates=["as_of", keys[1]])
    reports = rt.read_reports(shared / path)
    for day in file["as_of"].quantile([0.7, 1]):
        stood = file[file["as_of"] <= day].sort_values("as_of").groupby(keys)[count].last()
        known = reports[reports["report_date"] <= day].groupby(["region", "date"])["cases"].sum()
        assert known.to_dict() == stood.to_dict()


def test_published_triangles(shared):
    folder = shared / "reference/nowcast"
    hospital = rt.read_reports(folder / "germany_hosp_triangle.csv")
    end, truth = pd.read_csv(folder / "germany_hosp_truth.csv", parse_dates=[0]).iloc[100, [0, 2]]
    week = hospital["date"].between(end - days(6), end) & (
        hospital["report_date"] <= end + days(40)
    )
    assert hospital.loc[week, "cases"].sum() == truth

    file = pd.read_csv(folder / "respinow_sari_triangle.csv", index_col=[0, 1])
    sari = rt.read_reports(folder / "respinow_sari_triangle.csv")
    assert sari["cases"].sum() == file.loc["00+"].sum().sum()

    for name, where in (("dengue_puerto_rico.csv", {}), ("mpox_nyc.csv", {"event": "onset"})):
        file = pd.read_csv(folder / name, parse_dates=[0, 1])
        file = file[file["event"] == "onset"] if where else file
        reports = rt.read_reports(folder / name, where=where)
        assert cells(reports) == cells(file.iloc[:, :3].set_axis([*KEYS, "cases"], axis=1))
        assert reports.attrs["dated_by"] == "onset"
