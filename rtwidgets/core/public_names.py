"""Each name that `rtwidgets` offers, and the module that defines it.

The package loads a name from here on first use, and exported code looks up a function's name here.
"""

from importlib import import_module
from typing import Any

_SUBMODULES = {
    "analysis": "analysis",
    "datasets": "datasets",
    "extending": "extending",
    "pages": "widgets.course.pages",
    "simulate": "simulate",
    "state_space": "state_space",
}
_HOMES = {
    "Advantage": "analysis.variants.advantage",
    "Cases": "core.cases",
    "Countries": "widgets.apps.countries",
    "Delay": "core.lags",
    "Estimate": "core.estimate",
    "Estimator": "core.estimator",
    "EstimatorWidget": "widgets.single.estimator_widget",
    "EventStudy": "analysis.events",
    "Explorer": "widgets.apps.explorer",
    "Fits": "analysis.regions",
    "Forecast": "forecasting.scenarios",
    "Forecaster": "widgets.apps.forecaster",
    "GenerationTime": "core.lags",
    "Holidays": "core.holidays",
    "InputError": "core.errors",
    "Interval": "analysis.intervals.interval",
    "IntervalWidget": "widgets.apps.intervals.pairs_page",
    "Interventions": "widgets.apps.interventions",
    "Lab": "widgets.apps.lab",
    "Note": "core.notes",
    "Nowcast": "forecasting.nowcast.nowcast",
    "Plan": "readers.plan",
    "ReadingWarning": "readers.options",
    "Policy": "widgets.apps.policy",
    "Prediction": "forecasting.prediction.prediction",
    "Regression": "analysis.regression",
    "Report": "situation.report",
    "SIRD": "estimators.sird",
    "SIRDWidget": "widgets.single.sird.page",
    "Today": "widgets.apps.today",
    "VariantWidget": "widgets.apps.intervals.variants_page",
    "check_estimator": "analysis.checking",
    "event_study": "analysis.events",
    "fit_interval": "analysis.intervals.fit",
    "fit_regions": "analysis.regions",
    "forecast": "forecasting.scenarios",
    "nowcast": "forecasting.nowcast.nowcast",
    "panel_regression": "analysis.regression",
    "parameter": "core.parameters",
    "predict": "forecasting.prediction.prediction",
    "read_cases": "readers.cases",
    "read_generation_time": "readers.generation",
    "read_interventions": "readers.interventions",
    "read_pairs": "readers.pairs",
    "read_reports": "readers.reports",
    "read_variants": "readers.variants",
    "report": "situation.report",
    "score": "analysis.scoring",
    "variant_advantage": "analysis.variants.advantage",
    "with_spans": "core.spans",
}


def public_names() -> list[str]:
    return sorted([*_homes(), *_SUBMODULES])


def public_object(name: str) -> Any:
    """The module, class or function that is `rtwidgets.<name>`, or None if there is none."""
    if name in _SUBMODULES:
        return import_module(f"rtwidgets.{_SUBMODULES[name]}")
    # Python asks for a package here too before importing it, and that must not load the methods.
    home = _HOMES.get(name) or (name[:1].isupper() and _homes().get(name))
    return getattr(import_module(f"rtwidgets.{home}"), name) if home else None


def _homes() -> dict[str, str]:
    """Each method in the list of built-in ones brings its own name and its widget's."""
    names = [method.__name__ for method in import_module("rtwidgets.estimators").BUILT_IN]
    widgets = {f"{name}Widget": "widgets.single.method_widgets" for name in names}
    return _HOMES | dict.fromkeys(names, "estimators") | widgets
