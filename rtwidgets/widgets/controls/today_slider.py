"""The slider that pretends that an earlier day is today."""

import re
from collections.abc import Callable

import ipywidgets as ipw

from rtwidgets.widgets.elements.binding import Binding


class TodaySlider(ipw.IntSlider):
    """Calls `go_back` with the number of steps, such as days, before the last."""

    def __init__(self, go_back: Callable[[int], None]) -> None:
        super().__init__(min=-1, max=0, readout=False, description="Pretend today is")
        self._binding = Binding(self, lambda position: go_back(-position))

    def show(self, today: str, steps_back: int, most_steps: int) -> None:
        # The value comes first. Otherwise a narrower range would move it, as if the user had.
        self._binding.show(-steps_back)
        self.min = -max(most_steps, steps_back, 1)
        # The sidebar has no room for "September".
        short_date = re.sub(r"(?<=[A-Z][a-z]{2})[a-z]+", "", today)
        self.description = f"Pretend today is {short_date}"
