"""The views of an interval that was fitted to pairs."""

from dataclasses import dataclass, replace

import ipywidgets as ipw
import numpy as np
import pandas as pd

from rtwidgets.analysis.intervals.fit import time_of
from rtwidgets.analysis.intervals.interval import Interval, answer_of
from rtwidgets.charts import shapes
from rtwidgets.charts.chart import Key
from rtwidgets.charts.curves import most_shapes
from rtwidgets.charts.intervals import PLAIN_PEN, cut_short_chart, family_title, pairs_chart
from rtwidgets.charts.live.panel import LABELLED, ChartPanel
from rtwidgets.charts.timeline import Overlay, timeline
from rtwidgets.codegen.terms import Term, call, given
from rtwidgets.core.errors import InputError
from rtwidgets.core.estimate import Estimate
from rtwidgets.core.estimator import Estimator
from rtwidgets.core.lags import GenerationTime
from rtwidgets.core.notes import Note
from rtwidgets.core.pairs import origin_of
from rtwidgets.core.sentences import answer, assumptions
from rtwidgets.core.table_content import TableContent
from rtwidgets.widgets.data.sources import Source
from rtwidgets.widgets.elements.browser import SortableTable
from rtwidgets.widgets.shell.tab import NoOptions, RChartOptions, Tab, TabView

_FAMILY_COLUMNS = {
    "worse_by": ("AIC over the best", "{:.1f}"),
    "mean": ("Mean", "{:.2f}"),
    "sd": ("SD", "{:.2f}"),
    "median": ("Median", "{:.2f}"),
}


@dataclass(frozen=True, eq=False)
class PairsFit:
    pairs: Source
    observed_until: float | str | None
    interval: Term[Interval]
    cut_short: Term[pd.DataFrame]
    """Worked out when first shown, and kept while only the end of observation changes."""
    cases: Source
    region: str
    estimator: Estimator

    @property
    def estimate(self) -> Term[Estimate]:
        return self.estimate_with(self.interval).named("estimate")

    def estimate_with(self, generation: object) -> Term[Estimate]:
        counts = self.cases.term_for(self.region) or given(self.cases.regions[self.region])
        method = given(self.estimator).call(Estimator.adapted_to, generation)
        return method.call(Estimator.fit, counts.named("cases"))


class IntervalFitTab(Tab[PairsFit, NoOptions]):
    title = "Fit"

    def __init__(self) -> None:
        super().__init__({"pairs": ChartPanel(5, 6, LABELLED)}, SortableTable())

    def compute(self, fitted: PairsFit, options: NoOptions) -> TabView:
        interval = fitted.interval.value
        families = interval.comparison().rename(family_title)
        families["worse_by"] = families["aic"] - families["aic"].min()
        reading = Note(
            "how_to_read", "A family whose AIC is within about 2 of the best fits as well."
        )
        return TabView(
            answer_of(interval) + _on_the_plain_mean(fitted),
            fitted.interval.call(Interval.to_frame),
            {"pairs": pairs_chart(interval.by_day(), interval.family)},
            TableContent(families, "Family", _FAMILY_COLUMNS),
            [*interval.notes, reading],
        )


class CutShortTab(Tab[PairsFit, NoOptions]):
    title = "Cut short"
    doing = "Fitting the pairs as they stood on each day…"

    def __init__(self) -> None:
        super().__init__({"means": ChartPanel(4, 4, LABELLED)})

    def compute(self, fitted: PairsFit, options: NoOptions) -> TabView:
        curve, frame = fitted.cut_short.value, fitted.pairs.frame
        origin = origin_of(frame)
        until = None if fitted.observed_until is None else time_of(fitted.observed_until, frame)
        interval = fitted.interval.value
        question = "Would the mean have seemed shorter, had observation ended earlier?"
        if until is None:
            early = curve.iloc[len(curve) // 4]
            finding = (
                f"The plain mean of the first {early['pairs']:,.0f} pairs was "
                f"{early['naive_mean']:.1f} days, and that of all is {interval.naive_mean:.1f}."
            )
        else:
            finding = (
                f"On the day chosen, the plain mean is {interval.naive_mean:.1f} days, and the "
                f"corrected one {interval.mean:.1f}."
            )
        why = Note(
            "cut_short",
            "While an outbreak goes on, a recent infector's long intervals have not ended yet, so "
            "the plain mean falls short. The correction asks how likely each pair was to be seen "
            "by then. Where its line is missing, the pairs were too few to bound the mean.",
        )
        return TabView(
            f"{question} {finding}",
            fitted.cut_short,
            {"means": cut_short_chart(curve, origin, until)},
            notes=[why],
            hint="Move the end of observation to see it.",
        )


class RTab(Tab[PairsFit, RChartOptions]):
    title = "R"
    options = RChartOptions
    switches = ("log_scale",)
    has_r_chart = True
    doing = "Estimating…"

    def __init__(self, controls: list[ipw.DOMWidget]) -> None:
        r, cases = ChartPanel(most_shapes(1) + 1, 4, events=True), ChartPanel(4, 3, events=True)
        super().__init__({"r": r, "cases": cases})
        self._stack_under_hover()
        self._controls = controls

    def sidebar(self, controls: object) -> list[ipw.DOMWidget]:
        return self._controls

    def compute(self, fitted: PairsFit, options: RChartOptions) -> TabView:
        term, interval = fitted.estimate, fitted.interval.value
        estimate, plain = term.value, _with_the_plain_mean(fitted)
        lines, keys = [], []
        if plain:
            values = np.where(estimate.reliable, plain.point, np.nan)
            lines = [shapes.line(plain.cases.days, values, PLAIN_PEN.colour, 1.6, dashes="dashed")]
            keys = [Key("With the plain mean", PLAIN_PEN)]
        chart_options = replace(options.chart_options, growth=False)
        shown = timeline(
            estimate.cases, [estimate], None, chart_options, overlay=Overlay(over_r=lines)
        )
        r = shown.charts["r"]
        notes = [
            Note("assumptions", assumptions(estimate)),
            Note("source", f"Cases: {fitted.cases.title}."),
            *estimate.notes,
        ]
        if bool(fitted.pairs.info) != bool(fitted.cases.info):
            notes.insert(
                0,
                Note(
                    "different_outbreaks",
                    "The pairs and the cases may be of different outbreaks. Upload both.",
                ),
            )
        return TabView(
            _at_its_highest(estimate, plain, interval),
            term.call(Estimate.to_frame),
            {"r": replace(r, keys=[*r.keys, *keys]), "cases": shown.charts["cases"]},
            notes=notes,
            read_out=shown.read_out,
        )


def _on_the_plain_mean(fitted: PairsFit) -> str:
    if fitted.observed_until is None:
        return ""
    return f" The plain mean of those pairs is {fitted.interval.value.naive_mean:.1f}."


def _with_the_plain_mean(fitted: PairsFit) -> Estimate | None:
    """Only where observation was cut short, since it hardly differs otherwise."""
    interval = fitted.interval.value
    if fitted.observed_until is None:
        return None
    try:
        return fitted.estimate_with(
            call(GenerationTime.gamma, interval.naive_mean, interval.sd)
        ).value
    except InputError:  # a plain mean of under a day
        return None


def _at_its_highest(estimate: Estimate, plain: Estimate | None, interval: Interval) -> str:
    """The generation time matters most where R is far from 1."""
    if not estimate.reliable.any():
        return answer(estimate)
    day = int(np.nanargmax(np.where(estimate.reliable, estimate.point, np.nan)))
    lower, upper = (bound[day] for bound in estimate.interval())
    limits = "" if np.isnan(lower) else f" (95%: {lower:.2f} to {upper:.2f})"
    otherwise = f" The plain mean would give {plain.point[day]:.2f}." if plain else ""
    return (
        f"With a mean of {interval.mean:.1f} days, R reached {estimate.point[day]:.2f}{limits} on "
        f"{estimate.cases.calendar.words(estimate.cases.days[day])}.{otherwise}"
    )
