"""Fixed-effects regressions of log R on the measures in force."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd

from rtwidgets.analysis.matching import day_numbers, matched
from rtwidgets.analysis.regions import r_by_region
from rtwidgets.core import progress
from rtwidgets.core.arrays import Floats
from rtwidgets.core.days import number_days
from rtwidgets.core.errors import InputError, unknown
from rtwidgets.core.estimate import Estimate
from rtwidgets.core.notes import Note
from rtwidgets.core.pens import BLUE
from rtwidgets.core.result import Result
from rtwidgets.core.table_content import TableContent
from rtwidgets.core.words import listing

if TYPE_CHECKING:
    from statsmodels.regression.linear_model import RegressionResults

    from rtwidgets.charts.figure_content import FigureContent

_REGIONS_PER_DAY = 5  # on a day of the outbreak that fewer have reached, its effect is mostly noise
_MOBILITY_LAGS = (7, 14)  # days, since cases are reported a week or two after infection
_FEW_CLUSTERS = 30  # clustered errors rest on a large number of regions
_MOST_CELLS = 100_000_000  # of the design matrix: 800 MB
_COLLINEAR = 1e-8  # a sum of squares that is only rounding
_LEAST_TIED_WEIGHT = 1e-4  # a measure with less in the collinear direction plays no part in it
_STAGES = 4  # of progress: the estimates, the design, the check of it, and the fit
_COVARIANCES = {"robust": "HC2", "clustered": "cluster"}
EFFECT_COLUMNS = {
    "percent": ("Change in R", "{:+.0f}%"),
    "percent_lower": ("95%: from", "{:+.0f}%"),
    "percent_upper": ("to", "{:+.0f}%"),
    "coefficient": ("Coefficient on log R", "{:.3f}"),
    "se": ("Standard error", "{:.3f}"),
}


@dataclass(frozen=True, eq=False, repr=False)
class Regression(Result):
    """The change in R while each measure was in force."""

    observations: int
    r_squared: float
    notes: tuple[Note, ...]
    _measures: "pd.Index[Any]"
    _fitted: "RegressionResults"

    def to_frame(self, level: float = 0.95) -> pd.DataFrame:
        """For each measure: the coefficient on log R, and the percent change in R that it means."""
        count = len(self._measures)
        coefficient = self._fitted.params[:count]
        lower, upper = self._fitted.conf_int(1 - level)[:count].T
        columns = {
            "coefficient": coefficient,
            "se": self._fitted.bse[:count],
            "lower": lower,
            "upper": upper,
            "p_value": self._fitted.pvalues[:count],
            "percent": 100 * np.expm1(coefficient),
            "percent_lower": 100 * np.expm1(lower),
            "percent_upper": 100 * np.expm1(upper),
        }
        return pd.DataFrame(columns, self._measures)

    def _summary(self) -> list[str]:
        return [
            "Regression of log R on the measures in force",
            f"{self.observations:,} region-days; R² = {self.r_squared:.2f}.",
        ]

    def _table(self) -> TableContent:
        return TableContent(self.to_frame().rename(index=str), "Measure", EFFECT_COLUMNS)

    def _figure_content(self) -> "FigureContent":
        from rtwidgets.charts.interventions import effects_chart

        names = list(map(str, self._measures))
        chart = effects_chart(names, [("While in force", BLUE, self.to_frame())])
        return self._captioned({"effects": chart}, table=self._table())


def panel_regression(
    fits: Mapping[str, Estimate] | pd.DataFrame,
    dates: "pd.DataFrame | pd.Series[Any]",
    *,
    day_effects: bool = False,
    mobility: pd.DataFrame | None = None,
    tests: pd.DataFrame | None = None,
    errors: Literal["robust", "clustered"] = "robust",
    reliable_only: bool = False,
) -> Regression:
    """Regress log R on whether each measure is in force, with an effect for each region.

    `dates` has a row for each region and a column for each measure; an empty cell means never.
    `day_effects` adds an effect for each day since a region's first estimate. `mobility` enters
    lagged by one and two weeks, and `tests` as it is; both have a column for each region.
    """
    from statsmodels.regression.linear_model import OLS  # slow to import

    if errors not in _COVARIANCES:
        raise unknown("kind of errors", errors, _COVARIANCES)
    with progress.part(0, _STAGES):
        r = r_by_region(fits, reliable_only)
    progress.report(1 / _STAGES)
    dates, notes = matched(
        dates.to_frame() if isinstance(dates, pd.Series) else dates, [*r.columns]
    )
    rows = _rows(r[dates.index], notes)
    starts = dates.apply(day_numbers, like=r.index).loc[rows["region"]].to_numpy()
    measures = (rows["day"].to_numpy()[:, None] >= starts) * 1.0
    controls = [
        _control("mobility", mobility, rows, lag) for lag in _MOBILITY_LAGS if mobility is not None
    ]
    controls += [] if tests is None else [_control("tests", tests, rows, 0)]
    complete = np.isfinite(np.array([rows["log_r"], *controls])).all(axis=0)
    if not complete.all():
        words = f"{(~complete).sum()} days without mobility or tests were left out."
        notes.append(Note("missing_controls", words))
    rows, measures = rows.loc[complete], measures[complete]
    regions = rows["region"].nunique()
    if regions < 2:
        raise InputError(
            f"A panel regression needs at least two regions with data, and has {regions}."
        )

    groups = [rows["region"], *([rows["age"]] if day_effects else [])]
    if len(rows) * sum(group.nunique() for group in groups) > _MOST_CELLS:
        raise InputError("The panel is too large. Keep fewer regions, or a shorter period.")
    # The regions' effects hold the constant, so the days' effects leave one out.
    effects = [
        pd.get_dummies(group, drop_first=bool(at), dtype=float) for at, group in enumerate(groups)
    ]
    others = np.column_stack([*(control[complete] for control in controls), *effects])
    progress.report(2 / _STAGES)
    _check_identified(measures, others, list(dates.columns))
    progress.report(3 / _STAGES)

    # A day that only one region has is fitted exactly. It tells nothing, and HC2 divides by zero.
    informative = np.all([group.duplicated(keep=False) for group in groups], axis=0)
    design = np.column_stack([measures, others])[informative]
    options = (
        {"groups": pd.factorize(rows["region"])[0][informative]} if errors == "clustered" else {}
    )
    fitted = OLS(rows["log_r"].to_numpy()[informative], design[:, design.any(axis=0)]).fit(
        cov_type=_COVARIANCES[errors], cov_kwds=options, use_t=errors == "clustered"
    )
    if errors == "robust":
        words = "Robust errors take the days as independent. R is smooth, so they are too small."
        notes.append(Note("errors_too_small", words, in_python='Pass errors="clustered".'))
    elif regions < _FEW_CLUSTERS:
        words = f"With {regions} regions, clustered errors are themselves uncertain."
        notes.append(Note("few_regions", words))
    r_squared = 1 - fitted.ssr / (len(rows) * rows["log_r"].var(ddof=0))
    return Regression(
        len(rows), float(r_squared), tuple(notes), dates.columns.rename("measure"), fitted
    )


def _rows(r: pd.DataFrame, notes: list[Note]) -> pd.DataFrame:
    """One for each region and day. `age` counts the days since the region's first estimate."""
    values, days = r.to_numpy(dtype=float), number_days(r.index)[0]
    column, row = np.nonzero(np.isfinite(values).T)
    rows = pd.DataFrame({"region": r.columns[column], "day": days[row], "r": values[row, column]})
    rows["age"] = rows["day"] - rows.groupby("region")["day"].transform("min")
    sharing = rows.groupby("age")["age"].transform("size")
    rows = rows[sharing >= min(_REGIONS_PER_DAY, rows["region"].nunique())]
    if zeros := int((rows["r"] <= 0).sum()):
        words = f"{zeros} days on which R is 0 or less have no logarithm, and were left out."
        notes.append(Note("r_not_positive", words))
    return rows[rows["r"] > 0].assign(log_r=lambda kept: np.log(kept["r"]))


def _control(name: str, frame: pd.DataFrame, rows: pd.DataFrame, lag: int) -> Floats:
    if not isinstance(frame, pd.DataFrame) or not frame.columns.isin(rows["region"]).any():
        raise InputError(
            f"{name} must have a column for some of {listing(rows['region'].unique())}."
        )
    by_day = frame.set_axis(number_days(frame.index)[0] + lag).stack()
    return by_day.reindex(pd.MultiIndex.from_frame(rows[["day", "region"]])).to_numpy(dtype=float)


def _check_identified(measures: Floats, others: Floats, names: list[str]) -> None:
    if not names:
        raise InputError("The dates have no measures.")
    for name, column in zip(names, measures.T, strict=True):
        if not column.any():
            raise InputError(
                f"{name!r} was never introduced on these days. Leave that measure out."
            )
    own = measures - others @ np.linalg.lstsq(others, measures)[0]
    sizes, directions = np.linalg.eigh(own.T @ own)
    if sizes[0] < _COLLINEAR:
        tied = [
            name
            for name, weight in zip(names, directions[:, 0], strict=True)
            if abs(weight) > _LEAST_TIED_WEIGHT
        ]
        if len(tied) > 1:
            raise InputError(
                f"{listing(tied)} are collinear: they came in together, so their effects cannot be "
                "told apart. Keep one of them."
            )
        raise InputError(
            f"{tied[0]!r} is collinear with the fixed effects: it was in force from the start, or "
            "came on the same day of every region's outbreak. Leave it out."
        )
