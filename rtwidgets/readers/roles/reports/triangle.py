"""A row for each date, and a column for each delay or each date of report."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from rtwidgets.core.arrays import Floats
from rtwidgets.core.errors import InputError
from rtwidgets.core.notes import Note
from rtwidgets.readers.columns.column import Column
from rtwidgets.readers.columns.dates import Days, parse_days
from rtwidgets.readers.columns.labels import has_repeats
from rtwidgets.readers.columns.numbers import parse_numbers
from rtwidgets.readers.columns.table import FileTable
from rtwidgets.readers.columns.vocabulary import COUNTS, GROUPS, PLACES, Name
from rtwidgets.readers.roles import across, dates, groups, people, questions, regions
from rtwidgets.readers.roles.days import read_days
from rtwidgets.readers.roles.decisions import Decisions
from rtwidgets.readers.roles.reports import delays
from rtwidgets.readers.roles.rows import Label, Rows, skipped_rows, withheld_cells

_NUMBERED = re.compile(r"(\D*?)(>=|≥|>)? ?(\d{1,3})(\+|_?plus)?(\D*?)(\+|_?plus)?")
_ENDS_IN_DATE = re.compile(r"\D*(\d{4}[-._]\d\d[-._]\d\d)")


@dataclass(frozen=True)
class TriangleHeader:
    """The columns of counts, and what their titles say."""

    columns: list[Column]
    delays: tuple[int, ...] = ()
    """Empty if the titles are dates."""
    is_open: bool = False
    """Whether the last column holds all the longer delays too."""


def find_header(table: FileTable) -> TriangleHeader | None:
    """None if the table is no triangle."""
    counts = [c for c in table.columns if c.headed and c.kind in ("number", "missing")]
    dated = [column for column in counts if _date_in(column.title)]
    if len(across_top := set(dated)) > 1:
        side = [column for column in table.columns if column not in across_top]
        has_dates = side and (dates.varying(side) or len(dates.possible(side)) > 1)
        return TriangleHeader(dated) if has_dates else None
    return None if _is_of_people(table) else _header_of_delays(counts)


def _is_of_people(table: FileTable) -> bool:
    """A line list may have measurements such as "temp_day0" and "temp_day1"."""
    own = [c for c in table.columns if "identifier" in c.name and people.is_of_cases(c)]
    return people.identifier_of(own) is not None


def _header_of_delays(counts: list[Column]) -> TriangleHeader | None:
    families: dict[tuple[str, ...], list[tuple[int, bool, Column]]] = defaultdict(list)
    for column in counts:
        if match := _NUMBERED.fullmatch(column.title):
            before, above, number, plus, after, last_plus = match.groups()
            entry = int(number) + (above == ">"), bool(above or plus or last_plus), column
            words = Name(f"{before} {after}").words
            families[tuple(word.removesuffix("s") for word in words)].append(entry)
    for words, family in sorted(families.items(), key=lambda each: -len(each[1])):
        lags, are_open, columns = zip(*sorted(family, key=lambda each: each[0]), strict=True)
        if len(set(lags)) < max(len(lags), 2) or any(are_open[:-1]):
            continue
        header, name = TriangleHeader(list(columns), lags, are_open[-1]), Name(" ".join(words))
        if name.any(*GROUPS, *PLACES, "derived") or columns[0].fullness < columns[-1].fullness:
            continue
        may_be_counts = words in ((), ("x",)) or name.any(*COUNTS)
        is_shaped = lags[0] <= 1 and _has_steps(header)
        if _says_delays(header) or is_shaped or (lags[0] == 0 and may_be_counts):
            return header
    return None


def _date_in(title: str) -> str:
    if match := _ENDS_IN_DATE.fullmatch(title):
        return match[1]
    return title.removeprefix("X") if across.is_day_title(title) and not title.isdecimal() else ""


def _says_delays(header: TriangleHeader) -> bool:
    name = Name(re.sub(r"\d+", " ", header.columns[0].title))
    in_time = name.any("day", "week") or not {"d", "w"}.isdisjoint(name.words)
    return "delay" in name or (in_time and header.delays[0] == 0)


def _has_steps(header: TriangleHeader) -> bool:
    """Whether each longer delay is known for fewer dates, as the latest have not reached it."""
    known = np.array([column.fullness for column in header.columns])
    return bool(len(known) > 2 and (np.diff(known) <= 0).all() and (np.diff(known) < 0).sum() > 1)


def read_rows(table: FileTable, header: TriangleHeader, decisions: Decisions) -> Rows:
    options, counts = decisions.given, set(header.columns)
    for option in ("column", "report_date", "line_list"):
        if getattr(options, option):
            raise InputError(
                f"This file has a column for each delay or date of report, so {option} does not "
                "apply."
            )
    side = replace(table, columns=[column for column in table.columns if column not in counts])
    if not side.columns or (options.date is None and not dates.possible(side.columns, alone=False)):
        raise questions.no_report_dates(decisions, "The file has no dates down its side.")
    decisions.layout = "triangle"
    decisions.assign("cases", *(column.title for column in header.columns))
    decisions.offer(side.columns)
    decisions.candidates |= {"column": (), "report_date": (), "line_list": ()}
    decisions.settle(line_list=False)
    date_columns, dating = read_days(side, options, header.columns[0], decisions)
    dated = np.isfinite(dating.values)
    decisions.skipped = skipped_rows(~dated, table, "with no date")
    days, columns = dating.values[dated], [column.take(dated) for column in header.columns]
    values, notes = parse_numbers(
        columns,
        lambda row: f"on {dating.calendar.words(int(days[row]))}",
        options.decimal,
        delimiter=table.delimiter,
    )
    decisions.remarks += notes
    side_days = np.broadcast_to(days, values.shape)
    if header.delays:
        own, reported = side_days, _by_delay(header, dating, side_days, values, decisions)
    else:
        own, reported, dating = _by_date(header, dating, side_days, values, table, decisions)

    labels = {c: c.take(dated) for c in side.columns if c not in date_columns}
    region = _region(table, labels, days, decisions)
    origins = np.tile(np.arange(len(days)), len(columns))
    return Rows(
        days=own.ravel().astype(np.int64),
        report_days=reported.ravel().astype(np.int64),
        values=values.reshape(1, -1),
        withheld=withheld_cells(columns, values).ravel(),
        dating=dating,
        counted=Name(re.sub(r"\d+", " ", columns[0].title)),
        region=Label(region, origins) if region else None,
        labels=tuple(Label(c, origins) for c in labels.values() if c is not region),
        addable=not columns[0].is_fractional,
    )


def _region(
    table: FileTable, labels: dict[Column, Column], days: Floats, decisions: Decisions
) -> Column | None:
    if (named := regions.named_column(table, decisions.given)) in labels:
        return labels[named]
    columns = list(labels.values())
    region = regions.find_region(columns, regions.wanted_region(table, decisions.given))
    offsets = (days - days.min()).astype(np.int64)
    if regions.varies(region) or not has_repeats(offsets):
        return region
    return groups.unnamed_region(columns, decisions) or region


def _by_delay(
    header: TriangleHeader, dating: Days, days: Floats, values: Floats, decisions: Decisions
) -> Floats:
    first, last = header.columns[0].title, header.columns[-1].title
    if not (_says_delays(header) or _has_steps(header) or decisions.given.cumulative is not None):
        raise questions.whether_running(
            f"The columns {first!r} to {last!r} can be read as reports only if they are delays."
        )
    lags = np.array(header.delays, float)[:, None]
    given = np.where(np.nan_to_num(values) != 0, lags, np.nan)
    unit = delays.unit_of(first, dating, days.ravel(), given.ravel())
    decisions.report_form = (
        f"the columns {first!r} to {last!r} are delays of {header.delays[0]} to "
        f"{header.delays[-1]} {delays.UNITS[unit]}"
    )
    reported = days + unit * lags
    if header.is_open:
        decisions.last_report = int(reported[:-1][np.isfinite(values[:-1])].max(initial=days.max()))
        decisions.remarks.append(
            Note(
                "open_last_delay",
                f"Column {last!r} does not say when its cases came in. They were put at its "
                "shortest delay, so a replay of the past sees them too soon.",
            )
        )
    return reported


def _by_date(
    header: TriangleHeader,
    dating: Days,
    side: Floats,
    values: Floats,
    table: FileTable,
    decisions: Decisions,
) -> tuple[Floats, Floats, Days]:
    """The cases' days, their reports' days, and how the former were written."""
    options = decisions.given
    titles = Column("header", np.array([_date_in(c.title) for c in header.columns], object))
    dayfirst = dating.dayfirst if options.dayfirst is None else options.dayfirst
    top = parse_days([titles], dayfirst, options.weeks or dating.system, table.wording)
    if top.calendar != dating.calendar:
        raise InputError("There are dates across the top, but plain numbers down the side.")
    across_top = np.broadcast_to(top.values[:, None], values.shape)
    lags = (across_top - side)[np.nan_to_num(values) != 0]
    if options.date is not None or (lags < 0).sum() <= (lags > 0).sum():
        decisions.report_form = f"a column for each, written as {top.form}"
        return side, across_top, dating
    side_titles = decisions.having("date")
    decisions.assign("report_date", *side_titles)
    decisions.settle(date=None)
    decisions.report_form = f"column {side_titles[-1]!r}, as {dating.form}"
    decisions.date_form, decisions.by_onset = top.form, False
    return across_top, side, top
