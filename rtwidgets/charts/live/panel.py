"""A figure that shows one chart after another."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from html import escape
from math import ceil, floor, log10
from typing import Any

import bqplot as bq
import ipywidgets as ipw
import numpy as np

from rtwidgets.charts import ticks
from rtwidgets.charts.chart import INK, Chart, Handles, Key
from rtwidgets.charts.colour_maps import LEGEND
from rtwidgets.charts.live.png import png
from rtwidgets.charts.shapes import Shape
from rtwidgets.core.pens import GREY, sample_of

MARGIN = {"top": 26, "bottom": 24, "left": 46, "right": 26}
LABELLED = {**MARGIN, "bottom": 44}
"""With room for a label under the horizontal axis."""
NAMED_ROWS = {**LABELLED, "left": 140}
_PIXELS_PER_TICK = 40
_PIXELS_PER_LETTER = 6.6  # on average, in Jupyter's usual fonts
_PIXELS_BETWEEN_KEYS = 14
# Further outside the frame than this many heights, coordinates overflow the browser's rasteriser.
_FARTHEST_OUTSIDE = 20
_SYMBOLS = {"area": "■", "circle": "●", "diamond": "◆", "upright": "|"}
_NO_HANDLES = Handles(np.array([]), np.array([]), GREY)


class ChartPanel:
    """Every shape becomes one `Lines` mark, bqplot's cheapest.

    Room is made for `shapes` and `keys` at the start: bqplot 0.13 stops drawing a figure if marks
    are added to it while its scales change ("getScales is not a function").
    """

    def __init__(
        self,
        shapes: int = 6,
        keys: int = 3,
        margin: Mapping[str, int] = MARGIN,
        handles: int = 0,
        image: bool = False,
        events: bool = False,
    ) -> None:
        scales, frame = ({axis: _blank_scale() for axis in "xy"} for _ in range(2))
        self.x_axis = bq.Axis(scale=scales["x"], grid_lines="none", label_offset="38px")
        self.y_axis = bq.Axis(scale=scales["y"], side="left")
        self._lines = [bq.Lines(scales=scales) for _ in range(shapes)]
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
                scales=scales, enable_move=True, restrict_y=True, default_size=130, stroke="white"
            )
            for _ in range(handles)
        ]
        self._images = [
            bq.Image(image=ipw.Image(), scales=scales, pixelated=True) for _ in range(image)
        ]
        self._events = _event_marks(scales["x"], frame["y"]) if events else []
        self._margin = margin
        self.figure = bq.Figure(
            marks=[
                *self._images,
                *self._lines,
                *self._events,
                *self._keys,
                *self.handles,
            ],
            scale_x=frame["x"],
            scale_y=frame["y"],
            axes=[self.x_axis, self.y_axis],
            fig_margin=dict(margin),
            padding_y=0,
            display_toolbar=False,
            layout={"width": "100%", "height": f"{Chart.height}px", "display": "none"},
        )

    def show(self, chart: Chart | None) -> None:
        """None hides the figure."""
        if chart is None:
            self.figure.layout.display = "none"
            return
        _update(self.figure.layout, display=None, height=f"{chart.height}px")
        if self._margin["bottom"] >= LABELLED["bottom"]:
            self.x_axis.label = chart.x.label
        _set_range(self.x_axis, chart.x.low, chart.x.high, chart.x.marks)
        low, high, marks = self._vertical_range(chart)
        _set_range(self.y_axis, low, high, marks)
        reach = _FARTHEST_OUTSIDE * (high - low)
        for mark, shape in zip(self._lines[: len(chart.shapes)], chart.shapes, strict=True):
            y = np.log10(np.maximum(shape.y, 1e-300)) if chart.log else shape.y
            _update(mark, x=shape.x, y=np.clip(y, low - reach, high + reach), **_style(shape))
        for mark in self._lines[len(chart.shapes) :]:
            _update(mark, x=np.array([]), y=np.array([]), marker=None)
        self._show_keys(chart)
        self._show_handles(chart)
        self._show_image(chart)
        self._show_events(chart)

    def _vertical_range(self, chart: Chart) -> tuple[float, float, ticks.Ticks]:
        """Round limits seldom change as a slider moves, and a change repaints every mark."""
        low, high = chart.limits
        if chart.rows is not None:
            return low, high, chart.rows
        plot_height = chart.height - self._margin["top"] - self._margin["bottom"]
        most_ticks = max(plot_height // _PIXELS_PER_TICK + 1, 3)
        if chart.log:
            low, high = floor(10 * log10(low)) / 10, ceil(10 * log10(high)) / 10
            return low, high, ticks.log_ticks(low, high, most_ticks)
        step = ticks.round_step(high - low, most_ticks)
        low, high = floor(2 * low / step) * step / 2, ceil(2 * high / step - 1e-9) * step / 2
        return low, high, ticks.linear_ticks(low, high, step)

    def _show_keys(self, chart: Chart) -> None:
        """A row of labels above the plot. bqplot's own legend would cover the curves."""
        entries = [(chart.title, chart.title_colour)] if chart.title else []
        entries += [(_key_text(key), key.pen.colour) for key in chart.keys]
        offset = 8.0 - self._margin["left"]
        for position, label in enumerate(self._keys):
            text, colour = entries[position] if position < len(entries) else ("", GREY)
            _update(label, text=np.array([text]), colors=[colour], x_offset=round(offset))
            offset += _PIXELS_PER_LETTER * len(text) + _PIXELS_BETWEEN_KEYS

    def _show_handles(self, chart: Chart) -> None:
        for position, mark in enumerate(self.handles):
            handles = chart.handles[position] if position < len(chart.handles) else _NO_HANDLES
            y = np.log10(np.maximum(handles.y, 0.1)) if chart.log else handles.y
            _update(mark, x=handles.x, y=y, colors=[handles.colour])

    def _show_events(self, chart: Chart) -> None:
        if self._events:
            lines, texts = self._events
            days = np.array([day for day, _ in chart.events], dtype=float)
            _update(lines, x=days.repeat(3), y=np.tile([0, 1, np.nan], len(days)))
            labels = np.array([label for _, label in chart.events], dtype=str)
            _update(texts, x=days, y=np.ones(len(days)), text=labels)

    def _show_image(self, chart: Chart) -> None:
        if chart.image is not None:
            [mark] = self._images
            # bqplot notices a new Image, but not a new value in the old one.
            previous, image = mark.image, ipw.Image(value=png(chart.image))
            edges = np.array([[chart.x.low, chart.x.high], chart.limits], dtype=float)
            _update(mark, image=image, x=edges[0], y=edges[1])
            previous.close()
            previous.layout.close()


def panel_for(chart: Chart) -> ChartPanel:
    """A panel with just the room that this one chart needs."""
    if chart.image is not None:
        return heat_map_panel()
    has_names = chart.rows is not None and any(chart.rows.values())
    margin = NAMED_ROWS if has_names else LABELLED if chart.x.label else MARGIN
    return ChartPanel(len(chart.shapes), len(chart.keys) + 1, margin, events=bool(chart.events))


def heat_map_panel() -> ChartPanel:
    """The dates stand above it, since it can be taller than the screen."""
    panel = ChartPanel(0, 0, {**NAMED_ROWS, "bottom": 4}, image=True)
    panel.x_axis.side, panel.y_axis.grid_lines = "top", "none"
    return panel


def colour_legend() -> ipw.HTML:
    swatches = (
        f'<nobr><span style="color:{colour}">■</span> {escape(text)}</nobr>'
        for text, colour in LEGEND.items()
    )
    return ipw.HTML(f"R: {' &nbsp;'.join(swatches)}")


def show_charts(panels: Mapping[str, ChartPanel], charts: Mapping[str, Chart]) -> None:
    """Show each panel's chart of the same name, and hide the panels that have none."""
    with _sent_together(panels.values()):
        for name, panel in panels.items():
            panel.show(charts.get(name))


@contextmanager
def _sent_together(panels: Iterable[ChartPanel]) -> Iterator[None]:
    """Send these panels' lines in one burst. A trickle makes the browser paint several times."""
    with ExitStack() as held:
        for mark in reversed([mark for panel in panels for mark in panel._lines]):
            held.enter_context(mark.hold_sync())
        yield


def _event_marks(days: bq.Scale, frame: bq.Scale) -> list[bq.Mark]:
    scales = {"x": days, "y": frame}
    lines = bq.Lines(scales=scales, colors=[INK], stroke_width=1, line_style="dashed")
    # Not bold, which is how crowding.js tells them from the legend.
    style = {"default_size": 11, "font_weight": "normal", "colors": [INK], "align": "end"}
    return [lines, bq.Label(scales=scales, rotate_angle=-90, x_offset=-8, y_offset=4, **style)]


def _key_text(key: Key) -> str:
    levels = " and ".join(f"{100 * level:g}%" for level, _ in key.bands)
    symbol = _SYMBOLS.get(key.symbol) or sample_of(key.pen)
    return f"{symbol} {key.name}" + (f", {levels}" if levels else "")


def _style(shape: Shape) -> dict[str, object]:
    return {
        "colors": [shape.colour],
        "fill_colors": [shape.colour],
        "stroke_width": shape.width,
        "opacities": [shape.opacity],
        "fill": "inside" if shape.fill else "none",
        "fill_opacities": [shape.fill],
        "line_style": shape.dashes,
        "marker": shape.marker,
        "marker_size": shape.marker_area,
    }


def _blank_scale() -> bq.LinearScale:
    """Limits are always set by hand: automatic ones slow each repaint."""
    return bq.LinearScale(min=0, max=1, allow_padding=False)


def _set_range(axis: bq.Axis, low: float, high: float, marks: ticks.Ticks) -> None:
    # Labels go first: bqplot redraws ticks a frame later, with the labels that it had when asked.
    # It looks each up by its own spelling of the number, which has no ".0".
    labels = {np.format_float_positional(float(x) + 0, trim="-"): text for x, text in marks.items()}
    axis.tick_labels = labels
    _update(axis.scale, min=float(low), max=float(high))
    _update(axis, tick_values=np.array(list(marks), dtype=float))


def _update(widget: ipw.Widget, **traits: object) -> None:
    """Send only what changed, in one message. traitlets takes an array with a NaN for changed."""
    changed = {k: v for k, v in traits.items() if not _is_same(getattr(widget, k), v)}
    if changed:
        with widget.hold_sync():
            for name, value in changed.items():
                setattr(widget, name, value)


def _is_same(old: Any, new: object) -> bool:
    if isinstance(new, np.ndarray):
        return old is not None and (old.dtype, old.tobytes()) == (new.dtype, new.tobytes())
    return old == new
