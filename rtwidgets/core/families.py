"""Continuous distributions of a time, each given by its mean and standard deviation.

Both may be arrays, which broadcast against the times.
"""

from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, ClassVar, Literal

import numpy as np
from scipy import special

from rtwidgets.core.arrays import Floats

Numbers = Floats | float
FamilyName = Literal["gamma", "lognormal", "weibull", "normal"]


@dataclass(frozen=True)
class Family:
    mean: Numbers
    sd: Numbers

    title: ClassVar[str]
    lowest: ClassVar[float] = 0

    @property
    def parameters(self) -> dict[str, Numbers]:
        """By their usual names."""
        raise NotImplementedError

    def share(self, x: Floats, moment: int = 0, above: bool = False) -> Floats:
        """The share of the mass (moment 0), or of the mean (1), that is below x, or above it."""
        raise NotImplementedError

    def quantile(self, probability: float, above: bool = False) -> Numbers:
        raise NotImplementedError

    def shortfall(self, x: Floats) -> Floats:
        """E[(x - X)+], the integral of the distribution function."""
        inside = np.maximum(x, self.lowest)
        return x * self.share(inside) - self.mean * self.share(inside, 1)

    def excess(self, x: Floats) -> Floats:
        """E[(X - x)+]. It differs from `shortfall` by a straight line, and is small in the tail."""
        inside = np.maximum(x, self.lowest)
        return self.mean * self.share(inside, 1, True) - x * self.share(inside, 0, True)


class GammaFamily(Family):
    title = "gamma"

    @cached_property
    def parameters(self) -> dict[str, Numbers]:
        return {"shape": (self.mean / self.sd) ** 2, "scale": self.sd**2 / self.mean}

    def share(self, x: Floats, moment: int = 0, above: bool = False) -> Floats:
        shape, scale = self.parameters.values()
        return (special.gammaincc if above else special.gammainc)(shape + moment, x / scale)

    def quantile(self, probability: float, above: bool = False) -> Numbers:
        shape, scale = self.parameters.values()
        inverse: Any = special.gammainccinv if above else special.gammaincinv
        return scale * inverse(shape, probability)


class LogNormalFamily(Family):
    title = "log-normal"

    @cached_property
    def parameters(self) -> dict[str, Numbers]:
        variance = np.log1p((self.sd / self.mean) ** 2)
        return {"meanlog": np.log(self.mean) - variance / 2, "sdlog": np.sqrt(variance)}

    def share(self, x: Floats, moment: int = 0, above: bool = False) -> Floats:
        centre, spread = self.parameters.values()
        with np.errstate(divide="ignore"):
            score = (np.log(x) - centre) / spread - moment * spread
        return special.ndtr(-score if above else score)

    def quantile(self, probability: float, above: bool = False) -> Numbers:
        centre, spread = self.parameters.values()
        return np.exp(centre + (-spread if above else spread) * special.ndtri(probability))


class WeibullFamily(Family):
    title = "Weibull"

    @cached_property
    def parameters(self) -> dict[str, Numbers]:
        shape = np.exp(np.interp(np.log(self.sd / self.mean), *_weibull_shapes()))
        return {"shape": shape, "scale": self.mean / special.gamma(1 + 1 / shape)}

    def share(self, x: Floats, moment: int = 0, above: bool = False) -> Floats:
        shape, scale = self.parameters.values()
        with np.errstate(over="ignore"):
            exponential = (x / scale) ** shape
        if not moment:
            return np.exp(-exponential) if above else -np.expm1(-exponential)
        return (special.gammaincc if above else special.gammainc)(1 + 1 / shape, exponential)

    def quantile(self, probability: float, above: bool = False) -> Numbers:
        shape, scale = self.parameters.values()
        return scale * (-np.log(probability if above else 1 - probability)) ** (1 / shape)


class NormalFamily(Family):
    title = "normal"
    lowest = -np.inf

    @property
    def parameters(self) -> dict[str, Numbers]:
        return {"mean": self.mean, "sd": self.sd}

    def share(self, x: Floats, moment: int = 0, above: bool = False) -> Floats:
        sign, score = -1 if above else 1, (x - self.mean) / self.sd
        density = np.exp(-(score**2) / 2) / np.sqrt(2 * np.pi)
        return special.ndtr(sign * score) - moment * sign * density * self.sd / self.mean

    def quantile(self, probability: float, above: bool = False) -> Numbers:
        return self.mean + (-self.sd if above else self.sd) * special.ndtri(probability)


POSITIVE_FAMILIES: dict[str, type[Family]] = {
    "gamma": GammaFamily,
    "lognormal": LogNormalFamily,
    "weibull": WeibullFamily,
}
FAMILIES = POSITIVE_FAMILIES | {"normal": NormalFamily}


@cache
def _weibull_shapes() -> tuple[Floats, Floats]:
    """Rising logs of sd / mean, and of the shapes that give them. There is no formula."""
    shapes = np.geomspace(2e4, 0.05, 8000)
    squares = np.expm1(special.gammaln(1 + 2 / shapes) - 2 * special.gammaln(1 + 1 / shapes))
    return np.log(squares) / 2, np.log(shapes)
