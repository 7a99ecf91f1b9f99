"""What the report says of one region."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from rtwidgets.analysis.comparison import is_current
from rtwidgets.core.cases import Counts, prepare
from rtwidgets.core.errors import InputError, plain_words
from rtwidgets.core.estimate import Estimate
from rtwidgets.core.estimator import Estimator
from rtwidgets.core.notes import prefixed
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


@dataclass(frozen=True)
class Latest:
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
    situation: RegionOutlook | None = None
    latest: Latest | None = None
    caveats: list[str] = field(default_factory=list)

    @property
    def verdict(self) -> str:
        if not (self.latest and self.latest.is_current):
            return "No current estimate"
        chance, is_above = self.latest.chance_of_growth, self.latest.r[0] > 1
        direction = "growing" if is_above else "shrinking"
        if np.isnan(chance):
            return f"Perhaps {direction}"
        sureness = chance if is_above else 1 - chance
        if sureness < _PROBABLE:
            return "No clear trend"
        return direction.capitalize() if sureness >= _SURE else f"Probably {direction}"


def from_cases(region: str, counts: Counts | Nowcast, method: Estimator, today: int) -> Findings:
    now = counts if isinstance(counts, Nowcast) else None
    try:
        estimate = method.fit(counts).aligned()
    except Exception as error:  # one region, or a user's own method, must not cost the others
        situation = RegionOutlook(prepare(now.so_far), now, None) if now else None
        return Findings(region, None, situation, caveats=[f"No estimate. {plain_words(error)}"])
    try:
        prediction = predict(estimate, _DAYS_PREDICTED)
        ahead = prediction.notes
    except InputError as error:
        prediction, ahead = None, (prefixed("No prediction.", plain_words(error)),)
    situation = RegionOutlook(prepare(now.so_far) if now else estimate.cases, now, prediction)
    caveats = list(dict.fromkeys([*estimate.notes, *ahead]))
    return Findings(region, estimate, situation, _latest(estimate, today), caveats)


def from_reports(
    region: str, reports: pd.DataFrame, method: Estimator, today: int, max_delay: int | None
) -> Findings:
    """No R is given without the nowcast: from the counts so far, it would be too low."""
    try:
        now = nowcast_on(today, validated(reports), max_delay)
    except InputError as error:
        return Findings(region, caveats=[f"No nowcast, and so no estimate. {error}"])
    return from_cases(region, now, method, today)


def _latest(estimate: Estimate, today: int) -> Latest | None:
    if (last := last_believed(estimate)) is None:
        return None
    lower, upper = (float(bound[last]) for bound in estimate.interval(0.95))
    r = float(estimate.point[last]), float(np.maximum(lower, 0)), upper
    rate, slowest, fastest = estimate.growth_rate(r) if estimate.has_growth else np.full(3, np.nan)
    chance = float(estimate.prob_above_one[last])
    day = int(estimate.cases.days[last])
    return Latest(day, r, (rate, slowest, fastest), chance, is_current(estimate, today))
