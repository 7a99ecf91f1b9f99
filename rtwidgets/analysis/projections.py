"""Local projections in two regimes, with identified sets (Arias et al., 7.2)."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from rtwidgets.analysis import lagged
from rtwidgets.core import progress
from rtwidgets.core.arrays import Bools, Floats
from rtwidgets.core.estimate import tail_probabilities
from rtwidgets.core.notes import Note
from rtwidgets.core.parameters import number
from rtwidgets.core.pens import BLUE
from rtwidgets.core.result import Result

if TYPE_CHECKING:
    from rtwidgets.charts.figure_content import FigureContent

_LIMITS = ["lower", "upper", "outer_lower", "outer_upper"]
_LEVEL_DRAWN = 0.9


@dataclass(frozen=True, eq=False)
class _Regressions:
    """Equation 10 in one regime, for each later day. Rows outside the regime hold zeros."""

    slopes: Floats
    """Shape (days, responding series, shocked series)."""
    residuals: Floats
    """Shape (days, rows, responding series)."""
    leverage: Floats
    """What one more of a row's outcome adds to the slopes: shape (days, rows, shocked series)."""

    def error(self, weights: Floats, impact: Floats) -> float:
        """Of a sum of responses, with `weights` by day and series.

        Newey and West's, since neighbouring rows share most of the days that follow them.
        """
        days = np.flatnonzero(weights.any(axis=1))
        outcomes = np.einsum("drs,ds->dr", self.residuals[days], weights[days])
        influence = (outcomes * (self.leverage[days] @ impact)).sum(axis=0)
        # The moving sums' squares add up to the autocovariances under Bartlett's weights.
        window = days.max(initial=0) + 1
        return float(np.linalg.norm(np.convolve(influence, np.ones(window))) / np.sqrt(window))


@dataclass(frozen=True, eq=False)
class _Regime:
    regressions: _Regressions
    at_most_zero: Floats
    """The restrictions on signs: each row times the impacts must be 0 or less."""
    bounds: Floats
    """The lowest and highest impact on each series."""

    def lowest(self, slopes: Floats) -> Floats | None:
        """The impacts, among any that are allowed, that make a response lowest."""
        # The best corner of the bounds needs no linear program, if it obeys the signs.
        corner = np.where(slopes > 0, self.bounds[:, 0], self.bounds[:, 1])
        if (self.at_most_zero @ corner <= 0).all():
            return corner
        from scipy.optimize import linprog  # slow to import, and the policy app seldom needs it

        zeros = np.zeros(len(self.at_most_zero))
        return linprog(slopes, self.at_most_zero, zeros, bounds=[tuple(b) for b in self.bounds]).x

    @cached_property
    def is_empty(self) -> bool:
        return self.lowest(np.zeros(len(self.bounds))) is None

    def ranges(self, columns: list[int], running: bool, level: float | None) -> pd.DataFrame:
        """By day, for the sum of these series: the set, and at a `level` its outer limits."""
        days, count, _ = self.regressions.slopes.shape
        reach = 0 if level is None else ndtri(tail_probabilities(level)[1])
        rows = np.full((days, len(_LIMITS)), np.nan)
        for day in range(0 if self.is_empty else days):
            progress.report(day / days)
            weights = np.zeros((days, count))
            weights[0 if running else day : day + 1, columns] = 1
            slopes = np.einsum("dr,drs->s", weights, self.regressions.slopes)
            for end, sign in enumerate((-1, 1)):
                if (impact := self.lowest(-sign * slopes)) is not None:
                    error = self.regressions.error(weights, impact) if reach else 0
                    rows[day, end::2] = slopes @ impact + np.array([0, sign * reach * error])
        return pd.DataFrame(rows, columns=_LIMITS).iloc[:, : 2 if level is None else None]


@dataclass(frozen=True, eq=False, repr=False)
class Projections(Result):
    """Every response to a shock that the restrictions allow, in each of two regimes."""

    _names: "pd.Index[Any]"
    _regimes: dict[str, _Regime]

    @property
    def empty(self) -> tuple[str, ...]:
        """The regimes, of "high" and "low", in which no shock obeys the restrictions."""
        return tuple(name for name, regime in self._regimes.items() if regime.is_empty)

    @cached_property
    def notes(self) -> tuple[Note, ...]:  # type: ignore[override]
        """Which regimes have no response."""
        return tuple(
            Note("empty_set", f"In the {name} regime, no shock obeys the restrictions.")
            for name in self.empty
        )

    def to_frame(self, level: float | None = None) -> pd.DataFrame:
        """By regime and day, each series' lower and upper response, with no sampling error.

        A `level` adds outer_lower and outer_upper, which include it.
        """
        frames = {}
        for at, name in enumerate(self._names):
            with progress.part(at, len(self._names)):
                frames[name] = self._ranges([at], False, level)
        return pd.concat(frames, axis=1)

    def cumulative(self, *names: str, level: float | None = None) -> pd.DataFrame:
        """The same for the running total of these series, added together."""
        columns = [lagged.position(name, pd.DataFrame(columns=self._names)) for name in names]
        return self._ranges(columns, True, level)

    def _ranges(self, columns: list[int], running: bool, level: float | None) -> pd.DataFrame:
        frames = {}
        for at, (name, regime) in enumerate(self._regimes.items()):
            with progress.part(at, len(self._regimes)):
                frames[name] = regime.ranges(columns, running, level)
        return pd.concat(frames, names=["regime", "day"])

    def _summary(self) -> list[str]:
        days = len(self._regimes["high"].regressions.slopes) - 1
        return [
            "Local projections",
            f"The responses of {len(self._names)} series over {days} days, in the high regime and "
            "in the low regime.",
        ]

    def _figure_content(self) -> "FigureContent":
        from rtwidgets.charts.policy import regimes_chart

        frame, label = self.to_frame(_LEVEL_DRAWN), "Days since the shock"
        regimes = {name: f"{name} regime" for name in self._regimes}
        charts = {
            str(name): regimes_chart(pd.DataFrame(frame[name]), str(name), label, BLUE, regimes)
            for name in self._names
        }
        reading = (
            "The dark band holds every response that the restrictions allow, and the pale band "
            f"adds the {_LEVEL_DRAWN:.0%} sampling error."
        )
        return self._captioned(charts, reading)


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
    is_high = lagged.complete(pd.Series(high, name="high"), series.index)[:, 0] != 0
    was_high = is_high[lags - 1 : -1]  # on the day before each row of the design
    rows_by_regime = {"high": was_high, "low": ~was_high}
    regimes = {}
    for at, (name, chosen) in enumerate(rows_by_regime.items()):
        with progress.part(at, len(rows_by_regime)):
            found = _regress(design, values[lags:], chosen, days, name)
        restricted = -(wanted[:, None] * found.slopes)[:sign_days, wanted != 0]
        regimes[name] = _Regime(found, restricted.reshape(-1, count), bounds)
    return Projections(series.columns, regimes)


def _regress(design: Floats, values: Floats, chosen: Bools, days: int, regime: str) -> _Regressions:
    count = values.shape[1]
    slopes = np.tile(np.eye(count), (days + 1, 1, 1))
    residuals, leverage = np.zeros((2, days + 1, *values.shape))
    for ahead in range(1, days + 1):
        progress.report((ahead - 1) / days)
        rows = np.flatnonzero(chosen[:-ahead])
        today, later = design[rows], values[rows + ahead]
        fitted = lagged.least_squares(today, later, f" in the {regime} regime")
        slopes[ahead], residuals[ahead, rows] = fitted[:count].T, later - today @ fitted
        # Residuals are smaller than the errors, by the share of the rows that the fit uses up.
        residuals[ahead] *= np.sqrt(len(rows) / (len(rows) - len(fitted)))
        orthogonal, triangle = np.linalg.qr(today)
        leverage[ahead, rows] = orthogonal @ np.linalg.inv(triangle)[:count].T
    return _Regressions(slopes, residuals, leverage)
