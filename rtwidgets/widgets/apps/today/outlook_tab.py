"""The today app's main view: R, the nowcast, and the coming weeks."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
import pandas as pd

from rtwidgets.charts.curves import most_shapes
from rtwidgets.charts.live.panel import ChartPanel
from rtwidgets.charts.options import ChartOptions
from rtwidgets.charts.outlook import UNCORRECTED, outlook_timeline, with_uncorrected
from rtwidgets.codegen.terms import Term, call
from rtwidgets.core.cases import prepare
from rtwidgets.core.days import DayLabel
from rtwidgets.core.errors import InputError, plain_words
from rtwidgets.core.estimate import Estimate
from rtwidgets.core.notes import Note, for_page, prefixed
from rtwidgets.core.parameters import parameter
from rtwidgets.core.sentences import answer, last_believed
from rtwidgets.core.table_content import TableContent
from rtwidgets.core.weekly import WEEK
from rtwidgets.core.words import signed
from rtwidgets.forecasting.prediction.prediction import Prediction
from rtwidgets.forecasting.region_outlook import RegionOutlook
from rtwidgets.widgets.apps.today.fitting import NowcastFit
from rtwidgets.widgets.elements.browser import SortableTable
from rtwidgets.widgets.shell.tab import Tab, TabView

Value = TypeVar("Value")
_COLUMNS = {
    "so_far": ("Reported so far", "{:,.0f}"),
    "expected": ("Expected", "{:,.0f}"),
    "lower": ("95%: from", "{:,.0f}"),
    "upper": ("to", "{:,.0f}"),
}
_FINAL_COLUMN = {"final": ("Finally reported", "{:,.0f}")}


@dataclass(frozen=True)
class OutlookOptions:
    chart_options: ChartOptions
    weeks_ahead: int = parameter(2, label="Weeks ahead", min=1, max=8, slider=(1, 4))
    all_days: bool = parameter(False, label="Show all days")


class OutlookTab(Tab[NowcastFit, OutlookOptions]):
    title = "Today"
    options = OutlookOptions
    switches = ("log_scale", "show_growth")
    has_r_chart = True

    def __init__(self) -> None:
        r, cases = ChartPanel(most_shapes(1) + 1, 4, events=True), ChartPanel(8, 5, events=True)
        table = SortableTable()
        super().__init__({"r": r, "cases": cases}, table)
        self._stack_under_hover(table)

    def compute(self, fitted: NowcastFit, options: OutlookOptions) -> TabView:
        now, estimate = fitted.nowcast.value, _value(fitted.corrected)
        notes = list(estimate.notes if estimate else now.notes)
        try:
            prediction = fitted.prediction(WEEK * options.weeks_ahead)
            notes += prediction.value.notes
        except InputError as error:
            prediction = None
            notes.append(prefixed("There is no prediction.", plain_words(error), "no_prediction"))
        situation = RegionOutlook(prepare(now.so_far), now, _value(prediction))
        final = None if fitted.as_of is None else fitted.reported.final
        outlook = situation.outlook
        if final is not None:
            rows = [
                each.index for each in (outlook.nowcast, outlook.prediction) if each is not None
            ]
            outlook = replace(outlook, final=final[final.index.isin(np.concatenate(rows))])
            notes.append(
                Note(
                    "not_yet_final",
                    "“Finally reported” stops where the counts have not yet settled.",
                )
            )

        days = len(situation.cases) if options.all_days else None
        shown = outlook_timeline(outlook, estimate, options.chart_options, days)
        charts, plain = dict(shown.charts), _value(fitted.uncorrected)
        if estimate and plain:
            charts["r"] = with_uncorrected(charts["r"], plain, shown.span, options.chart_options)
            notes.insert(0, Note("without_nowcast", " ".join(_comparison(estimate, plain))))

        def read_out(day: int) -> list[str]:
            lines, r = shown.read_out(day), _r_on(plain, day)
            return lines if np.isnan(r) else [*lines[:2], f"{UNCORRECTED}: R {r:.2f}", *lines[2:]]

        return TabView(
            " ".join(_sentences(situation, fitted)),
            _numbers(fitted, prediction),
            charts,
            _weeks(situation, final),
            list(dict.fromkeys(filter(None, notes))),
            read_out,
        )


def _value(term: Term[Value] | None) -> Value | None:
    return term.value if term else None


def _r_on(estimate: Estimate | None, day: int) -> float:
    is_covered = estimate and estimate.cases.days[0] <= day <= estimate.cases.days[-1]
    return estimate.point[day - estimate.cases.first_day] if estimate and is_covered else np.nan


def _sentences(situation: RegionOutlook, fitted: NowcastFit) -> Iterator[str]:
    cases, week = situation.cases, situation.last_week
    assert week
    yield (
        f"The week to {cases.calendar.words(week.last)} has {situation.reported_last_week:,.0f} "
        f"{cases.counted.lower()} so far, and should end with {week.middle:,.0f} ({week.limits})."
    )
    if not fitted.corrected:
        yield f"There is no estimate of R. {for_page(fitted.problem)}"
        return
    yield answer(fitted.corrected.value)


def _comparison(estimate: Estimate, plain: Estimate) -> Iterator[str]:
    last = last_believed(estimate)
    if last is not None and np.isfinite(r := _r_on(plain, estimate.cases.days[last])):
        yield f"Without the correction, that R would be {r:.2f}."
        if estimate.has_growth:
            rates = estimate.growth_rate([r, estimate.point[last]])
            seeming, corrected = (signed(f"{rate:+.1%}") for rate in rates)
            yield f"Growth would seem to be {seeming} a day, in place of {corrected}."


def _weeks(situation: RegionOutlook, final: "pd.Series[float] | None") -> TableContent:
    calendar = situation.cases.calendar
    rows: dict[DayLabel, dict[str, float]] = {}
    for week in filter(None, [situation.last_week, *situation.coming_weeks]):
        first, last = calendar.label(week.first), calendar.label(week.last)
        is_final = final is not None and last in final.index
        rows[last] = {
            "so_far": np.nan if rows else situation.reported_last_week,
            "expected": week.middle,
            "lower": week.lower,
            "upper": week.upper,
            "final": final.loc[first:last].sum() if final is not None and is_final else np.nan,
        }
    columns = _COLUMNS if final is None else _COLUMNS | _FINAL_COLUMN
    return TableContent(pd.DataFrame(rows).T, "Week to", columns)


def _numbers(fitted: NowcastFit, prediction: Term[Prediction] | None) -> Term[pd.DataFrame]:
    parts = {
        "so_far": fitted.nowcast.attribute("so_far").call("to_frame", "cases"),
        "nowcast": fitted.nowcast.call("to_frame"),
    }
    if prediction:
        parts["prediction"] = prediction.call("to_frame")
    for name, fit in (("corrected", fitted.corrected), ("uncorrected", fitted.uncorrected)):
        if fit:
            parts[name] = fit.call("to_frame")
        if fit and fit.value.has_growth:
            parts[f"{name}_growth"] = fit.call("growth")
    return call(pd.concat, parts, axis=1, sort=True)
