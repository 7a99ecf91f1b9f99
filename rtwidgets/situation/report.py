"""The situation report: one HTML page on every region of a table."""

import datetime as dt
import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from html import escape
from importlib.metadata import version
from pathlib import Path
from typing import Any
from warnings import warn

import jinja2
import pandas as pd

from rtwidgets.charts.figure_content import FigureContent
from rtwidgets.charts.options import USUAL_LEVELS, ChartOptions, GivenEvents
from rtwidgets.charts.plots import Intervals, interval_chart, shortened
from rtwidgets.codegen.code import script, variable
from rtwidgets.codegen.terms import call
from rtwidgets.core import progress
from rtwidgets.core.days import Calendar, DayLabel, number_days
from rtwidgets.core.errors import InputError
from rtwidgets.core.estimator import Estimator, takes_holidays
from rtwidgets.core.facts import facts_of
from rtwidgets.core.files import write_whole
from rtwidgets.core.lags import GenerationTime
from rtwidgets.core.notes import Note, prefixed
from rtwidgets.core.pens import BLUE
from rtwidgets.core.result import Result
from rtwidgets.core.sentences import assumptions
from rtwidgets.core.table_content import TableContent
from rtwidgets.datasets.catalogue import CATALOGUE
from rtwidgets.estimators import BUILT_IN, Method, Renewal, as_estimator
from rtwidgets.forecasting.drawn_counts import number_day
from rtwidgets.readers.options import ReadingWarning, guesses_among
from rtwidgets.situation.findings import ROW_COLUMNS, from_cases, from_reports
from rtwidgets.situation.section import Section, section_of
from rtwidgets.situation.subject import Subject, file_name, subject_of

USUAL_NAME = "report.html"
_MOST_REGIONS_DRAWN = 30
_IF_NOT_COVID = Note(
    "default_disease",
    "These numbers assume COVID-19's generation time. They are wrong for any other disease.",
)


@dataclass(frozen=True, eq=False, repr=False)
class Report(Result):
    """One page that needs no other file, and prints on A4."""

    html: str
    """The whole page."""
    notes: tuple[Note, ...]
    """How the file was read, and every region's caveats."""
    _title: str
    _assumed: str
    _rows: pd.DataFrame

    def to_frame(self) -> pd.DataFrame:
        """A row for each region: its trend, its latest R with the date, and two weeks' cases."""
        return self._rows.copy()

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the page. A failure leaves any earlier file as it was."""
        write_whole(self.html, Path(path))

    def _summary(self) -> list[str]:
        return [self._title]

    def _table(self) -> TableContent:
        columns = {"trend": ("Trend", "{}"), "r": ("R", "{:.2f}"), "date": ("On", "{}")}
        columns |= {
            "last_week": ("Last 7 days", "{:,.0f}"),
            "next_week": ("Next 7 days", "{:,.0f}"),
        }
        return TableContent(self._rows, "Region", columns)

    def _figure_content(self) -> FigureContent:
        highest = self._rows.dropna(subset="r").nlargest(_MOST_REGIONS_DRAWN, "r")
        limits = Intervals("Latest R", BLUE, highest[["r", "lower", "upper"]].to_numpy(float))
        names = [shortened(name or "All cases") for name in highest.index]
        charts = {"r": interval_chart(names, [limits], 1, "Latest R, with its 95% interval", 26)}
        return FigureContent(
            self._title, "", charts if names else {}, [self._assumed], self._table()
        )

    def _repr_html_(self) -> str:
        frame = 'title="Situation report" sandbox="allow-scripts" width="100%" height="640"'
        return f'<div><iframe {frame} srcdoc="{escape(self.html)}"></iframe></div>'


def report(
    data: Any,
    output: str | os.PathLike[str] | None = None,
    *,
    method: Method = Renewal,
    regions: Iterable[str] | str | None = None,
    title: str = "",
    events: GivenEvents = None,
    holidays: Callable[[str], str] | None = None,
    nowcast: bool = True,
    as_of: DayLabel | str | None = None,
    max_delay: int | None = None,
    **reading: Any,
) -> Report:
    """A situation report: for each region the trend, R, a chart, the next two weeks and caveats.

    data
        A file or address, cases with a column for each region, or reports from `read_reports`.
        Other keywords are those of `read_cases` and `read_reports`.
    output
        Where to save the report.
    method
        A name or a class takes the assumptions that suit a data set from `rt.datasets.load`. An
        instance is used as it is.
    regions
        By default each one. "All regions" is their total.
    events, holidays
        As in `Estimate.figure` and `fit_regions`.
    nowcast
        False reads a file as plain cases, even if it has dates of report.
    as_of, max_delay
        For the nowcast.
    """
    is_path = isinstance(data, str | os.PathLike)
    if is_path and output is not None and Path(data).resolve() == Path(output).resolve():
        raise InputError("The report would overwrite the data. Choose another name.")
    regions = regions if regions is None or isinstance(regions, str) else list(regions)
    chart_options = ChartOptions.of(False, False, USUAL_LEVELS, events)
    given: dict[str, Any] = {"method": method, "regions": regions, "title": title}
    given |= {"events": list(chart_options.events), "as_of": as_of, "max_delay": max_delay}
    settings = {k: v for k, v in given.items() if v not in (None, "", [])}
    written = settings | reading | ({} if nowcast else {"nowcast": False})
    written |= {"holidays": variable("holidays")} if holidays else {}
    source = file_name(data) or variable("data")
    name = USUAL_NAME if output is None else os.path.basename(output)
    remake = script(call(report, source, name, **written))
    subject = subject_of(data, nowcast, reading)
    if subject.table is not data:  # a table that was read before has had its warnings
        for guess in guesses_among(subject.notes):
            warn(ReadingWarning(guess), stacklevel=2)
    result = compose(subject, remake, holidays=holidays, **settings)
    if output is not None:
        result.save(output)
    return result


def compose(
    subject: Subject,
    remake: str,
    *,
    method: Method = Renewal,
    regions: Iterable[str] | str | None = None,
    title: str = "",
    events: GivenEvents = None,
    holidays: Callable[[str], str] | None = None,
    as_of: DayLabel | str | None = None,
    max_delay: int | None = None,
) -> Report:
    """Make the report from data that have been read, for `report`, the command line and the apps.

    `remake` is the command or the code that makes the report again. It is printed at the end.
    """
    facts = facts_of(subject.table)
    dataset = CATALOGUE.get(facts.dataset)
    estimator = as_estimator(method)
    if dataset and not isinstance(method, Estimator):
        estimator, holidays = dataset.adapt(estimator), holidays or dataset.holidays
    chart_options = ChartOptions.of(False, False, USUAL_LEVELS, events)
    names, sections, rows = subject.chosen(regions), [], []
    calendar, today = _today(subject, as_of, max_delay)
    with progress.bar(len(names), "region") as advance:
        for position, name in enumerate(names):
            own = estimator.adapted_to(holidays=holidays(name)) if holidays else estimator
            with progress.part(position, len(names)):
                if subject.has_reports:
                    found = from_reports(name, subject.reports(name), own, today, max_delay)
                else:
                    found = from_cases(name, subject.counts(name), own, today)
            sections.append(section_of(found, chart_options))
            rows.append(found.as_row())
            advance()
    if not any(section.picture for section in sections):
        raise InputError(prefixed("There is nothing to report.", sections[0].caveats[0]))

    is_known_covid = dataset is not None and dataset.generation == GenerationTime.preset("covid19")
    assumes_covid = estimator.growth_relation() == _covid_relation(estimator)
    is_disease_guessed = assumes_covid and not is_known_covid
    warnings = [_IF_NOT_COVID] if is_disease_guessed else []
    notes = [*warnings, *subject.notes]
    sections, shared = _without_shared_caveats(sections)
    notes += shared
    for section in sections:
        region = f"{section.region}:" if len(sections) > 1 else ""
        notes += [prefixed(region, caveat) for caveat in section.caveats]
    title = title or "Situation report"
    page = _template().render(
        title=title,
        subject=subject,
        counted=facts.counted,
        source=facts.source,
        today=calendar.words(today),
        assumed=assumptions(estimator),
        has_own_holidays=bool(holidays and takes_holidays(estimator) and any(map(holidays, names))),
        warning=_IF_NOT_COVID if is_disease_guessed else "",
        guesses=guesses_among(subject.notes),
        sections=sections,
        shared=shared,
        version=version("rtwidgets"),
        made_on=dt.date.today().isoformat(),
        remake=remake.strip(),
    )
    assumed = " ".join([assumptions(estimator), *warnings])
    frame = pd.DataFrame(rows, pd.Index(names, name="region"), ROW_COLUMNS)
    return Report(page, tuple(notes), title, assumed, frame)


def _covid_relation(estimator: Estimator) -> GenerationTime | float | None:
    """COVID-19's generation time in this method's terms, which is a built-in method's default."""
    kind = type(estimator)
    return kind().growth_relation() if kind in BUILT_IN else GenerationTime.preset("covid19")


def _today(subject: Subject, as_of: object, max_delay: int | None) -> tuple[Calendar, int]:
    if not subject.has_reports and (as_of is not None or max_delay is not None):
        raise InputError("as_of and max_delay are for a nowcast, which needs dates of report.")
    days, calendar = number_days(subject.known_on)
    return calendar, int(days.max()) if as_of is None else number_day("as_of", as_of, calendar)


def _without_shared_caveats(sections: list[Section]) -> tuple[list[Section], list[Note]]:
    """Take out the caveats that all regions with a chart share, so that they are said only once."""
    first, *others = (section.caveats for section in sections if section.picture)
    shared = [each for each in first if others and all(each in own for own in others)]
    return [
        replace(section, caveats=[each for each in section.caveats if each not in shared])
        for section in sections
    ], shared


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__ or "", "page"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template("report.html")
