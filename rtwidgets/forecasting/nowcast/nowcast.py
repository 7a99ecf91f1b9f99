"""The final counts of dates whose reports are still coming in."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from rtwidgets.core.arrays import Floats, Ints
from rtwidgets.core.cases import prepare
from rtwidgets.core.days import DayLabel, Span
from rtwidgets.core.errors import InputError
from rtwidgets.core.outlook import Outlook
from rtwidgets.core.parameters import number
from rtwidgets.core.weekly import WEEK
from rtwidgets.forecasting.drawn_counts import DrawnCounts, number_day
from rtwidgets.forecasting.nowcast.blanks import blank_dates
from rtwidgets.forecasting.nowcast.changes import changes_to_come
from rtwidgets.forecasting.nowcast.ladder import Development, development
from rtwidgets.forecasting.nowcast.notes import guesswork_notes, method_notes, silence_notes
from rtwidgets.forecasting.nowcast.tail import Tail, settling_delay, unseen_tail
from rtwidgets.forecasting.nowcast.triangle import Triangle, triangle_of
from rtwidgets.forecasting.reports import Region, Reports, validated
from rtwidgets.simulate.inputs import generator

# The cost grows with the square of the longest delay.
_LONGEST_DELAY_DAYS = 365
# By the days in a period: the longest delay that is looked for unasked.
_LONGEST_DEFAULT_DAYS = {1: 90, WEEK: 26 * WEEK}
_REPLAYS = 60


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
    triangle, tail, since = _triangle(reports, today, max_delay)
    origins = _origins(triangle)
    shares = development(triangle, tail, origins)
    blanks = blank_dates(reports, triangle, len(since), shares.reported[-1])
    changes = changes_to_come(triangle, tail, origins, shares, blanks, random)

    # Ages run from the newest date back, and rows the other way.
    so_far = np.r_[triangle.so_far, since[: blanks.added]]
    settled = max(len(so_far) - changes.shape[1], 0)
    draws = so_far[settled:] + changes[:, : len(so_far) - settled][:, ::-1]
    draws = np.maximum(draws, np.minimum(so_far[settled:], 0))
    reported = blanks.filled(shares.reported[-1], 0)
    completeness = np.r_[reported, np.ones(settled)][: len(so_far)][::-1]
    rows = len(so_far) - blanks.dropped
    days = triangle.days[0] + triangle.step * np.arange(rows)
    notes = (
        *silence_notes(reports, triangle, blanks, int(days[-1]), today),
        *guesswork_notes(completeness[:rows], triangle.cycle),
        *method_notes(reports, triangle, tail, replays=len(origins) - 1),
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
) -> tuple[Triangle, Tail | None, Floats]:
    """As of the last release; any delays that it cannot show; and the counts of the dates since."""
    if max_delay is not None:
        max_delay = number("max_delay", max_delay, reports.step, _LONGEST_DELAY_DAYS, int)
    triangle = triangle_of(reports, today, max_delay or _LONGEST_DEFAULT_DAYS[reports.step])
    periods, released = len(triangle.days), int(triangle.released[-1]) + 1
    missed = periods - released if triangle.missed[released:].any() else 0
    triangle, since = triangle.first_rows(periods - missed), triangle.so_far[periods - missed :]
    if not triangle.releases.at_risk.any():
        raise InputError(
            f"The reports up to {reports.calendar.words(today)} do not show how late cases come: "
            "that takes at least two releases in a row. Check the column report_date."
        )
    tail = unseen_tail(triangle)
    if max_delay is None:
        longest = settling_delay(triangle, tail)
        triangle, tail = triangle.up_to_delay(longest), tail and tail.up_to_delay(longest)
    return triangle, tail, since


def _origins(triangle: Triangle) -> Ints:
    """The periods from which to replay, and then today's."""
    earlier = np.flatnonzero(triangle.regular[:-1])
    # Until every weekday has been seen once, errors say nothing of the method as it is today.
    replays = earlier[triangle.cycle :]
    today = len(triangle.days) - 1
    return np.r_[replays[replays >= today - _REPLAYS], today]


def _current_delay(triangle: Triangle, shares: Development) -> "pd.Series[float]":
    """Averaged over the last week's origins, which evens out the weekdays."""
    reported = np.r_[0, shares.reported[-triangle.cycle :].mean(axis=0), 1]
    added = np.diff(np.maximum.accumulate(np.minimum(reported, 1)))
    by_days = pd.Series(added, pd.Index(triangle.delay_days, name="days"), name="share")
    return by_days.groupby(level=0).sum()
