"""Which days of a fit to believe, and the notes that say why not."""

from collections.abc import Iterator

import numpy as np

from rtwidgets.core.arrays import Bools, Floats, centred_sum, moved_back, runs
from rtwidgets.core.cases import Cases, notes_on_days
from rtwidgets.core.holidays import Holidays
from rtwidgets.core.notes import Note
from rtwidgets.core.quality.diagnosis import Diagnosis
from rtwidgets.core.quality.patterns import far_apart
from rtwidgets.core.reasons import FEWEST_RELIABLE_CASES
from rtwidgets.core.weekly import WEEK
from rtwidgets.estimators.common_notes import gap_notes
from rtwidgets.estimators.renewal.model_days import ModelDays
from rtwidgets.estimators.renewal.observations import Observations

_HALF_WEEK = WEEK // 2
# With fewer reported days in the fortnight around it, a day's R is mostly the prior's.
_FEWEST_REPORTED_DAYS = 4
# An R this many times that of the months around it is more likely an artefact...
_SPIKE_FACTOR = 3.0
# ...if it is also above what sustained spread usually reaches.
_SPIKE_LEAST_R = 4.0
# The days on each side that give the usual R. A real wave fills less than half of them.
_SPIKE_REACH_DAYS = 30
# An outbreak's first generations have no earlier level, and may really be explosive...
_GENERATIONS_BEFORE_A_SPIKE = 2
# ...but cases that double faster than this are being found, not caused.
_PLAUSIBLE_DOUBLING_DAYS = 3
# The sd added to log R next to a fall that was set aside: about how much R is later revised there.
# It fades to nothing over the week before the fall.
_DOUBT_SD = 0.08
# A week's counts are not explained if they and the fit differ by this factor.
_MISFIT_FACTOR = 1.5


def lacking_support(
    cases: Cases, diagnosis: Diagnosis, seen: Observations, infections: Floats, days: ModelDays
) -> dict[str, Bools]:
    """The days whose infections are few, or mostly not reported, by reason."""

    def by_infection(days_of_report: Bools) -> Bools:
        return moved_back(days_of_report, days.delay, fill=False)

    reported = (diagnosis.batches | (cases.observed & ~diagnosis.unreported)) & ~seen.left_out
    informative = np.flatnonzero(np.isfinite(seen.counts) & ~(seen.disturbed & (seen.spans == 1)))
    last_informative = informative[-1] if len(informative) else -1
    too_recent = np.arange(len(cases)) > last_informative - days.delay
    in_the_week = centred_sum(np.nan_to_num(infections), _HALF_WEEK)
    reasons = {
        "too_recent": too_recent,
        "batches": centred_sum(by_infection(diagnosis.long_batches), _HALF_WEEK) > 0,
        "few_cases": (infections < 1) | (in_the_week < FEWEST_RELIABLE_CASES),
        "gaps": ~too_recent & (centred_sum(by_infection(reported), WEEK) < _FEWEST_REPORTED_DAYS),
    }
    # If the last reports were left out, that fault is why the newest days are too recent to show.
    for reason, fault in (("final_fall", diagnosis.fall), ("final_leap", diagnosis.leap)):
        if (fault & seen.left_out).any():
            reasons[reason] = too_recent
    return reasons


def variance_of_doubt(diagnosis: Diagnosis, seen: Observations, days: ModelDays) -> Floats:
    """What to add to the variance of log R, since a fall that was set aside may be partly real."""
    set_aside = seen.dip | (diagnosis.fall & seen.left_out)
    if not set_aside.any():
        return np.zeros(len(set_aside))
    days_before = np.maximum(np.argmax(set_aside) - days.delay - np.arange(len(set_aside)), 0)
    return (_DOUBT_SD * np.maximum(1 - days_before / WEEK, 0)) ** 2


def spikes(log_r: Floats, days: ModelDays, generation_days: float) -> Bools:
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


def reporting_notes(cases: Cases, diagnosis: Diagnosis, seen: Observations) -> Iterator[Note]:
    """What was done to the counts, apart from what `fit` says for every method."""
    yield from gap_notes(cases, "is bridged by the model")
    yield from notes_on_days(
        cases,
        "batches",
        diagnosis.batches,
        "The counts look batched on {days}. Days with next to no cases were merged with the report "
        "that followed.",
    )
    yield from notes_on_days(
        cases,
        "report_never_came",
        diagnosis.unreported & ~diagnosis.silence,
        "The counts drop abruptly to nothing on {days}, with no report after. Those days were "
        "taken as not reported.",
    )
    yield from notes_on_days(
        cases,
        "dip",
        seen.dip,
        "The counts dip on {days} and then bounce back, as after a holiday. That was taken as "
        "reporting and not as transmission.",
    )


def holiday_notes(cases: Cases, calendar: Holidays, holidays: Bools) -> Iterator[Note]:
    if calendar and not holidays.any():
        words = f"The calendar ({calendar.brief}) has no holiday within these dates."
        yield Note("no_holidays", words)
    yield from notes_on_days(
        cases,
        "holidays",
        holidays,
        "Holidays fall on {days}. A dip on them, and the catch-up after, were taken as reporting "
        "and not as transmission.",
    )


def fit_notes(cases: Cases, outliers: Bools, spiking: Bools, misfit: Bools) -> Iterator[Note]:
    words = "Outliers on {days} were given little weight."
    yield from notes_on_days(cases, "outliers", outliers, words)
    yield from notes_on_days(
        cases,
        "spike",
        spiking,
        "R spikes on {days}, which are marked unreliable. The cause is usually a change in "
        "reporting, or a single event.",
    )
    yield from notes_on_days(
        cases,
        "poor_fit",
        misfit,
        "The fit does not explain the counts around {days}, so R is marked unreliable there. Check "
        "the generation time and the reports, or compare with Cori.",
    )
