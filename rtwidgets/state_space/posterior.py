"""Draws from a posterior, with their diagnostics and the marginal likelihood."""

from concurrent.futures import Executor
from functools import cached_property
from math import ceil
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from rtwidgets.core import progress as listener
from rtwidgets.core.arrays import Floats
from rtwidgets.core.errors import InputError
from rtwidgets.core.estimate import tail_probabilities
from rtwidgets.core.notes import Note
from rtwidgets.core.parameters import number
from rtwidgets.core.pens import BLUE
from rtwidgets.core.result import Result
from rtwidgets.core.table_content import TableContent
from rtwidgets.core.words import counted
from rtwidgets.core.workers import pool_or_threads
from rtwidgets.state_space.chains import Chains, read_chains
from rtwidgets.state_space.mode import climb
from rtwidgets.state_space.model import Model
from rtwidgets.state_space.target import Target, bounded

if TYPE_CHECKING:
    from rtwidgets.charts.figure_content import FigureContent

_HIGHEST_R_HAT = 1.05  # the customary limit for chains that agree
_FEWEST_EFFECTIVE = 100  # draws, which fix a mean to a tenth of its posterior's sd
_FEWEST_DRAWS = 4  # ArviZ's diagnostics need as many in each chain
_TAIL_FREEDOM = 7  # importance sampling needs heavier tails than the posterior's
_BATCH = 50  # runs of the filter in one task, between reports of progress
_PRIOR_DRAWS = 20_000  # these find the share that a constraint allows to within 0.01
_COLUMNS = {
    "mean": ("Mean", "{:.4g}"),
    "lower": ("90%: from", "{:.4g}"),
    "upper": ("to", "{:.4g}"),
    "r_hat": ("R-hat", "{:.2f}"),
    "ess": ("Effective draws", "{:.0f}"),
}


class Posterior(Result):
    """The draws from `sample` or `read_posterior`. The warm-up is left out of everything."""

    def __init__(self, chains: Chains, target: Target | None = None) -> None:
        self._points, self._target = chains.points[:, chains.header.warmup :], target
        self._supports = {k: (float(a), float(b)) for k, (a, b) in chains.header.supports.items()}
        if self._points.shape[1] < _FEWEST_DRAWS:
            raise InputError("These chains are still warming up. Resume them for longer.")

    @property
    def draws(self) -> pd.DataFrame:
        """A column for each parameter, indexed by chain and draw."""
        index = pd.MultiIndex.from_product(
            [range(size) for size in self._points.shape[:2]], names=["chain", "draw"]
        )
        return pd.DataFrame(
            {name: values.ravel() for name, values in self._values().items()}, index
        )

    @property
    def means(self) -> dict[str, float]:
        """Each parameter's posterior mean."""
        return {name: float(values.mean()) for name, values in self._values().items()}

    @property
    def acceptance(self) -> float:
        """The share of steps that moved."""
        return float((np.diff(self._points[..., 0]) != 0).mean())

    @cached_property
    def notes(self) -> tuple[Note, ...]:  # type: ignore[override]
        """Reasons not to trust the draws yet."""
        table, notes = self.to_frame(), []
        # The comparisons are negated so that NaN, from a chain that never moved, counts as bad.
        if len(self._points) == 1:
            notes.append(Note("one_chain", "With one chain there is no R-hat."))
        elif apart := int((~(table["r_hat"] <= _HIGHEST_R_HAT)).sum()):
            words = f"The chains disagree on {apart} of {len(table)} parameters: run for longer."
            notes.append(Note("chains_disagree", words))
        if few := int((~(table["ess"] >= _FEWEST_EFFECTIVE)).sum()):
            words = f"Under {_FEWEST_EFFECTIVE} effective draws for {few} of {len(table)}"
            notes.append(Note("few_effective_draws", f"{words} parameters."))
        return tuple(notes)

    def to_frame(self, level: float = 0.9) -> pd.DataFrame:
        """For each parameter: mean, lower, upper, ArviZ's rank R-hat and bulk effective size."""
        from arviz_stats.base import array_stats

        values = np.array(list(self._values().values()))
        lower, upper = np.quantile(values, tail_probabilities(level), axis=(1, 2))
        with np.errstate(divide="ignore", invalid="ignore"):  # a chain that never moved
            r_hat = array_stats.rhat(values) if len(self._points) > 1 else np.nan
            ess = array_stats.ess(values) if self.acceptance else np.nan
        columns = {"lower": lower, "upper": upper, "r_hat": r_hat, "ess": ess}
        return pd.DataFrame({"mean": pd.Series(self.means), **columns}).rename_axis("parameter")

    def mode(self, evaluations: int = 4000, *, seed: int = 0) -> dict[str, float]:
        """The parameters of highest density, from so many runs of the filter."""
        target, points = self._spread_out()
        random = np.random.default_rng(number("seed", seed, 0, kind=int))
        peak = climb(target, points, number("evaluations", evaluations, 100, 10**7, int), random)
        return dict(target.prior(peak)[0])

    def log_marginal_likelihood(
        self, draws: int = 2000, *, seed: int = 0, executor: Executor | None = None
    ) -> tuple[float, float]:
        """The estimate and its standard error, by importance sampling from a fitted Student t."""
        from scipy import stats  # slow to import, and every SIRD fit imports this package

        if self._target:
            self._target.model.check_comparable()
        target, points = self._spread_out()
        proposal = stats.multivariate_t(points.mean(axis=0), np.cov(points.T), _TAIL_FREEDOM)
        batches = ceil(number("draws", draws, 100, 10**7, int) / _BATCH)
        random = np.random.default_rng(number("seed", seed, 0, kind=int))
        tried = proposal.rvs(batches * _BATCH, random).reshape(batches, _BATCH, -1)
        with pool_or_threads(executor) as pool, listener.bar(batches, "batch") as advance:
            futures = [
                pool.submit(_densities, target, batch, (seed, at))
                for at, batch in enumerate(tried, 1)
            ]
            found = []
            for future in futures:
                found.append(future.result())
                advance()
        log_weights = np.ravel(found) - proposal.logpdf(tried).ravel()
        weights = np.exp(log_weights - log_weights.max())
        mass = _allowed_share(target, random)
        estimate = log_weights.max() + np.log(weights.mean() / mass)
        return float(estimate), float(stats.sem(weights) / weights.mean())

    def _summary(self) -> list[str]:
        chains, draws, _ = self._points.shape
        size = f"{counted(chains, 'chain')} of {draws:,} draws"
        return ["Posterior", f"{size}, in which {self.acceptance:.0%} of the steps were accepted."]

    def _table(self) -> TableContent:
        return TableContent(self.to_frame(), "Parameter", _COLUMNS)

    def _figure_content(self) -> "FigureContent":
        from rtwidgets.charts.plots import histogram_chart

        values = self._values().items()
        charts = {name: histogram_chart(draws.ravel(), name, BLUE) for name, draws in values}
        return self._captioned(charts, table=self._table())

    def _spread_out(self) -> tuple[Target, Floats]:
        """The density, and all the draws, which must be enough to have a covariance."""
        if self._target is None:
            raise InputError("This needs the model: call sample again with the same path.")
        points = self._points.reshape(-1, len(self._supports))
        if len(np.unique(points[:, 0])) <= 2 * points.shape[1]:
            raise InputError("The chains have hardly moved. Run them for longer first.")
        return self._target, points

    def _values(self) -> dict[str, Floats]:
        return {
            name: bounded(self._points[..., at], support)[0]
            for at, (name, support) in enumerate(self._supports.items())
        }


def read_posterior(path: str | PathLike[str]) -> Posterior:
    """The draws that `sample` has saved so far."""
    return Posterior(read_chains(Path(path)))


def is_drawn_for(posterior: Posterior, model: Model, data: pd.DataFrame) -> bool | None:
    """Whether it has these data and settings, whatever its filter. None if it is from a file."""
    if (target := posterior._target) is None:
        return None
    return target.model.describe_settings() == model.describe_settings() and target.data.equals(
        data
    )


def _densities(target: Target, points: Floats, stream: tuple[int, ...]) -> list[float]:
    random = np.random.default_rng(stream)
    return [target.log_density(point, random) for point in points]


def _allowed_share(target: Target, random: np.random.Generator) -> float:
    """A joint constraint takes away some of the prior's mass."""
    priors = target.model.priors
    draws = np.transpose([p.rvs(_PRIOR_DRAWS, random_state=random) for p in priors.values()])
    return float(
        np.mean([target.model.allows(dict(zip(priors, row, strict=True))) for row in draws])
    )
