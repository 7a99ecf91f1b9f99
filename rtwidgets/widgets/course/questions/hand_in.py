"""The button that saves a student's answers and charts as one page."""

import datetime as dt
import re
from collections.abc import Callable, Sequence
from importlib.metadata import version
from typing import Any

import ipywidgets as ipw

from rtwidgets.core import progress
from rtwidgets.core.words import counted
from rtwidgets.widgets.course.questions.form import Form
from rtwidgets.widgets.course.questions.view import QuestionView
from rtwidgets.widgets.course.questions.writing import written
from rtwidgets.widgets.elements.browser import Downloader
from rtwidgets.widgets.elements.layout import Text, styled
from rtwidgets.widgets.shell.figure_widget import FigureWidget
from rtwidgets.widgets.shell.saving import File, Saver

_LONGEST_NAME = 100
_LONGEST_STEM = 80


def tally(views: Sequence[QuestionView]) -> str:
    finished = sum(view.question.is_done for view in views)
    return f"{finished} of {counted(len(views), 'question')} finished."


def page_to_hand_in(title: str, seed: int | None, name: str, views: Sequence[QuestionView]) -> File:
    entries = []
    for position, view in enumerate(views):
        progress.report(position / len(views))
        if view.is_open:
            entries.append((view.heading, view.question, view.pictures()))
    html = written(
        "hand_in.html",
        title=title,
        name=name,
        seed=seed,
        tally=tally(views),
        entries=entries,
        made_on=dt.date.today().isoformat(),
        version=version("rtwidgets"),
    )
    return File("-".join(re.findall(r"\w+", f"{title} {name}"))[:_LONGEST_STEM] + ".html", html)


class HandIn(FigureWidget):
    """The page is made in memory and goes straight to the browser."""

    def __init__(self, make: Callable[[str], File]) -> None:
        self._make, self.tally = make, Text("rtw-prose")
        fields = {"kind": "name", "labels": ["Your name"]}
        self._form = Form(fields=fields, label="Hand in", action="Save my answers")
        self._form.on_msg(self._receive)
        downloader = Downloader(layout={"display": "none"})
        self._saver = Saver(downloader)
        card = styled(ipw.VBox([self.tally, self._form, self._saver, downloader]), "rtw-card")
        super().__init__([card], "widget-vbox", "rtw-hand-in")

    def _receive(self, _: object, message: dict[str, Any], buffers: object) -> None:
        name = " ".join("".join(map(str, message["entered"])).split())[:_LONGEST_NAME]
        self._form.reply = "" if name else "Type your name first."
        if name:
            self._saver.save(lambda: self._make(name))

    def _picture(self) -> dict[str, Any]:
        return {"text/plain": "Run the notebook to answer its questions and hand them in."}
