"""R before each region's lockdown, and the growth that it led to: figure 5 of Koyama et al."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from rtwidgets.analysis.matching import day_numbers, matched
from rtwidgets.core.errors import InputError
from rtwidgets.core.estimate import Estimate
from rtwidgets.core.notes import Note
from rtwidgets.core.parameters import number
from rtwidgets.core.pens import BLUE
from rtwidgets.core.result import Result
from rtwidgets.core.table_content import TableContent
from rtwidgets.core.words import counted, listing

if TYPE_CHECKING:
    from rtwidgets.charts.figure_content import FigureContent


@dataclass(frozen=True, eq=False, repr=False)
class InitialPhase(Result):
    """R and cases before a measure. Rows are days since the measure, and columns are regions."""

    r: pd.DataFrame
    """R on the days before the measure, dated as its method dates it."""
    cases: pd.DataFrame
    """The cases of a few days later, over those of the first such day."""
    notes: tuple[Note, ...]

    def to_frame(self) -> pd.DataFrame:
        """For each region: its mean `r`, and `growth`, the daily slope of its log cases."""
        slopes = np.polyfit(self.cases.index, np.log(self.cases), 1)[0]
        return pd.DataFrame({"r": self.r.mean(), "growth": slopes}).rename_axis("region")

    def _summary(self) -> list[str]:
        days, regions = self.r.shape
        return [
            f"Initial phase in {counted(regions, 'region')}",
            f"R averaged {self.r.mean().mean():.2f} in the {days} days before the measure.",
        ]

    def _table(self) -> TableContent:
        columns = {"r": ("Mean R", "{:.2f}"), "growth": ("Daily growth of cases", "{:+.1%}")}
        return TableContent(self.to_frame(), "Region", columns)

    def _figure_content(self) -> "FigureContent":
        from rtwidgets.charts.interventions import scatter_chart

        r, growth = self.to_frame().to_numpy().T
        label, quantity = "Mean R before the measure", "Daily growth of cases, %"
        chart = scatter_chart(r, 100 * growth, label, quantity, BLUE, 280, dot_area=50)
        return self._captioned({"growth": chart}, "Each dot is a region.", table=self._table())


def initial_phase(
    fits: Mapping[str, Estimate], dates: "pd.Series[Any]", *, days: int = 10, delay: int = 5
) -> InitialPhase:
    """R on the `days` before each region's date, and its cases on the days `delay` later.

    The delay allows for the time that those cases take to infect others. A region is kept only if
    it has an R and a positive count on each of those days.
    """
    before = np.arange(-number("days", days, 2, 365, int), 0)
    later = before + number("delay", delay, 0, 100, int)
    if not isinstance(fits, Mapping) or not all(isinstance(f, Estimate) for f in fits.values()):
        raise InputError("fits must be the result of rt.fit_regions.")
    if not isinstance(dates, pd.Series):
        raise InputError("Give the dates of one measure, as a Series with a row for each region.")
    dates, notes = matched(dates, list(fits))
    r, cases = {}, {}
    for region in dates.dropna().index:
        fit = fits[region]
        start = int(day_numbers(dates[[region]], fit.cases.index).item())
        own_r = pd.Series(fit.point, fit.cases.days - start).reindex(before)
        counts = pd.Series(fit.cases.reported, fit.cases.days - start).reindex(later)
        if own_r.notna().all() and (counts > 0).all():
            r[region], cases[region] = own_r, counts / counts.iloc[0]
    if not r:
        raise InputError(
            f"No region has an R and a positive count on each of the {days} days. Try fewer days."
        )
    if lacking := [region for region in dates.index if region not in r]:
        words = f"Left out, lacking a date, an R or a count: {listing(lacking, False)}."
        notes.append(Note("incomplete_regions", words))
    r_by_day, cases_by_day = (pd.DataFrame(each).rename_axis("day") for each in (r, cases))
    return InitialPhase(r_by_day, cases_by_day, tuple(notes))
