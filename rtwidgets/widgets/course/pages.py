"""The frame of the apps: a header for each page, a chart for lessons, and the landing page."""

from collections.abc import Mapping
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np
from IPython.display import HTML

from rtwidgets.core.arrays import Floats
from rtwidgets.core.estimator import Estimator, description_of, pen_of
from rtwidgets.core.parameters import number
from rtwidgets.core.pens import GREY
from rtwidgets.datasets import info, load
from rtwidgets.datasets.catalogue import CATALOGUE
from rtwidgets.estimators import BUILT_IN
from rtwidgets.estimators.cori import Cori
from rtwidgets.estimators.sird import SIRD
from rtwidgets.widgets.course.contents import APPS, LESSONS, PAPERS, Entry
from rtwidgets.widgets.course.line_list import LineListView
from rtwidgets.widgets.course.live_chart import LiveChart
from rtwidgets.widgets.course.papers import RealData, beside_html
from rtwidgets.widgets.course.questions.answers import Choice, Curve, Number, Words
from rtwidgets.widgets.course.questions.worksheet import Worksheet
from rtwidgets.widgets.elements.layout import stylesheet
from rtwidgets.widgets.shell.figure_widget import is_under_voila
from rtwidgets.widgets.shell.page import figure_of, shared

if TYPE_CHECKING:
    from ipywidgets import DOMWidget

    from rtwidgets.simulate.outbreak import Outbreak

__all__ = [
    "Choice",
    "Curve",
    "Number",
    "Words",
    "beside",
    "chart",
    "figure_of",
    "header",
    "landing",
    "lesson",
    "line_list",
    "paper",
    "real_data",
    "shared",
    "worksheet",
]
_THEME_SWITCH = (
    '<span class="rtw-theme">'
    '<a class="rtw-if-light" href="?theme=dark" target="_self">Dark theme</a>'
    '<a class="rtw-if-dark" href="?theme=light" target="_self">Light theme</a></span>'
)


def header(title: str = "") -> HTML:
    """A bar with the page's title, a link home and, under Voilà, a switch of theme."""
    return HTML(_header(title))


def lesson(position: int) -> HTML:
    """The header of one of the course's lessons, with links to its neighbours."""
    at = number("position", position, 1, len(LESSONS), int) - 1
    links = "".join(
        _themed_link(f"{LESSONS[other].page}.ipynb", text, "rtw-lesson")
        for other, text in ((at - 1, "Previous"), (at + 1, "Next"))
        if 0 <= other < len(LESSONS)
    )
    return HTML(_header(f"Lesson {position}", "../", links))


def paper(title: str) -> HTML:
    """The header of a notebook in the folder of papers."""
    return HTML(_header(title, "../", '<span class="rtw-lesson rtw-paper"></span>'))


def real_data(*names: str) -> RealData:
    """Data sets for a page that must not use simulated ones: `data[name]` gives each.

    It displays as their credits, or as the reason why they cannot be had. Put what needs them
    under `if data.at_hand("Figure 3"):`, which otherwise says that this is left out.
    """
    return RealData(names)


def beside(rows: Mapping[str, tuple[object, object]], title: str = "", decimals: int = 2) -> HTML:
    """A table with the paper's value and ours for each label.

    A value is text, a number, a date, a list of those, or a row with r, lower and upper.
    """
    return HTML(beside_html(rows, title, number("decimals", decimals, 0, 12, int)))


def chart(
    source: Any,
    title: str = "",
    sliders: dict[str, tuple[float, float, float] | list[str]] | None = None,
    *,
    rule: float | None = None,
    limits: tuple[float, float] | None = None,
    log: bool = False,
) -> "LiveChart":
    """Lines for a dict or frame of series by day, or for a function that returns one.

    `sliders` gives each of the function's arguments, in order, a label and its (lowest, highest,
    first) values, or a list of words for a menu. A series whose name starts with "True" or "Truth"
    is drawn boldly. An estimate's or a forecast's `to_frame()` is drawn with its interval, and
    grey where it is unreliable. `limits` holds the vertical axis still.
    """
    return LiveChart(source, title, sliders or {}, rule, limits, log)


def worksheet(title: str, *, seed: int | None = None, in_order: bool = False) -> Worksheet:
    """Asks a lesson's questions, marks the answers, and saves them as a page to hand in.

    With `in_order`, each question waits until the one before it is finished. Under Voilà,
    `?seed=7` in the address replaces `seed`. Displayed, a worksheet says which seed is in use.
    """
    return Worksheet(title, seed, in_order)


def line_list(outbreak: "Outbreak", week: int) -> "DOMWidget":
    """The cases of `simulate.new_outbreak` as they stood each week up to this one, with a CSV."""
    return LineListView(outbreak, week)


def landing() -> HTML:
    """What the toolkit offers, with a link to each app."""
    every_method: list[type[Estimator]] = [*BUILT_IN, SIRD]
    methods = "".join(
        f'<li style="border-color:{pen_of(method).colour}"><strong>{escape(method.title)}'
        f"</strong>{escape(description_of(method))}</li>"
        for method in every_method
    )
    papers = "".join(
        _themed_link(f"papers/{page}.ipynb", f"<strong>{authors}</strong>{line}", "rtw-app")
        for page, (authors, line) in PAPERS.items()
    )
    first_lesson = f"course/{LESSONS[0].page}.ipynb"
    rows = "".join(
        f"<tr><td>{escape(each.title)}</td><td>{escape(each.source)}</td>"
        f"<td>{escape(each.licence)}</td></tr>"
        for each in CATALOGUE.values()
    )
    return HTML(
        f"""{_header("")}
<div class="rtw rtw-landing">
  <div class="rtw-hero">
    <div>
      <h1>Is the epidemic growing or shrinking?</h1>
      <p>The reproduction number R is how many people each case infects. Above 1 an outbreak grows;
      below 1 it fades. Pick an outbreak, move a slider, and see what each method says about R, how
      sure it is, and when not to believe it.</p>
      {_themed_link("explorer.ipynb", "Open the explorer", "rtw-call")}
      <p class="rtw-start">New to R? Take {_themed_link(first_lesson, "the first lesson", "")}.
      Have a line list? Open {_themed_link("today.ipynb", "Today", "")}.</p>
    </div>
    <figure>{_picture()}
      <figcaption>R (log scale) and daily cases: SARS in Hong Kong, 2003</figcaption>
    </figure>
  </div>
  <h2>Apps</h2>
  <div class="rtw-cards">{_cards(APPS)}</div>
  <h2>A course in eleven lessons</h2>
  <div class="rtw-cards">{_cards(LESSONS, "course/")}</div>
  <h2>The papers, remade</h2>
  <div class="rtw-cards rtw-papers">{papers}</div>
  <h2>Methods</h2>
  <ul class="rtw-cards">{methods}</ul>
  <h2>Data</h2>
  <p>The six historical outbreaks work offline. Other data are downloaded when first chosen.</p>
  <table><thead><tr><th>Data set</th><th>Source</th><th>Licence</th></tr></thead>
  <tbody>{rows}</tbody></table>
</div>"""
    )


def _cards(entries: tuple[Entry, ...], folder: str = "") -> str:
    return "".join(
        _themed_link(
            f"{folder}{entry.page}.ipynb",
            f"{entry.picture()}<strong>{f'{at}. ' if folder else ''}{entry.title}</strong>"
            f"{entry.line}",
            "rtw-app",
        )
        for at, entry in enumerate(entries, 1)
    )


def _header(title: str, root: str = "", links: str = "") -> str:
    return (
        f'{stylesheet()}<nav class="rtw rtw-header">'
        f"{_themed_link(root + 'index.ipynb', 'rtwidgets', 'rtw-home')}"
        f"<span>{escape(title)}</span> {links}{_THEME_SWITCH if is_under_voila() else ''}</nav>"
    )


def _themed_link(page: str, text: str, style: str) -> str:
    """Voilà keeps the theme in the address, so each theme has its own link."""
    if not is_under_voila():  # a notebook that is not trusted loses its styles, and would show both
        return f'<a class="{style}" href="{page}" target="_self">{text}</a>{" " * bool(style)}'
    return (
        f'<a class="{style} rtw-if-light" href="{page}" target="_self">{text}</a>'
        f'<a class="{style} rtw-if-dark" href="{page}?theme=dark" target="_self">{text}</a>'
    )


def _picture() -> str:
    """A sketch of a real estimate. Plain SVG appears long before a widget would."""
    cases = load("sars2003")
    frame = Cori(generation=info("sars2003").generation).fit(cases).to_frame()
    x = np.linspace(0, 480, len(frame))
    kept = frame["reliable"].cummax().to_numpy() & frame["reliable"][::-1].cummax().to_numpy()[::-1]
    r, lower, upper = (
        112 - 40 * np.log(frame[name].to_numpy()[kept]) for name in ("r", "lower", "upper")
    )
    bars = 220 - 50 * (cases / cases.max()).to_numpy()[:, 0]
    colour = pen_of(BUILT_IN[0]).colour

    def points(x: Floats, y: Floats) -> str:
        return " ".join(f"{a:.1f},{b:.1f}" for a, b in zip(x, y, strict=True))

    band = points(np.r_[x[kept], x[kept][::-1]], np.r_[upper, lower[::-1]])
    return (
        '<svg viewBox="0 0 480 220" role="img" aria-label="R peaks twice, then stays below 1">'
        f'<polygon points="0,220 {points(x, bars)} 480,220" fill="{GREY}" opacity=".45"/>'
        f'<path d="M0 112H480" stroke="{GREY}"/>'
        f'<text x="0" y="106" font-size="12" fill="{GREY}">R = 1</text>'
        f'<polygon points="{band}" fill="{colour}" opacity=".22"/>'
        f'<polyline points="{points(x[kept], r)}" fill="none" stroke="{colour}" stroke-width="2"/>'
        "</svg>"
    )
