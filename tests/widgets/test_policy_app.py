import re
import time

import ipywidgets as ipw
import numpy as np
import pandas as pd
import pytest

import rtwidgets as rt
from rtwidgets.widgets.apps.policy.series import span_of_change
from rtwidgets.widgets.elements.browser import Upload
from support import control, run_code, saved, settled_text

QUICK = {"runs": 4, "particles": 300}
SHORT = rt.SIRD().simulate(20)[0]


def assert_code_gives_the_numbers(app):
    pd.testing.assert_frame_equal(run_code(app.code)["result"], app.numbers, check_names=False)


def test_offline_every_tab_runs_and_close_frees_everything():
    before = set(ipw.widgets.widget._instances)
    app = rt.Policy(**QUICK)
    for tab in app._tabs:
        app.tab = tab
        assert_code_gives_the_numbers(app)
        assert "These are simulated data" in settled_text(app)
        assert saved(app, "CSV").count("\n") == len(app.numbers) + 1
    app.close()
    assert [type(w) for key, w in ipw.widgets.widget._instances.items() if key not in before] == []


def weekly_jump_in_r(app):
    """The mean rise in log R on the weekday that has cases."""
    rises = np.log(app.estimate.r).diff()
    return rises[rises.index.day_of_week == 4].mean()


def test_belgium_opens_on_plain_answers_with_the_papers_settings_a_click_away(full_cache):
    app = rt.Policy()
    opening = r"save lives\? Probably\..* fewer deaths in 60 days \(68%: [\d,]+ to [\d,]+ fewer\)"
    assert re.search(opening, settled_text(app))
    assert "news sentiment is not public" in settled_text(app)
    assert abs(weekly_jump_in_r(app)) < 0.03
    app.tab = "Regimes"
    assert "under strict rules? These data cannot tell." in settled_text(app)
    assert "A higher R cannot prevent deaths" in settled_text(app)

    papers = control(app, "Use the paper's settings")
    papers.value = True
    assert (app.estimator, app.sign_days, app.infections_jump) == (rt.SIRD(), 3, False)
    assert "the data contradict these assumptions." in settled_text(app)
    control(app, "Restrict the day of impact only").click()
    assert "deaths under strict rules" in settled_text(app)
    assert "with a smaller epidemic" in settled_text(app)
    assert (papers.value, app.bound_by_cases) == (False, True)
    assert "rt.datasets.load('belgium')" in app.code
    app.tab = "Hidden states"
    assert weekly_jump_in_r(app) > 0.15
    assert "sawtooth" in settled_text(app)
    assert "If the parameters are right" in settled_text(app)
    assert "poorly known" in settled_text(app)
    assert "published posterior mean" in settled_text(app)
    keys = [key.name for chart in app._figure_content().charts.values() for key in chart.keys]
    assert {"Reported", "Surveys, 95%"} <= set(keys)


@pytest.mark.parametrize(
    ("limits", "words"),
    [
        ((-1451, -677), "680 to 1,500 fewer"),
        ((-57, 32), "57 fewer to 32 more"),
        ((22, 149), "22 to 150 more"),
    ],
)
def test_a_range_of_deaths_has_no_minus_signs(limits, words):
    assert span_of_change(*limits) == words


def test_the_fit_tab_tells_a_bad_fit_until_the_errors_are_calibrated():
    noisy = rt.SIRD(occupancy_error=0.3, bound_by_cases=False).simulate(40)[0]
    app = rt.Policy(noisy, **QUICK)
    assert app.tab == "Hidden states"  # it has no policy to show
    app.tab = "Fit to the data"
    assert re.search(r"fit the data\? (No|In part)", settled_text(app))
    assert "until they are calibrated" in settled_text(app)
    control(app, "Calibrate the errors").click()
    assert app.occupancy_error == rt.SIRD().calibrated(noisy).occupancy_error
    assert re.search(r"fit the data\? (Yes|Roughly)", settled_text(app))
    assert "until they are calibrated" not in settled_text(app)
    app.forecast_errors = True
    pd.testing.assert_frame_equal(app.numbers, app.estimate.forecast_errors())


def test_sliders_refit_and_a_bad_setting_can_be_undone():
    widget = rt.SIRDWidget(SHORT, **QUICK)
    control(widget, "Recovery rate").value = 0.1
    pd.testing.assert_series_equal(
        widget.estimate.r, rt.SIRD(recovery_rate=0.1, bound_by_cases=False, **QUICK).fit(SHORT).r
    )
    widget.population = 200
    with pytest.raises(rt.InputError):
        _ = widget.estimate
    assert "below the population" in settled_text(widget)
    widget.population = 10**7
    assert_code_gives_the_numbers(widget)


@pytest.mark.slow
def test_sampling_lengthens_survives_a_cancel_and_sets_the_sliders():
    widget = rt.SIRDWidget(SHORT, **QUICK)
    widget.tab = "Prior and posterior"
    assert widget.posterior is None
    widget.sample(100)
    first = widget.posterior.draws
    assert_code_gives_the_numbers(widget)
    widget.tab, widget.with_posterior = "Hidden states", True
    assert "On too short a sample" in settled_text(widget)
    assert "allow for the parameters&#x27; posterior" in settled_text(widget)
    assert_code_gives_the_numbers(widget)
    widget.tab = "Prior and posterior"
    widget.sample(100_000)
    while widget._sampling.so_far()._points.shape[1] < 100:
        time.sleep(0.02)
    control(widget, "Cancel").click()
    longer = widget.posterior.draws
    assert len(first) < len(longer) < 100_000
    pd.testing.assert_frame_equal(longer.loc[first.index], first)

    control(widget, "Use the posterior means").click()
    assert widget.estimate.estimator.recovery_rate == pytest.approx(longer["recovery_rate"].mean())
    assert len(widget.posterior.draws) == len(longer)
    widget.population = 10**7
    assert widget.posterior is None


def test_uploads_add_sentiment_or_replace_the_data():
    app = rt.Policy(**QUICK)
    app.tab, app.lags = "Policy shock", 3
    mood = pd.Series(np.random.default_rng(0).normal(size=241).round(3), name="Sentiment")
    app._read(Upload("mood.csv", mood.to_csv(sep=";", decimal=",", index_label="day").encode()))
    np.testing.assert_array_equal(app._newest_fit().data.value["sentiment"], mood)
    app.gdp_per_head = 40_000
    assert "sentiment" in app.numbers
    assert "Output per head in 90 days" in settled_text(app)

    app._read(Upload("<b>.csv", b"day,beds\n1,2\n2,3\n"))
    assert "&lt;b&gt;.csv was not used. There is no series" in settled_text(app)
    assert "sentiment" in app.numbers
    app._read(Upload("own.csv", SHORT.to_csv().encode()))
    assert len(app.estimate.r) == 20
    assert "needs a column for &#x27;stringency&#x27;" in settled_text(app)
    assert "These are simulated data" not in settled_text(app)
