"""The policy app: the SIRD model, and what followed changes in policy."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from types import MappingProxyType
from typing import Any, ClassVar

import pandas as pd

from rtwidgets.core.days import number_days
from rtwidgets.core.errors import InputError, plain_words
from rtwidgets.core.facts import facts_of
from rtwidgets.datasets import info, names
from rtwidgets.estimators.sird.data import COLUMNS, POLICY_SERIES, SERIES, observe
from rtwidgets.readers.series import read_series
from rtwidgets.widgets.apps.policy.regimes_tab import RegimesTab
from rtwidgets.widgets.apps.policy.shock_tab import GDP_PER_HEAD, PERCENT_PER_UNIT, ShockTab
from rtwidgets.widgets.controls.parameters import typed_number
from rtwidgets.widgets.controls.traits import LinkField, ParameterTrait, link_fields
from rtwidgets.widgets.data.sources import Source, own_source, published, published_or
from rtwidgets.widgets.elements.browser import FilePicker, Upload
from rtwidgets.widgets.elements.layout import Text, button, fold, styled
from rtwidgets.widgets.single.sird.lazy_tab import LazyTab
from rtwidgets.widgets.single.sird.page import SIRDPage, snapshot
from rtwidgets.widgets.single.sird.states_tab import StatesTab

_ANY_POPULATION = 10**10  # an upload comes before its population is set


class Policy(SIRDPage):
    """The analysis of Arias et al., on Belgium or on your own frame."""

    gdp_per_head = ParameterTrait(GDP_PER_HEAD)
    percent_per_unit = ParameterTrait(PERCENT_PER_UNIT)
    _meant_by_older_links = MappingProxyType({"infections_jump": False})
    _PAPERS_SETTINGS: ClassVar[Mapping[str, tuple[object, object]]] = {
        **SIRDPage._PAPERS_SETTINGS,
        "sign_days": (1, 3),
        "infections_jump": (True, False),
    }

    def __init__(self, data: pd.DataFrame | None = None, **parameters: object) -> None:
        self._load_first: Callable[[], Source] = (
            partial(published_or, "belgium", partial(published, "simulated_country"))
            if data is None
            else partial(own_source, snapshot(data), "")
        )
        super().__init__(self._load_first, parameters)
        self._upload_note, self._upload_help = Text("rtw-small", role="alert"), Text("rtw-small")
        picker = FilePicker(self._read, self._upload_note.say, label="Upload series")
        restore = button("Restore the first data", "Undo the uploads", self._restore)
        data_fold = fold("Data", self._upload_help, picker, styled(restore, "rtw-spaced"))
        money = [typed_number(self, each) for each in (GDP_PER_HEAD, PERCENT_PER_UNIT)]
        tabs: list[LazyTab[Any]] = [ShockTab(money), RegimesTab()]
        has_policy = data is None or {"stringency", "mobility"} <= set(getattr(data, "columns", ()))
        self._open_with(tabs, [self._upload_note, data_fold], "" if has_policy else StatesTab.title)

    def _link_fields(self) -> Iterator[LinkField]:
        yield from link_fields(self, "gdp_per_head", "percent_per_unit")
        yield from super()._link_fields()

    def _has_own_data(self) -> bool:
        return self._load is not self._load_first

    def _adopt(self, source: Source) -> None:
        super()._adopt(source)
        facts = facts_of(source.frame)
        name, credit = facts.dataset, facts.source
        is_published = not self._has_own_data() and name in names()
        self._upload_note.say(info(name).title if is_published else source.title)
        self._upload_help.say(
            (f"Source: {credit}.\n" if credit else "")
            + f"Upload a table of dates with any of: {', '.join(SERIES)}. One with only "
            f"{', '.join(POLICY_SERIES)} is added to the present data."
        )

    def _read(self, upload: Upload) -> None:
        try:
            source = self._source_for(upload)
            observe(source.frame, _ANY_POPULATION)
        except InputError as error:
            self._upload_note.say(f"{upload.name} was not used. {plain_words(error).for_page}")
            return
        self._load = lambda: source
        self._pipeline.rerun(self._loading)

    def _source_for(self, upload: Upload) -> Source:
        data, title = read_series(upload.data, COLUMNS), f"Using {upload.name}."
        if data.columns.isin(SERIES).any():
            return own_source(data, f"{title} Now set the population and calibrate the errors.")
        present = self._pipeline.result_of(self._loading)
        days, calendar = number_days(present.frame.index)
        frame = present.frame.set_axis(calendar.index(days))
        if not data.index.isin(frame.index).any():
            raise InputError("None of its days is among those of the present data.")
        joined = frame.assign(**dict(data.reindex(frame.index)))
        return replace(own_source(joined, title), banner=present.banner)

    def _restore(self) -> None:
        self._load = self._load_first
        self._pipeline.rerun(self._loading)
