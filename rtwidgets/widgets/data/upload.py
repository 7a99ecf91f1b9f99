"""A user's file in an app: how it was read, with a menu to overrule each guess."""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import partial
from typing import NamedTuple

import ipywidgets as ipw
import pandas as pd

from rtwidgets.codegen.terms import call
from rtwidgets.core.errors import InputError, plain_words
from rtwidgets.core.facts import facts_of
from rtwidgets.forecasting.reports import is_reports
from rtwidgets.readers.cases import Reading, interpret, read_cases
from rtwidgets.readers.options import Options
from rtwidgets.readers.pairs import interpret_pairs, read_pairs
from rtwidgets.readers.reports import interpret_reports, read_reports
from rtwidgets.readers.roles.decisions import Decisions, Unread
from rtwidgets.readers.table import FileTable, load_table
from rtwidgets.readers.variants import interpret_variants, read_variants
from rtwidgets.widgets.data.reading_menus import (
    MENUS_OF_CASES,
    MENUS_OF_PAIRS,
    MENUS_OF_REPORTS,
    MENUS_OF_VARIANTS,
    Menus,
    ReadingMenus,
)
from rtwidgets.widgets.data.sources import Source, own_source
from rtwidgets.widgets.elements.browser import FilePicker, Upload
from rtwidgets.widgets.elements.layout import Text, button, set_visible, styled
from rtwidgets.widgets.shell.page import notes_html
from rtwidgets.widgets.shell.pipeline import Job, Pipeline, Stage

_PREVIEW_ROWS = 4
_PREVIEW_COLUMNS = 4


class UploadReader(NamedTuple):
    read: Callable[..., pd.DataFrame]
    """What exported code calls."""
    interpret: Callable[[FileTable, Options], Reading]
    options: Menus
    """The menus that it has."""
    noun: str
    button: str = "Upload a file"


OF_CASES = UploadReader(read_cases, interpret, MENUS_OF_CASES, "cases")
OF_REPORTS = UploadReader(read_reports, interpret_reports, MENUS_OF_REPORTS, "reports")
OF_PAIRS = UploadReader(read_pairs, interpret_pairs, MENUS_OF_PAIRS, "pairs", "Upload pairs")
OF_VARIANTS = UploadReader(read_variants, interpret_variants, MENUS_OF_VARIANTS, "variants")


@dataclass(frozen=True)
class _ReadingAttempt:
    """As far as the reading got. A table is enough to fill the menus."""

    upload: Upload
    options: Options
    table: FileTable | None = None
    reading: Reading | None = None
    error: InputError | None = None

    @property
    def decisions(self) -> Decisions | None:
        if isinstance(self.error, Unread):
            return self.error.decisions
        return self.reading.decisions if self.reading else None


def _attempt(
    reader: UploadReader, upload: Upload, options: Options, previous: _ReadingAttempt | None
) -> _ReadingAttempt:
    same_table = previous and (previous.options.sheet, previous.options.encoding) == (
        options.sheet,
        options.encoding,
    )
    table = previous.table if previous and same_table else None
    try:
        table = table or load_table(upload.data, options.sheet, options.encoding)
        return _ReadingAttempt(upload, options, table, reader.interpret(table, options))
    except InputError as error:
        return _ReadingAttempt(upload, options, table, error=error)


class UploadPanel(ipw.VBox):
    """The preview. `picker` belongs among the controls. `on_read` hears only of good readings."""

    def __init__(self, on_read: Callable[[Source], None], reader: UploadReader = OF_CASES) -> None:
        self._on_read, self._reader = on_read, reader
        self._last: _ReadingAttempt | None = None
        self._stage = Stage(lambda: self._job, self._show)
        self._pipeline = Pipeline([self._stage], self)
        self.picker = FilePicker(self.read, self._refuse, label=reader.button, paste=True)
        self.reopen = button("How your file was read", "Check or change it", self._open)
        self._title, self._error = Text("rtw-title"), Text("rtw-error", role="alert")
        self._summary = styled(ipw.HTML(), "rtw-reading")
        self._grid = ReadingMenus(reader.options, self._read_again)
        top = styled(
            ipw.HBox([self._title, button("Close", "Hide this", self.hide)]), "rtw-toolbar"
        )
        super().__init__([top, self._error, self._grid, self._summary])
        styled(self, "rtw-upload")
        set_visible(self, False)
        set_visible(self.reopen, False)

    def read(self, upload: Upload) -> None:
        self._start(upload, Options(), None)

    def close(self) -> None:
        self._pipeline.close()
        super().close()

    def _start(self, upload: Upload, options: Options, previous: _ReadingAttempt | None) -> None:
        self._job = Job(
            partial(_attempt, self._reader, upload, options, previous), "Reading the file…"
        )
        self._pipeline.open()

    def _read_again(self, options: Options) -> None:
        if self._last:
            self._start(self._last.upload, options, self._last)

    def _open(self) -> None:
        set_visible(self, True)
        set_visible(self.reopen, False)

    def hide(self) -> None:
        set_visible(self, False)
        set_visible(self.reopen, self._last is not None)

    def _say(self, title: str, error: str = "", summary: str = "", menus: bool = False) -> None:
        self._title.say(title)
        self._error.say(error)
        self._summary.value = summary
        set_visible(self._grid, menus)
        self._open()

    def working(self, doing: str) -> None:
        self._say(doing)

    def advance(self, fraction: float) -> None:
        """A reading is too short for a bar."""

    def cancelled(self) -> None:
        self.hide()

    def finished(self, error: BaseException | None) -> None:
        if error:
            self._refuse(plain_words(error))

    def _refuse(self, reason: str) -> None:
        self._say("The file was not used. The charts are unchanged.", reason)

    def _show(self, attempt: _ReadingAttempt) -> None:
        # Where not even the table could be read, the menus stay, so that a choice can be undone.
        if decisions := attempt.decisions:
            self._grid.show(decisions)
        self._last, name = attempt, attempt.upload.name
        if attempt.reading is None:
            assert attempt.error
            hint = "\nThe menus below change how the file is read." if attempt.table else ""
            menus = attempt.table is not None or attempt.options != Options()
            self._say(
                f"{name}: not used. The charts are unchanged.",
                f"{plain_words(attempt.error).for_page}{hint}",
                menus=menus,
            )
            return
        cases = attempt.reading.cases
        self._say(f"{name}: how it was read", summary=_summary(cases), menus=True)
        self._on_read(_source(self._reader, attempt, cases))


def _source(reader: UploadReader, attempt: _ReadingAttempt, cases: pd.DataFrame) -> Source:
    name = attempt.upload.name
    if attempt.upload.pasted:
        return own_source(cases, name)
    options = {key: value for key, value in asdict(attempt.options).items() if value is not None}
    return Source(name, call(reader.read, name, **options).known_to_be(cases))


def _summary(cases: pd.DataFrame) -> str:
    table = cases.to_html(
        max_rows=_PREVIEW_ROWS,
        max_cols=_PREVIEW_COLUMNS,
        index=not is_reports(cases),
        index_names=False,
        border=0,
        na_rep="–",
        float_format="{:,.10g}".format,
        escape=True,
    )
    return f"{notes_html(facts_of(cases).notes)}<div>{table}</div>"
