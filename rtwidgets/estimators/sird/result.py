"""An estimate of the effective R that also holds the model's other states."""

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy.special import ndtri

from rtwidgets.core.arrays import Floats
from rtwidgets.core.cases import Cases
from rtwidgets.core.estimate import Estimate, summarise_draws, tail_probabilities
from rtwidgets.core.estimator import Estimator
from rtwidgets.core.facts import state
from rtwidgets.core.notes import Note
from rtwidgets.core.reasons import FEWEST_RELIABLE_CASES
from rtwidgets.core.uncertainty import Draws
from rtwidgets.core.weekly import WEEK
from rtwidgets.estimators.sird.data import CASES, SERIES, Observed, from_logs

if TYPE_CHECKING:
    from rtwidgets.estimators.sird.smoothing import Smoothed

_FEWEST_EFFECTIVE_RUNS = 3  # with fewer, the early paths share one or two ancestors


class SIRDEstimate(Estimate):
    """`r` is the effective R. `cases` holds the model's median infections."""

    def __init__(
        self,
        observed: Observed,
        errors: Floats,
        smoothed: "Smoothed",
        notes: list[Note],
        estimator: Estimator,
    ) -> None:
        self._observed, self._errors, self._smoothed = observed, errors, smoothed
        r, infections = smoothed.paths["r"], np.median(smoothed.paths["infections"], axis=1)
        if smoothed.effective_runs < _FEWEST_EFFECTIVE_RUNS:
            words = (
                "One or two runs of the filter outweigh the rest, so the bands are too narrow. Use "
                "more particles, or parameters that suit the data."
            )
            notes = [*notes, Note("particles_collapsed", words)]
        has_data = observed.logs.notna().any(axis=1)
        until_last_data = has_data[::-1].cummax()[::-1]
        modelled = pd.Series(infections, observed.logs.index, name="modelled infections")
        super().__init__(
            # Its notes would be about counts that people reported.
            replace(Cases.of(state(modelled, cumulative=False)), notes=()),
            np.median(r, axis=1),
            distribution=Draws(np.sort(r.T, axis=0)),
            reasons={
                "gaps": ~until_last_data,
                "few_cases": WEEK * infections < FEWEST_RELIABLE_CASES,
            },
            details={
                "log_likelihood": smoothed.log_likelihood,
                "effective_runs": smoothed.effective_runs,
            },
            notes=(*notes, *observed.notes),
            estimator=estimator,
        )

    def states(self, level: float = 0.9) -> pd.DataFrame:
        """For each state, by day: its median, lower and upper, given all the data."""
        index, states = self._observed.logs.index, self._smoothed.paths.items()
        frames = {name: summarise_draws(paths.T, level, index) for name, paths in states}
        return pd.concat(frames, axis=1)

    def forecasts(self, level: float = 0.9) -> pd.DataFrame:
        """For each series: observed, and its median, lower and upper given the days before."""
        logs = self._observed.logs
        mean, sd = self._forecast_logs()
        people, reach = self._observed.population, ndtri(tail_probabilities(level)[1]) * sd
        ends = from_logs(np.array([mean - reach, mean + reach]), people)
        parts = [
            from_logs(logs.to_numpy(), people).round(8),
            from_logs(mean, people),
            ends.min(0),
            ends.max(0),
        ]
        columns = pd.MultiIndex.from_product([SERIES, ["observed", "median", "lower", "upper"]])
        return pd.DataFrame(np.stack(parts, axis=-1).reshape(len(logs), -1), logs.index, columns)

    def forecast_errors(self) -> pd.DataFrame:
        """For each series: the log of what was observed, less its forecast from the days before."""
        return self._observed.logs - self._forecast_logs()[0]

    def _forecast_logs(self) -> tuple[Floats, Floats]:
        """Their means and sds, with shape (days, series). The sds include the measurement's."""
        mean, square = self._smoothed.moments.transpose(2, 0, 1).copy()
        sd = np.sqrt(np.maximum(square - mean**2, 0) + self._errors**2)
        mean[self._observed.logs["cases"].isna(), CASES] = np.nan  # detection was not drawn
        return mean, sd


def medians(estimate: SIRDEstimate, states: Iterable[str]) -> pd.DataFrame:
    """Of only these states, which is much quicker than `states`."""
    found = {name: np.median(estimate._smoothed.paths[name], axis=1) for name in states}
    return pd.DataFrame(found, estimate._observed.logs.index)
