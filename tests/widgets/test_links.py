import base64
import json

import pandas as pd
import pytest

import rtwidgets as rt
from support import control, page_text, settled_text


@pytest.fixture
def follow(monkeypatch):
    def opened(kind, state):
        if isinstance(state, dict):
            state = "1." + base64.urlsafe_b64encode(json.dumps(state).encode()).decode()
        monkeypatch.setenv("SERVER_SOFTWARE", "voila/0.5")
        monkeypatch.setenv("QUERY_STRING", f"theme=dark&state={state}")
        return rt.pages.shared(kind)

    return opened


@pytest.mark.parametrize(
    ("kind", "changes"),
    [
        (
            rt.Explorer,
            {
                "dataset": "flu1918",
                "generation": rt.GenerationTime.lognormal(3, 1),
                "masked": (30, 31),
                "date_range": (10, 60),
                "log_scale": True,
            },
        ),
        (
            rt.Explorer,
            {
                "dataset": "jhu_cases_2020",
                "region": "Japan",
                "compare": True,
                "masked": ("2020-04-01",),
                "delay": rt.Delay.from_pmf([0.5, 0.5]),
            },
        ),
        (rt.Forecaster, {"method": "Cori", "days": 40, "trim_days": 60}),
        (
            rt.Countries,
            {
                "dataset": "jhu_cases_2020",
                "method": "Kalman",
                "regions": ("Peru", "Korea, South"),
                "since_outbreak": True,
            },
        ),
        (rt.Interventions, {"tab": "Regression", "left_out": "Spain", "errors": "clustered"}),
        (
            rt.Policy,
            {
                "runs": 10,
                "recovery_rate": 0.08,
                "population": 12_000_000,
                "tab": "Regimes",
                "sign_days": 1,
            },
        ),
        (rt.Lab, {"curve": "Two waves", "delay": 5, "methods": ("Kalman",), "seed": 3}),
    ],
)
def test_a_link_restores_the_view(full_cache, follow, kind, changes):
    app = kind()
    for name, value in changes.items():
        setattr(app, name, value)
    if kind is rt.Forecaster:
        app.parameters["Cori"].window, app.scenarios[0].r = 10, 0.5
    copy = follow(kind, app._link())
    assert "not used" not in settled_text(copy)
    assert (copy.code, copy._link()) == (app.code, app._link())
    assert copy._headline.value == app._headline.value


def test_a_format_1_link_opens(follow):
    app = follow(
        rt.Explorer,
        "1.eyJkYXRhc2V0IjoiZmx1MTkxOCIsIm1ldGhvZCI6IkNvcmkiLCJnZW5lcmF0"
        "aW9uIjpbImdhbW1hIiwzLDFdLCJDb3JpLndpbmRvdyI6MTB9",
    )
    expected = rt.Cori(generation=rt.GenerationTime.gamma(3, 1), window=10).fit(
        rt.datasets.load("flu1918")
    )
    pd.testing.assert_series_equal(app.estimate.r, expected.r)


@pytest.mark.parametrize(
    ("state", "words"),
    [
        ("1.eyJkYXRhc2V0Ijoi", "cut short"),
        ("rubbish", "cut short"),
        ("2.e30", "newer release"),
        ({"dataset": "flu1918", "method": "<b>"}, "no method &#x27;&lt;b&gt;"),
        ({"method": "Hawkes", "Hawkes.particles": 10**9}, "Particles must be"),
        ({"method": "Hawkes", "Hawkes.sweeps": 50_000}, "in a link"),
        ({"generation": ["gamma", 31, 5]}, "a mean of 30 days"),
        ({"generation": ["__class__"]}, "damaged"),
        ({"masked": {"a": [[]]}, "compare": 7}, "damaged"),
    ],
)
def test_a_bad_link_opens_the_defaults_with_a_message(follow, state, words):
    app = follow(rt.Explorer, state)
    assert (app.dataset, app.method) == ("sars2003", "Renewal")
    assert "The link was not used" in settled_text(app)
    assert words in settled_text(app)


def test_a_link_cannot_multiply_the_work(follow):
    app = follow(rt.Explorer, {"compare": True, "compared": ["Cori"] * 500})
    assert app.compared == ("Cori",)
    app = follow(lambda: rt.Forecaster("flu1918"), {"A.kind": "path", "A.path": [1] * 3000})
    assert "at most 90 values" in settled_text(app)


def test_own_data_never_enter_a_link(follow):
    app = follow(lambda: rt.Explorer(pd.Series([50, 60] * 20)), "")
    app._pipeline.wait()
    control(app, "Share").click()
    assert "cannot hold your own data" in page_text(app)
