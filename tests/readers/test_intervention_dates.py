import pandas as pd
import pytest

import rtwidgets as rt

EXPECTED = pd.DataFrame(
    {"Lockdown": ["2020-03-11", None], "Schools": ["2020-03-05", "2020-03-18"]}, ["Italy", "Sweden"]
).astype("datetime64[us]")


@pytest.mark.parametrize(
    "text",
    [
        "Country,Lockdown,Schools\nItaly,2020-03-11,2020-03-05\nSweden,,2020-03-18\n",
        "Land;Lockdown;Schools\nItaly;11.03.2020;05.03.2020\nSweden;never;18.03.2020\n",
        "\tLockdown\tSchools\nItaly\t3/11/2020\t3/5/2020\nSweden\tNA\t3/18/2020\n",
    ],
)
def test_ordinary_tables(text):
    pd.testing.assert_frame_equal(rt.read_interventions(text.encode()), EXPECTED, check_dtype=False)


def test_a_workbook(tmp_path):
    EXPECTED.to_excel(tmp_path / "dates.xlsx")
    pd.testing.assert_frame_equal(
        rt.read_interventions(tmp_path / "dates.xlsx"), EXPECTED, check_dtype=False
    )


def test_day_numbers():
    assert rt.read_interventions(b"Town,Masks\nA,12\nB,\nC,3\n")["Masks"].dropna().to_dict() == {
        "A": 12,
        "C": 3,
    }


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Town,Masks\nA,2020-03-01\nB,soon\nC,2020-03-04\n", "'soon'"),
        ("Masks,Town\n2020-03-01,A\n2020-03-02,B\n", "regions in the first column"),
        ("Town,Masks\nA,01/02/2020\nB,03/05/2020\n", "dayfirst"),
    ],
)
def test_bad_tables(text, words):
    with pytest.raises(rt.InputError, match=words):
        rt.read_interventions(text.encode())
