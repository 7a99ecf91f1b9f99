"""The newest dates, where no reports at all does not mean no cases."""

from dataclasses import dataclass

import numpy as np

from rtwidgets.core.arrays import Floats
from rtwidgets.core.weekly import WEEK
from rtwidgets.forecasting.nowcast.triangle import Triangle
from rtwidgets.forecasting.reports import Reports

# A trend is carried over dates without any reports for no longer than this.
_MOST_DAYS_BRIDGED = 21
# Dates without any row are missing from the file, if this many of their cases were due by now.
_CASES_THAT_RULE_OUT_NONE = 30


@dataclass(frozen=True)
class Blanks:
    """Numbers of dates."""

    missed: int
    """After the last release, which is where the triangle ends."""
    absent: int
    """The triangle's newest, which the file leaves out."""
    is_bridged: bool
    """Whether they carry on the trend. Otherwise the nowcast ends before them."""

    @property
    def added(self) -> int:
        return self.missed if self.is_bridged else 0

    @property
    def dropped(self) -> int:
        return 0 if self.is_bridged else self.absent

    def filled(self, by_age: Floats, value: float) -> Floats:
        """From the newest date that is added, with this value on the blank ones."""
        blank = self.added + min(self.absent, len(by_age))
        return np.r_[np.full(blank, float(value)), by_age[self.absent :]]


def blank_dates(reports: Reports, triangle: Triangle, missed: int, reported: Floats) -> Blanks:
    """`reported` is the share that is due by now, by age."""
    listed = int((reports.days.max() - triangle.days[0]) // triangle.step) + 1
    unlisted = max(len(triangle.days) - listed, 0)
    usual = np.median(triangle.so_far[:listed][-WEEK:])
    due = usual * np.r_[reported, np.ones(unlisted)][:unlisted].sum()
    absent = unlisted if due >= _CASES_THAT_RULE_OUT_NONE else 0
    return Blanks(missed, absent, (missed + absent) * triangle.step <= _MOST_DAYS_BRIDGED)
