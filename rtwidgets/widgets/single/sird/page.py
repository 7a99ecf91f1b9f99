"""The SIRD model: its fit to the data, its hidden states, and its posterior."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, ClassVar, cast

import ipywidgets as ipw
import pandas as pd
import traitlets

from rtwidgets.codegen.terms import Term, given
from rtwidgets.core.errors import InputError, plain_words
from rtwidgets.core.estimator import parameters_of
from rtwidgets.core.facts import facts_of
from rtwidgets.core.parameters import number
from rtwidgets.core.sentences import assumptions
from rtwidgets.datasets import info, names
from rtwidgets.estimators.sird import SIRD
from rtwidgets.estimators.sird.data import CALIBRATED_SERIES
from rtwidgets.estimators.sird.result import SIRDEstimate
from rtwidgets.state_space.posterior import Posterior
from rtwidgets.widgets.controls.parameters import parameter_controls, typed_number
from rtwidgets.widgets.controls.traits import LinkField, add_parameter_traits, link_fields
from rtwidgets.widgets.data.sources import Source, loading_stage, own_source
from rtwidgets.widgets.elements.layout import Text, button, fold, styled
from rtwidgets.widgets.shell.figure_widget import is_under_voila
from rtwidgets.widgets.shell.page import HasTabBar, Page
from rtwidgets.widgets.shell.pipeline import Job
from rtwidgets.widgets.shell.provenance import Provenance
from rtwidgets.widgets.single.sird.fit_tab import ModelFitTab
from rtwidgets.widgets.single.sird.fitting import TITLES, Sampling, SIRDFit, draws_per_chain, fit
from rtwidgets.widgets.single.sird.lazy_tab import LazyTab
from rtwidgets.widgets.single.sird.posterior_tab import PosteriorTab
from rtwidgets.widgets.single.sird.states_tab import StatesTab

_ITERATIONS_SAVED_AT_ONCE = 50  # a warm-up must be a whole number of these
_ITERATIONS_PER_WARM_UP = 4


class SIRDPage(HasTabBar, Page[SIRDFit]):
    """`load` gives the data. A subclass passes any further tabs and controls to `_open_with`."""

    _PAPERS_SETTINGS: ClassVar[Mapping[str, tuple[object, object]]] = {
        "bound_by_cases": (False, True)
    }
    """The traits in which the page departs from the paper: its value, and then the paper's."""

    def __init__(self, load: Callable[[], Source], parameters: dict[str, object]) -> None:
        start, self._load = SIRD(bound_by_cases=False).replace(**parameters), load
        self._loading = loading_stage(lambda: self._load, self._adopt)
        super().__init__()
        self._pipeline.insert(self._loading, before=self._fitting)
        self._sampling: Sampling | None = None
        self._given_posterior: Term[Posterior] | None = None
        self._folder = TemporaryDirectory(prefix="rtwidgets-")
        self._iterations = self._runs_begun = 0
        declared = dict(parameters_of(SIRD))
        declared["population"] = replace(declared["population"], unbounded_in_links=True)
        add_parameter_traits(self, start, declared.values())
        self._declared, self._calibration_note = declared, Text("rtw-small", role="alert")
        self._model_fold = fold("The model's parameters", self._calibration_note)
        self._model_fold.observe(self._fill_the_fold, "selected_index")
        self.observe(self._refit, list(declared))

    @property
    def estimator(self) -> SIRD:
        """The model that the controls describe."""
        return SIRD(**{name: getattr(self, name) for name in parameters_of(SIRD)})

    @property
    def estimate(self) -> SIRDEstimate:
        """Waits for the newest fit."""
        return self._newest_fit().estimate.value

    @property
    def posterior(self) -> Posterior | None:
        """Waits for any sampling. None until some has passed its warm-up."""
        posterior = self._newest_fit().posterior
        return posterior.value if posterior else None

    def sample(self, iterations: int = 1000) -> None:
        """Start two chains from the sliders' values, or lengthen them, in the background."""
        iterations, model = number("iterations", iterations, 100, 10**6, int), self.estimator
        self._pipeline.result_of(self._loading)
        batch = _ITERATIONS_SAVED_AT_ONCE
        if self._sampling is None or not self._sampling.suits(model, self._data):
            self._runs_begun += 1
            path = Path(self._folder.name) / f"{self._runs_begun}.jsonl"
            warmup = batch * max(iterations // (batch * _ITERATIONS_PER_WARM_UP), 1)
            self._sampling = Sampling(model, self._data, path, warmup)
        kept, warmup = self._sampling.so_far(), self._sampling.warmup
        draws = draws_per_chain(kept) + iterations if kept else max(iterations - warmup, batch)
        with self._hold(), self._pipeline.lock:
            self._iterations = warmup + draws
            self._refit()

    def close(self) -> None:
        """Stop any work, delete the chains, and free every widget that this one made."""
        super().close()
        if hasattr(self, "_folder"):
            self._folder.cleanup()

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.estimator!r})"

    def _open_with(
        self,
        tabs: Sequence[LazyTab[Any]] = (),
        controls: Sequence[ipw.DOMWidget] = (),
        first: str = "",
    ) -> None:
        own = (StatesTab(), ModelFitTab(), PosteriorTab(self.sample, self._use_means))
        tab_controls = self._add_tabs([*tabs, *own])
        self.tab = first or self.tab
        self._sidebar.children = [*controls, self._papers_switch(), *tab_controls, self._model_fold]
        self._open()

    def _open(self) -> None:
        if is_under_voila():  # the browser takes longer to start than the fit, so they overlap
            self._pipeline.open(patience=0)
        else:
            super()._open()

    def _fill_the_fold(self, _: object) -> None:
        """When it is first opened, for the same reason as a `LazyTab`."""
        self._model_fold.unobserve(self._fill_the_fold, "selected_index")
        calibrate = button(
            "Calibrate the errors", "Measure each series' noise from these data", self._calibrate
        )
        self._model_fold.children[0].children = [
            typed_number(self, self._declared["population"]),
            styled(calibrate, "rtw-spaced"),
            self._calibration_note,
            *parameter_controls(self, self._declared.values(), skip=["population"]),
        ]

    def _papers_switch(self) -> ipw.Checkbox:
        """Ticked while every setting is the paper's, however it came to be."""
        settings = self._PAPERS_SETTINGS

        def are_the_papers() -> bool:
            return all(getattr(self, name) == papers for name, (_, papers) in settings.items())

        def adopt(change: traitlets.Bunch) -> None:
            if change.new != are_the_papers():
                self._set({name: values[change.new] for name, values in settings.items()})

        switch = ipw.Checkbox(
            are_the_papers(),
            description="Use the paper's settings",
            tooltip="Those of Arias et al. The notes under the charts say what they change.",
            indent=False,
        )
        switch.observe(adopt, "value")
        self.observe(lambda _: setattr(switch, "value", are_the_papers()), list(settings))
        return switch

    def _set(self, values: Mapping[str, object]) -> None:
        with self._hold(), self.hold_trait_notifications():
            for name, value in values.items():
                setattr(self, name, value)

    def _calibrate(self) -> None:
        """On the newest data that have been loaded."""
        if self._loading.result is None:
            return
        try:
            model = self.estimator.calibrated(self._loading.result.frame)
        except InputError as error:
            self._calibration_note.say(plain_words(error).for_page)
            return
        errors = {f"{name}_error": getattr(model, f"{name}_error") for name in CALIBRATED_SERIES}
        self._set(errors)
        said = (
            f"{TITLES[name].lower()} {errors[f'{name}_error']:.2g}" for name in CALIBRATED_SERIES
        )
        self._calibration_note.say(f"The errors are now: {', '.join(said)}.")

    def _link_fields(self) -> Iterator[LinkField]:
        yield from link_fields(self, *parameters_of(SIRD))
        yield from self._look_fields()
        yield from self._tab_link_fields()

    def _remade(self, *arguments: object, **keywords: object) -> Term[Any]:
        return super()._remade(self._data, *arguments, **keywords)

    def _other_settings(self) -> dict[str, object]:
        fitted = self._fitting.result
        is_shown = self.tab == PosteriorTab.title or self.with_posterior
        return {"posterior": fitted.posterior} if is_shown and fitted and fitted.posterior else {}

    def _take_other_settings(self, settings: Mapping[str, Any]) -> None:
        if posterior := settings.get("posterior"):
            self._given_posterior = given(posterior)
            self._redraw()

    def _fit_to_view(self) -> SIRDFit:
        fitted = super()._fit_to_view()
        return replace(fitted, posterior=self._given_posterior) if self._given_posterior else fitted

    def _provenance(self, fitted: SIRDFit) -> Provenance:
        facts = facts_of(fitted.data.value)
        title = info(facts.dataset).title if facts.dataset in names() else ""
        assumed = (
            f"{assumptions(fitted.model)[:-1]}, in a population of {fitted.model.population:,}."
        )
        return Provenance(title, facts.source, facts.dataset.startswith("simulated"), assumed)

    def _warning(self) -> str:
        return self._pipeline.result_of(self._loading).banner

    def _adopt(self, source: Source) -> None:
        self._data = source.data.named("data")
        self._calibration_note.say("")

    def _open_tab(self, _: object = None) -> None:
        self._model_fold.selected_index = (
            0 if self.tab in (ModelFitTab.title, StatesTab.title) else None
        )
        cast(LazyTab[Any], self._current_tab).opened()
        super()._open_tab()

    def _use_means(self) -> None:
        if (fitted := self._fitting.result) and fitted.posterior:
            self._set(fitted.posterior.value.means)

    def _fit_job(self) -> Job[SIRDFit]:
        data, model, sampling = self._data, self.estimator, self._sampling
        sampling = sampling if sampling and sampling.suits(model, data) else None
        iterations, self._iterations = self._iterations, 0
        work = partial(fit, data, model, self._fitting.result, sampling, iterations)
        return Job(work, "Sampling…", is_extra=True) if iterations else Job(work)


class SIRDWidget(SIRDPage):
    """`SIRD` on a frame of observed series, with a trait for each parameter.

    Unlike `SIRD`, it starts with `bound_by_cases=False`, which spares R a weekly sawtooth.
    """

    def __init__(self, data: pd.DataFrame, **parameters: object) -> None:
        super().__init__(partial(own_source, snapshot(data)), parameters)
        self._open_with()


def snapshot(data: pd.DataFrame) -> pd.DataFrame:
    """Anything but a table is left for the model to refuse."""
    return data.copy() if isinstance(data, pd.DataFrame | pd.Series) else data
