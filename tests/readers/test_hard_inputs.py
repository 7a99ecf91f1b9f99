"""Small invented files, each of which shows one way to misread."""

import pickle
import re
from pathlib import Path

import pytest

import rtwidgets as rt
from rtwidgets.core.errors import plain_words
from rtwidgets.core.notes import UNCODED
from support import note_of


def file(code):
    [path] = Path(__file__).with_name("hard_inputs").glob(f"{code}_*")
    return path


@pytest.mark.parametrize(
    ("code", "options", "rows", "totals", "note"),
    [
        ("a1", {}, 21, {"cases": 1285}, ("total_not_added", "'00+'")),
        ("a2", {}, 21, {"cases": 1285}, ("total_not_added", "'0'")),
        (
            "a4",
            {"where": {"indicator": "detections"}},
            12,
            {"value": 632},
            ("rows_chosen", "'detections'"),
        ),
        (
            "a5",
            {"where": {"PATHOGEN": "rsv"}, "region": "Norland"},
            12,
            {"Norland": 350},
            ("rows_chosen", "'RSV'"),
        ),
        ("a8", {}, 21, {"confirm": 799}, ("latest_version", "")),
        ("b1", {}, 21, {"Norland": 830}, ("cases_column", "'metric_value'")),
        ("b2", {}, 21, {"AA": 830, "BB": 455}, ("unused_numbers", "'casos'")),
        (
            "b4",
            {"region": False},
            21,
            {"cases": 830 + 455 + 518},
            ("unused_numbers", "'Deaths_Norland'"),
        ),
        ("b5", {"cumulative": True}, 21, {"total_cases": 130}, ("running_totals", "")),
        ("b6", {}, 21, {"confirmed": 830}, ("date_column", "'day'")),
        ("c4", {}, 80, {"Hill County": 116, "Lake County": 21}, ("no_zeros", "absent='zero'")),
        ("e1", {}, 21, {"cases": 60}, ("line_list", "60")),
        ("e2", {"region": "Norland"}, 12, {"Norland": 656}, ("latest_version", "'as_of'")),
        ("e3", {}, 12, {"Alpha": 18, "Beta": 16}, ("absent_as_zero", "")),
        ("e4", {}, 21, {"cases": 830}, ("archive_member", "about.pdf")),
        ("e6", {"region": "AA"}, 12, {"AA": 632}, ("region_column", "'state'")),
        ("e6", {"region": "01"}, 12, {"01": 632}, ("region_column", "'location'")),
        ("e7", {"region": "Newtown"}, 12, {"Newtown": 632}, ("period", "weekly")),
        ("e8", {}, 12, {"cases": 632}, ("odd_weekly_dates", "19 February 2025")),
        ("e9", {"region": False}, 40, {"cases": 200}, ("date_column", "'date_onset'")),
        ("f2", {}, 21, {"North": 830, "South": 455}, ("empty_regions", "'East'")),
        ("g1", {}, 30, {"cases": 1989}, ("rows_added", "'age'")),
        ("g2", {}, 30, {"North": 698, "South": 755}, ("unused_numbers", "'North deaths'")),
        ("g4", {}, 30, {"cases": 343}, ("sheet", "'old'")),
    ],
)
def test_the_right_result(code, options, rows, totals, note):
    cases = rt.read_cases(file(code), **options)
    assert (len(cases), cases.sum().to_dict()) == (rows, totals)
    note_code, named = note
    assert named in note_of(cases, note_code)


@pytest.mark.parametrize(
    ("code", "options", "question", "message"),
    [
        ("a4", {}, "where", "'detections', 'tests', 'positivity'.*{'indicator': 'detections'}"),
        ("a5", {}, "where", "'pathogen' holds 'Influenza', 'RSV'"),
        ("a6", {}, "where", "'survtype'"),
        ("b3", {}, "column", "'n', 'viral_load'. Choose"),
        ("b5", {}, "cumulative", "never change"),
        ("e1", {"column": "wt_kg"}, "line_list", "look like people"),
        ("g3", {}, None, "formulas"),
        ("a5", {"where": {"pathogen": "Flu"}}, None, "Choose from 'Influenza', 'RSV'"),
        ("a5", {"where": {"virus": "RSV"}}, None, "no column 'virus'"),
    ],
)
def test_the_right_question(code, options, question, message):
    with pytest.raises(rt.InputError, match=message) as raised:
        rt.read_cases(file(code), **options)
    asked = pickle.loads(pickle.dumps(raised.value)).question
    assert (asked and asked.option) == question


def test_a_union_is_not_added_to_its_members():
    options = {"where": {"survtype": "sentinel"}}
    countries = rt.read_cases(file("a6"), **options)
    total = rt.read_cases(file("a6"), region=False, **options)
    assert list(total["value"]) == list(countries.drop(columns="EU/EEA").sum(axis=1))


def test_absent_days_are_zero_on_request_but_withheld_ones_are_not():
    assert rt.read_cases(file("c4"), absent="zero").notna().all(axis=None)
    cases = rt.read_cases(b"day,cases\n1,7\n2,\n3,<5\n5,9", absent="zero")["cases"]
    assert list(cases.fillna(-1)) == [7, 0, -1, 0, 9]


def test_only_counts_by_onset_say_so():
    assert rt.Cases.of(rt.read_cases(file("e9"))["Lake"]).by_onset
    assert not rt.Cases.of(rt.read_cases(file("e9"), date="date_report")["Lake"]).by_onset


def test_a_question_comes_with_the_plan_so_far():
    with pytest.raises(rt.InputError) as raised:
        rt.read_cases(file("a5"))
    assert (raised.value.plan.counts, raised.value.plan.region) == (("value",), "country")
    assert raised.value.question == ("where", ("pathogen",), None)
    roles = rt.Plan.of(rt.read_cases(file("a5"), where={"pathogen": "RSV"})).roles()
    assert (roles["country"], roles["pathogen"], roles["value"]) == ("region", "chosen", "cases")


def test_a_question_keeps_its_code_and_its_words_for_a_page():
    text = b"onset,seen\n2024-03-01,2024-03-02\n2024-03-01,2024-03-03\n2024-03-02,2024-03-03"
    with pytest.raises(rt.InputError) as raised:
        rt.read_reports(text)
    question = plain_words(pickle.loads(pickle.dumps(raised.value)))
    assert question.code == "unclear_report_date"
    assert "report_date='seen'" in question
    assert "report_date" not in question.for_page


@pytest.mark.parametrize("read", [rt.read_cases, rt.read_reports, rt.read_pairs, rt.read_variants])
def test_every_note_has_a_code_and_no_python_for_a_page(read):
    python = re.compile(r"\w=|\w_\w|\b(True|False)\b|\bwith (date|column|region|where|variant)\b")
    for path in Path(__file__).with_name("hard_inputs").glob("[a-t]?_*"):
        try:
            notes = read(path).attrs["notes"]
        except rt.InputError as error:
            notes = [plain_words(error)]
        for note in notes:
            assert note.code != UNCODED
            assert not python.search(re.sub(r"(?<!\w)'.*?'", "", note.for_page)), path.name
