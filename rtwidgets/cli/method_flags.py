"""The flags that choose a method and set its parameters."""

import argparse
import os
import re
import sys
from collections.abc import Iterator
from typing import Any

from rtwidgets.analysis.intervals.fit import fit_interval
from rtwidgets.core.errors import InputError
from rtwidgets.core.estimator import Estimator, parameters_of
from rtwidgets.core.lags import Delay, GenerationTime, Lags
from rtwidgets.core.parameters import Parameter, ParameterValue
from rtwidgets.core.sentences import assumptions
from rtwidgets.core.words import listing
from rtwidgets.estimators import BUILT_IN, method_named
from rtwidgets.readers.files.address import without_address
from rtwidgets.readers.generation import read_lags
from rtwidgets.readers.options import Options, guesses_among
from rtwidgets.readers.reading import read_quietly

_METHODS = {method.title.lower(): method for method in BUILT_IN}
_PAIRS = "pairs:"
_LAG_HELP = (
    "a preset, MEAN,SD for a gamma, lognormal:MEAN,SD, a file of probabilities, or "
    f"{_PAIRS}FILE to fit pairs"
)


def add_method_flags(parser: argparse.ArgumentParser) -> None:
    default = next(iter(_METHODS))
    parser.add_argument(
        "--method", type=_method_name, choices=_METHODS, default=default, help=f"default: {default}"
    )
    group = parser.add_argument_group("parameters of the methods")
    for name, takers in _parameters().items():
        declared = parameters_of(takers[0])[name]
        form: dict[str, Any] = {"metavar": "VALUE"}
        if declared.kind is bool:
            form = {"action": argparse.BooleanOptionalAction}
        elif declared.choices:
            form = {"choices": declared.choices, "type": declared.kind}
        elif declared.kind in (int, float):
            form["type"] = declared.kind
        text = declared.help + (f" Give {_LAG_HELP}." if issubclass(declared.kind, Lags) else "")
        used_by = ", ".join(taker.title.lower() for taker in takers)
        group.add_argument(flag(name), help=f"{text} [{used_by}]".replace("%", "%%"), **form)


def chosen_method(options: argparse.Namespace) -> Estimator:
    method = _METHODS[options.method]
    given = {name: value for name in _parameters() if (value := getattr(options, name)) is not None}
    for name in given.keys() - parameters_of(method).keys():
        flags = listing(map(flag, parameters_of(method)))
        raise InputError(f"{method.title} does not take {flag(name)}. It takes {flags}.")
    return method(
        **{
            name: _value(parameters_of(method)[name], value, options.strict)
            for name, value in given.items()
        }
    )


def stated_assumptions(estimator: Estimator, options: argparse.Namespace) -> Iterator[str]:
    """R depends on the generation time, and the default suits only one disease."""
    yield assumptions(estimator)
    for name, declared in parameters_of(estimator).items():
        if declared.role == "generation" and getattr(options, name) is None:
            yield f"That is the default, for COVID-19. For another disease, set {flag(name)}."


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _parameters() -> dict[str, list[type[Estimator]]]:
    takers: dict[str, list[type[Estimator]]] = {}
    for method in BUILT_IN:
        for name in parameters_of(method):
            takers.setdefault(name, []).append(method)
    return takers


def _method_name(text: str) -> str:
    """The name in the menu for any spelling of it, the class's included."""
    try:
        return method_named(text).title.lower()
    except InputError:
        return text  # for argparse to refuse, with the choices


def _value(parameter: Parameter, given: ParameterValue, is_strict: bool) -> ParameterValue:
    """Turn the text for a generation time or a delay into one."""
    kind = parameter.kind
    if not (isinstance(given, str) and issubclass(kind, GenerationTime | Delay)):
        return given
    if given in kind.presets():
        return kind.preset(given)
    if match := re.fullmatch(r"(?:(gamma|lognormal):)?(\d*\.?\d+), ?(\d*\.?\d+)", given):
        return (kind.lognormal if match[1] == "lognormal" else kind.gamma)(
            float(match[2]), float(match[3])
        )
    if os.path.isfile(given):
        return read_lags(kind, given)
    if given.startswith(_PAIRS):
        interval = fit_interval(read_quietly(given.removeprefix(_PAIRS), "pairs", Options()))
        # The flags for reading are about the file of cases, so none is offered here.
        for guess in guesses_among(interval.notes):
            words = f"In the file of pairs: {guess.for_page}"
            if is_strict:
                raise InputError(f"With --strict, no file may be read by a guess.\n{words}")
            print(f"Warning: {words}", file=sys.stderr)
        print(interval, file=sys.stderr)
        return parameter.validate(interval)
    raise InputError(
        f"{flag(parameter.name)} takes {_LAG_HELP}, not {without_address(given)!r}. "
        f"The presets are {listing(kind.presets())}."
    )
