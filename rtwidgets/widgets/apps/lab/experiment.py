"""The lab's settings, and the epidemic that they give."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from rtwidgets.codegen.terms import Term, call, given
from rtwidgets.core.errors import InputError
from rtwidgets.core.estimator import Estimator
from rtwidgets.core.lags import Delay, GenerationTime
from rtwidgets.core.parameters import Parameter
from rtwidgets.estimators import Renewal
from rtwidgets.simulate import renewal, sir, sis, stochastic_seir
from rtwidgets.simulate.simulation import Simulation

KNOTS = (1, *range(10, 121, 10))
DAYS = np.arange(1, KNOTS[-1] + 1)
SCORED_DAYS = (15, 110)  # clear of every method's warm-up, and of a delay at the end
HIGHEST_R = 4.0
CURVES = {
    "Lockdown": (1.6, 1.6, 1.6, 1.6, 1.6, 0.7, 0.7, 0.7, 0.7, 1.1, 1.1, 1.1, 1.1),
    "Two waves": (1.5, 1.5, 1.4, 1.1, 0.8, 0.7, 0.8, 1.1, 1.4, 1.4, 1.1, 0.8, 0.7),
    "Slow decline": (1.5, 1.45, 1.38, 1.3, 1.23, 1.15, 1.08, 1.0, 0.95, 0.9, 0.85, 0.8, 0.75),
    "Steady": (1.1,) * len(KNOTS),
    "No measures": (2.0,) * len(KNOTS),
}
_MODELS = {
    "renewal": "Renewal",
    "sir": "SIR: immunity builds up",
    "sis": "SIS: no immunity",
    "stochastic_seir": "SEIR: with a latent period",
}
_SIMULATORS: dict[str, Callable[..., Simulation]] = {
    each.__name__: each for each in (renewal, sir, sis, stochastic_seir)
}
# As the labels of the spoilers below say.
_RAMP_DAYS = (60, 75)
_RAMP_FACTOR = 3
_COMPLETENESS = (0.9, 0.8, 0.6, 0.4, 0.2)
EPIDEMIC = (
    Parameter("model", str, "renewal", tuple(_MODELS), "Model", captions=tuple(_MODELS.values())),
    Parameter(
        "initial", int, 20, label="Infections at the start", min=1, max=100_000, slider=(1, 200)
    ),
)
SPOILERS = (
    Parameter(
        "offspring_dispersion",
        float,
        0.0,
        label="Superspreading, k (0: none)",
        help="The smaller k is, the more of the spread is due to a few cases.",
        min=0,
        max=100,
        slider=(0, 2),
        step=0.05,
    ),
    Parameter("k_is_known", bool, True, label="Renewal is told k"),
    Parameter("delay", int, 0, label="Mean reporting delay (days)", min=0, max=21, slider=(0, 14)),
    Parameter("weekdays", bool, False, label="Fewer reports at weekends"),
    Parameter(
        "dispersion", float, 0.0, label="Overdispersion", min=0, max=5, slider=(0, 0.3), step=0.01
    ),
    Parameter(
        "detected",
        float,
        1.0,
        label="Share detected",
        min=0.001,
        max=1,
        slider=(0.02, 1),
        step=0.02,
    ),
    Parameter("testing_ramp", bool, False, label="Testing triples, days 60 to 75"),
    Parameter("truncated", bool, False, label="The last five days are incomplete"),
    Parameter("weekly", bool, False, label="Weekly totals only"),
    Parameter(
        "generation_factor",
        float,
        1.0,
        label="Assumed ÷ true generation",
        min=0.4,
        max=3,
        slider=(0.5, 2),
        step=0.05,
    ),
)


@dataclass(frozen=True)
class Experiment:
    curve: tuple[float, ...]
    model: str
    initial: int
    delay: int
    weekdays: bool
    dispersion: float
    detected: float
    testing_ramp: bool
    truncated: bool
    weekly: bool
    generation_factor: float
    offspring_dispersion: float
    k_is_known: bool

    def epidemic(self, seed: Term[int]) -> Term[Simulation]:
        r = given(dict(zip(KNOTS, self.curve, strict=True))).named("r")
        # A trickle of imports lets a small epidemic come back from zero.
        imports = {"imports": 0.1} if self.model == "renewal" else {}
        k = self.offspring_dispersion
        superspreading = {"offspring_dispersion": k} if k else {}
        if k and self.model != "renewal":
            raise InputError("Superspreading needs the Renewal model. Choose that, or set k to 0.")
        model = _SIMULATORS[self.model]
        epidemic = call(
            model, r, initial=self.initial, **imports, **superspreading, seed=seed
        ).named("epidemic")
        for effect, arguments in self._effects():
            epidemic = epidemic.call(effect, *arguments)
        return epidemic

    def told(self, method: Estimator, simulation: Simulation) -> Estimator:
        """The method, given the true delay and the assumed generation time."""
        generation, factor = simulation.generation, self.generation_factor
        if factor != 1:
            generation = GenerationTime.gamma(
                round(factor * generation.mean, 2), round(factor * generation.sd, 2)
            )
        if isinstance(method, Renewal) and self.k_is_known and self.offspring_dispersion:
            method = method.replace(offspring_dispersion=self.offspring_dispersion)
        return method.adapted_to(generation, simulation.delay, outbreak="medium")

    def _effects(self) -> Iterator[tuple[str, tuple[object, ...]]]:
        if self.delay:
            yield "delayed", (Delay.gamma(self.delay, self.delay / 2),)
        if self.testing_ramp:
            shares = round(self.detected / _RAMP_FACTOR, 4), self.detected
            yield "underdetected", (dict(zip(_RAMP_DAYS, shares, strict=True)),)
        elif self.detected < 1:
            yield "underdetected", (self.detected,)
        if self.weekdays:
            yield "with_weekdays", ()
        if self.dispersion:
            yield "overdispersed", (self.dispersion,)
        if self.truncated:
            yield "truncated", (_COMPLETENESS,)
        if self.weekly:
            yield "weekly", ()


def secret_curve(seed: int) -> tuple[float, ...]:
    """A wave and a step at random, growing at first so that there are cases to read."""
    random, days = np.random.default_rng([seed, 1]), np.array(KNOTS)
    wave = random.uniform(0.15, 0.3) * np.cos(
        2 * np.pi * (days - random.uniform(0, 25)) / random.uniform(55, 110)
    )
    step = random.choice([-0.25, 0.25]) * (days > random.uniform(40, 90))
    log_r = wave + step - (wave + step).mean() + 0.08
    return tuple(np.exp(log_r).round(2).tolist())
