"""The tab of the event study."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from rtwidgets.analysis.events import EventStudy, event_study
from rtwidgets.charts.chart import Key
from rtwidgets.charts.interventions import around_day_zero
from rtwidgets.charts.live.panel import LABELLED, ChartPanel
from rtwidgets.codegen.terms import call
from rtwidgets.core.errors import InputError, plain_words
from rtwidgets.core.notes import Note, prefixed
from rtwidgets.core.parameters import parameter
from rtwidgets.core.pens import AMBER, Pen
from rtwidgets.core.words import signed
from rtwidgets.widgets.apps.interventions.dates import (
    NO_PROOF,
    MeasureOptions,
    measure_title,
    notes_on_delay,
)
from rtwidgets.widgets.apps.interventions.mobility import (
    MobilityScale,
    mobility_notes,
    mobility_on,
    scale_parameter,
)
from rtwidgets.widgets.elements.layout import styled
from rtwidgets.widgets.regions.fitting import RegionFits
from rtwidgets.widgets.shell.tab import Tab, TabView

_BLUR = 3  # days on either side of a step, over which a smoothed R spreads most of it
_NEAREST_TREND, _FARTHEST_TREND = 5, 7  # the trend is read from the blur's edge out to this day
_LEAST_STEP = 0.1  # in R; a smooth curve's own bend gives less


@dataclass(frozen=True, kw_only=True)
class EventOptions(MeasureOptions):
    before: int = parameter(7, label="Days before", min=0, max=365, slider=(0, 28))
    after: int = parameter(21, label="Days after", min=1, max=365, slider=(1, 42))
    mobility_scale: MobilityScale = scale_parameter()  # noqa: RUF009


class EventTab(Tab[RegionFits, EventOptions]):
    title = "Event study"
    options = EventOptions

    def __init__(self) -> None:
        super().__init__(
            {"r": ChartPanel(margin=LABELLED), "mobility": ChartPanel(margin=LABELLED)}
        )
        styled(self.panels["r"].figure, "rtw-r-chart")

    def compute(self, fitted: RegionFits, options: EventOptions) -> TabView:
        dates = options.dates_in_use()[options.measure]
        measure = measure_title(options.measure).lower()
        before, after, label = options.before, options.after, f"Days since {measure}"
        fits = fitted.fits_for(dates.value.index)
        study = call(
            event_study,
            fits,
            dates,
            before=before,
            after=after,
            reliable_only=options.reliable_only,
        ).named("study")
        table, regions = study.call(EventStudy.to_frame), study.value.by_region.columns
        key = Key(f"Mean R in {len(regions)} regions, with its 95% interval", Pen(fitted.colour))
        charts = {"r": around_day_zero(table.value, key, 1, label, "Mean R", 280)}
        reply, reason = _sudden_drop(study.value.by_region)
        notes = [Note("test_of_drop", reason), *notes_on_delay(fitted, fits.value)]
        try:
            mobility, is_percent = mobility_on(options.mobility_scale, fitted)
            moving = event_study(mobility.value, dates.value[regions], before=before, after=after)
        except InputError as error:
            notes.append(prefixed("Mobility is not shown.", plain_words(error), "no_mobility"))
        else:
            name = "Mobility, % change from normal" if is_percent else "Mobility index (no unit)"
            frame = moving.to_frame()
            charts["mobility"] = around_day_zero(frame, Key(name, Pen(AMBER)), 0, label, name, 220)
            if is_percent:
                notes.append(
                    Note(
                        "mobility_change",
                        f"Mobility was {_from_normal(frame['r'][0])} on day 0, "
                        f"and {_from_normal(frame['r'][after])} on day {after}.",
                    )
                )
            notes += mobility_notes(fitted, is_percent)
        r = table.value["r"]
        path = [f"{r[day]:.2f} on day {day}" for day in dict.fromkeys((-before, 0, after))]
        return TabView(
            f"Did R drop suddenly at {measure}? {reply} "
            f"R was {signed(', '.join(path[:-1]))} and {path[-1]}.",
            table,
            charts,
            notes=[*notes, *study.value.notes, NO_PROOF],
        )


def _from_normal(percent: float) -> str:
    return f"{abs(percent):.0f}% {'below' if percent < 0 else 'above'} normal"


def _sudden_drop(by_region: pd.DataFrame) -> tuple[str, str]:
    """A reply and its reason: a t test of the change around day 0, less the trend beside it."""
    reach = min(-by_region.index[0], by_region.index[-1], _FARTHEST_TREND)
    if reach < _NEAREST_TREND:
        return (
            f"That needs {_NEAREST_TREND} days on each side.",
            "An effect would show as a drop near day 0 that is steeper than the trend around it.",
        )
    first, start, end, last = by_region.loc[[-reach, -_BLUR, _BLUR, reach]].to_numpy(float)
    by_trend = (start - first + last - end) * _BLUR / (reach - _BLUR)
    extra = end - start - by_trend
    chance = stdtrit(len(extra) - 1, 0.975) * extra.std(ddof=1) / np.sqrt(len(extra))
    if abs(extra.mean()) > max(chance, _LEAST_STEP):
        reply = "Yes." if extra.mean() < 0 else "No: it rose against its trend."
    else:
        was_falling = (start - first).mean() < 0
        reply = "Not clearly: it was falling already." if was_falling else "Not clearly."
    return reply, signed(
        f"An effect would show as a drop near day 0 that is steeper than the trend around it. From "
        f"day -{_BLUR} to day {_BLUR}, R changed by {(end - start).mean():+.2f}, where that trend "
        f"gives {by_trend.mean():+.2f}."
    )
