"""The reporting triangle: reports laid out by date and delay.

A period is a day, or a week if the dates are weekly. Row t can first be reported in period t, so
its cell for delay d is reported in period t + d, and the last row and the last period are today's.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from rtwidgets.core.arrays import Floats, Ints
from rtwidgets.core.errors import InputError
from rtwidgets.core.quality.releases import ReleaseFaults, are_left_out, diagnose_releases
from rtwidgets.core.weekly import SHORTEST_WEEK, WEEK
from rtwidgets.forecasting.reports import Reports

# Older reports have next to no weight in any estimate.
_PERIODS_REMEMBERED = 300
# A trend is carried over dates without any reports for no longer than this.
_MOST_DAYS_BRIDGED = 21


@dataclass(frozen=True)
class ReleaseCounts:
    """What each release changed, as arrays with the shape (periods, delays)."""

    periods: Ints
    added: Floats
    removed: Floats
    before: Floats
    """The date's count before the release. All three are zero for an irregular release."""

    @property
    def at_risk(self) -> Floats:
        """By delay, the cases that could have shown whether reports come so late."""
        return (self.before + self.added).sum(axis=0)


@dataclass(frozen=True)
class Triangle:
    """The cases reported for each date (a row) after each delay (a column)."""

    days: Ints
    """Each row's last day."""
    step: int
    shortest_delay: int
    """The days from a date to the period in which it can first be reported."""
    new: Floats
    """Shape (rows, delays); zero where the report is still to come."""
    so_far: Floats
    """By row, including the reports that came later than the last column."""
    release_sizes: Floats
    """By period, the cases added or removed."""

    @property
    def longest(self) -> int:
        """The last column's delay, in periods."""
        return self.new.shape[1] - 1

    @property
    def cycle(self) -> int:
        """The periods after which the pattern of reporting repeats."""
        return WEEK // self.step

    @property
    def delay_days(self) -> Ints:
        """Each column's delay."""
        return np.maximum(self.shortest_delay + self.step * np.arange(self.longest + 1), 0)

    @cached_property
    def cumulative(self) -> Floats:
        return self.new.cumsum(axis=1)

    @cached_property
    def faults(self) -> ReleaseFaults:
        return diagnose_releases(self.release_sizes, self.cycle, self._remembered)

    @cached_property
    def releases(self) -> ReleaseCounts:
        periods, delays = self._remembered, np.arange(self.longest + 1)
        rows = periods[:, None] - delays
        used = (rows >= 0) & self.faults.regular[periods, None]
        cells = np.maximum(rows, 0), delays
        new = np.where(used, self.new[cells], 0)
        before = np.maximum(np.where(used, self.cumulative[cells], 0) - new, 0)
        return ReleaseCounts(periods, np.maximum(new, 0), np.clip(-new, 0, before), before)

    def up_to_delay(self, longest: int) -> Self:
        return replace(self, new=self.new[:, : longest + 1])

    def first_rows(self, rows: int) -> Self:
        """The triangle as it stood in an earlier period, if next to nothing has come in since."""
        return replace(
            self,
            days=self.days[:rows],
            new=self.new[:rows],
            so_far=self.so_far[:rows],
            release_sizes=self.release_sizes[:rows],
        )

    @property
    def _remembered(self) -> Ints:
        return np.arange(len(self.days))[-_PERIODS_REMEMBERED:]


@dataclass(frozen=True)
class UnreportedDates:
    """The newest dates, where having no reports does not mean having no cases."""

    missed: int
    """How many dates follow the last release, which is where the triangle ends."""
    absent: int
    """How many of the triangle's newest dates the file leaves out."""
    is_bridged: bool
    """Whether these dates carry on the trend. Otherwise the nowcast ends before them."""

    @property
    def added(self) -> int:
        return self.missed if self.is_bridged else 0

    @property
    def dropped(self) -> int:
        return 0 if self.is_bridged else self.absent

    def filled(self, by_age: Floats, value: float) -> Floats:
        """Extend values by age to the newest date, with this value on the unreported dates."""
        blank = self.added + min(self.absent, len(by_age))
        return np.r_[np.full(blank, float(value)), by_age[self.absent :]]


def triangle_of(reports: Reports, today: int, longest_days: int) -> Triangle:
    """Lay out reports that were all known today."""
    step, first_day = reports.step, int(reports.days.min())
    if not reports.counts.any():
        raise InputError(f"No cases had been reported by {reports.calendar.words(today)}.")
    report_days, today = _period_ends(reports, today)
    lags = (report_days - reports.days)[reports.counts != 0]
    # A week that no release ever shows so soon is not yet a row. A day always is.
    shortest = 0 if step == 1 else int(lags.min())
    rows, periods = (reports.days - first_day) // step, (report_days - first_day - shortest) // step
    length = (today - first_day - shortest) // step + 1
    width = max(longest_days // step - shortest // step, 1) + 1

    real = periods >= rows  # others are rows of zeros
    rows, periods, counts = rows[real], periods[real], reports.counts[real]
    delays = periods - rows
    timely = delays < width
    new = np.bincount(rows[timely] * width + delays[timely], counts[timely], length * width)
    return Triangle(
        days=first_day + step * np.arange(length),
        step=step,
        shortest_delay=shortest,
        new=new.reshape(length, width).astype(float),
        so_far=np.bincount(rows, counts, length).astype(float),
        release_sizes=np.bincount(periods, np.abs(counts), length).astype(float),
    )


def unreported_dates(
    reports: Reports, triangle: Triangle, missed: int, reported: Floats
) -> UnreportedDates:
    """Count the unreported dates. `reported` is the share that is due by now, by age."""
    listed = int((reports.days.max() - triangle.days[0]) // triangle.step) + 1
    unlisted = max(len(triangle.days) - listed, 0)
    shares_due = np.r_[reported, np.ones(unlisted)][:unlisted]
    absent = unlisted if are_left_out(triangle.so_far[:listed], shares_due) else 0
    return UnreportedDates(missed, absent, (missed + absent) * triangle.step <= _MOST_DAYS_BRIDGED)


def _period_ends(reports: Reports, today: int) -> tuple[Ints, int]:
    """The last day of each report's period, and of today's."""
    if reports.step == 1:
        return reports.report_days, today
    dates = np.unique(reports.report_days)
    if len(dates) > 1 and np.median(np.diff(dates)) <= SHORTEST_WEEK:
        # Reports come all week, so count weeks back from today, which makes the last one whole.
        return today - (today - reports.report_days) // WEEK * WEEK, today
    weekday = int(np.bincount(dates % WEEK).argmax())
    nearest = weekday + (reports.report_days - weekday + WEEK // 2) // WEEK * WEEK
    return nearest, max(int(nearest.max()), today - (today - weekday) % WEEK)
