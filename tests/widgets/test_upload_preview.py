"""The preview of an upload: when it opens, what its menus do, and what it keeps to itself."""

import threading
import warnings

import numpy as np
import pandas as pd
import pytest

import rtwidgets as rt
from rtwidgets.core import progress
from rtwidgets.readers import limits
from rtwidgets.widgets.data import upload as upload_module
from rtwidgets.widgets.data.first_rows import FirstRows
from rtwidgets.widgets.elements.browser import FilePicker, Upload
from rtwidgets.widgets.elements.layout import all_parts
from support import (
    control,
    descendants,
    give_role,
    noisy_wave,
    page_text,
    run_code,
    shown_columns,
    tick,
)

WAVE, OTHER = noisy_wave(), noisy_wave(seed=1)
TOWNS = pd.DataFrame({"Upton": WAVE, "Downton": OTHER}).rename_axis(index="date")
LONG = TOWNS.rename_axis(columns="region").stack().rename("cases").reset_index()


@pytest.fixture
def explorer(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    app = rt.Explorer(method="Cori")
    yield app
    app.close()


def upload(app, frame):
    frame.to_csv("a.csv", index=False)
    app._data.preview.read(Upload("a.csv", frame.to_csv(index=False).encode()))
    app._data.preview._pipeline.wait()


def press(app, caption):
    control(app, caption).click()
    app._data.preview._pipeline.wait()


def is_open(app):
    return bool(descendants(app, FirstRows))


def roles(app):
    return {title: column["role"] for title, column in shown_columns(app._data).items()}


def marked(app):
    return [title for title, column in shown_columns(app._data).items() if column["is_marked"]]


def assert_the_code_reads_alike_and_surely(app):
    with warnings.catch_warnings():
        warnings.simplefilter("error", rt.ReadingWarning)
        assert run_code(app.code)["estimate"].r.equals(app.estimate.r)


def test_a_sure_reading_is_one_line(explorer):
    upload(explorer, LONG)
    assert "read 2 regions, 1 March 2020 to 28 June 2020, from &#x27;cases" in page_text(explorer)
    assert not is_open(explorer)
    press(explorer, "Check")
    assert is_open(explorer)
    assert roles(explorer) == {"date": "Dates", "region": "Regions", "cases": "Cases"}
    assert shown_columns(explorer._data)["region"]["cells"][:2] == ["Upton", "Downton"]


@pytest.mark.parametrize(
    ("button", "regions"),
    [("That is right", ["Upton", "Downton"]), ("No, take the cases from 'Upton'", ["Upton"])],
)
def test_a_guess_is_open_beside_its_estimate_until_it_is_settled(explorer, button, regions):
    upload(explorer, TOWNS.reset_index())
    assert (is_open(explorer), explorer.dataset) == (True, "own")
    assert marked(explorer) == ["Upton", "Downton"]
    assert "region=" not in page_text(explorer)
    press(explorer, button)
    assert (is_open(explorer), marked(explorer)) == (False, [])
    assert list(explorer._data.source.frame) == regions
    assert_the_code_reads_alike_and_surely(explorer)


def test_a_question_offers_its_favourite(explorer):
    upload(
        explorer,
        LONG.rename(columns={"region": "indicator"}).replace(
            {"Upton": "tests", "Downton": "detections"}
        ),
    )
    assert (explorer.dataset, marked(explorer)) == ("sars2003", ["indicator"])
    press(explorer, "Keep 'detections' in 'indicator'")
    assert list(explorer.estimate.cases.reported) == list(OTHER)
    assert_the_code_reads_alike_and_surely(explorer)


def test_a_question_about_no_column_has_a_button_for_each_answer(explorer):
    upload(explorer, pd.DataFrame({"date": ["01/02/2020", "03/05/2020"], "cases": [50, 40]}))
    press(explorer, "Dates have the month first")
    assert explorer._data.source.frame.index[0] == pd.Timestamp("2020-01-02")


def test_each_role_reads_the_file_again(explorer):
    upload(explorer, LONG.assign(deaths=LONG["cases"] // 10))
    give_role(explorer._data, "region", "Add up over")
    assert is_open(explorer)
    assert list(explorer.estimate.cases.reported) == list(WAVE + OTHER)
    give_role(explorer._data, "region", "Keep some values")
    assert list(explorer.estimate.cases.reported) == list(WAVE)
    tick(explorer._data, "region", "Downton")
    assert shown_columns(explorer._data)["region"]["ticks"] == [("Upton", False), ("Downton", True)]
    give_role(explorer._data, "deaths", "Add to the cases")
    assert list(explorer.estimate.cases.reported) == list(OTHER + OTHER // 10)
    assert_the_code_reads_alike_and_surely(explorer)
    give_role(explorer._data, "cases", "Not used")
    assert list(explorer.estimate.cases.reported) == list(OTHER // 10)
    press(explorer, "Undo my choices")
    assert "rt.read_cases('a.csv')" in explorer.code


def test_a_column_for_each_date_shows_only_the_first_few(explorer):
    upload(explorer, TOWNS.rename(index=lambda day: str(day.date())).T.reset_index(names="region"))
    assert list(roles(explorer).values()) == ["Regions", "Cases", "Cases", "Cases"]
    press(explorer, "Check")
    assert "117 more columns" in page_text(explorer)


def test_the_dates_stay_in_sight_among_hundreds_of_regions(explorer):
    upload(explorer, pd.DataFrame({f"Town {n}": WAVE for n in range(300)}).assign(date=WAVE.index))
    assert (next(iter(roles(explorer))), len(roles(explorer))) == ("date", 250)


@pytest.mark.parametrize("dates", [["patient_onset"], ["zzz", "yyy"]])
def test_no_widget_holds_what_identifies_a_person(explorer, dates):
    count = 200
    days = pd.Timestamp("2024-03-01") + pd.to_timedelta(np.arange(count) % 30, "D")
    people = pd.DataFrame(
        {
            "case_id": [f"SECRET{row}" for row in range(count)],
            "name": [f"Secret Person{row}" for row in range(count)],
            "dob": pd.date_range("1951-01-01", periods=count).astype(str),
            "district": ["Secret slip", *["North", "South", "East"] * 66, "East"],
            **{title: days + pd.Timedelta(days=at) for at, title in enumerate(dates)},
        }
    )

    def assert_nothing_is_held():
        state = str(explorer._data.preview._rows.get_state()).lower()
        assert "secret" not in state
        everything = " ".join(str(part.get_state()) for part in all_parts(explorer))
        assert not any(text in everything for text in ("SECRET", "Secret Person", "1951-"))

    upload(explorer, people)
    assert_nothing_is_held()
    assert "Regions" not in shown_columns(explorer._data)["name"]["offers"]
    for title in ("name", "case_id"):
        give_role(explorer._data, title, "Dates")
        assert_nothing_is_held()
    give_role(explorer._data, dates[0], "Dates")
    assert shown_columns(explorer._data)[dates[0]]["cells"][0] == "2024-03-01"
    assert shown_columns(explorer._data)["district"]["cells"][:2] == [None, "North"]


def test_every_upload_is_held_to_the_lower_limits(explorer, monkeypatch):
    monkeypatch.setattr(limits, "_UPLOAD", limits._UPLOAD._replace(rows=100))
    upload(explorer, LONG)
    assert "100 rows for an upload" in page_text(explorer)

    seen = []
    picker = FilePicker(lambda _: seen.append(limits.current().rows), seen.append)
    picker._receive(None, {"id": 1, "name": "a", "pasted": False, "size": 1, "start": 0}, [b"a"])
    assert seen == [100]


def test_a_slow_reading_shows_progress_and_can_be_cancelled(explorer, monkeypatch):
    may_go_on, stopped, load = threading.Event(), threading.Event(), upload_module.load_table

    def slow_load(*arguments):
        may_go_on.wait(30)
        try:
            progress.report(0.5)
        except BaseException:
            stopped.set()
            raise
        return load(*arguments)

    monkeypatch.setattr(upload_module, "load_table", slow_load)
    preview = explorer._data.preview
    preview.read(Upload("a.csv", LONG.to_csv(index=False).encode()))
    assert "Reading a.csv" in page_text(preview)
    control(preview, "Cancel").click()
    may_go_on.set()
    assert stopped.wait(30)
    assert explorer.dataset == "sars2003"
    press(explorer, "Run again")
    assert explorer.dataset == "own"
