"""The chance of pairs whose events are both known only to a window (Reich et al. 2009).

Averaging F(SR - e) - F(SL - e) over the first event e gives second differences of the integral of
F. Each family has that integral in closed form, so no quadrature is needed.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from rtwidgets.core.arrays import Floats, Ints
from rtwidgets.core.families import Family
from rtwidgets.core.pairs import Pairs, tally

# An exact time is a window this wide, in days: narrow enough to give the density.
_INSTANT = 1e-3
# Under growth a first window is cut into pieces, within which the weight changes by this share.
_GROWTH_WITHIN_A_PIECE = 0.05
_MOST_PIECES = 128
# Finer times than hours are kept only while the pairs are few, since each costs its own work.
_MOST_DISTINCT_TIMES = 1000
_SMALLEST_CHANCE = 1e-300
_CELLS_AT_ONCE = 2_000_000


@dataclass(frozen=True, eq=False)
class PairLikelihood:
    """Each row of `chances` and `seen` is a distinct pair, and each column one of `gaps`."""

    gaps: Floats
    """Times from an edge of a first window to an edge of a second one."""
    chances: sparse.csr_array
    shortest: Floats
    """The least interval that each pair allows."""
    counts: Floats
    seen: sparse.csr_array | None
    """Under truncation, the chance that the pair was complete in time."""

    @classmethod
    def of(
        cls, observed: Pairs, observed_until: float | None, growth_rate: float
    ) -> "PairLikelihood":
        windows = observed.windows
        if len(np.unique(windows % 1)) > _MOST_DISTINCT_TIMES:
            windows = np.round(24 * windows) / 24
        windows = _with_width(windows)
        # Moving a pair by whole days changes nothing, and makes many of them the same.
        times = windows if observed_until is None else np.insert(windows, 4, observed_until, axis=1)
        timed = times - np.floor(windows[:, :1])
        distinct, counts = tally(timed, observed.weights)
        pairs, edges, weights = _first_edges(distinct[:, 0], distinct[:, 1], growth_rate)
        later = distinct[pairs, 2:].T
        gaps, places = np.unique(np.round(later - edges, 9), return_inverse=True)
        at_start, at_end, *at_close = (
            sparse.csr_array((weights, (pairs, each)), shape=(len(distinct), len(gaps)))
            for each in places.reshape(later.shape)
        )
        shortest = distinct[:, 2] - distinct[:, 1]
        return cls(gaps, at_end - at_start, shortest, counts, at_close[0] if at_close else None)

    def log(self, family: type[Family], means: Floats, sds: Floats, shift: float) -> Floats:
        """For each mean and sd of the interval plus `shift`."""
        step = max(_CELLS_AT_ONCE // max(self.chances.shape), 1)
        parts = (slice(start, start + step) for start in range(0, len(means), step))
        return np.concatenate([self._log(family, means[each], sds[each], shift) for each in parts])

    def _log(self, family: type[Family], means: Floats, sds: Floats, shift: float) -> Floats:
        gaps = self.gaps[:, None] + shift
        # The integral of F, less the straight line that it tends to. Left in, that line would
        # drown the chance of a long interval in rounding.
        curved = np.empty((len(gaps), len(means)))
        is_early = gaps < means
        for side, integral in ((is_early, Family.shortfall), (~is_early, Family.excess)):
            rows, columns = np.nonzero(side)
            curved[rows, columns] = integral(family(means[columns], sds[columns]), gaps[rows, 0])
        whole = curved + np.maximum(gaps - means, 0)
        is_long = self.shortest[:, None] + shift >= means
        chances = np.where(is_long, self.chances @ curved, self.chances @ whole)
        if self.seen is not None:
            seen = self.seen @ whole
            chances = np.divide(chances, seen, out=0 * seen, where=seen > _SMALLEST_CHANCE)
        return self.counts @ np.log(np.clip(chances, _SMALLEST_CHANCE, 1))


def _with_width(windows: Floats) -> Floats:
    starts, ends = windows[:, ::2], windows[:, 1::2]
    lacking = np.maximum(_INSTANT - (ends - starts), 0) / 2
    return np.stack([starts - lacking, ends + lacking], axis=2).reshape(-1, 4)


def _first_edges(starts: Floats, ends: Floats, growth_rate: float) -> tuple[Ints, Floats, Floats]:
    """For each edge of each piece of a first window: its pair, its time, and its weight.

    The weights turn the integral of F into the mean of F over the window, in which the first event
    is as likely as exp(growth_rate * time).
    """
    if growth_rate:
        finest = max(_GROWTH_WITHIN_A_PIECE / abs(growth_rate), max(ends - starts) / _MOST_PIECES)
        length = 2 ** np.floor(np.log2(min(finest, ends.max() + 1)))  # so that edges coincide
    else:
        length = ends.max() + 1
    pieces = (np.ceil(ends / length) - np.floor(starts / length)).astype(np.int64)
    pairs = np.repeat(np.arange(len(starts)), pieces)
    positions = np.arange(len(pairs)) - np.repeat(np.cumsum(pieces) - pieces, pieces)
    lattice = length * (np.floor(starts / length)[pairs] + positions)
    lefts, rights = np.maximum(lattice, starts[pairs]), np.minimum(lattice + length, ends[pairs])
    likeliest = (ends if growth_rate > 0 else starts)[pairs]
    density = np.exp(growth_rate * ((lefts + rights) / 2 - likeliest))
    density /= np.bincount(pairs, density * (rights - lefts))[pairs]
    return np.r_[pairs, pairs], np.r_[lefts, rights], np.r_[density, -density]
