"""What is known about a table's numbers, and how it travels with the table.

pandas carries it in `attrs`. No other module reads or writes those: they take `facts_of(table)`.
"""

import json
from collections.abc import Mapping
from dataclasses import dataclass, fields
from types import MappingProxyType
from typing import Any, Literal, TypeVar

import numpy as np
import pandas as pd

from rtwidgets.core.notes import Note, as_notes

Labelled = TypeVar("Labelled", "pd.Series[Any]", pd.DataFrame)


@dataclass(frozen=True)
class Facts:
    """What is known about a table. Each field is the key of the same name in its `attrs`."""

    counted: str = "Cases"
    """What the numbers count."""
    dated_by: Literal["onset", ""] = ""
    """Counts by date of onset are incomplete on their last days."""
    complete: bool = False
    """The last counts are known to be complete, so a fall in them is believed."""
    cumulative: Literal[False] | None = None
    """False if the user says that these are new cases, however much they look like totals."""
    largest_new_counts: str = ""
    """For each column that a reader found to be new cases, its largest count, as JSON."""
    spans: str = ""
    """How many days each count covers, as `core.spans` encodes it."""
    origin: str = ""
    """For pairs of events, the date from which their times count."""
    explained: float | None = None
    """For an index made of several series, the share of their variance that it explains."""
    dataset: str = ""
    """The name that `datasets.load` takes, if the table came from there."""
    source: str = ""
    """Who published the numbers."""
    licence: str = ""
    notes: tuple[Note, ...] = ()
    """How the table was read."""

    @property
    def by_onset(self) -> bool:
        return self.dated_by == "onset"

    def as_attrs(self, *names: str) -> dict[str, Any]:
        """The facts that are known, for another table: these, or by default all of them."""
        values = {name: getattr(self, name) for name in names or _DEFAULTS}
        return {name: value for name, value in values.items() if value != _DEFAULTS[name]}


_DEFAULTS: Mapping[str, object] = MappingProxyType({f.name: f.default for f in fields(Facts)})
_NOTHING_KNOWN = Facts()


def facts_of(table: object) -> Facts:
    """What a Series or frame says of itself. Users set these keys too, so no type is trusted."""
    attrs = table.attrs if isinstance(table, pd.Series | pd.DataFrame) else None
    if not attrs:
        return _NOTHING_KNOWN
    texts: dict[str, Any] = {
        name: str(attrs[name])
        for name, default in _DEFAULTS.items()
        if isinstance(default, str) and attrs.get(name)
    }
    notes = attrs.get("notes", ())
    return Facts(
        **texts,
        complete=attrs.get("complete") is True,
        cumulative=False if attrs.get("cumulative") is False else None,
        explained=attrs.get("explained"),
        notes=as_notes(notes if isinstance(notes, list | tuple) else [str(notes)]),
    )


def state(table: Labelled, **facts: Any) -> Labelled:
    """Record these facts on the table itself, beside any others, and return it."""
    Facts(**facts)  # refuses a misspelt name
    if "notes" in facts:
        facts["notes"] = as_notes(facts["notes"])
    table.attrs.update(facts.items())
    return table


def carry(facts: Facts, table: Labelled) -> Labelled:
    """Record all that was known of one table on another that was made from it, and return it."""
    return state(table, **facts.as_attrs())


def state_new_cases(table: Labelled) -> Labelled:
    """Record that the table holds new cases as it stands, and return it.

    pandas copies `attrs` onto `table.cumsum()` too. So this records each column's largest count,
    and lapses for a series that goes above it.
    """
    is_series = isinstance(table, pd.Series)
    names = [table.name] if is_series else table.columns.get_level_values(0)
    counts = table.to_numpy(float, na_value=np.nan).reshape(len(table), -1)
    largest: dict[str, float] = {}
    for name, count in zip(map(str, names), np.fmax.reduce(counts, initial=0), strict=True):
        largest[name] = max(float(count), largest.get(name, 0))  # local and imported share a name
    return state(table, largest_new_counts=json.dumps(largest))


def are_stated_new_cases(facts: Facts, name: object, largest: float) -> bool:
    """Whether the user or a reader has said so, for the series with this name and largest count."""
    if facts.cumulative is False:
        return True
    recorded = json.loads(facts.largest_new_counts or "{}")
    # A series that has been renamed could be any of the columns.
    return bool(largest <= recorded.get(str(name), max(recorded.values(), default=-np.inf)))
