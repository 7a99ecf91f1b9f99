"""What each constant of the diagnosis is worth. Run `python benchmarks/constants.py [SEED]`.

Each is halved and doubled in turn. A row lists the trials of the back-test whose error rate then
moves by over three points. A constant that makes none of them worse has not earned its place.
"""

import sys
from numbers import Real
from pathlib import Path
from unittest.mock import patch

sys.path.append(str(Path(__file__).parents[1] / "tests"))

from diagnosis_backtest import TRIALS, error_rate
from rtwidgets.core.quality import diagnosis, final_fall

POINTS = 3


def main(seed: int) -> None:
    usual = {trial: error_rate(trial, seed) for trial in TRIALS}
    print(", ".join(f"{trial} {rate:.1f}" for trial, rate in usual.items()))
    print("| Constant | Value | Change in the error rate, in points |\n|---|---|---|")
    for module in (diagnosis, final_fall):
        for name, value in list(vars(module).items()):
            if not (name.isupper() and isinstance(value, Real)) or name.endswith("WEEK"):
                continue
            for other in (type(value)(value / 2), 2 * value):
                with patch.object(module, name, other):
                    changes = {trial: error_rate(trial, seed) - usual[trial] for trial in TRIALS}
                moved = (
                    f"{t} {change:+.0f}" for t, change in changes.items() if abs(change) > POINTS
                )
                print(f"| {name} | {other:.3g} | {', '.join(moved)} |", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 0)
