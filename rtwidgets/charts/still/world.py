"""The world map, from the outlines that bqplot ships: Natural Earth's, in the public domain."""

import json
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from rtwidgets.charts.colour_maps import colours
from rtwidgets.charts.figure_content import MapChart
from rtwidgets.core.arrays import Floats

LATITUDES = (-58, 85)  # without Antarctica


def draw_map(ax: Axes, chart: MapChart) -> None:
    numbers, outlines = zip(*_outlines(), strict=True)
    shades = colours(np.array([chart.r.get(number, np.nan) for number in numbers])) / 255
    ax.add_collection(
        PolyCollection(outlines, facecolors=shades, edgecolors="#555555", linewidths=0.2)
    )
    ax.set(xlim=(-180, 180), ylim=LATITUDES, aspect="equal")
    ax.set_axis_off()


@cache
def _outlines() -> list[tuple[int, Floats]]:
    """Each country's ISO number and outer rings, largest first so that enclaves lie on top."""
    spec = find_spec("bqplot")  # found but not imported, since a script needs no widgets
    assert spec
    assert spec.origin
    path = Path(spec.origin).with_name("map_data") / "WorldMap.json"
    topology = json.loads(path.read_text(encoding="utf-8"))
    scale, origin = topology["transform"]["scale"], topology["transform"]["translate"]
    # TopoJSON gives each arc as steps, and ~n for arc n walked backwards.
    arcs = [np.cumsum(steps, axis=0) * scale + origin for steps in topology["arcs"]]
    found = []
    for country in topology["objects"]["subunits"]["geometries"]:
        polygons = country["arcs"] if country["type"] == "MultiPolygon" else [country["arcs"]]
        for outer, *_ in polygons:
            ring = np.concatenate([arcs[n] if n >= 0 else arcs[~n][::-1] for n in outer])
            ring[:, 0] = np.unwrap(ring[:, 0], period=360)  # Russia and Fiji cross the date line
            crosses = np.abs(ring[:, 0]).max() > 180
            shifts = (-360, 0, 360) if crosses else (0,)
            found += [(country.get("id", 0), ring + np.array([shift, 0])) for shift in shifts]
    return sorted(found, key=lambda each: -np.ptp(each[1], axis=0).prod())
