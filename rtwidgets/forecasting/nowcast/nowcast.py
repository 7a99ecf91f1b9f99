"""The final counts of dates whose reports are still coming in.

`nowcast_on` lays the reports out in a `triangle`, and then takes three steps: `delays`,
`expected_counts` and `uncertainty`.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from rtwidgets.core.arrays import Bools, Floats, Ints
from rtwidgets.core.cases import prepare
from rtwidgets.core.days import DayLabel, Span
from rtwidgets.core.errors import InputError
from rtwidgets.core.outlook import Outlook
from rtwidgets.core.parameters import number
from rtwidgets.core.weekly import WEEK
from rtwidgets.core.words import counted
from rtwidgets.forecasting.drawn_counts import DrawnCounts, number_day
from rtwidgets.forecasting.nowcast.delays import (
    ExpectedShares,
    UnseenDelays,
    chain_ladder,
    fit_unseen_delays,
    settling_delay,
)
from rtwidgets.forecasting.nowcast.triangle import (
    Triangle,
    UnreportedDates,
    triangle_of,
    unreported_dates,
)
from rtwidgets.forecasting.nowcast.uncertainty import draw_changes_to_come
from rtwidgets.forecasting.reports import Region, Reports, validated
from rtwidgets.simulate.inputs import generator

# The cost grows with the square of the longest delay.
_LONGEST_DELAY_DAYS = 365
# By the days in a period: the longest delay that is looked for unasked.
_LONGEST_DEFAULT_DAYS = {1: 90, WEEK: 26 * WEEK}
_REPLAYS = 60
# With fewer replays, the width of the intervals is mostly assumed.
_REPLAYS_THAT_SHOW_ERRORS = 12
_SHARE_WORTH_A_NOTE = 0.02
# With less of a week reported, its count comes from the weeks before it.
_SHARE_THAT_SHOWS_A_WEEK = 0.15


@dataclass(frozen=True, eq=False, repr=False)
class Nowcast(DrawnCounts):
    """The counts as they will stand once the late reports are in."""

    as_of: DayLabel
    """The last day whose reports were used."""
    max_delay: int
    """The days after which a count is taken to be final."""
    _so_far: Floats
    _completeness: Floats
    _delay: "pd.Series[float]"
    _attrs: Mapping[str, str]

    @property
    def so_far(self) -> "pd.Series[float]":
        """The counts as reported so far."""
        return self._series(self._so_far)

    @property
    def cases(self) -> "pd.Series[float]":
        """The median of each final count."""
        medians = self._series(self.to_frame()["cases"].to_numpy())
        medians.attrs["complete"] = True  # so a fall at the end is not taken for late reports
        return medians

    @property
    def completeness(self) -> "pd.Series[float]":
        """The share of each date's final count that is usually reported by now."""
        return pd.Series(self._completeness, self._index, name="completeness", copy=True)

    @property
    def delay(self) -> "pd.Series[float]":
        """The share of cases reported after each number of days, as things stand now."""
        return self._delay.copy()

    def to_frame(self, level: float = 0.95) -> pd.DataFrame:
        """A row for every day, or week: cases (the median), lower and upper."""
        return self._frame(level)

    def _main_week(self) -> Span:
        last = int(self._days[-1])
        return max(last - WEEK, int(self._days[0]) - self._step) + 1, last

    def _outlook(self) -> Outlook:
        unsettled = self.to_frame().iloc[len(self._known) :]
        return Outlook(prepare(self.so_far), self._step, unsettled, cases_name="Reported so far")

    def _assumptions(self) -> str:
        today = self._calendar.words(number_day("as_of", self.as_of, self._calendar))
        return f"From the reports up to {today}, with counts final after {self.max_delay} days."

    def _series(self, counts: Floats) -> "pd.Series[float]":
        series = pd.Series(counts, self._index, name=self._name or None, copy=True)
        series.attrs.update(self._attrs.items())
        return series


def nowcast(
    reports: pd.DataFrame,
    max_delay: int | None = None,
    *,
    as_of: DayLabel | str | None = None,
    region: Region = None,
    seed: int = 0,
) -> Nowcast:
    """Estimate the final counts of the latest dates, from how late earlier ones were reported.

    reports
        Increments, in the columns date, report_date and cases. A weekly row has its last date.
    max_delay
        Days after which a count is taken to be final. By default, when reports die out.
    as_of
        Hides later reports. By default, the last report's date.
    region
        Which one, if a column "region" holds several. False adds them up.
    """
    checked = validated(reports, region)
    if as_of is None:
        return nowcast_on(int(checked.report_days.max()), checked, max_delay, seed)
    return nowcast_on(number_day("as_of", as_of, checked.calendar), checked, max_delay, seed)


def nowcast_on(today: int, reports: Reports, max_delay: int | None, seed: int = 0) -> Nowcast:
    random, reports = generator(seed), reports.known_on(today)
    reports.calendar.check_span(reports.days.min(), today)
    triangle, unseen, since = _triangle(reports, today, max_delay)
    origins = _origins(triangle)
    shares = chain_ladder(triangle, unseen, origins)
    unreported = unreported_dates(reports, triangle, len(since), shares.reported[-1])
    changes = draw_changes_to_come(triangle, unseen, origins, shares, unreported, random)

    # Ages run from the newest date back, and rows the other way.
    so_far = np.r_[triangle.so_far, since[: unreported.added]]
    settled = max(len(so_far) - changes.shape[1], 0)
    draws = so_far[settled:] + changes[:, : len(so_far) - settled][:, ::-1]
    draws = np.maximum(draws, np.minimum(so_far[settled:], 0))
    reported = unreported.filled(shares.reported[-1], 0)
    completeness = np.r_[reported, np.ones(settled)][: len(so_far)][::-1]
    rows = len(so_far) - unreported.dropped
    days = triangle.days[0] + triangle.step * np.arange(rows)
    notes = (
        *_silence_notes(reports, triangle, unreported, int(days[-1]), today),
        *_guesswork_notes(completeness[:rows], triangle.cycle),
        *_method_notes(reports, triangle, unseen, replays=len(origins) - 1),
    )
    return Nowcast(
        notes=notes,
        _name=reports.name,
        _counted=reports.attrs.get("counted", "Cases"),
        _calendar=reports.calendar,
        _days=days,
        _step=triangle.step,
        _known=so_far[: min(settled, rows)],
        _draws=draws[:, : max(rows - settled, 0)],
        as_of=reports.calendar.label(today),
        max_delay=int(triangle.delay_days[-1]),
        _so_far=so_far[:rows],
        _completeness=completeness[:rows],
        _delay=_current_delay(triangle, shares),
        _attrs=reports.attrs,
    )


def _triangle(
    reports: Reports, today: int, max_delay: int | None
) -> tuple[Triangle, UnseenDelays | None, Floats]:
    """As of the last release; any delays that it cannot show; and the counts of the dates since."""
    if max_delay is not None:
        max_delay = number("max_delay", max_delay, reports.step, _LONGEST_DELAY_DAYS, int)
    triangle = triangle_of(reports, today, max_delay or _LONGEST_DEFAULT_DAYS[reports.step])
    periods, released = len(triangle.days), triangle.faults.last + 1
    missed = periods - released if triangle.faults.missed[released:].any() else 0
    triangle, since = triangle.first_rows(periods - missed), triangle.so_far[periods - missed :]
    if not triangle.releases.at_risk.any():
        raise InputError(
            f"The reports up to {reports.calendar.words(today)} do not show how late cases come: "
            "that takes at least two releases in a row. Check the column report_date."
        )
    unseen = fit_unseen_delays(triangle)
    if max_delay is None:
        longest = settling_delay(triangle, unseen)
        triangle, unseen = triangle.up_to_delay(longest), unseen and unseen.up_to_delay(longest)
    return triangle, unseen, since


def _origins(triangle: Triangle) -> Ints:
    """The periods from which to replay, and then today's."""
    earlier = np.flatnonzero(triangle.faults.regular[:-1])
    # Until every weekday has been seen once, errors say nothing of the method as it is today.
    replays = earlier[triangle.cycle :]
    today = len(triangle.days) - 1
    return np.r_[replays[replays >= today - _REPLAYS], today]


def _current_delay(triangle: Triangle, shares: ExpectedShares) -> "pd.Series[float]":
    """Averaged over the last week's origins, which evens out the weekdays."""
    reported = np.r_[0, shares.reported[-triangle.cycle :].mean(axis=0), 1]
    added = np.diff(np.maximum.accumulate(np.minimum(reported, 1)))
    by_days = pd.Series(added, pd.Index(triangle.delay_days, name="days"), name="share")
    return by_days.groupby(level=0).sum()


def _silence_notes(
    reports: Reports, triangle: Triangle, unreported: UnreportedDates, last_day: int, today: int
) -> Iterator[str]:
    words, causes = reports.calendar.words, []
    if unreported.missed:
        releases = reports.report_days[reports.counts != 0]
        is_later = releases > triangle.days[-1] + triangle.shortest_delay + triangle.step // 2
        little = "Next to nothing" if is_later.any() else "Nothing"
        causes.append(f"{little} has been reported since {words(releases[~is_later].max())}.")
    if unreported.absent:
        causes.append(f"There is no date after {words(reports.days.max())}, though cases were due.")
    if causes and unreported.is_bridged:
        yield " ".join([*causes, "The dates since then only carry on the trend."])
    elif causes:
        yield " ".join([*causes, f"The nowcast therefore ends on {words(last_day)}."])
    if last_day > today:
        yield f"The week to {words(last_day)} is not over, so its count is partly a prediction."


def _guesswork_notes(completeness: Floats, rows_in_a_week: int) -> Iterator[str]:
    if (share := completeness[-rows_in_a_week:].mean()) < _SHARE_THAT_SHOWS_A_WEEK:
        yield (
            f"Only about {share:.0%} of the last week's cases are in, so its count is mostly the "
            "earlier trend carried on. It may be far off if that trend has turned."
        )


def _method_notes(
    reports: Reports, triangle: Triangle, unseen: UnseenDelays | None, replays: int
) -> Iterator[str]:
    def releases(periods: Bools) -> str:
        last = reports.calendar.words(triangle.days[periods][-1] + triangle.shortest_delay)
        return f"{counted(int(periods.sum()), 'release')} (the last: {last})"

    days, faults = triangle.delay_days, triangle.faults
    if unseen:
        yield (
            f"The reports are too young to show delays beyond {days[unseen.longest_seen]} days. "
            "Those follow a gamma distribution fitted to the shorter ones, so every count is "
            "uncertain."
        )
    if replays < _REPLAYS_THAT_SHOW_ERRORS:
        yield "There are too few releases to check the method on, so its errors are mostly assumed."
    if triangle.faults.missed.any():
        yield (
            f"There were no reports in {releases(faults.missed)}, or next to none. Such a gap, "
            "and the catching up after it, are not taken for a change in the delay."
        )
    if triangle.faults.backlogs.any():
        yield (
            f"A backlog came in {releases(faults.backlogs)}. Its cases count, but are not taken "
            "for a change in the delay."
        )
    if (removed := -triangle.new[triangle.new < 0].sum()) > 0:
        yield f"Corrections took back {removed:,.0f} of the cases, so a count may still fall."
    # Dates from before the first release only seem late.
    watched = np.arange(len(triangle.days)) >= triangle.faults.first
    total, timely = triangle.so_far[watched].sum(), triangle.new[watched].sum()
    if total > 0 and (late := 1 - timely / total) >= _SHARE_WORTH_A_NOTE:
        yield (
            f"{late:.0%} of cases came more than {days[-1]} days late. They count once reported, "
            "but are not foreseen: raise max_delay to allow for them."
        )
