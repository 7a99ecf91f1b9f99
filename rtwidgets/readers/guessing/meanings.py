"""What one column may hold, by its title and its values."""

import re

import numpy as np

from rtwidgets.readers.columns.column import Column
from rtwidgets.readers.columns.dates import SERIALS
from rtwidgets.readers.columns.vocabulary import COUNTS, GROUPS, Name

NUMBERING = re.compile(r"(?i)#|(case|caso|fall)(\W?n\w+)?")
_CALENDAR = ("date", "day", "week", "month", "year", "weekday")


def whole_numbers(column: Column) -> list[int]:
    return [int(m[1]) for text in column.sample if (m := re.fullmatch(r"(\d{1,14})(\.\d+)?", text))]


def counts_rows(column: Column, steps: tuple[int, ...] = (1, -1)) -> bool:
    """Whether the first values go up or down by one, as row numbers do."""
    texts = [column.text(row) for row in range(min(len(column.raw), 50))]
    numbers = [int(text) for text in texts if re.fullmatch(r"-?[0-9]{1,14}", text)]
    return len(numbers) > 1 and any((np.diff(numbers) == step).all() for step in steps)


def _holds_numeric_dates(column: Column) -> bool:
    numbers = whole_numbers(column)
    if column.kind != "number" or not numbers or column.name.any(*COUNTS):
        return False
    low, high = min(numbers), max(numbers)
    compact = low >= 18_000_101 and high <= 21_001_231
    compact = compact and all(1 <= n // 100 % 100 <= 12 and 1 <= n % 100 <= 31 for n in numbers)
    serial = SERIALS[0] <= low and high < SERIALS[1]
    if column.name.any("date", "day", "onset", "vintage"):
        return compact or serial or low >= 1e9
    steps = np.diff(np.unique(numbers))
    steady = len(steps) > 1 and np.isin(steps, (1, 7)).mean() > 0.8
    return not column.name.any("outcome", "derived", "identifier", *GROUPS) and (
        compact or (serial and steady)
    )


def holds_dates(column: Column) -> bool:
    return column.kind == "date" or _holds_numeric_dates(column)


def is_of_reports(column: Column) -> bool:
    name = column.name
    return (name.of_reporting or name.any("vintage", "receipt")) and "onset" not in name


def holds_delays(column: Column) -> bool:
    name = column.name
    return column.kind == "number" and "delay" in name and name.only("delay", "day", "week")


def is_bookkeeping(column: Column) -> bool:
    """A row number, a case's number or a part of the date."""
    name = column.name
    numbering = not column.headed or name.only("identifier", "derived")
    if (numbering or NUMBERING.fullmatch(column.title)) and counts_rows(column):
        return True
    part_of_date = name.understood and name.any(*_CALENDAR) and not name.any(*COUNTS, "outcome")
    return part_of_date or holds_dates(column)


def is_of_groups(name: Name) -> bool:
    """Whether numbers under this title are codes. Those under "metric_value" are not."""
    return name.any("identifier", "part", "kind") or name.only("disease", "subject")


def names_counts(column: Column) -> bool:
    """Whether the title says that these numbers are counts, as "case_id" does not."""
    name = column.name
    if is_of_groups(name):
        return False
    if column.kind != "number":  # counts that are all unreadable must not turn rows into people
        return name.only("cases", "new", "count") and not NUMBERING.fullmatch(column.title)
    if name.any("day", "onset") and not name.any(*COUNTS):
        return False  # a duration, such as "days_onset_hosp"
    return name.any(*COUNTS, "outcome") and not is_bookkeeping(column)
