"""Rows that share a date: the result is the truth or a question, and never another number."""

import ast
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rtwidgets as rt
from rtwidgets.analysis.totals import all_regions
from support import note_of

DAYS = pd.date_range("2025-01-06", periods=24)
AGES = ["0-17", "18-64", "65+"]
PARTS = {
    "age": AGES,
    "Altersgruppe": [9, 19, 90],
    "sex": ["F", "M"],
    "county": ["Ash", "Elm", "Oak"],
}


def table(mean=30, seed=0, **labels):
    index = pd.MultiIndex.from_product([DAYS, *labels.values()], names=["date", *labels])
    counts = np.random.default_rng(seed).poisson(mean, len(index))
    return index.to_frame(index=False).assign(cases=counts)


def summed(rows, column, label):
    others = [title for title in rows if title not in (column, "cases")]
    return rows.groupby(others, as_index=False)["cases"].sum().assign(**{column: label})


def read(rows, **options):
    return rt.read_cases(rows.to_csv(index=False).encode(), **options)


def suggestion(error):
    return ast.literal_eval(re.search(r"where=(\{.*\}),", str(error))[1])


@st.composite
def agency_files(draw):
    """Rows, and the cases in them by date and state."""
    seed = draw(st.integers(0, 10**6))
    random = np.random.default_rng(seed)
    parts = draw(st.lists(st.sampled_from(list(PARTS)), max_size=2, unique=True))
    mean = draw(st.sampled_from([1, 8, 3000]))
    rows = table(mean, seed, state=["North", "South"], **{part: PARTS[part] for part in parts})
    truth = rows.groupby(["date", "state"])["cases"].sum().unstack()
    for part in parts:
        if total := draw(st.sampled_from([None, "Total", "00+", "T", "999", " "])):
            rows = pd.concat([rows, summed(rows, part, total)])
    form = draw(st.sampled_from(["plain", "totals", "sparse", "as_of", "report_date"]))
    if form == "totals":
        series = rows.astype(str).groupby(["state", *parts]).ngroup().to_numpy()
        rows["cases"] = rows.groupby(series)["cases"].cumsum()
    elif form == "sparse":
        rows = rows[rows["cases"] > 0]
    elif form != "plain":
        rows = pd.concat(
            rows.assign(cases=rows["cases"] * tenths // 10, **{form: rows["date"] + lag})
            for tenths, lag in zip((5, 8, 10), pd.to_timedelta([1, 3, 9], "D"), strict=True)
        )
    if indicator := draw(st.sampled_from([None, "indicator", "serie", "type"])):
        tests = rows.assign(cases=rows["cases"] * 9, **{indicator: "tests"})
        rows = pd.concat([tests, rows.assign(**{indicator: "detections"})])
    title = "cumulative" if form == "totals" else draw(st.sampled_from(["value", "new cases"]))
    return rows.rename(columns={"cases": title}).iloc[random.permutation(len(rows))], truth


@settings(max_examples=80)
@given(agency_files(), st.booleans())
def test_the_result_is_the_truth_after_at_most_one_question(file, one_total):
    rows, truth = file
    options = {"region": False} if one_total else {}
    try:
        cases = read(rows, **options)
    except rt.InputError as error:
        cases = read(rows, where=suggestion(error), **options)
    cases = cases.reindex(DAYS).fillna(0)
    expected = truth.sum(axis=1).to_frame() if one_total else truth
    np.testing.assert_array_equal(cases if one_total else cases[truth.columns], expected)


@given(st.integers(0, 10**6), st.sampled_from([0.3, 3, 3000]), st.booleans())
def test_a_part_that_is_half_of_the_whole_is_not_a_total(seed, mean, sparse):
    rows = table(mean, seed, state=["North"], county=PARTS["county"])
    rows.loc[rows["county"] == "Elm", "cases"] += table(mean, seed + 1)["cases"].to_numpy()
    rows = rows[rows["cases"] > 0] if sparse else rows
    assert read(rows, region="state").sum().item() == rows["cases"].sum()


def test_a_band_of_age_is_a_part_even_if_it_equals_the_others():
    assert set(read(table(age=AGES).assign(cases=[10, 20, 30] * len(DAYS)))["cases"]) == {60}


@pytest.mark.parametrize("everyone", ["all", "", "ZZ"])
def test_a_table_by_age_on_top_of_one_by_sex_counts_once(everyone):
    rows = table(age=AGES, sex=["F", "M"])
    stacked = pd.concat([summed(rows, "sex", everyone), summed(rows, "age", everyone)])
    assert read(stacked).sum().item() == rows["cases"].sum()


def test_subtotals_are_left_out_of_one_total():
    rows = table(country=list("ABCDEF"))
    union = summed(rows[rows["country"] < "D"], "country", "Union")
    for extra in ([union], [union, summed(rows, "country", "Earth")]):
        file = pd.concat([rows, *extra])
        assert read(file, region=False).sum().item() == rows["cases"].sum()
        assert all_regions(read(file)).sum().item() == rows["cases"].sum()


@pytest.mark.parametrize(
    ("rows", "options", "where"),
    [
        (table(age=[*AGES, "85+"]), {}, {"age": AGES}),
        (table(age=AGES).eval("cases = cases / 7"), {}, None),
        (table(result=["negative", "positive", "total"]), {}, {"result": "positive"}),
        (
            table(area_name=["UK", "Wales"]).assign(area_type=["state", "nation"] * len(DAYS)),
            {"region": False},
            None,
        ),
    ],
    ids=["overlap", "rates", "tests", "levels"],
)
def test_what_cannot_be_parts_needs_a_choice(rows, options, where):
    with pytest.raises(rt.InputError) as raised:
        read(rows, **options)
    assert raised.value.question.example == (where and {"where": where})
    [column] = raised.value.question.columns
    values = where[column] if where else rows[column][0]
    expected = rows.loc[rows[column].isin(np.atleast_1d(values)), "cases"].sum()
    assert read(rows, where={column: values}, **options).sum().sum() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("column", "values"),
    [
        ("code", [1, 2]),
        ("source", ["lab", "gp"]),
        ("classification", ["confirmed", "probable"]),
        ("variant", ["Alpha", "Delta", "Other"]),
        ("test_type", ["PCR", "antigen"]),
        ("hospital", ["St Mary", "General"]),
        ("outcome", ["recovered", "died"]),
        ("laboratory", ["Central", "Private"]),
    ],
)
def test_what_may_be_parts_is_added_and_is_never_dropped_silently(column, values):
    rows = table(region=["N", "S"], **{column: values})
    with pytest.warns(rt.ReadingWarning, match=f"added up over '{column}'"):
        assert read(rows).sum().to_dict() == rows.groupby("region")["cases"].sum().to_dict()


def test_totals_of_some_parts_do_not_stand_for_all():
    rows = table(district=list("ABCDE"))
    halves = [
        summed(rows[rows["district"].isin(list(members))], "district", f"Total {name}")
        for name, members in (("North", "AB"), ("South", "CDE"))
    ]
    assert read(pd.concat([rows, *halves]), region=False).sum().item() == rows["cases"].sum()
    inexact = pd.concat([rows, halves[0].eval("cases = cases + 1")])
    with pytest.raises(rt.InputError, match="'Total North' is a total of only some") as raised:
        read(inexact, region=False)
    assert suggestion(raised.value) == {"district": list("ABCDE")}


def test_rates_are_not_added_over_regions():
    with pytest.raises(rt.InputError, match="rates"):
        read(table(region=["N", "S"]).rename(columns={"cases": "cases per 100k"}), region=False)


def test_a_total_with_many_of_unknown_age_is_warned_of():
    rows = table(age=AGES)
    total = summed(rows, "age", "X").eval("cases = cases + 9")
    with pytest.warns(rt.ReadingWarning, match="'X' may be the total"):
        read(pd.concat([rows, total]))


def test_late_reports_are_added_and_versions_are_not():
    rows = table(np.tile([40, 15, 5, 1], len(DAYS)), delay=range(4))
    rows["report_date"] = rows["date"] + pd.to_timedelta(rows.pop("delay"), "D")
    versions = rows.assign(cases=rows.groupby("date")["cases"].cumsum())
    expected = list(rows.groupby("date")["cases"].sum())
    assert list(read(rows)["cases"]) == list(read(versions)["cases"]) == expected


def test_spellings_of_a_region_are_joined_with_a_note():
    rows = table(region=["North", "South"])
    expected = read(rows)
    rows.loc[[2, 4, 6], "region"] = ["NORTH", "North ", "\uff2eorth"]
    cases = read(rows)
    pd.testing.assert_frame_equal(cases, expected)
    assert "'North' and 'NORTH' and 'North '" in note_of(cases, "spellings_joined")


def test_a_date_written_once_holds_for_its_groups():
    rows = table(age=AGES)
    pivoted = rows.assign(date=rows["date"].astype(str).where(rows["age"] == AGES[0], ""))
    assert read(pivoted).equals(read(rows))


@pytest.mark.parametrize("number", ["weight", "doses", "number"])
def test_what_was_measured_in_people_is_not_summed(number):
    random = np.random.default_rng(0)
    people = pd.DataFrame({"date": random.choice(DAYS, 70), "age": random.integers(1, 90, 70)})
    people[number] = random.integers(*((0, 4) if number == "doses" else (30, 99)), 70)
    with pytest.raises(rt.InputError, match="line_list=True"):
        read(people)
    assert read(people, line_list=True).sum().item() == 70
    assert (
        read(people.assign(case_id=range(70)).drop(columns="number", errors="ignore")).sum().item()
        == 70
    )


def test_a_table_that_has_lost_its_counts_is_no_line_list():
    with pytest.raises(rt.InputError, match="No counts were found"):
        read(table(age=AGES).drop(columns="cases"))


def test_a_table_of_counts_may_number_its_rows():
    rows = table(age=AGES).rename(columns={"cases": "aantal"}).reset_index(names="id")
    assert read(rows).sum().item() == rows["aantal"].sum()
