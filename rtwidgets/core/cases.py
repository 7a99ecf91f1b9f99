"""One region's counts, validated and laid on a daily grid."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, Union, cast

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rtwidgets.core import weekly
from rtwidgets.core.arrays import Bools, Floats, Ints, frozen
from rtwidgets.core.days import Calendar, number_days
from rtwidgets.core.errors import InputError
from rtwidgets.core.facts import Facts, are_stated_new_cases, facts_of
from rtwidgets.core.notes import Note
from rtwidgets.core.quality import patterns
from rtwidgets.core.spans import narrow, stated_spans
from rtwidgets.core.words import counted, listing

_LARGEST_COUNT = 1e15

ALL_REGIONS = "All regions"
"""What the total of a table's regions goes by."""


@dataclass(frozen=True, eq=False, repr=False)
class Cases:
    """What `Estimator.estimate` receives. Every array is read-only, with one value a day."""

    name: str
    """The region, or empty."""
    reported: Floats
    """New local cases: NaN where not reported, negative corrections kept, totals shared out."""
    imported: Floats
    """New imported cases; zero where none were given."""
    weekly: Bools
    """Days whose count is a share of a total for a week, or for any other span of days."""
    notes: tuple[Note, ...]
    """What was noticed in the counts. Every estimate repeats them."""
    _spans: Ints
    _first_day: int
    _calendar: Calendar
    by_onset: bool = False
    """Whether cases are counted on the day of onset, as `attrs["dated_by"] = "onset"` says."""
    _given: Floats | None = None
    _given_imported: Floats | None = None
    source: str = ""
    """Who published the counts, from `attrs["source"]`. Figures give it in their captions."""
    counted: str = "Cases"
    """What is counted, from `attrs["counted"]`."""
    complete: bool = False
    """Whether the last counts are known to be complete, from `attrs["complete"]`."""

    @classmethod
    def of(cls, cases: "Counts", imported: "Counts | None" = None) -> "Cases":
        """Validate counts as `fit` does. For a method that has a `fit` of its own."""
        return prepare(cases, imported)

    def __len__(self) -> int:
        return len(self.reported)

    def __repr__(self) -> str:
        first, last = (self._calendar.words(day) for day in self.days[[0, -1]])
        return f"<Cases: {np.nansum(self.reported):,.0f} from {first} to {last}>"

    @property
    def index(self) -> "pd.Index[Any]":
        """The dates, or the day numbers."""
        return self._calendar.index(self.days)

    @cached_property
    def observed(self) -> Bools:
        """Days with a usable count: reported, and not negative."""
        return frozen(self.reported >= 0)

    @cached_property
    def counts(self) -> Floats:
        """New local cases with no gaps.

        A day that is not observed lies on the line between its observed neighbours. Before the
        first observed day the count is zero; after the last, it stays level.
        """
        days = np.arange(len(self))
        return frozen(np.interp(days, days[self.observed], self.reported[self.observed], left=0))

    @property
    def calendar(self) -> Calendar:
        """Turns numbered days into dates and words, as in `calendar.words(cases.days[-1])`."""
        return self._calendar

    @property
    def first_day(self) -> int:
        """The first of `days`."""
        return self._first_day

    @cached_property
    def days(self) -> Ints:
        """Each day as a whole number: its day number, or for a date the days since 1970."""
        return frozen(self._first_day + np.arange(len(self)))

    @property
    def spans(self) -> Ints:
        """How many days each count that was given covers, on its last day; 0 on other days."""
        return self._spans

    @property
    def given(self) -> Floats:
        """The local counts exactly as given, each on the last day that it covers; NaN elsewhere."""
        return self.reported if self._given is None else self._given

    @property
    def given_imported(self) -> Floats:
        """The imported counts in the same way, but zero on other days."""
        return self.imported if self._given_imported is None else self._given_imported

    def from_monday(self, factors: Floats, position: int = 0) -> Floats:
        """Reorder seven factors, of which the first is for the day at this position."""
        return np.roll(factors, self._calendar.weekday(self._first_day + position))

    def describe_days(self, days: Bools) -> str:
        """Count the days that are true, for a note: "3 days (the first: 6 May 2020)"."""
        first = self._calendar.words(self._first_day + int(np.argmax(days)))
        return f"1 day ({first})" if days.sum() == 1 else f"{days.sum()} days (the first: {first})"


Counts = Union["pd.Series[Any]", pd.DataFrame, Mapping[Any, float], ArrayLike, Cases]
"""Whatever a user may pass as cases."""


def prepare(cases: Counts, imported: Counts | None = None) -> Cases:
    """Validate what a user passed to `fit`."""
    if isinstance(cases, Cases) and imported is None:
        return cases
    local, imported = split_imported(cases, imported)
    days, calendar = number_days(local.index)
    values = _numbers(local, days, calendar, "count")
    imports = _match_imported(imported, days, calendar)
    order = np.argsort(days, kind="stable")
    days, values, imports = days[order], values[order], imports[order]
    _check_usable(days, values, imports, calendar)

    known = ~np.isnan(values)
    facts = facts_of(local)
    stated = stated_spans(local, days[known], values[known])
    spans = weekly.row_spans(days[known]) if stated.spans is None else stated.spans
    first = int(min(days[0], days[known][0] - spans[0] + 1))
    if spans[0] == weekly.WEEK and not known[0] and (days[known][0] - days[0]) % weekly.WEEK == 0:
        first = int(days[0]) - weekly.WEEK + 1
    length = int(days[-1]) - first + 1
    ends = days[known] - first
    daily_imports = np.nan_to_num(weekly.spread(imports[known], ends, spans, length))
    daily_imports[days[~known] - first] += imports[~known]
    from_weeks = weekly.spread(np.where(spans > 1, 1.0, 0.0), ends, spans, length) > 0
    row_spans = np.zeros(length, np.int64)
    row_spans[ends] = spans
    given, given_imports = np.full(length, np.nan), np.zeros(length)
    given[ends], given_imports[days - first] = values[known], imports
    return Cases(
        name="" if local.name is None else str(local.name),
        reported=frozen(weekly.spread(values[known], ends, spans, length)),
        imported=frozen(daily_imports),
        weekly=frozen(from_weeks),
        notes=(
            *_notes_on_spans(spans, stated.altered),
            *_notes_on_counts(values[known], days[known], local.name, facts),
        ),
        _spans=frozen(row_spans),
        _first_day=first,
        _calendar=calendar,
        by_onset=facts.by_onset,
        _given=frozen(given),
        source=facts.source,
        counted=facts.counted,
        complete=facts.complete,
        _given_imported=frozen(given_imports),
    )


def notes_on_days(
    cases: Cases, code: str, days: Bools, words: str, *, in_python: str = "", on_page: str = ""
) -> Iterator[Note]:
    """Yield a note if any of the days is true. They are described in place of "{days}"."""
    if days.any():
        words = words.replace("{days}", cases.describe_days(days))
        index = partial(cases.calendar.index, cases.days[days])
        yield Note(code, words, days=index, in_python=in_python, on_page=on_page)


def has_imported_column(cases: object) -> bool:
    return isinstance(cases, pd.DataFrame) and sorted(map(str, cases)) == ["imported", "local"]


def split_regions(
    cases: pd.DataFrame, unnamed: str = ""
) -> dict[str, "pd.Series[Any] | pd.DataFrame"]:
    """What to pass to `fit` for each region of a frame."""
    if has_imported_column(cases):
        return {unnamed: cases}
    regions: dict[str, pd.Series[Any] | pd.DataFrame] = {
        str(name): cases[name] for name in cases.columns.unique(0)
    }
    for name, counts in regions.items():
        if isinstance(counts, pd.DataFrame):
            counts.columns.name = name
        narrow(cast(Any, counts), name)
    return regions


def split_imported(
    cases: Counts, imported: Counts | None = None
) -> tuple["pd.Series[Any]", Counts | None]:
    """The local cases as a Series, and the imported ones from either argument."""
    if isinstance(cases, pd.DataFrame) and has_imported_column(cases):
        if imported is not None:
            raise InputError("Imported cases were given twice: as a column and as imported=.")
        return cases["local"].rename(cast(str, cases.columns.name)), cases["imported"]
    return _as_series(cases, "cases"), imported


def _as_series(cases: Counts, what: str) -> "pd.Series[Any]":
    if isinstance(cases, pd.DataFrame):
        if cases.shape[1] == 0:
            raise InputError(f"There are no {what}: the table is empty.")
        if cases.shape[1] > 1:
            raise InputError(
                f"The {what} have {cases.shape[1]} columns: {listing(cases.columns)}. Pick one, as "
                f"in cases[{cases.columns[-1]!r}], with the dates as the index."
            )
        return cases.iloc[:, 0]
    if isinstance(cases, pd.Series):
        return cases
    if isinstance(cases, Mapping):
        return pd.Series(cases)
    values: Any = np.ma.filled(np.ma.asarray(cases, dtype=object), np.nan)
    if values.ndim == 2 and values.shape[1] == 1:
        values = values[:, 0]
    if values.ndim != 1:
        given = f"an array of shape {values.shape}" if values.ndim else f"a {type(cases).__name__}"
        raise InputError(f"The {what} must be a Series, list or array of counts, not {given}.")
    return pd.Series(values, index=pd.RangeIndex(1, len(values) + 1)).infer_objects()


def _numbers(series: "pd.Series[Any]", days: Ints, calendar: Calendar, what: str) -> Floats:
    if series.dtype.kind in "iuf":
        values = np.asarray(series.array, dtype=float)
        wrong = np.abs(values) > _LARGEST_COUNT
    else:
        # Through text, so that dates and booleans are not taken for numbers.
        values = pd.to_numeric(series.astype(str), errors="coerce").to_numpy(float, na_value=np.nan)
        wrong = ~(np.abs(values) <= _LARGEST_COUNT) & series.notna().to_numpy()
    if wrong.any():
        row = int(np.argmax(wrong))
        raise InputError(
            f"The {what} on {calendar.words(days[row])} is {str(series.iloc[row])!r}, which is not "
            "a number of cases. Correct it, or use NaN for a day that was not reported."
        )
    return values


def _match_imported(imported: Counts | None, days: Ints, calendar: Calendar) -> Floats:
    """Imported cases in the order of the local rows."""
    _check_unique(days, calendar)
    if imported is None:
        return np.zeros(len(days))
    series = _as_series(imported, "imported cases")
    if isinstance(imported, pd.Series | pd.DataFrame | Mapping):
        own_days, own_calendar = number_days(series.index)
        _check_unique(own_days, own_calendar)
        stray = ~np.isin(own_days, days) | (own_calendar != calendar)
        if stray.any():
            raise InputError(
                f"Imported cases are given for {own_calendar.words(own_days[stray][0])}, which has "
                "no row of local cases. Give both on the same dates."
            )
    elif len(series) == len(days):
        own_days = days
    else:
        raise InputError(
            f"There are {len(series)} imported counts for {len(days)} rows of local cases. "
            "Give one for each row."
        )
    values = np.nan_to_num(_numbers(series, own_days, calendar, "imported count"))
    return pd.Series(values, own_days).reindex(days, fill_value=0.0).to_numpy()


def _check_unique(days: Ints, calendar: Calendar) -> None:
    ordered = np.sort(days)
    repeated = ordered[1:][np.diff(ordered) == 0]
    if len(repeated):
        raise InputError(
            f"There is more than one row for {calendar.words(repeated[0])}. "
            "Sum those rows, or keep one region."
        )


def _check_usable(days: Ints, values: Floats, imports: Floats, calendar: Calendar) -> None:
    if len(days) == 0:
        raise InputError("There are no cases: the series is empty.")
    calendar.check_span(days[0], days[-1])
    known = values[~np.isnan(values)]
    if len(known) == 0:
        raise InputError("There are no cases: every count is missing.")
    if known.max() < 0 or (known.max() == 0 and not (imports > 0).any()):
        kind = "zero" if known.min() == 0 else "zero or negative"
        raise InputError(f"There are no cases: every count is {kind}, so R is undefined.")
    if len(known) == 1:
        raise InputError("The series is too short: R cannot be estimated from a single count.")


def _notes_on_spans(spans: Ints, altered: int) -> Iterator[Note]:
    long = spans[spans > 1]
    if len(long) and np.median(long) == weekly.WEEK:
        yield Note(
            "weekly_totals",
            f"{len(long)} rows are weekly totals, so changes within a week cannot be seen.",
        )
    elif len(long):
        yield Note(
            "totals_of_several_days",
            f"Totals over several days, up to {long.max()}: {counted(len(long), 'count')}. Changes "
            "within those days cannot be seen.",
        )
    if altered:
        yield Note(
            "spans_lapsed",
            f"Changed since being read as totals over several days: {counted(altered, 'count')}. "
            "They are no longer taken to cover several days.",
            in_python="If they still do, say so with rt.with_spans.",
        )


def _notes_on_counts(known: Floats, days: Ints, name: object, facts: Facts) -> Iterator[Note]:
    """Yield notes on the counts. Refuse running totals, unless they were stated to be new cases."""
    if (known != np.round(known)).any():
        yield Note(
            "not_whole_numbers",
            "Some counts are not whole numbers, and were used as they are. If they are rates or "
            "averages, the intervals do not reflect the true number of cases.",
        )
    look = patterns.cumulative_look(known)
    if look == "no" or are_stated_new_cases(facts, name, known.max(), int(days[known.argmax()])):
        return
    advice = {
        "in_python": "If they are running totals, pass cases.diff() instead. If they are new "
        "cases, set cases.attrs['cumulative'] = False.",
        "on_page": "Check whether the file holds running totals or new cases.",
    }
    if look == "yes":
        finding = "These counts look cumulative: they climb in uneven steps and almost never fall."
        raise InputError(Note("cumulative", finding, days=None, **advice))
    finding = "The counts almost never fall. If they are cumulative, this estimate is wrong."
    yield Note("maybe_cumulative", finding, days=None, **advice)
