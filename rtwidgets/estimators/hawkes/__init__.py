"""Koyama, Horie and Shinomoto (2021): a Hawkes process whose R changes in rare jumps."""

from rtwidgets.estimators.hawkes.estimator import Hawkes

__all__ = ["Hawkes"]
