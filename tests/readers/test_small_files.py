"""Small files that would expand without limit are read or refused under a cap on memory."""

import gzip
import io
import json
import struct
import subprocess
import sys
import zipfile

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from packed_files import XLS, cell, open_document, workbook, xlsx_rows, zipped

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Only Linux caps memory.")

# The cap on memory is on top of what the imports take. The cap on processor time ends a hang.
READ_UNDER_A_CAP = """
import resource, sys
import psutil, pyarrow, rtwidgets as rt
from rtwidgets.core.errors import plain_words
from rtwidgets.readers.table import load_table

pyarrow.set_memory_pool(pyarrow.system_memory_pool())  # its own pool reserves a gigabyte
pyarrow.set_cpu_count(1)
pyarrow.set_io_thread_count(1)
most = psutil.Process().memory_info().vms + 500_000_000
resource.setrlimit(resource.RLIMIT_AS, (most, most))
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
try:
    load_table(sys.stdin.buffer.read())
    print("read")
except rt.InputError as error:
    print(plain_words(error).code)
"""
LONG = "x" * 32_000
LONG_STRING = f"<si><t>{LONG}</t></si>"


def repeated(cells, times, sheets=1):
    row = f'<table:table-row table:number-rows-repeated="{times}">{cells}</table:table-row>'
    return open_document(row, sheets)


def parquet(values, **keywords):
    pq.write_table(pa.table({"a": values}), data := io.BytesIO(), store_schema=False, **keywords)
    return data.getvalue()


def one_value(value, rows, kind=None):
    return pa.DictionaryArray.from_arrays(np.zeros(rows, np.int8), pa.array([value], kind))


def xls_with_a_far_cell():
    """The first cell of text moves to row 65,535 and column 255."""
    data = XLS.read_bytes()
    at = data.rindex(bytes.fromhex("fd000a00")) + 4
    return data[:at] + struct.pack("<HH", 65_535, 255) + data[at + 4 :]


def zip_that_understates_its_size():
    data = bytearray(zipped({"a.csv": b"1\n" * 1000}, zipfile.ZIP_BZIP2))
    struct.pack_into("<I", data, data.index(b"PK\x01\x02") + 24, 10)
    return bytes(data)


def as_json(document):
    return json.dumps(document).encode()


FILES = {
    "ods, a long text in repeated rows": lambda: repeated(cell(LONG), 900_000),
    "ods, a billion spaces": lambda: repeated(cell('<text:s text:c="2000000000"/>'), 1),
    "ods, many sheets": lambda: repeated(cell(1), 500_000, sheets=100),
    "xls, a far cell": xls_with_a_far_cell,
    "xlsx, a long text in every row": lambda: workbook(
        xlsx_rows([[('t="s"', 0)]]) * 100_000, strings=LONG_STRING
    ),
    "xlsx, a long text all along a row": lambda: workbook(
        xlsx_rows([[('t="s"', 0)] * 16_000]), strings=LONG_STRING
    ),
    "xlsx, many sheets": lambda: workbook(xlsx_rows([["a"] * 100] * 1000), sheets=500),
    "xlsx, many empty sheets": lambda: workbook("", sheets=20_000),
    "xlsx, far cells": lambda: workbook('<row><c r="XFD1"><v>1</v></c></row>' * 100_000),
    "xlsx, empty cells": lambda: workbook(f"<row>{'<c/>' * 4_500_000}</row>"),
    "gzip": lambda: gzip.compress(b"1\n" * 30_000_000),
    "gzip, just within its size": lambda: gzip.compress(b"1\n" * 10_000_000),
    "gzip, twice": lambda: gzip.compress(gzip.compress(b"1\n" * 10_000_000) * 100),
    "text, one wide row": lambda: b"a," * 19_000 + b"\n" + b"1,2\n" * 5000,
    "json, empty records": lambda: gzip.compress(b"[" + b"{}," * 6_000_000 + b"{}]"),
    "json, wide": lambda: as_json({f"k{n}": [1] for n in range(100_000)}),
    "json, fields beside a list": lambda: as_json(
        [{f"k{n}": 1 for n in range(5000)} | {"rows": [{}] * 50_000}]
    ),
    "json, a long text beside a list": lambda: as_json([{"a": LONG, "b": [{"c": 1}] * 50_000}]),
    "json, a long key above a list": lambda: as_json({LONG: [{"c": 1}] * 50_000, "b": [{"c": 1}]}),
    "parquet, many rows": lambda: parquet(pa.nulls(30_000_000, pa.int8())),
    "parquet, a long text in every row": lambda: parquet(one_value(LONG, 500_000)),
    "parquet, a fixed width": lambda: parquet(pa.nulls(3000, pa.binary(32_000))),
}
ENTITIES = '<!DOCTYPE a [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;">]>'
OTHER_FILES = {
    "xlsx, entities": (lambda: workbook(xlsx_rows([["&b;"]]), top=ENTITIES), "damaged_file"),
    "xlsx, deep": (lambda: workbook("<a>" * 1_000_000 + "</a>" * 1_000_000), "damaged_file"),
    "zip, a false size": (zip_that_understates_its_size, "damaged_file"),
    "gzip, three times": (lambda: gzip.compress(gzip.compress(gzip.compress(b"1"))), "refusal"),
    "gzip, stray bytes": (
        lambda: gzip.compress(b"1,2\n" * 400 + b"1,\xc3\xa4\xc3\xa4\xe4\n" * 2_400_000),
        "over_limit",
    ),
    "json, deep": (lambda: b"[" * 500_000, "refusal"),
    "json, a long key above many": (
        lambda: as_json([{"k" * 500_000: {f"k{n}": 1 for n in range(3000)}, "b": {"c": 1}}]),
        "read",
    ),
    "xlsx, many sheets with data": (
        lambda: workbook(xlsx_rows([[1, 2]] * 10_000), sheets=5000),
        "read",
    ),
}
CASES = {name: (build, "over_limit") for name, build in FILES.items()} | OTHER_FILES


@pytest.mark.parametrize("name", CASES)
def test_a_small_file_stays_cheap(name):
    build, outcome = CASES[name]
    data = build()
    assert len(data) < 2_000_000
    run = subprocess.run([sys.executable, "-c", READ_UNDER_A_CAP], input=data, capture_output=True)
    assert run.stdout.decode().strip() == outcome, run.stderr.decode()[-2000:]
