"""An epidemic with a known R, and the ways in which reporting can spoil it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rtwidgets.core.arrays import Floats
from rtwidgets.core.days import DayLabel, number_days
from rtwidgets.core.errors import InputError
from rtwidgets.core.estimate import Kind
from rtwidgets.core.lags import Delay, FittedLags, GenerationTime
from rtwidgets.core.parameters import number
from rtwidgets.core.weekly import WEEK
from rtwidgets.simulate.inputs import DailyValues, as_delay, as_generation, daily, generator

# From Monday: a typical pattern of our own, with reports that dip at the weekend.
_LOW_WEEKENDS = (1.05, 1.2, 1.2, 1.15, 1.1, 0.75, 0.55)
DETECTION_PERSISTENCE = 0.75  # as in appendix A.6 of Arroyo-Marioli et al.
# Far from the reporting effects' own streams, which count up from 1.
_TRUNCATION_STREAM = 1_000_000


@dataclass(frozen=True, eq=False, repr=False)
class Simulation:
    """Counts, with the truth behind them. Each reporting effect returns a new simulation.

    Construct one yourself to score methods on other people's simulations.
    """

    cases: "pd.Series[float]"
    true_r: "pd.Series[float]"
    generation: GenerationTime
    delay: Delay = field(default_factory=lambda: Delay.preset("none"))
    """From infection to the counts in `cases`."""
    kind: Kind = "instantaneous"
    states: pd.DataFrame = field(default_factory=pd.DataFrame)
    """What a surveillance system cannot see: infections, and any compartments."""
    completeness: tuple[float, ...] = ()
    seed: int = 0
    _effects: int = 0
    _earlier: Floats = field(default_factory=lambda: np.zeros(0))
    """Counts before day 1, which a delay brings into view."""
    _complete: "pd.Series[float] | None" = None
    """The daily counts, if `cases` are truncated or weekly."""
    _weekly: bool = False
    offspring_dispersion: float = 0
    """The k of its superspreading, or 0 for none."""

    def __post_init__(self) -> None:
        # Only a fitted interval is converted: scoring does not need a generation time at all.
        for name, convert in (("generation", as_generation), ("delay", as_delay)):
            if isinstance(given := getattr(self, name), FittedLags):
                object.__setattr__(self, name, convert(given))

    def __repr__(self) -> str:
        return f"<Simulation: {self.cases.sum():,.0f} cases in {len(self.true_r)} days>"

    def delayed(self, delay: Delay | FittedLags) -> Self:
        """Report each case after a random delay."""
        delay = as_delay(delay)
        counts = np.round(np.concatenate([self._earlier, self._daily.to_numpy()])).astype(np.int64)
        by_lag = self._random().multinomial(counts, delay.pmf)
        arrivals = np.add.outer(np.arange(len(counts)), np.arange(len(delay.pmf)))
        reports = np.bincount(arrivals.ravel(), by_lag.ravel())[: len(counts)]
        first = self.delay == Delay.preset("none")
        total = delay if first else Delay.from_pmf(np.convolve(self.delay.pmf, delay.pmf))
        earlier, later = np.split(reports, [len(self._earlier)])
        return self._showing(later, delay=total, _earlier=earlier)

    def with_weekdays(self, factors: Sequence[float] = _LOW_WEEKENDS) -> Self:
        """Scale by seven factors, made to average 1. They start on Monday, which day 1 is."""
        scales = daily("factors", factors, WEEK)
        if not scales.any():
            raise InputError("factors must not all be zero.")
        days, calendar = number_days(self._daily.index)
        return self._scaled((scales / scales.mean())[calendar.weekday(days)])

    def overdispersed(self, dispersion: float = 0.05) -> Self:
        """Add noise, so that Poisson counts have the variance mean + dispersion × mean²."""
        dispersion = number("dispersion", dispersion, 1e-9, 100)
        return self._scaled(self._random(1).gamma(1 / dispersion, dispersion, len(self._daily)))

    def underdetected(self, share: DailyValues, volatility: float = 0) -> Self:
        """Detect only a share of the cases: constant, or a ramp such as {1: 0.1, 15: 0.15}.

        With `volatility`, the share's daily growth rate wanders as an AR(1) with shocks of this sd.
        """
        shares = daily("share", share, len(self._daily), high=1)
        growth = self._random(1).normal(0, number("volatility", volatility, 0, 1), len(shares))
        for day in range(1, len(growth)):
            growth[day] += DETECTION_PERSISTENCE * growth[day - 1]
        return self._scaled(np.exp(np.minimum(np.log(shares + 1e-300) + np.cumsum(growth), 0)))

    def truncated(self, completeness: Sequence[float]) -> Self:
        """Leave the last days incomplete, as `Renewal(completeness=...)` describes them."""
        shares = tuple(number("completeness", share, 0, 1) for share in completeness)
        return self._showing(self._daily.to_numpy(), completeness=shares)

    def weekly(self) -> Self:
        """Report the sums of whole weeks."""
        return self._showing(self._daily.to_numpy(), _weekly=True)

    def as_of(self, day: DayLabel | str) -> "pd.Series[float]":
        """The cases as they stood on a day."""
        counts = self._daily.loc[:day].copy()
        if shares := self.completeness[-len(counts) :] if len(counts) else ():
            # Each case has one chance of being early, so that a day's count never falls.
            for position, share in enumerate(shares, len(counts) - len(shares)):
                random = generator(self.seed, _TRUNCATION_STREAM, position)
                levels = sorted({*self.completeness, 1.0})
                arrived = random.multinomial(round(counts.iloc[position]), np.diff([0, *levels]))
                counts.iloc[position] = arrived[: levels.index(share) + 1].sum()
        return counts.rolling(WEEK).sum().iloc[WEEK - 1 :: WEEK] if self._weekly else counts

    @property
    def _daily(self) -> "pd.Series[float]":
        return self.cases if self._complete is None else self._complete

    def _random(self, stream: int = 0) -> np.random.Generator:
        return generator(self.seed, self._effects + 1, stream)

    def _scaled(self, factors: Floats) -> Self:
        """Thin the counts, or add to them, so that Poisson counts stay Poisson or nearly."""
        random, counts = self._random(), np.round(self._daily.to_numpy()).astype(np.int64)
        kept = random.binomial(counts, np.minimum(factors, 1))
        added = random.poisson(counts * np.maximum(factors - 1, 0))
        return self._showing(kept + added, _earlier=self._earlier * min(factors[:WEEK].mean(), 1))

    def _showing(self, counts: ArrayLike, **changes: Any) -> Self:
        complete = pd.Series(np.asarray(counts), self._daily.index, dtype=float, name="cases")
        changed = replace(self, _complete=complete, _effects=self._effects + 1, **changes)
        return replace(changed, cases=changed.as_of(complete.index[-1]))
