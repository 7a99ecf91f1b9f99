"""The frame of cases by variant, and by region if there are any."""

from dataclasses import replace

import numpy as np
import pandas as pd

from rtwidgets.core.arrays import Floats
from rtwidgets.core.errors import InputError
from rtwidgets.core.facts import facts_of, state, state_new_cases
from rtwidgets.core.notes import Note
from rtwidgets.core.words import counted, listing
from rtwidgets.readers import limits
from rtwidgets.readers.applying import notes
from rtwidgets.readers.applying.frame import counts_of, region_names, rows_in_scope, summary
from rtwidgets.readers.applying.grid import DayGrid
from rtwidgets.readers.applying.rows import Rows
from rtwidgets.readers.applying.stages import Stages
from rtwidgets.readers.columns import privacy
from rtwidgets.readers.columns.vocabulary import is_total
from rtwidgets.readers.plan import Plan

_MOST_VARIANTS = 30
_MOST_COLUMNS_OF_VARIANTS = 300
# The result has a count for each variant, region and day, however few of them the file fills.
_COUNTS_OF_ANY_FILE = 5_000_000
_MOST_COUNTS_PER_CELL = 100


def variants_by_plan(stages: Stages, plan: Plan) -> pd.DataFrame:
    names = variant_names(stages, plan)
    rows, grid, remarks = rows_in_scope(stages, plan)
    _check_size(len(names), rows, grid, stages)
    frames = {}
    for name in names:
        own = rows.of_variant(name)
        if np.isfinite(own.sizes).any():
            is_running = plan.cumulative or (plan.total_is_cumulative and is_total(name))
            frame = counts_of(own, grid, replace(plan, cumulative=is_running))
            remarks += (note for note in facts_of(frame).notes if note.code != "empty_regions")
            frames[name] = _in_order_of_rows(frame, own)
    if plan.reference:
        if plan.reference not in names:
            raise InputError(f"The file no longer has the plan's reference, {plan.reference!r}.")
        names = sorted(names, key=lambda name: name != plan.reference)
    joined, filled = _joined(frames, names)
    where = f"Column {plan.variant!r} names the variants" if plan.variant else "The variants are"
    said = [
        Note("variants", f"{where}: {listing(names)}."),
        *notes.plan_in_words(plan, rows),
        *rows.notes,
        *remarks,
        *filled,
        *summary(joined, grid.step),
    ]
    return state_new_cases(state(joined, notes=dict.fromkeys(said)))


def variant_names(stages: Stages, plan: Plan) -> list[str]:
    """In the order of the file, or of the user's choice. Too many are refused."""
    if not plan.variant:
        if len(plan.counts) > _MOST_COLUMNS_OF_VARIANTS:
            raise InputError(
                f"The file has {len(plan.counts):,} columns of variants. Group them into "
                f"{_MOST_COLUMNS_OF_VARIANTS} or fewer."
            )
        return [stages.table.require(title).title for title in plan.counts]
    column = stages.chosen(plan).require(plan.variant)
    chosen = dict(plan.where).get(plan.variant, ())
    names = list(filter(None, map(column.labels.find, chosen))) or column.labels.texts
    if len(names) > _MOST_VARIANTS:
        some = list(privacy.quotable(column))[:2]
        example = f", as in where={ {column.title: some}!r}" if some else " with where"
        words = (
            f"Column {column.title!r} has {len(names)} variants. Group them into {_MOST_VARIANTS} "
            "or fewer."
        )
        raise InputError(Note("too_many_variants", words, in_python=f"Or choose some{example}."))
    return list(names)


def _check_size(variants: int, rows: Rows, grid: DayGrid, stages: Stages) -> None:
    """Refuse a small file that would become a vast table of zeros."""
    table, regions = stages.table, len(np.unique(rows.regions))
    in_proportion = _MOST_COUNTS_PER_CELL * len(table) * len(table.columns)
    if variants * regions * len(grid) > min(max(_COUNTS_OF_ANY_FILE, in_proportion), limits.CELLS):
        raise InputError(
            Note(
                "too_many_counts",
                f"The file's {len(table):,} rows are spread over {variants} variants, "
                f"{len(grid):,} dates and {counted(regions, 'region')}, which is too many counts.",
                in_python="Add the regions up with region=False, or keep some rows with where.",
                on_page="Add the regions up, group the variants, or keep a shorter period.",
            )
        )


def _in_order_of_rows(frame: pd.DataFrame, rows: Rows) -> pd.DataFrame:
    """The regions in the order in which this variant's rows first name them."""
    names = region_names(rows)
    order = [names[code] for code in pd.unique(rows.regions) if names[code] in frame]
    return frame[order] if len(order) == frame.shape[1] else frame


def _joined(frames: dict[str, pd.DataFrame], names: list[str]) -> tuple[pd.DataFrame, list[Note]]:
    """All the variants side by side, and a note if an absent count became zero."""
    days = next(iter(frames.values())).index
    regions = list(dict.fromkeys(region for each in frames.values() for region in each))
    counts: Floats = np.full((len(days), len(names), len(regions)), np.nan)
    for name, frame in frames.items():
        counts[:, names.index(name)] = frame.reindex(columns=regions)
    is_typed, is_empty = np.array([[not is_total(name)] for name in names]), np.isnan(counts)
    absent = is_typed & is_empty & (is_typed & ~is_empty).any(axis=1, keepdims=True)
    counts[absent] = 0
    titles = pd.MultiIndex.from_product([names, regions], names=["variant", "region"])
    joined = pd.DataFrame(counts.reshape(len(days), -1), days, titles, copy=False)
    words = "A variant with no count where another has one was taken to have no cases."
    said = [Note("absent_variant_as_zero", words)] if absent.any() else []
    return (joined.droplevel(1, axis=1) if len(regions) == 1 else joined), said
