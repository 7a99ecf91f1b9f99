"""Known reports, written in every layout, come back as they were or raise a question."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rtwidgets as rt
from rtwidgets.readers.options import guesses_among
from support import codes

# For each, the answer to the question of new or running counts.
LAYOUTS = {
    "line list": None,
    "new": False,
    "new with zeros": False,
    "new by delay": False,
    "running": True,
    "running changes": True,
    "as_of": True,
    "as_of changes": True,
    "delays across": False,
    "running delays across": True,
    "padded delays across": False,
    "padded running delays across": True,
    "reports across": False,
    "running reports across": True,
    "running dates across": True,
}
SHAPES = {
    "dwindling": [8, 4, 2, 1, 0.5, 0.2],
    "humped": [1, 4, 6, 3, 1, 0.5, 0.2],
    "growing": [1, 2, 4],
    "flat": [1, 1, 1, 1],
    "prompt": [30, 1, 0.2],
}
KEYS = ["region", "date", "report_date"]


def truth(seed, shape, size, dates, step, regions):
    """Every cell that was known on the last date, zeros too, by sex."""
    shares = np.array(SHAPES[shape]) / sum(SHAPES[shape])
    days = pd.date_range("2025-01-19", periods=dates, freq=f"{step}D")
    levels = [["North", "South"][:regions], days, range(len(shares)), ["f", "m"]]
    cells = pd.MultiIndex.from_product(levels, names=["region", "date", "delay", "sex"])
    cells = cells.to_frame(index=False)
    cells["cases"] = np.random.default_rng(seed).poisson(size * shares[cells["delay"]])
    cells["report_date"] = cells["date"] + pd.to_timedelta(step * cells["delay"], "D")
    return cells[cells["report_date"] <= days[-1]]


def written(cells, layout, groups, form, seed):
    whole = cells.groupby([*KEYS, "delay"], as_index=False)["cases"].sum().assign(sex="all")
    by_sex = groups != "none" or layout == "line list"
    table = cells if by_sex else whole
    if groups == "with total" and layout != "line list":
        table = pd.concat([cells, whole], ignore_index=True)
    news = table["cases"] > 0
    if LAYOUTS[layout]:
        table = table.assign(cases=table.groupby(["region", "date", "sex"])["cases"].cumsum())
    if layout == "new" or layout.endswith("changes"):
        table = table[news]
    labels = ["region", "sex"] if by_sex else ["region"]
    table = table.assign(**{key: table[key].dt.strftime(form) for key in KEYS[1:]})
    if layout == "line list":
        table = table.loc[table.index.repeat(table["cases"]), [*labels, "date", "report_date"]]
    elif layout.endswith("across"):
        top = {"delays": "delay", "reports": "report_date", "dates": "date"}[layout.split()[-2]]
        side = "report_date" if top == "date" else "date"
        table = table.pivot(index=[side, *labels], columns=top, values="cases").astype("Int64")
        table = table.add_prefix("d") if top == "delay" else table
        table = (table.fillna(0) if "padded" in layout else table).reset_index()
    else:
        table = table[["date", "delay" if "delay" in layout else "report_date", *labels, "cases"]]
    table = table.rename(columns={"report_date": "as_of"}) if "as_of" in layout else table
    return table.sample(frac=1, random_state=seed).to_csv(index=False).encode()


def attempt(read, file, **options):
    try:
        return read(file, **options)
    except rt.InputError as error:
        return error


def nonzero(frame):
    sums = frame.groupby(KEYS)["cases"].sum()
    return sums[sums != 0].to_dict()


@settings(max_examples=150, derandomize=True, deadline=None)
@given(
    seed=st.integers(0, 999),
    shape=st.sampled_from(list(SHAPES)),
    size=st.sampled_from([1, 3, 20, 300, 5000]),
    dates=st.integers(8, 30),
    step=st.sampled_from([1, 7]),
    regions=st.integers(1, 2),
    layout=st.sampled_from(list(LAYOUTS)),
    groups=st.sampled_from(["none", "parts", "with total"]),
    form=st.sampled_from(["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y"]),
)
def test_the_truth_or_a_doubt(seed, shape, size, dates, step, regions, layout, groups, form):
    size = min(size, 20) if layout == "line list" else size
    cells = truth(seed, shape, size, dates, step, regions)
    file = written(cells, layout, groups, form, seed)
    reports = attempt(rt.read_reports, file)
    if isinstance(reports, rt.InputError):
        if reports.question is None or reports.question.option != "cumulative":
            assert size < 20, reports  # only a handful of cases may leave more than that open
            return
        reports = rt.read_reports(file, cumulative=LAYOUTS[layout])
    elif "running_or_new" in codes(reports):
        reports = rt.read_reports(file, cumulative=LAYOUTS[layout])
    assert nonzero(reports) == nonzero(cells)
    assert reports["report_date"].max() <= cells["report_date"].max()


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(("size", "step"), [(5, 1), (100, 7)])
def test_ordinary_files_need_no_answers(layout, size, step):
    cells = truth(0, "humped", size, 40, step, 2)
    file = written(cells, layout, "with total", "%Y-%m-%d", 0)
    assert nonzero(rt.read_reports(file)) == nonzero(cells)


@settings(max_examples=80, derandomize=True, deadline=None)
@given(
    seed=st.integers(0, 999),
    shape=st.sampled_from(list(SHAPES)),
    size=st.sampled_from([3, 20, 300, 5000]),
    layout=st.sampled_from(["new", "new with zeros", "running", "running changes"]),
)
def test_read_cases_is_never_sure_that_late_reports_are_versions(seed, shape, size, layout):
    cells = truth(seed, shape, size, 25, 1, 1)
    file = written(cells, layout, "none", "%Y-%m-%d", seed)
    cases = attempt(rt.read_cases, file, cumulative=False)
    is_asked = isinstance(cases, rt.InputError)
    guesses = [] if is_asked else guesses_among(cases.attrs["notes"])
    if is_asked or any(guess.columns == ("report_date",) for guess in guesses):
        assert not is_asked or cases.question.option == "where"
        where = {"report_date": "latest" if LAYOUTS[layout] else "all"}
        cases = rt.read_cases(file, cumulative=False, where=where)
    assert cases["North"].sum() == cells["cases"].sum()
