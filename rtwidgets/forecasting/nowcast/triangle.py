"""Reports laid out by date and delay, and the releases that say nothing about the delay.

A period is a day, or a week if the dates are weekly. Row t can first be reported in period t, so
its cell for delay d is reported in period t + d, and the last row and the last period are today's.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from statistics import median
from typing import Self

import numpy as np

from rtwidgets.core.arrays import Bools, Floats, Ints
from rtwidgets.core.errors import InputError
from rtwidgets.core.weekly import WEEK
from rtwidgets.forecasting.reports import Reports

# Older reports have next to no weight in any estimate.
_PERIODS_REMEMBERED = 300
# A release is compared with this many earlier ones: on its weekday, if they are daily.
_RELEASES_COMPARED = 4
# A release that usually has this many reports is empty by chance less than once in a thousand.
_REPORTS_THAT_RULE_OUT_NONE = 8
# Nor does an epidemic shrink to this share of every one of those releases so soon.
_TRICKLE_SHARE = 0.05
# No epidemic grows so fast from one release to the next.
_BACKLOG_FACTOR = 4
_BACKLOG_MARGIN = 50
# Report dates this far apart are weekly releases, which holidays may move.
_DAYS_BETWEEN_WEEKLY_RELEASES = 5


@dataclass(frozen=True)
class Releases:
    """Arrays with the shape (periods, delays), for the periods that are remembered."""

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
    days: Ints
    """Each row's last day."""
    step: int
    shortest_delay: int
    """The days from a date to the period in which it can first be reported."""
    new: Floats
    """Shape (rows, delays); zero where the report is still to come."""
    so_far: Floats
    """By row, including the reports that came later than the last column."""
    activity: Floats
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
    def missed(self) -> Bools:
        """Periods with no reports, or a mere trickle, where the weeks before had many."""
        missed, activity = np.zeros(len(self.days), bool), self.activity
        is_quiet = activity <= _TRICKLE_SHARE * np.maximum.accumulate(activity)
        for period in self._remembered[is_quiet[self._remembered]]:
            earlier = np.arange(period - self.cycle, self._first_release - 1, -self.cycle)
            usual = activity[earlier[~missed[earlier]][:_RELEASES_COMPARED]].tolist()
            if usual and activity[period] <= _TRICKLE_SHARE * min(usual):
                missed[period] = median(usual) >= _REPORTS_THAT_RULE_OUT_NONE
        return missed

    @property
    def released(self) -> Ints:
        """The periods that had a release."""
        return np.flatnonzero((self.activity > 0) & ~self.missed)

    @cached_property
    def backlogs(self) -> Bools:
        """Periods with several times the reports of any in the weeks before."""
        compared = _RELEASES_COMPARED * self.cycle
        padded = np.r_[np.zeros(compared), self.activity[:-1]]
        highest = np.lib.stride_tricks.sliding_window_view(padded, compared).max(axis=1)
        has_history = np.arange(len(self.days)) >= self._first_release + compared
        is_large = self.activity > _BACKLOG_FACTOR * highest + _BACKLOG_MARGIN
        return has_history & is_large & ~self._catching_up

    @cached_property
    def regular(self) -> Bools:
        """Periods whose reports show the usual delay.

        The first release holds everything until then, as does the one after a missed release.
        """
        regular = ~(self.missed | self._catching_up | self.backlogs)
        regular[: self._first_release + 1] = False
        return regular

    @cached_property
    def releases(self) -> Releases:
        periods, delays = self._remembered, np.arange(self.longest + 1)
        rows = periods[:, None] - delays
        used = (rows >= 0) & self.regular[periods, None]
        cells = np.maximum(rows, 0), delays
        new = np.where(used, self.new[cells], 0)
        before = np.maximum(np.where(used, self.cumulative[cells], 0) - new, 0)
        return Releases(periods, np.maximum(new, 0), np.clip(-new, 0, before), before)

    def up_to_delay(self, longest: int) -> Self:
        return replace(self, new=self.new[:, : longest + 1])

    def first_rows(self, rows: int) -> Self:
        """As it stood in an earlier period, provided that next to nothing has come in since."""
        return replace(
            self,
            days=self.days[:rows],
            new=self.new[:rows],
            so_far=self.so_far[:rows],
            activity=self.activity[:rows],
        )

    @cached_property
    def _catching_up(self) -> Bools:
        releases = self.released
        following = np.searchsorted(releases, np.flatnonzero(self.missed))
        return np.isin(np.arange(len(self.days)), releases[following[following < len(releases)]])

    @property
    def _remembered(self) -> Ints:
        return np.arange(len(self.days))[-_PERIODS_REMEMBERED:]

    @cached_property
    def _first_release(self) -> int:
        return int(np.argmax(self.activity > 0))


def triangle_of(reports: Reports, today: int, longest_days: int) -> Triangle:
    """Of reports that were all known today."""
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
        activity=np.bincount(periods, np.abs(counts), length).astype(float),
    )


def _period_ends(reports: Reports, today: int) -> tuple[Ints, int]:
    """The last day of each report's period, and of today's."""
    if reports.step == 1:
        return reports.report_days, today
    dates = np.unique(reports.report_days)
    if len(dates) > 1 and np.median(np.diff(dates)) < _DAYS_BETWEEN_WEEKLY_RELEASES:
        # Reports come all week, so count weeks back from today, which makes the last one whole.
        return today - (today - reports.report_days) // WEEK * WEEK, today
    weekday = int(np.bincount(dates % WEEK).argmax())
    nearest = weekday + (reports.report_days - weekday + WEEK // 2) // WEEK * WEEK
    return nearest, max(int(nearest.max()), today - (today - weekday) % WEEK)
