"""What a nowcast says about its reports, and about itself."""

from collections.abc import Iterator

import numpy as np

from rtwidgets.core.arrays import Bools, Floats
from rtwidgets.core.words import counted
from rtwidgets.forecasting.nowcast.blanks import Blanks
from rtwidgets.forecasting.nowcast.tail import Tail
from rtwidgets.forecasting.nowcast.triangle import Triangle
from rtwidgets.forecasting.reports import Reports

# With fewer replays, the width of the intervals is mostly assumed.
_REPLAYS_THAT_SHOW_ERRORS = 12
_SHARE_WORTH_A_NOTE = 0.02
# With less of a week reported, its count comes from the weeks before it.
_SHARE_THAT_SHOWS_A_WEEK = 0.15


def silence_notes(
    reports: Reports, triangle: Triangle, blanks: Blanks, last_day: int, today: int
) -> Iterator[str]:
    words, causes = reports.calendar.words, []
    if blanks.missed:
        releases = reports.report_days[reports.counts != 0]
        is_later = releases > triangle.days[-1] + triangle.shortest_delay + triangle.step // 2
        little = "Next to nothing" if is_later.any() else "Nothing"
        causes.append(f"{little} has been reported since {words(releases[~is_later].max())}.")
    if blanks.absent:
        causes.append(f"There is no date after {words(reports.days.max())}, though cases were due.")
    if causes and blanks.is_bridged:
        yield " ".join([*causes, "The dates since then only carry on the trend."])
    elif causes:
        yield " ".join([*causes, f"The nowcast therefore ends on {words(last_day)}."])
    if last_day > today:
        yield f"The week to {words(last_day)} is not over, so its count is partly a prediction."


def guesswork_notes(completeness: Floats, rows_in_a_week: int) -> Iterator[str]:
    if (share := completeness[-rows_in_a_week:].mean()) < _SHARE_THAT_SHOWS_A_WEEK:
        yield (
            f"Only about {share:.0%} of the last week's cases are in, so its count is mostly the "
            "earlier trend carried on. It may be far off if that trend has turned."
        )


def method_notes(
    reports: Reports, triangle: Triangle, tail: Tail | None, replays: int
) -> Iterator[str]:
    def releases(periods: Bools) -> str:
        last = reports.calendar.words(triangle.days[periods][-1] + triangle.shortest_delay)
        return f"{counted(int(periods.sum()), 'release')} (the last: {last})"

    days = triangle.delay_days
    if tail:
        yield (
            f"The reports are too young to show delays beyond {days[tail.seen]} days. Those follow "
            "a gamma distribution fitted to the shorter ones, so every count is uncertain."
        )
    if replays < _REPLAYS_THAT_SHOW_ERRORS:
        yield "There are too few releases to check the method on, so its errors are mostly assumed."
    if triangle.missed.any():
        yield (
            f"There were no reports in {releases(triangle.missed)}, or next to none. Such a gap, "
            "and the catching up after it, are not taken for a change in the delay."
        )
    if triangle.backlogs.any():
        yield (
            f"A backlog came in {releases(triangle.backlogs)}. Its cases count, but are not taken "
            "for a change in the delay."
        )
    if (removed := -triangle.new[triangle.new < 0].sum()) > 0:
        yield f"Corrections took back {removed:,.0f} of the cases, so a count may still fall."
    # Dates from before the first release only seem late.
    watched = np.arange(len(triangle.days)) >= np.argmax(triangle.activity > 0)
    total, timely = triangle.so_far[watched].sum(), triangle.new[watched].sum()
    if total > 0 and (late := 1 - timely / total) >= _SHARE_WORTH_A_NOTE:
        yield (
            f"{late:.0%} of cases came more than {days[-1]} days late. They count once reported, "
            "but are not foreseen: raise max_delay to allow for them."
        )
