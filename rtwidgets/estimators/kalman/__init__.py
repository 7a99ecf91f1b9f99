"""Arroyo-Marioli et al. (2021): R from the smoothed growth rate of the number infectious."""

from rtwidgets.estimators.kalman.estimator import Kalman

__all__ = ["Kalman"]
