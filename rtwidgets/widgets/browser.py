"""The two things that bqplot and ipywidgets cannot do in the page by themselves."""

import traitlets
from anywidget import AnyWidget

from rtwidgets.widgets.common import STATIC


class Hover(AnyWidget):
    """A crosshair and readout over the panels beside it.

    bqplot's own tooltips need a marker for every day, which slows each repaint, and the pointer
    has to hit one.
    """

    _esm = (STATIC / "hover.js").read_text(encoding="utf-8")

    span = traitlets.List([0, 1]).tag(sync=True)
    """The first and last day on screen."""
    day = traitlets.Int(None, allow_none=True).tag(sync=True)
    """Set by the browser."""
    lines = traitlets.List(traitlets.Unicode()).tag(sync=True)


class Downloader(AnyWidget):
    """Saves a file on demand. A data: link would have to be sent again after every fit."""

    _esm = (STATIC / "download.js").read_text(encoding="utf-8")

    def save(self, filename: str, text: str) -> None:
        self.send({"filename": filename, "text": text})
