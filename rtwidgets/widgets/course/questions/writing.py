"""Questions as HTML that needs no kernel: for a saved notebook, and for the page to hand in."""

import base64
from functools import cache
from inspect import cleandoc
from typing import Any

import jinja2
import mistune

from rtwidgets.charts.figure_content import FigureContent
from rtwidgets.widgets.course.questions.answers import Curve
from rtwidgets.widgets.course.questions.question import Question
from rtwidgets.widgets.course.questions.sketch import sketch_chart

_DOTS_PER_INCH = 110
_to_html = mistune.create_markdown(escape=True, plugins=["table"])


def from_markdown(text: str) -> str:
    return str(_to_html(cleandoc(text)))


def drawing_of(question: Question) -> str:
    """The student's curve as a PNG in base 64, or nothing."""
    from rtwidgets.charts.still.page import as_bytes

    if not (isinstance(curve := question.answer, Curve) and question.attempts):
        return ""
    chart = sketch_chart(curve, curve._points(question.attempts[-1].entered), question.is_done)
    figure = FigureContent("", "", {"drawing": chart}).figure()
    return base64.b64encode(as_bytes(figure, "png", _DOTS_PER_INCH)).decode()


def written(template: str, **values: Any) -> str:
    return _templates().get_template(template).render(**values)


@cache
def _templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.ChoiceLoader(
            [
                jinja2.PackageLoader(__package__ or "", "page"),
                jinja2.PackageLoader("rtwidgets.situation", "page"),  # for its styles
            ]
        ),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"markdown": from_markdown, "drawing": drawing_of}
    return environment
