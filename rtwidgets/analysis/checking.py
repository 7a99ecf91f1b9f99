"""Checks that a method of your own keeps the promises that the apps rely on."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pandas as pd

from rtwidgets.core.errors import InputError, attempt
from rtwidgets.core.estimate import Estimate
from rtwidgets.core.estimator import Estimator, parameters_of
from rtwidgets.core.lags import Delay, GenerationTime
from rtwidgets.core.pens import Pen
from rtwidgets.core.views import View, values_by_day
from rtwidgets.estimators import Method, as_estimator
from rtwidgets.simulate.branching import renewal

_DAYS = 140  # twenty whole weeks
# R is judged on these days, well clear of any warm-up and of the end.
_SETTLED = slice(60, 110)
# With hundreds of cases a day, chance moves the median R by far less than this.
_STEADY_TOLERANCE = 0.1


def check_estimator(method: Method) -> None:
    """Try an estimator on ordinary and awkward cases. An `AssertionError` lists every fault.

    It must give R near 1 for steady cases and on the right side of 1 for a trend, give the same
    answer twice, keep its intervals in order, and either estimate or raise `InputError` for gaps,
    zeros, weeks, very short series and the ends of its own sliders. `rt.score` says how accurate
    it is.
    """
    estimator = as_estimator(method)
    faults = []
    for situation, check in _checks(estimator):
        with np.errstate(all="ignore"):  # an infinite R is taken as undefined, and is no fault
            found = attempt(check)
        if isinstance(found, Exception):
            advice = "" if isinstance(found, InputError) else " To refuse, raise rt.InputError."
            found = f"it raises {type(found).__name__}: {str(found).rstrip('.')}.{advice}"
        if found:
            faults.append(f"- {situation}, {found}")
    if faults:
        raise AssertionError("\n".join([f"{estimator.title} has faults:", *faults]))


Check = Callable[[], str | None]
"""Returns what is wrong, or None."""


def _checks(estimator: Estimator) -> Iterator[tuple[str, Check]]:
    steady = _epidemic(1.0)
    yield "On steady cases", lambda: _median_fault(estimator, steady, 1.0)
    yield "On growing cases", lambda: _median_fault(estimator, _epidemic(1.2), np.inf)
    yield "On shrinking cases", lambda: _median_fault(estimator, _epidemic(0.85), -np.inf)
    yield "Fitted twice", lambda: _repetition_fault(estimator, steady)
    yield "On a chart", lambda: _drawing_fault(estimator, steady)

    def tolerates(variant: Callable[[], Estimator], cases: "pd.Series[float]") -> Check:
        def check() -> str | None:
            try:
                return _result_fault(variant().fit(cases))
            except InputError:
                return None

        return check

    for situation, cases in _awkward_cases(steady):
        yield situation, tolerates(lambda: estimator, cases)
    lags = GenerationTime.preset("measles"), Delay.preset("measles")
    yield "Adapted to measles", tolerates(lambda: estimator.adapted_to(*lags), steady)
    for name, value in _slider_ends(estimator):
        variant = partial(estimator.replace, **{name: value})
        yield f"With {name}={value!r}", tolerates(variant, steady)


def _epidemic(r: float) -> "pd.Series[float]":
    return renewal(r, days=_DAYS, initial=50_000 if r < 1 else 500).cases


def _awkward_cases(cases: "pd.Series[float]") -> Iterator[tuple[str, "pd.Series[float]"]]:
    day = np.arange(len(cases))
    yield "With dates", cases.set_axis(pd.date_range("2024-01-01", periods=len(cases)))
    yield "With days not reported", cases.mask(day % 9 == 4)
    yield "With a negative correction", cases.mask(day == 70, -100)
    yield "With a month of zeros", cases.mask((day > 50) & (day < 80), 0)
    yield "With a backlog", cases.mask(day == 70, 20 * cases)
    yield "With the last days incomplete", cases.mask(day >= len(cases) - 2, cases // 4)
    yield "With weekly totals", cases.rolling(7).sum().iloc[6::7]
    yield "With a case or two a week", (day % 5 == 0) * pd.Series(1.0, cases.index)
    yield "With three days of cases", cases.iloc[:3]


def _slider_ends(estimator: Estimator) -> Iterator[tuple[str, object]]:
    """What the main controls offer. The advanced ones can make a fit very slow."""
    for name, declared in parameters_of(estimator).items():
        ends = declared.slider_range if declared.is_number else declared.choices
        for value in (True, False) if declared.kind is bool else ends:
            if not declared.advanced and value != getattr(estimator, name):
                yield name, value


def _result_fault(estimate: Estimate) -> str | None:
    (lower, upper), (inner_lower, inner_upper) = estimate.interval(0.95), estimate.interval(0.5)
    if ((lower > inner_lower) | (inner_lower > inner_upper) | (inner_upper > upper)).any():
        return "its intervals are out of order: a lower limit must lie below its upper limit."
    if ((estimate.prob_above_one < 0) | (estimate.prob_above_one > 1)).any():
        return "its chance of growth is not between 0 and 1. Check the distribution's sf."
    if not all(isinstance(note, str) and len(note) > 1 for note in estimate.notes):
        return "its notes are not a list of sentences."
    return None


def _median_fault(estimator: Estimator, cases: "pd.Series[float]", truth: float) -> str | None:
    """`truth` is 1, or infinite on the side of 1 on which R must lie."""
    estimate = estimator.fit(cases)
    values = estimate.point[_SETTLED][estimate.reliable[_SETTLED]]
    if not len(values):
        return "no day in the middle of the series is reliable, though there are hundreds of cases."
    median = np.median(values)
    if truth == 1 and abs(median - 1) > _STEADY_TOLERANCE:
        return f"R should be near 1, but is {median:.2f}."
    if truth != 1 and np.sign(median - 1) != np.sign(truth):
        return f"R should be {'above' if truth > 1 else 'below'} 1, but is {median:.2f}."
    return _result_fault(estimate)


def _repetition_fault(estimator: Estimator, cases: "pd.Series[float]") -> str | None:
    if estimator.fit(cases).to_frame().equals(estimator.fit(cases).to_frame()):
        return None
    return "it gives two answers. Declare a seed, and use numpy.random.default_rng(self.seed)."


def _drawing_fault(estimator: Estimator, cases: "pd.Series[float]") -> str | None:
    if "pen" not in parameters_of(estimator) and not isinstance(estimator.pen, Pen | None):
        return "its pen is not an rt.extending.Pen."
    estimate = estimator.fit(cases)
    view = estimator.explanatory_view(estimate)
    if not isinstance(view, View):
        return "its explanatory_view does not return an rt.extending.View."
    for layer in (*view.over_cases, *view.own_panel):
        values_by_day(layer, len(cases))
    return None
