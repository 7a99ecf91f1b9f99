"""A figure whose marks are made once and then updated."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from math import ceil, floor, log10
from typing import Any

import bqplot as bq
import numpy as np
from ipywidgets import Image

from rtwidgets.charts import ticks
from rtwidgets.charts.shapes import Shape

MARGIN = {"top": 26, "bottom": 24, "left": 46, "right": 26}
_PIXELS_PER_TICK = 40
_PIXELS_PER_LETTER, _KEY_GAP = 6.6, 14


@dataclass(frozen=True)
class Key:
    """An entry of the legend."""

    text: str
    colour: str


class Panel:
    """Shapes against a horizontal scale that other panels may share.

    Room is made for `shapes` and `keys` at the start: bqplot 0.13 stops drawing a figure if marks
    are added to it while its scales change ("getScales is not a function").
    """

    def __init__(
        self,
        x_scale: bq.LinearScale,
        height: int,
        shapes: int,
        keys: int,
        margin: dict[str, int] = MARGIN,
        handles: int = 0,
        image: bool = False,
    ) -> None:
        self._scales = {"x": x_scale, "y": blank_scale()}
        self.x_axis = bq.Axis(scale=x_scale, grid_lines="none")
        self.y_axis = bq.Axis(scale=self._scales["y"], side="left")
        frame = {axis: blank_scale() for axis in "xy"}
        self._lines = [bq.Lines(scales=self._scales) for _ in range(shapes)]
        self._keys = [
            bq.Label(
                x=[0.0],
                y=[1.0],
                text=[""],
                scales=frame,
                y_offset=-15,
                default_size=12,
                apply_clip=False,
            )
            for _ in range(keys)
        ]
        self.handles = [
            bq.Scatter(
                scales=self._scales,
                enable_move=True,
                restrict_y=True,
                default_size=130,
                stroke="white",
            )
            for _ in range(handles)
        ]
        """Points that the user can drag up and down."""
        self._images = [
            bq.Image(image=Image(), scales=self._scales, pixelated=True) for _ in range(image)
        ]
        self._margin = margin
        self.figure = bq.Figure(
            marks=[*self._images, *self._lines, *self._keys, *self.handles],
            scale_x=frame["x"],
            scale_y=frame["y"],
            axes=[self.x_axis, self.y_axis],
            fig_margin=margin,
            padding_y=0,
            display_toolbar=False,
            layout={"width": "100%"},
        )
        self.resize(height)

    def resize(self, height: int) -> None:
        self.figure.layout.height = f"{height}px"
        plot_height = height - self._margin["top"] - self._margin["bottom"]
        self._most_ticks = max(plot_height // _PIXELS_PER_TICK + 1, 3)

    def draw(
        self,
        shapes: Sequence[Shape],
        limits: tuple[float, float],
        log: bool = False,
        keys: Sequence[Key] = (),
        rows: ticks.Ticks | None = None,
    ) -> None:
        """Show these shapes, back to front. The limits are widened to round numbers.

        `rows` labels the vertical axis with names instead.
        """
        low, high = limits
        if rows is None:
            low, high = self._set_limits(low, high, log)
        else:
            set_range([self.y_axis], low, high, rows)
        for mark, shape in zip(self._lines[: len(shapes)], shapes, strict=True):
            y = np.log10(np.maximum(shape.y, 1e-300)) if log else shape.y
            # Far outside the frame, coordinates overflow the browser's rasteriser.
            y = np.clip(y, low - 20 * (high - low), high + 20 * (high - low))
            update(mark, x=shape.x, y=y, **shape.style)
        for mark in self._lines[len(shapes) :]:
            update(mark, x=np.array([]), y=np.array([]), marker=None)
        self._draw_keys(keys)

    def _set_limits(self, low: float, high: float, log: bool) -> tuple[float, float]:
        # Round limits seldom change as a slider moves, and a change repaints every mark.
        if log:
            low, high = floor(10 * log10(low)) / 10, ceil(10 * log10(high)) / 10
            marks = ticks.log_ticks(low, high, self._most_ticks)
        else:
            step = ticks.round_step(high - low, self._most_ticks)
            low, high = floor(2 * low / step) * step / 2, ceil(2 * high / step - 1e-9) * step / 2
            marks = ticks.linear_ticks(low, high, step)
        set_range([self.y_axis], low, high, marks)
        return low, high

    def _draw_keys(self, keys: Sequence[Key]) -> None:
        """A row of labels above the plot. bqplot's own legend would cover the curves."""
        offset = 8.0 - self._margin["left"]
        for position, label in enumerate(self._keys):
            key = keys[position] if position < len(keys) else Key("", "grey")
            update(label, text=np.array([key.text]), colors=[key.colour], x_offset=round(offset))
            offset += _PIXELS_PER_LETTER * len(key.text) + _KEY_GAP


@contextmanager
def drawn_together(panels: Sequence[Panel]) -> Iterator[None]:
    """Send these panels' lines in one burst. A trickle makes the browser paint several times."""
    with ExitStack() as held:
        for mark in (mark for panel in reversed(panels) for mark in reversed(panel._lines)):
            held.enter_context(mark.hold_sync())
        yield


def blank_scale() -> bq.LinearScale:
    """Limits are always set by hand: automatic ones slow each repaint."""
    return bq.LinearScale(min=0, max=1, allow_padding=False)


def set_range(axes: Sequence[bq.Axis], low: float, high: float, marks: ticks.Ticks) -> None:
    """Set the limits and ticks of axes that share a scale."""
    # Labels go first: bqplot redraws ticks a frame later, with the labels that it had when asked.
    # It looks each up by its own spelling of the number, which has no ".0".
    labels = {np.format_float_positional(float(x) + 0, trim="-"): text for x, text in marks.items()}
    for axis in axes:
        axis.tick_labels = labels
    update(axes[0].scale, min=float(low), max=float(high))
    for axis in axes:
        update(axis, tick_values=np.array(list(marks), dtype=float))


def update(widget: Any, **traits: Any) -> None:
    """Send only what changed, in one message. traitlets takes an array with a NaN for changed."""
    changed = {k: v for k, v in traits.items() if not _is_same(getattr(widget, k), v)}
    if changed:
        with widget.hold_sync():
            for name, value in changed.items():
                setattr(widget, name, value)


def _is_same(old: Any, new: Any) -> bool:
    if isinstance(new, np.ndarray):
        return old is not None and (old.dtype, old.tobytes()) == (new.dtype, new.tobytes())
    return old == new
