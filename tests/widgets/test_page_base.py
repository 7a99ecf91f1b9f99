"""What every page does alike: methods in any form, words for a page, and the data's facts."""

import ipywidgets as ipw
import pandas as pd
import pytest

import rtwidgets as rt
from rtwidgets.core.facts import facts_of, state
from rtwidgets.widgets.elements.browser import Upload
from support import (
    Ratio,
    codes,
    control,
    descendants,
    late_reports,
    noisy_wave,
    note_of,
    settled_text,
)

REGIONS = pd.DataFrame({"North": noisy_wave(), "South": noisy_wave(seed=1)})
FITTED_BY = {
    "EstimatorWidget": lambda method: rt.EstimatorWidget(method, noisy_wave()).estimate,
    "Explorer": lambda method: rt.Explorer("flu2009", method=method).estimate,
    "Forecaster": lambda method: rt.Forecaster("flu1918", method=method).estimate,
    "Today": lambda method: rt.Today(late_reports(), method=method).estimate,
    "Countries": lambda method: rt.Countries(REGIONS, method=method).fits["North"],
    "Interventions": lambda method: rt.Interventions(REGIONS, method=method).fits["North"],
    "Lab": lambda method: next(iter(rt.Lab(methods=[method]).estimates.values())),
}


@pytest.mark.parametrize("page", FITTED_BY)
@pytest.mark.parametrize(
    ("method", "window"), [("cori", 7), (rt.Cori, 7), (rt.Cori(window=4), 4)], ids=repr
)
def test_a_method_is_a_name_a_class_or_an_instance(page, method, window):
    estimator = FITTED_BY[page](method).estimator
    assert (type(estimator), estimator.window) == (rt.Cori, window)


def test_a_class_of_your_own_need_not_be_listed_twice():
    app = rt.Explorer("flu2009", method=Ratio, estimators=["Kalman", rt.Cori(window=3)])
    assert type(app.estimate.estimator) is Ratio
    app.method = rt.Cori
    assert app.estimate.estimator.window == 3
    app.compared = (Ratio, "kalman", rt.Cori(window=3))
    assert app.compared == ("Ratio", "Kalman", "Cori")
    with pytest.raises(rt.InputError, match="window=9"):
        app.method = rt.Cori(window=9)


@pytest.mark.parametrize("make", [lambda **given: rt.Explorer("sars2003", **given), rt.Forecaster])
def test_neither_a_data_set_nor_the_example_replaces_the_method_that_was_given(make):
    generation = rt.GenerationTime.gamma(3, 1)
    estimator = make(method=rt.Cori(generation=generation)).estimate.estimator
    assert (type(estimator), estimator.generation) == (rt.Cori, generation)


def test_only_a_page_with_several_views_has_a_tab_bar():
    for page, bars in ((rt.CoriWidget(noisy_wave()), 0), (rt.Lab(methods=["Cori"]), 1)):
        assert page.code
        assert len(descendants(page, ipw.Tab)) == bars


ADVICE = rt.Note("advice", "Odd.", in_python="Pass fix=True.", on_page="Ask for a new file.")


class Advising(Ratio):
    def estimate(self, cases):
        r = pd.Series(1.1, range(len(cases)))
        return rt.Estimate(cases, r, sd=r / 10, notes=[ADVICE])


class Refusing(Ratio):
    def estimate(self, cases):
        raise rt.InputError(ADVICE)


@pytest.mark.parametrize(
    "make",
    [
        lambda: rt.EstimatorWidget(Advising, noisy_wave()),
        lambda: rt.EstimatorWidget(Refusing, noisy_wave()),
        lambda: rt.Explorer("flu2009", method=Advising, compare=True),
        lambda: rt.Today(late_reports(), method=Advising),
        lambda: rt.Today(late_reports(), method=Refusing),
        lambda: rt.Countries(REGIONS, method=Refusing),
        lambda: rt.Lab(methods=[Refusing]),
    ],
)
def test_a_page_and_its_caption_give_no_advice_in_python(make):
    page = make()
    text = settled_text(page)
    assert "Ask for a new file." in text
    assert "fix=True" not in text
    if exports := page._toolbar._offered:
        content = exports.figure_content()
        assert "fix=True" not in " ".join([content.answer, *content.caption])


def test_the_notes_on_days_left_out_have_their_days():
    cases = noisy_wave()
    widget = rt.CoriWidget(cases)
    widget.masked, widget.trim_days = ["2020-04-01"], 2
    view = widget._pipeline.result_of(widget._viewing).view
    assert list(note_of(view, "masked").days) == [pd.Timestamp("2020-04-01")]
    assert list(note_of(view, "trimmed").days) == list(cases.index[-2:])
    assert {"masked", "trimmed"} <= codes(view)


STATED = {"dated_by": "onset", "complete": True, "counted": "Deaths", "source": "The ministry"}


def stated_in(table):
    return {name: getattr(facts_of(table), name) for name in STATED}


@pytest.mark.parametrize("kind", [rt.Explorer, rt.Forecaster])
@pytest.mark.parametrize("region", ["South", "All regions", None])
def test_edited_cases_keep_their_facts(kind, region):
    cases = state(REGIONS.copy() if region else noisy_wave(), **STATED)
    app = kind(cases, region=region, method="Cori")
    app.masked, app.trim_days = ["2020-04-01"], 5
    assert stated_in(app._newest_fit().table.value) == STATED


def test_the_regions_of_a_frame_keep_its_facts():
    app = rt.Countries(state(REGIONS.copy(), **STATED), method="Cori")
    assert stated_in(app._newest_fit().regions["South"]) == STATED


def test_an_upload_that_is_trimmed_to_its_rise_is_still_new_cases():
    app = rt.Explorer(method="Cori")
    rising = pd.Series([*range(10, 700, 10), *[5] * 10], pd.date_range("2021-01-01", periods=79))
    app._data.preview.read(
        Upload("a.csv", rising.rename("new").to_csv(index_label="date").encode())
    )
    app._data.preview._pipeline.wait()
    whole = facts_of(app._data.source.frame)
    app.masked, app.trim_days = ["2021-01-20"], 10
    assert facts_of(app._newest_fit().table.value) == whole
    assert len(app.estimate.cases) == 69


def test_going_back_in_time_keeps_the_facts_of_the_reports():
    app = rt.Today(state(late_reports(), counted="Deaths", source="The ministry"), method="Cori")
    assert app.estimate
    control(app, "Pretend today is 29 May 2020").value = -9
    assert app.as_of == pd.Timestamp("2020-05-20")
    assert (app.estimate.cases.counted, app.estimate.cases.source) == ("Deaths", "The ministry")
