"""A question on the page. Its chart and explanation appear once it has been answered."""

from collections.abc import Callable, Sequence
from html import escape
from typing import Any, TypeAlias

import ipywidgets as ipw

from rtwidgets.charts.figure_content import FigureContent
from rtwidgets.core.errors import InputError, plain_words
from rtwidgets.widgets.course.questions.answers import Curve
from rtwidgets.widgets.course.questions.form import Form
from rtwidgets.widgets.course.questions.question import Question
from rtwidgets.widgets.course.questions.sketch import Sketch
from rtwidgets.widgets.course.questions.writing import from_markdown, written
from rtwidgets.widgets.elements.layout import Text, styled
from rtwidgets.widgets.shell.figure_widget import (
    FigureWidget,
    figure_content_of,
    follow_picture,
    picture_of,
)

Exhibit: TypeAlias = ipw.DOMWidget | Callable[[], ipw.DOMWidget] | None
"""A widget, or a function that makes one when it is first needed."""
Picture = dict[str, Any]


class QuestionView(FigureWidget):
    def __init__(
        self,
        heading: str,
        question: Question,
        given: Exhibit,
        chart: Exhibit,
        storage_key: str,
        on_change: Callable[[], None],
    ) -> None:
        self.heading, self.question, self._on_change = heading, question, on_change
        self._given, self._chart, self.is_open = given, chart, False
        action = "Lock in and see" if question.is_prediction else "Check"
        is_marked = question.answer._key() or isinstance(question.answer, Curve)
        self._form = Form(
            fields=question.answer._form(),
            label=heading,
            action=action if is_marked or question.is_prediction else "Lock in",
            storage_key=storage_key,
        )
        self._form.on_msg(self._receive)
        self._card = styled(ipw.VBox(), "rtw-card")
        self._above, self._below = ipw.VBox(), styled(ipw.VBox(), "rtw-revealed")
        waiting = "This opens when you have finished the question before it."
        self._card.children = [self._words(waiting, "rtw-waiting")]
        super().__init__([self._above, self._card, self._below], "widget-vbox", "rtw-question")

    def ask(self) -> None:
        """Show the question, which until now only says that it is waiting."""
        if self.is_open:
            return
        self.is_open = True
        self._given = self._made(self._given)
        self._above.children = [self._given] if self._given else []
        parts = [self._words(self.question.text)]
        if isinstance(self.question.answer, Curve):
            parts.append(Sketch(self.question.answer, self._form).figure)
        waiting, self._card.children = self._card.children, [*parts, self._form]
        waiting[0].close()
        self._respond()

    def submit(self, *entered: str) -> None:
        """What the form's button does."""
        if not self.is_open:
            return
        try:
            self.question.submit(entered)
        except InputError as error:
            self._form.reply, self._form.tone = plain_words(error).for_page, "neutral"
        else:
            self._respond()

    def give_up(self) -> None:
        self.question.give_up()
        self._respond()

    def pictures(self) -> list[Picture]:
        """Of the charts that the student can see. Waits for any fit."""
        return _pictures([*self._above.children, *self._below.children])

    def _receive(self, _: object, message: dict[str, Any], buffers: object) -> None:
        if "record" in message:
            self.question.restore(message["record"])
            self._respond()
        elif message.get("give_up"):
            self.give_up()
        else:
            self.submit(*map(str, message["entered"]))

    def _respond(self) -> None:
        question, form = self.question, self._form
        with form.hold_sync():
            form.reply, form.tone = question.reply(), question.tone
            form.can_give_up, form.is_done = bool(question.attempts), question.is_done
            if question.attempts:
                form.entered, form.record = list(question.attempts[-1].entered), question.record()
        if question.is_done and not self._below.children:
            self._chart = self._made(self._chart)
            explanation = styled(ipw.HTML(from_markdown(question.explanation)), "rtw-prose")
            self._below.children = [self._chart, explanation] if self._chart else [explanation]
        self._renew_picture()
        self._on_change()

    def _made(self, exhibit: Exhibit) -> ipw.DOMWidget | None:
        try:
            widget = exhibit() if callable(exhibit) else exhibit
        except Exception as error:  # Voilà would swallow it, and the lesson could not go on
            widget = Text("rtw-error", role="alert")
            widget.say(plain_words(error))
        if isinstance(widget, FigureWidget):
            follow_picture(widget, self._renew_picture)
        return widget

    def _words(self, text: str, *classes: str) -> ipw.HTML:
        heading = f'<p class="rtw-kind">{escape(self.heading)}</p>'
        return styled(ipw.HTML(heading + from_markdown(text)), "rtw-prose", *classes)

    def _figure_content(self) -> FigureContent:
        for widget in (self._chart, self._given):
            if isinstance(widget, FigureWidget):
                return figure_content_of(widget)
        raise InputError("This question has no chart.")

    def _picture(self) -> Picture:
        """A saved notebook gets the whole question, with what is unanswered folded away."""
        html = written(
            "saved.html",
            heading=self.heading,
            question=self.question,
            given=_pictures([self._given]),
            revealed=_pictures([self._chart]),
        )
        return {"text/html": html, "text/plain": f"{self.heading}. {self.question.outcome()}."}


def _pictures(widgets: Sequence[object]) -> list[Picture]:
    return [picture_of(widget) for widget in widgets if isinstance(widget, FigureWidget)]
