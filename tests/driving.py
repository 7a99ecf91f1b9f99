"""What a visitor does in the browser."""

from playwright.sync_api import expect

EXPLORER = "voila/render/explorer.ipynb"
_CURVES = """() => [...document.querySelectorAll('.rtw-r-chart path.line')]
    .map(path => path.getAttribute('d')).join()"""


def curves(page):
    return page.evaluate(_CURVES)


def wait_for_chart(page):
    page.wait_for_function(f"({_CURVES})().length > 1000")


def open_explorer(page, address, query=""):
    page.goto(address + EXPLORER + query)
    wait_for_chart(page)


def headline(page):
    return page.locator(".rtw-headline")


def choose(page, menu, option):
    page.get_by_label(menu, exact=True).select_option(label=option)


def open_tab(page, title):
    page.locator(".lm-TabBar-tab", has_text=title).click()


def drag(page, box, start, end):
    """Drag across a box, between two fractions of its width."""
    y = box["y"] + box["height"] / 2
    page.mouse.move(box["x"] + start * box["width"], y)
    page.mouse.down()
    page.mouse.move(box["x"] + end * box["width"], y, steps=8)
    page.mouse.up()


def assert_slider_moves_the_curve(page, label):
    expect(page.locator(".rtw-stale")).to_have_count(0)
    before = curves(page)
    handle = page.locator(".widget-hslider:visible", has_text=label).locator(".noUi-handle")
    handle.scroll_into_view_if_needed()
    drag(page, handle.bounding_box(), 0.5, 4)
    page.wait_for_function(f"before => ({_CURVES})() !== before", arg=before)


def save(page, button):
    with page.expect_download() as download:
        page.get_by_role("button", name=button, exact=True).click()
    return download.value.path()
