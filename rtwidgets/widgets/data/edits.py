"""Days that the user leaves out, and the controls for choosing them."""

from dataclasses import dataclass
from typing import Any

import ipywidgets as ipw
import numpy as np
import pandas as pd
import traitlets

from rtwidgets.codegen.terms import Blanked, Term
from rtwidgets.core.arrays import Ints
from rtwidgets.core.cases import Cases, has_imported_column
from rtwidgets.core.days import Calendar, DayLabel, number_days
from rtwidgets.core.errors import InputError, plain_words
from rtwidgets.core.notes import Note
from rtwidgets.core.parameters import Parameter
from rtwidgets.core.words import counted
from rtwidgets.widgets.controls.parameters import bound_control
from rtwidgets.widgets.elements.layout import Text

TRIM_DAYS = Parameter(
    "trim_days",
    int,
    0,
    min=0,
    slider=(0, 21),
    label="Drop the last days",
    help="Recent counts are often incomplete, which looks like a fall in R.",
    unbounded_in_links=True,
)


@dataclass(frozen=True)
class LeftOutDays:
    masked: tuple[DayLabel, ...] = ()
    trim_days: int = 0

    def __bool__(self) -> bool:
        return bool(self.masked or self.trim_days)

    def applied_to(self, table: Term[Any], whole: Cases) -> Term[Any]:
        """The table without these days, named "cases". A count of several days goes as a whole."""
        days, calendar = number_days(table.value.index)
        last = int(days.max()) - self.trim_days
        if self.trim_days:
            table = table.attribute("loc")[: calendar.label(last)]
        ends = whole.days[whole.spans > 0]
        positions = _numbered(self.masked, calendar) - whole.first_day
        inside = positions[(positions >= 0) & (positions < len(whole))]
        counted_days = whole.days[inside[~np.isnan(whole.reported[inside])]]
        masked = np.unique(ends[np.searchsorted(ends, counted_days)])
        if not (labels := [calendar.label(day) for day in masked if day <= last]):
            return table.named("cases")
        key = (labels, "local") if has_imported_column(table.value) else labels
        return Blanked("cases", table, key, "masked")

    def notes(self, cases: Cases) -> list[Note]:
        notes, calendar = [], cases.calendar
        if len(days := _numbered(self.masked, calendar)):
            words = f"Masked, as not reported: {', '.join(map(calendar.words, days))}."
            notes.append(Note("masked", words, days=calendar.index(days)))
        if self.trim_days:
            words = f"The estimate leaves out the last {counted(self.trim_days, 'day')}."
            dropped = cases.days[-1] + np.arange(1, self.trim_days + 1)
            notes.append(Note("trimmed", words, days=calendar.index(dropped)))
        return notes


def _numbered(labels: tuple[DayLabel, ...], calendar: Calendar) -> Ints:
    if not labels:
        return np.empty(0, np.int64)
    days, own = number_days(pd.Index(list(labels)))
    return days if own == calendar else days[:0]


def valid_days(days: Any) -> tuple[DayLabel, ...]:
    """Dates or day numbers, sorted and distinct."""
    try:
        numbers, calendar = number_days(pd.Index([days] if np.isscalar(days) else list(days)))
    except (TypeError, ValueError):
        raise InputError(
            f"Days to mask must be dates like 2020-03-31, or day numbers, not {days!r}."
        ) from None
    return tuple(calendar.label(day) for day in np.unique(numbers))


class LeftOutControls(ipw.Accordion):
    """Bound to the holder's `masked` and `trim_days`."""

    def __init__(self, holder: traitlets.HasTraits) -> None:
        self._holder: Any = holder
        self._days = ipw.Text(description="Masked days", continuous_update=False)
        self._days.placeholder = "Dates or day numbers"
        self._hint = Text("rtw-small")
        parts = [bound_control(holder, TRIM_DAYS), self._days, self._hint]
        super().__init__([ipw.VBox(parts)], titles=("Leave days out",))
        self._show()
        holder.observe(self._show, "masked")
        self._days.observe(self._store, "value")

    @property
    def is_open(self) -> bool:
        return self.selected_index is not None

    def toggle(self, day: DayLabel) -> None:
        same_kind = {label for label in self._holder.masked if type(label) is type(day)}
        self._holder.masked = same_kind ^ {day}

    def _show(self, _: object = None) -> None:
        self._days.value = ", ".join(
            str(day).removesuffix(" 00:00:00") for day in self._holder.masked
        )
        self._hint.say("While this is open, a click or Enter on a chart masks or unmasks that day.")

    def _store(self, change: traitlets.Bunch) -> None:
        words = change.new.replace(",", " ").split()
        try:
            self._holder.masked = [int(word) if word.isdecimal() else word for word in words]
        except InputError as error:
            self._hint.say(plain_words(error).for_page)
