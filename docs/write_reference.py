"""Writes reference.md from the signatures and docstrings. A test fails if it is out of date."""

import inspect
import os
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from itertools import takewhile
from pathlib import Path
from typing import Any

import pandas as pd
from ipywidgets import Box
from traitlets import HasTraits

import rtwidgets as rt
from rtwidgets.core.result import Result
from rtwidgets.estimators import BUILT_IN

TARGET = Path(__file__).with_name("reference.md")
ESTIMATORS = " ".join(method.__name__ for method in (*BUILT_IN, rt.SIRD))
SECTIONS = {
    "[Estimators](choosing.md)": f"Estimator {ESTIMATORS}",
    "[Estimating](estimating.md)": (
        "Estimate GenerationTime Delay Holidays Cases with_spans parameter Note InputError"
    ),
    "[Your own method](extending.md)": "check_estimator extending",
    "[Files](reading.md)": (
        "read_cases read_reports Plan ReadingWarning read_generation_time read_interventions"
    ),
    "[Data sets](data.md)": "datasets",
    "[Intervals](intervals.md) and [variants](variants.md)": (
        "read_pairs fit_interval Interval IntervalWidget "
        "read_variants variant_advantage Advantage VariantWidget"
    ),
    "[Today](today.md)": "nowcast Nowcast",
    "[Situation reports](report.md)": "report Report",
    "[Forecasts](forecasts.md)": "predict Prediction forecast Forecast",
    "[Simulation](simulation.md)": "score simulate",
    "[Countries](comparison.md) and [policy](policy.md)": (
        "fit_regions Fits event_study EventStudy panel_regression Regression analysis"
    ),
    "[State-space models](state-space.md)": "state_space",
    "[Widgets](widgets.md)": "EstimatorWidget " + ESTIMATORS.replace(" ", "Widget ") + "Widget",
    "[Apps](hosting.md)": "Explorer Today Forecaster Countries Interventions Policy Lab pages",
}
HEADING = """# Reference

Every public name, as in `import rtwidgets as rt`. Each heading links to its guide, and `help` gives
the whole description.
Written by `python docs/write_reference.py`.
"""


class Shown(str):
    __repr__ = str.__str__


def arguments(function: Any) -> str:
    def plain(argument: inspect.Parameter) -> inspect.Parameter:
        default, text = argument.default, repr(argument.default)
        if default is not argument.empty and (len(text) > 45 or text == "<factory>"):
            default = Shown("…")
        elif isinstance(default, float):
            default = float(f"{default:.5g}")
        elif isinstance(default, Mapping):
            default = dict(default)
        return argument.replace(annotation=argument.empty, default=default)

    every = inspect.signature(function).parameters.values()
    kept = [plain(each) for each in every if each.name != "self" and each.name[0] != "_"]
    return str(inspect.Signature(kept))


def summary(thing: Any) -> str:
    return " ".join((inspect.getdoc(thing) or "").partition("\n\n")[0].split())


def members(kind: type, described: dict[type, str]) -> Iterator[str]:
    """Its public members, down to the first base that has been described."""
    owners = [owner for owner in kind.__mro__ if owner.__module__.startswith("rtwidgets")]
    owners = list(takewhile(lambda owner: owner not in described, owners))
    found = {name: member for owner in owners[::-1] for name, member in vars(owner).items()}
    if issubclass(kind, HasTraits):
        yield from traits(kind)
    elif kind not in _methods():
        names = (name for owner in owners for name in inspect.get_annotations(owner))
        yield from listed("Attributes", names)
    for name, member in found.items():
        if name[0] == "_" or (name in ("estimate", "explanatory_view") and kind in _methods()):
            continue
        if isinstance(member, property | cached_property):
            yield f"  - `.{name}` {summary(member)}"
        elif inspect.isfunction(member) or isinstance(member, classmethod):
            method = getattr(kind, name)
            yield f"  - `.{name}{arguments(method)}` {summary(method)}"
    if base := next((described[owner] for owner in kind.__mro__ if owner in described), None):
        yield f"  - The members of `{base}`"


def listed(heading: str, names: Iterable[str]) -> Iterator[str]:
    if public := [f"`{name}`" for name in dict.fromkeys(names) if name[0] != "_"]:
        yield f"  - {heading}: {', '.join(public)}"


class Bare(rt.Estimator):
    """With no parameters, so that it adds no traits."""


def traits(kind: type) -> Iterator[str]:
    """Parameters and options become traits only when a widget is made, so one is."""
    wanted = {
        "estimator": Bare,
        "cases": [1],
        "data": pd.DataFrame(),
        "dataset": "simulated",
    }
    taken = inspect.signature(kind).parameters
    widget = kind(**{name: value for name, value in wanted.items() if name in taken})
    widget.close()
    yield from listed("Traits", sorted(set(widget.trait_names()) - set(Box.class_trait_names())))
    yield from listed("Attributes", sorted(set(vars(widget)) - set(vars(Box()))))


def _methods() -> list[type]:
    return [getattr(rt, name) for name in ESTIMATORS.split()]


def entries(name: str, thing: Any, described: dict[type, str]) -> Iterator[str]:
    if inspect.ismodule(thing):
        for member in thing.__all__:
            yield from entries(f"{name}.{member}", getattr(thing, member), described)
        return
    is_result = inspect.isclass(thing) and issubclass(thing, Result) and thing is not rt.Estimate
    is_made_by_us = is_result or thing in (
        rt.Cases,
        rt.Delay,
        rt.GenerationTime,
        rt.Holidays,
        rt.Report,
    )
    is_error = inspect.isclass(thing) and issubclass(thing, Exception)
    call = "" if is_made_by_us or is_error else arguments(thing)
    yield f"- `{name}{call}`  \n  {summary(thing)}"
    result = thing if inspect.isclass(thing) else inspect.signature(thing).return_annotation
    is_named_elsewhere = result is not thing and result in public_classes()
    if (
        inspect.isclass(result)
        and result.__module__.startswith("rtwidgets")
        and not is_named_elsewhere
    ):
        yield from members(result, described)
        described.setdefault(result, name)


def public_classes() -> list[Any]:
    modules = (rt, rt.analysis, rt.simulate, rt.state_space)
    return [getattr(module, name) for module in modules for name in module.__all__]


def reference() -> str:
    lines = [
        HEADING,
        "## [Every result](results.md)\n",
        "- Each `Result` has these members:",
        *members(Result, {}),
        "",
    ]
    described = {Result: "Result"}
    for title, names in SECTIONS.items():
        lines.append(f"## {title}\n")
        for name in names.split():
            lines += entries(name, getattr(rt, name), described)
        lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    os.environ["RTWIDGETS_OFFLINE"] = "1"  # it opens the apps, which would download data sets
    TARGET.write_text(reference(), encoding="utf-8")
