"""Controls, derived from declared parameters."""

from collections.abc import Collection, Iterable
from math import log10

import ipywidgets as ipw
import traitlets

from rtwidgets.core.errors import InputError, plain_words
from rtwidgets.core.lags import Delay, GenerationTime
from rtwidgets.core.parameters import Parameter, ParameterValue
from rtwidgets.widgets.controls.lag_editor import LagEditor
from rtwidgets.widgets.elements.binding import Binding
from rtwidgets.widgets.elements.layout import Text, fold

_LARGEST_TYPED = 1e12  # a box without a limit would stop at 100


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
    def show(_: object = None) -> None:
        value = getattr(holder, parameter.name)
        binding.show(parameter.as_text(value) if parameter.is_text else value)

    def store(value: object) -> None:
        try:
            setattr(holder, parameter.name, value)
            message = ""
        except InputError as error:
            show()
            message = plain_words(error).for_page
        if problem:
            problem.say(message)

    binding = Binding(_control(parameter, getattr(holder, parameter.name)), store)
    show()
    holder.observe(show, parameter.name)
    return binding.control


def _control(parameter: Parameter, value: ParameterValue) -> ipw.DOMWidget:
    text = {"description": parameter.label, "tooltip": parameter.help}
    if parameter.choices:
        captions = parameter.captions or map(str, parameter.choices)
        return ipw.Dropdown(options=list(zip(captions, parameter.choices, strict=True)), **text)
    if parameter.kind is bool:
        return ipw.Checkbox(indent=False, **text)
    if parameter.is_text:
        return ipw.Text(continuous_update=False, placeholder="None", **text)
    if isinstance(value, GenerationTime | Delay):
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


def typed_number(holder: traitlets.HasTraits, parameter: Parameter) -> ipw.DOMWidget:
    """A box in place of a slider, for a number whose range is too wide to drag across."""
    kind = ipw.BoundedIntText if parameter.kind is int else ipw.BoundedFloatText
    box = kind(description=parameter.label, min=parameter.min, max=parameter.max or _LARGEST_TYPED)
    traitlets.link((holder, parameter.name), (box, "value"))
    return box


def typed_curve(holder: traitlets.HasTraits, parameter: Parameter) -> ipw.VBox:
    """A box of numbers, above the reason why the last that were typed could not be used."""
    problem = Text("rtw-small", role="alert")
    return ipw.VBox([bound_control(holder, parameter, problem), problem])
