"""One scenario for the future of R, and its controls."""

from dataclasses import dataclass

import ipywidgets as ipw
import numpy as np
import traitlets

from rtwidgets.core.arrays import Floats, Ints
from rtwidgets.core.cases import Cases
from rtwidgets.core.errors import InputError
from rtwidgets.core.parameters import Parameter
from rtwidgets.widgets.controls.parameters import bound_control
from rtwidgets.widgets.controls.traits import ParameterTrait
from rtwidgets.widgets.elements.layout import Text, set_visible, styled

HIGHEST_R = 20
_HANDLES = 6  # one a week, over the usual month
_MOST_HANDLES = 90  # one a day, as far as the slider of days goes
_KINDS = ("off", "unchanged", "step", "path")
_R = Parameter("r", float, 1.0, label="New R", min=0, max=HIGHEST_R, slider=(0, 3), step=0.05)
_AFTER = Parameter("after", int, 1, label="In (days)", min=1, max=365, slider=(1, 60))
_PATH = Parameter("path", tuple, (1.0,) * _HANDLES, label="R along the path", min=0, max=HIGHEST_R)


def _kind(label: str = "") -> Parameter:
    captions = ("Off", "R stays as it is", "R steps on a date", "R follows a path")
    return Parameter("kind", str, "off", _KINDS, label=label, captions=captions)


class Scenario(traitlets.HasTraits):
    """`kind` is "off", "unchanged", "step" (to `r`, `after` days) or "path".

    A path joins its values, which are spread evenly from tomorrow to the last day shown.
    """

    kind = ParameterTrait(_kind())
    r = ParameterTrait(_R)
    after = ParameterTrait(_AFTER)
    path = ParameterTrait(_PATH)

    @traitlets.validate("path")
    def _valid_path(self, proposal: traitlets.Bunch) -> tuple[float, ...]:
        if len(proposal.value) > _MOST_HANDLES:
            raise InputError(f"A path has at most {_MOST_HANDLES} values.")
        return proposal.value


@dataclass(frozen=True)
class ScenarioSettings:
    """A scenario's settings at one moment, for work on another thread."""

    kind: str
    r: float
    after: int
    path: tuple[float, ...]

    def handles(self, days: int) -> tuple[Ints, Floats]:
        """Days from tomorrow, and the R on each."""
        values = np.array(self.path or _PATH.default)
        return np.round(np.linspace(0, days - 1, len(values))).astype(np.int64), values

    def argument(
        self, cases: Cases, days: int
    ) -> float | list[float] | dict[int | str, float] | None:
        """For `rt.forecast`, made of things whose repr is Python."""
        if self.kind == "path":
            return np.interp(np.arange(days), *self.handles(days)).round(3).tolist()
        if self.kind == "unchanged":
            return None
        start = cases.calendar.label(cases.days[-1] + self.after)
        return (
            self.r
            if self.after == 1
            else {start if isinstance(start, int) else str(start.date()): self.r}
        )

    def words(self, cases: Cases) -> str:
        if self.kind != "step":
            return "R unchanged" if self.kind == "unchanged" else "your path"
        start = (
            f" from {cases.calendar.words(cases.days[-1] + self.after)}" if self.after > 1 else ""
        )
        return f"R = {self.r:g}{start}"


def settings_of(scenario: Scenario) -> ScenarioSettings:
    return ScenarioSettings(scenario.kind, scenario.r, scenario.after, scenario.path)


class ScenarioControls(ipw.VBox):
    def __init__(self, scenario: Scenario, name: str, colour: str) -> None:
        self._scenario = scenario
        self._step = [styled(bound_control(scenario, each), "rtw-inline") for each in (_R, _AFTER)]
        hint, problem = Text("rtw-small"), Text("rtw-small", role="alert")
        hint.say("Drag the dots on the chart of R, or type their values.")
        self._path = ipw.VBox([bound_control(scenario, _PATH, problem), hint, problem])
        super().__init__([bound_control(scenario, _kind(name)), *self._step, self._path])
        styled(self, "rtw-scenario").layout.border_left = f"3px solid {colour}"
        scenario.observe(self._show, "kind")
        self._show()

    def _show(self, _: object = None) -> None:
        for slider in self._step:
            set_visible(slider, self._scenario.kind == "step")
        set_visible(self._path, self._scenario.kind == "path")
