"""How an uncertain generation time or delay widens whatever was worked out from it."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from rtwidgets.core import progress
from rtwidgets.core.arrays import Floats
from rtwidgets.core.estimate import Estimate, as_computed, revised
from rtwidgets.core.lags import AnyLags, Lags
from rtwidgets.core.notes import Note

_LEAST_SPREAD = 1e-6  # days; less than this is rounding


class _Halves(NamedTuple):
    """The mean tables of the samples on either side of the centre, along one direction."""

    low: Floats
    high: Floats
    sds_apart: float


def variance_from(lags: AnyLags, result: Callable[[AnyLags], Floats]) -> Floats | float:
    """The variance that the samples give a result, to first order. It takes four calls at most."""
    directions = _directions(lags)
    variance: Floats | float = 0.0
    for position, (low, high, sds_apart) in enumerate(directions):
        with progress.part(position, len(directions)):
            change = result(lags.from_pmf(high)) - result(lags.from_pmf(low))
        variance = variance + np.nan_to_num(change / sds_apart) ** 2
    return variance


def _directions(lags: Lags) -> list[_Halves]:
    """Along the samples' mean, and along what that leaves unexplained of their sd."""
    if (samples := lags.samples) is None:
        return []
    days = np.arange(len(samples))
    means = days @ samples
    sds = np.sqrt(np.maximum(days**2 @ samples - means**2, 0))
    found, explained = [], np.zeros(len(means))
    for moments in (means - means.mean(), sds - sds.mean()):
        rest = moments - explained * (explained @ moments) / len(moments)
        if rest.std() > _LEAST_SPREAD:
            explained, above = rest / rest.std(), rest > 0
            apart = float(explained[above].mean() - explained[~above].mean())
            found.append(_Halves(samples[:, ~above].mean(1), samples[:, above].mean(1), apart))
    return found


def widened_by(
    estimate: Estimate, uncertain: Mapping[str, Lags], refit: Callable[[str, Lags], Estimate]
) -> Estimate:
    """With intervals that allow for these parameters' samples. `refit` replaces one of them."""
    if not uncertain or estimate._distribution is None:
        return estimate
    variance = np.zeros(len(estimate.cases))
    for position, (name, lags) in enumerate(uncertain.items()):

        def point(other: Lags, name: str = name) -> Floats:
            return as_computed(refit(name, other)).point

        with progress.part(position, len(uncertain)):
            variance += variance_from(lags, point)
    nouns = " and the ".join(dict.fromkeys(lags.noun for lags in uncertain.values()))
    note = Note("uncertain_lags", f"The intervals include the uncertainty of the {nouns}.")
    return revised(estimate, notes=[note], added_sd=np.sqrt(variance))
