"""Which reports Renewal fits, and how much it trusts those around a holiday."""

from dataclasses import dataclass

import numpy as np

from rtwidgets.core.arrays import Bools, Floats, Ints, trailing_sum
from rtwidgets.core.quality.diagnosis import Diagnosis

# A holiday's dip reaches the reports up to a day late, and is made up for on the day after that.
_DAYS_AFTER_A_HOLIDAY = 2
# The sd that a holiday adds to the log of a day's count: it may halve or double, or worse.
_HOLIDAY_SD = 1.0
# The rest of the catch-up trickles in over about these further days, with this smaller sd.
_DAYS_OF_CATCH_UP = 3
_CATCH_UP_SD = 0.3


@dataclass(frozen=True)
class Observations:
    """The counts that Renewal fits, by day. A total of several days stands on its last day."""

    counts: Floats
    """NaN on a day that is left out, unreported, or covered by a later total."""
    spans: Ints
    """How many days each count covers."""
    holiday_variance: Floats
    """What holidays add to the variance of each observation's logarithm."""
    left_out: Bools
    """Backlogs, and a final leap or fall."""
    dip: Bools
    """Recent days that look like a holiday which is not in the calendar."""
    disturbed: Bools
    """The dips and the holidays, with the days just after them."""


def observations_of(diagnosis: Diagnosis, holidays: Bools) -> Observations:
    left_out = diagnosis.backlogs | diagnosis.leap | (diagnosis.fall & ~diagnosis.unreported)
    left_out &= (diagnosis.totals[~left_out] > 0).any()  # a backlog that is all there is must stay
    disturbed = trailing_sum(holidays, 1 + _DAYS_AFTER_A_HOLIDAY) > 0
    dip = diagnosis.dip & ~disturbed & ~left_out
    disturbed |= trailing_sum(dip, 1 + _DAYS_AFTER_A_HOLIDAY) > 0
    return Observations(
        counts=np.where(left_out, np.nan, diagnosis.totals),
        spans=diagnosis.spans,
        holiday_variance=_holiday_variance(disturbed, diagnosis.spans),
        left_out=left_out,
        dip=dip,
        disturbed=disturbed,
    )


def _holiday_variance(disturbed: Bools, spans: Ints) -> Floats:
    if not disturbed.any():
        return np.zeros(len(spans))
    catching_up = trailing_sum(disturbed, 1 + _DAYS_OF_CATCH_UP) > 0
    by_day = np.select([disturbed, catching_up], [_HOLIDAY_SD**2, _CATCH_UP_SD**2])
    totals, stops = np.concatenate([[0.0], np.cumsum(by_day)]), np.arange(len(spans)) + 1
    # Each day is 1 / span of its total, so it adds 1 / span² of its variance.
    return np.maximum(totals[stops] - totals[stops - spans], 0) / spans**2
