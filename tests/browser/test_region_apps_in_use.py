import pandas as pd
import pytest
from playwright.sync_api import expect

from driving import assert_slider_moves_the_curve, choose, headline, open_tab, save, wait_for_chart


def test_countries_with_the_map(page, apps_with_data):
    errors = []
    page.on("pageerror", lambda error: errors.append(error))
    page.goto(apps_with_data + "voila/render/countries.ipynb")
    expect(headline(page)).to_contain_text("in Italy")
    page.get_by_placeholder("Type to search").fill("Japan")
    page.keyboard.press("Enter")
    expect(page.locator(".rtw-r-chart")).to_contain_text("Japan")
    expect(page.locator(".rtw-filling:visible")).to_have_count(0)

    in_brazil = page.evaluate_handle(
        "[...document.querySelectorAll('.rtw-map path')].findLast(p => p.__data__?.id === 76)"
    ).as_element()
    in_brazil.hover()
    expect(page.get_by_text("Brazil: R = ")).to_be_visible()
    in_brazil.click()
    expect(headline(page)).to_contain_text("in Brazil")
    day = page.locator(".rtw-row .widget-hslider .widget-label")
    first = day.inner_text()
    page.locator(".widget-play button").first.click()
    expect(day).not_to_have_text(first)
    page.locator(".widget-play button").first.click()

    page.locator(".jupyter-widget-tag", has_text="Italy").locator("i").click()
    expect(headline(page)).not_to_contain_text("Italy")
    page.get_by_label("Show the stringency of measures").check()
    expect(page.locator(".rtw-body")).to_contain_text("Stringency of measures, 0 to 100")
    open_tab(page, "Table")
    page.get_by_role("button", name="Cases per 100,000").click()
    expect(page.locator(".rtw-table:visible tbody tr").first).to_contain_text("San Marino")
    assert errors == []


def test_countries_offline_and_with_an_upload(page, apps):
    page.goto(apps)
    page.get_by_role("link", name="Countries Curves").click()
    wait_for_chart(page)
    expect(page.locator(".rtw-banner:visible")).to_contain_text("These are simulated regions")
    expect(page.locator(".rtw-map")).to_be_hidden()
    for tab, words in [
        ("Heat map", "R in 14 regions"),
        ("Initial R", "averages"),
        ("Agreement", "correlate"),
    ]:
        open_tab(page, tab)
        expect(headline(page)).to_contain_text(words)
    assert len(pd.read_csv(save(page, "CSV"), comment="#")) == 14

    open_tab(page, "Curves and map")
    cases = pd.DataFrame(
        {"North": range(50, 110), "South": range(200, 140, -1)},
        pd.date_range("2024-01-01", periods=60, name="date"),
    )
    file = {"name": "towns.csv", "mimeType": "text/csv", "buffer": cases.to_csv().encode()}
    page.locator("input[type=file]").first.set_input_files(file)
    expect(headline(page)).to_contain_text("in South")


def test_interventions_on_the_papers_data(page, apps_with_data):
    page.goto(apps_with_data + "voila/render/interventions.ipynb")
    expect(headline(page)).to_contain_text("2.10 on day 0 and 1.00 on day 21")
    assert_slider_moves_the_curve(page, "Days after")
    open_tab(page, "Regression")
    expect(headline(page)).to_contain_text("These data cannot tell: 12% lower")
    page.get_by_label("Control for mobility").check()
    expect(page.locator(".rtw-table:visible")).to_contain_text("−0.104")
    choose(page, "Leave out", "Italy")
    expect(page.locator(".rtw-table:visible")).not_to_contain_text("−0.104")
    for tab, words in [("Validation", "growth in deaths"), ("Power", "by day 2")]:
        open_tab(page, tab)
        expect(headline(page)).to_contain_text(words)


def test_interventions_offline_with_uploaded_dates(page, apps):
    page.goto(apps + "voila/render/interventions.ipynb")
    expect(page.locator(".rtw-banner:visible")).to_contain_text("These are simulated regions")
    open_tab(page, "Dates")
    expect(headline(page)).to_contain_text("5 measures in 14 regions")
    dates = b"Place,<i>Masks</i>\nRegion 01,2020-03-20\nRegion 02,2020-03-25\nAtlantis,2020-03-25\n"
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Upload dates").click()
    chooser.value.set_files({"name": "dates.csv", "mimeType": "text/csv", "buffer": dates})
    expect(page.locator(".rtw-notes")).to_contain_text("Atlantis")
    open_tab(page, "Event study")
    expect(headline(page)).to_contain_text("Did R drop suddenly at <i>masks</i>?")


@pytest.mark.parametrize("app", ["countries", "interventions", "policy", "lab"])
def test_no_tab_sticks_out_of_a_phone(page, apps, app):
    page.set_viewport_size({"width": 400, "height": 800})
    page.goto(f"{apps}voila/render/{app}.ipynb")
    wait_for_chart(page)
    for tab in page.locator(".lm-TabBar-tab").all()[1:]:
        before = headline(page).inner_text()
        tab.click()
        expect(headline(page)).not_to_have_text(before)
        box = page.locator(".rtw-body").bounding_box()
        assert box["x"] + box["width"] <= 400
        assert page.evaluate("document.documentElement.scrollWidth") <= 400
