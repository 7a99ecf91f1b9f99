import inspect
import subprocess
import sys

import numpy as np
import pytest
from scipy import stats

import rtwidgets as rt
from rtwidgets.core.cases import prepare
from support import Ratio, dated, noisy_wave


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"window": 0}, "window must be a whole number from 1 to 365, not 0"),
        ({"window": 2.5}, "whole number"),
        ({"window": True}, "whole number"),
        ({"prior_sd": np.nan}, "prior_sd"),
        ({"generation": 5}, "GenerationTime.gamma"),
        ({"generation": rt.Delay.preset("sars")}, "must be a GenerationTime"),
        ({"windw": 3}, "Did you mean 'window'"),
    ],
)
def test_bad_parameters_are_named(settings, message):
    with pytest.raises(rt.InputError, match=message):
        rt.Cori(**settings)


def test_choices_are_listed():
    with pytest.raises(rt.InputError, match="'bayes', 'mle', 'gibbs'"):
        rt.Kalman(inference="stan")


def test_an_estimator_is_an_immutable_value():
    cori = rt.Cori(window=np.int64(5))
    assert repr(cori) == "Cori(window=5)"
    assert {cori, rt.Cori().replace(window=5.0)} == {cori}
    assert cori != rt.Cori()
    assert inspect.signature(rt.Cori).parameters["window"].default == 7
    with pytest.raises(AttributeError):
        cori.window = 3


def test_a_parameter_that_no_control_could_show_is_refused_at_definition():
    with pytest.raises(TypeError, match="'weights' must be annotated"):

        class Odd(rt.Estimator):
            weights: list = None


def test_a_method_says_when_it_cannot_take_imported_cases():
    with pytest.raises(rt.InputError, match="Ratio cannot tell imported"):
        Ratio().fit(noisy_wave(), imported=noisy_wave())


def test_the_frame_and_the_sentence():
    cases = prepare(dated([20, 30, 40], start="2020-05-04").rename("<b>x</b>"))
    estimate = rt.Estimate(cases, [np.inf, 1.5, 0.92], sd=[1, 0.1, 0.388], notes=["a < b"])
    frame = estimate.to_frame()
    assert list(frame) == ["r", "lower", "upper", "prob_above_one", "reliable"]
    assert frame.iloc[0, :4].isna().all()
    assert list(frame["reliable"]) == [False, True, True]
    sentence = "R was 0.92 (95%: 0.16 to 1.68) on 6 May 2020: a 58% chance that it is shrinking."
    assert sentence in repr(estimate)
    assert "&lt;b&gt;x" in estimate._repr_html_()
    assert "a &lt; b" in estimate._repr_html_()
    with pytest.raises(rt.InputError, match="level"):
        estimate.to_frame(level=95)


def test_uncertainty_may_be_a_scipy_distribution_or_absent():
    cases = prepare([20, 30])
    uniform = rt.Estimate(cases, [1, 2], distribution=stats.uniform([0, 0], [2, 4]))
    assert list(uniform.to_frame(0.5).iloc[1, :4]) == [2, 1, 3, 0.75]
    assert "R was 2.00 on day 2." in repr(rt.Estimate(cases, [1, 2]))
    with pytest.raises(rt.InputError, match="each of the 2 days"):
        rt.Estimate(cases, [1])


def test_an_estimate_cannot_be_changed():
    estimate = rt.Cori().fit(noisy_wave())
    before = estimate.to_frame().copy()
    frame = estimate.to_frame()
    frame.iloc[:, :4] = 0.0
    frame.index.name = "changed"
    assert estimate.to_frame().equals(before)
    assert estimate.to_frame().index.name == "date"
    with pytest.raises(AttributeError):
        estimate.notes = ()
    with pytest.raises(ValueError, match="read-only"):
        estimate.details["pressure"][0] = 1


def test_aligning_centres_the_window_once_and_replaces_the_methods_own_delay():
    cori = rt.Cori().fit(noisy_wave())
    assert cori.aligned().r.equals(cori.r.shift(-3))
    assert cori.aligned(delay=2).aligned().r.equals(cori.r.shift(-5))
    fraser = rt.Fraser().fit(noisy_wave())
    assert fraser.aligned().r.equals(fraser.r)
    unshifted = rt.Fraser(shift=0).fit(noisy_wave())
    assert fraser.aligned(rt.Delay.preset("none")).r.equals(unshifted.r)


def test_fitting_loads_no_ui_library():
    program = (
        "import sys, rtwidgets as rt; rt.Cori().fit(rt.datasets.load('sars2003')); "
        "print({'bqplot', 'ipywidgets', 'numba', 'statsmodels', 'voila'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "set()"
