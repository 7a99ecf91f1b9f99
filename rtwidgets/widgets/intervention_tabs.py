"""The analyses of the interventions app, a tab for each."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from rtwidgets.analysis.events import event_study
from rtwidgets.analysis.power import power_analysis
from rtwidgets.analysis.regression import panel_regression
from rtwidgets.analysis.validation import Validation, against_deaths, against_mobility
from rtwidgets.charts import shapes
from rtwidgets.charts.palette import AMBER, GREY, pen_for
from rtwidgets.charts.panel import Key
from rtwidgets.charts.plots import IntervalPlot, Intervals, Plot, extent
from rtwidgets.core.errors import InputError
from rtwidgets.core.words import counted, signed
from rtwidgets.widgets.browser import Table
from rtwidgets.widgets.common import set_visible, styled
from rtwidgets.widgets.regions_page import Fitted
from rtwidgets.widgets.tabbed import Shown, Tab

if TYPE_CHECKING:
    from rtwidgets.widgets.interventions import Interventions

_NO_PROOF = "None of this proves causation: measures were not brought in at random."
_MOST_DOTS = 1500
_REGRESSION_COLUMNS = {
    "coefficient": ("Coefficient", "{:.3f}"),
    "se": ("Standard error", "{:.3f}"),
    "p_value": ("p", "{:.3f}"),
    "percent": ("Change in R", "{:+.0f}%"),
    "percent_lower": ("95%: from", "{:+.0f}%"),
    "percent_upper": ("to", "{:+.0f}%"),
}
_VALIDATIONS: dict[str, tuple[Callable[..., Validation], str]] = {
    "deaths": (against_deaths, "the next week's growth in deaths"),
    "mobility": (against_mobility, "mobility two weeks earlier"),
}


def words(measure: object) -> str:
    return str(measure).replace("_", " ").capitalize()


def _table(fitted: Fitted, name: str) -> pd.DataFrame:
    if name not in fitted.study.tables:
        raise InputError(f"There are no {name} data for these regions.")
    return fitted.study.tables[name]


def _draw_band(
    plot: Plot, frame: pd.DataFrame, title: str, colour: str, rule: float, label: str
) -> None:
    days = frame.index.to_numpy()
    middle, lower, upper = frame[["r", "lower", "upper"]].to_numpy().T
    limits = extent(lower, upper, np.array([rule]))
    drawn = [shapes.rule(days, rule, GREY), shapes.upright(0, -1e3, 1e3, GREY)]
    drawn += [shapes.band(days, lower, upper, colour, 0.2), shapes.line(days, middle, colour)]
    if "inner_lower" in frame:
        lower, upper = frame[["inner_lower", "inner_upper"]].to_numpy().T
        drawn.append(shapes.band(days, lower, upper, colour, 0.25))
    plot.across(days[0], days[-1], label)
    plot.draw(drawn, limits, keys=[Key(f"— {title}", colour)])


class EventTab(Tab):
    title = "Event study"

    def __init__(self, page: "Interventions") -> None:
        self._page, self._r, self._mobility = page, Plot(280), Plot(220)
        super().__init__([styled(self._r.figure, "rtw-r-chart"), self._mobility.figure])
        self.controls = page._controls("before", "after")

    def show(self, fitted: Fitted) -> Shown:
        page, label = self._page, f"Days since {words(self._page.measure).lower()}"
        dates = page._dates_in_use()[page.measure]
        window = {"before": page.before, "after": page.after}
        study = event_study(fitted.fits, dates, **window, reliable_only=page.reliable_only)
        frame, notes = study.to_frame(), list(study.notes)
        title = f"Mean R in {study.by_region.shape[1]} regions, with its 95% interval"
        _draw_band(self._r, frame, title, pen_for(fitted.estimator.title).colour, 1, label)
        try:
            moving = event_study(
                _table(fitted, "mobility"), dates[study.by_region.columns], **window
            )
            _draw_band(self._mobility, moving.to_frame(), "Mobility index", AMBER, 0, label)
            set_visible(self._mobility.figure, True)
        except InputError as error:
            set_visible(self._mobility.figure, False)
            notes.append(f"Mobility is not shown. {error}")
        r = frame["r"]
        path = [
            f"{r[day]:.2f} on day {day}" for day in dict.fromkeys((-page.before, 0, page.after))
        ]
        arguments = f"before={page.before}, after={page.after}, reliable_only={page.reliable_only}"
        return Shown(
            f"{words(page.measure)}: R was {signed(', '.join(path[:-1]))} and {path[-1]}.",
            lambda: frame,
            lambda: [
                *page._dates_code(),
                f"result = rt.event_study(fits, dates[{page.measure!r}], {arguments}).to_frame()",
            ],
            self._r.figure,
            [
                "An effect would show as a kink at day 0, not as a fall that had already begun.",
                *notes,
                _NO_PROOF,
            ],
        )


class RegressionTab(Tab):
    title = "Regression"

    def __init__(self, page: "Interventions") -> None:
        self._page, self._chart, self._table = page, IntervalPlot(row_height=46), Table()
        super().__init__([self._chart.figure, self._table])
        self.controls = page._controls(
            "day_effects", "mobility", "tests", "one_at_a_time", "errors"
        )

    def show(self, fitted: Fitted) -> Shown:
        page, dates = self._page, self._page._dates_in_use()
        never = [name for name in dates if dates[name].isna().all()]
        measures = [name for name in dates.columns if name not in never] or [*dates.columns]
        groups = [[name] for name in measures] if page.one_at_a_time else [measures]
        common = {"errors": page.errors, "reliable_only": page.reliable_only}
        controls: dict[str, Any] = {
            name: _table(fitted, name) for name in ("mobility", "tests") if getattr(page, name)
        }
        r = fitted.reliable_r if page.reliable_only else fitted.all_r
        fits = [
            panel_regression(r, dates[g], day_effects=page.day_effects, **controls, **common)
            for g in groups
        ]
        table = pd.concat(fit.to_frame() for fit in fits)
        plain = pd.concat(
            panel_regression(r, dates[group], **common).to_frame() for group in groups
        )

        limits, colour = ["coefficient", "lower", "upper"], pen_for(fitted.estimator.title).colour
        series = [Intervals("Region effects only", GREY, plain[limits].to_numpy())]
        if controlled := page.day_effects or bool(controls):
            series.append(Intervals("With your controls", colour, table[limits].to_numpy()))
        self._chart.show(
            list(map(words, measures)), series, 0, "Change in log R, with its 95% interval"
        )
        self._table.show(table.rename(index=words), "Measure", _REGRESSION_COLUMNS)

        main = page.measure if page.measure in measures else measures[0]
        before, after = (
            signed(f"{t['coefficient']:.2f} ({t['percent']:+.0f}% in R)")
            for t in (plain.loc[main], table.loc[main])
        )
        arguments = [
            f"day_effects={page.day_effects}",
            *(f"{n}={n}" for n in controls),
            *(f"{k}={v!r}" for k, v in common.items()),
        ]
        size = f"{fits[0].observations:,} region-days" + (
            "" if page.one_at_a_time else f"; R² = {fits[0].r_squared:.2f}"
        )
        return Shown(
            f"{words(main)}: {before} with region effects only"
            + (f"; {after} with your controls." if controlled else "."),
            lambda: table,
            lambda: [
                *page._dates_code(),
                *fitted.study.lines(*controls),
                f"groups = {groups!r}",
                f"options = dict({', '.join(arguments)})",
                "regressions = [rt.panel_regression(fits, dates[g], **options) for g in groups]",
                "result = pd.concat(each.to_frame() for each in regressions)",
            ],
            self._chart.figure,
            [
                f"{size}.",
                *(f"{words(n)} was never introduced, and is left out." for n in never),
                *fits[0].notes,
                _NO_PROOF,
            ],
        )


class ValidationTab(Tab):
    title = "Validation"

    def __init__(self, page: "Interventions") -> None:
        self._page, self._chart = page, Plot(440)
        super().__init__([self._chart.figure])
        self.controls = page._controls("against")

    def show(self, fitted: Fitted) -> Shown:
        name, reliable = self._page.against, self._page.reliable_only
        validate, what = _VALIDATIONS[name]
        found = validate(fitted.fits, _table(fitted, name), reliable_only=reliable)
        r, other = found.points.to_numpy().T
        stride, ends = -(-len(r) // _MOST_DOTS), np.array(extent(r))
        trend = shapes.line(ends, np.polyval(np.polyfit(r, other, 1), ends), GREY)
        self._chart.across(ends[0], ends[1], "The week's R, less its region's mean")
        dots = shapes.dots(r[::stride], other[::stride], pen_for(fitted.estimator.title).colour, 16)
        self._chart.draw(
            [dots, trend],
            extent(other),
            keys=[Key(f"{what.capitalize()}, less its region's mean", GREY)],
        )
        return Shown(
            f"R correlates at {found.correlation:.2f} with {what}, over {len(r):,} region-weeks.",
            lambda: found.points,
            lambda: [
                *fitted.study.lines(name),
                f"found = rt.analysis.against_{name}(fits, {name}, reliable_only={reliable})",
                "result = found.points",
            ],
            self._chart.figure,
            [
                "Neither deaths nor mobility enter the estimate, so a correlation suggests that "
                "it tracks something real."
            ],
        )


class PowerTab(Tab):
    title = "Power"

    def __init__(self, page: "Interventions") -> None:
        self._page, self._chart = page, Plot(400)
        super().__init__([self._chart.figure])
        self.controls = page._controls("r_after", "power_regions")

    def show(self, fitted: Fitted) -> Shown:
        after, regions = self._page.r_after, self._page.power_regions
        frame = power_analysis(r_after=after, regions=regions)
        title = "Estimated R, with the range of 65% and 95% of simulations"
        _draw_band(self._chart, frame, title, pen_for("Kalman").colour, 2, "Days since the fall")
        seen = frame.index[frame["upper"] < 2]
        when = f"by day {seen[0]}" if len(seen) else "on no day of the next two weeks"
        return Shown(
            f"A fall in R from 2 to {after:g} in {counted(regions, 'region')} "
            f"clears the noise {when}.",
            lambda: frame,
            lambda: [f"result = rt.analysis.power_analysis(r_after={after}, regions={regions})"],
            self._chart.figure,
            [
                "A simulation of the Kalman filter, with the noise of the 14 European countries. "
                "It does not use the data chosen here."
            ],
        )
