"""R as colour: a world map for one day, and a heat map for all of them."""

import struct
import zlib
from collections.abc import Mapping, Sequence

import bqplot as bq
import numpy as np
from ipywidgets import Image
from numpy.typing import NDArray

from rtwidgets.charts import ticks
from rtwidgets.charts.palette import GREY
from rtwidgets.charts.panel import Panel, blank_scale, set_range, update
from rtwidgets.charts.plots import NAMED_ROWS, shortened
from rtwidgets.core.arrays import Floats

# Blue to red through pale yellow, so that the grey of "no estimate" is nowhere on the scale.
_STOPS = {0.5: "#2166ac", 0.8: "#8cc0dd", 1.0: "#fbf3c4", 1.25: "#f59b5b", 2.0: "#b2182b"}
LEGEND = {**{f"{r:g}": colour for r, colour in _STOPS.items()}, "No reliable estimate": GREY}
_ROW_HEIGHT, _MOST_NAMED_ROWS = 14, 300


def _channels(colour: str) -> list[int]:
    return list(bytes.fromhex(colour[1:]))


def colours(r: Floats) -> NDArray[np.uint8]:
    """Red, green and blue along a new last axis."""
    position, stops = np.log(np.fmax(r, 1e-9)), np.log(list(_STOPS))
    by_channel = np.transpose([_channels(colour) for colour in _STOPS.values()])
    mixed = np.stack([np.interp(position, stops, channel) for channel in by_channel], axis=-1)
    return np.where(np.isnan(r)[..., None], _channels(GREY), mixed).round().astype(np.uint8)


def png(pixels: NDArray[np.uint8]) -> bytes:
    def chunk(kind: bytes, data: bytes) -> bytes:
        return (
            struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
        )

    height, width, _ = pixels.shape
    rows = np.pad(pixels.reshape(height, -1), ((0, 0), (1, 0)))  # each starts with "no filter"
    header = chunk(b"IHDR", struct.pack(">IIBBBBB", width, height, 8, 2, 0, 0, 0))
    return (
        b"\x89PNG\r\n\x1a\n"
        + header
        + chunk(b"IDAT", zlib.compress(rows.tobytes()))
        + chunk(b"IEND", b"")
    )


class HeatMap(Panel):
    """An image, because bqplot's own heat maps paint a missing value as if it were a number."""

    def __init__(self) -> None:
        super().__init__(
            blank_scale(), 200, 0, 0, {**NAMED_ROWS, "top": 26, "bottom": 4}, image=True
        )
        self.x_axis.side, self.y_axis.grid_lines = "top", "none"

    def show(self, names: Sequence[str], r: Floats, span: tuple[int, int], dated: bool) -> None:
        """`r` has shape (regions, days)."""
        self.resize(_ROW_HEIGHT * min(len(names), _MOST_NAMED_ROWS) + 30)
        edges = np.array([span[0] - 0.5, span[1] + 0.5])
        set_range([self.x_axis], edges[0], edges[1], ticks.time_ticks(*span, dated))
        stride = -(-len(names) // _MOST_NAMED_ROWS)
        labels = {
            len(names) - row - 0.5: shortened(names[row]) for row in range(0, len(names), stride)
        }
        self.draw([], (0, len(names)), rows=labels)
        # bqplot notices a new Image, but not a new value in the old one.
        [mark] = self._images
        previous = mark.image
        update(mark, image=Image(value=png(colours(r))), x=edges, y=np.array([0.0, len(names)]))
        previous.close()
        previous.layout.close()


class WorldMap:
    """Countries by their ISO numbers. Some small ones, such as Singapore, are not drawn."""

    def __init__(self) -> None:
        # bqplot puts `center` at (480, 250) of a 1200 by 980 box. This fills it, less Antarctica.
        projection = bq.EquiRectangular(scale_factor=390, center=(-12, 48))
        self.mark = bq.Map(
            scales={"projection": projection},
            colors={"default_color": GREY},
            stroke_color="#555555",
            hovered_styles={
                "hovered_fill": None,
                "hovered_stroke": "black",
                "hovered_stroke_width": 2,
            },
        )
        self.figure = bq.Figure(
            marks=[self.mark],
            fig_margin=dict.fromkeys(("top", "bottom", "left", "right"), 0),
            display_toolbar=False,
            layout={"width": "100%", "height": "auto"},
        )
        self.figure.add_class("rtw-map")

    def show(self, r: Mapping[int, float]) -> None:
        shades = colours(np.array(list(r.values()), dtype=float))
        painted = {
            str(number): f"#{bytes(shade).hex()}" for number, shade in zip(r, shades, strict=True)
        }
        self.mark.colors = {**painted, "default_color": GREY}
