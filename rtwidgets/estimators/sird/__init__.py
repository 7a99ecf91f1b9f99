"""The time-varying SIRD model of Arias, Fernández-Villaverde, Rubio-Ramírez and Shin."""

from rtwidgets.estimators.sird.estimator import SIRD as SIRD
