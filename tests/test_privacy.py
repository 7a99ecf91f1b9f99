"""No patient's details, password or key reaches any output."""

import re
import traceback
from pathlib import Path

import pytest

import rtwidgets as rt
from rtwidgets.cli import main

LINE_LIST = Path(__file__).parent / "readers/hard_inputs/u1_districts.csv"
PERSONAL = re.compile(r"Surname|C0\d\d\d|04/1961")


def without_pictures(html):
    return re.sub(r"base64,[^\"]*", "", html)


def test_a_report_names_skipped_rows_by_number(tmp_path, capsys):
    assert main(["report", str(LINE_LIST), "-o", str(tmp_path / "report.html")]) == 0
    assert main(["estimate", str(LINE_LIST)]) == 0
    written = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "Skipped 53 rows with no date (rows 19, " in written
    for text in (written, rt.report(LINE_LIST).html, *capsys.readouterr()):
        assert not PERSONAL.search(without_pictures(text))


def test_row_numbers_are_the_files_own_after_rows_are_chosen():
    text = b"onset,ward\n2024-03-01,a\n,b\n2024-03-01,b\n2024-03-02,b\n2024-03-02,b\n,a"
    cases = rt.read_cases(text, where={"ward": "b"}, line_list=True)
    assert "Skipped 1 row with no date (row 2)." in cases.attrs["notes"]


@pytest.mark.parametrize(
    "text",
    [
        "name,cases\nSurname1,3\nSurname2,4\nSurname3,5",
        "name,date,cases\nSurname1,2024-03-01,3\nSurname2,2024-03-02,1,234\nSurname3,2024-03-03,3",
    ],
)
def test_an_error_quotes_no_unused_column(text):
    with pytest.raises(rt.InputError) as error:
        rt.read_cases(text.encode())
    assert not PERSONAL.search(str(error.value))


@pytest.mark.parametrize("end", ["cases.csv?key=SECRET", "cases.csv?key=SECRET/SECRET", "SECRET"])
def test_a_report_holds_no_part_of_an_address(publisher, end, capsys):
    address = publisher.url.replace("//", "//analyst:SECRET@").replace("cases.csv", end)
    assert main(["report", address, "--method", "cori"]) == 0
    printed, notes = capsys.readouterr()
    assert "rtwidgets report ADDRESS --method cori" in printed
    for text in (printed, notes, rt.report(address, method=rt.Cori).html):
        assert not re.search("SECRET|analyst", without_pictures(text))


def test_a_failed_download_leaves_the_address_out_of_its_traceback(publisher):
    address = f"{publisher.url}?key=SECRET"
    publisher.shutdown()
    publisher.server_close()
    with pytest.raises(rt.InputError) as error:
        rt.read_cases(address)
    assert "SECRET" not in "".join(traceback.format_exception(error.value))
