"""What `fit` does for every method about faults in the reporting: it marks R, and says why."""

from collections.abc import Iterator

import numpy as np

from rtwidgets.core.arrays import Bools, runs
from rtwidgets.core.cases import Cases
from rtwidgets.core.estimate import Estimate
from rtwidgets.core.lags import GenerationTime
from rtwidgets.core.quality.diagnosis import CompleteCases, Faults, faults_of
from rtwidgets.core.weekly import WEEK

# Counts by onset are short for about a week, until cases are tested and reported, seen or not.
_DAYS_DOUBTED_BY_ONSET = 7
# A wrong count distorts the infection pressure until what is left of it is this share of a day's.
_NEGLIGIBLE_SHARE = 0.05
# Following a still larger backlog would only reach into the generation time's doubtful tail.
_LARGEST_EXCESS = 100
# For a method that has no generation time: about as long as for COVID-19's.
_DAYS_WITHOUT_GENERATION = 10
_REMEDIES = (
    "Give Renewal the completeness of those days, correct them with a nowcast, or leave them out."
)


def safeguarded(
    estimate: Estimate, generation: GenerationTime | float | None, knows_completeness: bool
) -> Estimate:
    """With the days that rest on a faulty report marked unreliable. No value changes."""
    cases = estimate.cases
    faults, allowed_for = faults_of(cases), estimate._allowed_for
    is_complete = knows_completeness or isinstance(cases, CompleteCases)
    fall = faults.fall & (not is_complete)
    newest = np.zeros(len(cases), bool)
    if cases.by_onset and not is_complete:
        last = np.flatnonzero(cases.observed)[-1]
        newest[max(last + 1 - max(_DAYS_DOUBTED_BY_ONSET, cases.spans[last]), 0) :] = True
    faulty = ((fall | newest | faults.leap | faults.backlogs) & ~allowed_for) | faults.silence
    notes = (*_fall_notes(cases, fall, newest, allowed_for), *_notes(cases, faults, allowed_for))
    if not notes:
        return estimate

    # A trailing window, whose middle is `lag` days back, holds a count for twice that.
    window = 2 * max(round(estimate.lag), 0)
    reliable = estimate._reliable.copy()
    for days in runs(faulty):
        # Sharing a faulty total among its days bends the total before it too.
        bent = int(cases.spans[days.start - 1]) if cases.weekly[max(days.start - 1, 0)] else 0
        first = max(days.start - bent - estimate._looks_ahead, 0)
        reliable[first : days.stop + window + days_felt(generation, _excess(cases, days))] = False
    reliable.flags.writeable = False
    return estimate._with(_reliable=reliable, notes=(*estimate.notes, *notes))


def days_felt(generation: GenerationTime | float | None, excess: float = 1) -> int:
    """For how long a count matters to the infection pressure, or to the number infectious.

    `excess` is its size, in ordinary days' counts.
    """
    if generation is None:
        return _DAYS_WITHOUT_GENERATION
    if isinstance(generation, GenerationTime):
        return int(np.searchsorted(np.cumsum(generation.pmf), 1 - _NEGLIGIBLE_SHARE / excess))
    # The infectious are `generation` days' counts, and that share of them leaves each day.
    return round(generation * np.log(max(excess / generation, 1) / _NEGLIGIBLE_SHARE))


def _excess(cases: Cases, days: slice) -> float:
    later = cases.counts[days.stop : days.stop + WEEK]
    ordinary = max(later.mean(), 1) if len(later) else np.inf
    return float(min(max(cases.counts[days].sum() / ordinary, 1), _LARGEST_EXCESS))


def _treatment(days: Bools, allowed_for: Bools) -> str:
    if allowed_for[days].all():
        return "The fit does not take those counts at their word."
    return "R is marked unreliable where it rests on those counts."


def _fall_notes(cases: Cases, fall: Bools, newest: Bools, allowed_for: Bools) -> Iterator[str]:
    if fall.any():
        yield (
            f"The counts fall abruptly at the end, on {cases.describe_days(fall)}. The last "
            "reports are often incomplete, or cut by a holiday, so the fall is not yet believed; "
            f"if it is real, R is lower. {_treatment(fall, allowed_for)} {_REMEDIES}"
        )
    if newest.any():
        yield (
            "The cases are counted by date of onset, so the last days are incomplete until their "
            "cases are reported, and R seems to fall. The newest R is marked unreliable, and "
            f"that of the days before may be too low.{'' if fall.any() else ' ' + _REMEDIES}"
        )


def _notes(cases: Cases, faults: Faults, allowed_for: Bools) -> Iterator[str]:
    if faults.leap.any():
        yield (
            f"The counts leap on {cases.describe_days(faults.leap)}. That is taken for a backlog "
            "until later reports confirm it; if it is real, R is higher. "
            f"{_treatment(faults.leap, allowed_for)}"
        )
    if faults.backlogs.any():
        yield (
            f"The counts on {cases.describe_days(faults.backlogs)} stand far above those around "
            f"them, as a backlog or a single event does. {_treatment(faults.backlogs, allowed_for)}"
        )
    if faults.silence.any():
        yield (
            f"The counts drop abruptly to zero on {cases.describe_days(faults.silence)}, after "
            "steady reports. That looks like silence in the reporting, not a collapse, so R is "
            "marked unreliable there and nearby."
        )
