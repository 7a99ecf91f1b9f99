"""One module or folder for each method, and the list of them."""

import re

from rtwidgets.core.errors import InputError, unknown
from rtwidgets.core.estimator import Estimator
from rtwidgets.estimators.cori import Cori as Cori
from rtwidgets.estimators.fraser import Fraser as Fraser
from rtwidgets.estimators.hawkes import Hawkes as Hawkes
from rtwidgets.estimators.kalman import Kalman as Kalman
from rtwidgets.estimators.renewal import Renewal as Renewal
from rtwidgets.estimators.sir_bootstrap import SIRBootstrap as SIRBootstrap
from rtwidgets.estimators.wallinga_teunis import WallingaTeunis as WallingaTeunis

BUILT_IN: tuple[type[Estimator], ...] = (
    Renewal,
    Cori,
    Kalman,
    Fraser,
    WallingaTeunis,
    Hawkes,
    SIRBootstrap,
)
"""The methods for one series of cases, in the order of the menus. The first is the default.

Each thereby gets its name in `rtwidgets`, a widget, flags, and a place in every app.
"""

Method = str | Estimator | type[Estimator]
"""An estimator; or, where its defaults will do, its class or the name of a built-in one."""


def method_named(name: str) -> type[Estimator]:
    """The built-in method, in any spelling: "WallingaTeunis", "wallinga-teunis" and so on."""
    letters = re.sub("[^a-z0-9]", "", name.lower())
    for method in BUILT_IN:
        if method.__name__.lower() == letters:
            return method
    raise unknown("method", name, [method.title for method in BUILT_IN])


def as_estimator(method: Method) -> Estimator:
    """Every function and widget that takes a method passes it through here."""
    given = method_named(method) if isinstance(method, str) else method
    estimator = given() if isinstance(given, type) and issubclass(given, Estimator) else given
    if not isinstance(estimator, Estimator):
        raise InputError(
            f"Expected a method such as 'Cori' or rt.Cori(window=5), not a {type(method).__name__}."
        )
    return estimator
