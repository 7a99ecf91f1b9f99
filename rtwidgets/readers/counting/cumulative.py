"""Whether a file's counts are new cases or running totals."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from rtwidgets.core.arrays import Floats, Ints
from rtwidgets.core.days import MAX_DAYS
from rtwidgets.core.notes import Note
from rtwidgets.core.quality import patterns
from rtwidgets.readers.columns.vocabulary import Name
from rtwidgets.readers.options import Ambiguous

Verdict = Literal["new", "young", "unclear", "totals"]
_FEWEST_RISES = 8
# Several regions' daily counts do not all rise together for this many steps in all.
_MOST_JOINT_RISES = 60


def are_cumulative(
    series: Sequence[tuple[Ints, Floats]], name: Name, title: str
) -> tuple[bool, list[Note]]:
    """Decide from the column's name and the largest series: days in order, and counts."""
    if "new" in name and "cumulative" not in name:
        return False, []
    steps = np.concatenate([np.diff(counts) for _, counts in series])
    rises, falls = int((steps > 0).sum()), int((steps < 0).sum())
    if "cumulative" in name:
        if falls > max(rises / 2, 2):
            raise Ambiguous(
                f"The name of {title} says that it is cumulative, but its values often fall.",
                "cumulative",
                in_python="Set cumulative to True or False.",
            )
        return True, []
    if "total" in name and len(steps) > 2 and not steps.any() and series[0][1].any():
        raise Ambiguous(
            f"The counts in {title} never change, so they could be a running total with no "
            "new cases.",
            "cumulative",
            in_python="Set cumulative to True or False.",
        )
    if not rises or falls > rises / 8:
        return False, []
    verdicts = {_verdict(days, counts) for days, counts in series}
    together = len(series) > 2 and rises >= _MOST_JOINT_RISES and "young" not in verdicts
    if "total" in name or "totals" in verdicts or together:
        return True, []
    if "unclear" in verdicts:
        raise Ambiguous(
            f"The counts in {title} almost never fall, so they could be new cases or running"
            " totals.",
            "cumulative",
            in_python="Set cumulative to True or False.",
        )
    note = Note(
        "only_rising",
        "The counts only rise, as a young epidemic's do.",
        in_python="If they are totals, set cumulative=True.",
        on_page="If they are running totals, put 'cumulative' in their column's title.",
    )
    return False, [note] if rises >= 4 else []


def _verdict(days: Ints, counts: Floats) -> Verdict:
    if patterns.cumulative_look(counts) == "yes":
        return "totals"
    start = max(int(np.argmax(counts > 0)) - 1, 0)
    gaps = np.diff(days[start:])
    # Totals that come to be reported less often rise by more each time, with no growth at all.
    steps = np.diff(counts[start:]) / gaps * gaps.min(initial=MAX_DAYS)
    rises = int((steps > 0).sum())
    if rises < 3 or len(steps) < _FEWEST_RISES:
        return "new"
    early, middle, late = (part.mean() for part in np.array_split(steps[1:], 3))
    if late >= max(2.5 * early, 0.8 * middle, 1.5):
        return "young"
    levels_off = late < 0.5 * max(early, middle)
    # Real totals rise in uneven steps. A smooth rise is a model's output, or a made-up example.
    if np.abs(np.diff(steps[1:])).max() <= 2 and rises > 0.9 * len(steps) and not levels_off:
        return "new"
    if rises >= 2 * _FEWEST_RISES or len(steps) >= 30:
        return "totals"
    return "unclear"
