"""What the SIRD pages ask to have fitted or sampled, and what comes back."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import pandas as pd

from rtwidgets.codegen.terms import Term, given
from rtwidgets.core.errors import InputError
from rtwidgets.core.estimator import pen_of
from rtwidgets.estimators.sird import SIRD
from rtwidgets.estimators.sird.priors import priors
from rtwidgets.estimators.sird.result import SIRDEstimate
from rtwidgets.state_space.posterior import Posterior, read_posterior

COLOUR = pen_of(SIRD).colour
STATE_TITLES = {
    "r0": "R0, with everyone susceptible",
    "susceptible": "Share still susceptible",
    "infections": "New infections",
    "infectious": "People infectious",
    "detected": "Share of infections detected",
    "permanent_detection": "Share detected, but for false negatives",
    "admission": "Share admitted to hospital",
    "occupancy": "People in hospital",
    "at_home": "People recovering at home",
    "hospital_death_probability": "Daily chance of death in hospital",
    "home_death_probability": "Daily chance of death at home",
    "hospital_deaths": "Deaths in hospital",
    "other_deaths": "Deaths elsewhere",
}
TITLES = {**STATE_TITLES, "cases": "Reported cases", "seroprevalence": "Share with antibodies"}


@dataclass(frozen=True, eq=False)
class Sampling:
    """One posterior's chains. Moving a parameter's slider does not change which posterior."""

    start: SIRD
    data: Term[pd.DataFrame]
    path: Path
    warmup: int

    def suits(self, model: SIRD, data: Term[pd.DataFrame]) -> bool:
        free = {name: getattr(self.start, name) for name in (*priors(), "particles", "runs")}
        return data is self.data and model.replace(**free) == self.start

    def so_far(self) -> Posterior | None:
        try:
            return read_posterior(self.path)
        except InputError:  # cancelled during the warm-up
            return None

    def up_to(self, iterations: int, **saving: Path) -> Term[Posterior]:
        start = given(self.start).named("start")
        return start.call(SIRD.sample, self.data, iterations, warmup=self.warmup, **saving)


def draws_per_chain(posterior: Posterior) -> int:
    return len(posterior.draws.loc[0])


@dataclass(frozen=True, eq=False)
class SIRDFit:
    """The model's fit to the data, and any posterior that has been sampled."""

    data: Term[pd.DataFrame]
    model: SIRD
    estimate: Term[SIRDEstimate]
    posterior: Term[Posterior] | None = None

    @cached_property
    def states(self) -> Term[pd.DataFrame]:
        return self.estimate.call(SIRDEstimate.states)

    @cached_property
    def over_the_posterior(self) -> "SIRDFit":
        """With states that allow for it, if there is one."""
        if self.posterior is None:
            return self
        model = given(self.model).named("model")
        estimate = model.call(SIRD.fit, self.data, posterior=self.posterior)
        return replace(self, estimate=estimate.named("estimate"))


def fit(
    data: Term[pd.DataFrame],
    model: SIRD,
    previous: SIRDFit | None,
    sampling: Sampling | None,
    iterations: int,
) -> SIRDFit:
    """Any chains are first lengthened to so many iterations."""
    if previous and previous.data is data and previous.model == model:
        fitted = replace(previous, posterior=None)
    else:
        estimate = given(model).named("model").call(SIRD.fit, data)
        fitted = SIRDFit(data, model, estimate.known_to_be(estimate.value).named("estimate"))
    if sampling and iterations:
        _ = sampling.up_to(iterations, path=sampling.path).value
    if sampling and (kept := sampling.so_far()):
        # Saved chains resume exactly, so one run of this length gives the same draws.
        posterior = sampling.up_to(sampling.warmup + draws_per_chain(kept)).known_to_be(kept)
        return replace(fitted, posterior=posterior.named("posterior"))
    return fitted
