"""A second date on each row: the count as it stood then, or the cases that came in then."""

from dataclasses import replace
from typing import Literal

import numpy as np
from scipy.special import bdtrc

from rtwidgets.core.arrays import Bools, Floats, Ints
from rtwidgets.core.words import listing
from rtwidgets.readers.columns.column import Column
from rtwidgets.readers.columns.dates import parse_days
from rtwidgets.readers.columns.labels import combine, varies_within
from rtwidgets.readers.columns.table import FileTable
from rtwidgets.readers.columns.vocabulary import Name
from rtwidgets.readers.roles.dates import holds_dates
from rtwidgets.readers.roles.decisions import LATEST_OR_ALL, Decisions, RowChoice
from rtwidgets.readers.roles.rows import Label, Rows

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
# So many falls to one, with none to zero, are no accident.
_FALLS_TO_ONE = 10
# Late reports are the rule: dates with several have at least this share of the cases.
_USUALLY_SEVERAL = 0.5
# Late reports differ from one to the next by this share or more. Revisions do not.
_LARGE_SWINGS = 0.25
# Late reports above one are never the same as the one before so often.
_MOSTLY_REPEATED = 0.5
# A version's last change is under this share of the count.
_SETTLED = 0.1
# Independent counts differ by 0.8 standard deviations on average.
_UNDER_CHANCE = 0.3
# The sum of the logs of the counts that have settled. A few twos may repeat by chance.
_EVIDENCE = 8.0
# Small counts grow by whole cases, so their last change may be up to this share.
_SLOWED = 0.3
# Where so many falls are expected, there are none by chance less than once in a thousand.
_FALLS_EXPECTED = 7.0
# Past this, chance never reverses two counts.
_LARGE_COUNT = 1e6
# Late reports do not go on growing for so many releases.
_MANY_RELEASES = 8

Meaning = Literal["versions", "increments", "unclear"]
"""Counts that are "unclear" could be either. Those that look like neither have no meaning."""


def is_second_date(column: Column) -> bool:
    return holds_dates(column) or ("vintage" in column.name and column.kind == "number")


def names_versions(name: Name) -> bool:
    return "vintage" in name and not name.of_reporting


def take_answers(table: FileTable, decisions: Decisions) -> dict[str, object]:
    """Enter each "latest" or "all" that `where` gives for a second date, and return the rest."""
    rest = {}
    for title, wanted in (decisions.given.where or {}).items():
        column = table.require(title)
        answer = wanted[0] if isinstance(wanted, list | tuple) and len(wanted) == 1 else wanted
        if isinstance(answer, str) and answer in LATEST_OR_ALL and is_second_date(column):
            choice = RowChoice(column.title, LATEST_OR_ALL, (answer,), by_user=True)
            decisions.choices[column.title] = choice
        else:
            rest[title] = wanted
    return rest


def doubt(decisions: Decisions) -> str:
    """Why `keep_latest` could only suppose that there are versions. Empty if it knew."""
    titles = [title for title, c in decisions.choices.items() if c.is_of_versions and c.needed]
    if not titles:
        return ""
    return (
        f"The counts by {listing([*decisions.having('date'), *titles])} could be versions of each "
        "date's count, or late reports that add up."
    )


def keep_latest(rows: Rows, decisions: Decisions) -> Rows:
    """Versions give way to the latest, increments become parts, and the rest stay in doubt."""
    dated = [label for label in rows.labels if is_second_date(label.column)]
    for title in [label.title for label in sorted(dated, key=lambda d: "vintage" not in d.name)]:
        label = next(each for each in rows.labels if each.title == title)
        others = tuple(each for each in rows.labels if each is not label)
        keys = combine(rows.cells, *(e.codes for e in others if not is_second_date(e.column)))
        if "vintage" in label.name:  # each version may itself go by two dates
            dates = [e for e in others if is_second_date(e.column) and "vintage" not in e.name]
            keys = combine(keys, *(e.codes for e in dates if varies_within(label.codes, e.codes)))
        if not varies_within(keys, label.codes):
            rows = replace(rows, labels=others)
            continue
        ranks = _ranks(label, decisions)
        meaning: Meaning | None
        if title in decisions.choices and decisions.choices[title].is_of_versions:
            meaning = "increments" if decisions.chosen_for(title) == ("all",) else "versions"
        elif names_versions(label.name):
            meaning = "versions"
        else:
            meaning = meaning_of(keys, ranks, rows.sizes, rows.counted)
        if meaning == "unclear" and not decisions.chosen_for(title):
            decisions.choices[title] = RowChoice(title, LATEST_OR_ALL, suggested=("latest",))
            meaning = "versions"  # for now, to find the other choices that will be needed
        if meaning == "versions":
            latest = np.zeros(keys.max() + 1, np.int64)
            np.maximum.at(latest, keys, ranks)
            rows = replace(rows, labels=others).take(ranks == latest[keys])
            decisions.assign("version", title)
        elif meaning == "increments":
            # One report's counts rise towards its own date, and must not pass for running totals.
            parts = (*others, replace(label, is_part=True))
            rows = replace(rows, labels=parts, counted=Name("new"))
            decisions.adds_late_reports = True
    return rows


def _ranks(label: Label, decisions: Decisions) -> Ints:
    """Each row's place in order of time. Within a day, the text's order is that of the hours."""
    texts = np.array(label.texts, dtype=object)
    if holds_dates(label.column):
        each_once = label.column.take(np.unique(label.column.labels.codes, return_index=True)[1])
        days = parse_days([each_once], decisions.settled.dayfirst, None, "").values
    else:
        days = np.array([float(t) if t.replace(".", "", 1).isdecimal() else np.nan for t in texts])
    order = np.lexsort((texts.astype(str), np.nan_to_num(days, nan=-np.inf)))
    return np.argsort(order)[label.codes]


def meaning_of(keys: Ints, ranks: Ints, sizes: Floats, counted: Name) -> Meaning | None:
    """What the counts of each key are, from how they change in the order of `ranks`."""
    order = np.lexsort((ranks, keys))
    keys, ranks, sizes = keys[order], ranks[order], sizes[order]
    follows = (np.diff(keys) == 0) & np.isfinite(sizes[:-1] + sizes[1:])
    owners, before, after = keys[1:][follows], sizes[:-1][follows], sizes[1:][follows]
    changed = before != after
    if not changed.any():
        return "versions" if (before > 1).any() else None
    falls = changed & (after < before - _SMALL_CHANGE * np.abs(before))
    halvings = changed & (after <= before / 2)
    if falls.sum() <= _FEW_FALLS * changed.sum() and halvings.sum() < _FEW_HALVINGS * changed.sum():
        # epinowcast's files, which many copy, call their running counts "confirm".
        is_named = counted.any("cumulative") or counted.words == ("confirm",)
        is_shown = (
            _settle_down(owners, before, after)
            or _are_all_listed_again(keys, ranks)
            or _cannot_fall(owners, before, after)
        )
        return "versions" if is_named or is_shown else "unclear"
    if (~changed & (before > 1)).mean() >= _MOSTLY_REPEATED:
        return "versions" if _settle_down(owners, before, after) else "unclear"
    last, largest = np.zeros((2, keys.max() + 1))
    last[keys] = np.nan_to_num(sizes)
    np.fmax.at(largest, keys, sizes)
    revised = np.unique(owners[changed])
    dwindles = last[revised].sum() <= _DWINDLED * largest[revised].sum()
    skips = (np.diff(ranks)[follows] > 1).mean() >= _OFTEN_SKIPPED
    often_down = (after < before).sum() >= _OFTEN_DOWN * changed.sum()
    swings = np.abs(after - before).sum() >= _LARGE_SWINGS * np.maximum(before, after).sum()
    # Versions that so often fell to one would sometimes fall to zero. A tally never lists that.
    is_tally = after.min() == 1 and (halvings & (after == 1)).sum() >= _FALLS_TO_ONE
    if not (dwindles or ((skips or is_tally) and often_down and swings)):
        return None
    # A file of changes lists most dates once, and its few revisions can be as wild as they like.
    is_usual = largest[np.unique(owners)].sum() >= _USUALLY_SEVERAL * largest.sum()
    return "increments" if is_usual else "unclear"


def _last_steps(owners: Ints) -> Bools:
    """The last step of each key that has had as many as most."""
    steps = np.bincount(owners)[owners]
    is_last = np.r_[np.diff(owners) != 0, True]
    return np.asarray(is_last & (steps >= np.median(steps[is_last])))


def _settle_down(owners: Ints, before: Floats, after: Floats) -> bool:
    """Whether the last changes are small, and unlike those between independent counts."""
    mature = _last_steps(owners)
    before, after = before[mature], after[mature]
    changes = np.abs(after - before)
    if np.log(before[before > 1]).sum() < _EVIDENCE or changes.sum() > _SETTLED * after.sum():
        return False
    by_chance = np.sqrt(np.maximum(before + after, 1))
    return bool(np.mean(changes / by_chance) < _UNDER_CHANCE or (after >= before).all())


def _cannot_fall(owners: Ints, before: Floats, after: Floats) -> bool:
    """Whether small counts slow down and never fall, where independent ones often would."""
    last = _last_steps(owners)
    growth = (after - before)[last].sum()
    if (after < before).any() or before.min() < 0 or growth > _SLOWED * after[last].sum():
        return False
    steps = np.arange(len(owners)) - np.searchsorted(owners, owners)
    both = before + after
    shares = (np.bincount(steps, before) / np.maximum(np.bincount(steps, both), 1))[steps]
    # Given their sum, the first of two Poisson counts is binomial. Zeros may not be listed.
    sums = np.minimum(both, _LARGE_COUNT).astype(np.int64)
    falls = bdtrc(sums // 2, sums, shares) - shares**sums
    return bool(falls[sums > 2].sum() >= _FALLS_EXPECTED)


def _are_all_listed_again(keys: Ints, ranks: Ints) -> bool:
    """Whether the last of many releases has every date, as no list of growing late reports has."""
    in_last = (ranks == ranks.max()).sum()
    return bool(in_last == len(np.unique(keys)) and np.bincount(keys).max() >= _MANY_RELEASES)
