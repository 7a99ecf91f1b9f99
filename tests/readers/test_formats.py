"""JSON, Parquet, workbooks, archives and addresses."""

import gzip
import io
import json
import sys
import traceback
import zipfile

import openpyxl
import pandas as pd
import pytest

import loopback
import rtwidgets as rt
from packed_files import XLS, cell, open_document, workbook, xlsx_rows, zipped
from rtwidgets.readers import limits
from rtwidgets.readers.files import address
from rtwidgets.readers.options import Guess
from rtwidgets.readers.table import load_table
from support import codes

ROWS = pd.DataFrame(
    {
        "date": pd.date_range("2025-01-06", periods=4).repeat(2).astype(str),
        "region": ["N", "S"] * 4,
        "cases": [5, 2, 3, 1, 8, 0, 4, 6],
    }
)
EXPECTED = {"N": [5, 3, 8, 4], "S": [2, 1, 0, 6]}
RECORDS = ROWS.to_dict("records")
BY_REGION = {
    name: rows[["date", "cases"]].to_dict("records") for name, rows in ROWS.groupby("region")
}


def saved(book):
    book.save(data := io.BytesIO())
    return data.getvalue()


@pytest.mark.parametrize(
    "text",
    [
        *(ROWS.to_json(orient=form) for form in ("records", "columns", "index", "split", "table")),
        ROWS.to_json(orient="records", lines=True),
        json.dumps(ROWS.to_dict("list")),
        json.dumps(
            {"fields": [{"name": "date"}], "features": [{"attributes": r} for r in RECORDS]}
        ),
        json.dumps(BY_REGION),
        json.dumps([{"region": name, "data": rows} for name, rows in BY_REGION.items()]),
    ],
    ids=range(10),
)
def test_json(text):
    assert rt.read_cases(text.encode()).to_dict("list") == EXPECTED


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[" * 10**6, "nested"),
        ('{"a":' * 300 + "1" + "}" * 300, "nested"),
        ('[{"a":' * 100 + "1" + "}]" * 100, "nested"),
        ('[{"date": "2025-01-06", "cases": 5}', "not valid JSON"),
        (f"```json\n{json.dumps(RECORDS, indent=1)}\n```", "not valid JSON"),
        (json.dumps([{f"key {n}": 1} for n in range(5000)]), "limit"),
    ],
    ids=range(6),
)
def test_json_that_is_no_table_is_refused(text, cause):
    with pytest.raises(rt.InputError, match=cause):
        rt.read_cases(text.encode())


def test_parquet(monkeypatch):
    data = (
        ROWS.assign(date=pd.to_datetime(ROWS["date"]), tags=[[1]] * 8)
        .set_index("date")
        .to_parquet()
    )
    assert rt.read_cases(data).to_dict("list") == EXPECTED
    with pytest.raises(rt.InputError, match="damaged"):
        rt.read_cases(data[:-30])
    monkeypatch.setattr(limits, "CELLS", 10)
    with pytest.raises(rt.InputError, match="limit of 10 cells"):
        rt.read_cases(data)
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(rt.InputError, match=r"rtwidgets\[parquet\]"):
        rt.read_cases(data)


def test_ods_with_merged_dates():
    rows = ["".join(map(cell, ROWS))]
    for date, region, cases in ROWS.itertuples(index=False):
        merged = cell(date, 'table:number-rows-spanned="2"')
        first = merged if region == "N" else "<table:covered-table-cell/>"
        rows.append(first + cell(region) + cell(cases))
    cases = rt.read_cases(
        open_document("".join(f"<table:table-row>{r}</table:table-row>" for r in rows))
    )
    assert cases.to_dict("list") == EXPECTED
    assert "dates_filled_down" not in codes(cases)


def test_xls_with_merged_dates_after_a_hidden_sheet():
    cases = rt.read_cases(XLS)
    assert cases.to_dict("list") == EXPECTED


def test_a_small_ods_that_repeats_itself_past_the_limit_is_refused():
    wide = cell(1, 'table:number-columns-repeated="300"')
    row = f'<table:table-row table:number-rows-repeated="100000">{wide}</table:table-row>'
    with pytest.raises(rt.InputError, match="over the limit"):
        rt.read_cases(open_document(row))


def test_a_merged_count_is_not_repeated_and_unused_formulas_do_no_harm():
    book = openpyxl.Workbook()
    book.active.append(["date", "sex", "cases", "rate"])
    for row in [("2025-01-06", "F", 9), ("2025-01-06", "M", None), ("2025-01-07", "F", 4)]:
        book.active.append([*row, "=1/3"])
    book.active.append(["Total", None, "=SUM(C2:C4)"])
    book.active.merge_cells("C2:C3")
    assert list(rt.read_cases(saved(book))["cases"]) == [9, 4]


def test_a_zip_needs_exactly_one_table():
    text = ROWS.to_csv(index=False)
    data = zipped({"README.txt": "1 2", "metadata.csv": "a,b", "data/cases.csv": text})
    assert rt.read_cases(data).to_dict("list") == EXPECTED
    with pytest.raises(rt.InputError, match=r"'a\.csv', 'b\.csv'"):
        rt.read_cases(zipped({"a.csv": text, "b.csv": text, "c.pdf": ""}))


def test_an_address_is_fetched_only_from_a_string(publisher, tmp_path, monkeypatch):
    (path := tmp_path / "cases.csv").write_text(ROWS.to_csv())
    for upload in (publisher.url.encode(), str(path).encode(), io.StringIO(publisher.url)):
        with pytest.raises(rt.InputError):
            rt.read_cases(upload)
    assert publisher.requests == 0
    for url in (publisher.url, publisher.url.replace("cases.csv", "moved")):
        assert rt.read_cases(url).shape == (31, 1)
    monkeypatch.setenv("RTWIDGETS_OFFLINE", "1")
    with pytest.raises(rt.InputError, match="RTWIDGETS_OFFLINE"):
        rt.read_cases(publisher.url)


@pytest.mark.parametrize(
    ("fault", "setting", "cause"),
    [
        ("missing", None, "answered 404"),
        ("cut", None, "connection failed"),
        ("silent", "SILENT_SECONDS", "silent for"),
        ("trickle", "TOTAL_SECONDS", "took over"),
        ("endless", None, "over the limit"),
    ],
)
def test_an_address_has_limits(publisher, monkeypatch, fault, setting, cause):
    publisher.fault = fault
    monkeypatch.setattr(limits, "FILE_BYTES", 100_000)
    if setting:
        monkeypatch.setattr(address, setting, 0.2)
    with pytest.raises(rt.InputError, match=cause):
        rt.read_cases(publisher.url)


def test_gzip_from_a_server_is_read_only_if_it_is_whole(publisher):
    publisher.fault = "gzip"
    for publisher.packed in (whole := gzip.compress(loopback.BODY), gzip.compress(whole)):
        assert rt.read_cases(publisher.url).shape == (31, 1)
    publisher.packed = whole[:-20]
    with pytest.raises(rt.InputError, match="incomplete"):
        rt.read_cases(publisher.url)
    publisher.packed = gzip.compress(gzip.compress(b"1\n" * 15_000_000))
    with pytest.raises(rt.InputError, match="over the limit"):
        rt.read_cases(publisher.url)


def guesses(data, **keywords):
    return {n.code: n for n in load_table(data, **keywords).notes if isinstance(n, Guess)}


@pytest.mark.parametrize(
    ("answer", "share"),
    [
        ({"count": 1400, "next": "?page=2", "previous": None}, "8 of 1,400"),
        ({"count": 1400, "next": None, "previous": "?page=174"}, "8 of 1,400"),
        ({"exceededTransferLimit": True}, "8 records"),
        ({"total": 90, "limit": 8, "_links": {"next": "?offset=8"}}, "8 of 90"),
        ({"meta": {"pagination": {"total_pages": 3}}}, "8 records"),
        ({"@odata.nextLink": "?skip=8"}, "8 records"),
        ({"total_count": 90}, "8 of 90"),
        ({"links": [{"rel": "next", "href": "?offset=8"}]}, "8 records"),
        ({"count": 8, "next": None, "previous": None}, None),
        ({"total": 8, "limit": 100, "_links": {"next": "?offset=100"}}, None),
        ({"exceededTransferLimit": False}, None),
        ({"total": 29, "start": "2025-01-06", "previous": 12}, None),  # these count cases
    ],
)
def test_one_page_of_a_longer_answer_is_a_guess(answer, share):
    found = guesses(json.dumps(answer | {"results": RECORDS}).encode())
    assert share in found["one_page_of_many"] if share else not found


@pytest.mark.parametrize("dates", ["iso", "epoch"])
@pytest.mark.filterwarnings("ignore:.*epoch")
def test_split_json_keeps_its_index(dates):
    table = ROWS.assign(date=pd.to_datetime(ROWS["date"]))
    for frame in (table.set_index(["date", "region"]), table.set_index("date")):
        cases = rt.read_cases(frame.to_json(orient="split", date_format=dates).encode())
        assert cases.to_dict("list") == EXPECTED
        assert cases.index[0] == pd.Timestamp("2025-01-06")


def with_regions(first, second):
    return ROWS.replace({"N": first, "S": second}).to_csv(index=False)


def test_an_encoding_that_is_a_toss_up_is_a_guess_unless_it_is_given():
    data = with_regions("Зима", "Тула").encode("cp1251")
    assert load_table(data).columns[1].distinct[1] == ["Зима", "Тула"]
    assert "encoding='" in guesses(data)["encoding_guessed"]
    assert not guesses(data, encoding="cp1251")


@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        *((("Köln", "München"), each) for each in ("utf-8", "utf-8-sig", "utf-16", "cp1252")),
        (("東京都", "大阪府"), "cp932"),
    ],
)
def test_an_encoding_with_no_rival_is_no_guess(names, encoding):
    data = with_regions(*names).encode(encoding)
    assert load_table(data).columns[1].distinct[1] == list(names)
    assert not guesses(data)


def with_sheets(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return saved(book)


TABLE = [list(ROWS), *ROWS.to_numpy().tolist()]
PEOPLE = [["patient", "onset"], *([f"P{n}", date] for n, date in enumerate(ROWS["date"]))]


def test_a_choice_among_sheets_with_data_is_a_guess_unless_it_is_given():
    cover = [["Published in 2025"]]
    assert not guesses(with_sheets(Cover=cover, Cases=TABLE, Notes=cover))
    data = with_sheets(Cover=cover, Deaths=TABLE, Notes=cover, Cases=TABLE)
    assert "sheet='Cases'" in guesses(data)["sheet_guessed"]
    assert not guesses(data, sheet="Deaths")


def test_a_choice_among_tables_in_an_archive_is_a_guess():
    text = ROWS.to_csv(index=False)
    assert not guesses(zipped({"cases.csv": text, "README.txt": "", "about.pdf": ""}))
    assert "archive_member_guessed" in guesses(zipped({"a.csv": text, "b.json": "[]"}))


@pytest.mark.parametrize("method", [zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA])
def test_other_kinds_of_zip(method):
    assert rt.read_cases(zipped({"a.csv": ROWS.to_csv()}, method)).to_dict("list") == EXPECTED


def test_notes_on_a_list_of_people_name_no_sheet_file_or_key():
    text = "\n".join(map(",".join, PEOPLE))
    records = [{"patient": name, "onset": date, "Okafor": [1]} for name, date in PEOPLE[1:]]
    for data in (
        with_sheets(Okafor=PEOPLE, Okafor2=PEOPLE),
        zipped({"Okafor.csv": text, "Okafor.pdf": ""}),
        json.dumps(records).encode(),
    ):
        (note,) = load_table(data).notes
        assert "Okafor" not in note + note.for_page


@pytest.mark.parametrize(
    "data",
    [
        workbook(xlsx_rows([[("", "Okafor")]])),
        workbook(xlsx_rows([[('t="d"', "Okafor")]])),
        open_document('<table:table-row table:number-rows-repeated="Okafor"/>'),
        b"\x1f\x8b\x08" + b"Okafor" * 9,
        b'[{"name": Okafor}]',
        b"PAR1Okafor",
    ],
    ids=range(6),
)
def test_a_parser_cannot_quote_a_cell(data):
    with pytest.raises(rt.InputError) as caught:
        load_table(data)
    assert caught.value.args[0].code == "damaged_file"
    assert "Okafor" not in "".join(traceback.format_exception(caught.value))


def days_and_counts(first, attributes):
    return xlsx_rows([["date", "cases"], *([(attributes, first + n), 9 - n] for n in range(3))])


IN_1904 = 'date1904="1"'


@pytest.mark.parametrize(
    "data",
    [
        *(
            workbook(days_and_counts(44201, 's="1"'), settings=IN_1904, number_format=number)
            for number in (0, 14, 27, 31, 55, 57, 58)
        ),
        workbook(days_and_counts(45663, 's="1"'), number_format=57),
        workbook(
            xlsx_rows([["region", 44201, 44202, 44203], ["North", 9, 8, 7]]), settings=IN_1904
        ),
        workbook(days_and_counts(45663, 's="1"'), number_format=14, strict=True),
        workbook(
            xlsx_rows(
                [
                    [('t="s"', 0), "cases"],
                    *([('t="d"', f"2025-01-0{6 + n}"), 9 - n] for n in range(3)),
                ]
            ),
            strings="<si><r><t>da</t></r><r><t>te</t></r><rPh><t>deeto</t></rPh></si>",
            strict=True,
        ),
    ],
    ids=range(11),
)
def test_1904_and_strict_workbooks(data):
    cases = rt.read_cases(data).iloc[:, 0]
    assert cases.to_dict() == dict(
        zip(pd.date_range("2025-01-06", periods=3), [9, 8, 7], strict=True)
    )
    assert load_table(data).columns[0].title in ("date", "region")


def test_an_xls_says_if_it_counts_from_1904():
    data = XLS.read_bytes()
    changed = data.replace(bytes.fromhex("220002000000"), bytes.fromhex("220002000100"), 1)
    assert [load_table(d).columns[0].serials_from_1904 for d in (data, changed)] == [False, True]


def test_a_stray_cell_in_the_furthest_corner_does_no_harm():
    corner = '<row r="1048576"><c r="Z1048576" t="str"><v>end</v></c></row>'
    assert list(rt.read_cases(workbook(days_and_counts(45663, "") + corner))["cases"]) == [9, 8, 7]


def test_half_of_a_surrogate_pair_in_json():
    table = load_table(rb'[{"\ud800": 1, "\ud83d\ude00": 2, "\\ud800": 3}]')
    assert [column.title for column in table.columns] == ["?", "\U0001f600", r"\ud800"]
