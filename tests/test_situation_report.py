"""The situation report, from Python, the command line and the apps."""

import base64
import io
import shlex
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from PIL import Image

import rtwidgets as rt
from rtwidgets.cli import main
from rtwidgets.core import progress
from support import codes, dated, late_reports, noisy_wave, saved

DAYS = np.arange(60)
HOSTILE = '<img src="http://x.invalid/a" onerror=alert(1)> $a$ </script>'
CASES = pd.DataFrame(
    {
        "Up": dated(np.round(100 * 2 ** (DAYS / 14))),
        "Down": dated(np.round(9000 * 2 ** (-DAYS / 20))),
        "Flat": dated(np.full(60, 30)),
        "Gone": dated(np.where(DAYS < 25, 100 * 2 ** (DAYS / 14), np.nan)).round(),
        "Empty": dated(np.zeros(60)),
    }
)


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text, self.rows, self.command, self._open = [], "", {}, "", []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))
        self._open.append(tag)
        if tag == "tr":
            self._cells = []
        elif tag in ("td", "th"):
            self._cells.append("")

    def handle_endtag(self, tag):
        while self._open.pop() != tag:
            pass
        if tag == "tr":
            self.rows[self._cells[0]] = self._cells[1:]

    def handle_data(self, data):
        self.text += "" if {"style", "script"} & {*self._open} else data
        self.command += data if "pre" in self._open else ""
        if {"td", "th"} & {*self._open}:
            self._cells[-1] += data

    @property
    def pictures(self):
        return [attributes["src"] for tag, attributes in self.tags if tag == "img"]


def test_each_region_gets_its_trend_doubling_time_and_next_weeks():
    page = Page(rt.report(CASES).html)
    trend, _, doubling, last_week, next_week, _ = page.rows["Up"]
    assert trend == "Growing over 99% chance of growth"
    assert doubling.startswith("Doubles in 14 days")
    assert last_week == f"{CASES['Up'][-7:].sum():,.0f} as reported"
    ahead = rt.predict(rt.Renewal().fit(CASES["Up"]), 14).total("2020-04-30", "2020-05-06")
    assert float(next_week.split()[0].replace(",", "")) == pytest.approx(np.median(ahead), 0.002)
    assert page.rows["Down"][0].startswith("Shrinking")
    assert page.rows["Down"][2].startswith("Halves in 20 days")
    assert page.rows["Flat"][0].startswith("No clear trend")
    for region in ("Gone", "Empty"):
        assert page.rows[region][0].strip() == "No current estimate"
    assert "every count is zero" in page.text
    assert "wrong for any other disease" in page.text
    assert rt.__version__ in page.text
    assert len(page.pictures) == 4


def test_fifty_regions_would_stay_under_ten_megabytes_and_progress_only_rises():
    done = []
    long = pd.DataFrame({name: noisy_wave(900, seed=len(name)) for name in ("a", "bb")})
    with progress.listening(done.append):
        html = rt.report(long).html
    assert 25 * len(html.encode()) < 10e6
    assert done == sorted(done)
    assert done[-1] == 1
    picture = base64.b64decode(Page(html).pictures[0].partition(",")[2])
    assert Image.open(io.BytesIO(picture)).width > 1200


def test_users_text_stays_text_and_no_host_is_named():
    cases = CASES[["Up", "Down"]].rename(columns={"Up": HOSTILE})
    page = Page(rt.report(cases, title=HOSTILE, regions=[HOSTILE, "All regions"]).html)
    assert list(page.rows)[1:] == [HOSTILE, "All regions"]
    assert [tag for tag, _ in page.tags].count("script") == 1
    for _, attributes in page.tags:
        assert "onerror" not in attributes
        assert attributes.get("src", attributes.get("href", "#")).startswith(("data:", "#"))


def test_a_file_with_dates_of_report_is_nowcast_and_its_command_remakes_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    late_reports().to_csv("my reports.csv", index=False)
    flags = ["--method", "cori", "--generation", "measles", "--as-of", "2020-05-10"]
    assert main(["report", "my reports.csv", "-o", "report.html", *flags]) == 0
    html = Path("report.html").read_text(encoding="utf-8")
    page, now = Page(html), rt.nowcast(late_reports(), as_of="2020-05-10")
    assert f"\n{now.so_far[-7:].sum():,.0f} so far" in page.text
    assert "as known on 10 May 2020" in page.text
    assert "The latest counts are a nowcast" in page.text
    assert "any other disease" not in page.text
    Path("report.html").unlink()
    assert main(shlex.split(page.command)[1:]) == 0
    assert Path("report.html").read_text(encoding="utf-8") == html


def test_the_python_at_its_end_remakes_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    CASES.to_csv("cases.csv")
    first = rt.report("cases.csv", method=rt.Cori(window=5), regions="Up", cumulative=False)
    exec(Page(first.html).command, {})
    assert Path("report.html").read_text(encoding="utf-8") == first.html
    assert "Summary" not in Page(first.html).text


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"regions": ["Upp"]}, "Up"),
        ({"regions": ["Empty"]}, "nothing to report"),
        ({"as_of": "2020-04-01"}, "dates of report"),
        ({"colum": "Up"}, "column"),
        ({"output": "cases.csv"}, "overwrite"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(tmp_path, monkeypatch, keywords, words):
    monkeypatch.chdir(tmp_path)
    CASES.to_csv("cases.csv")
    with pytest.raises(rt.InputError, match=words):
        rt.report("cases.csv", **{"output": "report.html", "cumulative": False} | keywords)
    assert [path.name for path in tmp_path.iterdir()] == ["cases.csv"]


@pytest.mark.parametrize(
    ("make", "button", "pictures"),
    [
        (lambda: rt.Explorer("mers2014"), "Report", 1),
        (lambda: rt.Countries(CASES), "Report", 3),
        (lambda: rt.Countries(CASES), "Report of all", 4),
        (lambda: rt.Today("simulated_reports"), "Report", 1),
    ],
)
def test_the_apps_save_one_whose_code_draws_the_same(make, button, pictures, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = Page(saved(make(), button))
    assert len(page.pictures) == pictures
    exec(page.command, {})
    [remade] = tmp_path.iterdir()
    assert Page(remade.read_text(encoding="utf-8")).pictures == page.pictures


@pytest.mark.parametrize("keywords", [{}, {"method": "cori"}, {"method": rt.Cori}])
def test_a_data_set_brings_its_own_disease(keywords):
    report = rt.report(rt.datasets.load("measles1861"), **keywords)
    assert "14.9 ± 3.9 days (Measles)" in Page(report.html).text
    assert "default_disease" not in codes(report)


def test_covids_generation_time_on_another_diseases_data_set_is_warned_of():
    report = rt.report(rt.datasets.load("measles1861"), method=rt.Renewal())
    assert "default_disease" in codes(report)
    assert "wrong for any other disease" in Page(report.html).text


def test_only_counts_that_were_reported_are_called_so():
    cases = CASES[["Gone", "Flat"]].copy()
    cases.iloc[-3:, 1] = np.nan
    report = rt.report(cases)
    rows = Page(report.html).rows
    assert rows["Gone"][3] == "– not reported"
    assert rows["Flat"][3] == "120 reported for 4 of the 7 days"
    assert report.to_frame()["last_week"].fillna(-1).to_dict() == {"Gone": -1, "Flat": 120}


def test_the_zeros_of_a_silence_are_not_called_reported():
    cases = pd.DataFrame({"Silent": CASES["Gone"].fillna(0), "Over": dated([2, 1, 1] + [0] * 57)})
    rows = Page(rt.report(cases).html).rows
    assert rows["Silent"][3] == "– not reported"
    assert rows["Over"][3] == "0 as reported"


def test_a_reader_of_the_page_is_given_no_python():
    cases = pd.DataFrame({"a": dated(np.arange(1, 61) * 100), "b": noisy_wave(60).cumsum()})
    report = rt.report(cases)
    assert {"maybe_cumulative", "no_estimate"} <= codes(report)
    assert "cases.diff()" in repr(report)
    assert "cases.diff()" not in report.html
    assert "running totals or new cases" in report.html
