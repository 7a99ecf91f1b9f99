import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np
import pandas as pd
import pytest

import rtwidgets as rt
from support import Ratio, dated, noisy_wave, note_of

CASES = rt.simulate.panel(5, days=60).cases


def assert_same_as_serial(fits, estimator):
    assert list(fits) == list(CASES)
    for region, fit in fits.items():
        pd.testing.assert_frame_equal(fit.to_frame(), estimator.fit(CASES[region]).to_frame())


@pytest.mark.parametrize("workers", [1, 4])
@pytest.mark.parametrize(
    "estimator",
    [rt.Renewal(), rt.Kalman(), rt.Kalman(inference="gibbs"), rt.SIRBootstrap(), Ratio()],
    ids=repr,
)
def test_results_do_not_depend_on_the_workers(estimator, workers):
    with ThreadPoolExecutor(workers) as pool:
        assert_same_as_serial(rt.fit_regions(estimator, CASES, pool), estimator)


def test_every_method_crosses_between_processes():
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        for estimator in [
            rt.Cori(),
            rt.Fraser(),
            rt.WallingaTeunis(),
            rt.Renewal(),
            rt.SIRBootstrap(),
            rt.Hawkes(sweeps=20),
        ]:
            assert_same_as_serial(rt.fit_regions(estimator, CASES, pool), estimator)


@pytest.mark.slow
def test_a_dask_cluster_gives_the_serial_result():
    distributed = pytest.importorskip("distributed", reason="needs the dask extra")
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        fits = rt.fit_regions(rt.Kalman(), CASES.assign(Empty=0), client.get_executor())
    assert_same_as_serial(fits, rt.Kalman())
    assert list(fits.failures) == ["Empty"]


def test_failures_spare_the_other_regions():
    class Fussy(Ratio):
        def estimate(self, cases):
            if cases.name == "Region 2":
                raise ZeroDivisionError("oh dear")
            return super().estimate(cases)

    fits = rt.fit_regions(Fussy(), CASES.assign(Words="many"))
    assert (len(fits), list(fits.failures)) == (4, ["Region 2", "Words"])
    assert "Region 2, Words" in note_of(fits, "no_estimate")
    with pytest.raises(KeyError, match="oh dear"):
        fits["Region 2"]


def test_progress_is_shown_and_regions_run_side_by_side(capsys, monkeypatch):
    monkeypatch.setattr("rtwidgets.core.progress._QUIET_SECONDS", 0)
    monkeypatch.setattr("os.cpu_count", lambda: 5)
    together = threading.Barrier(5, timeout=20)

    class Sociable(Ratio):
        def estimate(self, cases):
            together.wait()
            return super().estimate(cases)

    assert len(rt.fit_regions(Sociable(), CASES)) == 5
    assert "5/5" in capsys.readouterr().err
    rt.fit_regions(Ratio(), CASES, progress=False)
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize(
    ("estimator", "cases", "words"),
    [
        (None, CASES, "Expected a method"),
        (rt.Cori(), CASES["Region 1"], "a column for each region"),
        (rt.Cori(), CASES[["Region 1", "Region 1"]], "More than one column"),
    ],
)
def test_bad_input(estimator, cases, words):
    with pytest.raises(rt.InputError, match=words):
        rt.fit_regions(estimator, cases)


def test_initial_r_starts_at_the_outbreak_and_not_at_the_first_import():
    truth = rt.simulate.renewal(np.full(30, 2.0), initial=50, seed=1)
    late = dated([3, *np.zeros(40), *truth.cases])
    fits = rt.fit_regions(
        rt.Cori(generation=truth.generation, window=1), {"Late": late, "Tiny": dated(np.ones(50))}
    )
    assert list(rt.analysis.initial_r(fits).index) == ["Late"]
    before = rt.analysis.initial_r(fits, 10, pd.Series({"Late": late.index[-1]}))
    assert before.loc["Late", "r"] == pytest.approx(fits["Late"].aligned().r[-11:-1].mean())
    assert before.loc["Late", "r"] == pytest.approx(2, abs=0.1)


def test_the_summary_and_its_warnings():
    wave = noisy_wave(peak=2000)
    revised, dumped = wave.copy(), wave.copy()
    revised.iloc[70], dumped.iloc[20] = -30, 20_000
    batched = wave.rolling(7).sum().where(np.arange(120) % 7 == 6, 0)
    cases = pd.DataFrame({"Good": wave, "Revised": revised, "Dumped": dumped, "Batched": batched})
    fits = rt.fit_regions(rt.Renewal(), cases)
    table = rt.analysis.summary(fits, pd.Series({"Good": 1e6}))
    good = table.loc["Good"]
    assert good["latest_r"] == fits["Good"].r[good["as_of"]]
    assert good["cases_per_100k"] == pytest.approx(wave.sum() / 10)
    assert good["prob_growing"] < 0.5 < 1 < good["initial_r"]
    assert good["days_to_below_one"] == pytest.approx(60 - np.argmax(wave.cumsum() >= 100), abs=4)
    assert list(table["warning"]) == [
        "",
        "1 downward revision",
        "a backlog reported in one day",
        "reports in batches",
    ]


def test_agreement_is_a_correlation_over_shared_days():
    cori, kalman = (rt.fit_regions(each, CASES) for each in (rt.Cori(), rt.Kalman()))
    pair = pd.concat([f["Region 1"].aligned().r for f in (cori, kalman)], axis=1).dropna()
    found = rt.analysis.agreement(cori, kalman, reliable_only=False)
    assert found["Region 1"] == pytest.approx(np.corrcoef(pair.T)[0, 1])
    with pytest.raises(rt.InputError, match="No region has 100 days"):
        rt.analysis.agreement(cori, kalman, min_days=100)


def test_calibration_matches_the_mean_and_triples_the_variance():
    cases = (
        rt.simulate.panel(8)
        .cases.apply(lambda c: c * np.random.default_rng(0).gamma(9, 1 / 9, 90))
        .round()
    )
    kalman = rt.analysis.calibrate_kalman(cases, rt.Kalman(days_infectious=5))
    mle = rt.Kalman(days_infectious=5, inference="mle")
    precision = pd.Series([1 / mle.fit(cases[name]).details["noise_variance"] for name in cases])
    assert kalman.precision_shape / kalman.precision_rate == pytest.approx(precision.mean())
    assert kalman.precision_shape / kalman.precision_rate**2 == pytest.approx(3 * precision.var())
    assert (kalman.days_infectious, kalman.inference) == (5, rt.Kalman().inference)
    with pytest.raises(rt.InputError, match="needs 3 regions"):
        rt.analysis.calibrate_kalman(cases.iloc[:, :1])


def test_a_total_keeps_the_facts_that_hold_for_it():
    holding = {"counted": "Deaths", "dated_by": "onset", "complete": True, "source": "Ministry"}
    cases = rt.simulate.panel(3).cases
    cases.attrs = holding | {"notes": ("Region 2 was misspelt.",)}
    total = rt.analysis.all_regions(cases)
    assert holding.items() <= total.attrs.items()
    assert "Region 2 was misspelt." not in total.attrs["notes"]


def test_a_summary_of_regions_that_all_failed_says_why():
    fits = rt.fit_regions("Cori", {"Nowhere": [0] * 30}, progress=False)
    with pytest.raises(rt.InputError, match="every count is zero"):
        rt.analysis.summary(fits)
