"""Where the log of a week's total is heading, and how far it may stray from there.

The constants were fitted to COVID-19, influenza, respiratory infections and dengue, by the
weighted interval score. Time is in weeks after the last week of reports.
"""

from dataclasses import dataclass

import numpy as np

from rtwidgets.core.arrays import Floats
from rtwidgets.core.draws import DRAWS
from rtwidgets.forecasting.prediction.recent import Recent

# The start lies this far from the method's smoothed level towards the last week's count...
_WEIGHT_OF_THE_COUNT = 0.6
# ...but a count that differs by more than this, in logs, is probably an artefact.
_LARGEST_DISAGREEMENT = 0.7
# The weights of R's growth, the last week's, and that of the three weeks before. Daily counts
# show a turn sooner, so their R earns more trust than one from weekly totals.
_DAILY_WEIGHTS = (0.72, 0.12, 0.05)
_WEEKLY_WEIGHTS = (0.4, 0.07, 0.2)
# A trend through a dump would explode. Both are weekly changes in the log.
_LARGEST_STEP = 1.0
_FASTEST_GROWTH = 0.75
# Growth is believed less in an erratic series: by this much for each unit of squared surprise.
_DOUBT_PER_SURPRISE = 0.4
# The share of its growth that an epidemic keeps from one week to the next.
_GROWTH_KEPT = 0.75
# Waves end. A level is pulled by this share towards that of the last two months...
_PULL = 0.03
_PULL_WEEKS = 8
# ...and downwards by this share of any volatility above a calm series'.
_FALL_PER_VOLATILITY = 0.18
_CALM_VOLATILITY = 0.15
# Pulls act on the growth, so their effect builds up faster than time.
_PULL_POWER = 1.5

# Volatility is the usual size of a week's growth. This much counts as one more week of it.
_FIRST_VOLATILITY = 0.32
# Weeks with fewer cases than this show mostly chance.
_CASES_THAT_SHOW_VOLATILITY = 33
# A surprise is a week's growth, less what it was expected to keep from the week before.
_SURPRISE_HALF_LIFE_WEEKS = 3
# Assumed for a new series, and counted as one more week before its first.
_FIRST_SURPRISE = 0.5

# The error after one week has a floor, and a part for each sign that the course is uncertain.
_LEAST_ERROR = 0.085
_ERROR_PER_VOLATILITY = 0.36
_ERROR_PER_SURPRISE = 0.33
_ERROR_PER_GROWTH = 0.55
# The share of a count's Poisson variance that each week's transmission adds again.
_CHANCE_CARRIED_ON = 0.3
# The variance grows with time to this power: between a wandering level's 1 and a wrong slope's 2.
_VARIANCE_POWER = 1.8
# Nothing is known about later weeks, so the fan stops opening at about this many.
_HORIZON_WEEKS = 12
# Keeps the log of an empty week finite.
_HALF_A_CASE = 0.5


@dataclass(frozen=True)
class Trend:
    start: float
    growth: float
    drift: float
    start_sd: float
    weekly_sd: float

    def centre(self, weeks: Floats) -> Floats:
        return (
            self.start
            + self.growth * carried_on(weeks)
            + self.drift * _slowed(weeks) ** _PULL_POWER
        )

    def errors(self, weeks: Floats, random: np.random.Generator) -> Floats:
        """Normal draws of shape (draws, times): a wrong start, and fractional Brownian motion."""
        times = _slowed(weeks)
        variance, apart = times**_VARIANCE_POWER, np.abs(times[:, None] - times)
        motion = (variance[:, None] + variance - apart**_VARIANCE_POWER) / 2
        covariance = self.start_sd**2 + self.weekly_sd**2 * motion + 1e-8 * np.eye(len(times))
        # Time by time, so that looking further ahead leaves the first draws as they were.
        return (np.linalg.cholesky(covariance) @ random.standard_normal((len(times), DRAWS))).T


def trend_of(recent: Recent, is_weekly: bool) -> Trend:
    logs = np.log(recent.weeks + _HALF_A_CASE)
    surprise, volatility = _surprise(recent.weeks), _volatility(recent.weeks)
    start, growth = _start(recent, logs[0]), _growth(recent, logs, surprise, is_weekly)
    height = start - logs[:_PULL_WEEKS].mean()
    # Chance in a small count misplaces the start, and goes on steering the epidemic from there.
    chance = 1 / (np.exp(start) + 1)
    errors = (
        _LEAST_ERROR,
        _ERROR_PER_VOLATILITY * volatility,
        _ERROR_PER_SURPRISE * surprise,
        _ERROR_PER_GROWTH * growth,
        np.sqrt(_CHANCE_CARRIED_ON * chance),
    )
    return Trend(
        start=start,
        growth=growth,
        drift=-_PULL * height - _FALL_PER_VOLATILITY * max(volatility - _CALM_VOLATILITY, 0),
        start_sd=np.sqrt(chance),
        weekly_sd=float(np.linalg.norm(errors)),
    )


def carried_on(weeks: Floats) -> Floats:
    """The weeks' worth of today's growth that will have built up."""
    return (1 - _GROWTH_KEPT**weeks) / (1 - _GROWTH_KEPT)


def _slowed(weeks: Floats) -> Floats:
    return _HORIZON_WEEKS * np.tanh(weeks / _HORIZON_WEEKS)


def _start(recent: Recent, log_count: float) -> float:
    if np.isnan(recent.smoothed_week):
        return log_count
    smoothed = np.log(recent.smoothed_week + _HALF_A_CASE)
    disagreement = np.clip(log_count - smoothed, -_LARGEST_DISAGREEMENT, _LARGEST_DISAGREEMENT)
    return float(smoothed + _WEIGHT_OF_THE_COUNT * disagreement)


def _growth(recent: Recent, logs: Floats, surprise: float, is_weekly: bool) -> float:
    last, *earlier = np.clip(np.r_[-np.diff(logs), np.zeros(4)][:4], -_LARGEST_STEP, _LARGEST_STEP)
    from_r = _GROWTH_KEPT * last if np.isnan(recent.growth) else recent.growth
    weights = _WEEKLY_WEIGHTS if is_weekly else _DAILY_WEIGHTS
    growth = np.dot(weights, [from_r, last, np.mean(earlier)])
    growth /= 1 + _DOUBT_PER_SURPRISE * surprise**2
    return float(_FASTEST_GROWTH * np.tanh(growth / _FASTEST_GROWTH))


def _volatility(weeks: Floats) -> float:
    """The root mean square of the weekly growth, beyond what Poisson counts would give."""
    steps = np.clip(np.diff(np.log(weeks + 1)), -_LARGEST_STEP, _LARGEST_STEP)
    chance = 1 / (weeks[1:] + 1) + 1 / (weeks[:-1] + 1)
    weights = 1 / (1 + _CASES_THAT_SHOW_VOLATILITY * chance)
    squares = weights @ (steps**2 - chance) + _FIRST_VOLATILITY**2
    return float(np.sqrt(max(squares, 0) / (weights.sum() + 1)))


def _surprise(weeks: Floats) -> float:
    """The root mean square of the recent surprises, beyond what Poisson counts would give."""
    contrast = np.array([1, -1 - _GROWTH_KEPT, _GROWTH_KEPT])
    if len(weeks) < len(contrast):
        return _FIRST_SURPRISE
    surprises = np.correlate(np.log(weeks + 1), contrast)
    chance = np.correlate(1 / (weeks + 1), contrast**2)
    excess = np.minimum(surprises**2, _LARGEST_STEP**2) - chance
    excess = np.r_[np.maximum(excess, 0), _FIRST_SURPRISE**2]
    weights = 0.5 ** (np.arange(len(excess)) / _SURPRISE_HALF_LIFE_WEEKS)
    return float(np.sqrt(np.average(excess, weights=weights)))
