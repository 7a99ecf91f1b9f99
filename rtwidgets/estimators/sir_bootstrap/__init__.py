"""Grice, Grice and Laugesen (2020): R by inverting an SIR model, with a wild bootstrap."""

from rtwidgets.estimators.sir_bootstrap.estimator import SIRBootstrap

__all__ = ["SIRBootstrap"]
