"""Time `fit_regions` against statsmodels, and against the number of regions.

Run `python benchmarks/regions.py`. It downloads the JHU data if they are not cached.
"""

import resource
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np
import pandas as pd
from speed import YEAR, local_level, waves

import rtwidgets as rt

COUNTS = (300, 1000, 3000)


def once(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def with_intervals(method: rt.Estimator, cases: pd.DataFrame, workers: int | None = None) -> object:
    with ThreadPoolExecutor(workers) as pool:
        fits = rt.fit_regions(method, cases, pool if workers else None, progress=False)
    return fits, [fit.to_frame() for fit in fits.values()]


def against_statsmodels() -> None:
    cases = rt.datasets.load("jhu_cases")
    growths = [
        fit.details["growth"] for fit in rt.fit_regions(rt.Kalman(), cases, progress=False).values()
    ]
    with warnings.catch_warnings(action="ignore"):
        local_level(growths[0])
        peer = once(lambda: [local_level(growth) for growth in growths])
    print()
    print(f"| {len(growths)} JHU regions, {len(cases):,} days | Seconds | Times faster |")
    print("|---|---|---|")
    print(f"| statsmodels, one core | {peer:.1f} | |")
    for title, workers in (("one core", 1), ("all cores", None)):
        own = once(lambda workers=workers: with_intervals(rt.Kalman(), cases, workers))
        print(f"| `Kalman()`, {title} | {own:.1f} | {peer / own:.1f} |")


def seconds_and_megabytes(method: rt.Estimator, regions: int) -> tuple[float, float]:
    cases = pd.DataFrame({f"Region {seed}": waves(YEAR, seed) for seed in range(regions)})
    with_intervals(method, cases.iloc[:, :2])
    seconds = once(lambda: with_intervals(method, cases))
    return seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def scaling() -> None:
    heads = " | ".join(f"{count:,} regions" for count in COUNTS)
    print(f"| ms a region (peak MB) | {heads} |\n|---|{'---|' * len(COUNTS)}")
    # A process for each, since the peak of memory cannot be reset.
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        for method in (rt.Renewal(), rt.Kalman(), rt.Cori()):
            runs = np.array(
                [pool.submit(seconds_and_megabytes, method, n).result() for n in COUNTS]
            )
            cells = (
                f"{1000 * s / n:.1f} ({mb:.0f})" for (s, mb), n in zip(runs, COUNTS, strict=True)
            )
            print(f"| `{method!r}` | {' | '.join(cells)} |")


if __name__ == "__main__":
    scaling()
    against_statsmodels()
