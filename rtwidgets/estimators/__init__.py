"""One module or folder for each method."""

from rtwidgets.estimators.cori import Cori
from rtwidgets.estimators.fraser import Fraser
from rtwidgets.estimators.kalman import Kalman
from rtwidgets.estimators.wallinga_teunis import WallingaTeunis

# In the order of the menus. The first is the default.
BUILT_IN = (Cori, Kalman, Fraser, WallingaTeunis)
