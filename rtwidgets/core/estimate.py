"""The result of a fit."""

import copy
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from html import escape
from numbers import Real
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Literal, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rtwidgets.core.arrays import Bools, Floats, frozen, moved_back, trailing_sum
from rtwidgets.core.cases import Cases
from rtwidgets.core.errors import InputError
from rtwidgets.core.lags import Delay
from rtwidgets.core.uncertainty import Distribution, Normal

if TYPE_CHECKING:
    from rtwidgets.core.estimator import Estimator

Kind = Literal["instantaneous", "case"]
# Below ten cases the Poisson error alone exceeds 30%.
FEWEST_RELIABLE_CASES = 10
# Higher than measles in a susceptible population: a reporting artefact, whatever the method.
_HIGHEST_PLAUSIBLE_R = 20


class Estimate:
    """R over time, with its uncertainty. Immutable.

    Only an estimator's author calls the constructor. Each array has one value for each day of
    `cases`.

    r
        The point estimate; NaN (or infinite) where undefined.
    sd, distribution
        Normal errors, or any object with vectorised `ppf` and `sf` such as a frozen scipy
        distribution. With neither, there are no intervals.
    reliable
        By default, days with at least ten cases in the past week.
    lag
        Days by which a value trails the counts that it describes, as a trailing window's does.
    shift
        Days of reporting delay by which the method dates its values back.
    modelled_delay
        Mean days of reporting delay that the values, as given, already allow for.
    details
        The method's other results, by day of report.
    """

    cases: Cases
    estimator: "Estimator | None"
    kind: Kind
    notes: tuple[str, ...]
    _r: Floats
    _reliable: Bools
    _distribution: Distribution | None
    _details: dict[str, Any]
    _lag: float
    _delay: int
    _modelled_delay: int
    _moved: int
    _evaluated: dict[tuple[str, float], Floats]

    def __init__(
        self,
        cases: Cases,
        r: ArrayLike,
        *,
        sd: ArrayLike | None = None,
        distribution: Distribution | None = None,
        reliable: ArrayLike | None = None,
        notes: Iterable[str] = (),
        kind: Kind = "instantaneous",
        lag: float = 0,
        shift: int = 0,
        modelled_delay: float = 0,
        details: Mapping[str, Any] = MappingProxyType({}),
    ) -> None:
        point = _per_day("r", r, cases)
        if sd is not None:
            distribution = Normal(point, _per_day("sd", sd, cases), floor=0)
        if reliable is None:
            reliable = trailing_sum(cases.counts, 7) >= FEWEST_RELIABLE_CASES
        plausible = (point >= 0) & (point <= _HIGHEST_PLAUSIBLE_R)
        vars(self).update(
            cases=cases,
            estimator=None,
            kind=kind,
            notes=(*cases.notes, *notes),
            _r=point,
            _reliable=frozen((_per_day("reliable", reliable, cases) > 0) & plausible),
            _distribution=distribution,
            _details={k: frozen(v) if isinstance(v, np.ndarray) else v for k, v in details.items()},
            _lag=lag,
            _delay=shift + round(modelled_delay),
            _modelled_delay=round(modelled_delay),
            _moved=shift,
            _evaluated={},
        )

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("An Estimate cannot be changed.")

    def __delattr__(self, name: str) -> None:
        raise AttributeError("An Estimate cannot be changed.")

    @property
    def r(self) -> "pd.Series[float]":
        """The point estimate."""
        return pd.Series(self._point(), self.cases.index, name="r")

    @property
    def details(self) -> Mapping[str, Any]:
        """What else the method worked out; its page in the docs lists the keys."""
        details = self._details.items()
        return MappingProxyType(
            {k: v.copy() if isinstance(v, pd.DataFrame) else v for k, v in details}
        )

    def to_frame(self, level: float = 0.95) -> pd.DataFrame:
        """A row for every day: r, lower, upper, prob_above_one and reliable."""
        lower, upper = self._interval(level)
        columns = {
            "r": self._point(),
            "lower": lower,
            "upper": upper,
            "prob_above_one": self._above_one(),
            "reliable": self._trusted(),
        }
        return pd.DataFrame(columns, index=self.cases.index, copy=False)

    def aligned(self, delay: Delay | float | None = None) -> Self:
        """The estimate dated by the day on which the infections happened.

        Windows are centred, and a case reproduction number moves on by one generation. `delay`
        is the time from infection to report; it replaces any that the method assumed, so give
        every method the same one to compare them.
        """
        days = delay.mean if isinstance(delay, Delay) else self._delay if delay is None else delay
        if not isinstance(days, Real) or not 0 <= days < np.inf:
            raise InputError(f"delay must be a Delay or a number of days from 0, not {delay!r}.")
        moved = round(self._lag) + round(days) - self._modelled_delay
        return self._with(_moved=moved, _delay=round(days))

    def plot(self, *others: "Estimate") -> Any:
        """The chart of R above the cases, as a widget, with any other estimates laid over it."""
        from rtwidgets.widgets.plot import EstimatePlot

        return EstimatePlot(self, *others)

    def __repr__(self) -> str:
        return "\n".join([self._heading(), self._sentence(), *(f"- {n}" for n in self.notes)])

    def _repr_html_(self) -> str:
        notes = "".join(f"<li>{escape(note)}</li>" for note in self.notes)
        return (
            f"<p><strong>{escape(self._heading())}</strong><br>{escape(self._sentence())}</p>"
            + (f"<ul>{notes}</ul>" if notes else "")
        )

    def _with(self, **changes: Any) -> Self:
        changed = copy.copy(self)
        vars(changed).update(changes)
        return changed

    def _lightened(self) -> Self:
        """Without the distribution, which can take megabytes. The 95% interval is kept ready."""
        if self._distribution is None or self.estimator is None:
            return self
        self._interval(0.95)
        self._above_one()
        return self._with(_distribution=_Refitted(self.estimator, self.cases))

    def _dated(self, values: Floats) -> Floats:
        defined = np.isfinite(self._r) & np.isfinite(values)
        return moved_back(np.where(defined, values, np.nan), self._moved)

    def _point(self) -> Floats:
        return self._dated(self._r)

    def _trusted(self) -> Bools:
        return moved_back(self._reliable, self._moved, fill=False)

    def _interval(self, level: float) -> tuple[Floats, Floats]:
        low, high = tail_probabilities(level)
        return self._evaluate("ppf", low), self._evaluate("ppf", high)

    def _above_one(self) -> Floats:
        return self._evaluate("sf", 1.0)

    def _evaluate(self, function: Literal["ppf", "sf"], at: float) -> Floats:
        """Remembered, since a mixture's quantiles can cost more than the fit."""
        if self._distribution is None:
            return np.full(len(self.cases), np.nan)
        if (function, at) not in self._evaluated:
            self._evaluated[function, at] = getattr(self._distribution, function)(at)
        return self._dated(self._evaluated[function, at])

    @property
    def _title(self) -> str:
        return self.estimator.title if self.estimator else "Unnamed"

    def _heading(self) -> str:
        place = f", {self.cases.name}" if self.cases.name else ""
        return f"{self._title} estimate of the {self.kind} R{place}: {len(self.cases):,} days"

    def _sentence(self, span: tuple[int, int] | None = None) -> str:
        """The answer for the last reliable day, within a span of days if one is given."""
        days = self.cases._days
        point = self._point()
        inside = (days >= span[0]) & (days <= span[1]) if span else np.ones(len(days), bool)
        candidates = np.flatnonzero(self._trusted() & inside)
        if not len(candidates):
            return f"No day{' in this range' if span else ''} has a reliable estimate of R."
        last = candidates[-1]
        lower, upper = (bound[last] for bound in self._interval(0.95))
        interval = "" if np.isnan(lower) else f" (95%: {max(lower, 0):.2f} to {upper:.2f})"
        when = self.cases._calendar.words(days[last])
        if (np.isfinite(point) & inside)[last + 1 :].any():
            when += ", the last reliable day"
        return f"R was {point[last]:.2f}{interval} on {when}{_verdict(self._above_one()[last])}."


@dataclass(frozen=True)
class _Refitted:
    """A distribution that is worked out again when it is needed. Every method is seeded."""

    estimator: "Estimator"
    cases: Cases

    def ppf(self, probability: float) -> Floats:
        return self._again().ppf(probability)

    def sf(self, value: float) -> Floats:
        return self._again().sf(value)

    def _again(self) -> Any:
        return self.estimator.estimate(self.cases)._distribution


def tail_probabilities(level: float) -> tuple[float, float]:
    if not isinstance(level, Real) or not 0 < level < 1:
        raise InputError(f"level must lie between 0 and 1, as in 0.95, not {level!r}.")
    return (1 - level) / 2, (1 + level) / 2


def summarise_draws(draws: Floats, level: float, index: Any = None) -> pd.DataFrame:
    """The median, lower and upper of each column."""
    quantiles = np.quantile(draws, [0.5, *tail_probabilities(level)], axis=0)
    return pd.DataFrame(quantiles.T, index, ["median", "lower", "upper"])


def _verdict(above_one: float) -> str:
    if np.isnan(above_one):
        return ""
    percent = round(100 * max(above_one, 1 - above_one))
    article = "an" if 80 <= percent < 90 else "a"
    chance = "over a 99%" if percent > 99 else f"{article} {percent}%"
    return f": {chance} chance that it is {'growing' if above_one > 0.5 else 'shrinking'}"


def _per_day(name: str, values: ArrayLike, cases: Cases) -> Floats:
    array = np.asarray(values, dtype=float)
    if array.shape != (len(cases),):
        raise InputError(
            f"{name} must hold one value for each of the {len(cases)} days, with NaN where it is "
            f"undefined, but has shape {array.shape}."
        )
    return frozen(np.where(np.isfinite(array), array, np.nan))
