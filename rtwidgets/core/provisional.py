"""R from cases whose latest counts are uncertain, as a nowcast's are.

The method is fitted to the central counts, and again to a few of the draws. How far R moves between
them is added to its own uncertainty, as in multiple imputation.
"""

from collections.abc import Callable
from typing import Protocol, runtime_checkable

import numpy as np
import pandas as pd
from scipy import special

from rtwidgets.core import progress
from rtwidgets.core.arrays import Bools, Floats, frozen, moved_back, ratio
from rtwidgets.core.days import number_days
from rtwidgets.core.draws import DRAWS, quantiles
from rtwidgets.core.errors import InputError
from rtwidgets.core.estimate import Estimate, as_computed, revised
from rtwidgets.core.facts import carry, facts_of, state
from rtwidgets.core.notes import Note, as_notes

# Each costs a fit. Spread evenly from low to high, so few are enough.
_REFITS = 6
# Draws are ranked by their sum, in which a count weighs half as much as one this many days newer.
_RANKING_HALF_LIFE_DAYS = 4
# A count is mostly guesswork if less than this share of it has been reported...
_LEAST_SHARE_REPORTED = 0.25
# ...and so is an R that the draws move by more than this share of itself.
_LARGEST_RELATIVE_SD = 0.15


@runtime_checkable
class ProvisionalCases(Protocol):
    """Cases that come with joint draws. Every member has the same dates, or the last of them."""

    @property
    def cases(self) -> "pd.Series[float]":
        """The central counts."""

    @property
    def completeness(self) -> "pd.Series[float]":
        """The share of each count that has been reported."""

    @property
    def notes(self) -> tuple[str, ...]:
        """What to beware of."""

    def draws(self) -> pd.DataFrame:
        """A row for each of the last dates, and a column for each draw."""


def fit_provisional(
    fit: "Callable[[pd.Series[float]], Estimate]", provisional: ProvisionalCases
) -> Estimate:
    """The estimate from the central counts, with intervals that allow for the draws."""
    central, draws = provisional.cases, provisional.draws()
    with progress.part(0, _REFITS + 1):
        estimate = fit(central)
    point, others = as_computed(estimate).point, []
    for position, draw in enumerate(_spread_out(draws), 1):
        counts = pd.Series(np.r_[central.to_numpy()[: -len(draw)], draw], central.index, float)
        state(carry(facts_of(central), counts), cumulative=False)
        with progress.part(position, _REFITS + 1):
            others.append(_point_or_nan(fit, counts, point.shape))
    squares = (np.reshape(others, (-1, len(point))) - point) ** 2
    refits = np.isfinite(squares).sum(axis=0)
    sd = np.sqrt(ratio(np.nansum(squares, axis=0), refits, 0))

    guessed = _barely_reported(estimate, provisional.completeness)
    guessed |= (sd > _LARGEST_RELATIVE_SD * np.maximum(point, 1)) | (2 * refits < len(others))
    guessed &= as_computed(estimate).reliable
    has_intervals = estimate._distribution is not None
    uncertainty = " The intervals include its uncertainty." if has_intervals else ""
    notes = [Note("nowcast", f"The latest counts are a nowcast.{uncertainty}", days=draws.index)]
    if guessed.any():
        days = moved_back(guessed, estimate._days_moved_back, fill=False)
        words = (
            f"R is marked unreliable on {estimate.cases.describe_days(days)}, where the nowcast is "
            "mostly guesswork."
        )
        notes.append(Note("nowcast_guesswork", words, days=estimate.cases.index[days]))
    by_draw = frozen(draws.to_numpy(float).T)
    return revised(
        estimate,
        notes=(*notes, *as_notes(provisional.notes)),
        reasons={"nowcast": guessed},
        added_sd=sd,
        _nowcast_draws=by_draw,
        _details={**estimate._details, "nowcast_draws": by_draw},
    )


def provisional_draws(estimate: Estimate) -> Floats | None:
    """Draws of the last counts that it was fitted to, with the shape (draws, rows), if any."""
    draws = estimate._nowcast_draws
    return None if draws is None else draws[np.arange(DRAWS) % len(draws)]


def _spread_out(draws: pd.DataFrame) -> list[Floats]:
    """A few draws, at quantiles of the recent total that have its whole variance between them."""
    values = draws.to_numpy(float)
    if not values.std(axis=1).any():
        return []
    days, _ = number_days(draws.index)
    totals = 0.5 ** ((days[-1] - days) / _RANKING_HALF_LIFE_DAYS) @ values
    scores = special.ndtri((np.arange(_REFITS) + 0.5) / _REFITS)
    chosen = quantiles(totals, special.ndtr(scores / scores.std()))
    return [values[:, np.argmax(totals == total)] for total in chosen]


def _point_or_nan(
    fit: "Callable[[pd.Series[float]], Estimate]",
    counts: "pd.Series[float]",
    shape: tuple[int, ...],
) -> Floats:
    try:
        return as_computed(fit(counts)).point
    except InputError:  # a low draw of a small outbreak may be too little for the method
        return np.full(shape, np.nan)


def _barely_reported(estimate: Estimate, completeness: "pd.Series[float]") -> Bools:
    """Days whose R, as computed, rests on a count that has mostly not been reported."""
    rows, _ = number_days(completeness.index)
    shares = completeness.to_numpy()[np.searchsorted(rows, estimate.cases.days)]
    return moved_back(shares < _LEAST_SHARE_REPORTED, estimate._modelled_delay, fill=False)
