"""Notes that several methods give in the same words."""

from collections.abc import Iterator

import numpy as np

from rtwidgets.core.cases import Cases
from rtwidgets.core.quality import patterns
from rtwidgets.core.weekly import WEEK

# Fewer are a holiday or two, not a habit.
_FEWEST_SKIPPED_DAYS = 4
_MARKED_UNRELIABLE = "Where most days are skipped, R is marked unreliable."


def gap_notes(cases: Cases, rule: str) -> Iterator[str]:
    if (missing := np.isnan(cases.reported)).any():
        yield f"Not reported on {cases.describe_days(missing)}. Such a day {rule}."
    if (negative := cases.reported < 0).any():
        yield f"Negative corrections on {cases.describe_days(negative)}. Such a day {rule}."


def daily_count_notes(cases: Cases, remedy: str = _MARKED_UNRELIABLE) -> Iterator[str]:
    """For methods that take each day's count at its word: warn where it is not one day's."""
    if cases.weekly.any():
        total = "week" if (cases.spans[cases.spans > 1] == WEEK).all() else "total of several days"
        yield f"Each {total} was shared smoothly among its days, so intervals may be too narrow."
    skipped = patterns.skipped_days(cases.reported)
    if skipped.sum() >= _FEWEST_SKIPPED_DAYS:
        yield (
            f"The counts look batched: on {cases.describe_days(skipped)} there are no cases "
            f"between busy days, which makes R swing. {remedy}"
        )
