import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

import rtwidgets as rt


def test_gamma_matches_epiestim(shared):
    table = pd.read_csv(shared / "reference/epiestim/discr_si.csv")
    for (mean, sd), rows in table.groupby(["mean", "sd"]):
        pmf = np.pad(rt.GenerationTime.gamma(mean, sd).pmf, (0, 61))[:61]
        np.testing.assert_allclose(pmf, rows["probability"], 0, 1e-10)


@pytest.mark.parametrize(
    ("made", "variable"),
    [
        (rt.GenerationTime.gamma(5, 2), stats.gamma(4, loc=1)),
        (rt.Delay.gamma(4, 2), stats.gamma(4)),
        (rt.Delay.lognormal(*np.sqrt([np.e, np.e**2 - np.e])), stats.lognorm(1)),
    ],
)
def test_days_share_the_density_by_linear_weights(made, variable):
    def share(day):
        return integrate.quad(
            lambda x: (1 - abs(x - day)) * variable.pdf(x), day - 1, day + 1, points=[day]
        )[0]

    np.testing.assert_allclose(made.pmf[:12], [share(day) for day in range(12)], atol=1e-6)


@given(st.sampled_from(["gamma", "lognormal"]), st.floats(2.5, 30), st.floats(0.4, 0.7))
def test_a_family_keeps_its_mean_and_round_trips_through_repr(family, mean, spread):
    made = getattr(rt.GenerationTime, family)(mean=mean, sd=spread * mean)
    assert made.pmf[0] == 0
    assert made.pmf.sum() == pytest.approx(1)
    assert made.mean == pytest.approx(mean, rel=1e-3)
    assert made.sd**2 == pytest.approx((spread * mean) ** 2 + 1 / 6, rel=0.03)
    for each in (made, rt.GenerationTime.from_pmf(made.pmf)):
        assert eval(repr(each), {"GenerationTime": rt.GenerationTime}) == each


@pytest.mark.parametrize("kind", [rt.GenerationTime, rt.Delay])
def test_every_disease_has_a_cited_preset(kind):
    for name in ("covid19", "influenza", "sars", "mers", "measles", "smallpox"):
        assert name in kind.presets()
        assert any(character.isdigit() for character in kind.preset(name).source)
    with pytest.raises(rt.InputError, match="Did you mean 'covid19'"):
        kind.preset("covid")


def test_only_a_delay_may_have_mass_at_lag_zero():
    assert rt.Delay.from_pmf([0.5, 0.5]).mean == 0.5
    with pytest.raises(rt.InputError, match="put a 0 in front"):
        rt.GenerationTime.from_pmf([0.5, 0.5])


@pytest.mark.parametrize(
    ("pmf", "cause"),
    [([0, 2, 1], "sum to 3"), ([0, -0.1, 1.1], "lag 1"), ([0, np.nan], "lag 1"), ([], "list")],
)
def test_bad_tables_are_refused(pmf, cause):
    with pytest.raises(rt.InputError, match=cause):
        rt.GenerationTime.from_pmf(pmf)


@pytest.mark.parametrize(
    ("mean", "sd", "cause"),
    [(1, 1, "mean"), ("5", 1, "mean"), (5, 0, "sd"), (5, np.nan, "sd"), (900, 500, "runs past")],
)
def test_bad_moments_are_refused(mean, sd, cause):
    with pytest.raises(rt.InputError, match=cause):
        rt.GenerationTime.gamma(mean, sd)


def test_the_pmf_cannot_be_changed():
    with pytest.raises(ValueError, match="read-only"):
        rt.GenerationTime.preset("sars").pmf[1] = 1


def test_a_name_that_was_cut_short_suggests_its_whole_names():
    with pytest.raises(rt.InputError, match=r"Did you mean 'mpox2022' or 'mpox_clade1'\?"):
        rt.GenerationTime.preset("mpox")
