"""The Kalman estimator's parameters, and the steps from cases to R."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from math import ceil
from typing import Any, ClassVar, Literal

import numpy as np

from rtwidgets.core.arrays import Bools, Floats, placed, trailing_sum
from rtwidgets.core.cases import Cases, notes_on_days
from rtwidgets.core.errors import InputError
from rtwidgets.core.estimate import Estimate
from rtwidgets.core.estimator import Estimator
from rtwidgets.core.notes import Note
from rtwidgets.core.parameters import parameter, seed_parameter
from rtwidgets.core.pens import GREY, PINK, Pen
from rtwidgets.core.quality.diagnosis import diagnose
from rtwidgets.core.reasons import FEWEST_RELIABLE_CASES
from rtwidgets.core.uncertainty import Distribution, Draws, Formula, Normal, compacted
from rtwidgets.core.views import Line, View
from rtwidgets.estimators.common_notes import daily_count_notes, gap_notes, imported_notes
from rtwidgets.estimators.pressure import days_infectious_parameter

# Starting from one day's cases, the number infectious is within 10% after this many periods.
_PERIODS_TO_FORGET_START = 2.3
# About how far back the smoother carries a faulty count.
_DAYS_SMOOTHED_OVER = 7
# With fewer growth rates in its week, a day's R is mostly carried over from other days.
_FEWEST_RATES_IN_A_WEEK = 4


def _prior(default: float, label: str, help: str, slider: tuple[float, float]) -> Any:
    return parameter(
        default, min=1e-12, max=1e4, slider=slider, log=True, label=label, help=help, advanced=True
    )


class Kalman(Estimator):
    """R from the growth rate of the number infectious, smoothed by a Kalman filter."""

    pen: ClassVar[Pen] = Pen(PINK, "dash_dotted")
    takes_imported: ClassVar[bool] = True

    days_infectious: float = days_infectious_parameter(7.0)
    inference: Literal["bayes", "mle", "gibbs"] = parameter(
        "bayes",
        label="Inference",
        captions=("Bayesian (exact)", "Maximum likelihood", "Gibbs sampler"),
        help="The exact Bayesian posterior, maximum likelihood, or Gibbs sampling with R above 0.",
    )
    smoothed: bool = parameter(
        True,
        label="Use later days too",
        help="On: the smoother, with hindsight. Off: the filter, as known on each day.",
    )
    min_cases: int = parameter(
        100,
        min=1,
        max=10**9,
        slider=(1, 500),
        label="Cases before starting",
        help="Estimation starts once there have been this many cases in all.",
        by_outbreak={"small": 10, "medium": 10},
    )
    min_days: int = parameter(
        20,
        min=3,
        max=1000,
        slider=(3, 60),
        label="Fewest days",
        help="A series with fewer usable growth rates than this is refused.",
        advanced=True,
    )
    precision_shape: float = _prior(
        0.17985, "Precision prior: shape", "Gamma prior on 1 / the noise variance.", (0.01, 100)
    )
    precision_rate: float = _prior(
        0.00099, "Precision prior: rate", "Larger values expect noisier growth.", (1e-5, 1)
    )
    signal_shape: float = _prior(
        0.07781, "Signal prior: shape", "Gamma prior on the signal-to-noise ratio.", (0.01, 100)
    )
    signal_rate: float = _prior(
        0.54261, "Signal prior: rate", "Larger values expect a smoother R.", (0.01, 1000)
    )
    start_mean: float = parameter(
        0.35,
        min=-1,
        max=10,
        slider=(-0.2, 1),
        step=0.01,
        label="Starting growth: mean",
        help="The daily growth rate expected just before the first day.",
        advanced=True,
    )
    start_sd: float = parameter(
        0.5,
        min=0.001,
        max=100,
        slider=(0.01, 2),
        step=0.01,
        label="Starting growth: sd",
        help="How unsure that starting growth rate is.",
        advanced=True,
    )
    draws: int = parameter(
        4000,
        min=100,
        max=50_000,
        slider=(500, 20_000),
        step=500,
        label="Gibbs draws",
        help="Paths that the Gibbs sampler keeps.",
        advanced=True,
    )
    seed: int = seed_parameter()

    def estimate(self, cases: Cases) -> Estimate:
        # numba is slow to import, and a menu that lists this method should not pay for it.
        from rtwidgets.estimators.kalman.growth import growth_series

        growth = growth_series(cases, self.days_infectious, self.min_cases)
        usable = np.isfinite(growth.rate)
        if usable.sum() < self.min_days:
            raise InputError(
                Note(
                    "too_short",
                    f"The series is too short: after the first {self.min_cases} cases it has "
                    f"{usable.sum()} usable days, and Kalman needs {self.min_days}.",
                    in_python="Lower min_cases or min_days.",
                    on_page="Lower the cases before starting, or the fewest days.",
                )
            )
        # Unlike the smoother, the filter has nothing to say before its first observation.
        first = growth.first_day if self.smoothed else int(np.argmax(usable))
        centre = growth.rate[usable][0]
        level = self._infer(growth.rate[first:] - centre, centre)
        to_r = _LevelAsR(level.distribution, centre, self.days_infectious, first)
        return Estimate(
            cases,
            to_r.convert(level.mean),
            distribution=to_r,
            reasons=self._reasons(cases, growth.first_day, growth.infectious, usable),
            notes=[*_data_notes(cases, growth.outliers), *level.notes],
            looks_ahead=_DAYS_SMOOTHED_OVER if self.smoothed else 0,
            details={
                "growth": growth.rate,
                "smoothed_growth": placed(level.mean + centre, first, len(cases)),
                "infectious": growth.infectious,
                **level.details,
            },
        )

    def explanatory_view(self, estimate: Estimate) -> View:
        """The raw and the smoothed growth rate."""
        raw, level = (100 * estimate.details[key] for key in ("growth", "smoothed_growth"))
        return View(
            own_panel=[
                Line("Daily growth in the infectious, %", raw, GREY, width=1.2, dashes="dotted"),
                Line("Smoothed" if self.smoothed else "Filtered", level, width=2),
            ]
        )

    def _infer(self, growth: Floats, centre: float) -> "_Level":
        """The underlying level of growth rates from which `centre` has been taken."""
        from rtwidgets.estimators.kalman import gibbs, likelihood, quadrature
        from rtwidgets.estimators.kalman.local_level import Priors

        priors = Priors(
            self.precision_shape,
            self.precision_rate,
            self.signal_shape,
            self.signal_rate,
            self.start_mean - centre,
            self.start_sd**-2,
        )
        if self.inference == "mle" and self.smoothed:
            mean, sd, noise, ratio = likelihood.smoothed_fit(growth)
            fitted = {"noise_variance": noise, "signal_to_noise": ratio}
            return _Level(mean, Normal(mean, sd), details=fitted)
        if self.inference == "mle":
            mean, sd = likelihood.filtered_fit(growth)
            return _Level(mean, Normal(mean, sd))
        if self.inference == "gibbs" and self.smoothed:
            floor = -1 / self.days_infectious - centre
            paths = gibbs.sample(growth, priors, floor, self.draws, self.seed)
            paths.levels.sort(axis=0)
            return _Level(
                paths.levels.mean(axis=0),
                Draws(paths.levels),
                notes=tuple(_rejection_notes(paths.acceptance, paths.constrained)),
                details={"acceptance": paths.acceptance},
            )
        solve = quadrature.smoothed_posterior if self.smoothed else quadrature.filtered_posterior
        build = partial(solve, growth, priors)
        mixture = build()
        note = Note(
            "gibbs_not_used",
            "Gibbs sampling draws whole paths, which use later days. The filtered estimate shown "
            "is the exact posterior instead, clipped at 0.",
        )
        notes = (note,) if self.inference == "gibbs" else ()
        return _Level(mixture.mean(), Formula(build, mixture), notes)

    def _reasons(
        self, cases: Cases, first_day: int, infectious: Floats, usable: Bools
    ) -> dict[str, Bools]:
        began_mid_epidemic = first_day - 1 == np.argmax(cases.counts > 0)
        periods = _PERIODS_TO_FORGET_START if began_mid_epidemic else 1
        warm_up = ceil(periods * self.days_infectious)
        recent = max(7, round(self.days_infectious))
        recent_cases = trailing_sum(cases.counts * usable, recent)
        return {
            "warm_up": np.arange(len(cases)) < first_day + warm_up,
            "few_cases": np.minimum(recent_cases, infectious) < FEWEST_RELIABLE_CASES,
            "gaps": trailing_sum(usable, 7) < _FEWEST_RATES_IN_A_WEEK,
            "batches": diagnose(cases).mostly_skipped,
        }


@dataclass(frozen=True)
class _Level:
    mean: Floats
    distribution: Distribution
    notes: tuple[Note, ...] = ()
    details: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class _LevelAsR:
    """R = 1 + growth × days infectious, clipped at 0, over every day of the cases."""

    level: Distribution
    centre: float
    days_infectious: float
    first_day: int

    def convert(self, level: Floats) -> Floats:
        return self._pad(np.maximum(1 + (level + self.centre) * self.days_infectious, 0))

    def ppf(self, probability: float) -> Floats:
        return self.convert(self.level.ppf(probability))

    def sf(self, value: float) -> Floats:
        return self._pad(self.level.sf((value - 1) / self.days_infectious - self.centre))

    def compact(self) -> Distribution:
        return replace(self, level=compacted(self.level))

    def _pad(self, values: Floats) -> Floats:
        return np.concatenate([np.full(self.first_day, np.nan), values])


def _data_notes(cases: Cases, outliers: Bools) -> Iterator[Note]:
    yield from imported_notes(cases, "as the paper advises")
    yield from gap_notes(
        cases,
        "has no growth rate, and adds to the number infectious with a count interpolated from its "
        "neighbours",
        "counts as no new cases, and neither it nor the next has a growth rate",
    )
    words = "Implausibly fast growth on {days} was left out."
    yield from notes_on_days(cases, "outliers", outliers, words)
    yield from daily_count_notes(cases)


def _rejection_notes(acceptance: float, constrained: bool) -> Iterator[Note]:
    rejected = f"{1 - acceptance:.0%} of the Gibbs paths were rejected for having a negative R"
    if not constrained:
        words = f"{rejected}, so the constraint was dropped: these are all paths, clipped at 0."
        yield Note("constraint_dropped", words)
    elif acceptance < 0.5:
        words = f"{rejected}, so the constraint shapes this estimate strongly."
        yield Note("constraint_matters", words)
