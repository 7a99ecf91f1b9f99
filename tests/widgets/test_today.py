import io

import numpy as np
import pandas as pd
import pytest

import rtwidgets as rt
from rtwidgets.widgets.elements.browser import Upload
from support import control, drawn, figures, late_reports, run_code, saved, settled_text, share_link

REPORTS = late_reports()


def upload(app, frame):
    app._data.preview.read(Upload("list.csv", frame.to_csv(index=False).encode()))
    app._data.preview._pipeline.wait()


def legend(app, chart):
    return " ".join(
        mark.text[0] for mark in figures(app)[chart].marks if len(getattr(mark, "text", ()))
    )


def test_it_shows_r_with_and_without_the_correction():
    app = rt.Today(REPORTS)
    now = rt.nowcast(REPORTS)
    corrected, plain = rt.Renewal().fit(now), rt.Renewal().fit(now.so_far)
    numbers = app.numbers
    np.testing.assert_array_equal(numbers["corrected", "r"].dropna(), corrected.r.dropna())
    np.testing.assert_array_equal(numbers["uncorrected", "r"].dropna(), plain.r.dropna())
    np.testing.assert_allclose(drawn(app), corrected.r[corrected.reliable], rtol=1e-5)
    assert abs(corrected.r[corrected.reliable].iloc[-1] - 1.15) < 0.06
    assert plain.r.iloc[-1] < corrected.r.iloc[-1] - 0.05
    day = corrected.r[corrected.reliable].index[-1]
    assert f"Without the correction, that R would be {plain.r[day]:.2f}" in settled_text(app)
    assert "Which disease" in settled_text(app)
    assert "Without correction" in legend(app, "rtw-r-chart")
    assert run_code(app.code)["result"].equals(numbers)


def test_pretending_hides_later_reports_and_draws_the_final_counts():
    app = rt.Today(REPORTS)
    assert "Finally" not in legend(app, "rtw-cases-chart")
    control(app, "Pretend today is 29 May 2020").value = -40
    assert app.as_of == app.nowcast.as_of == pd.Timestamp("2020-04-19")
    early = REPORTS[REPORTS["report_date"] <= app.as_of]
    assert app.nowcast.to_frame().equals(rt.nowcast(early).to_frame())
    assert "Finally reported" in legend(app, "rtw-cases-chart")
    week = REPORTS.loc[REPORTS["date"].between("2020-04-20", "2020-04-26"), "cases"].sum()
    assert f"{week:,.0f}" in saved(app, "SVG").decode()

    app.as_of = "2019-01-01"
    assert "Nothing had been reported" in settled_text(app)
    control(app, "Pretend today is 19 Apr 2020").value = 0
    assert app.nowcast.as_of == pd.Timestamp("2020-05-29")


def test_the_replay_scores_the_users_own_reports():
    app = rt.Today(REPORTS, method="Cori")
    app.tab = "Replay"
    replay = rt.analysis.replay(REPORTS, rt.Cori())
    assert app.numbers.equals(replay.to_frame())
    gain = 1 - replay.summary().loc[0, "relative"]
    assert f"error was {gain:.0%} smaller" in settled_text(app)
    app.tab = "Delay"
    assert app.numbers.iloc[:, 0].equals(app.nowcast.delay)
    assert "Half of the reports come within 4 days" in settled_text(app)


def test_an_uploaded_line_list_opens_on_its_total_and_plain_counts_are_refused(
    tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    people = REPORTS.loc[REPORTS.index.repeat(REPORTS["cases"]), ["date", "report_date"]]
    people = people.rename(columns={"date": "onset"})
    people["county"] = np.resize(["Kent", "Essex", "Kent"], len(people))
    people.to_csv("list.csv", index=False)
    app = rt.Today("simulated_reports")
    upload(app, people)
    assert (app.dataset, app.region) == ("own", "All regions")
    assert app.nowcast.so_far.sum() == len(people)
    app.region = "Essex"
    assert app.nowcast.so_far.sum() == (people["county"] == "Essex").sum()
    assert run_code(app.code)["result"].equals(app.numbers)

    upload(app, REPORTS.groupby("date", as_index=False)["cases"].sum())
    assert "not used" in settled_text(app)
    assert app.region == "Essex"
    with pytest.raises(rt.InputError, match="read_reports"):
        rt.Today(pd.DataFrame({"cases": [1, 2]}))


def test_a_method_that_fails_leaves_the_nowcast():
    class Refusing(rt.Estimator):
        def estimate(self, cases):
            raise rt.InputError("Not today.")

    app = rt.Today(REPORTS, method="Refusing", estimators=[Refusing])
    assert "There is no estimate of R. Not today." in settled_text(app)
    assert list(app.numbers.columns.unique(0)) == ["so_far", "nowcast"]


def test_the_hub_file_has_the_weeks_ahead_under_the_users_names():
    app = rt.Today(REPORTS)
    app._hub_location.value = "06"
    rows = pd.read_csv(io.StringIO(saved(app, "Hub")), dtype={"location": str})
    assert set(rows["location"]) == {"06"}
    assert list(rows["horizon"].unique()) == [0, 1, 2, 3, 4]
    assert set(rows["reference_date"]) == {"2020-05-30"}


def test_offline_it_simulates_under_a_banner_and_its_link_restores_the_day(monkeypatch):
    monkeypatch.setenv("SERVER_SOFTWARE", "voila/0.5")
    app = rt.pages.shared(rt.Today)
    assert "These are simulated" in settled_text(app)
    app.region, app.as_of, app.weeks_ahead = "Simulated: small town", "2025-05-01", 3
    monkeypatch.setenv("QUERY_STRING", f"state={share_link(app)}")
    assert rt.pages.shared(rt.Today).numbers.equals(app.numbers)
    assert len(app.prediction.to_frame()) == 21


@pytest.mark.parametrize("kind", ["Nowcast", "Prediction"])
def test_a_result_draws_itself_live_and_still(kind):
    result = rt.nowcast(REPORTS)
    result = result if kind == "Nowcast" else rt.predict(rt.Cori().fit(result))
    [ax] = result.figure().axes
    assert kind in [text.get_text() for text in ax.get_legend().get_texts()]
    medians = result.to_frame()["cases"].to_numpy()[-7:]
    live = [getattr(mark, "y", ()) for mark in figures(result.plot())["rtw-cases-chart"].marks]
    for lines in (live, [line.get_ydata() for line in ax.lines]):
        assert any(np.array_equal(line[-8:-1], medians) for line in lines)
