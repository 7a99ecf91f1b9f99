"""The policy app: the SIRD model, and what followed changes in policy."""

from collections.abc import Iterator
from typing import Any

import ipywidgets as ipw
import pandas as pd

from rtwidgets import datasets
from rtwidgets.core.days import number_days
from rtwidgets.core.errors import InputError
from rtwidgets.estimators.sird import SIRD
from rtwidgets.estimators.sird.data import POLICY_SERIES, SERIES, observe
from rtwidgets.readers.series import read_series
from rtwidgets.widgets.browser import FilePicker, Upload
from rtwidgets.widgets.common import Text, fold, styled
from rtwidgets.widgets.controls import ParameterTrait
from rtwidgets.widgets.links import Field, fields_of
from rtwidgets.widgets.policy_tabs import OPTIONS, RegimesTab, ShockTab
from rtwidgets.widgets.sird import SIRDWidget
from rtwidgets.widgets.sird_tabs import PosteriorTab, StatesTab
from rtwidgets.widgets.tabbed import Tab
from rtwidgets.widgets.toolbar import button


class Policy(SIRDWidget):
    """The analysis of Arias et al., on Belgium or on your own frame.

    Besides the model's parameters, these are traits: `lags`, `temperature`, `gdp_per_head`, a sign
    such as `mobility_sign` for each series, `projection_lags`, `sign_days` and `mobility_bound`.
    """

    def __init__(self, data: pd.DataFrame | None = None, **parameters: Any) -> None:
        self._warning = ""
        if data is None:
            try:
                data = datasets.load("belgium")
            except datasets.DownloadError as error:
                data = datasets.load("simulated_country")
                self._warning = f"These are simulated data, not Belgium's.\n{error}"
        self._first_data = data.copy()
        super().__init__(data, **parameters)
        self._banner.say(self._warning)

    def _fields(self) -> Iterator[Field]:
        yield from fields_of(self, *SIRD._parameters, *OPTIONS, "tab", "log_scale")
        for owner, tab in (("state", StatesTab), ("parameter", PosteriorTab)):
            yield from fields_of(self._tabs[tab.title].controls[0], "value", owner=owner)

    def _has_own_data(self) -> bool:
        return not self._data.equals(self._first_data)

    def _make_tabs(self) -> list[Tab]:
        self.add_traits(**{name: ParameterTrait(option) for name, option in OPTIONS.items()})
        self.observe(self._redraw, list(OPTIONS))
        return [*super()._make_tabs(), ShockTab(self), RegimesTab(self)]

    def _data_controls(self) -> list[ipw.DOMWidget]:
        self._upload_note, about = Text("rtw-small", role="alert"), Text("rtw-small")
        self._name_first_data()
        source = self._first_data.attrs.get("source")
        about.say(
            (f"Source: {source}.\n" if source else "")
            + f"Upload a table of dates with any of: {', '.join(SERIES)}. One with only "
            f"{', '.join(POLICY_SERIES)} is added to the present data."
        )
        picker = FilePicker(self._read, self._upload_note.say, label="Upload series")
        restore = button("Restore the first data", "Undo the uploads", self._restore)
        return [self._upload_note, fold("Data", about, picker, styled(restore, "rtw-spaced"))]

    def _read(self, upload: Upload) -> None:
        try:
            data = read_series(upload.data, (*SERIES, *POLICY_SERIES))
            is_new = data.columns.isin(SERIES).any()
            if not is_new:
                days, calendar = number_days(self._data.index)
                present = self._data.set_axis(calendar.index(days))
                if not data.index.isin(present.index).any():
                    raise InputError("None of its days is among those of the present data.")
                data = present.assign(**dict(data.reindex(present.index)))
            observe(data, 10**10)
        except InputError as error:
            self._upload_note.say(f"{upload.name} was not used. {error}")
            return
        self._upload_note.say(f"Using {upload.name}." + " Now set the population." * bool(is_new))
        if is_new:
            self._banner.say("")
        self._use_data(data)
        self._refit()

    def _name_first_data(self) -> None:
        name = self._first_data.attrs.get("dataset")
        self._upload_note.say(datasets.info(name).title if name in datasets.names() else "")

    def _restore(self) -> None:
        self._name_first_data()
        self._banner.say(self._warning)
        self._use_data(self._first_data)
        self._refit()
