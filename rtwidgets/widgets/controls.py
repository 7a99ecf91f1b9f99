"""Traits and controls, derived from an estimator's declared parameters."""

from collections.abc import Collection, Iterable
from math import log10
from typing import Any

import ipywidgets as ipw
import traitlets

from rtwidgets.core.errors import InputError
from rtwidgets.core.estimator import Estimator
from rtwidgets.core.parameters import Parameter
from rtwidgets.widgets.binding import Binding
from rtwidgets.widgets.common import Text, fold
from rtwidgets.widgets.lag_editor import LagEditor


class ParameterTrait(traitlets.TraitType[Any, Any]):
    """A trait that accepts what its parameter accepts."""

    def __init__(self, parameter: Parameter) -> None:
        super().__init__(default_value=parameter.default, help=parameter.help)
        self._parameter = parameter

    def validate(self, owner: Any, value: Any) -> Any:
        return self._parameter.validate(value)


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


def parameter_controls(
    holder: traitlets.HasTraits, parameters: Iterable[Parameter], skip: Collection[str] = ()
) -> list[ipw.DOMWidget]:
    """A control bound to each trait, with the advanced ones in a fold at the end."""
    main: list[ipw.DOMWidget] = []
    advanced: list[ipw.DOMWidget] = []
    problem = Text("rtw-small", role="alert")
    for parameter in parameters:
        if parameter.name not in skip:
            control = bound_control(holder, parameter, problem)
            (advanced if parameter.advanced else main).append(control)
    return [*main, *([fold("More settings", *advanced)] if advanced else []), problem]


def bound_control(
    holder: traitlets.HasTraits, parameter: Parameter, problem: Text | None = None
) -> ipw.DOMWidget:
    def show(_: Any = None) -> None:
        value = getattr(holder, parameter.name)
        binding.show(
            ", ".join(f"{each:.15g}" for each in value) if parameter.kind is tuple else value
        )

    def store(value: Any) -> None:
        try:
            setattr(holder, parameter.name, value)
            message = ""
        except InputError as error:
            show()
            message = str(error)
        if problem:
            problem.say(message)

    binding = Binding(_control(parameter, getattr(holder, parameter.name)), store)
    show()
    holder.observe(show, parameter.name)
    return binding.control


def _control(parameter: Parameter, value: Any) -> ipw.DOMWidget:
    text = {"description": parameter.label, "tooltip": parameter.help}
    if parameter.choices:
        captions = parameter.captions or map(str, parameter.choices)
        return ipw.Dropdown(options=list(zip(captions, parameter.choices, strict=True)), **text)
    if parameter.kind is bool:
        return ipw.Checkbox(indent=False, **text)
    if parameter.kind is tuple:
        return ipw.Text(continuous_update=False, placeholder="None", **text)
    if parameter.kind not in (int, float):
        return LagEditor(value, **text)
    low, high = parameter.slider_range
    if parameter.kind is int:
        return ipw.IntSlider(min=low, max=high, step=parameter.step or 1, **text)
    if parameter.log:
        return ipw.FloatLogSlider(
            min=log10(low), max=log10(high), step=0.05, readout_format=".3g", **text
        )
    step = parameter.step or 10 ** round(log10((high - low) / 100))
    decimals = len(f"{step:.8f}".rstrip("0").partition(".")[2])
    return ipw.FloatSlider(min=low, max=high, step=step, readout_format=f".{decimals}f", **text)
