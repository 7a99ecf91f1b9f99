"""A user's own counts are shown as they gave them, and no app guesses their disease in silence."""

import io

import numpy as np
import pandas as pd
import pytest

import rtwidgets as rt
from rtwidgets.widgets.elements.browser import Upload
from support import (
    control,
    dated,
    drawn,
    figures,
    noisy_wave,
    run_code,
    saved,
    settled_text,
    shown_columns,
    tick,
)

TWO = pd.DataFrame({"North": noisy_wave(), "South": noisy_wave(seed=1)})
WEEKS = dated([70, 90, 300, 280, 140, 150, 90, 81], freq="7D")


def upload(app, frame, **options):
    app._data.preview.read(Upload("cases.csv", frame.to_csv(**options).encode()))
    app._data.preview._pipeline.wait()


def choose(app, menu, value):
    control(app, menu).value = value
    app._data.preview._pipeline.wait()


def method_of(app):
    return (
        next(iter(app.fits.values())).estimator if hasattr(app, "fits") else app.estimate.estimator
    )


@pytest.mark.parametrize("kind", [rt.Explorer, rt.Forecaster, rt.Countries, rt.Interventions])
def test_every_app_treats_a_file_alike_and_asks_for_the_disease(kind):
    app = kind() if kind is rt.Forecaster else kind(method="Renewal")
    upload(app, TWO)
    assert method_of(app) == rt.Renewal()
    assert "Which disease is this?" in settled_text(app)
    control(app, "Disease").value = "measles"
    assert method_of(app) == rt.Renewal(generation=rt.GenerationTime.preset("measles"))
    assert app.parameters["Kalman"].days_infectious == 14.9
    assert "Which disease" not in settled_text(app)
    if kind is not rt.Interventions:  # which has no dates for these regions
        for text in (settled_text(app), saved(app, "CSV"), app.code, saved(app, "SVG").decode()):
            assert "14.9 ± 3.9" in text


def test_the_forecast_app_starts_an_upload_at_its_last_day_with_r_unchanged():
    app = rt.Forecaster()
    assert app.trim_days
    upload(app, TWO[:40])
    assert (len(app.estimate.r), app.today) == (40, TWO.index[39])
    assert [each.kind for each in app.scenarios] == ["unchanged", "off", "off"]
    assert "Predicted in the next" in settled_text(app)


def test_the_preview_asks_which_rows_and_goes_when_another_data_set_is_chosen(
    tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    long = TWO.set_axis(["Influenza", "RSV"], axis=1).rename_axis(index="date", columns="pathogen")
    long = long.stack().rename("cases").reset_index()
    long = pd.concat([long.assign(region="Hill"), long.assign(region="Lake")])
    long.to_csv("cases.csv", index=False)
    explorer = rt.Explorer()
    upload(explorer, long, index=False)
    assert explorer.dataset == "sars2003"
    assert shown_columns(explorer._data)["pathogen"]["role"] == "Choose…"
    tick(explorer._data, "pathogen", "RSV")
    assert list(explorer.estimate.cases.reported) == list(TWO["South"])
    assert run_code(explorer.code)["estimate"].r.equals(explorer.estimate.r)
    assert "cases.csv: read" in settled_text(explorer)
    explorer.dataset = "flu1918"
    assert "cases.csv: read" not in settled_text(explorer)


def test_all_regions_is_on_offer_in_the_preview_and_in_the_menus():
    explorer = rt.Explorer()
    upload(explorer, TWO)
    choose(explorer, "Regions", False)
    assert list(explorer.estimate.cases.reported) == list(TWO.sum(axis=1))

    explorer = rt.Explorer(TWO, region="All regions")
    explorer.masked, explorer.trim_days = ["2020-04-01"], 2
    assert np.nansum(explorer.estimate.cases.reported) == TWO[:-2].drop("2020-04-01").sum().sum()
    assert run_code(explorer.code)["estimate"].r.equals(explorer.estimate.r)

    countries = rt.Countries(TWO, method="Cori")
    control(countries, "Add a region").value = "all regions"
    expected = rt.Cori().fit(TWO.sum(axis=1)).aligned().r
    np.testing.assert_allclose(countries.numbers.loc["All regions", "r"], expected)


def test_weekly_counts_stay_weekly_in_the_bars_the_readout_and_the_csv():
    widget = rt.CoriWidget(WEEKS)
    table = pd.read_csv(io.StringIO(saved(widget, "CSV")), index_col=0, parse_dates=True)
    assert table["cases"].dropna().to_dict() == WEEKS.to_dict()
    assert set(table["days_covered"].dropna()) == {7}
    assert set(figures(widget)["rtw-cases-chart"].marks[0].y) == {0, *WEEKS}
    assert 250 < drawn(widget, "rtw-cases-chart").max() < 350  # the pressure, on the bars' scale
    hover = widget._timeline._hover
    hover.day = (WEEKS.index[2] - pd.Timestamp(0)).days - 3
    assert "Cases: 300 in the 7 days to 15 March 2020" in hover.lines


def test_spans_reach_the_estimate_and_the_code():
    totals = noisy_wave().cumsum()
    cases = rt.with_spans(totals[totals.index.day_of_week < 5].diff().dropna())
    widget = rt.CoriWidget(cases)
    assert widget.estimate.cases.spans.max() == 3
    assert run_code(widget.code)["estimate"].r.equals(rt.Cori().fit(cases).r)


def test_the_growth_rate_is_in_the_headline_the_readout_the_chart_and_the_csv():
    widget = rt.CoriWidget(dated(np.round(100 * 2 ** (np.arange(60) / 10))))
    assert "double every 10 days" in settled_text(widget)
    control(widget, "Growth rate").value = True
    assert widget.code
    assert drawn(widget)[-1] == pytest.approx(10 * np.log(2), abs=0.01)
    widget._timeline._hover.day = int(widget.estimate.cases.days[-1])
    assert any("double every 10 days" in line for line in widget._timeline._hover.lines)
    table = pd.read_csv(io.StringIO(saved(widget, "CSV")))
    assert table["doubling_time"].iloc[-1] == pytest.approx(10, abs=0.02)


def test_data_sets_bring_each_regions_holidays_and_lockdown(full_cache):
    explorer = rt.Explorer("jhu_cases_2020", region="Germany")
    assert explorer.estimate.estimator.holidays == "DE"
    explorer.event_dates = [*explorer.event_dates, ("2020-04-20", "Shops open")]
    explorer.region = "Italy"
    assert explorer.estimate.estimator.holidays == "IT"
    assert [(str(day.date()), label) for day, label in explorer.event_dates] == [
        ("2020-03-11", "Lockdown"),
        ("2020-04-20", "Shops open"),
    ]
    upload(explorer, TWO)
    assert explorer.estimate.estimator == rt.Renewal()
    cases, info = rt.datasets.load("jhu_cases_2020"), rt.datasets.info("jhu_cases_2020")
    fits = rt.fit_regions(rt.Renewal(), cases[["US", "Italy"]], holidays=info.holidays)
    assert [fit.estimator.holidays for fit in fits.values()] == ["US", "IT"]


def test_countries_dates_each_r_and_does_not_count_a_region_that_stopped():
    growing = dated(np.round(50 * 1.03 ** np.arange(120)))
    app = rt.Countries(pd.DataFrame({"On": growing, "Off": growing[:60]}), method="Cori")
    app.regions = ("On", "Off")
    assert "in On (25 June 2020)" in settled_text(app)
    assert "in Off (25 June" not in settled_text(app)
    app.tab = "Table"
    assert "above 1 in 1 of the 1 regions" in settled_text(app)
    every = pd.read_csv(io.StringIO(saved(app, "CSV of all")))
    assert every.groupby("region")["upper"].count().gt(40).to_dict() == {"Off": True, "On": True}


@pytest.mark.parametrize(
    ("typed", "added", "said"),
    [
        ("United States", "US", ""),
        ("south korea", "Korea, South", ""),
        ("NIGER", "Niger", ""),
        ("Côte d’Ivoire", "Cote d'Ivoire", ""),
        ("nig", None, "Which one? Niger, Nigeria."),
        ("<Atlantis>", None, "No region matches “&lt;Atlantis&gt;”"),
    ],
)
def test_the_search_knows_common_names_and_says_when_it_fails(typed, added, said):
    names = ["Peru", "US", "Korea, South", "Niger", "Nigeria", "Cote d'Ivoire"]
    app = rt.Countries(pd.DataFrame(dict.fromkeys(names, noisy_wave())), method="Cori")
    app.regions = ("Peru",)
    control(app, "Add a region").value = typed
    assert app.regions == ("Peru", *filter(None, [added]))
    assert said in settled_text(app)


def test_the_lab_has_superspreading():
    lab = rt.Lab(offspring_dispersion=0.2, initial=100)
    assert lab.simulation.offspring_dispersion == 0.2
    assert lab.estimates["Renewal"].estimator.offspring_dispersion == 0.2
    lab.k_is_known = False
    assert lab.estimates["Renewal"].estimator.offspring_dispersion == 0


def test_a_stand_in_says_that_it_is_simulated_and_keeps_paths_for_the_log(caplog, tmp_path):
    app = rt.Countries("jhu_cases", method="Cori")
    assert "The data are simulated." in settled_text(app)
    assert control(app, "Data set").label.startswith("Simulated")
    assert "The data are simulated." in saved(app, "CSV")
    assert "R-simulated-" in app.code
    for secret in (str(tmp_path), "https://"):
        assert secret in caplog.text
        assert secret not in settled_text(app)
