"""Time each fit, with its 95% interval, against its peer and against the length of the series.

Run `python benchmarks/speed.py`. The EpiEstim row needs Rscript and Debian's r-cran-epiestim.
"""

import os
import shutil
import subprocess
import tempfile
import timeit
import warnings
from collections.abc import Callable
from pathlib import Path

import accuracy
import numpy as np
import pandas as pd
from statsmodels.tsa.statespace.structural import UnobservedComponents

import rtwidgets as rt

YEAR = 365
LENGTHS = (YEAR, 4 * YEAR, 16 * YEAR)
SEEDS = range(5)
METHODS = (
    rt.Renewal(),
    rt.Renewal(delay=rt.Delay.preset("covid19_report")),
    rt.Cori(),
    rt.Fraser(),
    rt.WallingaTeunis(),
    rt.Kalman(),
    rt.Kalman(smoothed=False),
    rt.Kalman(inference="mle"),
    rt.Kalman(inference="gibbs"),
    rt.Cori(mean_uncertainty=1, sd_uncertainty=0.5),
)


def waves(days: int, seed: int = 0) -> pd.Series:
    """Overdispersed waves of about 100 to 2,500 cases a day."""
    mean = 500 * np.exp(1.6 * np.sin(np.arange(days) / 25 - 1))
    counts = np.random.default_rng(seed).negative_binomial(30, 30 / (30 + mean))
    return pd.Series(counts, pd.date_range("2020-03-01", periods=days))


def messy_waves(days: int, seed: int) -> pd.Series:
    """With empty Sundays made up on Mondays, and a tenfold dump every two months."""
    cases = waves(days, seed)
    sundays = cases.index.day_of_week == 6
    cases = cases.mask(sundays, 0) + cases.where(sundays, 0).shift(fill_value=0)
    cases.iloc[45::60] *= 10
    return cases


def seconds(work: Callable[[], object], repeats: int = 15) -> float:
    work()  # compile, and fill caches
    return float(np.median(timeit.repeat(work, number=1, repeat=repeats)))


def ours(method: rt.Estimator, cases: pd.Series, repeats: int = 15) -> float:
    return seconds(lambda: method.fit(cases).to_frame(0.95), repeats)


def epiestim(cases: pd.Series) -> float:
    with tempfile.TemporaryDirectory() as folder:
        counts = Path(folder) / "counts.txt"
        cases.to_csv(counts, index=False, header=False)
        command = ["Rscript", Path(__file__).with_name("epiestim.R"), counts]
        output = subprocess.check_output(command, text=True, env={**os.environ, "TZ": "UTC"})
    elapsed, last_r = map(float, output.split())
    np.testing.assert_allclose(rt.Cori().fit(cases).r.iloc[-1], last_r, rtol=1e-8)
    return elapsed


def local_level(growth: np.ndarray) -> object:
    """statsmodels' maximum-likelihood fit, with its 95% interval."""
    growth = growth[np.argmax(np.isfinite(growth)) :]
    result = UnobservedComponents(growth, "local level").fit(disp=False)
    margin = 1.96 * np.sqrt(result.smoothed_state_cov[0, 0])
    return result.smoothed_state[0] - margin, result.smoothed_state[0] + margin


def statsmodels(cases: pd.Series) -> float:
    """The peer is handed the growth rates ready-made; our own time includes making them."""
    growth = rt.Kalman().fit(cases).details["growth"]
    with warnings.catch_warnings(action="ignore"):
        return seconds(lambda: local_level(growth))


def compare(
    method: rt.Estimator,
    peer: Callable[[pd.Series], float],
    target: int,
    series: Callable[[int, int], pd.Series] = waves,
) -> None:
    times = np.array([(ours(method, series(YEAR, s)), peer(series(YEAR, s))) for s in SEEDS])
    own, theirs = 1000 * np.median(times, axis=0)
    ratios = times[:, 1] / times[:, 0]
    print(
        f"| `{method!r}`{'' if series is waves else ', messy counts'} | {own:.2f} | "
        f"{peer.__name__} | {theirs:.1f} | {np.median(ratios):.1f} "
        f"({ratios.min():.1f} to {ratios.max():.1f}) | {target} |"
    )


def main() -> None:
    print("| 365 days | ms | Peer | ms | Times faster (range over 5 series) | Target |")
    print("|---|---|---|---|---|---|")
    if shutil.which("Rscript"):
        compare(rt.Renewal(), epiestim, target=5)
        compare(rt.Renewal(), epiestim, target=5, series=messy_waves)
        compare(rt.Cori(), epiestim, target=50)
    else:
        print("| | | EpiEstim was not timed: Rscript is not installed | | | |")
    compare(rt.Kalman(), statsmodels, target=3)

    print(f"\n| ms for | {' | '.join(f'{n:,} days' for n in LENGTHS)} | Last step (linear: 4) |")
    print("|---|---|---|---|---|")
    for method in METHODS:
        times = [1000 * ours(method, waves(days), repeats=3) for days in LENGTHS]
        cells = " | ".join(f"{time:.1f}" for time in times)
        print(f"| `{method!r}` | {cells} | {times[-1] / times[-2]:.1f} |")
    print()
    accuracy.main()


if __name__ == "__main__":
    main()
