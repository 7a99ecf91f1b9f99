"""Reports whose two dates cannot both be right. They are left out, and named."""

from collections.abc import Iterator

import numpy as np

from rtwidgets.core.arrays import Bools, Ints
from rtwidgets.core.notes import Note
from rtwidgets.core.words import counted, listing, rows_in_words
from rtwidgets.readers.applying.rows import Rows
from rtwidgets.readers.columns.column import ODD_SHARE
from rtwidgets.readers.options import Ambiguous, Guess
from rtwidgets.readers.plan import Plan

# More reports before their dates than this share are no slips of the hand.
_MOST_EARLY = 0.5
_SLIPS_IN_ANY_FILE = 2
# A delay is out of the ordinary at this many times that within which nine in ten are reported.
_EXTRAORDINARY = 3
# A wrong month or year moves a date by at least this many days.
_SHORTEST_MONTH = 28
# A last report that comes this many times the longest earlier wait after the rest is remarked on.
_LONG_SILENCE = 3
_EXAMPLES = 5


def without_early_reports(rows: Rows, step: int, plan: Plan, most: float = _MOST_EARLY) -> Rows:
    # A week's cases may be reported while it is still running.
    early = rows.reported <= rows.days - step
    has_cases = rows.sizes != 0
    wrong = early & has_cases
    if early.all() or wrong.sum() > max(most * has_cases.sum(), _SLIPS_IN_ANY_FILE):
        raise Ambiguous(
            f"Of {has_cases.sum():,} reports, {wrong.sum():,} come before their own date: "
            f"{_examples(rows, wrong)}. The two dates may be swapped, or be the wrong ones.",
            "report_date",
            in_python="Name them with date and report_date.",
            on_page="Check the titles of the two columns.",
        )
    why = "reported before the date of the case"
    return _leaving_out(rows, wrong, plan, "reported_before_date", why).take(~early)


def without_far_dates(rows: Rows, plan: Plan) -> Rows:
    """In a line list, one report in the wrong year would become today."""
    delays = rows.reported - rows.days
    long = max(np.quantile(delays, 0.9, method="lower"), 0)
    usual = delays <= _EXTRAORDINARY * long + _SHORTEST_MONTH
    far = rows.reported > rows.reported[usual].max() + _SHORTEST_MONTH
    far |= rows.days < rows.days[usual].min() - _SHORTEST_MONTH
    why = "with a date so far from all the others that it is probably mistyped"
    return _leaving_out(rows, far, plan, "mistyped_dates", why).take(~far)


def notes_on_the_last_report(rows: Rows, releases: Ints) -> Iterator[Note]:
    """`releases` are the distinct days of report, in order."""
    waits, calendar = np.diff(releases), rows.dating.calendar
    if len(waits) > _EXAMPLES and waits[-1] > _LONG_SILENCE * waits[:-1].max():
        yield Note(
            "lone_last_report",
            f"The last report, of {calendar.words(releases[-1])}, comes {waits[-1]} days after all "
            "the others. Check it, since a nowcast takes that date for today.",
            days=calendar.index(releases[-1:]),
        )


def _leaving_out(rows: Rows, which: Bools, plan: Plan, code: str, why: str) -> Rows:
    """Add the note on these rows. It is a warning if they are more than a few."""
    if not which.any():
        return rows
    amount = counted(int(which.sum()), "case" if plan.layout == "line list" else "count")
    amount += "" if plan.layout == "line list" else f", of {rows.sizes[which].sum():,.0f} in all,"
    kind = Guess if which.mean() > ODD_SHARE else Note
    return rows.noting(kind(code, f"Left out {amount} {why}: {_examples(rows, which)}."))


def _examples(rows: Rows, which: Bools) -> str:
    if rows.file_rows is not None:
        return rows_in_words(rows.file_rows[which])
    words, found = rows.dating.calendar.words, np.flatnonzero(which)
    shown = (f"{rows.place(at)}, reported {words(rows.reported[at])}" for at in found[:_EXAMPLES])
    more = f" and {len(found) - _EXAMPLES:,} more" if len(found) > _EXAMPLES else ""
    return listing(shown, quoted=False) + more
