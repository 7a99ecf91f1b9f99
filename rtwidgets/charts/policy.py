"""The charts of how daily series respond to a shock."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from rtwidgets.charts import shapes
from rtwidgets.charts.chart import Chart, Key, extent, number_axis
from rtwidgets.charts.plots import band_chart
from rtwidgets.core.pens import AMBER, GREY, Pen


def response_chart(response: pd.DataFrame, title: str, label: str, colour: str) -> Chart:
    """`response` has the median and its 68% limits, by day from 0."""
    days, values = response.index.to_numpy(), response.to_numpy()
    axis = number_axis(0, days[-1], label)
    return band_chart(axis, days, values, title, colour, 150, level=0.68, rule=0)


def regimes_chart(
    sets: pd.DataFrame, title: str, label: str, colour: str, names: Mapping[str, str]
) -> Chart:
    """Every response that is allowed, inside its outer limits. `names` has each regime's."""
    days = sets.index.unique("day").to_numpy()
    pens = {"high": Pen(colour), "low": Pen(AMBER, "dashed")}
    drawn = [shapes.rule(days, 0, GREY)]
    for regime, pen in pens.items():
        lower, upper, outer_lower, outer_upper = sets.loc[regime].to_numpy().T
        drawn += [
            shapes.band(days, outer_lower, outer_upper, pen.colour, 0.12),
            shapes.band(days, lower, upper, pen.colour, 0.4),
            shapes.line(days, (lower + upper) / 2, pen.colour, dashes=pen.dashes),
        ]
    keys = [Key(names[regime].capitalize(), pen) for regime, pen in pens.items()]
    axis, limits = number_axis(0, days[-1], label), extent(sets.to_numpy(), np.zeros(1))
    return Chart(axis, drawn, limits, title, keys, title, height=220, is_small=True)
