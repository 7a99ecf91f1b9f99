"""Rows that share a date and a region: which to keep, and whether they may be summed."""

import numpy as np
import pandas as pd

from rtwidgets.core.arrays import Bools, Ints
from rtwidgets.readers import roles
from rtwidgets.readers.column import Column
from rtwidgets.readers.records import series_order
from rtwidgets.readers.vocabulary import Name, means_everyone


def combine(keys: Ints, codes: Ints) -> Ints:
    """Codes for the distinct pairs."""
    return pd.factorize(keys * (codes.max() + 1) + codes)[0].astype(np.int64)


def has_repeats(keys: Ints, days: Ints) -> bool:
    order = series_order(keys, days)
    return bool(((np.diff(keys[order]) == 0) & (np.diff(days[order]) == 0)).any())


def can_explain(column: Column) -> bool:
    """Whether a column sorts rows into groups, unlike a row number, a remark or another count."""
    name = column.name
    if name.any("remark", "vintage", "weekday") or column.kind == "missing":
        return False
    if name.any("stratum", *roles.PLACES) and not (column.kind == "number" and "cases" in name):
        return True
    return column.kind != "number" and len(column.distinct[1]) <= len(column.raw) / 2


def rows_to_keep(column: Column, groups: Ints) -> tuple[Bools, str] | None:
    """Where summing would be wrong: cases beside deaths, or a total beside its parts."""
    codes, labels = column.distinct
    if len(labels) > 500:
        return None
    names = [Name(label) for label in labels]
    cases = np.array(["cases" in name and not name.any("outcome", "derived") for name in names])
    if cases.sum() == 1 and any(name.understood and "outcome" in name for name in names):
        label = labels[int(np.argmax(cases))]
        return cases[codes], f"Only the rows where {column.title!r} is {label!r} were used."
    total = column.where(means_everyone)
    if total.any() and not total.all():
        has_total = np.bincount(groups, total)[groups] > 0
        return total | ~has_total, f"Where {column.title!r} has a total, its parts were not added."
    return None
