import threading
from concurrent.futures import CancelledError

import ipywidgets as ipw
import numpy as np
import pandas as pd
import pytest
from ipywidgets.widgets.widget import _instances as live_widgets

import rtwidgets as rt
from rtwidgets.core import progress
from support import (
    Ratio,
    control,
    dated,
    drawn,
    figures,
    noisy_wave,
    page_text,
    reliable_r,
    run_code,
)

BUILT_IN = [
    (rt.HawkesWidget, "jump_scale", "Jump scale", 0.01),
    (rt.SIRBootstrapWidget, "testing_rate", "Testing rate", 0.2),
    (rt.RenewalWidget, "smoothness", "Smoothness (1 is automatic)", 3.0),
    (rt.CoriWidget, "window", "Window (days)", 12),
    (rt.FraserWidget, "shift", "Shift (days)", 3),
    (rt.WallingaTeunisWidget, "window", "Window (days)", 3),
    (rt.KalmanWidget, "days_infectious", "Days infectious", 5.5),
]


@pytest.mark.parametrize(("kind", "name", "label", "value"), BUILT_IN)
def test_a_slider_moves_the_trait_the_estimate_the_chart_and_the_code(kind, name, label, value):
    cases = noisy_wave() + 20
    widget = kind(cases)
    control(widget, label).value = value
    expected = kind._method(**{name: value}).fit(cases)
    assert getattr(widget, name) == value
    pd.testing.assert_frame_equal(widget.estimate.to_frame(), expected.to_frame())
    np.testing.assert_allclose(drawn(widget), reliable_r(expected))
    assert run_code(widget.code)["estimate"].to_frame().equals(expected.to_frame())


def test_each_method_has_the_view_that_explains_it():
    cori, kalman = rt.CoriWidget(noisy_wave()), rt.KalmanWidget(noisy_wave())
    pressure = cori.estimate.details["pressure"]
    np.testing.assert_allclose(drawn(cori, "rtw-cases-chart"), pressure)
    growth = kalman.estimate.details["smoothed_growth"]
    np.testing.assert_allclose(drawn(kalman, "rtw-extra-chart"), 100 * growth[np.isfinite(growth)])


def test_the_renewal_widget_shows_the_reporting_model():
    cases = noisy_wave()
    cases.iloc[40] *= 10
    cases.iloc[[70, 71]] = 0, 2 * cases.iloc[71]
    widget = rt.RenewalWidget(cases)
    control(widget, "Completeness of the last days").value = "0.9, 0.5"
    details = widget.estimate.details
    assert run_code(widget.code)["method"].completeness == (0.9, 0.5)
    np.testing.assert_allclose(drawn(widget, "rtw-extra-chart"), details["infections"])
    np.testing.assert_allclose(drawn(widget, "rtw-cases-chart"), details["forecast"]["cases"])
    legend = [
        mark.text[0] for mark in figures(widget)["rtw-cases-chart"].marks if hasattr(mark, "text")
    ]
    assert {"■ Merged", "■ Outlier", "— Fitted"} <= set(legend)
    assert figures(widget)["rtw-weekdays"].marks[0].y[1] == details["weekday_factors"][0]
    control(widget, "Completeness of the last days").value = "90"
    assert "from 0 to 1" in page_text(widget)


def test_a_users_estimator_gets_a_widget_with_no_ui_code():
    widget = rt.EstimatorWidget(Ratio, noisy_wave())
    slider = control(widget, "Generation")
    assert (slider.min, slider.max, slider.tooltip) == (1, 20, "Days per generation.")
    slider.value = 8
    np.testing.assert_allclose(drawn(widget), reliable_r(Ratio(lag=8).fit(noisy_wave())))
    assert run_code(widget.code, Ratio=Ratio)["method"] == Ratio(lag=8)


def test_bare_annotations_and_no_intervals_are_enough():
    class Flat(rt.Estimator):
        level: float = 1.25
        halved: bool = False

        def estimate(self, cases):
            return rt.Estimate(cases, np.full(len(cases), self.level / (1 + self.halved)))

    widget = rt.EstimatorWidget(Flat(level=3), noisy_wave())
    control(widget, "Halved").value = True
    assert set(drawn(widget)) == {1.5}
    assert "R was 1.50 on 28 June 2020." in page_text(widget)


def test_traits_link_validate_and_stretch_their_sliders():
    widget, other = rt.CoriWidget(noisy_wave(), window=10), ipw.IntText()
    ipw.link((widget, "window"), (other, "value"))
    other.value = 60
    assert control(widget, "Window (days)").value == widget.estimate.estimator.window == 60
    with pytest.raises(rt.InputError, match="window"):
        widget.window = 0
    assert widget.window == 60


def test_a_slider_snapping_to_its_steps_is_not_an_edit():
    widget = rt.CoriWidget(noisy_wave(), prior_mean=2.04)
    widget.prior_mean = 3.04
    slider = control(widget, "Prior mean")
    for echo in (2.0, 3.0):
        slider.value = echo
        assert widget.prior_mean == 3.04
    slider.value = 3.1000000000000005
    assert widget.prior_mean == 3.1


def test_the_generation_time_editor():
    table = rt.GenerationTime.from_pmf([0, 0.5, 0.5])
    widget = rt.CoriWidget(noisy_wave(), generation=table)
    menu = control(widget, "Generation time")
    menu.value = "sars"
    assert "Lipsitch" in page_text(widget)
    control(widget, "Mean (days)").value = 6.0
    assert (menu.value, widget.generation) == ("gamma", rt.GenerationTime.gamma(6, 3.8))
    menu.value = "lognormal"
    assert widget.estimate.estimator.generation == rt.GenerationTime.lognormal(6, 3.8)
    menu.value = "table"
    assert widget.generation == table


def test_an_error_is_shown_and_raised_and_the_controls_still_work():
    widget = rt.KalmanWidget(noisy_wave(60, peak=20))
    widget.min_cases = 10_000
    with pytest.raises(rt.InputError, match="Lower min_cases"):
        _ = widget.estimate
    assert "too few" in page_text(widget)
    assert "min_cases" not in page_text(widget)
    assert "R was" not in page_text(widget)
    assert control(widget, "CSV").disabled
    control(widget, "Cases before starting").value = 20
    assert widget.estimate.r.notna().any()
    assert "too few" not in page_text(widget)


def test_bad_cases_are_shown_as_text_and_can_be_replaced():
    widget = rt.CoriWidget([1, "<b>x</b>", 3])
    assert "&lt;b&gt;x" in page_text(widget)
    widget.cases = noisy_wave()
    assert len(widget.estimate.r) == 120


def test_log_scale_and_date_range_change_the_view_without_a_refit():
    widget = rt.CoriWidget(noisy_wave())
    estimate = widget.estimate
    control(widget, "Log scale").value = True
    np.testing.assert_allclose(drawn(widget), np.log10(reliable_r(estimate)))
    widget.date_range = ("2020-04-01", "2020-04-20")
    assert "on 20 April 2020" in page_text(widget)
    assert widget.estimate is estimate
    control(widget, "Show all days").click()
    assert widget.date_range is None
    with pytest.raises(rt.InputError, match="date_range"):
        widget.date_range = ("2020-04-20", "soon")


@pytest.fixture
def slow():
    """A widget whose fits, after the first, wait at a gate."""
    gate = threading.Event()

    class Slow(Ratio):
        def estimate(self, cases):
            while self.lag != 5 and not gate.wait(0.005):
                progress.report(0.5)
            return super().estimate(cases)

    widget = rt.EstimatorWidget(Slow, noisy_wave())
    yield widget, gate
    gate.set()
    widget.close()


def test_the_newest_request_wins_and_old_results_are_marked_stale(slow):
    widget, gate = slow
    for lag in range(6, 16):
        widget.lag = lag
    assert "rtw-stale" in widget._results._dom_classes
    assert control(widget, "CSV").disabled
    gate.set()
    assert widget.estimate.estimator.lag == 15
    np.testing.assert_allclose(drawn(widget), reliable_r(Ratio(lag=15).fit(noisy_wave())))
    assert "rtw-stale" not in widget._results._dom_classes


def test_a_slow_fit_can_be_cancelled_and_run_again(slow):
    widget, gate = slow
    widget.lag = 9
    control(widget, "Cancel").click()
    with pytest.raises(CancelledError):
        _ = widget.estimate
    assert "out of date" in page_text(widget)
    gate.set()
    control(widget, "Run again").click()
    assert widget.estimate.estimator.lag == 9


@pytest.mark.parametrize(
    "make",
    [
        lambda: rt.KalmanWidget(noisy_wave()),
        lambda: rt.CoriWidget(noisy_wave()),
        lambda: rt.Cori().fit(noisy_wave()).plot(rt.Fraser().fit(noisy_wave())),
        lambda: rt.Explorer(compare=True),
        lambda: rt.Forecaster("flu1918"),
    ],
)
def test_close_frees_everything(make):
    before = set(live_widgets)
    make().close()
    assert set(live_widgets) <= before


SARS = rt.datasets.load("sars2003")["Hong Kong"]


@pytest.mark.parametrize(
    ("cases", "imported", "loads"),
    [
        (SARS, None, True),
        (SARS.loc[10:80], None, True),
        (rt.datasets.load("mers2014"), None, True),
        (rt.datasets.load("mers2014") * 2, None, False),
        (SARS * 2, None, False),
        (list(SARS), list(SARS // 10), False),
        (noisy_wave().rename("a\"b\n'c"), noisy_wave(seed=2) // 9, False),
        (noisy_wave().drop(noisy_wave().index[[5, 9]]) / 3, None, False),
        (dated([70, 90, np.nan, 80, 40], freq="W"), None, False),
    ],
)
def test_the_code_reproduces_any_input(cases, imported, loads):
    widget = rt.CoriWidget(cases, imported)
    assert ("datasets.load" in widget.code) == loads
    rerun = run_code(widget.code)["estimate"]
    pd.testing.assert_frame_equal(rerun.to_frame(), widget.estimate.to_frame())
    assert rerun.cases.name == widget.estimate.cases.name
