"""Estimate an epidemic's reproduction number R over time, live in Jupyter.

The names below are the public interface. Each loads on first use, so that a script which only
fits a model never imports a UI library.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from rtwidgets.core import public_names as _names

if TYPE_CHECKING:
    from rtwidgets import analysis as analysis
    from rtwidgets import datasets as datasets
    from rtwidgets import extending as extending
    from rtwidgets import simulate as simulate
    from rtwidgets import state_space as state_space
    from rtwidgets.analysis.checking import check_estimator as check_estimator
    from rtwidgets.analysis.events import EventStudy as EventStudy
    from rtwidgets.analysis.events import event_study as event_study
    from rtwidgets.analysis.intervals.fit import fit_interval as fit_interval
    from rtwidgets.analysis.intervals.interval import Interval as Interval
    from rtwidgets.analysis.regions import Fits as Fits
    from rtwidgets.analysis.regions import fit_regions as fit_regions
    from rtwidgets.analysis.regression import Regression as Regression
    from rtwidgets.analysis.regression import panel_regression as panel_regression
    from rtwidgets.analysis.scoring import score as score
    from rtwidgets.analysis.variants.advantage import Advantage as Advantage
    from rtwidgets.analysis.variants.advantage import variant_advantage as variant_advantage
    from rtwidgets.core.cases import Cases as Cases
    from rtwidgets.core.errors import InputError as InputError
    from rtwidgets.core.estimate import Estimate as Estimate
    from rtwidgets.core.estimator import Estimator as Estimator
    from rtwidgets.core.holidays import Holidays as Holidays
    from rtwidgets.core.lags import Delay as Delay
    from rtwidgets.core.lags import GenerationTime as GenerationTime
    from rtwidgets.core.notes import Note as Note
    from rtwidgets.core.parameters import parameter as parameter
    from rtwidgets.core.spans import with_spans as with_spans
    from rtwidgets.estimators import *  # noqa: F403
    from rtwidgets.estimators.sird import SIRD as SIRD
    from rtwidgets.forecasting.nowcast.nowcast import Nowcast as Nowcast
    from rtwidgets.forecasting.nowcast.nowcast import nowcast as nowcast
    from rtwidgets.forecasting.prediction.prediction import Prediction as Prediction
    from rtwidgets.forecasting.prediction.prediction import predict as predict
    from rtwidgets.forecasting.scenarios import Forecast as Forecast
    from rtwidgets.forecasting.scenarios import forecast as forecast
    from rtwidgets.readers.cases import read_cases as read_cases
    from rtwidgets.readers.generation import read_generation_time as read_generation_time
    from rtwidgets.readers.interventions import read_interventions as read_interventions
    from rtwidgets.readers.options import ReadingWarning as ReadingWarning
    from rtwidgets.readers.pairs import read_pairs as read_pairs
    from rtwidgets.readers.plan import Plan as Plan
    from rtwidgets.readers.reports import read_reports as read_reports
    from rtwidgets.readers.variants import read_variants as read_variants
    from rtwidgets.situation.report import Report as Report
    from rtwidgets.situation.report import report as report
    from rtwidgets.widgets.apps.countries import Countries as Countries
    from rtwidgets.widgets.apps.explorer import Explorer as Explorer
    from rtwidgets.widgets.apps.forecaster import Forecaster as Forecaster
    from rtwidgets.widgets.apps.intervals.pairs_page import IntervalWidget as IntervalWidget
    from rtwidgets.widgets.apps.intervals.variants_page import VariantWidget as VariantWidget
    from rtwidgets.widgets.apps.interventions import Interventions as Interventions
    from rtwidgets.widgets.apps.lab import Lab as Lab
    from rtwidgets.widgets.apps.policy import Policy as Policy
    from rtwidgets.widgets.apps.today import Today as Today
    from rtwidgets.widgets.course import pages as pages
    from rtwidgets.widgets.single.estimator_widget import EstimatorWidget as EstimatorWidget
    from rtwidgets.widgets.single.sird.page import SIRDWidget as SIRDWidget


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("rtwidgets")
    if name == "__all__":
        return __dir__()
    if found := _names.public_object(name):
        return found
    raise AttributeError(f"module 'rtwidgets' has no attribute {name!r}")


def __dir__() -> list[str]:
    return _names.public_names()
