"""Distributions over whole days: the generation time, and the delay to a report."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from numbers import Real
from typing import ClassVar, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from rtwidgets.core import presets
from rtwidgets.core.arrays import Floats, frozen
from rtwidgets.core.errors import InputError, unknown
from rtwidgets.core.families import POSITIVE_FAMILIES, Family

MAX_LAG = 1000
# Gamma tails are cut far enough out to match EpiEstim, which does not cut them, within 1e-8.
_TAILS = {"gamma": 1e-14, "lognormal": 1e-6, "weibull": 1e-9}
_MOST_SAMPLES = 500  # as many as EpiEstim uses by default
_MOST_MASS_LOST = 1e-3
_ROUNDED_TABLE_TOLERANCE = 0.02


@dataclass(frozen=True)
class Recipe:
    """How a distribution was made, so that an editor or `repr` can make it again."""

    family: str
    mean: float | None = None
    sd: float | None = None
    preset: str | None = None
    sampled: tuple[tuple[float, ...], tuple[float, ...]] | None = None
    """The means and the sds that were given to `with_samples`."""


@dataclass(frozen=True, eq=False, repr=False)
class Lags:
    """What a generation time and a delay have in common."""

    pmf: Floats
    """Probabilities by lag in days, from lag 0. Read-only; sums to 1."""
    _recipe: Recipe
    samples: Floats | None = None
    """If it is uncertain, equally likely tables of probabilities, with shape (lags, samples)."""

    shortest_lag: ClassVar[int]
    """The first lag that may have any mass."""
    _presets: ClassVar[Mapping[str, presets.Preset]]
    noun: ClassVar[str]
    """What it is called in a sentence."""

    @classmethod
    def gamma(cls, mean: float, sd: float) -> Self:
        """A gamma distribution with this mean and standard deviation, in days."""
        return cls._parametric("gamma", mean, sd)

    @classmethod
    def lognormal(cls, mean: float, sd: float) -> Self:
        """A log-normal distribution with this mean and standard deviation, in days (not logs)."""
        return cls._parametric("lognormal", mean, sd)

    @classmethod
    def weibull(cls, mean: float, sd: float) -> Self:
        """A Weibull distribution with this mean and standard deviation, in days."""
        return cls._parametric("weibull", mean, sd)

    @classmethod
    def from_pmf(cls, pmf: ArrayLike) -> Self:
        """Probabilities by lag, where `pmf[0]` is lag 0. Rounding in their sum is corrected."""
        try:
            values = np.asarray(pmf, dtype=float)
        except (TypeError, ValueError):
            raise InputError(f"The {cls.noun}'s probabilities must be numbers.") from None
        if values.ndim != 1 or not 0 < len(values) <= MAX_LAG + 1:
            raise InputError(f"Give the {cls.noun} as a list of 1 to {MAX_LAG + 1} probabilities.")
        if (wrong := ~((values >= 0) & np.isfinite(values))).any():
            lag = int(np.argmax(wrong))
            raise InputError(f"The {cls.noun}'s probability at lag {lag} is {values[lag]}.")
        if values[: cls.shortest_lag].any():
            raise InputError(
                f"A {cls.noun} has no mass at lag 0, but the first probability is {values[0]:g}. "
                "If the list starts at lag 1, put a 0 in front."
            )
        total = values.sum()
        if abs(total - 1) > _ROUNDED_TABLE_TOLERANCE:
            raise InputError(
                f"The {cls.noun}'s probabilities sum to {total:g}, not 1. "
                "If they are weights, divide them by their sum."
            )
        # Dividing again would change the last digit, and repr would not round-trip.
        values = values if abs(total - 1) < 1e-12 else values / total
        return cls(frozen(np.trim_zeros(values, "b")), Recipe("table"))

    @classmethod
    def from_samples(cls, table: ArrayLike) -> Self:
        """An uncertain one, from a row for each lag from 0 and a column for each posterior sample.

        That is EpiEstim's `si_sample`. `pmf` is their mean. More than 500 are thinned evenly.
        """
        values = np.asarray(table, dtype=object)
        if values.ndim != 2 or values.shape[1] < 2:
            raise InputError(
                f"Give the {cls.noun}'s samples as a table with a row for each lag from 0, and a "
                "column for each of two or more samples."
            )
        count, pmfs = values.shape[1], []
        for column in np.linspace(0, count - 1, min(count, _MOST_SAMPLES)).round().astype(int):
            try:
                pmfs.append(cls.from_pmf(values[:, column]).pmf)
            except InputError as error:
                raise InputError(f"In sample (column) {column + 1}: {error}") from None
        samples = _side_by_side(pmfs)
        return cls(frozen(samples.mean(axis=1)), Recipe("table"), samples)

    def with_samples(self, means: Sequence[float], sds: Sequence[float]) -> Self:
        """An uncertain copy, for which these means and sds of its family are equally likely."""
        recipe = self._recipe
        if recipe.family == "table":
            raise InputError(f"A table has no family. Use {type(self).__name__}.from_samples.")
        if not 2 <= np.size(means) == np.size(sds) <= _MOST_SAMPLES:
            raise InputError(f"Give as many means as sds: from 2 to {_MOST_SAMPLES} of each.")
        drawn = [self._parametric(recipe.family, *pair) for pair in zip(means, sds, strict=True)]
        sampled = tuple(map(float, means)), tuple(map(float, sds))
        samples = _side_by_side([each.pmf for each in drawn])
        return type(self)(self.pmf, replace(recipe, preset=None, sampled=sampled), samples)

    @classmethod
    @cache
    def preset(cls, name: str) -> Self:
        """A published distribution; `presets()` lists them and `source` cites it."""
        if name not in cls._presets:
            raise unknown(f"{cls.noun} preset", name, cls._presets)
        entry = cls._presets[name]
        if entry.weights:
            made = cls.from_pmf(np.divide(entry.weights, sum(entry.weights)))
        else:
            made = cls._parametric(entry.family, entry.mean, entry.sd)
        recipe = made._recipe
        return cls(made.pmf, Recipe(recipe.family, recipe.mean, recipe.sd, preset=name))

    @classmethod
    def presets(cls) -> tuple[str, ...]:
        """The names that `preset` takes."""
        return tuple(cls._presets)

    @classmethod
    def _parametric(cls, family: str, mean: float, sd: float) -> Self:
        for name, value, floor in (("mean", mean, cls.shortest_lag), ("sd", sd, 0)):
            if not isinstance(value, Real) or not floor < value <= MAX_LAG:
                raise InputError(
                    f"The {cls.noun}'s {name} must be a number of days above {floor} and at most "
                    f"{MAX_LAG}, not {value!r}."
                )
        variable = POSITIVE_FAMILIES[family](mean - cls.shortest_lag, sd)
        whole_days = _by_whole_days(variable, _TAILS[family])
        pmf = np.r_[np.zeros(cls.shortest_lag), whole_days][: MAX_LAG + 1]
        if not pmf.sum() > 1 - _MOST_MASS_LOST:
            raise InputError(
                f"A {cls.noun} with mean {mean:g} and sd {sd:g} runs past {MAX_LAG} days. "
                "Lower the sd, and check that both are in days."
            )
        return cls(frozen(pmf / pmf.sum()), Recipe(family, float(mean), float(sd)))

    @cached_property
    def mean(self) -> float:
        """The mean of `pmf`, in days."""
        return float(self.pmf @ np.arange(len(self.pmf)))

    @cached_property
    def sd(self) -> float:
        """The standard deviation of `pmf`. Whole days add about 1/6 to a family's variance."""
        return float(np.sqrt(self.pmf @ (np.arange(len(self.pmf)) - self.mean) ** 2))

    @property
    def source(self) -> str | None:
        """What a preset's figures measure, and where they were published."""
        return self._presets[self._recipe.preset].credit if self._recipe.preset else None

    @property
    def recipe(self) -> Recipe:
        """How it was made: its `family` (or "table"), `mean`, `sd` and `preset`."""
        return self._recipe

    @property
    def moments(self) -> tuple[float, float]:
        """The mean and sd that were asked for, or else a table's own."""
        return self._recipe.mean or self.mean, self._recipe.sd or self.sd

    def __eq__(self, other: object) -> bool:
        if not (isinstance(other, type(self)) and np.array_equal(self.pmf, other.pmf)):
            return False
        if self.samples is None or other.samples is None:
            return self.samples is other.samples
        return np.array_equal(self.samples, other.samples)

    def __hash__(self) -> int:
        return hash(tuple(self.pmf))

    def __repr__(self) -> str:
        recipe, name = self._recipe, type(self).__name__
        if recipe.preset:
            return f"{name}.preset({recipe.preset!r})"
        if recipe.family == "table" and self.samples is not None:
            return f"{name}.from_samples({self.samples.tolist()})"
        if recipe.family == "table":
            return f"{name}.from_pmf({self.pmf.tolist()})"
        certain = f"{name}.{recipe.family}(mean={recipe.mean!r}, sd={recipe.sd!r})"
        return f"{certain}.with_samples{recipe.sampled}" if recipe.sampled else certain


class GenerationTime(Lags):
    """Days from one infection to an infection that it causes. No mass at lag 0.

    `gamma`, `lognormal` and `weibull` are one day plus a variable of that family, as in EpiEstim,
    so that the whole has the mean and standard deviation that you give.
    """

    shortest_lag = 1
    _presets = presets.GENERATION_TIMES
    noun = "generation time"


class Delay(Lags):
    """Days from an infection to the date under which it is counted. May have mass at lag 0."""

    shortest_lag = 0
    _presets = presets.DELAYS
    noun = "delay"


AnyLags = TypeVar("AnyLags", bound=Lags)


class FittedLags(ABC):
    """What `fit_interval` gives. It goes wherever either of its members would."""

    # Not a protocol: checking for one reads `generation`, which a short delay does not have.
    @property
    @abstractmethod
    def generation(self) -> GenerationTime: ...
    @property
    @abstractmethod
    def delay(self) -> Delay: ...


def preset_titles(kind: type[Lags]) -> dict[str, str]:
    return {name: preset.title for name, preset in kind._presets.items()}


def _by_whole_days(variable: Family, tail: float) -> Floats:
    """Split each value of a variable between its two neighbouring days, which keeps the mean.

    Day d gets the second difference of E[(d - X)+], which equals that of E[(X - d)+]. Each is used
    on the side where it is small, so that tiny probabilities are not lost to rounding.
    """
    edges = np.arange(-1.0, min(float(np.ceil(variable.quantile(tail, above=True))), MAX_LAG) + 2)
    early, late = np.diff(variable.shortfall(edges), 2), np.diff(variable.excess(edges), 2)
    return np.maximum(np.where(edges[1:-1] < variable.mean, early, late), 0)


def _side_by_side(pmfs: Sequence[Floats]) -> Floats:
    table = np.zeros((max(map(len, pmfs)), len(pmfs)))
    for column, pmf in enumerate(pmfs):
        table[: len(pmf), column] = pmf
    return frozen(table)
