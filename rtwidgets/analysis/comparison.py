"""Regions side by side, and methods side by side."""

from collections.abc import Iterator, Mapping
from concurrent.futures import Executor
from typing import Any

import numpy as np
import pandas as pd

from rtwidgets.analysis.matching import day_numbers, matched
from rtwidgets.analysis.regions import fit_regions, r_by_region, require_estimates
from rtwidgets.core.arrays import Bools, Floats
from rtwidgets.core.errors import InputError
from rtwidgets.core.estimate import Estimate, cleaning_of
from rtwidgets.core.parameters import number
from rtwidgets.core.sentences import last_believed
from rtwidgets.core.words import counted
from rtwidgets.estimators import Method, as_estimator
from rtwidgets.estimators.kalman import Kalman

# As in appendix A.7 of Arroyo-Marioli et al., so that the prior is wider than the regions' spread.
_PRIOR_VARIANCE_INFLATION = 3
# A variance from fewer regions means nothing.
_FEWEST_TO_CALIBRATE = 3
# A fit with less noise, or a larger signal-to-noise ratio, has found no noise at all.
_LEAST_NOISE_VARIANCE = 1e-8
_LARGEST_SIGNAL_TO_NOISE = 1e3
# The usual mark of an outbreak's start, from which countries are compared.
OUTBREAK_CASES = 100
# An R that is some generations older than its delay makes it says little about today.
_STALE_DAYS = 21
# Batches longer ago than this do not bear on the latest R.
_RECENT_DAYS = 90


def outbreak_day(fit: Estimate) -> int:
    """The day of the hundredth case, or of the last if there were fewer."""
    totals = np.cumsum(fit.cases.counts + fit.cases.imported)
    return int(fit.cases.days[np.argmax(totals >= min(OUTBREAK_CASES, totals[-1]))])


def _under_way(aligned: Estimate) -> Bools:
    """Before the outbreak, a few scattered imports give an R that means nothing."""
    first = outbreak_day(aligned) - aligned.delay - max(round(aligned.lag), 0)
    has_outbreak = (aligned.cases.counts + aligned.cases.imported).sum() >= OUTBREAK_CASES
    return np.isfinite(aligned.point) & (aligned.cases.days >= first) & has_outbreak


def initial_r(
    fits: Mapping[str, Estimate], days: int = 7, before: "pd.Series[Any] | None" = None
) -> pd.DataFrame:
    """Each region's mean r, lower and upper over the first days from its hundredth case.

    That is the R0 of Arroyo-Marioli et al. With `before`, a date for each region, the mean is over
    the days just before it.
    """
    days, rows = number("days", days, 1, kind=int), {}
    ends = (
        None
        if before is None
        else day_numbers(matched(before, list(fits))[0], r_by_region(fits).index)
    )
    for region, fit in fits.items():
        aligned = fit.aligned()
        values = np.column_stack([aligned.point, *aligned.interval(0.95)])
        chosen = _under_way(aligned) if ends is None else np.isfinite(values[:, 0])
        if ends is not None:
            days_left = ends.get(region, np.nan) - aligned.cases.days
            chosen &= (days_left >= 1) & (days_left <= days)
        if chosen.any():
            rows[region] = values[chosen][:days].mean(axis=0)
    return pd.DataFrame.from_dict(rows, orient="index", columns=["r", "lower", "upper"])


def summary(
    fits: Mapping[str, Estimate], population: "pd.Series[float] | None" = None
) -> pd.DataFrame:
    """A row for each region: its last reliable estimate, and any warning about its reporting.

    `as_of` is the date of that R. `stopped_reporting` marks a region whose counts end in silence,
    or two weeks before the others'. `current` marks those to count as growing or shrinking now:
    they still report, and their R is at most three weeks older than the delay makes it.
    """
    require_estimates(fits)
    rows, today = {}, max(int(fit.cases.days[-1]) for fit in fits.values())
    for region, fit in fits.items():
        aligned, cases = fit.aligned(), fit.cases
        r, last = aligned.point, last_believed(aligned)
        defined = np.flatnonzero(_under_way(aligned))
        below_one = defined[r[defined] < 1]
        stopped = _has_stopped(fit, today)
        age = np.inf if last is None else today - cases.days[last]
        rows[region] = {
            "latest_r": np.nan if last is None else r[last],
            "as_of": None if last is None else cases.calendar.label(cases.days[last]),
            "prob_growing": np.nan if last is None else aligned.prob_above_one[last],
            "days_to_below_one": below_one[0] - defined[0] if len(below_one) else np.nan,
            "cases": np.nansum(cases.reported + cases.imported),
            "warning": "; ".join(_warnings(fit, age, stopped)),
            "stopped_reporting": stopped,
            "current": is_current(aligned, today),
        }
    table = pd.DataFrame.from_dict(rows, orient="index")
    table.insert(3, "initial_r", initial_r(fits)["r"])
    people = np.nan if population is None else population.reindex(table.index)
    table.insert(6, "cases_per_100k", 1e5 * table["cases"] / people)
    return table


def is_current(aligned: Estimate, today: int) -> bool:
    """Whether its last R says anything about today."""
    last = last_believed(aligned)
    if last is None or _has_stopped(aligned, today):
        return False
    return bool(today - aligned.cases.days[last] <= _STALE_DAYS + aligned.delay)


def _has_stopped(fit: Estimate, today: int) -> bool:
    return cleaning_of(fit).diagnosis.has_stopped(today - fit.cases.first_day)


def _warnings(fit: Estimate, age: float, stopped: bool) -> Iterator[str]:
    counts, diagnosis = fit.cases.reported, cleaning_of(fit).diagnosis
    if stopped:
        yield "stopped reporting"
    if age == np.inf:
        yield "too few cases"
    elif age > _STALE_DAYS:
        yield f"latest R is {age} days old"
    if diagnosis.mostly_skipped[-_RECENT_DAYS:].any():
        yield "reports in batches"
    if corrections := int((counts < 0).sum()):
        yield counted(corrections, "downward revision")
    if diagnosis.backlogs.any() or diagnosis.leap.any():
        yield "a backlog reported in one day"


def agreement(
    first: Mapping[str, Estimate],
    second: Mapping[str, Estimate],
    min_days: int = 20,
    reliable_only: bool = True,
) -> "pd.Series[float]":
    """In each region, the correlation over time between two methods' R, dated by infection."""
    one, other = (r_by_region(fits, reliable_only) for fits in (first, second))
    one, other = one.align(other, join="inner")
    both = one.notna() & other.notna()
    enough = (both.sum() >= min_days) & (one[both].std() > 0) & (other[both].std() > 0)
    if not enough.any():
        raise InputError(f"No region has {min_days} days with an estimate from both methods.")
    return one.loc[:, enough].corrwith(other.loc[:, enough]).rename("correlation")


def calibrate_kalman(
    cases: pd.DataFrame, kalman: Method | None = None, executor: Executor | None = None
) -> Kalman:
    """A Kalman estimator whose priors are learnt from many regions, as in appendix A.7."""
    kalman = as_estimator(kalman or Kalman)
    if not isinstance(kalman, Kalman):
        raise InputError(f"Only Kalman has these priors to calibrate, not {kalman.title}.")
    fits = fit_regions(kalman.replace(inference="mle", smoothed=True), cases, executor)
    variances = np.array(
        [
            [fit.details[key] for key in ("noise_variance", "signal_to_noise")]
            for fit in fits.values()
        ]
    )
    # A fit with no noise has an unbounded precision and ratio, which would swamp every moment.
    noise, ratio = variances.reshape(-1, 2).T
    variances = variances[(noise > _LEAST_NOISE_VARIANCE) & (ratio < _LARGEST_SIGNAL_TO_NOISE)]
    if len(variances) < _FEWEST_TO_CALIBRATE:
        raise InputError(
            f"Calibration needs {_FEWEST_TO_CALIBRATE} regions that can be fitted, "
            f"and has {len(variances)}."
        )
    precision, signal = gamma_prior(1 / variances[:, 0]), gamma_prior(variances[:, 1])
    return kalman.replace(
        precision_shape=precision[0],
        precision_rate=precision[1],
        signal_shape=signal[0],
        signal_rate=signal[1],
    )


def gamma_prior(values: Floats) -> tuple[float, float]:
    """The shape and rate with these values' mean and three times their variance."""
    variance = _PRIOR_VARIANCE_INFLATION * values.var(ddof=1)
    if variance == 0:
        raise InputError("The regions all give the same estimates, so no prior can be fitted.")
    return float(values.mean() ** 2 / variance), float(values.mean() / variance)
