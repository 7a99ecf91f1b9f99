"""The explorer's list of methods, each with its own settings and controls."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Any

import ipywidgets as ipw
import traitlets

from rtwidgets.core.estimator import Estimator
from rtwidgets.widgets.common import fold, set_visible
from rtwidgets.widgets.controls import add_parameter_traits, parameter_controls
from rtwidgets.widgets.links import Field, fields_of


class Settings(traitlets.HasTraits):
    """One method's parameters, as traits."""

    def __init__(self, start: Estimator, shared: Collection[str]) -> None:
        super().__init__()
        self._start = start
        self._own = [p for name, p in start._parameters.items() if name not in shared]
        add_parameter_traits(self, start, self._own)

    def _estimator(self, shared: Mapping[str, Any]) -> Estimator:
        own = {parameter.name: getattr(self, parameter.name) for parameter in self._own}
        return self._start.replace(**own | self._accepted(shared))

    def _fields(self) -> Iterator[Field]:
        names = (parameter.name for parameter in self._own)
        return fields_of(self, *names, owner=type(self._start).__name__)

    def _adopt(self, values: Mapping[str, Any]) -> None:
        for name, value in self._accepted(values).items():
            setattr(self, name, value)

    def _accepted(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """The values that this method has a parameter for, moved into its valid range."""
        declared = self._start._parameters
        return {k: declared[k].nearest(v) for k, v in values.items() if k in declared}


class MethodControls(ipw.VBox):
    """The controls of the methods in use. Each set is made when first needed, then kept."""

    def __init__(self, settings: Mapping[str, Settings], overridden: Collection[str]) -> None:
        super().__init__()
        self._settings, self._overridden = settings, overridden
        self._made: dict[tuple[str, bool], ipw.DOMWidget] = {}

    def show(self, names: Iterable[str], comparing: bool) -> None:
        wanted = [(name, comparing) for name in names]
        for key in wanted:
            if key not in self._made:
                self._made[key] = self._make(*key)
        for key, controls in self._made.items():
            set_visible(controls, key in wanted)
        self.children = list(self._made.values())

    def _make(self, name: str, comparing: bool) -> ipw.DOMWidget:
        settings = self._settings[name]
        controls = parameter_controls(
            settings, settings._own, self._overridden if comparing else ()
        )
        return (
            fold(f"{settings._start.title} settings", *controls)
            if comparing
            else ipw.VBox(controls)
        )
