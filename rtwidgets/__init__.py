"""Estimate an epidemic's reproduction number R over time, live in Jupyter.

The names below are the public interface. Each loads on first use, so that a script which only
fits a model never imports a UI library.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rtwidgets import analysis as analysis
    from rtwidgets import datasets as datasets
    from rtwidgets import simulate as simulate
    from rtwidgets import state_space as state_space
    from rtwidgets.analysis.events import event_study as event_study
    from rtwidgets.analysis.forecast import forecast as forecast
    from rtwidgets.analysis.regions import fit_regions as fit_regions
    from rtwidgets.analysis.regression import panel_regression as panel_regression
    from rtwidgets.analysis.scoring import score as score
    from rtwidgets.core.cases import Cases as Cases
    from rtwidgets.core.errors import InputError as InputError
    from rtwidgets.core.estimate import Estimate as Estimate
    from rtwidgets.core.estimator import Estimator as Estimator
    from rtwidgets.core.lags import Delay as Delay
    from rtwidgets.core.lags import GenerationTime as GenerationTime
    from rtwidgets.core.parameters import parameter as parameter
    from rtwidgets.estimators.cori import Cori as Cori
    from rtwidgets.estimators.fraser import Fraser as Fraser
    from rtwidgets.estimators.hawkes import Hawkes as Hawkes
    from rtwidgets.estimators.kalman import Kalman as Kalman
    from rtwidgets.estimators.renewal import Renewal as Renewal
    from rtwidgets.estimators.sir_bootstrap import SIRBootstrap as SIRBootstrap
    from rtwidgets.estimators.sird import SIRD as SIRD
    from rtwidgets.estimators.wallinga_teunis import WallingaTeunis as WallingaTeunis
    from rtwidgets.readers.cases import read_cases as read_cases
    from rtwidgets.readers.generation import read_generation_time as read_generation_time
    from rtwidgets.readers.interventions import read_interventions as read_interventions
    from rtwidgets.widgets import pages as pages
    from rtwidgets.widgets.countries import Countries as Countries
    from rtwidgets.widgets.estimator import CoriWidget as CoriWidget
    from rtwidgets.widgets.estimator import EstimatorWidget as EstimatorWidget
    from rtwidgets.widgets.estimator import FraserWidget as FraserWidget
    from rtwidgets.widgets.estimator import HawkesWidget as HawkesWidget
    from rtwidgets.widgets.estimator import KalmanWidget as KalmanWidget
    from rtwidgets.widgets.estimator import RenewalWidget as RenewalWidget
    from rtwidgets.widgets.estimator import SIRBootstrapWidget as SIRBootstrapWidget
    from rtwidgets.widgets.estimator import WallingaTeunisWidget as WallingaTeunisWidget
    from rtwidgets.widgets.explorer import Explorer as Explorer
    from rtwidgets.widgets.forecaster import Forecaster as Forecaster
    from rtwidgets.widgets.interventions import Interventions as Interventions
    from rtwidgets.widgets.lab import Lab as Lab
    from rtwidgets.widgets.policy import Policy as Policy
    from rtwidgets.widgets.sird import SIRDWidget as SIRDWidget

_SUBMODULES = {
    "analysis": "analysis",
    "datasets": "datasets",
    "pages": "widgets.pages",
    "simulate": "simulate",
    "state_space": "state_space",
}
_HOMES = {
    "Cases": "core.cases",
    "Cori": "estimators.cori",
    "CoriWidget": "widgets.estimator",
    "Countries": "widgets.countries",
    "Delay": "core.lags",
    "Estimate": "core.estimate",
    "Estimator": "core.estimator",
    "EstimatorWidget": "widgets.estimator",
    "Explorer": "widgets.explorer",
    "Forecaster": "widgets.forecaster",
    "Fraser": "estimators.fraser",
    "FraserWidget": "widgets.estimator",
    "GenerationTime": "core.lags",
    "Hawkes": "estimators.hawkes",
    "HawkesWidget": "widgets.estimator",
    "InputError": "core.errors",
    "Interventions": "widgets.interventions",
    "Kalman": "estimators.kalman",
    "KalmanWidget": "widgets.estimator",
    "Lab": "widgets.lab",
    "Policy": "widgets.policy",
    "Renewal": "estimators.renewal",
    "RenewalWidget": "widgets.estimator",
    "SIRBootstrap": "estimators.sir_bootstrap",
    "SIRBootstrapWidget": "widgets.estimator",
    "SIRD": "estimators.sird",
    "SIRDWidget": "widgets.sird",
    "WallingaTeunis": "estimators.wallinga_teunis",
    "WallingaTeunisWidget": "widgets.estimator",
    "event_study": "analysis.events",
    "fit_regions": "analysis.regions",
    "forecast": "analysis.forecast",
    "panel_regression": "analysis.regression",
    "parameter": "core.parameters",
    "read_cases": "readers.cases",
    "read_generation_time": "readers.generation",
    "read_interventions": "readers.interventions",
    "score": "analysis.scoring",
}
__all__ = sorted([*_HOMES, *_SUBMODULES])


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f"rtwidgets.{_HOMES[name]}"), name)
    if name in _SUBMODULES:
        return import_module(f"rtwidgets.{_SUBMODULES[name]}")
    if name == "__version__":
        return import_module("importlib.metadata").version("rtwidgets")
    raise AttributeError(f"module 'rtwidgets' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
