import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

import rtwidgets as rt
from support import r_of_growth

sim = rt.simulate
FLAT = sim.renewal(1.0, initial=2000, days=700)
POISSON = sim.Simulation(
    pd.Series(np.random.default_rng(0).poisson(1000, 2100), range(1, 2101), dtype=float),
    pd.Series(1.0, range(1, 2101)),
    rt.GenerationTime.preset("covid19"),
)


def ratio_to_pressure(simulation, infections=None):
    counts = simulation.cases if infections is None else infections
    return counts / np.convolve(counts, simulation.generation.pmf)[: len(counts)]


@pytest.mark.parametrize(
    "make",
    [
        lambda seed: sim.renewal({1: 1.5, 60: 0.8}, seed=seed),
        lambda seed: sim.sir(shocks=0.05, seed=seed),
        lambda seed: sim.sis(seed=seed),
        lambda seed: sim.stochastic_seir(seed=seed),
        lambda seed: sim.hawkes("B", dispersion=2, seed=seed),
    ],
)
def test_simulations_and_their_effects_are_seeded(make):
    def spoilt(seed):
        delayed = make(seed).underdetected(0.5, volatility=0.01).delayed(rt.Delay.gamma(3, 2))
        return delayed.with_weekdays().overdispersed().truncated([0.5]).weekly().cases

    assert spoilt(1).equals(spoilt(1))
    assert not spoilt(1).equals(spoilt(2))
    assert (make(1).cases >= 0).all()


@pytest.mark.parametrize(
    ("simulation", "start"),
    [
        (sim.sir({1: 3, 120: 1}, stochastic=False), 2),
        (sim.sis(stochastic=False), 2),
        (sim.seir(), 250),
        (sim.sir_with_testing(), 150),
    ],
)
def test_the_true_r_and_generation_time_satisfy_the_renewal_equation(simulation, start):
    found = ratio_to_pressure(simulation, simulation.states["infections"])
    np.testing.assert_allclose(found.loc[start:], simulation.true_r.loc[start:], rtol=1e-5)


def test_final_size_and_endemic_level_match_the_closed_forms():
    attack = optimize.brentq(lambda z: z - 1 + np.exp(-2 * z), 0.1, 1)
    assert sim.sir(2, days=900, days_infectious=30).cases.sum() == pytest.approx(
        1e6 * attack, rel=0.01
    )
    assert sim.sis(2, days=300).states["infectious"].iloc[-1] == pytest.approx(5e5, rel=0.01)


def test_shocks_add_noise_to_growth_but_no_bias():
    shocked = sim.sir(1.0, days=2000, population=10**10, initial=10**6, shocks=0.01)
    errors = (shocked.states["infectious"].pct_change() - (shocked.true_r - 1) / 7).dropna()
    assert abs(errors.mean()) < 0.001
    assert errors.std() == pytest.approx(0.01 * np.sqrt(2), rel=0.1)


def test_a_renewal_process_grows_from_day_one_at_the_euler_lotka_rate():
    simulation = sim.renewal(1.6, initial=1e7, days=30)
    rate = np.log(simulation.cases[30] / 1e7) / 29
    assert r_of_growth(rate, simulation.generation) == pytest.approx(1.6, rel=1e-3)
    delayed = simulation.delayed(rt.Delay.from_pmf([0, 0, 1])).cases
    assert delayed[1] == pytest.approx(1e7 * np.exp(-2 * rate), rel=1e-3)


def test_the_tested_are_the_infected_after_the_stated_delay():
    simulation = sim.sir_with_testing()
    expected = 0.5 * np.convolve(simulation.states["infections"], simulation.delay.pmf)[:365]
    np.testing.assert_allclose(simulation.cases[120:], expected[120:], rtol=1e-5)


def test_the_hawkes_r_is_the_number_that_a_days_cases_infect():
    simulation = sim.hawkes("B")
    case_r = rt.WallingaTeunis(generation=simulation.generation, window=1).fit(simulation.cases).r
    assert case_r.loc[35:55].mean() == pytest.approx(simulation.true_r[45], abs=0.05)
    pressure = np.convolve(simulation.cases, simulation.generation.pmf)[:120]
    expected = (simulation.states["instantaneous_r"] * pressure).loc[2:]
    assert ((simulation.cases - expected) ** 2 / expected).mean() == pytest.approx(1, abs=0.3)


def test_koyamas_kernel(shared):
    kernel = pd.read_csv(shared / "reference/hawkes/kernel.csv").iloc[:, -1]
    pmf = rt.GenerationTime.preset("covid19_koyama").pmf
    np.testing.assert_allclose(pmf[1:], kernel / kernel.sum(), atol=1e-9)


def hotz_coverage(runs):
    method = rt.Fraser(
        generation=sim.stochastic_seir().generation, shift=0, min_window_cases=0, min_pressure=0
    )
    covered = np.zeros(120)
    for seed in range(runs):
        simulation = sim.stochastic_seir(seed=seed)
        lower, upper = method.fit(simulation.cases).interval(0.95)
        true_r = simulation.true_r.to_numpy()
        covered += (lower <= true_r) & (true_r <= upper)
    return covered / runs


def test_frasers_coverage_is_as_hotz_found():
    generation = sim.stochastic_seir().generation
    assert (generation.pmf[2], generation.mean) == pytest.approx((1 / 12, 7))
    coverage = hotz_coverage(1500)
    periods = [coverage[20:30].mean(), coverage[30:50].mean(), coverage[50:].mean()]
    assert periods == pytest.approx([0.905, 0.937, 0.926], abs=0.01)


@pytest.mark.slow
def test_frasers_coverage_matches_the_authors_simulator_day_by_day(shared):
    expected = pd.read_csv(shared / "reference/fraser/seir_coverage.csv")["coverage_seeds_omitted"]
    np.testing.assert_allclose(hotz_coverage(10_000), expected, atol=0.02)


def test_effects_have_the_stated_moments():
    noisy = POISSON.overdispersed(0.05).cases
    assert (noisy.mean(), noisy.var()) == pytest.approx((1000, 1000 + 0.05 * 1000**2), rel=0.1)
    factors = (
        POISSON.with_weekdays([2, 1, 1, 1, 1, 0.5, 0.5]).cases.to_numpy().reshape(-1, 7).mean(0)
    )
    np.testing.assert_allclose(factors / 1000, [2, 1, 1, 1, 1, 0.5, 0.5], rtol=0.01)
    ramp = POISSON.underdetected({1: 0.1, 1000: 0.3}).cases
    assert (ramp[:20].mean(), ramp[1000:].mean()) == pytest.approx((102, 300), rel=0.05)
    wandering = np.log(POISSON.underdetected(0.3, volatility=0.01).cases[:200])
    assert wandering.std() > 2 * np.log(ramp[1000:]).std()


def test_delays_add_up_and_lose_no_case():
    twice = FLAT.delayed(rt.Delay.from_pmf([0, 1])).delayed(rt.Delay.from_pmf([0, 0, 1]))
    assert twice.delay.mean == 3
    assert list(twice.cases.loc[4:]) == list(FLAT.cases.loc[:697])


@given(st.integers(7, 690))
def test_truncated_counts_fill_in_as_days_pass(day):
    simulation = FLAT.truncated([0.8, 0.5, 0.2])
    vintages = np.array([simulation.as_of(day + later)[day] for later in range(4)])
    assert (np.diff(vintages) >= 0).all()
    np.testing.assert_allclose(vintages / FLAT.cases[day], [0.2, 0.5, 0.8, 1], atol=0.06)
    assert FLAT.weekly().as_of(day).sum() == FLAT.cases.loc[: day // 7 * 7].sum()


def test_the_panels_effects_are_those_planted():
    panel = sim.panel(60, effects={"lockdown": -0.3, "masks": 0.0})
    dates = panel.cases.index.to_numpy()[:, None]
    in_force = [dates >= panel.interventions[name].to_numpy() for name in panel.effects]
    log_r = np.log(ratio := panel.true_r.to_numpy())

    def demeaned(values):
        return (values - values.mean(0) - values.mean(1)[:, None] + values.mean()).ravel()

    found = np.linalg.lstsq(np.transpose([demeaned(x * 1.0) for x in in_force]), demeaned(log_r))[0]
    assert found == pytest.approx([-0.3, 0], abs=0.01)
    assert np.corrcoef(panel.mobility.to_numpy().ravel(), ratio.ravel())[0, 1] > 0.9
    assert all(name.startswith("Region ") for name in panel.cases)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: sim.renewal([1, -1]), "-1.0 on day 2"),
        (lambda: sim.renewal(5, days=300), "trillion"),
        (lambda: sim.renewal("high"), "r must be"),
        (lambda: sim.sir(initial=10, population=5), "initial"),
        (lambda: sim.hawkes("D"), "'A', 'B', 'C'"),
        (lambda: FLAT.with_weekdays([1, 2]), "7 days"),
        (lambda: FLAT.underdetected(30), "share must be from 0 to 1"),
        (lambda: FLAT.delayed(5), "must be a Delay"),
    ],
)
def test_bad_settings_are_named(make, cause):
    with pytest.raises(rt.InputError, match=cause):
        make()


def fitted_interval(mean):
    starts = np.arange(200.0)
    ends = starts + np.random.default_rng(0).gamma(4, mean / 4, len(starts))
    return rt.fit_interval(pd.DataFrame({"EL": starts, "ER": starts, "SL": ends, "SR": ends}))


def test_a_fitted_interval_serves_as_a_generation_time():
    fitted, simulate = fitted_interval(8), rt.simulate
    plain = simulate.renewal(1.2, fitted.generation)
    assert simulate.renewal(1.2, fitted).cases.equals(plain.cases)
    assert rt.simulate.Simulation(plain.cases, plain.true_r, fitted).generation == plain.generation
    variants = simulate.variants(1, generation=fitted.generation)
    assert simulate.variants(1, generation=fitted).equals(variants)
    assert simulate.variants(1, generation={"Old": fitted, "New": fitted}).equals(variants)
    with pytest.raises(rt.InputError, match="generation time for 'New'"):
        simulate.variants(1, generation={"Old": fitted})


@pytest.mark.parametrize("mean", [5, 0.8], ids=["usual", "too short for a generation time"])
def test_a_fitted_interval_serves_as_a_delay(mean):
    fitted, epidemic = fitted_interval(mean), rt.simulate.renewal(1.1)
    assert epidemic.delayed(fitted).cases.equals(epidemic.delayed(fitted.delay).cases)
    assert rt.simulate.reports(epidemic, fitted).equals(rt.simulate.reports(epidemic, fitted.delay))
    own = rt.simulate.Simulation(epidemic.cases, epidemic.true_r, epidemic.generation, fitted)
    assert own.delay == fitted.delay
