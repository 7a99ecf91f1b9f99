"""The SIRD filters against each other, and a posterior against the paper's Table 2.

`python benchmarks/sird.py filters` takes two minutes. `python benchmarks/sird.py posterior [FILE]`
takes about fifteen, and resumes from FILE. Both use the Belgian data, and need a Unix.
"""

import resource
import sys
import time

import numpy as np

import rtwidgets as rt
from rtwidgets.estimators.sird.priors import LOWER, MEAN, UPPER

SIZES = {"marginalised": ((500, 100), (1000, 100)), "bootstrap": ((10_000, 30), (40_000, 20))}
ITERATIONS = 30_000


def filters() -> None:
    data, costs = rt.datasets.load("belgium"), {}
    print("| Filter | Particles | Runs | Mean | sd | CPU seconds |\n|---|---|---|---|---|---|")
    for name, sizes in SIZES.items():
        rt.SIRD().log_likelihood(data, name)
        for particles, runs in sizes:
            start = time.process_time()
            found = [
                rt.SIRD(particles=particles, seed=s).log_likelihood(data, name) for s in range(runs)
            ]
            seconds, sd = (time.process_time() - start) / runs, np.std(found, ddof=1)
            print(
                f"| {name} | {particles:,} | {runs} | {np.mean(found):.1f} | {sd:.2f} | "
                f"{seconds:.3f} |"
            )
            costs[name] = seconds * sd**2  # the variance falls as one over the particles
    ours, theirs = costs.values()
    print(
        f"\nAn sd of 1 takes {ours:.3f} s against {theirs:.1f} s: {theirs / ours:.0f} times less."
    )


def posterior(path: str | None = None) -> None:
    start = time.perf_counter()
    found = rt.SIRD().sample(rt.datasets.load("belgium"), ITERATIONS, from_prior=True, path=path)
    minutes, usage = (time.perf_counter() - start) / 60, resource.getrusage(resource.RUSAGE_SELF)
    print("| Parameter | Paper | Here | R-hat | Effective draws |\n|---|---|---|---|---|")
    table = found.to_frame()
    for row, *published in zip(table.itertuples(), MEAN, LOWER, UPPER, strict=True):
        cells = ("{:.3g} ({:.3g} to {:.3g})".format(*each) for each in (published, row[1:4]))
        print(f"| `{row.Index}` | {' | '.join(cells)} | {row.r_hat:.3f} | {row.ess:.0f} |")
    inside = table["mean"].between(list(LOWER), list(UPPER)).sum()
    print(f"\n{inside} of 16 means are inside. {found.acceptance:.0%} of steps were accepted.")
    print(
        f"{minutes:.1f} minutes, {usage.ru_utime / 60:.1f} of CPU, {usage.ru_maxrss / 1024:.0f} MB."
    )


if __name__ == "__main__":
    {"filters": filters, "posterior": posterior}[sys.argv[1]](*sys.argv[2:])
