"""The widgets for pairs and for variants, and pairs in the editor of lags."""

import pandas as pd
import pytest

import rtwidgets as rt
from rtwidgets.widgets.controls.lag_editor import LagEditor
from rtwidgets.widgets.elements.browser import Upload
from support import control, descendants, give_role, noisy_wave, run_code, settled_text

PAIRS = rt.datasets.load("flu2009_pairs")


def upload(chooser, frame):
    chooser.preview.read(Upload("mine.csv", frame.to_csv(index=False).encode()))
    chooser.preview._pipeline.wait()


def reopened(app, monkeypatch):
    monkeypatch.setenv("SERVER_SOFTWARE", "voila")
    monkeypatch.setenv("QUERY_STRING", f"state={app._link()}")
    return rt.pages.shared(getattr(rt, type(app).__name__))


def test_the_slider_ends_observation_and_each_tab_has_its_code(monkeypatch):
    app = rt.IntervalWidget()
    assert "These are simulated data" in settled_text(app)
    control(app, "Observed until 14 February 2025").value = 33
    pairs = rt.datasets.load("simulated_pairs")
    expected = rt.fit_interval(pairs, observed_until="2025-02-07")
    assert app.interval.to_frame().equals(expected.to_frame())
    assert f"plain mean of those pairs is {expected.naive_mean:.1f}" in settled_text(app)
    app.family = "gamma"
    for title in app._tabs:
        app.tab = title
        assert run_code(app.code)["result"].equals(app.numbers)
    assert app.estimate.estimator.generation == app.interval.generation
    assert reopened(app, monkeypatch).numbers.equals(app.numbers)
    control(app, "The outbreak was still going on").value = False
    assert "long intervals are missing" in " ".join(app.interval.notes)


def test_an_upload_asks_through_its_menus_and_brings_no_other_outbreaks_settings():
    app = rt.IntervalWidget("simulated_pairs")
    days = pd.Timestamp("2024-03-01") + pd.to_timedelta(PAIRS["SL"], "D")
    table = pd.DataFrame({"exposure": "2024-03-01", "onset": days, "report": "2024-04-01"})
    upload(app._pairs, table)
    assert "Between which two events" in settled_text(app)
    give_role(app._pairs, "exposure", "First event")
    give_role(app._pairs, "onset", "Second event")
    assert (app.interval.naive_mean, app.observed_until) == (PAIRS["SL"].mean(), None)
    assert "rt.read_pairs('mine.csv', first='exposure', second='onset')" in app.code
    app.tab = "R"
    assert "different outbreaks" in settled_text(app)
    app.observed_until = "2024-03-01"
    assert "too few" in settled_text(app)


def test_an_upload_of_variants_can_leave_a_column_out():
    app = rt.VariantWidget()
    waves = {name: noisy_wave(seed=seed) for seed, name in enumerate(["Old", "New", "Stray"])}
    upload(app._data, pd.DataFrame(waves).reset_index(names="date"))
    give_role(app._data, "Stray", "Not used")
    assert sorted(app._data.source.frame) == ["New", "Old"]
    assert "column=['Old', 'New']" in app.code
    give_role(app._data, "Stray", "A variant's cases")
    assert len(app._data.source.frame.columns) == 3


def test_own_pairs_and_cases_give_the_r_of_the_functions():
    flu = rt.datasets.load("flu2009")["Pennsylvania"]
    app = rt.IntervalWidget(PAIRS, flu, family="gamma")
    app.tab = "R"
    expected = rt.Cori(generation=rt.fit_interval(PAIRS, "gamma")).fit(flu).to_frame()
    assert app.numbers.equals(expected)
    assert run_code(app.code)["result"].equals(expected)


def test_any_apps_editor_fits_pairs_and_its_link_keeps_their_uncertainty(monkeypatch):
    app = rt.Explorer("flu2009", method="Cori")
    editor = descendants(app, LagEditor)[0]
    editor._menu.value = "pairs"
    editor._read(Upload("<b>.csv", b"a,b\n1,2"))
    assert "&lt;b&gt;.csv was not used" in settled_text(app)
    editor._read(Upload("pairs.csv", PAIRS.to_csv().encode()))
    assert app.estimate.estimator.generation == rt.fit_interval(PAIRS).generation
    assert "fitted to 16 pairs" in settled_text(app)
    assert run_code(app.code)["estimate"].to_frame().equals(app.estimate.to_frame())
    assert reopened(app, monkeypatch).generation == app.generation


def test_the_variants_tabs_follow_the_controls(monkeypatch):
    app, counts = rt.VariantWidget(), rt.datasets.load("simulated_variants")
    _, lower, upper = app.numbers.loc["New"]
    assert lower < 1.5 < upper
    generations = {"Old": app.generation, "New": rt.GenerationTime.gamma(3, 2)}
    control(app, "Another generation time for").value = "New"
    app.own_generation = generations["New"]
    assert app.numbers.equals(rt.variant_advantage(counts, generations).to_frame())
    for title in app._tabs:
        app.tab = title
        assert run_code(app.code)["result"].equals(app.numbers)
    assert reopened(app, monkeypatch).numbers.equals(app.numbers)
    with pytest.raises(rt.InputError, match="no variant 'Delta'"):
        app.reference = "Delta"


def test_own_variants_ask_for_the_disease_and_keep_each_generation_time():
    counts = rt.simulate.variants(0.8, {"a": 1, "b": 1.3, "c": 1.6}, days=50)
    generations = {name: rt.GenerationTime.gamma(4 + at, 2) for at, name in enumerate(counts)}
    app = rt.VariantWidget(dict(counts.items()), generations)
    assert app.numbers.equals(rt.variant_advantage(counts, generations).to_frame())
    assert "Which disease" not in settled_text(app)
    app = rt.VariantWidget()
    upload(app._data, (counts // 3).assign(total=counts.sum(axis=1)).reset_index())
    assert "Which disease" in settled_text(app)
    assert "sequenced samples" in settled_text(app)
    assert (app.total, app.numbers.index.tolist()) == ("total", ["b", "c"])
