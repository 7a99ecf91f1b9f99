"""The SIRD model: its fit to the data, its hidden states, and its posterior."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import ipywidgets as ipw
import pandas as pd
import traitlets

from rtwidgets.core.errors import InputError
from rtwidgets.core.parameters import number
from rtwidgets.estimators.sird import SIRD
from rtwidgets.estimators.sird.priors import Parameters
from rtwidgets.estimators.sird.result import SIRDEstimate
from rtwidgets.state_space.posterior import Posterior, read_posterior
from rtwidgets.widgets.code import call_for, data_code
from rtwidgets.widgets.common import fold
from rtwidgets.widgets.controls import add_parameter_traits, parameter_controls
from rtwidgets.widgets.sird_tabs import FitTab, PosteriorTab, StatesTab
from rtwidgets.widgets.tabbed import Tab, TabbedPage


@dataclass(frozen=True, eq=False)
class Sampling:
    """One posterior's chains. Moving a parameter's slider does not change which posterior."""

    start: SIRD
    data: pd.DataFrame
    path: Path
    warmup: int

    def suits(self, model: SIRD, data: pd.DataFrame) -> bool:
        free = {
            name: getattr(self.start, name) for name in (*Parameters._fields, "particles", "runs")
        }
        return data is self.data and model.replace(**free) == self.start

    def so_far(self) -> Posterior | None:
        try:
            return read_posterior(self.path)
        except InputError:  # cancelled during the warm-up
            return None


@dataclass(frozen=True, eq=False)
class Modelled:
    data: pd.DataFrame
    model: SIRD
    estimate: SIRDEstimate
    sampling: Sampling | None = None
    posterior: Posterior | None = None

    @cached_property
    def states(self) -> pd.DataFrame:
        return self.estimate.states()


class SIRDWidget(TabbedPage[Modelled]):
    """`SIRD` on a frame of observed series. Every parameter is a trait, as is `tab`."""

    def __init__(self, data: pd.DataFrame, **parameters: Any) -> None:
        start = SIRD(**parameters)
        super().__init__()
        self._paused = True
        self._use_data(data)
        self._sampling: Sampling | None = None
        self._iterations, self._folder = 0, TemporaryDirectory(prefix="rtwidgets-")
        self._runs_begun = 0
        declared = SIRD._parameters.values()
        add_parameter_traits(self, start, declared)
        people = ipw.BoundedIntText(description="Population", min=100, max=10**10)
        traitlets.link((self, "population"), (people, "value"))
        sliders = [people, *parameter_controls(self, declared, skip=["population"])]
        self._model_fold = fold("The model's parameters", *sliders)
        self._sidebar.children = [
            *self._data_controls(),
            *self._add_tabs(self._make_tabs()),
            self._model_fold,
        ]
        self.observe(self._refit, list(SIRD._parameters))
        self.observe(self._open_tab, "tab")
        self._open_tab()
        self._paused = False
        self._refit()

    @property
    def estimator(self) -> SIRD:
        """The model that the controls describe."""
        return SIRD(**{name: getattr(self, name) for name in SIRD._parameters})

    @property
    def estimate(self) -> SIRDEstimate:
        """Waits for the newest fit."""
        return self._newest().estimate

    @property
    def posterior(self) -> Posterior | None:
        """Waits for any sampling. None until some has passed its warm-up."""
        return self._newest().posterior

    def sample(self, iterations: int = 1000) -> None:
        """Start two chains from the sliders' values, or lengthen them, in the background."""
        iterations, model = number("iterations", iterations, 100, 10**6, int), self.estimator
        if self._sampling is None or not self._sampling.suits(model, self._data):
            self._runs_begun += 1
            path = Path(self._folder.name) / f"{self._runs_begun}.jsonl"
            self._sampling = Sampling(model, self._data, path, 50 * max(iterations // 200, 1))
        kept = self._sampling.so_far()
        self._iterations = self._sampling.warmup + max(iterations - self._sampling.warmup, 50)
        if kept:
            self._iterations = self._sampling.warmup + kept._points.shape[1] + iterations
        self._refit()

    def close(self) -> None:
        super().close()
        if hasattr(self, "_folder"):
            self._folder.cleanup()

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.estimator!r})"

    def _use_data(self, data: pd.DataFrame) -> None:
        self._data = data.copy() if isinstance(data, pd.DataFrame | pd.Series) else data

    def _data_controls(self) -> list[ipw.DOMWidget]:
        return []

    def _make_tabs(self) -> list[Tab]:
        return [FitTab(self), StatesTab(self), PosteriorTab(self)]

    def _open_tab(self, _: Any = None) -> None:
        self._model_fold.selected_index = 0 if self.tab in (FitTab.title, StatesTab.title) else None
        self._redraw()

    def _use_means(self) -> None:
        if self._outcome and self._outcome.posterior:
            with self._one_refit():
                for name, mean in self._outcome.posterior.means.items():
                    setattr(self, name, mean)

    def _job(self) -> Callable[[], Modelled]:
        data, model, previous = self._data, self.estimator, self._outcome
        sampling = self._sampling if self._sampling and self._sampling.suits(model, data) else None
        iterations, self._iterations = self._iterations, 0
        self._extra_work = "Sampling…" if iterations else None

        def work() -> Modelled:
            is_fitted = previous is not None and previous.data is data and previous.model == model
            fitted = previous if previous and is_fitted else Modelled(data, model, model.fit(data))
            if sampling and iterations:
                sampling.start.sample(data, iterations, warmup=sampling.warmup, path=sampling.path)
            return replace(
                fitted, sampling=sampling, posterior=sampling.so_far() if sampling else None
            )

        return work

    def _fitting_code(self, outcome: Modelled) -> list[str]:
        return [
            f"data = {data_code(outcome.data)}",
            f"model = {call_for(outcome.model)}",
            "estimate = model.fit(data)",
        ]
