"""What a reader records about the table that it returns."""

import numpy as np
import pandas as pd
import pytest

import rtwidgets as rt
from rtwidgets.core.facts import are_stated_new_cases, facts_of

DAYS = pd.date_range("2024-03-01", periods=40, name="date")
RISING = pd.DataFrame({"cases": 100 + 7 * np.arange(40) + np.arange(40) % 3}, DAYS)


def is_stated(series):
    return are_stated_new_cases(facts_of(series), series.name, series.max())


@pytest.mark.parametrize("cumulative", [None, False, True])
def test_counts_are_stated_to_be_new_cases_until_they_are_added_up(cumulative):
    cases = rt.read_cases(RISING, cumulative=cumulative)["cases"]
    assert is_stated(cases)
    assert not is_stated(cases.cumsum())


def test_each_variant_is_stated_to_be_new_cases():
    counts = pd.DataFrame({"Old": RISING["cases"] % 11, "New": RISING["cases"] % 97})
    variants = rt.read_variants(counts.rename_axis("onset"))
    assert set(variants.attrs) == {"notes", "largest_new_counts", "plan"}
    for name in counts:
        assert is_stated(variants[name])
        assert not is_stated(variants[name].cumsum())
