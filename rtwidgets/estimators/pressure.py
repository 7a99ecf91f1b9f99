"""What the methods built on the renewal equation share: infection pressure, and its limits."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from rtwidgets.core.arrays import Bools, Floats, trailing_sum
from rtwidgets.core.cases import Cases, notes_on_days
from rtwidgets.core.errors import InputError
from rtwidgets.core.estimate import Estimate
from rtwidgets.core.lags import GenerationTime
from rtwidgets.core.notes import Note
from rtwidgets.core.parameters import parameter
from rtwidgets.core.quality import patterns
from rtwidgets.core.quality.diagnosis import diagnose
from rtwidgets.core.reasons import FEWEST_RELIABLE_CASES
from rtwidgets.core.views import Line, View
from rtwidgets.core.weekly import WEEK
from rtwidgets.estimators.common_notes import daily_count_notes, gap_notes

# With less of the generation time behind it, a window overstates R by more than 5%.
SHARE_OF_GENERATION_NEEDED = 0.95
# At this multiple of the Poisson variance, a 95% interval holds the truth only 3 times in 4.
_PLAIN_OVERDISPERSION = 3


def generation_parameter(preset: str = "covid19") -> Any:
    return parameter(
        GenerationTime.preset(preset),
        label="Generation time",
        help="Days from one infection to the next in a chain of transmission.",
    )


def window_parameter(default: int) -> Any:
    return parameter(
        default,
        min=1,
        max=365,
        slider=(1, 28),
        label="Window (days)",
        help="R is taken as constant over this many days. Longer is smoother, but slower to react.",
    )


def days_infectious_parameter(default: float) -> Any:
    """In the SIR model this is the mean generation time too."""
    return parameter(
        default,
        min=1.1,
        max=100,
        slider=(2, 25),
        step=0.1,
        label="Days infectious",
        help="How long a case stays infectious, on average. Longer moves R away from 1.",
        role="generation",
    )


def uncertainty_parameter(moment: str) -> Any:
    return parameter(
        0.0,
        min=0,
        max=30,
        slider=(0, 3),
        step=0.1,
        label=f"Uncertainty in the {moment} (days)",
        help=f"Standard error of the generation time's {moment}. It widens the intervals.",
        advanced=True,
    )


def infectors(cases: Cases) -> Floats:
    """Everyone who can infect others, by day: local and imported cases."""
    return cases.counts + np.maximum(cases.imported, 0)


def infection_pressure(cases: Cases, generation: GenerationTime) -> Floats:
    """The cases expected on each day if R were 1: past cases weighted by the generation time."""
    return np.convolve(infectors(cases), generation.pmf[: len(cases)])[: len(cases)]


def view(estimate: Estimate) -> View:
    return View(over_cases=[Line("Infection pressure", estimate.details["pressure"])])


@dataclass(frozen=True)
class WindowSums:
    """Local cases and infection pressure over trailing windows, on observed days only."""

    daily_pressure: Floats
    cases: Floats
    pressure: Floats
    reasons: dict[str, Bools]

    @classmethod
    def of(cls, cases: Cases, generation: GenerationTime, window: int) -> "WindowSums":
        daily_pressure = infection_pressure(cases, generation)
        total = trailing_sum(cases.counts * cases.observed, window)
        pressure = trailing_sum(daily_pressure * cases.observed, window)
        has_cases = (
            # On cases alone, the reliable days of a small outbreak would be just its peaks.
            (np.maximum(total, pressure) >= FEWEST_RELIABLE_CASES)
            & (total >= FEWEST_RELIABLE_CASES / 2)
            & (pressure >= 1)
        )
        reasons = {"few_cases": ~has_cases, **window_reasons(cases, generation, window)}
        return cls(daily_pressure, total, pressure, reasons)


def window_reasons(cases: Cases, generation: GenerationTime, window: int) -> dict[str, Bools]:
    """The windows whose infectors precede the series, or that rest on filled gaps or batches."""
    started = np.cumsum(infectors(cases)) > 0
    share_seen = np.convolve(started, generation.pmf)[: len(cases)]
    past_gaps = np.convolve(~cases.observed, generation.pmf)[: len(cases)]
    gaps = np.maximum(trailing_sum(~cases.observed, window), trailing_sum(past_gaps, window))
    reasons = {
        "warm_up": trailing_sum(share_seen, window) / window < SHARE_OF_GENERATION_NEEDED,
        "gaps": gaps > window / 2,
    }
    if window % WEEK:  # whole weeks hold the same number of batches each
        reasons["batches"] = diagnose(cases).mostly_skipped
    return reasons


def require_days(cases: Cases, needed: int, because: str) -> None:
    if len(cases) < needed:
        raise InputError(
            f"The series is too short: it has {len(cases)} days, and {because} needs {needed}. "
            "Give more days, or shorten that."
        )


def data_notes(cases: Cases, gap_rule: str) -> Iterator[Note]:
    """What was done about gaps and corrections, and what the intervals leave out."""
    yield from gap_notes(cases, gap_rule)
    words = "Negative imported counts on {days} were taken as zero."
    yield from notes_on_days(cases, "negative_imported_counts", cases.imported < 0, words)
    yield from daily_count_notes(cases, "Use a window of whole weeks.")
    spread = patterns.dispersion(np.where(cases.weekly, np.nan, cases.reported))
    if spread > _PLAIN_OVERDISPERSION:
        yield Note(
            "overdispersed",
            f"The counts are overdispersed: from day to day they vary about {spread:,.0f} times as "
            "much as Poisson counts. The intervals allow for chance alone, so they are too narrow.",
        )


LEFT_OUT_OF_SUMS = (
    "is left out of the estimate, and adds to later infection pressure with a count interpolated "
    "from its neighbours"
)
