"""The tab in which the dates of the measures are seen, edited and uploaded."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import ipywidgets as ipw
import pandas as pd

from rtwidgets.codegen.terms import Term
from rtwidgets.core.errors import InputError, plain_words
from rtwidgets.core.notes import Note
from rtwidgets.core.table_content import TableContent
from rtwidgets.core.words import counted
from rtwidgets.readers.interventions import read_interventions
from rtwidgets.widgets.apps.interventions.dates import measure_title, plain_day
from rtwidgets.widgets.data.edits import valid_days
from rtwidgets.widgets.elements.binding import Binding
from rtwidgets.widgets.elements.browser import FilePicker, SortableTable, Upload
from rtwidgets.widgets.elements.layout import Text, button, styled
from rtwidgets.widgets.elements.menu import Menu
from rtwidgets.widgets.regions.fitting import RegionFits
from rtwidgets.widgets.shell.tab import Tab, TabView


@dataclass(frozen=True)
class DatesOptions:
    dates: Term[pd.DataFrame]
    measure: str


class DatesTab(Tab[RegionFits, DatesOptions]):
    title = "Dates"
    options = DatesOptions

    def __init__(self, use_dates: Callable[[pd.DataFrame | None], None]) -> None:
        """`use_dates` takes an edited table, or None to restore the published one."""
        super().__init__(table=SortableTable())
        self._use_dates = use_dates
        self._on_show: DatesOptions | None = None
        self._region: Menu[str] = Menu("Edit the chosen measure in", self._show_date)
        box = ipw.Text(description="Date (empty: never)", continuous_update=False)
        self._date, self._problem = Binding(box, self._edit), Text("rtw-small", role="alert")

    def sidebar(self, controls: Mapping[str, ipw.DOMWidget]) -> Sequence[ipw.DOMWidget]:
        picker = FilePicker(self._read, self._problem.say, label="Upload dates")
        reset = button("Restore the published dates", "Undo your changes", lambda: self._use(None))
        return [
            self._region,
            self._date.control,
            picker,
            self._problem,
            styled(reset, "rtw-spaced"),
        ]

    def compute(self, fitted: RegionFits, options: DatesOptions) -> TabView:
        dates, fits = options.dates.value, fitted.fits.value
        notes = [
            Note("how_to_upload", "To upload your own, save this table as CSV and keep its layout.")
        ]
        if strangers := [str(name) for name in dates.index if name not in fits]:
            notes.append(
                Note(
                    "unknown_regions", f"No estimate goes with these names: {', '.join(strangers)}."
                )
            )
        columns = {name: (measure_title(name), "{}") for name in dates.columns}
        return TabView(
            f"When did each measure begin? The dates of {counted(dates.shape[1], 'measure')} in "
            f"{counted(len(dates), 'region')}; a dash means never.",
            options.dates.call("rename_axis", "region"),
            table=TableContent(dates, "Region", columns),
            notes=notes,
            rests_on_the_fit=False,
        )

    def draw(self, view: TabView, fitted: RegionFits, options: DatesOptions) -> None:
        super().draw(view, fitted, options)
        self._on_show = options
        regions = {name: str(name) for name in (*options.dates.value.index, *fitted.fits.value)}
        chosen = self._region.value if self._region.value in regions else next(iter(regions), "")
        self._region.show(regions, chosen)
        self._show_date(chosen)

    def _show_date(self, region: str) -> None:
        if self._on_show and self._on_show.measure:
            day = plain_day(self._on_show.dates.value[self._on_show.measure].get(region))
            self._date.show("" if day is None else str(day))

    def _edit(self, typed: str) -> None:
        if not self._on_show:
            return
        text, dates = typed.strip(), self._on_show.dates.value.astype(object)
        try:
            day = valid_days(int(text) if text.isdecimal() else text)[0] if text else None
        except InputError:
            self._problem.say("Write a date as 2020-03-31, or give a day number.")
            return
        dates.loc[self._region.value, self._on_show.measure] = day
        self._use(dates.infer_objects())

    def _read(self, upload: Upload) -> None:
        try:
            self._use(read_interventions(upload.data))
        except InputError as error:
            self._problem.say(f"{upload.name} was not used. {plain_words(error).for_page}")

    def _use(self, dates: pd.DataFrame | None) -> None:
        self._problem.say("")
        self._use_dates(dates)
