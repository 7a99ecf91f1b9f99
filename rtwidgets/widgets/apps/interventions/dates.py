"""The table of when each region brought in each measure."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from rtwidgets.codegen.terms import Term, call
from rtwidgets.core.errors import InputError
from rtwidgets.core.estimate import Estimate
from rtwidgets.core.notes import Note
from rtwidgets.widgets.data.edits import valid_days
from rtwidgets.widgets.regions.fitting import RegionFits

NOBODY = "None"
NO_PROOF = Note(
    "no_proof", "None of this proves causation: measures were not brought in at random."
)


@dataclass(frozen=True, kw_only=True)
class MeasureOptions:
    """What the tabs that study a measure have in common."""

    dates: Term[pd.DataFrame]
    measure: str
    left_out: str
    reliable_only: bool

    def dates_in_use(self) -> Term[pd.DataFrame]:
        if self.dates.value.empty:
            raise InputError("These regions have no dates yet. Upload or type them under Dates.")
        if self.left_out == NOBODY:
            return self.dates
        return self.dates.call("drop", self.left_out).named("others")


def dates_term(
    own: pd.DataFrame | None, published: Term[pd.DataFrame] | None
) -> Term[pd.DataFrame]:
    if own is None and published:
        return published
    dates = pd.DataFrame(columns=["lockdown"]) if own is None else own
    columns = {str(name): list(map(plain_day, column)) for name, column in dates.items()}
    spelt_out = call(pd.DataFrame, columns, index=list(map(str, dates.index)))
    return spelt_out.known_to_be(dates).named("dates")


def notes_on_delay(fitted: RegionFits, fits: Mapping[str, Estimate]) -> list[Note]:
    """For a method that leaves out a delay which its data are known to have."""
    info = fitted.source.info
    if not info or not info.delay.mean or any(fit.delay for fit in fits.values()):
        return []
    return [
        Note(
            "dated_by_report",
            f"{fitted.estimator.title} dates R by report, about {info.delay.mean:.0f} days after "
            "infection, so a real effect would show late. The method Renewal allows for that.",
        )
    ]


def measure_title(measure: object) -> str:
    if measure == "public_events":  # "Public events: R is higher" would read as the opposite
        return "Ban on public events"
    return str(measure).replace("_", " ").capitalize()


def plain_day(day: Any) -> str | int | None:
    if pd.isna(day):
        return None
    try:
        [label] = valid_days([day])
    except InputError:  # it stays on show, to be corrected
        return str(day)
    return str(label.date()) if isinstance(label, pd.Timestamp) else label
