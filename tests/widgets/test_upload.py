import numpy as np
import pandas as pd
import pytest

import rtwidgets as rt
from rtwidgets.readers import limits
from rtwidgets.widgets.elements.browser import FilePicker, Upload
from support import control, dated, descendants, give_role, noisy_wave, page_text, run_code

NAMES = ["<b>x</b>", "=1+1", "a\"b'c"]
FRAME = pd.DataFrame({name: noisy_wave(seed=seed) for seed, name in enumerate(NAMES)})


def upload(explorer, text, name="cases.csv", pasted=False):
    explorer._data.preview.read(Upload(name, text.encode(), pasted))
    explorer._data.preview._pipeline.wait()


def choose(explorer, menu, value):
    control(explorer, menu).value = value
    explorer._data.preview._pipeline.wait()


@pytest.mark.parametrize("pasted", [False, True])
def test_names_stay_text_in_the_page_and_in_the_code(tmp_path, monkeypatch, pasted):
    monkeypatch.chdir(tmp_path)
    FRAME.to_csv("it's.csv")
    explorer = rt.Explorer()
    upload(explorer, FRAME.to_csv(), "it's.csv", pasted)
    assert "&lt;b&gt;x" in page_text(explorer)
    assert "<b>" not in page_text(explorer)
    for name in NAMES:
        control(explorer, "Region").value = name
        assert ("read_cases" in explorer.code) != pasted
        rerun = run_code(explorer.code)["estimate"]
        assert rerun.cases.name == name
        assert list(rerun.cases.reported) == list(FRAME[name])
        assert rerun.r.equals(explorer.estimate.r)


def test_a_bad_file_leaves_the_data_and_a_menu_settles_a_doubt():
    explorer = rt.Explorer()
    before = explorer.estimate
    upload(explorer, FRAME.set_axis(["cases", "confirmed", "deaths"], axis=1).to_csv())
    assert "More than one column" in page_text(explorer)
    assert explorer.estimate is before

    give_role(explorer._data, "confirmed", "Cases")
    assert list(explorer.estimate.cases.reported) == list(noisy_wave(seed=1))
    assert "column='confirmed'" in explorer.code
    assert control(explorer, "The counts are").label == "Auto: New cases"
    choose(explorer, "The counts are", True)
    assert explorer.estimate.cases.reported.sum() == noisy_wave(seed=1).iloc[-1]

    explorer.dataset = "flu1918"
    upload(explorer, "")
    assert explorer.estimate.cases.name == "Baltimore"
    control(explorer, "Data set").value = "own"
    assert explorer.estimate.cases.name == "confirmed"


def test_an_upload_keeps_a_chosen_generation_time_but_not_another_outbreaks():
    explorer = rt.Explorer()
    upload(explorer, FRAME.to_csv())
    assert explorer.generation == rt.Cori().generation
    explorer.generation = chosen = rt.GenerationTime.gamma(3, 1)
    upload(explorer, FRAME.to_csv())
    assert explorer.estimate.estimator.generation == chosen


def test_the_explorer_takes_cases_from_python():
    explorer = rt.Explorer(FRAME, region="=1+1")
    assert run_code(explorer.code)["estimate"].r.equals(explorer.estimate.r)


def test_the_kernel_holds_an_upload_to_the_limit_whatever_size_is_claimed(monkeypatch):
    uploads, refusals = [], []
    picker = FilePicker(uploads.append, refusals.append)
    message = {"id": 1, "name": "a.csv", "pasted": False, "size": 4, "start": 0}
    picker._receive(None, message, [b"ab"])
    picker._receive(None, message | {"start": 2}, [b"cd"])
    picker._receive(None, message, [bytes(limits.UPLOAD_BYTES + 1)])
    assert uploads == [Upload("a.csv", b"abcd")]
    assert "over the limit of 25 MB" in refusals[0]


def test_a_generation_time_from_a_file():
    widget = rt.CoriWidget(noisy_wave())
    control(widget, "Generation time").value = "file"
    [picker] = descendants(widget, FilePicker)
    picker._on_upload(Upload("bad.csv", b"0.5\n0.5"))
    assert "bad.csv was not used" in page_text(widget)
    picker._on_upload(Upload("si.csv", b"0\n0.5\n0.5"))
    assert list(widget.estimate.estimator.generation.pmf) == [0, 0.5, 0.5]


@pytest.mark.parametrize(
    ("cases", "imported", "day", "masked_days", "days_left"),
    [
        (noisy_wave(), None, "2020-04-01", 1, 117),
        (noisy_wave(), noisy_wave(seed=1) // 10, "2020-04-01", 1, 117),
        (list(noisy_wave()), [1] * 120, 30, 1, 117),
        (rt.datasets.load("mers2014"), None, "2015-01-01", 1, 492),
        (rt.datasets.load("sars2003"), None, 38, 1, 104),
        (dated([70, 90, 300, 80, 40, 50], freq="7D"), None, "2020-03-12", 7, 35),
    ],
)
def test_masking_and_trimming_reach_the_estimate_and_the_code(
    cases, imported, day, masked_days, days_left
):
    widget = rt.CoriWidget(cases, imported)
    control(widget, "Masked days").value = str(day)
    control(widget, "Drop the last days").value = 3
    reported = widget.estimate.cases.reported
    assert (np.isnan(reported).sum(), len(reported)) == (masked_days, days_left)
    assert np.isnan(pd.Series(reported, widget.estimate.r.index)[day])
    assert run_code(widget.code)["estimate"].to_frame().equals(widget.estimate.to_frame())
    control(widget, "Masked days").value = "soon"
    assert "must be dates" in page_text(widget)
