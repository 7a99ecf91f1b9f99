"""The Hawkes estimator's parameters, and the steps from cases to an estimate."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from math import ceil
from typing import TYPE_CHECKING, ClassVar, Literal

import numpy as np

from rtwidgets.core import progress
from rtwidgets.core.arrays import Bools, Floats, centred_sum, moved_back, placed, trailing_sum
from rtwidgets.core.cases import Cases, notes_on_days
from rtwidgets.core.errors import InputError
from rtwidgets.core.estimate import Estimate
from rtwidgets.core.estimator import Estimator
from rtwidgets.core.fault_marks import days_felt
from rtwidgets.core.lags import GenerationTime
from rtwidgets.core.notes import Note
from rtwidgets.core.parameters import parameter, seed_parameter
from rtwidgets.core.pens import AMBER, HEAVY, PURPLE, Pen
from rtwidgets.core.quality import patterns
from rtwidgets.core.quality.diagnosis import diagnose
from rtwidgets.core.reasons import FEWEST_RELIABLE_CASES
from rtwidgets.core.uncertainty import Draws, Padded
from rtwidgets.core.views import Bars, Line, View
from rtwidgets.estimators import pressure
from rtwidgets.estimators.common_notes import daily_count_notes, gap_notes
from rtwidgets.estimators.hawkes import preparation

if TYPE_CHECKING:
    from rtwidgets.estimators.hawkes.likelihood import Data

# Two generations of COVID-19: one to infect, and one to show whom they infected.
_FEWEST_DAYS = 10
# The rest of the generation time's tail costs time and changes nothing.
_MASS_KEPT = 0.9999
_MOST_RING_ENTRIES = 100_000_000  # 400 MB
# The chains run in batches, so that progress shows and Cancel takes effect between them.
_BATCHES = 20
# The first tenth is dropped, while the chains forget where they started.
_BURN_IN_BATCHES = 2
# Longer chains are thinned to this, which bounds the memory.
_MOST_DRAWS_PER_BATCH = 50
# Chains that differ by this much in R on a day have put a change on different days.
_DAILY_DISAGREEMENT = 0.15
# Chains that have mixed differ by about a tenth of this on average, and on a smaller share of days.
_MEAN_DISAGREEMENT = 0.05
# So few effective particles cannot give a 95% interval.
_COLLAPSE = 10
# Below this the counts are as good as Poisson, whose likelihood is the more accurate to compute.
_LEAST_DISPERSION = 1e-6
# Where the fit misses the counts of a month by this factor, so does R.
_MISFIT_FACTOR, _MISFIT_REACH_DAYS = 1.15, 14
_POOR_FIT = (
    "The fit misses the counts after {days}, so R is marked unreliable there. One overdispersion "
    "cannot suit both large and small counts, or outliers: fit one wave at a time, or mask the "
    "outliers."
)


@dataclass(frozen=True)
class _Posterior:
    ordered: Floats
    change_probability: Floats
    disputed: Bools
    notes: list[Note]
    details: dict[str, float]


class Hawkes(Estimator):
    """Finds the days on which R jumped, and holds it steady in between."""

    pen: ClassVar[Pen] = Pen(PURPLE, "dashed", HEAVY)
    takes_imported: ClassVar[bool] = True

    generation: GenerationTime = pressure.generation_parameter("covid19_koyama")
    jump_scale: float = parameter(
        0.001,
        min=1e-6,
        max=1,
        slider=(1e-4, 0.1),
        log=True,
        label="Jump scale",
        help="The scale of R's daily Cauchy steps. Larger values find more changes.",
    )
    sampler: Literal["changepoint", "particles"] = parameter(
        "changepoint",
        label="Sampler",
        captions=("Change points (fast)", "Particles (the paper's)"),
        help="Two Metropolis chains over the whole path, or the authors' particle smoother.",
    )
    adjust_weekdays: bool = parameter(
        True, label="Adjust for weekdays", help="Divide each count by its weekday's share."
    )
    sweeps: int = parameter(
        1500,
        min=20,
        max=100_000,
        slider=(500, 20_000),
        step=500,
        label="Sweeps",
        help="The length of each of the two chains.",
        advanced=True,
    )
    particles: int = parameter(
        100_000,
        min=100,
        max=1_000_000,
        slider=(10_000, 1_000_000),
        step=10_000,
        label="Particles",
        help="For the particle smoother. The paper uses a million.",
        advanced=True,
    )
    estimate_dispersion: bool = parameter(
        True, label="Estimate the overdispersion", help="Off: use the value below.", advanced=True
    )
    dispersion: float = parameter(
        0.0,
        min=0,
        max=1e9,
        slider=(0, 100),
        step=1,
        label="Overdispersion",
        help="A count's variance is its mean times 1 plus this.",
        advanced=True,
    )
    spontaneous_rate: float = parameter(
        0.0,
        min=0,
        max=1e9,
        slider=(0, 20),
        step=0.1,
        label="Spontaneous cases a day",
        help="Expected each day with no infector among the cases, as from animals or abroad.",
        advanced=True,
        stated_as="spontaneous cases ({} a day)",
    )
    seed: int = seed_parameter()

    def estimate(self, cases: Cases) -> Estimate:
        # numba is slow to import, and a menu that lists this method should not pay for it.
        from rtwidgets.estimators.hawkes.likelihood import tabulate

        first = int(np.argmax(pressure.infectors(cases) > 0))
        stop = int(np.flatnonzero(cases.observed)[-1]) + 1
        if stop - first < _FEWEST_DAYS:
            raise InputError(
                f"The series is too short: it has {stop - first} days from its first case, and "
                f"Hawkes needs {_FEWEST_DAYS}."
            )
        history, factors = cases.counts[first:stop], None
        if self.adjust_weekdays and not cases.weekly.all():
            factors = preparation.weekday_factors(cases.reported[first:stop])
        history = history if factors is None else preparation.adjusted(history, factors)
        counts = np.where(cases.observed[first:stop], history, np.nan)
        dispersion = (
            preparation.overdispersion(counts) if self.estimate_dispersion else self.dispersion
        )
        pmf = self.generation.pmf
        weights = pmf[: np.searchsorted(np.cumsum(pmf), _MASS_KEPT) + 2]
        infectors = history + np.maximum(cases.imported[first:stop], 0)
        used_dispersion = dispersion if dispersion > _LEAST_DISPERSION else 0.0
        data = tabulate(counts, infectors, weights, used_dispersion, self.spontaneous_rate)
        posterior = self._particles(data) if self.sampler == "particles" else self._chains(data)

        def by_day(values: Floats | Bools) -> Floats:
            return placed(values, first, len(cases))

        median = Draws(posterior.ordered).ppf(0.5)
        fitted = (
            self.spontaneous_rate + np.convolve(infectors[:-1] * median, weights)[: len(counts)]
        )
        misfit = by_day(self._misfit(counts, fitted)) == 1
        reasons = self._reasons(cases, first, stop)
        reasons["not_converged"] = by_day(posterior.disputed) == 1
        is_otherwise_reliable = ~np.logical_or.reduce(list(reasons.values()))
        details = {
            "cleaned": by_day(history),
            "fitted": by_day(fitted),
            "change_probability": by_day(posterior.change_probability),
            "dispersion": dispersion,
            **posterior.details,
        }
        if factors is not None:
            details["weekday_factors"] = cases.from_monday(factors, first)
        return Estimate(
            cases,
            by_day(median),
            distribution=Padded(Draws(posterior.ordered), first, len(cases)),
            reasons={**reasons, "poor_fit": misfit},
            notes=[
                *self._data_notes(cases, factors),
                *posterior.notes,
                *notes_on_days(cases, "poor_fit", misfit & is_otherwise_reliable, _POOR_FIT),
            ],
            kind="case",
            lag=-self.generation.mean,
            looks_ahead=days_felt(self.generation),
            smoothed_counts=by_day(history),
            details=details,
        )

    def explanatory_view(self, estimate: Estimate) -> View:
        """The chance of a change on each day. A click masks a day."""
        details = estimate.details
        chance = 100 * details["change_probability"]
        return View(
            over_cases=[
                Line("Adjusted", details["cleaned"], AMBER, width=1.2, dashes="dotted"),
                Line("Fitted", details["fitted"]),
            ],
            own_panel=[
                Bars("Chance that R changed, %", chance, readout="Chance of a change: {:.0f}%")
            ],
            weekdays=details.get("weekday_factors"),
            click_masks=True,
        )

    def _particles(self, data: "Data") -> _Posterior:
        from rtwidgets.estimators.hawkes.particles import smooth

        if self.particles * data.offspring.shape[1] > _MOST_RING_ENTRIES:
            most = _MOST_RING_ENTRIES // data.offspring.shape[1]
            raise InputError(f"With so long a generation time, particles must be at most {most:,}.")
        result = smooth(data, self.jump_scale, self.particles, np.random.default_rng(self.seed))
        collapse = Note(
            "particles_collapsed",
            "The particles collapsed onto a few paths, usually at an outlier, so the intervals are "
            "too narrow. Mask that day, or use the change-point sampler.",
        )
        return _Posterior(
            result.quantiles,
            result.change_probability,
            np.zeros(len(result.change_probability), bool),
            [collapse] if result.fewest_effective < _COLLAPSE else [],
            {"log_marginal_likelihood": result.log_marginal_likelihood},
        )

    def _chains(self, data: "Data") -> _Posterior:
        from rtwidgets.estimators.hawkes.changepoint import Chain
        from rtwidgets.estimators.hawkes.likelihood import JUMP

        sweeps = self.sweeps // _BATCHES
        thinning = ceil(sweeps / _MOST_DRAWS_PER_BATCH)
        with ThreadPoolExecutor(2) as pool:
            streams = np.random.default_rng(self.seed).spawn(2)
            chains = list(pool.map(lambda random: Chain(data, self.jump_scale, random), streams))
            batches = []
            for done in range(_BATCHES):
                progress.report(done / _BATCHES)
                batches.append(
                    list(pool.map(lambda chain: chain.run(sweeps // thinning, thinning), chains))
                )
        paths = np.concatenate(batches[_BURN_IN_BATCHES:], axis=1)  # (chains, draws, days)
        first, second = (Draws(np.sort(path, axis=0)).ppf(0.5) for path in paths)
        gaps = np.abs(first - second)
        pooled = paths.reshape(-1, paths.shape[2])
        changes = np.r_[0, (np.abs(np.diff(pooled, axis=1)) >= JUMP).mean(axis=0)]
        disputed, notes = gaps > _DAILY_DISAGREEMENT, []
        if gaps.mean() > _MEAN_DISAGREEMENT or disputed.mean() > _MEAN_DISAGREEMENT:
            words = (
                f"The two chains disagree: by {gaps.mean():.2f} on average, and by over "
                f"{_DAILY_DISAGREEMENT} on {disputed.sum()} days, which are marked unreliable. "
                "Run more sweeps, or mask outliers."
            )
            notes.append(Note("not_converged", words))
        return _Posterior(
            np.sort(pooled, axis=0), changes, disputed, notes, {"chain_difference": gaps.mean()}
        )

    def _reasons(self, cases: Cases, first: int, stop: int) -> dict[str, Bools]:
        """A day's R shows in the counts of the generation after it."""
        day, generation = np.arange(len(cases)), self.generation.mean
        reach = max(round(generation), 7)
        later = trailing_sum((cases.counts * cases.observed)[::-1], reach)[::-1]
        return {
            "warm_up": day < first + generation,
            "too_recent": day >= stop - generation,
            "few_cases": np.minimum(centred_sum(cases.counts, 3), 2 * later)
            < FEWEST_RELIABLE_CASES,
            "batches": diagnose(cases).mostly_skipped,
        }

    def _misfit(self, counts: Floats, fitted: Floats) -> Bools:
        """Dated by the infectors. The first day's count has none to explain it."""
        is_fitted = np.isfinite(counts) & (np.arange(len(counts)) > 0)
        seen, expected = (np.where(is_fitted, each, 0) for each in (counts, fitted))
        missed = patterns.far_apart(seen, expected, _MISFIT_REACH_DAYS, _MISFIT_FACTOR)
        # Between too many cases and too few, the totals agree by accident.
        earlier = trailing_sum(missed, _MISFIT_REACH_DAYS) > 0
        later = trailing_sum(missed[::-1], _MISFIT_REACH_DAYS)[::-1] > 0
        return moved_back(earlier & later, round(self.generation.mean), fill=False)

    def _data_notes(self, cases: Cases, factors: Floats | None) -> Iterator[Note]:
        yield from gap_notes(
            cases, "is skipped, and infects others with a count interpolated from its neighbours"
        )
        yield from daily_count_notes(cases)
        if self.adjust_weekdays and factors is None and not cases.weekly.all():
            words = "One weekday never has cases, so the counts were not adjusted for weekdays."
            yield Note("weekdays_not_adjusted", words)
