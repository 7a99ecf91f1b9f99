"""Local projections in two regimes, with identified sets (Arias et al., 7.2)."""

from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import linprog

from rtwidgets.analysis import lagged
from rtwidgets.core.arrays import Floats
from rtwidgets.core.parameters import number


@dataclass(frozen=True, eq=False)
class _Regime:
    slopes: Floats
    """Shape (days, responding series, shocked series)."""
    at_most_zero: Floats
    bounds: Floats

    def lowest(self, weights: Floats) -> float:
        """Of a weighted sum of the impacts, among those allowed; NaN if there are none."""
        corner = np.where(weights > 0, *self.bounds.T)
        if (self.at_most_zero @ corner <= 0).all():
            return float(weights @ corner)
        zeros = np.zeros(len(self.at_most_zero))
        found = linprog(weights, self.at_most_zero, zeros, bounds=[tuple(b) for b in self.bounds])
        return np.nan if found.fun is None else float(found.fun)

    @property
    def is_empty(self) -> bool:
        return bool(np.isnan(self.lowest(np.zeros(len(self.bounds)))))

    def ranges(self, weights: Floats) -> pd.DataFrame:
        if self.is_empty:
            return pd.DataFrame(np.nan, range(len(weights)), ["lower", "upper"])
        return pd.DataFrame(
            [{"lower": self.lowest(row), "upper": -self.lowest(-row)} for row in weights]
        )


@dataclass(frozen=True, eq=False, repr=False)
class Projections:
    _names: "pd.Index[Any]"
    _regimes: dict[str, _Regime]

    @property
    def empty(self) -> tuple[str, ...]:
        """The regimes, of "high" and "low", in which no shock obeys the restrictions."""
        return tuple(name for name, regime in self._regimes.items() if regime.is_empty)

    def to_frame(self) -> pd.DataFrame:
        """By regime and day, each series' lower and upper response. Sampling error is left out."""
        frames = {name: self._ranges([at], False) for at, name in enumerate(self._names)}
        return pd.concat(frames, axis=1)

    def cumulative(self, *names: str) -> pd.DataFrame:
        """The same for the running total of these series, added together."""
        return self._ranges(
            [lagged.position(n, pd.DataFrame(columns=self._names)) for n in names], True
        )

    def _ranges(self, columns: list[int], running: bool) -> pd.DataFrame:
        frames = {}
        for name, regime in self._regimes.items():
            weights = regime.slopes[:, columns].sum(axis=1)
            frames[name] = regime.ranges(weights.cumsum(axis=0) if running else weights)
        return pd.concat(frames, names=["regime", "day"])

    def __repr__(self) -> str:
        empty = (
            f"; no shock obeys the restrictions in: {', '.join(self.empty)}" if self.empty else ""
        )
        return f"<Local projections of {len(self._names)} series{empty}>"


def local_projection(
    series: pd.DataFrame,
    high: "pd.Series[bool]",
    impact: Mapping[str, float | tuple[float, float]],
    signs: Mapping[str, int] = MappingProxyType({}),
    *,
    sign_days: int = 3,
    lags: int = 3,
    exogenous: "pd.DataFrame | pd.Series[Any] | None" = None,
    days: int = 15,
) -> Projections:
    """Every response that the restrictions allow, after days that are `high` and after the others.

    `impact` gives the shock's effect on each series on day 0, as a number or a (lowest, highest)
    pair; one left out is zero. `signs` holds on the first `sign_days` days, day 0 included.
    """
    values, lags = lagged.daily_values(series), number("lags", lags, 1, 60, int)
    count, days = values.shape[1], number("days", days, 1, 365, int)
    bounds = np.zeros((count, 2))
    for name, allowed in impact.items():
        ends = sorted(number(f"The impact on {name}", end, -1e12) for end in np.ravel(allowed))
        bounds[lagged.position(name, series)] = ends[0], ends[-1]
    wanted = lagged.sign_vector(signs, series)
    sign_days = number("sign_days", sign_days, 0, days + 1, int)
    design = lagged.regressors(values, range(lags + 1), lagged.complete(exogenous, series.index))
    was_high = lagged.complete(pd.Series(high, name="high"), series.index)[lags - 1 : -1, 0] != 0
    regimes = {}
    for name, chosen in (("high", was_high), ("low", ~was_high)):
        slopes: list[Floats] = [np.eye(count)]
        for ahead in range(1, days + 1):
            rows = np.flatnonzero(chosen[:-ahead])
            fitted = lagged.least_squares(
                design[rows], values[rows + lags + ahead], f" in the {name} regime"
            )
            slopes.append(fitted[:count].T)
        restricted = -(wanted[:, None] * np.array(slopes))[:sign_days, wanted != 0]
        regimes[name] = _Regime(np.array(slopes), restricted.reshape(-1, count), bounds)
    return Projections(series.columns, regimes)
