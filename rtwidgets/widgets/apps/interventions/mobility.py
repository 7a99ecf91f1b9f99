"""Mobility as a percent change from normal, or as the paper's index."""

from typing import Any, Literal

import pandas as pd

from rtwidgets.codegen.terms import Term
from rtwidgets.core.notes import Note
from rtwidgets.core.parameters import parameter
from rtwidgets.widgets.regions.fitting import RegionFits

MobilityScale = Literal["percent", "index"]


def scale_parameter() -> Any:
    return parameter(
        "percent",
        label="Mobility as",
        captions=("Percent change from normal", "The paper's index (no unit)"),
        help="The same curve on two scales. The paper's zero is the average, and not normal.",
    )


def mobility_on(scale: MobilityScale, fitted: RegionFits) -> tuple[Term[pd.DataFrame], bool]:
    """The table, and whether it is in percent. Simulated regions have no other scale."""
    if scale == "index" and "mobility_index" in fitted.companions:
        return fitted.companion("mobility_index"), False
    return fitted.companion("mobility"), True


def mobility_notes(fitted: RegionFits, is_percent: bool) -> list[Note]:
    if "mobility_index" not in fitted.companions:
        return []
    made_of = "Google's data on time at shops, parks, stations and work, and away from home"
    if is_percent:
        return [
            Note(
                "mobility_scale", f"Mobility is a weighted mean of {made_of}. Normal is early 2020."
            )
        ]
    return [
        Note(
            "mobility_scale",
            f"The paper's index is the first principal component of {made_of}. It has no unit.",
        )
    ]
