"""Rows that share a day and a region: the plan's steps on them, and any repeats that are left."""

from dataclasses import replace

import numpy as np
import pandas as pd

from rtwidgets.core.arrays import Ints
from rtwidgets.core.words import counted
from rtwidgets.readers.applying.rows import Label, Rows
from rtwidgets.readers.columns.column import ODD_SHARE, Column
from rtwidgets.readers.columns.dates import parse_days
from rtwidgets.readers.columns.labels import combine, has_repeats
from rtwidgets.readers.columns.numbers import parse_numbers
from rtwidgets.readers.options import Ambiguous, Guess
from rtwidgets.readers.plan import Plan, Step, Titles


def after_steps(rows: Rows, plan: Plan) -> Rows:
    """The rows to add up, with only the labels that they are added over."""
    for step in plan.steps:
        rows = after_step(rows, step, plan)
    return with_labels(rows, plan.added)


def with_labels(rows: Rows, titles: Titles) -> Rows:
    return replace(rows, labels=tuple(map(rows.label, titles)))


def after_step(rows: Rows, step: Step, plan: Plan) -> Rows:
    label = rows.label(step.column)
    if step.action in ("keep", "drop"):
        return rows.take(label.holding(step.values) == (step.action == "keep"))
    groups = combine(rows.cells, *(rows.label(title).codes for title in step.within))
    if step.action == "total":
        return _totals_or_parts(rows, label, step.values, groups)
    ranks, latest = ranks_in_time(label, plan), np.zeros(groups.max() + 1, np.int64)
    np.maximum.at(latest, groups, ranks)
    return rows.take(ranks == latest[groups])


def _totals_or_parts(rows: Rows, label: Label, totals: Titles, groups: Ints) -> Rows:
    """Keep the totals, and the parts wherever there is no total."""
    is_total = label.holding(totals)
    # Two names for the total, such as "All" and "00+", must not be added either.
    first = np.full(groups.max() + 1, len(label.texts))
    given = is_total & np.isfinite(rows.sizes)
    np.minimum.at(first, groups[given], label.codes[given])
    has_total = first[groups] < len(label.texts)
    standing_in = ~is_total & (np.bincount(rows.regions, given)[rows.regions] > 0)
    if rows.in_place_of_total is not None:
        standing_in |= rows.in_place_of_total
    kept = ~has_total | (label.codes == first[groups])
    return replace(rows, in_place_of_total=standing_in).take(kept)


def ranks_in_time(label: Label, plan: Plan) -> Ints:
    """Each row's place in order of a second date. Within a day, the text's order is the hours'."""
    texts = np.array(label.texts, dtype=object)
    if label.column.kind == "number":
        (days,), _ = parse_numbers([Column(label.title, texts)], lambda _: "", ".")
    else:
        each_once = label.column.take(np.unique(label.column.labels.codes, return_index=True)[1])
        dayfirst = plan.date_order == "day first" if plan.date_order else None
        days = parse_days([each_once], dayfirst, None, "").values
    order = np.lexsort((texts.astype(str), np.nan_to_num(days, nan=-np.inf)))
    return np.argsort(order)[label.codes]


def respelt(rows: Rows, plan: Plan) -> Rows:
    """Give each label that changed its spelling midway its later spelling throughout."""
    for title, (earlier, later) in plan.respelt:
        if rows.region and rows.region.title == title:
            rows = replace(rows, region=rows.region.respelt(earlier, later))
        else:
            labels = (e.respelt(earlier, later) if e.title == title else e for e in rows.labels)
            rows = replace(rows, labels=tuple(labels))
    return rows


def without_repeats(rows: Rows, keys: Ints) -> Rows:
    """Keep the last of rows with one key, if such rows are few enough to be slips."""
    if not has_repeats(keys):
        return rows
    repeated = pd.Series(keys).duplicated(keep="last").to_numpy()
    place = rows.place(int(np.argmax(repeated)))
    if repeated.mean() > ODD_SHARE:
        raise Ambiguous(
            f"There is more than one count for {place}, and no other column tells them apart.",
            "region",
            in_python="Remove the repeat, or name the column of regions with region. If each row "
            "is one case, set line_list=True.",
            on_page="Remove the repeat, or choose the column of regions, or say that each row is "
            "one case.",
        )
    guess = Guess(
        "repeated_rows",
        f"There is more than one count for {place}. The last was kept, and "
        f"{counted(int(repeated.sum()), 'such row')} left out in all. If they should be added, add "
        "them in the file.",
        in_python="If each row is one case, set line_list=True.",
    )
    return rows.take(~repeated).noting(guess)


def histories_of(rows: Rows) -> Ints:
    """A number for each date, region and group, in a table of reports."""
    return combine(rows.regions, rows.days - rows.days.min(), *(e.codes for e in rows.labels))


def last_counts(rows: Rows, histories: Ints, are_running: bool) -> Rows:
    """One row for each history, with its count after its last report and its number."""
    order = np.lexsort((rows.reported, histories))
    last = order[np.r_[np.diff(histories[order]) != 0, True]]
    counts = rows.sizes[last] if are_running else np.bincount(histories, rows.sizes)
    # In the file's order, which is that of the labels in the questions.
    by_row = np.argsort(last)
    return replace(rows.at(last[by_row]), values=counts.astype(float)[None, by_row], numbers=by_row)
