"""Lower limits for uploads, progress and Cancel."""

from concurrent.futures import CancelledError, ThreadPoolExecutor

import pytest

import rtwidgets as rt
from packed_files import workbook, xlsx_rows
from rtwidgets.core import progress
from rtwidgets.readers import limits
from rtwidgets.readers.table import load_table

LONG = b"date,cases\n" + b"2025-01-06,1\n" * 700_000


def test_an_upload_has_lower_limits_in_its_own_thread_only():
    with limits.for_an_upload(), ThreadPoolExecutor(1) as other:
        with pytest.raises(rt.InputError, match="600,000 rows for an upload"):
            load_table(LONG)
        assert len(other.submit(load_table, LONG).result()) == 700_000
    assert limits.current().cells == limits.CELLS


def cancel_midway(done):
    if 0 < done < 1:
        raise CancelledError


@pytest.mark.parametrize(
    "data",
    [LONG, b'[{"day": 1, "cases": 5}]', workbook(xlsx_rows([[n, 2] for n in range(20_000)]))],
    ids=["text", "json", "xlsx"],
)
def test_reading_reports_progress_and_can_be_cancelled(data):
    with progress.listening(cancel_midway), pytest.raises(CancelledError):
        load_table(data)
