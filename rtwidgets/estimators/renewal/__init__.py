"""The default method: a latent renewal process, seen through imperfect reporting."""

from rtwidgets.estimators.renewal.estimator import Renewal

__all__ = ["Renewal"]
