"""The pairs that are fitted, with each family's fit to them and what to beware of."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from rtwidgets.analysis.intervals.likelihood import PairLikelihood
from rtwidgets.analysis.intervals.posterior import FamilyFit
from rtwidgets.core.families import FAMILIES, POSITIVE_FAMILIES
from rtwidgets.core.notes import Note
from rtwidgets.core.pairs import Pairs, pairs_in_words

# The usual rule: a model within this of the lowest AIC is about as well supported.
_AIC_THAT_MATTERS = 4
_FEW_PAIRS = 20
# Beyond this many interquartile ranges from the quartiles, a mistyped date is the likelier cause.
_FAR_OUT = 8
# Truncation is likely to matter if this share of first events are a long interval from the end.
_SHARE_NEAR_THE_END = 0.2
_LONG_QUANTILE = 0.95


@dataclass(frozen=True, eq=False)
class PairSample:
    pairs: Pairs
    likelihood: PairLikelihood
    observed_until: float | None
    growth_rate: float
    source: str
    _fits: dict[str, FamilyFit] = field(default_factory=dict)

    @cached_property
    def has_negatives(self) -> bool:
        return bool(self.pairs.negative.any())

    @property
    def families(self) -> list[str]:
        return list(FAMILIES if self.has_negatives else POSITIVE_FAMILIES)

    @property
    def best_family(self) -> str:
        """A shift is a choice of ours, so a shifted family must be asked for."""
        if self.has_negatives:
            return "normal"
        return min(self.families, key=lambda name: (self.fit(name).is_unbounded, self.aic(name)))

    def fit(self, family: str) -> FamilyFit:
        if family not in self._fits:
            # A day beyond the most negative interval that the windows allow.
            shift = float(np.ceil(1 - self.likelihood.shortest.min())) * self.has_negatives
            self._fits[family] = FamilyFit.of(self.likelihood, FAMILIES[family], shift, self.pairs)
        return self._fits[family]

    def is_shifted(self, family: str) -> bool:
        """To a normal distribution a shift makes no difference."""
        return self.has_negatives and family != "normal"

    def aic(self, family: str) -> float:
        return 2 * (2 + self.is_shifted(family)) - 2 * self.fit(family).log_likelihood

    def notes(self, family: str) -> Iterator[Note]:
        yield from self._on_negatives(family)
        yield from self._on_outliers()
        yield from self._on_truncation(family)
        others = [name for name in self.families if not self.is_shifted(name)]
        best = min(others, key=self.aic)
        if (worse_by := self.aic(family) - self.aic(best)) > _AIC_THAT_MATTERS:
            words = f"A {FAMILIES[best].title} fits better: its AIC is lower by {worse_by:.0f}."
            yield Note("better_family", words)
        if self.pairs.count < _FEW_PAIRS:
            yield Note(
                "few_pairs",
                f"With {self.pairs.count} pairs, the tail rests on the family more than the data.",
            )

    def _on_negatives(self, family: str) -> Iterator[Note]:
        if self.has_negatives:
            negative, shift = self.pairs.negative, self.fit(family).shift
            how = f"a {FAMILIES[family].title} distribution"
            how += f" shifted back by {shift:.0f} days" if self.is_shifted(family) else ""
            share = self.pairs.average(negative)
            yield Note(
                "negative_intervals",
                f"The interval is negative in {pairs_in_words(self.pairs.take(negative))}, or "
                f"{share:.1%}. They are kept, and described by {how}. A generation time "
                "cannot be negative, so a gamma with the same mean and sd stands in for it; the "
                "true one has that mean, but probably a smaller sd. In an incubation period or a "
                "delay, such pairs are errors: correct them.",
            )

    def _on_outliers(self) -> Iterator[Note]:
        intervals = self.pairs.intervals
        low, high = self.pairs.quantile(0.25), self.pairs.quantile(0.75)
        reach = _FAR_OUT * max(high - low, 2)
        if (far := (intervals < low - reach) | (intervals > high + reach)).any():
            extreme = intervals[far][np.argmax(np.abs(intervals[far]))]
            yield Note(
                "outliers",
                f"The interval is far from the others in {pairs_in_words(self.pairs.take(far))}, "
                f"reaching {extreme:.0f} days. That sways the fit: check for a mistyped date.",
            )

    def _on_truncation(self, family: str) -> Iterator[Note]:
        windows, fit = self.pairs.windows, self.fit(family)
        # Pairs that all start at 0 have lost their calendar, and with it any sign of truncation.
        if self.observed_until is not None or np.ptp(windows[:, 0]) == 0:
            return
        long = fit.best.quantile(_LONG_QUANTILE) - fit.shift
        near = self.pairs.average(windows[:, :2].mean(axis=1) > windows[:, 3].max() - long)
        if near >= _SHARE_NEAR_THE_END:
            yield Note(
                "truncation",
                f"In {near:.0%} of the pairs, the first event is within {long:.0f} days of the "
                "last event of all. If observation ended then, long intervals are missing and the "
                "mean is too short.",
                in_python="Pass observed_until to say when observation ended.",
                on_page="Say when observation ended.",
            )
