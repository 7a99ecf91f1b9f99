"""What `fit` does for every method about faults in the reporting: it marks R, and says why."""

from collections.abc import Iterator

import numpy as np

from rtwidgets.core.arrays import Bools, runs
from rtwidgets.core.cases import Cases, notes_on_days
from rtwidgets.core.estimate import Estimate, revised
from rtwidgets.core.lags import GenerationTime
from rtwidgets.core.notes import Note
from rtwidgets.core.quality.diagnosis import Diagnosis
from rtwidgets.core.weekly import WEEK

# A wrong count distorts the infection pressure until what is left of it is this share of a day's.
_NEGLIGIBLE_SHARE = 0.05
# Following a still larger backlog would only reach into the generation time's doubtful tail.
_LARGEST_EXCESS = 100
# For a method that has no generation time: about as long as for COVID-19's.
_DAYS_WITHOUT_GENERATION = 10
_REMEDIES = {
    "in_python": "Correct those days with rt.nowcast, give Renewal their completeness, or leave "
    "them out.",
    "on_page": "Adding dates of report to the file would let us correct those days.",
}


def with_faults_marked(
    estimate: Estimate, diagnosis: Diagnosis, generation: GenerationTime | float | None
) -> Estimate:
    """Return the estimate with a reason on each day that rests on a fault. No value changes."""
    cases, handled = estimate.cases, estimate._allowed_for
    faults = {
        "silence": diagnosis.silence,
        "backlog": diagnosis.backlogs & ~handled,
        "final_leap": diagnosis.leap & ~handled,
        "final_fall": diagnosis.fall & ~handled,
        "recent_onsets": diagnosis.recent_onsets & ~handled,
        "batches": diagnosis.catch_ups & ~handled,
    }
    # A trailing window, whose middle is `lag` days back, holds a count for twice that.
    window = 2 * max(round(estimate.lag), 0)
    reasons = {}
    for reason, faulty in faults.items():
        if not faulty.any():
            continue
        reasons[reason] = np.zeros(len(cases), bool)
        for days in runs(faulty):
            # Totals are shared among days along a smooth curve, so a fault bends the one before.
            bent = int(cases.spans[days.start - 1]) if cases.weekly[max(days.start - 1, 0)] else 0
            first = max(days.start - bent - estimate._looks_ahead, 0)
            stop = days.stop + window + days_felt(generation, _excess(cases, days))
            reasons[reason][first:stop] = True
    notes = _notes(cases, diagnosis, handled)
    return revised(estimate, reasons=reasons, notes=notes, _diagnosis=diagnosis)


def days_felt(generation: GenerationTime | float | None, excess: float = 1) -> int:
    """For how many days a count matters to the infection pressure, or to the number infectious.

    `excess` is the size of the count, as a multiple of an ordinary day's count.
    """
    if generation is None:
        return _DAYS_WITHOUT_GENERATION
    if isinstance(generation, GenerationTime):
        return int(np.searchsorted(np.cumsum(generation.pmf), 1 - _NEGLIGIBLE_SHARE / excess))
    # In an SIR model, `generation` days' cases are infectious, and 1 / `generation` recover daily.
    return round(generation * np.log(max(excess / generation, 1) / _NEGLIGIBLE_SHARE))


def _excess(cases: Cases, days: slice) -> float:
    """The cases on these days, as a multiple of a day's count in the week after them."""
    later = cases.counts[days.stop : days.stop + WEEK]
    ordinary = max(later.mean(), 1) if len(later) else np.inf
    return float(min(max(cases.counts[days].sum() / ordinary, 1), _LARGEST_EXCESS))


def _notes(cases: Cases, diagnosis: Diagnosis, handled: Bools) -> Iterator[Note]:
    def treatment(days: Bools) -> str:
        if not (days & ~handled).any():
            return "The fit leaves those counts out."
        return "R is marked unreliable where it rests on those counts."

    yield from notes_on_days(
        cases,
        "final_fall",
        diagnosis.fall,
        "The counts fall abruptly at the end, on {days}. The last reports are often incomplete, or "
        "cut by a holiday, so the fall is not yet believed. If it is real, R is lower. "
        + treatment(diagnosis.fall),
        **_REMEDIES,
    )
    yield from notes_on_days(
        cases,
        "recent_onsets",
        diagnosis.recent_onsets,
        "The cases are counted by date of onset, so the last days are incomplete until their cases "
        "are reported. The newest R is marked unreliable, and R on the days before may be too low.",
        **({} if diagnosis.fall.any() else _REMEDIES),
    )
    yield from notes_on_days(
        cases,
        "final_leap",
        diagnosis.leap,
        "The counts leap on {days}. That is taken for a backlog until later reports confirm it. If "
        "it is real, R is higher. " + treatment(diagnosis.leap),
    )
    yield from notes_on_days(
        cases,
        "backlog",
        diagnosis.backlogs,
        "The counts on {days} stand far above those around them, as a backlog or a single event "
        "does. " + treatment(diagnosis.backlogs),
    )
    yield from notes_on_days(
        cases,
        "catch_up",
        diagnosis.catch_ups & ~handled,
        "The reports on {days} catch up on days that had none. R is marked unreliable where it "
        "rests on those counts.",
    )
    yield from notes_on_days(
        cases,
        "silence",
        diagnosis.silence,
        "The counts drop abruptly to zero on {days}, after steady reports. It looks as if the "
        "reporting stopped, and not the epidemic, so R is marked unreliable there and nearby.",
    )
