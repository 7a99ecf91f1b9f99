import csv

import numpy as np
import pandas as pd
import pytest

import rtwidgets as rt


@pytest.mark.parametrize(
    ("name", "days", "totals"),
    [
        ("sars2003", 107, {"Hong Kong": 1467}),
        ("flu1918", 92, {"Baltimore": 6202}),
        ("flu2009", 32, {"Pennsylvania": 129}),
        ("measles1861", 48, {"Hagelloch": 187}),
        ("smallpox1972", 57, {"Kosovo": 124}),
        ("mers2014", 495, {"local": 459, "imported": 64}),
    ],
)
def test_shipped_outbreaks_load_offline(name, days, totals):
    cases = rt.datasets.load(name)
    assert (len(cases), cases.sum().to_dict()) == (days, totals)
    assert "EpiEstim" in cases.attrs["source"]
    assert cases.attrs["licence"]


def test_jhu_sums_provinces_and_keeps_corrections(full_cache):
    cases = rt.datasets.load("jhu_cases")
    assert cases.shape == (1143, 201)
    assert cases.loc[:"2020-12-31", "Australia"].sum() == 28_425
    assert cases.loc["2020-06-19", "Italy"] == -148
    assert cases["China"].iloc[0] == 548
    assert cases.attrs["notes"][0].code == "negative_counts"
    assert str(rt.datasets.load("jhu_cases_2020").index[-1].date()) == "2020-05-06"


@pytest.mark.parametrize("name", [n for n in rt.datasets.names() if rt.datasets.info(n).counted])
def test_every_data_set_fits_with_its_own_settings(full_cache, name):
    info, cases = rt.datasets.info(name), rt.datasets.load(name)
    cases = cases.get(info.region, cases)
    kalman = rt.Kalman(**{key: info.settings[key] for key in ("days_infectious", "min_cases")})
    for method in (kalman, rt.Cori(generation=info.generation)):
        assert method.fit(cases).r.notna().sum() >= 20


@pytest.mark.parametrize(
    ("name", "region", "step", "mean"),
    [
        ("us_flu", "US", 7, 2.6),
        ("us_measles", "Gaines, Texas", 1, 14.9),
        ("mpox2022", "World", 1, 8.5),
        ("ebola2014", "Guinea", 1, 14.2),
    ],
)
def test_recent_outbreaks_agree_with_pandas(shared, full_cache, name, region, step, mean):
    info, cases = rt.datasets.info(name), rt.datasets.load(name)
    file = pd.read_csv(shared / "data" / info._files[0].path)
    if name == "ebola2014":
        expected = file["Cases_Guinea"].max()
    else:
        place, count = (
            ("location", "new_cases") if "new_cases" in file else ("location_name", "value")
        )
        expected = file.loc[file[place] == region, count].sum()
    assert cases[region].sum() == expected
    assert set(cases.index.diff().days[1:]) == {step}
    assert info.generation.mean == pytest.approx(mean, abs=0.05)
    assert not rt.Cases.of(cases[region]).by_onset


def test_measles_has_its_zeros_and_ebola_its_spans(full_cache):
    assert rt.datasets.load("us_measles").notna().all(axis=None)
    ebola = rt.datasets.load("ebola2014")
    assert list(ebola)[:3] == ["Guinea", "Liberia", "Sierra Leone"]
    assert not np.isnan(rt.Cases.of(ebola["Guinea"]).reported).any()


def test_pinned_files_agree_with_the_manifest(shared):
    with open(shared / "data/manifest.tsv", encoding="utf-8") as file:
        rows = {(r["path"], r["url"], r["sha256"]) for r in csv.DictReader(file, delimiter="\t")}
    files = {f for name in rt.datasets.names() for f in rt.datasets.info(name)._files}
    assert len(files) == 27
    assert {(f.path, f.url, f.sha256) for f in files} <= rows


def test_an_unknown_name_suggests_a_known_one():
    with pytest.raises(rt.InputError, match="Did you mean 'sars2003'"):
        rt.datasets.load("sars")


@pytest.mark.parametrize(
    ("name", "counted", "holidays", "last"),
    [
        ("germany_sari", "Admissions", "DE", "2026-08-16"),
        ("us_flu_reports", "Admissions", "US", "2025-04-19"),
        ("simulated_reports", "Cases", "", "2025-06-04"),
    ],
)
def test_reports_give_a_nowcast(request, name, counted, holidays, last):
    if name != "simulated_reports":
        request.getfixturevalue("full_cache")
    info, reports = rt.datasets.info(name), rt.datasets.load(name)
    assert (info.counted, info.reported, reports.attrs["counted"]) == ("", counted, counted)
    assert info.holidays(info.region) == holidays
    assert list(reports) == ["date", "report_date", "cases", "region"]
    assert reports["date"].max() == reports["report_date"].max() == pd.Timestamp(last)
    so_far = reports.query("region == @info.region and date == @last")["cases"].sum()
    assert rt.nowcast(reports, region=info.region).to_frame()["cases"].iloc[-1] > so_far


def test_sari_agrees_with_pandas(shared, full_cache):
    file = pd.read_csv(shared / "data" / rt.datasets.info("germany_sari")._files[0].path)
    expected = file.set_index("age_group").filter(like="value").sum(axis=1).groupby(level=0).sum()
    reports = rt.datasets.load("germany_sari")
    assert reports.groupby("region")["cases"].sum().to_dict() == expected.to_dict()


def test_simulated_reports_take_a_week_and_slow_down_at_weekends():
    reports = rt.datasets.load("simulated_reports")
    assert reports["region"].str.startswith("Simulated: ").all()
    complete = reports[reports["date"] < "2025-04-15"]
    delays = (complete["report_date"] - complete["date"]).dt.days
    assert np.average(delays, weights=complete["cases"]) == pytest.approx(7, abs=0.5)
    by_weekday = complete.groupby(complete["report_date"].dt.day_of_week)["cases"].sum()
    assert by_weekday[6] < by_weekday[2] / 3 < by_weekday[0] / 3
