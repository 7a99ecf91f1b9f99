"""What will probably be reported in the coming weeks.

`recent` gives the last weeks of counts, `trend` carries them on with its errors, and `noise` shares
each week among its days.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import ceil

import numpy as np
import pandas as pd

from rtwidgets.core.arrays import Floats, Ints
from rtwidgets.core.cases import Cases
from rtwidgets.core.csv import as_text
from rtwidgets.core.days import DayLabel, Span
from rtwidgets.core.draws import DRAWS, heavy_tails, quantiles
from rtwidgets.core.errors import InputError
from rtwidgets.core.estimate import Estimate, tail_probabilities
from rtwidgets.core.notes import Note
from rtwidgets.core.outlook import Outlook
from rtwidgets.core.parameters import number
from rtwidgets.core.provisional import provisional_draws
from rtwidgets.core.sentences import assumptions
from rtwidgets.core.weekly import SHORTEST_WEEK, WEEK
from rtwidgets.forecasting.drawn_counts import DrawnCounts, number_day
from rtwidgets.forecasting.prediction.noise import EVEN, noise_of
from rtwidgets.forecasting.prediction.recent import Recent, recent_of
from rtwidgets.forecasting.prediction.trend import carried_on, trend_of

HUB_LEVELS = (0.01, 0.025, *(round(0.05 * step, 2) for step in range(1, 20)), 0.975, 0.99)
FORECAST_DAYS = 14
_DEGREES_OF_FREEDOM = 5
# No draw is more than about fifty times its centre.
_LARGEST_LOG_ERROR = 4.0
_MOST_CASES = 1e15
# An error in the last week's total is also one in its growth, of which this share is carried on.
_GROWTH_PER_ERROR = 0.7
_DAYS_TESTED = 28
# The American and European hubs' weeks end on Saturday.
_SATURDAY = 5
_WEEKS_THAT_SHOW_SURPRISES = 3
# A week's count and the method's idea of it rarely differ so much, once small counts are padded.
_FACTOR_WORTH_A_NOTE = 1.5
_CASES_BY_CHANCE = 20


@dataclass(frozen=True, eq=False, repr=False)
class Prediction(DrawnCounts):
    """The coming reports, with their weekday pattern."""

    _rows_ahead: int
    _past: Cases
    _assumed: str

    def to_frame(self, level: float = 0.95) -> pd.DataFrame:
        """A row for each coming day, or week: cases (the median), lower and upper."""
        return self._frame(level).iloc[-self._rows_ahead :]

    def to_hubverse(
        self,
        target: str,
        location: str | None = None,
        *,
        reference_date: DayLabel | str | None = None,
        levels: Sequence[float] = HUB_LEVELS,
    ) -> pd.DataFrame:
        """Quantiles of weekly totals, in the hubverse's format for model output.

        target, location
            As the hub spells them, such as "wk inc flu hosp" and "06". The location is by default
            the name of the cases.
        reference_date
            The last day of the week at horizon 0. By default, the end of the first week that is
            not over: a Saturday, if the counts are daily.
        """
        if not self._calendar.dated:
            raise InputError("A hub needs dates, and these cases have day numbers.")
        location = self._name if location is None else location
        for name, text in (("target", target), ("location", location)):
            if not isinstance(text, str) or not text:
                raise InputError(f"Give the {name} as text, in the hub's spelling, not {text!r}.")
        levels = sorted({number("levels", level, 0, 1) for level in np.ravel(levels).tolist()})
        reference, ends = self._hub_weeks(reference_date)
        dates, label = self._calendar.index, self._calendar.label
        values = [quantiles(self.total(label(end - WEEK + 1), label(end)), levels) for end in ends]
        row_ends = np.repeat(ends, len(levels))
        columns = {
            "reference_date": dates(np.full(len(row_ends), reference)).astype(str),
            "target": as_text(target),
            "horizon": (row_ends - reference) // WEEK,
            "location": as_text(location),
            "target_end_date": dates(row_ends).astype(str),
            "output_type": "quantile",
            "output_type_id": np.tile(levels, len(ends)),
            "value": np.maximum(np.round(np.ravel(values)), 0).astype(np.int64),
        }
        return pd.DataFrame(columns)

    def _main_week(self) -> Span:
        return self._today + 1, min(self._today + WEEK, int(self._days[-1]))

    def _outlook(self) -> Outlook:
        name = "Median of the nowcast" if self._draws.shape[1] > self._rows_ahead else ""
        return Outlook(self._past, self._step, prediction=self.to_frame(), cases_name=name)

    def _assumptions(self) -> str:
        return self._assumed

    @property
    def _today(self) -> int:
        return int(self._days[-self._rows_ahead - 1])

    def _hub_weeks(self, reference_date: DayLabel | str | None) -> tuple[int, Ints]:
        """The reference day, and the last days of the weeks that are not over."""
        ahead = self._days[-self._rows_ahead :]
        if reference_date is not None:
            reference = number_day("reference_date", reference_date, self._calendar)
        elif self._step == WEEK:
            reference = int(ahead[0])
        else:
            reference = int(ahead[0] + (_SATURDAY - self._calendar.weekday(ahead[0])) % WEEK)
        ends = ahead[(ahead - reference) % WEEK == 0]
        if not len(ends):
            raise InputError(
                Note(
                    "no_hub_week",
                    "No predicted week ends a whole number of weeks from "
                    f"{self._calendar.words(reference)}.",
                    in_python="Predict more days, or give a reference_date on which a week of "
                    "these counts ends.",
                    on_page="Predict more days.",
                )
            )
        return reference, ends


def predict(estimate: Estimate, days: int = 28, *, seed: int = 0) -> Prediction:
    """Predict the reports that follow an estimate, with intervals that allow for R changing.

    Weekly counts give whole weeks. To ask what would follow from a given R, use `forecast`.
    """
    require_estimate(estimate, "predict")
    cases = estimate.cases
    step = WEEK if _is_weekly(cases) else 1
    rows_ahead = ceil(number("days", days, 1, 365, int) / step)
    seed, recent = number("seed", seed, 0, kind=int), recent_of(estimate)
    by_day = _draw_reports(estimate, recent, rows_ahead * step, seed)
    ahead = by_day.reshape(DRAWS, rows_ahead, step).sum(axis=2)
    past, nowcast = _past_rows(cases, step), provisional_draws(estimate)
    draws = ahead if nowcast is None else np.hstack([nowcast, ahead])
    return Prediction(
        notes=tuple(_notes(estimate, recent, days, nowcast is not None)),
        _name=cases.name,
        _calendar=cases.calendar,
        _days=cases.days[-1] + step * np.arange(1 - len(past), rows_ahead + 1),
        _step=step,
        _known=past[: len(past) + rows_ahead - draws.shape[1]],
        _draws=draws,
        _rows_ahead=rows_ahead,
        _past=cases,
        _assumed=assumptions(estimate),
        _counted=cases.counted,
    )


def require_estimate(given: object, function: str) -> None:
    if not isinstance(given, Estimate):
        raise InputError(
            f"{function} takes an estimate, not a {type(given).__name__}. Fit a method first, as "
            f"in rt.{function}(rt.Renewal().fit(cases))."
        )


def next_fortnight(estimate: Estimate) -> pd.DataFrame:
    """Predict 14 days: cases, and their 95% limits. All are NaN if nothing can be predicted."""
    try:
        draws = _draw_reports(estimate, recent_of(estimate), FORECAST_DAYS, seed=0)
    except InputError:
        draws = np.full((1, FORECAST_DAYS), np.nan)
    index = estimate.cases.calendar.index(estimate.cases.days[-1] + np.arange(1, FORECAST_DAYS + 1))
    limits = quantiles(draws, [0.5, *tail_probabilities(0.95)])
    return pd.DataFrame(limits.T, index, ["cases", "lower", "upper"])


def _draw_reports(estimate: Estimate, recent: Recent, days: int, seed: int) -> Floats:
    """Draw the coming reports, with the shape (draws, days), from the day after the cases."""
    weekly = _is_weekly(estimate.cases)
    trend, noise = trend_of(recent, weekly), EVEN if weekly else noise_of(recent.counts)
    tails, paths, reporting = np.random.default_rng(seed).spawn(3)
    whole_weeks = ceil((recent.silent_days + days) / WEEK)
    # A day's rate is that of the week around it.
    weeks = (np.arange(1, whole_weeks * WEEK + 1) + WEEK // 2) / WEEK
    errors = heavy_tails(tails, _DEGREES_OF_FREEDOM) * trend.errors(weeks, paths)
    errors += _errors_of_last_week(estimate) * (1 + _GROWTH_PER_ERROR * carried_on(weeks))
    totals = np.exp(trend.centre(weeks) + np.clip(errors, -_LARGEST_LOG_ERROR, _LARGEST_LOG_ERROR))
    curves = np.split(np.minimum(totals / WEEK, _MOST_CASES), whole_weeks, axis=1)
    reports = np.hstack([noise.reports_of_week(week, reporting) for week in curves])
    return reports[:, recent.silent_days :][:, :days]


def _is_weekly(cases: Cases) -> bool:
    """Whether the counts now come as weekly totals, whatever they did before."""
    return bool(cases.spans[cases.spans > 0][-2:].min() >= SHORTEST_WEEK)


def _errors_of_last_week(estimate: Estimate) -> Floats:
    """A column of draws of how far off, in logs, a nowcast of the last week's total is."""
    draws = provisional_draws(estimate)
    if draws is None:
        return np.zeros((DRAWS, 1))
    last_week = draws[:, -1:] if _is_weekly(estimate.cases) else draws[:, -WEEK:]
    errors = (last_week - np.median(last_week, axis=0)).sum(axis=1, keepdims=True)
    total = estimate.cases.counts[-WEEK:].sum()
    return np.log((np.maximum(total + errors, 0) + 1) / (total + 1))


def _past_rows(cases: Cases, step: int) -> Floats:
    """The past counts by day or by week, as reported but with any gaps filled in."""
    counts = np.where(np.isnan(cases.reported), cases.counts, cases.reported)
    # Sharing a week among its days and adding them up again leaves rounding noise.
    return counts[len(counts) % step :].reshape(-1, step).sum(axis=1).round(6)


def _notes(estimate: Estimate, recent: Recent, days: int, is_nowcast: bool) -> Iterator[Note]:
    cases, title = estimate.cases, estimate.title
    reported = len(cases) - recent.silent_days
    yield Note(
        "trend_continues",
        "The prediction continues the recent trend, and lets it fade. It knows nothing of new "
        "measures, variants, seasons or holidays.",
    )
    if is_nowcast:
        yield Note(
            "from_nowcast", "The prediction starts from a nowcast, and includes its uncertainty."
        )
    if np.isnan(recent.growth):
        yield Note(
            "no_recent_growth",
            f"{title} has no reliable estimate of recent growth, so the prediction follows the "
            "counts alone.",
        )
    counts = recent.weeks[0] + _CASES_BY_CHANCE, recent.smoothed_week + _CASES_BY_CHANCE
    if max(counts) > _FACTOR_WORTH_A_NOTE * min(counts):
        yield Note(
            "surprising_last_week",
            f"The last week has {recent.weeks[0]:,.0f} cases, where {title} expects "
            f"{recent.smoothed_week:,.0f}. The prediction starts between these two numbers.",
            days=cases.index[reported - WEEK : reported],
        )
    if recent.is_overdue:
        silent = f"{recent.silent_days} days seem" if recent.silent_days > 1 else "day seems"
        yield Note(
            "unreported_days",
            f"The last {silent} not to have been reported. Cases that are reported late would "
            "come on top of the prediction.",
            days=cases.index[reported:],
        )
    if len(recent.weeks) < _WEEKS_THAT_SHOW_SURPRISES:
        yield Note(
            "few_weeks",
            "There are under three weeks of counts, so the width of the intervals is assumed.",
        )
    if cases.imported.any():
        yield Note("imported_left_out", "The prediction leaves out imported cases.")
    if days > _DAYS_TESTED:
        yield Note(
            "untested_horizon", f"The intervals have not been tested beyond {_DAYS_TESTED} days."
        )
