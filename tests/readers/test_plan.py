"""A plan is saved, and reads next week's file without guessing."""

import warnings
from pathlib import Path

import pandas as pd
import pytest

import rtwidgets as rt
from support import codes

HARD = sorted(Path(__file__).with_name("hard_inputs").glob("[a-u]?_*"))
# Format 1, which every later release must read.
SAVED = """
format = 1
date = ["Tag"]
date_order = "day first"
counts = ["n"]
cumulative = true
added = ["age"]
unused = ["note"]
steps = [{action = "drop", column = "age", values = ["all"], within = []}]

[where]
virus = ["RSV"]
"""
NEXT_WEEK = b"""Tag,virus,age,n,note
01/02/2025,RSV,young,1,
01/02/2025,RSV,old,2,
01/02/2025,RSV,all,9,
01/02/2025,flu,old,50,
02/02/2025,RSV,young,4,
02/02/2025,RSV,old,6,
"""


@pytest.fixture
def loaded(tmp_path):
    def load(text):
        (tmp_path / "plan.toml").write_text(text)
        return rt.Plan.load(tmp_path / "plan.toml")

    return load


@pytest.mark.parametrize("read", [rt.read_cases, rt.read_reports, rt.read_pairs])
def test_a_saved_plan_gives_the_same_table(read, tmp_path):
    applied = 0
    for path in HARD:
        try:
            table = read(path)
        except rt.InputError:
            continue
        rt.Plan.of(table).save(tmp_path / "plan.toml")
        plan = rt.Plan.load(tmp_path / "plan.toml")
        assert plan == rt.Plan.of(table)
        pd.testing.assert_frame_equal(plan.apply(path), table, obj=path.name)
        applied += 1
    assert applied


def test_format_1_settles_what_the_file_alone_leaves_open(loaded):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        cases = loaded(SAVED).apply(NEXT_WEEK)
    assert cases["n"].to_dict() == {pd.Timestamp("2025-02-01"): 3, pd.Timestamp("2025-02-02"): 7}


def test_a_plan_is_not_overruled_by_the_look_of_a_file():
    plan = rt.Plan.of(rt.read_cases(b"day,cases\n1,5\n2,3\n3,8\n4,0"))
    rising = "".join(f"{day},{30 * day + day % 3 * 9}\n" for day in range(1, 50))
    rising = f"day,cases\n{rising}".encode()
    assert "running_totals" in codes(rt.read_cases(rising))
    assert plan.apply(rising)["cases"].iloc[-1] == 30 * 49 + 9


def test_a_new_column_of_numbers_is_warned_of(loaded):
    with pytest.warns(rt.ReadingWarning, match="'probable'"):
        loaded(SAVED).apply(NEXT_WEEK.replace(b"note", b"probable").replace(b",\n", b",3\n"))


def test_a_lost_column_is_named(loaded):
    with pytest.raises(rt.InputError, match="no column 'virus'"):
        loaded(SAVED).apply(NEXT_WEEK.replace(b"virus", b"germ"))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format = 1", "format = 2", "newer release"),
        ("format = 1", "", "no plan"),
        ("cumulative", "cumulativ", "cumulative"),
        ("= true", '= "yes"', "cannot be 'yes'"),
        ('"drop"', '"sum"', "action"),
        ("day first", "day", "day first"),
        ("= true", "=", "not valid TOML"),
    ],
)
def test_a_faulty_plan_is_refused_with_its_cause(loaded, old, new, message):
    with pytest.raises(rt.InputError, match=message):
        loaded(SAVED.replace(old, new))
