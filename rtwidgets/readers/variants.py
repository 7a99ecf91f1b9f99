"""From a table to cases by variant, and by region if it has any."""

import inspect
import re
from collections.abc import Mapping
from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd

from rtwidgets.core.errors import InputError
from rtwidgets.core.facts import state, state_new_cases
from rtwidgets.core.notes import Note
from rtwidgets.core.words import counted, listing
from rtwidgets.readers import limits
from rtwidgets.readers.cases import Reading, interpret, read_cases
from rtwidgets.readers.columns import cells, privacy
from rtwidgets.readers.columns.column import Column
from rtwidgets.readers.columns.vocabulary import Name, means_everyone
from rtwidgets.readers.columns.where import chosen_values
from rtwidgets.readers.notes import notes_on
from rtwidgets.readers.options import Ambiguous, Options
from rtwidgets.readers.roles.decisions import Decisions, Unread, recording_errors
from rtwidgets.readers.table import FileTable, load_table

_TITLES = re.compile(r"variant\w?|lineage|clade|strain|voc|subtype")
_NOT_COUNTS = ("date", "day", "week", "month", "year", "identifier", "derived", "outcome")
_MOST_VARIANTS = 30
_MOST_COLUMNS_OF_VARIANTS = 300
# The result has a count for each variant, region and day, however few of them the file fills.
_COUNTS_OF_ANY_FILE = 5_000_000
_MOST_COUNTS_PER_CELL = 100
# With a column for each variant, these notes would only repeat the note that lists those columns.
_ON_ONE_COLUMN = ("cases_column", "unused_numbers", "unused_imported")


def read_variants(source: Any, *, variant: str | None = None, **options: Any) -> pd.DataFrame:
    """Cases for `variant_advantage`, with a column for each variant, or for each with each region.

    The file has a column that names the variant, which `variant` can point to; or else a column of
    counts for each. The variant that loses most ground comes first, as the reference. The
    other keywords are those of `read_cases`; `where` can choose among the variants.
    """
    if strays := options.keys() - inspect.signature(read_cases).parameters.keys():
        raise TypeError(f"read_variants does not take {listing(strays)}.")
    given = Options(variant=variant, **options)
    return interpret_variants(load_table(source, given.sheet, given.encoding), given).cases


def interpret_variants(table: FileTable, options: Options) -> Reading:
    """Any `InputError` from here is an `Unread`, which has the decisions that far."""
    texts = tuple(column.title for column in table.columns if column.kind == "text")
    early = Decisions.about(table, options)
    early.candidates["variant"] = texts
    with recording_errors(early):
        column = table.require(options.variant) if options.variant else _variant_column(table)
        ways = _by_rows(table, column, options) if column else _by_columns(table, options)
        if sum(not is_total(name) for name in ways) < 2:
            raise Ambiguous(
                "The file does not have two variants. Give a column of counts for each, or a "
                "column that names them.",
                "variant",
                in_python="Point to that column with variant.",
            )
    stated = (options.date, options.region, *(options.where or ()))
    named = [found.title for title in stated if title and (found := table.find(title))]
    try:
        readings: dict[str, Reading] = {}
        for name, way in ways.items():
            others = set() if column else ways.keys() - {name, *named}
            own = [each for each in table.columns if each.title not in others]
            readings[name] = interpret(replace(table, columns=own), way)
            with recording_errors(early):
                _check_size([each.cases for each in readings.values()], len(ways), table)
    except Unread as error:
        _as_asked(error.decisions, early, column)
        raise
    frame, notes = _joined({name: each.cases for name, each in readings.items()}, column)
    notes += table.notes
    for each in readings.values():
        said = notes_on(_as_asked(each.decisions, early, column), each.cases)
        notes += [note for note in said if column or note.code not in _ON_ONE_COLUMN]
    state(frame, notes=dict.fromkeys(notes))
    decisions = max(readings.values(), key=lambda each: each.cases.size).decisions
    return Reading(state_new_cases(_reference_first(frame)), decisions)


def _as_asked(decisions: Decisions, early: Decisions, column: Column | None) -> Decisions:
    """Without what was added to the user's options to read one variant."""
    decisions.given, decisions.candidates["variant"] = early.given, early.candidates["variant"]
    if column:
        decisions.choices.pop(column.title, None)
        decisions.settle(variant=column.title)
    else:
        decisions.candidates["column"] = ()
        decisions.settle(column=None)
    return decisions


def _variant_column(table: FileTable) -> Column | None:
    named = [
        column
        for column in table.columns
        if column.kind == "text" and any(map(_TITLES.fullmatch, column.name.words))
    ]
    if len(named) > 1:
        titles = listing(column.title for column in named)
        raise Ambiguous(
            f"Each of {titles} may name the variants.", "variant", in_python="Choose with variant."
        )
    return named[0] if named else None


def _by_rows(table: FileTable, column: Column, options: Options) -> dict[str, Options]:
    """The options that read each variant."""
    where = dict(chosen_values(table, options.where or {}))
    named = (text for text in column.labels.texts if not cells.is_missing(text))
    names = where.get(column.title) or tuple(named)
    if len(names) > _MOST_VARIANTS:
        some = [name for name in privacy.quotable(column) if not cells.is_missing(name)][:2]
        example = f", as in where={ {column.title: some}!r}" if some else " with where"
        words = (
            f"Column {column.title!r} has {len(names)} variants. Group them into {_MOST_VARIANTS} "
            "or fewer."
        )
        raise InputError(Note("too_many_variants", words, in_python=f"Or choose some{example}."))
    others = {k: each for k, each in (options.where or {}).items() if table.find(k) is not column}
    return {name: replace(options, where=others | {column.title: name}) for name in names}


def _by_columns(table: FileTable, options: Options) -> dict[str, Options]:
    counts = [
        column.title
        for column in table.columns
        if column.kind == "number"
        and column.headed
        and column.title != options.date
        and not column.name.any(*_NOT_COUNTS)
    ]
    if len(counts) > _MOST_COLUMNS_OF_VARIANTS:
        raise InputError(
            f"The file has {len(counts):,} columns of variants. Group them into "
            f"{_MOST_COLUMNS_OF_VARIANTS} or fewer."
        )
    return {title: replace(options, column=title) for title in counts}


def _joined(
    frames: Mapping[str, pd.DataFrame], column: Column | None
) -> tuple[pd.DataFrame, list[Note]]:
    regions = list(dict.fromkeys(region for each in frames.values() for region in each))
    if all(each.shape[1] == 1 for each in frames.values()) and len(regions) in (1, len(frames)):
        frames = {name: each.set_axis([""], axis=1) for name, each in frames.items()}
        regions = [""]
    days = reduce(pd.Index.union, (each.index for each in frames.values()))
    counts = np.full((len(days), len(frames), len(regions)), np.nan)
    for position, each in enumerate(frames.values()):
        counts[:, position] = each.reindex(index=days, columns=regions)
    where = f"Column {column.title!r} names the variants" if column else "The variants' columns are"
    notes = [Note("variants", f"{where}: {listing(frames)}.")]
    is_typed, is_empty = np.array([[not is_total(name)] for name in frames]), np.isnan(counts)
    absent = is_typed & is_empty & (is_typed & ~is_empty).any(axis=1, keepdims=True)
    if absent.any():
        counts[absent] = 0
        notes.append(
            Note(
                "absent_variant_as_zero",
                "A variant with no count where another has one was taken to have no cases.",
            )
        )
    titles = pd.MultiIndex.from_product([list(frames), regions], names=["variant", "region"])
    joined = pd.DataFrame(counts.reshape(len(days), -1), days, titles, copy=False)
    return (joined.droplevel(1, axis=1) if regions == [""] else joined), notes


def _check_size(frames: list[pd.DataFrame], variants: int, table: FileTable) -> None:
    """Refuse a small file that would become a vast table of zeros."""
    regions = len({region for each in frames if each.shape[1] > 1 for region in each}) or 1
    days = len(reduce(pd.Index.union, (each.index for each in frames)))
    in_proportion = _MOST_COUNTS_PER_CELL * len(table) * len(table.columns)
    if variants * regions * days > min(max(_COUNTS_OF_ANY_FILE, in_proportion), limits.CELLS):
        raise InputError(
            Note(
                "too_many_counts",
                f"The file's {len(table):,} rows are spread over {variants} variants, {days:,} "
                f"dates and at least {counted(regions, 'region')}, which is too many counts.",
                in_python="Add the regions up with region=False, or keep some rows with where.",
                on_page="Add the regions up, group the variants, or keep a shorter period.",
            )
        )


def is_total(name: object) -> bool:
    """Whether a "variant" by this name is all cases, sequenced or not."""
    words = Name(str(name))
    return means_everyone(" ".join(words.words)) or (
        words.words[-1:] == ("cases",) and words.only("cases", "total", "new")
    )


def _reference_first(frame: pd.DataFrame) -> pd.DataFrame:
    by_variant = frame.T.groupby(level=0, sort=False).sum().T
    by_variant = by_variant[[name for name in by_variant if not is_total(name)]]
    third = max(len(frame) // 3, 1)
    early, late = by_variant.iloc[:third].sum(), by_variant.iloc[-third:].sum()
    loser = (early / max(early.sum(), 1) - late / max(late.sum(), 1)).idxmax()
    return frame.iloc[:, np.argsort(frame.columns.get_level_values(0) != loser, kind="stable")]
