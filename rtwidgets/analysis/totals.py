"""The total of several regions. The reader makes it, so that none is counted twice."""

import pandas as pd

from rtwidgets.core import spans
from rtwidgets.core.cases import has_imported_column
from rtwidgets.forecasting.reports import is_reports, regions_in
from rtwidgets.readers.cases import read_cases
from rtwidgets.readers.reports import read_reports


def all_regions(cases: pd.DataFrame) -> pd.DataFrame:
    """One total of a frame of new cases or of reports, as `region=False` gives it for a file."""
    if is_reports(cases):
        return _total_reports(cases)
    if has_imported_column(cases):
        return cases
    # Differences that cover several days can be put on common dates only as running totals.
    has_spans = spans.KEY in cases.attrs
    counts = cases.cumsum() if has_spans else cases
    is_split = cases.columns.nlevels > 1
    kinds = {k: counts.xs(k, axis=1, level=1) for k in cases.columns.unique(1)} if is_split else {}
    kinds = kinds or {"cases": counts}
    names = next(iter(kinds.values())).columns
    long = pd.DataFrame(
        {"date": cases.index.repeat(len(names)), "region": list(map(str, names)) * len(cases)}
        | {kind: frame[names].to_numpy(float).ravel() for kind, frame in kinds.items()}
    )
    total = read_cases(long, date="date", region=False, cumulative=has_spans, line_list=False)
    if "dated_by" in cases.attrs:
        total.attrs["dated_by"] = cases.attrs["dated_by"]
    return total


def _total_reports(reports: pd.DataFrame) -> pd.DataFrame:
    if len(regions_in(reports)) < 2:
        return reports
    total = read_reports(
        reports[["date", "report_date", "region", "cases"]],
        date="date",
        report_date="report_date",
        column="cases",
        region=False,
        cumulative=False,
        line_list=False,
    )
    total.attrs = reports.attrs | {"notes": total.attrs["notes"]}
    return total
