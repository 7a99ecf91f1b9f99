"""Cori et al. (2013): a gamma posterior for R over sliding windows."""

from dataclasses import dataclass
from functools import partial
from typing import ClassVar

import numpy as np
from scipy import special

from rtwidgets.core import progress
from rtwidgets.core.arrays import Floats, Ints, trailing_sum
from rtwidgets.core.cases import Cases, notes_on_days
from rtwidgets.core.estimate import Estimate
from rtwidgets.core.estimator import Estimator
from rtwidgets.core.lags import GenerationTime
from rtwidgets.core.notes import Note
from rtwidgets.core.parameters import parameter
from rtwidgets.core.pens import AMBER, Pen
from rtwidgets.core.uncertainty import Distribution, Formula, Gamma, gamma_quantiles
from rtwidgets.core.views import View
from rtwidgets.estimators import pressure

# A Fibonacci lattice covers the (mean, sd) plane more evenly than random pairs, with no seed.
_PAIRS = 144
_LATTICE_STRIDE = 89  # the Fibonacci number before 144
# Wider tails would reach means and sds that nobody believes.
_TRUNCATION_IN_SDS = 2
# The prior gives over a fifth of the answer unless the pressure is this many times its rate.
_PRESSURE_OVER_PRIOR = 4
# A mean of 5 days may be computed as 4.999…, and must not round down.
_ROUNDING_ERROR = 1e-9
# A gamma has under 1e-11 of its mass further from its mean than this many sds...
_NEGLIGIBLE_BEYOND_SDS = 7
# ...and this much more, for the long tail that a small shape gives it.
_SKEW_ALLOWANCE = 20


class Cori(Estimator):
    """The standard method of EpiEstim: cases over infection pressure in a sliding window."""

    pen: ClassVar[Pen] = Pen(AMBER, "dashed")
    takes_imported: ClassVar[bool] = True
    takes_samples: ClassVar[bool] = True

    generation: GenerationTime = pressure.generation_parameter()
    window: int = pressure.window_parameter(7)
    prior_mean: float = parameter(
        5.0,
        min=0.01,
        max=100,
        slider=(0.5, 10),
        step=0.1,
        label="Prior mean",
        help="What R is believed to be before seeing any cases.",
        advanced=True,
    )
    prior_sd: float = parameter(
        5.0,
        min=0.01,
        max=100,
        slider=(0.1, 10),
        step=0.1,
        label="Prior sd",
        help="How unsure that belief is. Smaller values pull R towards the prior mean.",
        advanced=True,
    )
    mean_uncertainty: float = pressure.uncertainty_parameter("mean")
    sd_uncertainty: float = pressure.uncertainty_parameter("sd")

    def estimate(self, cases: Cases) -> Estimate:
        # The first day's cases have no possible infector, so the first window starts on day 2.
        first_end = max(self.window, int(self.generation.mean + _ROUNDING_ERROR))
        pressure.require_days(cases, self.window + 1, f"a window of {self.window} days")
        pressure.require_days(cases, first_end + 1, "this generation time")
        sums = pressure.WindowSums.of(cases, self.generation, self.window)
        defined = (np.arange(len(cases)) >= first_end) & (
            trailing_sum(cases.observed, self.window) > 0
        )
        prior_rate = self.prior_mean / self.prior_sd**2
        # The gamma posterior of the paper's web appendix 1.
        shape = self.prior_mean * prior_rate + sums.cases
        notes = list(pressure.data_notes(cases, pressure.LEFT_OUT_OF_SUMS))

        posterior: Distribution
        if self.mean_uncertainty or self.sd_uncertainty or self.generation.samples is not None:
            build = partial(self._mixture, cases, shape, prior_rate)
            mixture = build()
            posterior, mean = Formula(build, mixture), shape * (1 / mixture.rates).mean(axis=1)
            notes.append(Note("uncertain_lags", self._mixture_in_words()))
        else:
            rate = prior_rate + sums.pressure
            posterior, mean = Gamma(shape, rate), shape / rate

        prior_dominates = sums.pressure < _PRESSURE_OVER_PRIOR * prior_rate
        notes += notes_on_days(
            cases,
            "prior",
            defined & prior_dominates,
            "On {days} there were so few recent cases that the estimate leans on the prior mean of "
            f"{self.prior_mean:g}. Those days are marked unreliable.",
        )
        return Estimate(
            cases,
            np.where(defined, mean, np.nan),
            distribution=posterior,
            reasons={**sums.reasons, "prior": prior_dominates},
            notes=notes,
            lag=self.window // 2,
            looks_ahead=0,
            details={"pressure": sums.daily_pressure},
        )

    def explanatory_view(self, estimate: Estimate) -> View:
        """The infection pressure, over the cases."""
        return pressure.view(estimate)

    def _mixture_in_words(self) -> str:
        if (samples := self.generation.samples) is None:
            return (
                f"The estimate averages over {_PAIRS} gamma generation times, with means around "
                f"{self.generation.mean:.1f} days."
            )
        unused = self.mean_uncertainty or self.sd_uncertainty
        return (
            "The intervals include the uncertainty of the generation time: the estimate averages "
            f"over its {samples.shape[1]} samples"
            + (", in place of the standard errors that were set." if unused else ".")
        )

    def _mixture(self, cases: Cases, shape: Floats, prior_rate: float) -> "GammaMixture":
        samples = self.generation.samples
        pmfs = self._gammas_on_a_lattice() if samples is None else list(samples.T)
        infectors, sums = pressure.infectors(cases), np.empty((len(cases), len(pmfs)))
        for column, pmf in enumerate(pmfs):
            progress.report(column / len(pmfs))
            daily = np.convolve(infectors, pmf[: len(cases)])[: len(cases)]
            sums[:, column] = trailing_sum(daily * cases.observed, self.window)
        return GammaMixture(shape, prior_rate + sums)

    def _gammas_on_a_lattice(self) -> list[Floats]:
        points = np.arange(_PAIRS)
        mean, sd = self.generation.moments
        means = _truncated_normal(points, mean, self.mean_uncertainty, floor=1)
        sds = _truncated_normal(points * _LATTICE_STRIDE % _PAIRS, sd, self.sd_uncertainty, floor=0)
        return [GenerationTime.gamma(*pair).pmf for pair in zip(means, sds, strict=True)]


def _truncated_normal(ranks: Ints, centre: float, sd: float, floor: float) -> Floats:
    """Evenly spaced quantiles, cut on both sides alike so that the centre stays the mean."""
    if sd == 0:
        return np.full(len(ranks), centre)
    tail = special.ndtr(-min(_TRUNCATION_IN_SDS, (centre - floor) / sd))
    return centre + sd * special.ndtri(tail + (1 - 2 * tail) * (ranks + 0.5) / len(ranks))


@dataclass(frozen=True)
class GammaMixture:
    """Equally weighted gammas: a shape for each day, and rates with shape (days, components)."""

    shape: Floats
    rates: Floats

    def ppf(self, probability: float) -> Floats:
        from scipy.optimize import elementwise  # slow to import, and rarely needed

        def excess(log_r: Floats, day: Floats) -> Floats:
            # As a normal score it is nearly a straight line, which takes the solver few steps.
            share = np.clip(self._cdf(np.exp(log_r), day.astype(int)), 1e-300, 1 - 1e-16)
            return special.ndtri(share) - special.ndtri(probability)

        # The mixture's quantile lies between those of its extreme components.
        standard = np.maximum(gamma_quantiles(self.shape, probability), 1e-280)
        bracket = (
            np.log(standard / self.rates.max(axis=1)) - 1e-6,
            np.log(standard / self.rates.min(axis=1)) + 1e-6,
        )
        days = np.arange(len(self.shape), dtype=float)
        root = elementwise.find_root(
            excess, bracket, args=(days,), tolerances={"xatol": 1e-7, "fatol": 1e-7}
        )
        return np.exp(np.where(root.success, root.x, bracket[0]))

    def sf(self, value: float) -> Floats:
        days = np.arange(len(self.shape))
        return 1 - self._cdf(np.full(len(days), value), days)

    def _cdf(self, values: Floats, days: Ints) -> Floats:
        shape, scaled = np.broadcast_arrays(
            self.shape[days, None], self.rates[days] * values[:, None]
        )
        # With many cases most components lie far to one side, and gammainc is at its slowest.
        near = np.abs(scaled - shape) < _NEGLIGIBLE_BEYOND_SDS * np.sqrt(shape) + _SKEW_ALLOWANCE
        shares = (scaled > shape).astype(float)
        shares[near] = special.gammainc(shape[near], scaled[near])
        return shares.mean(axis=1)
