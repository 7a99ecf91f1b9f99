"""One module or folder for each method."""

from collections.abc import Callable

import pandas as pd

from rtwidgets.estimators.cori import Cori
from rtwidgets.estimators.fraser import Fraser
from rtwidgets.estimators.hawkes import Hawkes
from rtwidgets.estimators.kalman import Kalman
from rtwidgets.estimators.renewal import Renewal
from rtwidgets.estimators.sir_bootstrap import SIRBootstrap
from rtwidgets.estimators.sird import SIRD
from rtwidgets.estimators.wallinga_teunis import WallingaTeunis

# In the order of the menus. The first is the default.
BUILT_IN = (Renewal, Cori, Kalman, Fraser, WallingaTeunis, Hawkes, SIRBootstrap)


def compile_kernels(default_is_ready: Callable[[], object] = lambda: None) -> None:
    """Fill numba's cache, so that no user waits for the compiler."""
    counts = [100 + 7 * (day % 5) for day in range(40)]
    Renewal().fit(counts)
    default_is_ready()
    for inference in ("bayes", "mle", "gibbs"):
        for smoothed in (True, False):
            Kalman().replace(inference=inference, smoothed=smoothed).fit(counts).to_frame()
    Hawkes(sweeps=20).fit(counts)
    Hawkes(sampler="particles", particles=1000).fit(counts)
    SIRD(runs=1).fit(pd.Series(counts))
