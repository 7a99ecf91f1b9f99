"""Adaptive Metropolis-Hastings on an estimated likelihood.

Chains move in short rounds. Each round's random numbers come from its position and the proposal
from the rounds before it, so neither the workers nor an interruption can change the result.
"""

from concurrent.futures import Executor
from itertools import cycle, islice
from math import ceil
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from rtwidgets.core import progress as listener
from rtwidgets.core.arrays import Floats
from rtwidgets.core.errors import InputError, unknown
from rtwidgets.core.parameters import number
from rtwidgets.core.workers import pool_or_threads
from rtwidgets.state_space.chains import ROUND, Chains, ChainsHeader, read_chains
from rtwidgets.state_space.model import MOST_PARTICLES, Model, Values
from rtwidgets.state_space.posterior import Posterior
from rtwidgets.state_space.proposals import Proposal, fitted_to
from rtwidgets.state_space.target import Target

_FIRST_STEP_IN_PRIOR_SDS = 0.15  # the posterior is usually much narrower than the prior
_ONE_SD_QUANTILES = (0.84, 0.16)  # a normal's, above and below its mean


def sample(
    model: Model,
    data: pd.DataFrame,
    iterations: int = 4000,
    *,
    chains: int = 2,
    warmup: int | None = None,
    particles: int = 500,
    start: Values | None = None,
    seed: int = 0,
    path: str | PathLike[str] | None = None,
    executor: Executor | None = None,
    progress: bool = True,
) -> Posterior:
    """Run each chain until it has `iterations` draws, rounded up to a multiple of 50.

    The proposal adapts during the first `warmup` of them, by default a quarter, which are then set
    aside. Chains start near `start`, or the priors' medians. With a `path`, every round is saved
    there, and the same call resumes or extends the run.
    """
    rounds = ceil(number("iterations", iterations, 2 * ROUND, 10**7, int) / ROUND)
    target = Target(model, data, number("particles", particles, 2, MOST_PARTICLES, int))
    file = None if path is None else Path(path)
    saved = read_chains(file) if file and file.exists() and file.stat().st_size else None
    if warmup is None:
        warmup = saved.header.warmup if saved else ROUND * max(rounds // 4, 1)
    final_rounds = max(rounds, len(saved.rounds) if saved else 0)
    header = ChainsHeader(
        supports={name: list(map(str, ends)) for name, ends in target.supports.items()},
        fingerprint=target.fingerprint(),
        chains=number("chains", chains, 1, 1000, int),
        warmup=number("warmup", warmup, 0, ROUND * (final_rounds - 1), int),
        seed=number("seed", seed, 0, kind=int),
    )
    if saved and saved.header != header:
        raise InputError(
            f"{path} holds chains for other data, priors or settings. It has {saved.header.chains} "
            f"chains, warmup {saved.header.warmup} and seed {saved.header.seed}. Repeat the first "
            "call to resume, or choose another path."
        )
    run = saved or Chains(header)
    above, below = (target.free(target.prior_quantiles(p)) for p in _ONE_SD_QUANTILES)
    first_step = _FIRST_STEP_IN_PRIOR_SDS * np.abs(above - below) / 2
    starts = _starts(target, start or {}, first_step, header)
    frozen = None
    with (
        pool_or_threads(executor) as pool,
        listener.bar(rounds, "round", progress, len(run.rounds)) as advance,
    ):
        for position in range(len(run.rounds), rounds):
            adapting = position * ROUND < header.warmup
            if adapting or frozen is None:
                proposals = fitted_to(run.points[:, : header.warmup], first_step)
                frozen = None if adapting else proposals
            points = run.rounds[-1][:, -1] if run.rounds else starts
            # A lucky estimate can hold a chain for ever. It may be redrawn only during warm-up.
            densities = [None] * chains if adapting or not run.rounds else run.log_density
            futures = [
                pool.submit(_walk, target, point, density, proposals, (seed, chain, position + 1))
                for chain, (point, density) in enumerate(zip(points, densities, strict=True))
            ]
            walks, last = zip(*(future.result() for future in futures), strict=True)
            if not adapting and not np.isfinite(last).all():
                raise InputError("A chain found no parameters that allow the data. Give a start.")
            run.add(np.array(walks), list(last), file)
            advance()
    return Posterior(run, target)


def _starts(target: Target, start: Values, step: Floats, header: ChainsHeader) -> Floats:
    for name in start.keys() - target.supports.keys():
        raise unknown("parameter", name, target.supports)
    centre = target.free({**target.prior_quantiles(0.5), **start})
    jitter = np.random.default_rng(header.seed).normal(size=(header.chains, len(centre)))
    return np.array(
        [p if np.isfinite(target.prior(p)[1]) else centre for p in centre + step * jitter]
    )


def _walk(
    target: Target,
    point: Floats,
    density: float | None,
    proposals: list[Proposal],
    stream: tuple[int, ...],
) -> tuple[Floats, float]:
    """One round of one chain, by the sampler in section 6.1 of Arias et al."""
    random, points = np.random.default_rng(stream), []
    density = target.log_density(point, random) if density is None else density
    for proposal in islice(cycle(proposals), ROUND):
        proposed, correction = proposal.propose(point, random)
        estimate = target.log_density(proposed, random)
        # An exponential draw is minus the log of a uniform one.
        if estimate + correction + random.exponential() > density:
            point, density = proposed, estimate
        points.append(point)
    return np.array(points), density
