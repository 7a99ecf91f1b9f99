"""Faults in the releases of reports: missed releases, backlogs, and newest dates left out.

`diagnosis` asks the same of counts by date, where it can look at both sides of a count. A release
is judged on the day that it comes, against earlier releases only.
"""

from dataclasses import dataclass
from statistics import median

import numpy as np

from rtwidgets.core.arrays import Bools, Floats, Ints
from rtwidgets.core.quality.thresholds import (
    BACKLOG_FACTOR,
    BACKLOG_MARGIN,
    CASES_THAT_RULE_OUT_NONE,
    TRICKLE_SHARE,
)
from rtwidgets.core.weekly import WEEK

# A release is compared with those of this many earlier weeks.
_WEEKS_COMPARED = 4
# A release that usually has this many reports is empty by chance less than once in a thousand.
# Waiting for CASES_THAT_RULE_OUT_NONE would overlook the missed releases of small regions.
_REPORTS_THAT_RULE_OUT_NONE = 8


@dataclass(frozen=True)
class ReleaseFaults:
    """What is wrong with the releases. A period is a day, or a week if the dates are weekly."""

    first: int
    """The period of the first release, which holds every case until then."""
    last: int
    """The period of the last release that was more than a trickle."""
    missed: Bools
    """Periods with no reports, or a mere trickle, where the weeks before had many."""
    catching_up: Bools
    """The first release after each missed one."""
    backlogs: Bools
    """Other periods with several times the reports of any period in the weeks before."""

    @property
    def regular(self) -> Bools:
        """The periods whose reports show the usual delay."""
        regular = ~(self.missed | self.catching_up | self.backlogs)
        regular[: self.first + 1] = False
        return regular


def diagnose_releases(sizes: Floats, periods_in_a_week: int, judged: Ints) -> ReleaseFaults:
    """Find the faults, from the number of cases that each period's release added or removed.

    Missed releases are looked for only in the `judged` periods, which are in order.
    """
    periods, first = np.arange(len(sizes)), int(np.argmax(sizes > 0))
    missed = _missed(sizes, periods_in_a_week, judged, first)
    released = periods[(sizes > 0) & ~missed]
    following = np.searchsorted(released, periods[missed])
    catching_up = np.isin(periods, released[following[following < len(released)]])
    backlogs = _backlogs(sizes, _WEEKS_COMPARED * periods_in_a_week, first) & ~catching_up
    return ReleaseFaults(first, int(released[-1]), missed, catching_up, backlogs)


def are_left_out(listed_counts: Floats, shares_due: Floats) -> bool:
    """Whether the newest dates lack rows because the file leaves them out, not for want of cases.

    `shares_due` has, for each of those dates, the share of its cases that is usually in by now.
    """
    return bool(np.median(listed_counts[-WEEK:]) * shares_due.sum() >= CASES_THAT_RULE_OUT_NONE)


def _missed(sizes: Floats, periods_in_a_week: int, judged: Ints, first: int) -> Bools:
    """Compare each quiet period with earlier releases on the same weekday."""
    missed = np.zeros(len(sizes), bool)
    is_quiet = sizes <= TRICKLE_SHARE * np.maximum.accumulate(sizes)
    for period in judged[is_quiet[judged]]:
        earlier = np.arange(period - periods_in_a_week, first - 1, -periods_in_a_week)
        usual = sizes[earlier[~missed[earlier]][:_WEEKS_COMPARED]].tolist()
        if usual and sizes[period] <= TRICKLE_SHARE * min(usual):
            missed[period] = median(usual) >= _REPORTS_THAT_RULE_OUT_NONE
    return missed


def _backlogs(sizes: Floats, periods_compared: int, first: int) -> Bools:
    padded = np.r_[np.zeros(periods_compared), sizes[:-1]]
    highest = np.lib.stride_tricks.sliding_window_view(padded, periods_compared).max(axis=1)
    has_history = np.arange(len(sizes)) >= first + periods_compared
    return has_history & (sizes > BACKLOG_FACTOR * highest + BACKLOG_MARGIN)
