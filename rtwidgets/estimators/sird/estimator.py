"""The model's settings, and what can be done with them."""

from concurrent.futures import Executor
from functools import partial
from os import PathLike
from typing import TYPE_CHECKING, Any, ClassVar, Literal, Self, TypeVar, cast

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rtwidgets.core.arrays import Floats
from rtwidgets.core.cases import Cases, Counts
from rtwidgets.core.errors import InputError, unknown
from rtwidgets.core.estimator import Estimator, parameters_of
from rtwidgets.core.notes import Note
from rtwidgets.core.parameters import number, parameter, seed_parameter
from rtwidgets.core.pens import BLUE, Pen
from rtwidgets.core.provisional import ProvisionalCases, fit_provisional
from rtwidgets.estimators.sird.data import (
    FEWEST_DAYS,
    MOST_DAYS,
    SERIES,
    Observed,
    from_logs,
    observe,
)
from rtwidgets.estimators.sird.model import MEANS, WALKS, ExactModel, MarginalModel
from rtwidgets.estimators.sird.notes import notes_on
from rtwidgets.estimators.sird.priors import (
    BELGIANS,
    HIGHEST_INITIAL_DETECTION,
    MEAN,
    Parameters,
    evenly_spaced,
)
from rtwidgets.estimators.sird.result import SIRDEstimate

if TYPE_CHECKING:
    from rtwidgets.state_space import Posterior

_FILTERS = {"marginalised": MarginalModel, "bootstrap": ExactModel}
_MOST_RECORDED = 20_000_000  # particles times days, at 20 bytes each: 400 MB a run
_DRAWS_PER_RUN = 5  # so 200 by default, which leaves ten beyond each end of a 90% band
_AnyModel = TypeVar("_AnyModel", bound=ExactModel)


def _estimated_parameter(
    name: str,
    label: str,
    help: str,
    slider: tuple[float, float],
    high: float = 0.999_999,
    main: bool = False,
) -> float:
    step = 0.0001 if slider[1] < 0.02 else 0.001
    return parameter(
        getattr(MEAN, name),
        label=label,
        help=help,
        min=1e-9,
        max=high,
        slider=slider,
        step=step,
        advanced=not main,
    )


def _step_parameter(name: str, what: str, main: bool = False) -> float:
    help = "The standard deviation of a day's change, on a log or logit scale."
    return _estimated_parameter(
        name, f"Daily change in {what}", help, (0.02, 0.6), high=5, main=main
    )


def _error_parameter(default: float, what: str) -> float:
    help = "The standard deviation of the error in the logarithm."
    return parameter(
        default,
        label=f"Error in {what}",
        help=help,
        min=0.001,
        max=5,
        slider=(0.005, 1),
        step=0.001,
        advanced=True,
    )


class SIRD(Estimator):
    """Infections, detection and fatality that drift over time, from up to five observed series.

    The sixteen estimated parameters default to the posterior mean that Arias et al. give for
    Belgium in 2020. `sample` estimates them afresh.
    """

    pen: ClassVar[Pen] = Pen(BLUE)  # it takes other data, so it never shares a chart with Renewal

    recovery_rate: float = _estimated_parameter(
        "recovery_rate",
        "Recovery rate",
        "The daily chance of ceasing to be infectious (γ).",
        (0.03, 0.4),
        main=True,
    )
    hospital_exit_rate: float = _estimated_parameter(
        "hospital_exit_rate",
        "Rate of leaving hospital",
        "By recovery or death (θH).",
        (0.03, 0.4),
        main=True,
    )
    home_exit_rate: float = _estimated_parameter(
        "home_exit_rate",
        "Rate of resolution at home",
        "By recovery or death (θP).",
        (0.03, 0.4),
        main=True,
    )
    transmission_step: float = _step_parameter("transmission_step", "transmission", main=True)
    admission_step: float = _step_parameter("admission_step", "admission")
    hospital_fatality_step: float = _step_parameter("hospital_fatality_step", "hospital fatality")
    home_fatality_step: float = _step_parameter("home_fatality_step", "home fatality")
    detection_step: float = _step_parameter("detection_step", "detection")
    initial_susceptible: float = _estimated_parameter(
        "initial_susceptible",
        "Susceptible at first",
        "A share of the population (S0).",
        (0.8, 0.998),
    )
    initial_infectious: float = _estimated_parameter(
        "initial_infectious",
        "Infectious at first",
        "A share of the population (I0).",
        (0.0001, 0.01),
    )
    initial_transmission: float = _estimated_parameter(
        "initial_transmission",
        "Transmission at first",
        "Infections a day from each infectious person (β).",
        (0.05, 1),
        high=20,
    )
    initial_admission: float = _estimated_parameter(
        "initial_admission",
        "Admission at first",
        "The share of the infected who go to hospital (γH).",
        (0.005, 0.5),
    )
    initial_hospital_fatality: float = _estimated_parameter(
        "initial_hospital_fatality",
        "Hospital fatality at first",
        "The share of patients who die (δH).",
        (0.005, 0.5),
    )
    initial_home_fatality: float = _estimated_parameter(
        "initial_home_fatality",
        "Home fatality at first",
        "The share of the others who die (δP).",
        (0.001, 0.2),
    )
    initial_detection: float = _estimated_parameter(
        "initial_detection",
        "Detection at first",
        "The share found, of those who can be.",
        (0.02, 0.73),
        high=HIGHEST_INITIAL_DETECTION,
    )
    undetectable: float = _estimated_parameter(
        "undetectable",
        "Undetectable (μ)",
        "At most exp(−μ) of infections are ever found.",
        (0.001, 1),
        high=20,
    )
    population: int = parameter(
        BELGIANS,
        min=100,
        max=10**10,
        slider=(10**5, 10**8),
        step=10**4,
        help="People in the region.",
        advanced=True,
    )
    bound_by_cases: bool = parameter(
        True,
        label="Infections exceed reported cases",
        help="The paper's bound. It lifts R on the days that have cases.",
        advanced=True,
    )
    hospital_deaths_error: float = _error_parameter(0.29, "hospital deaths")
    other_deaths_error: float = _error_parameter(0.32, "other deaths")
    occupancy_error: float = _error_parameter(0.017, "occupancy")
    cases_error: float = _error_parameter(0.16, "cases")
    seroprevalence_error: float = _error_parameter(0.02, "seroprevalence")
    particles: int = parameter(
        1000,
        min=20,
        max=2_000_000,
        slider=(200, 5000),
        step=100,
        help="In each run of the filter.",
        advanced=True,
    )
    runs: int = parameter(
        40,
        min=1,
        max=2000,
        slider=(10, 300),
        step=10,
        help="Independent runs of the filter, pooled for the smoothed states.",
        advanced=True,
    )
    seed: int = seed_parameter()

    def fit(
        self,
        cases: Counts | ProvisionalCases,
        imported: Counts | None = None,
        *,
        posterior: "Posterior | None" = None,
    ) -> SIRDEstimate:
        """Smooth the states, given a frame with any of the five series. One Series means cases.

        With a `posterior` from `sample`, the states allow for the parameters' uncertainty: five
        of its draws for each of `runs` take the place of this model's sixteen values.
        """
        from rtwidgets.estimators.sird.smoothing import smooth, smooth_over  # numba is slow

        if isinstance(cases, ProvisionalCases):
            fit = partial(self.fit, imported=imported, posterior=posterior)
            return cast(SIRDEstimate, fit_provisional(fit, cases))
        if imported is not None:
            raise InputError("SIRD has no imported cases. Add them to the cases.")
        draws = [] if posterior is None else evenly_spaced(posterior, _DRAWS_PER_RUN * self.runs)
        fitted = self if posterior is None else self.replace(**posterior.means)
        model = fitted._model(cases, MarginalModel)
        if self.particles * len(model.observed.logs) > _MOST_RECORDED:
            raise InputError("That many particles would not fit in memory. Raise runs instead.")
        if draws:
            smoothed = smooth_over(model, draws, self.particles, self.seed)
        else:
            smoothed = smooth(model, self._estimated(), self.particles, self.runs, self.seed)
        notes = notes_on(fitted, cases, model, posterior)
        return SIRDEstimate(model.observed, model.errors, smoothed, notes, fitted)

    def calibrated(self, data: "pd.DataFrame | pd.Series[Any]") -> Self:
        """A copy with the errors of deaths, occupancy and cases measured from these data.

        A series with under 15 values keeps its error, as do the surveys.
        """
        from rtwidgets.estimators.sird.calibration import measurement_errors  # statsmodels is slow

        declared = parameters_of(self)
        errors = measurement_errors(observe(data, self.population)).items()
        return self.replace(
            **{f"{name}_error": declared[f"{name}_error"].nearest(sd) for name, sd in errors}
        )

    def estimate(self, cases: Cases) -> SIRDEstimate:
        return self.fit(pd.Series(cases.reported, cases.index))

    def growth_relation(self) -> float:
        """The days infectious, as in an SIR model."""
        return 1 / self.recovery_rate

    def log_likelihood(
        self,
        data: "pd.DataFrame | pd.Series[Any]",
        filter: Literal["marginalised", "bootstrap"] = "marginalised",
    ) -> float:
        """From one run of a filter. The bootstrap is exact, but needs far more particles."""
        model = self._model(data, _model_with_filter(filter))
        return model.log_likelihood(
            model.observed.logs, self._estimated()._asdict(), self.particles, self.seed
        )

    def sample(
        self,
        data: "pd.DataFrame | pd.Series[Any]",
        iterations: int = 12_000,
        *,
        chains: int = 2,
        warmup: int | None = None,
        particles: int = 500,
        from_prior: bool = False,
        filter: Literal["marginalised", "bootstrap"] = "marginalised",
        path: str | PathLike[str] | None = None,
        executor: Executor | None = None,
        progress: bool = True,
    ) -> "Posterior":
        """The sixteen parameters' posterior, as in `rt.state_space.sample`.

        Chains start from this model's values, or `from_prior`. `replace(**posterior.means)` gives
        the estimated model.
        """
        from rtwidgets.state_space.metropolis import sample

        model = self._model(data, _model_with_filter(filter))
        start = None if from_prior else self._estimated()._asdict()
        return sample(
            model,
            model.observed.logs,
            iterations,
            chains=chains,
            warmup=warmup,
            particles=particles,
            start=start,
            seed=self.seed,
            path=path,
            executor=executor,
            progress=progress,
        )

    def simulate(
        self, days: int = 260, *, r0: ArrayLike | None = None, occupancy: float = 266
    ) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The five series on every day, and the true r, r0, susceptible and infections.

        `occupancy` is day 0's. `r0`, a value for each later day, replaces the random walk. The
        bound by cases plays no part.
        """
        days, p = number("days", days, FEWEST_DAYS - 1, MOST_DAYS - 1, int), self._estimated()
        first = number("occupancy", occupancy, 1, self.population) / self.population
        blank = pd.DataFrame(np.nan, range(days), SERIES)
        model = ExactModel(
            Observed(blank, self.population, first, ()), self._errors(), bounded=False
        )
        random = np.random.default_rng(self.seed)
        history = [model.initial(p._asdict(), 1, random)]
        given = None if r0 is None else np.asarray(r0, dtype=float)
        if given is not None and (given.shape != (days,) or not (given > 0).all()):
            raise InputError(f"r0 must have a positive value for each of the {days} days.")
        for day in range(days):
            today = model.transition(history[-1], day, p._asdict(), random)
            if given is not None:
                today[WALKS.start] = np.log(given[day] * p.recovery_rate)
                today = model.advance(history[-1], today[WALKS], p)
            history.append(today)
        states, index = np.array(history)[..., 0], pd.RangeIndex(days + 1, name="day")
        logs = states[:, MEANS] + model.errors * random.standard_normal((days + 1, len(SERIES)))
        data = pd.DataFrame(from_logs(logs, self.population), index, SERIES)
        data.loc[0] = [np.nan, np.nan, occupancy, np.nan, np.nan]
        basic, susceptible = np.exp(states[1:, WALKS.start]) / p.recovery_rate, states[1:, 0]
        truth = {"r": basic * susceptible, "r0": basic, "susceptible": susceptible}
        return data, pd.DataFrame(
            {**truth, "infections": -self.population * np.diff(states[:, 0])}, index[1:]
        )

    def _estimated(self) -> Parameters:
        return Parameters(*(getattr(self, name) for name in Parameters._fields))

    def _errors(self) -> Floats:
        return np.array([getattr(self, f"{name}_error") for name in SERIES])

    def _model(self, data: Counts, kind: type[_AnyModel]) -> _AnyModel:
        observed = observe(data, self.population)
        if self.initial_susceptible + self.initial_infectious + observed.first_occupancy > 1:
            raise InputError(
                Note(
                    "initial_shares",
                    "The susceptible, the infectious and those in hospital add up to more than "
                    "everyone on the first day.",
                    in_python="Lower initial_susceptible.",
                    on_page="Lower the share who are susceptible at the start.",
                )
            )
        return kind(observed, self._errors(), self.bound_by_cases)


def _model_with_filter(name: str) -> type[ExactModel]:
    if name not in _FILTERS:
        raise unknown("filter", name, _FILTERS)
    return _FILTERS[name]
