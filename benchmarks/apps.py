"""The apps in Chromium, against a bare bqplot page. Needs the test tools.

`python benchmarks/apps.py speed`, `memory` or `crowd`. The first two use the JHU data.
"""

import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median

import nbformat
import psutil
from playwright.sync_api import Browser, Page, sync_playwright

from rtwidgets.cli.serve import notebooks_folder
from rtwidgets.widgets.contents import APPS

PORT, VISITORS, MOVES, PATIENCE_SECONDS = 8931, 30, 15, 150
SLIDERS = {
    "Cori": "Window",
    "Fraser": "Window",
    "WallingaTeunis": "Window",
    "Kalman": "Days infectious",
    "Renewal": "Smoothness",
}
WIDGET = "import rtwidgets as rt\nw = rt.{}Widget(rt.datasets.load('jhu_cases')['Italy'][:1100])\n"
# The widget's own figures, with a slider that only swaps between two ready-made states.
REPLAY = """import ipywidgets as ipw, bqplot as bq, numpy as np
from rtwidgets.widgets.common import all_parts
marks = [p for p in all_parts(w) if isinstance(p, bq.Lines)]
slider = next(p for p in all_parts(w) if getattr(p, 'description', '').startswith({!r}))
states = []
for _ in range(2):
    slider.value += slider.step; w.estimate; states.append([m.y for m in marks])
changed = [(m, a, b) for m, a, b in zip(marks, *states) if not np.array_equal(a, b, equal_nan=True)]
bare = ipw.IntSlider(description='Bare')
bare.observe(lambda c: [setattr(m, 'y', (b, a)[c.new % 2]) for m, a, b in changed], 'value')
ipw.VBox([bare, w])"""
BARE = (
    "import bqplot as bq\ns = "
    "{'x': bq.LinearScale(), 'y': bq.LinearScale()}\nbq.Figure(marks=[bq.Lines(x=range(99), "
    "y=range(99), scales=s)])"
)
DRAWN = "[...document.querySelectorAll('path.line')].some(p => p.getAttribute('d')?.length > 300)"
# From a key press to the frame after the last change to any curve.
MOVE = """(handle, key) => new Promise(done => {
  const start = performance.now();
  let last, quiet = setTimeout(() => done(null), 3000);
  const watcher = new MutationObserver(() => requestAnimationFrame(() => {
    last = performance.now();
    clearTimeout(quiet);
    quiet = setTimeout(() => { watcher.disconnect(); done(last - start); }, 300);
  }));
  watcher.observe(document.body, { subtree: true, attributeFilter: ["d"] });
  handle.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
})"""


@contextmanager
def serving(folder: Path, plain_voila: bool = False) -> Iterator[psutil.Process]:
    ours = (
        f"from rtwidgets.cli.server import serve; serve({str(folder)!r}, {PORT}, False, "
        "'127.0.0.1', 40)"
    )
    voila = ["-m", "voila", str(folder), "--no-browser", f"--port={PORT}", "--Voila.ip=127.0.0.1"]
    command = [sys.executable, *(voila if plain_voila else ["-c", ours])]
    server = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    try:
        time.sleep(9)
        yield server
    finally:
        server.send_signal(signal.SIGINT)
        server.wait(60)


def visit(browser: Browser, name: str, wait: bool = True) -> tuple[Page, float]:
    page, start = browser.new_page(viewport={"width": 1366, "height": 768}), time.perf_counter()
    page.set_default_timeout(400_000)
    page.goto(f"http://127.0.0.1:{PORT}/voila/render/{name}.ipynb", wait_until="commit")
    if wait:
        page.wait_for_function(DRAWN)
    return page, time.perf_counter() - start


def first_chart(browser: Browser, name: str) -> float:
    times = []
    for _ in range(3):
        page, seconds = visit(browser, name)
        times.append(seconds)
        page.close()
        time.sleep(4)
    return median(times)


def repaint(page: Page, label: str) -> float:
    handle = page.locator(".widget-hslider:visible", has_text=label).locator(".noUi-handle").first
    keys = ("ArrowRight", "ArrowLeft")
    return median(filter(None, (handle.evaluate(MOVE, keys[n % 2]) for n in range(MOVES))))


def speed(browser: Browser) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder, template = Path(name), nbformat.read(notebooks_folder() / "explorer.ipynb", 4)
        shutil.copy(notebooks_folder() / "explorer.ipynb", folder)
        sources = {m: WIDGET.format(m) + REPLAY.format(label) for m, label in SLIDERS.items()}
        for title, source in {**sources, "bare": BARE}.items():
            template.cells = [nbformat.v4.new_code_cell(source)]
            nbformat.write(template, folder / f"{title}.ipynb")
        with serving(folder, plain_voila=True):
            bare = first_chart(browser, "bare")
        with serving(folder):
            ours = first_chart(browser, "explorer")
            print(f"First chart: {ours:.1f} s against {bare:.1f} s, or {ours / bare:.2f} times.\n")
            print("| Slider to repaint | ms | No computation | Ratio |\n|---|---|---|---|")
            for method, label in SLIDERS.items():
                page, _ = visit(browser, method)
                time.sleep(3)
                bare, ours = repaint(page, "Bare"), repaint(page, label)
                print(f"| {method} | {ours:.0f} | {bare:.0f} | {ours / bare:.2f} |", flush=True)
                page.close()


def memory(browser: Browser) -> None:
    for app in APPS:
        with serving(notebooks_folder()) as server:
            page, _ = visit(browser, app.page)
            for tab in page.locator(".lm-TabBar-tab").all():
                tab.click()
                time.sleep(1.5)
            largest = max(kernel.memory_info().rss for kernel in server.children())
            print(f"{app.title}: {largest / 1e6:.0f} MB", flush=True)
            page.close()


def crowd(browser: Browser) -> None:
    with serving(notebooks_folder()) as server:
        start, pages = time.perf_counter(), []
        for visitor in range(VISITORS):
            time.sleep(max(start + 60 * visitor / VISITORS - time.perf_counter(), 0))
            page = browser.new_page(viewport={"width": 1366, "height": 768})
            page.add_init_script(
                f"setInterval(() => window.drawn ??= {DRAWN} ? performance.now() : null, 500)"
            )
            page.evaluate(
                f"setTimeout(() => location = 'http://127.0.0.1:{PORT}/voila/render/explorer.ipynb')"
            )
            pages.append(page)
        arrived = time.perf_counter() - start
        while time.perf_counter() < start + PATIENCE_SECONDS:
            drawn = [page.evaluate("window.drawn") for page in pages]
            if all(drawn):
                break
            time.sleep(3)
        waits = [milliseconds / 1000 for milliseconds in drawn if milliseconds]
        print(f"{len(waits)} of {VISITORS} got a chart.", flush=True)
        for page, milliseconds in zip(list(pages), drawn, strict=True):
            if not milliseconds:
                print(f"One got only: {page.inner_text('body')[:150]!r}", flush=True)
                pages.remove(page)
        shared = sum(kernel.memory_full_info().pss for kernel in server.children()) / 1e6
        print(
            f"{VISITORS} arrived in {arrived:.0f} s, and waited {median(waits):.0f} s (at "
            f"most {max(waits):.0f})."
        )
        print(
            f"{shared / len(server.children()):.0f} MB a visitor, counting shared libraries once."
        )
        for page in pages:
            page.get_by_label("Method", exact=True).select_option(label="Cori")
            page.get_by_text("Cori R, 50% and 95%").wait_for(state="attached", timeout=60_000)
            page.goto("about:blank")
        time.sleep(5)
        print(
            f"Those could change method. {len(server.children())} kernels remain after they left."
        )


if __name__ == "__main__":
    with sync_playwright() as playwright:
        offline = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        chromium = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=[offline]
        )
        {"speed": speed, "memory": memory, "crowd": crowd}[sys.argv[1]](chromium)
