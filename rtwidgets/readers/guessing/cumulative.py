"""Whether a file's counts are new cases or running totals."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from rtwidgets.core.arrays import Floats, Ints
from rtwidgets.core.days import MAX_DAYS
from rtwidgets.core.notes import Note
from rtwidgets.core.quality import patterns
from rtwidgets.core.quality.thresholds import BACKLOG_MARGIN
from rtwidgets.core.weekly import WEEK
from rtwidgets.readers.applying.frame import one_region, rows_to_add
from rtwidgets.readers.applying.records import Records
from rtwidgets.readers.applying.rows import Rows
from rtwidgets.readers.applying.stages import Stages
from rtwidgets.readers.columns.vocabulary import Name
from rtwidgets.readers.guessing.counts import counted_name
from rtwidgets.readers.options import Ambiguous, Guess, Options, guessed
from rtwidgets.readers.plan import Plan, noting

Verdict = Literal["new", "young", "unclear", "totals"]
_FEWEST_RISES = 8
# Several regions' daily counts do not all rise together for this many steps in all.
_MOST_JOINT_RISES = 60


def are_counts_running_totals(plan: Plan, stages: Stages, given: Options) -> Plan:
    """By the title, or by how the counts rise. All regions are judged, since one may not tell."""
    if plan.layout == "line list" or given.cumulative is not None:
        return replace(plan, cumulative=bool(given.cumulative) and plan.layout != "line list")
    title = f"column {plan.counts[0]!r}" if len(plan.counts) == 1 else "the file"
    series = Records.of(rows_to_add(stages, plan)).largest_series()
    cumulative, doubts = _are_cumulative(series, counted_name(plan, stages), title)
    return noting(plan, *doubts, cumulative=cumulative)


def where_do_running_totals_begin(plan: Plan, stages: Stages, given: Options) -> Plan:
    """A first total counts as new cases, which is wrong if it holds weeks of earlier ones.

    Where it carries on from a series that has just ended, the two are one place, respelt.
    """
    if not plan.cumulative:
        return plan
    rows = rows_to_add(stages, plan)
    records = Records.of(rows)
    starts = np.flatnonzero(~records.continues)
    lasts = np.r_[starts[1:], len(records.days)] - 1
    firsts, week_on = records.values[starts], np.minimum(starts + WEEK, lasts)
    # More than the next seven reports bring together is more than one report's worth.
    is_high = (firsts > records.values[week_on] - firsts + BACKLOG_MARGIN) & (week_on > starts + 1)
    for at in np.flatnonzero(is_high & (records.days[starts] > records.days.min())):
        if found := _earlier_spelling(rows, records, starts[at], lasts):
            (title, (earlier, later)), is_high[at] = found, False
            words = (
                f"In {title!r}, the running total of {later!r} carries on from that of "
                f"{earlier!r}, so they were taken for one place."
            )
            guess = Guess("respelt", words, in_python="To confirm it, give both one spelling.")
            plan = noting(plan, guess, respelt=(*plan.respelt, found))
    if plan.only_region:
        is_high &= one_region(rows, stages, plan)[records.rows[starts]]
    if not is_high.any():
        return plan
    first = starts[is_high][np.argmax(firsts[is_high])]
    place = rows.place(records.rows[first])
    words = (
        f"A running total begins at {records.values[first]:,.0f} on {place}. "
        "All those cases were counted as new then, though most probably came earlier."
    )
    if given.cumulative:  # there is no keyword left to give, but the first count is still high
        return noting(plan, Note("total_begins_high", words))
    return noting(plan, guessed("total_begins_high", words, {"cumulative": True}, {}, plan.counts))


def _earlier_spelling(
    rows: Rows, records: Records, start: int, lasts: Ints
) -> tuple[str, tuple[str, str]] | None:
    """Find the one series that ends just before this one begins, a little below it."""
    wait, rise = (
        records.days[start] - records.days[lasts],
        records.values[start] - records.values[lasts],
    )
    ends = lasts[(wait > 0) & (wait <= WEEK) & (rise >= 0) & (rise <= records.values[start] / 4)]
    if len(ends) != 1 or rows.file_rows is not None:
        return None
    old, new = records.rows[ends[0]], records.rows[start]
    labels = [e for e in (rows.region, *rows.labels) if e and e.codes[old] != e.codes[new]]
    if (
        len(labels) != 1
        or rows.days[labels[0].codes == labels[0].codes[old]].max() >= rows.days[new]
    ):
        return None
    return labels[0].title, (
        labels[0].texts[labels[0].codes[old]],
        labels[0].texts[labels[0].codes[new]],
    )


def never_fall_as_totals(series: Sequence[tuple[Ints, Floats]], says_total: bool) -> bool:
    """Whether counts rise for a long time, as running totals do, and never fall."""
    steps = np.concatenate([np.diff(counts) for _, counts in series])
    if (steps < 0).any() or (steps > 0).sum() < _FEWEST_RISES:
        return False
    try:
        return _are_cumulative(series, Name("total" if says_total else ""), "")[0]
    except Ambiguous:
        return says_total


def _are_cumulative(
    series: Sequence[tuple[Ints, Floats]], name: Name, title: str
) -> tuple[bool, list[Guess]]:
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
    verdicts = [_verdict(days, counts) for days, counts in series]
    together = len(series) > 2 and rises >= _MOST_JOINT_RISES and "young" not in verdicts
    if "total" in name or together or verdicts.count("totals") > 2:
        return True, []
    if "totals" in verdicts:
        words = (
            f"The counts in {title} almost never fall, so they were taken for running totals. "
            "They could be the new cases of an epidemic that has only grown."
        )
        guess = guessed("look_like_totals", words, {"cumulative": True}, {"cumulative": False})
        return True, [guess]
    if "unclear" in verdicts:
        raise Ambiguous(
            f"The counts in {title} almost never fall, so they could be new cases or running"
            " totals.",
            "cumulative",
            in_python="Set cumulative to True or False.",
        )
    words = "The counts only rise, as a young epidemic's do. They could be running totals instead."
    guess = guessed("only_rising", words, {"cumulative": False}, {"cumulative": True})
    return False, [guess] if rises >= 4 else []


def _verdict(days: Ints, counts: Floats) -> Verdict:
    if patterns.cumulative_look(counts) == "yes":
        return "totals"
    is_last = np.r_[np.diff(days) != 0, True]  # a repeated row is dealt with later
    days, counts = days[is_last], counts[is_last]
    start = max(int(np.argmax(counts > 0)) - 1, 0)
    gaps = np.diff(days[start:])
    # Totals that come to be reported less often rise by more each time, with no growth at all.
    steps = np.diff(counts[start:]) / gaps * gaps.min(initial=MAX_DAYS)
    rises = int((steps > 0).sum())
    if rises < 3 or len(steps) < _FEWEST_RISES:
        return "new"
    # A young epidemic's rises keep getting larger. A running total's rises level off.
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
