"""A variant's R as a multiple of another's."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from rtwidgets.analysis.variants.counts import VariantCounts, Variants
from rtwidgets.analysis.variants.split import VariantSplit, half_width, warm_up_days
from rtwidgets.core import progress
from rtwidgets.core.arrays import Floats
from rtwidgets.core.cases import Counts
from rtwidgets.core.errors import InputError, known
from rtwidgets.core.estimate import Estimate, tail_probabilities
from rtwidgets.core.lags import GenerationTime
from rtwidgets.core.notes import Note
from rtwidgets.core.parameters import number
from rtwidgets.core.result import Result
from rtwidgets.core.sampled_lags import variance_from
from rtwidgets.core.sentences import lag_words
from rtwidgets.core.spans import with_spans
from rtwidgets.core.weekly import WEEK
from rtwidgets.core.words import listing
from rtwidgets.estimators import Method, as_estimator
from rtwidgets.simulate.inputs import Generation as Generation
from rtwidgets.simulate.inputs import generation_of_each

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from rtwidgets.charts.figure_content import FigureContent

_COLUMNS = ["advantage", "lower", "upper"]
_SCALES = (0.5, 0.625, 0.75, 0.875, 1, 1.125, 1.25, 1.375, 1.5)
_SHORTEST_MEAN = 1.1  # days
_DECIMALS_KEPT = 6  # so that a week's shares add up to its whole number again
_USUAL_WINDOW = 4 * WEEK


def variant_advantage(
    variants: Variants,
    generation: Generation | Mapping[str, Generation],
    *,
    total: Counts | str | None = None,
    reference: str | None = None,
    overdispersion: bool = True,
) -> "Advantage":
    """Each variant's R as a multiple of the reference's, in the same place on the same day.

    variants
        Cases by name, as in `{"wild": wild, "alpha": alpha}`: a Series each, or a frame with a
        column for each region. Or a frame from `read_variants`.
    generation
        One for all, or one for each name.
    total
        All cases, if `variants` counts only the sequenced samples; or its name among them, which
        need not be given if it is one such as "total".
    reference
        By default, the first.
    overdispersion
        Whether the intervals allow for the scatter between days, weeks and regions. Without it they
        allow for chance alone, as EpiEstim's do, and are far too narrow on real counts.
    """
    counts = VariantCounts.of(variants, total, reference)
    if isinstance(generation, Mapping):
        for name in generation:
            known("variant", name, counts.names)
    generations = list(generation_of_each(counts.names, generation).values())
    return Advantage(counts, generations, bool(overdispersion))


class Advantage(Result):
    """The advantage of each variant over the reference: 1.5 means an R that is 50% higher."""

    reference: str
    """The variant that the others are compared with."""
    generations: Mapping[str, GenerationTime]
    """What was assumed for each variant."""

    def __init__(
        self, counts: VariantCounts, generations: Sequence[GenerationTime], overdispersion: bool
    ) -> None:
        self.reference, *self._others = counts.names
        self.generations = dict(zip(counts.names, generations, strict=True))
        self._counts, self._overdispersion = counts, overdispersion
        self._split = VariantSplit.of(counts, generations)
        if not self._split.is_known.any():
            raise InputError(
                f"{self.reference!r} has too few cases together with {listing(self._others)} to "
                "compare them. Both must be circulating in the same region, after the first "
                f"{warm_up_days(generations)} days, which only build up the infection pressure."
            )

    def to_frame(self, level: float = 0.95) -> pd.DataFrame:
        """A row for each variant but the reference: `advantage`, `lower` and `upper`."""
        return self._frame(self._split, level, self._variance_from_samples)

    def by_region(self, level: float = 0.95) -> pd.DataFrame:
        """The same from each region alone, by variant and region. NaN where cases are too few."""
        split, regions = self._split, self._counts.regions
        parts = [split.take(split.regions == position) for position in range(len(regions))]
        return self._stacked(parts, pd.Index(regions, name="region"), level)

    def over_time(self, window: int = _USUAL_WINDOW, level: float = 0.95) -> pd.DataFrame:
        """The same from each `window` of days alone, by variant and last day, a week apart."""
        window, days = number("window", window, WEEK, kind=int), self._split.days
        ends = np.arange(days.max(), min(days.min() + window - 1, days.max()) - 1, -WEEK)[::-1]
        parts = [self._split.take((days > end - window) & (days <= end)) for end in ends]
        return self._stacked(parts, self._counts.calendar.index(ends), level)

    def by_generation_time(self, scales: Sequence[float] = _SCALES) -> pd.DataFrame:
        """The advantage with a generation time so many times as long, by variant and scale.

        In the column "all", every variant's is stretched. In "own", the reference's stays.
        """
        assumed, rows = list(self.generations.values()), []
        for position, scale in enumerate(scales):
            progress.report(position / len(scales))
            scaled = [_stretched(each, number("Each scale", scale, 0.1, 10)) for each in assumed]
            fits = (
                VariantSplit.of(self._counts, [first, *scaled[1:]])
                for first in (scaled[0], assumed[0])
            )
            rows.append([np.where(fit.is_known, np.exp(fit.log_advantage), np.nan) for fit in fits])
        index = pd.MultiIndex.from_product([self._others, scales], names=["variant", "scale"])
        return pd.DataFrame(np.transpose(rows, (2, 0, 1)).reshape(-1, 2), index, ["all", "own"])

    def shares(self) -> pd.DataFrame:
        """By day or week, each variant's "observed" share of the cases, and its "fitted" one."""
        counts, split = self._counts, self._split
        typed = np.nansum(counts.typed, axis=1).T
        fitted = np.zeros_like(typed)
        expected = split.shares(split.log_advantage) * split.counts.sum(axis=1, keepdims=True)
        np.add.at(fitted, split.days - counts.days[0], expected)
        # Where one variant circulates alone there is nothing to fit, and its cases count as seen.
        np.add.at(fitted, split.days - counts.days[0], -split.counts)
        is_fitted = np.isin(counts.days, split.days)[:, None]
        tables = {"observed": typed, "fitted": np.where(is_fitted, typed + fitted, np.nan)}
        totals = counts.by_report(typed).sum(axis=1).replace(0, np.nan)
        frames = {k: counts.by_report(each).div(totals, axis=0) for k, each in tables.items()}
        return pd.concat(frames, axis=1)

    def estimates(self, method: Method = "Cori") -> dict[str, Estimate]:
        """Each variant's R in all regions together, with its own generation time."""
        counts, estimator = self._counts, as_estimator(method)
        is_known = np.isfinite(counts.cases).any(axis=1)
        # As they were reported, since sharing a week among its days would hide an incomplete one.
        totals = counts.by_report(np.where(is_known, np.nansum(counts.cases, axis=1), np.nan).T)
        totals = totals.round(_DECIMALS_KEPT)
        return {
            name: estimator.adapted_to(generation).fit(with_spans(totals[name], days=counts.spans))
            for name, generation in self.generations.items()
            if totals[name].any()
        }

    @cached_property
    def notes(self) -> tuple[Note, ...]:  # type: ignore[override]
        """What was done to the counts, and what to beware of."""
        return (*self._on_changes(), *self._on_counts())

    def figure(self, chart: str | None = None, *, ax: "Axes | None" = None) -> "Figure":
        """A matplotlib figure of the "shares", and of the advantage by "time" and "region"."""
        return self._figure_content().figure(chart, ax)

    def _summary(self) -> list[str]:
        return ["Advantage of variants", answer_of(self), assumptions_of(self)]

    def _figure_content(self) -> "FigureContent":
        from rtwidgets.charts import variants

        names, overall = list(self.generations), self.to_frame()
        charts = {
            "shares": variants.shares_chart(self.shares()),
            "time": variants.time_chart(self.over_time(), overall, names, _USUAL_WINDOW),
        }
        if len(self._counts.regions) > 1:
            charts["region"] = variants.region_chart(self.by_region(), overall, names)
        return self._captioned(charts)

    @cached_property
    def _variance_from_samples(self) -> Floats | float:
        """Variants that share an uncertain generation time err together."""
        assumed = list(self.generations.values())
        variance: Floats | float = 0.0
        for uncertain in set(assumed):

            def refit(other: GenerationTime, uncertain: GenerationTime = uncertain) -> Floats:
                changed = [other if each == uncertain else each for each in assumed]
                return VariantSplit.of(self._counts, changed).log_advantage

            variance = variance + variance_from(uncertain, refit)
        return variance

    def _frame(
        self, split: VariantSplit, level: float, more_variance: Floats | float = 0
    ) -> pd.DataFrame:
        errors = list(split.errors(self._overdispersion))
        reach = half_width(errors, tail_probabilities(level)[1], more_variance)
        logs = np.where(split.is_known, split.log_advantage + np.outer([0, -1, 1], reach), np.nan)
        return pd.DataFrame(np.exp(logs.T), pd.Index(self._others, name="variant"), _COLUMNS)

    def _stacked(
        self, parts: Sequence[VariantSplit], index: pd.Index, level: float
    ) -> pd.DataFrame:
        frames = [self._frame(part, level, self._variance_from_samples) for part in parts]
        values = np.transpose(frames, (1, 0, 2)).reshape(-1, len(_COLUMNS))
        rows = pd.MultiIndex.from_product([self._others, index], names=["variant", index.name])
        return pd.DataFrame(values, rows, _COLUMNS)

    def _on_changes(self) -> Iterator[Note]:
        for where, table in (("over time", self.over_time()), ("by region", self.by_region())):
            for name, rows in table.groupby("variant", sort=False):
                if rows["lower"].max() > rows["upper"].min():
                    low, high = rows["advantage"].to_numpy()[
                        [rows["upper"].argmin(), rows["lower"].argmax()]
                    ]
                    yield Note(
                        "changing_advantage",
                        f"The advantage of {name} is not constant: {where} it goes from "
                        f"{low:.2f} to {high:.2f}, and those intervals do not overlap. The one "
                        "figure is an average.",
                    )

    def _on_counts(self) -> Iterator[Note]:
        if unknown := [
            n for n, ok in zip(self._others, self._split.is_known, strict=True) if not ok
        ]:
            yield Note(
                "too_few_cases",
                f"{listing(unknown)} had too few cases beside {self.reference!r} for an estimate.",
            )
        if self._counts.is_sampled:
            yield Note(
                "sequenced_samples",
                "The variants' counts are taken to be sequenced samples: a random choice from "
                "the total, dated as its cases are.",
            )
        if self._counts.spans.max() > 1:
            yield Note(
                "weekly", "Totals for a week were shared among its days along a smooth curve."
            )
        if np.any(self._variance_from_samples):
            yield Note(
                "uncertain_generation",
                "The intervals include the uncertainty of the generation time.",
            )
        if not self._overdispersion:
            yield Note(
                "chance_alone",
                "The intervals allow for chance alone, so on real counts they are far too narrow.",
            )
        yield Note(
            "other_explanations",
            "A variant can also gain by evading immunity, by a shorter generation time, or by "
            "being brought in from elsewhere. Counts cannot tell those from transmissibility.",
        )


def answer_of(advantage: Advantage) -> str:
    return " ".join(
        f"The R of {name} is {row['advantage']:.2f} times (95%: {row['lower']:.2f} to "
        f"{row['upper']:.2f}) that of {advantage.reference}."
        for name, row in advantage.to_frame().dropna().iterrows()
    )


def assumptions_of(advantage: Advantage) -> str:
    lags = advantage.generations
    if len(set(lags.values())) == 1:
        words = f"{lag_words(lags[advantage.reference])} for every variant"
    else:
        words = " and ".join(f"{lag_words(each)} for {name}" for name, each in lags.items())
    return f"This assumes a generation time of {words}, and one advantage everywhere and always."


def _stretched(generation: GenerationTime, scale: float) -> GenerationTime:
    mean, sd = generation.moments
    if scale == 1:
        return generation
    return GenerationTime.gamma(max(scale * mean, _SHORTEST_MEAN), max(scale * sd, 0.1))
