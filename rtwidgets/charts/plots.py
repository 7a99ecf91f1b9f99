"""Charts whose horizontal axis is not the timeline's."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rtwidgets.charts import shapes, ticks
from rtwidgets.charts.palette import GREY
from rtwidgets.charts.panel import MARGIN, Key, Panel, blank_scale, set_range
from rtwidgets.core.arrays import Floats, Ints

NAMED_ROWS = {**MARGIN, "left": 140, "bottom": 44}
_LONGEST_NAME = 20
_MARKERS = (("circle", "●"), ("diamond", "◆"))


def shortened(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"


def extent(*arrays: Floats) -> tuple[float, float]:
    values = np.concatenate([np.ravel(array) for array in arrays])
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    margin = 0.04 * (high - low) or 0.5
    return low - margin, high + margin


class Plot(Panel):
    """A panel with a labelled horizontal axis of its own."""

    def __init__(
        self,
        height: int,
        most_shapes: int = 6,
        margin: dict[str, int] | None = None,
        most_keys: int = 3,
    ) -> None:
        margin = margin or {**MARGIN, "bottom": 44}
        super().__init__(blank_scale(), height, most_shapes, most_keys, margin)

    def across(self, low: float, high: float, label: str) -> None:
        self.x_axis.label, self.x_axis.label_offset = label, "38px"
        set_range(
            [self.x_axis], low, high, ticks.linear_ticks(low, high, ticks.round_step(high - low, 8))
        )


def show_days(panel: Panel, days: Ints, dated: bool) -> None:
    first, last = int(days[0]), int(days[-1])
    set_range([panel.x_axis], first - 0.5, last + 0.5, ticks.time_ticks(first, last, dated))


class BandPlot(Plot):
    """A small chart of one quantity with its band, and perhaps the data."""

    def __init__(self, height: int) -> None:
        super().__init__(height, 4, MARGIN)

    def show(
        self,
        days: Ints,
        middle: Floats,
        lower: Floats,
        upper: Floats,
        title: str,
        colour: str,
        observed: Floats | None = None,
        log: bool = False,
        rule: float | None = None,
    ) -> None:
        drawn = [
            shapes.band(days, lower, upper, colour, 0.22),
            shapes.line(days, middle, colour, 1.6),
        ]
        seen = [lower, upper]
        if observed is not None:
            drawn.append(shapes.dots(days, observed, GREY, 9))
            seen.append(observed)
        if rule is not None:
            drawn.insert(0, shapes.rule(days, rule, GREY))
            seen.append(np.array([rule]))
        values = np.concatenate(seen)
        low, high = float(np.nanmin(values)), float(np.nanmax(values))
        if log := log and high > 0:
            low = max(low, high / 1e4)
        self.draw(drawn, (low, high if high > low else low + 1), log, [Key(title, colour)])


@dataclass(frozen=True)
class Intervals:
    title: str
    colour: str
    values: Floats
    """Shape (rows, 3): the middle, the lower and the upper limit."""


class IntervalPlot(Plot):
    """A named row for each thing, with one interval or a pair."""

    def __init__(self, row_height: int) -> None:
        super().__init__(200, 5, NAMED_ROWS)
        self._row_height = row_height

    def show(
        self, names: Sequence[str], series: Sequence[Intervals], rule: float, label: str
    ) -> None:
        rows = np.arange(len(names))[::-1] * 1.0
        self.resize(self._row_height * len(names) + NAMED_ROWS["top"] + NAMED_ROWS["bottom"])
        self.across(*extent(np.array([rule]), *(each.values for each in series)), label)
        drawn = [shapes.upright(rule, -1, len(names), GREY)]
        offsets, keys = (0.17, -0.17) if len(series) > 1 else (0,), []
        for offset, each, (marker, sample) in zip(offsets, series, _MARKERS, strict=False):
            middle, lower, upper = each.values.T
            drawn.append(shapes.whiskers(lower, upper, rows + offset, each.colour))
            drawn.append(shapes.dots(middle, rows + offset, each.colour, 50, marker))
            keys.append(Key(f"{sample} {each.title}", each.colour))
        self.draw(
            drawn,
            (-0.6, len(names) - 0.4),
            keys=keys,
            rows=dict(zip(rows, map(shortened, names), strict=True)),
        )
