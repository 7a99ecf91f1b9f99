import threading
from base64 import urlsafe_b64encode
from html import unescape

import ipywidgets as ipw
import numpy as np
import pandas as pd
import pytest

import rtwidgets as rt
from rtwidgets.charts.colour_maps import colours
from rtwidgets.widgets.elements.browser import Upload
from support import Ratio, control, drawn, run_code, saved, settled_text

PANEL = rt.simulate.panel(6)


def assert_code_reproduces_every_tab(app):
    for tab in app._tabs:
        app.tab = tab
        shown = app.numbers
        assert not app._error.value
        found = run_code(app.code)["result"]
        pd.testing.assert_frame_equal(
            pd.DataFrame(found).sort_index(), shown.sort_index(), check_names=False, obj=app.tab
        )


@pytest.mark.parametrize("kind", [rt.Countries, rt.Interventions])
def test_offline_every_tab_runs_on_the_simulated_panel(kind):
    app = kind()
    assert len(app.fits) == 14
    assert "These are simulated regions" in settled_text(app)
    assert_code_reproduces_every_tab(app)


@pytest.mark.parametrize("kind", [rt.Countries, rt.Interventions])
def test_every_tab_on_the_papers_data(kind, full_cache):
    app = kind("jhu_cases_2020", method="Kalman")
    assert len(app.fits) == 125
    assert_code_reproduces_every_tab(app)


def test_selection_date_and_views_never_refit(full_cache):
    fitted = []

    class Counting(Ratio):
        def estimate(self, cases):
            fitted.append(cases.name)
            return super().estimate(cases)

    app = rt.Countries("jhu_cases_2020", method="Counting", estimators=[Counting])
    count, curves = len(app.fits) and len(fitted), app._tabs["Curves and map"]
    before = dict(curves._map._map.mark.colors)
    curves._map.day.value -= 20
    control(app, "Add a region").value = "Japan"
    curves._map._click(None, {"data": {"id": 76}})
    app.since_outbreak = app.stringency = True
    for app.tab in ("Heat map", "Table", "Curves and map"):
        assert len(app.numbers)
    assert app.regions == ("Italy", "Germany", "US", "Japan", "Brazil")
    assert curves._map._map.mark.colors != before
    assert len(fitted) == count
    app.parameters["Counting"].lag = 6
    assert app.fits
    assert len(fitted) == 2 * count


def test_no_estimate_looks_like_no_value_of_r():
    scale = colours(np.geomspace(0.01, 20, 200)).astype(int)
    assert np.abs(scale - colours(np.array([np.nan]))).max(axis=1).min() > 30


def test_german_states_and_own_regions_have_no_map(full_cache):
    own = PANEL.cases.rename(columns={"Region 1": "<b>North</b>"}).assign(Empty=0)
    for app in (rt.Countries("rki_cases"), rt.Countries(own, method="Kalman")):
        assert len(app.numbers)
        assert len(drawn(app))
        assert app._tabs["Curves and map"]._map.layout.display == "none"
    app.regions = ("<b>North</b>", "Empty")
    assert "&lt;b&gt;North" in settled_text(app)
    assert "<b>North" not in settled_text(app)
    assert "Empty: " in settled_text(app)
    with pytest.raises(rt.InputError, match="Did you mean 'Region 2'"):
        app.regions = ("Regoin 2",)


def test_the_page_makes_the_papers_point(full_cache):
    app = rt.Interventions()
    app.tab = "Regression"
    assert app.numbers.loc["lockdown", "coefficient"] == pytest.approx(-0.127, abs=0.002)
    assert "cannot tell: 12% lower (95%: 29% lower to 9% higher)" in settled_text(app)
    assert "Before and after alone says 47% lower" in settled_text(app)
    assert "Ban on public events: a higher R need not mean harm" in settled_text(app)
    assert "Kalman dates R by report" in settled_text(app)
    app.errors = "robust"
    assert "Yes, by the paper's errors, which are too small" in unescape(settled_text(app))
    assert "None of this proves causation" in settled_text(app)
    app.left_out, app.errors, app.mobility, app.one_at_a_time = "Italy", "clustered", True, True
    pd.testing.assert_frame_equal(run_code(app.code)["result"], app.numbers)
    assert "drop('Italy')" in app.code


def test_mobility_is_in_percent_unless_a_link_is_older_than_that(full_cache, monkeypatch):
    monkeypatch.setenv("SERVER_SOFTWARE", "voila/0.5")
    app = rt.pages.shared(rt.Interventions)
    assert "Mobility was 43% below normal on day 0" in settled_text(app)
    app.tab, app.against = "Validation", "mobility"
    in_percent = app.numbers
    old = urlsafe_b64encode(b'{"tab": "Validation", "against": "mobility"}').decode()
    monkeypatch.setenv("QUERY_STRING", f"state=1.{old}")
    app = rt.pages.shared(rt.Interventions)
    assert app.mobility_scale == "index"
    assert app.numbers["mobility"].corr(in_percent["mobility"]) == pytest.approx(1)
    assert app.numbers["mobility"].std() > 2 * in_percent["mobility"].std()
    pd.testing.assert_frame_equal(run_code(app.code)["result"], app.numbers)


@pytest.mark.parametrize(
    ("effect", "trend", "course", "lower"),
    [(-0.5, 0, "Yes.", "Yes: "), (0, -0.7, "Not clearly", "These data cannot")],
)
def test_the_plain_answers_follow_a_planted_effect(effect, trend, course, lower):
    panel = rt.simulate.panel(effects={"lockdown": effect}, common_trend=trend)
    app = rt.Interventions(panel.cases, panel.interventions)
    assert f"Did R drop suddenly at lockdown? {course}" in settled_text(app)
    app.tab = "Regression"
    assert f"Was R lower under lockdown? {lower}" in settled_text(app)


def test_dates_are_edited_uploaded_and_kept_through_mistakes():
    app = rt.Interventions(PANEL.cases, PANEL.interventions, method="Renewal")
    app.tab = "Dates"
    assert len(app.numbers) == 6
    control(app, "Date (empty: never)").value = "2020-04-01"
    control(app, "Date (empty: never)").value = "whenever"
    assert "Write a date as" in settled_text(app)
    edited = app.dates
    assert edited.loc["Region 1", "lockdown"] == pd.Timestamp("2020-04-01")

    text, tab = saved(app, "CSV"), app._tabs["Dates"]
    tab._read(Upload("bad.csv", b"1,2\n3,4\n"))
    assert "bad.csv was not used" in settled_text(app)
    tab._read(Upload("saved.csv", text.encode()))
    pd.testing.assert_frame_equal(app.dates, edited, check_dtype=False)

    app.tab, app.dates = "Regression", edited.assign(curfew=edited["lockdown"])
    assert "are collinear" in settled_text(app)
    app.one_at_a_time = True
    pd.testing.assert_frame_equal(run_code(app.code)["result"], app.numbers)
    assert "are collinear" not in settled_text(app)


def test_own_cases_without_dates_ask_for_them():
    app = rt.Interventions(PANEL.cases)
    assert app.fits
    assert "Upload or type them under Dates" in settled_text(app)
    app.tab = "Dates"
    assert app.numbers.empty
    control(app, "Date (empty: never)").value = "2020-04-01"
    assert app.dates["lockdown"].to_dict() == {"Region 1": pd.Timestamp("2020-04-01")}


@pytest.mark.parametrize("kind", [rt.Countries, rt.Interventions])
def test_close_frees_every_widget(kind):
    before = set(ipw.widgets.widget._instances)
    app = kind("simulated")
    for tab in app._tabs:
        app.tab = tab
        assert len(app.numbers)
    app.close()
    assert [type(w) for key, w in ipw.widgets.widget._instances.items() if key not in before] == []


def test_the_chosen_regions_come_first_and_an_unfinished_map_says_so(full_cache):
    go_on = threading.Event()

    class Held(Ratio):
        def estimate(self, cases):
            assert cases.name in ("Italy", "Germany", "US", "Spain") or go_on.wait(60)
            return super().estimate(cases)

    app = rt.Countries("jhu_cases_2020", method="Held", estimators=[Held])
    view = app._tabs["Curves and map"]._map

    def blank():
        return list(view._map.mark.colors.values()).count("transparent")

    try:
        app.regions = ("Italy", "Spain")
        assert set(app.numbers.index.get_level_values("region")) == {"Italy", "Spain"}
        assert "fit_regions" in app.code
        assert "rtw-stale" not in app._results._dom_classes
        assert blank() >= view.count - 4 > 150
        assert "still being fitted" in view.status.children[0]._text.value
        assert "map" not in app._toolbar._offered.figure_content().charts
        app._pipeline.cancel()
        assert "have not been fitted" in view.status.children[0]._text.value
        assert app._toolbar._offered
    finally:
        go_on.set()
    app._pipeline.retry()
    assert "map" in app._figure_content().charts
    assert not blank()
    assert view.status.children[0].layout.display == "none"
    whole = rt.fit_regions(app.fits["Italy"].estimator, rt.datasets.load("jhu_cases_2020"))
    pd.testing.assert_frame_equal(app.fits.to_frame(), whole.to_frame())
    expected = whole.to_frame(reliable_only=True)["Brazil"]
    np.testing.assert_array_equal(view._r["Brazil"], expected)

    go_on.clear()
    try:
        app.parameters["Held"].lag = 6
        assert len(app.numbers)
        assert blank() >= view.count - 2  # and not the colours of the fit before
    finally:
        go_on.set()
        app.close()


def test_the_event_study_fits_only_the_regions_that_have_dates():
    app = rt.Interventions(PANEL.cases, PANEL.interventions[:3], method="Cori")
    shown = app.numbers
    assert app._fitting.result.unfitted == list(PANEL.cases)[3:]
    pd.testing.assert_frame_equal(run_code(app.code)["result"], shown)
    assert len(app.fits) == 6
