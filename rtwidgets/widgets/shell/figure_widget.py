"""A widget that has a still figure, and leaves a picture of itself in a saved notebook."""

import base64
import os
import threading
import uuid
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from IPython import get_ipython
from IPython.display import display

from rtwidgets.charts.figure_content import FigureContent
from rtwidgets.core.errors import plain_words
from rtwidgets.widgets.elements.browser import OuterBox

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# A picture is drawn once a slider has been at rest this long, so that it never slows a drag.
_QUIET_SECONDS = 1.5
_DOTS_PER_INCH = 110
# JupyterLab prefers a widget to a picture in the same output, even when the widget is dead. So the
# picture is an output of its own, after the widget. This third one shows whichever is of use.
_WIDGET = ".jp-OutputArea-child:has(+ * + * .rtw-picture-end)"
_ONE_OF_THE_TWO = (
    f"<style>{_WIDGET}:not(:has(.rtw)), {_WIDGET}:has(.rtw) + *, "
    ".jp-OutputArea-child:has(.rtw-picture-end) { display: none !important; }</style>"
    '<span class="rtw-picture-end"></span>'
)


def is_under_voila() -> bool:
    return os.environ.get("SERVER_SOFTWARE", "").startswith("voila")


class FigureWidget(OuterBox):
    """A subclass gives `_figure_content`, and calls `_renew_picture` when that has changed."""

    _display_id = ""
    _timer: threading.Timer | None = None
    _follower: Callable[[], None] | None = None

    def figure(self, chart: str | None = None, *, ax: "Axes | None" = None) -> "Figure":
        """What is on screen, as a matplotlib figure. Waits for the newest fit.

        `chart` names one of its charts, such as "r" or "cases". `ax` takes that one, or the first.
        """
        return self._figure_content().figure(chart, ax)

    def close(self) -> None:
        """Free every widget that this one made. Its picture stays."""
        self._display_id = ""
        if self._timer:
            self._timer.cancel()
        super().close()

    def _figure_content(self) -> FigureContent:
        raise NotImplementedError

    def _is_ready(self) -> bool:
        """Whether `_figure_content` would return at once."""
        return True

    def _ipython_display_(self) -> None:
        live = self._repr_mimebundle_()
        live["text/plain"] = f"A live rtwidgets {type(self).__name__}. Run the cell to use it."
        display(live, raw=True)
        kernel = getattr(get_ipython(), "kernel", None)
        if is_under_voila() or kernel is None:
            return
        self._display_id = self._display_id or uuid.uuid4().hex
        # A program that runs a notebook, such as nbconvert, takes no input and no later updates.
        is_watched = kernel.get_parent().get("content", {}).get("allow_stdin", False)
        is_due = self._is_ready() or not is_watched
        picture = self._picture() if is_due else {"text/plain": "The chart was not ready."}
        display(picture, raw=True, display_id=self._display_id)
        display({"text/html": _ONE_OF_THE_TWO, "text/plain": ""}, raw=True)
        if not is_due:
            self._renew_picture()

    def _picture(self) -> dict[str, Any]:
        from rtwidgets.charts.still.page import as_bytes

        try:
            figure_content = self._figure_content()
            image = as_bytes(figure_content.figure(), "png", _DOTS_PER_INCH)
        except Exception as error:  # the page itself shows it too
            return {"text/plain": f"There is no chart. {plain_words(error).for_page}"}
        title = figure_content.title
        sentence = " ".join(filter(None, [title and f"{title}.", figure_content.answer]))
        return {"image/png": base64.b64encode(image).decode(), "text/plain": sentence}

    def _renew_picture(self) -> None:
        if self._follower:
            self._follower()
        if self._display_id:
            if self._timer:
                self._timer.cancel()
            self._timer = threading.Timer(_QUIET_SECONDS, self._send_picture)
            self._timer.daemon = True
            self._timer.start()

    def _send_picture(self) -> None:
        if self._is_ready():
            picture = self._picture()
            if self._display_id and self._timer is threading.current_thread():
                display(picture, raw=True, display_id=self._display_id, update=True)


def figure_content_of(widget: FigureWidget) -> FigureContent:
    return widget._figure_content()


def picture_of(widget: FigureWidget) -> dict[str, Any]:
    """By MIME type: a PNG in base 64 and its sentence, or only why there is none."""
    return widget._picture()


def follow_picture(widget: FigureWidget, follower: Callable[[], None]) -> None:
    """For a widget that holds this one, and has this one's picture in its own."""
    widget._follower = follower
