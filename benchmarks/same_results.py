"""Whether every method gives what another checkout gives, on all of JHU's countries.

Run `python benchmarks/same_results.py FOLDER`, as after a change that should move no result.
"""

import os
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd

import rtwidgets as rt

# The samplers are seeded, so short runs show a difference as well as long ones.
METHODS = (
    rt.Renewal(),
    rt.Cori(),
    rt.Fraser(),
    rt.WallingaTeunis(),
    rt.Kalman(),
    rt.Hawkes(sweeps=20),
    rt.SIRBootstrap(replicates=20),
)
NUMBERS = ["r", "lower", "upper"]


def write_fits() -> None:
    cases, frames = rt.datasets.load("jhu_cases"), {}
    for method in METHODS:
        fits = rt.fit_regions(method, cases, progress=False)
        frames[method.title] = {country: fit.to_frame() for country, fit in fits.items()}
    pickle.dump(frames, sys.stdout.buffer)


def fits_of(checkout: Path) -> dict[str, dict[str, pd.DataFrame]]:
    environment = {**os.environ, "PYTHONPATH": str(checkout.resolve())}
    return pickle.loads(
        subprocess.check_output([sys.executable, __file__, "--fit"], env=environment)
    )


def main(other: Path) -> None:
    if not (other / "rtwidgets").is_dir():
        sys.exit(f"{other} is not a checkout of rtwidgets.")
    here, there = fits_of(Path(__file__).parents[1]), fits_of(other)
    print("| Method | Fitted here, there | R differs in | Reliable days there | Lost | Gained |")
    print("|---" * 6 + "|")
    for title, own in here.items():
        pairs = {c: (own[c], theirs) for c, theirs in there[title].items() if c in own}
        differing = [c for c, (a, b) in pairs.items() if not a[NUMBERS].equals(b[NUMBERS])]
        now, before = (
            np.concatenate([p[side]["reliable"] for p in pairs.values()]) for side in (0, 1)
        )
        print(
            f"| {title} | {len(own)}, {len(there[title])} | {'; '.join(differing) or 'none'} | "
            f"{before.sum():,} | {(before & ~now).sum():,} | {(now & ~before).sum():,} |"
        )


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    write_fits() if sys.argv[1] == "--fit" else main(Path(sys.argv[1]))
