"""Making a file in the background, and handing it to the browser."""

from collections.abc import Callable
from typing import NamedTuple

import ipywidgets as ipw

from rtwidgets.core.errors import plain_words
from rtwidgets.widgets.elements.browser import Downloader
from rtwidgets.widgets.elements.layout import Text, set_visible, styled
from rtwidgets.widgets.shell.pipeline import Job, Pipeline, Stage
from rtwidgets.widgets.shell.status import StatusBar

# A figure takes about this long, and needs no bar.
_PATIENCE_SECONDS = 1.5


class File(NamedTuple):
    name: str
    content: str | bytes


class Saver(ipw.VBox):
    """Shows the progress of a slow file, such as a report, and why one could not be made."""

    def __init__(self, downloader: Downloader) -> None:
        self._waiting: list[Callable[[], File]] = []
        self._downloader, self._stage = downloader, Stage(self._plan, self._send)
        self._pipeline = Pipeline([self._stage], self)
        self._bar = StatusBar(self._pipeline.cancel, self._pipeline.retry)
        self._error = Text("rtw-error", role="alert")
        super().__init__([styled(self._bar, "rtw-saving"), self._error])

    def save(self, make: Callable[[], File]) -> None:
        """A file that is asked for while another is being made waits for its turn."""
        with self._pipeline.lock:
            self._waiting.append(make)
            is_next = len(self._waiting) == 1
        if is_next:
            self._pipeline.open(_PATIENCE_SECONDS)

    def close(self) -> None:
        self._pipeline.close()
        super().close()

    def working(self, doing: str) -> None:
        self._error.say("")
        self._bar.working(doing)

    def advance(self, fraction: float) -> None:
        self._bar.advance(fraction)

    def cancelled(self) -> None:
        self.finished(None)

    def finished(self, error: BaseException | None) -> None:
        self._waiting.clear()
        set_visible(self._bar, False)
        self._error.say(f"The file was not made. {plain_words(error).for_page}" if error else "")

    def _plan(self) -> Job[File]:
        return Job(self._waiting[0], "Making the file…")

    def _send(self, file: File) -> None:
        self._downloader.save(*file)
        del self._waiting[0]
        if self._waiting:
            self._pipeline.rerun(self._stage)
