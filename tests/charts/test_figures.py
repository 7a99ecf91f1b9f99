import subprocess
import sys

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import rtwidgets as rt
from rtwidgets.charts.options import events_text, valid_events
from support import (
    assert_nothing_is_cut_or_overprinted,
    dated,
    noisy_wave,
    reliable_r,
    saved,
    words_of,
)

SARS = rt.datasets.info("sars2003").adapt(rt.Renewal()).fit(rt.datasets.load("sars2003"))


def test_a_figure_has_the_estimate_and_says_all_that_a_reader_needs():
    figure = SARS.figure(events={"Schools close": 43})
    assert isinstance(figure, Figure)
    assert len(figure.axes) == 4
    heights = [
        line.get_ydata()
        for line in figure.axes[0].lines
        if line.get_color() == rt.Renewal.pen.colour
    ]
    np.testing.assert_allclose(heights[0][np.isfinite(heights[0])], reliable_r(SARS))
    for needed in (
        "Hong Kong",
        "Reproduction number R",
        "Cases a day",
        "95% interval",
        "Unreliable",
        "8.4 ± 3.8",
        "PLoS Comput Biol",
        "Schools close",
    ):
        assert needed in words_of(figure)
    assert_nothing_is_cut_or_overprinted(figure)


def test_a_script_gets_a_figure_with_no_display_no_pyplot_and_no_widgets(tmp_path):
    program = (
        "import sys, rtwidgets as rt; fit = rt.Cori().fit(rt.datasets.load('sars2003')); "
        "assert 'matplotlib' not in sys.modules; "
        "import matplotlib; before = list(dict.items(matplotlib.rcParams)); "
        "fit.figure().savefig('r.pdf'); assert list(dict.items(matplotlib.rcParams)) == before; "
        "assert not {'matplotlib.pyplot', 'bqplot', 'ipywidgets'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program], check=True, cwd=tmp_path)
    assert (tmp_path / "r.pdf").read_bytes().startswith(b"%PDF")


def test_one_chart_goes_into_a_users_axes_where_dates_mean_what_they_say():
    own = Figure()
    left, right = own.subplots(1, 2)
    fit = rt.Cori().fit(noisy_wave())
    assert (
        fit.figure(ax=left, levels=0.8, log_scale=True)
        is fit.figure(ax=right, chart="cases")
        is own
    )
    assert (left.get_yscale(), right.get_ylabel()) == ("log", "Cases a day")
    assert "80% interval" in words_of(own)
    first = matplotlib.dates.num2date(left.get_xlim()[0] + 0.5).date()
    assert first == noisy_wave().index[0].date()
    with pytest.raises(rt.InputError, match="Choose from 'r', 'cases'"):
        fit.figure(chart="map")


def test_names_stay_text():
    names = [r"$\nonsense{$", "_hidden <b>"]
    fits = [rt.Cori().fit(noisy_wave(seed=at).rename(name)) for at, name in enumerate(names)]
    figure = fits[0].figure(fits[1], events={names[0]: "2020-04-01"})
    figure.canvas.draw()
    assert all(f"Cori ({name})" in words_of(figure) for name in names)


def test_events_are_taken_in_every_natural_form_and_refused_in_words():
    expected = ((pd.Timestamp("2020-03-23"), "Lockdown"), (pd.Timestamp("2020-05-11"), "Open"))
    by_label = {"Open": "2020-05-11", "Lockdown": pd.Timestamp("2020-03-23")}
    by_day = {"2020-03-23": "Lockdown", "2020-05-11": "Open"}
    for form in (
        by_label,
        by_day,
        expected,
        events_text(expected),
        pd.Series({**by_label, "Never": None}),
    ):
        assert valid_events(form) == expected
    assert valid_events("12 Closed") == ((12, "Closed"),)
    for wrong in ("Lockdown", "2020-13-45 Odd", {"a": 1.5}, [1, 2], 7):
        with pytest.raises(rt.InputError, match="Events need a date"):
            valid_events(wrong)
    with pytest.raises(rt.InputError, match="one or two levels"):
        SARS.figure(levels=(0.5, 0.8, 0.9))


def test_the_bands_have_the_chosen_levels():
    fit = rt.Cori().fit(dated([200] * 40))
    band = fit.figure(levels=0.8).axes[0].collections[-1].get_paths()[0].vertices[:, 1]
    assert band.max() == pytest.approx(fit.to_frame(0.8).query("reliable")["upper"].max())


APPS = {
    "explorer": lambda: rt.Explorer("flu1918", compare=True),
    "forecast": lambda: rt.Forecaster("flu1918"),
    "countries": lambda: rt.Countries("simulated", method="Cori"),
    "interventions": lambda: rt.Interventions("simulated"),
    "pairs": lambda: rt.IntervalWidget(rt.datasets.load("flu2009_pairs"), observed_until=8),
    "variants": lambda: rt.VariantWidget(),
    "lab": lambda: rt.Lab(offspring_dispersion=0.5),
    "policy": lambda: rt.Policy(runs=2, particles=200, population=10**7),
}


@pytest.mark.parametrize("name", APPS)
def test_every_view_has_a_tidy_figure_and_its_code_ends_by_saving_it(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    app = APPS[name]()
    app.event_dates = {"Marked": 30} if name in ("explorer", "forecast", "lab") else ()
    for tab in reversed(getattr(app, "_tabs", [None])):
        if tab:
            app.tab = tab
        assert_nothing_is_cut_or_overprinted(app.figure())
    assert saved(app, "PNG").startswith(b"\x89PNG")
    *steps, last = app.code.splitlines()
    names = {}
    exec("\n".join(steps), names)
    again = eval(last.partition(".savefig")[0], names)
    assert words_of(again) == words_of(app.figure())
    names["again"] = again
    eval("again.savefig" + last.partition(".savefig")[2], names)
    assert len(list(tmp_path.glob("R-*.png"))) == 1
    app.close()
