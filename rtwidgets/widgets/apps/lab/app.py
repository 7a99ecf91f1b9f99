"""The lab: invent an epidemic, spoil its data, and see which methods find the truth."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import fields, replace
from functools import partial
from typing import Any

import traitlets

from rtwidgets.charts.estimates import all_assumptions
from rtwidgets.codegen.terms import Term
from rtwidgets.core.errors import InputError, known
from rtwidgets.core.estimate import Estimate
from rtwidgets.core.parameters import Parameter
from rtwidgets.core.sentences import assumptions
from rtwidgets.estimators import Method
from rtwidgets.simulate.simulation import Simulation
from rtwidgets.widgets.apps.lab.experiment import (
    CURVES,
    EPIDEMIC,
    HIGHEST_R,
    KNOTS,
    SPOILERS,
    Experiment,
    secret_curve,
)
from rtwidgets.widgets.apps.lab.fitting import LabRun, run_experiment
from rtwidgets.widgets.apps.lab.tabs import GuessTab, RealTimeTab, RepeatTab, TruthTab
from rtwidgets.widgets.controls.methods import (
    captions_of,
    method_key,
    on_offer,
    own_methods,
    tick_boxes,
)
from rtwidgets.widgets.controls.parameters import bound_control, typed_curve
from rtwidgets.widgets.controls.traits import LinkField, ParameterTrait, link_fields
from rtwidgets.widgets.elements.layout import button, fold, set_visible, styled
from rtwidgets.widgets.elements.menu import Menu
from rtwidgets.widgets.shell.page import HasTabBar, Page
from rtwidgets.widgets.shell.pipeline import Job
from rtwidgets.widgets.shell.provenance import Provenance

_SEED = Parameter(
    "seed", int, 0, min=0, help="The same seed gives the same epidemic.", unbounded_in_links=True
)
_TODAY = Parameter("today", int, 52, label="Today is day", min=KNOTS[1], max=KNOTS[-1])
_CURVE = Parameter("the curve", tuple, (), min=0, max=HIGHEST_R)
_OWN_CURVE = "Your own"
_FLAT = (1.0,) * len(KNOTS)


class Lab(HasTabBar, Page[LabRun]):
    """Every control is a trait, and keywords set their first values."""

    curve = traitlets.Any(
        CURVES["Lockdown"],
        help="R on days 1, 10, 20, ... 120, or a preset's name. In a compartmental model, R0.",
    )
    guess = traitlets.Any(_FLAT, help="The curve that the student has drawn.")
    revealed = traitlets.Bool(False, help="Whether the guess has been scored.")
    methods = traitlets.Tuple(help="Class names, of built-in methods or of further `estimators`.")

    def __init__(self, *, estimators: Iterable[Method] = (), **settings: object) -> None:
        chosen = settings.get("methods", ())
        self._own = own_methods(estimators, chosen if isinstance(chosen, list | tuple) else ())
        self._starts, self._times = on_offer(self._own), 0
        super().__init__()
        self.methods = ("Renewal", *(key for key in self._starts if key.split()[0] == "Cori"))
        options = {each.name: each for each in (*EPIDEMIC, *SPOILERS, _SEED, _TODAY)}
        self.add_traits(**{name: ParameterTrait(option) for name, option in options.items()})
        self._presets: Menu[str] = Menu("Curve of R", self._pick_curve)
        most, today = len(self._starts), bound_control(self, _TODAY)
        tab_controls = self._add_tabs(
            [
                TruthTab(most, typed_curve(self, _on_knots("curve", "R"))),
                RepeatTab(most, self.repeat),
                RealTimeTab(most, today),
                GuessTab(most, typed_curve(self, _on_knots("guess", "Your guess"))),
            ]
        )
        settable = [*options, "curve", "methods", "tab", "log_scale"]
        for name, value in settings.items():
            setattr(self, known("setting", name, settable), value)

        spoilers = fold("Spoil the data", *(bound_control(self, each) for each in SPOILERS))
        spoilers.selected_index = 0 if any(each.name in settings for each in SPOILERS) else None
        again = button("New epidemic", "The same settings, with other luck", self._next_seed)
        boxes = tick_boxes(self, "methods", captions_of(self._starts), keep_one=False)
        self._sidebar.children = [
            self._presets,
            *(bound_control(self, each) for each in EPIDEMIC),
            styled(again, "rtw-spaced"),
            *tab_controls,
            spoilers,
            fold("Methods", *boxes),
        ]
        self._show_preset()
        self.observe(self._show_preset, "curve")
        self.observe(self._refit, [*options, "curve", "methods"])
        self._open()

    @property
    def simulation(self) -> Simulation:
        """The epidemic on screen. Waits for the newest."""
        run = self._newest_fit()
        if run.epidemic is None:
            raise InputError(run.problem)
        return run.epidemic.value

    @property
    def estimates(self) -> Mapping[str, Estimate]:
        """By title, dated by infection."""
        return {label: fit.value for label, fit in self._newest_fit().fits.items()}

    def repeat(self, times: int = 200) -> None:
        """Open the tab of bias and coverage, and run these settings many times."""
        with self._hold():
            self.tab = RepeatTab.title
            with self._pipeline.lock:
                self._times = times
                self._refit()

    def __repr__(self) -> str:
        return f"<Lab: {', '.join(self.methods)}>"

    @traitlets.validate("curve", "guess")
    def _valid_curve(self, proposal: traitlets.Bunch) -> tuple[float, ...]:
        is_name = isinstance(proposal.value, str) and proposal.value[:1].isalpha()
        value = CURVES[known("curve", proposal.value, CURVES)] if is_name else proposal.value
        values = _CURVE.validate(value)
        if len(values) != len(KNOTS):
            raise InputError(f"A curve has {len(KNOTS)} values, for days 1, 10, 20, ... 120.")
        return values

    @traitlets.validate("methods")
    def _valid_methods(self, proposal: traitlets.Bunch) -> tuple[str, ...]:
        chosen = [method_key(self._starts, name) for name in proposal.value]
        return tuple(key for key in self._starts if key in chosen)

    def _link_fields(self) -> Iterator[LinkField]:
        names = (each.name for each in fields(Experiment))
        yield from link_fields(self, *names, "seed", "today", "methods", "guess", "revealed")
        yield from self._look_fields()

    def _remade(self, *arguments: object, **keywords: object) -> Term[Any]:
        own = {"estimators": self._own} if self._own else {}
        return super()._remade(*arguments, **keywords, **own)

    def _other_settings(self) -> dict[str, object]:
        run = self._fitting.result
        return {"repeats": run.times} if run and run.times else {}

    def _take_other_settings(self, settings: Mapping[str, Any]) -> None:
        if times := settings.get("repeats"):
            self.repeat(times)

    def _provenance(self, fitted: LabRun) -> Provenance:
        assumed = all_assumptions([fit.value for fit in fitted.fits.values()])
        told = " ".join(map(assumptions, fitted.repeated))
        return Provenance("a simulated epidemic", "", True, assumed or told)

    def _open_tab(self, _: object = None) -> None:
        """Each tab has an epidemic of its own, or its own part of it."""
        with self._hold():
            self._refit()
            super()._open_tab()
        set_visible(self._presets, self.tab != GuessTab.title)

    def _next_seed(self) -> None:
        with self._hold():
            self.seed += 1
            self.revealed, self.guess = False, _FLAT

    def _show_preset(self, _: object = None) -> None:
        name = next((name for name, curve in CURVES.items() if curve == self.curve), _OWN_CURVE)
        self._presets.show({each: each for each in (*CURVES, _OWN_CURVE)}, name)

    def _pick_curve(self, name: str) -> None:
        if name in CURVES:
            self.curve = name

    def _fit_job(self) -> Job[LabRun]:
        experiment = Experiment(*(getattr(self, each.name) for each in fields(Experiment)))
        if self.tab == GuessTab.title:
            experiment = replace(experiment, curve=secret_curve(self.seed))
        today = self.today if self.tab == RealTimeTab.title else None
        times, self._times = self._times, 0
        starts = [self._starts[key] for key in self.methods]
        work = partial(run_experiment, experiment, self.seed, today, starts, times)
        return Job(work, "Repeating…", is_extra=True) if times else Job(work)


def _on_knots(trait: str, name: str) -> Parameter:
    return Parameter(trait, tuple, (), label=f"{name} on days 1, 10, … 120")
