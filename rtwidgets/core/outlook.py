"""Counts as they stand, with what is expected of the latest and the coming ones."""

from dataclasses import dataclass

import pandas as pd

from rtwidgets.core.cases import Cases


@dataclass(frozen=True, eq=False)
class Outlook:
    """Each frame has the columns cases, lower and upper, and a row for each day or week."""

    cases: Cases
    step: int = 1
    """The days in a row of the frames."""
    nowcast: pd.DataFrame | None = None
    """Of the rows that are not settled."""
    prediction: pd.DataFrame | None = None
    final: "pd.Series[float] | None" = None
    """What was reported in the end, where today is a day in the past."""
    cases_name: str = ""
    """For the legend, where the cases are not plain counts."""
    prediction_name: str = "Prediction"
