"""What every result can do, with names that a browser or a spreadsheet would like to run."""

import csv
import io
import pickle
import re
from functools import cache
from html import escape, unescape

import bqplot
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import rtwidgets as rt
from local_level import LocalLevel, simulated
from rtwidgets.core.result import Result
from support import (
    assert_nothing_is_cut_or_overprinted,
    descendants,
    late_reports,
    noisy_wave,
    page_text,
    words_of,
)

MARKUP, FORMULA = "<img src=x>$a^$", "=1+1"
COVID = rt.GenerationTime.preset("covid19")
PANEL = rt.simulate.panel(6)
HOSTILE = {"Region 1": MARKUP, "Region 2": FORMULA}
LOCKDOWNS = PANEL.interventions["lockdown"].rename(HOSTILE).rename(MARKUP)
REPORTS = late_reports().assign(region=MARKUP)


@cache
def fits():
    cases = PANEL.cases.rename(columns=HOSTILE).assign(**{f"{MARKUP} 2": np.nan})
    return rt.fit_regions("Kalman", cases, progress=False)


@cache
def estimate():
    return rt.Renewal().fit(noisy_wave().rename(MARKUP))


def daily_series():
    noise = np.random.default_rng(0).normal(size=(300, 3))
    return pd.DataFrame(noise, columns=[MARKUP, FORMULA, "deaths"]).ewm(alpha=0.3).mean()


def interval():
    starts = np.arange(15.0)
    ends = starts + np.random.default_rng(0).gamma(4, 1.5, len(starts))
    pairs = pd.DataFrame({"EL": starts, "ER": starts + 1, "SL": ends, "SR": ends + 1})
    pairs.attrs = {"source": MARKUP, "notes": [f"From {MARKUP}."]}
    return rt.fit_interval(pairs)


def sentiment_regression():
    random, quarters = np.random.default_rng(0), pd.period_range("2010Q1", periods=40, freq="Q")
    mood = pd.Series(random.normal(size=40), quarters)
    growth = 0.004 * (1 + mood.shift(fill_value=0) + random.normal(0, 0.3, 40))
    return rt.analysis.gdp_on_sentiment(100 * np.exp(growth.cumsum()), mood, "ordinary")


MAKERS = {
    rt.Estimate: estimate,
    rt.Forecast: lambda: rt.forecast(estimate()),
    rt.Report: lambda: rt.report(PANEL.cases.iloc[:, :2].rename(columns=HOSTILE), title=MARKUP),
    rt.Nowcast: lambda: rt.nowcast(REPORTS),
    rt.Prediction: lambda: rt.predict(estimate()),
    rt.analysis.Replay: lambda: rt.analysis.replay(REPORTS, "Cori"),
    rt.Fits: fits,
    rt.Interval: interval,
    rt.Advantage: lambda: rt.variant_advantage(
        rt.simulate.variants(0.9, {"Old": 1, MARKUP: 1.5, FORMULA: 1.3}, days=70), COVID
    ),
    rt.EventStudy: lambda: rt.event_study(fits(), LOCKDOWNS, before=5),
    rt.Regression: lambda: rt.panel_regression(
        fits(),
        PANEL.interventions.rename(HOSTILE)
        .filter(["school_closure", "lockdown"])
        .set_axis([MARKUP, FORMULA], axis=1),
    ),
    rt.analysis.InitialPhase: lambda: rt.analysis.initial_phase(fits(), LOCKDOWNS, days=5),
    rt.analysis.Validation: lambda: rt.analysis.against_mobility(
        fits(), PANEL.mobility.rename(columns=HOSTILE)
    ),
    rt.analysis.Autoregression: lambda: rt.analysis.svar(
        daily_series(), MARKUP, lags=2, days=20, draws=200
    ),
    rt.analysis.Projections: lambda: rt.analysis.local_projection(
        daily_series(), pd.Series(np.arange(300) % 100 < 50), {MARKUP: 1, FORMULA: (0, 1)}
    ),
    rt.analysis.SentimentRegression: sentiment_regression,
    rt.state_space.Posterior: lambda: rt.state_space.sample(
        LocalLevel(), simulated(), 150, warmup=50, particles=30, progress=False
    ),
}


@pytest.fixture(scope="module", params=MAKERS, ids=lambda kind: kind.__name__)
def result(request):
    made = MAKERS[request.param]()
    assert type(made) is request.param
    return made


def test_every_public_result_is_tried_here():
    modules = (rt, rt.analysis, rt.simulate, rt.state_space)
    public = [getattr(module, name) for module in modules for name in module.__all__]
    assert {each for each in public if isinstance(each, type) and issubclass(each, Result)} == set(
        MAKERS
    )


def test_its_notes_have_codes_and_no_python_for_a_page(result):
    assert isinstance(result.notes, tuple)
    for note in result.notes:
        assert re.fullmatch("[a-z_]+", note.code)
        assert not re.search(r"\w_\w|\w=\S|\w\(\)|\brt\.", note.for_page.replace(MARKUP, ""))


def test_its_html_says_what_its_repr_says_and_keeps_names_as_text(result):
    html = result._repr_html_()
    assert MARKUP not in html
    if isinstance(result, rt.Report):  # which shows its whole page instead
        assert escape(result.html) in html
        return
    assert html.startswith('<div class="tex2jax_ignore mathjax_ignore">')  # a "$" stays a "$"
    tags = set(re.findall(r"</?(\w+)", html)) - {"div"}
    assert tags <= {"p", "strong", "br", "ul", "li", "table", "thead", "tbody", "tr", "th", "td"}
    said = unescape(re.sub("<[^>]+>", " ", html)).split()
    assert said == re.sub("(?m)^- ", "", repr(result)).split()
    assert all(escape(note) in html for note in result.notes)


def test_its_csv_holds_its_frame_and_no_formula(result, tmp_path):
    frame, text = result.to_frame(), result.to_csv(tmp_path / "result.csv")
    assert (tmp_path / "result.csv").read_bytes().decode() == text
    assert not [cell for row in csv.reader(io.StringIO(text)) for cell in row if cell[:1] == "="]
    numbers, read = frame.select_dtypes("number"), pd.read_csv(io.StringIO(text))
    assert len(read) == len(frame) > 0
    for _, column in numbers.items():
        assert any(
            np.allclose(column, other, rtol=1e-10, equal_nan=True)
            for _, other in read.select_dtypes("number").items()
        )


def test_it_survives_pickling(result):
    copy = pickle.loads(pickle.dumps(result))
    pd.testing.assert_frame_equal(copy.to_frame(), result.to_frame())
    assert repr(copy) == repr(result)
    assert [(n.code, n.for_page) for n in copy.notes] == [
        (n.code, n.for_page) for n in result.notes
    ]


def test_its_figure_is_tidy_and_can_go_into_given_axes(result):
    figure = result.figure()
    assert_nothing_is_cut_or_overprinted(figure)
    assert all(ax.lines or ax.collections or ax.images for ax in figure.axes)
    ax = Figure().add_subplot()
    assert result.figure(ax=ax) is ax.figure
    assert ax.lines or ax.collections or ax.images


def test_its_plot_is_its_figure_live(result):
    plot = result.plot()
    shown = [each for each in descendants(plot, bqplot.Figure) if each.layout.display != "none"]
    assert len(shown) >= len(result.figure().axes) > 0
    assert words_of(plot.figure()) == words_of(result.figure())
    assert MARKUP not in page_text(plot)
    plot.close()


def test_a_long_table_is_cut_short_in_a_display():
    many = rt.Fits(dict.fromkeys(range(25), fits()[FORMULA]), {})
    assert many._repr_html_().count("<tr>") == 21
    assert "And 5 more." in repr(many)


def test_fits_show_the_latest_r_that_their_summary_gives():
    latest = rt.analysis.summary(fits()).loc[FORMULA]
    [row] = [line.split() for line in repr(fits()).splitlines() if line.startswith(FORMULA)]
    assert [row[1], row[-1]] == [f"{latest['latest_r']:.2f}", f"{latest['as_of']:%Y-%m-%d}"]


def test_fits_with_no_estimate_say_why():
    none = rt.fit_regions("Cori", PANEL.cases * np.nan, progress=False)
    assert none.failures["Region 1"] in repr(none)
    with pytest.raises(rt.InputError, match="No region has an estimate"):
        none.figure()
