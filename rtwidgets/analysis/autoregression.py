"""A Bayesian structural VAR, identified by the signs in the policy rule (Arias et al., 7.1)."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from rtwidgets.analysis import lagged
from rtwidgets.core import progress
from rtwidgets.core.arrays import Floats
from rtwidgets.core.errors import InputError
from rtwidgets.core.estimate import summarise_draws
from rtwidgets.core.parameters import number
from rtwidgets.core.pens import BLUE
from rtwidgets.core.result import Result
from rtwidgets.core.table_content import TableContent
from rtwidgets.simulate.inputs import generator

if TYPE_CHECKING:
    from rtwidgets.charts.figure_content import FigureContent

_BATCH = 5000  # candidates at once: under 1% may obey the signs, but more would leave the cache
_LOWEST_ACCEPTANCE = 5e-5  # below this, the default draws would take 40 million candidates
_TRIES_BEFORE_GIVING_UP = 1_000_000  # enough to measure so low a rate


@dataclass(frozen=True, eq=False, repr=False)
class Autoregression(Result):
    """How each series responds to an unexpected rise in the policy."""

    acceptance: float
    """The share of draws that obeyed the signs."""
    observations: int
    _names: "pd.Index[Any]"
    _responses: Floats
    """Shape (draws, days, series)."""
    _rule: pd.DataFrame
    notes = ()

    def to_frame(self, level: float = 0.68) -> pd.DataFrame:
        """Each series' response to the shock, by day: its median, lower and upper."""
        frames = {
            name: summarise_draws(self._responses[..., at], level)
            for at, name in enumerate(self._names)
        }
        return pd.concat(frames, axis=1).rename_axis("day")

    def cumulative(self, *names: str, level: float = 0.68) -> pd.DataFrame:
        """The running total of these series' responses, added together."""
        columns = [lagged.position(name, pd.DataFrame(columns=self._names)) for name in names]
        if not columns:
            raise InputError("Name at least one series to add up.")
        return summarise_draws(
            self._responses[..., columns].sum(axis=2).cumsum(axis=1), level
        ).rename_axis("day")

    def policy_rule(self, level: float = 0.68) -> pd.DataFrame:
        """The policy's reaction, on the same day, to one more unit of each other series."""
        return summarise_draws(self._rule.to_numpy(), level, self._rule.columns)

    def _summary(self) -> list[str]:
        [policy] = self._names.drop(self._rule.columns)
        return [
            f"Responses to an unexpected rise in {policy}",
            f"A structural VAR on {self.observations:,} days. {self.acceptance:.1%} of the draws "
            f"obeyed the signs, and {len(self._rule):,} are kept.",
        ]

    def _table(self) -> TableContent:
        headings = {"median": "The policy reacts by", "lower": "68%: from", "upper": "to"}
        columns = {name: (heading, "{:.3g}") for name, heading in headings.items()}
        return TableContent(self.policy_rule(), "To one more unit of", columns)

    def _figure_content(self) -> "FigureContent":
        from rtwidgets.charts.policy import response_chart

        frame, label = self.to_frame(), "Days since the shock"
        charts = {
            str(name): response_chart(pd.DataFrame(frame[name]), str(name), label, BLUE)
            for name in self._names
        }
        return self._captioned(charts, "Each chart is the difference from no shock.")


def svar(
    series: pd.DataFrame,
    policy: str,
    signs: Mapping[str, int] | None = None,
    *,
    lags: int = 14,
    exogenous: "pd.DataFrame | pd.Series[Any] | None" = None,
    days: int = 60,
    size: float | None = None,
    draws: int = 2000,
    seed: int = 0,
) -> Autoregression:
    """The responses to an unexpected rise in the column `policy`, under a flat prior.

    `signs` says whether the policy rises (1) or falls (-1) with each other series on the same day;
    one that is 0 or left out is free. By default it rises with all. The shock is one standard
    deviation, or is scaled so that the policy's median response on day 0 is `size`.
    """
    values, at = lagged.daily_values(series), lagged.position(policy, series)
    others = series.columns.drop(policy)
    wanted = lagged.sign_vector(dict.fromkeys(others, 1) if signs is None else signs, series)
    wanted[at] = 0
    lags, count, random = number("lags", lags, 1, 60, int), values.shape[1], generator(seed)
    design = lagged.regressors(values, range(1, lags + 1), lagged.complete(exogenous, series.index))
    fitted = lagged.least_squares(design, values[lags:])
    residuals = values[lags:] - design @ fitted
    roots, directions, acceptance = _identified(
        residuals, at, wanted, number("draws", draws, 10, 20_000, int), random
    )

    # roots @ roots.T is the precision, so the transposed inverse is a root of the covariance.
    spreads, noise = np.linalg.inv(roots).mT, random.standard_normal((len(roots), *fitted.shape))
    coefficients = fitted + np.linalg.inv(np.linalg.qr(design, mode="r")) @ noise @ spreads.mT
    slopes = coefficients[:, : lags * count]  # without the exogenous series and the constant
    recent = np.zeros((len(roots), 1, lags * count))
    responses = [(spreads @ directions).mT]
    for _ in range(number("days", days, 1, 365, int)):
        recent = np.concatenate([responses[-1], recent[..., :-count]], axis=2)
        responses.append(recent @ slopes)
    paths, rule = np.concatenate(responses, axis=1), (roots @ directions)[..., 0]
    if size is not None:
        paths *= number("size", size, -1e9) / np.median(paths[:, 0, at])
    reactions = pd.DataFrame(-rule / rule[:, [at]], columns=series.columns)[others]
    return Autoregression(acceptance, len(design), series.columns, paths, reactions)


def _identified(
    residuals: Floats, policy: int, signs: Floats, draws: int, random: np.random.Generator
) -> tuple[Floats, Floats, float]:
    """Roots of the precision, and directions on the sphere, whose policy rule has these signs.

    Both are drawn afresh after each failure. Keeping the first would change its posterior.
    """
    days, count = residuals.shape
    scale = np.linalg.inv(np.linalg.qr(residuals, mode="r"))
    diagonal, below = np.arange(count), np.tril_indices(count, -1)
    roots, directions, kept, tried = [], [], 0, 0
    while kept < draws:
        # Bartlett's decomposition gives the triangular root of a Wishart draw.
        bartlett = np.zeros((_BATCH, count, count))
        bartlett[:, *below] = random.standard_normal((_BATCH, len(below[0])))
        bartlett[:, diagonal, diagonal] = np.sqrt(
            random.chisquare(days + count - diagonal, (_BATCH, count))
        )
        direction = random.standard_normal((_BATCH, count, 1))
        rule = (bartlett @ direction)[..., 0] @ scale.T
        flip = np.sign(rule[:, [policy]])
        # A reaction is minus a series' entry over the policy's, so their signs must be opposite.
        obeys = (flip * rule * signs <= 0).all(axis=1)
        direction = (flip[..., None] * direction)[obeys]
        roots.append(scale @ bartlett[obeys])
        directions.append(direction / np.linalg.norm(direction, axis=1, keepdims=True))
        kept, tried = kept + obeys.sum(), tried + _BATCH
        if tried >= _TRIES_BEFORE_GIVING_UP and kept < _LOWEST_ACCEPTANCE * tried:
            raise InputError(f"Only {kept} of {tried:,} draws obey these signs. Free some of them.")
        progress.report(kept / draws)
    return np.concatenate(roots)[:draws], np.concatenate(directions)[:draws], float(kept / tried)
