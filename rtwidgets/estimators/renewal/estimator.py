"""The Renewal estimator's parameters, and the steps from cases to an estimate."""

import copy
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from rtwidgets.core.arrays import Bools, Floats, moved_back
from rtwidgets.core.cases import Cases
from rtwidgets.core.details import Deferred
from rtwidgets.core.errors import InputError
from rtwidgets.core.estimate import Estimate
from rtwidgets.core.estimator import Estimator
from rtwidgets.core.holidays import Holidays
from rtwidgets.core.lags import Delay, GenerationTime
from rtwidgets.core.notes import Note
from rtwidgets.core.parameters import parameter
from rtwidgets.core.pens import BLUE, Pen
from rtwidgets.core.quality.diagnosis import Diagnosis, diagnose
from rtwidgets.core.uncertainty import LogNormal
from rtwidgets.core.views import View
from rtwidgets.estimators import pressure
from rtwidgets.estimators.renewal import doubts
from rtwidgets.estimators.renewal.model_days import ModelDays
from rtwidgets.estimators.renewal.observations import (
    Observations,
    observations_of,
)
from rtwidgets.estimators.renewal.view import reporting_view
from rtwidgets.forecasting.prediction.prediction import next_fortnight

if TYPE_CHECKING:
    from rtwidgets.estimators.renewal.solver import Solution, Solver

# The far tail of a generation time or delay would enlarge the state and change nothing.
_MASS_KEPT = 0.995
_LONGEST_LAG = 200  # the cost grows with its square
# A report whose variance was raised this many times has lost half its weight.
_OUTLIER_INFLATION = 2.0
# A step of a standard error may use this share of the room that keeps a generation time valid.
_SHARE_OF_ROOM = 0.9


class Renewal(Estimator):
    """Infers the infections behind delayed, noisy or batched reports."""

    pen: ClassVar[Pen] = Pen(BLUE)
    takes_imported: ClassVar[bool] = True

    generation: GenerationTime = pressure.generation_parameter()
    delay: Delay = parameter(
        Delay.preset("none"),
        label="Delay",
        help="Days from infection to being counted.",
    )
    smoothness: float = parameter(
        1.0,
        min=0.1,
        max=100,
        slider=(0.1, 10),
        log=True,
        label="Smoothness (1 is automatic)",
        help="How many times smoother R is made than the data suggest.",
    )
    completeness: tuple[float, ...] = parameter(
        (),
        min=0,
        max=1,
        label="Completeness of the last days",
        help="The share reported so far, ending with the last day, as in 0.9, 0.7, 0.4.",
        advanced=True,
        role="completeness",
        stated_as="last days' completeness ({})",
    )
    holidays: Holidays = parameter(
        "",
        help="A country code such as US or DE-BY, or dates. Reports dip on them; R need not.",
        advanced=True,
    )
    offspring_dispersion: float = parameter(
        0.0,
        min=0,
        max=1000,
        slider=(0, 2),
        step=0.05,
        label="Superspreading, k (0: none)",
        help="The dispersion k of the number whom each case infects. The smaller, the more "
        "superspreading: about 0.1 to 0.5 for SARS and COVID-19. But 0 means none.",
        advanced=True,
        stated_as="superspreading (k = {})",
    )
    mean_uncertainty: float = pressure.uncertainty_parameter("mean")
    sd_uncertainty: float = pressure.uncertainty_parameter("sd")

    def estimate(self, cases: Cases) -> Estimate:
        reports = _prepared_counts(cases, self.delay, self.completeness, self.holidays)
        diagnosis, seen, days = reports.diagnosis, reports.seen, reports.days
        solution = self._solve(reports, self.generation)
        variance = days.of_cases(solution.log_r_sd**2)
        variance += doubts.variance_of_doubt(diagnosis, seen, days)
        for shorter, longer in self._other_generations():
            low, high = (self._solve(reports, each) for each in (shorter, longer))
            variance += days.of_cases((high.log_r - low.log_r) / 2) ** 2

        log_r, infections = days.of_cases(solution.log_r), days.of_cases(solution.infections)
        fitted = days.of_cases(solution.daily_reports)
        outliers = days.of_cases(solution.variances.log_inflation) > np.log(_OUTLIER_INFLATION)
        reasons = doubts.lacking_support(cases, diagnosis, seen, infections, days)
        reasons["warm_up"] = np.arange(len(cases)) < days.first + self.generation.mean
        is_supported = ~np.logical_or.reduce(list(reasons.values()))
        spikes = doubts.spikes(log_r, days, self.generation.mean) & is_supported
        misfit = doubts.unexplained(seen, fitted)
        reasons["implausible"] = spikes
        reasons["poor_fit"] = moved_back(misfit, days.delay, fill=False)
        reasons["not_converged"] = np.full(len(cases), not solution.converged)
        smoothed = days.of_cases(np.convolve(solution.infections, self.delay.pmf))
        # The leap or fall of a whole week's total is too often real to be set aside.
        set_aside = ((outliers | seen.left_out) & ~cases.weekly) | (diagnosis.completeness < 1)
        return Estimate(
            cases,
            np.exp(log_r),
            distribution=LogNormal(log_r, np.sqrt(variance)),
            reasons=reasons,
            notes=[
                *doubts.reporting_notes(cases, diagnosis, seen),
                *doubts.holiday_notes(cases, self.holidays, reports.holidays),
                *doubts.fit_notes(cases, outliers, spikes, misfit),
                *self._notes(solution.converged),
            ],
            modelled_delay=self.delay.mean,
            allowed_for=seen.left_out | diagnosis.batches | diagnosis.unreported,
            smoothed_counts=smoothed,
            set_aside=set_aside,
            details={
                "infections": infections,
                "fitted": fitted,
                "cleaned": smoothed,
                "outliers": outliers | seen.left_out,
                "merged": diagnosis.batches,
                "holidays": reports.holidays,
                "weekday_factors": _weekday_factors(solution, cases, days),
                "completeness": diagnosis.completeness,
                "forecast": Deferred(next_fortnight),
                "dispersion": solution.variances.dispersion,
                "converged": solution.converged,
            },
        )

    def explanatory_view(self, estimate: Estimate) -> View:
        """The infections, the fit to the reports, and the forecast."""
        return reporting_view(estimate)

    def _solve(self, reports: "_PreparedCounts", generation: GenerationTime) -> "Solution":
        inputs = reports, generation, self.delay, self.offspring_dispersion
        if self.smoothness == 1:
            return _tuned(*inputs).solve(1.0)
        return copy.deepcopy(_tuned_lately(*inputs)).solve(self.smoothness)

    def _other_generations(self) -> Iterator[tuple[GenerationTime, GenerationTime]]:
        """For each uncertain moment, generation times one standard error below and above."""
        mean, sd = self.generation.moments
        if step := min(self.mean_uncertainty, _SHARE_OF_ROOM * (mean - 1)):
            yield GenerationTime.gamma(mean - step, sd), GenerationTime.gamma(mean + step, sd)
        if step := min(self.sd_uncertainty, _SHARE_OF_ROOM * sd):
            yield GenerationTime.gamma(mean, sd - step), GenerationTime.gamma(mean, sd + step)

    def _notes(self, converged: bool) -> Iterator[Note]:
        if not converged:
            yield Note("not_converged", "The fit did not settle, so every day is unreliable.")
        if round(self.delay.mean):
            yield Note(
                "too_recent",
                f"R is dated by infection. Most of the last {round(self.delay.mean)} days' "
                "infections are not yet reported, so those days are marked unreliable.",
            )


@dataclass(frozen=True, eq=False)
class _PreparedCounts:
    """All that follows from the counts before any generation time is assumed."""

    cases: Cases
    diagnosis: Diagnosis
    holidays: Bools
    seen: Observations
    days: ModelDays


@lru_cache(maxsize=2)
def _prepared_counts(
    cases: Cases, delay: Delay, shares: tuple[float, ...], holidays: Holidays
) -> _PreparedCounts:
    if holidays and not cases.calendar.dated:
        raise InputError(
            Note(
                "holidays_without_dates",
                in_python="holidays need cases with dates, and these have day numbers. Index them "
                "by date, or leave holidays out.",
                on_page="Holidays need dates, and these cases have day numbers. Clear the box.",
            )
        )
    days_off = holidays.among(cases.days) if holidays else np.zeros(len(cases), bool)
    diagnosis = diagnose(cases, shares)
    seen = observations_of(diagnosis, days_off)
    return _PreparedCounts(cases, diagnosis, days_off, seen, ModelDays(cases, seen, delay))


def _tuned(
    reports: _PreparedCounts, generation: GenerationTime, delay: Delay, offspring_dispersion: float
) -> "Solver":
    # numba is slow to import, and a menu that lists this method should not pay for it.
    from rtwidgets.estimators.renewal.model import Problem, state_size
    from rtwidgets.estimators.renewal.solver import Solver

    seen, days = reports.seen, reports.days
    weights, lags = _shortened(generation), _shortened(delay)
    spans = days.of_model(seen.spans, 1)
    ring = max(len(weights) - 1, len(lags) + int(spans.max()) - 1)
    imports_reported = days.of_model(np.maximum(reports.cases.imported, 0), 0.0)
    imported = moved_back(imports_reported, days.delay, fill=0)
    problem = Problem(
        ring,
        size=state_size(ring),
        generation=weights,
        delay=lags,
        counts=days.of_model(seen.counts, np.nan),
        spans=spans,
        completeness=days.of_model(reports.diagnosis.completeness, 1.0),
        imported_pressure=np.convolve(imported, weights)[: len(imported)],
        holiday_variance=days.of_model(seen.holiday_variance, 0.0),
        offspring_dispersion=offspring_dispersion,
    )
    return Solver(problem).tune()


# Tuning is most of the work, and is the same wherever the slider of smoothness stands.
_tuned_lately = lru_cache(maxsize=5)(_tuned)


def _shortened(lags: GenerationTime | Delay) -> Floats:
    pmf = lags.pmf[: np.searchsorted(np.cumsum(lags.pmf), _MASS_KEPT) + 1]
    if len(pmf) > _LONGEST_LAG:
        raise InputError(f"The {lags.noun} runs past the {_LONGEST_LAG} days that Renewal allows.")
    return pmf / pmf.sum()


def _weekday_factors(solution: "Solution", cases: Cases, days: ModelDays) -> Floats:
    """The latest pattern, from Monday; or from day 1, if the cases have no dates."""
    terms = np.exp(solution.weekday_terms)
    return cases.from_monday(7 * terms / terms.sum(), days.first)
