import contextlib
import csv
import datetime as dt
import gzip
import io

import numpy as np
import openpyxl
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

import rtwidgets as rt

GERMAN = "Jan. Feb. März Apr. Mai Juni Juli Aug. Sept. Okt. Nov. Dez."
DATE_FORMS = [
    *(
        lambda day, pattern=pattern: day.strftime(pattern)
        for pattern in (
            *("%Y-%m-%d", "%Y%m%d", "%Y/%m/%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%m-%y"),
            *("%m/%d/%y", "%d %b %Y", "%B %d, %Y", "%d-%b-%y", "%d%b%Y", "%a, %d %B %Y"),
            *("%Y-%m-%dT23:30:00+09:00", "%d/%m/%Y 08:15", "%m/%d/%Y 12:00:00 AM"),
        )
    ),
    lambda day: f"{day.day}. {GERMAN.split()[day.month - 1]} {day.year}",
    lambda day: str((day - dt.date(1899, 12, 30)).days),
]
HEADERS = [
    ("date", "region", "cases", "cumulative cases"),
    (" DATE ", "Country", "New_Cases ", "total_cases"),
    ("Meldedatum", "Bundesland", "Fälle", "Fälle kumuliert"),
    ("jour", "région", "nouveaux cas", "cas cumulés"),
    ("Fecha", "Provincia", "Casos nuevos", "Casos acumulados"),
    ("data", "estado", "casosNovos", "casosAcumulado"),
]
REGIONS = ["NA", "São Tomé", "Korea, South", 'a"b', "New York", "United States", "Köln"]


@st.composite
def files(draw):
    """A file's bytes, and the frame that it should give."""
    random = np.random.default_rng(draw(st.integers(0, 10**6)))
    length = draw(st.integers(35, 60))
    start = draw(st.dates(dt.date(1990, 1, 1), dt.date(2030, 1, 1)))
    days = [start + dt.timedelta(day) for day in range(length)]
    layout = draw(st.sampled_from(["one", "long", "down", "across"]))
    names = draw(st.permutations(REGIONS))[: 1 if layout == "one" else 3]
    counts = random.integers(0, draw(st.sampled_from([30, 3000, 3_000_000])), (length, len(names)))
    counts[0] += 1
    counts[1] = counts[1] % 900 + 50  # a count with no thousands mark, as real series have
    expected = pd.DataFrame(counts.astype(float), pd.to_datetime(days), names)
    cumulative = draw(st.booleans())
    delimiter = draw(st.sampled_from(",;\t"))
    mark = draw(st.sampled_from(["", " ", "\xa0", "'", "." if delimiter == ";" else ","]))
    shown = counts.cumsum(axis=0) if cumulative else counts
    cells = [[f"{count:,}".replace(",", mark) for count in row] for row in shown]
    if not cumulative and draw(st.booleans()):
        cells[7][0], expected.iloc[7, 0] = draw(st.sampled_from(["", "NA", "X", ".", "-"])), np.nan

    dates = list(map(draw(st.sampled_from(DATE_FORMS)), days))
    date, region, new, total = draw(st.sampled_from(HEADERS))
    count = draw(st.sampled_from([total, "cases"])) if cumulative else new
    if layout == "across":
        header = [region, *dates]
        rows = [[name, *(row[at] for row in cells)] for at, name in enumerate(names)]
    elif layout == "long":
        header = [date, region, count]
        rows = [
            [d, n, c]
            for d, row in zip(dates, cells, strict=True)
            for n, c in zip(names, row, strict=True)
        ]
    else:
        header = [date, *([count] if layout == "one" else names)]
        rows = [[d, *row] for d, row in zip(dates, cells, strict=True)]
    return draw(containers(draw(cluttered(header, rows, layout)), delimiter)), expected


@st.composite
def cluttered(draw, header, rows, layout):
    clutter = draw(st.sets(st.sampled_from(range(8))))
    if 0 in clutter:
        rows = rows[::-1]
    if 1 in clutter and layout != "across":
        rows = [*rows, ["Total", *[""] * (len(header) - 2), "12"]]
    if 2 in clutter:
        header, rows = ["", *header], [[str(number), *row] for number, row in enumerate(rows, 1)]
    if 3 in clutter:
        header, *rows = [[row[0], "", *row[1:], ""] for row in (header, *rows)]
    if 4 in clutter:
        rows = [*rows[:2], [], [""] * len(header), *rows[2:]]
    if 5 in clutter:
        rows = [*rows, [], ["Source: Ministry of Health, 2021; provisional"]]
    above = [["Weekly report 12, by date of test"], []] if 6 in clutter else []
    return [*above, *([] if 7 in clutter and layout == "one" else [header]), *rows]


@st.composite
def containers(draw, rows, delimiter):
    if draw(st.integers(0, 7)) == 0 and delimiter != ";":
        book, data = openpyxl.Workbook(), io.BytesIO()
        for row in rows:
            book.active.append(row)
        book.save(data)
        return data.getvalue()
    text = io.StringIO()
    ending = draw(st.sampled_from(["\n", "\r\n", "\r"]))
    csv.writer(text, delimiter=delimiter, lineterminator=ending).writerows(rows)
    data = text.getvalue().encode(
        draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]))
    )
    return gzip.compress(data) if draw(st.booleans()) else data


@settings(max_examples=300)
@given(files())
def test_a_series_in_any_form_reads_back_the_same(file):
    data, expected = file
    cases = rt.read_cases(data)
    assert list(cases.index) == list(expected.index)
    assert cases.shape == expected.shape
    np.testing.assert_array_equal(
        cases[expected.columns] if cases.shape[1] > 1 else cases, expected
    )


def read_or_refuse(data):
    with contextlib.suppress(rt.InputError):
        assert rt.read_generation_time(data).pmf[0] == 0
    with contextlib.suppress(rt.InputError):
        cases = rt.read_cases(data)
        assert cases.notna().any(axis=None)
        assert cases.index.is_monotonic_increasing
        assert not np.isinf(cases).any(axis=None)


@settings(max_examples=200)
@given(st.sampled_from([b"", b"\x1f\x8b", b"PK\x03\x04", b"\xff\xfe", b"date,n\n"]), st.binary())
def test_arbitrary_bytes_give_only_an_input_error(start, data):
    read_or_refuse(start + data)


TOKENS = [
    *("date", "cases", "region", "week", "year", "month", "day", "local", "imported", "age", "id"),
    *(
        "Total",
        "A",
        "NA",
        "",
        " ",
        '"',
        "1",
        "2",
        "3",
        "53",
        "-4",
        "0.5",
        "1,234",
        "1.234",
        "1e999",
    ),
    *("2020", "43900", "20200301", "2020-03-01", "2020-03-02", "1/2/20", "31/12/9999", "2020-W53"),
    *("0001-01-01", "9" * 25, "٣", "²", "inf", "True"),
]


@settings(max_examples=600)
@given(st.integers(1, 5), st.lists(st.sampled_from(TOKENS), max_size=30), st.sampled_from(",;\t "))
def test_arbitrary_tables_give_only_an_input_error(width, cells, delimiter):
    rows = (delimiter.join(cells[at : at + width]) for at in range(0, len(cells), width))
    read_or_refuse("\n".join(rows).encode())


@settings(max_examples=200)
@given(files(), st.randoms(use_true_random=False))
def test_damaged_files_give_only_an_input_error(file, random):
    data = bytearray(file[0])
    for _ in range(3):
        at = random.randrange(len(data))
        data[at : at + random.choice([0, 1, 40])] = random.choice(
            [b"", b'"', b",", b"\n", b"\xff", b"9"]
        )
    read_or_refuse(bytes(data))
