"""The days that the result has rows for."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from rtwidgets.core.arrays import Bools, Ints
from rtwidgets.core.days import MAX_DAYS, Calendar
from rtwidgets.core.errors import InputError
from rtwidgets.core.notes import Note
from rtwidgets.core.weekly import WEEK
from rtwidgets.core.words import counted, listing, rows_in_words
from rtwidgets.readers.applying.rows import Rows
from rtwidgets.readers.columns.column import ODD_SHARE
from rtwidgets.readers.options import Guess
from rtwidgets.readers.plan import Plan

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


def grid_of(days: Ints, rows: Rows, plan: Plan) -> DayGrid:
    """For sorted and distinct days. Monthly counts are refused."""
    calendar, gaps = rows.dating.calendar, np.diff(days)
    if len(gaps):
        calendar.check_span(days[0], days[-1])
        if plan.layout != "line list" and gaps.min() > _LONGEST_STEP and (gaps % WEEK).any():
            raise InputError(
                f"The rows are about {np.median(gaps):.0f} days apart. "
                "R needs daily or weekly counts."
            )
    return DayGrid(int(days[0]), int(days[-1]), step_of(rows, plan, days), calendar)


def step_of(rows: Rows, plan: Plan, days: Ints | None = None) -> int:
    """A day or a week. `days` are the distinct ones in order, if they are not the rows' own."""
    days = distinct_days(rows.days) if days is None else days
    # A few cases can fall on the same weekday by chance.
    enough = len(days) > (3 if plan.layout == "line list" else 1)
    return WEEK if rows.dating.weekly or (enough and not (np.diff(days) % WEEK).any()) else 1


def days_to_end_of_week(step: int, rows: Rows, plan: Plan) -> int:
    """Six, if weeks are dated by their first day."""
    return (WEEK - 1) * (plan.dates_start_weeks and step == WEEK and not rows.dating.weekly)


def _widest_gap(of_rows: Ints, rows: Rows) -> tuple[Ints, Bools, str]:
    """The days on either side of it, the rows on the side that has fewer, and it in words."""
    days, words = distinct_days(of_rows), rows.dating.calendar.words
    widest = int(np.argmax(np.diff(days))) if len(days) > 1 else 0
    edges = days[widest : widest + 2][[0, -1]]
    fewer = min(of_rows <= edges[0], of_rows > edges[0], key=np.count_nonzero)
    if rows.file_rows is None:
        return edges, fewer, f"The dates jump from {words(edges[0])} to {words(edges[1])}"
    numbers = rows_in_words(rows.file_rows[fewer])  # the stray date may be a date of birth
    return edges, fewer, f"The dates jump between {numbers} and the other rows"


def without_mistyped_years(rows: Rows, of_reports: bool = False) -> Rows:
    """Leave out a few rows whose dates lie years from all the others. More are refused."""
    of_rows = rows.reported if of_reports else rows.days
    edges, fewer, jump = _widest_gap(of_rows, rows)
    is_stray = len(np.unique(of_rows[fewer])) <= 2 or np.ptp(of_rows) >= MAX_DAYS
    if np.ptp(edges) <= _IMPOSSIBLE_GAP or not is_stray:
        return rows
    if fewer.mean() > ODD_SHARE:
        raise InputError(f"{jump}. One of them is probably mistyped: correct or remove that row.")
    left_out = counted(int(fewer.sum()), "row")
    guess = Guess(
        "mistyped_dates", f"{jump}. Left out {left_out}, whose year is probably mistyped."
    )
    return without_mistyped_years(rows.take(~fewer).noting(guess), of_reports)


def notes_on_a_gap(of_rows: Ints, rows: Rows) -> Iterator[Note]:
    edges, _, jump = _widest_gap(of_rows, rows)
    if np.ptp(edges) > _SUSPICIOUS_GAP:
        named = rows.dating.calendar.index(edges) if rows.file_rows is None else None
        yield Note("gap_in_dates", f"{jump}. Check that both are right.", days=named)


def without_strays(rows: Rows) -> Rows:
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
    note = Note(
        "odd_weekly_dates",
        f"The rows are weekly but for odd dates, which were read: {changes}.",
        days=rows.dating.calendar.index(moved[strays]),
    )
    return replace(rows, days=moved[np.searchsorted(days, rows.days)]).noting(note)
