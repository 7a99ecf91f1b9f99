"""Reasons to ask which rows to keep, each with an answer that would do."""

from typing import NamedTuple

import numpy as np

from rtwidgets.core.arrays import Ints
from rtwidgets.readers.columns import cells, privacy
from rtwidgets.readers.columns.labels import combine, has_repeats, varies_within
from rtwidgets.readers.columns.vocabulary import COUNTS, NOT_A_CASE, PLACES, Name, means_everyone
from rtwidgets.readers.roles import parts, totals
from rtwidgets.readers.roles.decisions import Decisions
from rtwidgets.readers.roles.rows import Label, Rows

# More values than this make a description of each row, and not a menu.
MOST_VALUES = 200
_NOT_PARTS = "and they are not known to be parts of a whole."


class Doubt(NamedTuple):
    cause: str
    label: Label
    suggested: tuple[str, ...]


def several_diseases(rows: Rows, decisions: Decisions) -> Doubt | None:
    """Two diseases must not become one series, even where they never share a day."""
    for label in rows.labels:
        if not label.name.only("disease") or label.column.kind != "text":
            continue
        if not decisions.chosen_for(label.title) and varies_within(rows.regions, label.codes):
            return Doubt("The file has more than one disease.", label, _suggestion(label, rows))
    return None


def not_all_cases(rows: Rows, decisions: Decisions) -> Doubt | None:
    for label in rows.labels:
        name = label.name
        about_case = "kind" in name or ("cases" in name and "identifier" not in name)
        if not about_case or label.column.kind != "text" or decisions.chosen_for(label.title):
            continue
        cases = tuple(value for value in label.values if cells.folded(value) not in NOT_A_CASE)
        if 0 < len(cases) < len(label.present) <= MOST_VALUES:
            return Doubt("Some rows may not be cases.", label, cases)
    return None


def not_parts(rows: Rows, decisions: Decisions) -> Doubt | None:
    if not rows.labels:
        return None
    cause = f"There is more than one count for {rows.place(first_repeat(rows.cells))},"
    unknown = [label for label in rows.labels if not label.is_part]
    if subjects := [label for label in unknown if _is_subject(label.name)]:
        label = min(subjects, key=lambda each: len(each.present))
        return Doubt(f"{cause} {_NOT_PARTS}", label, _suggestion(label, rows))
    keys = combine(rows.cells, *(label.codes for label in rows.labels if label.is_part))
    if telling := [label for label in unknown if varies_within(keys, label.codes)]:
        label = _most_telling(telling, keys)
        return Doubt(f"{cause} {_NOT_PARTS}", label, _suggestion(label, rows))
    for label in rows.labels:
        settled = label.title in decisions.choices and decisions.choices[label.title].needed
        if not label.is_part or settled or decisions.chosen_for(label.title):
            continue
        # Fractions may be a model's cases, whose total over places the user has asked for.
        is_asked = decisions.given.region is False and label.name.any(*PLACES)
        if not (rows.addable or (is_asked and "derived" not in rows.counted)):
            why = "but they look like rates, which cannot be added."
            return Doubt(f"{cause} {why}", label, _suggestion(label, rows))
        if some := totals.partial(rows, label):
            others = tuple(value for value in label.values if value not in some)
            return Doubt(
                f"{cause} but {_one(label, some[0])} is a total of only some.", label, others
            )
        if separate := parts.without_overlap(label):
            return Doubt(f"{cause} but the ages overlap.", label, separate)
        if doubt := totals.doubt(rows, label):
            return Doubt(
                f"{cause} and {_one(label, doubt)} may be the total of the others.", label, (doubt,)
            )
    return None


def _one(label: Label, value: str) -> str:
    return repr(value) if value in privacy.quotable(label.column) else "one value"


def unexplained(rows: Rows) -> Doubt | None:
    """A column of codes or remarks, if such columns tell the remaining repeats apart."""
    keys = combine(rows.cells, *(label.codes for label in rows.labels))
    if not has_repeats(keys):
        return None
    few = min(MOST_VALUES, len(rows) / 2)
    spare = [
        label
        for label in rows.spare
        if not (label.name.any(*COUNTS, "outcome", "derived") or label.column.is_fractional)
        and len(label.present) <= few
    ]
    if has_repeats(combine(keys, *(label.codes for label in spare))):
        return None
    label = _most_telling(spare, keys)
    cause = f"There is more than one count for {rows.place(first_repeat(keys))},"
    return Doubt(f"{cause} {_NOT_PARTS}", label, _suggestion(label, rows))


def _most_telling(labels: list[Label], keys: Ints) -> Label:
    """The one that tells most rows apart; or a heading over it, as "Age" and "Sex" are."""
    best = max(labels, key=lambda label: combine(keys, label.codes).max())
    headings = [
        e for e in labels if varies_within(keys, e.codes) and not varies_within(best.codes, e.codes)
    ]
    return min(headings, key=lambda label: len(label.present))


def _is_subject(name: Name) -> bool:
    """Diseases, indicators and levels of area, which overlap or have nothing to do with another."""
    return name.any("disease", "subject") or (name.any(*PLACES) and "kind" in name)


def _suggestion(label: Label, rows: Rows) -> tuple[str]:
    """The value that is most like cases, and has the most counts."""
    sizes, width = np.nan_to_num(rows.sizes), len(label.texts)
    counted = np.bincount(label.codes, sizes > 0, width)
    fractions = np.bincount(label.codes, sizes % 1 > 0, width)

    def merit(code: int) -> tuple[bool | float, ...]:
        text = label.texts[code]
        name = Name(text)
        is_other = name.any("outcome", "derived") or cells.folded(text) in NOT_A_CASE
        is_vague = cells.is_missing(text) or (means_everyone(text) and not label.is_part)
        return (
            counted[code] > 0,
            not is_other,
            not fractions[code],
            not is_vague,
            "cases" in name,
            counted[code],
        )

    return (label.texts[max(label.present[:MOST_VALUES], key=merit)],)


def first_repeat(keys: Ints) -> int:
    return int(np.argmax(np.bincount(keys)[keys] > 1))
