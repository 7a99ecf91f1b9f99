"""A user's frame of reports, validated and reduced to one region."""

from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np
import pandas as pd

from rtwidgets.core.arrays import Floats, Ints
from rtwidgets.core.days import Calendar, number_days
from rtwidgets.core.errors import InputError, unknown
from rtwidgets.core.facts import Facts, facts_of
from rtwidgets.core.weekly import WEEK, are_weekly
from rtwidgets.core.words import counted, listing

Region = str | Literal[False] | None
"""A region's name; False for the sum of them all; None where there is only one."""
_COLUMNS = ("date", "report_date", "cases")
_LARGEST_COUNT = 1e12
# Fewer dates than this may lie whole weeks apart by chance.
_FEWEST_DATES_TO_SHOW_A_RHYTHM = 3
_SHORTEST_MONTH = 28


@dataclass(frozen=True)
class Reports:
    """One region's reports. Each array has a value for each row of the user's frame."""

    name: str
    calendar: Calendar
    facts: Facts
    """What the frame says of its counts, to be handed on to estimates and figures."""
    days: Ints
    report_days: Ints
    counts: Floats
    step: int
    """The days that a date covers: 1 or 7."""

    def known_on(self, day: int) -> Self:
        known = self.report_days <= day
        if not known.any():
            raise InputError(
                f"Nothing had been reported by {self.calendar.words(day)}. The first report is of "
                f"{self.calendar.words(self.report_days.min())}."
            )
        return replace(
            self,
            days=self.days[known],
            report_days=self.report_days[known],
            counts=self.counts[known],
        )


def validated(frame: pd.DataFrame, region: Region = None) -> Reports:
    _check_columns(frame)
    name, rows = _rows_of(frame, region)
    days, calendar = _days(frame, "date", rows)
    report_days, report_calendar = _days(frame, "report_date", rows)
    if calendar != report_calendar:
        raise InputError("date and report_date must both hold dates, or both day numbers.")
    calendar.check_span(min(days.min(), report_days.min()), max(days.max(), report_days.max()))
    counts, step = _counts(frame, rows), _step(days, calendar)

    # A week's cases may be reported while it is still running.
    too_early = report_days <= days - step
    if (wrong := too_early & (counts != 0)).any():
        first = int(np.argmax(wrong))
        raise InputError(
            f"Row {rows[first] + 1} was reported on {calendar.words(report_days[first])}, before "
            f"its date, {calendar.words(days[first])} ({counted(int(wrong.sum()), 'row')} in "
            "all). Correct or drop such rows, and check that the two columns are not swapped."
        )
    if not counts.any():
        raise InputError("There are no cases: every count in the reports is zero.")
    kept, facts = ~too_early, Facts(**facts_of(frame).as_attrs("dated_by", "counted", "source"))
    return Reports(name, calendar, facts, days[kept], report_days[kept], counts[kept], step)


def _check_columns(frame: object) -> None:
    wanted = "the columns date, report_date and cases, as rt.read_reports gives"
    if not isinstance(frame, pd.DataFrame):
        raise InputError(
            f"The reports must be a frame with {wanted}, not a {type(frame).__name__}."
        )
    if missing := [name for name in _COLUMNS if name not in frame.columns]:
        raise InputError(
            f"The reports have no column {listing(missing)}, only {listing(frame.columns)}. "
            f"They need {wanted}."
        )
    if repeated := {*frame.columns[frame.columns.duplicated()]} & {*_COLUMNS, "region"}:
        raise InputError(f"The reports have more than one column {listing(repeated)}. Keep one.")
    if frame.empty:
        raise InputError("There are no reports: the table is empty.")


def _rows_of(frame: pd.DataFrame, region: Region) -> tuple[str, Ints]:
    """The region's name, and the positions of its rows."""
    every_row = np.arange(len(frame))
    if region is False or (region is None and "region" not in frame.columns):
        return "", every_row
    if "region" not in frame.columns:
        raise InputError(f"The reports have no column 'region' in which to find {region!r}.")
    codes, labels = pd.factorize(frame["region"], use_na_sentinel=False)
    names = ["" if pd.isna(label) else str(label) for label in labels]
    if region is None and len(names) > 1:
        # Not added up unasked, since agencies often list the total among its parts.
        raise InputError(
            f"The reports cover {len(names)} regions: {listing(names)}. Pick one, as in "
            f"region={names[0]!r}, or add them all up with region=False."
        )
    name = names[0] if region is None else str(region)
    if name not in names:
        raise unknown("region", region, names)
    return name, every_row[codes == names.index(name)]


def _days(frame: pd.DataFrame, column: str, rows: Ints) -> tuple[Ints, Calendar]:
    # A long line list has few distinct dates, and each is converted once.
    codes, labels = pd.factorize(frame[column].iloc[rows])
    if (blank := codes < 0).any():
        raise InputError(f"Row {rows[blank][0] + 1} has no {column}. Give it one, or drop it.")
    if isinstance(labels, pd.CategoricalIndex):
        labels = labels.astype(labels.categories.dtype)
    days, calendar = number_days(labels, f"The column {column}")
    return days[codes], calendar


def _counts(frame: pd.DataFrame, rows: Ints) -> Floats:
    given = frame["cases"].iloc[rows]
    # Through text, so that dates and booleans are not taken for numbers.
    numbers = given if given.dtype.kind in "iuf" else given.astype(str)
    counts = pd.to_numeric(numbers, errors="coerce").to_numpy(float, na_value=np.nan)
    if (wrong := ~(np.abs(counts) <= _LARGEST_COUNT)).any():
        first = int(np.argmax(wrong))
        raise InputError(
            f"Row {rows[first] + 1} has {str(given.iloc[first])!r} for its cases, which is not a "
            "number of cases. Correct it, or drop the row."
        )
    return counts


def _step(days: Ints, calendar: Calendar) -> int:
    """The days that each date covers: 1 or 7."""
    dates = np.unique(days)
    gaps = np.diff(dates)
    if len(dates) < _FEWEST_DATES_TO_SHOW_A_RHYTHM:
        return 1
    if gaps.min() >= _SHORTEST_MONTH:
        raise InputError(
            f"The dates are about {np.median(gaps):.0f} days apart. Give daily or weekly counts."
        )
    if not are_weekly(dates):
        return 1
    if not (gaps % WEEK).any():
        return WEEK
    # A day without cases has no row, so a few sparse dates may only seem weekly.
    if np.median(gaps) == WEEK:
        odd = dates[1:][gaps % WEEK > 0][0]
        raise InputError(
            f"The dates look weekly, but {calendar.words(odd)} is not a whole number of weeks "
            "after the one before. Give each week the date of its last day."
        )
    return 1


def is_reports(table: object) -> bool:
    return isinstance(table, pd.DataFrame) and "report_date" in table.columns


def regions_in(frame: pd.DataFrame) -> list[str]:
    """In the order in which they first appear. Empty if there is no such column."""
    labels = frame["region"].unique() if "region" in frame.columns else []
    return ["" if pd.isna(label) else str(label) for label in labels]
