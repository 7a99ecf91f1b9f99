"""Plain functions on pandas data that put estimators to work.

The main ones are in `rtwidgets` itself; these are the rest of the public ones.
"""

from rtwidgets.analysis.autoregression import Autoregression, svar
from rtwidgets.analysis.comparison import agreement, calibrate_kalman, initial_r, summary
from rtwidgets.analysis.initial_phase import InitialPhase, initial_phase
from rtwidgets.analysis.intervals.truncation import cut_short
from rtwidgets.analysis.kalman_studies import detection_study, seir_study
from rtwidgets.analysis.policy import cost_per_head, policy_series
from rtwidgets.analysis.power import power_analysis
from rtwidgets.analysis.projections import Projections, local_projection
from rtwidgets.analysis.repetition import repeat
from rtwidgets.analysis.sentiment import SentimentRegression, gdp_on_sentiment
from rtwidgets.analysis.totals import all_regions
from rtwidgets.analysis.validation import (
    Validation,
    against_deaths,
    against_mobility,
    mobility_index,
)
from rtwidgets.analysis.weekdays import weekday_factors
from rtwidgets.forecasting.replay import Replay, replay

__all__ = [
    "Autoregression",
    "InitialPhase",
    "Projections",
    "Replay",
    "SentimentRegression",
    "Validation",
    "against_deaths",
    "against_mobility",
    "agreement",
    "all_regions",
    "calibrate_kalman",
    "cost_per_head",
    "cut_short",
    "detection_study",
    "gdp_on_sentiment",
    "initial_phase",
    "initial_r",
    "local_projection",
    "mobility_index",
    "policy_series",
    "power_analysis",
    "repeat",
    "replay",
    "seir_study",
    "summary",
    "svar",
    "weekday_factors",
]
