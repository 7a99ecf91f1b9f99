"""The papers' notebooks on real data, with the claims of their prose. nbval runs them offline."""

import nbformat
import numpy as np
import pandas as pd
import pytest

import rtwidgets as rt
from support import ROOT, control, noisy_wave

# For each notebook: words from its prose, and what must hold in its namespace.
CLAIMS = {
    "arias": {
        "within a tenth": "(abs(calibrated / errors_of(model) - 1) < 0.1).sum() == 3",
        "overstates the error of cases": "recovered['Reported cases'] > 1.5 * 0.16",
        "about four higher": "all(3 < b - a < 5 for a, b in likelihoods.values())",
        "under 1.3% infectious, in April": "spring.max() < 1.3 and spring.idxmax().month == 4",
        "About a thousand fewer die": "all(400 < each < 600 for each in saved)",
        "that to R is under half": "rule['log_r'] < 0.86 / 2 and rule['mobility'] < 1",
        "no response obeys that": "projected(0, 3).empty == ('high', 'low')",
        "not its gap of up to 250": "0 < widest < 200",
    },
    "hotz": {
        "on 90% to 94% of days": "0.89 < runs['coverage'].loc[21:].mean() < 0.95",
        "holds on average": "by_rki.r[late].mean() < 1",
        "above 1 on 26 and 27 March": "by_rki.r['2020-03-26':'2020-03-27'].min() > 1",
        "a higher R while cases grow": "rise[early].min() > 0.05 > abs(rise['2020-04':].mean())",
    },
    "grice": {
        "over 25,000 cases on 12 April": "jhu['2020-04-12'] > 25_000",
        "disagree on whether": "by_jhu.r['2020-04-11'] > 1 > by_ecdc.r['2020-04-11']",
        "all of its R as unreliable": "not by_jhu.reliable.any()",
        "doubles it": "round(((by_period[1] - 1) / (by_period[0] - 1))['2020-03-25']) == 2",
        "0.016, a tenth of that above": "round(errors[0], 2) == 0.16",
    },
    "koyama": {
        "R comes out near 1": "abs(allowing_for(0)['Hawkes, 95%']['r'].median() - 1) < 0.1",
        "Move the slider to 20": "abs(allowing_for(20)['Hawkes, 95%']['r'].median() - 0.6) < 0.1",
        "a factor of two": "round(factors['Brazil'].max() / factors['Brazil'].min()) == 2",
        "below 1 in the spring": "all(fits[n].r['2020-04-18'] < 1 for n in countries[:4])",
        "back above 1": "min(fits[n].r['2020-07-01'] for n in ('Japan', 'Australia')) > 1",
        "about 1 in July": "abs(fits['Brazil'].r['2020-07-15'] - 1) < 0.1",
        "about 10 to about 400": "[round(min(dispersions), -1), round(max(dispersions), -2)] == "
        "[10, 400]",
        "weakens the correlation": "table.drop('Denmark').corr().iloc[0, 1] > 0.7 > "
        "table.corr().iloc[0, 1]",
        "give us about 1.1": "round(then.r.iloc[-2], 1) == 1.1",
    },
    "arroyo-marioli": {
        "dips below 1 in February": "curves['World'].r[:'2020-02-29'].min() < 1",
        "most of the fall in mobility": "moving['r'][0] / moving['r'].min() > 0.75",
        "only the first column": "[abs(c) > 2.16 * se for _, (c, _, se) in table_2.values()] == "
        "[True, False, False, False]",
        "an R of 2.6 at 1.7": "round(seir[10]['r'].loc[:50].mean(), 1) == 1.7",
        "about two weeks after": "10 < np.ptp((seir[10][['true_r', 'r']] < 1).idxmax()) < 18",
        "nearly doubles the error": "1.6 < wandering['error'] / constant['error'] < 2",
        "three times in four": "0.7 < wandering['coverage'] < 0.8",
        "a constant share": "0.25 < constant['error'] < 0.3 and constant['coverage'] > 0.95",
        "gives 0.59 and 0.46": "[round(each.correlation, 2) for each in earlier] == [0.59, 0.46]",
    },
}


@pytest.mark.parametrize("paper", CLAIMS)
def test_the_prose_describes_our_output(paper, full_cache):
    cells = nbformat.read(ROOT / f"notebooks/papers/{paper}.ipynb", 4).cells
    names = {"__name__": "__main__", "np": np}
    exec("\n".join(cell.source for cell in cells if cell.cell_type == "code"), names)
    prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    for words, check in CLAIMS[paper].items():
        assert words in prose
        assert eval(check, names), words


def test_missing_data_are_said_to_be_missing_and_never_replaced(monkeypatch):
    shown = []
    monkeypatch.setattr("rtwidgets.widgets.course.papers.display", shown.append)
    shipped, data = rt.pages.real_data("sars2003"), rt.pages.real_data("sars2003", "ecdc_cases")
    assert shipped.at_hand("Figure 1")
    assert shipped["sars2003"].equals(rt.datasets.load("sars2003"))
    assert not data.at_hand("Figure <2>")
    [notice] = shown
    assert "Figure &lt;2&gt;: not shown" in notice.data
    assert "rtwidgets download" in data._repr_html_()
    with pytest.raises(rt.datasets.DownloadError):
        data["ecdc_cases"]


def test_numbers_side_by_side():
    interval = pd.Series({"r": 1.234, "lower": -0.5, "upper": 2.0, "reliable": True})
    rows = {"<b>R</b>": ("<i>", interval), "Lists": ([1200, None], np.array([-0.001, np.nan]))}
    html = rt.pages.beside(rows).data
    for words in ("&lt;b&gt;R", "&lt;i&gt;", "1.23 (−0.50 to 2.00)", "1,200; –", ">0.00; –"):
        assert words in html


def test_a_chart_takes_a_menu_bands_and_named_rows():
    frame = rt.Cori().fit(noisy_wave()).to_frame()
    choices = {"band": {"R": frame}, "words": pd.Series([1, 2], ["Mon", "Tue"])}
    chart = rt.pages.chart(choices.get, "", {"Show": list(choices)})
    band = chart._chart.shapes[0]
    assert np.nanmax(band.y) == frame["upper"][frame["reliable"]].max()
    control(chart, "Show").value = "words"
    assert chart._chart.x.marks == {0: "Mon", 1: "Tue"}
    assert chart._figure_content().answer == "Show: words"
    with pytest.raises(rt.InputError, match="lower and upper"):
        rt.pages.chart({"R": frame[["r"]]})


def test_an_overlay_of_sources_draws_and_credits_each_ones_counts():
    first, second = noisy_wave().rename("A"), noisy_wave(peak=900).iloc[10:].rename("B")
    first.attrs, second.attrs = {"source": "Agency"}, {"source": "University"}
    figure_content = rt.Cori().fit(first).plot(rt.Cori().fit(second))._figure_content()
    cases = figure_content.charts["cases"]
    assert [key.name for key in cases.keys] == ["Cases: A", "B"]
    np.testing.assert_array_equal(cases.shapes[1].y[:-1], second)
    assert cases.keys[1].pen == figure_content.charts["r"].keys[1].pen
    assert "Source: Agency; University." in figure_content.caption
    assert "both estimates are reliable" in figure_content.answer
