import pandas as pd
import pytest
from playwright.sync_api import expect

import rtwidgets as rt
from driving import (
    EXPLORER,
    assert_slider_moves_the_curve,
    choose,
    drag,
    headline,
    open_explorer,
    save,
    wait_for_chart,
)
from rtwidgets.core.sentences import answer
from support import run_code

INFO = rt.datasets.info("sars2003")
SARS = rt.Renewal(generation=INFO.generation, delay=INFO.delay).fit(rt.datasets.load("sars2003"))


def test_offline_from_the_landing_page_to_every_method(page, apps):
    errors = []
    page.on("pageerror", lambda error: errors.append(error))
    page.goto(apps)
    page.get_by_role("link", name="Open the explorer").click()
    wait_for_chart(page)
    expect(headline(page)).to_have_text(answer(SARS))
    expect(page.get_by_label("Generation time")).to_have_value("SARS")
    assert_slider_moves_the_curve(page, "Mean (days)")

    choose(page, "Data set", "Influenza, Baltimore, 1918")
    expect(page.get_by_label("Generation time")).to_have_value("Influenza")
    for method, slider in [
        ("Cori", "Window"),
        ("Kalman", "Days infectious"),
        ("Fraser", "Shift"),
        ("Wallinga-Teunis", "Window"),
    ]:
        choose(page, "Method", method)
        expect(page.locator(".rtw-r-chart")).to_contain_text(f"{method} R")
        assert_slider_moves_the_curve(page, slider)

    page.get_by_label("Compare methods").check()
    expect(headline(page)).to_contain_text("methods are reliable")
    expect(page.locator(".rtw-r-chart")).to_contain_text("Kalman")
    choose(page, "Data set", "COVID-19 cases, 2020–23 (JHU)")
    expect(page.locator(".rtw-banner:visible")).to_contain_text("These are simulated data")
    assert errors == []


def test_a_jhu_country_over_all_its_days(page, apps_with_data):
    open_explorer(page, apps_with_data)
    choose(page, "Data set", "COVID-19 cases, 2020–23 (JHU)")
    choose(page, "Region", "Japan")
    expect(headline(page)).to_contain_text("2 March 2023")
    for chart in ("r", "cases"):
        expect(page.locator(f".rtw-{chart}-chart")).to_contain_text("Jan 2021")
    assert_slider_moves_the_curve(page, "Smoothness")


def test_a_grey_days_reason_fits_on_a_phone(page, apps):
    page.set_viewport_size({"width": 400, "height": 768})
    open_explorer(page, apps)
    plot = page.locator(".rtw-r-chart .plotarea_background")
    plot.scroll_into_view_if_needed()
    box, readout = plot.bounding_box(), page.locator(".rtw-readout")
    grey_day = SARS.r[~SARS.reliable].first_valid_index()
    page.mouse.move(box["x"] + box["width"] * (grey_day - 0.5) / 121, box["y"] + 50)
    expect(readout).to_contain_text("unreliable because")
    shown = readout.bounding_box()
    assert 0 <= shown["x"] < shown["x"] + shown["width"] <= 400
    assert readout.evaluate("box => box.scrollWidth <= box.clientWidth")


def test_hover_zoom_log_and_exports(page, apps):
    open_explorer(page, apps)
    plot = page.locator(".rtw-r-chart .plotarea_background").bounding_box()
    page.mouse.move(plot["x"] + plot["width"] * 39.5 / 121, plot["y"] + 50)
    expect(page.locator(".rtw-readout")).to_contain_text(f"Day 40R: {SARS.r[40]:.2f}")

    strip = page.locator(".rtw-overview .plotarea_background").bounding_box()
    drag(page, strip, 24.5 / 107, 59.5 / 107)
    expect(headline(page)).to_contain_text("on day 60")
    page.get_by_role("button", name="Show all days").click()
    expect(headline(page)).to_have_text(answer(SARS))

    zero = page.locator(".rtw-r-chart .tick").get_by_text("0", exact=True)
    expect(zero).to_have_count(1)
    page.get_by_role("button", name="Log scale").click()
    expect(zero).to_have_count(0)

    numbers = pd.read_csv(save(page, "CSV"), index_col="day")
    pd.testing.assert_series_equal(numbers["r"], SARS.r, check_index_type=False)
    assert save(page, "PNG").read_bytes().startswith(b"\x89PNG")
    assert "Renewal R" in save(page, "SVG").read_text(encoding="utf-8")
    assert run_code(save(page, "Python").read_text())["estimate"].r.equals(SARS.r)
    page.get_by_role("button", name="Show the code").click()
    expect(page.locator(".rtw-code")).to_contain_text("rt.datasets.load('sars2003')")


@pytest.mark.parametrize(("width", "theme"), [(1366, "dark"), (400, "light")])
def test_nothing_sticks_out_of_the_page(page, apps, width, theme):
    page.set_viewport_size({"width": width, "height": 768})
    open_explorer(page, apps, f"?theme={theme}")
    rightmost = page.evaluate(
        """Math.max(...[...document.querySelectorAll('.rtw :is(select, button, p, .bqplot, text)')]
            .map(part => part.getBoundingClientRect().right))"""
    )
    assert width - 40 < rightmost <= width
    sidebar = page.locator(".rtw-sidebar").bounding_box()
    results = page.locator(".rtw-results").bounding_box()
    is_answer_first = sidebar["y"] >= results["y"] + results["height"]
    assert is_answer_first == (width == 400)


def test_jupyterlab(page, lab):
    page.goto(f"{lab}lab/tree/notebooks/explorer.ipynb?token=test&reset")
    expect(page.get_by_text("Python 3 (ipykernel) | Idle")).to_be_visible()
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.locator('.lm-Menu [data-command="runmenu:run-all"]').click()
    wait_for_chart(page)
    assert_slider_moves_the_curve(page, "Smoothness")


def test_voila_under_a_jupyter_server_with_a_base_url_as_on_binder(page, lab):
    page.goto(f"{lab}voila/render/notebooks/index.ipynb?token=test")
    page.get_by_role("link", name="Open the explorer").click()
    wait_for_chart(page)
    assert page.url == lab + EXPLORER.replace("explorer", "notebooks/explorer")
    assert_slider_moves_the_curve(page, "Smoothness")


def test_a_long_legend_wraps_on_a_phone(page, apps):
    page.set_viewport_size({"width": 400, "height": 768})
    open_explorer(page, apps)
    page.get_by_label("Compare methods").check()
    page.get_by_role("checkbox", name="Fraser").check()
    last = page.locator(".rtw-wrapped").get_by_text("Wallinga-Teunis")
    expect(last).to_be_visible()
    assert last.bounding_box()["x"] + last.bounding_box()["width"] <= 400
    page.set_viewport_size({"width": 1366, "height": 768})
    expect(last).to_have_count(0)
