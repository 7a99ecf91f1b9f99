"""Reports whose two dates cannot both be right. They are left out, and named."""

import numpy as np

from rtwidgets.core.arrays import Bools, Ints
from rtwidgets.core.notes import Note
from rtwidgets.core.words import counted, listing, rows_in_words
from rtwidgets.readers.options import Ambiguous
from rtwidgets.readers.roles.decisions import Decisions
from rtwidgets.readers.roles.rows import Rows

# More reports before their dates than this share are no slips of the hand.
_MOST_EARLY = 0.2
_SLIPS_IN_ANY_FILE = 2
# A delay is out of the ordinary at this many times that within which nine in ten are reported.
_EXTRAORDINARY = 3
# A wrong month or year moves a date by at least this many days.
_SHORTEST_MONTH = 28
# A last report that comes this many times the longest earlier wait after the rest is remarked on.
_LONG_SILENCE = 3
_EXAMPLES = 5


def without_early_reports(rows: Rows, decisions: Decisions) -> Rows:
    # A week's cases may be reported while it is still running.
    early = rows.reported <= rows.days - decisions.step
    has_cases = rows.sizes != 0
    wrong = early & has_cases
    is_asked = None not in (decisions.given.date, decisions.given.report_date)
    most = (0.5 if is_asked else _MOST_EARLY) * has_cases.sum()
    if early.all() or wrong.sum() > max(most, _SLIPS_IN_ANY_FILE):
        raise Ambiguous(
            f"Of {has_cases.sum():,} reports, {wrong.sum():,} come before their own date: "
            f"{_examples(rows, wrong)}. The two dates may be swapped, or be the wrong ones.",
            "report_date",
            in_python="Name them with date and report_date.",
            on_page="Check the titles of the two columns.",
        )
    if wrong.any():
        decisions.remarks.append(
            Note(
                "reported_before_date",
                f"Left out {_amount(rows, wrong, decisions)} reported before the date of the case: "
                f"{_examples(rows, wrong)}.",
            )
        )
    return rows.take(~early)


def without_far_dates(rows: Rows, decisions: Decisions) -> Rows:
    """In a line list, one report in the wrong year would become today."""
    delays = rows.reported - rows.days
    long = max(np.quantile(delays, 0.9, method="lower"), 0)
    usual = delays <= _EXTRAORDINARY * long + _SHORTEST_MONTH
    far = rows.reported > rows.reported[usual].max() + _SHORTEST_MONTH
    far |= rows.days < rows.days[usual].min() - _SHORTEST_MONTH
    if far.any():
        decisions.remarks.append(
            Note(
                "mistyped_dates",
                f"Left out {_amount(rows, far, decisions)} with a date so far from all the others "
                f"that it is probably mistyped: {_examples(rows, far)}.",
            )
        )
    return rows.take(~far)


def mind_last_report(rows: Rows, releases: Ints, decisions: Decisions) -> None:
    """`releases` are the distinct days of report, in order."""
    waits = np.diff(releases)
    if len(waits) > _EXAMPLES and waits[-1] > _LONG_SILENCE * waits[:-1].max():
        decisions.remarks.append(
            Note(
                "lone_last_report",
                f"The last report, of {rows.dating.calendar.words(releases[-1])}, comes "
                f"{waits[-1]} days after all the others. Check it, since a nowcast takes that "
                "date for today.",
                days=rows.dating.calendar.index(releases[-1:]),
            )
        )


def _amount(rows: Rows, which: Bools, decisions: Decisions) -> str:
    if decisions.layout == "line list":
        return counted(int(which.sum()), "case")
    return f"{counted(int(which.sum()), 'count')}, of {rows.sizes[which].sum():,.0f} in all,"


def _examples(rows: Rows, which: Bools) -> str:
    if rows.file_rows is not None:
        return rows_in_words(rows.file_rows[which])
    words, found = rows.dating.calendar.words, np.flatnonzero(which)
    shown = (f"{rows.place(at)}, reported {words(rows.reported[at])}" for at in found[:_EXAMPLES])
    more = f" and {len(found) - _EXAMPLES:,} more" if len(found) > _EXAMPLES else ""
    return listing(shown, quoted=False) + more
