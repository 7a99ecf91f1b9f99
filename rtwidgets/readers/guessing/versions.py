"""A second date on each row: the count as it stood then, or the cases that came in then."""

from typing import Literal, NamedTuple

import numpy as np

from rtwidgets.core.arrays import Floats, Ints
from rtwidgets.core.notes import Note
from rtwidgets.readers.applying.grouping import ranks_in_time
from rtwidgets.readers.applying.rows import Rows
from rtwidgets.readers.applying.stages import Stages
from rtwidgets.readers.columns.column import Column
from rtwidgets.readers.columns.labels import combine, varies_within
from rtwidgets.readers.columns.table import FileTable
from rtwidgets.readers.columns.vocabulary import Name
from rtwidgets.readers.guessing.counts import counted_name
from rtwidgets.readers.guessing.meanings import (
    holds_dates,
)
from rtwidgets.readers.options import Ambiguous, Options, guessed
from rtwidgets.readers.plan import Plan, Step

# Of the changes from one version to the next, few are downward, or else they are small.
_FEW_FALLS = 0.15
_SMALL_CHANGE = 0.05
# Revisions hardly ever halve a count.
_FEW_HALVINGS = 0.05
# Late reports dwindle: the last is at most this share of the largest. Random numbers give 0.6.
_DWINDLED = 0.4
# Every version lists a date again. Where this share skip it, only what came in is listed.
_OFTEN_SKIPPED = 0.3
# Late reports that rise to a peak and then tail off fall in this share of their changes, or more.
_OFTEN_DOWN = 0.35


class Meaning(NamedTuple):
    """What a date's several counts are."""

    are_versions: bool
    """Otherwise they are late reports, which add up."""
    is_sure: bool


def is_second_date(column: Column) -> bool:
    return holds_dates(column) or ("vintage" in column.name and column.kind == "number")


def names_versions(name: Name) -> bool:
    return "vintage" in name and not name.of_reporting


def stated_meanings(table: FileTable, given: Options) -> dict[str, Literal["latest", "all"]]:
    """Each "latest" or "all" that `where` gives for a second date."""
    stated = {}
    for title, wanted in (given.where or {}).items():
        column = table.require(title)
        answer = wanted[0] if isinstance(wanted, list | tuple) and len(wanted) == 1 else wanted
        if isinstance(answer, str) and answer in ("latest", "all") and is_second_date(column):
            stated[column.title] = answer
    return stated  # type: ignore[return-value]


def step_for(
    title: str, rows: Rows, plan: Plan, stages: Stages, given: Options
) -> tuple[Step | None, list[Note]]:
    """Whether to keep the "latest" of a second date's counts, or "keep" them all; and any notes.

    There is no step if the column tells no rows apart.
    """
    label = rows.label(title)
    others = [each for each in rows.labels if each is not label]
    within = [each for each in others if not is_second_date(each.column)]
    if "vintage" in label.name:  # each version may itself go by two dates
        dates = [e for e in others if is_second_date(e.column) and "vintage" not in e.name]
        within += [each for each in dates if varies_within(label.codes, each.codes)]
    keys = combine(rows.cells, *(each.codes for each in within))
    if not varies_within(keys, label.codes):
        return None, []
    latest, every = Step("latest", title, (), tuple(e.title for e in within)), Step("keep", title)
    if stated := stated_meanings(stages.table, given).get(title):
        return latest if stated == "latest" else every, []
    if names_versions(label.name):
        return latest, []
    meaning = meaning_of(keys, ranks_in_time(label, plan), rows.sizes, counted_name(plan, stages))
    as_versions, as_reports = (
        {"where": {**(given.where or {}), title: answer}} for answer in ("latest", "all")
    )
    if meaning is None:
        raise Ambiguous(
            f"The counts by {title!r} could be versions of each date's count, or late reports that "
            "add up.",
            "where",
            f"Keep the last version with where={as_versions['where']!r}, or add them up with 'all' "
            "in place of 'latest'.",
            columns=[title],
        )
    if meaning.are_versions:
        words = f"The counts by {title!r} were taken as versions, not as late reports that add up."
        guess = guessed("versions", words, as_versions, as_reports, [title])
        return latest, [] if meaning.is_sure else [guess]
    words = "A date's later counts were taken as late reports, which add up, and not as versions."
    if meaning.is_sure:
        return every, [Note("late_reports_added", words)]
    return every, [guessed("late_reports_added", words, as_reports, as_versions, [title])]


def meaning_of(keys: Ints, ranks: Ints, sizes: Floats, counted: Name) -> Meaning | None:
    """Judge from how each key's counts change in the order of `ranks`. None if they do not tell."""
    order = np.lexsort((ranks, keys))
    keys, ranks, sizes = keys[order], ranks[order], sizes[order]
    follows = (np.diff(keys) == 0) & np.isfinite(sizes[:-1] + sizes[1:])
    owners, before, after = keys[1:][follows], sizes[:-1][follows], sizes[1:][follows]
    changed = before != after
    if not changed.any():
        return Meaning(True, is_sure=True) if (before > 1).any() else None
    # Late reports of more than one case are seldom just the same as the report before.
    mostly_stand = (~changed & (before > 1)).mean() >= 1 / 2
    falls = (after < before - _SMALL_CHANGE * np.abs(before)).sum() / changed.sum()
    halvings = (changed & (after <= before / 2)).sum() / changed.sum()
    if falls <= _FEW_FALLS and halvings < _FEW_HALVINGS:
        # epinowcast's files, which many copy, call their running counts "confirm".
        is_named = counted.any("cumulative") or counted.words == ("confirm",)
        return Meaning(True, is_sure=is_named or bool(mostly_stand))
    if mostly_stand:
        return Meaning(True, is_sure=False)
    last, largest = np.zeros((2, keys.max() + 1))
    last[keys] = np.nan_to_num(sizes)
    np.fmax.at(largest, keys, sizes)
    revised = np.unique(owners[changed])
    # A file of changes lists most dates once, and its few revisions can be as wild as they like.
    is_usual = 2 * largest[np.unique(owners)].sum() >= largest.sum()
    if last[revised].sum() <= _DWINDLED * largest[revised].sum():
        return Meaning(False, is_sure=True) if is_usual else None
    # Versions of a day's new cases are called new too, so that word alone settles nothing.
    if counted.words == ("new", "confirm") or ("new" in counted and counted.of_reporting):
        return Meaning(False, is_sure=True)
    skips = (np.diff(ranks)[follows] > 1).mean() >= _OFTEN_SKIPPED
    often_down = (after < before).sum() >= _OFTEN_DOWN * changed.sum()
    # A tally lists no zeros, which versions that so often fell to one would sometimes reach.
    is_likely = (skips or after.min() == 1) and often_down and is_usual
    return Meaning(False, is_sure=False) if is_likely else None
