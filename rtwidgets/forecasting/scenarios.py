"""What the cases would do if R followed a given course. Scenarios, not predictions."""

import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from rtwidgets.core.arrays import Floats, placed
from rtwidgets.core.cases import Cases
from rtwidgets.core.days import number_days
from rtwidgets.core.errors import InputError
from rtwidgets.core.estimate import Estimate, as_computed, cleaning_of, tail_probabilities
from rtwidgets.core.estimator import assumed_generation
from rtwidgets.core.lags import FittedLags, GenerationTime
from rtwidgets.core.notes import Note, for_page
from rtwidgets.core.outlook import Outlook
from rtwidgets.core.parameters import Parameter, number
from rtwidgets.core.result import Result
from rtwidgets.core.sentences import assumptions, lag_words, last_believed
from rtwidgets.forecasting.prediction.noise import unbatched_noise
from rtwidgets.forecasting.prediction.prediction import require_estimate
from rtwidgets.simulate.inputs import daily, generator

if TYPE_CHECKING:
    from rtwidgets.charts.figure_content import FigureContent

_SIMULATIONS = 2000
_MOST_CASES = 1e12
# Few epidemics keep up a higher R than this.
_HIGH_R = 4
_Z_95 = 1.959964


@dataclass(frozen=True, eq=False, repr=False)
class Forecast(Result):
    """One scenario's cases, without a weekday pattern."""

    notes: tuple[Note, ...]
    _past: Cases
    _assumed: str
    _index: "pd.Index[Any]"
    _r: Floats
    _expected: Floats
    _simulated: Floats
    """Shape (simulations, days)."""

    def to_frame(self, level: float = 0.95) -> pd.DataFrame:
        """By day: r; cases, lower, upper; and the same three for the cumulative cases."""
        tails = tail_probabilities(level)
        lower, upper = np.quantile(self._simulated, tails, axis=0)
        total_lower, total_upper = np.quantile(self._simulated.cumsum(axis=1), tails, axis=0)
        columns = {
            "r": self._r,
            "cases": self._expected,
            "lower": lower,
            "upper": upper,
            "cumulative": self._expected.cumsum(),
            "cumulative_lower": total_lower,
            "cumulative_upper": total_upper,
        }
        return pd.DataFrame(columns, index=self._index.copy())

    def _summary(self) -> list[str]:
        place = f", {self._past.name}" if self._past.name else ""
        return [f"Scenario{place}", self._answer(), self._assumed]

    def _answer(self) -> str:
        total = self.to_frame().iloc[-1]
        limits = f"{total['cumulative_lower']:,.0f} to {total['cumulative_upper']:,.0f}"
        first, last = self._r[[0, -1]]
        course = f"of {first:.2f}" if np.ptp(self._r) == 0 else f"from {first:.2f} to {last:.2f}"
        return (
            f"With R {course}, there would be {total['cumulative']:,.0f} "
            f"{self._past.counted.lower()} (95%: {limits}) in the next {len(self._r)} days."
        )

    def _figure_content(self) -> "FigureContent":
        from rtwidgets.charts.options import ChartOptions
        from rtwidgets.charts.outlook import counts_figure_content, outlook_timeline

        ahead = self.to_frame()[["cases", "lower", "upper"]]
        outlook = Outlook(self._past, prediction=ahead, prediction_name="Scenario")
        caption = [self._assumed, *map(for_page, self.notes)]
        charts = outlook_timeline(outlook, None, ChartOptions())
        return counts_figure_content(charts, "Scenario", self._answer(), caption)


def forecast(
    estimate: Estimate,
    r: Any = None,
    *,
    days: int = 28,
    generation: GenerationTime | FittedLags | None = None,
    seed: int = 0,
) -> Forecast:
    """Project the cases that follow an estimate, under a scenario for R.

    r
        None keeps the last reliable R, with its uncertainty. A number holds from tomorrow. A dict
        such as {"2020-07-15": 0.7} steps on each date. A list or Series gives a value for each day.
    days
        How far ahead to go.
    generation
        By default the estimator's own, or the one that its days infectious imply.
    """
    require_estimate(estimate, "forecast")
    days, random = number("days", days, 1, 365, int), generator(seed)
    generation_time = _generation(generation, estimate)
    cases, weights = estimate.cases, generation_time.pmf
    scenario = _scenario(r, estimate, days)
    # Reports trail infections, so the coming days' reports still show the old R.
    lag = estimate.delay
    felt = placed(scenario[: max(days - lag, 0)], min(lag, days), days)
    words = "This is what would follow if R took this course. It is not a prediction."
    notes = [Note("scenario", words), *_notes_on_a_high_r(r, scenario, estimate)]
    if np.isnan(felt).any():
        current, draws, note = _current_r(estimate, random)
        notes.append(note)
    else:
        current, draws = np.nan, np.zeros(_SIMULATIONS)
    if lag and r is not None:
        words = f"A change in R shows in the cases {lag} days later, after the reporting delay."
        notes.append(Note("delayed_effect", words))

    paths = np.where(np.isnan(felt), np.r_[current, draws][:, None], felt)
    history = _history(estimate)
    if estimate.kind == "case":
        # A case R belongs to the infectors. Earlier cases keep their estimated R, and today's cases
        # are the first to take the scenario's R.
        computed = as_computed(estimate)
        past = pd.Series(computed.point).where(computed.reliable).ffill().fillna(1).to_numpy()
        pressure = _pressure(np.r_[(history * past)[:-1], 0], weights, days)
        pressure = pressure + paths[:, :1] * _pressure(history[-1:], weights, days)
        infections = _project(pressure, weights, np.ones_like(paths), paths, random)
    else:
        pressure = np.tile(_pressure(history, weights, days), (len(paths), 1))
        infections = _project(pressure, weights, paths, np.ones_like(paths), random)
    # Real reports scatter more than the epidemic does, by about as much as they have lately.
    reports = unbatched_noise(cases, cleaning_of(estimate).diagnosis).scattered(
        infections[1:], random
    )
    index = cases.calendar.index(cases.days[-1] + np.arange(1, days + 1))
    course = np.where(np.isnan(scenario), current, scenario)
    assumed = assumptions(estimate)
    if generation is not None:
        assumed += f" The scenario uses a generation time of {lag_words(generation_time)}."
    return Forecast(tuple(notes), cases, assumed, index, course, infections[0], reports)


def _notes_on_a_high_r(r: object, scenario: Floats, estimate: Estimate) -> Iterator[Note]:
    """Warn of an R that may have been meant as days, as the 14 is in `predict(estimate, 14)`."""
    highest = np.nanmax(scenario, initial=0)
    if highest > max(_HIGH_R, estimate.point[estimate.reliable].max(initial=0)):
        is_days = isinstance(r, Integral)
        note = Note(
            "high_r",
            f"An R of {highest:g} is higher than any estimated from these cases, and the scenario "
            "never runs out of people to infect.",
            in_python=f"The second argument is R. For {r} days, write days={r}." if is_days else "",
        )
        if is_days:
            warnings.warn(note, stacklevel=3)
        yield note


def _generation(given: GenerationTime | FittedLags | None, estimate: Estimate) -> GenerationTime:
    if given is not None:
        return Parameter("generation", GenerationTime, None).validate(given)
    if estimate.estimator and (generation := assumed_generation(estimate.estimator)):
        return generation
    raise InputError(
        Note(
            "no_generation_time",
            f"{estimate.title} has no generation time of its own.",
            in_python="Give generation.",
            on_page="Choose another method for the scenarios.",
        )
    )


def _scenario(r: Any, estimate: Estimate, days: int) -> Floats:
    """R on each coming day; NaN where it is unchanged."""
    values, tomorrow = np.full(days, np.nan), estimate.cases.days[-1] + 1
    if isinstance(r, Mapping | pd.Series):
        steps, calendar = pd.Series(r), estimate.cases.calendar
        starts, own = number_days(steps.index)
        if len(steps) and (own != calendar or starts.min() < tomorrow):
            raise InputError(f"A scenario's days must be {calendar.words(tomorrow)} or later.")
        for start, value in sorted(zip(starts, steps, strict=True)):
            values[start - tomorrow :] = number("r", value, 0, 100)
    elif np.ndim(r) == 0 and r is not None:
        values[:] = number("r", r, 0, 100)
    elif r is not None:
        values = daily("r", r, days)
    return values


def _current_r(estimate: Estimate, random: np.random.Generator) -> tuple[float, Floats, Note]:
    """The last reliable R, and draws that have its 95% interval."""
    last = last_believed(estimate)
    if last is None:
        raise InputError(
            Note(
                "no_reliable_r",
                "No day has a reliable R to carry on from.",
                in_python="Give r for every day.",
                on_page="Choose a day with more cases before it, or another method.",
            )
        )
    scores = random.standard_normal(_SIMULATIONS) / _Z_95
    point = estimate.point[last]
    below, above = (np.nan_to_num(abs(bound[last] - point)) for bound in estimate.interval(0.95))
    when = estimate.cases.calendar.words(estimate.cases.days[last])
    words = f"Unchanged means an R of {point:.2f}, as on {when}, the last reliable day."
    note = Note("unchanged_r", words, days=estimate.cases.index[[last]])
    return point, np.maximum(point + scores * np.where(scores < 0, below, above), 0), note


def _history(estimate: Estimate) -> Floats:
    """The counts as the method cleaned them, so that a last dump or gap does not set the level."""
    diagnosis, smoothed, _ = cleaning_of(estimate)
    known = np.where(np.isfinite(smoothed), smoothed, diagnosis.mended(estimate.cases.counts))
    return known + np.maximum(estimate.cases.imported, 0)


def _pressure(history: Floats, weights: Floats, days: int) -> Floats:
    """The infection pressure that past cases put on each of the coming days."""
    return np.nan_to_num(placed(np.convolve(history, weights)[len(history) :][:days], 0, days))


def _project(
    pressure: Floats,
    weights: Floats,
    by_day: Floats,
    by_infector: Floats,
    random: np.random.Generator,
) -> Floats:
    """Run the renewal equation forwards. Row 0 is the exact mean; the other rows are Poisson draws.

    An instantaneous R goes in `by_day`, and a case R in `by_infector`. The other array holds ones.
    """
    counts, days = np.empty_like(pressure), pressure.shape[1]
    for day in range(days):
        rates = np.minimum(by_day[:, day] * pressure[:, day], _MOST_CASES)
        counts[0, day], counts[1:, day] = rates[0], random.poisson(rates[1:])
        reach = weights[1 : days - day]
        pressure[:, day + 1 : day + 1 + len(reach)] += np.outer(
            counts[:, day] * by_infector[:, day], reach
        )
    return counts
