"""The one declaration from which validation, controls, help and generated code derive."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal, cast, get_args, get_origin

import numpy as np

from rtwidgets.core.errors import InputError
from rtwidgets.core.holidays import EXPECTED as EXPECTED_HOLIDAYS
from rtwidgets.core.holidays import Holidays
from rtwidgets.core.lags import Delay, FittedLags, GenerationTime, Lags
from rtwidgets.core.notes import Note
from rtwidgets.core.words import listing

ParameterValue = bool | int | float | str | tuple[float, ...] | GenerationTime | Delay
Role = Literal["generation", "delay", "holidays", "completeness", "none"]
OutbreakSize = Literal["small", "medium", "large"]
OUTBREAK_SIZES = get_args(OutbreakSize)
_ROLE_OF_TYPE: dict[type, Role] = {
    GenerationTime: "generation",
    Delay: "delay",
    Holidays: "holidays",
}
_METADATA_KEY = "rtwidgets"
# An undeclared slider reaches this many times its default beyond it: room to explore, yet fine.
_SLIDER_REACH = 3
# A default of zero suggests no scale.
_SLIDER_REACH_FROM_ZERO = 10


def parameter(
    default: ParameterValue,
    *,
    label: str = "",
    help: str = "",
    min: float | None = None,
    max: float | None = None,
    slider: tuple[float, float] | None = None,
    step: float | None = None,
    log: bool = False,
    captions: tuple[str, ...] = (),
    advanced: bool = False,
    role: Role | None = None,
    by_outbreak: Mapping[OutbreakSize, float] | None = None,
    stated_as: str = "",
) -> Any:
    """Declare a parameter of an `Estimator`. Its type is the attribute's annotation.

    `min` and `max` bound the valid values, inclusively. `slider` is the narrower range that a
    control offers, in steps of `step`, or on a log scale. `captions` names each of a `Literal`'s
    choices in its menu. `advanced` folds the control away.

    `role` says what `Estimator.adapted_to`, and so every app, may set. The first `GenerationTime`,
    `Delay` and `Holidays` have their roles already, unless given "none". A number with the role
    "generation" or "delay" gets its mean in days. A tuple with the role "completeness", unless it
    is empty, explains a fall in the last reports. `by_outbreak` gives a threshold's value in a
    "small" or "medium" outbreak, where the default would leave nothing to estimate.

    `stated_as`, such as "superspreading with k = {}", lists any value but the default among the
    assumptions that stand beside the answer.
    """
    declared = {
        "label": label,
        "help": help,
        "min": min,
        "max": max,
        "slider": slider,
        "step": step,
        "log": log,
        "captions": captions,
        "advanced": advanced,
        "role": role,
        "by_outbreak": by_outbreak,
        "stated_as": stated_as,
    }
    return dataclasses.field(default=default, metadata={_METADATA_KEY: declared})


def seed_parameter() -> Any:
    declared = {
        "min": 0,
        "max": 2**32,
        "slider": (0, 100),
        "label": "Seed",
        "help": "The same seed gives the same draws.",
        "advanced": True,
        "unbounded_in_links": True,
    }
    return dataclasses.field(default=0, metadata={_METADATA_KEY: declared})


@dataclass(frozen=True)
class Parameter:
    """A declaration, joined with the name and the type of its attribute."""

    name: str
    kind: type
    default: Any
    choices: tuple[Any, ...] = ()
    label: str = ""
    help: str = ""
    min: float | None = None
    max: float | None = None
    slider: tuple[float, float] | None = None
    step: float | None = None
    log: bool = False
    captions: tuple[str, ...] = ()
    advanced: bool = False
    role: Role | None = None
    by_outbreak: Mapping[OutbreakSize, float] | None = None
    unbounded_in_links: bool = False
    """A link may exceed the slider's range, since a large value costs no more work."""
    stated_as: str = ""

    @classmethod
    def of(cls, field: "dataclasses.Field[Any]", annotation: object) -> "Parameter":
        choices = get_args(annotation) if get_origin(annotation) is Literal else ()
        kind: Any = type(choices[0]) if choices else annotation
        kind = tuple if annotation == tuple[float, ...] else kind
        if not choices and kind not in (bool, int, float, tuple, *_ROLE_OF_TYPE):
            raise TypeError(
                f"Parameter {field.name!r} must be annotated as bool, int, float, Literal[...], "
                f"tuple[float, ...], GenerationTime, Delay or Holidays, not {annotation!r}."
            )
        if field.default is dataclasses.MISSING:
            raise TypeError(f"Parameter {field.name!r} needs a default.")
        declared = dict(field.metadata.get(_METADATA_KEY, {}))
        declared["label"] = declared.get("label") or field.name.replace("_", " ").capitalize()
        default = Holidays.of(field.default) if kind is Holidays else field.default
        made = cls(field.name, kind, default, choices, **declared)
        made._check_role()
        return made

    def _check_role(self) -> None:
        of_type = "completeness" if self.kind is tuple else _ROLE_OF_TYPE.get(self.kind)
        roles = ("generation", "delay") if self.is_number else (of_type,)
        if self.role not in (None, "none", *roles):
            raise TypeError(f"Parameter {self.name!r} cannot have the role {self.role!r}.")
        if self.by_outbreak and not set(self.by_outbreak) <= set(OUTBREAK_SIZES):
            raise TypeError(f"by_outbreak of {self.name!r} takes {listing(OUTBREAK_SIZES)}.")

    @property
    def is_number(self) -> bool:
        return self.kind in (int, float) and not self.choices

    @property
    def is_text(self) -> bool:
        """Whether its control is a text box. `validate` reads what `as_text` writes."""
        return self.kind in (tuple, Holidays)

    def as_text(self, value: ParameterValue) -> str:
        if isinstance(value, tuple):
            return ", ".join(map(self.as_text, value))
        return f"{value:.15g}" if isinstance(value, float) else str(value)

    def standing_for(self, lags: GenerationTime | Delay) -> ParameterValue:
        """The value that says as much of a generation time or a delay as this parameter can."""
        return (
            self.nearest(round(lags.mean, 2) if self.kind is float else lags.mean)
            if self.is_number
            else lags
        )

    def validate(self, value: object) -> Any:
        """The value as a plain Python object, or an `InputError`."""
        if self.kind is Holidays:
            return Holidays.of(value, self.name)
        if self.kind is Delay and value is None:
            return Delay.preset("none")
        if isinstance(value, np.generic):
            value = value.item()
        elif not isinstance(value, Real | str | Lags) and isinstance(value, FittedLags):
            value = self._taken_from(value)
        if self.kind is tuple:
            return self._validate_numbers(value)
        if self.choices:
            valid = isinstance(value, str | Real) and value in self.choices
        elif self.kind in (int, float):
            valid = self._is_valid_number(value)
            value = cast(Any, self.kind)(value) if valid else value
        else:
            valid = isinstance(value, self.kind)
        if not valid:
            raise self._refusal(self.expectation, value)
        return value

    def _refusal(self, expected: str, value: object) -> InputError:
        """The error for a bad value. A page calls the parameter by its control's label."""
        label = self.label or self.name.replace("_", " ").capitalize()
        demand = f"must be {expected}, not {value!r}."
        return InputError(
            Note("invalid_value", in_python=f"{self.name} {demand}", on_page=f"{label} {demand}")
        )

    def _taken_from(self, fitted: FittedLags) -> object:
        role = _ROLE_OF_TYPE.get(self.kind, self.role)
        if role not in ("generation", "delay"):
            return fitted
        return self.standing_for(fitted.generation if role == "generation" else fitted.delay)

    def _validate_numbers(self, values: Any) -> tuple[float, ...]:
        """A sequence of numbers, or text with commas between them."""
        each = dataclasses.replace(
            self, kind=float, name=f"Each value of {self.name}", label="Each value"
        )
        try:
            words = values.replace(",", " ").split() if isinstance(values, str) else values
            numbers = [float(word) for word in (() if words is None else words)]
        except (TypeError, ValueError):
            raise self._refusal("a list of numbers", values) from None
        return tuple(map(each.validate, numbers))

    def nearest(self, value: float) -> float:
        """The valid number closest to one that was not chosen for this parameter."""
        value = value if self.min is None else max(value, self.min)
        value = value if self.max is None else min(value, self.max)
        return round(value) if self.kind is int else value

    @property
    def expectation(self) -> str:
        """The valid values, in words."""
        if self.choices:
            return f"one of {listing(self.choices)}"
        if self.kind is bool:
            return "True or False"
        if self.kind is tuple:
            return f"a list, in which each is {dataclasses.replace(self, kind=float).expectation}"
        if self.kind is Holidays:
            return EXPECTED_HOLIDAYS
        if issubclass(self.kind, Lags):
            name = self.kind.__name__
            return f"a {name}, such as {name}.gamma(mean=5, sd=2)"
        noun = "a whole number" if self.kind is int else "a number"
        if self.min is not None and self.max is not None:
            return f"{noun} from {self.min:g} to {self.max:g}"
        if self.min is not None:
            return f"{noun} of at least {self.min:g}"
        return noun if self.max is None else f"{noun} of at most {self.max:g}"

    @property
    def slider_range(self) -> tuple[float, float]:
        """The declared slider, or else the valid range, or else a range around the default."""
        if self.slider:
            return self.slider
        reach = _SLIDER_REACH * abs(self.default) or _SLIDER_REACH_FROM_ZERO
        floor = 0 if self.default >= 0 else self.default - reach
        return (
            floor if self.min is None else self.min,
            self.default + reach if self.max is None else self.max,
        )

    def _is_valid_number(self, value: object) -> bool:
        if isinstance(value, bool) or not isinstance(value, int | float):
            return False
        return (
            abs(value) < math.inf
            and (self.kind is float or value == int(value))
            and (self.min is None or value >= self.min)
            and (self.max is None or value <= self.max)
        )


def with_roles(declared: Sequence[Parameter]) -> list[Parameter]:
    """Give each role to the first parameter of its type, unless one of that type claims it."""
    parameters = list(declared)
    for kind, role in _ROLE_OF_TYPE.items():
        if not any(each.kind is kind and each.role == role for each in parameters):
            free = [at for at, each in enumerate(parameters) if each.kind is kind and not each.role]
            for position in free[:1]:
                parameters[position] = dataclasses.replace(parameters[position], role=role)
    return parameters


def number(
    name: str, value: object, low: float, high: float | None = None, kind: type = float
) -> Any:
    """Validate a function's argument as a parameter would be."""
    return Parameter(name, kind, value, min=low, max=high).validate(value)
