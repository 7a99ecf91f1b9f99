"""How many days each count covers, as one of the facts that a table carries.

pandas copies `attrs` onto whatever is made from a frame, be it a slice or a product. So the record
has each long count's day and value, and holds only for counts that are still those.

It is one string, since pandas deep-copies `attrs` for each column taken, and saves them as JSON.
Format 1 is "1:", the usual span, ":", and in base 64 the zlib of an array of `_ENTRY`.
"""

import base64
import zlib
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from rtwidgets.core.arrays import Bools, Floats, Ints
from rtwidgets.core.days import MAX_DAYS, number_days
from rtwidgets.core.errors import InputError
from rtwidgets.core.facts import Labelled, facts_of, state, state_new_cases
from rtwidgets.core.weekly import WEEK

_ENTRY = np.dtype(
    [("name", "<u4"), ("column", "<i4"), ("day", "<i4"), ("span", "<i4"), ("count", "<f8")]
)
Entries = NDArray[np.void]
# Under one region's name, this many counts must agree to show that a series is another's.
_FEWEST_AGAINST_NAME = 5


class _Record(NamedTuple):
    entries: Entries
    by_name: dict[int, Entries]
    usual: int
    """The span of a count that has no entry."""


class StatedSpans(NamedTuple):
    spans: Ints | None
    """For each count; None if nothing is stated for this series."""
    altered: int = 0
    """How many counts were stated to cover several days, and have been changed since."""


def with_spans(cases: Labelled, days: ArrayLike | None = None) -> Labelled:
    """A copy of a Series or frame of new cases, each of which covers several days up to its date.

    By default each covers all the days since the one before it, as the differences of running
    totals do. Otherwise `days` is one number, or one for each row.
    """
    if not isinstance(cases, pd.Series | pd.DataFrame) or cases.empty:
        raise InputError("with_spans takes a Series or a DataFrame of counts, indexed by date.")
    numbers, calendar = number_days(cases.index)
    order = np.argsort(numbers, kind="stable")
    try:
        values = pd.DataFrame(cases).to_numpy(float, na_value=np.nan)[order]
    except (TypeError, ValueError) as error:
        raise InputError(f"The cases must be numbers ({error}).") from error
    lengths = since_previous(numbers[order], values)
    if days is not None:
        given = np.isfinite(values) * _row_spans(days, cases.index)[order, None]
        overlaps = (given > lengths) & (np.isfinite(values).cumsum(axis=0) > 1)
        wrong = overlaps | (np.isfinite(values) & ~((given >= 1) & (given <= MAX_DAYS)))
        if wrong.any() or (given % 1).any():
            row = np.argmax((wrong | (given % 1 > 0)).any(axis=1))
            raise InputError(
                f"The count on {calendar.words(numbers[order][row])} must cover a whole number of "
                "days, from 1 up to the days since the count before it."
            )
        lengths = given.astype(np.int64)
    stated = cases.copy()
    attach(stated, numbers[order], values, lengths, usual=1)
    return state_new_cases(stated)


def _row_spans(days: ArrayLike, index: "pd.Index[Any]") -> Floats:
    try:
        by_row = days.reindex(index) if isinstance(days, pd.Series) else days
        return np.nan_to_num(np.broadcast_to(np.asarray(by_row, dtype=float), len(index)))
    except (TypeError, ValueError) as error:
        raise InputError(
            f"days must be one number, or one for each of {len(index)} rows."
        ) from error


def since_previous(days: Ints, values: Floats) -> Ints:
    """The days since each column's last count, or 0 where it has none. The days are in order."""
    known = np.isfinite(values)
    latest = np.maximum.accumulate(np.where(known, np.arange(len(days))[:, None], -1), axis=0)
    previous = np.vstack([np.full_like(latest[:1], -1), latest[:-1]])
    later = known & (previous >= 0)
    gaps = np.where(later, days[:, None] - days[previous], MAX_DAYS)
    return np.where(later, gaps, known * _first_spans(values, gaps, later))


def _first_spans(values: Floats, gaps: Ints, later: Bools) -> Ints:
    """Nothing says how long each column's first count took, and a wrong span would make R leap.

    Among weeks it is a week. Otherwise it continues the rate of the next count, within its span.
    """
    columns = np.arange(values.shape[1])
    first, second = np.argmax(np.isfinite(values), axis=0), np.argmax(later, axis=0)
    longest = np.where(later.any(axis=0), gaps[second, columns], 1)
    rate = np.fmax(values[second, columns], 1) / longest
    at_that_rate = np.clip(np.round(np.nan_to_num(values[first, columns]) / rate), 1, longest)
    weekly = later.any(axis=0) & ~(later & (gaps % WEEK > 0)).any(axis=0)
    return np.where(weekly, WEEK, at_that_rate).astype(np.int64)


def attach(cases: Labelled, days: Ints, values: Floats, spans: Ints, usual: int) -> None:
    """`values` and `spans` have a row for each of `days`, and a column for each of `cases`."""
    names = [cases.name] if isinstance(cases, pd.Series) else cases.columns.get_level_values(0)
    columns, rows = np.nonzero(spans.T > 1)
    entries = np.zeros(len(names) + len(rows), _ENTRY)
    # Each column first has an entry of no span, so that even one with no long counts is known.
    entries["column"] = np.r_[np.arange(len(names)), columns]
    entries["name"] = np.array([_key(name) for name in names])[entries["column"]]
    long = entries[len(names) :]
    long["day"], long["span"], long["count"] = (
        days[rows],
        spans[rows, columns],
        values[rows, columns],
    )
    state(cases, spans=_encode(entries[np.argsort(entries["name"], kind="stable")], usual))


def narrow(cases: Labelled, name: object) -> None:
    """Keep only one region's part of the record, so that each is cheap to send to a worker."""
    if encoded := facts_of(cases).spans:
        record = _decode(encoded)
        if (own := record.by_name.get(_key(name))) is not None:
            state(cases, spans=_encode(own, record.usual))


def stated_spans(series: "pd.Series[Any]", days: Ints, counts: Floats) -> StatedSpans:
    """For a series' reported counts, in order of day."""
    if not (encoded := facts_of(series).spans):
        return StatedSpans(None)
    record = _decode(encoded)
    own = record.by_name.get(_key(series.name))
    if own is None:
        return _match(record.entries, days, counts, record.usual, fewest=1)
    found = _match(own, days, counts, record.usual, fewest=0)
    if found.spans is not None:
        return found
    renamed = _match(record.entries, days, counts, record.usual, fewest=_FEWEST_AGAINST_NAME)
    return found if renamed.spans is None else renamed


def _match(entries: Entries, days: Ints, counts: Floats, usual: int, fewest: int) -> StatedSpans:
    """Find the stored column that the counts came from, by their values, and return its spans.

    At least `fewest` of the values must agree.
    """
    room = np.diff(days, prepend=days[0] - MAX_DAYS)
    rows = np.minimum(np.searchsorted(days, entries["day"]), len(days) - 1)
    fits = (days[rows] == entries["day"]) & (room[rows] >= entries["span"]) & (entries["span"] > 1)
    entries, rows = entries[fits], rows[fits]
    if not len(entries):
        return StatedSpans(None)
    same = counts[rows] == entries["count"]
    columns = entries["column"]
    # A zero is still zero after most changes, and the same in many regions.
    agreeing = np.bincount(columns, same & (entries["count"] != 0))
    differing = np.bincount(columns, ~same)
    best = max(np.unique(columns), key=lambda column: agreeing[column] - differing[column])
    if agreeing[best] < fewest or (differing[best] and agreeing[best] <= differing[best]):
        return StatedSpans(None, int(differing[best]))
    spans = np.minimum(room, usual)
    kept = same & (columns == best)
    spans[rows[kept]] = entries["span"][kept]
    return StatedSpans(spans, int(differing[best]))


def _key(name: object) -> int:
    return zlib.crc32(str(name).encode(errors="replace"))


def _encode(entries: Entries, usual: int) -> str:
    return f"1:{usual}:{base64.b64encode(zlib.compress(entries.tobytes(), 1)).decode()}"


@lru_cache(maxsize=4)
def _decode(text: str) -> _Record:
    try:
        usual, packed = text.removeprefix("1:").split(":")
        entries = np.frombuffer(zlib.decompress(base64.b64decode(packed)), _ENTRY)
        names, starts = np.unique(entries["name"], return_index=True)
        by_name = dict(zip(names.tolist(), np.split(entries, starts[1:]), strict=True))
        return _Record(entries, by_name, int(usual))
    except (ValueError, zlib.error) as error:
        raise InputError("attrs['spans'] must be set by rt.with_spans.") from error
