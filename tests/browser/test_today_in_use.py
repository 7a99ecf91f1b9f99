"""The today app, and the report as a reader opens it."""

import re

import pandas as pd
from playwright.sync_api import expect

import rtwidgets as rt
from driving import assert_slider_moves_the_curve, drag, headline, open_tab, save, wait_for_chart
from support import noisy_wave


def test_a_visitor_goes_back_a_month_replays_and_saves_a_report(page, apps):
    page.goto(apps + "voila/render/today.ipynb")
    wait_for_chart(page)
    expect(page.locator(".rtw-notes")).to_contain_text("Without the correction")
    page.locator(".rtw-cases-chart").hover()
    expect(page.locator(".rtw-panels")).to_contain_text("Without correction: R")
    slider = page.locator(".widget-hslider:visible", has_text="Pretend today is")
    drag(page, slider.locator(".noUi-handle").bounding_box(), 0.5, -3)
    expect(page.locator(".rtw-cases-chart")).to_contain_text("Finally reported")
    assert_slider_moves_the_curve(page, "Pretend today is")
    # The drag's last fit may still be on its way, and nothing can be saved meanwhile.
    page.wait_for_timeout(1000)
    expect(page.locator(".rtw-stale")).to_have_count(0)
    assert "Nowcast" in save(page, "Report").read_text().title()
    open_tab(page, "Replay")
    expect(headline(page)).to_contain_text("did better than the count so far")


def test_the_report_sorts_fetches_nothing_and_prints_a_region_to_a_page_at_most(page, tmp_path):
    cases = pd.DataFrame({"B": noisy_wave()[:50], "A": 3 * noisy_wave()[:50], "C": 0})
    rt.report(cases, tmp_path / "report.html")
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto((tmp_path / "report.html").as_uri())
    for heading, order in (("Last 7 days", "ABC"), ("Last 7 days", "BAC"), ("Region", "ABC")):
        page.get_by_role("button", name=heading).click()
        expect(page.locator("tbody th")).to_have_text(list(order))
    assert [url for url in requests if not url.startswith("data:")] == [page.url]
    pdf = page.pdf(prefer_css_page_size=True)
    assert re.search(rb"/MediaBox \[0 0 59[45][.\d]* 84[12]", pdf)
    assert len(re.findall(rb"/Type /Page\b", pdf)) <= 3
