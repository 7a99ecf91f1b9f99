"""Which columns hold the dates, the counts and the regions."""

import re
from collections.abc import Callable

import numpy as np

from rtwidgets.core.errors import InputError
from rtwidgets.core.words import listing
from rtwidgets.readers.column import Column
from rtwidgets.readers.dates import SERIALS
from rtwidgets.readers.vocabulary import Name

PLACES = ("country", "province", "district")
CALENDAR = ("date", "day", "week", "month", "year", "weekday")
_NOT_CASES = ("outcome", "derived", "identifier", "stratum")
_COUNTS = ("cases", "count", "new", "cumulative", "total", "local", "imported")
_NUMBERING = re.compile(r"(?i)#|(case|caso|fall)(\W?n\w+)?")


def undecided(what: str, candidates: list[Column], keyword: str) -> InputError:
    titles = [column.title for column in candidates]
    return InputError(
        f"More than one column could hold the {what}: {listing(titles)}. "
        f"Choose with {keyword}, as in {keyword}={titles[0]!r}."
    )


def _whole_numbers(column: Column) -> list[int]:
    return [int(m[1]) for text in column.sample if (m := re.fullmatch(r"(\d{1,14})(\.\d+)?", text))]


def counts_rows(column: Column, steps: tuple[int, ...] = (1, -1)) -> bool:
    """Whether the first values go up or down by one, as row numbers do."""
    texts = [column.text(row) for row in range(min(len(column.raw), 50))]
    numbers = [int(text) for text in texts if re.fullmatch(r"-?[0-9]{1,14}", text)]
    return len(numbers) > 1 and any((np.diff(numbers) == step).all() for step in steps)


def _holds_numeric_dates(column: Column) -> bool:
    numbers = _whole_numbers(column)
    if column.kind != "number" or not numbers or column.name.any(*_COUNTS):
        return False
    low, high = min(numbers), max(numbers)
    compact = low >= 18_000_101 and high <= 21_001_231
    compact = compact and all(1 <= n // 100 % 100 <= 12 and 1 <= n % 100 <= 31 for n in numbers)
    serial = SERIALS[0] <= low and high < SERIALS[1]
    if column.name.any("date", "day", "onset"):
        return compact or serial or low >= 1e9
    steps = np.diff(np.unique(numbers))
    steady = len(steps) > 1 and np.isin(steps, (1, 7)).mean() > 0.8
    return not column.name.any(*_NOT_CASES) and (compact or (serial and steady))


def holds_dates(column: Column) -> bool:
    return column.kind == "date" or _holds_numeric_dates(column)


def find_dates(columns: list[Column], alone: bool = True) -> list[Column]:
    """The column of dates, or those that make one up. Empty if rows simply follow each other.

    `alone` says that the counts are among these columns too.
    """
    dated = [column for column in columns if holds_dates(column)]
    varying = [column for column in dated if len(set(column.sample)) > 1]
    if varying:
        return [_best_dates(varying)]

    def named(meaning: str) -> list[Column]:
        usable = (c for c in columns if c.kind != "missing" and not c.name.any("cases", "outcome"))
        return [c for c in usable if meaning in c.name and not c.name.any("new", "derived")]

    year, month, week, day = map(named, ("year", "month", "week", "day"))
    # "SE" or "AR" among countries' codes is not a week or a year.
    year = [c for c in year if c not in week and min(_whole_numbers(c), default=0) > 1500]
    if year and month and day:
        return [year[0], month[0], day[0]]
    if year and week and max(_whole_numbers(week[0]), default=0) < 100:
        return [year[0], week[0]]
    for candidates in (day, named("date"), week, month, year):
        for column in candidates:
            if column not in dated and any(re.search(r"\d", text) for text in column.sample):
                return [column]
    first = columns[0]
    if len(columns) > alone and not first.name.any(*_COUNTS) and counts_rows(first, (1, -1, 7, -7)):
        return [first]
    return dated[:1]


def _best_dates(candidates: list[Column]) -> Column:
    preferences: tuple[Callable[[Column], bool], ...] = (
        lambda c: "vintage" not in c.name,
        lambda c: c.name.only("date") or c.name.only("day"),
        lambda c: "onset" in c.name,
        lambda c: "end" in c.name,
        lambda c: not re.search(r"(?i)w\d", c.sample[0]),
    )
    for preferred in preferences:
        candidates = [column for column in candidates if preferred(column)] or candidates
    if any(column.sample != candidates[0].sample for column in candidates):
        raise undecided("dates", candidates, "date")
    return candidates[0]


def is_bookkeeping(column: Column) -> bool:
    """A row number, a case's number or a part of the date."""
    name = column.name
    numbering = not column.headed or name.only("identifier", "derived")
    if (numbering or _NUMBERING.fullmatch(column.title)) and counts_rows(column):
        return True
    part_of_date = name.understood and name.any(*CALENDAR) and not name.any(*_COUNTS, "outcome")
    return part_of_date or holds_dates(column)


def _rank(name: Name) -> tuple[bool, bool, bool, bool]:
    """New cases are better than totals, and "cases" is surer than "count"."""
    is_part = name.any("local", "imported")
    return (
        not is_part,
        "cumulative" not in name and "total" not in name,
        "cases" in name,
        "new" in name,
    )


def find_counts(columns: list[Column], one_only: bool) -> list[Column]:
    """The column of cases; or local and imported; or one for each region. Empty in a line list."""
    numeric = [
        c for c in columns if c.kind == "number" and not (len(columns) > 1 and is_bookkeeping(c))
    ]
    possible = [c for c in numeric if not c.name.any(*_NOT_CASES)]
    local, imported = ([c for c in possible if part in c.name] for part in ("local", "imported"))
    if local and imported:
        return [max(part, key=lambda column: _rank(column.name)) for part in (local, imported)]
    sure = [c for c in possible if c.name.understood and c.name.any(*_COUNTS)]
    unfamiliar = [c for c in numeric if not c.name.understood]
    unfamiliar = [c for c in unfamiliar if not (c.name.any(*_COUNTS) and c.name.any(*_NOT_CASES))]
    strangers = [c for c in unfamiliar if c in possible]
    if not one_only and strangers and len(unfamiliar) > 1 and all("total" in c.name for c in sure):
        # Among regions, "MA" and "ID" are states and not an average and an identifier.
        wide = [
            c for c in columns if c.kind in ("number", "missing") and c.headed and len(c.title) <= 3
        ]
        codes = wide if sum(c in strangers for c in wide) > 1 else []
        empty = [c for c in columns if c.kind == "missing" and not c.name.understood]
        chosen = {*sure, *unfamiliar, *empty, *(c for c in codes if not counts_rows(c))}
        return [c for c in columns if c in chosen]
    if sure:
        best = max(_rank(column.name) for column in sure)
        finalists = [column for column in sure if _rank(column.name) == best]
    else:
        finalists = [c for c in strangers if "cases" in c.name] or strangers
        finalists = finalists or [c for c in numeric if not c.name.any("identifier", "stratum")]
    if len(finalists) > 1:
        raise undecided("cases", finalists, "column")
    return finalists


def names_counts(column: Column) -> bool:
    """Whether the title says that these numbers are counts, as "case_id" does not."""
    if column.name.any("identifier", "stratum"):
        return False
    if column.kind != "number":  # counts that are all unreadable must not turn rows into people
        return column.name.only("cases", "new", "count") and not _NUMBERING.fullmatch(column.title)
    return column.name.any(*_COUNTS, "outcome") and not is_bookkeeping(column)


def _repeats(column: Column) -> bool:
    return len(column.distinct[1]) <= len(column.raw) / 2 and len(column.title) > 2


def find_region(columns: list[Column], prefer_country: bool = False) -> Column | None:
    """The coarsest column of places that varies, by name rather than by code."""
    places = [c for c in columns if c.name.any(*PLACES) and not c.name.any(*_COUNTS, "stratum")]
    # Numbers under "United States" are that region's counts; under "county_id" they are codes.
    places = [c for c in places if c.kind == "text" or (c.kind != "date" and c.name.understood)]
    places = [c for c in places if any(c.distinct[1]) and (c.kind != "number" or _repeats(c))]

    def merit(column: Column) -> tuple[bool, int, bool]:
        level = next(at for at, meaning in enumerate(PLACES) if meaning in column.name)
        varies = len(set(column.distinct[1]) - {""}) > 1 or (prefer_country and level == 0)
        return varies, -level, column.kind != "number" and "identifier" not in column.name

    return max(places, key=merit, default=None)
