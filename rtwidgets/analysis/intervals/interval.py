"""The result of fitting pairs."""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from rtwidgets.analysis.intervals.posterior import FamilyFit
from rtwidgets.analysis.intervals.sample import PairSample
from rtwidgets.core.arrays import Floats
from rtwidgets.core.errors import InputError
from rtwidgets.core.estimate import tail_probabilities
from rtwidgets.core.families import FAMILIES, POSITIVE_FAMILIES
from rtwidgets.core.lags import AnyLags, Delay, FittedLags, GenerationTime
from rtwidgets.core.notes import Note
from rtwidgets.core.pairs import Pairs, tally
from rtwidgets.core.parameters import number
from rtwidgets.core.result import Result
from rtwidgets.core.words import signed

if TYPE_CHECKING:
    from rtwidgets.charts.figure_content import FigureContent

_SAMPLES_FOR_LIMITS = (2584, 1597)
_LEAST_ROOM = 0.05  # days, between a mean and the shortest lag
# A stray sample with a longer tail would run past the longest lag, and slow every fit.
_LARGEST_SAMPLED_MEAN, _LARGEST_SAMPLED_SD = 150, 40
_MASS_THAT_IS_UNBOUNDED = 0.005
_HARDLY_BOUND = Note(
    "unbounded_mean",
    "The pairs hardly bound the mean from above, so the estimate is little more than a guess, and "
    "the upper limits may be too low.",
)
_DECIMALS = 2  # a quarter of an hour, so that code and links stay short


class Interval(Result, FittedLags):
    """The distribution of the time between two events, in days."""

    family: str
    """One of "gamma", "lognormal", "weibull" and "normal"."""

    def __init__(self, sample: PairSample, family: str, notes: Sequence[Note]) -> None:
        self.family, self._sample, self._earlier_notes = family, sample, notes
        self._fit = sample.fit(family)
        if self._fit.is_unbounded:
            raise InputError(
                f"These {sample.pairs.count:,} pairs cannot bound the mean: observation ended so "
                "soon that any longer interval explains them as well. Wait for more pairs, or use "
                "a preset."
            )

    @property
    def mean(self) -> float:
        """Of the maximum-likelihood fit, like `sd`, `median` and `parameters`."""
        return float(self._fit.best.mean - self._fit.shift)

    @property
    def sd(self) -> float:
        """The standard deviation."""
        return float(self._fit.best.sd)

    @property
    def median(self) -> float:
        """Half of the intervals are shorter."""
        return self.quantile(0.5)

    @property
    def naive_mean(self) -> float:
        """The plain mean of the pairs that were used, from the middles of their windows."""
        return self._sample.pairs.average(self._sample.pairs.intervals)

    @property
    def parameters(self) -> dict[str, float]:
        """shape and scale, meanlog and sdlog, or mean and sd; and any `shift` back, in days."""
        if self.family == "normal":
            return {"mean": self.mean, "sd": self.sd}
        own = {name: float(value) for name, value in self._fit.best.parameters.items()}
        return own | ({"shift": self._fit.shift} if self._fit.shift else {})

    @cached_property
    def generation(self) -> GenerationTime:
        """With the same mean and sd, no mass at lag 0, and samples from the posterior."""
        return self._as(GenerationTime)

    @cached_property
    def delay(self) -> Delay:
        """The same as a delay, which may have mass at lag 0."""
        return self._as(Delay)

    @cached_property
    def notes(self) -> tuple[Note, ...]:  # type: ignore[override]
        """What was done with the pairs, and what to beware of."""
        doubts = [] if is_bounded(self) else [_HARDLY_BOUND]
        return (*doubts, *self._sample.notes(self.family), *self._earlier_notes)

    def quantile(self, probability: float) -> float:
        """The days within which this share of the intervals lie."""
        share = number("probability", probability, 1e-9, 1 - 1e-9)
        return float(self._fit.best.quantile(share) - self._fit.shift)

    def to_frame(self, level: float = 0.95) -> pd.DataFrame:
        """The rows mean, sd and median: each `estimate`, with posterior `lower` and `upper`."""
        estimates = [self.mean, self.sd, self.median]
        limits = np.quantile(self._summaries, tail_probabilities(level), axis=1)
        # Where the best fit lies at a bound, the posterior is all on one side of it.
        lower, upper = np.minimum(limits[0], estimates), np.maximum(limits[1], estimates)
        columns = {"estimate": estimates, "lower": lower, "upper": upper}
        return pd.DataFrame(columns, ["mean", "sd", "median"])

    def comparison(self) -> pd.DataFrame:
        """Each family's `aic`, `mean`, `sd` and `median`, the best first."""
        rows = {name: _family_row(self._sample, name) for name in self._compared}
        table = pd.DataFrame(rows, ["aic", "mean", "sd", "median"]).T
        return table.rename_axis("family").sort_values("aic")

    def by_day(self) -> pd.DataFrame:
        """For each whole number of days, the share of the `pairs`, and that of each family's fit.

        A pair with wide windows is spread over the days that it allows. Under truncation the pairs
        lean to the left of the fits, which is the bias that the fits undo.
        """
        pairs = self._sample.pairs
        low = min(np.floor(np.min(pairs.windows[:, 2] - pairs.windows[:, 1])) + 1, 0)
        high = max(pairs.quantile(0.995), self.quantile(0.99))
        days = np.arange(low if self._sample.has_negatives else 0, np.ceil(high) + 2)
        fits = {name: _daily_shares(self._sample.fit(name), days) for name in self._compared}
        columns = {"pairs": _shares_of_pairs(pairs, days, fits[self.family]), **fits}
        return pd.DataFrame(columns, pd.Index(days.astype(int), name="days"))

    def _summary(self) -> list[str]:
        return ["Days between the events", answer_of(self), assumptions_of(self)]

    def _figure_content(self) -> "FigureContent":
        from rtwidgets.charts.intervals import pairs_chart

        source = self._sample.source and f"Source: {self._sample.source}."
        return self._captioned({"pairs": pairs_chart(self.by_day(), self.family)}, source)

    @property
    def _compared(self) -> list[str]:
        return list(dict.fromkeys([*self._sample.families, self.family]))

    @cached_property
    def _summaries(self) -> Floats:
        means, sds = self._fit.grid.samples(*_SAMPLES_FOR_LIMITS)
        medians = self._fit.family(means, sds).quantile(0.5)
        return np.array([means - self._fit.shift, sds, medians - self._fit.shift])

    def _as(self, kind: type[AnyLags]) -> AnyLags:
        floor = kind.shortest_lag + _LEAST_ROOM
        if self.mean < floor:
            raise InputError(
                f"The pairs' mean of {self.mean:.2f} days is too short for a {kind.noun}, which "
                f"needs over {floor:g}. Check which event comes first."
            )
        is_own = self.family in POSITIVE_FAMILIES and not self._fit.shift
        make = getattr(kind, self.family if is_own else "gamma")
        means, sds = self._fit.grid.samples()
        means = np.clip(means - self._fit.shift, floor, max(_LARGEST_SAMPLED_MEAN, self.mean))
        sds = np.clip(sds, _LEAST_ROOM, max(_LARGEST_SAMPLED_SD, self.sd))
        centre = make(self.mean, self.sd)
        return centre.with_samples(means.round(_DECIMALS).tolist(), sds.round(_DECIMALS).tolist())


def is_bounded(interval: Interval) -> bool:
    """Whether the posterior dies away before the longest mean that is searched."""
    grid, longest = interval._fit.grid, interval._fit.bounds[0, 1]
    reaches_it = np.isclose(grid.edges[0, -1], longest)
    return not (reaches_it and grid.mass_at_the_longest_means > _MASS_THAT_IS_UNBOUNDED)


def answer_of(interval: Interval) -> str:
    mean, sd, median = (
        signed(f"{row.estimate:.1f} days (95%: {row.lower:.1f} to {row.upper:.1f})")
        for row in interval.to_frame().itertuples()
    )
    sd, median = (text.replace("95%: ", "").replace(" days", "") for text in (sd, median))
    return f"The mean is {mean}, the sd {sd} and the median {median}."


def assumptions_of(interval: Interval) -> str:
    sample, title = interval._sample, FAMILIES[interval.family].title
    shifted = "shifted " * sample.is_shifted(interval.family)
    truncation = (
        "assuming that none was missed for being long"
        if sample.observed_until is None
        else "allowing for those not complete when observation ended"
    )
    growth = signed(f", with growth of {sample.growth_rate:.1%} a day") * bool(sample.growth_rate)
    return f"A {shifted}{title} fitted to {sample.pairs.count:,} pairs, {truncation}{growth}."


def _family_row(sample: PairSample, family: str) -> list[float]:
    fit = sample.fit(family)
    moments = fit.best.mean - fit.shift, fit.best.sd, fit.best.quantile(0.5) - fit.shift
    return [sample.aic(family), *(np.nan if fit.is_unbounded else float(x) for x in moments)]


def _daily_shares(fit: FamilyFit, days: Floats) -> Floats:
    """The chance that the two events' dates are so many days apart."""
    edges = np.r_[days[0] - 1, days, days[-1] + 1] + fit.shift
    return np.maximum(np.diff(fit.best.shortfall(edges), 2), 0)


def _shares_of_pairs(pairs: Pairs, days: Floats, fitted: Floats) -> Floats:
    """A pair counts on every day that its windows allow, in proportion to the fit."""
    middles = pairs.intervals
    reaches = np.maximum(pairs.windows @ np.array([-0.5, 0.5, -0.5, 0.5]) - 1, 0)
    spans = np.round([middles - reaches, middles + reaches]).T
    distinct, counts = tally(spans, pairs.weights)
    weights = ((days >= distinct[:, :1]) & (days <= distinct[:, 1:])) * (fitted + 1e-12)
    totals = weights.sum(axis=1)
    return (counts / np.where(totals > 0, totals, 1)) @ weights / pairs.count
