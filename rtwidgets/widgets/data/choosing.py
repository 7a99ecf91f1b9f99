"""What every app with menus of data sets and methods has in common."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType

import traitlets

from rtwidgets.core.errors import unknown
from rtwidgets.widgets.controls.methods import Methods, MethodSettings
from rtwidgets.widgets.data.chooser import DataChooser
from rtwidgets.widgets.data.sources import OWN


class ChoosesData(traitlets.HasTraits):
    """Goes before a page among an app's bases. The app makes `_data` and `_methods`."""

    dataset = traitlets.Unicode(help='The name of a data set, or "own" for yours.')
    disease = traitlets.Unicode(help="For your own data, a preset of the generation time.")
    method = traitlets.Unicode(help="The class name of the method.")
    _data: DataChooser
    _methods: Methods

    @property
    def parameters(self) -> Mapping[str, MethodSettings]:
        """Each method's own parameters, as traits: `app.parameters["Cori"].window = 14`."""
        return MappingProxyType(self._methods.settings)

    def _has_own_data(self) -> bool:
        return self.dataset == OWN

    def _own_methods(self) -> dict[str, object]:
        """The keyword that gives a new app the user's own methods."""
        return {"estimators": self._methods.own} if self._methods.own else {}

    def _known_region(self, wanted: str, names: Sequence[str], present: str) -> str:
        if wanted in names:
            return wanted
        if self._data.source.banner:  # the region may well be in the data that could not be had
            return present
        raise unknown("region", wanted, names)

    @traitlets.validate("dataset", "disease")
    def _valid_data(self, proposal: traitlets.Bunch) -> str:
        return self._data.valid(proposal.trait.name, proposal.value)

    @traitlets.validate("method")
    def _valid_method(self, proposal: traitlets.Bunch) -> str:
        return self._methods.key(proposal.value)
