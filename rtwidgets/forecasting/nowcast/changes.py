"""Draws of how each recent date's count will still change."""

import numpy as np

from rtwidgets.core.arrays import Bools, Floats, Ints, ratio
from rtwidgets.core.draws import DRAWS
from rtwidgets.forecasting.nowcast.blanks import Blanks
from rtwidgets.forecasting.nowcast.ladder import Development
from rtwidgets.forecasting.nowcast.levels import Levels, final_levels
from rtwidgets.forecasting.nowcast.spread import (
    Outlook,
    Spread,
    drawn_changes,
    learnt_spread,
    unforeseen_revisions,
)
from rtwidgets.forecasting.nowcast.tail import Tail
from rtwidgets.forecasting.nowcast.triangle import Triangle


def changes_to_come(
    triangle: Triangle,
    tail: Tail | None,
    origins: Ints,
    shares: Development,
    blanks: Blanks,
    random: np.random.Generator,
) -> Floats:
    """Shape (draws, ages), from the newest date back."""
    ages = np.arange(-blanks.added, triangle.longest)
    is_listed = origins[:, None] - np.arange(triangle.longest) <= origins[-1] - blanks.absent
    levels = final_levels(triangle, origins, shares.reported * is_listed, blanks.added)
    spread = _replayed_spread(triangle, origins, shares, levels, is_listed)

    gains = blanks.filled(shares.gains[-1], 1) + _unseen_gains(tail, ages, random)
    outlook = Outlook(
        gains=levels.mean[-1] * np.maximum(gains, 0),
        losses=levels.mean[-1] * blanks.filled(shares.losses[-1], 0),
        known_variance=levels.log_variance[-1] + np.pad(shares.variance[-1], (blanks.added, 0)),
    )
    revisions = unforeseen_revisions(len(origins) - 1, bool(outlook.losses.any()), random)
    return drawn_changes(outlook, spread, random) + np.round(levels.mean[-1] * revisions)


def _replayed_spread(
    triangle: Triangle, origins: Ints, shares: Development, levels: Levels, is_listed: Bools
) -> Spread:
    ages = np.arange(triangle.longest)
    rows = origins[:-1, None] - ages
    usable, rows = (rows >= 0) & is_listed[:-1], np.maximum(rows, 0)
    changes = triangle.cumulative[rows, -1] - triangle.cumulative[rows, ages]
    replayed = np.s_[:-1, -len(ages) :]
    past = Outlook(
        gains=levels.mean[replayed] * shares.gains_by_today[replayed],
        losses=levels.mean[replayed] * shares.losses_by_today[replayed],
        known_variance=levels.log_variance[replayed] + shares.variance[replayed],
    )
    # A recent replay has been put to the test only in part.
    tested = ratio(shares.gains_by_today, shares.gains, 1)[replayed]
    return learnt_spread(past, changes, usable * tested, (origins[-1] - origins[:-1]).astype(float))


def _unseen_gains(tail: Tail | None, ages: Ints, random: np.random.Generator) -> Floats:
    """Draws of how much more, as a share of the final count, the unseen delays may bring."""
    if tail is None:
        return np.zeros(len(ages))
    drawn = tail.shares[random.choice(len(tail.weights), DRAWS, p=tail.weights)]
    seen, typical = np.maximum(ages, tail.seen), tail.typical
    return (drawn[:, -1:] / drawn[:, seen]) / (typical[-1] / typical[seen]) - 1
