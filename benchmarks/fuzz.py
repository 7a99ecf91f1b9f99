"""Fuzz the readers with atheris, under a cap on memory. Linux only.

    pip install atheris
    python benchmarks/fuzz.py findings --seconds 480

Anything but a result or an InputError is a finding. One input for each place that fails is saved
in the folder, and the run goes on. libFuzzer itself saves an input that hangs, and stops.
"""

import argparse
import io
import json
import resource
import sys
import tempfile
import traceback
import warnings
import zipfile
from collections.abc import Callable
from pathlib import Path

import atheris
import openpyxl
import pandas as pd
import psutil

with atheris.instrument_imports(include=["rtwidgets.readers"]):
    import rtwidgets as rt
    import rtwidgets.readers.cases
    import rtwidgets.readers.files.xlsx
    from rtwidgets.readers.table import load_table

MEMORY_BYTES = 1_000_000_000
HANG_SECONDS = 20
LONGEST_INPUT = 2500
EXAMPLES = Path(__file__).parents[1] / "tests" / "readers" / "hard_inputs"
ROWS = pd.DataFrame(
    {"date": pd.date_range("2025-01-06", periods=4).repeat(2), "region": ["Köln", "Ulm"] * 4}
).assign(cases=[5, 2, 3, 1, 8, 0, 4, 6])
TEXTS = [
    "week,cases\n6-12 Jan 2025,5\n2025-01-13/P1W,1.200\n2025-W04,<5\n",
    "date;n\n1740956400000;1,5\n1741042800000;1 200\n45663;\\N\n",
    json.dumps({"count": 9, "next": "a", "results": [{"a": {"day": 1}, "b": [{"cases": 2}]}]}),
    '{"columns":["cases"],"index":[["2025-01-06","N"],["2025-01-07","N"]],"data":[[1],[2]]}',
    '{"N":{"2025-01-06":1,"2025-01-07":2},"S":{"2025-01-06":3,"2025-01-07":null}}',
    '{"day":[1,2,3],"cases":[4,5.5,"6"]}',
]
# Pieces that random changes would seldom spell.
WORDS = r"""null true NaN 1e999 [] {} [{}] "":{} \ud800 "index": 99999999999999999999 -1 0000 9999
    /P1W -W53 T23:59 Jan sep= week total ² ٣ １ 年 <f/> <row/> <c/> t="d" t="b" """  # noqa: RUF001
ODS_CELL = '<table:table-cell office:value-type="float" office:value="{}" {}/>'
ODS = (
    '<office:document-content><table:table table:name="A">'
    '<table:table-row table:number-rows-repeated="3">'
    + ODS_CELL.format(1, 'table:number-rows-spanned="2"')
    + ODS_CELL.format(5, 'table:number-columns-repeated="2" table:formula="a"')
    + "</table:table-row></table:table></office:document-content>"
)


def xlsx_parts() -> dict[str, bytes]:
    book = openpyxl.Workbook()
    for row in [list(ROWS), *ROWS.to_numpy().tolist()[:5], ["Total", None, "=SUM(C2:C6)"]]:
        book.active.append(row)
    book.active.merge_cells("A2:A3")
    book.save(data := io.BytesIO())
    archive = zipfile.ZipFile(data)
    return {name: archive.read(name) for name in archive.namelist() if "theme" not in name}


XLSX = xlsx_parts()
ODS_PARTS = {
    "mimetype": b"application/vnd.oasis.opendocument.spreadsheet",
    "META-INF/manifest.xml": b"<m/>",
    "content.xml": ODS.encode(),
}
# A changed zip only fails its checksum. So an input that starts like one of a workbook's parts
# takes that part's place in a sound workbook.
PARTS = {
    b"<worksheet": (XLSX, "xl/worksheets/sheet1.xml"),
    b"<workbook": (XLSX, "xl/workbook.xml"),
    b"<styleSheet": (XLSX, "xl/styles.xml"),
    b"<office:": (ODS_PARTS, "content.xml"),
}


def as_file(data: bytes) -> bytes:
    for start, (parts, name) in PARTS.items():
        if data.startswith(start):
            with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
                for each, content in (parts | {name: data}).items():
                    archive.writestr(each, content)
            return file.getvalue()
    return data


def seeds() -> list[bytes]:
    text = ROWS.to_csv(index=False)
    return [
        *(each.encode() for each in TEXTS),
        *(text.encode(encoding) for encoding in ("utf-16", "cp1252")),
        *(parts[name] for parts, name in PARTS.values()),
        *(path.read_bytes()[:400].rpartition(b"\n")[0] for path in sorted(EXAMPLES.glob("*.csv"))),
    ]


def attempt(data: bytes, findings: Path, read: Callable[[bytes], object]) -> None:
    file = as_file(data)
    try:
        read(file)
    except rt.InputError:
        pass
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        place = [frame for frame in frames if "rtwidgets" in Path(frame.filename).parts][-1]
        path = findings / f"{type(error).__name__}-{Path(place.filename).stem}-{place.lineno}"
        if not path.exists() or len(file) < path.stat().st_size:
            path.write_bytes(file)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("findings", type=Path, help="the folder for inputs that fail")
    parser.add_argument("--seconds", type=int, default=480)
    parser.add_argument("--tables", action="store_true", help="stop at the table, which is quicker")
    arguments = parser.parse_args()
    arguments.findings.mkdir(exist_ok=True)
    corpus = Path(tempfile.mkdtemp(prefix="corpus", dir=arguments.findings))
    for number, seed in enumerate(seeds()):
        (corpus / str(number)).write_bytes(seed)
    words = arguments.findings / "words.txt"
    escaped = ("".join(f"\\x{byte:02x}" for byte in word.encode()) for word in WORDS.split())
    words.write_text("".join(f'"{word}"\n' for word in escaped))
    warnings.simplefilter("ignore")
    warnings.simplefilter("error", RuntimeWarning)
    most = psutil.Process().memory_info().vms + MEMORY_BYTES
    resource.setrlimit(resource.RLIMIT_AS, (most, most))
    flags = {
        "max_total_time": arguments.seconds,
        "dict": words,
        "max_len": LONGEST_INPUT,
        "timeout": HANG_SECONDS,
        "artifact_prefix": f"{arguments.findings}/",
    }
    options = [sys.argv[0], str(corpus), *(f"-{name}={value}" for name, value in flags.items())]
    read = load_table if arguments.tables else rt.read_cases
    atheris.Setup(options, lambda data: attempt(data, arguments.findings, read))
    atheris.Fuzz()


if __name__ == "__main__":
    main()
