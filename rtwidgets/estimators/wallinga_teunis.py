"""Wallinga and Teunis (2004): the case reproduction number, from who may have infected whom."""

from collections.abc import Iterator
from typing import ClassVar

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from rtwidgets.core.arrays import Bools, Floats, moved_back, ratio, trailing_sum
from rtwidgets.core.cases import Cases, notes_on_days
from rtwidgets.core.estimate import Estimate
from rtwidgets.core.estimator import Estimator
from rtwidgets.core.lags import GenerationTime
from rtwidgets.core.notes import Note
from rtwidgets.core.parameters import parameter
from rtwidgets.core.pens import GREEN, Pen
from rtwidgets.core.reasons import FEWEST_RELIABLE_CASES
from rtwidgets.core.views import View
from rtwidgets.estimators import pressure

# Any share still unseen is missing from R, and the narrow interval would not cover that.
_SHARE_NEEDED = 0.99
# Past this, the correction supplies more of the estimate than the data do.
_SHARE_NEEDED_IF_CORRECTED = 0.5


class WallingaTeunis(Estimator):
    """How many people each day's cases went on to infect, by sharing later cases among them."""

    title: ClassVar[str] = "Wallinga-Teunis"
    pen: ClassVar[Pen] = Pen(GREEN, "dotted")
    takes_imported: ClassVar[bool] = True

    generation: GenerationTime = pressure.generation_parameter()
    window: int = pressure.window_parameter(7)
    correct_censoring: bool = parameter(
        False,
        label="Correct the last days",
        help="Allow for infections that the latest cases have yet to cause.",
    )

    def estimate(self, cases: Cases) -> Estimate:
        pressure.require_days(cases, self.window + 2, f"a window of {self.window} days")
        last = int(np.flatnonzero(cases.observed)[-1])
        day = np.arange(len(cases))
        infectors = pressure.infectors(cases) * (day <= last)
        infectees = cases.counts * (day <= last)
        daily_pressure = pressure.infection_pressure(cases, self.generation)
        offspring, variance = self._offspring(infectors, infectees, daily_pressure)

        cumulative = np.cumsum(self.generation.pmf)
        share_by_day = cumulative[np.clip(last - day, 0, len(cumulative) - 1)]
        # As in EpiEstim, the first window starts on day 2.
        cohort = trailing_sum(infectors, self.window) * ((day >= self.window) & (day <= last))
        share_seen = np.minimum(
            ratio(trailing_sum(infectors * share_by_day, self.window), cohort), 1
        )
        if self.correct_censoring:
            exposure, share_needed = cohort * share_seen, _SHARE_NEEDED_IF_CORRECTED
            # Infections still to come add Poisson noise, and so does the rate that predicts them.
            variance = variance + offspring * (1 - share_seen)
        else:
            exposure, share_needed = cohort, _SHARE_NEEDED

        # The estimate rests on the window's own days, and on those a generation later.
        reasons = pressure.window_reasons(cases, self.generation, self.window)
        warm_up, later = reasons.pop("warm_up"), round(self.generation.mean)
        reasons = {name: days | moved_back(days, later, False) for name, days in reasons.items()}
        reasons["warm_up"] = moved_back(warm_up, later, fill=warm_up[-1])
        reasons["few_cases"] = cohort < FEWEST_RELIABLE_CASES
        reasons["too_recent"] = share_seen < share_needed
        return Estimate(
            cases,
            ratio(offspring, exposure),
            sd=ratio(np.sqrt(variance), exposure),
            reasons=reasons,
            notes=self._notes(cases, infectees, daily_pressure, reasons["too_recent"]),
            kind="case",
            lag=self.window // 2 - self.generation.mean,
            looks_ahead=int(np.searchsorted(cumulative, _SHARE_NEEDED)),
            details={"pressure": daily_pressure},
        )

    def explanatory_view(self, estimate: Estimate) -> View:
        """The infection pressure, over the cases."""
        return pressure.view(estimate)

    def _offspring(
        self, infectors: Floats, infectees: Floats, daily_pressure: Floats
    ) -> tuple[Floats, Floats]:
        """The mean and variance of the number infected by each window's cases.

        Each later case picks its infector independently, so both are sums of binomial moments.
        Matrices have shape (window's last day, days since the window's first day).
        """
        weights, margin = self.generation.pmf[: len(infectors)], self.window - 1
        reach = len(weights) + margin
        cohorts = sliding_window_view(np.pad(infectors, (margin, 0)), self.window)
        staggered = sliding_window_view(np.pad(weights, margin), reach)[::-1]

        def following(values: Floats) -> Floats:
            return sliding_window_view(np.pad(values, (margin, len(weights) - 1)), reach)

        chance = np.minimum(ratio(cohorts @ staggered, following(daily_pressure), otherwise=0), 1)
        expected = following(infectees) * chance
        return expected.sum(axis=1), (expected * (1 - chance)).sum(axis=1)

    def _notes(
        self, cases: Cases, infectees: Floats, daily_pressure: Floats, censored: Bools
    ) -> Iterator[Note]:
        yield from pressure.data_notes(cases, "gets a count interpolated from its neighbours")
        orphans = (infectees > 0) & (daily_pressure == 0)
        orphans[np.argmax(infectees > 0)] = False  # every outbreak starts with one
        words = "Cases on {days} have no possible infector, and were taken as imported."
        yield from notes_on_days(cases, "no_infector", orphans, words)
        if self.correct_censoring:
            words = "The last days were scaled up for the infections that are still to come."
        else:
            words = (
                "R falls towards 0 at the end only because the latest cases have yet to infect "
                "others. Those days are marked unreliable."
            )
        code = "censoring_corrected" if self.correct_censoring else "too_recent"
        yield from notes_on_days(cases, code, censored, words)
