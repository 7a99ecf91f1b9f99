"""R against later deaths and earlier mobility: appendix A.8 of Arroyo-Marioli et al."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from rtwidgets.analysis.regions import r_by_region
from rtwidgets.core.errors import InputError
from rtwidgets.core.estimate import Estimate
from rtwidgets.core.facts import state
from rtwidgets.core.pens import BLUE
from rtwidgets.core.result import Result
from rtwidgets.core.words import listing, signed

if TYPE_CHECKING:
    from pandas.core.resample import DatetimeIndexResampler

    from rtwidgets.charts.figure_content import FigureContent

_FEWEST_DEATHS = 50  # in all, as in the paper: before that their growth is mostly chance
_FEWEST_POINTS = 5  # a correlation of fewer means nothing


@dataclass(frozen=True, eq=False, repr=False)
class Validation(Result):
    """R beside another measure of the epidemic, week by week."""

    points: pd.DataFrame
    """By week and region: `r` and the other measure, each less its region's mean."""
    notes = ()

    @property
    def correlation(self) -> float:
        """Pearson's, over all the points."""
        return float(np.corrcoef(self.points.to_numpy().T)[0, 1])

    def to_frame(self) -> pd.DataFrame:
        """The `points`."""
        return self.points.copy()

    @property
    def _other(self) -> str:
        return str(self.points.columns[1]).replace("_", " ")

    def _summary(self) -> list[str]:
        correlation = signed(f"{self.correlation:.3f}")
        return [
            f"R against {self._other}",
            f"The correlation is {correlation}, over {len(self.points):,} region-weeks.",
        ]

    def _figure_content(self) -> "FigureContent":
        from rtwidgets.charts.interventions import validation_chart

        r, other = self.points.to_numpy().T
        chart = validation_chart(r, other, self._other.capitalize(), BLUE)
        reading = "Each dot is a week in a region. Both axes measure from that region's own mean."
        return self._captioned({"points": chart}, reading)


def mobility_index(mobility: pd.DataFrame, *, percent: bool = False) -> pd.DataFrame:
    """The first principal component of Google's categories, centred but not scaled.

    `mobility` has (region, category) columns. The result has a column for each region, rises with
    the use of transit, and has its share of the variance in `attrs["explained"]`.

    That index has no unit. With `percent` it is the categories' mean, weighted as in the component:
    a percent change from normal. The one is a straight-line function of the other.
    """
    if mobility.columns.nlevels != 2:
        raise InputError("mobility must have two levels of columns: the region and the category.")
    rows = pd.DataFrame(mobility.stack(level=0, future_stack=True)).dropna()
    sizes, directions = np.linalg.eigh(rows.cov())
    weights = directions[:, -1]
    weights = weights * np.sign(weights[list(rows).index("transit") if "transit" in rows else 0])
    combined = rows @ weights / np.abs(weights).sum() if percent else (rows - rows.mean()) @ weights
    return state(combined.unstack(), explained=float(sizes[-1] / sizes.sum()))


def against_deaths(
    fits: Mapping[str, Estimate],
    deaths: pd.DataFrame,
    weeks: int = 1,
    reliable_only: bool = False,
    whole_weeks: bool = True,
) -> Validation:
    """Each week's R against the growth in deaths some weeks later, once there have been 50.

    `deaths` holds new deaths; a week with a NaN is left out. So is a week that the data only
    partly cover, unless `whole_weeks` is off: its small total would look like a fall. Negative
    `weeks` look back.
    """
    daily_r = r_by_region(fits, reliable_only)
    if not deaths.columns.isin(daily_r.columns).any():
        raise InputError(f"deaths must have a column for some of {listing(daily_r.columns)}.")
    counted = _weeks(deaths.cumsum()).last() >= _FEWEST_DEATHS
    covered = deaths.where(daily_r.reindex_like(deaths).notna())
    totals = _weeks(covered).sum(min_count=7 if whole_weeks else 1)
    totals = totals.where(counted & (_weeks(deaths.isna()).sum() == 0))
    growth = (totals / totals.shift().where(totals.shift() != 0) - 1).shift(-weeks)
    return _within_regions(_weeks(daily_r).mean().where(counted), growth, "growth_in_deaths")


def against_mobility(
    fits: Mapping[str, Estimate],
    mobility: pd.DataFrame,
    weeks: int = 2,
    reliable_only: bool = False,
) -> Validation:
    """Each week's R against a mobility index some weeks earlier."""
    earlier = _weeks(mobility).mean().shift(weeks, freq="W-SUN")
    return _within_regions(_weeks(r_by_region(fits, reliable_only)).mean(), earlier, "mobility")


def _weeks(daily: pd.DataFrame) -> "DatetimeIndexResampler[pd.DataFrame]":
    if not isinstance(daily.index, pd.DatetimeIndex):
        raise InputError(
            "Validation goes by calendar weeks, so it needs dates and not day numbers."
        )
    return daily.resample("W-SUN")


def _within_regions(r: pd.DataFrame, other: pd.DataFrame, name: str) -> Validation:
    other = other.reindex(index=r.index, columns=r.columns).where(r.notna())
    sides = {"r": r - r.mean(), name: other - other.mean()}
    points = pd.DataFrame({key: side.stack() for key, side in sides.items()}).dropna()
    if len(points) < _FEWEST_POINTS:
        raise InputError(
            f"Only {len(points)} weeks have both R and {name.replace('_', ' ')}. Check that the "
            f"dates overlap, and that the regions are named as in {listing(r.columns)}."
        )
    return Validation(points.rename_axis(["week", "region"]))
