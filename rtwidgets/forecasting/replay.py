"""How the nowcast and the prediction would have done on past dates of a user's own reports."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from math import ceil
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from rtwidgets.core import progress
from rtwidgets.core.arrays import Floats
from rtwidgets.core.csv import frame_to_csv
from rtwidgets.core.days import DayLabel, number_days
from rtwidgets.core.draws import quantiles, weighted_interval_score
from rtwidgets.core.errors import InputError, plain_words
from rtwidgets.core.estimator import Estimator
from rtwidgets.core.notes import Note, for_page, prefixed
from rtwidgets.core.parameters import number
from rtwidgets.core.provisional import fit_provisional
from rtwidgets.core.result import Result
from rtwidgets.core.table_content import TableContent
from rtwidgets.core.weekly import WEEK
from rtwidgets.core.words import counted
from rtwidgets.estimators import Method, Renewal, as_estimator
from rtwidgets.forecasting.drawn_counts import number_day
from rtwidgets.forecasting.nowcast.nowcast import Nowcast, nowcast_on
from rtwidgets.forecasting.prediction.prediction import HUB_LEVELS, predict
from rtwidgets.forecasting.reports import Region, Reports, validated

if TYPE_CHECKING:
    from rtwidgets.charts.figure_content import FigureContent

_LEVELS = np.array(HUB_LEVELS)
_SHOWN = {"cases": 0.5, "lower": 0.025, "upper": 0.975}
_MOST_DEFAULT_DATES = 30
_SHARE_TAKEN_FOR_FINAL = 0.99
# The first weeks are too few for a trend.
_WEEKS_BEFORE_A_REPLAY = 3
# Below this, one wave or holiday decides the score.
_DATES_THAT_SHOW_SKILL = 10
_COLUMNS = {
    "dates": ("Dates", "{:.0f}"),
    "score": ("Score", "{:,.1f}"),
    "baseline": ("Baseline's score", "{:,.1f}"),
    "relative": ("Ratio", "{:.2f}"),
    "coverage": ("95% interval held", "{:.0%}"),
}


@dataclass(frozen=True, eq=False, repr=False)
class Replay(Result):
    """Weekly totals as they were foreseen, and as they turned out.

    Week 0 is the nowcast of the latest seven days, and later weeks are predictions. Scores are
    weighted interval scores, in cases: lower is better.
    """

    notes: tuple[Note, ...]
    """What the baselines are, and which dates were left out."""
    _rows: pd.DataFrame
    _name: str
    _counted: str

    def to_frame(self) -> pd.DataFrame:
        """A row for each as_of and week: date, final, cases, lower, upper, score and baseline."""
        return self._rows.copy()

    def summary(self) -> pd.DataFrame:
        """By week: dates, the mean score and baseline, their ratio, and the 95% coverage."""
        rows = self._rows
        weeks = rows.assign(covered=rows["final"].between(rows["lower"], rows["upper"]))
        summary = weeks.groupby("week").agg(
            dates=("score", "size"),
            score=("score", "mean"),
            baseline=("baseline", "mean"),
            coverage=("covered", "mean"),
        )
        baseline = summary["baseline"]
        summary.insert(3, "relative", summary["score"] / baseline.where(baseline > 0))
        return summary

    def _summary(self) -> list[str]:
        return ["Replay" + (f", {self._name}" if self._name else ""), self._answer()]

    def _table(self) -> TableContent:
        return TableContent(self.summary().rename(index=_name_of_week), "Total", _COLUMNS)

    def _figure_content(self) -> "FigureContent":
        return replay_figure_content(self)

    def _csv(self) -> str:
        return frame_to_csv(self._rows.set_index("as_of"))

    def _answer(self) -> str:
        summary = self.summary()
        ratios, dates = summary["relative"], counted(int(summary["dates"].max()), "past date")
        sentences = [f"On {dates}, the nowcast {_against(ratios[0], 'the count so far')}."]
        if 1 in ratios.index:
            outcome = _against(ratios[1], "repeating last week's count")
            sentences.append(f"The prediction for next week {outcome}.")
        return " ".join(sentences)


def replay_figure_content(result: Replay) -> "FigureContent":
    """The replay's answer, charts, table and notes, for its figure and for the today app."""
    from rtwidgets.charts.figure_content import FigureContent
    from rtwidgets.charts.outlook import replay_charts

    titles, unit = (_name_of_week(0), _name_of_week(1)), f"{result._counted} a week"
    return FigureContent(
        "Replay" + (f": {result._name}" if result._name else ""),
        result._answer(),
        replay_charts(result.to_frame(), titles, unit),
        [for_page(note) for note in result.notes],
        result._table(),
    )


def _name_of_week(week: int) -> str:
    return f"Prediction {counted(week, 'week')} ahead" if week else "Nowcast of the last week"


def _against(ratio: float, baseline: str) -> str:
    if np.isnan(ratio):
        return f"cannot be compared with {baseline}, which made no error"
    outcome, size = ("better", "smaller") if ratio < 1 else ("worse", "larger")
    return f"did {outcome} than {baseline}: its error was {abs(ratio - 1):.0%} {size}"


def replay(
    reports: pd.DataFrame,
    method: Method = Renewal,
    *,
    dates: Iterable[DayLabel | str] | None = None,
    weeks: int = 2,
    max_delay: int | None = None,
    region: Region = None,
) -> Replay:
    """Nowcast and predict from past dates, with what was known then, and score the results.

    method
        Estimates R for the predictions: a name such as "Cori", a class or an instance.
    dates
        The days to pretend are today. By default up to 30, spread over the reports.
    weeks
        How many to predict. A week is scored only once its count is final.
    """
    estimator, weeks = as_estimator(method), number("weeks", weeks, 0, 8, int)
    checked = validated(reports, region)
    calendar, last = checked.calendar, int(checked.report_days.max())
    latest = nowcast_on(last, checked, max_delay)
    settling = latest.max_delay if max_delay else _days_to_settle(latest)
    final = _final_counts(checked, last - settling, settling if max_delay else None)
    if dates is None:
        days = _default_days(checked, last - settling)
    else:
        given = [dates] if isinstance(dates, str) or not isinstance(dates, Iterable) else dates
        days = sorted({number_day("Each of dates", date, calendar) for date in given})

    rows, refusals = [], {}
    for position, today in enumerate(days):
        with progress.part(position, len(days)):
            try:
                now = nowcast_on(today, checked, max_delay)
                for row in _scored(now, estimator, weeks, final):
                    rows.append(row)
            except InputError as error:
                refusals[today] = plain_words(error)
        progress.report((position + 1) / len(days))
    if not rows:
        too_young = f"A count takes {settling} days to settle, and no week replayed is that old."
        reason = next(iter(refusals.values()), too_young)
        raise InputError(prefixed("There is nothing to score.", reason, "nothing_to_score"))
    frame = pd.DataFrame(rows)
    notes = tuple(_notes(checked, frame["as_of"].nunique(), refusals))
    return Replay(notes, frame, checked.name, checked.facts.counted)


def _days_to_settle(now: Nowcast) -> int:
    """Waiting for the very last reports would leave a short history nothing to score."""
    return int(now.delay.index[now.delay.cumsum() >= _SHARE_TAKEN_FOR_FINAL][0])


def _final_counts(reports: Reports, last: int, longest_delay: int | None) -> "pd.Series[float]":
    """By day, up to the last that has settled. A week's count stands on its last day."""
    delays = reports.report_days - reports.days
    timely = np.where(delays <= (longest_delay or delays.max()), reports.counts, 0)
    days = np.arange(reports.days.min(), min(last, reports.days.max()) + 1)
    return pd.Series(timely).groupby(reports.days).sum().reindex(days, fill_value=0.0)


def _default_days(reports: Reports, last: int) -> list[int]:
    """Days of releases, evenly spaced. Among daily ones, every weekday has its turn."""
    releases = np.unique(reports.report_days)
    releases = releases[
        (releases >= releases[0] + _WEEKS_BEFORE_A_REPLAY * WEEK) & (releases <= last)
    ]
    stride = max(ceil(len(releases) / _MOST_DEFAULT_DATES), 1)
    stride += reports.step == 1 and stride % WEEK == 0
    return [int(day) for day in releases[::-stride][::-1]]


def _scored(
    now: Nowcast, estimator: Estimator, weeks: int, final: "pd.Series[float]"
) -> Iterator[dict[str, DayLabel | float]]:
    days, calendar = number_days(now.so_far.index)
    ends = [end for end in days[-1] + WEEK * np.arange(weeks + 1) if end in final.index]
    rows_in_a_week = int((days > days[-1] - WEEK).sum())
    for week, end in enumerate(ends):
        span = calendar.label(end - WEEK + 1), calendar.label(end)
        if week == 0:
            draws = now.total(*span)
            naive = np.full(len(_LEVELS), now.so_far.iloc[-rows_in_a_week:].sum())
        else:
            if week == 1:
                ahead = predict(fit_provisional(estimator.fit, now), weeks * WEEK)
            draws = ahead.total(*span)
            naive = _no_change(now.cases.to_numpy(), rows_in_a_week, week)
        truth = float(final.loc[end - WEEK + 1 : end].sum())
        yield {
            "as_of": now.as_of,
            "week": week,
            "date": span[1],
            "final": truth,
            **dict(zip(_SHOWN, quantiles(draws, [*_SHOWN.values()]), strict=True)),
            "score": weighted_interval_score(quantiles(draws, _LEVELS), _LEVELS, truth),
            "baseline": weighted_interval_score(naive, _LEVELS, truth),
        }


def _no_change(counts: Floats, rows_in_a_week: int, weeks_ahead: int) -> Floats:
    """Quantiles as the hubs' baseline has them: the last week again, give or take past changes."""
    totals = counts[len(counts) % rows_in_a_week :].reshape(-1, rows_in_a_week).sum(axis=1)
    changes = totals[weeks_ahead:] - totals[:-weeks_ahead]
    return np.maximum(totals[-1] + np.quantile(np.r_[changes, -changes, 0], _LEVELS), 0)


def _notes(reports: Reports, dates: int, refusals: dict[int, Note]) -> Iterator[Note]:
    yield Note(
        "scoring",
        "Each date uses only what had been reported by then. The score is the weighted interval "
        "score, a kind of mean error, so a ratio under 1 beats the baseline.",
    )
    yield Note(
        "baselines",
        "The nowcast's baseline is the count so far. The prediction's baseline repeats the "
        "nowcast of the last week, give or take as much as weeks have changed before.",
    )
    if dates < _DATES_THAT_SHOW_SKILL:
        yield Note(
            "few_dates", f"With only {counted(dates, 'date')}, these scores depend much on luck."
        )
    if refusals:
        day, reason = next(iter(refusals.items()))
        yield Note(
            "dates_left_out",
            f"{counted(len(refusals), 'date')} could not be replayed in full. On "
            f"{reports.calendar.words(day)}:",
            days=reports.calendar.index(np.array(list(refusals))),
            in_python=reason,
            on_page=reason.for_page,
        )
