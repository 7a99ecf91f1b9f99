"""Estimates as CSV.

Format 1: date (or day), region, method, cases, r, lower, upper, prob_above_one, reliable.
Format 2 adds days_covered, assumptions and the growth. A later format may add columns at the end,
and will never rename, move or drop one.
"""

from collections.abc import Sequence

import pandas as pd

from rtwidgets.core import progress
from rtwidgets.core.csv import as_text, frame_to_csv
from rtwidgets.core.estimate import Estimate
from rtwidgets.core.labels import method_labels
from rtwidgets.core.sentences import assumptions

_GROWTH_COLUMNS = [
    "growth_rate",
    "growth_lower",
    "growth_upper",
    "doubling_time",
    "doubling_lower",
    "doubling_upper",
]


def to_csv(estimates: Sequence[Estimate], level: float = 0.95, remark: str = "") -> str:
    """One row for each estimate and day. `remark` is added to the assumptions."""
    texts: list[str] = []
    methods = [each.estimator for each in estimates if each.estimator]
    distinct = list(dict.fromkeys(methods))
    labels = dict(zip(distinct, method_labels(distinct), strict=True))
    for position, estimate in enumerate(estimates):
        progress.report(position / len(estimates))
        label = labels[estimate.estimator] if estimate.estimator else estimate.title
        frame = estimate.to_frame(level)
        frame.insert(0, "region", as_text(estimate.cases.name))
        frame.insert(1, "method", as_text(label))
        frame.insert(2, "cases", estimate.cases.given)
        frame["days_covered"] = pd.Series(estimate.cases.spans, frame.index).where(
            frame["cases"].notna()
        )
        frame["assumptions"] = as_text(" ".join([assumptions(estimate), remark]).strip())
        growth = estimate.growth(level).to_numpy() if estimate.has_growth else float("nan")
        frame[_GROWTH_COLUMNS] = growth
        texts.append(frame_to_csv(frame, header=not texts))
    return "".join(texts)
