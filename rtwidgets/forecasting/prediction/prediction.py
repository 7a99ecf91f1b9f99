"""What will probably be reported in the coming weeks."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import ceil

import numpy as np
import pandas as pd

from rtwidgets.core.arrays import Floats, Ints
from rtwidgets.core.cases import Cases
from rtwidgets.core.csv import as_text
from rtwidgets.core.days import DayLabel, Span
from rtwidgets.core.draws import DRAWS, quantiles
from rtwidgets.core.errors import InputError
from rtwidgets.core.estimate import Estimate
from rtwidgets.core.outlook import Outlook
from rtwidgets.core.parameters import number
from rtwidgets.core.provisional import provisional_draws
from rtwidgets.core.sentences import assumptions
from rtwidgets.core.weekly import WEEK
from rtwidgets.core.words import counted
from rtwidgets.forecasting.drawn_counts import DrawnCounts, number_day
from rtwidgets.forecasting.prediction.engine import coming_reports, is_weekly
from rtwidgets.forecasting.prediction.recent import Recent

HUB_LEVELS = (0.01, 0.025, *(round(0.05 * step, 2) for step in range(1, 20)), 0.975, 0.99)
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
                "No predicted week ends a whole number of weeks from "
                f"{self._calendar.words(reference)}. Predict more days, or give a reference_date "
                "on which a week of these counts ends."
            )
        return reference, ends


def predict(estimate: Estimate, days: int = 28, *, seed: int = 0) -> Prediction:
    """Predict the reports that follow an estimate, with intervals that allow for R changing.

    Weekly counts give whole weeks. To ask what would follow from a given R, use `forecast`.
    """
    if not isinstance(estimate, Estimate):
        raise InputError(
            f"predict takes an estimate, not a {type(estimate).__name__}. Fit a method first, as "
            "in rt.predict(rt.Renewal().fit(cases))."
        )
    cases = estimate.cases
    step = WEEK if is_weekly(cases) else 1
    rows_ahead = ceil(number("days", days, 1, 365, int) / step)
    coming = coming_reports(estimate, rows_ahead * step, number("seed", seed, 0, kind=int))
    ahead = coming.draws.reshape(DRAWS, rows_ahead, step).sum(axis=2)
    past, nowcast = _past_rows(cases, step), provisional_draws(estimate)
    draws = ahead if nowcast is None else np.hstack([nowcast, ahead])
    return Prediction(
        notes=tuple(_notes(estimate, coming.recent, days, nowcast is not None)),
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


def _past_rows(cases: Cases, step: int) -> Floats:
    """As reported, with any gaps filled in."""
    counts = np.where(np.isnan(cases.reported), cases.counts, cases.reported)
    # Sharing a week among its days and adding them up again leaves rounding noise.
    return counts[len(counts) % step :].reshape(-1, step).sum(axis=1).round(6)


def _notes(estimate: Estimate, recent: Recent, days: int, is_nowcast: bool) -> Iterator[str]:
    yield (
        "The prediction carries on the recent trend, fading. It knows nothing of new measures, "
        "variants, seasons or holidays."
    )
    if is_nowcast:
        yield "The prediction starts from a nowcast, whose uncertainty it includes."
    if np.isnan(recent.growth):
        yield f"{estimate.title} gives no recent growth to rely on, so the counts set the trend."
    counts = recent.weeks[0] + _CASES_BY_CHANCE, recent.smoothed_week + _CASES_BY_CHANCE
    if max(counts) > _FACTOR_WORTH_A_NOTE * min(counts):
        yield (
            f"The last week has {recent.weeks[0]:,.0f} cases, where {estimate.title} expects "
            f"{recent.smoothed_week:,.0f}. The prediction starts from between the two."
        )
    if recent.silent_days:
        yield (
            f"The last {counted(recent.silent_days, 'day')} seem not to have been reported. Any "
            "catching up would come on top of the prediction."
        )
    if len(recent.weeks) < _WEEKS_THAT_SHOW_SURPRISES:
        yield "There are under three weeks of counts, so the width of the intervals is assumed."
    if estimate.cases.imported.any():
        yield "Imported cases are left out."
    if days > _DAYS_TESTED:
        yield f"The intervals have not been tested beyond {_DAYS_TESTED} days."
