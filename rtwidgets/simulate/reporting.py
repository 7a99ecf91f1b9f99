"""Reports that come in late, as `rt.nowcast` takes them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from rtwidgets.core.arrays import Floats
from rtwidgets.core.days import number_days
from rtwidgets.core.errors import InputError
from rtwidgets.core.facts import carry, facts_of
from rtwidgets.core.lags import Delay, FittedLags
from rtwidgets.core.weekly import WEEK
from rtwidgets.simulate.inputs import as_delay, daily, generator
from rtwidgets.simulate.simulation import Simulation

_FIVE_DAYS = Delay.gamma(5, 4)
_EVERY_DAY = (1.0,) * WEEK
# Apart from the streams of a simulation with the same seed.
_STREAM = 2_000_000
# Reports that are held back longer than this all come on the last day.
_LONGEST_HOLD = 8 * WEEK


def reports(
    cases: "Simulation | pd.Series[Any]",
    delay: Delay | FittedLags = _FIVE_DAYS,
    *,
    weekdays: Sequence[float] = _EVERY_DAY,
    seed: int = 0,
) -> pd.DataFrame:
    """Report each case after a random delay: a frame of date, report_date and cases.

    It runs on until every case is in, so give `rt.nowcast` an `as_of`.

    cases
        A simulation, or whole counts by date or day number. A week's delay runs from its last day.
    weekdays
        From Monday, the share of the waiting reports that go out. The rest wait another day.
    """
    counts = cases.cases if isinstance(cases, Simulation) else cases
    if not isinstance(counts, pd.Series):
        raise InputError(f"cases must be a simulation or a Series, not a {type(cases).__name__}.")
    delay = as_delay(delay)
    sent = daily("weekdays", weekdays, WEEK, high=1)
    if not sent.any():
        raise InputError("weekdays must not all be zero.")
    days, calendar = number_days(counts.index)
    values = pd.to_numeric(counts, errors="coerce").to_numpy(float, na_value=np.nan)
    if (wrong := ~((values >= 0) & np.isfinite(values))).any():
        raise InputError(
            f"The count on {calendar.words(days[wrong][0])} is {counts.to_numpy()[wrong][0]}. "
            "Only counts from zero up can be reported."
        )

    pmfs = np.array([_held_back(delay.pmf, np.roll(sent, -weekday)) for weekday in range(WEEK)])
    whole = np.round(values).astype(np.int64)
    by_delay = generator(seed, _STREAM).multinomial(whole, pmfs[calendar.weekday(days)])
    rows, delays = np.nonzero(by_delay)
    columns = {
        "date": calendar.index(days[rows]),
        "report_date": calendar.index(days[rows] + delays),
        "cases": by_delay[rows, delays],
    }
    return carry(facts_of(counts), pd.DataFrame(columns))


def _held_back(pmf: Floats, sent: Floats) -> Floats:
    """The delay until a report goes out. `sent` starts on the weekday of delay 0."""
    leaving, waiting = np.r_[pmf, np.zeros(_LONGEST_HOLD)], 0.0
    for delay, ready in enumerate(leaving):
        leaving[delay] = (waiting + ready) * sent[delay % WEEK]
        waiting += ready - leaving[delay]
        waiting = max(waiting, 0.0)
    leaving[-1] += waiting
    return leaving / leaving.sum()
