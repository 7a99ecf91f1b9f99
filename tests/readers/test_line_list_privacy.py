"""Whatever shape a line list has, no note or error says who is in it."""

import csv
import io
import json
import re

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rtwidgets as rt
from rtwidgets.cli import main
from rtwidgets.core.errors import plain_words
from support import note_of

PERSONAL = re.compile(r"Surname|PID\d|1961|Privet|7700900", re.IGNORECASE)
OPTIONAL = ["case_id", "dob", "address", "phone", "sex", "wt", "status", "infector", "reported"]
FAULTS = ["no date", "word", "name", "case_id", "dob", "phone", "shifted", "short", "twice"]


def people(count, seed=0):
    rng = np.random.default_rng(seed)
    for at in range(count):
        onset = pd.Timestamp("2024-03-01") + pd.Timedelta(days=int(rng.integers(25)))
        yield {
            "name": f"Ann Surname{'abcdefghij'[at % 10]}{'klmnopqrst'[at // 10]}",
            "onset": f"{onset:%Y-%m-%d}",
            "case_id": f"PID{1000 + at}",
            "dob": f"1961-{rng.integers(1, 13):02}-{rng.integers(1, 5):02}",
            "address": f"{at + 1} Privet Drive",
            "phone": f"07700900{at:03}",
            "sex": "FM"[rng.integers(2)],
            "wt": str(rng.integers(40, 90)),
            "status": ["confirmed", "confirmed", "negative"][rng.integers(3)],
            "infector": f"Ann Surname{'abc'[rng.integers(3)]}k",
            "reported": f"{onset + pd.Timedelta(days=int(rng.integers(5))):%Y-%m-%d}",
        }


def row_of(person, titles, fault=None):
    onset = {"no date": "", "word": "pending"}.get(fault, person.get(fault, person["onset"]))
    row = [onset if title == "onset" else person[title] for title in titles]
    if fault == "shifted":  # as by a comma in a name
        row.insert(titles.index("name"), "Surname")
    return row[:-1] if fault == "short" else row


def as_csv(rows):
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue().encode()


def as_workbook(rows):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(file)
    return file.getvalue()


def keyed(rows, titles, wrap):
    named = ((f"Surname{at}", dict(zip(titles, row, strict=False))) for at, row in enumerate(rows))
    return json.dumps({name: wrap(record) for name, record in named}).encode()


SHAPES = {
    "plain": lambda rows, titles: as_csv([titles, *rows]),
    "no header": lambda rows, _: as_csv(rows),
    "title lines": lambda rows, titles: as_csv([["Contacts of Ann Surname"], [], titles, *rows]),
    "workbook": lambda rows, titles: as_workbook([["Cases"], titles, *rows]),
    "keyed records": lambda rows, titles: keyed(rows, titles, dict),
    "keyed lists": lambda rows, titles: keyed(rows, titles, lambda record: [record]),
}


@st.composite
def line_lists(draw):
    extra = draw(st.lists(st.sampled_from(OPTIONAL), unique=True, min_size=1))
    titles = draw(st.permutations(["name", "onset", *extra]))
    count = draw(st.sampled_from([6, 12, 60]))
    faults = draw(st.dictionaries(st.integers(3, 5), st.sampled_from(FAULTS), max_size=2))
    rows = []
    for at, person in enumerate(people(count, draw(st.integers(0, 9)))):
        rows += [row_of(person, titles, faults.get(at))] * (1 + (faults.get(at) == "twice"))
    shape = draw(st.sampled_from(list(SHAPES)))
    column = draw(st.sampled_from(titles))
    counts = "name" if column == "dob" else column  # dates that are named so are the ones to use
    options = draw(st.sampled_from([{}, {}, {"where": {column: "Ann"}}, {"column": counts}]))
    return SHAPES[shape](rows, titles), options


def said(read, file, **options):
    try:
        return read(file, **options).attrs["notes"]
    except rt.InputError as error:
        return [plain_words(error)]


@settings(max_examples=150, deadline=None, derandomize=True)
@given(line_lists())
def test_no_reader_says_who_is_in_a_line_list(line_list):
    file, options = line_list
    for read in (rt.read_cases, rt.read_reports, rt.read_pairs):
        for note in said(read, file, **options):
            assert not PERSONAL.search(note + note.for_page)


def faulty(titles, at, fault, count=60):
    return [row_of(p, titles, fault if n == at else None) for n, p in enumerate(people(count))]


@pytest.mark.parametrize("fault", ["no date", "word", "name", "phone"])
def test_a_first_row_without_its_date_gives_no_titles(fault):
    file = as_csv(faulty(["case_id", "name", "onset", "sex"], 0, fault))
    assert rt.read_cases(file).sum().sum() == 59
    for options in ({}, {"date": "onset"}, {"line_list": False}, {"region": "Hill"}):
        assert not PERSONAL.search(" ".join(said(rt.read_cases, file, **options)))


@pytest.mark.parametrize("titles", [["", "nuts2", "ile"], ["kiedy", "nuts2", "ile"]])
def test_unfamiliar_titles_stay(titles):
    rows = [[f"2024-03-0{day}", f"PL2{n}", day % 3 + n] for day in range(1, 9) for n in (1, 2)]
    assert list(rt.read_cases(as_csv([titles, *rows]), region="nuts2")) == ["PL21", "PL22"]


@pytest.mark.parametrize(
    ("fault", "read"), [("phone", rt.read_cases), ("dob", rt.read_cases), ("dob", rt.read_reports)]
)
def test_a_stray_detail_among_the_dates_is_named_by_its_row(fault, read):
    titles = ["name", "onset", "reported"]
    words = " ".join(said(read, as_csv([titles, *faulty(titles, 6, fault)])))
    assert "row 7" in words
    assert not PERSONAL.search(words)


def test_a_question_offers_a_status_but_not_a_name_that_slipped_into_it():
    titles = ["onset", "name", "status"]
    with pytest.raises(rt.InputError, match=r"'confirmed'.* and 1 value") as raised:
        rt.read_cases(as_csv([titles, *faulty(titles, 6, "shifted")]))
    assert not PERSONAL.search(f"{raised.value} {raised.value.question}")


def test_a_table_of_counts_still_has_its_faulty_cell_quoted():
    with pytest.raises(rt.InputError, match="'many' on 3 March 2024"):
        rt.read_cases(b"date,cases\n2024-03-01,4\n2024-03-02,1\n2024-03-03,many\n2024-03-04,2")


def test_pairs_have_the_row_numbers_of_the_file():
    text = b"ward,exposed,onset\na,2024-03-01,2024-03-04\nb,,2024-03-05\nb,2024-03-02,2024-03-07"
    pairs = rt.read_pairs(text, where={"ward": "b"})
    assert list(pairs.index) == [3]
    assert "row 2" in note_of(pairs, "skipped_rows")


@pytest.mark.parametrize("command", ["estimate", "report"])
@pytest.mark.parametrize("flags", [[], ["--where", "name=Ann"], ["--column", "name"]])
def test_the_commands_say_nothing_of_a_person(command, flags, tmp_path, capsys):
    titles = ["case_id", "name", "dob", "onset", "reported", "address"]
    rows = faulty(titles, 6, "name")
    rows[8][titles.index("reported")] = "07700900123"
    (path := tmp_path / "list.csv").write_bytes(as_csv([titles, *rows]))
    assert bool(main([command, str(path), "--method", "cori", *flags])) == bool(flags)
    assert not PERSONAL.search(re.sub(r"base64,[^\"]*|\d*\.\d+", "", "".join(capsys.readouterr())))
