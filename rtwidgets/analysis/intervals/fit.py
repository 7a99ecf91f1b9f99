"""From pairs to the distribution of the time between their events."""

from collections.abc import Iterator
from numbers import Real

import numpy as np
import pandas as pd

from rtwidgets.analysis.intervals.interval import Interval
from rtwidgets.analysis.intervals.likelihood import PairLikelihood
from rtwidgets.analysis.intervals.sample import PairSample
from rtwidgets.core.arrays import Bools
from rtwidgets.core.days import DayLabel, number_days
from rtwidgets.core.errors import InputError, known
from rtwidgets.core.facts import facts_of
from rtwidgets.core.families import FAMILIES, FamilyName
from rtwidgets.core.notes import Note
from rtwidgets.core.pairs import COLUMNS, Pairs, is_pairs, pairs_in_words
from rtwidgets.core.parameters import number
from rtwidgets.core.words import counted, rows_in_words
from rtwidgets.readers.pairs import read_pairs

FEWEST_PAIRS = 5  # two parameters, and something left over to judge them by


def fit_interval(
    pairs: pd.DataFrame,
    family: FamilyName | None = None,
    *,
    observed_until: float | DayLabel | str | None = None,
    growth_rate: float = 0,
) -> Interval:
    """A serial interval, incubation period or reporting delay, from pairs of events.

    `pairs` is from `read_pairs`. Both events are taken to lie anywhere in their windows. The result
    goes into any estimator as its `generation` or `delay`, and brings its uncertainty.

    family
        By default, the one with the lowest AIC. Negative intervals are described by a normal
        distribution, or by a shifted one of the family that you name.
    observed_until
        When observation ended, if the outbreak was still going on: long intervals that began late
        are then missing. A date, which includes its whole day, or a time on the scale of SR.
    growth_rate
        Of the epidemic, per day. It makes the first event likelier late in its window.
    """
    if family is not None:
        known("family", family, FAMILIES)
    growth_rate = number("growth_rate", growth_rate, -1, 1)
    frame = as_pairs(pairs)
    facts = facts_of(frame)
    every = Pairs.of(frame)
    until = None if observed_until is None else time_of(observed_until, frame)
    used = every if until is None else _seen_by(until, every)
    if used.count < FEWEST_PAIRS:
        raise InputError(_too_few(used, every))
    likelihood = PairLikelihood.of(used, until, growth_rate)
    sample = PairSample(used, likelihood, until, growth_rate, facts.source)
    notes = (*facts.notes, *_left_out(every, until))
    return Interval(sample, family or sample.best_family, notes)


def as_pairs(pairs: pd.DataFrame) -> pd.DataFrame:
    """The pairs, with numbers in EL, ER, SL and SR. Any other table goes through the reader."""
    if not isinstance(pairs, pd.DataFrame):
        raise InputError(
            f"Expected a frame of pairs, as rt.read_pairs gives, not a {type(pairs).__name__}."
        )
    is_ready = is_pairs(pairs) and all(pairs[name].dtype.kind in "iuf" for name in COLUMNS)
    return pairs if is_ready else read_pairs(pairs)


def time_of(when: float | DayLabel | str, pairs: pd.DataFrame) -> float:
    """On the scale of SR."""
    if isinstance(when, Real):
        return number("observed_until", when, -np.inf)
    if not (origin := facts_of(pairs).origin):
        raise InputError(
            f"These pairs have day numbers, so observed_until must be a number, not {when!r}."
        )
    try:
        (day, first), _ = number_days(pd.Index([str(when), origin]))
    except InputError:
        raise InputError(
            f"observed_until must be a date such as '2020-03-31' or a number, not {when!r}."
        ) from None
    return float(day + 1 - first)


def _is_seen_by(until: float, pairs: Pairs) -> Bools:
    starts, ends = pairs.windows[:, ::2], pairs.windows[:, 1::2]
    is_seen = (starts < until) | (ends <= until)
    return is_seen[:, 0] & is_seen[:, 1]


def _seen_by(until: float, pairs: Pairs) -> Pairs:
    seen = pairs.take(_is_seen_by(until, pairs))
    return Pairs(np.minimum(seen.windows, until), seen.rows, seen.weights)


def _left_out(every: Pairs, until: float | None) -> Iterator[Note]:
    if until is not None and (late := ~_is_seen_by(until, every)).any():
        pairs = pairs_in_words(every.take(late))
        yield Note("late_pairs", f"Left out {pairs}, completed after observation ended.")


def _too_few(used: Pairs, every: Pairs) -> str:
    rows = f" ({rows_in_words(used.rows)})" if used.count else ""
    if used.count < every.count:
        return Note(
            "too_few_pairs",
            f"Of the {every.count:,} pairs, {used.count}{rows} had been seen when observation "
            f"ended, which is too few: a fit needs at least {FEWEST_PAIRS}.",
            in_python="Set a later observed_until.",
            on_page="Choose a later end of observation.",
        )
    return (
        f"Too few pairs: there {'is' if used.count == 1 else 'are'} {counted(used.count, 'pair')}"
        f"{rows}, and a fit needs at least {FEWEST_PAIRS}. Use a preset until there are more."
    )
