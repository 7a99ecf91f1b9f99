"""Notes that several methods give in the same words."""

from collections.abc import Iterator

import numpy as np

from rtwidgets.core.cases import Cases, notes_on_days
from rtwidgets.core.notes import Note
from rtwidgets.core.quality.diagnosis import diagnose
from rtwidgets.core.weekly import WEEK

# Fewer are a holiday or two, not a habit.
_FEWEST_SKIPPED_DAYS = 4
_MARKED_UNRELIABLE = "Where most days are skipped, R is marked unreliable."


def gap_notes(cases: Cases, treatment: str, of_corrections: str = "") -> Iterator[Note]:
    """`treatment` finishes the sentence "Such a day...". Corrections may have their own."""
    missing, negative = np.isnan(cases.reported), cases.reported < 0
    words = f"Not reported on {{days}}. Such a day {treatment}."
    yield from notes_on_days(cases, "not_reported", missing, words)
    words = f"Negative corrections on {{days}}. Such a day {of_corrections or treatment}."
    yield from notes_on_days(cases, "negative_counts", negative, words)


def daily_count_notes(cases: Cases, remedy: str = _MARKED_UNRELIABLE) -> Iterator[Note]:
    """For methods that take each day's count at its word: warn where it is not one day's."""
    total = "week" if (cases.spans[cases.spans > 1] == WEEK).all() else "total of several days"
    words = f"Each {total} was shared smoothly among its days, so intervals may be too narrow."
    yield from notes_on_days(cases, "totals_shared_out", cases.weekly, words)
    if (skipped := diagnose(cases).skipped).sum() >= _FEWEST_SKIPPED_DAYS:
        yield from notes_on_days(
            cases,
            "batches",
            skipped,
            "The counts look batched: on {days} there are next to no cases between busy days, "
            f"which makes R swing. {remedy}",
        )


def imported_notes(cases: Cases, why: str) -> Iterator[Note]:
    if cases.imported.any():
        yield Note("imported_left_out", f"Imported cases were left out, {why}.")
