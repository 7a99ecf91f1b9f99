"""Epidemics with a known R. Every function is seeded, and most return a `Simulation`."""

from rtwidgets.simulate.branching import hawkes, renewal
from rtwidgets.simulate.compartments import seir, sir, sir_with_testing, sis, stochastic_seir
from rtwidgets.simulate.competition import variants
from rtwidgets.simulate.outbreak import Outbreak, new_outbreak
from rtwidgets.simulate.regions import Panel, panel
from rtwidgets.simulate.reporting import reports
from rtwidgets.simulate.simulation import Simulation

__all__ = [
    "Outbreak",
    "Panel",
    "Simulation",
    "hawkes",
    "new_outbreak",
    "panel",
    "renewal",
    "reports",
    "seir",
    "sir",
    "sir_with_testing",
    "sis",
    "stochastic_seir",
    "variants",
]
