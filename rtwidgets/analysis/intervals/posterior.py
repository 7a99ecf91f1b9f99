"""One family's best fit to the pairs, and the posterior around it on a grid.

The coordinates are the logs of the mean and of sd / mean, and the prior is flat in both.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from rtwidgets.analysis.intervals.likelihood import PairLikelihood
from rtwidgets.core.arrays import Floats
from rtwidgets.core.families import Family
from rtwidgets.core.pairs import Pairs

_SD_OVER_MEAN = (0.02, 5.0)
_SHORTEST_MEAN = 0.02  # days
# Truncated pairs may not rule out any mean, however long. The search ends at this many times the
# longest interval that they allow.
_LONGEST_MEAN_OVER_PAIRS = 5
_NEAR_THE_BOUND = 0.05  # in logs
_GRID_POINTS = 41
_REACH_IN_ERRORS = 20
_STEP_FOR_CURVATURE = 0.02
_LARGEST_ERROR = 0.5
# A Fibonacci lattice covers the posterior more evenly than random draws, with no seed.
_SAMPLES, _LATTICE_STRIDE = 55, 34


@dataclass(frozen=True, eq=False)
class FamilyFit:
    """Of the interval plus `shift`, which makes it positive."""

    likelihood: PairLikelihood
    family: type[Family]
    shift: float
    bounds: Floats
    """Shape (coordinates, 2)."""
    mode: Floats
    log_likelihood: float

    @classmethod
    def of(
        cls, likelihood: PairLikelihood, family: type[Family], shift: float, pairs: Pairs
    ) -> "FamilyFit":
        from scipy.optimize import minimize  # slow to import

        intervals = pairs.intervals
        centre = pairs.average(intervals)
        sd = np.sqrt(pairs.average((intervals - centre) ** 2))
        longest = _LONGEST_MEAN_OVER_PAIRS * (intervals.max() + shift + 1)
        bounds = np.log([(_SHORTEST_MEAN, longest), _SD_OVER_MEAN])
        mean = max(centre + shift, 0.3)
        start: np.ndarray = np.log([mean, np.clip(sd / mean, 0.1, 2)])
        options: Any = {"initial_simplex": start + 0.1 * np.eye(3, 2), "xatol": 1e-4, "fatol": 1e-5}

        def misfit(point: np.ndarray) -> float:
            return -float(likelihood.log(family, *_moments(point[:, None]), shift)[0])

        best = minimize(
            misfit,
            start,
            method="Nelder-Mead",
            bounds=bounds.tolist(),
            options=options,
        )
        return cls(likelihood, family, shift, bounds, best.x, -float(best.fun))

    @cached_property
    def best(self) -> Family:
        return self.family(*map(float, _moments(self.mode)))

    @property
    def is_unbounded(self) -> bool:
        """Whether the pairs are explained best by a mean longer than any that is searched."""
        return bool(self.mode[0] > self.bounds[0, 1] - _NEAR_THE_BOUND)

    @cached_property
    def grid(self) -> "PosteriorGrid":
        # Fine at the mode and coarse far away, so that one grid holds a peak and a long tail.
        errors = self._standard_errors()
        reach = np.clip((self.bounds.T - self.mode) / errors, -_REACH_IN_ERRORS, _REACH_IN_ERRORS)
        steps = np.linspace(np.arcsinh(reach[0]), np.arcsinh(reach[1]), 2 * _GRID_POINTS + 1)
        axes = (self.mode + errors * np.sinh(steps)).T
        edges, middles = axes[:, ::2], axes[:, 1::2]
        points = np.array(np.meshgrid(*middles, indexing="ij")).reshape(2, -1)
        logs = self._log(points).reshape(_GRID_POINTS, _GRID_POINTS)
        mass = np.exp(logs - logs.max()) * np.outer(*np.diff(edges))
        return PosteriorGrid(edges, mass / mass.sum())

    def _log(self, points: Floats) -> Floats:
        return self.likelihood.log(self.family, *_moments(points), self.shift)

    def _standard_errors(self) -> Floats:
        steps = _STEP_FOR_CURVATURE * np.array(np.meshgrid(*[[-1, 0, 1]] * 2, indexing="ij"))
        logs = self._log(self.mode[:, None] + steps.reshape(2, -1)).reshape(3, 3)
        mixed = (logs[2, 2] - logs[2, 0] - logs[0, 2] + logs[0, 0]) / 4
        along = np.diff(logs[:, 1], 2)[0], np.diff(logs[1], 2)[0]
        information = -np.array([[along[0], mixed], [mixed, along[1]]]) / _STEP_FOR_CURVATURE**2
        # At a bound, or on a plateau, the curvature says nothing.
        sizes, directions = np.linalg.eigh(information)
        return np.sqrt(directions**2 @ (1 / np.maximum(sizes, _LARGEST_ERROR**-2)))


@dataclass(frozen=True, eq=False)
class PosteriorGrid:
    edges: Floats
    """Of the cells, with shape (coordinates, cells + 1)."""
    mass: Floats

    def samples(
        self, count: int = _SAMPLES, stride: int = _LATTICE_STRIDE
    ) -> tuple[Floats, Floats]:
        """Equally likely means and sds. `stride` and `count` are consecutive Fibonacci numbers."""
        ranks = np.arange(count)
        first = _quantiles(self.edges[0], self.mass.sum(axis=1), (ranks + 0.5) / count)
        rows = np.searchsorted(self.edges[0, 1:-1], first)
        shares, second = (ranks * stride % count + 0.5) / count, np.empty(count)
        for row in np.unique(rows):
            second[rows == row] = _quantiles(self.edges[1], self.mass[row], shares[rows == row])
        return _moments(np.array([first, second]))

    @property
    def mass_at_the_longest_means(self) -> float:
        return float(self.mass[-1].sum())


def _moments(points: Floats) -> tuple[Floats, Floats]:
    return np.exp(points[0]), np.exp(points[0] + points[1])


def _quantiles(edges: Floats, mass: Floats, probabilities: Floats) -> Floats:
    return np.interp(probabilities, np.r_[0, np.cumsum(mass)] / mass.sum(), edges)
