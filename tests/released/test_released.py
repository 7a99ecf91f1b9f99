"""Whatever a release offered or stored still works. Each folder here was made by that commit.

`programs.json` holds the examples from its docs and the code of its notebooks.
"""

import base64
import csv
import inspect
import io
import json
import shutil
from functools import reduce
from pathlib import Path

import pandas as pd
import pytest
from packaging.version import Version

import rtwidgets as rt
from rtwidgets.cli import main
from support import noisy_wave, page_text, saved, share_link

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/interface.json"))
APPS = {
    "explorer": "Explorer",
    "forecast": "Forecaster",
    "countries": "Countries",
    "interventions": "Interventions",
    "lab": "Lab",
    "policy": "Policy",
    "today": "Today",
    "pairs": "IntervalWidget",
    "variants": "VariantWidget",
}
ESTIMATE_COLUMNS = (
    "date,region,method,cases,r,lower,upper,prob_above_one,reliable,days_covered,assumptions,"
    "growth_rate,growth_lower,growth_upper,doubling_time,doubling_lower,doubling_upper"
)
FORECAST_COLUMNS = (
    "day,r,cases,lower,upper,cumulative,cumulative_lower,cumulative_upper,region,scenario,"
    "predicted,predicted_lower,predicted_upper,assumptions"
)
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def rows(path):
    lines = path.read_text(encoding="utf-8").splitlines()
    return list(csv.reader(lines, delimiter="\t", quoting=csv.QUOTE_NONE))


def breaks(released, function):
    """Why a call that suited the released arguments might now fail."""
    now = inspect.signature(function).parameters
    kinds = {each.kind.name for each in now.values()}
    for position, (name, kind, optional) in enumerate(released):
        if kind.startswith("VAR_"):
            if kind not in kinds:
                yield f"takes no {kind}"
        elif name not in now:
            yield f"lost {name}"
        elif kind == "POSITIONAL_OR_KEYWORD" and (
            list(now).index(name) != position or now[name].kind.name != kind
        ):
            yield f"moved {name}"
        elif optional and now[name].default is now[name].empty:
            yield f"requires {name}"
    for name in now.keys() - {name for name, _, _ in released}:
        if now[name].default is now[name].empty and not now[name].kind.name.startswith("VAR_"):
            yield f"requires the new {name}"


def test_the_version_is_above_every_released_one():
    """Otherwise `pip install -U` does nothing. Both releases called themselves 0.1.0."""
    assert Version(rt.__version__) > Version("0.1.0")


def test_a_changed_signature_is_noticed():
    released = [["a", "POSITIONAL_OR_KEYWORD", False], ["b", "KEYWORD_ONLY", True]]
    assert not list(breaks(released, lambda a, b=1, c=2: None))
    assert list(breaks(released, lambda c, a, *, b: None)) == [
        "moved a",
        "requires b",
        "requires the new c",
    ]
    assert list(breaks(released, lambda a: None)) == ["lost b"]


@each_release
def test_every_name_keeps_its_arguments(release):
    faults = []
    for name, arguments in json.loads((release / "interface.json").read_text()).items():
        found = reduce(getattr, name.split("."), rt)
        assert name.partition(".")[0] in rt.__all__
        if arguments is not None:
            faults += [f"{name} {fault}" for fault in breaks(arguments, found)]
    assert faults == []


def each_row_of(name):
    """Parametrize by each release, and each command or page that its file names."""
    return [
        pytest.param(release, owner, id=f"{release.name}-{owner}")
        for release in RELEASES
        for owner in dict.fromkeys(row[0] for row in rows(release / name))
        if owner != "page"  # the header
    ]


@pytest.mark.parametrize(("release", "command"), each_row_of("flags.tsv"))
def test_every_flag_is_accepted(release, command, capsys):
    with pytest.raises(SystemExit):
        main(["--help"] if command == "serve" else [command, "--help"])
    offered = set(capsys.readouterr().out.replace(",", " ").split())
    released = {flag for owner, flag in rows(release / "flags.tsv") if owner == command}
    assert released
    assert released <= offered


def settings_in(link):
    return json.loads(base64.urlsafe_b64decode(link.partition(".")[2] + "=="))


@pytest.mark.parametrize(("release", "page"), each_row_of("links.tsv"))
def test_a_share_link_restores_every_setting(release, page, full_cache, monkeypatch):
    [(state, traits)] = [row[1:] for row in rows(release / "links.tsv") if row[0] == page]
    monkeypatch.setenv("SERVER_SOFTWARE", "voila/0.5")
    monkeypatch.setenv("QUERY_STRING", f"state={state}")
    app = rt.pages.shared(getattr(rt, APPS[page]))
    assert app.code
    assert "link was not used" not in page_text(app)
    for name, value in json.loads(traits).items():
        assert getattr(app, name) == (tuple(value) if isinstance(value, list) else value)
    again = settings_in(share_link(app))
    assert {key: again.get(key) for key in settings_in(state)} == settings_in(state)
    app.close()


def test_csv_files_keep_their_columns_in_order(tmp_path, capsys):
    noisy_wave().rename("cases").to_csv(tmp_path / "cases.csv", index_label="date")
    assert main(["estimate", str(tmp_path / "cases.csv")]) == 0
    texts = {
        capsys.readouterr().out: ESTIMATE_COLUMNS,
        saved(rt.CoriWidget(noisy_wave()), "CSV"): ESTIMATE_COLUMNS,
        saved(rt.Forecaster("flu1918"), "CSV"): FORECAST_COLUMNS,
    }
    for text, released in texts.items():
        columns = released.split(",")
        assert list(pd.read_csv(io.StringIO(text)))[: len(columns)] == columns


@each_release
def test_saved_chains_open(release):
    posterior = rt.state_space.read_posterior(release / "sird_chains.jsonl")
    assert posterior.draws.shape == (2 * 50, 16)


@each_release
def test_saved_chains_can_be_extended(release, full_cache, tmp_path):
    path = shutil.copyfile(release / "sird_chains.jsonl", tmp_path / "chains.jsonl")
    before, data = rt.state_space.read_posterior(path).draws, rt.datasets.load("belgium").iloc[:40]
    longer = rt.SIRD().sample(data, 150, warmup=50, particles=50, path=path).draws
    assert len(longer) == 2 * 100
    pd.testing.assert_frame_equal(longer.loc[before.index], before)


PROGRAMS = {
    f"{release.name}/{name}": "\n".join(lines)
    for release in RELEASES
    for name, lines in json.loads((release / "programs.json").read_text(encoding="utf-8")).items()
}


@pytest.mark.parametrize("name", PROGRAMS)
def test_the_released_examples_run(name, tmp_path, monkeypatch):
    from ipywidgets.widgets.widget import _instances as live_widgets

    monkeypatch.chdir(tmp_path)
    before = set(live_widgets)
    exec(PROGRAMS[name], {"__name__": "__main__"})
    pages = [w for key, w in live_widgets.items() if key not in before and hasattr(type(w), "code")]
    for page in pages:
        assert "import rtwidgets" in page.code  # which waits for its fit, and raises what it raised
        page.close()
