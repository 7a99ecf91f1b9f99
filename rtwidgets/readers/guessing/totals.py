"""Totals among their parts, found by their names and by their arithmetic."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from rtwidgets.core.arrays import Bools, Floats, Ints
from rtwidgets.readers.applying.rows import Label, Rows
from rtwidgets.readers.columns.labels import combine, cross
from rtwidgets.readers.guessing.parts import is_everyone, names_a_part
from rtwidgets.readers.guessing.regions import level_of
from rtwidgets.readers.plan import Step

_QUALIFIED = re.compile(r"(?i)subtotal.*|tota(l[est]?|les|ux|is)\W+\w.*")
# The share of days on which the arithmetic must hold. Agencies revise a total and not its parts.
_USUALLY = 0.9
# A total also has the cases of unknown age or place. Up to this share, it is still taken for one.
_FEW_UNKNOWN = 0.02
# Up to this share it may be one, and the user is warned.
_MANY_UNKNOWN = 0.3
# Evidence is the sum of log(1 + count) over the days that agree: about minus the log of the
# chance that they would by accident. Two days of 7 and 4 give 3.7.
_EVIDENCE_TO_WARN = 3.0
_EVIDENCE_TO_DECIDE = 10.0
# A large part is sometimes under the sum of the others. This many days show that it never is.
_DAYS_NEVER_UNDER = 8
# The search for subtotals takes a time of days times labels squared.
_MOST_LABELS = 400
_MOST_DAYS = 3000
# A few labels that recur throughout a long file, as ages do, are judged on a sample of its rows.
_FEW_LABELS = 30
_MOST_ROWS = 50_000


@dataclass(frozen=True)
class _Comparison:
    """For each label, how its counts compare with the sum of the other labels' counts."""

    days: Floats
    equal: Floats
    """The share of days on which they are the same."""
    never_under: Bools
    excess: Floats
    """Over all days, as a share of the others' sum."""
    evidence: Floats
    others: Floats
    """How many other labels there are on an average day."""

    @property
    def agrees(self) -> Bools:
        close = self.never_under & (self.excess <= _FEW_UNKNOWN) & (self.others > 1)
        return (self.equal >= _USUALLY) | (close & (self.days >= _DAYS_NEVER_UNDER))


def step_for(rows: Rows, label: Label) -> Step | None:
    """The step that keeps a label's totals in place of their parts, or drops its subtotals."""
    named = np.array([is_everyone(text) for text in label.texts]) & _is_present(label)
    groups = _groups(rows, label)
    named &= ~_totals_of_some(rows, label, groups)
    if label.is_part and not named.any():
        named = _stands_for_all(rows, label)
    if named.any() and not named[label.present].all():
        if label.is_part:
            return _keeping(rows, label, named, across_people=True)
        # Among variants or indicators, "total" may be the total of something else.
        is_sum = named & _compare(rows, label, groups).agrees
        return _keeping(rows, label, is_sum) if is_sum.any() else None
    if not label.is_part:
        return None
    comparison = _compare(rows, label, groups)
    agrees = _unless_parts(label, comparison.agrees & (comparison.others > 1))
    if (agrees & (comparison.evidence >= _EVIDENCE_TO_DECIDE)).any():
        # If one state has a row for its total, a small state's like row is one too.
        return _keeping(rows, label, agrees & (comparison.evidence > 0))
    subtotals = _unless_parts(label, _subtotals(rows, label, groups))
    return Step("drop", label.title, _texts(label, subtotals)) if subtotals.any() else None


def possible_total(rows: Rows, label: Label) -> str | None:
    """A label that behaves much like a total, though not enough to be taken for one."""
    found = _compare(rows, label, _groups(rows, label))
    same = found.agrees & (found.evidence >= _EVIDENCE_TO_WARN)
    above = found.never_under & (found.excess <= _MANY_UNKNOWN) & (found.others > 1)
    above &= (found.days >= _DAYS_NEVER_UNDER) & (found.evidence >= _EVIDENCE_TO_DECIDE)
    doubtful = _unless_parts(label, same | above) & ~np.array(
        [is_everyone(text) for text in label.texts]
    )
    return _texts(label, doubtful)[0] if doubtful.any() else None


def of_only_some(rows: Rows, label: Label) -> tuple[str, ...]:
    """Labels such as "Total North" that are too small to be the total of all the others."""
    if not any(_QUALIFIED.fullmatch(text) for text in label.texts):
        return ()
    return _texts(label, _totals_of_some(rows, label, _groups(rows, label)))


def _totals_of_some(rows: Rows, label: Label, groups: Ints) -> Bools:
    qualified = np.array([bool(_QUALIFIED.fullmatch(text)) for text in label.texts])
    if not qualified.any():
        return qualified
    sizes = np.nan_to_num(rows.sizes)
    is_total = np.array([is_everyone(text) for text in label.texts])[label.codes]
    parts = np.bincount(groups, sizes * ~is_total)[groups] * np.isfinite(rows.sizes)
    own, others = (np.bincount(label.codes, each, len(qualified)) for each in (sizes, parts))
    return qualified & (own < _USUALLY * others)


def _unless_parts(label: Label, candidates: Bools) -> Bools:
    return np.array(
        [
            is_one and not names_a_part(text)
            for is_one, text in zip(candidates, label.texts, strict=True)
        ],
        bool,
    )


def _stands_for_all(rows: Rows, label: Label) -> Bools:
    """In a table by age stacked on a table by sex, the age that all the second one's rows have."""
    found = np.zeros(len(label.texts), bool)
    for other in rows.labels:
        if other is label or not (_is_of_people(label) and _is_of_people(other)):
            continue
        pairs = pd.unique(label.codes * len(other.texts) + other.codes)
        divided = np.flatnonzero(np.bincount(pairs // len(other.texts)) > 1)
        if len(divided) == 1:
            own = label.codes == divided[0]
            as_large = np.nansum(rows.sizes[own]) >= _USUALLY * np.nansum(rows.sizes[~own])
            found[divided[0]] |= as_large and len(np.unique(other.codes[~own])) == 1
    return found


def _is_of_people(label: Label) -> bool:
    """Ages and sexes, as against places."""
    return label.is_part and level_of(label.name) is None


def _is_present(label: Label) -> Bools:
    return np.bincount(label.codes, minlength=len(label.texts)) > 0


def _texts(label: Label, which: Bools) -> tuple[str, ...]:
    return tuple(label.texts[code] for code in label.present if which[code])


def _groups(rows: Rows, label: Label) -> Ints:
    """The sets of rows in each of which the label's total would sum its parts."""
    return combine(rows.cells, *(other.codes for other in _crossing(rows, label)))


def _crossing(rows: Rows, label: Label) -> list[Label]:
    """The other labels, but for those that subdivide this one or are another name for it."""
    return [
        other for other in rows.labels if other is not label and cross(label.codes, other.codes)
    ]


def _compare(rows: Rows, label: Label, groups: Ints) -> _Comparison:
    if len(rows) > _MOST_ROWS and len(label.present) <= _FEW_LABELS:
        sample = groups % (len(rows) // _MOST_ROWS + 1) == 0
        if len(np.unique(label.codes[sample])) == len(label.present):
            label = label.take(np.flatnonzero(sample))
            rows, groups = rows.take(sample), groups[sample]
    sizes, width = np.nan_to_num(rows.sizes), len(label.texts)
    pairs = combine(groups, label.codes)
    pair_group, pair_code, pair_region = np.zeros((3, pairs.max() + 1), np.int64)
    pair_group[pairs], pair_code[pairs], pair_region[pairs] = groups, label.codes, rows.regions
    own = np.bincount(pairs, sizes)
    rest = np.bincount(groups, sizes)[pair_group] - own
    others = np.bincount(pair_group)[pair_group] - 1
    given = np.bincount(pairs, np.isfinite(rows.sizes)) > 0
    telling = given & (others > 0) & ((own != 0) | (rest != 0))

    def total(values: Floats | Bools | Ints) -> Floats:
        return np.bincount(pair_code[telling], values[telling], width).astype(float)

    days = total(telling)
    # Where only days with cases are listed, a total still has a row whenever a part has one.
    group_region = np.zeros(groups.max() + 1, np.int64)
    group_region[groups] = rows.regions
    busy = np.bincount(group_region, np.bincount(groups, sizes) != 0)
    present = given & ((own != 0) | (rest != 0))
    homes = pd.unique(pair_code * len(busy) + pair_region)
    expected = np.bincount(homes // len(busy), busy[homes % len(busy)], width)
    constant = np.bincount(pair_code, present, width) >= _USUALLY * expected
    share = constant / np.maximum(days, 1)
    return _Comparison(
        days=days,
        equal=total(np.isclose(own, rest, rtol=1e-9)) * share,
        never_under=total(own >= rest - 1e-9) * share >= (1 + _USUALLY) / 2,
        excess=total(own) / np.maximum(total(rest), 1e-9) - 1,
        evidence=total(np.log1p(np.abs(own))),
        others=total(others) / np.maximum(days, 1),
    )


def _keeping(rows: Rows, label: Label, is_total: Bools, across_people: bool = False) -> Step:
    """A file may give ages for both sexes together, and sexes for all ages together.

    Then the rows of all ages stand for every other row, whatever its sex: that is `across_people`.
    """
    others = [e for e in _crossing(rows, label) if not (across_people and _is_of_people(e))]
    return Step("total", label.title, _texts(label, is_total), tuple(e.title for e in others))


def _subtotals(rows: Rows, label: Label, groups: Ints) -> Bools:
    """Labels that always equal the sum of some smaller ones, as a continent does its countries."""
    found = np.zeros(len(label.texts), bool)
    if not 3 < len(label.present) <= _MOST_LABELS:
        return found
    columns = np.zeros(len(label.texts), np.int64)
    columns[label.present] = np.arange(len(label.present))
    lines = combine(np.zeros(len(rows), np.int64), groups)
    step = lines.max() // _MOST_DAYS + 1
    sampled = np.flatnonzero(lines % step == 0)
    matrix = np.zeros((lines.max() // step + 1, len(label.present)))
    cells = lines[sampled] // step, columns[label.codes[sampled]]
    np.add.at(matrix, cells, np.nan_to_num(rows.sizes[sampled]))

    smaller: list[int] = []
    basis = np.zeros((matrix.shape[1], len(matrix)))
    for at in np.argsort(matrix.sum(axis=0), kind="stable").tolist():
        counts, known = matrix[:, at], basis[: len(smaller)]
        rest = counts - known.T @ (known @ counts)
        rest -= known.T @ (known @ rest)  # again, for rounding errors
        if np.abs(rest).max() > 1e-6:
            basis[len(smaller)] = rest / np.linalg.norm(rest)
            smaller.append(at)
        elif _is_sum_of_some(counts, matrix[:, smaller]):
            found[label.present[at]] = True
    return found


def _is_sum_of_some(counts: Floats, candidates: Floats) -> bool:
    if np.log1p(np.abs(counts)).sum() < 2 * _EVIDENCE_TO_DECIDE:  # there are many sets to try
        return False
    weights = np.round(np.linalg.lstsq(candidates, counts)[0])
    is_sum = np.isin(weights, (0, 1)).all() and weights.sum() > 1
    return bool(is_sum and np.allclose(candidates @ weights, counts, rtol=1e-9))
