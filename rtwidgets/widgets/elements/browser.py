"""What bqplot and ipywidgets cannot do in the page by themselves."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import ipywidgets as ipw
import traitlets
from anywidget import AnyWidget

from rtwidgets.core.days import Span
from rtwidgets.core.table_content import TableContent
from rtwidgets.readers import limits
from rtwidgets.widgets.elements.layout import STATIC, close_parts, styled, stylesheet

_LONGEST_FILE_NAME = 200


class _AccessibilityScript(AnyWidget):
    """Makes its siblings work from the keyboard, with a screen reader, and on a narrow screen."""

    _esm = "".join(
        (STATIC / f"{part}.js").read_text(encoding="utf-8")
        for part in ("access", "crowding", "mending")
    )


class OuterBox(ipw.Box):
    """The outermost box of whatever is displayed, which brings the styles and owns the parts."""

    def __init__(self, children: Iterable[ipw.DOMWidget], *classes: str) -> None:
        unseen = (
            styled(part, "rtw-style") for part in (ipw.HTML(stylesheet()), _AccessibilityScript())
        )
        super().__init__([*unseen, *children])
        styled(self, "rtw", *classes)

    def close(self) -> None:
        close_parts(self)
        super().close()


class Hover(AnyWidget):
    """A crosshair and readout over the panels beside it.

    bqplot's own tooltips need a marker for every day, which slows each repaint, and the pointer
    has to hit one. A click or Enter sends its `day` as a message; + or − adds a `zoom` factor.
    """

    _esm = (STATIC / "hover.js").read_text(encoding="utf-8")

    span = traitlets.List([0, 1]).tag(sync=True)
    """The first and last day on screen."""
    day = traitlets.Int(None, allow_none=True).tag(sync=True)
    """Set by the browser."""
    lines = traitlets.List(traitlets.Unicode()).tag(sync=True)
    zooms = traitlets.Bool(False).tag(sync=True)

    def __init__(self, **traits: object) -> None:
        super().__init__(**traits)
        self._read_out: Callable[[int], list[str]] | None = None
        self.observe(self._say, "day")

    def follow(self, span: Span, read_out: Callable[[int], list[str]] | None) -> None:
        """`read_out` gives a day's heading, and then its lines."""
        self.span, self._read_out = list(span), read_out
        self._say()

    def _say(self, _: object = None) -> None:
        if self._read_out and self.day is not None and self.span[0] <= self.day <= self.span[1]:
            heading, *lines = self._read_out(self.day)
            self.lines = [heading[0].upper() + heading[1:], *lines]


class Downloader(AnyWidget):
    """Saves a file on demand. A data: link would have to be sent again after every fit."""

    _esm = (STATIC / "download.js").read_text(encoding="utf-8")

    def save(self, filename: str, content: str | bytes) -> None:
        if isinstance(content, str):
            self.send({"filename": filename, "text": content})
        else:
            self.send({"filename": filename}, [content])


@dataclass(frozen=True)
class Upload:
    name: str
    data: bytes
    pasted: bool = False


class FilePicker(AnyWidget):
    """A file chooser, and optionally a box to paste into.

    ipywidgets' own sends a file as one message, and Jupyter's server hangs up on any over 10 MB.
    """

    _esm = (STATIC / "picker.js").read_text(encoding="utf-8")

    label = traitlets.Unicode().tag(sync=True)
    paste = traitlets.Bool(False).tag(sync=True)
    limit = traitlets.Int(limits.UPLOAD_BYTES, read_only=True).tag(sync=True)

    def __init__(
        self,
        on_upload: Callable[[Upload], None],
        on_refusal: Callable[[str], None],
        **traits: Any,
    ) -> None:
        super().__init__(**traits)
        self._on_upload, self._on_refusal = on_upload, on_refusal
        self._id, self._received = None, bytearray()
        self.on_msg(self._receive)

    def _receive(self, _: object, message: dict[str, Any], buffers: list[memoryview]) -> None:
        if message["start"] == 0:
            self._id, self._received = message["id"], bytearray()
        if message["id"] != self._id:
            return
        self._received += b"".join(buffers)
        name, size = (
            str(message["name"])[:_LONGEST_FILE_NAME],
            max(message["size"], len(self._received)),
        )
        more = len(self._received) < size <= self.limit
        self.send({"id": self._id, "next": len(self._received) if more else None})
        if more:
            return
        data, self._id, self._received = bytes(self._received), None, bytearray()
        if size > self.limit:
            self._on_refusal(
                f"{name} is over the limit of {self.limit // limits.MEGABYTE} MB for uploads. "
                "Keep only the regions and columns that you need."
            )
        else:
            with limits.for_an_upload():  # work on another thread must set these itself
                self._on_upload(Upload(name, data, bool(message["pasted"])))


class SortableTable(AnyWidget):
    """A frame that sorts at a click on a heading."""

    _esm = (STATIC / "table.js").read_text(encoding="utf-8")

    headers = traitlets.List(traitlets.Unicode()).tag(sync=True)
    rows = traitlets.List(traitlets.Any()).tag(sync=True)

    def show(self, content: TableContent) -> None:
        with self.hold_sync():
            self.headers = content.headings
            self.rows = [list(map(list, row)) for row in content.cells()]


Table = SortableTable  # its name in an earlier release's docs
