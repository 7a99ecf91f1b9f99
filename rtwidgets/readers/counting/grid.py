"""The days that the result has rows for."""

from dataclasses import dataclass, replace

import numpy as np

from rtwidgets.core.arrays import Ints
from rtwidgets.core.days import MAX_DAYS, Calendar
from rtwidgets.core.errors import InputError
from rtwidgets.core.notes import Note
from rtwidgets.core.weekly import WEEK
from rtwidgets.core.words import listing, rows_in_words
from rtwidgets.readers.columns.vocabulary import Name
from rtwidgets.readers.roles.decisions import Decisions
from rtwidgets.readers.roles.rows import Rows

_LONGEST_STEP = 12
_SUSPICIOUS_GAP, _IMPOSSIBLE_GAP = 300, 5 * 365
# A weekly series is still one if up to this share of its dates fall on another weekday.
_MOST_STRAYS = 0.2


@dataclass(frozen=True)
class DayGrid:
    first: int
    last: int
    step: int
    calendar: Calendar

    def __len__(self) -> int:
        return (self.last - self.first) // self.step + 1

    @property
    def days(self) -> Ints:
        return self.first + self.step * np.arange(len(self))

    def rows_of(self, days: Ints) -> Ints:
        return (days - self.first) // self.step


def distinct_days(days: Ints) -> Ints:
    return np.flatnonzero(np.bincount(days - days.min())) + days.min()


def is_one_period(days: Ints) -> bool:
    """Whether sorted days could all be in one result."""
    return bool(days[-1] - days[0] < MAX_DAYS and np.diff(days).max(initial=0) <= _IMPOSSIBLE_GAP)


def grid_of(days: Ints, rows: Rows, decisions: Decisions) -> DayGrid:
    """For sorted and distinct days. A mistyped year, and monthly counts, are refused."""
    calendar, line_list = rows.dating.calendar, decisions.layout == "line list"
    gaps = np.diff(days)
    if len(gaps):
        check_widest_gap(days, rows.days, rows, decisions)
        calendar.check_span(days[0], days[-1])
        if not line_list and gaps.min() > _LONGEST_STEP and (gaps % WEEK).any():
            raise InputError(
                f"The rows are about {np.median(gaps):.0f} days apart. "
                "R needs daily or weekly counts."
            )
    return DayGrid(int(days[0]), int(days[-1]), step_of(days, rows, decisions), calendar)


def step_of(days: Ints, rows: Rows, decisions: Decisions) -> int:
    """A day or a week, for sorted and distinct days."""
    # A few cases can fall on the same weekday by chance.
    enough = len(days) > (3 if decisions.layout == "line list" else 1)
    return WEEK if rows.dating.weekly or (enough and not (np.diff(days) % WEEK).any()) else 1


def check_widest_gap(days: Ints, of_rows: Ints, rows: Rows, decisions: Decisions) -> None:
    """`days` are sorted and distinct, and `of_rows` has the day of each row."""
    calendar, gaps = rows.dating.calendar, np.diff(days)
    widest = int(np.argmax(gaps))
    if gaps[widest] <= _SUSPICIOUS_GAP:
        return
    edges = days[widest : widest + 2]
    if rows.file_rows is None:
        jump = f"The dates jump from {calendar.words(edges[0])} to {calendar.words(edges[1])}"
    else:  # the stray date may be a date of birth
        fewer = min(of_rows <= edges[0], of_rows > edges[0], key=np.count_nonzero)
        jump = f"The dates jump between {rows_in_words(rows.file_rows[fewer])} and the other rows"
    few_beyond = min(widest + 1, len(gaps) - widest) <= 2
    is_too_long = days[-1] - days[0] >= MAX_DAYS
    if gaps[widest] > _IMPOSSIBLE_GAP and (few_beyond or is_too_long):
        raise InputError(f"{jump}. One of them is probably mistyped: correct or remove that row.")
    named = calendar.index(edges) if rows.file_rows is None else None
    decisions.remarks.append(
        Note("gap_in_dates", f"{jump}. Check that both are right.", days=named)
    )


def without_stray_dates(rows: Rows, decisions: Decisions) -> Rows:
    """In weekly counts, a date on the wrong weekday goes to the vacant week beside it."""
    days = distinct_days(rows.days)
    offsets = (days - np.argmax(np.bincount(days % WEEK))) % WEEK
    strays = np.flatnonzero(offsets)
    if not 0 < len(strays) <= _MOST_STRAYS * len(days) or np.median(np.diff(days)) != WEEK:
        return rows
    moved = days.copy()
    for at in strays:
        earlier = days[at] - offsets[at]
        weeks = sorted((earlier, earlier + WEEK), key=lambda week: abs(week - days[at]))
        vacant = [week for week in weeks if week not in moved]
        # A date just after the last week is a part of a week, or the start of daily counts.
        if not vacant or (at in (0, len(days) - 1) and vacant[0] != weeks[0]):
            return rows
        moved[at] = vacant[0]
    words = rows.dating.calendar.words
    changes = listing((f"{words(days[at])} as {words(moved[at])}" for at in strays), quoted=False)
    decisions.remarks.append(
        Note(
            "odd_weekly_dates",
            f"The rows are weekly but for odd dates, which were read: {changes}.",
            days=rows.dating.calendar.index(moved[strays]),
        )
    )
    return replace(rows, days=moved[np.searchsorted(days, rows.days)])


def starts_weeks(titles: list[str]) -> bool:
    """The start of symptoms is not that of a week."""
    names = map(Name, titles)
    return any("start" in name and ("onset" not in name or "week" in name) for name in names)


def days_to_end_of_week(grid: DayGrid, rows: Rows, decisions: Decisions) -> int:
    """Six, if weeks are dated by their first day."""
    by_start = starts_weeks(decisions.having("date"))
    if grid.step == 1 or rows.dating.weekly or not by_start:
        return 0
    decisions.remarks.append(
        Note(
            "weeks_by_start", "The dates start their weeks, and were moved to each week's last day."
        )
    )
    return WEEK - 1
