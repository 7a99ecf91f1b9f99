"""The row of view options and exports."""

import re
from collections.abc import Callable
from concurrent.futures import CancelledError
from dataclasses import dataclass
from functools import partial
from html import escape
from typing import Any

import ipywidgets as ipw

from rtwidgets.charts.figure_content import FigureContent
from rtwidgets.core.errors import InputError
from rtwidgets.widgets.elements.browser import Downloader
from rtwidgets.widgets.elements.layout import Text, button, set_visible, styled
from rtwidgets.widgets.shell.saving import File, Saver

_BYTE_ORDER_MARK = "\ufeff"  # without it, Excel misreads accents
_LONGEST_SUBJECT = 60
_LINK_NOTES = {
    "copied": "A link to this view has been copied. It is in the address bar too.",
    "not copied": "The address bar now holds a link to this view. Copy it from there.",
}


@dataclass(frozen=True)
class Exports:
    """What a view can save. Each is made only when it is asked for."""

    stem: str
    """The name of its files, without the extension."""
    csv: Callable[[], str] | None
    """None where every method failed, so that only the code is left."""
    code: Callable[[], str]
    figure_content: Callable[[], FigureContent]


def file_stem(subject: str, is_simulated: bool) -> str:
    words = re.findall(r"\w+", subject[:_LONGEST_SUBJECT])
    unsaid = is_simulated and "simulated" not in subject.lower()
    return "-".join(["R", *(["simulated"] if unsaid else []), *words])


def csv_file(name: str, text: str) -> File:
    return File(f"{name}.csv", ("" if text.isascii() else _BYTE_ORDER_MARK) + text)


class Toolbar(ipw.VBox):
    def __init__(self) -> None:
        self._offered: Exports | None = None
        self._downloader = Downloader(layout={"display": "none"})
        self._saver = Saver(self._downloader)
        self.switches = {
            "log_scale": ipw.ToggleButton(
                description="Log scale", tooltip="Equal steps for equal ratios"
            ),
            "show_growth": ipw.ToggleButton(
                description="Growth rate", tooltip="Daily growth in place of R"
            ),
        }
        self.all_days = ipw.Button(description="Show all days", tooltip="Undo the zoom")
        set_visible(self.all_days, False)
        self._code_toggle = ipw.ToggleButton(
            description="Show the code", tooltip="Python that reproduces this chart"
        )
        self._code = styled(ipw.HTML(), "rtw-code")
        self._exports = ipw.HBox([ipw.Label("Save as")])
        self.add_export("CSV", "Save the numbers", self._plan_numbers)
        self.add_export("PNG", "Save the figure", partial(self._plan_figure, "png"))
        self.add_export("SVG", "Save the figure", partial(self._plan_figure, "svg"))
        self.add_export("Python", "Save the code", self._plan_code)
        self._share = ipw.Button(description="Share", tooltip="A link to this view")
        set_visible(self._share, False)
        self._share_note = Text("rtw-small", role="status")
        options = ipw.HBox([*self.switches.values(), self._code_toggle, self._share, self.all_days])
        row = styled(ipw.HBox([options, self._exports]), "rtw-toolbar")
        super().__init__([row, self._share_note, self._saver, self._code, self._downloader])
        self._code_toggle.observe(lambda _: self.offer(self._offered), "value")
        self._downloader.on_msg(self._report_link)
        self.offer(None)

    def add_export(
        self, label: str, tooltip: str, plan: Callable[[Exports], Callable[[], File]]
    ) -> None:
        """`plan` reads the settings, and returns the work, which runs in the background."""

        def save() -> None:
            if self._offered:
                self._saver.save(plan(self._offered))

        added = button(label, tooltip, save)
        added.disabled = self._offered is None
        self._exports.children = [*self._exports.children, added]

    def offer(self, exports: Exports | None) -> None:
        """Save these from now on; or nothing, while there is no current result."""
        self._offered = exports = exports if exports and exports.csv else None
        self._share_note.say("")  # its link is to the view before this one
        for export in self._exports.children[1:]:
            export.disabled = exports is None
        set_visible(self._code, self._code_toggle.value)
        if self._code_toggle.value:
            code = exports.code() if exports else "# There is no current estimate."
            self._code.value = f'<pre tabindex="0">{escape(code)}</pre>'

    def share_with(self, link: Callable[[], str]) -> None:
        def share(_: object) -> None:
            try:
                self._downloader.send({"state": link()})
            except (InputError, CancelledError) as error:
                self._share_note.say(str(error))

        self._share.on_click(share)
        set_visible(self._share, True)

    def when_shown(self, action: Callable[[], None]) -> None:
        """Call this each time that a browser has put the toolbar on a page."""
        self._downloader.on_msg(lambda _, message, __: action() if message == "shown" else None)

    def _report_link(self, _: object, message: Any, __: object) -> None:
        if message in _LINK_NOTES:
            self._share_note.say(_LINK_NOTES[message])

    def _plan_numbers(self, exports: Exports) -> Callable[[], File]:
        return lambda: csv_file(exports.stem, exports.csv() if exports.csv else "")

    def _plan_figure(self, extension: str, exports: Exports) -> Callable[[], File]:
        figure_content = exports.figure_content()

        def draw() -> File:
            from rtwidgets.charts.still.page import as_bytes

            return File(f"{exports.stem}.{extension}", as_bytes(figure_content.figure(), extension))

        return draw

    def _plan_code(self, exports: Exports) -> Callable[[], File]:
        file = File(f"{exports.stem}.py", exports.code())
        return lambda: file
