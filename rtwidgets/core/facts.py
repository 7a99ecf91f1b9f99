"""What is known about a table's numbers, and how it travels with the table.

pandas carries it in `attrs`. No other module reads or writes those: they take `facts_of(table)`.
"""

import json
from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import lru_cache
from types import MappingProxyType
from typing import Any, Literal, TypeVar

import numpy as np
import pandas as pd

from rtwidgets.core.days import number_days
from rtwidgets.core.notes import Note, as_notes

Labelled = TypeVar("Labelled", "pd.Series[Any]", pd.DataFrame)
# Short enough for a running total to outgrow the daily counts; long enough for a small record.
_DAYS_IN_A_PERIOD = 28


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
    """What `state_new_cases` recorded about the columns that hold new cases, as JSON."""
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
    plan: str = ""
    """The plan by which a reader made the table, as TOML."""
    notes: tuple[Note, ...] = ()
    """How the table was read."""

    @property
    def by_onset(self) -> bool:
        return self.dated_by == "onset"

    def as_attrs(self, *names: str) -> dict[str, Any]:
        """Return the named facts, or all facts, as `attrs`. Facts at their default are left out."""
        values = {name: getattr(self, name) for name in names or _DEFAULTS}
        return {name: value for name, value in values.items() if value != _DEFAULTS[name]}


_DEFAULTS: Mapping[str, object] = MappingProxyType({f.name: f.default for f in fields(Facts)})
_NOTHING_KNOWN = Facts()


def facts_of(table: object) -> Facts:
    """Read the facts from a Series or frame. Users set these keys too, so no type is trusted."""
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
        complete=_is(attrs.get("complete"), True),
        cumulative=False if _is(attrs.get("cumulative"), False) else None,
        explained=attrs.get("explained"),
        notes=as_notes(notes if isinstance(notes, list | tuple) else str(notes)),
    )


def _is(value: object, truth: bool) -> bool:
    """A comparison of dates or counts gives one of numpy's Booleans, which must count too."""
    return isinstance(value, bool | np.bool_) and bool(value) is truth


def state(table: Labelled, **facts: Any) -> Labelled:
    """Record these facts on the table itself, beside any others, and return it."""
    Facts(**facts)  # refuses a misspelt name
    if "notes" in facts:
        facts["notes"] = as_notes(facts["notes"])
    table.attrs.update(facts.items())
    return table


def carry(facts: Facts, table: Labelled) -> Labelled:
    """Copy one table's facts onto a table that was made from it, and return the new table."""
    return state(table, **facts.as_attrs())


def state_new_cases(table: Labelled) -> Labelled:
    """Record that the table holds new cases as it stands, and return it.

    pandas copies `attrs` onto `table.cumsum()` too. So the record is each column's largest count in
    each period, and it does not cover a series that goes higher. One number for a whole column
    would not do: a first wave's running total is less than one day of a later wave.
    """
    frame = pd.DataFrame(table)
    periods = number_days(frame.index)[0] // _DAYS_IN_A_PERIOD
    counts = pd.DataFrame(frame.to_numpy(float, na_value=np.nan))
    by_period = counts.groupby(periods).max().fillna(0)
    largest: dict[str, list[float]] = {}
    for name, column in zip(_names_of(table), by_period.to_numpy().T, strict=True):
        # A region's local and imported cases share its name.
        largest[name] = np.maximum(column, largest.get(name, 0)).tolist()
    record = {"periods": by_period.index.tolist(), "largest": largest}
    return state(table, largest_new_counts=json.dumps(record, separators=(",", ":")))


def are_stated_new_cases(
    facts: Facts, name: object, largest: float, day: int | None = None
) -> bool:
    """Whether the user or a reader has said that a series holds new cases.

    The series is known by its name, its largest count, and the numbered day of that count.
    """
    if facts.cumulative is False:
        return True
    if not facts.largest_new_counts:
        return False
    periods, by_name = _decoded(facts.largest_new_counts)
    # A renamed series could be any of the columns, and a renumbered one from any of the periods.
    columns = np.array([by_name[str(name)]] if str(name) in by_name else [*by_name.values()])
    if day is not None and day // _DAYS_IN_A_PERIOD in periods:
        columns = columns[:, periods.index(day // _DAYS_IN_A_PERIOD)]
    return bool((largest <= columns).any())


def holds_stated_new_cases(table: "pd.Series[Any] | pd.DataFrame") -> bool:
    """Whether the user or a reader has said that every column of a table holds new cases."""
    facts = facts_of(table)
    if not facts.largest_new_counts:
        return facts.cumulative is False
    days = number_days(table.index)[0]
    columns = np.nan_to_num(pd.DataFrame(table).to_numpy(float, na_value=np.nan)).T
    return all(
        are_stated_new_cases(facts, name, column.max(), int(days[column.argmax()]))
        for name, column in zip(_names_of(table), columns, strict=True)
    )


def _names_of(table: "pd.Series[Any] | pd.DataFrame") -> list[str]:
    names = [table.name] if isinstance(table, pd.Series) else table.columns.get_level_values(0)
    return list(map(str, names))


@lru_cache(maxsize=4)  # every column of a table carries the same record
def _decoded(largest_new_counts: str) -> tuple[list[int], dict[str, list[float]]]:
    record = json.loads(largest_new_counts)
    return record["periods"], record["largest"]
