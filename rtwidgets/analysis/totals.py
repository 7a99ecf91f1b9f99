"""The total of several regions. The reader makes it, so that none is counted twice."""

from dataclasses import replace

import pandas as pd

from rtwidgets.core.cases import has_imported_column
from rtwidgets.core.facts import carry, facts_of
from rtwidgets.forecasting.reports import is_reports, regions_in
from rtwidgets.readers.options import Options
from rtwidgets.readers.reading import read_quietly


def all_regions(cases: pd.DataFrame) -> pd.DataFrame:
    """One total of a frame of new cases or of reports, as `region=False` gives it for a file."""
    if is_reports(cases):
        return _total_reports(cases)
    if has_imported_column(cases):
        return cases
    # Differences that cover several days can be put on common dates only as running totals.
    facts = facts_of(cases)
    has_spans = bool(facts.spans)
    counts = cases.cumsum() if has_spans else cases
    is_split = cases.columns.nlevels > 1
    kinds = {k: counts.xs(k, axis=1, level=1) for k in cases.columns.unique(1)} if is_split else {}
    kinds = kinds or {"cases": counts}
    names = next(iter(kinds.values())).columns
    long = pd.DataFrame(
        {"date": cases.index.repeat(len(names)), "region": list(map(str, names)) * len(cases)}
        | {kind: frame[names].to_numpy(float).ravel() for kind, frame in kinds.items()}
    )
    form = Options(date="date", region=False, cumulative=has_spans, line_list=False)
    total = read_quietly(long, "cases", replace(form, weeks="end", absent="unreported"))
    # These describe each region's column. The reader has stated the total's own.
    return carry(replace(facts, spans="", largest_new_counts="", notes=(), plan=""), total)


def _total_reports(reports: pd.DataFrame) -> pd.DataFrame:
    if len(regions_in(reports)) < 2:
        return reports
    form = Options(
        date="date",
        report_date="report_date",
        column="cases",
        region=False,
        cumulative=False,
        line_list=False,
        weeks="end",
    )
    total = read_quietly(reports[["date", "report_date", "region", "cases"]], "reports", form)
    return carry(replace(facts_of(reports), notes=(), plan=""), total)
