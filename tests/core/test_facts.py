"""What is known about the numbers is passed on, and nothing else steers a result."""

import io

import numpy as np
import pandas as pd
import pytest

import rtwidgets as rt
from support import Ratio, codes, dated, noisy_wave

# A slow, uneven rise, which looks just like a running total.
SLOW_RISE = dated(1000 + np.random.default_rng(0).integers(0, 12, 60).cumsum()).rename("cases")


@pytest.mark.parametrize(
    "details",
    [
        {"cleaned": True},
        {"cleaned": np.ones(120), "outliers": np.ones(120), "completeness": np.zeros(120)},
        {"nowcast_draws": np.ones((2, 3))},
    ],
    ids=lambda details: ",".join(details),
)
def test_details_steer_nothing(details):
    plain = Ratio().fit(noisy_wave())
    pair = [rt.Estimate(plain.cases, plain.point, details=each) for each in ({}, details)]
    generation = rt.GenerationTime.gamma(5, 2)
    for ahead in (rt.predict, lambda each: rt.forecast(each, generation=generation)):
        pd.testing.assert_frame_equal(*(ahead(each).to_frame() for each in pair))


def test_a_method_can_say_what_it_takes_the_counts_to_be():
    cases, generation = rt.Cases.of(dated([100] * 40)), rt.GenerationTime.from_pmf([0, 1])
    estimate = rt.Estimate(cases, np.ones(40), smoothed_counts=np.full(40, 120))
    assert rt.forecast(estimate, 1, generation=generation).to_frame()["cases"].iloc[0] == 120


def test_cases_keep_what_is_known():
    series = dated([5, 6, 7])
    series.attrs = {"complete": True, "dated_by": "onset", "counted": "Deaths", "source": "WHO"}
    cases = rt.Cases.of(series)
    assert (cases.complete, cases.by_onset) == (True, True)
    assert (cases.counted, cases.source) == ("Deaths", "WHO")


def test_new_cases_are_believed_once_the_user_or_the_reader_says_so():
    with pytest.raises(rt.InputError, match=r"attrs\['cumulative'\] = False"):
        rt.Cori().fit(SLOW_RISE)
    stated = SLOW_RISE.copy()
    stated.attrs["cumulative"] = False
    totals = SLOW_RISE.cumsum().rename("total_cases")
    for cases in (
        stated,
        rt.read_cases(io.StringIO(SLOW_RISE.to_csv()), cumulative=False),
        rt.read_cases(io.StringIO(totals.to_csv())).iloc[1:, 0].rename("renamed"),
    ):
        estimate = rt.Cori().fit(cases)
        assert estimate.point[-1] == pytest.approx(1.02, abs=0.02)
        assert "maybe_cumulative" not in codes(estimate)


def test_a_readers_word_does_not_cover_running_totals_made_later():
    table = rt.read_cases(pd.DataFrame({"small": noisy_wave(), "large": 1000 * noisy_wave()}))
    with pytest.raises(rt.InputError, match="cumulative"):
        rt.Cori().fit(table["small"].cumsum())


def test_egypts_slow_rise_is_fitted(full_cache):
    egypt = rt.datasets.load("jhu_cases")["Egypt"]["2021-07-28":"2021-09-25"]
    assert 1 < rt.Renewal().fit(egypt).point[-1] < 1.3


def test_a_first_waves_running_total_is_refused_although_a_later_wave_is_higher():
    first_wave = noisy_wave(120)
    table = rt.read_cases(dated([*first_wave, *(1000 * first_wave)]).to_frame("cases"))
    totals = table["cases"].iloc[:90].cumsum()
    assert totals.max() < table["cases"].max()
    for cases in (totals, totals.rename("renamed")):
        with pytest.raises(rt.InputError, match="cumulative"):
            rt.Cori().fit(cases)


def test_a_readers_word_survives_masking_and_renumbering():
    cases = rt.read_cases(io.StringIO(SLOW_RISE.to_csv()), cumulative=False)["cases"]
    for changed in (cases.mask(cases.index.day == 9), cases.reset_index(drop=True)):
        assert "maybe_cumulative" not in codes(rt.Cori().fit(changed))


def test_numpys_booleans_state_facts_too():
    stated = SLOW_RISE.copy()
    stated.attrs = {"complete": np.True_, "cumulative": np.False_}
    assert rt.Cases.of(stated).complete
