"""The tab of fixed-effects regressions."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import pandas as pd

from rtwidgets.analysis.regression import EFFECT_COLUMNS, Regression, panel_regression
from rtwidgets.charts.interventions import effects_chart
from rtwidgets.charts.live.panel import NAMED_ROWS, ChartPanel
from rtwidgets.codegen.terms import Term, call
from rtwidgets.core.notes import Note
from rtwidgets.core.parameters import parameter
from rtwidgets.core.pens import GREY
from rtwidgets.core.table_content import TableContent
from rtwidgets.core.words import listing
from rtwidgets.widgets.apps.interventions.dates import (
    NO_PROOF,
    MeasureOptions,
    measure_title,
    notes_on_delay,
)
from rtwidgets.widgets.elements.browser import SortableTable
from rtwidgets.widgets.regions.fitting import RegionFits
from rtwidgets.widgets.shell.tab import Tab, TabView

_COLUMNS = EFFECT_COLUMNS | {"verdict": ("Under it, R is", "{}")}
_INTERVAL = ["percent", "percent_lower", "percent_upper"]
_BEFORE_AND_AFTER = Note(
    "before_and_after",
    "“Before and after” compares each region with its own past, and so credits the measures with "
    "everything else that changed at the time.",
)
_LIKE_WITH_LIKE = Note(
    "day_effects",
    "Day effects compare regions with and without a measure on the same day of their outbreaks, "
    "which removes the trend that they all share.",
)


@dataclass(frozen=True, kw_only=True)
class RegressionOptions(MeasureOptions):
    day_effects: bool = parameter(
        True,
        label="Day effects (the common trend)",
        help="Compare regions on the same day of their outbreaks.",
    )
    mobility: bool = parameter(
        False, label="Control for mobility", help="Allow for travel one and two weeks earlier."
    )
    tests: bool = parameter(
        False, label="Control for testing", help="Allow for the daily tests per head."
    )
    one_at_a_time: bool = parameter(
        False, label="One measure at a time", help="A regression for each, without the others."
    )
    errors: Literal["clustered", "robust"] = parameter(
        "clustered",
        label="Standard errors",
        captions=("Clustered by region", "Robust (the paper's; too small)"),
        help="R changes slowly, so a region's days are not independent. Clustering allows for it.",
    )


class RegressionTab(Tab[RegionFits, RegressionOptions]):
    title = "Regression"
    options = RegressionOptions

    def __init__(self) -> None:
        super().__init__({"effects": ChartPanel(5, 3, NAMED_ROWS)}, SortableTable())

    def compute(self, fitted: RegionFits, options: RegressionOptions) -> TabView:
        dates = options.dates_in_use()
        never = [name for name, days in dates.value.items() if days.isna().all()]
        measures = [name for name in dates.value.columns if name not in never] or [
            *dates.value.columns
        ]
        groups = [[name] for name in measures] if options.one_at_a_time else [measures]
        r = (fitted.reliable_r if options.reliable_only else fitted.all_r).named("r")
        tables = {k: fitted.companion(k) for k in ("mobility", "tests") if getattr(options, k)}

        def regressions(**controls: object) -> list[Term[Regression]]:
            errors = options.errors
            return [call(panel_regression, r, dates[g], **controls, errors=errors) for g in groups]

        controlled = regressions(day_effects=options.day_effects, **tables)
        table, plain = _joined(controlled), _joined(regressions()).value
        series = [("Before and after", GREY, plain)]
        main = options.measure if options.measure in measures else measures[0]
        has_controls = bool(options.day_effects or tables)
        if has_controls:
            name = "With your controls" if tables else "With day effects"
            series.append((name, fitted.colour, table.value))

        first, found = controlled[0].value, table.value
        explained = "" if options.one_at_a_time else f"; R² = {first.r_squared:.2f}"
        worded = found.assign(verdict=found.apply(_verdict, axis=1)).rename(index=measure_title)
        return TabView(
            _answer(main, found, plain if has_controls else None, options.errors == "robust"),
            table,
            {"effects": effects_chart(list(map(measure_title, measures)), series)},
            TableContent(worded, "Measure", _COLUMNS),
            [
                _BEFORE_AND_AFTER,
                *([_LIKE_WITH_LIKE] if options.day_effects else []),
                *_notes_on_rises(found),
                *notes_on_delay(fitted, fitted.fits.value),
                NO_PROOF,
                Note("sample_size", f"{first.observations:,} region-days{explained}."),
                *(
                    Note(
                        "never_introduced",
                        f"{measure_title(name)} was never introduced, and is left out.",
                    )
                    for name in never
                ),
                *first.notes,
            ],
        )


def _joined(regressions: list[Term[Regression]]) -> Term[pd.DataFrame]:
    frames = [each.call(Regression.to_frame) for each in regressions]
    return call(pd.concat, frames) if len(frames) > 1 else frames[0]


def _verdict(row: "pd.Series[float]") -> str:
    return "lower" if row["upper"] < 0 else "higher" if row["lower"] > 0 else "unclear"


def _answer(
    measure: str, found: pd.DataFrame, plain: pd.DataFrame | None, is_too_sure: bool
) -> str:
    """`plain` is the regression without controls, if `found` has any."""
    row = found.T[measure]
    reply = {"lower": "Yes", "higher": "No", "unclear": "These data cannot tell"}[_verdict(row)]
    if is_too_sure:
        reply += ", by the paper's errors, which are too small"
    best, low, high = (_higher_or_lower(row[column]) for column in _INTERVAL)
    aside = (
        "But that is only before and after"
        if plain is None
        else f"Before and after alone says {_higher_or_lower(plain['percent'][measure])}"
    )
    return (
        f"Was R lower under {measure_title(measure).lower()}? {reply}: {best} "
        f"(95%: {low} to {high}). {aside}."
    )


def _higher_or_lower(percent: float) -> str:
    return f"{abs(percent):.0f}% {'lower' if percent < 0 else 'higher'}"


def _notes_on_rises(found: pd.DataFrame) -> Iterator[Note]:
    if rises := [measure_title(name) for name in found.index[found["percent"] >= 1]]:
        yield (
            Note(
                "higher_r",
                f"{listing(rises, quoted=False)}: a higher R need not mean harm. Governments tend "
                "to act where R stays high, and measures that came days apart are hard to "
                "separate.",
            )
        )
