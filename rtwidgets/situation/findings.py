"""What the report says of one region."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from rtwidgets.analysis.comparison import is_current
from rtwidgets.core.cases import Counts, prepare
from rtwidgets.core.errors import InputError, plain_words
from rtwidgets.core.estimate import Estimate
from rtwidgets.core.estimator import Estimator
from rtwidgets.core.notes import Note, as_notes, prefixed
from rtwidgets.core.sentences import last_believed
from rtwidgets.core.weekly import WEEK
from rtwidgets.forecasting.nowcast.nowcast import Nowcast, nowcast_on
from rtwidgets.forecasting.prediction.prediction import predict
from rtwidgets.forecasting.region_outlook import RegionOutlook
from rtwidgets.forecasting.reports import validated

_DAYS_PREDICTED = 2 * WEEK
# The chances at which "probably" starts and ends.
_PROBABLE = 0.75
_SURE = 0.95
ROW_COLUMNS = ["trend", "r", "lower", "upper", "prob_above_one", "date", "last_week", "next_week"]
Direction = Literal["growing", "shrinking", "neutral"]


class Verdict(NamedTuple):
    words: str
    direction: Direction = "neutral"


@dataclass(frozen=True)
class LatestR:
    """R on the last day to be believed. Limits are of 95%, and NaN where a method has none."""

    day: int
    r: tuple[float, float, float]
    growth: tuple[float, float, float]
    chance_of_growth: float
    is_current: bool


@dataclass(frozen=True, eq=False)
class Findings:
    region: str
    estimate: Estimate | None = None
    outlook: RegionOutlook | None = None
    latest: LatestR | None = None
    caveats: list[Note] = field(default_factory=list)

    @property
    def verdict(self) -> Verdict:
        if not (self.latest and self.latest.is_current):
            return Verdict("No current estimate")
        chance, is_above = self.latest.chance_of_growth, self.latest.r[0] > 1
        direction: Direction = "growing" if is_above else "shrinking"
        if np.isnan(chance):
            return Verdict(f"Perhaps {direction}", direction)
        sureness = chance if is_above else 1 - chance
        if sureness < _PROBABLE:
            return Verdict("No clear trend")
        words = direction.capitalize() if sureness >= _SURE else f"Probably {direction}"
        return Verdict(words, direction)

    def as_row(self) -> dict[str, object]:
        """The region's row of the report's frame."""
        row: dict[str, object] = {"trend": self.verdict.words}
        if self.latest and self.estimate:
            row |= dict(zip(("r", "lower", "upper"), self.latest.r, strict=True))
            row["prob_above_one"] = self.latest.chance_of_growth
            row["date"] = self.estimate.cases.calendar.label(self.latest.day)
        if outlook := self.outlook:
            if outlook.last_week:
                row["last_week"] = outlook.last_week.middle
            elif outlook.days_reported_last_week:
                row["last_week"] = outlook.reported_last_week
            if weeks := outlook.coming_weeks:
                row["next_week"] = weeks[0].middle
        return row


def from_cases(region: str, counts: Counts | Nowcast, method: Estimator, today: int) -> Findings:
    now = counts if isinstance(counts, Nowcast) else None
    try:
        estimate = method.fit(counts).aligned()
    except Exception as error:  # one region, or a user's own method, must not cost the others
        outlook = RegionOutlook(prepare(now.so_far), now, None) if now else None
        return Findings(
            region, None, outlook, caveats=[_caveat("no_estimate", "No estimate.", error)]
        )
    try:
        prediction = predict(estimate, _DAYS_PREDICTED)
        ahead = prediction.notes
    except InputError as error:
        prediction, ahead = None, (_caveat("no_prediction", "No prediction.", error),)
    outlook = RegionOutlook(prepare(now.so_far) if now else estimate.cases, now, prediction)
    caveats = list(dict.fromkeys(as_notes([*estimate.notes, *ahead])))
    return Findings(region, estimate, outlook, _latest(estimate, today), caveats)


def from_reports(
    region: str, reports: pd.DataFrame, method: Estimator, today: int, max_delay: int | None
) -> Findings:
    """No R is given without the nowcast: from the counts so far, it would be too low."""
    try:
        now = nowcast_on(today, validated(reports), max_delay)
    except InputError as error:
        return Findings(
            region, caveats=[_caveat("no_nowcast", "No nowcast, and so no estimate.", error)]
        )
    return from_cases(region, now, method, today)


def _caveat(code: str, words: str, error: Exception) -> Note:
    return prefixed(words, plain_words(error), code)


def _latest(estimate: Estimate, today: int) -> LatestR | None:
    if (last := last_believed(estimate)) is None:
        return None
    lower, upper = (float(bound[last]) for bound in estimate.interval(0.95))
    r = float(estimate.point[last]), float(np.maximum(lower, 0)), upper
    rate, slowest, fastest = estimate.growth_rate(r) if estimate.has_growth else np.full(3, np.nan)
    chance = float(estimate.prob_above_one[last])
    day = int(estimate.cases.days[last])
    return LatestR(day, r, (rate, slowest, fastest), chance, is_current(estimate, today))
