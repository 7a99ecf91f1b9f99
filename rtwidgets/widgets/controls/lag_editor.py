"""An editor for a generation time or a delay."""

import ipywidgets as ipw
import traitlets

from rtwidgets.analysis.intervals.fit import fit_interval
from rtwidgets.analysis.intervals.interval import answer_of, assumptions_of
from rtwidgets.charts.live.panel import ChartPanel
from rtwidgets.charts.small import lag_chart
from rtwidgets.core.errors import InputError, plain_words
from rtwidgets.core.lags import Delay, GenerationTime, preset_titles
from rtwidgets.core.notes import for_page
from rtwidgets.readers.generation import read_lags
from rtwidgets.readers.options import Options
from rtwidgets.readers.reading import Unread, interpret
from rtwidgets.readers.table import load_table
from rtwidgets.widgets.elements.binding import Binding
from rtwidgets.widgets.elements.browser import FilePicker, Upload
from rtwidgets.widgets.elements.layout import Text, set_visible, styled
from rtwidgets.widgets.elements.menu import Menu

_FAMILIES = {
    "gamma": "Custom: gamma",
    "lognormal": "Custom: log-normal",
    "weibull": "Custom: Weibull",
}
_TABLE = "table"
_FILE, _PAIRS = "file", "pairs"
_FILES = {
    _FILE: (
        "From a file…",
        "One column of probabilities from lag 0, or one for each sample, as for EpiEstim.",
    ),
    _PAIRS: (
        "From pairs…",
        "Two columns of dates; EL, ER, SL and SR; or a line list with an infector column.",
    ),
}
LONGEST_MEAN = 30  # days: above smallpox, the slowest of the presets
LARGEST_SD = 15  # a longer tail makes Renewal's fit too slow for a slider
_STEP = 0.1


class LagEditor(ipw.VBox):
    """A menu of presets and families, sliders for the mean and sd, and the distribution."""

    value = traitlets.Any()

    def __init__(self, value: GenerationTime | Delay, description: str, tooltip: str) -> None:
        self._kind = type(value)
        self._table: GenerationTime | Delay | None = None
        self._table_source = ""
        self._awaited = _FILE
        self._menu = Menu(description, self._choose, tooltip)
        self._sliders = {
            "mean": self._slider("mean", "Mean", self._kind.shortest_lag + _STEP, LONGEST_MEAN),
            "sd": self._slider("sd", "SD", _STEP, LARGEST_SD),
        }
        self._chart = ChartPanel(1, 0, {"top": 6, "bottom": 22, "left": 8, "right": 16})
        self._chart.y_axis.visible = False
        self._source = Text("rtw-small")
        sliders = [binding.control for binding in self._sliders.values()]
        self._picker = FilePicker(self._read, self._source.say, label="Choose a file")
        set_visible(self._picker, False)
        parts = [self._menu, self._picker, *sliders, self._chart.figure, self._source]
        super().__init__(parts, value=value)
        styled(self, "rtw-lag-editor")
        self._show()
        self.observe(self._show, "value")

    def _slider(self, moment: str, label: str, low: float, high: float) -> Binding:
        slider = ipw.FloatSlider(
            min=low,
            max=high,
            step=_STEP,
            description=f"{label} (days)",
            readout_format=".1f",
            tooltip=f"{label} of the {self._kind.noun}",
        )
        return Binding(styled(slider, "rtw-inline"), lambda days: self._make(**{moment: days}))

    def _moments(self) -> dict[str, float]:
        """As asked for; or a table's own, within the sliders' range."""
        recipe = self.value.recipe
        return {
            "mean": recipe.mean or round(max(self.value.mean, self._kind.shortest_lag + _STEP), 1),
            "sd": recipe.sd or round(max(self.value.sd, _STEP), 1),
        }

    def _choose(self, choice: str) -> None:
        if choice in _FILES:
            self._awaited = choice
            self._show()
            set_visible(self._picker, True)
            self._source.say(_FILES[choice][1])
        elif choice in _FAMILIES:
            self._make(family=choice)
        elif choice == _TABLE and self._table:
            self._set(self._table)
        else:
            self._set(self._kind.preset(choice))

    def _make(self, family: str = "", **moments: float) -> None:
        family = family or self.value.recipe.family
        make = getattr(self._kind, family if family in _FAMILIES else "gamma")
        try:
            self._set(make(**self._moments() | moments))
        except InputError as error:
            self._show()
            self._source.say(plain_words(error).for_page)

    def _read(self, upload: Upload) -> None:
        try:
            self._set(
                self._fitted(upload)
                if self._awaited == _PAIRS
                else read_lags(self._kind, upload.data)
            )
        except InputError as error:
            hint = (
                " The Intervals app lets you choose."
                if isinstance(error, Unread) and error.question
                else ""
            )
            self._source.say(f"{upload.name} was not used. {plain_words(error).for_page}{hint}")

    def _fitted(self, upload: Upload) -> GenerationTime | Delay:
        reading = interpret(load_table(upload.data), "pairs", Options())
        interval = fit_interval(reading.data)
        lags = interval.generation if self._kind is GenerationTime else interval.delay
        said = [
            f"{upload.name}:",
            assumptions_of(interval),
            answer_of(interval),
            *map(for_page, dict.fromkeys([*reading.guesses, *interval.notes])),
        ]
        self._table, self._table_source = lags, " ".join(said)
        return lags

    def _set(self, value: GenerationTime | Delay) -> None:
        equal, self.value = value == self.value, value
        if equal:  # as a preset and its own family are, so that no change was announced
            self._show()

    def _show(self, _: object = None) -> None:
        value, recipe = self.value, self.value.recipe
        is_own = value.samples is not None or (recipe.family == _TABLE and not recipe.preset)
        if is_own and value != self._table:
            self._table, self._table_source = value, ""
        choices = preset_titles(self._kind) | _FAMILIES
        if self._table:
            choices[_TABLE] = (
                "Your table" if self._table.samples is None else "Yours, with its uncertainty"
            )
        choices |= {choice: caption for choice, (caption, _) in _FILES.items()}
        set_visible(self._picker, False)
        self._menu.show(choices, _TABLE if is_own else recipe.preset or recipe.family)
        for moment, days in self._moments().items():
            self._sliders[moment].show(days)
        self._chart.show(lag_chart(value.pmf))
        self._source.say(value.source or (is_own and self._table_source) or "Your own choice")
