"""A user's counts as one plain table, and the shortest code that gives it."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any, TypeVar, Union, cast

import pandas as pd

from rtwidgets.codegen.terms import Term, call, given
from rtwidgets.core.cases import Counts, split_imported
from rtwidgets.core.days import number_days
from rtwidgets.core.facts import carry, facts_of
from rtwidgets.datasets import DownloadError, load, names

CountsTable = Union["pd.Series[Any]", pd.DataFrame]
AnyTable = TypeVar("AnyTable", bound=CountsTable)
_load = lru_cache(maxsize=2)(load)


def as_table(cases: Counts, imported: Counts | None) -> CountsTable:
    """Valid cases as floats in order of day: a Series, or "local" and "imported" columns."""
    local, imports = split_imported(cases, imported)
    table: CountsTable = _by_day(local)
    if imports is not None:
        series = split_imported(imports)[0]
        is_labelled = isinstance(imports, pd.Series | pd.DataFrame | Mapping)
        matched = _by_day(series if is_labelled else series.set_axis(local.index))
        columns = {"local": table, "imported": matched.reindex(table.index, fill_value=0)}
        table = pd.DataFrame(columns)
        table.columns.name = local.name
    return carry(facts_of(local), cast(Any, table.sort_index()))


def _by_day(series: "pd.Series[Any]") -> "pd.Series[float]":
    days, calendar = number_days(series.index)
    return pd.to_numeric(series).astype(float).set_axis(calendar.index(days))


def described(table: AnyTable) -> Term[AnyTable]:
    """Loaded if it is part of a data set, and otherwise spelt out."""
    return (_from_dataset(table) or given(table)).known_to_be(table)


def _from_dataset(table: CountsTable) -> Term[Any] | None:
    name = facts_of(table).dataset
    if name not in names():
        return None
    try:
        term: Term[Any] = call(load, name).known_to_be(_load(name))
    except DownloadError:
        return None
    if isinstance(table, pd.Series) and table.name in term.value:
        term = term[table.name]
    # pandas keeps the facts through arithmetic, so the values themselves must be compared.
    if term.value.equals(table):
        return term
    if len(table) and table.index.dtype.kind == term.value.index.dtype.kind:
        part = term.attribute("loc")[table.index.min() : table.index.max()]
        if part.value.equals(table):
            return part
    return None
