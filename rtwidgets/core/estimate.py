"""The result of a fit."""

import copy
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rtwidgets.core.arrays import Bools, Floats, frozen, moved_back, trailing_sum
from rtwidgets.core.cases import Cases
from rtwidgets.core.details import Details
from rtwidgets.core.errors import InputError
from rtwidgets.core.growth import doubling_times, growth_rate
from rtwidgets.core.lags import Delay, FittedLags
from rtwidgets.core.notes import Note, as_notes
from rtwidgets.core.quality.diagnosis import Diagnosis, diagnose
from rtwidgets.core.reasons import FEWEST_RELIABLE_CASES, HIGHEST_PLAUSIBLE_R, REASONS
from rtwidgets.core.result import Result
from rtwidgets.core.sentences import answer, assumptions, heading
from rtwidgets.core.uncertainty import Distribution, Normal, Widened, compacted
from rtwidgets.core.weekly import WEEK

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from rtwidgets.charts.options import GivenEvents
    from rtwidgets.core.estimator import Estimator
    from rtwidgets.widgets.single.plot import EstimatePlot

Kind = Literal["instantaneous", "case"]
# Unless a method says otherwise, it is taken to smooth over a week centred on its day.
_HALF_A_WEEK = 3
# Made once, since an index of text takes pandas as long as the rest of a frame.
_FRAME_COLUMNS = pd.Index(["r", "lower", "upper", "prob_above_one", "reliable"])


class Estimate(Result):
    """R over time, with its uncertainty. Immutable.

    Only an estimator's author calls the constructor. Each array has one value for each day of
    `cases`.

    r
        The point estimate; NaN (or infinite) where undefined.
    sd, distribution
        Normal errors, or any object with vectorised `ppf` and `sf` such as a frozen scipy
        distribution. With neither, there are no intervals.
    reasons, reliable
        The days that are unreliable for each reason, as in `{"warm_up": day < 7}`; or only the
        days that are reliable. With neither, a day needs ten cases in the past week.
    lag
        Days by which a value trails the counts that it describes, as a trailing window's does.
    shift
        Days of reporting delay by which the method dates its values back.
    modelled_delay
        Mean days of reporting delay that the values, as given, already allow for.
    looks_ahead
        How many later days' counts a value rests on: 0 for a trailing window. `fit` marks the days
        that rest on a faulty report. By default, it follows from `lag` and `modelled_delay`.
    allowed_for
        Days whose counts the method left out or corrected, so that a fault in them does no harm.
    smoothed_counts, set_aside
        The counts as the method would have them without faults, noise or weekdays; and the days on
        which those should replace the counts. Predictions and scenarios start from them.
    details
        The method's other results, by day of report. They are only for showing.
    estimator
        Only for a method that has a `fit` of its own. `Estimator.fit` fills it in.

    A subclass may set attributes of its own until it calls this constructor.
    """

    cases: Cases
    """The counts that were fitted."""
    estimator: "Estimator | None"
    """The method that made it."""
    kind: Kind
    """Whether it is an "instantaneous" or a "case" reproduction number."""
    _is_finished = False

    def __init__(
        self,
        cases: Cases,
        r: ArrayLike,
        *,
        sd: ArrayLike | None = None,
        distribution: Distribution | None = None,
        reliable: ArrayLike | None = None,
        notes: Iterable[str] = (),
        kind: Kind = "instantaneous",
        lag: float = 0,
        shift: int = 0,
        modelled_delay: float = 0,
        looks_ahead: float | None = None,
        allowed_for: ArrayLike | None = None,
        details: Mapping[str, Any] = MappingProxyType({}),
        estimator: "Estimator | None" = None,
        reasons: Mapping[str, ArrayLike] | None = None,
        smoothed_counts: ArrayLike | None = None,
        set_aside: ArrayLike | None = None,
    ) -> None:
        point = _per_day("r", r, cases)
        if sd is not None:
            distribution = Normal(point, _per_day("sd", sd, cases), floor=0)
        self.cases, self.estimator, self.kind = cases, estimator, kind
        self.notes = (*cases.notes, *as_notes(notes))
        self._r, self._distribution = point, distribution
        self._reasons = _given_reasons(cases, point, reliable, reasons)
        self._details = {
            k: frozen(v) if isinstance(v, np.ndarray) else v for k, v in details.items()
        }
        self._lag, self._modelled_delay = lag, round(modelled_delay)
        self._delay, self._days_moved_back = shift + round(modelled_delay), shift
        if looks_ahead is None:
            looks_ahead = max(modelled_delay - lag + _HALF_A_WEEK, 0)
        self._looks_ahead = round(looks_ahead)
        self._allowed_for = _days("allowed_for", allowed_for, cases)
        self._set_aside = _days("set_aside", set_aside, cases)
        self._smoothed_counts = _per_day("smoothed_counts", smoothed_counts, cases)
        self._diagnosis: Diagnosis | None = None
        self._nowcast_draws: Floats | None = None
        self._evaluated: dict[tuple[str, float], Floats] = {}
        self._is_finished = True

    def __setattr__(self, name: str, value: object) -> None:
        if self._is_finished:
            raise AttributeError("An Estimate cannot be changed.")
        super().__setattr__(name, value)

    def __delattr__(self, name: str) -> None:
        raise AttributeError("An Estimate cannot be changed.")

    @property
    def r(self) -> "pd.Series[float]":
        """The point estimate."""
        return pd.Series(self.point, self.cases.index, name="r")

    @property
    def details(self) -> Mapping[str, Any]:
        """What else the method worked out; its page in the docs lists the keys."""
        return Details(self._details, self)

    @property
    def title(self) -> str:
        """The method's title."""
        return self.estimator.title if self.estimator else "Unnamed"

    @property
    def point(self) -> Floats:
        """`r` as a plain array, with a value for each day of `cases`."""
        return self._dated(self._r)

    @property
    def reliable(self) -> Bools:
        """Whether each day's value is to be believed: true where `reasons` has none."""
        unreliable = np.logical_or.reduce([np.isnan(self._r), *self._reasons.values()])
        return moved_back(~unreliable, self._days_moved_back, fill=False)

    @property
    def reasons(self) -> pd.DataFrame:
        """Why each day is unreliable: a row for each day, and a column of Booleans for each reason.

        The columns, such as `warm_up` and `backlog`, are the same for every built-in method.
        """
        return pd.DataFrame(reasons_by_day(self), self.cases.index)

    @property
    def prob_above_one(self) -> Floats:
        """Each day's chance that R exceeds 1."""
        return self._evaluate("sf", 1.0)

    @property
    def lag(self) -> float:
        """Days by which the method's own values trail the counts that they describe."""
        return self._lag

    @property
    def delay(self) -> int:
        """Days from infection to report that the dates allow for."""
        return self._delay

    def interval(self, level: float = 0.95) -> tuple[Floats, Floats]:
        """Each day's lower and upper limit."""
        low, high = tail_probabilities(level)
        return self._evaluate("ppf", low), self._evaluate("ppf", high)

    def to_frame(self, level: float = 0.95) -> pd.DataFrame:
        """A row for every day: r, lower, upper, prob_above_one and reliable."""
        columns = self.point, *self.interval(level), self.prob_above_one, self.reliable
        frame = pd.DataFrame(dict(enumerate(columns)), index=self.cases.index, copy=False)
        frame.columns = _FRAME_COLUMNS.view()
        return frame

    def growth(self, level: float = 0.95) -> pd.DataFrame:
        """A row for every day: the daily growth `rate`, `lower` and `upper`; and `doubling_time`,
        `doubling_lower` and `doubling_upper`, in days. A negative time is a halving time.

        Where the rate's interval holds 0, the far limit of the time is infinite.
        """
        rates = [self.growth_rate(values) for values in (self.point, *self.interval(level))]
        names = ["rate", "lower", "upper", "doubling_time", "doubling_lower", "doubling_upper"]
        columns = dict(zip(names, [*rates, *doubling_times(*rates)], strict=True))
        return pd.DataFrame(columns, index=self.cases.index, copy=False)

    @property
    def has_growth(self) -> bool:
        """Whether the method has a generation time, without which R gives no growth rate."""
        return self.estimator is not None and self.estimator.growth_relation() is not None

    def growth_rate(self, r: ArrayLike) -> Floats:
        """The daily growth rate that goes with each R, as in `growth_rate(estimate.point)`."""
        relation = self.estimator.growth_relation() if self.estimator else None
        if relation is None:
            raise InputError(
                Note(
                    "no_generation_time",
                    f"{self.title} has no generation time, so its R gives no growth rate.",
                    in_python="Give it a GenerationTime parameter, or a number of days with "
                    'role="generation".',
                )
            )
        return growth_rate(r, relation)

    def aligned(self, delay: Delay | FittedLags | float | None = None) -> Self:
        """The estimate dated by the day on which the infections happened.

        Windows are centred, and a case reproduction number moves on by one generation. `delay`
        is the time from infection to report; it replaces any that the method assumed, so give
        every method the same one to compare them.
        """
        delay = delay.delay if isinstance(delay, FittedLags) else delay
        days = delay.mean if isinstance(delay, Delay) else self._delay if delay is None else delay
        if not isinstance(days, Real) or not 0 <= days < np.inf:
            raise InputError(f"delay must be a Delay or a number of days from 0, not {delay!r}.")
        moved = round(self._lag) + round(days) - self._modelled_delay
        return self._with(_days_moved_back=moved, _delay=round(days))

    def plot(
        self,
        *others: "Estimate",
        events: "GivenEvents" = None,
        levels: Sequence[float] = (0.5, 0.95),
        growth: bool = False,
        log_scale: bool = False,
    ) -> "EstimatePlot":
        """The chart of R above the cases, as a widget, with any other estimates laid over it.

        The keywords are those of `figure`, which is the one to use outside a notebook.
        """
        from rtwidgets.charts.options import ChartOptions
        from rtwidgets.widgets.single.plot import EstimatePlot

        return EstimatePlot([self, *others], ChartOptions.of(log_scale, growth, levels, events))

    def figure(
        self,
        *others: "Estimate",
        events: "GivenEvents" = None,
        levels: Sequence[float] = (0.5, 0.95),
        growth: bool = False,
        log_scale: bool = False,
        date_range: Sequence[object] | None = None,
        chart: str | None = None,
        ax: "Axes | None" = None,
    ) -> "Figure":
        """The same charts as a matplotlib figure, with a title and a caption.

        events
            Labelled days to mark, as in `{"Lockdown": "2020-03-23"}`.
        levels
            Of one band or two.
        growth
            Draw the daily growth rate in place of R.
        date_range
            The first and last day to draw.
        chart, ax
            Draw only "r", "cases", "extra" or "weekdays"; and draw it, or R, into your own axes.
        """
        from rtwidgets.charts.estimates import estimates_figure_content
        from rtwidgets.charts.options import ChartOptions

        chart_options = ChartOptions.of(log_scale, growth, levels, events)
        return estimates_figure_content([self, *others], chart_options, date_range).figure(
            chart, ax
        )

    def _summary(self) -> list[str]:
        return [heading(self), answer(self), assumptions(self)]

    def _csv(self) -> str:
        from rtwidgets.core.export import to_csv  # which imports this module

        return to_csv([self])

    def _with(self, **changes: object) -> Self:
        changed = copy.copy(self)
        vars(changed).update(changes)
        return changed

    def _dated(self, values: Floats) -> Floats:
        defined = np.isfinite(self._r) & np.isfinite(values)
        dated = np.where(defined, values, np.nan)
        return moved_back(dated, self._days_moved_back) if self._days_moved_back else dated

    def _evaluate(self, function: Literal["ppf", "sf"], at: float) -> Floats:
        """A quantile or tail probability by day. Cached, since it can cost more than the fit."""
        if self._distribution is None:
            return np.full(len(self.cases), np.nan)
        if (function, at) not in self._evaluated:
            self._evaluated[function, at] = getattr(self._distribution, function)(at)
        return self._dated(self._evaluated[function, at])


class Cleaning(NamedTuple):
    """What a fit found wrong with its counts, and what it made of them. Arrays are by day."""

    diagnosis: Diagnosis
    smoothed_counts: Floats
    """NaN where the method gives none."""
    set_aside: Bools
    """The days on which the smoothed counts should replace the reported counts."""


def cleaning_of(estimate: Estimate) -> Cleaning:
    """What predictions and scenarios need to know about the counts behind an estimate."""
    diagnosis = estimate._diagnosis or diagnose(estimate.cases)  # a method may have its own `fit`
    return Cleaning(diagnosis, estimate._smoothed_counts, estimate._set_aside)


def reasons_by_day(estimate: Estimate) -> dict[str, Bools]:
    """The columns of `reasons` as plain arrays, with the most telling reasons first."""
    shift = estimate._days_moved_back
    dated = {name: moved_back(days, shift, fill=False) for name, days in estimate._reasons.items()}
    none = dict.fromkeys(REASONS, np.zeros(len(estimate.cases), bool))
    return none | dated | {"no_estimate": np.isnan(estimate.point)}


def revised(
    estimate: Estimate,
    *,
    notes: Iterable[Note] = (),
    reasons: Mapping[str, Bools] = MappingProxyType({}),
    added_sd: Floats | None = None,
    **fields: object,
) -> Estimate:
    """A copy with further notes, reasons and uncertainty, all dated as in `as_computed`."""
    own = estimate._reasons
    joined = own | {name: days | own.get(name, False) for name, days in reasons.items()}
    if added_sd is not None and estimate._distribution is not None:
        fields |= {"_distribution": Widened(estimate._distribution, added_sd), "_evaluated": {}}
    return estimate._with(notes=(*estimate.notes, *notes), _reasons=joined, **fields)


def as_computed(estimate: Estimate) -> Estimate:
    """A copy with each value dated by the counts that gave it, undoing any shift or alignment."""
    return estimate._with(_days_moved_back=0)


def lightened(estimate: Estimate) -> Estimate:
    """A copy that is small enough to keep for hundreds of regions. Draws can take megabytes."""
    if estimate._distribution is None:
        return estimate
    _ = estimate.interval(0.95), estimate.prob_above_one  # cached exactly, before compacting
    return estimate._with(_distribution=compacted(estimate._distribution))


def tail_probabilities(level: float) -> tuple[float, float]:
    if not isinstance(level, Real) or not 0 < level < 1:
        raise InputError(f"level must lie between 0 and 1, as in 0.95, not {level!r}.")
    return (1 - level) / 2, (1 + level) / 2


def summarise_draws(
    draws: Floats, level: float, index: "pd.Index[Any] | None" = None
) -> pd.DataFrame:
    """The median, lower and upper of each column."""
    quantiles = np.quantile(draws, [0.5, *tail_probabilities(level)], axis=0)
    return pd.DataFrame(quantiles.T, index, ["median", "lower", "upper"])


def _given_reasons(
    cases: Cases, point: Floats, reliable: ArrayLike | None, reasons: Mapping[str, ArrayLike] | None
) -> dict[str, Bools]:
    """The reasons that hold on any day, out of what a method passed to the constructor."""
    given = {str(name): _days(name, days, cases) for name, days in (reasons or {}).items()}
    if reliable is not None:
        given["method"] = ~_days("reliable", reliable, cases)
    elif reasons is None:
        given["few_cases"] = trailing_sum(cases.counts, WEEK) < FEWEST_RELIABLE_CASES
    is_implausible = (point < 0) | (point > HIGHEST_PLAUSIBLE_R)
    given["implausible"] = is_implausible | given.get("implausible", False)
    return {name: days for name, days in given.items() if days.any()}


def _days(name: str, values: ArrayLike | None, cases: Cases) -> Bools:
    if isinstance(values, np.ndarray) and values.dtype == bool and values.shape == (len(cases),):
        return values.copy()
    return np.zeros(len(cases), bool) if values is None else _per_day(name, values, cases) > 0


def _per_day(name: str, values: ArrayLike | None, cases: Cases) -> Floats:
    if values is None:
        return np.full(len(cases), np.nan)
    array = np.asarray(values, dtype=float)
    if array.shape != (len(cases),):
        raise InputError(
            f"{name} must hold one value for each of the {len(cases)} days, with NaN where it is "
            f"undefined, but has shape {array.shape}."
        )
    return frozen(np.where(np.isfinite(array), array, np.nan))
