import io

import numpy as np
import pandas as pd
import pytest

import rtwidgets as rt
from support import control, drawn, noisy_wave, run_code, saved, settled_text


def test_opens_on_koyamas_japan_example(full_cache):
    app = rt.Forecaster()
    assert (app.estimate.cases.name, app.method, str(app.today.date())) == (
        "Japan",
        "Hawkes",
        "2020-06-30",
    )
    august = [each.to_frame()["cases"]["2020-08-01"] for each in app.forecasts.values()]
    assert august == pytest.approx([14, 870, 4850], rel=0.1)
    japan = rt.datasets.load("ecdc_cases")["Japan"]
    np.testing.assert_array_equal(drawn(app, "rtw-cases-chart"), japan["2020-07-01":"2020-08-01"])
    assert "Scenarios, not predictions" in settled_text(app)


def test_offline_the_example_runs_on_simulated_data():
    app = rt.Forecaster()
    assert len(app.forecasts) == 3
    assert "These are simulated data" in settled_text(app)
    assert "There really were" in settled_text(app)


def test_later_data_are_hidden_and_the_code_and_csv_hold_every_scenario():
    app = rt.Forecaster("flu1918")
    control(app, "Pretend today is day 92").value = -52
    assert (app.today, len(app.estimate.r)) == (40, 40)
    control(app, "C").value = "path"
    app.scenarios[1].after = 5
    app._timeline.panels["r"].handles[2]._drag_end_handlers(
        None, {"index": 5, "point": {"y": 2.004}}
    )
    frames = {name: each.to_frame() for name, each in app.forecasts.items()}
    assert frames["C"]["r"].iloc[-1] == 2
    assert list(frames["B"]["r"].loc[44:45]) == [frames["A"]["r"][44], 0.7]
    for name, again in run_code(app.code)["forecasts"].items():
        pd.testing.assert_frame_equal(again.to_frame(), frames[name])
    table = pd.read_csv(io.StringIO(saved(app, "CSV")))
    assert list(table.groupby("scenario").size()) == [28] * 3
    with pytest.raises(rt.InputError, match="today must be"):
        app.today = 500


def test_r_is_still_shown_when_reporting_stopped_too_long_ago_to_predict():
    cases = noisy_wave()
    cases.iloc[-45:] = 0
    app = rt.Forecaster(cases, method="Renewal")
    text = settled_text(app)
    assert "too long ago to predict from" in text
    assert "the last reliable day" in text
