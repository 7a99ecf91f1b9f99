"""The SIR + bootstrap estimator's parameters, and the steps from cases to an estimate."""

from collections.abc import Iterator
from typing import ClassVar, Literal

import numpy as np

from rtwidgets.core import progress
from rtwidgets.core.arrays import Bools, Floats, centred_sum, placed
from rtwidgets.core.cases import Cases, notes_on_days
from rtwidgets.core.errors import InputError
from rtwidgets.core.estimate import Estimate
from rtwidgets.core.estimator import Estimator
from rtwidgets.core.notes import Note
from rtwidgets.core.parameters import parameter, seed_parameter
from rtwidgets.core.pens import HEAVY, RED, TEAL, Pen
from rtwidgets.core.quality.diagnosis import diagnose
from rtwidgets.core.reasons import FEWEST_RELIABLE_CASES
from rtwidgets.core.uncertainty import Draws, Padded
from rtwidgets.core.views import Band, Line, Points, View
from rtwidgets.estimators.common_notes import daily_count_notes, imported_notes
from rtwidgets.estimators.pressure import days_infectious_parameter
from rtwidgets.estimators.sir_bootstrap import knots

# With less than two weeks, the trend and the residuals cannot be told apart.
_FEWEST_DAYS = 14
# A residual beyond this multiple of its quartile is an outlier: over three sds, for normal ones.
_OUTLIER_QUARTILES = 5
# A smaller residual is rounding error, even where the quartiles are zero.
_LEAST_OUTLIER = 1e-9
# Enough for numpy to be efficient, and few enough to bound the memory and to report progress.
_REPLICATES_AT_ONCE = 200
# The start leaves out the infectious already there. That error has mostly gone by then.
_WARM_UP_PERIODS = 1.4
# About how far in from the end the smoothing feels the reflection.
_REFLECTED_DAYS = 10
_WIDEST_HALF = 1.0  # a 50% interval wider than this says nothing about R


class SIRBootstrap(Estimator):
    """Solves an SIR model backwards from smoothed counts, and bootstraps the interval."""

    title: ClassVar[str] = "SIR-bootstrap"
    pen: ClassVar[Pen] = Pen(TEAL, "dash_dotted", HEAVY)
    takes_imported: ClassVar[bool] = True

    days_infectious: float = days_infectious_parameter(15.0)
    testing_rate: float = parameter(
        1 / 15,
        min=0.001,
        max=1,
        slider=(0.01, 0.5),
        step=0.01,
        label="Testing rate",
        help="The share of the untested infectious who test positive each day.",
    )
    ends: Literal["padded", "reflected"] = parameter(
        "padded",
        label="Ends",
        captions=("Continue the trend", "Reflect (the paper's)"),
        help="How smoothing treats the ends. Reflection pulls the latest R towards 1.",
    )
    knots: Literal["greedy", "paper"] = parameter(
        "greedy",
        label="Knots",
        captions=("Greedy, on log counts", "Splines (the paper's)"),
        help="How the corners of the trend are placed. The paper's rule is slow on long series.",
    )
    start_cases: float = parameter(
        0.0,
        min=0,
        max=1e9,
        slider=(0, 200),
        step=1,
        label="Daily cases to start (0: automatic)",
        help="Start on the first day with this many cases, and not by the paper's quartile rule.",
        by_outbreak={"small": 1, "medium": 1},
        advanced=True,
    )
    replicates: int = parameter(
        1000,
        min=20,
        max=10_000,
        slider=(100, 5000),
        step=100,
        label="Replicates",
        help="Resampled series behind the intervals.",
        advanced=True,
    )
    seed: int = seed_parameter()
    formula: Literal["discrete", "continuous"] = parameter(
        "discrete",
        label="Time in the model",
        captions=("Daily steps (formula 12)", "Continuous (formula 10)"),
        help="Solve the model's difference equations, as the paper does, or its differential ones.",
        advanced=True,
    )

    def estimate(self, cases: Cases) -> Estimate:
        first, stop = self._span(cases)
        counts = np.nan_to_num(cases.reported[first:stop])
        positive = counts > 0
        corners = (knots.greedy_knots if self.knots == "greedy" else knots.papers_knots)(counts)
        trend, _ = knots.fit_curve(counts, corners)
        residuals = np.log(np.where(positive, counts, 1)) - trend
        low, high = _OUTLIER_QUARTILES * np.quantile(residuals[positive], [0.25, 0.75])
        low, high = min(low, -_LEAST_OUTLIER), max(high, _LEAST_OUTLIER)
        outliers = positive & ((residuals < low) | (residuals > high))
        smoothed, r = self._solve((trend + residuals * (positive & ~outliers))[:, None])
        fan, replicated = self._bootstrap(trend, residuals, positive)

        def by_day(values: Floats | Bools) -> Floats:
            return placed(values, first, len(cases))

        spread = Draws(replicated).ppf(0.75) - Draws(replicated).ppf(0.25)
        replaced = by_day(outliers | ~positive) > 0
        return Estimate(
            cases,
            by_day(r[:, 0]),
            distribution=Padded(Draws(replicated), first, len(cases)),
            reasons={
                **self._reasons(cases, first, stop, by_day(smoothed[:, 0])),
                "wide_interval": by_day(spread) >= _WIDEST_HALF,
            },
            notes=self._notes(cases, first, replaced, by_day(r[:, 0]) < 0),
            modelled_delay=1 / (self.testing_rate + 1 / self.days_infectious),
            allowed_for=replaced,
            smoothed_counts=by_day(smoothed[:, 0]),
            details={
                "trend": by_day(np.exp(trend)),
                "knots": by_day(np.isin(np.arange(len(counts)), corners)) > 0,
                "replaced": replaced,
                "cleaned": by_day(smoothed[:, 0]),
                "fan_lower": by_day(fan[0]),
                "fan_upper": by_day(fan[1]),
            },
        )

    def explanatory_view(self, estimate: Estimate) -> View:
        """The knots, the smoothed counts and the bootstrap's fan."""
        details = estimate.details
        trend = details["trend"]
        at_knots = np.where(details["knots"], trend, np.nan)
        return View(
            over_cases=[
                Band("Bootstrap", details["fan_lower"], details["fan_upper"]),
                Line("Smoothed", details["cleaned"]),
                Points("Knots", at_knots, RED, joined_by=trend, readout="A knot of the trend"),
            ]
        )

    def _span(self, cases: Cases) -> tuple[int, int]:
        """From the day on which the disease is established to the last with cases."""
        counts = np.nan_to_num(cases.reported)
        sizeable = counts[counts >= FEWEST_RELIABLE_CASES]
        if self.start_cases or not len(sizeable):
            established = counts >= (self.start_cases or FEWEST_RELIABLE_CASES)
        else:
            quartile = np.quantile(sizeable, 0.25)
            established = counts > quartile if sizeable.max() > quartile else counts >= quartile
        if not established.any():
            raise _refusal(
                "few_cases",
                f"The cases are too few: no day has {self.start_cases or FEWEST_RELIABLE_CASES:g}, "
                f"where {self.title} starts.",
            )
        first = int(np.argmax(established))
        if (usable := (counts[first:] > 0).sum()) < _FEWEST_DAYS:
            raise _refusal(
                "too_short",
                f"The series is too short: it has {usable} days with cases once the disease is "
                f"established, and {self.title} needs {_FEWEST_DAYS}.",
            )
        return first, int(np.flatnonzero(counts > 0)[-1]) + 1

    def _solve(self, log_counts: Floats) -> tuple[Floats, Floats]:
        from rtwidgets.estimators.sir_bootstrap import pipeline  # scipy.fft is slow to import

        counts = pipeline.smooth(log_counts, padded=self.ends == "padded")
        solve = (
            pipeline.reproduction_number
            if self.formula == "discrete"
            else pipeline.continuous_reproduction_number
        )
        return counts, solve(counts, 1 / self.days_infectious, self.testing_rate, counts[0])

    def _bootstrap(self, trend: Floats, residuals: Floats, defined: Bools) -> tuple[Floats, Floats]:
        """The 95% range of resampled counts; and each day's sorted R, shape (replicates, days)."""
        from rtwidgets.estimators.sir_bootstrap.pipeline import LARGEST_LOG, wild_noise

        random, r = np.random.default_rng(self.seed), np.empty((len(trend) - 1, self.replicates))
        for done in range(0, self.replicates, _REPLICATES_AT_ONCE):
            progress.report(done / self.replicates)
            size = min(_REPLICATES_AT_ONCE, self.replicates - done)
            log_counts = trend[:, None] + wild_noise(residuals, defined, size, random)
            r[:, done : done + size] = self._solve(log_counts)[1]
            if not done:
                fan = np.exp(np.quantile(log_counts, [0.025, 0.975], axis=1).clip(max=LARGEST_LOG))
        r.sort(axis=1)
        return fan, r.T

    def _reasons(self, cases: Cases, first: int, stop: int, smoothed: Floats) -> dict[str, Bools]:
        day = np.arange(len(cases))
        return {
            "warm_up": day < first + _WARM_UP_PERIODS * self.days_infectious,
            "too_recent": day >= stop - (_REFLECTED_DAYS if self.ends == "reflected" else 0),
            "few_cases": smoothed < FEWEST_RELIABLE_CASES,
            "gaps": centred_sum(cases.reported > 0, 3) < 3,
            "batches": diagnose(cases).mostly_skipped,
        }

    def _notes(self, cases: Cases, first: int, replaced: Bools, negative: Bools) -> Iterator[Note]:
        yield from imported_notes(cases, "since this method has no place for them")
        if (cases.counts[:first] > 0).any():
            start = cases.calendar.words(cases.first_day + first)
            words = f"The estimate starts on {start}, when the disease counts as established."
            yield Note("late_start", words, days=cases.index[:first])
        for code, kind, days in (
            ("not_reported", "Not reported", np.isnan(cases.reported)),
            ("negative_counts", "Negative corrections", cases.reported < 0),
            ("outliers", "Zeros or outliers", cases.observed),
        ):
            words = f"{kind} on {{days}}. Such a day takes the trend's value."
            yield from notes_on_days(cases, code, days & replaced, words)
        yield from daily_count_notes(cases)
        yield from notes_on_days(
            cases,
            "negative_r",
            negative,
            "R is negative on {days}: cases fell faster than the SIR model allows. Those days are "
            "marked unreliable. Fewer days infectious may fit better.",
        )
        if self.ends == "reflected":
            words = "Reflection pulls the latest R towards 1, so the last days are unreliable."
            yield Note("too_recent", words)


def _refusal(code: str, words: str) -> InputError:
    advice = "Lower the daily cases to start."
    return InputError(Note(code, words, in_python="Set start_cases lower.", on_page=advice))
