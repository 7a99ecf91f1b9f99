"""Particle filtering and particle Metropolis-Hastings for any state-space model.

After section 3 of Arias, Fernández-Villaverde, Rubio-Ramírez and Shin.
"""

from rtwidgets.state_space.metropolis import sample
from rtwidgets.state_space.model import Model
from rtwidgets.state_space.posterior import Posterior, read_posterior

__all__ = ["Model", "Posterior", "read_posterior", "sample"]
