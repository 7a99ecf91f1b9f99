"""A user's file in an app: how it was read, with a menu to overrule each guess."""

from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import asdict, dataclass, replace
from html import escape
from typing import Any

import ipywidgets as ipw
import pandas as pd

from rtwidgets.core.errors import InputError, plain_words
from rtwidgets.readers.cases import Reading, interpret
from rtwidgets.readers.options import Options
from rtwidgets.readers.table import Table, load_table
from rtwidgets.widgets.browser import FilePicker, Upload
from rtwidgets.widgets.common import Text, set_visible, styled
from rtwidgets.widgets.runner import Runner
from rtwidgets.widgets.sources import Source, own_source
from rtwidgets.widgets.toolbar import button

_ENCODINGS = (
    "utf-8",
    "utf-16",
    "cp1252",
    "cp1250",
    "cp1251",
    "cp850",
    "mac_roman",
    "gb18030",
    "big5",
    "cp932",
    "cp949",
)
# For each option: its menu's label, and the caption of each fixed choice.
_MENUS: dict[str, tuple[str, dict[Any, str]]] = {
    "sheet": ("Sheet", {}),
    "date": ("Date column", {}),
    "column": ("Cases column", {}),
    "region": ("Region column", {}),
    "cumulative": ("Cumulative", {False: "No, new cases", True: "Yes, running totals"}),
    "dayfirst": ("Date order", {True: "Day first", False: "Month first"}),
    "decimal": ("Decimal mark", {".": "Point: 1,234.5", ",": "Comma: 1.234,5"}),
    "weeks": ("Weeks", {"iso": "ISO", "mmwr": "MMWR"}),
    "encoding": ("Encoding", {name: name for name in _ENCODINGS}),
}
_MOST_CHOICES, _PREVIEW_ROWS, _PREVIEW_COLUMNS = 300, 3, 3


@dataclass(frozen=True)
class _Attempt:
    """As far as the reading got. A table is enough to fill the menus."""

    upload: Upload
    options: Options
    table: Table | None = None
    reading: Reading | None = None
    error: InputError | None = None


def _attempt(upload: Upload, options: Options, previous: _Attempt | None) -> _Attempt:
    same_table = previous and (previous.options.sheet, previous.options.encoding) == (
        options.sheet,
        options.encoding,
    )
    table = previous.table if previous and same_table else None
    try:
        table = table or load_table(upload.data, options.sheet, options.encoding)
        return _Attempt(upload, options, table, interpret(table, options))
    except InputError as error:
        return _Attempt(upload, options, table, error=error)


class UploadPanel(ipw.VBox):
    """The preview. `picker` belongs among the controls. `on_read` hears only of good readings."""

    def __init__(self, on_read: Callable[[Source], None]) -> None:
        self._on_read = on_read
        self._last: _Attempt | None = None
        self._filling = False
        self._runner: Runner[_Attempt] = Runner(self._show_busy, lambda _: None, self._show)
        self.picker = FilePicker(self.read, self._refuse, label="Upload a file", paste=True)
        self.reopen = button("How your file was read", "Check or change it", self._open)
        self._title, self._error = Text("rtw-title"), Text("rtw-error", role="alert")
        self._summary = styled(ipw.HTML(), "rtw-reading")
        self._menus = {name: ipw.Dropdown(description=label) for name, (label, _) in _MENUS.items()}
        for name, menu in self._menus.items():
            menu.observe(lambda change, name=name: self._overrule(name, change.new), "value")
        self._grid = styled(ipw.Box(list(self._menus.values())), "rtw-menus")
        top = styled(
            ipw.HBox([self._title, button("Close", "Hide this", self._hide)]), "rtw-toolbar"
        )
        super().__init__([top, self._error, self._grid, self._summary])
        styled(self, "rtw-upload")
        set_visible(self, False)
        set_visible(self.reopen, False)

    def read(self, upload: Upload) -> None:
        self._runner.submit(lambda: _attempt(upload, Options(), None))

    def close(self) -> None:
        self._runner.close()
        super().close()

    def _overrule(self, name: str, value: Any) -> None:
        if self._filling or not (last := self._last):
            return
        # Another sheet or encoding has other titles.
        kept = Options() if name in ("sheet", "encoding") else last.options
        options = replace(kept, **{name: value})
        self._runner.submit(lambda: _attempt(last.upload, options, last))

    def _open(self) -> None:
        set_visible(self, True)
        set_visible(self.reopen, False)

    def _hide(self) -> None:
        set_visible(self, False)
        set_visible(self.reopen, self._last is not None)

    def _say(self, title: str, error: str = "", summary: str = "", menus: bool = False) -> None:
        self._title.say(title)
        self._error.say(error)
        self._summary.value = summary
        set_visible(self._grid, menus)
        self._open()

    def _show_busy(self) -> None:
        self._say("Reading the file…")

    def _refuse(self, reason: str) -> None:
        self._say("The file was not used. The charts are unchanged.", reason)

    def _show(self, future: "Future[_Attempt]") -> None:
        if error := future.exception():
            self._refuse(plain_words(error))
            return
        attempt = future.result()
        self._fill_menus(attempt)
        self._last, name = attempt, attempt.upload.name
        if attempt.reading is None:
            # The messages name Python's keywords; here each has a menu.
            hint = "\nThe menus below set these options." if attempt.table else ""
            menus = attempt.table is not None or attempt.options != Options()
            self._say(
                f"{name}: not used. The charts are unchanged.",
                f"{attempt.error}{hint}",
                menus=menus,
            )
            return
        cases = attempt.reading.cases
        self._say(f"{name}: how it was read", summary=_summary(cases), menus=True)
        self._on_read(own_source(cases, name, None if attempt.upload.pasted else _call(attempt)))

    def _fill_menus(self, attempt: _Attempt) -> None:
        settled = attempt.reading.settled if attempt.reading else Options()
        if attempt.table is None and attempt.options != Options():
            return  # keep the choices, so that the user can take this one back
        columns = attempt.table.columns[:_MOST_CHOICES] if attempt.table else []
        sheets = attempt.table.sheets if attempt.table else []
        titles = {
            "sheet": sheets,
            "date": [column.title for column in columns],
            "column": [column.title for column in columns if column.kind == "number"],
            "region": [c.title for c in columns if c.kind == "text" or c.title == settled.region],
        }
        irrelevant = {
            "sheet": len(sheets) < 2,
            "encoding": bool(sheets),
            "weeks": attempt.reading is not None and not settled.weeks,
        }
        self._filling = True
        try:
            for name, menu in self._menus.items():
                captions = _MENUS[name][1] or {title: title for title in titles[name]}
                chosen, guess = getattr(attempt.options, name), getattr(settled, name)
                guessed = f": {captions[guess]}" if guess in captions and chosen is None else ""
                choices = [(caption, value) for value, caption in captions.items()]
                menu.options = [(f"Auto{guessed}", None), *choices]
                menu.index = [None, *captions].index(chosen if chosen in captions else None)
                set_visible(menu, bool(captions) and not irrelevant.get(name))
        finally:
            self._filling = False


def _call(attempt: _Attempt) -> str:
    given = [f"{k}={v!r}" for k, v in asdict(attempt.options).items() if v is not None]
    return f"rt.read_cases({', '.join([repr(attempt.upload.name), *given])})"


def _summary(cases: pd.DataFrame) -> str:
    notes = "".join(f"<li>{escape(note)}</li>" for note in cases.attrs["notes"])
    table = cases.to_html(
        max_rows=2 * _PREVIEW_ROWS - 2,
        max_cols=_PREVIEW_COLUMNS + 1,
        index_names=False,
        border=0,
        na_rep="–",
        float_format="{:,.10g}".format,
        escape=True,
    )
    return f"<ul>{notes}</ul><div>{table}</div>"
