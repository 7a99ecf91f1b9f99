"""A lesson's questions, in order."""

import os
from urllib.parse import parse_qs

import ipywidgets as ipw

from rtwidgets.core.errors import InputError
from rtwidgets.core.parameters import number
from rtwidgets.widgets.course.questions.answers import Answer
from rtwidgets.widgets.course.questions.hand_in import HandIn, page_to_hand_in, tally
from rtwidgets.widgets.course.questions.question import Question
from rtwidgets.widgets.course.questions.view import Exhibit, QuestionView
from rtwidgets.widgets.shell.figure_widget import is_under_voila

_LARGEST_SEED = 10**12  # room for a student's number
_NO_SEED = "<b>The seed in the address is not a whole number of up to 12 digits.</b> "
_SEED_FORM = (
    '<form class="rtw-actions"><label>Another seed <input name="seed" required size="12" '
    'pattern="[0-9]{1,12}" title="A whole number"></label><button>Start again with it</button>'
    "</form>"
)


class Worksheet:
    """What `rt.pages.worksheet` returns."""

    seed: int | None

    def __init__(self, title: str, seed: int | None, in_order: bool) -> None:
        self._title, self._in_order, self._warning = title, in_order, ""
        self._views: dict[str, QuestionView] = {}
        self._hand_ins: list[HandIn] = []
        self.seed = seed
        if seed is not None:
            self.seed = number("seed", seed, 0, _LARGEST_SEED, int)
            self._take_seed_from_address()

    def predict(
        self,
        question: str,
        answer: Answer,
        explanation: str,
        *,
        chart: Exhibit = None,
        given: Exhibit = None,
    ) -> ipw.DOMWidget:
        """A question that takes one answer, and then shows the `chart` and the `explanation`.

        The texts are Markdown. `given` is shown with the question. It and `chart` are widgets, or
        functions that make one when it is needed.
        """
        return self._add(Question(True, question, answer, explanation), given, chart)

    def exercise(
        self,
        question: str,
        answer: Answer,
        explanation: str,
        *,
        chart: Exhibit = None,
        given: Exhibit = None,
    ) -> ipw.DOMWidget:
        """The same, but a wrong answer gets a hint and another try."""
        return self._add(Question(False, question, answer, explanation), given, chart)

    def hand_in(self) -> ipw.DOMWidget:
        """A button that saves the answers and the charts as one HTML page."""
        made = HandIn(
            lambda name: page_to_hand_in(self._title, self.seed, name, [*self._views.values()])
        )
        self._hand_ins.append(made)
        self._move_on()
        return made

    def __repr__(self) -> str:
        return f"<Worksheet {self._title!r} with seed {self.seed}>"

    def _repr_html_(self) -> str | None:
        if self.seed is None:
            return None
        form = _SEED_FORM if is_under_voila() else ""
        words = f"{self._warning}Your seed is <b>{self.seed}</b>."
        return f'<div class="rtw rtw-card rtw-seed"><p>{words}</p>{form}</div>'

    def _take_seed_from_address(self) -> None:
        query = parse_qs(os.environ.get("QUERY_STRING", "")) if is_under_voila() else {}
        for text in query.get("seed", [])[:1]:
            if text.isdecimal() and len(text) < len(str(_LARGEST_SEED)):
                self.seed = int(text)
            else:
                self._warning = _NO_SEED

    def _add(self, question: Question, given: Exhibit, chart: Exhibit) -> QuestionView:
        if not isinstance(question.answer, Answer):
            raise InputError(
                f"The answer must be a Choice, Number, Curve or Words, not {question.answer!r}."
            )
        for exhibit in (given, chart):
            if not (exhibit is None or callable(exhibit) or isinstance(exhibit, ipw.DOMWidget)):
                raise InputError(
                    "A question shows a widget, or a function that makes one, and not a "
                    f"{type(exhibit).__name__}. Try rt.pages.chart."
                )
        if earlier := self._views.get(question.text):  # its cell has been run again
            heading = earlier.heading
            question.restore(earlier.question.record())
        else:
            alike = sum(
                view.question.is_prediction == question.is_prediction
                for view in self._views.values()
            )
            heading = f"{'Prediction' if question.is_prediction else 'Exercise'} {alike + 1}"
        # In a notebook the kernel outlives the page, and restarting it should start afresh.
        storage_key = f"{self._title}, {self.seed}: {question.text}" if is_under_voila() else ""
        view = QuestionView(heading, question, given, chart, storage_key, self._move_on)
        self._views[question.text] = view
        self._move_on()
        return view

    def _move_on(self) -> None:
        views = list(self._views.values())
        for view in views:
            view.ask()
            if self._in_order and not view.question.is_done:
                break
        for hand_in in self._hand_ins:
            hand_in.tally.say(tally(views))
