"""The series that both policy analyses work on, and what both must say of them."""

import numpy as np
import pandas as pd

from rtwidgets.analysis.policy import policy_series
from rtwidgets.codegen.terms import Term, call
from rtwidgets.core.facts import facts_of
from rtwidgets.core.notes import Note
from rtwidgets.widgets.single.sird.fitting import SIRDFit

POLICY = "log_stringency"
DEATHS = ("hospital_deaths", "other_deaths")
TITLES = {
    "total": "All deaths so far",
    POLICY: "Stringency, % higher",
    "log_r": "R, % higher",
    "mobility": "Mobility, % of normal",
    "log_infections": "Infections, % higher",
    "hospital_deaths": "Deaths in hospital, a day",
    "other_deaths": "Deaths elsewhere, a day",
    "sentiment": "News sentiment",
}
MEASURES = (
    "Stringency scores the rules from 0 to 100. Mobility is visits to shops, stations and "
    "workplaces, as a percentage of normal. The CSV has percentages as 100 times a log."
)
MODELLED = Note(
    "taken_as_known",
    "R, infections and deaths are the model's medians, taken as known, so the true "
    "uncertainty is greater. Change the model's seed to see some of it.",
)


def in_percent(responses: pd.DataFrame, name: str) -> pd.DataFrame:
    """One series' responses. Those of a log become percentages, which large ones are not."""
    values = pd.DataFrame(responses[name])
    return 100 * (values / 100).apply(np.expm1) if name.startswith("log_") else values


def _rounded(count: float) -> str:
    """Its size, to the two digits that mean anything."""
    return f"{float(f'{abs(count):.2g}'):,.0f}"


def fewer_or_more(count: float) -> str:
    return f"{_rounded(count)} {'fewer' if count < 0 else 'more'}"


def span_of_change(lower: float, upper: float) -> str:
    """With no minus signs, which beside "fewer" would be a double negative."""
    if upper < 0:
        return f"{_rounded(upper)} to {fewer_or_more(lower)}"
    return f"{fewer_or_more(lower) if lower < 0 else _rounded(lower)} to {fewer_or_more(upper)}"


def series_and_controls(fitted: SIRDFit) -> tuple[Term[pd.DataFrame], Term[pd.DataFrame]]:
    both = call(policy_series, fitted.estimate, fitted.data).named("tables")
    return both[0].named("series"), both[1].named("controls")


def gap_from_paper(fitted: SIRDFit, words: str) -> list[Note]:
    return (
        [Note("differs_from_paper", words)]
        if facts_of(fitted.data.value).dataset == "belgium"
        else []
    )
