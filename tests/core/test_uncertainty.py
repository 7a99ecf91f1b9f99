import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special

from rtwidgets.core.uncertainty import Draws, Normal, gamma_quantiles


@given(st.floats(1e-9, 1 - 1e-9))
def test_gamma_quantiles_match_scipy_on_both_sides_of_the_switch(probability):
    shape = np.geomspace(0.5, 1e5, 300)
    expected = special.gammaincinv(shape, probability)
    np.testing.assert_allclose(gamma_quantiles(shape, probability), expected, rtol=1e-10)


def test_draws_match_numpy():
    ordered = np.sort(np.random.default_rng(0).normal(size=(101, 3)), axis=0)
    assert Draws(ordered).ppf(0.025) == pytest.approx(np.quantile(ordered, 0.025, axis=0))


def test_a_normal_with_no_spread_is_certain():
    assert list(Normal(np.array([0.0, 1, 2]), np.zeros(3)).sf(1)) == [0, 0.5, 1]
