"""The lab: invent an epidemic, spoil its data, and see which methods find the truth."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import partial
from typing import Any

import ipywidgets as ipw
import pandas as pd
import traitlets

from rtwidgets.analysis.repetition import repeat
from rtwidgets.core import progress
from rtwidgets.core.errors import InputError, known
from rtwidgets.core.estimate import Estimate
from rtwidgets.core.estimator import Estimator
from rtwidgets.core.parameters import Parameter
from rtwidgets.simulate.simulation import Simulation
from rtwidgets.widgets.code import call_for
from rtwidgets.widgets.common import fold, set_visible, styled
from rtwidgets.widgets.controls import ParameterTrait, bound_control
from rtwidgets.widgets.experiment import (
    CURVES,
    EPIDEMIC,
    HIGHEST_R,
    KNOTS,
    SPOILERS,
    Experiment,
    secret_curve,
)
from rtwidgets.widgets.lab_tabs import GuessTab, RealTimeTab, RepeatTab, TruthTab
from rtwidgets.widgets.links import Field, fields_of
from rtwidgets.widgets.methods import on_offer
from rtwidgets.widgets.tabbed import TabbedPage
from rtwidgets.widgets.toolbar import button

_SEED = Parameter("seed", int, 0, min=0)
_TODAY = Parameter("today", int, 52, label="Today is day", min=KNOTS[1], max=KNOTS[-1])
_CURVE = Parameter("the curve", tuple, (), min=0, max=HIGHEST_R)
_OWN_CURVE = "Your own"


@dataclass(frozen=True, eq=False)
class Trial:
    experiment: Experiment
    seed: int
    today: int | None
    simulation: Simulation | None = None
    problem: str = ""
    """Why there is no simulation. The curve must still be drawn, to be dragged back."""
    methods: tuple[Estimator, ...] = ()
    fits: dict[str, Estimate] = field(default_factory=dict)
    failures: dict[str, str] = field(default_factory=dict)
    repeats: dict[str, pd.DataFrame] = field(default_factory=dict)
    times: int = 0


class Lab(TabbedPage[Trial]):
    """Every control is a trait, and keywords set their first values.

    `curve` is R on days 1, 10, 20, ... 120, or a preset's name; in a compartmental model it is R0.
    `methods` holds class names, of the built-in methods and any further `estimators`.
    """

    curve = traitlets.Any(CURVES["Lockdown"])
    guess = traitlets.Any((1.0,) * len(KNOTS))
    revealed = traitlets.Bool(False)
    methods = traitlets.Tuple(default_value=("Renewal", "Cori"))

    def __init__(
        self, *, estimators: Iterable[Estimator | type[Estimator]] = (), **settings: Any
    ) -> None:
        self._starts = on_offer(estimators)
        self._times = 0
        super().__init__()
        self._paused = True
        options = {each.name: each for each in (*EPIDEMIC, *SPOILERS, _SEED, _TODAY)}
        self.add_traits(**{name: ParameterTrait(option) for name, option in options.items()})
        tabs = [TruthTab(self), RepeatTab(self), RealTimeTab(self, _TODAY), GuessTab(self)]
        tab_controls = self._add_tabs(tabs)
        settable = [*options, "curve", "methods", "tab", "log_scale"]
        for name, value in settings.items():
            setattr(self, known("setting", name, settable), value)

        self._presets = ipw.Dropdown(options=[*CURVES, _OWN_CURVE], description="Curve of R")
        self._boxes = {
            name: ipw.Checkbox(description=each.title, indent=False)
            for name, each in self._starts.items()
        }
        spoilers = fold("Spoil the data", *(bound_control(self, each) for each in SPOILERS))
        spoilers.selected_index = 0 if any(each.name in settings for each in SPOILERS) else None
        again = button("New epidemic", "The same settings, with other luck", self._next_seed)
        self._sidebar.children = [
            self._presets,
            *(bound_control(self, each) for each in EPIDEMIC),
            styled(again, "rtw-spaced"),
            *tab_controls,
            spoilers,
            fold("Methods", *self._boxes.values()),
        ]
        self._show_choices()
        self._presets.observe(self._pick_curve, "value")
        for name, box in self._boxes.items():
            box.observe(partial(self._tick, name), "value")
        self.observe(self._show_choices, ["curve", "methods", "tab"])
        self.observe(self._refit, [*options, "curve", "methods", "tab"])
        self.observe(self._redraw, ["guess", "revealed"])
        self._paused = False
        self._refit()

    @property
    def simulation(self) -> Simulation:
        """The epidemic on screen. Waits for the newest."""
        trial = self._newest()
        if trial.simulation is None:
            raise InputError(trial.problem)
        return trial.simulation

    @property
    def estimates(self) -> Mapping[str, Estimate]:
        """By title, dated by infection."""
        return dict(self._newest().fits)

    def repeat(self, times: int = 200) -> None:
        """Open the tab of bias and coverage, and run these settings many times."""
        with self._one_refit():
            self.tab, self._times = RepeatTab.title, times

    def __repr__(self) -> str:
        return f"<Lab: {', '.join(self.methods)}>"

    @traitlets.validate("curve", "guess")
    def _valid_curve(self, proposal: Any) -> tuple[float, ...]:
        is_name = isinstance(proposal.value, str) and proposal.value[:1].isalpha()
        value = CURVES[known("curve", proposal.value, CURVES)] if is_name else proposal.value
        values = _CURVE.validate(value)
        if len(values) != len(KNOTS):
            raise InputError(f"A curve has {len(KNOTS)} values, for days 1, 10, 20, ... 120.")
        return values

    @traitlets.validate("methods")
    def _valid_methods(self, proposal: Any) -> tuple[str, ...]:
        chosen = [known("method", name, self._starts) for name in proposal.value]
        return tuple(name for name in self._starts if name in chosen)

    def _fields(self) -> Iterator[Field]:
        names = (each.name for each in fields(Experiment))
        return fields_of(self, *names, "seed", "today", "methods", "tab", "guess", "revealed")

    def _next_seed(self) -> None:
        with self._one_refit():
            self.seed += 1
            self.revealed, self.guess = False, (1.0,) * len(KNOTS)

    def _show_choices(self, _: Any = None) -> None:
        self._presets.value = next(
            (name for name, curve in CURVES.items() if curve == self.curve), _OWN_CURVE
        )
        set_visible(self._presets, self.tab != GuessTab.title)
        for name, box in self._boxes.items():
            box.value = name in self.methods

    def _pick_curve(self, change: Any) -> None:
        if change.new in CURVES:
            self.curve = change.new

    def _tick(self, name: str, change: Any) -> None:
        if change.new != (name in self.methods):
            self.methods = tuple(set(self.methods) ^ {name})

    def _job(self) -> Callable[[], Trial]:
        experiment = Experiment(*(getattr(self, each.name) for each in fields(Experiment)))
        if self.tab == GuessTab.title:
            experiment = replace(experiment, curve=secret_curve(self.seed))
        trial = Trial(experiment, self.seed, self.today if self.tab == RealTimeTab.title else None)
        times, self._times = self._times, 0
        self._extra_work = "Repeating…" if times else None
        return partial(_run, trial, [self._starts[name] for name in self.methods], times)

    def _fitting_code(self, outcome: Trial) -> list[str]:
        if self.tab == GuessTab.title and not self.revealed:
            return ["# The code would give the answer away. Reveal the truth first."]
        methods = ", ".join(map(call_for, outcome.methods))
        return [
            *outcome.experiment.code(),
            f"epidemic = simulate({outcome.seed})",
            f"methods = [{methods}]",
        ]


def _run(trial: Trial, starts: list[Estimator], times: int) -> Trial:
    try:
        simulation = trial.experiment.simulate(trial.seed)
    except InputError as error:
        return replace(trial, problem=str(error))
    cases = simulation.cases if trial.today is None else simulation.as_of(trial.today)
    methods, fits, failures, repeats = [], {}, {}, {}
    for at, start in enumerate(starts):
        method = trial.experiment.told(start, simulation)
        try:
            with progress.part(at, len(starts)):
                if times:
                    repeats[method.title] = repeat(method, trial.experiment.simulate, times)
                else:
                    fits[method.title] = method.fit(cases).aligned(simulation.delay)
            methods.append(method)
        except InputError as error:
            failures[method.title] = str(error)
    return replace(
        trial,
        simulation=simulation,
        methods=tuple(methods),
        fits=fits,
        failures=failures,
        repeats=repeats,
        times=times,
    )
