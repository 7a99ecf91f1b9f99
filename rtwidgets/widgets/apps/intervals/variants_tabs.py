"""The views of a variant's advantage."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from rtwidgets.analysis.variants.advantage import Advantage, answer_of
from rtwidgets.charts import variants as charts
from rtwidgets.charts.chart import Chart
from rtwidgets.charts.curves import curves_of, r_chart
from rtwidgets.charts.estimates import all_notes
from rtwidgets.charts.live.panel import LABELLED, NAMED_ROWS, ChartPanel
from rtwidgets.charts.options import ChartOptions
from rtwidgets.charts.plots import shortened
from rtwidgets.charts.variants import MOST_SHAPES, MOST_VARIANTS
from rtwidgets.codegen.terms import Term
from rtwidgets.core.errors import InputError
from rtwidgets.core.estimate import Estimate
from rtwidgets.core.notes import Note
from rtwidgets.core.parameters import parameter
from rtwidgets.core.weekly import WEEK
from rtwidgets.widgets.data.sources import Source
from rtwidgets.widgets.shell.tab import NoOptions, Tab, TabView

_KEYS = MOST_VARIANTS + 2
_R_HEIGHT = 220


@dataclass(frozen=True, eq=False)
class VariantsFit:
    source: Source
    advantage: Term[Advantage]

    @property
    def names(self) -> list[str]:
        return list(self.advantage.value.generations)

    @property
    def notes(self) -> list[Note]:
        many = Note(
            "not_all_drawn",
            f"Only the first {MOST_VARIANTS} variants are drawn; the CSV has them all.",
        )
        return [*self.advantage.value.notes, *[many] * (len(self.names) > MOST_VARIANTS)]


class SharesTab(Tab[VariantsFit, NoOptions]):
    title = "Shares and R"

    def __init__(self) -> None:
        super().__init__({name: ChartPanel(MOST_SHAPES, _KEYS) for name in ("shares", "r")})

    def compute(self, fitted: VariantsFit, options: NoOptions) -> TabView:
        advantage = fitted.advantage.value
        shares, estimates = charts.shares_chart(advantage.shares()), advantage.estimates()
        reading = Note(
            "how_to_read",
            "Dots are the shares that were seen, and lines those that the advantage predicts from "
            "the days before. Each R is Cori's over 7 days, and its band allows for chance alone.",
        )
        return TabView(
            answer_of(advantage),
            fitted.advantage.call(Advantage.to_frame),
            {"shares": shares, "r": _r_chart(estimates, fitted.names, shares)},
            notes=[reading, *fitted.notes, *all_notes(list(estimates.values()))],
        )


@dataclass(frozen=True)
class ChangeOptions:
    window_weeks: int = parameter(4, label="Window (weeks)", min=1, max=52, slider=(1, 12))


class TimeTab(Tab[VariantsFit, ChangeOptions]):
    title = "Over time"
    options = ChangeOptions

    def __init__(self) -> None:
        super().__init__({"time": ChartPanel(MOST_SHAPES, _KEYS)})

    def compute(self, fitted: VariantsFit, options: ChangeOptions) -> TabView:
        window = WEEK * options.window_weeks
        table = fitted.advantage.call(Advantage.over_time, window)
        chart = charts.time_chart(
            table.value, fitted.advantage.value.to_frame(), fitted.names, window
        )
        headline = f"Is the advantage steady? {_ranges(table.value, 'from one window to another')}"
        return TabView(headline, table, {"time": chart}, notes=fitted.notes)


class RegionTab(Tab[VariantsFit, NoOptions]):
    title = "By region"

    def __init__(self) -> None:
        super().__init__({"region": ChartPanel(5, 2, NAMED_ROWS)})

    def compute(self, fitted: VariantsFit, options: NoOptions) -> TabView:
        table = fitted.advantage.call(Advantage.by_region)
        if len(table.value.index.unique(1)) < 2:
            raise InputError("These cases are of one region. Give a column for each region.")
        chart = charts.region_chart(table.value, fitted.advantage.value.to_frame(), fitted.names)
        headline = f"Is it the same everywhere? {_ranges(table.value, 'between regions')}"
        drawn = Note(
            "not_all_drawn", "Up to two variants and 40 regions are drawn; the CSV has them all."
        )
        is_cut = len(fitted.names) > 3 or len(table.value.index.unique(1)) > len(chart.rows or ())
        return TabView(headline, table, {"region": chart}, notes=[*fitted.notes, *[drawn] * is_cut])


class GenerationTab(Tab[VariantsFit, NoOptions]):
    title = "Generation time"

    def __init__(self) -> None:
        super().__init__({"generation": ChartPanel(MOST_SHAPES, _KEYS, LABELLED)})

    def compute(self, fitted: VariantsFit, options: NoOptions) -> TabView:
        advantage = fitted.advantage.value
        table = fitted.advantage.call(Advantage.by_generation_time)
        name = advantage.to_frame().dropna().index[0]
        mean, moved = advantage.generations[name].moments[0], table.value.loc[name, "all"]
        shortest, longest = mean * moved.index[[0, -1]]
        why = Note(
            "how_to_read",
            "The counts show how much faster a variant grows in a day. The longer a generation, "
            "the more that comes to in each. Along a solid line, every variant's generation time "
            f"is stretched alike; along a dotted one, that of {advantage.reference} stays as it "
            "is.",
        )
        return TabView(
            f"How much rests on the generation time? With a mean of {shortest:.1f} days, the "
            f"advantage of {name} would be {moved.iloc[0]:.2f}; with {longest:.1f}, it would be "
            f"{moved.iloc[-1]:.2f}.",
            table,
            {"generation": charts.sensitivity_chart(table.value, fitted.names, mean)},
            notes=[why],
        )


def all_tabs() -> list[Tab[VariantsFit, Any]]:
    return [SharesTab(), TimeTab(), RegionTab(), GenerationTab()]


def _r_chart(estimates: dict[str, Estimate], variants: list[str], above: Chart) -> Chart:
    pens = charts.pens_of(variants)
    names = [name for name in pens if name in estimates]
    curves = [
        replace(curve, title=shortened(name), pen=pens[name])
        for name, curve in zip(
            names, curves_of([estimates[k] for k in names], ChartOptions()), strict=True
        )
    ]
    calendar = estimates[names[0]].cases.calendar
    return replace(r_chart(curves, above.x.span, calendar, ChartOptions(), _R_HEIGHT), title="R")


def _ranges(table: pd.DataFrame, where: str) -> str:
    sentences = []
    for name, rows in table.dropna().groupby("variant", sort=False):
        differs = rows["lower"].max() > rows["upper"].min()
        low, high = np.quantile(rows["advantage"], [0, 1])
        verdict = "some intervals do not overlap" if differs else "all the intervals overlap"
        sentences.append(f"That of {name} goes from {low:.2f} to {high:.2f} {where}; {verdict}.")
    return " ".join(sentences[:2]) or "Each alone has too few cases to tell."
