"""The one extra view that shows how each method reaches its answer."""

from dataclasses import dataclass

import numpy as np

from rtwidgets.charts import shapes
from rtwidgets.charts.palette import GREY, pen_for
from rtwidgets.charts.panel import Key
from rtwidgets.core.arrays import Floats
from rtwidgets.core.estimate import Estimate
from rtwidgets.estimators.cori import Cori
from rtwidgets.estimators.fraser import Fraser
from rtwidgets.estimators.kalman import Kalman
from rtwidgets.estimators.wallinga_teunis import WallingaTeunis


@dataclass(frozen=True)
class Trace:
    """A daily series, named in the legend and in the hover readout."""

    name: str
    values: Floats
    shape: shapes.Shape
    key: Key


@dataclass(frozen=True)
class Explanation:
    over_cases: tuple[Trace, ...] = ()
    own_panel: tuple[Trace, ...] = ()


def explain(estimate: Estimate) -> Explanation:
    days, colour = estimate.cases._days, pen_for(estimate._title).colour

    def trace(name: str, values: Floats, colour: str, width: float) -> Trace:
        shape = shapes.line(days, values, colour, width)
        return Trace(name, values, shape, Key(f"— {name}", colour))

    details, method = estimate.details, estimate.estimator
    if isinstance(method, Cori | Fraser | WallingaTeunis) and "pressure" in details:
        return Explanation(
            over_cases=(trace("Infection pressure", details["pressure"], colour, 1.6),)
        )
    if isinstance(method, Kalman) and "growth" in details:
        raw, level = (100 * np.asarray(details[key]) for key in ("growth", "smoothed_growth"))
        return Explanation(
            own_panel=(
                trace("Daily growth in the infectious, %", raw, GREY, 1),
                trace("Smoothed" if method.smoothed else "Filtered", level, colour, 2),
            )
        )
    return Explanation()
