"""Maximum likelihood for the local-level model, with a diffuse start."""

from math import exp, nan

import numpy as np

from rtwidgets.core.arrays import Floats
from rtwidgets.estimators.compiled import kernel
from rtwidgets.estimators.kalman import local_level as model

# At these ends the level is constant, or the noise is nil, for any practical purpose.
_LOWEST_LOG_RATIO, _HIGHEST_LOG_RATIO = -25.0, 15.0
_DAILY_STEP = 0.05
_FEWEST_OBSERVATIONS = 3


def smoothed_fit(growth: Floats) -> tuple[Floats, Floats, float, float]:
    """Each day's level and its sd; the noise variance; the signal-to-noise ratio."""
    ratio = exp(_best_log_ratio(growth))
    state, levels, variances, effects = model.smooth(growth, ratio)
    noise = model.residual_squares(state) / (state.observations - 1)
    mean = levels + effects * state.cross / state.information
    return mean, np.sqrt(noise * (variances + effects**2 / state.information)), noise, ratio


def filtered_fit(growth: Floats) -> tuple[Floats, Floats]:
    """Each day's level and its sd, with the variances fitted afresh to the days so far."""
    return _daily_fits(
        growth, np.exp(np.arange(_LOWEST_LOG_RATIO, _HIGHEST_LOG_RATIO, _DAILY_STEP))
    )


def _best_log_ratio(growth: Floats) -> float:
    """Scan, then zoom in: the likelihood can have two peaks, and is flat at both ends."""
    low, high = _LOWEST_LOG_RATIO, _HIGHEST_LOG_RATIO
    for points in (81, 11, 11, 11, 11, 11, 11):
        grid = np.linspace(low, high, points)
        best = int(np.argmax(_log_likelihoods(growth, np.exp(grid))))
        low, high = grid[max(best - 1, 0)], grid[min(best + 1, points - 1)]
    return float(grid[best])


@kernel
def _log_likelihoods(growth: Floats, ratios: Floats) -> Floats:
    heights = np.empty(len(ratios))
    for row, ratio in enumerate(ratios):
        heights[row] = model.diffuse_log_likelihood(model.run_filter(growth, ratio))
    return heights


@kernel
def _daily_fits(growth: Floats, ratios: Floats) -> tuple[Floats, Floats]:
    means, sds = np.full(len(growth), nan), np.full(len(growth), nan)
    states = [model.initial_state() for _ in ratios]
    heights = np.empty(len(ratios))
    for day in range(len(growth)):
        for row, ratio in enumerate(ratios):
            states[row] = model.advance(states[row], growth[day], ratio)
            heights[row] = model.diffuse_log_likelihood(states[row])
        best = states[np.argmax(heights)]
        if best.observations >= _FEWEST_OBSERVATIONS:
            noise = model.residual_squares(best) / (best.observations - 1)
            means[day] = best.level + best.start_effect * best.cross / best.information
            sds[day] = (noise * (best.variance + best.start_effect**2 / best.information)) ** 0.5
    return means, sds
