"""Counts by day or week, of which the last are known only as joint draws."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from rtwidgets.core.arrays import Floats, Ints
from rtwidgets.core.days import Calendar, DayLabel, Span, number_days
from rtwidgets.core.draws import quantiles
from rtwidgets.core.errors import InputError
from rtwidgets.core.estimate import tail_probabilities
from rtwidgets.core.notes import Note, for_page
from rtwidgets.core.outlook import Outlook
from rtwidgets.core.parameters import number
from rtwidgets.core.result import Result, plot_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from rtwidgets.charts.figure_content import FigureContent
    from rtwidgets.widgets.single.result_plot import ResultPlot


class Total(NamedTuple):
    """A sum over some days, with its 95% limits."""

    first: int
    last: int
    middle: float
    lower: float
    upper: float

    @property
    def limits(self) -> str:
        return f"{self.lower:,.0f} to {self.upper:,.0f}"


@dataclass(frozen=True, eq=False, repr=False)
class DrawnCounts(Result):
    """What a nowcast and a prediction have in common."""

    notes: tuple[Note, ...]
    """What was assumed, and what to beware of."""
    _name: str
    _counted: str
    _calendar: Calendar
    _days: Ints
    """The last day of each row."""
    _step: int
    """The days in a row: 1 or 7."""
    _known: Floats
    """The first rows."""
    _draws: Floats
    """The other rows, with shape (draws, rows)."""

    def draws(self) -> pd.DataFrame:
        """The uncertain counts: a row for each date, and a column for each joint draw."""
        return pd.DataFrame(self._draws.T, self._index[len(self._known) :], copy=True)

    def total(self, first: DayLabel | str, last: DayLabel | str) -> Floats:
        """Draws of the sum from the first date to the last, known counts included.

        With weekly counts, give a week's first day and a week's last.
        """
        start = number_day("first", first, self._calendar)
        end = number_day("last", last, self._calendar)
        words, earliest = self._calendar.words, self._days[0] - self._step + 1
        if not earliest <= start <= end <= self._days[-1]:
            raise InputError(
                f"There is no total from {words(start)} to {words(end)}. Give two dates, in "
                f"order, from {words(earliest)} to {words(self._days[-1])}."
            )
        if (start - earliest) % self._step or (end + 1 - earliest) % self._step:
            raise InputError(
                "The counts are weekly, so give a week's first day and a week's last, such as "
                f"{words(self._days[-1] - self._step + 1)} and {words(self._days[-1])}."
            )
        inside = (self._days >= start) & (self._days <= end)
        known, drawn = np.split(inside, [len(self._known)])
        return self._known[known].sum() + self._draws[:, drawn].sum(axis=1)

    def figure(
        self, *, days: int | None = None, log_scale: bool = False, ax: "Axes | None" = None
    ) -> "Figure":
        """A matplotlib figure that shows this many past `days`. `ax` takes the chart alone."""
        return self._figure_content(days, log_scale).figure(ax=ax)

    def plot(self, *, days: int | None = None, log_scale: bool = False) -> "ResultPlot":
        """The same chart as a widget."""
        return plot_of(self._figure_content(days, log_scale))

    def _summary(self) -> list[str]:
        return [type(self).__name__ + (f", {self._name}" if self._name else ""), self._answer()]

    def _main_week(self) -> Span:
        """The days that the answer is about."""
        raise NotImplementedError

    def _outlook(self) -> Outlook:
        raise NotImplementedError

    def _assumptions(self) -> str:
        raise NotImplementedError

    def _figure_content(self, days: int | None = None, log_scale: bool = False) -> "FigureContent":
        from rtwidgets.charts.options import ChartOptions
        from rtwidgets.charts.outlook import counts_figure_content, outlook_timeline

        days = None if days is None else number("days", days, 2, kind=int)
        shown = outlook_timeline(self._outlook(), None, ChartOptions(bool(log_scale)), days)
        caption = [self._assumptions(), *map(for_page, self.notes)]
        return counts_figure_content(shown, type(self).__name__, self._answer(), caption)

    @property
    def _index(self) -> "pd.Index[Any]":
        return self._calendar.index(self._days)

    def _frame(self, level: float) -> pd.DataFrame:
        limits = quantiles(self._draws, [0.5, *tail_probabilities(level)])
        values = np.hstack([np.tile(self._known, (3, 1)), limits])
        return pd.DataFrame(values.T, self._index, ["cases", "lower", "upper"])

    def _answer(self) -> str:
        week, words = total_of(self, *self._main_week()), self._calendar.words
        return (
            f"{week.middle:,.0f} {self._counted.lower()} (95%: {week.limits}) from "
            f"{words(week.first)} to {words(week.last)}."
        )


def total_of(counts: DrawnCounts, first: int, last: int) -> Total:
    draws = counts.total(counts._calendar.label(first), counts._calendar.label(last))
    return Total(first, last, *quantiles(draws, [0.5, *tail_probabilities(0.95)]).tolist())


def number_day(name: str, day: object, calendar: Calendar) -> int:
    """An argument that names one day of a calendar."""
    example = "a date such as '2020-03-31'" if calendar.dated else "a day number"
    refusal = InputError(f"{name} must be {example}, not {day!r}.")
    try:
        days, own_calendar = number_days(pd.Index([day]))
    except InputError:
        raise refusal from None
    if own_calendar != calendar:
        raise refusal
    return int(days[0])
