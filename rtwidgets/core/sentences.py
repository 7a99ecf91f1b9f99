"""An estimate's answer, and what was assumed for it, in words."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from rtwidgets.core.arrays import Floats, runs
from rtwidgets.core.days import Span
from rtwidgets.core.holidays import Holidays
from rtwidgets.core.lags import Delay, GenerationTime, Lags, preset_titles

if TYPE_CHECKING:
    from rtwidgets.core.estimate import Estimate
    from rtwidgets.core.estimator import Estimator

# Where counts hover at a threshold, a day or two pass it just because chance made them high.
_FEWEST_RELIABLE_IN_A_ROW = 3
# A slower change is too slow for its doubling time to mean anything.
_SLOWEST_RATE = np.log(2) / 365
# Shorter times get a decimal.
_WHOLE_DAYS_FROM = 10
UNKNOWN_ASSUMPTIONS = "The method and its assumptions are not known."


def heading(estimate: "Estimate") -> str:
    place = f", {estimate.cases.name}" if estimate.cases.name else ""
    days = len(estimate.cases)
    return f"{estimate.title} estimate of the {estimate.kind} R{place}: {days:,} days"


def last_believed(estimate: "Estimate", span: Span | None = None) -> int | None:
    """The position of the last day to be believed, within a span of days if one is given.

    That is the last reliable day, unless it is a lucky one among unreliable days.
    """
    stretches, point = runs(estimate.reliable), estimate.point
    believed = np.zeros(len(estimate.cases), bool)
    for days in stretches:
        # A young series has had no time for a longer stretch.
        is_just_warmed_up = len(stretches) == 1 and np.isnan(point[days.stop :]).all()
        is_all_there_is = len(stretches) == 1 and days.stop - days.start > 1
        is_long = days.stop - days.start >= _FEWEST_RELIABLE_IN_A_ROW
        believed[days] = is_long or is_all_there_is or is_just_warmed_up
        if is_long and _is_blip(point[days.stop - 2 : days.stop + 1]):
            believed[days.stop - 1] = False
    if span:
        believed &= (estimate.cases.days >= span[0]) & (estimate.cases.days <= span[1])
    return int(np.flatnonzero(believed)[-1]) if believed.any() else None


def _is_blip(three_days: Floats) -> bool:
    """Whether R is above 1 on the middle day alone, as when a high count just made it reliable."""
    return len(three_days) == 3 and three_days[[0, 2]].max() < 1 < three_days[1]


def answer(estimate: "Estimate", span: Span | None = None) -> str:
    """R and the doubling time on the last day to be believed, within a span if one is given."""
    last = last_believed(estimate, span)
    if last is None:
        return f"No day{' in this range' if span else ''} has a reliable estimate of R."
    days, point = estimate.cases.days, estimate.point
    lower, upper = (bound[last] for bound in estimate.interval(0.95))
    interval = "" if np.isnan(lower) else f" (95%: {max(lower, 0):.2f} to {upper:.2f})"
    when = estimate.cases.calendar.words(days[last])
    if (np.isfinite(point) & (days <= (span[1] if span else days[-1])))[last + 1 :].any():
        when += ", the last reliable day"
    verdict = _verdict(estimate.prob_above_one[last])
    sentence = f"R was {point[last]:.2f}{interval} on {when}{verdict}."
    if not estimate.has_growth:
        return sentence
    return f"{sentence} At that rate, {pace(*estimate.growth_rate([point[last], lower, upper]))}."


def _verdict(above_one: float) -> str:
    if np.isnan(above_one):
        return ""
    percent = round(100 * max(above_one, 1 - above_one))
    article = "an" if 80 <= percent < 90 else "a"
    chance = "over a 99%" if percent > 99 else f"{article} {percent}%"
    return f": {chance} chance that it is {'growing' if above_one > 0.5 else 'shrinking'}"


def pace(rate: float, lower: float, upper: float) -> str:
    """The doubling or halving time for a growth rate and its limits, which may be NaN."""
    if abs(rate) < _SLOWEST_RATE:
        return "cases take over a year to double or halve"
    verb, limits = "double" if rate > 0 else "halve", _limits_in_days(rate, lower, upper)
    return f"cases {verb} every {_days(abs(rate))} days{limits and f' ({limits})'}"


def doubling_words(rate: float, lower: float, upper: float) -> tuple[str, str]:
    """The same for a table: the time, and its limits."""
    if abs(rate) < _SLOWEST_RATE:
        return "Steady", "over a year"
    verb = "Doubles" if rate > 0 else "Halves"
    return f"{verb} in {_days(abs(rate))} days", _limits_in_days(rate, lower, upper)


def _limits_in_days(rate: float, lower: float, upper: float) -> str:
    slow, fast = (lower, upper) if rate > 0 else (-upper, -lower)
    if not fast >= _SLOWEST_RATE:  # NaN too
        return ""
    if slow >= _SLOWEST_RATE:
        return f"{_days(fast)} to {_days(slow)}"
    return f"{_days(fast)} at the fastest"


def _days(rate: float) -> str:
    days = np.log(2) / rate
    return f"{days:.0f}" if round(days, 1) >= _WHOLE_DAYS_FROM else f"{days:.1f}"


def assumptions(subject: "Estimate | Estimator") -> str:
    """One line of plain text: the method, its generation time, its delay, and the like."""
    if assumed := what_is_assumed(subject):
        return f"{subject.title} assumes {assumed}."
    return UNKNOWN_ASSUMPTIONS


def what_is_assumed(subject: "Estimate | Estimator") -> str:
    """The list in that line. Empty for an estimate that does not say which method made it."""
    from rtwidgets.core.estimate import Estimate  # which imports this module

    method = subject.estimator if isinstance(subject, Estimate) else subject
    if method is None:
        return ""
    delay = _own_delay(method)
    if isinstance(subject, Estimate) and subject.delay != round(_mean(delay)):
        delay = subject.delay  # after `aligned`, or where it follows from the model
    parts = [_generation(method.growth_relation()), _delay(delay), *_other_assumptions(method)]
    return f"{', '.join(parts[:-1])} and {parts[-1]}"


def _generation(relation: GenerationTime | float | None) -> str:
    if relation is None:
        return "no stated generation time"
    if isinstance(relation, GenerationTime):
        return f"a generation time of {lag_words(relation)}"
    return f"a mean generation time of {relation:.3g} days"


def _own_delay(method: "Estimator") -> Delay | float:
    names = [name for name, declared in method._parameters.items() if declared.role == "delay"]
    return getattr(method, names[0]) if names else 0


def _mean(delay: Delay | float) -> float:
    return delay.mean if isinstance(delay, Delay) else delay


def _delay(delay: Delay | float) -> str:
    if not _mean(delay):
        return "no delay from infection to report"
    if isinstance(delay, Delay):
        return f"a delay of {lag_words(delay)}"
    return f"a delay of {delay:.3g} day{'' if delay == 1 else 's'}"


def lag_words(lags: Lags) -> str:
    mean, sd = lags.moments
    words = f"{mean:.1f} ± {sd:.1f} days"
    if not lags.recipe.preset:
        return words if lags.samples is None else f"{words} (uncertain)"
    disease = preset_titles(type(lags))[lags.recipe.preset].partition(" (")[0]
    return f"{words} ({disease})"


def _other_assumptions(method: "Estimator") -> Iterator[str]:
    for name, declared in method._parameters.items():
        value = getattr(method, name)
        if isinstance(value, Holidays) and value:
            yield f"holidays ({value.brief})"
        elif declared.stated_as and value != declared.default:
            yield declared.stated_as.format(declared.as_text(value))
