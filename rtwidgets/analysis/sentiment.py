"""What a unit of news sentiment is worth in output: appendix A.3 of Arias et al."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd

from rtwidgets.core.errors import InputError, known
from rtwidgets.core.estimate import tail_probabilities
from rtwidgets.core.notes import Note
from rtwidgets.core.pens import BLUE
from rtwidgets.core.result import Result
from rtwidgets.core.table_content import TableContent
from rtwidgets.core.words import signed

if TYPE_CHECKING:
    from statsmodels.regression.linear_model import RegressionResults

    from rtwidgets.charts.figure_content import FigureContent

_QUARTERS_A_YEAR = 4
_FEWEST_QUARTERS = 12  # three years' growth rates, of which only three do not overlap


@dataclass(frozen=True, eq=False, repr=False)
class SentimentRegression(Result):
    """A year's growth in real GDP, as a straight line in the quarter before's sentiment."""

    _fit: "RegressionResults"
    notes: tuple[Note, ...] = ()

    @property
    def percent_per_unit(self) -> float:
        """The slope, for `cost_per_head`."""
        return float(self._fit.params["sentiment"])

    @property
    def r_squared(self) -> float:
        """The share of growth's variance that sentiment explains."""
        return float(self._fit.rsquared)

    def to_frame(self, level: float = 0.95) -> pd.DataFrame:
        """For the constant and for sentiment: coefficient, lower and upper."""
        limits = self._fit.conf_int(2 * tail_probabilities(level)[0])
        return pd.DataFrame(
            {"coefficient": self._fit.params, "lower": limits[0], "upper": limits[1]}
        ).rename_axis("term")

    def _summary(self) -> list[str]:
        slope = signed(f"{self.percent_per_unit:+.2f}")
        return [
            "Growth of GDP on sentiment",
            f"One more unit of sentiment goes with {slope} percentage points of growth "
            f"({self._fit.nobs:.0f} quarters; R² = {self.r_squared:.2f}).",
        ]

    def _table(self) -> TableContent:
        headings = {"coefficient": "Coefficient", "lower": "95%: from", "upper": "to"}
        columns = {name: (heading, "{:.2f}") for name, heading in headings.items()}
        return TableContent(self.to_frame(), "Term", columns)

    def _figure_content(self) -> "FigureContent":
        from rtwidgets.charts.interventions import scatter_chart

        sentiment, growth = self._fit.model.exog[:, 1], self._fit.model.endog
        label, quantity = "Sentiment in the quarter before", "A year's growth in real GDP, %"
        chart = scatter_chart(sentiment, growth, label, quantity, BLUE, 300, dot_area=30)
        return self._captioned({"growth": chart}, "Each dot is a quarter.", table=self._table())


def gdp_on_sentiment(
    gdp: "pd.Series[float]",
    sentiment: "pd.Series[float]",
    errors: Literal["newey-west", "ordinary"] = "newey-west",
) -> SentimentRegression:
    """Regress the four-quarter growth of real GDP, in percent, on the quarter before's sentiment.

    `gdp` has a level for each quarter. `sentiment` is averaged over each. Both have dates or
    periods. The paper's errors are "ordinary", which is too small for growth rates that overlap.
    """
    from statsmodels.regression.linear_model import OLS  # slow to import

    known("kind of errors", errors, ("newey-west", "ordinary"))
    levels = _by_quarter("gdp", gdp)
    if levels.index.has_duplicates or (levels <= 0).any():
        raise InputError("gdp must hold one level above 0 for each quarter, not growth rates.")
    growth = 100 * (levels / levels.shift(_QUARTERS_A_YEAR, freq="Q") - 1)
    mood = _by_quarter("sentiment", sentiment).groupby(level=0).mean().shift(1, freq="Q")
    table = pd.DataFrame({"growth": growth, "constant": 1.0, "sentiment": mood}).dropna()
    if len(table) < _FEWEST_QUARTERS:
        raise InputError(
            f"Only {len(table)} quarters have a year's growth and the quarter before's sentiment. "
            f"The regression needs {_FEWEST_QUARTERS}."
        )
    if np.allclose(table["sentiment"], table["sentiment"].iloc[0]):
        raise InputError("sentiment is the same in every quarter, so it has no slope.")
    model = OLS(table["growth"], table[["constant", "sentiment"]])
    if errors == "ordinary":
        words = "Ordinary errors are too small, since neighbouring growth rates overlap."
        return SentimentRegression(model.fit(), (Note("errors_too_small", words),))
    overlap = {"maxlags": _QUARTERS_A_YEAR, "use_correction": True}
    return SentimentRegression(model.fit(cov_type="HAC", cov_kwds=overlap, use_t=True))


def _by_quarter(name: str, series: "pd.Series[Any]") -> "pd.Series[float]":
    index = getattr(series, "index", None)
    if not (isinstance(series, pd.Series) and isinstance(index, pd.DatetimeIndex | pd.PeriodIndex)):
        raise InputError(f"{name} must be a Series with dates or periods as its index.")
    values = pd.to_numeric(series, errors="coerce").astype(float)
    if (wrong := series.notna() & ~np.isfinite(values)).any():
        raise InputError(f"{name} is {series[wrong].iloc[0]!r} at {index[wrong][0]}: not a number.")
    dates = index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index.tz_localize(None)
    return values.set_axis(dates.to_period("Q")).dropna().sort_index()
