"""The final counts of dates whose reports are still coming in.

`nowcast_on` lays the reports out in a `triangle`, and then takes three steps: `delays`,
`expected_counts` and `uncertainty`.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from rtwidgets.core.arrays import Bools, Floats, Ints
from rtwidgets.core.cases import prepare
from rtwidgets.core.days import DayLabel, Span
from rtwidgets.core.errors import InputError
from rtwidgets.core.facts import Facts, carry, state, state_new_cases
from rtwidgets.core.notes import Note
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
    _facts: Facts

    @property
    def so_far(self) -> "pd.Series[float]":
        """The counts as reported so far."""
        return self._series(self._so_far)

    @property
    def cases(self) -> "pd.Series[float]":
        """The median of each final count."""
        # Complete, so that a fall at the end is not taken for late reports.
        return state(self._series(self.to_frame()["cases"].to_numpy()), complete=True)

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
        return state_new_cases(carry(self._facts, series))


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
    """Nowcast reports that are already validated, with what was known on the day `today`."""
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
        *_notes_on_newest_dates(reports, triangle, unreported, days, today),
        *_notes_on_guesswork(
            reports, triangle, unseen, days, completeness[:rows], len(origins) - 1
        ),
        *_notes_on_releases(reports, triangle),
    )
    return Nowcast(
        notes=notes,
        _name=reports.name,
        _counted=reports.facts.counted,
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
        _facts=reports.facts,
    )


def _triangle(
    reports: Reports, today: int, max_delay: int | None
) -> tuple[Triangle, UnseenDelays | None, Floats]:
    """Return the triangle up to the last release, and two things that the triangle leaves out.

    They are a model of the delays that are too long to have been seen, if there are any, and the
    counts of the dates after the last release.
    """
    if max_delay is not None:
        max_delay = number("max_delay", max_delay, 1, _LONGEST_DELAY_DAYS, int)
        if max_delay < reports.step:
            raise InputError(
                Note(
                    "max_delay_too_short",
                    "The dates are weekly, so a count cannot be final in under 7 days.",
                    in_python="Give a max_delay of 7 or more.",
                    on_page="Allow 7 days or more.",
                )
            )
    triangle = triangle_of(reports, today, max_delay or _LONGEST_DEFAULT_DAYS[reports.step])
    periods, released = len(triangle.days), triangle.faults.last + 1
    missed = periods - released if triangle.faults.missed[released:].any() else 0
    triangle, since = triangle.first_rows(periods - missed), triangle.so_far[periods - missed :]
    if not triangle.releases.at_risk.any():
        raise InputError(
            Note(
                "too_few_releases",
                f"The reports up to {reports.calendar.words(today)} do not show how late cases "
                "come: that takes at least two releases in a row. Check the dates of report.",
                in_python="If the last few came long after the rest, hide them with as_of.",
            )
        )
    unseen = fit_unseen_delays(triangle)
    if max_delay is None:
        longest = settling_delay(triangle, unseen)
        triangle, unseen = triangle.up_to_delay(longest), unseen and unseen.up_to_delay(longest)
    return triangle, unseen, since


def _origins(triangle: Triangle) -> Ints:
    """The past periods at which the nowcast is replayed to measure its errors, and then today."""
    earlier = np.flatnonzero(triangle.faults.regular[:-1])
    # Until every weekday has been seen once, errors say nothing of the method as it is today.
    replays = earlier[triangle.cycle :]
    today = len(triangle.days) - 1
    return np.r_[replays[replays >= today - _REPLAYS], today]


def _current_delay(triangle: Triangle, shares: ExpectedShares) -> "pd.Series[float]":
    """The distribution of the delay, averaged over the last week to even out the weekdays."""
    reported = np.r_[0, shares.reported[-triangle.cycle :].mean(axis=0), 1]
    added = np.diff(np.maximum.accumulate(np.minimum(reported, 1)))
    by_days = pd.Series(added, pd.Index(triangle.delay_days, name="days"), name="share")
    return by_days.groupby(level=0).sum()


def _notes_on_newest_dates(
    reports: Reports, triangle: Triangle, unreported: UnreportedDates, days: Ints, today: int
) -> Iterator[Note]:
    calendar, words, sentences = reports.calendar, reports.calendar.words, []
    if unreported.missed:
        releases = reports.report_days[reports.counts != 0]
        is_later = releases > triangle.days[-1] + triangle.shortest_delay + triangle.step // 2
        little = "Next to nothing" if is_later.any() else "Nothing"
        sentences.append(f"{little} has been reported since {words(releases[~is_later].max())}.")
    if unreported.absent:
        sentences.append(
            f"The reports have no date after {words(reports.days.max())}, though cases were due."
        )
    offsets = np.arange(1 - unreported.absent, unreported.missed + 1)
    dates = calendar.index(triangle.days[-1] + triangle.step * offsets)
    if sentences and unreported.is_bridged:
        sentences.append("The counts since then only continue the earlier trend.")
        yield Note("unreported_dates", " ".join(sentences), days=dates)
    elif sentences:
        sentences.append(f"The nowcast therefore ends on {words(days[-1])}.")
        yield Note("nowcast_ends_early", " ".join(sentences), days=dates)
    if days[-1] > today:
        yield Note(
            "week_not_over",
            f"The week to {words(days[-1])} is not over, so its count is partly a prediction.",
            days=calendar.index(days[-1:]),
        )


def _notes_on_guesswork(
    reports: Reports,
    triangle: Triangle,
    unseen: UnseenDelays | None,
    days: Ints,
    completeness: Floats,
    replays: int,
) -> Iterator[Note]:
    if (share := completeness[-triangle.cycle :].mean()) < _SHARE_THAT_SHOWS_A_WEEK:
        yield Note(
            "barely_reported",
            f"Only about {share:.0%} of the last week's cases have been reported, so that week's "
            "count mostly continues the earlier trend. It may be far off if the trend has turned.",
            days=reports.calendar.index(days[-triangle.cycle :]),
        )
    if unseen:
        longest = counted(int(triangle.delay_days[unseen.longest_seen]), "day")
        yield Note(
            "unseen_delays",
            f"The reports began too recently to show delays of more than {longest}. Longer delays "
            "are estimated from the shorter ones, so every count is uncertain.",
        )
    if replays < _REPLAYS_THAT_SHOW_ERRORS:
        yield Note(
            "few_releases",
            "There are too few past releases of data to measure the nowcast's errors, so the "
            "width of its intervals is mostly assumed.",
        )


def _notes_on_releases(reports: Reports, triangle: Triangle) -> Iterator[Note]:
    calendar, faults = reports.calendar, triangle.faults
    release_days = triangle.days + triangle.shortest_delay

    def releases(periods: Bools) -> str:
        last = calendar.words(release_days[periods][-1])
        if periods.sum() == 1:
            return f"the release of {last}"
        return f"{periods.sum()} releases, most recently on {last}"

    if faults.missed.any():
        yield Note(
            "missed_releases",
            f"There were few or no reports in {releases(faults.missed)}. The nowcast does not "
            "take a gap, or the catching up after it, for a change in the usual delay.",
            days=calendar.index(release_days[faults.missed]),
        )
    if faults.backlogs.any():
        yield Note(
            "backlog_released",
            f"A backlog came in {releases(faults.backlogs)}. The nowcast counts those cases, but "
            "does not take them for a change in the usual delay.",
            days=calendar.index(release_days[faults.backlogs]),
        )
    if (removed := -triangle.new[triangle.new < 0].sum()) > 0:
        yield Note(
            "corrections",
            f"Corrections have removed {removed:,.0f} of the cases, so a count may still fall.",
        )
    # Dates from before the first release only seem late.
    total, timely = triangle.so_far[faults.first :].sum(), triangle.new[faults.first :].sum()
    if total > 0 and (late := 1 - timely / total) >= _SHARE_WORTH_A_NOTE:
        yield Note(
            "beyond_max_delay",
            f"{late:.0%} of cases came more than {counted(int(triangle.delay_days[-1]), 'day')} "
            "late. The nowcast counts such cases only once they are reported.",
            in_python="Raise max_delay to allow for them.",
            on_page="The final counts may therefore be higher.",
        )
