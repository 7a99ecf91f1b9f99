"""What a report is about: each region's counts, and a nowcast if there are dates of report."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import pandas as pd

from rtwidgets.analysis.totals import all_regions
from rtwidgets.core.cases import ALL_REGIONS, Counts, split_imported, split_regions
from rtwidgets.core.errors import InputError, known, plain_words, unknown
from rtwidgets.core.facts import facts_of
from rtwidgets.core.notes import Note, prefixed
from rtwidgets.forecasting.reports import is_reports, regions_in
from rtwidgets.readers.files.address import is_address
from rtwidgets.readers.options import Options, guesses_among
from rtwidgets.readers.reading import NoReportDates, Unread, interpret
from rtwidgets.readers.table import load_table


@dataclass(frozen=True, eq=False)
class Subject:
    table: Any
    """A frame of reports, a frame of cases with a column for each region, or one Series."""
    name: str = ""
    """Of the file."""
    notes: tuple[Note, ...] = ()
    """How it was read."""

    @property
    def has_reports(self) -> bool:
        return is_reports(self.table)

    @property
    def known_on(self) -> "pd.Index[Any]":
        """The days on which anything was, or could have been, reported."""
        if self.has_reports:
            return pd.Index(self.table["report_date"].dropna().unique())
        return self.table.index

    def chosen(self, regions: Iterable[str] | str | None) -> list[str]:
        every = (regions_in(self.table) or [""]) if self.has_reports else list(self._regions)
        if regions is None:
            return every
        wanted = [regions] if isinstance(regions, str) else list(regions)
        if not wanted:
            raise InputError("regions is empty. Name at least one, or leave it out for all.")
        return [known("region", name, [*every, ALL_REGIONS]) for name in dict.fromkeys(wanted)]

    def counts(self, region: str) -> Counts:
        if region in self._regions:
            return self._regions[region]
        return all_regions(pd.DataFrame(self.table))

    def reports(self, region: str) -> pd.DataFrame:
        names = regions_in(self.table)
        if region not in names:
            return all_regions(self.table)
        return self.table[self.table["region"].astype("string").fillna("") == region]

    @cached_property
    def _regions(self) -> Mapping[str, Counts]:
        if isinstance(self.table, pd.Series):
            return {"" if self.table.name is None else str(self.table.name): self.table}
        return split_regions(self.table, str(self.table.columns.name or ""))


def _is_file(data: object) -> bool:
    return isinstance(data, str | bytes | os.PathLike) or hasattr(data, "read")


def file_name(data: object) -> str:
    """The name of a file on disk. Empty for anything else: an address may hold a password."""
    if not isinstance(data, str | os.PathLike) or is_address(str(data)):
        return ""
    return os.path.basename(data)


def subject_of(data: Any, nowcast: bool, reading: Mapping[str, Any]) -> Subject:
    for name in reading.keys() - vars(Options()).keys():
        raise unknown("keyword", name, vars(Options()))
    if _is_file(data) or reading:
        return replace(_read(data, nowcast, Options(**reading)), name=file_name(data))
    if is_reports(data) and not nowcast:
        raise InputError("These are reports. For no nowcast, give their totals by date instead.")
    if isinstance(data, pd.DataFrame):
        return Subject(data, notes=tuple(guesses_among(facts_of(data).notes)))
    return Subject(split_imported(data)[0])


def _read(source: Any, nowcast: bool, options: Options) -> Subject:
    table, why_not = load_table(source, options.sheet, options.encoding), []
    if nowcast:
        try:
            reports = interpret(table, "reports", options).data
            return Subject(reports, notes=facts_of(reports).notes)
        except NoReportDates:
            pass
        except Unread as error:
            # A second date, such as of admission, need not be one of report.
            if (error.question and error.question.option != "report_date") or options.report_date:
                raise
            why_not.append(prefixed("There is no nowcast.", plain_words(error), "no_nowcast"))
    cases = interpret(table, "cases", options).data
    return Subject(cases, notes=(*facts_of(cases).notes, *why_not))
