"""A program that reads an .xls or .ods workbook from standard input, and pickles its sheets.

calamine aborts its process when memory runs out, which a tiny file can bring about and Python
cannot catch. So it runs here, apart. The argument is the most bytes of memory that it may take.
This file imports nothing from rtwidgets, so that it starts quickly.
"""

import contextlib
import io
import pickle
import sys

DAMAGED = 3
"""The exit code for a file that calamine refuses. Any other failure is from lack of memory."""


def _cap_memory(most_bytes: int) -> None:
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with contextlib.suppress(ValueError, OSError):  # macOS, or a lower cap that holds already
            resource.setrlimit(resource.RLIMIT_AS, (most_bytes, most_bytes))


def _main() -> None:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    _cap_memory(int(sys.argv[1]))
    sheets = []
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
        for about in book.sheets_metadata:
            sheet = book.get_sheet_by_name(about.name)
            rows = enumerate(sheet.to_python(skip_empty_area=False))
            filled = {number: row for number, row in rows if row.count("") < len(row)}
            is_hidden = about.visible != SheetVisibleEnum.Visible
            sheets.append((about.name, is_hidden, filled, sheet.merged_cell_ranges or []))
    except MemoryError:
        raise
    except BaseException:  # a Rust panic is no Exception
        sys.exit(DAMAGED)
    pickle.dump(sheets, sys.stdout.buffer)


if __name__ == "__main__":
    _main()
