"""Traits, derived from declared parameters."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import traitlets

from rtwidgets.core.errors import InputError
from rtwidgets.core.estimator import Estimator
from rtwidgets.core.parameters import Parameter, ParameterValue


class ParameterTrait(traitlets.TraitType[Any, Any]):
    """A trait that accepts what its parameter accepts."""

    def __init__(self, parameter: Parameter) -> None:
        super().__init__(default_value=parameter.default, help=parameter.help)
        self.parameter = parameter

    def validate(self, owner: traitlets.HasTraits, value: object) -> ParameterValue:
        return self.parameter.validate(value)


def add_parameter_traits(
    holder: traitlets.HasTraits, start: Estimator, parameters: Iterable[Parameter]
) -> None:
    """Give the holder a trait for each parameter, with the value that `start` has."""
    traits = {parameter.name: ParameterTrait(parameter) for parameter in parameters}
    for name in traits:
        if hasattr(type(holder), name):
            raise InputError(
                f"{start.title} has a parameter called {name!r}, which widgets use for something "
                "else. Rename the parameter."
            )
    holder.add_traits(**traits)
    for name in traits:
        setattr(holder, name, getattr(start, name))


class LinkField(NamedTuple):
    """A key in a share link, and the trait that it sets."""

    key: str
    holder: traitlets.HasTraits
    name: str


def link_fields(holder: traitlets.HasTraits, *names: str, owner: str = "") -> Iterator[LinkField]:
    for name in names:
        yield LinkField(f"{owner}.{name}" if owner else name, holder, name)
