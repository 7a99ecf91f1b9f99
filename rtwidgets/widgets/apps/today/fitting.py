"""One region's reports, and what follows from those known on one day."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from rtwidgets.analysis.totals import all_regions
from rtwidgets.codegen.terms import Term, call, given
from rtwidgets.core.arrays import Ints
from rtwidgets.core.days import Calendar, DayLabel
from rtwidgets.core.errors import InputError, plain_words
from rtwidgets.core.estimate import Estimate
from rtwidgets.core.estimator import Estimator
from rtwidgets.forecasting.nowcast.nowcast import Nowcast, nowcast
from rtwidgets.forecasting.prediction.prediction import Prediction, predict
from rtwidgets.forecasting.reports import regions_in, validated
from rtwidgets.widgets.data.sources import Source

# A count is as good as final once it is this close.
_LARGEST_CHANGE_TO_COME = 0.03


@dataclass(frozen=True)
class RegionReports:
    """One region's reports, reused while only `as_of` or the method changes.

    This keeps the nowcast cached.
    """

    source: Source
    region: str
    max_delay: int | None

    @cached_property
    def _is_total(self) -> bool:
        names = regions_in(self.source.frame)
        return bool(names) and self.region not in names

    @cached_property
    def reports(self) -> Term[pd.DataFrame]:
        everywhere = self.source.cases
        return call(all_regions, everywhere).named("total") if self._is_total else everywhere

    @property
    def keywords(self) -> dict[str, Any]:
        """For `nowcast` and `replay`."""
        region = {"region": self.region} if self.region and not self._is_total else {}
        return region | ({"max_delay": self.max_delay} if self.max_delay else {})

    @cached_property
    def releases(self) -> tuple[Ints, Calendar]:
        """The days on which anything was reported."""
        checked = validated(self.reports.value, self.keywords.get("region"))
        return np.unique(checked.report_days), checked.calendar

    @cached_property
    def latest(self) -> Term[Nowcast]:
        return call(nowcast, self.reports, **self.keywords).named("now")

    @cached_property
    def final(self) -> "pd.Series[float]":
        """The counts up to the last that has settled."""
        latest = self.latest.value
        settled = np.flatnonzero((latest.completeness - 1).abs() <= _LARGEST_CHANGE_TO_COME)
        return latest.so_far.iloc[: settled[-1] + 1 if len(settled) else 0]


@dataclass(frozen=True, eq=False)
class NowcastFit:
    """The nowcast on one day, and R with and without its correction."""

    reported: RegionReports
    as_of: DayLabel | None
    estimator: Estimator
    nowcast: Term[Nowcast]
    corrected: Term[Estimate] | None
    uncorrected: Term[Estimate] | None
    problem: str
    """Why there is no corrected estimate."""

    def prediction(self, days: int) -> Term[Prediction]:
        if self.corrected is None:
            raise InputError(self.problem)
        return call(predict, self.corrected, days=days).named("prediction")


def fit_as_of(
    as_of: DayLabel | None,
    reported: RegionReports,
    estimator: Estimator,
    previous: NowcastFit | None,
) -> NowcastFit:
    is_same = previous is not None and previous.reported == reported
    reported = previous.reported if previous and is_same else reported
    _ = reported.releases  # here, off the UI thread
    if previous and is_same and previous.as_of == as_of:
        now = previous.nowcast
    elif as_of is None:
        now = reported.latest
    else:
        now = call(nowcast, reported.reports, as_of=as_of, **reported.keywords).named("now")
    so_far = now.attribute("so_far").known_to_be(now.value.so_far)
    method = given(estimator).named("method")
    corrected, problem = _tried(method.call(Estimator.fit, now).named("corrected"))
    plain = _tried(method.call(Estimator.fit, so_far).named("uncorrected"))[0]
    return NowcastFit(reported, as_of, estimator, now, corrected, plain, problem)


def _tried(fit: Term[Estimate]) -> tuple[Term[Estimate] | None, str]:
    """The nowcast is worth showing even where a method has nothing to say."""
    try:
        _ = fit.value
    except InputError as error:
        return None, plain_words(error)
    return fit, ""
