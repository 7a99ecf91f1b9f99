"""Which days of a fit to believe, and the notes that say why not."""

from collections.abc import Iterator

import numpy as np

from rtwidgets.core.arrays import Bools, Floats, centred_sum, moved_back, runs
from rtwidgets.core.cases import Cases
from rtwidgets.core.estimate import FEWEST_RELIABLE_CASES
from rtwidgets.core.quality.diagnosis import faults_of
from rtwidgets.core.quality.patterns import far_apart
from rtwidgets.core.weekly import WEEK
from rtwidgets.estimators.renewal.observations import Observations
from rtwidgets.estimators.renewal.timeline import Timeline

_HALF_WEEK = WEEK // 2
# With fewer reported days in the fortnight around it, a day's R is mostly the prior's.
_FEWEST_REPORTED_DAYS = 4
# An R this many times that of the months around it is more likely an artefact...
_SPIKE_FACTOR = 3.0
# ...if it is also above what sustained spread usually reaches.
_SPIKE_LEAST_R = 4.0
# Long enough, on each side, for a real wave to be the smaller part.
_SPIKE_REACH_DAYS = 30
# An outbreak's first generations have no earlier level, and may really be explosive...
_GENERATIONS_BEFORE_A_SPIKE = 2
# ...but cases that double faster than this are being found, not caused.
_PLAUSIBLE_DOUBLING_DAYS = 3
# Of log R next to a fall that was set aside, fading over the week before: a typical revision there.
_DOUBT_SD = 0.08
# A week's counts are not explained if they and the fit differ by this factor.
_MISFIT_FACTOR = 1.5


def supported(
    cases: Cases, seen: Observations, infections: Floats, days: Timeline, warm_up: float
) -> Bools:
    """Days past warm-up whose infections are numerous, and mostly reported already."""
    day = np.arange(len(cases))
    reported = (seen.merged | (cases.observed & ~seen.unreported)) & ~seen.left_out
    telling = np.flatnonzero(np.isfinite(seen.counts) & ~(seen.disturbed & (seen.spans == 1)))
    last_telling = telling[-1] if len(telling) else -1
    return (
        (day >= days.first + warm_up)
        & (day <= last_telling - days.delay)
        & (centred_sum(moved_back(seen.guessed, days.delay, fill=False), _HALF_WEEK) == 0)
        & (infections >= 1)
        & (centred_sum(np.nan_to_num(infections), _HALF_WEEK) >= FEWEST_RELIABLE_CASES)
        & (centred_sum(moved_back(reported, days.delay, fill=False), WEEK) >= _FEWEST_REPORTED_DAYS)
    )


def variance_of_doubt(cases: Cases, seen: Observations, days: Timeline) -> Floats:
    """What to add to the variance of log R, since a fall that was set aside may be partly real."""
    set_aside = seen.dip | (faults_of(cases).fall & seen.left_out)
    if not set_aside.any():
        return np.zeros(len(cases))
    days_before = np.maximum(np.argmax(set_aside) - days.delay - np.arange(len(cases)), 0)
    return (_DOUBT_SD * np.maximum(1 - days_before / WEEK, 0)) ** 2


def spikes(log_r: Floats, days: Timeline, generation_days: float) -> Bools:
    """Stretches in which R stands far above its level both before and after."""
    found = np.zeros(len(log_r), bool)
    for high in runs(log_r > np.log(_SPIKE_LEAST_R)):
        peak = high.start + int(np.argmax(log_r[high]))
        is_early = peak < days.first + _GENERATIONS_BEFORE_A_SPIKE * generation_days
        doubling_days = generation_days * np.log(2) / log_r[peak]
        if not (is_early and doubling_days >= _PLAUSIBLE_DOUBLING_DAYS):
            around = log_r[max(peak - _SPIKE_REACH_DAYS, 0) : peak + _SPIKE_REACH_DAYS + 1]
            found[high] = log_r[peak] > np.nanmedian(around) + np.log(_SPIKE_FACTOR)
    return found


def unexplained(seen: Observations, fitted: Floats) -> Bools:
    """Days of report in the middle of a week whose counts lie far from the fit."""
    ends = np.flatnonzero(np.isfinite(seen.counts) & ~seen.disturbed)
    totals, expected = np.concatenate([[0.0], np.nancumsum(fitted)]), np.zeros(len(fitted))
    expected[ends] = totals[ends + 1] - totals[ends + 1 - seen.spans[ends]]
    counted = np.where(expected > 0, seen.counts, 0)
    return far_apart(counted, expected, _HALF_WEEK, _MISFIT_FACTOR)


def reporting_notes(cases: Cases, seen: Observations, holidays: Bools) -> Iterator[str]:
    """What was done to the counts, apart from what `fit` says for every method."""
    faults = faults_of(cases)
    if (missing := np.isnan(cases.reported)).any():
        yield f"Not reported on {cases.describe_days(missing)}. The model bridges such days."
    if (negative := cases.reported < 0).any():
        yield f"Negative corrections on {cases.describe_days(negative)} were taken as not reported."
    if seen.merged.any():
        yield (
            f"The counts look batched on {cases.describe_days(seen.merged)}. Days with next to "
            "no cases were merged with the report that followed."
        )
    if (unreported := seen.unreported & ~faults.silence).any():
        yield (
            f"The counts drop abruptly to nothing on {cases.describe_days(unreported)}, "
            "with no report after. Those days were taken as not reported."
        )
    is_named = faults.backlogs | faults.leap | faults.fall
    unnamed = np.zeros(len(cases), bool)
    for days in runs(seen.left_out):
        unnamed[days] = not is_named[days].any()
    if unnamed.any():
        yield (
            f"The batches that cover {cases.describe_days(unnamed)} are far too large for those "
            "days, and were left out as backlogs."
        )
    if seen.dip.any():
        yield (
            f"The counts dip on {cases.describe_days(seen.dip)} and then bounce back, as after a "
            "holiday. That was taken as reporting and not as transmission."
        )
    if holidays.any():
        yield (
            f"Holidays fall on {cases.describe_days(holidays)}. A dip on them, and the catch-up "
            "after, were taken as reporting and not as transmission."
        )


def fit_notes(cases: Cases, outliers: Bools, spiking: Bools, misfit: Bools) -> Iterator[str]:
    if outliers.any():
        yield f"Outliers on {cases.describe_days(outliers)} were given little weight."
    if spiking.any():
        yield (
            f"R spikes on {cases.describe_days(spiking)}, which are marked unreliable. The "
            "cause is usually a change in reporting, or a single event."
        )
    if misfit.any():
        yield (
            f"The fit does not explain the counts around {cases.describe_days(misfit)}, so R is "
            "marked unreliable there. Check the generation time and the reports, or compare "
            "with Cori."
        )
