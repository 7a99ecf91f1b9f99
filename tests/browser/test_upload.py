import numpy as np
import pandas as pd
from playwright.sync_api import expect

from driving import choose, headline, open_explorer, save, wait_for_chart
from rtwidgets.readers import limits
from support import noisy_wave


def upload(page, path):
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Upload a file").click()
    chooser.value.set_files(path)


def test_upload_overrule_mask_and_paste(page, apps, tmp_path):
    open_explorer(page, apps)
    path = tmp_path / "cases.csv"
    path.write_text("nothing to see")
    upload(page, path)
    expect(page.locator(".rtw-upload")).to_contain_text("no dates or numbers")
    expect(headline(page)).to_contain_text("on day ")

    pd.DataFrame({"<b>x</b>": noisy_wave(), "=1+1": noisy_wave(seed=1)}).to_csv(path)
    upload(page, path)
    expect(page.locator(".rtw-first-rows th").nth(1)).to_have_text("<b>x</b>")
    expect(headline(page)).to_contain_text("June 2020")
    choose(page, "Role of =1+1", "Cases")
    expect(page.locator(".rtw-upload")).to_contain_text("read one series")
    page.get_by_role("button", name="Close").click()

    page.get_by_text("Leave days out").click()
    plot = page.locator(".rtw-cases-chart .plotarea_background")
    plot.scroll_into_view_if_needed()
    expect(page.get_by_label("Masked days")).to_be_visible()
    box = plot.bounding_box()
    page.mouse.click(box["x"] + box["width"] * 31.5 / 134, box["y"] + 20)
    expect(page.locator(".rtw-notes")).to_contain_text("Masked, as not reported: 1 April 2020")
    numbers = pd.read_csv(save(page, "CSV"))
    assert set(numbers["region"]) == {"'=1+1"}
    assert list(numbers["date"][numbers["cases"].isna()]) == ["2020-04-01"]

    page.get_by_role("button", name="Paste", exact=True).click()
    page.get_by_label("Pasted cases").fill(noisy_wave(45).to_csv(sep="\t", header=False))
    page.get_by_role("button", name="Use these cases").click()
    expect(headline(page)).to_contain_text("April 2020")


def test_a_question_is_answered_by_ticks_and_a_guess_by_its_button(page, apps, tmp_path):
    open_explorer(page, apps)
    wide = pd.DataFrame({"Influenza": noisy_wave(), "RSV": noisy_wave(seed=1)})
    long = wide.rename_axis(index="date", columns="pathogen").stack().rename("cases")
    pd.concat({"Hill": long, "Lake": long}, names=["region"]).to_csv(tmp_path / "long.csv")
    upload(page, tmp_path / "long.csv")
    page.get_by_label("pathogen: RSV").press("Space")
    expect(headline(page)).to_contain_text("June 2020")
    expect(page.get_by_label("pathogen: RSV")).to_be_focused()

    wide.set_axis(["Upton", "Downton"], axis=1).to_csv(tmp_path / "wide.csv")
    upload(page, tmp_path / "wide.csv")
    page.get_by_role("button", name="That is right").click()
    expect(page.locator(".rtw-first-rows")).to_be_hidden()
    page.get_by_role("button", name="Check", exact=True).click()
    expect(page.get_by_label("Role of Upton")).to_have_value("A region's cases")
    expect(page.locator(".rtw-upload .bqplot")).to_contain_text("Downton")


def test_the_largest_upload_keeps_the_connection_on_a_stock_jupyter_server(page, lab, tmp_path):
    page.goto(f"{lab}voila/render/notebooks/explorer.ipynb?token=test")
    wait_for_chart(page)
    path = tmp_path / "large.csv"
    with path.open("wb") as file:
        file.truncate(limits.UPLOAD_BYTES + 1)
    upload(page, path)
    expect(page.locator(".rtw-upload")).to_contain_text("over the limit of 25 MB")

    table = pd.DataFrame(
        {
            "date": pd.date_range("2020-01-01", periods=1000).repeat(500),
            "region": [f"{number:>03} {'x' * 29}" for number in range(500)] * 1000,
            "cases": np.random.default_rng(0).integers(100, 200, 500_000),
        }
    )
    table.to_csv(path, index=False, lineterminator="\n")
    assert 0.98 * limits.UPLOAD_BYTES < path.stat().st_size <= limits.UPLOAD_BYTES
    upload(page, path)
    expect(headline(page)).to_contain_text("September 2022")
