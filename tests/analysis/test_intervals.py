"""Intervals from pairs, and how their uncertainty reaches R."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, optimize, stats

import rtwidgets as rt
from support import codes, note_of

COLUMNS = ["EL", "ER", "SL", "SR"]
FLU = rt.datasets.load("flu2009_pairs")
PEERS = {
    "gamma": lambda p: stats.gamma(p["shape"], scale=p["scale"]),
    "lognormal": lambda p: stats.lognorm(p["sdlog"], scale=np.exp(p["meanlog"])),
    "weibull": lambda p: stats.weibull_min(p["shape"], scale=p["scale"]),
    "normal": lambda p: stats.norm(p["mean"], p["sd"]),
}


def by_day(first, second):
    days = np.floor(np.c_[first, second]).repeat(2, axis=1)
    return pd.DataFrame(days + np.array([0, 1, 0, 1]), columns=COLUMNS)


def seen_during_growth(count, seed, rate=0.1, days=60):
    random = np.random.default_rng(seed)
    first = np.log1p(random.random(5 * count) * np.expm1(rate * days)) / rate
    second = first + random.gamma(4, 2, 5 * count)
    return by_day(first[second < days][:count], second[second < days][:count])


def by_quadrature(pairs, distribution, until, rate):
    def chance(el, er, low, high):
        def weighted(e):
            return np.exp(rate * e) * (distribution.cdf(high - e) - distribution.cdf(low - e))

        return integrate.fixed_quad(weighted, el, er, n=80)[0]

    return sum(
        np.log(chance(el, er, sl, sr) / chance(el, er, -np.inf, until))
        for el, er, sl, sr in pairs.to_numpy()
    )


@pytest.mark.parametrize("family", PEERS)
@pytest.mark.parametrize(("until", "rate"), [(None, 0), (12, 0), (12, 0.3), (None, -0.2)])
def test_the_likelihood_and_the_moments_are_those_of_quadrature_and_scipy(family, until, rate):
    pairs = FLU.assign(EL=FLU["EL"] - np.arange(16) % 4)
    fit = rt.fit_interval(pairs, family, observed_until=until, growth_rate=rate)
    peer = PEERS[family](fit.parameters)
    log_likelihood = 2 - fit.comparison()["aic"][family] / 2
    assert log_likelihood == pytest.approx(
        by_quadrature(pairs, peer, until or np.inf, rate), abs=5e-3
    )
    assert [fit.mean, fit.sd, fit.median, fit.quantile(0.9)] == pytest.approx(
        [peer.mean(), peer.std(), *peer.ppf([0.5, 0.9])], rel=1e-5
    )


def test_exact_times_give_the_closed_form_fit_and_students_interval():
    times = np.random.default_rng(0).lognormal(1.5, 0.4, 12)
    fit = rt.fit_interval(pd.DataFrame({"EL": 0, "ER": 0, "SL": times, "SR": times}), "lognormal")
    logs = np.log(times)
    assert list(fit.parameters.values()) == pytest.approx([logs.mean(), logs.std()], rel=1e-3)
    # Its prior is flat in log sdlog, and ours nearly so.
    student = np.exp(stats.t.interval(0.95, 11, logs.mean(), stats.sem(logs)))
    assert fit.to_frame().loc["median", ["lower", "upper"]].tolist() == pytest.approx(
        student, rel=0.01
    )


def test_the_fits_agree_with_coarsedatatools_within_one_percent(shared):
    folder = shared / "reference/intervals"
    table = pd.read_csv(folder / "coarsedatatools_fits.csv")
    assert len(table) == 15
    for row in table.itertuples():
        pairs = FLU if "pennsylvania" in row.data else rt.read_pairs(folder / f"{row.data}.csv")
        fit = rt.fit_interval(pairs, row.distribution)
        ours = [*fit.parameters.values(), fit.median, fit.quantile(0.95)]
        assert ours == pytest.approx([row.par1, row.par2, row.median, row.q95], rel=0.01)
    lauer = rt.fit_interval(rt.read_pairs(folder / "lauer2020_incubation.csv"))
    assert (lauer.family, round(lauer.median, 2)) == ("lognormal", 5.06)


def test_the_published_pairs_give_their_papers_figures(shared, full_cache):
    du = rt.fit_interval(rt.read_pairs(shared / "reference/intervals/du2020_pairs.csv"))
    assert du.to_frame().loc["mean"].tolist() == pytest.approx([3.96, 3.53, 4.39], abs=0.02)
    assert "12.6%" in note_of(du, "negative_intervals")
    pairs = rt.datasets.load("covid19_pairs")
    nishiura = rt.fit_interval(pairs, "lognormal", observed_until="2020-02-11")
    assert [nishiura.mean, nishiura.median] == pytest.approx([4.7, 4.0], abs=0.1)


def test_cutting_the_ebola_delays_short_is_partly_undone(shared):
    path = shared / "reference/intervals/ebola_sierra_leone_onset_to_sample.csv"
    pairs = rt.read_pairs(path)
    assert len(pairs) == 11_903
    cut = rt.fit_interval(pairs, observed_until="2014-09-20")
    begun = pairs[
        pairs["ER"] <= (pd.Timestamp("2014-09-21") - pd.Timestamp(pairs.attrs["origin"])).days
    ]
    truth = (begun["SL"] - begun["EL"]).mean()
    assert abs(cut.mean - truth) < abs(cut.naive_mean - truth)


def test_truncation_during_growth_is_corrected():
    fits = [
        rt.fit_interval(seen_during_growth(500, seed), "gamma", observed_until=60, growth_rate=0.1)
        for seed in range(30)
    ]
    assert np.mean([fit.naive_mean for fit in fits]) < 7
    assert np.mean([fit.mean for fit in fits]) == pytest.approx(8, rel=0.03)


def test_pairs_that_look_truncated_are_flagged_and_others_are_not():
    assert "truncation" in codes(rt.fit_interval(seen_during_growth(100, 0)))
    first = np.random.default_rng(0).normal(50, 15, 100)
    finished = by_day(first, first + np.random.default_rng(1).gamma(4, 1, 100))
    assert rt.fit_interval(finished).notes == ()


def test_later_pairs_are_left_out_by_name_and_the_curve_follows_the_fits():
    pairs = seen_during_growth(150, 0)
    early = rt.fit_interval(pairs, "gamma", observed_until=50)
    assert f"Left out {(pairs['SR'] > 50).sum()} pairs (rows" in note_of(early, "late_pairs")
    assert early.mean == rt.fit_interval(pairs[pairs["SR"] <= 50], "gamma", observed_until=50).mean
    last = rt.analysis.cut_short(pairs, "gamma").loc[60]
    assert (
        last["mean"] == rt.fit_interval(pairs, "gamma", observed_until=60).mean > last["naive_mean"]
    )


@pytest.mark.parametrize("family", [None, "gamma", "weibull"])
def test_negative_intervals_are_kept_and_a_gamma_stands_in(family):
    random = np.random.default_rng(0)
    first = random.random(400)
    pairs = by_day(first, first + random.normal(4, 4, 400))
    fit = rt.fit_interval(pairs, family)
    assert fit.mean == pytest.approx((pairs["SL"] - pairs["EL"]).mean(), abs=0.1)
    assert fit.family == (family or "normal")
    assert ("shift" in fit.parameters) == bool(family)
    assert "negative_intervals" in codes(fit)
    assert (fit.generation.pmf[0], fit.generation.mean) == (0, pytest.approx(fit.mean, rel=1e-3))


@pytest.mark.parametrize(
    ("pairs", "options", "message"),
    [
        (FLU.head(3), {}, r"Too few pairs: there are 3 pairs \(rows 1, 2, 3\)"),
        (FLU, {"observed_until": 2}, "Of the 16 pairs, 2 .* later observed_until"),
        (FLU.assign(SR=FLU["SR"].mask(FLU.index == 7, 0)), {}, "Row 7 has a second window"),
        (FLU.assign(ER=FLU["ER"].mask(FLU.index == 2)), {}, "Row 2 lacks"),
        (FLU, {"family": "gama"}, "Did you mean 'gamma'"),
        (FLU, {"observed_until": "2009-05-01"}, "must be a number"),
        (FLU, {"growth_rate": 14}, "growth_rate must be"),
        (
            by_day(np.zeros(9), [1, 2, 3, 3, 3, 3, 3, 2, 3]).iloc[:, ::-1].to_numpy(),
            {},
            "read_pairs",
        ),
    ],
)
def test_bad_pairs_get_an_error_that_names_the_cause(pairs, options, message):
    with pytest.raises(rt.InputError, match=message):
        rt.fit_interval(pairs, **options)


def test_a_mean_that_the_pairs_cannot_bound_is_refused_or_flagged():
    pairs = by_day(np.zeros(12), [1, 2, 2, 3, 3, 3, 4, 4, 4, 4, 4, 4])
    with pytest.raises(rt.InputError, match="cannot bound the mean"):
        rt.fit_interval(pairs, "gamma", observed_until=5)
    assert "unbounded_mean" in codes(rt.fit_interval(FLU, "gamma", observed_until=6))
    assert "outliers" in codes(rt.fit_interval(by_day(np.zeros(9), [*range(2, 10), 370])))


@settings(max_examples=25)
@given(
    st.lists(st.tuples(*(st.integers(0, top) for top in (30, 4, 15, 4))), min_size=5, max_size=20),
    st.sampled_from(list(PEERS)),
    st.integers(-1000, 1000),
)
def test_any_pairs_give_ordered_limits_wherever_time_starts(rows, family, origin):
    start, width, gap, other_width = np.transpose(rows)
    edges = np.c_[start, start + width + 1, start + gap, start + gap + other_width + 1]
    fit = rt.fit_interval(pd.DataFrame(edges, columns=COLUMNS), family)
    frame = fit.to_frame()
    assert ((frame["lower"] <= frame["estimate"]) & (frame["estimate"] <= frame["upper"])).all()
    assert fit.by_day()["pairs"].sum() == pytest.approx(1, abs=0.06)
    moved = rt.fit_interval(pd.DataFrame(edges + origin, columns=COLUMNS), family)
    assert moved.mean == pytest.approx(fit.mean)


INTERVAL = rt.fit_interval(FLU, "gamma")
GROWING = pd.Series(np.round(200 * np.exp(0.12 * np.arange(45))))


@pytest.mark.parametrize("method", [rt.Cori, rt.Renewal, rt.Fraser])
def test_the_interval_of_r_holds_the_spread_of_the_euler_lotka_r(method):
    samples = INTERVAL.generation.samples
    each_r = 1 / (np.exp(-0.12 * np.arange(len(samples))) @ samples)
    estimate = method(generation=INTERVAL).fit(GROWING)
    certain = method(generation=rt.GenerationTime.gamma(INTERVAL.mean, INTERVAL.sd)).fit(GROWING)
    wide, narrow = (np.ptp(np.array(each.interval())[:, 30]) for each in (estimate, certain))
    assert np.sqrt(wide**2 - narrow**2) == pytest.approx(2 * 1.96 * each_r.std(), rel=0.1)
    assert "uncertainty of the generation time" in " ".join(estimate.notes)


def test_a_table_of_samples_gives_the_mixture_of_their_posteriors():
    flu, table = rt.datasets.load("flu2009").iloc[:, 0], np.array([[0, 0.7, 0.3], [0, 0.1, 0.9]])
    estimate = rt.Cori(generation=rt.GenerationTime.from_samples(table.T)).fit(flu)
    rates = [0.2 + np.convolve(flu, pmf)[6:13].sum() for pmf in table]
    parts = stats.gamma(1 + flu.iloc[6:13].sum(), scale=1 / np.array(rates))
    upper = optimize.brentq(lambda r: parts.cdf(r).mean() - 0.975, 0, 20)
    assert estimate.to_frame().iloc[12][["r", "upper"]].tolist() == pytest.approx(
        [parts.mean().mean(), upper]
    )


def test_an_interval_goes_into_every_role_and_survives_its_repr():
    assert rt.Kalman(days_infectious=INTERVAL).days_infectious == round(INTERVAL.mean, 2)
    adapted = rt.Renewal().adapted_to(INTERVAL, INTERVAL)
    assert (adapted.generation, adapted.delay) == (INTERVAL.generation, INTERVAL.delay)
    assert "generation time and the delay" in " ".join(adapted.fit(GROWING).notes)
    assert INTERVAL.delay.pmf[0] > 0 == INTERVAL.generation.pmf[0]
    assert INTERVAL.generation != rt.GenerationTime.gamma(INTERVAL.mean, INTERVAL.sd)
    for lags in (INTERVAL.generation, rt.Delay.from_samples(INTERVAL.delay.samples)):
        assert eval(f"rt.{lags!r}") == lags
    with pytest.raises(rt.InputError, match=r"sample \(column\) 2: .* no mass at lag 0"):
        rt.GenerationTime.from_samples([[0, 0.5], [1, 0.5]])


@pytest.mark.parametrize("family", ["gamma", "lognormal", "weibull"])
def test_a_delay_is_the_fit_between_two_dates(family):
    fit = rt.fit_interval(FLU, family)
    peer = PEERS[family](fit.parameters)
    expected = [
        integrate.quad(lambda e, d=day: peer.cdf(d + 1 - e) - peer.cdf(d - e), 0, 1)[0]
        for day in range(9)
    ]
    assert fit.delay.pmf[:9] == pytest.approx(expected, abs=1e-5)


def test_every_preset_says_what_it_measures_and_matches_its_database(shared):
    for name in rt.GenerationTime.presets():
        assert rt.GenerationTime.preset(name).source.startswith(("Serial", "Generation", "Assumed"))
    table = pd.read_csv(shared / "reference/intervals/epiparameter.csv")
    for name in (
        "ebola",
        "marburg",
        "mpox2022",
        "mpox_clade1",
        "influenza2009",
        "mers_korea",
        "chikungunya",
    ):
        preset = rt.GenerationTime.preset(name)
        rows = table[table["doi"] == preset.source.partition("doi:")[2]]
        assert list(preset.moments) in rows[["mean", "sd"]].to_numpy().tolist()
