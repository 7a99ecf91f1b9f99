import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from rtwidgets.charts import curves, shapes, ticks
from rtwidgets.charts.options import ChartOptions
from rtwidgets.core.days import Calendar
from rtwidgets.core.pens import Pen


def test_a_band_breaks_where_either_bound_is_missing():
    lower, upper = np.array([1, 1, np.nan, 2, 2.0]), np.array([3, 4, 5, 6, 7.0])
    band = shapes.band(np.arange(5), lower, upper, "red", 0.2)
    np.testing.assert_array_equal(band.x, [0, 1, 1, 0, np.nan, 3, 4, 4, 3, np.nan])
    np.testing.assert_array_equal(band.y, [3, 4, 1, 1, np.nan, 6, 7, 2, 2, np.nan])


def test_a_wild_value_does_not_flatten_the_rest():
    r, days = np.r_[18.0, np.full(59, 1.2)], np.arange(60)
    curve = curves.RCurve("Cori", Pen("red"), days, r, (r, r), (r, r), np.ones(60, bool))
    assert (
        1.2 < curves.r_chart([curve], (0, 59), Calendar(False), ChartOptions(), 300).limits[1] <= 4
    )


@given(st.integers(-20_000, 25_000), st.integers(1, 20_000), st.booleans())
def test_time_ticks_are_few_distinct_and_in_range(first, span, dated):
    marks = ticks.time_ticks(first, first + span, dated)
    assert 2 <= len(marks) <= 9
    assert len(set(marks.values())) == len(marks)
    assert all(first <= day <= first + span for day in marks)
