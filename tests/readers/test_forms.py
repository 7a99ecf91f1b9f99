"""One small file for each rule. Rows are separated by "|"."""

import datetime as dt
import gzip
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import rtwidgets as rt
from rtwidgets.readers import limits
from support import dated, noisy_wave, note_of

NAN = np.nan


def read(text, **options):
    return rt.read_cases(text.replace("|", "\n").encode(), **options)


def series(counts, title="cases", **options):
    rows = (
        f"{day:%Y-%m-%d},{count}" for day, count in zip(dated(counts).index, counts, strict=True)
    )
    return list(read("|".join([f"date,{title}", *rows]), **options).iloc[:, 0])


@pytest.mark.parametrize(
    ("text", "days"),
    [
        ("d,n|01/03/2020,5|02/03/2020,3|03/03/2020,4", "2020-03-01 2020-03-03"),
        ("d,n|03/01/2020,5|03/02/2020,3|03/03/2020,4", "2020-03-01 2020-03-03"),
        ("d;n|01.03.20;5|04.03.20;3", "2020-03-01 2020-03-04"),
        ("d,n|20/03/30,5|20/03/31,3|20/04/01,4", "2020-03-30 2020-04-01"),
        (
            "d;n|1er févr. 2020;5|2 de febrero de 2020;3|Montag, 3. Februar 2020;1",
            "2020-02-01 2020-02-03",
        ),
        ("date,n|1583020800000,5|1583107200000,3", "2020-03-01 2020-03-02"),
        ("Jahr;Monat;Tag;Fälle|2020;2;29;5|2020;3;1;3", "2020-02-29 2020-03-01"),
        ("week,n|2020-W52,5|2020-W53,3|2021-W01,4", "2020-12-27 2021-01-10"),
        ("year_week,n|2020-52,5|2020-53,3|2021-01,4", "2020-12-27 2021-01-10"),
        ("epiweek,n|202052,5|202053,3|202101,4", "2020-12-26 2021-01-09"),
        ("year,week,n|2014,52,5|2014,53,3|2015,1,4", "2014-12-27 2015-01-10"),
        ("year,week,n|2015,52,5|2015,53,3|2016,1,4", "2015-12-27 2016-01-10"),
        ("week_start,n|2020-03-02,5|2020-03-09,3", "2020-03-08 2020-03-15"),
        (
            "week start,week end,n|2020-03-02,2020-03-08,5|2020-03-09,2020-03-15,3",
            "2020-03-08 2020-03-15",
        ),
        ("week,n|1,5|2,3|3,4", "7 21"),
        ("day,n|0,5|1,3|3,4", "0 3"),
        ("4,100|5,300|6,200", "4 6"),
        ("2020-03-01 5|2020-03-02   3", "2020-03-01 2020-03-02"),
        ("date,n|(day),(people)|2020-03-01,5|2020-03-02,3", "2020-03-01 2020-03-02"),
        ('"date","n"|"1","2020-03-01",5|"2","2020-03-02",3', "2020-03-01 2020-03-02"),
        (",region,20200301,20200302,20200303|1,A,5,3,9|2,B,7,1,4", "2020-03-01 2020-03-03"),
        ("region,1,2,3|A,5,3,9|B,7,1,4", "1 3"),
    ],
)
def test_dates(text, days):
    assert " ".join(read(text).index.astype(str)[[0, -1]]) == days


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("day;n|1;950|2;1.234|3;12", {"n": [950, 1234, 12]}),
        ("day;n|1;1,5|2;1.234,5|3;1,234", {"n": [1.5, 1234.5, 1.234]}),
        ("day,n|1,1.5|2,1.234|3,0.125", {"n": [1.5, 1.234, 0.125]}),
        ("day,n|1,1e3|2,−4|3,<5", {"n": [1000, -4, NAN]}),
        ("cases|950|1,234|12", {"cases": [950, 1234, 12]}),
        ("1,234|1,456|1,300", {"cases": [1234, 1456, 1300]}),
        ("NA|5|NA|3", {"cases": [NAN, 5, NAN, 3]}),
        ('"","x"|"1",5|"2",3', {"x": [5, 3]}),
        ("day,n|1,5|4,3", {"n": [5, NAN, NAN, 3]}),
        ("day,cum|1,5|2,|3,9|4,8|5,20", {"cum": [5, NAN, 4, -1, 12]}),
        ("day,total_cases,new_cases,new_deaths|1,5,5,0|2,8,3,1", {"new_cases": [5, 3]}),
        ("day,Fall River,Lower Saxony|1,5,2|2,3,1", {"Fall River": [5, 3], "Lower Saxony": [2, 1]}),
        (
            "day,CA,ID,MA,TX|1,5,2,0,1|2,3,7,4,1",
            {"CA": [5, 3], "ID": [2, 7], "MA": [0, 4], "TX": [1, 1]},
        ),
        ("day,country,n|1,NA,5|2,NA,3|2,ZA,1", {"NA": [5, 3], "ZA": [NAN, 1]}),
        ("day,sex,n|1,M,5|1,F,2|2,M,3|2,F,1", {"n": [7, 4]}),
        ("day,sex,n|1,M,5|1,F,2|1,All,7|2,M,3|2,F,1|2,All,4", {"n": [7, 4]}),
        ("day,type,n|1,confirmed,5|1,deaths,2|2,confirmed,3|2,deaths,1", {"n": [5, 3]}),
        ("day,age,cum|1,20,5|1,40,2|2,20,6|3,20,7|3,40,4", {"cum": [7, 1, 3]}),
        ("day,ward,n|1,East,5|1,West,2|2,East,3|2,West,1", {"East": [5, 3], "West": [2, 1]}),
        ("day,importados,locales|1,2,5|2,0,3", {"local": [5, 3], "imported": [2, 0]}),
        ("onset|2020-03-01|2020-03-03|2020-03-03", {"cases": [1, 0, 2]}),
        ("case,date,age|1,2020-03-01,50|2,2020-03-03,31|3,2020-03-03,8", {"cases": [1, 0, 2]}),
        ("id,date,state|a,2020-03-01,A|b,2020-03-02,B|c,NA,B", {"A": [1, 0], "B": [0, 1]}),
    ],
)
def test_counts(text, expected):
    cases = read(text)
    assert list(cases) == list(expected)
    np.testing.assert_array_equal(cases, pd.DataFrame(expected))


@pytest.mark.parametrize(
    ("text", "message", "settled", "first_row"),
    [
        (
            "d,n|01/02/2020,5|05/03/2020,3|06/03/2020,3|02/07/2020,4|09/11/2020,1",
            "1 February 2020 or 2 January 2020.*dayfirst",
            {"dayfirst": True},
            5,
        ),
        ("d,n|01/01/2020,5|01/02/2020,3|01/03/2020,4", "dayfirst", {"dayfirst": False}, 5),
        ("day,n|1,1.234|2,1.100", "1.100.*decimal=','", {"decimal": ","}, 1234),
        (
            "day,cases,confirmed|1,5,4|2,3,2",
            "'cases', 'confirmed'.*column",
            {"column": "CONFIRMED"},
            4,
        ),
        (
            "sampled,sent,n|2020-03-01,2020-03-02,5|2020-03-02,2020-03-03,3",
            "'sampled', 'sent'.*date",
            {"date": "sent"},
            5,
        ),
        (
            "day,cumulative|1,5|2,3|3,9|4,2|5,8|6,1",
            "often fall.*cumulative",
            {"cumulative": False},
            5,
        ),
        (
            "n|10|18|21|33|35|46|48|57|60|66",
            "could be new cases or running.*cumulative",
            {"cumulative": True},
            10,
        ),
    ],
)
def test_an_ambiguity_names_the_keyword_that_settles_it(text, message, settled, first_row):
    with pytest.raises(rt.InputError, match=message):
        read(text)
    assert read(text, **settled).iloc[0, 0] == first_row


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("date,cases", "no dates or numbers"),
        ('{"cases": "none"}', "JSON"),
        ("date,n|2020-03-01,5|2020-03-01,3|2020-03-02,1", "more than one count for 1 March 2020"),
        (
            "date,n,note|2020-03-01,5,a|2020-03-01,3,b|2020-03-02,1,c|2020-03-03,1,d",
            "more than one count",
        ),
        ("date,n|2020-03-01,about 5|2020-03-02,3|2020-03-03,1", "'about 5' on 1 March 2020"),
        ("date,n|2020-03-01,5|2020-03-02,3|2020-03-03,1,234", "more fields than the header"),
        ("date,n|2020-02-28,5|2020-02-29,3|2020-02-30,1", "'2020-02-30'"),
        ("date,n|2020-03-0,5|2020-03-02,3|2020-03-03,1", "'2020-03-0'"),
        ("date,n|2020-03-0x,5|2020-03-02,3|2020-03-03,1", "'2020-03-0x'"),
        ("date,n|13/01/2020,5|14/01/2020,3|01/15/2020,1", "'01/15/2020'"),
        ("date,n|1 Mar,5|2 Mar,3", "year"),
        ("date,n|2020-01-31,5|2020-02-29,3|2020-03-31,1", "daily or weekly"),
        ("date,n|2020-03-01,5|2200-03-02,3|2020-03-03,1", "mistyped"),
        ("date,n|2020-03-01,5|2002-03-02,3|2020-03-03,1", "2 March 2002.*mistyped"),
        ("year,week,n|2021,52,5|2021,53,3", "week 53 of 2021"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(text, message):
    with pytest.raises(rt.InputError, match=message):
        read(text)


@pytest.mark.parametrize("seed", range(10))
def test_unlabelled_totals_are_told_from_a_young_epidemic(seed):
    random = np.random.default_rng(seed)
    young = np.maximum.accumulate(random.poisson(5 * np.exp(0.25 * np.arange(20))))
    assert series(young) == list(young)
    for daily in (
        random.poisson(20, 30),
        random.poisson(0.5, 60),
        noisy_wave(seed=seed).to_numpy(),
    ):
        assert series(daily.cumsum()) == series(daily) == list(daily)


def test_region_picks_a_column_or_one_region():
    text = "day,state,county,n|1,A,x,5|1,A,y,2|1,B,z,1|2,A,x,3|2,A,y,1|2,B,z,0"
    assert read(text).to_dict("list") == {"A": [7, 4], "B": [1, 0]}
    assert list(read(text, region="county")) == ["x", "y", "z"]
    assert list(read(text, region="b")) == ["B"]
    with pytest.raises(rt.InputError, match="'state', 'county', 'A', 'B'"):
        read(text, region="C")


def test_regions_with_imported_cases_can_each_be_fitted():
    rows = (f"{day},{name},{20 + day % 3},{day % 2}" for day in range(1, 31) for name in "AB")
    estimate = rt.Cori().fit(read("|".join(["day,region,local,imported", *rows]))["B"])
    assert estimate.cases.imported.sum() == 15


def test_the_notes_say_how_it_was_read():
    cases = read("Report|Datum;Fälle kumuliert|30.03.2020;900|31.03.2020;1.200|Summe;1.200")
    for code, fact in (
        ("date_column", "'Datum', as dates, day first"),
        ("cases_column", "'Fälle kumuliert'"),
        ("thousands_mark", "1.200"),
        ("running_totals", "differenced"),
        ("skipped_rows", "row 3"),
        ("period", "2 daily"),
    ):
        assert fact in note_of(cases, code)


def test_notes_on_particular_days_have_those_days():
    cases = read("day,cases|1,7|2,|3,-2|4,0|5,9")
    assert list(note_of(cases, "not_reported").days) == [2]
    assert list(note_of(cases, "negative_counts").days) == [3]


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Köln", "Île-de-France"]),
        ("cp850", ["Köln", "Düsseldorf"]),
        ("mac_roman", ["São Paulo", "Ceará"]),
        ("cp1251", ["Московская область", "Санкт-Петербург"]),
        ("cp932", ["東京都", "さいたま市"]),
    ],
)
def test_legacy_code_pages(encoding, names):
    text = "day,region,n\n" + "".join(f"{day},{name},5\n" for day in (1, 2) for name in names)
    assert list(rt.read_cases(text.encode(encoding))) == names
    assert list(rt.read_cases(text.encode(encoding), encoding=encoding)) == names


def zipped(**members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


def test_every_kind_of_source(tmp_path):
    expected = dated([5, 1.234, 3]).rename("cases").rename_axis("date")
    text = "date,cases\n2020-03-01,5\n2020-03-02,1.2340\n2020-03-03,3\n"
    path = tmp_path / "cases.csv.gz"
    path.write_bytes(gzip.compress(text.encode()))
    book, saved = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["About this file"])
    sheet = book.create_sheet("Data")
    for row in [("date", "cases"), *((day.to_pydatetime(), n) for day, n in expected.items())]:
        sheet.append(row)
    book.save(saved)
    frames = (
        expected,
        expected.to_frame(),
        expected.reset_index(),
        expected.tz_localize("Asia/Tokyo"),
    )
    for source in (path, str(path), io.StringIO(text), zipped(a=text), saved.getvalue(), *frames):
        assert rt.read_cases(source)["cases"].to_dict() == expected.to_dict()
    with pytest.raises(rt.InputError, match="'Sheet', 'Data'"):
        rt.read_cases(saved.getvalue(), sheet="Cases")
    with pytest.raises(rt.InputError, match="No such file"):
        rt.read_cases(tmp_path / "absent.csv")


def test_a_thousands_mark_far_down_a_file_is_not_taken_for_a_decimal():
    start = dt.date(2020, 1, 1)
    rows = (f"{start + dt.timedelta(day)};{900 + day % 7}" for day in range(400))
    assert read("|".join(["Datum;Fälle", *rows, "2021-02-04;1.200"])).iloc[-1, 0] == 1200


def test_limits(tmp_path, monkeypatch):
    with open(tmp_path / "big.csv", "wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    with pytest.raises(rt.InputError, match="over the limit of 200 MB"):
        rt.read_cases(tmp_path / "big.csv")
    with pytest.raises(rt.InputError, match="10,001 regions"):
        read("|".join(["day,region,n", *(f"{1 + n % 2},r{n},1" for n in range(10_001))]))
    monkeypatch.setattr(limits, "FILE_BYTES", limits.MEGABYTE)
    for bomb in (gzip.compress(b"1\n" * 10**6), zipped(a=b"1\n" * 10**6)):
        with pytest.raises(rt.InputError, match="expands to over the limit"):
            rt.read_cases(bomb)


@pytest.mark.parametrize(
    "text",
    [
        "0|0.25|0.5|0.25",
        "0,0.25,0.5,0.25",
        "si|0|0,25|0,5|0,25",
        "lag;probability|1;0,25|3;0,25|2;0,5",
        '"","x"|"1",0|"2",0.25|"3",0.5|"4",0.25',
    ],
)
def test_a_generation_time_from_a_file(text):
    generation = rt.read_generation_time(text.replace("|", "\n").encode())
    assert list(generation.pmf) == [0, 0.25, 0.5, 0.25]


@pytest.mark.parametrize(
    ("text", "cause"), [(b"0.5\n0.5", "lag 0"), (b"0,1,2,3\n0,1,4,5", "onset")]
)
def test_an_unusable_generation_time_is_explained(text, cause):
    with pytest.raises(rt.InputError, match=cause):
        rt.read_generation_time(text)
