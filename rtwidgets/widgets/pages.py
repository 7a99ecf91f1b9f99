"""The frame of the apps: a header for each page, and the landing page."""

from html import escape

import numpy as np
from IPython.display import HTML

from rtwidgets import datasets
from rtwidgets.charts.palette import GREY, pen_for
from rtwidgets.core.arrays import Floats
from rtwidgets.estimators import BUILT_IN
from rtwidgets.estimators.cori import Cori
from rtwidgets.estimators.sird import SIRD
from rtwidgets.widgets.common import stylesheet

__all__ = ["header", "landing"]

_APPS = (
    ("explorer", "Explorer", "Any outbreak or your own file, with one method or several."),
    (
        "forecast",
        "Forecast",
        "What the cases would do if R stayed, stepped, or followed your path.",
    ),
    ("countries", "Countries", "Curves, a map and a table of R around the world."),
    ("interventions", "Interventions", "Did the lockdown work? Event studies and regressions."),
    ("policy", "Policy", "Hidden infections in Belgium, and what followed tighter rules."),
)


def header(title: str = "") -> HTML:
    """A bar with the page's title, a link home and, under Voilà, a switch of theme."""
    return HTML(_header(title))


def landing() -> HTML:
    """What the toolkit offers, with a link to each app."""
    methods = "".join(
        f'<li style="border-color:{pen_for(method.title).colour}"><strong>{escape(method.title)}'
        f"</strong>{escape(method._description())}</li>"
        for method in (*BUILT_IN, SIRD)
    )
    apps = "".join(
        _themed_link(f"{page}.ipynb", f"<strong>{title}</strong>{line}", "rtw-app")
        for page, title, line in _APPS
    )
    rows = "".join(
        f"<tr><td>{escape(info.title)}</td><td>{escape(info.source)}</td>"
        f"<td>{escape(info.licence)}</td></tr>"
        for info in map(datasets.info, datasets.names())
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
    </div>
    <figure>{_picture()}
      <figcaption>R (log scale) and daily cases: SARS in Hong Kong, 2003</figcaption>
    </figure>
  </div>
  <h2>Apps</h2>
  <div class="rtw-cards">{apps}</div>
  <h2>Methods</h2>
  <ul class="rtw-cards">{methods}</ul>
  <h2>Data</h2>
  <p>The six historical outbreaks work offline. COVID-19 data are downloaded when first chosen.</p>
  <table><thead><tr><th>Data set</th><th>Source</th><th>Licence</th></tr></thead>
  <tbody>{rows}</tbody></table>
</div>"""
    )


def _header(title: str) -> str:
    return (
        f'{stylesheet()}<nav class="rtw rtw-header">'
        f"{_themed_link('index.ipynb', 'rtwidgets', 'rtw-home')}<span>{escape(title)}</span>"
        '<span class="rtw-theme"><a class="rtw-if-light" href="?theme=dark">Dark theme</a>'
        '<a class="rtw-if-dark" href="?theme=light">Light theme</a></span></nav>'
    )


def _themed_link(page: str, text: str, style: str) -> str:
    """Voilà keeps the theme in the address, so each theme has its own link."""
    return (
        f'<a class="{style} rtw-if-light" href="{page}" target="_self">{text}</a>'
        f'<a class="{style} rtw-if-dark" href="{page}?theme=dark" target="_self">{text}</a>'
    )


def _picture() -> str:
    """A sketch of a real estimate. Plain SVG appears long before a widget would."""
    cases = datasets.load("sars2003")
    frame = Cori(generation=datasets.info("sars2003").generation).fit(cases).to_frame()
    x = np.linspace(0, 480, len(frame))
    kept = frame["reliable"].cummax().to_numpy() & frame["reliable"][::-1].cummax().to_numpy()[::-1]
    r, lower, upper = (
        112 - 40 * np.log(frame[name].to_numpy()[kept]) for name in ("r", "lower", "upper")
    )
    bars = 220 - 50 * (cases / cases.max()).to_numpy()[:, 0]
    colour = pen_for(BUILT_IN[0].title).colour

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
