"""The world map of R, with the slider and the player that choose its day."""

from collections.abc import Callable
from typing import Any

import ipywidgets as ipw
import numpy as np
import pandas as pd
import traitlets

from rtwidgets.charts.figure_content import MapChart
from rtwidgets.charts.live.panel import colour_legend
from rtwidgets.charts.live.world_map import WorldMap
from rtwidgets.core.days import number_days
from rtwidgets.core.reasons import FEWEST_RELIABLE_CASES
from rtwidgets.core.weekly import WEEK
from rtwidgets.widgets.elements.layout import set_visible, styled

# A whole series plays in about forty seconds, however long it is.
_PLAY_STEPS = 160
_PLAY_MILLISECONDS = 250


class MapView(ipw.VBox):
    """Painting a day is quick, so it follows the player directly."""

    def __init__(self, on_click: Callable[[str], None]) -> None:
        self._map, self._on_click, self._under_pointer = WorldMap(), on_click, ipw.Label()
        self._r, self._regions = pd.DataFrame(), dict[int, str]()
        self.day = ipw.IntSlider(readout=False, tooltip="The day on the map")
        self._play = ipw.Play(interval=_PLAY_MILLISECONDS, show_repeat=False)
        for name in ("max", "min", "value"):
            traitlets.link((self.day, name), (self._play, name))
        self.status = ipw.VBox()
        self.awaited: list[str] = []
        """The regions whose R has not arrived yet."""
        row = styled(ipw.HBox([self._play, self.day, colour_legend()]), "rtw-row")
        super().__init__([row, self.status, self._map.figure])
        self._map.mark.tooltip = self._under_pointer
        self.day.observe(self._paint, "value")
        self._map.mark.on_element_click(self._click)
        self._map.mark.on_hover(self._name_country)

    @property
    def count(self) -> int:
        return len(self._regions)

    def start(self, cases: pd.DataFrame, regions: dict[int, str], is_new_data: bool) -> None:
        """Blank the map. `regions` gives the names by ISO number; with none, there is no map."""
        self._r, self._regions = pd.DataFrame(index=cases.index), regions
        self.awaited = list(regions.values())
        set_visible(self, bool(regions))
        if is_new_data and regions:
            self.day.max, self._play.step = len(cases) - 1, max(len(cases) // _PLAY_STEPS, 1)
            has_cases = cases.fillna(0).rolling(WEEK, center=True).sum() >= FEWEST_RELIABLE_CASES
            self.day.value = int(np.argmax(has_cases.sum(axis=1)))
        self._paint()

    def add(self, regions: list[str], r: pd.DataFrame) -> None:
        """These regions have been tried, and `r` has a column for each that has an estimate."""
        self._r = pd.concat([self._r, r.reindex(self._r.index)], axis=1)
        self.awaited = [name for name in self.awaited if name not in regions]
        self._paint()

    def send_colours(self) -> None:
        self._map.mark.send_state("colors")

    def _r_today(self) -> "pd.Series[float]":
        return self._r.iloc[min(self.day.value, len(self._r) - 1)]

    def _paint(self, _: object = None) -> None:
        if self._regions:
            (day,), calendar = number_days(pd.Index([self._r_today().name]))
            self.day.description = calendar.words(day)
            blank = [number for number, name in self._regions.items() if name in self.awaited]
            self._map.show(self._by_number(), blank)

    def _by_number(self) -> dict[int, float]:
        today = self._r_today()
        return {number: today.get(name, np.nan) for number, name in self._regions.items()}

    def stills(self) -> dict[str, MapChart]:
        """A figure has no way to say that a map is unfinished, so it goes without."""
        if not self._regions or self.awaited:
            return {}
        return {"map": MapChart(f"R on {self.day.description}", self._by_number())}

    def _name_country(self, _: object, event: dict[str, Any]) -> None:
        region = self._regions.get(event["data"]["id"])
        r = self._r_today().get(region, np.nan)
        value = "no reliable estimate" if np.isnan(r) else f"R = {r:.2f}"
        value = "not fitted yet" if region in self.awaited else value
        self._under_pointer.value = f"{region or event['data'].get('name', '')}: {value}"

    def _click(self, _: object, event: dict[str, Any]) -> None:
        if region := self._regions.get(event["data"]["id"]):
            self._on_click(region)
