"""JSON, Parquet, workbooks, archives and addresses."""

import io
import json
import sys
import zipfile
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import rtwidgets as rt
from rtwidgets.readers import limits
from rtwidgets.readers.files import address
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


def zipped(members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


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


def open_document(rows):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    content = (
        f"<office:document-content {spaces}><office:body><office:spreadsheet>"
        f'<table:table table:name="Data">{rows}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "content.xml": content, "META-INF/manifest.xml": "<m/>"})


def cell(text, more=""):
    return (
        f'<table:table-cell office:value-type="string" {more}><text:p>{text}</text:p>'
        "</table:table-cell>"
    )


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
    cases = rt.read_cases(Path(__file__).with_name("hard_inputs") / "merged_and_hidden.xls")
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
