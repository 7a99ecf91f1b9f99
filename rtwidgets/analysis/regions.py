"""One estimator on many regions."""

from collections.abc import Callable, Generator, Iterator, Mapping
from concurrent.futures import Executor, as_completed
from contextlib import closing
from types import MappingProxyType
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from rtwidgets.core import progress as listener
from rtwidgets.core.cases import Counts, split_regions
from rtwidgets.core.errors import InputError, plain_words, unknown
from rtwidgets.core.estimate import Estimate, lightened
from rtwidgets.core.estimator import Estimator
from rtwidgets.core.notes import Note, prefixed
from rtwidgets.core.result import Result
from rtwidgets.core.sentences import assumptions, last_believed
from rtwidgets.core.table_content import TableContent
from rtwidgets.core.words import counted, listing
from rtwidgets.core.workers import pool_or_threads
from rtwidgets.estimators import Method, as_estimator

if TYPE_CHECKING:
    from rtwidgets.charts.figure_content import FigureContent

Outcome = Estimate | str
"""An estimate, or why there is none."""
_LATEST_COLUMNS = {
    "r": ("Latest reliable R", "{:.2f}"),
    "lower": ("95%: from", "{:.2f}"),
    "upper": ("to", "{:.2f}"),
    "as_of": ("As of", "Day {:.0f}"),
}


class Fits(Result, Mapping[str, Estimate]):
    """Each region's estimate. `failures` says why the other regions have none."""

    def __init__(self, estimates: Mapping[str, Estimate], failures: Mapping[str, str]) -> None:
        self._estimates, self._failures = dict(estimates), dict(failures)
        self.notes = tuple(_note_on_failures(failures))

    @property
    def failures(self) -> Mapping[str, str]:
        """For each region without an estimate, the reason."""
        return MappingProxyType(self._failures)

    def __getitem__(self, region: str) -> Estimate:
        if region not in self._estimates:
            raise KeyError(self._failures.get(region) or str(unknown("region", region, self)))
        return self._estimates[region]

    def __contains__(self, region: object) -> bool:
        return region in self._estimates

    def __iter__(self) -> Iterator[str]:
        return iter(self._estimates)

    def __len__(self) -> int:
        return len(self._estimates)

    def to_frame(self, reliable_only: bool = False) -> pd.DataFrame:
        """R by date of infection, with a column for each region."""
        return r_by_region(self, reliable_only)

    def _summary(self) -> list[str]:
        heading = f"Estimates of R for {counted(len(self), 'region')}"
        if not self:
            return [heading]
        # Regions may differ in their holidays, and each estimate states its own.
        shared = {assumptions(estimate) for estimate in self.values()}
        method = next(iter(self.values())).title
        return [heading, f"By {method}, dated by infection.", *(shared if len(shared) == 1 else ())]

    def _table(self) -> TableContent | None:
        rows = {}
        for region, estimate in self.items():
            aligned = estimate.aligned()
            last = last_believed(aligned)
            latest = aligned.to_frame().rename_axis("as_of").reset_index()
            rows[region] = {} if last is None else latest.iloc[last].to_dict()
        frame = pd.DataFrame(list(rows.values()), list(rows), list(_LATEST_COLUMNS))
        return TableContent(frame, "Region", _LATEST_COLUMNS) if rows else None

    def _figure_content(self) -> "FigureContent":
        from rtwidgets.charts.colour_maps import heat_map

        chart = heat_map(self.to_frame(reliable_only=True))
        return self._captioned({"heat": chart}, "Regions are in the order of their outbreaks.")


def _note_on_failures(failures: Mapping[str, str]) -> Iterator[Note]:
    """One note for all, since two hundred regions can fail for the same reason."""
    for region, reason in list(failures.items())[:1]:
        opening = f"No estimate for {listing(failures, quoted=False)}. For {region}:"
        yield prefixed(opening, reason, "no_estimate")


def fit_regions(
    estimator: Method,
    cases: pd.DataFrame | Mapping[str, Counts],
    executor: Executor | None = None,
    *,
    progress: bool = True,
    holidays: Callable[[str], str] | None = None,
) -> Fits:
    """Fit every column of a frame, or every series of a mapping. One failure spares the rest.

    By default a thread runs on each core. Any `concurrent.futures` executor may be given instead,
    such as Dask's `client.get_executor()`; the results are the same. `holidays` gives each region's
    own, as `rt.datasets.info(name).holidays` does.
    """
    estimator, regions = as_estimator(estimator), regions_of(cases)
    with closing(outcomes_of(estimator, regions, executor, progress, holidays)) as finishing:
        outcomes = dict(finishing)
    return gathered({name: outcomes[name] for name in regions})


def regions_of(cases: pd.DataFrame | Mapping[str, Counts]) -> Mapping[str, Counts]:
    if isinstance(cases, pd.DataFrame) and cases.columns.has_duplicates:
        raise InputError(
            f"More than one column is called {cases.columns[cases.columns.duplicated()][0]!r}."
        )
    regions = split_regions(cases) if isinstance(cases, pd.DataFrame) else cases
    if not isinstance(regions, Mapping) or not regions:
        raise InputError("cases must be a DataFrame with a column for each region.")
    return regions


def outcomes_of(
    estimator: Estimator,
    regions: Mapping[str, Counts],
    executor: Executor | None,
    progress: bool,
    holidays: Callable[[str], str] | None,
) -> Generator[tuple[str, Outcome], None, None]:
    """Each region with its outcome, as they finish."""
    with (
        pool_or_threads(executor) as pool,
        listener.bar(len(regions), "region", progress) as advance,
    ):
        names = {
            pool.submit(_fit, estimator, counts, holidays(name) if holidays else None): name
            for name, counts in regions.items()
        }
        for future in as_completed(names):
            error = future.exception()
            yield names[future], plain_words(error) if error else future.result()
            advance()


def gathered(outcomes: Mapping[str, Outcome]) -> Fits:
    estimates = {name: each for name, each in outcomes.items() if not isinstance(each, str)}
    return Fits(estimates, {name: each for name, each in outcomes.items() if isinstance(each, str)})


def _fit(estimator: Estimator, cases: Counts, holidays: str | None) -> Estimate:
    own = estimator if holidays is None else estimator.adapted_to(holidays=holidays)
    return lightened(own.fit(cases))


def require_estimates(fits: object) -> None:
    """Refuse anything but the estimates of one region or more."""
    if not isinstance(fits, Mapping) or not all(isinstance(fit, Estimate) for fit in fits.values()):
        raise InputError(
            "Give the result of rt.fit_regions, or a frame with a column for each region."
        )
    if not fits:
        reason = next(iter(getattr(fits, "failures", {}).values()), "")
        raise InputError(prefixed("No region has an estimate.", reason, "no_estimate"))


def r_by_region(
    fits: Mapping[str, Estimate] | pd.DataFrame, reliable_only: bool = False
) -> pd.DataFrame:
    """A frame is taken as it is, so that the analyses work on any daily measure."""
    if isinstance(fits, pd.DataFrame):
        return fits
    require_estimates(fits)
    columns = {}
    for region, fit in fits.items():
        aligned = fit.aligned()
        r = np.where(aligned.reliable | (not reliable_only), aligned.point, np.nan)
        columns[region] = pd.Series(r, aligned.cases.index)
    return pd.DataFrame(columns)
