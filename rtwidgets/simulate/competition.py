"""Variants that spread side by side, each with a known advantage."""

from collections.abc import Mapping

import pandas as pd

from rtwidgets.core.errors import InputError
from rtwidgets.core.lags import GenerationTime
from rtwidgets.core.parameters import number
from rtwidgets.simulate.branching import renewal
from rtwidgets.simulate.inputs import DailyValues, Generation, daily, generation_of_each, generator

_COVID = GenerationTime.preset("covid19")
_USUAL = {"Old": 1.0, "New": 1.5}


def variants(
    r: DailyValues,
    advantages: Mapping[str, float] = _USUAL,
    generation: Generation | Mapping[str, Generation] = _COVID,
    *,
    days: int | None = None,
    initial: float = 500,
    share: float = 0.02,
    dispersion: float = 0,
    seed: int = 0,
) -> pd.DataFrame:
    """A column of cases for each variant, whose R is `r` times its advantage.

    The first starts with about `initial` cases a day, and each of the others with that `share` of
    them. `dispersion` is as in `renewal`.
    """
    if not isinstance(advantages, Mapping) or not advantages:
        raise InputError(f'advantages must be like {{"Old": 1, "New": 1.5}}, not {advantages!r}.')
    true_r, seeds = daily("r", r, days), generator(seed).integers(2**32, size=len(advantages))
    generations = generation_of_each(advantages, generation)
    first_cases = [initial, *[initial * number("share", share, 0, 1)] * (len(advantages) - 1)]
    return pd.DataFrame(
        {
            name: renewal(
                true_r * number("Each advantage", advantage, 0, 100),
                generations[name],
                initial=start,
                dispersion=dispersion,
                seed=int(own_seed),
            ).cases
            for (name, advantage), start, own_seed in zip(
                advantages.items(), first_cases, seeds, strict=True
            )
        }
    )
