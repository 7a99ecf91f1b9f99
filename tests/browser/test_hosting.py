import json
import signal
import time

import psutil
import pytest
import requests
import websocket
from playwright.sync_api import expect

from driving import EXPLORER, choose, headline, open_explorer, wait_for_chart


def test_a_shared_link_and_no_other_host(page, apps):
    unreachable = []
    page.on("requestfailed", lambda request: unreachable.append(request.failure))
    open_explorer(page, apps)
    choose(page, "Data set", "Influenza, Baltimore, 1918")
    choose(page, "Method", "Cori")
    expect(page.locator(".rtw-r-chart")).to_contain_text("Cori R")
    said = headline(page).text_content()
    page.get_by_role("button", name="Share").click()
    page.wait_for_function("location.search.includes('state=1.')")
    page.reload()
    expect(headline(page)).to_have_text(said)
    page.goto(page.url[:-25])
    expect(page.locator(".rtw-link-note")).to_contain_text("these are the defaults")
    assert not any("NAME_NOT_RESOLVED" in reason for reason in unreachable)


def test_a_link_under_a_base_url_leaves_out_the_token(page, lab):
    page.goto(f"{lab}voila/render/notebooks/lab.ipynb?token=test")
    choose(page, "Curve of R", "Two waves")
    page.get_by_role("button", name="Share").click()
    page.wait_for_function("location.search.includes('state=1.')")
    assert page.url.startswith(lab)
    assert "token" not in page.url
    page.reload()
    expect(page.get_by_label("Curve of R")).to_have_value("Two waves")


@pytest.mark.parametrize(
    "path",
    [
        "voila/tree",
        "voila/api/contents",
        "voila/files/index.ipynb",
        "voila/render/..%2Fpyproject.toml",
        "api/kernels",
    ],
)
def test_only_the_pages_are_served(apps, path):
    assert requests.get(apps + path).status_code in (403, 404)


def test_a_foreign_host_name_is_refused(apps):
    assert requests.get(apps + EXPLORER, headers={"Host": "other.invalid"}).status_code == 403


def test_a_visitor_cannot_run_code(page, apps, tmp_path):
    with page.expect_websocket() as opened:
        open_explorer(page, apps)
    socket = websocket.create_connection(opened.value.url.partition("?")[0], timeout=30)
    code = f"open({str(tmp_path / 'ran')!r}, 'w')"
    for kind, content in (
        ("execute_request", {"code": code, "silent": False}),
        ("kernel_info_request", {}),
    ):
        header = {"msg_id": kind, "msg_type": kind, "session": "a", "version": "5.3"}
        socket.send(
            json.dumps(
                {
                    "header": header,
                    "parent_header": {},
                    "metadata": {},
                    "content": content,
                    "channel": "shell",
                }
            )
        )
    while json.loads(socket.recv())["parent_header"].get("msg_id") != "kernel_info_request":
        pass
    socket.close()
    assert not (tmp_path / "ran").exists()


def test_a_full_server_says_so_until_a_visitor_leaves_and_stops_cleanly(browser, small_server):
    first, second = browser.new_page(), browser.new_page()
    open_explorer(first, small_server)
    assert second.goto(small_server + EXPLORER).status == 503
    expect(second.locator("h1")).to_have_text("Every place is taken")
    first.goto("about:blank")
    deadline = time.monotonic() + 30
    while second.reload().status == 503 and time.monotonic() < deadline:
        time.sleep(0.2)
    wait_for_chart(second)

    port = f"--port={small_server.split(':')[-1].strip('/')}"
    [server] = [each for each in psutil.Process().children() if port in each.cmdline()]
    kernels = server.children(recursive=True)
    server.send_signal(signal.SIGINT)
    assert kernels
    assert psutil.wait_procs([*kernels, server], timeout=30)[1] == []
    first.close()
    second.close()
