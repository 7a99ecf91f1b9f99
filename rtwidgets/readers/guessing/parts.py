"""Which labels divide a whole into parts: ages, sexes and finer places."""

import math
import re

from rtwidgets.readers.applying.rows import Label
from rtwidgets.readers.columns import cells
from rtwidgets.readers.columns.date_text import unaccented
from rtwidgets.readers.columns.vocabulary import Name, means_everyone, means_no_case
from rtwidgets.readers.guessing.regions import MOST_GROUPS, are_measures, level_of

Band = tuple[float, float]
"""The youngest and the oldest age."""

_SEXES = re.compile(
    r"[mfw]|(fe)?males?|(wo)?men|mannlich|weiblich|hommes?|femmes?|hombres?|mujer(es)?"
    r"|masculin[oe]?|fem[ie]nin[oe]?"
)
_UNKNOWN = re.compile(r"u|other|divers|unk\w*|unbekannt|inconnu|desconocido|ignorado|not stated")
_UNITS = re.compile(r"\b(?:aged?|ages|years?|yrs?|y|jahre|ans|anos|old)\b|(?<=\d)y\w*|\ba(?=\d)")
_BETWEEN = re.compile(r"(\d{1,3}) ?(?:[-–_]|\.\.|to|bis|a) ?(\d{1,3})")
_FROM = re.compile(
    r"(\d{1,3}) ?(?:\+|plus|(?:and|or) (?:over|older|above))|(?:>=?|≥|over) ?(\d{1,3})"
)
_UNDER = re.compile(r"(?:<|under) ?(\d{1,3})")


def are_parts(label: Label, region: Label | None) -> bool:
    if label.is_part:
        return True
    if (level := level_of(label.name)) is not None:
        if region is None:
            return True
        # Two counties of one name in different states are not parts of anything.
        own = level_of(region.name)
        return own is None or level > own or len(label.present) >= len(region.present)
    if len(label.present) > MOST_GROUPS:
        return "part" in label.name
    divisions = _divisions(label)
    if {"age", "sex"} <= divisions:
        return False  # each divides the same people
    if "part" in label.name:
        return True
    is_about_groups = "disease" not in label.name and label.column.kind != "date"
    return (
        is_about_groups
        and len(divisions) == 1
        and "other" not in divisions
        and len(_named(label)) > 1
    )


def may_be_parts(label: Label) -> bool:
    """Whether nothing in the values says that they count different things, or the same people."""
    if len(label.present) > MOST_GROUPS:
        return True
    names = [Name(value) for value in label.values]
    # Under such a title, "recovered" and "died" are what became of the cases.
    sorts_cases = not {"outcome", "status"}.isdisjoint(label.name.words)
    return not (
        label.column.kind == "date"
        or (are_measures(label.values) and not sorts_cases)
        or any(map(means_no_case, label.values))
        or any(name.any("derived", "cumulative", "onset") for name in names)
        or all("part" in name for name in names)  # headings, such as "Age" and "Sex"
        or {"age", "sex"} <= _divisions(label)
    )


def _named(label: Label) -> list[str]:
    """The values that name a group, and not everyone or the unknown."""
    named = [v for v in label.values if not (cells.is_missing(v) or means_everyone(v))]
    return [value for value in named if not _UNKNOWN.fullmatch(_plain(value))]


def _divisions(label: Label) -> set[str]:
    """The ways in which the values divide people: by age, sex, origin, or some other way."""

    def division(value: str) -> str:
        if band_of(value):
            return "age"
        if _SEXES.fullmatch(_plain(value)):
            return "sex"
        return "origin" if Name(value).only("local", "imported") else "other"

    return set(map(division, _named(label)))


def _plain(text: str) -> str:
    return unaccented(text).lower()


def band_of(text: str) -> Band | None:
    text = _UNITS.sub("", _plain(text).replace("_", " _ ")).strip(" _")
    text = " ".join(text.split())
    if match := _BETWEEN.fullmatch(text):
        return int(match[1]), int(match[2])
    if match := _FROM.fullmatch(text):
        return int(match[1] or match[2]), math.inf
    if match := _UNDER.fullmatch(text):
        return 0, int(match[1]) - 1
    return None


def is_everyone(text: str) -> bool:
    """Whether a label names a total, as "All" and the ages "00+" do."""
    if means_everyone(text):
        return True
    band = band_of(text)
    return band is not None and band[0] == 0 and band[1] >= 99


def names_a_part(text: str) -> bool:
    """Whether a label is a sex or a band of age, and so no total whatever its numbers."""
    return not is_everyone(text) and bool(band_of(text) or _SEXES.fullmatch(_plain(text)))


def without_overlap(label: Label) -> tuple[str, ...]:
    """If bands of age overlap, the widest that do not, with any other labels. Otherwise none."""
    if len(label.present) > MOST_GROUPS:
        return ()
    bands = {v: band for v in label.values if (band := band_of(v)) and not is_everyone(v)}
    kept, reached = set(), -1.0
    for value, (youngest, oldest) in sorted(bands.items(), key=lambda b: (b[1][0], -b[1][1])):
        if youngest >= reached and oldest > reached:  # "0-5" and "5-10" only touch
            kept.add(value)
            reached = oldest
    if len(kept) == len(bands):
        return ()
    return tuple(value for value in label.values if value in kept or value not in bands)
