"""Values that sort rows into groups, and whole-number keys for the groups."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from rtwidgets.core.arrays import Bools, Ints
from rtwidgets.readers.columns import cells


@dataclass(frozen=True, eq=False)
class Labels:
    codes: Ints
    """Each row's position in `texts`."""
    texts: list[str]
    joined: dict[str, list[str]]
    """For a label that is spelled in several ways, all of them."""

    @classmethod
    def of(cls, codes: Ints, spellings: list[str]) -> "Labels":
        """Spellings that differ by case, padding or width are one label, under the commonest."""
        tidied = [cells.tidy(text) for text in spellings]
        merged, keys = pd.factorize(np.array([cells.folded(text) for text in tidied], object))
        if len(keys) == len(spellings):
            return cls(codes, tidied, {})
        texts, variants = [""] * len(keys), [list[str]() for _ in keys]
        for at in np.argsort(-np.bincount(codes), kind="stable").tolist():
            texts[merged[at]] = texts[merged[at]] or tidied[at]
            variants[merged[at]].append(spellings[at])
        joined = {t: each for t, each in zip(texts, variants, strict=True) if t and len(each) > 1}
        return cls(merged.astype(np.int64)[codes], texts, joined)

    def find(self, text: str) -> str | None:
        """The label in any spelling. A code may have lost its leading zeros."""
        wanted = cells.folded(cells.tidy(text))
        same = (label for label in self.texts if cells.folded(label) == wanted)
        coded = (t for t in self.texts if t.isdecimal() and t.lstrip("0") == wanted.lstrip("0"))
        return next(same, next(coded, None) if wanted.isdecimal() else None)

    def holding(self, values: Collection[str]) -> Bools:
        wanted = set(map(cells.folded, values))
        return np.array([cells.folded(text) in wanted for text in self.texts], bool)[self.codes]

    def among(self, rows: Bools) -> list[str]:
        """The labels that these rows have, in the file's order."""
        return [self.texts[code] for code in pd.unique(self.codes[rows])]


def combine(keys: Ints, *others: Ints) -> Ints:
    """Codes from 0 for the distinct combinations."""
    for codes in others:
        keys = _renumbered(keys * (codes.max() + 1) + codes)
    return keys


def _renumbered(keys: Ints) -> Ints:
    if not _is_dense(keys):
        return pd.factorize(keys)[0].astype(np.int64)
    used = np.zeros(keys.max() + 1, bool)
    used[keys] = True
    return keys if used.all() else (np.cumsum(used) - 1)[keys]


def _is_dense(keys: Ints) -> bool:
    """Whether a table with a place for every key is small. It is much quicker than hashing."""
    return bool(keys.max() < 4 * len(keys))


def has_repeats(keys: Ints) -> bool:
    """Of keys that are not negative."""
    if _is_dense(keys):
        return bool(np.bincount(keys).max() > 1)
    return len(pd.unique(keys)) < len(keys)


def varies_within(groups: Ints, codes: Ints) -> bool:
    """Whether any group has two different codes. Groups are numbered as by `combine`."""
    one_of_each = np.zeros(groups.max() + 1, codes.dtype)
    one_of_each[groups] = codes
    return bool((one_of_each[groups] != codes).any())


def cross(first: Ints, second: Ints) -> bool:
    """Whether neither set of codes follows from the other, as a week does from a date."""
    return varies_within(first, second) and varies_within(second, first)
