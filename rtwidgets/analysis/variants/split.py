"""The split of each day's cases between variants (Bhatia et al. 2023).

Given their total it is multinomial, with shares in proportion to advantage × infection pressure.
R cancels, and what is left is a logistic regression with the log of the pressure as its offset.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from rtwidgets.analysis.variants.counts import VariantCounts
from rtwidgets.core.arrays import Bools, Floats, Ints
from rtwidgets.core.lags import GenerationTime
from rtwidgets.core.weekly import WEEK

# A day counts once this share of its possible infectors lie within the series.
_SHARE_OF_GENERATION_NEEDED = 0.99
# Cases of a variant with less pressure than this were brought in from elsewhere.
_LEAST_PRESSURE = 0.01
_FEWEST_CASES = 5
# A prior on the log advantage, too weak to matter unless a variant has no cases at all.
_PRIOR_PRECISION = 1e-3
_MOST_STEPS, _LARGEST_STEP, _SMALLEST_STEP = 100, 1.0, 1e-9
# With fewer weeks or regions than this, in effect, their scatter says nothing.
_FEWEST_GROUPS = 3


class SamplingError(NamedTuple):
    """Of each log advantage."""

    variance: Floats
    degrees_of_freedom: Floats


@dataclass(frozen=True, eq=False)
class VariantSplit:
    """Each row is one region on one day."""

    counts: Floats
    """Shape (rows, variants), like `pressure`."""
    pressure: Floats
    regions: Ints
    days: Ints

    @classmethod
    def of(cls, data: VariantCounts, generations: Sequence[GenerationTime]) -> "VariantSplit":
        pressure = np.empty_like(data.cases)
        usable = np.isfinite(data.typed).all(axis=0)
        for variant, generation in enumerate(generations):
            pressure[variant] = _weighted_past(np.nan_to_num(data.cases[variant]), generation)
            seen = _weighted_past(np.isfinite(data.cases[variant]), generation)
            usable &= seen >= _SHARE_OF_GENERATION_NEEDED
        present = pressure >= _LEAST_PRESSURE
        counts = np.where(present, data.typed, 0)
        usable &= (present.sum(axis=0) > 1) & (counts.sum(axis=0) > 0)
        regions, positions = np.nonzero(usable)
        return cls(
            counts[:, usable].T, (pressure * present)[:, usable].T, regions, data.days[positions]
        )

    def take(self, rows: Bools) -> "VariantSplit":
        return VariantSplit(
            self.counts[rows], self.pressure[rows], self.regions[rows], self.days[rows]
        )

    @cached_property
    def is_known(self) -> Bools:
        """For each variant but the reference, whether the two circulated together enough."""
        together = (self.pressure[:, :1] > 0) & (self.pressure[:, 1:] > 0)
        own, reference = (self.counts[:, 1:] * together).sum(axis=0), self.counts[:, 0] @ together
        return np.minimum(own, reference) >= _FEWEST_CASES

    @cached_property
    def log_advantage(self) -> Floats:
        """By Newton's method. The likelihood is concave."""
        logs = np.zeros(self.counts.shape[1] - 1)
        for _ in range(_MOST_STEPS):
            scores, informations = self._derivatives(logs)
            gradient = scores.sum(axis=0) - _PRIOR_PRECISION * logs
            step = np.linalg.solve(_with_prior(informations.sum(axis=0)), gradient)
            logs += step / max(np.abs(step).max() / _LARGEST_STEP, 1)
            if np.abs(step).max() < _SMALLEST_STEP:
                break
        return logs

    def shares(self, log_advantage: Floats) -> Floats:
        weights = self.pressure * np.exp(np.r_[0, log_advantage])
        return weights / weights.sum(axis=1, keepdims=True)

    def errors(self, overdispersion: bool) -> Iterator[SamplingError]:
        """That of chance alone; then how far the estimate moves without a row, week or region."""
        scores, informations = self._derivatives(self.log_advantage)
        chance = np.diag(np.linalg.inv(_with_prior(informations.sum(axis=0))))
        yield SamplingError(chance, np.full(len(chance), np.inf))
        if overdispersion and len(self.days):
            weeks = (self.days.max() - self.days) // WEEK
            for groups in (np.arange(len(scores)), weeks, self.regions):
                yield _jackknife(scores, informations, groups)

    def _derivatives(self, log_advantage: Floats) -> tuple[Floats, Floats]:
        """Each row's score and information."""
        shares, totals = self.shares(log_advantage)[:, 1:], self.counts.sum(axis=1)[:, None]
        expected = totals * shares
        informations = expected[:, :, None] * (np.eye(shares.shape[1]) - shares[:, None, :])
        return self.counts[:, 1:] - expected, informations


def warm_up_days(generations: Sequence[GenerationTime]) -> int:
    shares = (np.cumsum(each.pmf) for each in generations)
    return max(int(np.searchsorted(each, _SHARE_OF_GENERATION_NEEDED)) for each in shares)


def half_width(
    errors: Sequence[SamplingError], probability: float, extra_variance: Floats | float
) -> Floats:
    """Of the widest interval that any of the errors gives."""
    widest = np.max(
        [np.sqrt(variance) * special.stdtrit(df, probability) for variance, df in errors], axis=0
    )
    return np.hypot(widest, np.sqrt(extra_variance) * special.ndtri(probability))


def _jackknife(scores: Floats, informations: Floats, groups: Ints) -> SamplingError:
    _, positions = np.unique(groups, return_inverse=True)
    score, information = (
        np.zeros((positions.max() + 1, *each.shape[1:])) for each in (scores, informations)
    )
    np.add.at(score, positions, scores)
    np.add.at(information, positions, informations)
    # One Newton step from the estimate, in place of a fit without each group.
    moves = np.linalg.solve(_with_prior(information.sum(axis=0) - information), score[..., None])
    weights = np.diagonal(information, axis1=1, axis2=2)
    # A few groups may carry nearly all the weight, and then count as few (Kish's formula).
    effective = weights.sum(axis=0) ** 2 / np.maximum((weights**2).sum(axis=0), 1e-300)
    is_enough = effective >= _FEWEST_GROUPS
    variance = (moves[..., 0] ** 2).sum(axis=0) * (1 - 1 / np.maximum(effective, 1))
    return SamplingError(variance * is_enough, np.maximum(effective, _FEWEST_GROUPS) - 1)


def _with_prior(information: Floats) -> Floats:
    return information + _PRIOR_PRECISION * np.eye(information.shape[-1])


def _weighted_past(values: Floats | Bools, generation: GenerationTime) -> Floats:
    days = values.shape[-1]
    return np.array([np.convolve(each, generation.pmf[:days])[:days] for each in values])
