"""A user's file in an app: its first rows, how they were read, and the curve that they gave."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import NamedTuple

import ipywidgets as ipw
import pandas as pd

from rtwidgets.charts.chart import Chart
from rtwidgets.charts.live.panel import ChartPanel
from rtwidgets.charts.small import MOST_SERIES, intervals_chart, series_chart
from rtwidgets.codegen.terms import call
from rtwidgets.core.cases import has_imported_column
from rtwidgets.core.days import number_days
from rtwidgets.core.errors import InputError, plain_words
from rtwidgets.core.facts import facts_of
from rtwidgets.core.pairs import Pairs
from rtwidgets.core.words import counted, listing
from rtwidgets.readers import limits
from rtwidgets.readers.cases import read_cases
from rtwidgets.readers.options import Ambiguous, Guess, Keywords, Options, Question
from rtwidgets.readers.plan import Kind
from rtwidgets.readers.reading import Reading, Unread, interpret
from rtwidgets.readers.reports import read_reports
from rtwidgets.readers.table import FileTable, load_table
from rtwidgets.widgets.data.first_rows import Excerpt, FirstRows, excerpt_of
from rtwidgets.widgets.data.reading_choices import SETTINGS, Choice, as_read, in_words
from rtwidgets.widgets.data.sources import Source, own_source
from rtwidgets.widgets.elements.browser import FilePicker, Upload
from rtwidgets.widgets.elements.layout import Text, button, close_parts, fold, set_visible, styled
from rtwidgets.widgets.elements.menu import Menu
from rtwidgets.widgets.shell.page import notes_html
from rtwidgets.widgets.shell.pipeline import Job, Pipeline, Stage
from rtwidgets.widgets.shell.status import StatusBar

_UNCHANGED = "The charts are unchanged."


class UploadReader(NamedTuple):
    read: Callable[..., pd.DataFrame]
    """What exported code calls."""
    noun: Kind
    button: str = "Upload a file"


OF_CASES = UploadReader(read_cases, "cases")
OF_REPORTS = UploadReader(read_reports, "reports")


@dataclass(frozen=True)
class _ReadingAttempt:
    """As far as the reading got."""

    upload: Upload
    options: Options
    table: FileTable | None = None
    excerpt: Excerpt | None = None
    reading: Reading | None = None
    error: InputError | None = None


def _attempt(
    kind: Kind, upload: Upload, given: Options, table: FileTable | None
) -> _ReadingAttempt:
    try:
        with limits.for_an_upload():
            table = table or load_table(upload.data, given.sheet, given.encoding)
            reading = interpret(table, kind, given)
    except InputError as error:
        excerpt = None
        if table and isinstance(error, Unread):
            marked = error.question.columns if error.question else ()
            excerpt = excerpt_of(table, error.plan, given, marked, error.question)
        return _ReadingAttempt(upload, given, table, excerpt, error=error)
    doubted = {title for guess in reading.guesses for title in guess.columns}
    excerpt = excerpt_of(table, reading.plan, given, doubted, None)
    return _ReadingAttempt(upload, given, table, excerpt, reading)


class UploadPanel(ipw.VBox):
    """The preview. `picker` belongs among the controls. `on_read` hears only of good readings.

    It is one line if the reading is sure, and opens if there is a guess, a question or an error.
    """

    def __init__(self, on_read: Callable[[Source], None], reader: UploadReader = OF_CASES) -> None:
        self._on_read, self._reader = on_read, reader
        self._last: _ReadingAttempt | None = None
        self._stays_open = False
        self._stage = Stage(lambda: self._job, self._show)
        self._pipeline = Pipeline([self._stage], self)
        self.picker = FilePicker(self.read, self._refuse, label=reader.button, paste=True)
        self.reopen = button("How your file was read", "Check or change it", self._open)
        self._status = styled(StatusBar(self._pipeline.cancel, self._pipeline.retry), "rtw-filling")
        self._line, self._caption = Text(role="status"), Text("rtw-small")
        self._toggle = button("Check", "Show or hide how the file was read", self._fold_or_open)
        self._doubts, self._curve, self._notes = ipw.VBox(), ipw.Box(), ipw.HTML()
        self._chart: ChartPanel | None = None
        self._rows = FirstRows(self._change)
        self._menus: dict[str, Menu[Hashable]] = {
            name: Menu(label, partial(self._set, name))
            for name, (label, _) in SETTINGS[reader.noun].items()
        }
        afresh = button("Undo my choices", "Read the file as at first", self._undo)
        menus = styled(ipw.Box(list(self._menus.values())), "rtw-menus")
        self._more = fold("More", menus, styled(afresh, "rtw-spaced", "rtw-offer"), self._notes)
        excerpt = ipw.VBox([self._rows, self._caption])
        abreast = styled(ipw.Box([excerpt, self._curve]), "rtw-abreast")
        self._details = ipw.VBox([self._doubts, abreast, self._more])
        self._top = styled(ipw.HBox([self._line, self._toggle]), "rtw-toolbar")
        super().__init__([self._status, self._top, self._details])
        styled(self, "rtw-upload")
        for part in (self, self.reopen, self._top, self._details):
            set_visible(part, False)

    def read(self, upload: Upload) -> None:
        self._start(upload, Options(), None, stays_open=False)

    def hide(self) -> None:
        set_visible(self, False)
        set_visible(self.reopen, self._last is not None)

    def close(self) -> None:
        self._pipeline.close()
        super().close()

    # What the user does.

    def _start(
        self, upload: Upload, options: Options, table: FileTable | None, stays_open: bool
    ) -> None:
        work = partial(_attempt, self._reader.noun, upload, options, table)
        self._job, self._stays_open = Job(work, f"Reading {upload.name}…"), stays_open
        self._pipeline.open()

    def _change(self, keywords: Keywords, stays_open: bool = True) -> None:
        if last := self._last:
            options = replace(last.options, **keywords)  # type: ignore[arg-type]
            is_same = (options.sheet, options.encoding) == (
                last.options.sheet,
                last.options.encoding,
            )
            self._start(last.upload, options, last.table if is_same else None, stays_open)

    def _set(self, name: str, value: object) -> None:
        # Another sheet or encoding has other titles.
        self._change((asdict(Options()) if name in ("sheet", "encoding") else {}) | {name: value})

    def _undo(self) -> None:
        self._change(asdict(Options()))

    def _answer(self, keywords: Keywords) -> None:
        """Settle a guess or a question. The panel folds if that was the last."""
        if self._last and isinstance(where := keywords.get("where"), Mapping):
            keywords = {**keywords, "where": {**(self._last.options.where or {}), **where}}
        self._change(keywords, stays_open=False)

    def _fold_or_open(self) -> None:
        self._open(self._details.layout.display == "none")

    def _open(self, in_full: bool = True) -> None:
        self._toggle.description = "Close" if in_full else "Check"
        set_visible(self._details, in_full)
        set_visible(self._top, True)
        set_visible(self, True)
        set_visible(self.reopen, False)

    # What the pipeline reports.

    def working(self, doing: str) -> None:
        self._status.working(doing)
        for part in () if self._stays_open else (self._top, self._details):
            set_visible(part, False)  # they may be another file's
        set_visible(self, True)

    def advance(self, fraction: float) -> None:
        self._status.advance(fraction)

    def cancelled(self) -> None:
        self._status.cancelled(_UNCHANGED)
        self._rows.restore()
        if self._last:
            self._show_settings(self._last)
            self._open(self._stays_open)

    def finished(self, error: BaseException | None) -> None:
        set_visible(self._status, False)
        if error:
            self._refuse(plain_words(error))

    # What is shown.

    def _refuse(self, reason: str) -> None:
        self._last = None
        self._say(f"The file was not used. {_UNCHANGED}", [self._doubt(reason, "rtw-error", [])])
        set_visible(self._more, False)
        self._open()

    def _say(
        self,
        line: str,
        doubts: list[ipw.VBox],
        excerpt: Excerpt | None = None,
        chart: Chart | None = None,
    ) -> None:
        self._line.say(line)
        earlier, self._doubts.children = self._doubts.children, doubts
        for doubt in earlier:
            close_parts(doubt)
            doubt.close()
        given = self._last.options if self._last else Options()
        self._rows.show(excerpt.columns if excerpt else [], given)
        self._caption.say(excerpt.caption if excerpt else "")
        if chart and not self._chart:  # most pages never get an upload, and need not pay for this
            self._chart = ChartPanel(MOST_SERIES, MOST_SERIES + 1)
            self._curve.children = [self._chart.figure]
        if self._chart:
            self._chart.show(chart)

    def _show(self, attempt: _ReadingAttempt) -> None:
        self._last, name, reading = attempt, attempt.upload.name, attempt.reading
        self._show_settings(attempt)
        notes = facts_of(reading.data).notes if reading else ()
        self._notes.value = notes_html(note for note in notes if not isinstance(note, Guess))
        if reading is None:
            assert attempt.error
            doubt = self._asking(attempt.error)
            self._say(f"{name} was not used. {_UNCHANGED}", [doubt], attempt.excerpt)
            self._open()
            return
        doubts = [
            self._doubt(guess, "rtw-banner", list(_verdicts(guess, self._reader.noun)))
            for guess in reading.guesses
        ]
        line, chart = _summary(reading)
        plea = f" Please check {'these guesses' if doubts[1:] else 'a guess'}." if doubts else ""
        self._say(f"{name}: {line}{plea}", doubts, attempt.excerpt, chart)
        self._open(bool(doubts) or self._stays_open)
        self._on_read(_source(self._reader, attempt, reading.data))

    def _asking(self, error: InputError) -> ipw.VBox:
        words = plain_words(error).for_page
        if not (isinstance(error, Unread | Ambiguous) and (question := error.question)):
            return self._doubt(words, "rtw-error", [])
        if question.option == "where":
            words += " Tick the values to keep, below."
        elif question.columns and question.option not in SETTINGS[self._reader.noun]:
            words += " Choose with the menus above the columns."
        return self._doubt(words, "rtw-error", list(_answers(question, self._reader.noun)))

    def _doubt(self, words: str, tone: str, answers: list[Choice]) -> ipw.VBox:
        text = Text(role="alert")
        text.say(words)
        buttons = [button(c.caption, c.caption, partial(self._answer, c.keywords)) for c in answers]
        return styled(ipw.VBox([text, ipw.HBox(buttons)]), "rtw-doubt", tone)

    def _show_settings(self, attempt: _ReadingAttempt) -> None:
        table, given = attempt.table, attempt.options
        sheets = table.sheets if table else []
        found = as_read(attempt.reading.plan) if attempt.reading else {}
        for name, menu in self._menus.items():
            captions = SETTINGS[self._reader.noun][name][1] or {sheet: sheet for sheet in sheets}
            value = getattr(given, name)
            worked_out = captions.get(found.get(name)) if value is None else None
            unset = f"Auto: {worked_out}" if worked_out else "Auto"
            menu.show({None: unset, **captions}, value if value in captions else None)
            set_visible(menu, {"sheet": len(sheets) > 1, "encoding": not sheets}.get(name, True))
        # Where not even the table could be read, the fold stays, so that a choice can be undone.
        set_visible(self._more, table is not None or given != Options())


def _verdicts(guess: Guess, kind: Kind) -> Iterator[Choice]:
    if guess.confirm:
        yield Choice("That is right", guess.confirm)
    if guess.instead:
        yield Choice(f"No, {in_words(guess.instead, kind)}", guess.instead)


def _answers(question: Question, kind: Kind) -> Iterator[Choice]:
    """The favourite answer, or every answer to a question that belongs to no column."""
    if question.example:
        answers = [question.example]
    elif question.option in SETTINGS[kind].keys() - {"region"}:
        answers = [{question.option: value} for value in SETTINGS[kind][question.option][1]]
    else:
        answers = []
    for keywords in answers:
        words = in_words(keywords, kind)
        yield Choice(words[0].upper() + words[1:], keywords)


def _source(reader: UploadReader, attempt: _ReadingAttempt, cases: pd.DataFrame) -> Source:
    name = attempt.upload.name
    if attempt.upload.pasted:
        return own_source(cases, name)
    options = {key: value for key, value in asdict(attempt.options).items() if value is not None}
    return Source(name, call(reader.read, name, **options).known_to_be(cases))


def _summary(reading: Reading) -> tuple[str, Chart]:
    """What was read, in one line and as a curve."""
    data, plan = reading.data, reading.plan
    if plan.kind == "pairs":
        pairs = Pairs.of(data)
        used = dict.fromkeys([*plan.first, *plan.second])
        line = f"read {counted(pairs.count, 'pair')} from {listing(used, most=4)}."
        return line, intervals_chart(pairs.intervals, pairs.weights)
    if plan.kind == "reports":
        regions = data["region"] if "region" in data else ["Cases"] * len(data)
        data = data.assign(region=regions).pivot_table(
            "cases", "date", "region", "sum", fill_value=0, observed=True
        )
    elif data.columns.nlevels > 1:
        data = data.T.groupby(level=0, sort=False).sum(min_count=1).T
    days, calendar = number_days(data.index)
    series = 1 if has_imported_column(data) else data.shape[1]
    what = counted(series, "variant" if plan.kind == "variants" else "region")
    origin = f"from {listing(plan.counts)}" if 0 < len(plan.counts) < 3 else "from several columns"
    ways = [
        what if series > 1 else "one series",
        f"{calendar.words(days[0])} to {calendar.words(days[-1])}",
        "with one case in each row" if plan.layout == "line list" else origin,
        *(["as running totals"] if plan.cumulative and plan.kind != "reports" else []),
    ]
    return f"read {', '.join(ways)}.", series_chart(data, days, calendar.dated)
