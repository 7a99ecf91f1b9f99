"""R as colour: a world map for one day, and a heat map for all of them."""

from math import ceil

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rtwidgets.charts.chart import Chart, days_axis
from rtwidgets.charts.plots import shortened
from rtwidgets.core.arrays import Floats
from rtwidgets.core.days import number_days
from rtwidgets.core.pens import GREY

# Blue to red through pale yellow, so that the grey of "no estimate" is nowhere on the scale.
_STOPS = {0.5: "#2166ac", 0.8: "#8cc0dd", 1.0: "#fbf3c4", 1.25: "#f59b5b", 2.0: "#b2182b"}
LEGEND = {**{f"{r:g}": colour for r, colour in _STOPS.items()}, "No reliable estimate": GREY}
_ROW_HEIGHT = 14  # pixels: the least in which a name can be read
_MOST_NAMED_ROWS = 300  # more than there are countries


def _channels(colour: str) -> list[int]:
    return list(bytes.fromhex(colour[1:]))


def colours(r: Floats) -> NDArray[np.uint8]:
    """Red, green and blue along a new last axis."""
    position, stops = np.log(np.fmax(r, 1e-9)), np.log(list(_STOPS))
    by_channel = np.transpose([_channels(colour) for colour in _STOPS.values()])
    mixed = np.stack([np.interp(position, stops, channel) for channel in by_channel], axis=-1)
    return np.where(np.isnan(r)[..., None], _channels(GREY), mixed).round().astype(np.uint8)


def heat_map(by_region: pd.DataFrame) -> Chart:
    """A row for each region's column of R, in the order in which their outbreaks began."""
    is_known = by_region.notna().to_numpy()
    first_days = np.where(is_known.any(axis=0), is_known.argmax(axis=0), len(by_region))
    ordered = by_region.iloc[:, np.argsort(first_days, kind="stable")]
    names, r = list(map(str, ordered.columns)), ordered.to_numpy().T
    days, calendar = number_days(ordered.index)
    stride = ceil(len(names) / _MOST_NAMED_ROWS)
    rows = {len(names) - row - 0.5: shortened(names[row]) for row in range(0, len(names), stride)}
    height = _ROW_HEIGHT * min(len(names), _MOST_NAMED_ROWS) + 30
    axis = days_axis(days, calendar.dated)
    return Chart(axis, [], (0, len(names)), "", rows=rows, height=height, image=colours(r))
