"""Two checks on the estimates: against other data, and of what they could show."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import ipywidgets as ipw

from rtwidgets.analysis.power import power_analysis
from rtwidgets.analysis.validation import against_deaths, against_mobility
from rtwidgets.charts.chart import Key
from rtwidgets.charts.interventions import around_day_zero, validation_chart
from rtwidgets.charts.live.panel import LABELLED, ChartPanel
from rtwidgets.codegen.terms import call
from rtwidgets.core.notes import Note
from rtwidgets.core.parameters import parameter
from rtwidgets.core.pens import Pen
from rtwidgets.core.words import counted, signed
from rtwidgets.estimators import Kalman
from rtwidgets.widgets.apps.interventions.mobility import (
    MobilityScale,
    mobility_notes,
    mobility_on,
    scale_parameter,
)
from rtwidgets.widgets.elements.layout import set_visible
from rtwidgets.widgets.regions.fitting import RegionFits
from rtwidgets.widgets.shell.tab import Tab, TabView

_R_BEFORE_THE_FALL = 2
_MODERATE_CORRELATION = 0.3  # by the usual rule of thumb


@dataclass(frozen=True)
class ValidationOptions:
    reliable_only: bool
    against: Literal["deaths", "deaths_in_two_weeks", "mobility"] = parameter(
        "deaths",
        label="Check R against",
        captions=("Deaths a week later", "Deaths two weeks later", "Mobility two weeks earlier"),
    )
    mobility_scale: MobilityScale = scale_parameter()  # noqa: RUF009


class ValidationTab(Tab[RegionFits, ValidationOptions]):
    title = "Validation"
    options = ValidationOptions

    def __init__(self) -> None:
        super().__init__({"points": ChartPanel(margin=LABELLED)})

    def sidebar(self, controls: Mapping[str, ipw.DOMWidget]) -> Sequence[ipw.DOMWidget]:
        self._scale = controls["mobility_scale"]
        return super().sidebar(controls)

    def draw(self, view: TabView, fitted: RegionFits, options: ValidationOptions) -> None:
        super().draw(view, fitted, options)
        set_visible(self._scale, options.against == "mobility")

    def compute(self, fitted: RegionFits, options: ValidationOptions) -> TabView:
        fits, reliable_only, notes = fitted.fits, options.reliable_only, []
        if options.against == "mobility":
            mobility, is_percent = mobility_on(options.mobility_scale, fitted)
            found = call(against_mobility, fits, mobility, reliable_only=reliable_only)
            what, scale = "mobility two weeks earlier", 1
            unit = "percentage points" if is_percent else "no unit"
            notes = mobility_notes(fitted, is_percent)
        else:
            weeks, when = (1, "a week") if options.against == "deaths" else (2, "two weeks")
            deaths = fitted.companion("deaths")
            found = call(against_deaths, fits, deaths, weeks=weeks, reliable_only=reliable_only)
            what, scale, unit = f"the growth in deaths {when} later", 100, "percentage points"
        found = found.named("found")
        r, other = (found.value.points.to_numpy() * [1, scale]).T
        title = f"{what.removeprefix('the ').capitalize()} ({unit})"
        correlation = found.value.correlation
        reply = "It seems to" if correlation >= _MODERATE_CORRELATION else "This does not show it"
        return TabView(
            f"Does the estimate track something real? {reply}: R correlates at "
            f"{signed(f'{correlation:.2f}')} with {what}.",
            found.attribute("points"),
            {"points": validation_chart(r, other, title, fitted.colour)},
            notes=[
                Note(
                    "how_to_read",
                    f"Each dot is one of {len(r):,} region-weeks, and both axes measure from its "
                    "region's own mean. A correlation of 0 is no relation, and 1 a straight line.",
                ),
                Note(
                    "outside_check",
                    "Neither deaths nor mobility enter the estimate, so this is an outside "
                    "check. But any two series that fall together will correlate.",
                ),
                *notes,
            ],
        )


@dataclass(frozen=True)
class PowerOptions:
    r_after: float = parameter(1.5, label="R falls from 2 to", min=0, max=2, step=0.05)
    power_regions: int = parameter(14, label="Regions averaged", min=1, max=10_000, slider=(1, 50))


class PowerTab(Tab[RegionFits, PowerOptions]):
    title = "Power"
    options = PowerOptions

    def __init__(self) -> None:
        super().__init__({"power": ChartPanel(margin=LABELLED)})

    def compute(self, fitted: RegionFits, options: PowerOptions) -> TabView:
        after, regions = options.r_after, options.power_regions
        table = call(power_analysis, r_after=after, regions=regions)
        name = "Estimated R, with the range of 65% and 95% of simulations"
        key, label = Key(name, Pen(Kalman.pen.colour)), "Days since the fall"
        chart = around_day_zero(table.value, key, _R_BEFORE_THE_FALL, label, "Estimated R", 400)
        seen = table.value.index[table.value["upper"] < _R_BEFORE_THE_FALL]
        reply = f"Yes, by day {seen[0]}" if len(seen) else "Not within two weeks"
        return TabView(
            f"Could we see R fall suddenly from {_R_BEFORE_THE_FALL} to {after:g}, averaging "
            f"{counted(regions, 'region')}? {reply}.",
            table,
            {"power": chart},
            notes=[
                Note(
                    "how_to_read",
                    f"A fall counts as seen once the whole 95% band is below {_R_BEFORE_THE_FALL}. "
                    "The band widens later because the true R goes on wandering.",
                ),
                Note(
                    "simulated",
                    "A simulation of the Kalman filter, with the noise of the 14 European "
                    "countries. It does not use the data chosen here.",
                ),
            ],
            rests_on_the_data=False,
            rests_on_the_fit=False,
        )
